"""Loading a function from a user's own Python file.

A file can import the modules and packages beside it. They come after Python's own library, so that a file
called `statistics.py` or `random.py` breaks nothing, and before installed packages.
"""

import hashlib
import sys
from collections.abc import Callable, Sequence
from functools import cache, wraps
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from inspect import signature
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from stablefit.errors import ConfigError
from stablefit.util.atomic import PathLike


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

    def use(self) -> None:
        first = sys.meta_path[0]
        if first is self:
            return
        for other in [finder for finder in sys.meta_path if isinstance(finder, _Folder)]:
            other.modules = {name: sys.modules.pop(name, None) for name in other.modules}
            sys.meta_path.remove(other)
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


def accepts(function: Callable[..., Any], keyword: str) -> bool:
    parameters = signature(function).parameters
    return keyword in parameters or any(each.kind is each.VAR_KEYWORD for each in parameters.values())
