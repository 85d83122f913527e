"""Regressions on few or awkward rows. The published values are Rfit's, and Kloke and McKean's (2012)."""

from functools import partial

import guide_designs as designs
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import classic, coverage

import stablefit as sf
from stablefit.estimators.regression.rank_errors import rank_scale
from stablefit.estimators.regression.scores import score_sums

by_ranks = partial(sf.fit_regression, method="rank", scores="wilcoxon")


@pytest.mark.filterwarnings("ignore:row 35 has very high leverage")
def test_published_rank_fits():
    cars, calls, ffa = map(classic, ("cars", "telephone", "ffa"))
    assert by_ranks(cars.dist, cars.speed).bse["speed"] == pytest.approx(0.399, rel=0.02)
    assert by_ranks(cars.dist, cars.speed, scores="adaptive").bse["speed"] == pytest.approx(0.45, rel=0.15)
    fit = by_ranks(calls.calls, calls.year)
    assert fit.params["year"] == pytest.approx(0.14586, abs=1e-3) and fit.bse["year"] == pytest.approx(
        0.078, rel=0.05
    )
    test = by_ranks(ffa.ffa, ffa[["age", "weight", "skin"]]).drop_test(["age", "weight"])
    assert test.statistic == pytest.approx(10.754, rel=0.03) and test.pvalue == pytest.approx(2.1e-4, rel=0.2)


@pytest.mark.parametrize(
    ("law", "scores", "tau"),
    [
        (stats.norm, "wilcoxon", (np.pi / 3) ** 0.5),
        (stats.norm, "van_der_waerden", 1),
        (stats.cauchy, "cauchy", 2**0.5),
    ],
)
def test_the_rank_scale_has_its_closed_form(law, scores, tau, rng):
    assert rank_scale(
        np.sort(law.rvs(size=20_000, random_state=rng)), score_sums(scores, 20_000), 1
    ) == pytest.approx(tau, rel=0.03)


@pytest.mark.parametrize(
    ("n", "alpha", "scores"), [(20, 2, "wilcoxon"), (24, 1.5, "wilcoxon"), (24, 1.5, "cauchy")]
)
@pytest.mark.slow
def test_rank_intervals_cover_in_small_samples(n, alpha, scores, rng):
    assert coverage(partial(designs.clean, n=n, alpha=alpha), rng, 300, method="rank", scores=scores) >= 0.91


@pytest.mark.filterwarnings("ignore:the (sizes of the )?residuals")  # by chance
@pytest.mark.parametrize("scores", ["wilcoxon", sf.Stable(1.5)])
def test_the_drop_test_has_its_size_and_power(scores, rng):
    samples = (designs.clean(rng, 60, 2) for _ in range(100))
    fits = [by_ranks(y - X[:, 1], X, scores=scores) for y, X, _ in samples]
    assert np.mean([fit.drop_test("x2").pvalue < 0.1 for fit in fits]) == pytest.approx(0.1, abs=0.07)
    assert np.mean([fit.drop_test(["x1", "x2"]).pvalue < 0.05 for fit in fits[:20]]) > 0.7
    with pytest.raises(ValueError, match="x1, x2"):
        fits[0].drop_test("const")


def test_stackloss_has_a_regular_maximum():
    data = classic("stackloss")
    fit = sf.fit_regression(data["stack.loss"], data.iloc[:, 1:4])
    assert_allclose(fit.params[:5], [-37.94, 0.860, 0.466, -0.077, 1.02], atol=5e-3)


@pytest.mark.filterwarnings("ignore:with so few rows for each coefficient")
def test_a_wide_fit_stays_out_of_the_hole_or_says_why(rng):
    fits = [sf.fit_regression(*designs.clean(rng, 50, 10)[:2]) for _ in range(12)]
    for fit in fits:
        held = "grows without limit" in " ".join(fit.warnings)
        assert fit.converged and fit.params["noise.alpha"] > 11 / 39 and fit.params["noise.scale"] > 0.05
        assert held == (fit.params["noise.alpha"] == 1) and "fewer than ten rows" in " ".join(fit.warnings)


@pytest.mark.slow
def test_the_mle_covers_from_ten_rows_a_coefficient(rng):
    assert coverage(partial(designs.clean, n=110, k=10), rng, 150) >= 0.9


