"""The autoregression x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + b'w_t + noise, causal or not."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Self

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.laws.autoregression import Factors, inverse_roots
from stablefit.laws.stable.law import Stable
from stablefit.models.design import require_full_rank, rounding_of, standard_design, typical_size
from stablefit.models.model import Model, Params, require_variation
from stablefit.models.names import NOISE_NAMES, slope_names, with_constant
from stablefit.solvers.least_squares import least_squares
from stablefit.util.arrays import Array, Integers

_STEP = 1e-6  # in phi, for the derivative of the noncausal term
_MOST_GROWTH = 1e8  # of an explosive series; beyond it, rounding swamps the noise


@cache
def _lag_names(lags: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(f"phi{lag}" for lag in lags)


class Autoregression(Model):
    """A regression of x_t on its own lags and on the row w_t of `exog`, for t = p + 1, ..., n.

    A subset model keeps only some `lags`. `columns` are the names of exog's columns.
    """

    def __init__(
        self,
        x: Array,
        order: int,
        intercept: bool = True,
        lags: Sequence[int] | None = None,
        exog: Array | None = None,
        columns: tuple[str, ...] = (),
        parameterization: str = "S0",
    ) -> None:
        self.x, self.order, self.intercept, self.parameterization = x, order, intercept, parameterization
        self.lags = tuple(range(1, order + 1)) if lags is None else tuple(sorted(lags))
        if self.lags and self.lags[-1] > order:
            why = f" must list different lags between 1 and the order, {order}, not {lags!r}"
            raise ValueError(Message(Keyword("lags"), why))
        self.y = x[order:]
        self.exog = np.empty((x.size, 0)) if exog is None else exog
        self.columns = columns or slope_names(self.exog.shape[1])
        self.lag_names = _lag_names(self.lags)
        self.coefficient_names = with_constant(self.lag_names + self.columns, intercept)
        self.bic_by_order: dict[int, float] = {}  # if the order was chosen
        self.order_criterion = ""  # that BIC, in words
        self._rows: Array | None = None

    @property
    def rows(self) -> Array:
        if self._rows is None:
            self._rows = self.rows_of(self.x)
        return self._rows

    def rows_of(self, x: Array) -> Array:
        """The design of another series, or of a series in each row."""
        rows = np.empty((*x.shape[:-1], len(self.coefficient_names), self.y.size))
        rows[..., : int(self.intercept), :] = 1.0
        for place, lag in enumerate(self.lags, self.intercept):
            rows[..., place, :] = x[..., self.order - lag : -lag]
        rows[..., self.intercept + len(self.lags) :, :] = self.exog[self.order :].T
        return rows

    def check(self, spare: int) -> None:
        require_variation(self.x, "x", 3 * self.order + len(self.columns) + self.intercept + spare)
        taken = {*NOISE_NAMES, *with_constant((), self.intercept), *self._all_lag_names}
        for name in self.columns:
            if name in taken:
                raise ValueError(
                    Message(
                        f"two parameters would be named {name!r}; rename that column of ", Keyword("exog")
                    )
                )
            taken.add(name)
        design = standard_design(self.rows[self.intercept :].T, self.intercept)
        regressors = Message(
            "the lags of ", Keyword("x"), *((" and ", Keyword("exog")) if self.columns else ())
        )
        require_full_rank(design, self.coefficient_names[self.intercept :], regressors)
        exact = least_squares(self.rows, self.y)[0]
        typical_size(self.residuals(exact), 8 * rounding_of(self.y, self.rows, exact))  # refuses an exact fit

    def take(self, observations: Integers) -> Self:
        raise ValueError("the rows of an autoregression overlap, so they cannot be resampled one by one")

    @property
    def _all_lag_names(self) -> list[str]:
        return [f"phi{lag}" for lag in range(1, self.order + 1)]

    def phi(self, params: Params) -> Array:
        """phi1 to phip, with zeros for the lags that a subset model leaves out."""
        return np.array([params.get(name, 0.0) for name in self._all_lag_names])

    def drift(self, params: Params, exog: Array) -> Array:
        """const + b'w for each row w of `exog`."""
        const = params["const"] if self.intercept else 0.0
        return const + exog @ np.array([params[name] for name in self.columns])

    def roots(self, params: Params) -> Array:
        """Of 1 - phi1 z - ... - phip z^p, the smallest first."""
        inverses = inverse_roots(self.phi(params))
        return np.array(sorted(1 / inverses[inverses != 0], key=abs))

    @staticmethod
    def log_jacobian(phi: Array) -> float:
        """log|theta_p|, which each observation adds to a noncausal log-likelihood; 0 if phi is causal."""
        return float(np.log(np.maximum(np.abs(inverse_roots(phi)), 1)).sum())

    def scores(self, params: Params, law: Stable) -> Array:
        scores, phi = super().scores(params, law), self.phi(params)
        for place, lag in enumerate(self.lags, self.intercept):
            step = _STEP * np.eye(self.order)[lag - 1]
            scores[:, place] += (self.log_jacobian(phi + step) - self.log_jacobian(phi - step)) / (2 * _STEP)
        return scores

    def simulated(self, params: Params, noncausal: bool, rng: np.random.Generator) -> Self:
        """The model of a new series with these parameters, and the same regressors.

        A causal series goes on from the same first p values, so it need not be stationary.
        """
        phi, drift, law = self.phi(params), self.drift(params, self.exog), self.stable_law(params)
        assert law is not None
        if noncausal:
            factors = Factors.of(phi)
            drift = np.pad(drift, factors.burn_in, mode="edge")
            x = factors.invert(drift + law.rvs(drift.size, rng))[factors.burn_in : -factors.burn_in]
        else:
            if self.x.size * self.log_jacobian(phi) > math.log(_MOST_GROWTH):
                raise ValueError(
                    "a causal series with these coefficients explodes, so it cannot be simulated"
                )
            shocks = drift + law.rvs(drift.size, rng)
            shocks[: self.order] = np.convolve(self.x, np.append(1, -phi))[: self.order]
            x = Factors(phi, np.empty(0), math.nan).invert(shocks)
        return type(self)(
            x, self.order, self.intercept, self.lags, self.exog, self.columns, self.parameterization
        )

    @staticmethod
    def simulate(draw: Callable[[int], Array], factors: Factors, const: float, n: int) -> Array:
        """n values of the stationary solution, from `draw(size)` of the noise.

        The start is burnt in, and so is the end of a noncausal series.
        """
        before = factors.burn_in
        after = before if factors.noncausal.size else 0
        return factors.invert(const + draw(before + n + after))[before : before + n]
