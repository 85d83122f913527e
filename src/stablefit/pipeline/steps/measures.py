"""Measures of an estimator's performance, each with its Monte Carlo standard error.

They and their errors are those of Morris, White and Crowther (2019, Statistics in Medicine 38, Table 6), with
the SD's error taken from the fourth moment instead of from normality. The errors of `model_se_error` and
`precision_gain` do assume normal estimates.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from stablefit.util.arrays import Array

_TEST_LEVELS = (0.01, 0.05, 0.1)
_REACH = NormalDist().inv_cdf(0.975)  # of a 95% interval, in standard errors


class Measure(NamedTuple):
    value: float
    se: float = math.nan
    left_out: int = 0  # the fits that lack what it needs, such as an interval


Measures = dict[str, Measure]


def mean_of(values: Array) -> Measure:
    if values.size < 2:
        return Measure(float(values.mean()))
    return Measure(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(values.size))


def share_of(count: int, total: int) -> Measure:
    """`mean_of` so many ones among zeros."""
    share = count / total
    return Measure(share, math.sqrt(share * (1 - share) / (total - 1)) if total > 1 else math.nan)


def _share(events: Array, known: Array) -> Measure:
    """Among the fits for which it is known."""
    total = int(np.count_nonzero(known))
    return share_of(int(np.count_nonzero(events & known)), total)._replace(left_out=known.size - total)


def median_of(values: Array) -> Measure:
    """The standard error is from the order statistics that bound a 95% interval."""
    reach = min(0.98 / math.sqrt(values.size), 0.5)
    places = (values.size - 1) * np.array([0.5 - reach, 0.5, 0.5 + reach])
    lower, middle, upper = np.interp(
        places, np.arange(values.size), np.sort(values)
    )  # as np.quantile, but quick
    return Measure(float(middle), float(upper - lower) / 3.92)


def _root(square: Measure) -> Measure:
    root = math.sqrt(square.value)
    return Measure(root, square.se / (2 * root) if root else 0.0)


def _of_errors(estimates: Array, true: float) -> Measures:
    mean, misses = mean_of(estimates), np.abs(estimates - true)
    bias, mse = Measure(mean.value - true, mean.se), mean_of(misses**2)
    found = {"bias": bias, "mse": mse, "rmse": _root(mse), "median_error": median_of(misses)}
    found["share_exact"] = mean_of(misses == 0)
    if true:
        found["relative_bias"] = Measure(bias.value / true, bias.se / abs(true))
    return found


def _of_intervals(estimates: Array, lower: Array, upper: Array, true: float | None) -> Measures:
    """A fit without an interval is counted in `no_interval`, and left out of the others."""
    known, mean = ~(np.isnan(lower) | np.isnan(upper)), estimates.mean()
    missing = known.size - int(np.count_nonzero(known))
    found = {"no_interval": share_of(missing, known.size)}
    if not known.any():
        return found
    if true is not None:
        found["coverage"] = _share((lower <= true) & (true <= upper), known)
        found["power" if true else "size"] = _share((lower > 0) | (upper < 0), known)
    found["bias_eliminated_coverage"] = _share((lower <= mean) & (mean <= upper), known)
    return found | {"length": mean_of((upper - lower)[known])._replace(left_out=missing)}


def _of_standard_errors(estimates: Array, errors: Array) -> Measures:
    """The model's SE is the root mean square of the fits' own. Its error is in % of the estimates' SD."""
    finite, sd = errors[np.isfinite(errors)], float(estimates.std(ddof=1))
    found = {"no_se": share_of(errors.size - finite.size, errors.size)}
    if finite.size:
        model = found["model_se"] = _root(mean_of(finite**2))._replace(left_out=errors.size - finite.size)
        if sd > 0 and model.value > 0:
            ratio = model.value / sd
            spread = math.sqrt((model.se / model.value) ** 2 + 1 / (2 * (estimates.size - 1)))
            found["model_se_error"] = Measure(100 * (ratio - 1), 100 * ratio * spread, model.left_out)
    return found


def _of_tests(estimates: Array, errors: Array | None, pvalues: Array | None) -> Measures:
    """How often zero is rejected: by the fits' own p-values, or else by the normal test."""
    if pvalues is not None and np.isnan(pvalues).all():
        return {}
    if pvalues is not None:
        return {f"rejection_{level}": _share(pvalues < level, ~np.isnan(pvalues)) for level in _TEST_LEVELS}
    if errors is None or np.isnan(errors).all():
        return {}
    reaches = {f"rejection_{level}": NormalDist().inv_cdf(1 - level / 2) for level in _TEST_LEVELS}
    return {name: _share(np.abs(estimates) > z * errors, ~np.isnan(errors)) for name, z in reaches.items()}


def measures_of(
    estimates: Array,
    errors: Array | None,
    true: float | None,
    ends: tuple[Array, Array] | None = None,
    pvalues: Array | None = None,
) -> Measures:
    """`errors`, the `ends` of 95% intervals and `pvalues` are the fits' own, where they have them."""
    if estimates.size == 1:
        return {"estimate": Measure(float(estimates[0]))}
    mean = mean_of(estimates)
    found = {
        "mean": mean,
        "sd": _root(mean_of((estimates - mean.value) ** 2 * (estimates.size / (estimates.size - 1)))),
        "median": median_of(estimates),
        "min": Measure(float(estimates.min())),
        "max": Measure(float(estimates.max())),
    }
    if true is not None:
        found |= _of_errors(estimates, true)
    if errors is not None:
        ends = ends or (estimates - _REACH * errors, estimates + _REACH * errors)
    if ends is not None:
        found |= _of_intervals(estimates, *ends, true)
    if true is not None or pvalues is not None:
        found |= _of_tests(estimates, errors, pvalues)
    if true is not None and pvalues is not None:
        found.pop(test := "power" if true else "size", None)
        found |= {test: found["rejection_0.05"]} if "rejection_0.05" in found else {}
    if errors is not None:
        found |= _of_standard_errors(estimates, errors)
    return found


def precision_gain(estimates: Array, reference: Array) -> Measures:
    """100 (var(reference) / var(estimates) - 1), from two estimators' results on the same samples."""
    if estimates.size < 3:
        return {}
    (own, shared), (_, other) = np.cov(estimates, reference).tolist()
    if not (0 < own < math.inf and 0 < other < math.inf):
        return {}
    ratio, unshared = other / own, max(1 - (shared / own) * (shared / other), 0)
    return {
        "precision_gain": Measure(100 * (ratio - 1), 200 * ratio * math.sqrt(unshared / (estimates.size - 1)))
    }


def efficiencies(bound: float, found: Measures) -> Measures:
    """The bound's variance over the estimator's; and the same by median errors, which always exist."""
    bounds = {
        "efficiency": (bound, "sd"),
        "median_efficiency": (NormalDist().inv_cdf(0.75) * bound, "median_error"),
    }
    ratios = {}
    for name, (least, statistic) in bounds.items():
        size, se, _ = found.get(statistic, Measure(0))
        if size > 0:
            ratios[name] = Measure((least / size) ** 2, 2 * (least / size) ** 2 * se / size)
    return ratios
