"""What all methods for a law share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from stablefit.estimators.method import Method
from stablefit.estimators.options import NamedValues, option

if TYPE_CHECKING:
    from stablefit.compiled.arrays import Array
    from stablefit.models.law import Law


@dataclass(frozen=True, kw_only=True)
class LawMethod(Method["Law"]):
    model = "law"

    fixed: Mapping[str, float] | None = option(None, NamedValues(), "parameters to hold at given values")

    def model_of(self, *data: Array) -> Law:
        from stablefit.models.law import Law

        return Law(*data)

    def check(self, model: Law) -> None:
        super().check(model)
        self.check_fixed(model)

    def check_fixed(self, model: Law) -> None:
        model.check_values(self.fixed or {})
