"""The stable law as the noise of the `arch` package's models, such as GARCH, and a fit that suits it."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import deepcopy
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from stablefit.errors import FitWarning
from stablefit.estimators.law.mle_search import maximise_likelihood
from stablefit.estimators.likelihood import ALPHA, Likelihood
from stablefit.estimators.maximum_likelihood import inverse_information, local_maximum, search_box
from stablefit.fitting.times import require_time_order
from stablefit.laws.stable import fast
from stablefit.laws.stable.forms import shift
from stablefit.laws.stable.law import Stable
from stablefit.solvers.lad import solve_lad
from stablefit.util.arrays import Array

try:
    from arch.univariate.base import ARCHModelResult
    from arch.univariate.distribution import Distribution, Normal
    from arch.utility.array import ensure1d
except ImportError as error:
    raise ImportError("stablefit.arch needs the arch package: install stablefit[arch]") from error

__all__ = ["StableDistribution", "fit"]

_SCALE = math.sqrt(0.5)
_LEAST_ALPHA = 1.01
_STALLED = 1.0  # a gain in the log-likelihood that no finished search leaves
_ROUNDS, _STEPS = 40, 20  # a search starts afresh after so many steps, so many times at most
_SETTLED = 1e-4  # a round's gain in the log-likelihood
_SLOPE_STEP, _CURVE_STEP = 1e-5, 0.02  # of differences, in standard errors


def _log_densities(z: Array, alpha: float, beta: float) -> Array:
    """Of the standard S1 law. arch's standard errors step beyond the bounds, so a parabola goes on there."""
    if (over := alpha - min(max(alpha, _LEAST_ALPHA), 2.0)) != 0:
        edge, near, far = (_log_densities(z, round(alpha - over, 2) - k * over, beta) for k in range(3))
    elif (over := beta - min(max(beta, -1.0), 1.0)) != 0:
        edge, near, far = (_log_densities(z, alpha, round(beta - over) - k * over) for k in range(3))
    elif alpha < 2 and np.isfinite(z).all():
        return fast.log_density((z - shift(alpha, beta)).ravel(), alpha, beta)[0].reshape(z.shape)
    else:
        return Stable(alpha, beta, parameterization="S1").logpdf(z)
    return 3 * (edge - near) + far


def _gain(z: Array, alpha: float, beta: float, *, centred: bool) -> float:
    """How much better than this standard law another fits z. If z is `centred`, its mean stays at zero."""
    likelihood, start = Likelihood(z, np.ones((1, z.size)), s1=True), np.array([0.0, alpha, beta, 0.0])
    box = search_box(start, np.array([centred, False, False, False]))
    box[0, ALPHA] = _LEAST_ALPHA
    best = local_maximum(likelihood, start, box, steps=30, tolerance=1e-3)
    return best.value - likelihood.value(start)


