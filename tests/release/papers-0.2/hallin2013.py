"""Evidence on Hallin, Swan, Verdebout and Veredas (2013). hallin2013.yaml says how each function is used."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from stablefit import Stable
from stablefit.solvers.lad import solve_lad  # the bare solver, as a whole fit would take far longer

_LENGTHS = np.arange(1, 101) / 10


def stable_scores(law: Stable, u: np.ndarray) -> np.ndarray:
    """J(u) = -f'/f at the law's u-quantile. That is the score of its location."""
    return law.score(law.ppf(u))[:, 3]


@cache
def _rank_scores(alpha: float, beta: float, n: int) -> np.ndarray:
    return stable_scores(Stable(alpha, beta), np.arange(1, n + 1) / (n + 1))


def one_step(y: np.ndarray, X: np.ndarray, alpha: float, beta: float, length: str) -> dict[str, float]:
    """The one-step estimator of Section 2.2 with stable scores, in plain NumPy.

    h(v) = Delta(LAD)' Delta(the fit after a step of length v). The paper's text takes its `first_root`, as
    the library does. The length `least` is where |h| is least on a grid over (0, 10].
    """
    lad = solve_lad(np.array([np.ones(y.size), *X.T]), y).coefficients
    c, scores = X - X.mean(axis=0), _rank_scores(alpha, beta, y.size)
    residuals = y - lad[0] - X @ lad[1:]
    direction = np.linalg.solve(c.T @ c, scores @ c[residuals.argsort()])
    shift = c @ direction

    def h(lengths: np.ndarray) -> np.ndarray:
        return shift[(residuals - lengths[:, None] * shift).argsort(axis=1)] @ scores

    if length == "least":
        v = _LENGTHS[np.abs(h(_LENGTHS)).argmin()]
    else:  # on the library's grid: an eighth of a median residual, for scores of variance 1
        v = _first_root(h, np.median(np.abs(residuals)) / 8 / scores.std())
    return {f"x{j}": slope for j, slope in enumerate(lad[1:] + v * direction, 1)}


def _first_root(h: Callable[[np.ndarray], np.ndarray], step: float) -> float:
    """Equations 2.11 and 2.12."""
    for first in range(0, 1000, 10):
        lengths = step * np.arange(first, first + 11)
        values = h(lengths)
        if i := int((values < 0).argmax()):
            return np.interp(0, values[[i, i - 1]], lengths[[i, i - 1]])
    raise RuntimeError("h(v) does not change its sign")


def _efficiency(scores: Any, law: Stable) -> float:
    """Equation 2.13 against LAD, whose efficacy is 4 g(median)^2, by the trapezoid rule in logit(u)."""
    s, step = np.linspace(-24, 24, 1601, retstep=True)
    u = 1 / (1 + np.exp(-s))
    weights, own = step * u * (1 - u), scores(u)
    efficacy = (weights @ (own * stable_scores(law, u))) ** 2 / (weights @ own**2)
    return efficacy / (2 * law.pdf(law.ppf(0.5))) ** 2


def second_quadrature(run: Any) -> Iterator[dict]:
    """Table 1 again, by other formulas than the library's. Two of its cells have closed forms."""
    classical = {
        "wilcoxon": lambda u: u - 0.5,
        "van_der_waerden": ndtri,
        "cauchy": lambda u: -np.sin(2 * math.pi * u),
    }
    for ours in run.values("efficiencies"):
        cell = ours.cell
        if "scores" in cell:
            scores = classical[cell["scores"]]
        else:
            shape = Stable(cell["scores.alpha"], cell["scores.beta"])
            scores = lambda u, shape=shape: stable_scores(shape, u)  # noqa: E731
        law = {key: cell[key] for key in ("noise.alpha", "noise.beta")}
        row = law | {"estimator": ours.estimator, "parameter": "slope", "statistic": "are"}
        yield row | {"by": "quadrature", "value": _efficiency(scores, Stable(*law.values()))}
        closed = {"wilcoxon": 3 / 2, "van_der_waerden": math.pi / 2}
        if cell["noise.alpha"] == 2 and ours.estimator in closed:
            yield row | {"by": "closed_form", "value": closed[ours.estimator]}
