"""The apply step: an application's fits to a data file, through the public functions."""

import math
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stablefit.data.reader import read_series
from stablefit.errors import ConfigError, DataError, FitWarning
from stablefit.estimators.autoregression.correlations import gaussian_aic
from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate
from stablefit.estimators.catalogue import find_method
from stablefit.fitting.autoregression import fit_ar
from stablefit.fitting.fit import Fit
from stablefit.fitting.law import fit_law
from stablefit.fitting.regression import fit_regression
from stablefit.inference.diagnostics import diagnose, limit_constant
from stablefit.inference.intervals import normal_intervals
from stablefit.models.names import LAW_NAMES, slope_names
from stablefit.pipeline.config.sources import ARRAYS, Application, DataFit, Estimator
from stablefit.pipeline.files import read_json
from stablefit.pipeline.own_code import own_traceback
from stablefit.pipeline.steps.own_estimator import STATISTICAL_FAILURES, OwnEstimator
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.pipeline.steps.values import Value, Values
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike, atomic

# For each model, how a table with the response in its first column is fitted.
_FITTERS: dict[str, Callable[..., Fit]] = {
    "law": lambda table, **options: fit_law(table.iloc[:, 0], **options),
    "regression": lambda table, **options: fit_regression(table.iloc[:, 0], table.iloc[:, 1:], **options),
    "autoregression": lambda table, order="auto", **options: fit_ar(table.iloc[:, 0], order, **options),
}
_TIME_SERIES = ("autoregression",)  # the models for which the order of the rows matters


def _fit(model: str, table: pd.DataFrame, method: str, options: Mapping[str, Any], key: str) -> Fit:
    try:
        return _FITTERS[model](table, method=find_method(model, method), **options)
    except ValueError as error:
        raise DataError(f"{key}: {error}") from None


def _describe(cell: dict[str, str], series: pd.Series) -> Iterator[Value]:
    yield Value(cell, "", "n", "estimate", series.size)
    yield Value(cell, "", "data", "mean", series.mean())
    yield Value(cell, "", "data", "sd", series.std())


def _orders(cell: dict[str, Any], series: pd.Series) -> Iterator[Value]:
    for order, aic in enumerate(gaussian_aic(series.to_numpy()).tolist()):
        yield Value(cell | {"order": order}, "", "yule_walker", "aic_excess", aic)


def _fit_values(cell: dict[str, str], estimator: str, fit: Fit, size: int) -> Iterator[Value]:
    value, intervals, statistics = partial(Value, cell, estimator), fit.conf_int(), fit.estimate.statistics()
    bootstrapped = isinstance(fit.estimate, NoncausalEstimate) and fit.estimate.bootstrap is not None
    # The textbook intervals take a constant's coefficients as known. They serve exhibits only.
    errors = [statistics.get(f"plug_in_se.{name}", error) for name, error in fit.bse.items()]
    normal = normal_intervals(fit.estimate.params, np.array(errors), 0.05)
    for (name, estimate), ends in zip(fit.params.items(), normal, strict=True):
        yield value(name, "estimate", estimate)
        of_noise = name not in fit.model.coefficient_names
        limits = fit.estimate.ranges().get(name.removeprefix(fit.model.noise_prefix)) if of_noise else None
        numbers = [fit.bse[name], *intervals.loc[name], *(np.clip(ends, *limits) if limits else ends)]
        for statistic, number in zip(
            ("se", "ci_lower", "ci_upper", "normal_lower", "normal_upper"), numbers, strict=True
        ):
            resampled = statistic.startswith("ci_") and bootstrapped
            if not math.isnan(number):
                yield value(name, statistic, number, replications=int(resampled))
    if not math.isnan(fit.llf):
        yield from (value("", "llf", fit.llf), value("", "aic", fit.aic))
    elif fit.model.noise_prefix:
        yield from (value(f"resid.{name}", "estimate", getattr(fit.law, name)) for name in LAW_NAMES)
        slopes = len(fit.params.drop("const", errors="ignore"))
        yield value("", "gaussian_aic", math.log(np.mean(fit.noise_sample**2)) + 2 * slopes / size)
    yield from (value(name, "estimate", number) for name, number in statistics.items())
    for test, row in fit.normality_tests().iterrows():
        yield from (value(test, "test_statistic", row["statistic"]), value(test, "pvalue", row["pvalue"]))


