"""The intervals of risk, Hill's estimate and the comparison of laws."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf
from stablefit import compare_laws, tail_index


def bounds(table):
    return table[["quantile_lower", "shortfall_lower"]], table[["quantile_upper", "shortfall_upper"]]


def test_the_risk_of_a_normal_law_has_the_textbook_interval(rng):
    fit = sf.fit_law(rng.normal(3, 2, 20_000), family="normal")
    table, (scale, loc), z = fit.risk([0.01, 0.9], alpha=0.1), fit.params, stats.norm.ppf([0.01, 0.9])
    standard = np.column_stack([z, stats.norm.pdf(z) / [-0.01, 0.1]])
    assert_allclose(table[["quantile", "shortfall"]], loc + scale * standard)
    lower, upper = map(np.asarray, bounds(table))
    errors = scale * np.sqrt((1 + standard**2 / 2) / 20_000)
    assert_allclose(upper - lower, 2 * stats.norm.ppf(0.95) * errors, rtol=0.005)


def test_a_bound_is_infinite_where_the_law_may_have_no_mean():
    for alpha, infinite in [(0.7, 3), (0.97, 2), (1.04, 1), (1.5, 0)]:
        fit = sf.fit_law(sf.Stable(alpha).ppf((np.arange(600) + 0.5) / 600))
        table = fit.risk([0.01, 0.99])
        assert np.isinf(table).sum(axis=1).tolist() == [infinite] * 2 and table.notna().all(axis=None)
        assert_allclose(table.loc[0.01, "shortfall_lower"], -table.loc[0.99, "shortfall_upper"], rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("law", [sf.Stable(1.2, -0.3), sf.Stable(1.7), sf.Stable(1.93)], ids=repr)
def test_the_intervals_of_risk_cover(law, rng):
    truth, covered = np.array([law.ppf(0.01), law.expected_shortfall(0.01)]), np.zeros(2)
    for _ in range(80):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the (fitted law|data are auto|sizes of)")  # rare false alarms
            lower, upper = map(np.ravel, bounds(sf.fit_law(law.rvs(600, rng)).risk(0.01)))
        covered += (lower <= truth) & (truth <= upper)
    assert covered.min() / 80 >= 0.9


def test_risk_without_intervals_says_so(rng):
    x = rng.normal(size=300)
    with pytest.warns(sf.FitWarning, match="no interval for noise.alpha"):
        table = sf.fit_regression(x + sf.Stable(1.5).rvs(300, rng), x, method="cqmle").risk(0.05)
    assert table.notna().sum(axis=None) == 2
    known = sf.fit_law(x, fixed={"alpha": 2, "beta": 0, "scale": 0.7, "loc": 0}).risk(0.05)
    assert known["quantile_lower"].equals(known["quantile"])
    for levels in (0, [0.01, 1], "low"):
        with pytest.raises(ValueError, match="levels"):
            sf.fit_law(x).risk(levels)


def test_hills_estimate_is_the_pareto_mle_and_its_interval_is_exact(rng):
    x = stats.pareto.rvs(0.8, size=(400, 100), random_state=rng)
    result, largest = tail_index(x[0], 30), np.sort(x[0])[-31:]
    assert result.estimate == pytest.approx(stats.pareto.fit(largest[1:], floc=0, fscale=largest[0])[0])
    assert result.path().loc[30].tolist() == pytest.approx([result.estimate, *result.conf_int()])
    assert tail_index(-x[0], 30, tail="lower").estimate == result.estimate
    lower, upper = np.transpose([tail_index(row, 60).conf_int(0.1) for row in x])
    assert np.mean((lower < 0.8) & (upper > 0.8)) == pytest.approx(0.9, abs=0.04)


def test_hills_estimate_ignores_units_and_warns_near_two(rng):
    x = sf.Stable(1.1).rvs(2000, rng)
    assert tail_index(1e9 + 3 * x).estimate == pytest.approx(tail_index(x).estimate)
    with pytest.warns(sf.FitWarning, match="overstates"):
        result = tail_index(sf.Stable(1.9).rvs(2000, rng))
    assert result.estimate > 2 and "overstates" in repr(result)
    assert result.plot().axes[0].lines[1].get_xydata().tolist() == [[result.k, result.estimate]]


def test_hills_estimate_names_bad_input(rng):
    x = rng.random(100)
    for options, cause in [
        ({"k": 100}, "less than"),
        ({"tail": "lower"}, "too few"),
        ({"tail": "left"}, "tail must"),
    ]:
        with pytest.raises(ValueError, match=cause):
            tail_index(x, **options)
    with pytest.raises(ValueError, match="tied"):
        tail_index(np.minimum(x, 0.5))


def test_the_comparison_agrees_with_single_fits_and_with_the_data(rng):
    x = rng.standard_t(3, 400)
    table = compare_laws(x, [0.001, 0.05, 0.99], resamples=19)
    assert table["aic"][:4].is_monotonic_increasing and list(table.index[3:]) == ["normal", "data"]
    assert table["pvalue"]["normal"] == 0.05 < table["pvalue"]["student"]
    fit = sf.fit_law(x, family="student")
    expected = [
        fit.llf,
        -2 * fit.llf + 3 * np.log(400),
        fit.law.ppf(0.05),
        fit.law.expected_shortfall(0.01, "upper"),
    ]
    assert_allclose(table.loc["student", ["llf", "bic", "quantile_0.05", "shortfall_0.99"]], expected)
    own = table.loc["data", ["shortfall_0.001", "shortfall_0.05", "shortfall_0.99"]]
    assert_allclose(own, [np.nan, np.sort(x)[:20].mean(), np.sort(x)[-4:].mean()])


def test_a_failed_fit_cannot_win(rng):
    with pytest.warns(sf.FitWarning, match="law: "):
        table = compare_laws(np.r_[np.zeros(150), rng.normal(size=50)], resamples=0)
    assert table.index[0] == "normal" and table.loc["student"].isna().all()


def test_the_rivals_win_on_the_sp500():
    prices = pytest.importorskip("arch.data.sp500").load()["Adj Close"]
    table = compare_laws(100 * np.log(prices).diff().dropna(), resamples=0)
    assert_allclose(table["aic"][["stable", "student", "nig"]], [14977.0, 14889.4, 14840.9], atol=0.06)
    assert_allclose(table["shortfall_0.01"][["stable", "data"]], [-12.9, -4.8], atol=0.06)
