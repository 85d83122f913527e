"""The list of estimators. It imports none of them, so that the workflow can read it cheaply."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from stablefit.compiled.sources import source_path

if TYPE_CHECKING:
    from stablefit.estimators.estimate import Estimate

LOCATION, MEDIAN, MEAN = "location (S0, if it is stable)", "median", "mean"
TRIMMED_MEAN = "trimmed mean"


@dataclass(frozen=True)
class Method:
    model: str
    name: str
    title: str
    const: str = ""  # which centre of the noise the constant is
    caveat: str = ""  # what its theory does not give
    inherits_tails: bool = False  # its estimates have the noise's tail index
    milliseconds: float = 1.0  # roughly, for a fit at n = 1000; it sets a job's time limit
    public: bool = True  # else it is for studies only

    @property
    def module(self) -> str:
        return f"stablefit.estimators.{self.model}.{self.name}"

    @property
    def options(self) -> list[str]:
        return _keywords(self.module)

    def load(self) -> Callable[..., "Estimate"]:
        return import_module(self.module).estimate

    def check_options(self, given: Iterable[str], hidden: Iterable[str] = ()) -> None:
        known = [name for name in self.options if name not in hidden]
        for name in given:
            if name not in known:
                listed = f"its options are {', '.join(known)}" if known else "it has no options"
                raise UnknownOptionError(f"method {self.name!r} has no option {name!r}; {listed}")


class UnknownOptionError(TypeError, ValueError):
    """A method was given a keyword that it does not have."""


@cache
def _keywords(module: str) -> list[str]:
    tree = ast.parse(source_path(module).read_bytes())
    function = next(
        node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name == "estimate"
    )
    return [argument.arg for argument in function.args.kwonlyargs]


METHODS = (
    Method("law", "mle", "maximum likelihood", milliseconds=5),
    Method("law", "quantile", "McCulloch's quantile method"),
    Method("law", "mel", "maximum empirical likelihood", milliseconds=10),
    Method("regression", "mel", "maximum empirical likelihood", LOCATION, milliseconds=10),
    Method("regression", "mle", "maximum likelihood", LOCATION, milliseconds=5),
    Method(
        "regression",
        "cqmle",
        "Cauchy quasi-likelihood and fractional moments",
        LOCATION,
        "The theory gives standard errors for the slopes only.",
    ),
    Method("regression", "lad", "least absolute deviations", MEDIAN),
    Method(
        "regression",
        "ls",
        "least squares",
        MEAN,
        "These standard errors need noise of finite variance, which stable noise has only at alpha = 2.",
        inherits_tails=True,
    ),
    Method("regression", "rank", "one-step rank estimation", MEDIAN),
    Method(
        "regression", "hodges_lehmann", "argmin (Hodges-Lehmann) rank estimation", MEDIAN, milliseconds=20
    ),
    Method("regression", "rank_simplex", "argmin rank estimation on a budget", milliseconds=5, public=False),
    Method("regression", "lad_differences", "LAD on differences", LOCATION, public=False),
    Method("regression", "ls_differences", "least squares on differences", LOCATION, public=False),
    Method(
        "autoregression",
        "mle",
        "maximum likelihood",
        LOCATION,
        "The coefficients' limit is not normal, so they have no standard errors. Their intervals, and the "
        "constant's, come from the m-out-of-n bootstrap.",
        milliseconds=50,
    ),
    Method("autoregression", "given", "the likelihood at given parameters", LOCATION, public=False),
    Method("autoregression", "lttad", "least tail-trimmed absolute deviations", MEDIAN),
    Method(
        "autoregression",
        "lad",
        "least absolute deviations",
        MEDIAN,
        "Under infinite variance LAD is not asymptotically normal, so it has no standard errors; lttad has.",
    ),
    Method("autoregression", "slad", "self-weighted least absolute deviations", MEDIAN),
    Method(
        "autoregression",
        "ltts",
        "least tail-trimmed squares",
        TRIMMED_MEAN,
        "The constant's standard error needs symmetric noise.",
    ),
    Method(
        "autoregression",
        "lttadr",
        "LTTAD with trimmed residuals",
        MEDIAN,
        "No limit theory is known for this method, so it has no standard errors; lttad has.",
    ),
    Method("autoregression", "simplex", "a Nelder-Mead search", MEDIAN, public=False),
)


def find_method(model: str, name: "str | Method", *, public_only: bool = False) -> Method:
    if isinstance(name, Method):
        return name
    known = {m.name: m for m in METHODS if m.model == model and (m.public or not public_only)}
    if not isinstance(name, str) or name not in known:
        raise ValueError(f"unknown method {name!r}; the methods for this {model} are {', '.join(known)}")
    return known[name]