@pytest.mark.parametrize("noise", [[2, 0, 1], [0.7, 1, 1], [0.7, -1, 1], [1.9, 1, 0.1]])
def test_a_start_on_a_boundary_reaches_the_maximum(noise, rng):
    y, X, _ = designs.clean(rng, 200, 1, 1.1)
    assert sf.fit_regression(y, X, start=[0, 1, *noise]).llf == pytest.approx(
        sf.fit_regression(y, X).llf, abs=1e-4
    )


def test_the_cqmle_warns_of_sorted_rows(rng):
    y, X, _ = designs.clean(rng, 200)
    X[:, 1] = X[:, 1] > 0
    sf.fit_regression(y, X, method="cqmle")
    for order in (y.argsort(), (-X[:, 0]).argsort(), np.lexsort((y, np.arange(200) // 8)), X[:, 1].argsort()):
        with pytest.warns(sf.FitWarning, match="sorted"):
            sf.fit_regression(y[order], X[order], method="cqmle")


def test_empirical_likelihood_ignores_a_regressors_origin(rng):
    year = rng.permutation(np.arange(1950.0, 2020).repeat(5))
    y = 0.3 * year + sf.Stable(1.5).rvs(350, rng)
    far, near = (sf.fit_regression(y, year - origin, method="mel") for origin in (0, 1985))
    assert far.converged
    assert_allclose([far.params[1:], far.bse[1:]], [near.params[1:], near.bse[1:]], atol=1e-3)
    assert_allclose(far.resid, near.resid, atol=1e-2)


def test_scores_that_point_the_wrong_way_have_no_efficiency():
    with pytest.warns(sf.FitWarning, match="negative cross-information"):
        assert np.isnan(sf.rank_efficiency("cauchy", sf.Stable(0.3, 0.8)))


def fixed_effects(rng, noise, groups=40, size=12):
    X = np.c_[rng.normal(size=groups * size), np.eye(groups).repeat(size, axis=0)[:, 1:]]
    return noise.rvs(len(X), rng), X


def test_under_normal_noise_the_corrected_scale_is_that_of_least_squares(rng):
    y, X = fixed_effects(rng, sf.Stable(2))
    unbiased = np.sqrt(np.sum(sf.fit_regression(y, X, method="ls").resid ** 2) / (480 - 41) / 2)
    for fit in (
        sf.fit_regression(y, X, fixed={"noise.alpha": 2}),
        sf.fit_ar(y, 0, exog=X, fixed={"noise.alpha": 2}),
    ):
        assert fit.conf_int(method="wald").loc["noise.scale"].mean() == pytest.approx(unbiased, rel=0.02)
        assert fit.likelihood_ratio_test({"noise.scale": unbiased}).statistic < 0.4
        assert "centred on corrected values" in " ".join(str(fit.summary()).split())


@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore:the (sizes of the residuals|residuals|fitted law)", "ignore:alpha or beta lies near"
)
@pytest.mark.parametrize(("alpha", "beta"), [(1.7, 0), (1.2, 0.5)])
def test_the_noises_intervals_cover_beside_many_fixed_effects(alpha, beta, rng):
    fits = [sf.fit_regression(*fixed_effects(rng, sf.Stable(alpha, beta))) for _ in range(120)]
    ends = np.array([fit.conf_int(method="wald").loc[["noise.alpha", "noise.scale"]] for fit in fits])
    assert np.mean((ends[..., 0] < [alpha, 1]) & (ends[..., 1] > [alpha, 1]), axis=0).min() >= 0.9
    assert np.mean([fit.params["noise.scale"] for fit in fits]) < 0.96  # the estimate itself is biased


@pytest.mark.slow
@pytest.mark.filterwarnings(
    "ignore:the (sizes of the residuals|residuals|fitted law)",
    "ignore:.*leverage",
    "ignore:alpha or beta lies near",
)
def test_slopes_cover_when_a_few_rows_have_the_least_scale(rng):
    x = rng.normal(size=(300, 500))
    y = x + np.exp(x) * sf.Stable(1.7).rvs(x.shape, rng)
    fits = [sf.fit_regression(*pair, scale_on=pair[1]) for pair in zip(y, x, strict=True)]
    assert np.mean([fit.t_test("x1 = 1").pvalue > 0.05 for fit in fits]) >= 0.92


def test_an_empirical_ratio_follows_a_far_regressor(rng):
    x = 100 + rng.normal(size=500)
    fit = sf.fit_regression(x + sf.Stable(1.5).rvs(500, rng), x, method="mel")
    ratio = fit.likelihood_ratio_test({"const": fit.params["const"] + 2 * fit.bse["const"]}).statistic
    assert ratio == pytest.approx(4, rel=0.3)
