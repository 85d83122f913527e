"""The package's warning and its errors, and the messages that they carry."""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, LiteralString, Self


@dataclass(frozen=True)
class Keyword:
    """A name of the Python interface in a message: an option, a public function, or the data x or y.

    `Keyword("trim")` reads trim, `Keyword("trim", 0)` reads trim=0, and `Keyword("trim", ...)` reads trim=.
    """

    name: str
    value: Any = None

    @property
    def has_value(self) -> bool:
        return self.value is not None and self.value is not ...

    def __str__(self) -> str:
        if self.value is None:
            return self.name
        return f"{self.name}={self.value!r}" if self.has_value else f"{self.name}="


class Message(str):
    """Text that remembers its `Keyword`s, so that the command can spell them as its flags.

    A part may be another message, or an exception that carries one. An f-string or + gives plain text.
    """

    parts: tuple[str | Keyword, ...]

    def __new__(cls, *parts: str | Keyword | BaseException) -> Self:
        flat = tuple(each for part in parts for each in _parts(part))
        message = super().__new__(cls, "".join(map(str, flat)))
        message.parts = flat
        return message


def _parts(source: str | Keyword | BaseException) -> tuple[str | Keyword, ...]:
    if isinstance(source, BaseException):
        carried = source.args[0] if len(source.args) == 1 else None
        return carried.parts if isinstance(carried, Message) else (str(source),)
    return source.parts if isinstance(source, Message) else (source,)


def marked(text: LiteralString) -> Message:
    """A message whose keywords stand in backticks, as they read. It is for our own words, never a user's.

    >>> marked("pass `trim=0`").parts
    ('pass ', Keyword(name='trim', value=0))
    """
    parts: list[Any] = list(text.split("`"))
    for i in range(1, len(parts), 2):
        name, equals, value = parts[i].partition("=")
        parts[i] = Keyword(name, ast.literal_eval(value or "...") if equals else None)
    return Message(*filter(None, parts))


def spelled(source: str | BaseException, spell: Callable[[Keyword], str]) -> str:
    """The text of a message, an error or a warning, with `spell(keyword)` in each keyword's place.

    >>> spelled(Message("pass ", Keyword("trim", 0)), lambda keyword: f"--{keyword.name} {keyword.value}")
    'pass --trim 0'
    """
    return "".join(spell(part) if isinstance(part, Keyword) else part for part in _parts(source))


class FitWarning(UserWarning):
    """A fit returned, but its result needs care: it did not converge, or it ended on a boundary."""


class ConfigError(ValueError):
    """A mistake in the workflow's config. The message names the file and the key."""


class DataError(ValueError):
    """A data file cannot be read as asked. The message names the file and the cause."""


class OutsideSupportError(ValueError):
    """The data are impossible under the parameters that a fit was told to hold."""

    def __init__(
        self, message: str = "with these fixed parameters, some of the data lie outside the law's support"
    ) -> None:
        super().__init__(message)
