"""`compare_laws` with SciPy's laws, and the quick statistic behind its p-values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf
from stablefit.estimators.law import mcculloch
from stablefit.inference import goodness
from stablefit.laws import nig, student


@pytest.mark.parametrize("unit", [1, 1e-9, 1e12])
def test_a_scipy_law_has_its_own_row_in_any_units(unit, rng):
    x = unit * rng.lognormal(1, 0.8, 400)
    table = sf.compare_laws(x, families=["stable", stats.lognorm, "gamma"], resamples=19)
    assert table.index[0] == "lognorm" and set(table.index) == {"lognorm", "stable", "gamma", "data"}
    row, mean, sd = table.loc["lognorm"], np.log(x).mean(), np.log(x).std()
    law = stats.lognorm(sd, scale=np.exp(mean))
    assert [row.llf, row.aic] == pytest.approx([law.logpdf(x).sum(), 4 - 2 * law.logpdf(x).sum()])
    assert row.anderson_darling == pytest.approx(goodness.anderson_darling(x, law, exact=True))
    shortfalls = law.mean() * stats.norm.cdf(stats.norm.ppf(0.01) + np.array([-sd, sd])) / 0.01
    assert_allclose(row[["shortfall_0.01", "shortfall_0.99"]], shortfalls)
    assert row["quantile_0.99"] == pytest.approx(law.ppf(0.99))
    assert table.pvalue["gamma"] == 0.05 < row.pvalue


@pytest.mark.parametrize("index", [0.8, 2.5])
def test_positive_data_meet_the_rivals_for_losses(index, rng):
    x = 3 * stats.pareto(index).rvs(600, rng)
    table = sf.compare_laws(x, 0.99, resamples=0)
    assert set(table.index[:2]) == {"pareto", "genpareto"} and "lognorm" in table.index
    hill = 1 / np.log(x / x.min()).mean()
    quantile, shortfall = table.loc["pareto", ["quantile_0.99", "shortfall_0.99"]]
    assert quantile == pytest.approx(x.min() * 100 ** (1 / hill))
    assert shortfall == pytest.approx(quantile * hill / (hill - 1) if hill > 1 else np.inf)
    theirs = stats.genpareto(*stats.genpareto.fit(x, floc=x.min())).logpdf(x).sum()
    assert table.llf["genpareto"] == pytest.approx(theirs, abs=0.02)
    assert table.anderson_darling["pareto"] < 1.4  # the least value, whose cdf is 0, would add 1.15


@pytest.mark.slow
@pytest.mark.parametrize("law", [stats.pareto(2), stats.genpareto(0.3, 1)], ids=["pareto", "genpareto"])
def test_the_test_of_a_law_that_begins_at_the_data_has_its_size(law, rng):
    pvalues = [
        sf.compare_laws(
            law.rvs(100, rng), 0.5, families=law.dist, resamples=19, random_state=rng
        ).pvalue.iloc[0]
        for _ in range(120)
    ]
    assert 0.11 < np.mean(np.array(pvalues) <= 0.2) < 0.29


@pytest.mark.parametrize(
    ("law", "lower", "upper"),
    [
        (stats.burr12(200, 0.01), None, 20.0),  # a Pareto tail of index 2, whose formula overflows at 35
        (stats.cauchy(), -np.inf, np.inf),
        (
            stats.t(1.05),
            None,
            stats.t.pdf(stats.t.isf(0.01, 1.05), 1.05) * (1.05 + stats.t.isf(0.01, 1.05) ** 2) / 5e-4,
        ),
        (stats.norm(), -2.66521422, 2.66521422),
        (stats.gumbel_r(), None, 5.60266321),
        (stats.gamma(900), 900 * stats.gamma.cdf(stats.gamma.ppf(0.01, 900), 901) / 0.01, None),
        (
            stats.loggamma(900),
            stats.loggamma(900).expect(lb=6, ub=stats.loggamma(900).ppf(0.01)) / 0.01,
            None,
        ),
        (stats.lognorm(1e-3), None, np.exp(5e-7) * stats.norm.cdf(stats.norm.ppf(0.01) + 1e-3) / 0.01),
        (stats.uniform(), 0.005, 0.995),
    ],
    ids=lambda each: getattr(getattr(each, "dist", None), "name", ""),
)
def test_a_scipy_laws_shortfalls(law, lower, upper):
    row = sf.compare_laws(law.ppf(np.linspace(0.1, 0.9, 20)), families=law, resamples=0).iloc[0]
    for found, expected in ((row["shortfall_0.01"], lower), (row["shortfall_0.99"], upper)):
        assert expected is None or found == pytest.approx(expected, rel=1e-6)


def test_a_frozen_law_is_judged_as_it_is(rng):
    x = rng.normal(size=100)
    with pytest.warns(sf.FitWarning, match="the expon law: its density is zero"):
        table = sf.compare_laws(
            x, families=[stats.expon(), stats.t(5, scale=2), stats.levy_stable], resamples=9
        )
    assert table.aic["t"] == pytest.approx(-2 * stats.t(5, scale=2).logpdf(x).sum())
    assert table.llf["levy_stable"] > table.llf["t"] and table.loc["expon"].isna().all()


@pytest.mark.parametrize("families", [["stabel"], [stats.poisson], ["describe"], [], ["t", stats.t], [None]])
def test_bad_families_are_refused(families, rng):
    with pytest.raises(ValueError, match=r"^families"):
        sf.compare_laws(rng.normal(size=50), families=families)


@pytest.mark.parametrize(
    "law",
    [
        *(
            sf.Stable(*shape, scale=3, loc=1)
            for shape in [(0.5, 0.5), (1, 0), (1.5, -1), (1.95, 0.3), (2, 0)]
        ),
        sf.Stable(1.3, 0.7, parameterization="S1"),
        nig.NormalInverseGaussian(2, 1.5),
        student.Student(1.5),
    ],
    ids=repr,
)
def test_the_quick_statistic_is_the_exact_one(law, rng):
    x = np.sort(law.rvs(1000, rng))
    assert goodness._integrated_tails(x, law) is not None
    for sample in (x, np.append(x, -1e9), x[:20], np.round(x / 50)):
        exact = goodness.anderson_darling(sample, law, exact=True)
        assert goodness.anderson_darling(sample, law) == pytest.approx(exact, abs=1e-4, rel=1e-4)


@pytest.mark.parametrize(
    ("likelihood", "point", "logs"),
    [
        (student.log_likelihood, [1.0, 0.3, 0.2], [0, 1]),
        (student.log_likelihood, [6.0, 0.3, 0.2], [0, 1]),
        (nig.log_likelihood, [-0.5, 0.4, 0.3, 0.2], [0, 2]),
    ],
)
def test_a_rivals_derivatives_are_the_differences_of_its_likelihood(likelihood, point, logs, rng):
    x = rng.standard_t(3, 50)

    def at(theta):
        return likelihood(x, *(np.exp(value) if j in logs else value for j, value in enumerate(theta)))

    pairs = [(at(point + step), at(point - step)) for step in 1e-5 * np.eye(len(point))]
    for order in (0, 1):
        differences = [(up[order] - down[order]) / 2e-5 for up, down in pairs]
        assert_allclose(at(point)[order + 1], differences, rtol=1e-6, atol=1e-7)


def test_mccullochs_stored_table_is_what_our_quantiles_give():
    """To make it again: np.save(the same path, make_table())."""
    stored = np.load(mcculloch.__file__.removesuffix("py") + "npy")
    assert_allclose(stored, mcculloch.make_table(), rtol=1e-9, atol=1e-9)
