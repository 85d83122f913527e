"""The built-in families that are not stable, by name."""

from stablefit.laws.levy.cgmy import CGMY
from stablefit.laws.levy.nig import NIG
from stablefit.laws.levy.variance_gamma import VARIANCE_GAMMA

FAMILIES = {"nig": NIG, "cgmy": CGMY, "variance_gamma": VARIANCE_GAMMA}
