"""The one path of a fit: check, estimate, assess, intervals.

The public functions, the command and a study's jobs all take it. It works on arrays, and loads no pandas.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import groupby, repeat
from typing import Any

import numpy as np
import scipy

from stablefit.errors import Keyword, Message
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag
from stablefit.estimators.method import Method
from stablefit.inference.covariance import with_covariance
from stablefit.inference.intervals import check_error_rate, normal_intervals, profile_interval, range_of
from stablefit.models.model import Model
from stablefit.util.arrays import Array

_BOUNDARY_FLAGS = {Flag.NEAR_BOUNDARY, Flag.ALPHA_AT_TWO, Flag.BETA_AT_LIMIT}
_ON_THE_CIRCLE = 1 - 1e-8  # the size of an inverse root


def fit_models(method: Method[Any], models: Sequence[Model], *, check: bool = True) -> list[Estimate]:
    """Fit models that differ only in their data's values. If one fit fails, all do.

    Data that were drawn from one of our own models need no `check`.
    """
    if check:
        for model in models:
            method.check(model)
    estimates = method.estimate_batch(models)
    if method.model == "autoregression":
        estimates = _with_unit_roots(models, estimates)
    return list(map(with_covariance, repeat(method), models, estimates))


def fit_model(method: Method[Any], model: Model) -> Estimate:
    return fit_models(method, [model])[0]


def _with_unit_roots(models: Sequence[Any], estimates: list[Estimate]) -> list[Estimate]:
    """Flag the autoregressions with more roots on or inside the unit circle than their method allows for."""
    for order, run in groupby(range(len(models)), lambda i: models[i].order):
        places = list(run)
        first, lags = int(models[places[0]].intercept), [lag - 1 for lag in models[places[0]].lags]
        phi = np.array([estimates[i].params[first : first + len(lags)] for i in places])
        # While the sizes of phi add up to less than 1, every root lies outside.
        sizes = np.abs(phi).sum(axis=1)
        (suspects,) = np.nonzero((sizes > _ON_THE_CIRCLE) & (sizes < math.inf))
        if not suspects.size:
            continue
        companions = np.tile(np.eye(order, k=-1), (suspects.size, 1, 1))
        companions[:, 0, lags] = phi[suspects]
        inside = (np.abs(np.linalg.eigvals(companions)) > _ON_THE_CIRCLE).sum(axis=1)
        for i, count in zip((places[0] + suspects).tolist(), inside.tolist(), strict=True):
            allowed = getattr(estimates[i], "noncausal_order", 0)
            if count > allowed and Flag.UNIT_ROOT not in estimates[i].flags:
                estimates[i] = estimates[i].flagged((Flag.UNIT_ROOT,))
    return estimates


class Intervals:
    """Which interval each parameter of an estimate gets, and the likelihood-ratio test behind some of them.

    The first of these that applies is taken:

    1. The likelihood ratio's: for every parameter if it is asked for, and by default for the alpha and beta
       of an MLE that lies near their boundary.
    2. The method's own, such as a bootstrap's.
    3. Wald's: so many standard errors on each side, by Student's law if the estimate has a finite `df`.
    """

    def __init__(self, method: Method[Any], model: Model, estimate: Estimate) -> None:
        self.method, self.model, self.estimate = method, model, estimate
        self.known: dict[tuple[float, str | None], Array] = {}  # by error rate and kind

    def profiled(self, kind: str | None) -> list[str]:
        """The parameters whose intervals come from the likelihood ratio."""
        method, estimate = self.method, self.estimate
        if kind == "likelihood_ratio":
            self.require_ratio()
            return estimate.free
        if kind not in (None, "wald"):
            raise ValueError(f"method must be 'wald' or 'likelihood_ratio', not {kind!r}")
        if kind or _BOUNDARY_FLAGS.isdisjoint(estimate.flags) or method.cov_type != "nonrobust":
            return []
        if math.isnan(estimate.llf) or not (estimate.converged and method.has_likelihood_ratio(estimate)):
            return []
        return [name for name in estimate.free if name.removeprefix("noise.") in ("alpha", "beta")]

    def ends(self, alpha: float = 0.05, kind: str | None = None, **options: Any) -> Array:
        """A row for each parameter, cut to its range. `options` are for the method's own intervals."""
        check_error_rate(alpha)
        estimate, profiled = self.estimate, self.profiled(kind)
        if not options and (alpha, kind) in self.known:
            return self.known[alpha, kind].copy()
        ends = estimate.own_intervals(alpha, **options)
        if ends is None:
            errors = np.sqrt(estimate.cov.diagonal())
            ends = normal_intervals(estimate.corrected, errors, alpha, estimate.each_df)
        for name in profiled:
            ends[estimate.names.index(name)] = self._profile(name, alpha)
        for name, (lower, upper) in estimate.ranges().items():
            if self.model.noise_prefix + name in estimate.names:
                row = estimate.names.index(self.model.noise_prefix + name)
                ends[row] = np.minimum(np.maximum(ends[row], lower), upper)
        if not options:
            self.known[alpha, kind] = ends.copy()
        return ends

    def _profile(self, name: str, alpha: float) -> tuple[float, float]:
        estimate, place = self.estimate, self.estimate.names.index(name)
        return profile_interval(
            lambda value: self.method.likelihood_ratio(self.model, estimate, {name: value}),
            self._critical_ratio(name, alpha),
            estimate.corrected[place],
            math.sqrt(estimate.cov[place, place]),
            range_of(name, estimate, self.model),
            self.model.y.size,
        )

    @cached_property
    def _irregular(self) -> list[str]:
        return self.method.irregular(self.model, self.estimate)

    @cached_property
    def _simulated_ratios(self) -> dict[str, Array]:
        ratios = self.method.simulated_ratios(self.model, self.estimate, [[name] for name in self._irregular])
        return dict(zip(self._irregular, np.sort(ratios, axis=0).T, strict=True))

    def _critical_ratio(self, name: str, alpha: float) -> float:
        if name not in self._irregular:
            return float(scipy.special.chdtri(1, alpha))
        ratios = self._simulated_ratios[name]
        if not (rank := math.floor(alpha * (ratios.size + 1) + 1e-9)):
            needed = Keyword("resamples", math.ceil(1 / alpha))
            raise ValueError(Message(f"at alpha={alpha:g} the ratio of {name} needs ", needed))
        return float(ratios[-rank])

    def require_ratio(self) -> None:
        method = self.method
        if not method.has_likelihood_ratio(self.estimate):
            raise ValueError(f"this fit by {method.name!r} is no maximum of a likelihood, so it has no ratio")
        if method.cov_type != "nonrobust":
            why = "a likelihood ratio needs the model to hold, which "
            given = Keyword("cov_type", method.cov_type)
            raise ValueError(Message(why, given, " doubts; use wald_test, or Wald's intervals"))

    def ratio_test(self, values: Mapping[str, float]) -> tuple[float, float]:
        """The likelihood ratio of these values of some free parameters, and its p-value."""
        method, model, estimate = self.method, self.model, self.estimate
        if not values or not set(values) <= set(estimate.free):
            raise ValueError(f"give values for one or more of {', '.join(estimate.free)}")
        if not math.isnan(estimate.llf):
            for name, value in values.items():
                lower, upper, _ = range_of(name, estimate, model)
                if not (lower <= value <= upper and math.isfinite(value)) or value == lower == 0:
                    raise ValueError(f"{name} must lie between {lower:g} and {upper:g}, not at {value:g}")
        statistic = float(method.likelihood_ratio(model, estimate, values))
        if values.keys().isdisjoint(self._irregular) or statistic == math.inf:
            return statistic, float(scipy.special.chdtrc(len(values), max(statistic, 0.0)))
        ratios = method.simulated_ratios(model, method.refit(model, estimate, values), [list(values)])
        return statistic, (1 + int(np.count_nonzero(ratios >= statistic))) / (1 + ratios.size)
