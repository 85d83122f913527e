"""Maximum empirical likelihood for an estimating equation (Kunitomo and Owada 2005, Section 3.2)."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stablefit.errors import Message, marked
from stablefit.estimators.empirical.fit import (
    EmpiricalEstimate,
    family_start,
    fit_in_s1_form,
    fit_restrictions,
)
from stablefit.estimators.empirical.restrictions import Restrictions
from stablefit.estimators.empirical.setup import (
    alpha_max_option,
    choose_frequencies,
    family_option,
    find_family,
    frequencies_option,
    is_stable,
)
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import INTERVAL_FLAGS, Flag
from stablefit.estimators.forms import InEitherForm
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.options import Columns, Function, NamedValues, Numbers, option
from stablefit.estimators.regression.method import RegressionMethod
from stablefit.laws.levy import Family
from stablefit.models.regression import Regression
from stablefit.solvers.lad import solve_lad
from stablefit.util.arrays import Array

# Each instrument repeats every restriction, and those at high frequencies add only noise to the slopes.
_FEW_FREQUENCIES = (0.3, 1.1)
_FAR = 5.0  # spreads from zero. Beside such a regressor the constant is a coefficient, and not the location.
_MOST_RESTRICTIONS = 500
_WEAK_BELOW = 37.0  # in the first stage's F, for a bias under 5% (Montiel Olea and Pflueger 2013)
_FUNCTION_STEP = 1e-6  # relative, for a nonlinear function's derivatives
_NONLINEAR_STEPS, _HALVINGS = 12, 30


def estimating_functions(u: Array, h: Array, t: Array, phi: Array) -> Array:
    """Equation 3.10: h (exp(i t u) - phi(t)) in real and imaginary parts, a column for each observation.

    u = y - f(X, b) are the residuals, h has a row for each instrument, and phi is the noise's characteristic
    function at t.
    """
    difference = np.exp(1j * np.outer(t, u)) - phi[:, None]
    return np.vstack([instrument * part for instrument in h for part in (difference.real, difference.imag)])


@dataclass(frozen=True, kw_only=True)
class EmpiricalLikelihood(InEitherForm[Regression], RegressionMethod):
    """The parameters whose `estimating_functions` have the highest empirical likelihood, as for a law.

    The model is y = f(X, b) + u, and the constant is the location of the noise u. The noise must be
    independent of the instruments, which by default are the regressors. If a regressor is correlated with the
    noise, pass other `instruments`. The fit then reports their `first_stage_f`, and warns if they are weak.
    For a nonlinear f, pass `function`.

    Each instrument makes two restrictions for each frequency, and the method takes at most 500.
    """

    name = "mel"
    title = "maximum empirical likelihood"
    reference = "Kunitomo and Owada (2005)"
    theory = Theory(
        standard_errors="the formula of Theorem 2.1, which the paper proves for a law only",
        centre=LOCATION,
        largest_cluster=0.25,
    )
    milliseconds = 10

    instruments: Any = option(
        "regressors", Columns("regressors", "constant"), "variables that are independent of the noise"
    )
    family: str | Family = family_option()
    fixed: Mapping[str, float] | None = option(None, NamedValues(), "parameters to hold at given values")
    frequencies: Sequence[float] | str | None = frequencies_option()
    function: Callable[[Array, Array], Array] | None = option(
        None, Function(), "f(X, b), in place of X b; the entries of b are named theta1, theta2 and so on"
    )
    start: Sequence[float] | None = option(None, Numbers(), "starting values of b, for a function")
    alpha_max: float = alpha_max_option()

    def predict(self, model: Regression, params: Mapping[str, float], X: Array) -> Array:
        if self.function is None or self.start is None:
            return super().predict(model, params, X)
        b = np.array([params[f"theta{j + 1}"] for j in range(len(self.start))])
        return self.function(X, b) + (params["const"] if model.intercept else 0.0)

    def notes(self) -> list[str]:
        return super().notes() if self.family == "stable" else []

    def exogenous(self, model: Regression) -> dict[str, Array]:
        if isinstance(self.instruments, str):
            return super().exogenous(model) if self.instruments == "regressors" else {}
        return {
            f"instrument {j + 1}": column for j, column in enumerate(self.instruments.T) if np.ptp(column)
        }

    def _instruments(self, model: Regression, slopes: Array) -> Array:
        if not isinstance(self.instruments, str):
            return instrument_rows(self.instruments, model.intercept)
        if self.instruments == "constant":
            return instrument_rows(model.X[:, :0], True)
        # A nonlinear model's regressors are its derivatives.
        return instrument_rows(slopes.T if self.function else model.X, model.intercept)

    def likelihood_ratio(
        self, model: Regression, estimate: EmpiricalEstimate, values: Mapping[str, float]
    ) -> float:
        return estimate.profile(values)

    def has_likelihood_ratio(self, estimate: EmpiricalEstimate) -> bool:
        return True

    def influence(self, model: Regression, estimate: EmpiricalEstimate) -> Array | None:
        return None if Flag.OUTSIDE_HULL in estimate.flags else estimate.profile.influence(estimate.cov)

    def estimate(self, model: Regression) -> Estimate:
        family, fixed = find_family(self.family, self.alpha_max), self.fixed or {}
        if family.location is None and model.intercept:
            raise ValueError("a regression with an intercept needs a family with a location")
        if (self.function is None) != (self.start is None):
            raise ValueError("function and start go together: a nonlinear fit needs both")
        start, names = np.zeros(len(model.columns)), model.columns
        if self.start is not None:
            start, names = np.array(self.start), tuple(f"theta{j + 1}" for j in range(len(self.start)))
        equation = Equation(model.y, model.X, start, self.function)
        b = np.array([fixed.get(name, value) for name, value in zip(names, start, strict=True)])
        given = None if isinstance(self.instruments, str) else instrument_rows(self.instruments, True)
        free = np.array([name not in fixed for name in names], dtype=bool)
        b = _starting_coefficients(equation, b, given, free)

        u, slopes = equation(b)
        h, frequencies = self._instruments(model, slopes), self.frequencies
        if frequencies is None and is_stable(family) and len(h) > 1:
            frequencies = _FEW_FREQUENCIES
        t, scale = choose_frequencies(frequencies, u, family)
        if (count := 2 * t.size * len(h)) > _MOST_RESTRICTIONS:
            raise ValueError(
                Message(
                    f"{len(h)} instruments, counting each category's dummy, at {t.size} frequencies make "
                    f"{count} restrictions. Empirical likelihood takes at most {_MOST_RESTRICTIONS}, as its "
                    "time grows with their square; pass ",
                    marked("`method='mle'` or `method='lad'`"),
                )
            )
        restrictions = Restrictions(family, t, h, equation, b.size)
        noise, places = family_start(restrictions, u), {name: j for j, name in enumerate(names)}
        units = scale / (np.abs(slopes).mean(axis=1) + 1e-300)
        centres = slopes.mean(axis=1)
        spreads = np.abs(slopes - centres[:, None]).mean(axis=1)
        if family.location:
            location = list(family.domain).index(family.location)
            const = noise[location]
            if model.intercept and not (np.abs(centres) > _FAR * spreads).any():
                places = {"const": b.size + location} | places
            else:
                noise[location] = 0.0
        if model.intercept and "const" not in places:
            units = np.where(spreads > 0, scale / (spreads + 1e-300), units)
            places = {"const": b.size} | places
            b, units = np.append(b, const), np.append(units, scale + np.abs(centres) @ units)
            restrictions = Restrictions(family, t, h, WithConstant(equation), b.size)
        shape = [name for name in family.domain if name != family.location]
        places |= {f"noise.{name}": restrictions.place(name) for name in shape}
        theta = np.append(b, noise)
        fit = fit_in_s1_form if self.parameterization == "S1" else fit_restrictions
        found = fit(restrictions, theta, units, places, fixed, np.zeros(theta.size))
        strength = math.nan if given is None else first_stage_f(slopes[free], h, "const" in found.free)
        flags = found.flags
        if strength < _WEAK_BELOW:  # the other doubts about the intervals follow from this one
            flags = (Flag.WEAK_INSTRUMENTS, *(flag for flag in flags if flag not in INTERVAL_FLAGS))
        return replace(found, flags=flags, function=self.function, first_stage_f=strength)


@dataclass(frozen=True)
class Equation:
    """Called with b, it gives u = y - f(X, b) and du / db. Without a `function`, f is X b."""

    y: Array
    X: Array
    start: Array
    function: Callable[[Array, Array], Array] | None = None

    def __post_init__(self) -> None:
        if self.function:
            values = self.function(self.X, self.start)
            if np.shape(values) != self.y.shape or not np.isfinite(values).all():
                raise ValueError("function(X, start) must give one finite number for each row")

    def __call__(self, b: Array) -> tuple[Array, Array]:
        f, X = self.function, self.X
        if f is None:
            return self.y - X @ b, -X.T
        steps = np.diag(_FUNCTION_STEP * (np.maximum(np.abs(b), np.abs(self.start)) + (self.start == 0)))
        slopes = [(f(X, b - step) - f(X, b + step)) / (2 * step.sum()) for step in steps]
        return self.y - f(X, b), np.array(slopes)


@dataclass(frozen=True)
class WithConstant:
    """The same, with the constant as a last coefficient.

    Then u stays near zero whatever the regressors' origin, and exp(i t u) does not spin as b moves.
    """

    equation: Equation

    def __call__(self, coefficients: Array) -> tuple[Array, Array]:
        u, slopes = self.equation(coefficients[:-1])
        return u - coefficients[-1], np.vstack([slopes, np.full(u.size, -1.0)])


def instrument_rows(columns: Array, constant: bool) -> Array:
    """Orthogonal rows of mean square 1 that span these instruments, and the constant if it is one."""
    if constant:
        columns = np.c_[np.ones(len(columns)), columns - columns.mean(axis=0)]
    vectors, sizes, _ = np.linalg.svd(columns / (np.abs(columns).max(axis=0) + 1e-300), full_matrices=False)
    return vectors[:, sizes > 1e-10 * sizes.max(initial=0)].T * np.sqrt(len(columns))


def first_stage_f(regressors: Array, h: Array, constant: bool) -> float:
    """How well the instruments h predict the regressors: the statistic of Cragg and Donald (1993).

    With one regressor that is no instrument itself, it is the F statistic of the other instruments in that
    regressor's regression on them all. With several, it is that of their worst predicted combination. It is
    NaN if there are none.
    """
    n, own = h.shape[1], instrument_rows(regressors.T, constant)
    if len(own) > len(h):
        return 0.0
    squares = np.linalg.svd(own @ h.T / n, compute_uv=False) ** 2  # of the canonical correlations
    included = int(np.count_nonzero(squares > 1 - 1e-10))
    if included == len(own):
        return math.nan
    return float(squares[-1] / (1 - squares[-1]) * (n - len(h)) / (len(h) - included))


def _spread(u: Array) -> float:
    return float(np.median(np.abs(u - np.median(u))))


def _starting_coefficients(equation: Equation, b: Array, h: Array | None, free: Array) -> Array:
    """A consistent start for the `free` entries of b. `h` holds the instruments, if any were given.

    The estimating functions are sines and cosines of the residuals, so the likelihood has many peaks. The
    start must lie near the true one: it is LAD on the regressors' projections on the instruments (Amemiya
    1982), iterated if the function is not linear.
    """
    if not free.any():
        return b
    for _ in range(_NONLINEAR_STEPS if equation.function else 1):
        u, slopes = equation(b)
        rows, ones = -slopes[free], [np.ones(u.size)]
        if h is not None and len(h) > len(rows):
            rows = rows @ h.T @ h / u.size
        if np.linalg.matrix_rank(np.r_[rows / np.abs(rows).max(axis=1, keepdims=True), ones]) > len(rows):
            rows = np.r_[rows, ones]
        move = np.zeros(b.size)
        move[free] = solve_lad(rows, u).coefficients[: free.sum()]
        if equation.function:  # a nonlinear step must not ruin the fit
            for _ in range(_HALVINGS):
                if _spread(equation(b + move)[0]) < 1.5 * _spread(u):
                    break
                move /= 2
        b = b + move
    return b