def _own_values(
    cell: dict[str, str], estimator: Estimator, fit: DataFit, table: pd.DataFrame, key: int
) -> Values:
    """A user's estimator gets arrays, as in a study. Its x1, x2... take the names of the regressors."""
    assert estimator.own
    data = table.to_numpy(float)
    sample = {"x": data[:, 0]} if ARRAYS[fit.model] == 1 else {"y": data[:, 0], "X": data[:, 1:]}
    try:
        found = OwnEstimator(estimator.own).fit(sample, estimator.options_for(cell), fit.order, key, 0)
        if not all(math.isfinite(found.numbers[name]) for name in found.parameters):
            raise ValueError("its estimates are not finite")
    except ConfigError:
        raise
    except STATISTICAL_FAILURES as error:
        raise DataError(
            f"the fit {cell['fit']} by {estimator.name} failed: {error}\n{own_traceback(error)}"
        ) from None
    columns, values = dict(zip(slope_names(table.shape[1] - 1), map(str, table.columns[1:]), strict=True)), []
    for name in found.parameters:
        estimate, se = found.numbers[name], found.numbers[f"se.{name}"]
        ((lower, upper),) = normal_intervals(np.array([estimate]), np.array([se]), 0.05).tolist()
        numbers = {"estimate": estimate, "se": se, "pvalue": found.numbers.get(f"pvalue.{name}", math.nan)}
        numbers["ci_lower"] = found.numbers.get(f"lower.{name}", lower)
        numbers["ci_upper"] = found.numbers.get(f"upper.{name}", upper)
        shown = columns.get(name, name)
        values += [
            Value(cell, estimator.name, shown, *each) for each in numbers.items() if not math.isnan(each[1])
        ]
    return Values(values, [f"{cell['fit']} by {estimator.name}: {found.warning}."] * bool(found.warning))


def _bounds(alpha: float, arrays: Mapping[str, Array]) -> dict[str, float]:
    """Three 95% bounds for the PACF: the stable limit's at this alpha, the normal one, and the simulated."""
    n, constant = arrays["series"].size, limit_constant(alpha)
    return {
        "pacf_bound_stable_constant": constant,
        "pacf_bound_stable": constant * (math.log(n) / n) ** (1 / alpha),
        "pacf_bound_gaussian": 1.96 / math.sqrt(n),
        "pacf_bound_simulated": float(np.abs(arrays["pacf_bounds"]).mean()),
    }


def _run(
    application: Application, drawn: Collection[tuple[str, str]], table: pd.DataFrame
) -> tuple[Values, dict[str, Array]]:
    series = table.iloc[:, 0]
    values: list[Value] = []
    notes: list[str] = []
    stored: dict[str, Array] = {}
    for name, job in application.fits.items():
        cell: dict[str, Any] = {"fit": name}
        values += _describe(cell, series)
        if job.model in _TIME_SERIES:
            values += _orders(cell, series)
        for estimator in job.estimators:
            label = estimator.name
            stream = stream_key(application.seed, application.name, name, label)
            if estimator.own:
                own = _own_values(cell, estimator, job, table, stream)
                values, notes = values + own.values, notes + own.notes
                continue
            options = estimator.options_for(cell)
            if "random_state" in find_method(job.model, estimator.method).options():
                options.setdefault("random_state", application.seed)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", FitWarning)
                fit = _fit(
                    job.model,
                    table,
                    estimator.method,
                    options,
                    f"applications.{application.name}.fits.{name}",
                )
                values += _fit_values(cell, label, fit, series.size)
            notes += [f"{name} by {label}: {warning.message}." for warning in caught]
            if (name, label) not in drawn and not job.limit_alpha:
                continue
            arrays = diagnose(
                fit.noise_sample, fit.law, simulations=job.simulations, random_state=generator(stream)
            )
            if job.limit_alpha:
                bounds = _bounds(job.limit_alpha, arrays)
                values += [Value(cell, label, bound, "estimate", number) for bound, number in bounds.items()]
                arrays["acf_limit"] = arrays["pacf_limit"] = np.array(bounds["pacf_bound_stable"])
            if isinstance(series.index, pd.DatetimeIndex):
                arrays["dates"] = series.index.to_numpy()[-fit.nobs :]
            stored |= {f"{name}/{label}/{key}": array for key, array in arrays.items()}
    return Values(values, notes), stored


def apply(
    application: Application,
    drawn: Collection[tuple[str, str]],
    data: PathLike,
    status: PathLike,
    arrays_path: PathLike,
) -> Values:
    """Also stores the arrays behind the diagnostic plots of the fits and estimators that are `drawn`.

    They are named <fit>/<estimator>/<array>.
    """
    record = read_json(status)
    arrays: dict[str, Any] = {}
    if record["missing"]:
        results = Values([], missing=record["missing"])
    else:
        ordered = any(fit.model in _TIME_SERIES for fit in application.fits.values())
        reading = read_series(data, {**application.data, "ordered": ordered})
        results, arrays = _run(application, drawn, reading.table)
        results.notes.extend(reading.warnings)
        if application.data.get("sha256", record["sha256"]) != record["sha256"]:
            results.notes.append(f"{application.data['file']} is not the expected file: its SHA-256 differs.")
    with atomic(arrays_path) as scratch, scratch.open("wb") as stream:
        np.savez(stream, **arrays)
    return results
