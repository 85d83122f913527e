"""The columns that a formula uses. They must be known before the file is read."""

import ast
import re
from collections.abc import Iterator
from typing import Any

from formulaic import Formula
from formulaic.errors import FormulaicError
from formulaic.transforms import TRANSFORMS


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
        if not (node in helpers and node.id in TRANSFORMS):
            yield node.id


def _columns(side: Any) -> list[str]:
    names: list[str] = []
    for factor in (factor for term in side for factor in term.factors):
        if factor.eval_method.value == "lookup":
            names.append(factor.expr)
        elif factor.eval_method.value == "python":
            names += _names_in_code(factor.expr)
    return list(dict.fromkeys(names))


def formula_columns(text: str) -> list[str]:
    """Those of the response first."""
    try:
        formula = Formula(text)
        left, right = _columns(formula.lhs), _columns(formula.rhs)
    except (FormulaicError, SyntaxError, AttributeError):
        left, right = [], []
    if not left:
        raise ValueError(
            '--formula needs a response, a ~ and named terms, as in "y ~ x + C(group)", with a name that has '
            f"spaces in backticks; not {text!r}"
        )
    return list(dict.fromkeys([*left, *right]))


def is_only_categorical(name: str, text: str) -> bool:
    """Whether the column appears as C(name), and in no other way."""
    rest = re.sub(rf"\bC\(`?{re.escape(name)}`?\)", "", text)
    return not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", rest)
