"""Errors under clusters: against dense formulas and statsmodels, and by their coverage."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf

NOISE = sf.Stable(1.7)
EVEN, ONE_LARGE = np.repeat(np.arange(40), 12), np.repeat(np.arange(40), [300] + [6] * 39)


def clustered(y, X, groups, method="ls", **options):
    return sf.fit_regression(y, X, method=method, cov_type="cluster", groups=groups, **options)


def noise(groups, rng):
    return rng.normal(size=groups.max() + 1)[groups] + NOISE.rvs(groups.size, rng)


def test_least_squares_is_the_scaled_jackknife_with_satterthwaites_degrees(rng):
    groups = rng.permutation(np.repeat(np.arange(7), [1, 2, 2, 5, 8, 12, 30]))
    X, y, weights = rng.normal(size=(60, 2)), rng.normal(size=60), rng.uniform(1, 3, 60)
    fit = clustered(y, X, groups, weights=weights)
    design, y = sm.add_constant(X) * np.sqrt(weights)[:, None], y * np.sqrt(weights)
    whole = np.linalg.pinv(design)
    moves = np.array([np.linalg.pinv(design * (groups != g)[:, None]) - whole for g in range(7)])
    for j, name in enumerate(fit.params.index):
        form = moves[:, j] @ moves[:, j].T
        error = np.sqrt(np.sum((moves[:, j] @ y) ** 2) * (whole[j] @ whole[j]) / np.trace(form))
        df = np.trace(form) ** 2 / np.sum(form**2)
        assert fit.bse[name] == pytest.approx(error) and fit.t_test(name).df == pytest.approx(df)
        assert_allclose(fit.conf_int().loc[name], stats.t.interval(0.95, df, fit.params[name], error))
        assert_allclose([fit.pvalues[name], fit.t_test(name).pvalue], fit.wald_test(name).pvalue)


def test_the_mean_of_even_clusters_is_students_test_of_their_means(rng):
    y = noise(EVEN, rng)
    expected = stats.ttest_1samp(y.reshape(40, 12).mean(axis=1), 0).pvalue
    assert clustered(y, None, [f"firm {g}" for g in EVEN]).pvalues.item() == pytest.approx(expected)


@pytest.mark.parametrize("method", ["mle", "lad", "rank", "ls"])
@pytest.mark.parametrize("design", ["three treated", "one large"])
@pytest.mark.filterwarnings("ignore:alpha or beta lies near", "ignore:.*leverage", "ignore:the line search")
def test_uneven_clusters_cover(design, method, rng):
    groups, kept = (EVEN if design == "three treated" else ONE_LARGE), []
    for _ in range(100):
        x = 1.0 * (groups < 3) if design == "three treated" else rng.normal(size=40)[groups]
        kept.append(clustered(noise(groups, rng), x, groups, method).t_test("x1").pvalue > 0.05)
    assert np.mean(kept) >= 0.9


@pytest.mark.parametrize("formula", ["y ~ treated", "y ~ after + C(firm) + C(year)"])
def test_one_treated_cluster_warns_and_is_taken_to_be_like_the_others(formula, rng):
    data = pd.DataFrame({"firm": EVEN, "year": np.arange(480) % 12, "treated": 1.0 * (EVEN == 0)})
    data["after"], name, kept = data["treated"] * (data["year"] > 5), formula.split()[2], []
    for _ in range(60):
        fit = clustered(formula, data.assign(y=noise(EVEN, rng)), "firm")
        with pytest.warns(sf.FitWarning, match=f"a single cluster decides much of '{name}',"):
            kept.append(fit.t_test(name).pvalue > 0.05)
    assert np.mean(kept) >= 0.88


def test_other_kinds_of_coefficient_know_a_single_cluster_too(rng):
    y, x, treated = sf.Stable(1.3).rvs(480, rng), rng.normal(size=480), 1.0 * (EVEN == 5)
    for fit in (
        clustered(y, x, EVEN, "mle", scale_on=treated),
        clustered(y, x + 9 * treated, EVEN, "mel", instruments=treated),
        sf.fit_ar(y, 1, exog=treated, method="slad", cov_type="cluster", groups=EVEN),
    ):
        assert any("a single cluster decides" in message for message in fit.warnings)


@pytest.mark.parametrize("method", ["mel", "cqmle"])
def test_a_large_cluster_warns_the_methods_that_it_harms(method, rng):
    fit = clustered(noise(ONE_LARGE, rng), rng.normal(size=534), ONE_LARGE, method)
    assert any("one cluster holds 56% of the rows" in message for message in fit.warnings)


def test_many_light_clusters_leave_the_degrees_of_a_few_treated_ones(rng):
    """Those of Welch's test, for two groups of clusters."""
    groups = np.arange(1000) // 5
    df = (1 / 3 + 1 / 197) ** 2 / (1 / 9 / 2 + 1 / 197**2 / 196)
    assert clustered(rng.normal(size=1000), 1.0 * (groups < 3), groups).t_test("x1").df == pytest.approx(
        df, rel=0.02
    )


