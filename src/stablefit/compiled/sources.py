"""Hashes of the package's own source, found without importing it.

They key numba's cache, and tell Snakemake which rules an edit touches.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(r"^ *from (stablefit[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def source_path(module: str) -> Path:
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _imports(module: str) -> frozenset[str]:
    """Our own modules that `module` imports. The package uses `from ... import ...` throughout."""
    names: set[str] = set()
    for origin, imported in _IMPORT.findall(source_path(module).read_text(encoding="utf-8")):
        names.update([origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", imported))])
    return frozenset(name for name in names if source_path(name).is_file())


def dependencies(*modules: str) -> list[str]:
    """The modules, and all of ours that they import, directly or not."""
    found: set[str] = set()
    pending = list(modules)
    while pending:
        if (module := pending.pop()) not in found:
            found.add(module)
            pending.extend(_imports(module))
    return sorted(found)


@cache
def source_hash(*modules: str) -> str:
    """A short hash that changes when the modules, or anything of ours that they import, are edited."""
    digest = hashlib.sha256()
    for module in dependencies(*modules):
        digest.update(source_path(module).read_bytes())
    return digest.hexdigest()[:16]
