"""Estimators. Each method's file declares it, states its equation, and turns a model into an `Estimate`."""
