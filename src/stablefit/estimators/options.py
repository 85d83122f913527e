"""Options of methods. Each has a domain, which checks a value and reads one from the command line."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar, cast

from stablefit.errors import Keyword, Message

Default = TypeVar("Default")

# Options that the fitting functions take as arguments of their own, and the command as flags of its own.
MODEL_OPTIONS = ("intercept", "order")


class OptionError(TypeError, ValueError):
    """A method has no such option, or the option cannot take this value."""


class Domain:
    """The values that an option can take. This one takes any, and has no flag."""

    metavar: str | None = None  # how --help shows a value
    takes_none = False  # else None stands for the option's default

    def describe(self) -> str:
        return "any value"

    def convert(self, value: Any) -> Any:
        """The value in its usual type. Raises TypeError or ValueError if it lies outside the domain."""
        return value

    def parse(self, text: str) -> Any:
        """The value that this text on the command line stands for."""
        return text

    def check(self, name: str, value: Any) -> Any:
        try:
            return self.convert(value)
        except (TypeError, ValueError):
            raise OptionError(Message(Keyword(name), f" must be {self.describe()}, not {value!r}")) from None

    def check_in_config(self, name: str, value: Any) -> Any:
        """A config is checked before any work, so it may be held to more than a call is."""
        return self.check(name, value)


def _number(value: Any) -> float:
    if isinstance(value, bool) or not (isinstance(value, Real) or getattr(value, "shape", None) == ()):
        raise TypeError
    return float(value)


def _items(value: Any) -> list[Any]:
    value = value.tolist() if hasattr(value, "tolist") else value
    return [value] if isinstance(value, Real) else list(value)


class Switch(Domain):
    """On the command line it is a flag without a value."""

    metavar = ""

    def describe(self) -> str:
        return "true or false"

    def convert(self, value: Any) -> bool:
        if isinstance(value, str):
            raise TypeError
        return bool(value)


@dataclass(frozen=True)
class Whole(Domain):
    least: int
    least_in_config: int = 0
    or_word: str = ""
    metavar = "K"

    def describe(self) -> str:
        number = f"a whole number of at least {self.least}"
        return f"{number}, or {self.or_word!r}" if self.or_word else number

    def convert(self, value: Any) -> int | str:
        if isinstance(value, str) and value and value == self.or_word:
            return value
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < self.least:
            raise ValueError
        return int(value)

    def parse(self, text: str) -> int | str:
        return text if text == self.or_word else int(text)

    def check_in_config(self, name: str, value: Any) -> Any:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return Whole(max(self.least, self.least_in_config), or_word=self.or_word).check(name, value)


@dataclass(frozen=True)
class Number(Domain):
    lower: float
    upper: float = math.inf
    closed: bool = False
    metavar = "X"

    def describe(self) -> str:
        if self.upper == math.inf:
            return "positive and finite" if self.lower == 0 else f"a finite number above {self.lower:g}"
        return f"a number between {self.lower:g} and {self.upper:g}"

    def convert(self, value: Any) -> float:
        number = _number(value)
        if not (self.lower < number < self.upper or (self.closed and number in (self.lower, self.upper))):
            raise ValueError
        return number

    def parse(self, text: str) -> float:
        return float(text)


class Choice(Domain):
    def __init__(self, *words: str) -> None:
        self.words, self.metavar = words, "{" + ",".join(words) + "}"

    def describe(self) -> str:
        return " or ".join(map(repr, self.words))

    def convert(self, value: Any) -> Any:
        if not isinstance(value, str) or value not in self.words:
            raise ValueError
        return value


@dataclass(frozen=True)
class Numbers(Domain):
    positive: bool = False
    or_word: str = ""
    metavar = "X,X"

    def describe(self) -> str:
        numbers = "a list of positive numbers" if self.positive else "a list of finite numbers"
        return f"{numbers}, or {self.or_word!r}" if self.or_word else numbers

    def convert(self, value: Any) -> tuple[float, ...] | str:
        if isinstance(value, str) and value and value == self.or_word:
            return value
        numbers = tuple(map(_number, _items(value)))
        lower = 0 if self.positive else -math.inf
        if not numbers or not all(lower < number < math.inf for number in numbers):
            raise ValueError
        return numbers

    def parse(self, text: str) -> list[float] | str:
        return text if text == self.or_word else [float(part) for part in text.split(",")]


class Lags(Domain):
    metavar = "I,J"

    def describe(self) -> str:
        return "a list of different lags, each a whole number between 1 and the order"

    def convert(self, value: Any) -> tuple[int, ...]:
        lags = [int(Whole(1).convert(lag)) for lag in _items(value)]
        if not lags or len(set(lags)) < len(lags):
            raise ValueError
        return tuple(sorted(lags))

    def parse(self, text: str) -> list[int]:
        return [int(part) for part in text.split(",")]


class NamedValues(Domain):
    """On the command line its flag may be repeated."""

    metavar = "NAME=VALUE"

    def describe(self) -> str:
        return "a mapping from parameters' names to numbers, as in {'beta': 0}"

    def convert(self, value: Any) -> dict[str, float]:
        if not isinstance(value, Mapping):
            raise TypeError
        return {name: _number(number) for name, number in value.items()}

    def parse(self, text: str) -> dict[str, float]:
        pairs = [item.rpartition("=") for item in text.split(",")]
        return {name.strip(): float(number) for name, _, number in pairs}


class Columns(Domain):
    """Data with a row for each observation, or one of some words. On the command line, columns' names."""

    metavar = "A,B"

    def __init__(self, *words: str) -> None:
        self.words = words

    def describe(self) -> str:
        return " or ".join(["an array", *map(repr, self.words)])

    def convert(self, value: Any) -> Any:
        if isinstance(value, str) and value not in self.words:
            raise ValueError
        return value

    def check_in_config(self, name: str, value: Any) -> Any:
        if not self.words:
            raise OptionError(f"{name} takes data, which a config cannot give")
        return Choice(*self.words).check(name, value)


class Labels(Columns):
    """A label of any type for each observation, or two."""

    def __init__(self) -> None:
        super().__init__()
        self.metavar = "COLUMN"

    def describe(self) -> str:
        return "an array with one or two labels for each observation"


class Function(Domain):
    def describe(self) -> str:
        return "a function"

    def convert(self, value: Any) -> Any:
        if not callable(value):
            raise TypeError
        return value


class Seed(Domain):
    """The command line's --seed sets it."""

    takes_none = True

    def describe(self) -> str:
        return "a seed or a NumPy generator"

    def check_in_config(self, name: str, value: Any) -> Any:
        return Whole(0).check_in_config(name, value)


class Option(NamedTuple):
    default: Any
    domain: Domain
    help: str
    public: bool  # else it is for studies only


def option(default: Default, domain: Domain, help: str, *, public: bool = True) -> Default:
    """Declare a field of a `Method` as one of its options."""
    return cast(Default, field(default=default, metadata={"option": Option(default, domain, help, public)}))
