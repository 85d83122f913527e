"""A hash of a user's own Python file and all that it uses, found without running it."""

import ast
import hashlib
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from stablefit.compiled.atomic import PathLike
from stablefit.compiled.sources import UNHASHED, source_hash, source_path
from stablefit.pipeline.files import content_hash


def _mentions(file: Path) -> tuple[list[str], list[str]]:
    """The modules that a file imports, and its strings. A relative import keeps its leading dots."""
    modules, strings = [], []
    with suppress(SyntaxError, ValueError):  # the job that loads the file will show the line
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                origin = "." * node.level + (f"{node.module}." if node.module else "")
                modules += [origin + alias.name for alias in node.names]
            elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                strings.append(node.value)
    return modules, [text for text in strings if 0 < len(text) < 200 and text.isprintable()]


def _module_files(module: str, folders: Sequence[Path]) -> Iterator[Path]:
    """The files that importing `a.b` could run: a.py, a/__init__.py, a/b.py and a/b/__init__.py."""
    for path in folders:
        for part in filter(None, module.split(".")):
            path = path / part
            yield from (Path(f"{path}.py"), path / "__init__.py")


def _users_search_path() -> list[Path]:
    """The folders on Python's path that are no part of its installation, such as those of PYTHONPATH."""
    installed = [Path(sys.prefix), Path(sys.base_prefix)]
    folders = [Path(entry).resolve() for entry in sys.path]
    return [
        folder
        for folder in folders
        if not folder.name.endswith("-packages")
        and not any(folder.is_relative_to(prefix.resolve() / "lib") for prefix in installed)
    ]


def _library_hash() -> str:
    package = source_path("stablefit.errors").parent
    files = [file.relative_to(package.parent).with_suffix("") for file in package.rglob("[!_]*.py")]
    modules = {".".join(file.parts) for file in files if file.parts[1] not in ("pipeline", "cli")}
    return source_hash(*sorted(modules - UNHASHED))


def _imported_files(module: str, importer: Path, search: Sequence[Path]) -> Iterator[Path]:
    if level := len(module) - len(module.lstrip(".")):
        yield from _module_files(module, importer.parents[level - 1 : level])
    elif module.partition(".")[0] not in {*sys.stdlib_module_names, "stablefit"}:
        yield from _module_files(module, search)


@cache
def own_hash(file: PathLike) -> str:
    """A hash of every byte of a user's file, and of the user's modules that it imports, directly or not.

    A file of the config's folder also counts if a string names it, as in `np.loadtxt` or `import_module`.
    If the code imports stablefit, the library's code counts.
    """
    start = Path(file).resolve()
    config = next((folder for folder in start.parents if (folder / "papers").is_dir()), start.parent)
    search = [start.parent, start.parent.parent, Path.cwd(), *_users_search_path()]
    found, pending, uses_library = [], [start], False
    while pending:
        if (path := pending.pop(0)) in found:
            continue
        found.append(path)
        if path.suffix != ".py":
            continue
        modules, strings = _mentions(path)
        uses_library |= any(module.partition(".")[0] == "stablefit" for module in modules)
        named = [base / text for text in strings for base in (path.parent, config, Path.cwd())]
        search += filter(os.path.isdir, named)  # the code may put a folder on Python's path
        named += [each for text in strings for each in _module_files(text, [start.parent])]
        used = [each for each in filter(os.path.isfile, named) if each.resolve().is_relative_to(config)]
        used += [each for module in modules for each in _imported_files(module, path, search)]
        pending += [each.resolve() for each in filter(os.path.isfile, used)]
    hashes = [content_hash(path) for path in found]
    if uses_library:
        hashes.append(_library_hash())
    return hashlib.sha256(" ".join(hashes).encode()).hexdigest()[:16]
