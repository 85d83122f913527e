"""Linear hypotheses R theta = r: how they are read, and Wald's tests of them."""

import ast
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from stablefit.inference.intervals import check_error_rate, normal_intervals
from stablefit.util.arrays import Array

_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?(?!\w)")
_SIGN = re.compile(r"==?|[-+*/(),]")
_QUOTED = re.compile(r"`([^`]*)`")
_WORD = re.compile(r"[^\s=+*/,-]+")


class Hypothesis(NamedTuple):
    """`matrix` @ params = `targets`. The matrix has a column for each of `names`."""

    names: tuple[str, ...]
    matrix: Array
    targets: Array

    @property
    def tested(self) -> list[str]:
        """The parameters that it involves."""
        return [self.names[j] for j in np.flatnonzero(self.matrix.any(axis=0))]

    @property
    def of_shape(self) -> bool:
        """Whether it involves a stable law's alpha or beta."""
        return any(name.removeprefix("noise.") in ("alpha", "beta") for name in self.tested)

    @property
    def labels(self) -> list[str]:
        """Each row as an equation."""
        labels = []
        for row, target in zip(self.matrix, self.targets, strict=True):
            terms = [_term(weight, name) for weight, name in zip(row, self.names, strict=True) if weight]
            terms.sort(key=lambda term: term.startswith("-"))
            labels.append(f"{' '.join(terms).removeprefix('+ ')} = {target + 0.0:g}")
        return labels


def _term(weight: float, name: str) -> str:
    sign = "+" if weight > 0 else "-"
    return f"{sign} {name}" if abs(weight) == 1 else f"{sign} {abs(weight):g} * {name}"


def _name_pattern(name: str) -> re.Pattern[str]:
    """Spaces beside a sign are optional, so that I(x**2) finds the formula's I(x ** 2)."""
    pieces = re.split(r"(?<=[^\w\s]) +| +(?=[^\w\s])", name)
    return re.compile(r"\s*".join(map(re.escape, pieces)) + r"(?![\w.\[(:])")


def _as_python(text: str, names: Sequence[str]) -> str:
    """The text with p0, p1, ... for the parameters. Of names that start at one place, the longest wins."""
    patterns = {
        j: _name_pattern(name) for j, name in enumerate(names) if name and not _NUMBER.fullmatch(name)
    }
    tokens, rest = [], text.strip()
    while rest:
        found = [(match.end(), j) for j, pattern in patterns.items() if (match := pattern.match(rest))]
        if (match := _QUOTED.match(rest)) and match[1] in names:
            end, token = match.end(), f"p{names.index(match[1])}"
        elif found:
            end, j = max(found)
            _refuse_ambiguous(names[j], names)
            token = f"p{j}"
        elif match := _NUMBER.match(rest):
            end, token = match.end(), repr(float(match[0]))
        elif match := _SIGN.match(rest):
            end, token = match.end(), "==" if match[0] == "=" else match[0]
        else:
            word = match[0] if (match := _QUOTED.match(rest) or _WORD.match(rest)) else rest
            raise ValueError(f"{word!r} is no parameter; the parameters are {', '.join(names)}")
        tokens.append(token)
        rest = rest[end:].lstrip()
    return " ".join(tokens)


def _refuse_ambiguous(name: str, names: Sequence[str]) -> None:
    parts = [part.strip() for part in re.split(r"[-+*/,=]", name)]
    if len(parts) > 1 and set(parts) & set(names) and all(p in names or _NUMBER.fullmatch(p) for p in parts):
        raise ValueError(
            f"{name!r} is both a parameter and an expression; write `{name}` for the parameter, "
            "or put each name of the expression in backticks"
        )


def _linear(node: ast.expr, size: int) -> Array:
    """The weights of an expression's parameters, and then its constant."""
    match node:
        case ast.Name(id=name) if name.startswith("p"):
            return np.eye(1, size + 1, int(name[1:]))[0]
        case ast.Constant(value=float(number)):
            return np.append(np.zeros(size), number)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_linear(operand, size)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return _linear(operand, size)
        case ast.BinOp(left=first, op=operator, right=second):
            left, right = _linear(first, size), _linear(second, size)
            if isinstance(operator, ast.Add):
                return left + right
            if isinstance(operator, ast.Sub):
                return left - right
            if isinstance(operator, ast.Mult) and not left[:-1].any():
                return left[-1] * right
            if isinstance(operator, ast.Mult) and not right[:-1].any():
                return left * right[-1]
            if isinstance(operator, ast.Div) and not right[:-1].any() and right[-1]:
                return left / right[-1]
    raise ValueError("it must be linear: add or subtract parameters, and multiply or divide them by numbers")


def _equations(node: ast.expr, size: int) -> list[Array]:
    """Expressions that the hypothesis sets to zero."""
    if isinstance(node, ast.Tuple):
        return [row for each in node.elts for row in _equations(each, size)]
    if isinstance(node, ast.Compare):
        sides = [_linear(side, size) for side in (node.left, *node.comparators)]
        return [side - sides[-1] for side in sides[:-1]]
    return [_linear(node, size)]


