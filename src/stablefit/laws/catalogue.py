"""The laws by their names. A new one is a file in this package, and a line here."""

from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields
from typing import Any

from stablefit.laws.base import Rival
from stablefit.laws.cgmy import CgmyNoise, VarianceGammaNoise
from stablefit.laws.elementary import LognormalNoise, ParetoNoise, UniformNoise
from stablefit.laws.nig import NigNoise, NormalInverseGaussian
from stablefit.laws.noise import FamilyNoise, Noise, NoiseError
from stablefit.laws.normal import ContaminatedNoise, Normal, NormalNoise
from stablefit.laws.stable.law import StableNoise
from stablefit.laws.student import Student, StudentNoise

_DECLARED: list[type[Noise]] = [
    StableNoise,
    ParetoNoise,
    NigNoise,
    CgmyNoise,
    VarianceGammaNoise,
    StudentNoise,
    ContaminatedNoise,
    UniformNoise,
    NormalNoise,
    LognormalNoise,
]
NOISES = {noise.name: noise for noise in _DECLARED}

# Beside the stable law, empirical likelihood fits the first, and maximum likelihood the second.
FAMILIES = {noise.name: noise.family for noise in _DECLARED if issubclass(noise, FamilyNoise)}
RIVALS: dict[str, type[Rival]] = {"student": Student, "nig": NormalInverseGaussian, "normal": Normal}


def noise_law(spec: Mapping[str, Any], others: Collection[str] = ()) -> Any:
    """The `Noise` that a mapping like {"law": "stable", "alpha": 1.5} describes. It ignores `others`."""
    name = spec.get("law")
    if not isinstance(name, str) or name not in NOISES:
        raise NoiseError(f"law must be one of {', '.join(NOISES)}, not {name!r}")
    known = {each.name: each.default for each in fields(NOISES[name])}
    given = {key: value for key, value in spec.items() if key != "law" and key not in others}
    for key in given:
        if key not in known:
            raise NoiseError(f"the {name} law has no parameter {key!r}; it has {', '.join(known)}", key)
    for key, default in known.items():
        if default is MISSING and key not in given:
            raise NoiseError(f"the {name} law needs a value of {key!r}", key)
    return NOISES[name](**given)
