"""Each check sees its fault and names the remedy, and leaves clean samples alone."""

import warnings

import guide_designs as designs
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

import stablefit as sf
from stablefit.fitting import fit as fit_module
from stablefit.inference.checks import dependence_pvalue, standard_ranks


def said(fit):
    return " ".join(fit.warnings)


@pytest.mark.parametrize("method", ["mle", "rank", "lad"])
@pytest.mark.parametrize(
    ("design", "words", "remedy"),
    [
        (designs.unequal_spread, "varies with 'x1'.*cov_type='HC'", {"cov_type": "HC"}),
        (designs.autocorrelated, "autocorrelated.*cov_type='HAC'", {"cov_type": "HAC"}),
        (designs.clustered, "cov_type='cluster'", {"cov_type": "cluster", "groups": np.arange(400) // 10}),
        (designs.one_far_row, "row 499 has very high leverage", None),
        (designs.random_walks, "random walk.*changes", None),
    ],
)
def test_a_fault_warns_and_its_remedy_ends_that(design, words, remedy, method, rng):
    y, X, _ = design(rng)
    fit = sf.fit_regression(y, X, method=method)
    with pytest.warns(sf.FitWarning) as caught:
        fit.conf_int()
    assert [str(each.message) for each in caught] == fit.warnings
    assert pd.Series(fit.warnings).str.contains(words).any()
    if remedy:
        assert "pass cov_type" not in said(sf.fit_regression(y, X, method=method, **remedy))


def test_no_cov_type_excuses_a_random_walk(rng):
    y, X, _ = designs.random_walks(rng)
    assert "random walk" in said(sf.fit_regression(y, X, method="lad", cov_type="HAC"))


def test_rows_are_named_by_their_labels(rng):
    y, x, _ = designs.one_far_row(rng)
    index = pd.date_range("2020", periods=500)
    assert "row 2021-05-14 has" in said(
        sf.fit_regression(pd.Series(y, index), pd.Series(x, index), method="lad")
    )


@pytest.mark.parametrize("method", ["rank", "hodges_lehmann", "lad"])
def test_rounded_responses_warn_those_methods_that_they_harm(method, rng):
    y, X, _ = designs.whole_numbers(rng)
    with warnings.catch_warnings(action="ignore", category=sf.FitWarning):
        assert "rounded" in said(sf.fit_regression(y, X, method=method))
    assert not sf.fit_regression(y, X).warnings


def test_the_faults_of_a_law(rng):
    x = sf.Stable(1.7).rvs(1000, rng)
    assert "tied at 0" in said(sf.fit_law(np.where(rng.random(1000) < 0.2, 0, x)))
    assert "does not fit" in said(sf.fit_law(rng.lognormal(size=2000)))
    assert "price levels" in said(sf.fit_law(100 + x.cumsum()))
    assert "clustered volatility" in said(sf.fit_law(designs.garch(2500, rng)))
    assert not sf.fit_law(np.sort(x)).warnings


def test_clean_samples_seldom_warn(rng):
    fits = [sf.fit_regression(*designs.clean(rng)[:2]) for _ in range(200)]
    assert sum(bool(fit.warnings) for fit in fits) <= 6


def plain(n=500, alpha=1.7, trend=False, **options):
    def design(rng):
        x = np.linspace(0, 1, n) if trend else rng.normal(size=n)
        return sf.fit_regression(x + sf.Stable(alpha).rvs(n, rng), x, **options)

    return design


def fixed_effects(size, **options):
    X = np.eye(30).repeat(size, axis=0)[:, 1:]
    return lambda rng: sf.fit_regression(sf.Stable(1.7).rvs(len(X), rng), X, **options)


def persistent(n, phi, **options):
    def design(rng):
        y, x = lfilter([1], [1, -phi], [sf.Stable(1.7).rvs(n, rng), rng.normal(size=n)])
        return sf.fit_regression(y, x, method="lad", **options)

    return design


def known_spread(option, **options):
    def design(rng):
        x = rng.normal(size=500)
        given = {option: x if option == "scale_on" else np.exp(-x)}
        return sf.fit_regression(x + np.exp(x) * sf.Stable(1.5).rvs(500, rng), x, **given, **options)

    return design


def strong_clusters(rng):
    groups = np.arange(80) // 10
    y = 5 * rng.normal(size=8)[groups] + rng.normal(size=80)
    return sf.fit_regression(y, rng.normal(size=80), method="lad", cov_type="cluster", groups=groups)


CLEAN = {
    "far quantile": plain(1500, method="lad", quantile=0.01),
    "far quantile of a trend": plain(1500, trend=True, method="lad", quantile=0.99),
    "far quantile without a constant": plain(method="lad", quantile=0.05, intercept=False),
    "least squares without a mean": plain(alpha=0.8, trend=True, method="ls"),
    "differences": plain(method="cqmle"),
    "empirical likelihood": plain(alpha=1.3, method="mel"),
    "ranks": plain(200, 1.1, method="rank", scores="wilcoxon"),
    "a fixed parameter": plain(alpha=1.3, fixed={"noise.beta": 0}),
    "HC": plain(alpha=1.3, cov_type="HC"),
    "fixed effects by lad": fixed_effects(5, method="lad"),
    "fixed effects by ls": fixed_effects(4, method="ls"),
    "HAC": persistent(100, 0.7, cov_type="HAC"),
    "HAC in a long series": persistent(300, 0.8, cov_type="HAC"),
    "clusters": strong_clusters,
    "scale_on": known_spread("scale_on"),
    "weights": known_spread("weights", method="lad"),
}


@pytest.mark.filterwarnings("ignore:the rows are sorted")  # counted below
@pytest.mark.parametrize("design", CLEAN)
def test_no_option_makes_the_checks_cry_wolf(design, rng):
    """The checks' levels add up to 1% at n = 500, and to 4% at n = 100."""
    heard = [[w for w in CLEAN[design](rng).warnings if "near its boundary" not in w] for _ in range(100)]
    assert sum(map(bool, heard)) <= 7


@pytest.mark.parametrize("n", [100, 500])
def test_the_allowances_leave_the_checks_their_power(n, rng):
    assert sum("random walk" in said(persistent(n, 1, cov_type="HAC")(rng)) for _ in range(100)) >= 90
    assert "random walk" in said(persistent(n, 1, cov_type="cluster", groups=np.arange(n) // 10)(rng))
    x = rng.normal(size=3 * n)
    y = (0.2 + abs(x)) * sf.Stable(1.7).rvs(3 * n, rng)
    assert "varies with 'x1'" in said(sf.fit_regression(y, x, method="lad", quantile=0.05))
    weights = np.where(np.arange(3 * n) == 7, 1e5, 1)
    assert "row 7 has very high leverage" in said(sf.fit_regression(y, x, method="lad", weights=weights))


def test_the_checks_run_once_and_only_when_asked(rng, monkeypatch):
    calls = []
    monkeypatch.setattr(fit_module, "run_checks", lambda *given: calls.append(given) or [])
    fit = sf.fit_regression(*designs.clean(rng)[:2])
    assert fit.params.size == fit.bse.size == len(fit.cov_params()) and not calls
    assert fit.conf_int().size and fit.pvalues.size and fit.summary() and not fit.warnings
    assert len(calls) == 1


def test_the_test_of_dependence_has_its_size_without_moments(rng):
    pvalues = np.array([dependence_pvalue(sf.Stable(0.5).rvs(300, rng)) for _ in range(1000)])
    assert 0.025 < np.mean(pvalues < 0.05) < 0.065
    tied = rng.integers(5, size=50)
    assert np.corrcoef(standard_ranks(tied), stats.rankdata(tied))[0, 1] == pytest.approx(1)


def test_goodness_of_fit(rng):
    fit = sf.fit_law(sf.Stable(1.5).rvs(200, rng))
    test = fit.goodness_of_fit(19)
    assert test.pvalue > 0.05 and test.resamples == 19 and test == fit.goodness_of_fit(19, workers=2)
    y = rng.normal(size=300) * 0.1 + rng.choice([-1, 1], 300)
    assert sf.fit_regression(y, rng.normal(size=300), method="lad").goodness_of_fit(9).pvalue == 0.1


def test_a_slight_autocorrelation_does_not_hide_clustered_volatility(rng):
    shocks = rng.normal(size=3001) * np.repeat(rng.lognormal(size=61), 50)[:3001]
    assert "sizes more so" in said(sf.fit_law(shocks[1:] - 0.2 * shocks[:-1]))
    steady = rng.standard_t(4, 3001)
    assert "sizes more so" not in said(sf.fit_law(steady[1:] - 0.2 * steady[:-1]))


def test_a_correlograms_bounds_do_not_depend_on_the_workers(rng):
    fit = sf.fit_law(sf.Stable(1.5).rvs(1000, rng))
    assert fit.correlogram(lags=3, simulations=400).equals(
        fit.correlogram(lags=3, simulations=400, workers=2)
    )
