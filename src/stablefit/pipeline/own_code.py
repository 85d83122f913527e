"""A user's own files: loading a function from one, and a hash of all that it uses.

A Python file can import the modules and packages beside it. They come after Python's own library, so that a
file called `statistics.py` or `random.py` breaks nothing, and before installed packages.
"""

import ast
import hashlib
import os
import re
import sys
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, wraps
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import decode_source, module_from_spec, spec_from_file_location
from inspect import signature
from pathlib import Path
from symtable import symtable
from types import CodeType, ModuleType
from typing import Any

from stablefit.errors import ConfigError
from stablefit.pipeline.files import content_hash
from stablefit.util.atomic import PathLike
from stablefit.util.sources import library_hash

_PACKAGE = Path(__file__).resolve().parents[1]
_R_STRING = re.compile(r""""([^"\n]*)"|'([^'\n]*)'""")


class _Uncached(SourceFileLoader):
    """Python trusts its bytecode if the source has the same size and date. We read the source."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


class _Folder:
    """Finds the modules of one folder. One folder is in use at a time, as two may have a `helpers.py`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.modules: dict[str, ModuleType | None] = {}

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: Any = None
    ) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if top in sys.stdlib_module_names or (path is not None and top not in self.modules):
            return None
        spec = PathFinder.find_spec(name, path or [str(self.path)])
        if spec is None or (spec.origin is None and path is None and PathFinder.find_spec(name)):
            return None  # a plain folder does not hide an installed package
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Uncached(name, spec.loader.path)
        self.modules[name] = None
        return spec

    def leave(self) -> None:
        self.modules = {name: sys.modules.pop(name, None) for name in self.modules}
        sys.meta_path.remove(self)

    def use(self) -> None:
        first = sys.meta_path[0]
        if first is self:
            return
        for other in [finder for finder in sys.meta_path if isinstance(finder, _Folder)]:
            other.leave()
        sys.modules.update({name: module for name, module in self.modules.items() if module})
        sys.meta_path.insert(0, self)


_folder = cache(_Folder)


@cache
def _module(file: Path) -> ModuleType:
    name = f"own_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    spec = spec_from_file_location(name, file, loader=_Uncached(name, str(file)))
    assert spec is not None and spec.loader is not None
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def load_function(file: PathLike, name: str) -> Callable[..., Any]:
    """The function of this name in a user's file. The file is run once in a process."""
    path = Path(file).resolve()
    folder = _folder(path.parent)
    folder.use()
    function = getattr(_module(path), name, None)
    if not callable(function):
        raise ConfigError(f"{file} defines no function {name!r}")

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        folder.use()  # the function may import as it runs
        return function(*arguments, **keywords)

    return call


def forget_own_code() -> None:
    """Put Python's imports back as they were. The next `load_function` reads the files again."""
    for folder in [finder for finder in sys.meta_path if isinstance(finder, _Folder)]:
        folder.leave()
    _folder.cache_clear()
    _module.cache_clear()


def accepts(function: Callable[..., Any], keyword: str) -> bool:
    parameters = signature(function).parameters
    return keyword in parameters or any(each.kind is each.VAR_KEYWORD for each in parameters.values())


def own_traceback(error: BaseException) -> str:
    """The error with the frames of the user's own code. Where there are none, it keeps all."""
    shown = traceback.TracebackException.from_exception(error)
    foreign = (str(_PACKAGE), str(Path(os.__file__).parent), "<")
    own = [f for f in shown.stack if not f.filename.startswith(foreign) and "-packages" not in f.filename]
    shown.stack[:] = own or shown.stack
    return "".join(shown.format()).replace(f'File "{Path.cwd()}/', 'File "')  # it is stored with the fit


def defined_names(file: Path) -> list[str] | None:
    """The names that a file defines, found without running it. None if only running it can tell."""
    if file.suffix.lower() == ".r":
        text = file.read_text(encoding="utf-8", errors="replace")
        names = re.findall(r"([\w.]+)[`\"']?\s*(?:<<?-|=(?=\s*(?:function|\\)))|^([\w.]+)\s*=", text, re.M)
        return None if re.search(r"\b(source|assign)\(", text) else list(map("".join, names))
    source = file.read_bytes()
    symbols = symtable(decode_source(source), str(file), "exec").get_symbols()
    if re.search(rb"import +\*|globals\(\)|__getattr__|\bexec\(", source):
        return None
    return [each.get_name() for each in symbols if each.is_local() or each.is_declared_global()]


