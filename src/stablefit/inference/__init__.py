"""What follows an estimate, as numbers: covariances, intervals, tests, checks, forecasts and risk."""
