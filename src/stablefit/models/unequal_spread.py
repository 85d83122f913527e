"""Regressions whose noise is wider in some rows than in others: y_i = const + x_i'b + s_i e_i."""

from typing import Self

import numpy as np

from stablefit.compiled.arrays import Array, Integers
from stablefit.laws.stable.law import Stable
from stablefit.models.design import require_full_rank, standard_design
from stablefit.models.model import Params
from stablefit.models.names import NOISE_NAMES
from stablefit.models.regression import Regression


class WeightedRegression(Regression):
    """s_i = 1 / `multipliers`[i] is known. Each row times its multiplier has noise of one law."""

    def __init__(self, plain: Regression, multipliers: Array) -> None:
        super().__init__(plain.y, plain.X, plain.intercept, plain.columns)
        self.multipliers = multipliers

    def take(self, observations: Integers) -> Self:
        plain = Regression(self.y[observations], self.X[observations], self.intercept, self.columns)
        return type(self)(plain, self.multipliers[observations])

    def spread(self, params: Params) -> Array:
        return 1 / self.multipliers

    def spread_variables(self) -> dict[str, Array]:
        return {"weights": self.multipliers} if np.ptp(self.multipliers) else {}


def weighted(model: Regression) -> tuple[Array, Array, Array | float]:
    """The design's rows and the response, each times the row's multiplier; and those, scaled to at most 1."""
    if not isinstance(model, WeightedRegression):
        return model.design.rows, model.y, 1.0
    multipliers = model.multipliers / model.multipliers.max()
    return model.design.rows * multipliers, model.y * multipliers, multipliers


class ScaleRegression(Regression):
    """log s_i = z_i'g. Z has a column for each of `scale_columns`; the noise's scale is its constant."""

    def __init__(self, plain: Regression, Z: Array, scale_columns: tuple[str, ...]) -> None:
        super().__init__(plain.y, plain.X, plain.intercept, plain.columns)
        self.Z, self.scale_columns = Z, scale_columns
        self.scale_names = tuple(f"noise.log_scale.{column}" for column in scale_columns)

    @property
    def names(self) -> tuple[str, ...]:
        return self.coefficient_names + NOISE_NAMES + self.scale_names

    def check(self, spare: int) -> None:
        super().check(spare + len(self.scale_names))
        for name in self.scale_names:
            if self.names.count(name) > 1:
                raise ValueError(f"two parameters would be named {name!r}; rename that column of scale_on")
        for name, column in zip(self.scale_columns, self.Z.T, strict=True):
            if not np.ptp(column):
                raise ValueError(f"column {name!r} of scale_on is constant, as noise.scale is; drop it")
        require_full_rank(standard_design(self.Z, True), self.scale_columns, "scale_on")

    def check_values(self, values: Params) -> None:
        super().check_values({name: value for name, value in values.items() if name not in self.scale_names})
        for name in self.scale_names:
            if not np.isfinite(values.get(name, 0.0)):
                raise ValueError(f"{name} must be finite, not {values[name]}")

    def take(self, observations: Integers) -> Self:
        plain = Regression(self.y[observations], self.X[observations], self.intercept, self.columns)
        return type(self)(plain, self.Z[observations], self.scale_columns)

    def spread(self, params: Params) -> Array:
        return np.exp(self.Z @ [params[name] for name in self.scale_names])

    def spread_variables(self) -> dict[str, Array]:
        return dict(zip(self.scale_columns, self.Z.T, strict=True))

    def scores(self, params: Params, law: Stable) -> Array:
        """Those in g are z times the derivative in the logarithm of the scale."""
        spread = self.spread(params)
        noise = law.score(self.residuals(self.coefficients(params)) / spread)
        in_location, in_log_scale = noise[:, 3:] / spread[:, None], noise[:, 2:3] * law.scale
        return np.hstack([self.rows.T * in_location, noise[:, :3], self.Z * in_log_scale])
