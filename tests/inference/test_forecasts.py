import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad
from support import series

import stablefit as sf
from stablefit.inference import noncausal_forecasts as importance
from stablefit.inference.noncausal_forecasts import ImportanceSampled, OneRoot
from stablefit.laws.autoregression import Factors
from stablefit.laws.stable.law import weighted_sum

# Made-up endings of a series do not follow the model that is then imposed on it.
pytestmark = pytest.mark.filterwarnings("ignore:the residuals are autocorrelated, but the forecast")

LEVELS = np.array([0.05, 0.5, 0.95])


def known(phi, law, x, const=0.0, **options):
    """The fit of x that holds every parameter at the truth."""
    fixed = {f"phi{lag}": value for lag, value in enumerate(phi, 1)} | {"const": const}
    fixed |= {"noise.alpha": law.alpha, "noise.beta": law.beta, "noise.scale": law.scale}
    return sf.fit_ar(x, len(phi), fixed=fixed | options.pop("slopes", {}), **options)


def ending(*values):
    return np.append(np.random.default_rng(0).normal(size=30), values)


def predictive(kind, phi, law, past, steps, const=0.0):
    return kind.of(Factors.of(np.array(phi)), np.array(past, float), np.full(steps, const), law, steps)


@pytest.mark.parametrize("alpha", [0.5, 1 - 1e-9, 1, 1.4, 2])
def test_a_weighted_sum_has_the_product_of_the_characteristic_functions(alpha):
    law, weights, t = (
        sf.Stable(alpha, 0.7, scale=3, loc=1),
        np.array([1, -0.6, 0, 2.5]),
        np.array([-0.1, 0.03]),
    )
    assert_allclose(weighted_sum(law, weights).cf(t), law.cf(np.outer(weights, t)).prod(axis=0), rtol=1e-9)


def test_a_causal_error_has_the_known_scale():
    forecast = known([-0.6], sf.Stable(1.3, scale=2), ending(5), const=1).forecast(4, alpha=0.1)
    h = np.arange(1, 5)
    scales = 2 * ((1 - 0.6 ** (1.3 * h)) / (1 - 0.6**1.3)) ** (1 / 1.3)
    assert_allclose(forecast["forecast"], 1 / 1.6 + (-0.6) ** h * (5 - 1 / 1.6))
    assert_allclose(forecast["upper"] - forecast["forecast"], scales * sf.Stable(1.3).ppf(0.95))
    assert list(forecast) == ["forecast", "lower", "upper"] and list(forecast.index) == [31, 32, 33, 34]


@pytest.mark.parametrize(("x", "crash"), [(10, 0.157950), (50, 0.190224)])
def test_the_cauchy_bubble(x, crash):
    def density(y):
        return (1 + 0.04 * x * x) / (np.pi * (1 + (x - 0.8 * y) ** 2) * (1 + 0.04 * y * y))

    fit = known([1.25], sf.Stable(1, scale=1.25), ending(x))
    assert fit.forecast(1, alpha=2 * crash)["lower"].item() == pytest.approx(x / 2, rel=2e-3)
    median = fit.forecast(1)["forecast"].item()
    assert crash + quad(density, x / 2, median)[0] == pytest.approx(0.5, abs=1e-4)
    assert np.mean(fit.simulate(1, 40000, random_state=1) < x / 2) == pytest.approx(crash, abs=0.006)


def test_normal_noise_cannot_show_the_direction_of_time():
    forwards = known([0.8], sf.Stable(2), ending(9), const=1).forecast(3)
    assert_allclose(
        known([1.25], sf.Stable(2, scale=1.25), ending(9), const=-1.25).forecast(3), forwards, atol=2e-3
    )


@pytest.mark.parametrize(
    ("phi", "law", "last"),
    [
        ([0.7, -0.2], sf.Stable(1, 0.6), 4),
        ([1.25], sf.Stable(1.3, 0.5), 30),
        ([-1.5], sf.Stable(0.7, -0.4), -8),
    ],
)
def test_paths_agree_with_the_formula(phi, law, last):
    fit = known(phi, law, ending(last), const=2)
    paths, exact = fit.simulate(4, 10000, random_state=1), fit.forecast(4, alpha=0.2)
    assert paths.shape == (10000, 4) and np.array_equal(fit.simulate(2, 3, 1), fit.simulate(2, 3, 1))
    for column, level in {"lower": 0.1, "forecast": 0.5, "upper": 0.9}.items():
        assert_allclose((paths < exact[column].to_numpy()).mean(axis=0), level, atol=0.018)


