"""An independent sample from one law."""

from typing import Self

import numpy as np

from stablefit.laws.stable.law import Stable
from stablefit.models.model import Model, Params, law_scores, require_variation
from stablefit.models.names import LAW_NAMES
from stablefit.util.arrays import Array, Integers


class Law(Model):
    """x = loc + noise. The parameters are the law's own."""

    noise_prefix = ""
    sample_name = "Data"
    sample_description = "data"
    coefficient_names = ("loc",)

    def __init__(self, x: Array) -> None:
        self.y = x

    @property
    def rows(self) -> Array:
        return np.ones((1, self.y.size))

    @property
    def names(self) -> tuple[str, ...]:
        return LAW_NAMES

    def check(self, spare: int) -> None:
        require_variation(self.y, "x", spare)

    def take(self, observations: Integers) -> Self:
        return type(self)(self.y[observations])

    def residuals(self, coefficients: Array) -> Array:
        return self.y - coefficients[0]

    def noise_sample(self, residuals: Array) -> Array:
        return self.y

    def stable_law(self, params: Params) -> Stable:
        return Stable(params["alpha"], params["beta"], scale=params["scale"], loc=params["loc"])

    def scores(self, params: Params, law: Stable) -> Array:
        return law_scores(law, self.y)

    @staticmethod
    def simulate(noise: Array, loc: float = 0.0) -> Array:
        return loc + noise
