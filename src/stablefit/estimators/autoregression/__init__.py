"""Estimators of x_t = const + phi1 x_(t-1) + ... + phip x_(t-p) + noise."""
