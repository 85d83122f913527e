"""A user's own estimator: one function in their own file, in Python or in R.

It takes (x) or (y, X), and the config's options as keywords. It returns one of these:

- a mapping from parameters' names to estimates;
- a pair of such mappings: the estimates, and their standard errors;
- a mapping of such mappings, under `estimate` and any of `se`, `lower`, `upper` and `pvalue`;
- a result like those of statsmodels, with `params` and any of `bse`, `conf_int()` and `pvalues`.
"""

import math
import os
import shutil
import subprocess
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stablefit.errors import ConfigError
from stablefit.pipeline.config.sources import OwnFunction
from stablefit.pipeline.own_code import load_function
from stablefit.pipeline.steps.seeds import generator, seed_globals
from stablefit.pipeline.steps.store import PARTS, TEXTS
from stablefit.util.arrays import Array

# What a sample can cause. Any other exception is a mistake in the code, and fails the job.
STATISTICAL_FAILURES = (ValueError, ArithmeticError, RuntimeError)
_RESERVED = (*TEXTS, "replication", "seconds", "")
_NOT_ABOUT_THE_FIT = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
)


class RError(RuntimeError):
    """An error that R raised. Its note has R's own calls."""


class RMistake(Exception):
    """An error in R that no sample can cause, such as an unknown name."""


def require_r(*functions: OwnFunction | None) -> None:
    for own in functions:
        if own and own.in_r and not shutil.which("Rscript"):
            raise ConfigError(
                f"{own} needs R, but there is no Rscript on the PATH. Install R, and run again."
            )


def _in_r(value: Any) -> str:
    """An option as R code. Text is spelt by its characters' numbers, so that it can only be text."""
    if isinstance(value, str):
        return f"intToUtf8(as.integer(c({','.join(str(ord(each)) for each in value)})))"
    if isinstance(value, Mapping):
        return (
            f"structure(list({','.join(map(_in_r, value.values()))}), names=c({','.join(map(_in_r, value))}))"
        )
    if isinstance(value, list | tuple):
        is_vector = all(isinstance(each, str) for each in value) or all(
            isinstance(e, int | float) for e in value
        )
        return f"{'c' if is_vector else 'list'}({','.join(map(_in_r, value))})"
    if isinstance(value, bool | None):
        return {True: "TRUE", False: "FALSE", None: "NULL"}[value]
    return float(value).hex()


class _R:
    """A function in an R process that lasts as long as ours. own_estimator.R is the other end."""

    def __init__(self, own: OwnFunction) -> None:
        (theirs, requests), (replies, to_us) = os.pipe(), os.pipe()  # so that the user's code may print
        script = Path(__file__).with_suffix(".R")
        require_r(own)
        command = ["Rscript", str(script), f"/dev/fd/{theirs}", f"/dev/fd/{to_us}"]
        self.process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, pass_fds=(theirs, to_us), env=os.environ | {"LANGUAGE": "en"}
        )
        os.close(theirs)
        os.close(to_us)
        self.requests, self.replies = (
            os.fdopen(requests, "wb"),
            os.fdopen(replies, encoding="utf-8", errors="replace"),
        )
        try:
            self.keywords = list(self._ask([own.file, own.name], 0, {}))
        except (RError, RMistake) as error:
            raise ConfigError(f"R cannot load {own}: {error}") from None

    def _ask(self, options: Any, seed: int, arrays: Mapping[str, Array]) -> dict[str, Any]:
        """A request is the length of some R code, that code, and the arrays that it describes."""
        shapes = {name: array.shape for name, array in arrays.items()}
        code = _in_r({"options": options, "seed": seed, "shapes": shapes}).encode()
        with suppress(BrokenPipeError):
            self.requests.write(np.int32(len(code)).tobytes() + code)
            self.requests.writelines(np.asarray(array, float).tobytes("F") for array in arrays.values())
            self.requests.flush()
        result: dict[str, Any] = {}
        error = None
        for line in self.replies:
            kind, name, value = (text.replace("\v", "\n") for text in line[:-1].split("\t"))
            if kind == "end":
                if error:
                    raise error
                return result
            if kind == "warning":
                warnings.warn(name, stacklevel=1)
            elif kind in ("error", "mistake"):
                error = (RError if kind == "error" else RMistake)(name)
                error.add_note(value)
            elif kind == "form":
                raise ConfigError(name)
            else:
                result.setdefault(kind, {})[name] = math.nan if value == "NA" else float.fromhex(value)
        raise RMistake(f"R ended, with the exit status {self.process.wait()}")

    def __call__(self, seed: int, data: Mapping[str, Array], options: Mapping[str, Any]) -> dict[str, Any]:
        return self._ask(options, seed, data)


_r_process = cache(lambda file, name, code: _R(OwnFunction(file, name, code)))


class Reported(NamedTuple):
    """What one call gave."""

    numbers: dict[str, float]  # by their columns: each parameter, then <part>.<parameter>
    parameters: tuple[str, ...]
    warning: str


