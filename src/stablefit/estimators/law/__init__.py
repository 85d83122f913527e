"""Estimators of a law from an independent sample."""
