"""This has moved to `law`."""

from stablefit.laws.stable.law import weighted_sum

__all__ = ["weighted_sum"]
