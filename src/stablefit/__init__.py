"""Statistics with heavy, alpha-stable tails. Only the names in ``__all__`` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from stablefit.util import sources as _sources  # noqa: F401  (notes the time: later edits are not cached)

if TYPE_CHECKING:
    from stablefit.data.series import read_table
    from stablefit.display.comparison import compare_fits
    from stablefit.display.table import Summary
    from stablefit.errors import FitWarning
    from stablefit.estimators.regression.scores import rank_efficiency
    from stablefit.fitting.autoregression import fit_ar
    from stablefit.fitting.comparison import compare_laws
    from stablefit.fitting.law import fit_law
    from stablefit.fitting.regression import fit_regression
    from stablefit.fitting.results.autoregression import AutoregressionFit, NoncausalFit
    from stablefit.fitting.results.fit import Fit
    from stablefit.fitting.results.regression import (
        EmpiricalFit,
        EmpiricalRegressionFit,
        RankFit,
        RegressionFit,
    )
    from stablefit.fitting.risk import backtest, tail_index
    from stablefit.fitting.rolling import fit_rolling
    from stablefit.inference.backtest import Backtest
    from stablefit.inference.goodness import GoodnessOfFit
    from stablefit.inference.hill import TailIndex
    from stablefit.inference.hypotheses import ChiSquaredTest, FTest, TTest
    from stablefit.laws.levy import Family
    from stablefit.laws.stable.law import Stable
    from stablefit.scipy_law import levy_stable

__all__ = [
    "AutoregressionFit",
    "Backtest",
    "ChiSquaredTest",
    "EmpiricalFit",
    "EmpiricalRegressionFit",
    "FTest",
    "Family",
    "Fit",
    "FitWarning",
    "GoodnessOfFit",
    "NoncausalFit",
    "RankFit",
    "RegressionFit",
    "Stable",
    "Summary",
    "TTest",
    "TailIndex",
    "backtest",
    "compare_fits",
    "compare_laws",
    "fit_ar",
    "fit_law",
    "fit_regression",
    "fit_rolling",
    "levy_stable",
    "rank_efficiency",
    "read_table",
    "tail_index",
]

__version__ = "0.2.0"

# Loaded on first use, so that a workflow job pays only for what it imports.
_HOMES = {
    "AutoregressionFit": "fitting.results.autoregression",
    "Backtest": "inference.backtest",
    "ChiSquaredTest": "inference.hypotheses",
    "EmpiricalFit": "fitting.results.regression",
    "EmpiricalRegressionFit": "fitting.results.regression",
    "FTest": "inference.hypotheses",
    "Family": "laws.levy",
    "Fit": "fitting.results.fit",
    "FitWarning": "errors",
    "GoodnessOfFit": "inference.goodness",
    "NoncausalFit": "fitting.results.autoregression",
    "RankFit": "fitting.results.regression",
    "RegressionFit": "fitting.results.regression",
    "Stable": "laws.stable.law",
    "Summary": "display.table",
    "TTest": "inference.hypotheses",
    "TailIndex": "inference.hill",
    "backtest": "fitting.risk",
    "compare_fits": "display.comparison",
    "compare_laws": "fitting.comparison",
    "fit_ar": "fitting.autoregression",
    "fit_law": "fitting.law",
    "fit_regression": "fitting.regression",
    "fit_rolling": "fitting.rolling",
    "levy_stable": "scipy_law",
    "rank_efficiency": "estimators.regression.scores",
    "read_table": "data.series",
    "tail_index": "fitting.risk",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stablefit' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"stablefit.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
