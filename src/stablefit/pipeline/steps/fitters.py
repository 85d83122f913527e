"""An estimator, ours or a user's, as a function of some rows of a cell's samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.method import Method, declared_in
from stablefit.models.model import Model
from stablefit.pipeline.config.cells import ARRAYS, GENERATOR, Cell, lag_coefficients, options_for
from stablefit.pipeline.steps.own_estimator import OwnEstimator
from stablefit.pipeline.steps.parquet import Columns
from stablefit.pipeline.steps.seeds import generator, stream_key
from stablefit.util.arrays import Array

_BATCH_VALUES = 50_000  # a batch has about so many numbers, which stay in the processor's cache


class Fitter(NamedTuple):
    fit: Callable[[Sequence[int]], list[Estimate]]
    batch: int = 1  # how many rows it is best given at once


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

    def model_of(estimator: Method[Any], row: int) -> Model:
        arrays = [each[row] for each in data]
        if unchecked and not all(np.isfinite(array).all() for array in arrays):
            raise ValueError("the sample has values that are not finite")
        model = estimator.model_of(*arrays)
        if unchecked:
            estimator.check(model)
        return model

    def fit(rows: Sequence[int]) -> list[Estimate]:
        changes: dict[str, Any] = {} if instruments is None else {"instruments": instruments[rows[0]]}
        estimator = replace(method, **changes) if changes else method
        models = [model_of(estimator, row) for row in rows]
        estimates = estimator.estimate_batch(models)
        if estimator.cov_type == "nonrobust":
            return estimates
        from stablefit.inference.covariance import with_covariance

        return [with_covariance(estimator, *pair) for pair in zip(models, estimates, strict=True)]

    if method.shares_work and instruments is None:
        return Fitter(fit, 1 + _BATCH_VALUES // sum(each[0].size for each in data))
    return Fitter(fit)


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

    return Fitter(lambda rows: [fit(row) for row in rows])


def fitter(spec: Mapping[str, Any], samples: Columns, cell: Cell) -> Fitter:
    if "file" in spec:
        return _own_estimator(spec, samples, cell)
    return _our_method(spec, samples, cell)
