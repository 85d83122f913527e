"""Statistics with heavy, alpha-stable tails. Only the names in ``__all__`` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stablefit.errors import FitWarning
    from stablefit.estimators.regression.scores import rank_efficiency
    from stablefit.fitting import fit_ar, fit_law, fit_regression
    from stablefit.inference.fit import Fit
    from stablefit.laws.levy.family import Family
    from stablefit.laws.stable.law import Stable

__all__ = ["Family", "Fit", "FitWarning", "Stable", "fit_ar", "fit_law", "fit_regression", "rank_efficiency"]

# Loaded on first use, so that a workflow job pays only for what it imports.
_HOMES = {
    "Family": "laws.levy.family",
    "Fit": "inference.fit",
    "FitWarning": "errors",
    "Stable": "laws.stable.law",
    "fit_ar": "fitting",
    "fit_law": "fitting",
    "fit_regression": "fitting",
    "rank_efficiency": "estimators.regression.scores",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stablefit' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"stablefit.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
