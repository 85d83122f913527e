"""The options that several methods for a law have."""

from typing import Any

from stablefit.estimators.options import Choice, option


def parameterization_option() -> Any:
    return option("S0", Choice("S0", "S1"), "the form of the stable law, which sets what loc means")
