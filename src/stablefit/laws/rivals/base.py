"""What the rival laws share."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from stablefit.compiled.arrays import Array
from stablefit.laws.base import Law
from stablefit.laws.parameters import Domain


class Rival(Law):
    """A frozen dataclass whose parameters are single numbers."""

    description: ClassVar[str]  # for a fit's summary
    domains: ClassVar[Mapping[str, Domain]]  # by name, in the order of a fit's parameters and of `score`

    def __post_init__(self) -> None:
        for name, domain in self.domains.items():
            object.__setattr__(self, name, domain.number(name, getattr(self, name)))

    @property
    @abstractmethod
    def _origin(self) -> float:
        """Where the standard law's zero lies."""

    def _to_standard(self, x: ArrayLike) -> Array:
        with np.errstate(over="ignore"):
            return (np.asarray(x, dtype=float) - self._origin) / self._unit

    def _from_standard(self, u: Array) -> Array:
        with np.errstate(over="ignore"):
            return self._origin + self._unit * u
