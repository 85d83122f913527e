"""What the three models share: each is y = b'rows + noise, with independent noise from one law."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np

from stablefit.errors import Keyword, Message
from stablefit.laws.stable import fast
from stablefit.laws.stable.cells import S1_BELOW
from stablefit.laws.stable.law import Stable, checked_parameter
from stablefit.models.names import ALPHA_FLOOR, NOISE_NAMES
from stablefit.util.arrays import Array, Integers

Params = Mapping[str, float]


def law_scores(law: Any, x: Array) -> Array:
    """`law.score(x)`; for a stable law inside its ranges, a hundred times sooner and to five digits."""
    if not isinstance(law, Stable):
        return law.score(x)
    alpha, beta, s1 = law.alpha, law.beta, law.parameterization == "S1"
    if not (ALPHA_FLOOR <= alpha < 2 and abs(beta) < 1) or (s1 and alpha == 1):
        return law.score(x)
    z = (x - law.loc) / law.scale
    # The fast tier takes u = z + c, where c is beta tan(pi alpha / 2) times 1, 0 or -1.
    sign, tan = (alpha < S1_BELOW) - s1, math.tan(math.pi * alpha / 2)
    tan, rate = sign * tan, sign * math.pi / 2 * (1 + tan * tan)
    terms = fast.log_density(z + beta * tan, alpha, beta, derivatives=True)
    slope = terms[fast.U]
    by_alpha, by_beta = terms[fast.A] + slope * beta * rate, terms[fast.B] + slope * tan
    return np.column_stack([by_alpha, by_beta, -(1 + z * slope) / law.scale, -slope / law.scale])


def require_variation(values: Array, name: str, least: int) -> None:
    if values.size < least:
        needs = f"too few observations: this fit needs at least {least}, and "
        raise ValueError(Message(needs, Keyword(name), f" has {values.size}"))
    if values[0] == values[-1] and values.min() == values.max():
        raise ValueError(Message(Keyword(name), f" is constant: every value is {values[0]:g}"))


class Model(ABC):
    """A model with its data. Building one checks nothing, so that studies stay fast; `check` does."""

    noise_prefix: ClassVar[str] = "noise."  # before the names of the noise's parameters
    sample_name: ClassVar[str] = "Residual"  # of what `noise_sample` returns
    sample_description: ClassVar[str] = "residuals"  # the same, in a sentence

    parameterization = "S0"  # the form in which the noise has the location 0
    y: Array
    coefficient_names: tuple[str, ...]

    @property
    @abstractmethod
    def rows(self) -> Array:
        """The k x n design matrix: a row for each coefficient."""

    @abstractmethod
    def check(self, spare: int) -> None:
        """Refuse data that cannot be fitted. The noise needs `spare` observations of its own."""

    @abstractmethod
    def take(self, observations: Integers) -> Self:
        """The same model of these observations, as a bootstrap draws them."""

    @property
    def names(self) -> tuple[str, ...]:
        """Of all the parameters, when the noise is stable."""
        return self.coefficient_names + NOISE_NAMES

    def check_values(self, values: Params) -> None:
        """Refuse to hold a parameter that the model lacks, or at a value outside its range."""
        for name, value in values.items():
            if name not in self.names:
                raise ValueError(f"cannot fix {name!r}; the parameters are {', '.join(self.names)}")
            if name not in self.coefficient_names:
                checked_parameter(name.removeprefix(self.noise_prefix), value)
            elif not np.isfinite(value):
                raise ValueError(f"{name} must be finite, not {value}")
        if (alpha := values.get(f"{self.noise_prefix}alpha", 2)) < ALPHA_FLOOR:
            raise ValueError(f"fits need alpha in [{ALPHA_FLOOR}, 2], not {alpha}")

    def coefficients(self, params: Params) -> Array:
        return np.array([params[name] for name in self.coefficient_names])

    def residuals(self, coefficients: Array) -> Array:
        return self.y - coefficients @ self.rows

    def spread(self, params: Params) -> Array | float:
        """The factor by which each observation's noise is wider than a draw of the noise's law."""
        return 1.0

    def spread_variables(self) -> dict[str, Array]:
        """The variables, by name, on which `spread` depends."""
        return {}

    def noise_sample(self, residuals: Array) -> Array:
        """The values whose law is `stable_law`."""
        return residuals

    def stable_law(self, params: Params) -> Stable | None:
        """The law of the noise, if these parameters give one."""
        if NOISE_NAMES[0] not in params:
            return None
        alpha, beta, scale = (params[name] for name in NOISE_NAMES)
        return Stable(alpha, beta, scale=scale, parameterization=self.parameterization)

    def scores(self, params: Params, law: Stable) -> Array:
        """Each observation's derivatives of the log-likelihood: n rows, with a column for each of `names`.

        With z = y - b'x and f the noise's density, those in b are x times the derivative of log f(z) in
        the location.
        """
        noise = law_scores(law, self.residuals(self.coefficients(params)))
        return np.hstack([self.rows.T * noise[:, 3:], noise[:, :3]])
