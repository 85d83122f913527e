"""The rival families, by the names that `fit_law` takes."""

from stablefit.laws.rivals.base import Rival
from stablefit.laws.rivals.nig import NormalInverseGaussian
from stablefit.laws.rivals.normal import Normal
from stablefit.laws.rivals.student import Student

RIVALS: dict[str, type[Rival]] = {"student": Student, "nig": NormalInverseGaussian, "normal": Normal}
