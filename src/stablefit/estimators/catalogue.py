"""The list of methods: a line for each file that declares one."""

from functools import cache
from typing import Any

from stablefit.estimators.method import Method, declared_in

_FILES = (
    "law.mle",
    "law.quantile",
    "law.mel",
    "law.koutrouvelis",
    "regression.mel",
    "regression.mle",
    "regression.cqmle",
    "regression.lad",
    "regression.ls",
    "regression.rank",
    "regression.hodges_lehmann",
    "regression.rank_simplex",
    "regression.lad_differences",
    "regression.ls_differences",
    "autoregression.mle",
    "autoregression.given",
    "autoregression.lttad",
    "autoregression.lad",
    "autoregression.slad",
    "autoregression.ltts",
    "autoregression.lttadr",
    "autoregression.simplex",
)

METHODS = tuple(declared_in(f"stablefit.estimators.{file}") for file in _FILES)


@cache
def methods_of(model: str, *, public_only: bool = False) -> dict[str, type[Method[Any]]]:
    return {each.name: each for each in METHODS if each.model == model and (each.public or not public_only)}


def find_method(model: str, name: str | type[Method[Any]], *, public_only: bool = False) -> type[Method[Any]]:
    if isinstance(name, type) and issubclass(name, Method):
        return name
    known = methods_of(model, public_only=public_only)
    if not isinstance(name, str) or name not in known:
        raise ValueError(f"unknown method {name!r}; the methods for this {model} are {', '.join(known)}")
    return known[name]
