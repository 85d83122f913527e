"""Whether forecast quantiles are broken as often as they should be, and at independent times."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from stablefit.inference.hypotheses import ChiSquaredTest, chi_squared_test
from stablefit.util.arrays import Array

_FEW_BREAKS = 5


@dataclass(frozen=True, repr=False)
class Backtest:
    """The result of `backtest`. Each test has a `statistic`, a `pvalue` and `df`.

    Attributes
    ----------
    nobs : int
        The number of observations.
    breaks : int
        How many of them lay beyond their quantile.
    expected : float
        How many should have: nobs times p.
    kupiec : ChiSquaredTest
        Kupiec's (1995) test that a break has the probability p.
    independence : ChiSquaredTest
        Christoffersen's (1998) test that a break does not change the chance of another at the next step.
    christoffersen : ChiSquaredTest
        His test of both at once, known as conditional coverage. Its statistic is the sum of those two.
    """

    nobs: int
    breaks: int
    expected: float
    kupiec: ChiSquaredTest
    independence: ChiSquaredTest
    christoffersen: ChiSquaredTest

    def __repr__(self) -> str:
        tests = {
            "The number of breaks (Kupiec)": self.kupiec,
            "Their independence (Christoffersen)": self.independence,
            "Both at once (Christoffersen)": self.christoffersen,
        }
        lines = [f"Breaks: {self.breaks} in {self.nobs} observations, where {self.expected:.1f} are expected"]
        for name, test in tests.items():
            lines.append(f"{name:<36} chi2({test.df}) = {test.statistic:<8.3f} p = {test.pvalue:.3g}")
        if self.expected < _FEW_BREAKS:
            lines.append(
                "With so few breaks expected, the p-values are rough and the tests have little power."
            )
        return "\n".join(lines)


def _best_log_likelihood(counts: Array) -> float:
    """Of outcomes with these counts, at their own frequencies."""
    return float(xlogy(counts, counts / max(counts.sum(), 1)).sum())


def judge_breaks(broken: Array, p: float) -> Backtest:
    """Likelihood ratios for the mask `broken`: against independent trials, and against a Markov chain."""
    counts = np.bincount(broken, minlength=2)
    coverage = 2 * (_best_log_likelihood(counts) - float(counts @ np.log([1 - p, p])))
    moves = np.bincount(2 * broken[:-1] + broken[1:], minlength=4).reshape(2, 2)  # from a row to a column
    chain = _best_log_likelihood(moves[0]) + _best_log_likelihood(moves[1])
    dependence = 2 * (chain - _best_log_likelihood(moves.sum(axis=0)))
    coverage, dependence = max(coverage, 0.0), max(dependence, 0.0)
    return Backtest(
        nobs=broken.size,
        breaks=int(counts[1]),
        expected=broken.size * p,
        kupiec=chi_squared_test(coverage, 1),
        independence=chi_squared_test(dependence, 1),
        christoffersen=chi_squared_test(coverage + dependence, 2),
    )
