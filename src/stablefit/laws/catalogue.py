"""The rival families, by the names that `fit_law` takes."""

from stablefit.laws.nig import NormalInverseGaussian
from stablefit.laws.rivals import Normal, Rival, Student

RIVALS: dict[str, type[Rival]] = {"student": Student, "nig": NormalInverseGaussian, "normal": Normal}
