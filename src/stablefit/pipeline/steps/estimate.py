"""The estimate step: one estimator on one chunk of samples.

Each replication gets a row: `cell`, `replication`, `estimator`, `failure` (empty, or why the fit
failed), `flags`, `seconds`, then each parameter, its `se.<parameter>`, and the method's own statistics.
The fits of a batch share its seconds equally.
"""

import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from time import perf_counter
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.estimators.estimate import Estimate
from stablefit.pipeline.config.cells import truth
from stablefit.pipeline.steps.fitters import Fitter, fitter
from stablefit.pipeline.steps.own_estimator import STATISTICAL_FAILURES
from stablefit.pipeline.steps.parquet import Columns, read_groups, write_groups
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike


def _inference(estimate: Estimate, true: Mapping[str, float]) -> dict[str, float]:
    """The method's own 95% intervals, and its own test of the true values, where it has them."""
    numbers: dict[str, float] = {}
    intervals = estimate.own_intervals(0.05)
    if intervals is None and math.isfinite(estimate.df):
        from scipy.special import stdtrit

        reach = stdtrit(estimate.df, 0.975) * np.sqrt(estimate.cov.diagonal())
        intervals = np.column_stack([estimate.params - reach, estimate.params + reach])
    if intervals is not None:
        for name, (lower, upper) in zip(estimate.names, intervals, strict=True):
            numbers |= {f"lower.{name}": lower, f"upper.{name}": upper}
    return numbers | estimate.own_tests(true)


class _Outcomes:
    """The fits of one cell. The loop over them only notes results; columns are made at the end."""

    def __init__(self, count: int) -> None:
        self.failures, self.flags = [""] * count, [""] * count
        self.columns: defaultdict[str, Array] = defaultdict(lambda: np.full(count, math.nan))
        self._fits: dict[tuple[str, ...], list[tuple[int, Array, Array]]] = defaultdict(list)

    def attempt(self, rows: Sequence[int], fitter: Fitter, true: Mapping[str, float] | None) -> None:
        """A statistical failure costs its own replication only: a batch that fails is fitted row by row."""
        started = perf_counter()
        try:
            estimates = fitter.fit(rows)
            covs = [estimate.cov for estimate in estimates]  # a method may compute these only now
            seconds = (perf_counter() - started) / len(rows)
            inferences = [{} if true is None else _inference(estimate, true) for estimate in estimates]
        except ConfigError:
            raise
        except STATISTICAL_FAILURES as error:
            if len(rows) > 1:
                for row in rows:
                    self.attempt([row], fitter, true)
                return
            self.failures[rows[0]] = f"{type(error).__name__}: {error}"
            self.columns["seconds"][rows[0]] = perf_counter() - started
            return
        for row, estimate, cov, numbers in zip(rows, estimates, covs, inferences, strict=True):
            self._fits[estimate.names].append((row, estimate.params, cov))
            self._note(row, estimate, {"seconds": seconds} | numbers)

    def _note(self, row: int, estimate: Estimate, numbers: dict[str, float]) -> None:
        for name, number in (numbers | estimate.statistics()).items():
            self.columns[name][row] = number
        if not math.isnan(estimate.llf):
            self.columns["llf"][row] = estimate.llf
        if not estimate.converged:
            self.failures[row] = "not converged"
        if estimate.flags:
            self.flags[row] = " ".join(flag.name.lower() for flag in estimate.flags)

    def table(self) -> Columns:
        estimates: dict[str, Array] = defaultdict(self.columns.default_factory)
        for names, fits in self._fits.items():
            rows, params, covs = map(np.array, zip(*fits, strict=True))
            numbers = np.hstack([params, np.sqrt(covs.diagonal(axis1=1, axis2=2))]).T
            for name, column in zip([*names, *(f"se.{name}" for name in names)], numbers, strict=True):
                estimates[name][rows] = column
            for row in rows[~np.isfinite(params).all(axis=1)]:
                self.failures[row] = "not finite"
        return (
            {"failure": self.failures, "flags": self.flags, "seconds": self.columns["seconds"]}
            | estimates
            | self.columns
        )


def _estimate_group(spec: Mapping[str, Any], samples: Columns, first: bool) -> Columns:
    cell, count = json.loads(samples["cell"][0]), len(samples["cell"])
    fit = fitter(spec, samples, cell)
    true = truth(spec["design"], cell) if spec.get("inference") else None
    outcomes = _Outcomes(count)
    with np.errstate(all="ignore"):
        if first:
            _Outcomes(1).attempt([0], fit, None)  # so that `seconds` leaves out compiling and loading
        for row in range(0, count, fit.batch):
            outcomes.attempt(range(count)[row : row + fit.batch], fit, true)
        labels = {
            "cell": samples["cell"],
            "replication": samples["replication"],
            "estimator": [spec["name"]] * count,
        }
        return labels | outcomes.table()


def estimate(spec: Mapping[str, Any], samples: PathLike, path: PathLike) -> None:
    groups = [_estimate_group(spec, group, not i) for i, group in enumerate(read_groups([samples]))]
    names = dict.fromkeys(name for group in groups for name in group)  # cells may differ in their parameters
    write_groups(path, ({n: g.get(n, np.full(len(g["cell"]), math.nan)) for n in names} for g in groups))
