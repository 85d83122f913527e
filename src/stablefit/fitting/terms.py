"""The Python terms of a formula, read before they run: what they would get wrong, and which are safe."""

import ast
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from functools import lru_cache
from typing import Any

import lazy_loader
import numpy as np
import pandas as pd

formulaic = lazy_loader.load("formulaic")  # it loads slowly, and most fits have no formula

# Functions that look at earlier or later rows; those that look at all rows; and those that deal with gaps.
_ORDERED = {"lag", "shift", "diff", "pct_change", "rolling", "expanding", "ewm", "cumsum", "cumprod"}
_SUMMARIES = {
    "mean", "median", "std", "var", "min", "max", "sum", "quantile", "nanmean", "nanmedian", "nanstd"
}  # fmt: skip
_FILLING = {
    "isna", "notna", "isnull", "notnull", "isnan", "isfinite", "fillna", "nan_to_num", "ffill", "bfill",
    "interpolate", "combine_first",
}  # fmt: skip

# What a saved formula may use. None of these reads a file, or finds a function by its name.
_SAFE_NAMES = {
    "I", "C", "Q", "center", "scale", "standardize", "poly", "bs", "cr", "cs", "cc", "lag", "contr",
    "Treatment", "Sum", "Helmert", "Diff", "Poly", "np", "log", "log2", "log10", "exp", "exp2", "abs", "bool",
    "float", "int", "round", "str",
}  # fmt: skip
SAFE_ATTRIBUTES = _ORDERED | _SUMMARIES | _FILLING | {
    "log", "log1p", "log2", "log10", "exp", "expm1", "sqrt", "cbrt", "square", "power", "abs", "absolute",
    "sign", "floor", "ceil", "round", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "sinh", "cosh",
    "tanh", "arcsinh", "arctanh", "minimum", "maximum", "clip", "where", "pi", "e", "inf", "nan", "isin",
    "between", "astype", "rank", "cut", "qcut", "groupby", "map", "replace", "str", "contains", "startswith",
    "len", "lower", "dt", "year", "quarter", "month", "day", "dayofweek", "hour", "treatment", "helmert",
    "poly", "SAS",
}  # fmt: skip
_SAFE_NODES = (
    *(ast.Name, ast.Attribute, ast.Constant, ast.Call, ast.keyword, ast.List, ast.Tuple, ast.Dict, ast.Load),
    *(ast.BinOp, ast.UnaryOp, ast.Compare, ast.operator, ast.unaryop, ast.cmpop),
)


@lru_cache
def python_terms(formula: str) -> tuple[str, ...]:
    """The pieces that formulaic evaluates as Python, as it spells them."""
    algos = formulaic.parser.algos
    tokens = algos.sanitize_tokens.sanitize_tokens(algos.tokenize(formula))
    return tuple(token.token for token in tokens if token.kind is token.Kind.PYTHON)


def _tree(term: str, variables: Any) -> ast.expr:
    """A name in backticks gets an alias, which joins the `variables`."""
    return ast.parse(formulaic.utils.code.sanitize_variable_names(term, variables, {}), mode="eval").body


def _called(node: ast.AST) -> str:
    """The last name of the function, if the node is a call."""
    return getattr(node.func, "attr", getattr(node.func, "id", "")) if isinstance(node, ast.Call) else ""


def uses_order(formula: str) -> bool:
    called = {_called(node) for term in python_terms(formula) for node in ast.walk(_tree(term, {}))}
    return not called.isdisjoint({*_ORDERED, "ffill", "bfill"})


def refuse_carets(formula: str, frame: pd.DataFrame) -> None:
    """R's x^2 is Python's exclusive or, which whole numbers take in silence. It is fine for truth values."""
    for term in python_terms(formula):
        truths = dict.fromkeys(frame.select_dtypes(["bool", "boolean"])) if "^" in term else {}
        for node in ast.walk(_tree(term, truths)):
            is_caret = isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor)
            right = getattr(node, "right", None)
            if is_caret and not isinstance(right, ast.Compare) and getattr(right, "id", "") not in truths:
                raise ValueError(f"in {term!r}, ^ is Python's exclusive or; for a power write **")


class _WithoutComparisons(ast.NodeTransformer):
    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        return node.left if _names(node.left) else node.comparators[0]


def _inputs(node: ast.AST) -> Iterator[ast.AST]:
    """The parts that must not be missing in a row: each variable, and each side of a comparison."""
    if isinstance(node, ast.Name) or _called(node) in {*_ORDERED, *_SUMMARIES, "Q"}:
        yield _WithoutComparisons().visit(deepcopy(node))  # lag(x > 3) needs lag(x), and not this row's x
        return
    if isinstance(node, ast.Compare):
        yield from (node.left, *node.comparators)
    for child in ast.iter_child_nodes(node):
        yield from _inputs(child)


