"""Decorators for compiled code and for tables, with a disk cache that cannot go stale."""

import hashlib
import logging
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import get_host_cpu_features
from numba.core.runtime import rtsys

from stablefit.compiled.arrays import Array
from stablefit.compiled.atomic import atomic
from stablefit.compiled.sources import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-adds, but no reordering: results do not depend on the processor's vector width.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_LOG = logging.getLogger("stablefit")


@cache
def _cache_root() -> Path:
    """A folder for this processor and this numba, so that unlike machines can share a home."""
    try:
        base = Path(
            os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        )
    except RuntimeError:  # no home
        base = Path("__pycache__")
    features = numba.config.CPU_FEATURES or get_host_cpu_features()
    processor = numba.config.CPU_NAME or get_host_cpu_name()
    machine = f"{processor} {features} {numba.__version__} {np.__version__} {sys.version} {__file__}"
    return base / "stablefit" / hashlib.sha256(machine.encode()).hexdigest()[:12]


@contextmanager
def _alone(lock: Path) -> Iterator[None]:
    """Hold a lock that ends with the process. Without locks, jobs only repeat each other's work."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            fcntl.flock(stack.enter_context(lock.open("w")), fcntl.LOCK_EX)
        yield


def _load_without_compiler(dispatcher: Any) -> None:
    """Before it looks in its cache numba loads its whole compiler, which takes a quarter of a short job.

    Cached code needs only the runtime. This uses numba's inner names, and does nothing if they are gone.
    """
    store = getattr(dispatcher, "_cache", None)
    if store is not None and hasattr(store, "_load_overload"):
        usual = store.load_overload

        def load(signature: Any, context: Any) -> Any:
            with suppress(Exception):
                rtsys.initialize(context)
                return store._load_overload(signature, context)
            return usual(signature, context)

        store.load_overload = load


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Of jobs that start together, one compiles and the rest wait.

    numba notices edits to the function's own file only, so the cache's folder is named after the
    source of all that the file imports.
    """
    folder = _cache_root() / source_hash(function.__module__)
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    except (OSError, RuntimeError):  # numba would fall back on a folder that can go stale
        dispatcher = numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous
    _load_without_compiler(dispatcher)
    compile_or_load = getattr(dispatcher, "compile", function)  # NUMBA_DISABLE_JIT leaves a plain function

    def compile_once(signature: Any) -> Any:
        with _alone(folder / f"{function.__name__}.lock"):
            if not any(folder.glob(f"*/*.{function.__name__}-*.nbi")):
                _LOG.info("compiling")
            return compile_or_load(signature)

    dispatcher.compile = compile_once
    return cast(Function, dispatcher)


def remembered(function: Callable[..., Array]) -> Callable[..., Array]:
    """Keep on disk the vector that a function makes of a few numbers. A damaged file is made again."""

    @wraps(function)
    def recall(*numbers: float) -> Array:
        folder = _cache_root() / source_hash(function.__module__) / function.__name__
        path = folder / hashlib.sha256(repr(numbers).encode()).hexdigest()[:24]
        with suppress(OSError):
            stored = path.read_bytes()
            if len(stored) > 4 and zlib.crc32(stored[4:]).to_bytes(4) == stored[:4]:
                return np.frombuffer(stored[4:]).copy()
        values = function(*numbers)
        with suppress(OSError), atomic(path) as scratch:
            scratch.write_bytes(zlib.crc32(values.tobytes()).to_bytes(4) + values.tobytes())
        return values

    return recall


def helper(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that is always inlined, so that a loop around it can be vectorised."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def expanded(function: Function) -> Function:
    """A helper that takes another as an argument. Expanded in place, it lets its caller be cached."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
