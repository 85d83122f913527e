"""Estimators of y = const + X b + noise: `estimate(y, X, **options)`. X has no constant column."""
