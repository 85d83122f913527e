"""The law of an autoregression's future given its past, with the fitted parameters taken as true."""
