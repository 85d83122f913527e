"""Refusing work that is absurdly large, or cannot fit the disk, before it starts."""

import math
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stablefit.errors import ConfigError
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


def sample_bytes(simulation: Mapping[str, Any]) -> int:
    """The least size of a chunk of samples. Fixed regressors repeat, so they may be compressed."""
    total = 0
    for cell, first, stop in simulation["segments"]:
        n, vectors = cell.get("n"), 1
        if not cell.get("regressors.fixed"):
            vectors += cell.get("regressors.count", 0)
        if "regressors.endogeneity" in cell:
            vectors += cell.get("regressors.count", 0)
        if isinstance(n, int):  # a user's own generator need not have it
            total += 8 * n * vectors * (stop - first)
    return total


def check_room(sizes: Mapping[Path, int], settings: Mapping[str, Any]) -> None:
    """`sizes` has the bytes of each file to be written. It will replace any that is there."""
    if not sizes:
        return
    largest = max(sizes, key=sizes.__getitem__)
    needed = sum(sizes.values()) - sum(file.stat().st_size for file in sizes if file.is_file())
    if gigabytes := settings.get("limits", {}).get("gigabytes"):
        room, source = gigabytes * 1e9, "limits.gigabytes allows"
    else:
        folder = next(folder for folder in largest.resolve().parents if folder.exists())
        room, source = shutil.disk_usage(folder).free, "the disk has room for"
    if needed > room:
        raise ConfigError(
            f"This run would write {needed / 1e9:,.1f} GB, and {source} {room / 1e9:,.1f} GB. The largest "
            f"file is {largest}, with {sizes[largest] / 1e9:,.1f} GB. Lower n or the replications, or use "
            "a larger disk."
        )