@cache
def _mentions(source: bytes, suffix: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The modules that a file imports, and its strings. A relative import keeps its leading dots."""
    modules, strings = [], []
    if suffix == ".r":
        strings = list(map("".join, _R_STRING.findall(source.decode(errors="replace"))))
    else:
        with suppress(SyntaxError, ValueError):  # the job that loads the file will show the line
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Import):
                    modules += [alias.name for alias in node.names]
                elif isinstance(node, ast.ImportFrom):
                    origin = "." * node.level + (f"{node.module}." if node.module else "")
                    modules += [origin + alias.name for alias in node.names]
                elif isinstance(node, ast.Constant) and isinstance(node.value, str):
                    strings.append(node.value)
    return tuple(modules), tuple(strings)


def _module_files(module: str, importer: Path, folders: Sequence[Path]) -> list[Path]:
    """The files that importing `a.b` could run: a.py, a/__init__.py, a/b.py and a/b/__init__.py."""
    if level := len(module) - len(module.lstrip(".")):
        folders = importer.parents[level - 1 : level]
    elif module.partition(".")[0] in {*sys.stdlib_module_names, "stablefit"}:
        return []
    parts = module.lstrip(".").split(".")
    stems = ["/".join(parts[: i + 1]) for i in range(len(parts))]
    return _existing(
        folders, [stem + end for stem in stems for end in (".py", "/__init__.py")], os.path.isfile
    )


def _existing(folders: Iterable[Path], names: Collection[str], test: Callable[[str], bool]) -> list[Path]:
    """Most strings name nothing, so they are tried as text, which is far quicker than as paths."""
    paths = (
        name if name[0] == "/" else f"{folder}/{name}"
        for folder in dict.fromkeys(map(str, folders))
        for name in names
    )
    return list(map(Path, filter(test, paths)))


def _users_search_path() -> list[Path]:
    """The folders on Python's path that are no part of its installation, such as those of PYTHONPATH."""
    installed = [Path(prefix).resolve() / "lib" for prefix in (sys.prefix, sys.base_prefix)]
    folders = [Path(entry).resolve() for entry in sys.path]
    return [f for f in folders if not (f.name.endswith("-packages") or any(map(f.is_relative_to, installed)))]


def _strings_in(settings: Any) -> Iterator[str]:
    if isinstance(settings, str):
        yield from [settings] * (0 < len(settings) < 200 and settings.isprintable())
    elif isinstance(settings, Mapping | list | tuple):
        for each in settings.values() if isinstance(settings, Mapping) else settings:
            yield from _strings_in(each)


def own_hash(file: PathLike, settings: Any = None) -> str:
    """A hash of every byte of a user's file, and of the user's modules that it imports, directly or not.

    A file of the config's folder also counts if a string names it, as in `np.loadtxt` or R's `source`, or
    among the `settings` that the code will get. So does our library, if it is imported.
    """
    start = Path(file).resolve()
    config = next((folder for folder in start.parents if (folder / "papers").is_dir()), start.parent)
    search = [start.parent, start.parent.parent, Path.cwd(), *_users_search_path()]
    found, uses_library = [start], False
    for path in found:  # which grows
        if path.suffix.lower() not in (".py", ".r"):
            continue
        modules, mentioned = _mentions(path.read_bytes(), path.suffix.lower())
        uses_library |= any(module.partition(".")[0] == "stablefit" for module in modules)
        strings = dict.fromkeys(_strings_in([mentioned, settings]))
        # The code may join a folder's name to a file's, or put that folder on Python's path.
        bases = [path.parent, config, Path.cwd()]
        folders = _existing(bases, strings, os.path.isdir)
        search += folders
        named = _existing([*bases, *folders], strings, os.path.isfile)
        named += _existing(
            [start.parent], [f"{text.replace('.', '/')}.py" for text in strings], os.path.isfile
        )
        used = [each for each in named if each.resolve().is_relative_to(config)]
        used += [file for module in modules for file in _module_files(module, path, search)]
        found += [each for each in dict.fromkeys(map(Path.resolve, used)) if each not in found]
    hashes = [*map(content_hash, found), library_hash() if uses_library else ""]
    return hashlib.sha256(" ".join(hashes).encode()).hexdigest()[:16]
