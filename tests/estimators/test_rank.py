import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import stablefit as sf
from stablefit import Stable
from stablefit.estimators.regression import rank_start
from stablefit.estimators.regression.rank_statistic import rank_statistic
from stablefit.models.regression import Regression

SCORES = ["wilcoxon", "van_der_waerden", "laplace", "cauchy", Stable(1.4, 0.3), "adaptive"]


def sample(rng, n, k=2):
    X = rng.uniform(0, 2, (n, k))
    return X.sum(axis=1) + Stable(1.5).rvs(n, rng), X


def test_efficiency_closed_forms():
    assert sf.rank_efficiency("wilcoxon", Stable(2)) == pytest.approx(1.5, rel=1e-6)
    assert sf.rank_efficiency("van_der_waerden", Stable(2)) == pytest.approx(np.pi / 2, rel=1e-6)
    assert sf.rank_efficiency("cauchy", Stable(1)) == pytest.approx(np.pi**2 / 8, rel=1e-6)
    assert sf.rank_efficiency("wilcoxon", Stable(2), relative_to=Stable(2)) == pytest.approx(
        3 / np.pi, rel=1e-6
    )


@pytest.mark.parametrize(
    ("scores", "expected"),
    [
        ("wilcoxon", [1.5000, 1.3888, 1.3984, 1.7777]),
        ("van_der_waerden", [1.5708, 1.3056, 1.3286, 1.2511]),
        ("cauchy", [0.6759, 0.7880, 0.7770, 2.0075]),
        (Stable(1.8), [1.4440, 1.4202, 1.4222, 1.6454]),
        (Stable(1.8, 0.5), [1.4433, 1.3969, 1.4459, 1.7265]),
        (Stable(0.5, 0.5), [0.0925, 0.1100, 0.1175, 21.25]),
    ],
)
def test_efficiency_against_an_independent_quadrature(scores, expected):
    laws = [Stable(2), Stable(1.8), Stable(1.8, 0.5), Stable(0.5, 0.5)]
    assert_allclose([sf.rank_efficiency(scores, law) for law in laws], expected, rtol=2e-4, atol=5e-5)


@pytest.mark.parametrize("law", [Stable(0.2), Stable(0.2, 0.8), Stable(0.6, 1), Stable(1.3, -0.4)])
def test_efficiency_by_two_identities(law):
    form = Stable(law.alpha, law.beta, parameterization="S1")
    lad = 4 * form.pdf(form.ppf(0.5)) ** 2
    assert sf.rank_efficiency(law, law) == pytest.approx(law.fisher_information()[3, 3] / lad, rel=1e-4)
    t = np.linspace(-60, 60, 20_001)
    squared = integrate.trapezoid(form.pdf(1e-9 * np.sinh(t)) ** 2 * 1e-9 * np.cosh(t), t)
    assert sf.rank_efficiency("wilcoxon", law) == pytest.approx(12 * squared**2 / lad, rel=1e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore:the (sizes of the residuals|residuals|fitted law)"
)  # a few clean samples fail a check by chance
@pytest.mark.parametrize("scores", SCORES, ids=str)
def test_intervals_cover(scores, rng):
    ends = np.array(
        [sf.fit_regression(*sample(rng, 500), method="rank", scores=scores).conf_int() for _ in range(400)]
    )
    assert_allclose(
        np.mean((ends[..., 0] < [0, 1, 1]) & (ends[..., 1] > [0, 1, 1]), axis=0), 0.95, atol=0.035
    )


@pytest.mark.parametrize("n", [101, 601])
@pytest.mark.parametrize("method", ["rank", "hodges_lehmann"])
def test_one_slope_with_wilcoxon_scores_is_a_weighted_median_of_pairs(method, n, rng):
    y, X = sample(rng, n, 1)
    i, j = np.triu_indices(n, 1)
    gaps = X[i, 0] - X[j, 0]
    median = np.quantile((y[i] - y[j]) / gaps, 0.5, weights=np.abs(gaps), method="inverted_cdf")
    fit = sf.fit_regression(y, X, method=method, scores="wilcoxon")
    assert fit.params["x1"] == pytest.approx(median, abs=0.1 * fit.bse["x1"])
    assert np.median(fit.resid) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("n", [60, 400, 2500])
def test_ties_share_their_scores_whatever_the_order(n, rng):
    X = rng.integers(0, 3, (n, 2)).astype(float)
    y = np.round(X @ [0.7, 1] + 2 * rng.standard_t(2, n))
    start = rank_start.RankStart([Regression(y, X)], "wilcoxon")
    delta = rank_statistic(np.zeros(2), start.problems()[0])
    assert_allclose(
        delta, start.rows[0, 1:] @ stats.rankdata(start.residuals[0]) / np.arange(n).std(), atol=1e-10
    )
    for method in ("rank", "hodges_lehmann"):
        fits = [
            sf.fit_regression(y[p], X[p], method=method, scores="wilcoxon")
            for p in (np.arange(n), rng.permutation(n))
        ]
        assert_allclose(fits[0].params, fits[1].params, atol=1e-9)


def test_no_sign_change_is_reported(rng, monkeypatch):
    monkeypatch.setattr(rank_start, "_GRID", 1e12)  # a search that cannot get far enough
    y, X = sample(rng, 80)
    with pytest.warns(sf.FitWarning) as caught:
        fit = sf.fit_regression(y, X, method="rank", scores="wilcoxon")
    assert "no sign change" in str(caught[-1].message) and not fit.converged
    assert_allclose(fit.params[1:], sf.fit_regression(y, X, method="lad").params[1:])


def test_unknown_scores_list_the_known(rng):
    with pytest.raises(ValueError, match="van_der_waerden"):
        sf.fit_regression(*sample(rng, 30), method="rank", scores="normal")
