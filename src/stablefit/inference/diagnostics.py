"""The numbers behind the diagnostic plots: correlograms with their bounds, quantiles and densities."""

import math
from typing import Any

import numpy as np
import scipy

from stablefit.estimators.autoregression.correlations import autocorrelations, partial_autocorrelations
from stablefit.estimators.sparsity import bandwidth, kernel_curve
from stablefit.laws.stable.law import Stable
from stablefit.util.arrays import Array
from stablefit.util.threads import in_threads

KINDS = ("acf", "pacf", "absolute_acf", "squared_acf")
_DRAWS_AT_ONCE = 2**17
_DEFAULT_DRAWS = 2 * 10**7  # limits the default number of simulations of a long series
_QQ_POINTS = 2000


def correlograms(x: Array, lags: int) -> Array:
    """The `KINDS`, along a new first axis. Absolute values and squares are of the mean-corrected series."""
    sizes = np.abs(x - x.mean(axis=-1, keepdims=True))
    sizes /= sizes.max(axis=-1, keepdims=True)
    acf = autocorrelations(x, lags)
    return np.array(
        [acf, partial_autocorrelations(acf), autocorrelations(sizes, lags), autocorrelations(sizes**2, lags)]
    )


def simulated_bounds(
    law: Stable, n: int, lags: int, simulations: int | None, rng: np.random.Generator, workers: int = 1
) -> Array:
    """The 2.5% and 97.5% points over independent series of length n, with shape (kind, 2, lag).

    The series are drawn in the calling thread, so the bounds do not depend on `workers`.
    """
    simulations = simulations or min(max(_DEFAULT_DRAWS // n, 80), 2000)
    batch = max(1, _DRAWS_AT_ONCE // n)
    batches = (law.rvs((min(batch, simulations - first), n), rng) for first in range(0, simulations, batch))
    parts = in_threads(lambda series: correlograms(series, lags).astype(np.float32), batches, workers)
    values = np.concatenate(parts, axis=1)
    return np.array([np.quantile(kind, [0.025, 0.975], axis=0) for kind in values], dtype=float)


def limit_constant(alpha: float) -> float:
    """The 95% point of |U / V|, the limit of (n / log n)^(1 / alpha) times a sample autocorrelation.

    U is symmetric alpha-stable and V positive (alpha / 2)-stable, both with tails x^-index (Davis and
    Resnick 1986). The limit is a poor guide at usual n: prefer `simulated_bounds`.
    """

    def unit_tail(index: float) -> float:
        return (math.pi / 2 / math.gamma(index) / math.sin(math.pi * index / 2)) ** (1 / index)

    step = 0.1
    shares = 1 / (1 + np.exp(-np.arange(-20, 20, step)))
    v = Stable(alpha / 2, 1, scale=unit_tail(alpha / 2), parameterization="S1").ppf(shares)
    u = Stable(alpha, scale=unit_tail(alpha))
    return math.exp(
        scipy.optimize.brentq(
            lambda c: 2 * step * u.sf(math.exp(c) * v) @ (shares * (1 - shares)) - 0.05, -20, 40
        )
    )


def _qq(x: Array, law: Stable) -> dict[str, Array]:
    """Order statistics and both laws' quantiles. A long series' middle is thinned."""
    half = np.geomspace(1, (x.size + 1) / 2, _QQ_POINTS // 2).astype(int) - 1
    ranks = np.arange(x.size) if x.size <= _QQ_POINTS else np.union1d(half, x.size - 1 - half)
    levels = (ranks + 0.5) / x.size
    normal = scipy.special.ndtri(levels)
    return {"ordered": np.sort(x)[ranks], "normal_quantiles": normal, "law_quantiles": law.ppf(levels)}


def _densities(x: Array, law: Stable) -> dict[str, Array]:
    """A Gaussian kernel estimate, the normal density of the same mean and SD, and the law's."""
    lower, q1, q3, upper = np.quantile(x, [0.002, 0.25, 0.75, 0.998])
    width = bandwidth(np.sort(x)) if q1 < q3 else float(np.ptp(law.ppf([0.25, 0.75]))) / 2
    reach = 6 * (q3 - q1) + 4 * width
    grid = np.linspace(max(lower - width, q1 - reach), min(upper + width, q3 + reach), 400)
    spread, root = width * (x / width).std(ddof=1), math.sqrt(2 * math.pi)
    return {
        "grid": grid,
        "kernel_density": kernel_curve(x, grid, width),
        "normal_density": np.exp(-0.5 * ((grid - x.mean()) / spread) ** 2) / (spread * root),
        "law_density": law.pdf(grid),
    }


def diagnose(
    x: Array, law: Stable, *, simulations: int | None = None, random_state: Any = 0, workers: int = 1
) -> dict[str, Array]:
    """Named arrays for `plots`. The correlograms' bounds are simulated under independent draws from `law`."""
    lags = min(20, x.size // 2)
    bounds = simulated_bounds(law, x.size, lags, simulations, np.random.default_rng(random_state), workers)
    arrays = {"series": x} | _qq(x, law) | _densities(x, law)
    for kind, values, ends in zip(KINDS, correlograms(x, lags), bounds, strict=True):
        arrays |= {kind: values, f"{kind}_bounds": ends}
    return arrays
