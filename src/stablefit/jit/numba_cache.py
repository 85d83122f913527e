"""Our cache in place of numba's. This is the only file that uses numba's private names.

numba's own cache misses an edit to any file but the function's, fails for good on a damaged entry, cannot
be read-only, and loads the whole compiler before it looks, which takes a quarter of a short job.
"""

import functools
import gc
import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature

from stablefit.jit import cache

# Options for code that makes no arrays. It needs no reference counts, and has no expressions to rewrite.
LEAN_OPTIONS = {"_nrt": False, "no_rewrites": True}
_NOTICE = "stablefit is compiling its numerical code. It keeps the result, so you wait only this time."


@contextmanager
def _without_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for cycles takes a twentieth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def attach_cache(dispatcher: Any) -> None:
    """Keep a function's machine code on disk. Of jobs that start together, one compiles and the rest wait."""
    kept = dispatcher._cache = _Cache(dispatcher.py_func)
    load_or_compile = dispatcher.compile

    def compile_once(signature: Any) -> Any:
        path = kept.entry(signature)
        if path is None or cache.read(path) is not None:
            return load_or_compile(signature)
        _tell_terminal()
        # The locks are always taken in this order, or two threads could deadlock.
        with global_compiler_lock, cache.locked(path), _without_collection():
            return load_or_compile(signature)

    dispatcher.compile = compile_once


class _Cache(NullCache):
    def __init__(self, function: Any) -> None:
        self.function = function

    def entry(self, signature: Any) -> Path | None:
        arguments, result = normalize_signature(signature)
        # The name of a named tuple's type leaves out its fields.
        types = [(str(kind), getattr(kind, "fields", None)) for kind in (*arguments, result)]
        return cache.entry(self.function, types)

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (stored := cache.read(self.entry(signature))) is not None:
            with suppress(Exception):
                rtsys.initialize(context)
                return CompileResult._rebuild(context, *pickle.loads(stored))
        _tell_terminal()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        holds_addresses = compiled.lifted or compiled.library.has_dynamic_globals
        if not holds_addresses:
            cache.write(self.entry(signature), dumps(compiled._reduce()))


@functools.cache
def _tell_terminal() -> None:
    with suppress(AttributeError, OSError, ValueError):  # there may be no stderr, or a closed one
        if sys.stderr.isatty():
            print(_NOTICE, file=sys.stderr)
