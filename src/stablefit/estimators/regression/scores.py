"""Score functions J for rank estimators, and their efficiency (Hallin, Swan, Verdebout and Veredas 2013).

A law with density f and distribution function F has the scores J(u) = -f'/f at F^-1(u). We work in
s = logit(u), where even a stable law's scores are smooth and its far tails are resolved.
"""

import math
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy

from stablefit.errors import FitWarning
from stablefit.estimators.options import Choice, Number, OptionError, option
from stablefit.laws.stable.information import core_width, natural_slope
from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.standard import natural_log_law, stretch
from stablefit.models.names import ALPHA_FLOOR
from stablefit.util.arrays import Array

_REACH = 24.0  # in s
_STEP = 0.025  # between a stable law's knots, in asinh(x / width)
_EVEN_KNOTS = np.linspace(-_REACH, _REACH, 481)
_CLASSICAL: dict[str, Callable[[Array], Array]] = {
    "wilcoxon": lambda s: math.pi / math.sqrt(3) * np.tanh(s / 2),
    "van_der_waerden": lambda s: -np.sign(s) * scipy.special.ndtri(scipy.special.expit(-np.abs(s))),
    "laplace": lambda s: math.sqrt(2) * np.sign(s),
    "cauchy": lambda s: np.sin(math.pi * np.tanh(s / 2)),
}


class ScoreFunction(NamedTuple):
    at: Callable[[Array], Array]  # J, as a function of s
    knots: Array  # J is smooth between them


class Scores(Choice):
    """The name of a score function, or a stable law. A config gives the law as {alpha: ..., beta: ...}."""

    def __init__(self) -> None:
        super().__init__(*_CLASSICAL, "adaptive")
        self.metavar = "NAME|ALPHA,BETA"

    def describe(self) -> str:
        return f"a Stable law or one of {', '.join(self.words)}"

    def parse(self, text: str) -> Any:
        if text[:1].isalpha():
            return text
        return dict(zip(("alpha", "beta"), map(float, text.split(",")), strict=False))

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and value in self.words:
            return value

        law = Stable(**value) if isinstance(value, Mapping) else value
        if not isinstance(law, Stable) or not isinstance(law.alpha + law.beta, float):
            raise OptionError(f"unknown scores {value!r}; give {self.describe()}")
        if law.alpha < ALPHA_FLOOR:
            raise OptionError(f"stable scores need alpha of at least {ALPHA_FLOOR}, not {law.alpha}")
        return Stable(law.alpha, law.beta)

    def check_in_config(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return Choice.check(self, name, value)
        if not {"alpha"} <= set(value) <= {"alpha", "beta"}:
            raise OptionError(f"stable {name} take an alpha, and perhaps a beta, not {dict(value)}")
        Number(ALPHA_FLOOR, 2, closed=True).check(f"{name}.alpha", value["alpha"])
        Number(-1, 1, closed=True).check(f"{name}.beta", value.get("beta", 0))
        return value


def scores_option(default: str) -> Any:
    return option(default, Scores(), "the score function J that is applied to the residuals' ranks")


def checked_scores(scores: Any) -> str | Stable:
    """A name, or a stable law's shape. The config gives a law as a mapping."""
    return Scores().check("scores", scores)


@lru_cache(maxsize=1024)
def score_function(scores: str | Stable) -> ScoreFunction:
    if isinstance(scores, str):
        return ScoreFunction(_CLASSICAL[scores], _EVEN_KNOTS)
    alpha, beta, width = scores.alpha, scores.beta, core_width(scores.alpha, scores.beta)
    core = 4 - math.log(width)  # the knots thin out beyond, where only a power tail is left
    count = math.ceil(core * math.asinh((_REACH / alpha - math.log(width)) / core) / _STEP)
    u = stretch(core * np.sinh(_STEP / core * np.arange(-count, count + 1)), width)
    _, log_cdf, log_sf = natural_log_law(u, alpha, beta)
    inside = np.abs(log_cdf - log_sf) < 2 * _REACH
    knots = (log_cdf - log_sf)[inside]
    spline = scipy.interpolate.CubicSpline(knots, -natural_slope(u[inside], alpha, beta))
    return ScoreFunction(lambda s: spline(np.clip(s, knots[0], knots[-1])), knots)


@lru_cache(maxsize=32)
def score_sums(scores: str | Stable, n: int) -> Array:
    """The running sums of J(i / (n + 1)), centred and scaled to variance 1. They start at 0."""
    ranks = np.arange(1, n + 1)
    values = score_function(scores).at(np.log(ranks / (n + 1 - ranks)))
    return np.append(0.0, np.cumsum((values - values.mean()) / values.std()))


@lru_cache(maxsize=1024)
def cross_information(scores: str | Stable, others: str | Stable) -> float:
    """Equation 2.7: the integral of the two score functions' product over (0, 1)."""
    first, second = score_function(scores), score_function(others)
    knots = np.unique(np.concatenate([first.knots, second.knots, _EVEN_KNOTS]))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(knots)[:, None] / 2
    s = knots[:-1, None] + half * (1 + nodes)
    return float(
        np.sum(half * weights * scipy.special.expit(s) * scipy.special.expit(-s) * first.at(s) * second.at(s))
    )


def rank_efficiency(scores: str | Stable, law: Stable, *, relative_to: str | Stable = "laplace") -> float:
    """The asymptotic relative efficiency of a rank estimator when the noise follows `law`.

    It is the ratio, for the two score functions J, of I^2 / V. V is the integral of the squared scores. I is
    the cross-information: the integral of the scores times the noise's own (Hallin et al. 2013, equation
    2.13). It is good to 1e-4 relative.

    Parameters
    ----------
    scores : str or Stable
        The scores of the rank estimator, as `fit_regression` takes them.
    law : Stable
        The noise's law, with alpha of 0.2 or more.
    relative_to : str or Stable
        The scores to compare with. Laplace scores, the default, are equivalent to LAD.

    Returns
    -------
    float
        The variance of the other estimator over that of this one, in large samples. It is NaN, with a
        warning, if a cross-information is negative.

    Examples
    --------
    >>> import stablefit as sf
    >>> round(sf.rank_efficiency("wilcoxon", sf.Stable(2)), 3)
    1.5
    """
    if not isinstance(law, Stable):
        raise TypeError(f"law must be a Stable law, not {law!r}")
    noise = checked_scores(law)

    def efficacy(kind: str | Stable) -> float:
        own = noise if kind == "adaptive" else kind
        if (information := cross_information(own, noise)) <= 0:
            warnings.warn(
                f"the scores {kind!r} have a negative cross-information under this law, so the estimator "
                "steps away from the truth, and has no efficiency; take the law's own scores, or 'wilcoxon'",
                FitWarning,
                stacklevel=3,
            )
            return math.nan
        return information**2 / cross_information(own, own)

    return efficacy(checked_scores(scores)) / efficacy(checked_scores(relative_to))