class StableDistribution(Distribution):
    """Stable noise for a model of the `arch` package: y_t = mean_t + sigma_t z_t.

    z has the S1 form with alpha above 1, scale 1 / sqrt(2) and location 0. So its mean is zero, and at
    alpha = 2 it is arch's own standard normal noise. The parameters are `stable.alpha` and `stable.beta`.

    Parameters
    ----------
    seed : int, Generator or RandomState, optional
        The source of the draws in simulations.

    Notes
    -----
    Below alpha = 2 the noise has no variance. What arch calls the variance, sigma_t^2, is then only the
    square of a scale. Its forecast holds one step ahead. Further ahead arch reports its mean, which is
    infinite in truth: take quantiles of simulated paths instead.

    Fit the model with `stablefit.arch.fit`. arch's own `model.fit()` starts from the sample variance, and
    can stall far from the maximum. It then gets a warning, if the residuals show it. It also gets one for the
    standard errors of an alpha or a beta that ends on a bound.

    Examples
    --------
    >>> from arch.univariate import GARCH, ConstantMean
    >>> from stablefit.arch import StableDistribution, fit
    >>> model = ConstantMean(None, volatility=GARCH(), distribution=StableDistribution(seed=1))
    >>> y = model.simulate([0, 0.05, 0.03, 0.85, 1.8, 0], 3000)["data"]
    >>> result = fit(ConstantMean(y, volatility=GARCH(), distribution=StableDistribution()))
    >>> print(result.params["stable.alpha"].round(1))
    1.8
    """

    _watched: list[tuple[Array, Array, float, float]] | None = None  # a search's first and latest points

    def __init__(self, *, seed: Any = None) -> None:
        super().__init__(seed=seed)
        self._name = "Stable"
        self.num_params = 2

    def parameter_names(self) -> list[str]:
        """The names of alpha and beta, which differ from those of GARCH's own alpha and beta."""
        return ["stable.alpha", "stable.beta"]

    def bounds(self, resids: ArrayLike) -> list[tuple[float, float]]:
        """The ranges of alpha and beta."""
        return [(_LEAST_ALPHA, 2.0), (-1.0, 1.0)]

    def constraints(self) -> tuple[Array, Array]:
        """The same ranges, as A and b of A parameters >= b."""
        self._watched = []  # arch asks for them as a search begins
        return np.array([[1.0, 0], [-1, 0], [0, 1], [0, -1]]), np.array([_LEAST_ALPHA, -2, -1, -1])

    def __deepcopy__(self, memo: dict[int, Any]) -> StableDistribution:
        """arch copies its model when a search ends, which is our one chance to judge the end."""
        watched, self._watched = self._watched, None
        if watched and np.isfinite(watched[-1][0] / watched[-1][1]).all():
            resids, scales, alpha, beta = watched[-1]
            # A model can shift its standardised residuals if it has a mean, and a scale that does not vary.
            centred = np.ptp(scales) > 0 or np.array_equal(resids, watched[0][0])
            gain = _gain(resids / scales, alpha, beta, centred=centred)
            if gain > _STALLED:
                message = (
                    f"another stable law fits the standardised residuals better, by {gain:.1f} in the "
                    "log-likelihood. Unless the model has no free scale, arch's search has stalled: use "
                    "stablefit.arch.fit(model)"
                )
                warnings.warn(message, FitWarning, stacklevel=2)
        copy = object.__new__(type(self))
        copy.__dict__ = deepcopy(dict(vars(self)), memo)
        return copy

    def starting_values(self, std_resid: ArrayLike) -> Array:
        """Those that fit the residuals, but clear of the bounds."""
        z = np.asarray(std_resid, dtype=float)
        if not (np.isfinite(z).all() and np.ptp(z) > 0):
            return np.array([1.8, 0.0])
        return np.clip(maximise_likelihood(z, {}).params[:2], [1.2, -0.8], [1.95, 0.8])

    def loglikelihood(self, parameters: Any, resids: Any, sigma2: Any, individual: bool = False) -> Any:
        """The sum of log f(resids / sigma) - log(sigma), or its terms if `individual`."""
        alpha, beta = np.asarray(parameters, dtype=float).tolist()
        resids, scales = np.asarray(resids, dtype=float), np.sqrt(np.asarray(sigma2, dtype=float) / 2)
        if self._watched is not None:
            alpha, beta = min(max(alpha, _LEAST_ALPHA), 2.0), min(max(beta, -1.0), 1.0)
            self._watched[1:] = [(resids, scales, alpha, beta)]
        elif not (_LEAST_ALPHA <= alpha <= 2 and abs(beta) <= 1):
            warnings.warn(
                "stable.alpha or stable.beta lies on a bound, where arch's standard errors and intervals of "
                "these two mean nothing; stablefit.arch.fit(model) leaves them out",
                FitWarning,
                stacklevel=1,
            )
        with np.errstate(over="ignore"):  # arch's search takes wild steps
            terms = _log_densities(resids / scales, alpha, beta) - np.log(scales)
            return terms if individual else float(terms.sum())

    def law(self, parameters: Any) -> Stable:
        """The law of the noise z, with all the methods of `Stable`, such as `expected_shortfall`.

        Parameters
        ----------
        parameters : array_like
            alpha and beta: the last two of a fit's parameters.

        Returns
        -------
        Stable

        Examples
        --------
        >>> from stablefit.arch import StableDistribution
        >>> print(StableDistribution().law([2, 0]).expected_shortfall(0.025).round(4))
        -2.3378
        """
        alpha, beta = self._check_constraints(parameters)
        return Stable(alpha, beta, scale=_SCALE, parameterization="S1")

    def cdf(self, resids: ArrayLike, parameters: Any = None) -> Array:
        """P(z <= resids)."""
        return self.law(parameters).cdf(resids)

    def ppf(self, pits: ArrayLike, parameters: Any = None) -> Array:
        """The quantiles of z."""
        levels = np.asarray(pits, dtype=float)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise ValueError("pits must lie between 0 and 1")
        return self.law(parameters).ppf(levels)

    def simulate(self, parameters: Any) -> Callable[[int | tuple[int, ...]], Array]:
        """A function from a size to that many draws of z."""
        self._parameters = self._check_constraints(parameters)
        return self._simulator

    def _simulator(self, size: int | tuple[int, ...]) -> Array:
        return self.law(self._parameters).rvs(size, self.generator)

    def moment(self, n: int, parameters: Any = None) -> float:
        """E z^n. Below alpha = 2 there is none from n = 2 on, and asking for it is an error."""
        return self.partial_moment(n, math.inf, parameters)

    def partial_moment(self, n: int, z: float = 0.0, parameters: Any = None) -> float:
        """The integral of x^n f(x) up to z. Asking for one that is infinite is an error."""
        law = self.law(parameters)
        if n < 0:
            return math.nan
        if law.alpha == 2:
            return float(Normal().moment(n) if z == math.inf else Normal().partial_moment(n, z))
        if n == 0:
            return float(law.cdf(z))
        if n == 1 and z == math.inf:
            return 0.0
        if n > 1 and (law.beta < 1 or z == math.inf):
            raise ValueError(
                f"stable noise with alpha = {law.alpha:.4g} has no moment of order {n}. "
                "If arch needs it for a forecast, pass method='simulation', and use the paths' quantiles"
            )
        return float(law.expect(lambda x: x**n, ub=z))


