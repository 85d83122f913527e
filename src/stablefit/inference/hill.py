"""Hill's (1975) estimate of a tail index. With the distances from a centre sorted as d_1 >= d_2 >= ...,

    1 / estimate = the mean of log(d_i / d_(k + 1)) over i = 1, ..., k.

If the tail beyond d_(k + 1) is Pareto's, k times the true index over the estimate has a gamma(k) law.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import gammaincinv

from stablefit.inference.intervals import check_error_rate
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


def _ends(estimate: ArrayLike, k: ArrayLike, error_rate: float) -> tuple[Array, Array]:
    check_error_rate(error_rate)
    unit = np.divide(estimate, k)
    return unit * gammaincinv(k, error_rate / 2), unit * gammaincinv(k, 1 - error_rate / 2)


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

    def _estimates(self, k: ArrayLike) -> Array:
        logs = np.log(self.distances / self.distances[0])
        mean = logs.cumsum()[np.subtract(k, 1)] / k - logs[np.asarray(k)]
        return 1 / np.where(mean > 0, mean, np.nan)

    @property
    def estimate(self) -> float:
        """The tail index. Moments of a lower order are finite."""
        return float(self._estimates(self.k))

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
        lower, upper = _ends(self.estimate, self.k, alpha)
        return float(lower), float(upper)

    def path(self, alpha: float = 0.05) -> pd.DataFrame:
        """The `estimate` and its interval, `lower` and `upper`, for each k."""
        return self._path(np.arange(1, self.distances.size), alpha)

    def _path(self, k: Array, alpha: float) -> pd.DataFrame:
        estimates = self._estimates(k)
        lower, upper = _ends(estimates, k, alpha)
        return pd.DataFrame({"estimate": estimates, "lower": lower, "upper": upper}, pd.Index(k, name="k"))

    def plot(self) -> "Figure":
        """The Hill plot: the estimate against k, with its 95% band. Trust a stretch where it is level."""
        from matplotlib.figure import Figure

        from stablefit.display.style import BLUE, GREY, VERMILION, WIDTH, house_style

        first, last = min(_FIRST_PLOTTED, self.k), max(self.distances.size // 2, self.k)
        path = self._path(np.unique(np.geomspace(first, last, _PLOTTED).round().astype(int)), 0.05)
        with house_style():
            figure = Figure(figsize=(0.75 * WIDTH, 3))
            axes = figure.add_subplot(xscale="log", xmargin=0)
            band = path["lower"], path["upper"]
            axes.fill_between(path.index, *band, color=BLUE, alpha=0.2, linewidth=0, label="95% interval")
            axes.plot(path["estimate"], color=BLUE, linestyle="-", label="Hill's estimate")
            axes.plot(
                self.k, self.estimate, "o", color=VERMILION, label=f"{self.estimate:.2f} at k = {self.k}"
            )
            axes.axhline(2, color=GREY, linestyle=":", label="2: the variance is finite above it")
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.set(
                title=f"Hill plot of {_TAILS[self.tail]}",
                xlabel="Number of extreme observations used, k",
                ylabel="Tail index",
                ylim=(0, max(2 * self.estimate, 2.5)),
            )
            figure.legend(loc="outside lower center", ncols=2)
        return figure

    def __repr__(self) -> str:
        lower, upper = self.conf_int()
        interval = f"95% interval {lower:.3f} to {upper:.3f}"
        lines = [
            f"Hill's index of {_TAILS[self.tail]}: {self.estimate:.3f} ({interval})",
            f"It uses the {self.k} observations farther than {self.threshold:.4g} from {self.center:.4g}.",
        ]
        return "\n".join(lines + [f"Warning: {message}." for message in self.warnings])


def default_center(x: Array) -> float:
    """The median; but zero for sizes, such as losses, which have one sign and are not far from zero."""
    lower, median, upper = np.quantile(x, [0.25, 0.5, 0.75]).tolist()
    one_sign = x.min() >= 0 or x.max() <= 0
    return 0.0 if one_sign and abs(median) <= 5 * (upper - lower) else median


def hill(x: Array, k: int | None, tail: str, center: float) -> TailIndex:
    if tail not in _TAILS:
        raise ValueError(f"tail must be 'both', 'lower' or 'upper', not {tail!r}")
    distances = {"both": np.abs(x - center), "lower": center - x, "upper": x - center}[tail]
    distances = np.sort(distances[distances > 0])[::-1]
    if distances.size < 10:
        raise ValueError(f"too few observations: {distances.size} lie in {_TAILS[tail]}, and 10 are needed")
    if k is None:
        k = min(int(2 * math.sqrt(distances.size)), distances.size // 4)
    if k >= distances.size:
        raise ValueError(f"k must be less than the {distances.size} observations in {_TAILS[tail]}, not {k}")
    if distances[0] == distances[k]:
        raise ValueError(f"the {k + 1} most extreme observations are tied, so they show no tail")
    return TailIndex(k, tail, center, distances)
