"""The choices that come before a fit, for a law or a regression: the family, and the frequencies."""

import math
from functools import cache, partial
from typing import Any

import numpy as np

from stablefit.estimators.law import mcculloch
from stablefit.estimators.law.mle_search import starting_law
from stablefit.estimators.maximum_likelihood import interior
from stablefit.estimators.options import Choice, Number, Numbers, OptionError, option
from stablefit.laws.catalogue import FAMILIES
from stablefit.laws.levy import Family
from stablefit.laws.stable.characteristic import stable_cf
from stablefit.laws.stable.forms import location_gap
from stablefit.models.names import ALPHA_FLOOR
from stablefit.util.arrays import Array

_USUAL, _NEAR_NORMAL = np.array([0.1, 1.1, 2.1, 3.1, 4.1]), np.array([0.6, 1.1, 2.1, 3.1, 4.1])  # the paper's
_DECAYS = np.array([0.12, 0.4, 0.85, 1.5, 2.5])  # of -log |cf| at the frequencies for alpha below 1
_OTHER_FREQUENCIES = np.array([0.35, 0.9, 1.6, 2.6, 4.0])
_GRID_END, _GRID_POWER = 4.0, 0.3


class Families(Choice):
    """The name of a built-in family, or a `Family`."""

    def convert(self, value: Any) -> Any:
        return value if isinstance(value, Family) else super().convert(value)

    def check(self, name: str, value: Any) -> Any:
        try:
            return super().check(name, value)
        except OptionError:
            raise OptionError(
                f"unknown family {value!r}; give a Family or one of {', '.join(self.words)}"
            ) from None

    def check_in_config(self, name: str, value: Any) -> Any:
        return Choice(*self.words).check(name, value)


def family_option() -> Any:
    return option("stable", Families("stable", *FAMILIES), "the family of laws to fit")


def frequencies_option() -> Any:
    return option(
        None,
        Numbers(positive=True, or_word="grid"),
        "the points t at which the characteristic function is matched, in units of 1 / scale",
    )


def alpha_max_option() -> Any:
    return option(
        2.0, Number(2, 3, closed=True), "how far above 2 the estimate of alpha may go", public=False
    )


@cache
def stable_family(alpha_max: float = 2.0) -> Family:
    """Beyond alpha = 2 the formula is no law's, but still defines the estimating equations."""
    domain = {
        "alpha": (ALPHA_FLOOR, alpha_max),
        "beta": (-1.0, 1.0),
        "scale": (0.0, math.inf),
        "loc": (-math.inf, math.inf),
    }
    return Family(stable_cf, domain, partial(starting_law, fixed={}), location="loc")


def s1_cf(t: Array, alpha: float, beta: float, scale: float, loc: float) -> Array:
    """The stable characteristic function, with an S1 location."""
    return stable_cf(t, alpha, beta, scale, loc + float(location_gap(alpha, beta, scale)))


def is_stable(family: Family) -> bool:
    return family.cf in (stable_cf, s1_cf)


def find_family(family: str | Family, alpha_max: float = 2.0) -> Family:
    if isinstance(family, Family):
        return family
    return stable_family(alpha_max) if family == "stable" else FAMILIES[family]


def _stable_frequencies(alpha: float) -> Array:
    if alpha < 1:
        return _DECAYS ** (1 / alpha)
    return _USUAL if alpha < 1.7 else _NEAR_NORMAL


def rough_law(sample: Array) -> Array:
    """McCulloch's alpha, beta, scale and loc."""
    return mcculloch.match(mcculloch.sample_quantiles(sample), {})


def stable_start(rough: Array) -> Array:
    """The stable family's start, for a caller that has the sample's `rough_law` already."""
    alpha, beta, scale, loc = rough.tolist()
    return np.array([*interior(alpha, beta), scale, loc])


def choose_frequencies(
    frequencies: Any, sample: Array, family: Family, rough: Array | None = None
) -> tuple[Array, float]:
    """The standardised frequencies divided by McCulloch's scale, and that scale.

    "grid" is Theorem 2.2's t_l = K l / m, with K = 4 and m = n^0.3; Theorem 2.3's tests assume that m grows
    more slowly. For a stable law the default follows McCulloch's alpha. The paper changes its first frequency
    at a true alpha of 1.8, and we at 1.7, as ours is an estimate.
    Frequencies that lie close together near zero act like high moments, and spoil the fit.
    """
    alpha, _, scale, _ = rough_law(sample) if rough is None else rough
    if frequencies is None:
        standard = _stable_frequencies(alpha) if is_stable(family) else _OTHER_FREQUENCIES
    elif frequencies == "grid":
        count = max(int(sample.size**_GRID_POWER), 3)
        standard = _GRID_END * np.arange(1, count + 1) / count
    else:
        standard = np.array(sorted(set(frequencies)))
    return standard / scale, scale