def _names(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def terms_of(spec: Any) -> list[str]:
    """The `python_terms` of one side."""
    factors = [factor for term in spec.terms for factor in term.factors]
    return [factor.expr for factor in factors if factor.eval_method.value == "python"]


def names_read(spec: Any) -> set[str]:
    """By one side. formulaic's own list lacks the x of (x > 3).astype(int), and has x.shift for x."""
    names = set(map(str, spec.variables))
    for term in terms_of(spec):
        aliases: dict[str, str] = {}
        tree = ast.parse(formulaic.utils.code.sanitize_variable_names(term, {}, aliases), mode="eval")
        names |= {aliases.get(name, name) for name in _names(tree)}
    return names


def _names_in_code(code: str) -> Iterator[str]:
    """The names in a term such as center(x) that are no functions, modules or codings."""
    quoted = re.findall(r"`([^`]*)`", code)
    yield from quoted
    yield from (name for _, name in re.findall(r"\bQ\((['\"])(.*?)\1\)", code))
    tree = ast.parse(re.sub(r"`[^`]*`", "None", code).strip(), mode="eval")
    functions: list[ast.expr] = []
    helpers: list[ast.expr] = []  # if formulaic has something of their name
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            functions.append(node.func)
            helpers += [*node.args[1:], *(keyword.value for keyword in node.keywords)]
        elif isinstance(node, ast.Attribute):
            helpers.append(node.value)
    for node in ast.walk(tree):
        if not isinstance(node, ast.Name) or node in functions:
            continue
        if not (node in helpers and node.id in formulaic.transforms.TRANSFORMS):
            yield node.id


def _side_columns(side: Any) -> list[str]:
    names: list[str] = []
    for factor in (factor for term in side for factor in term.factors):
        if factor.eval_method.value == "lookup":
            names.append(factor.expr)
        elif factor.eval_method.value == "python":
            names += _names_in_code(factor.expr)
    return list(dict.fromkeys(names))


def columns_of(formula: str) -> tuple[list[str], list[str]]:
    """The columns that each side names, before any data are read. Both are empty if it is no formula."""
    try:
        sides = formulaic.Formula(formula)
        return _side_columns(sides.lhs), _side_columns(sides.rhs)
    except (formulaic.errors.FormulaicError, SyntaxError, AttributeError):
        return [], []


def hidden_gaps(
    terms: Collection[str], frame: pd.DataFrame, context: Mapping[str, Any], state: Any
) -> set[int]:
    """The rows in which a term has a missing input, which a comparison such as x > 3 would count as false.

    A term may deal with a variable's gaps itself, as np.where(x.isna(), 0, x) does. `state` holds the centres
    and knots that the terms have learnt.
    """
    if not terms:
        return set()
    gaps = np.zeros(len(frame), bool)
    known = formulaic.materializers.PandasMaterializer(frame, context=context).layered_context
    for term in terms:
        variables = formulaic.utils.layered_mapping.LayeredMapping(known)
        tree = _tree(term, variables)
        filled = {name for node in ast.walk(tree) if _called(node) in _FILLING for name in _names(node)}
        filled = {name for name in filled if isinstance(variables.get(name), pd.Series)}
        for node in _inputs(tree):
            if isinstance(node, ast.Constant) or not filled.isdisjoint(_names(node)):
                continue
            with suppress(Exception):  # the term's own evaluation will name the cause
                if isinstance(node, ast.Name):
                    value = variables[node.id]
                else:
                    evaluate = formulaic.utils.stateful_transforms.stateful_eval
                    value = evaluate(ast.unparse(node), variables, None, deepcopy(state), None)
                if getattr(value, "shape", None) == gaps.shape:
                    gaps |= pd.isna(np.asarray(value))
    return set(np.flatnonzero(gaps).tolist())


def _unsafe_part(node: ast.AST, names: Collection[str], supplied: Collection[str]) -> str:
    match node:
        case ast.Name(id=name) if name not in names:
            return name
        case ast.Attribute(attr=name, value=owner) if name not in SAFE_ATTRIBUTES:
            while isinstance(owner, ast.Attribute):
                owner = owner.value
            trusted = name in supplied or getattr(owner, "id", None) in supplied
            return "" if trusted and not name.startswith("_") else ast.unparse(node)
        case ast.keyword(arg=name) if name is None or name.startswith("_"):
            return ast.unparse(node)
        case ast.Constant() if {'"', "\\"} & set(ast.unparse(node)):
            return ast.unparse(node)  # formulaic pastes a transform's text into code, between double quotes
    return "" if isinstance(node, _SAFE_NODES) else ast.unparse(node) or type(node).__name__


def require_safe(formula: str, names: Collection[str], supplied: Collection[str]) -> None:
    """Refuse all but arithmetic on these `names` and the safe functions. The caller trusts the `supplied`."""
    for term in python_terms(formula):
        variables = dict.fromkeys([*names, *supplied, *_SAFE_NAMES])
        for node in ast.walk(_tree(term, variables)):
            if part := _unsafe_part(node, variables, supplied):
                raise ValueError(
                    f"the formula's term {term!r} uses {part}, which is not among the safe functions. If you "
                    "trust the file, pass what it needs by name, as in context={'f': f}"
                )
