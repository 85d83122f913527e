"""Each observation's score under a law, from the fast tier where that applies."""

import math
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.laws.stable import fast
from stablefit.laws.stable.cells import S1_BELOW
from stablefit.laws.stable.law import Stable
from stablefit.models.names import ALPHA_FLOOR


def law_scores(law: Any, x: Array) -> Array:
    """`law.score(x)`; for a stable law inside its ranges, a hundred times sooner and to five digits."""
    if not isinstance(law, Stable) or law.parameterization != "S0":
        return law.score(x)
    alpha, beta = law.alpha, law.beta
    if not (ALPHA_FLOOR <= alpha < 2 and abs(beta) < 1):
        return law.score(x)
    z = (x - law.loc) / law.scale
    # The fast tier takes u = z + c, where c = beta tan(pi alpha / 2) for small alpha, and else 0.
    tan = rate = 0.0
    if alpha < S1_BELOW:
        tan = math.tan(math.pi * alpha / 2)
        rate = math.pi / 2 * (1 + tan * tan)
    terms = fast.log_density(z + beta * tan, alpha, beta, derivatives=True)
    slope = terms[fast.U]
    by_alpha, by_beta = terms[fast.A] + slope * beta * rate, terms[fast.B] + slope * tan
    return np.column_stack([by_alpha, by_beta, -(1 + z * slope) / law.scale, -slope / law.scale])
