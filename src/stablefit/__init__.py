"""Statistics with heavy, alpha-stable tails. Only the names in ``__all__`` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stablefit.compiled import sources as _sources  # noqa: F401  (notes the time: later edits are not cached)

if TYPE_CHECKING:
    from stablefit.errors import FitWarning
    from stablefit.estimators.regression.scores import rank_efficiency
    from stablefit.fitting.autoregression import fit_ar
    from stablefit.fitting.law import fit_law
    from stablefit.fitting.regression import fit_regression
    from stablefit.inference.results.autoregression import AutoregressionFit, NoncausalFit
    from stablefit.inference.results.empirical import EmpiricalFit, EmpiricalRegressionFit
    from stablefit.inference.results.fit import Fit
    from stablefit.inference.results.rank import RankFit
    from stablefit.inference.results.regression import RegressionFit
    from stablefit.inference.wald import ChiSquaredTest
    from stablefit.laws.levy.family import Family
    from stablefit.laws.stable.law import Stable

__all__ = [
    "AutoregressionFit",
    "ChiSquaredTest",
    "EmpiricalFit",
    "EmpiricalRegressionFit",
    "Family",
    "Fit",
    "FitWarning",
    "NoncausalFit",
    "RankFit",
    "RegressionFit",
    "Stable",
    "fit_ar",
    "fit_law",
    "fit_regression",
    "rank_efficiency",
]

# Loaded on first use, so that a workflow job pays only for what it imports.
_HOMES = {
    "AutoregressionFit": "inference.results.autoregression",
    "ChiSquaredTest": "inference.wald",
    "EmpiricalFit": "inference.results.empirical",
    "EmpiricalRegressionFit": "inference.results.empirical",
    "Family": "laws.levy.family",
    "Fit": "inference.results.fit",
    "FitWarning": "errors",
    "NoncausalFit": "inference.results.autoregression",
    "RankFit": "inference.results.rank",
    "RegressionFit": "inference.results.regression",
    "Stable": "laws.stable.law",
    "fit_ar": "fitting.autoregression",
    "fit_law": "fitting.law",
    "fit_regression": "fitting.regression",
    "rank_efficiency": "estimators.regression.scores",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stablefit' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"stablefit.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