def test_fixed_effects_have_no_errors_and_leave_the_slope_its_own(rng):
    data = pd.DataFrame({"firm": EVEN, "x": rng.normal(size=480), "y": noise(EVEN, rng)})
    fit = clustered("y ~ x + C(firm)", data, "firm")
    within = data - data.groupby("firm").transform("mean")
    assert fit.bse["x"] == pytest.approx(clustered(within["y"], within["x"], EVEN, intercept=False).bse["x"])
    assert (
        fit.bse.drop("x").isna().all()
        and not fit.warnings
        and "own levels" in " ".join(fit.summary().split())
    )
    assert "needs more clusters" in clustered(data["y"], 1.0 * (EVEN < 20), EVEN < 20).warnings[0]


def test_many_coefficients_have_the_same_errors_in_any_order(rng):
    X, groups = rng.normal(size=(600, 130)), rng.integers(80, size=600)
    y = noise(groups, rng)
    first, second = clustered(y, X, groups), clustered(y, X[:, ::-1], groups)
    assert_allclose(first.conf_int()[1:], second.conf_int()[1:][::-1], rtol=1e-8)


def test_a_joint_test_has_its_size(rng):
    rejected = 0
    for _ in range(400):
        X = np.column_stack([EVEN < 5, rng.normal(size=(40, 2))[EVEN]])
        y = rng.normal(size=40)[EVEN] + rng.normal(size=480)
        rejected += clustered(y, X, EVEN).wald_test("x1, x2, x3").pvalue < 0.05
    assert 0.015 < rejected / 400 < 0.075


def panel(rng, firms=30, years=25):
    groups = np.column_stack(np.divmod(np.arange(firms * years), years))
    x, y = (
        rng.normal(size=firms)[groups[:, 0]] + rng.normal(size=years)[groups[:, 1]] + own(len(groups), rng)
        for own in (sf.Stable(2).rvs, NOISE.rvs)
    )
    return y, x, groups


def test_two_ways_agree_with_statsmodels_and_with_nested_clusters(rng):
    y, x, groups = panel(rng, 60, 50)
    theirs = sm.OLS(y, sm.add_constant(x)).fit(cov_type="cluster", cov_kwds={"groups": groups})
    assert_allclose(clustered(y, x, groups).bse, theirs.bse, rtol=0.02)
    industries = groups[:, 0] // 3
    y = y + 5 * rng.normal(size=20)[industries] * (1 + x)
    nested = clustered(y, x, np.column_stack([groups[:, 0], industries]))
    assert_allclose(nested.cov_params(), clustered(y, x, industries).cov_params())


@pytest.mark.parametrize("method", ["mle", "lad"])
@pytest.mark.filterwarnings("ignore:alpha or beta lies near")
def test_two_ways_cover_better_than_one(method, rng):
    kept = np.zeros(2)
    for _ in range(120):
        y, x, groups = panel(rng)
        kept += [clustered(y, x, g, method).t_test("x1").pvalue > 0.05 for g in (groups, groups[:, 0])]
    assert kept[0] / 120 >= 0.9 and kept[0] > kept[1]


def test_two_ways_always_give_a_covariance(rng):
    groups = np.column_stack(np.divmod(np.arange(36), 6))
    for _ in range(30):
        fit = clustered(rng.normal(size=36), rng.normal(size=(36, 3)), groups)
        assert (fit.bse > 0).all() and np.linalg.eigvalsh(fit.cov_params()).min() > -1e-12
