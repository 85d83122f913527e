"""The linear regression y_i = const + x_i'b + s_i e_i. The factors s_i are 1, or known, or estimated."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from stablefit.errors import Keyword, Message, marked
from stablefit.laws.stable.law import Stable
from stablefit.models.design import Design, require_full_rank, standard_design
from stablefit.models.model import Model, Params, law_scores, require_variation
from stablefit.models.names import NOISE_NAMES, slope_names, with_constant
from stablefit.util.arrays import Array, Integers

_X = Keyword("X")


class Regression(Model):
    """X has a column for each regressor, and none for the constant. `columns` are their names."""

    _design: Design | None = None

    def __init__(
        self,
        y: Array,
        X: Array,
        intercept: bool = True,
        columns: tuple[str, ...] = (),
        parameterization: str = "S0",
    ) -> None:
        self.y, self.X, self.intercept, self.parameterization = y, X, intercept, parameterization
        self.columns = columns or slope_names(X.shape[1])
        self.coefficient_names = with_constant(self.columns, intercept)

    @property
    def rows(self) -> Array:
        return np.vstack([np.ones((int(self.intercept), self.y.size)), self.X.T])

    @property
    def design(self) -> Design:
        """`rows` in standard units."""
        if self._design is None:
            self._design = standard_design(self.X, self.intercept)
        return self._design

    def check(self, spare: int) -> None:
        require_variation(self.y, "y", len(self.coefficient_names) + spare)
        require_full_rank(self.design, self.columns, _X)
        taken = set(NOISE_NAMES)
        for name in self.coefficient_names:
            if name in taken:
                raise ValueError(
                    Message(f"two parameters would be named {name!r}; rename that column of ", _X)
                )
            taken.add(name)

    def check_differences(self, method: str) -> None:
        """For a method that cannot see a constant: no combination of the columns may be one."""
        if not self.columns:
            raise ValueError(f"method {method!r} needs at least one regressor")
        require_full_rank(
            standard_design(np.diff(self.X, axis=0), False),
            self.columns,
            "the differences of ",
            _X,
        )

    def take(self, observations: Integers) -> Self:
        return type(self)(
            self.y[observations], self.X[observations], self.intercept, self.columns, self.parameterization
        )

    def residuals(self, coefficients: Array) -> Array:
        if self.intercept:
            return self.y - self.X @ coefficients[1:] - coefficients[0]
        return self.y - self.X @ coefficients

    @staticmethod
    def simulate(noise: Array, X: Array, const: float, slopes: Sequence[float]) -> Array:
        return const + X @ slopes + noise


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
        super().__init__(plain.y, plain.X, plain.intercept, plain.columns, plain.parameterization)
        self.Z, self.scale_columns = Z, scale_columns
        self.scale_names = tuple(f"noise.log_scale.{column}" for column in scale_columns)

    @property
    def names(self) -> tuple[str, ...]:
        return self.coefficient_names + NOISE_NAMES + self.scale_names

    def check(self, spare: int) -> None:
        super().check(spare + len(self.scale_names))
        for name in self.scale_names:
            if self.names.count(name) > 1:
                raise ValueError(
                    Message(
                        f"two parameters would be named {name!r}; rename that column of ", Keyword("scale_on")
                    )
                )
        for name, column in zip(self.scale_columns, self.Z.T, strict=True):
            if not np.ptp(column):
                why = marked("`scale_on` is constant, as noise.scale is; drop it")
                raise ValueError(Message(f"column {name!r} of ", why))
        require_full_rank(standard_design(self.Z, True), self.scale_columns, Keyword("scale_on"))

    def check_values(self, values: Params) -> None:
        super().check_values({name: value for name, value in values.items() if name not in self.scale_names})
        for name in self.scale_names:
            if not np.isfinite(values.get(name, 0.0)):
                raise ValueError(f"{name} must be finite, not {values[name]}")

    def take(self, observations: Integers) -> Self:
        plain = Regression(
            self.y[observations], self.X[observations], self.intercept, self.columns, self.parameterization
        )
        return type(self)(plain, self.Z[observations], self.scale_columns)

    def spread(self, params: Params) -> Array:
        return np.exp(self.Z @ [params[name] for name in self.scale_names])

    def spread_variables(self) -> dict[str, Array]:
        return dict(zip(self.scale_columns, self.Z.T, strict=True))

    def scores(self, params: Params, law: Stable) -> Array:
        """Those in g are z times the derivative in the logarithm of the scale."""
        spread = self.spread(params)
        noise = law_scores(law, self.residuals(self.coefficients(params)) / spread)
        in_location, in_log_scale = noise[:, 3:] / spread[:, None], noise[:, 2:3] * law.scale
        return np.hstack([self.rows.T * in_location, noise[:, :3], self.Z * in_log_scale])