def test_a_causal_factor_adds_its_own_recursion():
    """(1 - 0.8 B)(1 + 2 B) x = noise, so u = x - 0.8 B x is purely noncausal."""
    law, x = sf.Stable(1.3, 0.5), ending(3, -20)
    mixed = known([-1.2, 1.6], law, x, const=4).simulate(3, 5, random_state=1)
    pure = known([-2.0], law, x[1:] - 0.8 * x[:-1], const=4).simulate(3, 5, random_state=1)
    assert_allclose(mixed - 0.8 * np.insert(mixed[:, :-1], 0, x[-1], axis=1), pure, rtol=1e-6)


def test_importance_sampling_agrees_with_the_closed_form_in_a_bubble(rng):
    bubble = [1.25], sf.Stable(1.4, 0.3), [-300], 3, 1
    paths = predictive(ImportanceSampled, *bubble).draw(10000, rng)
    exact = predictive(OneRoot, *bubble).quantiles(LEVELS, 0, rng)
    assert_allclose((paths[..., None] < exact[:, None]).mean(axis=1), [LEVELS] * 3, atol=0.02)


@pytest.mark.parametrize("ends", [(200, 1), (1e4, -3e3)])
def test_two_roots_of_a_seasonal_model_are_one_root_twice(ends, rng):
    """With x_t = phi x_(t-2) + noise, the odd and the even values are separate series."""
    law = sf.Stable(1.2, -0.5)
    paths = known([0, 1.5], law, ending(*ends)).simulate(2, 10000, random_state=rng)
    for path, last in zip(paths.T, ends, strict=True):
        exact = predictive(OneRoot, [1.5], law, [last], 1).quantiles(LEVELS, 0, rng)[0]
        assert_allclose((path[:, None] < exact).mean(axis=0), LEVELS, atol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("phi", [[-1.2, 1.6], [1.5, -3, 1.25]])
def test_what_follows_is_uniform_among_the_paths(phi, rng):
    law, ranks = sf.Stable(1.3, 0.5), []
    for x in series(phi, sf.Stable(1.3, 0.5, loc=4), 2400, rng).reshape(60, 40):
        paths = known(phi, law, x[:-2], const=4).simulate(2, 200, rng)
        ranks.append((paths < x[-2:]).mean(axis=0))
    assert stats.kstest(ranks, "uniform").pvalue.min() > 0.005


def test_a_small_effective_sample_warns(monkeypatch):
    monkeypatch.setattr(importance, "_MOST", 500_000)
    with pytest.warns(sf.FitWarning, match="effective size"):
        known([0, 1.5], sf.Stable(2), ending(60, -60)).simulate(1, 100, random_state=0)


@pytest.mark.parametrize("phi", [[1.25], [0, 1.5]])
def test_an_impossible_past_is_refused(phi, monkeypatch):
    monkeypatch.setattr(importance, "_MOST", 500_000)
    kind = OneRoot if len(phi) == 1 else ImportanceSampled
    with pytest.raises(ValueError, match="no chance"):
        predictive(kind, phi, sf.Stable(0.5, 1), [1e3, 1e3], 1).draw(10, np.random.default_rng(0))


def test_a_fit_without_a_law_resamples_its_residuals(rng):
    x = series([0.5], sf.Stable(1.2, 0.8), 299, rng)
    fit = sf.fit_ar(x, 1, method="lttad")
    const, phi = fit.params
    shocks = fit.simulate(1, 50, random_state=1)[:, 0] - const - phi * x[-1]
    assert np.abs(shocks[:, None] - fit.resid).min(axis=1).max() < 1e-9
    sums = const + phi * (const + phi * x[-1] + fit.resid[:, None]) + fit.resid
    second = fit.forecast(2, alpha=0.1).iloc[1][["lower", "forecast", "upper"]]
    assert_allclose([(sums < end).mean() for end in second], LEVELS, atol=0.012)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (
            pd.bdate_range(end="2021-01-08", periods=40).to_list(),
            pd.to_datetime(["2021-01-11", "2021-01-12"]),
        ),
        (
            pd.date_range(end="2021-01-31", periods=40, freq="ME"),
            pd.to_datetime(["2021-02-28", "2021-03-31"]),
        ),
        (pd.period_range(end="2020Q4", periods=40, freq="Q"), pd.period_range("2021Q1", periods=2, freq="Q")),
        (list(range(1800, 2000, 5)), [2000, 2005]),
        (pd.date_range("2020", periods=41).delete(7), [40, 41]),
        ([f"r{i}" for i in range(40)], [40, 41]),
    ],
)
def test_the_index_goes_on_where_it_is_regular(index, expected, rng):
    import matplotlib.pyplot as plt

    fit = sf.fit_ar(pd.Series(rng.standard_t(3, 40), index), 1, method="lad", hold_back=3)
    assert list(fit.forecast(2).index) == list(expected)
    (axes,) = fit.plot_forecast(2).axes
    assert_allclose(axes.lines[1].get_ydata()[1:], fit.forecast(2)["forecast"])
    plt.close("all")