def _from_text(text: str, names: tuple[str, ...]) -> list[Array]:
    try:
        rows = _equations(ast.parse(_as_python(text, names), mode="eval").body, len(names))
        if not rows or not all(row[:-1].any() for row in rows):
            raise ValueError("each equation needs a parameter; put a name that is a number in backticks")
    except SyntaxError:
        raise ValueError(
            f"cannot read the hypothesis {text!r}; write equations such as 'a = 2 * b, c = 0'"
        ) from None
    except ValueError as error:
        raise ValueError(f"cannot read the hypothesis {text!r}: {error}") from None
    return rows


def _has_labels(index: pd.Index) -> bool:
    return not pd.api.types.is_integer_dtype(index)


def _by_name(table: pd.DataFrame, names: tuple[str, ...]) -> pd.DataFrame:
    """The table with a column for each parameter. Those that it does not name have no weight."""
    labels = [str(label) for label in table.columns]
    if not _has_labels(table.columns) and not set(labels) <= set(names):
        return table
    for label in labels:
        if label not in names:
            raise ValueError(f"{label!r} is no parameter; the parameters are {', '.join(names)}")
        if labels.count(label) > 1:
            raise ValueError(f"the hypothesis names {label!r} twice")
    return table.set_axis(labels, axis=1).reindex(columns=list(names), fill_value=0.0)


def _in_order(r: pd.Series, R: Any, matrix: Array, names: tuple[str, ...]) -> pd.Series:
    """Labelled targets in the order of R's rows, which go by R's index or by the parameters they pick."""
    orders = [list(R.index)] if isinstance(R, pd.DataFrame) else []
    if (np.count_nonzero(matrix, axis=1) == 1).all():
        orders.append([names[j] for j in np.abs(matrix).argmax(axis=1)])
    for order in orders:
        if r.index.is_unique and len(order) == len(r) and set(order) == set(r.index):
            return r.loc[order]
    if _has_labels(r.index) and isinstance(R, pd.DataFrame) and _has_labels(R.index):
        raise ValueError(f"r has the labels {list(r.index)}, but the rows of R are {list(R.index)}")
    return r


def _floats(values: Any, name: str) -> Array:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers only: {error}") from None


def read_hypothesis(names: tuple[str, ...], R: Any, r: Any = 0.0) -> Hypothesis:
    """R is text, a list of texts, a mapping from names to values, a labelled table, or an array."""
    if isinstance(R, str):
        R = [R]
    if isinstance(R, Mapping):
        _refuse_targets(r)
        R, r = pd.DataFrame(np.eye(len(R)), columns=[str(name) for name in R]), list(R.values())
    elif isinstance(R, list | tuple | pd.Index) and len(R) and all(isinstance(each, str) for each in R):
        rows = np.array([row for text in R for row in _from_text(text, names)])
        if not set(R) <= set(names):
            _refuse_targets(r)
            r = -rows[:, -1]
        R = rows[:, :-1]
    if isinstance(R, pd.Series):
        R = pd.DataFrame([R.to_numpy()], columns=R.index)
    if isinstance(R, pd.DataFrame):
        R = _by_name(R, names)
    matrix = np.atleast_2d(_floats(R, "R"))
    if matrix.ndim != 2 or matrix.shape[1] != len(names) or not len(matrix):
        raise ValueError(f"R needs a column for each of {', '.join(names)}, but has shape {matrix.shape}")
    if isinstance(r, pd.Series):
        r = _in_order(r, R, matrix, names)
    targets = np.ravel(_floats(r, "r"))
    if targets.size not in (1, len(matrix)):
        raise ValueError(f"r needs a value for each of R's {len(matrix)} rows, but has {targets.size}")
    if not (np.isfinite(matrix).all() and np.isfinite(targets).all()):
        raise ValueError("R and r must be finite")
    return Hypothesis(names, matrix, np.broadcast_to(targets, len(matrix)))


def _refuse_targets(r: Any) -> None:
    if np.any(_floats(r, "r")):
        raise ValueError("this hypothesis holds its own values, as in 'a = 1', so it takes no r")


class ChiSquaredTest(NamedTuple):
    """A statistic that is chi-squared under the hypothesis, in large samples."""

    statistic: float
    pvalue: float
    df: int


def chi_squared_test(statistic: float, df: int) -> ChiSquaredTest:
    return ChiSquaredTest(float(statistic), float(scipy.special.chdtrc(df, max(statistic, 0.0))), df)