class _Search:
    """arch's own likelihood of a model, climbed in units of the estimates' standard errors.

    arch's search works in the parameters' own units, in which heavy tails leave the likelihood nearly flat.
    """

    def __init__(self, model: Any) -> None:
        self.model, volatility = model, model.volatility
        self.mean, self.sizes = _robust_mean(model)
        self.resids, raw = model.resids(self.mean), model.resids(model.starting_values())
        self.arguments = np.zeros(raw.size), volatility.backcast(raw), volatility.variance_bounds(raw)
        # arch's bounds follow the sample variance, which one outlier can carry off.
        ranges = np.reshape([volatility.bounds(each) for each in (raw, self.clipped(3))], (2, -1, 2))
        own = np.c_[ranges[..., 0].min(axis=0), ranges[..., 1].max(axis=0)]
        self.lower, self.upper = np.array([*model.bounds(), *own, *model.distribution.bounds(raw)]).T
        (a, b), (c, d), size = model.constraints(), volatility.constraints(), self.lower.size
        rows = np.r_[scipy.linalg.block_diag(a, c, np.empty((0, 2))), np.eye(size), -np.eye(size)]
        ends = np.r_[b, d, self.lower, -self.upper]
        self.rows, self.ends = rows[np.isfinite(ends)], ends[np.isfinite(ends)]

    def terms(self, point: Array) -> Array:
        """Each observation's log-likelihood."""
        inside = np.minimum(np.maximum(point, self.lower), self.upper)
        return -self.model._loglikelihood(inside, *self.arguments, individual=True)

    def clipped(self, reach: float) -> Array:
        limit = reach * (np.median(np.abs(self.resids)) or np.abs(self.resids).mean())
        return np.clip(self.resids, -limit, limit)

    def start(self, reach: float) -> Array:
        """arch's own start for the volatility, from residuals that are cut off at `reach` typical sizes."""
        volatility, resids = self.model.volatility, self.clipped(reach)
        own = volatility.starting_values(resids)
        variances = volatility.compute_variance(own, self.resids, *self.arguments)
        return np.r_[
            self.mean, own, self.model.distribution.starting_values(self.resids / np.sqrt(variances))
        ]

    def scores(self, point: Array, terms: Array, errors: Array) -> Array:
        steps = _SLOPE_STEP * errors * np.where(point + _SLOPE_STEP * errors > self.upper, -1, 1)
        return np.array([self.terms(point + step) - terms for step in np.diag(steps)]) / steps[:, None]

    def climb(self, point: Array) -> Any:
        """The last round's result. Its `errors` are each parameter's, if the others were known."""
        point = np.clip(point, self.lower, self.upper)
        terms = self.terms(point)
        for _ in range(_ROUNDS):
            result = self._round(point, terms)
            found = self.terms(result.x)
            if not (gain := found.sum() - terms.sum()) > 0:
                result.x, result.fun = point, -terms.sum()
                break
            point, terms = result.x, found
            if gain < _SETTLED or (result.success and gain < 1):
                break
        return result

    def _round(self, point: Array, terms: Array) -> Any:
        """A few steps of SLSQP, in coordinates in which the scores at `point` are uncorrelated."""
        own = np.abs(point[self.mean.size : -2])
        sizes = np.r_[self.sizes, np.where(own > 1e-12 * own.max(initial=0), own, 0.01), 0.1, 0.1]
        scores = np.nan_to_num(self.scores(point, terms, sizes / 100))
        information = scores @ scores.T + np.diag(np.r_[self.sizes, np.maximum(own, 0.1), 0.3, 0.5] ** -2)
        errors = information.diagonal() ** -0.5
        values, vectors = np.linalg.eigh(information * errors * errors[:, None])
        axes = errors[:, None] * vectors / np.sqrt(np.maximum(values, 1e-8))
        rows, room = self.rows @ axes, self.rows @ point - self.ends
        lengths = np.linalg.norm(rows, axis=1)
        rows, room, last = rows / lengths[:, None], room / lengths, [terms]

        def loss(w: Array) -> float:
            last[0] = self.terms(point + axes @ w) if w.any() else terms
            return float(np.nan_to_num(-last[0].sum(), nan=1e100, posinf=1e100))

        def slope(w: Array) -> Array:
            """SLSQP asks for it where it last asked for the loss."""
            return -(self.scores(point + axes @ w, last[0], errors) if w.any() else scores).sum(axis=1) @ axes

        inside = {"type": "ineq", "fun": lambda w: rows @ w + room, "jac": lambda w: rows}
        options = {"maxiter": _STEPS, "ftol": _SETTLED / 10}
        result = scipy.optimize.minimize(
            loss, 0 * point, jac=slope, method="SLSQP", constraints=inside, options=options
        )
        found = point + axes @ result.x
        for bound in (self.lower, self.upper):
            found = np.where(np.abs(found - bound) < 1e-6 * errors, bound, found)
        result.x, result.errors = np.clip(found, self.lower, self.upper), errors
        return result

    def free(self, point: Array, errors: Array) -> Array:
        """A mask of the parameters that are clear of their bounds, and have an effect."""
        free = np.minimum(point - self.lower, self.upper - point) > _CURVE_STEP * errors
        free[-1] &= point[-2] < 2
        return free

    def covariance(self, point: Array, errors: Array, robust: bool) -> Array:
        """NaN for a parameter on a bound. The others take it as known."""
        free, terms = self.free(point, errors), self.terms(point)
        steps, places = np.diag(_CURVE_STEP * errors), np.flatnonzero(free)
        scores, curvature = np.zeros((point.size, terms.size)), np.zeros((point.size, point.size))
        for i in places:
            up, down = self.terms(point + steps[i]) - terms, self.terms(point - steps[i]) - terms
            scores[i], curvature[i, i] = (up - down) / 2, -(up + down).sum()
            for j in places[places < i]:
                both = sum(
                    (self.terms(point + side * (steps[i] + steps[j])) - terms).sum() for side in (1, -1)
                )
                curvature[i, j] = curvature[j, i] = -(both + curvature[i, i] + curvature[j, j]) / 2
        cov = inverse_information(curvature, free)
        if robust:
            shares = cov[:, free] @ scores[free]
            cov = shares @ shares.T
        return cov * steps.diagonal() * steps.diagonal()[:, None]


