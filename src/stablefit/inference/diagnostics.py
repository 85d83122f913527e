"""The numbers behind the diagnostic plots of a series and its fitted law."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.sparsity import bandwidth, kernel_curve
from stablefit.inference.correlograms import KINDS, correlograms, simulated_bounds
from stablefit.laws.stable.law import Stable

_QQ_POINTS = 2000


def _qq(x: Array, law: Stable) -> dict[str, Array]:
    """Order statistics and both laws' quantiles. A long series' middle is thinned."""
    half = np.geomspace(1, (x.size + 1) / 2, _QQ_POINTS // 2).astype(int) - 1
    ranks = np.arange(x.size) if x.size <= _QQ_POINTS else np.union1d(half, x.size - 1 - half)
    levels = (ranks + 0.5) / x.size
    normal = np.array([NormalDist().inv_cdf(level) for level in levels])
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
