"""Estimators, a file per method: arrays in, an `Estimate` out. They take their input as checked."""