@pytest.mark.parametrize("phi", [0.5, 2.0])
def test_regressors_shift_the_forecast_by_their_own_effect(phi, rng):
    law, w = sf.Stable(1.5), pd.DataFrame(rng.normal(size=(200, 2)), columns=["a", "b"])
    x, effect = series([phi], law, 100, rng), Factors.of(np.array([phi])).invert(w.to_numpy() @ [3, -1])
    fit = known([phi], law, x + effect[:100], exog=w[:100], slopes={"a": 3, "b": -1})
    expected = known([phi], law, x).forecast(3).add(effect[100:103], axis=0)
    assert_allclose(fit.forecast(3, exog=w[100:][["b", "a"]]), expected, atol=1e-6)
    for exog, cause in [(None, "exog"), (w[100:102], "3 steps"), (w[["a"]], "'b'")]:
        with pytest.raises(ValueError, match=cause):
            fit.forecast(3, exog=exog)
    if phi > 1:
        with pytest.warns(sf.FitWarning, match="rows of exog"):
            fit.forecast(3, exog=w[100:103])


def test_regressors_of_other_dates_are_refused(rng):
    w = pd.DataFrame({"a": rng.normal(size=60)}, pd.date_range("2020", periods=60))
    for kept in (np.arange(50), np.delete(np.arange(50), 9)):
        fit = sf.fit_ar(w["a"].iloc[kept] + rng.normal(size=kept.size), 1, exog=w.iloc[kept], method="lad")
        assert len(fit.forecast(2, exog=w[50:])) == 2
        with pytest.raises(ValueError, match="dates"):
            fit.forecast(2, exog=w)


def test_order_zero_forecasts_the_law(rng):
    fit = sf.fit_ar(sf.Stable(1.5, 0.5).rvs(100, rng), 0)
    assert_allclose(fit.forecast(2), [fit.params["const"] + fit.law.ppf([0.5, 0.025, 0.975])] * 2)


@pytest.mark.parametrize("phi", [None, [0.6], [-1.2, 1.6]])
@pytest.mark.slow
def test_a_long_forecast_settles_and_needs_little_memory(phi, rng):
    law = sf.Stable(1.5)
    x = series(phi or [0.6], law, 300, rng)
    fit = known(phi, law, x) if phi else sf.fit_ar(x, 1, method="lad")
    short = fit.forecast(60, paths=5000)
    tracemalloc.start()
    long = fit.forecast(20_000, paths=5000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6 and len(long) == 20_000
    assert_allclose(long[:60], short)
    assert_allclose(long.iloc[-1], short[40:].mean(), rtol=0.2, atol=0.15)


@pytest.mark.parametrize("phi", [[1.25], [-1.2, 1.6], [0.3, 2.0]])
def test_far_ahead_the_paths_have_the_stationary_law(phi, rng):
    law, impulse = sf.Stable(1.3, 0.5), np.eye(1, 600, 300)[0]
    stationary = weighted_sum(law, Factors.of(np.array(phi)).invert(impulse))
    last = known(phi, law, series(phi, law, 50, rng)).simulate(60, 5000, rng)[:, -1]
    assert stats.kstest(last, stationary.cdf).pvalue > 0.005


def test_too_large_a_job_is_refused(rng):
    law = sf.Stable(1.5)
    fit = sf.fit_ar(series([0.99], law, 3000, rng), 1, method="lad")
    for job, cause in [
        (lambda: fit.forecast(10**12), "at most 1,000,000"),
        (lambda: known([0.9999], law, law.rvs(99, rng).cumsum()).forecast(10**5), "at most 50,000"),
        (lambda: fit.simulate(10**5, 10**4), "too much memory"),
        (lambda: fit.forecast(1, paths=10**9), "too much memory"),
        (lambda: fit.forecast(1000, paths=10**7), "too much time"),
    ]:
        with pytest.raises(ValueError, match=cause):
            job()


def test_bad_arguments(rng):
    fit = sf.fit_ar(rng.standard_t(3, 50), 1, method="lad")
    for name, value in [("steps", 0), ("steps", 1.5), ("alpha", 1), ("paths", 0), ("exog", [1, 2])]:
        with pytest.raises(ValueError, match=name):
            fit.forecast(**{"steps": 2, name: value})
