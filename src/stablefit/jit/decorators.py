"""Decorators for compiled code and for tables, with a disk cache that cannot go stale."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np

from stablefit.jit import cache
from stablefit.jit.numba_cache import LEAN_OPTIONS, attach_cache
from stablefit.util.arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds, but no reordering: results do not depend on the processor's vector width.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def kernel(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls, and keep it on disk. Other threads run while it does."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS, **options)(function)
    if not numba.config.DISABLE_JIT:
        attach_cache(dispatcher)
    return cast(Function, dispatcher)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so compiles sooner. Its caller passes it room to work in."""
    return kernel(function, **LEAN_OPTIONS)


def remembered(function: Callable[..., Array]) -> Callable[..., Array]:
    """Keep on disk the vector that a function makes of a few numbers. A damaged file is made again."""

    @wraps(function)
    def recall(*numbers: float) -> Array:
        path = cache.entry(function, numbers)
        if (stored := cache.read(path)) is not None:
            return np.frombuffer(stored).copy()
        values = function(*numbers)
        cache.write(path, values.tobytes())
        return values

    return recall


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def lean_helper(function: Function) -> Function:
    """A helper that makes no arrays, and so compiles sooner."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS, **LEAN_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that is always inlined, so that a loop around it can be vectorised."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def expanded(function: Function) -> Function:
    """A helper that takes another as an argument. Expanded in place, it lets its caller be cached."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
