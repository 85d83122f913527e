"""Keeps the released command `python -m stablefit.studies.baseline` working."""
