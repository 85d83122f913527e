"""Estimators of x_t = const + phi1 x_(t-1) + ... + noise: `estimate(x, order=p, **options)`."""