def _robust_mean(model: Any) -> tuple[Array, Array]:
    """The mean's parameters by LAD, and for each a change that moves the residuals by their typical size."""
    mean = np.asarray(model.starting_values(), dtype=float)
    resids, steps = model.resids(mean), 1e-3 * np.maximum(np.abs(mean), 1)
    rows = np.array([resids - model.resids(mean + step) for step in np.diag(steps)]).reshape(-1, resids.size)
    rows /= steps[:, None]
    if (moves := rows.any(axis=1)).any():
        with suppress(ValueError):
            better = mean.copy()
            better[moves] += solve_lad(rows[moves], resids).coefficients
            mean = min(mean, better, key=lambda each: np.abs(model.resids(each)).sum())
    spread = np.abs(model.resids(mean))
    return mean, (np.median(spread) or spread.mean()) / np.where(moves, np.abs(rows).mean(axis=1), 1)


def _doubts(result: Any) -> Iterator[str]:
    used = slice(result.fit_start, result.fit_stop)
    variances, resids = np.asarray(result.conditional_volatility)[used] ** 2, np.asarray(result.resid)[used]
    moves = np.diff(variances) / variances[1:]
    if result.convergence_flag:
        yield "the search did not converge; try a simpler model"
    if result.params["stable.alpha"] == _LEAST_ALPHA:
        yield f"stable.alpha is at its floor of {_LEAST_ALPHA}: the data may have no mean, as this noise has"
    if moves.any() and variances.min() < 1.01e-8 * resids.var():
        yield "the variance is held at arch's floor, 1e-8 of the sample's; look for wild values in the data"
    if result.model.volatility.num_params > 1 and min(moves.max(), -moves.min()) < 1e-9:
        yield "the scale does not follow the data, so its parameters mean nothing; use ConstantVariance"
    elif result.std_err.isna().all():
        yield "the likelihood is flat in some direction, so there are no standard errors; try a simpler model"


