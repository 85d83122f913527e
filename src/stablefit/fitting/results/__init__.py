"""The result classes, which the fitting functions build."""
