"""An estimator, ours or a user's, as a function of a row of a cell's samples."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.errors import ConfigError
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import declared_in
from stablefit.pipeline.config.cells import ARRAYS, GENERATOR, Cell, lag_coefficients, options_for
from stablefit.pipeline.steps.own_estimator import OwnEstimator
from stablefit.pipeline.steps.parquet import Columns
from stablefit.pipeline.steps.seeds import generator, stream_key

Fitter = Callable[[int], Estimate]


def _data(samples: Columns) -> list[Array]:
    if "x" in samples:
        return [samples["x"]]
    return [samples["y"], samples["X"].reshape(*samples["y"].shape, -1)]


def _instruments(samples: Columns, options: Mapping[str, Any]) -> Array | None:
    if "Z" not in samples or "instruments" in options:
        return None
    return samples["Z"].reshape(*samples["y"].shape, -1)


def _true_order(cell: Cell) -> dict[str, int]:
    """An autoregression's order is by default the true one."""
    order = len(lag_coefficients(cell))
    return {"order": order} if order else {}


def _our_method(spec: Mapping[str, Any], samples: Columns, cell: Cell) -> Fitter:
    declared, options, data = declared_in(spec["module"]), options_for(spec, cell), _data(samples)
    if "order" in declared.options(in_config=True):
        options = _true_order(cell) | options
    method = declared.with_options(options, in_config=True)
    instruments = _instruments(samples, options) if "instruments" in declared.options() else None
    unchecked = spec["design"] == GENERATOR  # our own models draw only what the methods can take
    if unchecked and len(data) != ARRAYS[declared.model]:
        drawn = "a vector x" if len(data) == 1 else "a pair (y, X)"
        raise ConfigError(
            f"the generator returns {drawn}, which {spec['name']} cannot fit as a {spec['model']}"
        )

    def fit(row: int) -> Estimate:
        changes: dict[str, Any] = {} if instruments is None else {"instruments": instruments[row]}
        estimator = replace(method, **changes) if changes else method
        arrays = [each[row] for each in data]
        if unchecked and not all(np.isfinite(array).all() for array in arrays):
            raise ValueError("the sample has values that are not finite")
        model = estimator.model_of(*arrays)
        if unchecked:
            estimator.check(model)
        estimate = estimator.estimate(model)
        if estimator.cov_type == "nonrobust":
            return estimate
        from stablefit.inference.covariance import with_covariance

        return with_covariance(estimator, model, estimate)

    return fit


def _own_estimator(spec: Mapping[str, Any], samples: Columns, cell: Cell) -> Fitter:
    estimator, data = OwnEstimator(spec), _data(samples)
    options = estimator.accepted(_true_order(cell)) | options_for(spec, cell)
    instruments = _instruments(samples, options) if estimator.takes_instruments else None
    key = stream_key(spec["seed"], spec["name"], cell)

    def fit(row: int) -> Estimate:
        keywords = dict(options)
        if instruments is not None:
            keywords["instruments"] = instruments[row]
        if estimator.needs_rng:
            keywords.setdefault("rng", generator(key, int(samples["replication"][row])))
        return estimator(*(each[row] for each in data), **keywords)

    return fit


def fitter(spec: Mapping[str, Any], samples: Columns, cell: Cell) -> Fitter:
    if "file" in spec:
        return _own_estimator(spec, samples, cell)
    return _our_method(spec, samples, cell)