class OwnEstimator:
    def __init__(self, own: OwnFunction) -> None:
        self.own, self._needs_rng, self._takes_any = own, False, False
        self._function: Callable[..., Any]
        if own.in_r:
            self._function = _r_process(own.file, own.name, own.code)
            self.keywords = self._function.keywords
            return
        self._function = load_function(own.file, own.name)
        parameters = signature(self._function).parameters
        self.keywords = list(parameters)
        self._needs_rng = "rng" in parameters and parameters["rng"].default is Parameter.empty
        self._takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())

    def call(
        self, sample: Mapping[str, Array], options: Mapping[str, Any], order: Any, key: int, number: int
    ) -> Any:
        """What the function returns. `key` and `number` name its random stream."""
        data = {name: array.copy() for name, array in sample.items() if name != "Z"}
        extras = (
            {"instruments": sample["Z"].copy()} if "Z" in sample and "instruments" in self.keywords else {}
        )
        if order and (self._takes_any or "order" in self.keywords):
            options = {"order": order, **options}
        seed = seed_globals(key, number)
        if self.own.in_r:
            return self._function(seed, data | {k: v for k, v in extras.items() if k not in options}, options)
        rng = {"rng": generator(key, number)} if self._needs_rng else {}
        return self._function(*data.values(), **{**extras, **rng, **options})

    def fit(self, *arguments: Any) -> Reported:
        """`call`, with its result checked and its warnings caught."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            parts = _parts(self.call(*arguments))
        doubts = (
            str(each.message) or "a warning"
            for each in caught
            if not issubclass(each.category, _NOT_ABOUT_THE_FIT)
        )
        warning, estimates = "; ".join(dict.fromkeys(doubts)), self._numbers(parts.pop("estimate", {}))
        if not estimates:
            raise ConfigError(f"{self.own} returns no estimate; raise a ValueError for a fit that fails")
        for name in estimates:
            if name in _RESERVED or name.startswith(tuple(f"{part}." for part in PARTS)):
                raise ConfigError(f"{self.own} returns {name!r}, a name that we use; choose another")
        numbers = estimates | {f"se.{name}": math.nan for name in estimates}
        for part, given in parts.items():
            if part not in PARTS:
                raise ConfigError(
                    f"{self.own} returns {part!r} beside `estimate`; we know {', '.join(PARTS)}"
                )
            for name, number in self._numbers({} if given is None else given).items():
                what = {"se": "standard error", "pvalue": "p-value"}.get(part, f"{part} end")
                if name not in estimates:
                    raise ConfigError(f"{self.own} returns a {what} of {name!r}, but no estimate of it")
                if part == "pvalue" and (number < 0 or number > 1 + 1e-9):
                    raise ConfigError(f"{self.own} returns {number:g} as the p-value of {name!r}")
                numbers[f"{part}.{name}"] = abs(number) if part == "se" else number
        for name in estimates:
            if (f"lower.{name}" in numbers) != (f"upper.{name}" in numbers):
                raise ConfigError(f"{self.own} returns one end of the interval of {name!r}; give both")
            if numbers.get(f"lower.{name}", 0) > numbers.get(f"upper.{name}", 0):
                raise ConfigError(f"{self.own} returns a lower end of {name!r} that is above its upper end")
        return Reported(numbers, tuple(estimates), warning)

    def _numbers(self, given: Any) -> dict[str, float]:
        try:
            return {str(k): math.nan if v is None else float(np.asarray(v).item()) for k, v in given.items()}
        except (AttributeError, TypeError, ValueError):
            raise ConfigError(
                f"{self.own} must return a mapping from names to numbers, a pair of such mappings, a "
                f"mapping of them with the key 'estimate', or a result with named `params`; "
                f"not {given!r:.200}"
            ) from None


def _parts(result: Any) -> dict[str, Any]:
    """Any of the forms as the third."""
    if isinstance(result, Mapping):
        return dict(result) if hasattr(result.get("estimate"), "items") else {"estimate": result}
    if not hasattr(result, "params"):
        is_pair = isinstance(result, tuple) and len(result) == 2
        return dict(zip(("estimate", "se"), result, strict=True)) if is_pair else {"estimate": result}
    search = getattr(result, "mle_retvals", None) or {}
    if not getattr(result, "converged", search.get("converged", True)):
        raise RuntimeError("not converged")
    params = result.params
    names = (
        params.keys()
        if hasattr(params, "keys")
        else getattr(getattr(result, "model", None), "exog_names", None)
    )
    if names is None:
        return {"estimate": params}
    names = ["const" if name == "Intercept" else name for name in names]
    found = {
        "estimate": params,
        "se": getattr(result, "bse", None),
        "pvalue": getattr(result, "pvalues", None),
    }
    if hasattr(result, "conf_int"):
        ends = result.conf_int()
        found["lower"], found["upper"] = np.array(
            list(ends.values()) if isinstance(ends, Mapping) else ends
        ).T

    def named(values: Any) -> dict[str, Any]:
        if isinstance(values, Mapping):
            return {"const" if name == "Intercept" else name: value for name, value in values.items()}
        return dict(zip(names, np.asarray(values), strict=False))

    return {part: named(values) for part, values in found.items() if values is not None}
