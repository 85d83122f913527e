"""The words of a mistake in the config. Each names the file and the key."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from stablefit.errors import ConfigError


def mistake(file: Path | str, key: str, problem: str) -> ConfigError:
    return ConfigError(f"{file}: {key or 'top level'}: {problem}")


def not_among(name: Any, known: Iterable[str], what: str) -> str:
    """A message for an unknown name, with the likeliest of the known ones."""
    names = [str(each) for each in known]
    guess = "".join(f" Did you mean {close!r}?" for close in get_close_matches(str(name), names, n=1))
    return f"unknown {what} {name!r}.{guess} Known: {', '.join(names) or 'none'}."


def require(name: Any, known: Iterable[str], file: Path | str, key: str, what: str) -> None:
    if name not in (known := list(known)):
        raise mistake(file, key, not_among(name, known, what))
