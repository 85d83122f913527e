"""The laws that studies draw from, built from their part of a cell."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from stablefit.errors import ConfigError
from stablefit.laws.levy import FAMILIES, FamilyLaw
from stablefit.laws.pareto import TwoSidedPareto
from stablefit.laws.stable.law import Stable
from stablefit.util.arrays import Array

Draw = Callable[[Any, np.random.Generator], Array]  # takes a size


def stable_law(spec: Mapping[str, Any]) -> Stable:
    """With `centre: median`, `loc` is the median instead of the S0 location."""
    law = Stable(spec["alpha"], spec["beta"], scale=spec["scale"])
    return replace(law, loc=spec["loc"] - (float(law.ppf(0.5)) if spec["centre"] == "median" else 0.0))


def sampler(spec: Mapping[str, Any]) -> Draw:
    if spec["law"] == "stable":
        return stable_law(spec).rvs
    if spec["law"] == "pareto":
        return TwoSidedPareto(spec["alpha"], spec["scale"]).rvs
    if family := FAMILIES.get(spec["law"]):
        law = FamilyLaw(family, tuple(float(spec[name]) for name in family.domain))
        if not np.isfinite(law.cf(1.0)):
            raise ConfigError(f"these are not the parameters of a law: {dict(spec)}")
        return law.rvs
    simple: dict[str, Draw] = {
        "student": lambda size, rng: rng.standard_t(spec["df"], size),
        "contaminated": lambda size, rng: rng.normal(
            0, np.where(rng.random(size) < spec["share"], spec["scale"], 1)
        ),
        "uniform": lambda size, rng: rng.uniform(spec["low"], spec["high"], size),
        "normal": lambda size, rng: rng.normal(0, spec["scale"], size),
        "lognormal": lambda size, rng: rng.lognormal(0, spec["sigma"], size),
    }
    return simple[spec["law"]]


# SHIM
