"""The variance gamma law (Madan and Seneta 1990): CGMY at Y = 0, a difference of two gamma variables."""

from functools import partial
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.levy.cgmy import DOMAIN, cgmy_cf, symmetric_start
from stablefit.laws.levy.family import Family


def _draw(size: Any, rng: np.random.Generator, b: float, C: float, G: float, M: float) -> Array:
    return np.asarray(b + (rng.standard_gamma(C, size) - C) / M - (rng.standard_gamma(C, size) - C) / G)


VARIANCE_GAMMA = Family(
    partial(cgmy_cf, Y=0.0), DOMAIN, partial(symmetric_start, Y=0.0), location="b", draw=_draw
)
