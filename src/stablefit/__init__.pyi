# The public names. Type checkers read this file, and lazy_loader does.

from .data.reader import read_table as read_table
from .display.comparison import compare_fits as compare_fits
from .display.table import Summary as Summary
from .errors import FitWarning as FitWarning
from .estimators.regression.scores import rank_efficiency as rank_efficiency
from .fitting.autoregression import AutoregressionFit as AutoregressionFit
from .fitting.autoregression import NoncausalFit as NoncausalFit
from .fitting.autoregression import fit_ar as fit_ar
from .fitting.backtest import Backtest as Backtest
from .fitting.backtest import backtest as backtest
from .fitting.comparison import compare_laws as compare_laws
from .fitting.fit import Fit as Fit
from .fitting.law import EmpiricalFit as EmpiricalFit
from .fitting.law import fit_law as fit_law
from .fitting.loading import load as load
from .fitting.quantiles import QuantileFits as QuantileFits
from .fitting.quantiles import fit_quantiles as fit_quantiles
from .fitting.regression import EmpiricalRegressionFit as EmpiricalRegressionFit
from .fitting.regression import RankFit as RankFit
from .fitting.regression import RegressionFit as RegressionFit
from .fitting.regression import fit_regression as fit_regression
from .fitting.rolling import fit_rolling as fit_rolling
from .fitting.tail_index import TailIndex as TailIndex
from .fitting.tail_index import tail_index as tail_index
from .inference.goodness import GoodnessOfFit as GoodnessOfFit
from .inference.hypotheses import ChiSquaredTest as ChiSquaredTest
from .inference.hypotheses import FTest as FTest
from .inference.hypotheses import TTest as TTest
from .laws.levy import Family as Family
from .laws.stable.law import Stable as Stable
from .pipeline.results import read_results as read_results
from .scipy_law import levy_stable as levy_stable

__version__: str
