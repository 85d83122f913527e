"""Refusing a config that asks for an absurd amount of work, before any of it is expanded."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stablefit.pipeline.config.cells import expand, grids
from stablefit.pipeline.config.plan import DEFAULT_CHUNK
from stablefit.pipeline.config.reading import mistake

DEFAULT_LIMITS = {
    "cells": 2000,
    "samples": 50_000_000,
    "sample_size": 10_000_000,
    "chunks": 5000,
    "simulations": 10**6,
}


def check_limits(paper: Mapping[str, Any], settings: Mapping[str, Any], file: Path) -> None:
    limits = DEFAULT_LIMITS | settings.get("limits", {})

    def check(key: str, name: str, amount: Any) -> None:
        if isinstance(amount, int | float) and amount > limits[name]:
            remedy = f"raise limits.{name} in config.yaml"
            raise mistake(file, key, f"{amount:,} is above the limit of {limits[name]:,}; {remedy}")

    for section in ("studies", "computations"):
        for name, source in paper[section].items():
            key, cells = (
                f"{section}.{name}",
                sum(math.prod(map(len, grid.values())) for grid in grids(source)),
            )
            check(f"{key}.grid", "cells", cells)
            samples = cells * source.get("replications", 0) * settings.get("multiplier", 1)
            check(f"{key}.replications", "samples", samples)
            check(key, "chunks", samples // (settings.get("chunk") or source.get("chunk", DEFAULT_CHUNK)))
            for cell in expand(source):
                sizes = cell.get("n"), cell.get("regressors.count", 1)
                check(
                    f"{key} (n times the regressors)",
                    "sample_size",
                    all(isinstance(s, int) for s in sizes) and sizes[0] * sizes[1],
                )
    for name, application in paper["applications"].items():
        for label, fit in application["fits"].items():
            check(f"applications.{name}.fits.{label}.simulations", "simulations", fit.get("simulations"))
