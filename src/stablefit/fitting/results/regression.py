from stablefit.fitting.regression import RegressionFit as RegressionFit