@dataclass(frozen=True, repr=False)
class TTest:
    """The result of `Fit.t_test`. Each attribute is a number for one restriction, and an array for several.

    Attributes
    ----------
    effect, sd : float or ndarray
        The estimate of R params, and its standard error.
    statistic : float or ndarray
        (effect - r) / sd. It is also called `tvalue`.
    pvalue : float or ndarray
        The two-sided p-value.
    df : float or ndarray
        The degrees of freedom of Student's law; infinite for the normal law. Only under clusters does each
        restriction have its own.

    Examples
    --------
    >>> import stablefit as sf
    >>> test = sf.fit_law(sf.Stable(1.5).rvs(500, random_state=1)).t_test("scale = 2")
    >>> bool(test.pvalue < 0.001), test.conf_int().shape
    (True, (1, 2))
    """

    labels: list[str]
    effect: Any
    sd: Any
    statistic: Any
    pvalue: Any
    df: Any

    @property
    def tvalue(self) -> Any:
        return self.statistic

    def conf_int(self, alpha: float = 0.05) -> Array:
        """Intervals for the effects at level 1 - alpha: a row for each, with the lower end first."""
        check_error_rate(alpha)
        return normal_intervals(np.ravel(self.effect), np.ravel(self.sd), alpha, self.df)

    def summary_frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """A table with a row for each restriction."""
        values = np.column_stack([self.effect, self.sd, self.statistic, self.pvalue, self.conf_int(alpha)])
        return pd.DataFrame(values, self.labels, ["effect", "sd", "statistic", "pvalue", "lower", "upper"])

    def __repr__(self) -> str:
        return str(self.summary_frame().to_string(float_format="{:.4g}".format))


def _spread(hypothesis: Hypothesis, cov: Array) -> Array:
    """R cov R'."""
    used = hypothesis.matrix.any(axis=0)
    for j in np.flatnonzero(used & np.isnan(np.diag(cov))):
        raise ValueError(
            f"{hypothesis.names[j]} has no standard error in this fit, so it cannot be tested; see summary()"
        )
    matrix = hypothesis.matrix[:, used]
    spread = matrix @ cov[np.ix_(used, used)] @ matrix.T
    if np.isnan(spread).any():
        raise ValueError(f"this fit gives no covariances between {', '.join(hypothesis.tested)}")
    return spread


def _row_dfs(hypothesis: Hypothesis, dfs: Array) -> Array:
    """A restriction has the fewest degrees of freedom of any parameter in it."""
    return np.where(hypothesis.matrix != 0, dfs, math.inf).min(axis=1)


def separate_tests(
    hypothesis: Hypothesis, params: Array, cov: Array, df: float = math.inf, dfs: Array | None = None
) -> TTest:
    """t = (R theta - r) / sqrt(R cov R') for each row of R, against Student's law."""
    effect, sd = hypothesis.matrix @ params, np.sqrt(np.diag(_spread(hypothesis, cov)))
    if not sd.all():
        raise ValueError(f"row {np.argmin(sd)} of R has no variance, so it cannot be tested")
    statistic = (effect - hypothesis.targets) / sd
    own = np.array([df]) if dfs is None else _row_dfs(hypothesis, dfs)
    values = [effect, sd, statistic, 2 * scipy.special.stdtr(own, -np.abs(statistic)), own]
    return TTest(hypothesis.labels, *(each[0] if each.size == 1 else each for each in values))


def joint_test(
    hypothesis: Hypothesis,
    params: Array,
    cov: Array,
    df: float = math.inf,
    dfs: Array | None = None,
    *,
    wishart: bool = False,
) -> ChiSquaredTest:
    """W = (R theta - r)' (R cov R')^-1 (R theta - r), for R of q rows.

    W is chi-squared if df is infinite. Else W / q has the law F(q, df). `wishart` says that the whole of
    cov, and not just its size, is a mean of df outer products, as from clusters or a cosine series. Then W
    is Hotelling's T^2: W (df - q + 1) / (df q) has the law F(q, df - q + 1).

    With `dfs`, the variances are less sure than df says. Then df is that of the Wishart law whose entries
    vary as much in all: row s has 2 / df_s on the diagonal, and we take 1 / sqrt(df_s df) off it.
    """
    spread, q = _spread(hypothesis, cov), len(hypothesis.matrix)
    if wishart and q > df:
        raise ValueError(f"this covariance has {df:g} degrees of freedom, too few to test {q} restrictions")
    sizes = np.sqrt(np.diag(spread))
    if not sizes.all() or np.linalg.matrix_rank(correlation := spread / np.outer(sizes, sizes)) < q:
        raise ValueError("the rows of R must be linearly independent")
    gaps = (hypothesis.matrix @ params - hypothesis.targets) / sizes
    statistic = float(gaps @ np.linalg.solve(correlation, gaps))
    if math.isinf(df):
        return chi_squared_test(statistic, q)
    if dfs is not None:
        own = _row_dfs(hypothesis, dfs)
        df = max(q * (q + 1) / np.sum(2 / own + (q - 1) / np.sqrt(own * df)), q)
    denominator = df - q + 1 if wishart else df
    return ChiSquaredTest(
        statistic, float(scipy.special.fdtrc(q, denominator, statistic * denominator / (df * q))), q
    )


class FTest(NamedTuple):
    """A statistic that follows Fisher's F law under the hypothesis, in large samples."""

    statistic: float
    pvalue: float
    df: int
    df_resid: int
