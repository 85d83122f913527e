"""Decorators for compiled code, with a disk cache that cannot go stale."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from stablefit.sources import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds, but no reordering: results do not depend on the processor's vector width.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def _cache_root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / "stablefit"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "stablefit"


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    numba notices edits to the function's own file only, so the cache's folder is named after the
    source of all that the file imports.
    """
    previous = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(_cache_root() / source_hash(function.__module__))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = previous


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that is always inlined, so that a loop around it can be vectorised."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
