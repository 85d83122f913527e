"""The law, the regression and the autoregression: their names, checks, residuals, scores and simulation."""
