"""The apply step: an application's fits to a data file, through the public functions."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from stablefit.data.series import read_series
from stablefit.errors import ConfigError, DataError, FitWarning
from stablefit.estimators.autoregression.correlations import gaussian_aic
from stablefit.estimators.autoregression.mle_estimate import NoncausalEstimate
from stablefit.estimators.catalogue import find_method
from stablefit.fitting.autoregression import fit_ar
from stablefit.fitting.law import fit_law
from stablefit.fitting.regression import fit_regression
from stablefit.fitting.results.fit import Fit
from stablefit.inference.diagnostics import diagnose, limit_constant
from stablefit.inference.intervals import interval_table, normal_intervals
from stablefit.models.model import LAW_NAMES, slope_names
from stablefit.pipeline.config.cells import ARRAYS, options_for
from stablefit.pipeline.files import read_json
from stablefit.pipeline.steps.own_estimator import STATISTICAL_FAILURES, OwnEstimator
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.pipeline.steps.values import Results, Value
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
    normal = interval_table(
        normal_intervals(fit.estimate.params, np.array(errors), 0.05), fit.estimate, fit.model
    )
    for name, estimate in fit.params.items():
        yield value(name, "estimate", estimate)
        numbers = [fit.bse[name], *intervals.loc[name], *normal.loc[name]]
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
    cell: dict[str, str], spec: Mapping[str, Any], job: Mapping[str, Any], table: pd.DataFrame, rng: Any
) -> Iterator[Value]:
    """A user's estimator gets arrays, as in a study. Its x1, x2... take the names of the regressors."""
    estimator, numbers = OwnEstimator(spec), table.to_numpy(float)
    data = [numbers[:, 0], numbers[:, 1:]][: ARRAYS[job["model"]]]
    order = {key: value for key, value in job.get("options", {}).items() if key == "order"}
    options = estimator.accepted(order) | options_for(spec, cell)
    if estimator.needs_rng:
        options.setdefault("rng", rng)
    try:
        estimate = estimator(*data, **options)
        if not np.isfinite(estimate.params).all():
            raise ValueError("its estimates are not finite")
    except ConfigError:
        raise
    except STATISTICAL_FAILURES as error:
        raise DataError(f"the fit {cell['fit']} by {spec['name']} failed: {error}") from None
    columns = dict(zip(slope_names(table.shape[1] - 1), map(str, table.columns[1:]), strict=True))
    errors = np.sqrt(estimate.cov.diagonal())
    intervals = normal_intervals(estimate.params, errors, 0.05)
    for name, *found in zip(estimate.names, estimate.params, errors, *intervals.T, strict=True):
        for statistic, number in zip(("estimate", "se", "ci_lower", "ci_upper"), found, strict=True):
            if not math.isnan(number):
                yield Value(cell, spec["name"], columns.get(name, name), statistic, float(number))


def _bounds(alpha: float, arrays: Mapping[str, Array]) -> dict[str, float]:
    """Three 95% bounds for the PACF: the stable limit's at this alpha, the normal one, and the simulated."""
    n, constant = arrays["series"].size, limit_constant(alpha)
    return {
        "pacf_bound_stable_constant": constant,
        "pacf_bound_stable": constant * (math.log(n) / n) ** (1 / alpha),
        "pacf_bound_gaussian": 1.96 / math.sqrt(n),
        "pacf_bound_simulated": float(np.abs(arrays["pacf_bounds"]).mean()),
    }


def _run(spec: Mapping[str, Any], table: pd.DataFrame) -> tuple[Results, dict[str, Array]]:
    series = table.iloc[:, 0]
    values: list[Value] = []
    notes: list[str] = []
    stored: dict[str, Array] = {}
    for name, job in spec["fits"].items():
        cell: dict[str, Any] = {"fit": name}
        values += _describe(cell, series)
        if job["model"] in _TIME_SERIES:
            values += _orders(cell, series)
        for estimator in job["estimators"]:
            label = estimator["name"]
            rng = generator(stream_key(spec["seed"], spec["name"], name, label))
            if "file" in estimator:
                values += _own_values(cell, estimator, job, table, rng)
                continue
            options = options_for(estimator, cell)
            if "random_state" in find_method(job["model"], estimator["method"]).options():
                options.setdefault("random_state", spec["seed"])
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", FitWarning)
                fit = _fit(
                    job["model"],
                    table,
                    estimator["method"],
                    options,
                    f"applications.{spec['name']}.fits.{name}",
                )
                values += _fit_values(cell, label, fit, series.size)
            notes += [f"{name} by {label}: {warning.message}." for warning in caught]
            if label not in job["drawn"] and "limit_alpha" not in job:
                continue
            arrays = diagnose(fit.noise_sample, fit.law, simulations=job.get("simulations"), random_state=rng)
            if "limit_alpha" in job:
                bounds = _bounds(job["limit_alpha"], arrays)
                values += [Value(cell, label, bound, "estimate", number) for bound, number in bounds.items()]
                arrays["acf_limit"] = arrays["pacf_limit"] = np.array(bounds["pacf_bound_stable"])
            if isinstance(series.index, pd.DatetimeIndex):
                arrays["dates"] = series.index.to_numpy()[-fit.nobs :]
            stored |= {f"{name}/{label}/{key}": array for key, array in arrays.items()}
    return Results(values, notes), stored


def apply(spec: Mapping[str, Any], data: PathLike, status: PathLike, arrays_path: PathLike) -> Results:
    """Also stores the arrays behind the diagnostic plots, named <fit>/<estimator>/<array>."""
    record = read_json(status)
    arrays: dict[str, Any] = {}
    if record["missing"]:
        results = Results([], missing=record["missing"])
    else:
        ordered = any(fit["model"] in _TIME_SERIES for fit in spec["fits"].values())
        reading = read_series(data, spec["data"] | {"ordered": ordered})
        results, arrays = _run(spec, reading.table)
        results.notes.extend(reading.warnings)
        if record["sha256"] != spec["data"].get("sha256", record["sha256"]):
            results.notes.append(f"{spec['data']['file']} is not the expected file: its SHA-256 differs.")
    with atomic(arrays_path) as scratch, scratch.open("wb") as stream:
        np.savez(stream, **arrays)
    return results
