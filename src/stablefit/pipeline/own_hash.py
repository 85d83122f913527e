"""A hash of a user's own Python file and all that it uses, found without running it."""

import ast
import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from stablefit.estimators.catalogue import METHODS
from stablefit.pipeline.files import content_hash
from stablefit.util.atomic import PathLike
from stablefit.util.sources import UNHASHED, dependencies, module_code, source_hash, source_path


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


def _library_hash(imports: Sequence[str], words: str) -> str:
    """Of the modules of ours that are imported, and of the methods that they or these words name."""
    modules = {name for each in imports for name in (each, each.rpartition(".")[0]) if "." in name}
    if any(each.count(".") < 2 for each in imports):  # a public name
        exports = source_path("stablefit.__init__").read_text(encoding="utf-8")
        modules.update(re.findall(r"from (stablefit\.[\w.]+) import", exports))
    modules = {name for name in modules - UNHASHED if source_path(name).is_file()}
    named = set(re.findall(r"\w+", words))
    for module in dependencies(*modules):
        named.update(re.findall(r'(?<!name = )"(\w+)"', module_code(module)))
    return source_hash(*sorted(modules | {method.__module__ for method in METHODS if method.name in named}))


def _imported_files(module: str, importer: Path, search: Sequence[Path]) -> Iterator[Path]:
    if level := len(module) - len(module.lstrip(".")):
        yield from _module_files(module, importer.parents[level - 1 : level])
    elif module.partition(".")[0] not in {*sys.stdlib_module_names, "stablefit"}:
        yield from _module_files(module, search)


@cache
def own_hash(file: PathLike, settings: str = "") -> str:
    """A hash of every byte of a user's file, and of the user's modules that it imports, directly or not.

    A file of the config's folder also counts if a string names it, as in `np.loadtxt` or `import_module`.
    So does what the code imports of stablefit, with each method that its strings or its `settings` name.
    """
    start = Path(file).resolve()
    config = next((folder for folder in start.parents if (folder / "papers").is_dir()), start.parent)
    search = [start.parent, start.parent.parent, Path.cwd(), *_users_search_path()]
    found, pending, ours, words = [], [start], [], [settings]
    while pending:
        if (path := pending.pop(0)) in found:
            continue
        found.append(path)
        if path.suffix != ".py":
            continue
        modules, strings = _mentions(path)
        ours += [module for module in modules if module.partition(".")[0] == "stablefit"]
        words += strings
        named = [base / text for text in strings for base in (path.parent, config, Path.cwd())]
        search += filter(os.path.isdir, named)  # the code may put a folder on Python's path
        named += [each for text in strings for each in _module_files(text, [start.parent])]
        used = [each for each in filter(os.path.isfile, named) if each.resolve().is_relative_to(config)]
        used += [each for module in modules for each in _imported_files(module, path, search)]
        pending += [each.resolve() for each in filter(os.path.isfile, used)]
    hashes = [content_hash(path) for path in found]
    if ours:
        hashes.append(_library_hash(ours, " ".join(words)))
    return hashlib.sha256(" ".join(hashes).encode()).hexdigest()[:16]
