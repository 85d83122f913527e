"""Hashes of the package's own code, found without importing it.

They name the entries of the compile cache, and tell Snakemake which rules an edit touches. Comments and
docstrings are not code. Every process computes some hashes, so the source is scanned with patterns, which
is ten times as fast as parsing it. A test holds the result against Python's own parser.
"""

import hashlib
import re
import time
from functools import cache
from pathlib import Path

# No result depends on these: the list of methods, the words of messages, and the hashing itself.
UNHASHED = frozenset({"stablefit.estimators.catalogue", "stablefit.estimators.messages", __name__})

_ROOT = Path(__file__).resolve().parents[2]
_IMPORTED_AT = time.time()  # the package imports this module before any other of its own
_COMMENT_OR_STRING = re.compile(
    "|".join(
        [
            r"(#.*",
            r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"""',
            r"'''(?:[^'\\]++|\\[\s\S]|'(?!''))*+'''",
            r'"(?:[^"\\\n]++|\\[\s\S])*+"',
            r"'(?:[^'\\\n]++|\\[\s\S])*+')",
        ]
    )
)
_FOR_TYPE_CHECKERS = re.compile(r"^if TYPE_CHECKING:\n(?: .*\n)+", re.MULTILINE)
_LAZY_IMPORT = re.compile(r'lazy_loader\.load\(\s*"(stablefit[\w.]*)"')
_IMPORT = re.compile(r"from (stablefit[\w.]*) import (\([^)]*|.*)")


def source_path(module: str) -> Path:
    """The file of one of our modules or subpackages."""
    path = _ROOT.joinpath(*module.split("."))
    if "." in module and path.is_dir():
        return path / "__init__.py"
    return path.with_suffix(".py")


def bare_code(source: str) -> str:
    """The source without comments, docstrings, blank lines and what only type checkers read."""
    pieces = _COMMENT_OR_STRING.split(f"\n{source}\n")
    code, strings, depth = [], [], 0
    for before, found, after in zip(pieces[:-1:2], pieces[1::2], pieces[2::2], strict=True):
        depth += sum(map(before.count, "([{")) - sum(map(before.count, ")]}"))
        if found.startswith("#"):
            code.append(before)
        elif depth == 0 and _stands_alone(before, after):
            code.append(before.removesuffix("r"))
        else:
            code.append(before + "\0")  # set aside, so that blank lines within it stay
            strings.append(found)
    lines = (line.rstrip() for line in "".join([*code, pieces[-1]]).split("\n"))
    between = "".join(f"{line}\n" for line in lines if line).split("\0")
    whole = "".join(text + string for text, string in zip(between, [*strings, ""], strict=True))
    return _FOR_TYPE_CHECKERS.sub("", whole)


def _stands_alone(before: str, after: str) -> bool:
    """Whether a string, between these two stretches of code, has its lines to itself."""
    before = before.removesuffix("r").rstrip(" ")
    ends_line = after.startswith("\n") or after.isspace()  # or a comment follows
    return before.endswith("\n") and not before.endswith("\\\n") and ends_line


@cache
def module_code(module: str) -> str:
    return bare_code(source_path(module).read_text(encoding="utf-8"))


@cache
def _imports(module: str) -> frozenset[str]:
    """Our own modules that `module` imports, in functions too. We use `from ... import ...` throughout."""
    names = set(_LAZY_IMPORT.findall(module_code(module)))
    for origin, imported in _IMPORT.findall(module_code(module)):
        names.add(origin)
        if source_path(origin).name == "__init__.py" or origin == "stablefit":
            names.update(f"{origin}.{name}" for name in re.findall(r"\w+", imported))
    return frozenset(name for name in names - UNHASHED if source_path(name).is_file())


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
    """A short hash that changes with the code of the modules, and of anything of ours that they import."""
    digest = hashlib.sha256()
    for module in dependencies(*modules):
        digest.update(f"{module}\0{module_code(module)}\0".encode())
    return digest.hexdigest()[:16]


@cache
def library_hash() -> str:
    """Of all that a user's code can call to fit: the public names, and every method."""
    package = _ROOT / "stablefit"
    public = re.findall(r"from \.(?!pipeline)([\w.]+) import", (package / "__init__.pyi").read_text("utf-8"))
    methods = [
        ".".join(file.relative_to(package).with_suffix("").parts)
        for file in package.glob("estimators/*/*.py")
    ]
    return source_hash(*(f"stablefit.{module}" for module in sorted({*public, *methods})))


@cache
def _files(module: str) -> list[Path]:
    return [source_path(name) for name in dependencies(module)]


def running_hash(module: str) -> str | None:
    """The module's hash, or None if this process may be running other code than the files now hold."""
    try:
        found = source_hash(module)
        changed_at = max(file.stat().st_ctime for file in _files(module))
    except (OSError, ValueError):
        return None
    if changed_at > _IMPORTED_AT:
        return None
    return found
