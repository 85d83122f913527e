"""`tail_index`: Hill's estimate, and its result."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning
from stablefit.estimators.options import Choice, Whole
from stablefit.fitting.fit import plots
from stablefit.fitting.inputs import as_sample
from stablefit.inference.intervals import check_error_rate
from stablefit.laws.parameters import FINITE
from stablefit.models.model import require_variation
from stablefit.util.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BIASED_FROM = 1.5
_OVERSTATES = (
    "Hill's estimate overstates a stable alpha near 2, often to well above 2, so it does not rule a stable "
    "law out; fit_law estimates that alpha, and compare_laws judges the law"
)
_TAILS = {"both": "both tails", "lower": "the lower tail", "upper": "the upper tail"}
_FIRST_PLOTTED, _PLOTTED = 5, 400


def _hill_estimates(distances: Array, k: ArrayLike) -> Array:
    """Hill's (1975) estimates of a tail's index. With the distances sorted as d_1 >= d_2 >= ...,

    1 / estimate = the mean of log(d_i / d_(k + 1)) over i = 1, ..., k.
    """
    logs = np.log(distances / distances[0])
    mean = logs.cumsum()[np.subtract(k, 1)] / k - logs[np.asarray(k)]
    return 1 / np.where(mean > 0, mean, np.nan)


@dataclass(frozen=True, repr=False, eq=False)
class TailIndex:
    """The result of `tail_index`.

    Attributes
    ----------
    k : int
        The number of extreme observations that the estimate uses.
    tail : str
        "both", "lower" or "upper".
    center : float
        The point from which distances are measured.
    distances : ndarray
        The tail's distances from it, the largest first.
    """

    k: int
    tail: str
    center: float
    distances: Array

    @property
    def estimate(self) -> float:
        """The tail index. Moments of a lower order are finite."""
        return float(_hill_estimates(self.distances, self.k))

    @property
    def bse(self) -> float:
        """Its standard error, estimate / sqrt(k)."""
        return self.estimate / math.sqrt(self.k)

    @property
    def threshold(self) -> float:
        """The distance from the centre at which the tail is taken to begin."""
        return float(self.distances[self.k])

    @property
    def warnings(self) -> list[str]:
        """What is doubtful about the estimate."""
        return [_OVERSTATES] if self.estimate > _BIASED_FROM else []

    def conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """The ends of an interval at level 1 - alpha, for independent data with a Pareto tail."""
        lower, upper = self._path(np.array([self.k]), alpha).iloc[0, 1:]
        return float(lower), float(upper)

    def path(self, alpha: float = 0.05) -> pd.DataFrame:
        """The `estimate` and its interval, `lower` and `upper`, for each k."""
        return self._path(np.arange(1, self.distances.size), alpha)

    def _path(self, k: Array, alpha: float) -> pd.DataFrame:
        check_error_rate(alpha)
        estimates = _hill_estimates(self.distances, k)
        # If the tail beyond d_(k + 1) is Pareto's, k times the true index over the estimate is gamma(k).
        lower, upper = (estimates / k * scipy.special.gammaincinv(k, p) for p in (alpha / 2, 1 - alpha / 2))
        return pd.DataFrame({"estimate": estimates, "lower": lower, "upper": upper}, pd.Index(k, name="k"))

    def plot(self) -> Figure:
        """The Hill plot: the estimate against k, with its 95% band. Trust a stretch where it is level."""
        first, last = min(_FIRST_PLOTTED, self.k), max(self.distances.size // 2, self.k)
        path = self._path(np.unique(np.geomspace(first, last, _PLOTTED).round().astype(int)), 0.05)
        return plots.hill_figure(path, self.k, self.estimate, _TAILS[self.tail])

    def __repr__(self) -> str:
        lower, upper = self.conf_int()
        interval = f"95% interval {lower:.3f} to {upper:.3f}"
        lines = [
            f"Hill's index of {_TAILS[self.tail]}: {self.estimate:.3f} ({interval})",
            f"It uses the {self.k} observations farther than {self.threshold:.4g} from {self.center:.4g}.",
        ]
        return "\n".join(lines + [f"Warning: {message}." for message in self.warnings])


def _default_center(x: Array) -> float:
    """The median; but zero for sizes, such as losses, which have one sign and are not far from zero."""
    lower, median, upper = np.quantile(x, [0.25, 0.5, 0.75]).tolist()
    one_sign = x.min() >= 0 or x.max() <= 0
    return 0.0 if one_sign and abs(median) <= 5 * (upper - lower) else median


def tail_index(
    x: ArrayLike,
    k: int | None = None,
    *,
    tail: Literal["both", "lower", "upper"] = "both",
    center: float | None = None,
) -> TailIndex:
    """Hill's (1975) estimate of the index a of a tail that falls as ``P(|X| > x) ~ x^-a``.

    It assumes no law, only that the k most extreme observations lie in such a tail. It overstates a stable
    law's alpha when that is near 2, and so it warns whenever the estimate exceeds 1.5.

    Parameters
    ----------
    x : array_like
        The sample.
    k : int, optional
        How many extreme observations to use. More give a smaller variance, but more bias. The default is
        twice the square root of the number on the tail's side of the centre, and at most a quarter of them.
    tail : {"both", "lower", "upper"}, default "both"
        Which extremes to use.
    center : float, optional
        The point from which they are measured. The default is the median; but it is zero for sizes, such as
        losses, which have one sign and a median within five interquartile ranges of zero.

    Returns
    -------
    TailIndex
        It has `estimate`, `bse`, `conf_int()`, and `plot()` for the estimate against k.

    Examples
    --------
    >>> import stablefit as sf
    >>> result = sf.tail_index(sf.Stable(1).rvs(100_000, random_state=1))
    >>> round(result.estimate, 1), result.k
    (1.0, 632)
    """
    sample, words = as_sample(x, "x"), _TAILS[Choice(*_TAILS).check("tail", tail)]
    require_variation(sample, "x", 10)
    center = _default_center(sample) if center is None else FINITE.number("center", center)
    distances = {"both": np.abs(sample - center), "lower": center - sample, "upper": sample - center}[tail]
    distances = np.sort(distances[distances > 0])[::-1]
    if (size := distances.size) < 10:
        raise ValueError(f"too few observations: {size} lie in {words}, and 10 are needed")
    k = min(int(2 * math.sqrt(size)), size // 4) if k is None else Whole(1).check("k", k)
    if k >= size:
        raise ValueError(f"k must be less than the {size} observations in {words}, not {k}")
    if distances[0] == distances[k]:
        raise ValueError(f"the {k + 1} most extreme observations are tied, so they show no tail")
    result = TailIndex(k, tail, center, distances)
    for message in result.warnings:
        warnings.warn(message, FitWarning, stacklevel=2)
    return result
