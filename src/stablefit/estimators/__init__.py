"""Estimators. Each method's file declares it, states its equation, and turns a model into an `Estimate`.

The Snakefile and `--help` read the declarations, and must not load NumPy. So a method's file takes `np`
from `deferred`, and imports its search inside the function that needs it.
"""
