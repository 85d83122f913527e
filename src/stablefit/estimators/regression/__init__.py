"""Estimators of y = const + X b + noise. X has no constant column."""
