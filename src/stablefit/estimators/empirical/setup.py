"""The choices that come before a fit: the family, and the frequencies."""

import math
from functools import cache
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.estimate import ALPHA_FLOOR
from stablefit.estimators.law import quantile
from stablefit.estimators.law.mle import starting_law
from stablefit.laws.levy.family import Family
from stablefit.laws.levy.known import FAMILIES
from stablefit.laws.stable.characteristic import stable_cf

_USUAL, _NEAR_NORMAL = np.array([0.1, 1.1, 2.1, 3.1, 4.1]), np.array([0.6, 1.1, 2.1, 3.1, 4.1])  # the paper's
_DECAYS = np.array([0.12, 0.4, 0.85, 1.5, 2.5])  # of -log |cf| at the frequencies for alpha below 1
_OTHER_FREQUENCIES = np.array([0.35, 0.9, 1.6, 2.6, 4.0])
_GRID_END, _GRID_POWER = 4.0, 0.3


@cache
def stable_family(alpha_max: float = 2.0) -> Family:
    """Beyond alpha = 2 the formula is no law's, but still defines the estimating equations."""
    domain = {
        "alpha": (ALPHA_FLOOR, alpha_max),
        "beta": (-1.0, 1.0),
        "scale": (0.0, math.inf),
        "loc": (-math.inf, math.inf),
    }
    return Family(stable_cf, domain, lambda x: starting_law(x, {}), location="loc")


def is_stable(family: Family) -> bool:
    return family.cf is stable_cf


def find_family(family: str | Family, alpha_max: float = 2.0) -> Family:
    if not 2 <= alpha_max <= 3:
        raise ValueError(f"alpha_max must lie between 2 and 3, not {alpha_max}")
    known = {"stable": stable_family(alpha_max)} | FAMILIES
    if isinstance(family, Family):
        return family
    if not isinstance(family, str) or family not in known:
        raise ValueError(f"unknown family {family!r}; give a Family or one of {', '.join(known)}")
    return known[family]


def choose_frequencies(frequencies: Any, sample: Array, family: Family) -> tuple[Array, float]:
    """The standardised frequencies divided by McCulloch's scale, and that scale.

    "grid" is Theorem 2.2's t_l = K l / m, with K = 4 and m = n^0.3; Theorem 2.3's tests assume that m grows
    more slowly. For a stable law the default follows McCulloch's alpha. The paper changes its first frequency
    at a true alpha of 1.8, and we at 1.7, as ours is an estimate.
    Frequencies that lie close together near zero act like high moments, and spoil the fit.
    """
    alpha, _, scale, _ = quantile.match(quantile.sample_quantiles(sample), {})
    if frequencies is None:
        stable = _DECAYS ** (1 / alpha) if alpha < 1 else _USUAL if alpha < 1.7 else _NEAR_NORMAL
        return (stable if is_stable(family) else _OTHER_FREQUENCIES) / scale, scale
    if isinstance(frequencies, str):
        if frequencies != "grid":
            raise ValueError(f"frequencies must be a list of numbers or 'grid', not {frequencies!r}")
        count = max(int(sample.size**_GRID_POWER), 3)
        return _GRID_END * np.arange(1, count + 1) / count / scale, scale
    given = np.atleast_1d(np.asarray(frequencies, dtype=float))
    if given.ndim != 1 or not given.size or not (np.isfinite(given) & (given > 0)).all():
        raise ValueError(f"frequencies must be a list of positive numbers, not {frequencies!r}")
    return np.unique(given) / scale, scale
