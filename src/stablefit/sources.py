"""Hashes of the package's own source, found without importing it.

They key numba's cache, and tell Snakemake which rules an edit touches.
"""

import ast
import hashlib
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent


def source_path(module: str) -> Path:
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _imports(module: str) -> frozenset[str]:
    """Our own modules that `module` imports. The package uses `from ... import ...` throughout."""
    names: set[str] = set()
    for node in ast.walk(ast.parse(source_path(module).read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("stablefit"):
            names.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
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


def project_folder() -> Path:
    """Where workflow/, config/ and reports/ are: beside the installed package, or in the checkout."""
    installed = _ROOT / "stablefit_workflow"
    return installed if installed.is_dir() else _ROOT.parent