def fit(
    model: Any, *, cov_type: str = "robust", first_obs: Any = None, last_obs: Any = None, disp: Any = "off"
) -> Any:
    """Fit a model of the `arch` package that has stable noise, in place of `model.fit()`.

    It maximises the same likelihood. But it starts from LAD and from residuals whose outliers are cut back,
    measures its steps in standard errors, and restarts until that gains nothing.

    Parameters
    ----------
    model : arch.univariate.base.ARCHModel
        Any mean and any volatility, with a `StableDistribution`.
    cov_type : {"robust", "classic"}
        As in arch: the sandwich estimate of the covariance, or the inverse of the information.
    first_obs, last_obs : int or date, optional
        As in arch: the first observation of the fit, and the one after its last.
    disp : optional
        It is accepted as in arch, but nothing is printed.

    Returns
    -------
    arch.univariate.base.ARCHModelResult
        An estimate on a bound has NaN for its standard error and interval, and the others' take it as known.
        At alpha = 2 so has beta, which has no effect there.

    Examples
    --------
    >>> from arch.univariate import ConstantMean
    >>> from stablefit.arch import StableDistribution, fit
    >>> y = ConstantMean(distribution=StableDistribution(seed=1)).simulate([0, 1, 1.3, 0], 5000)["data"]
    >>> fit(ConstantMean(y, distribution=StableDistribution())).params.round(1)["stable.alpha"].item()
    1.3
    """
    if not isinstance(getattr(model, "distribution", None), StableDistribution) or not hasattr(model, "fix"):
        raise TypeError("fit needs a model of the arch package whose distribution is a StableDistribution")
    if cov_type not in ("robust", "classic"):
        raise ValueError(f"cov_type must be 'robust' or 'classic', not {cov_type!r}")
    if model.y is None:
        raise ValueError("the model has no data to fit")
    require_time_order(model.y, "y")
    model, sample = deepcopy(model), {"first_obs": first_obs, "last_obs": last_obs}
    if model.rescale:  # arch chooses the scale as its own search begins
        with warnings.catch_warnings(action="ignore", category=FitWarning):
            model.fit(disp="off", show_warning=False, options={"maxiter": 0}, **sample)
    model._adjust_sample(first_obs, last_obs)
    resids, count = model.resids(model.starting_values()), model.num_params + model.volatility.num_params + 2
    if resids.size < 5 * count or not np.ptp(resids) > 0:
        raise ValueError(f"the model's {count} parameters need at least {5 * count} observations that vary")
    with np.errstate(all="ignore"):
        search = _Search(model)
        best = search.climb(search.start(3))
        if not (best.success and search.free(best.x, best.errors).all()):
            starts = [search.start(10), search.start(math.inf)]
            if best.x[-2] == 2:  # there the slope in alpha depends on beta, which the search cannot see
                starts += [np.r_[best.x[:-2], 1.99, beta] for beta in (-0.9, 0.9)]
            best = min(
                best, *map(search.climb, starts), key=lambda each: each.fun + _SETTLED * (not each.success)
            )
        best.x[-1] *= best.x[-2] < 2
        cov = search.covariance(best.x, best.errors, cov_type == "robust")
    fixed = model.fix(best.x, **sample)
    (used,) = np.nonzero(np.isfinite(np.asarray(fixed.resid)))
    result = ARCHModelResult(
        best.x,
        cov,
        model._r2(best.x[: model.num_params]),
        np.asarray(fixed.resid),
        np.asarray(fixed.conditional_volatility),
        cov_type,
        ensure1d(model.y, "y", series=True),
        list(fixed.params.index),
        fixed.loglikelihood,
        hasattr(fixed.resid, "index"),
        best,
        int(used[0]),
        int(used[-1]) + 1,
        fixed.model,
    )
    for message in _doubts(result):
        warnings.warn(message, FitWarning, stacklevel=2)
    return result
