from stablefit.fitting.fit import Fit as Fit
