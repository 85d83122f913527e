"""The law's values and draws beside the peers'. Errors are against 400-bit arithmetic."""

import math
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np
from cases import LAW
from peers import in_jax, in_r
from scipy.stats import levy_stable
from timing import Row, installed, seconds

import stablefit as sf
from stablefit.display.style import BLUE, VERMILION, WIDTH, house_style
from stablefit.util.arrays import Array

ROOT = Path(__file__).resolve().parent.parent
_CHECKED = 60  # points, from the 0.01% quantile to the 99.99% one, which lead every array
_LEVELS = 1 / (1 + np.exp(np.linspace(-9.2, 9.2, _CHECKED)))
_SCIPY = levy_stable(LAW.alpha, LAW.beta)
_SCIPY.dist.parameterization = "S0"


def _precise(x: Array) -> Array:
    """log pdf and cdf."""
    sys.path.insert(0, str(ROOT / "tests" / "reference"))
    from make_reference import law

    rows = [law(point, LAW.alpha, LAW.beta) for point in x[:_CHECKED].tolist()]
    return np.array([(float(pdf.log()), float(cdf)) for pdf, cdf, _ in rows]).T


def _timed(function: Callable[[Array], Array], points: Array) -> tuple[float, Array]:
    """The seconds for a point, and the values at the checked points."""
    return seconds(partial(function, points)) / points.size, function(points)[:_CHECKED]


@cache
def _points() -> Array:
    return np.r_[LAW.ppf(_LEVELS), LAW.rvs(10**6 - _CHECKED, 1)]


@cache
def _densities() -> dict[str, tuple[float, float]]:
    """Each logpdf's seconds for a point, and its largest error. The slow ones get fewer points."""
    x, shape = _points(), [LAW.alpha, LAW.beta]
    found = {
        "stablefit": _timed(LAW.logpdf, x),
        "stablefit, 1000 points": _timed(LAW.logpdf, x[:1000]),
        "pylevy": (math.nan, x[:0]),
        "SciPy": _timed(_SCIPY.logpdf, x[:300]),
    }
    if installed("levy"):
        import levy

        found["pylevy"] = _timed(partial(levy.logpdf, alpha=LAW.alpha, beta=LAW.beta), x)
    for name, run, count in (
        ("levy-stable-jax", in_jax, x.size),
        ("R stabledist", partial(in_r, "stabledist", "logpdf"), 300),
    ):
        time, values = run([*shape, *x[:count].tolist()])
        found[name] = time / count, values[:_CHECKED]
    true = _precise(x)[0]
    return {
        name: (time, np.abs(values - true).max() if values.size else math.nan)
        for name, (time, values) in found.items()
    }


def _errors(ours: float, theirs: float) -> str:
    return f"error {ours:.0e}" if math.isnan(theirs) else f"error {ours:.0e}; its {theirs:.0e}"


def values() -> Iterator[Row]:
    ours, error = _densities()["stablefit"]
    for name, (theirs, their_error) in _densities().items():
        if not name.startswith("stablefit"):
            yield Row("logpdf of a million points, a point", ours, name, theirs, _errors(error, their_error))
    x, q = _points()[: 10**5], np.r_[_LEVELS, np.random.default_rng(1).random(10**5 - _CHECKED)]
    misses = {"cdf": lambda p: p - _precise(x)[1], "ppf": lambda found: _precise(found)[1] - _LEVELS}
    for (name, miss), points in zip(misses.items(), (x, q), strict=True):
        timed = _timed(getattr(LAW, name), points), _timed(getattr(_SCIPY, name), points[: 2 * _CHECKED])
        errors = _errors(*(np.abs(miss(found)).max() for _, found in timed))
        yield Row(f"{name} of 100,000 points, a point", timed[0][0], "SciPy", timed[1][0], errors)
    rng = np.random.default_rng(1)
    fresh = _timed(lambda x: sf.Stable(rng.uniform(0.5, 2), rng.uniform(-1, 1)).logpdf(x), x[-100:])[0]
    yield Row("logpdf of 100 points with a new law each call, a point", fresh)
    draws = (seconds(partial(law.rvs, 10**6, rng)) for law in (LAW, _SCIPY))
    yield Row("A million draws", next(draws), "SciPy", next(draws))


def plot_accuracy(path: Path) -> None:
    from matplotlib.figure import Figure

    with house_style():
        axes = Figure(figsize=(0.75 * WIDTH, 3)).add_subplot(
            xscale="log", yscale="log", xmargin=0.12, ymargin=0.12
        )
        for name, (time, error) in _densities().items():
            if not math.isnan(time):
                axes.plot(1e6 * time, error, "o", color=BLUE if name.startswith("stablefit") else VERMILION)
                axes.annotate(name, (1e6 * time, error), (0, 6), textcoords="offset points", ha="center")
        axes.set(
            xlabel="Microseconds a point", ylabel="Largest error in logpdf", title="Lower left is better"
        )
        axes.figure.savefig(path)  # type: ignore[union-attr]
