"""Regression quantiles, weights and `scale_on`, each against another solver or an identity."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from support import market_file

import stablefit as sf
from stablefit.estimators.regression import lad, ls, mle

NOISE, N = sf.Stable(1.5, 0.3), 400


def sample(rng, n=N):
    frame = pd.DataFrame({"x": rng.normal(size=n), "z": rng.uniform(0, 3, n)})
    spread = np.exp(0.8 * frame.z)
    return frame.assign(y=1 + 2 * frame.x + 0.5 * spread * NOISE.rvs(n, rng), w=1 / spread)


@pytest.fixture
def frame(rng):
    return sample(rng)


@pytest.mark.parametrize("tau", [0.1, 0.5, 0.75])
def test_a_weighted_quantile_solves_its_linear_program(frame, tau):
    y, X, w = frame.y.to_numpy(), frame[["x", "z"]].to_numpy(), frame.w.to_numpy()
    params = sf.fit_regression(y, X, method="lad", quantile=tau, weights=w).params
    dual = linprog(-y, A_eq=np.c_[np.ones(N), X].T, b_eq=np.zeros(3), bounds=np.outer(w, [tau - 1, tau]))
    assert lad.objective(y, X, params.const, params[1:], tau, w) == pytest.approx(-2 * dual.fun, rel=1e-9)


@pytest.mark.parametrize(("tau", "expected"), [(0.25, [95.48354, 0.4741032]), (0.75, [62.39659, 0.6440141])])
def test_engel_as_in_quantreg(tau, expected):
    fit = sf.fit_regression(
        "foodexp ~ income", pd.read_csv(market_file("classic/engel.csv")), method="lad", quantile=tau
    )
    assert_allclose(fit.params, expected, rtol=1e-6)


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC"])
def test_a_quantiles_standard_error_is_that_of_the_theory(rng, cov_type):
    x = rng.normal(size=20_000)
    fit = sf.fit_regression(x + NOISE.rvs(x.size, rng), x, method="lad", quantile=0.9, cov_type=cov_type)
    assert_allclose(fit.bse, np.sqrt(0.09 / x.size) / NOISE.pdf(NOISE.ppf(0.9)), rtol=0.15)
    assert "0.9 quantile" in fit.summary() and "median" not in fit.summary()


def test_an_extreme_quantile_warns(frame):
    fit = sf.fit_regression("y ~ x", frame, method="lad", quantile=0.99)
    assert any("beyond this quantile" in message for message in fit.warnings)
    assert sf.fit_regression("y ~ x", frame, method="lad", quantile=0.999, cov_type="HC").bse.isna().all()


@pytest.mark.parametrize("cov_type", ["nonrobust", "HC", "HAC"])
@pytest.mark.parametrize(("method", "power"), [("lad", 1), ("ls", 0.5)])
def test_weights_multiply_the_rows(frame, method, power, cov_type):
    m, options = frame.w.to_numpy() ** power, {"method": method, "cov_type": cov_type}
    fit = sf.fit_regression("y ~ x", frame, weights=1e9 * frame.w, **options)
    plain = sf.fit_regression(frame.y * m, np.c_[m, frame.x * m], intercept=False, **options)
    assert_allclose(fit.params, plain.params)
    assert_allclose(fit.bse, plain.bse)
    assert_allclose(fit.resid * m, plain.resid, atol=1e-9)


def test_whole_weights_repeat_rows_and_zero_leaves_them_out(frame, rng):
    counts = rng.integers(0, 4, N)
    frame.loc[np.argmin(counts), "x"] = np.nan
    repeated = frame.loc[frame.index.repeat(counts)]
    for method, module in [("lad", lad), ("ls", ls)]:
        fit = sf.fit_regression("y ~ x", frame, method=method, weights=counts)
        assert_allclose(fit.params, sf.fit_regression("y ~ x", repeated, method=method).params)
        assert fit.nobs == np.count_nonzero(counts) and "weight of zero" in fit.summary()
        y, X, (const, b) = fit.model.y, fit.model.X, fit.params
        assert module.objective(y, X, const, [b], w=counts[counts > 0]) == pytest.approx(
            module.objective(repeated.y, repeated[["x"]], const, [b])
        )


def test_the_checks_look_at_standardised_residuals(frame, rng):
    def spread_warning(data, **options):
        return any(
            "spread varies" in each for each in sf.fit_regression("y ~ x + z", data, **options).warnings
        )

    assert spread_warning(frame, method="lad") and spread_warning(frame)
    assert not spread_warning(frame, method="lad", weights="w")
    assert spread_warning(frame.assign(y=frame.y * frame.w), method="lad", weights=np.exp(rng.normal(size=N)))
    messages = sf.fit_regression("y ~ x + z", frame, scale_on="z").warnings
    assert [message for message in messages if "leverage" not in message] == []


def log_likelihood(frame, p):
    return mle.log_likelihood(frame.y, frame[["x"]], p[0], p[1:2], p[2], p[3], p[4] * np.exp(p[5] * frame.z))


def test_scale_on_is_the_maximum_with_its_curvature(frame):
    fit = sf.fit_regression("y ~ x", frame, scale_on="z")
    p, steps = fit.params.to_numpy(), 0.05 * np.linalg.cholesky(fit.cov_params()).T
    assert fit.params.index[-1] == "noise.log_scale.z"
    assert fit.llf == pytest.approx(log_likelihood(frame, p), abs=1e-4)
    for step in [*steps, steps.sum(axis=0) / np.sqrt(6)]:  # each is 0.05 standard errors long
        up, down = (log_likelihood(frame, p + side * step) - log_likelihood(frame, p) for side in (1, -1))
        assert abs(up - down) < 2e-4
        assert -(up + down) / 0.05**2 == pytest.approx(1, rel=0.03)


def test_the_scores_of_scale_on_are_the_derivatives(frame):
    fit = sf.fit_regression("y ~ x", frame, scale_on="z")
    p = fit.params.to_numpy()
    slopes = [
        (log_likelihood(frame[:5], p + h) - log_likelihood(frame[:5], p - h)) / 2e-5 for h in 1e-5 * np.eye(6)
    ]
    assert_allclose(fit.model.scores(fit.params, fit.law)[:5].sum(axis=0), slopes, rtol=1e-3, atol=1e-5)
    assert_allclose(sf.fit_regression("y ~ x", frame, scale_on="z", cov_type="HC").bse, fit.bse, rtol=0.25)


def test_scale_on_follows_the_units(frame):
    before = sf.fit_regression("y ~ x", frame, scale_on="z")
    after = sf.fit_regression("y ~ x", frame.assign(y=1e6 * frame.y, z=10 * frame.z + 2000), scale_on="z")
    factors = np.array([1e6, 1e6, 1, 1, 1e6 * np.exp(-2000 * after.params.iloc[-1]), 0.1])
    assert_allclose(after.params, before.params * factors, rtol=1e-3)
    assert_allclose(after.predict_interval() / 1e6, before.predict_interval(), rtol=1e-3, atol=1e-3)
    assert after.conf_int().loc["noise.scale", 0] > 0


def test_scale_on_holds_any_parameters(frame):
    fit = sf.fit_regression("y ~ x", frame, scale_on="z")
    truth = dict(zip(fit.params.index, [1, 2, 1.5, 0.3, 0.5, 0.8], strict=True))
    for names in [*([name] for name in truth), ["const", "x"], list(truth)]:
        held = sf.fit_regression("y ~ x", frame, scale_on="z", fixed={name: truth[name] for name in names})
        assert held.converged and held.llf == pytest.approx(
            log_likelihood(frame, held.params.values), abs=1e-4
        )
        test = fit.likelihood_ratio_test({name: truth[name] for name in names})
        assert test.statistic == pytest.approx(2 * (fit.llf - held.llf), abs=1e-3)
    equal = sf.fit_regression("y ~ x", frame, scale_on="z", fixed={"noise.log_scale.z": 0})
    assert_allclose(equal.params[:-1], sf.fit_regression("y ~ x", frame).params, atol=1e-3)
    gaps = fit.conf_int(method="likelihood_ratio") - fit.conf_int(method="wald")
    assert (gaps.abs().max(axis=1) < 0.5 * fit.bse).all()


def test_scale_on_takes_categories_and_follows_dropped_rows(frame):
    frame["kind"] = np.where(frame.z > 1.5, "wide", "narrow")
    frame.loc[3, "kind"] = None
    fit = sf.fit_regression("y ~ x", frame, scale_on="kind", missing="drop")
    by_hand = sf.fit_regression("y ~ x", frame.dropna(), scale_on=(frame.dropna().z > 1.5).to_numpy())
    assert [fit.params.index[-1], by_hand.params.index[-1]] == [
        "noise.log_scale.kind[T.wide]",
        "noise.log_scale.z1",
    ]
    assert_allclose(fit.params, by_hand.params)
    copy, new = pickle.loads(pickle.dumps(fit)), {"x": [0, 0], "kind": ["narrow", "wide"]}
    assert_allclose(copy.predict_interval(new), by_hand.predict_interval(new, scale_on=[0, 1]))
    assert copy.predict_interval(frame).isna().sum().tolist() == [1, 1]


def test_a_scale_that_collapses_in_one_row_is_no_estimate(frame):
    with pytest.warns(sf.FitWarning):
        fit = sf.fit_regression("y ~ x", frame, scale_on=np.arange(N) == 7)
        fit.conf_int()


@pytest.mark.parametrize(
    "options",
    [
        {"scale_on": "z"},
        {"method": "lad", "weights": "w"},
        {"method": "lad", "weights": "w", "quantile": 0.8},
    ],
)
def test_prediction_intervals_hold_in_narrow_and_in_wide_rows(rng, options):
    fit, new = sf.fit_regression("y ~ x + I(1 / w)", sample(rng, 3000), **options), sample(rng, 6000)
    ends = fit.predict_interval(new, alpha=0.2)
    shares = (
        pd.DataFrame({"below": new.y < ends.lower, "above": new.y > ends.upper}).groupby(new.z > 1.5).mean()
    )
    assert_allclose(shares, 0.1, atol=0.03)


def test_a_nonlinear_function_predicts(frame, rng):
    y = 1 + 3 * np.exp(0.5 * frame.z) + 0.2 * NOISE.rvs(N, rng)
    fit = sf.fit_regression(
        y, frame.z, method="mel", function=lambda X, b: b[0] * np.exp(b[1] * X[:, 0]), start=[2, 0.6]
    )
    assert_allclose(fit.fittedvalues, y - fit.resid)
    assert fit.predict([2.0])[0] == pytest.approx(1 + 3 * np.e, abs=0.2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "lad", "quantile": 1}, "quantile must be"),
        ({"method": "lad", "weights": "x"}, "weights must be positive"),
        ({"method": "ls", "weights": ["w", "z"]}, "weights must be one-dimensional"),
        ({"method": "ls", "weights": np.zeros(N)}, "every row"),
        ({"method": "ls", "weights": np.r_[np.nan, np.ones(N - 1)]}, "weights.*NaN"),
        ({"weights": "w"}, "no option 'weights'"),
        ({"scale_on": np.ones(N)}, "scale_on is constant"),
        ({"scale_on": np.outer(np.arange(N), [1, 2])}, "scale_on is collinear"),
        ({"scale_on": "z", "one_step": True}, "one_step"),
        ({"scale_on": "z", "start": [1, 2, 1.5, 0, 1]}, "start needs"),
    ],
)
def test_bad_options(frame, options, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_regression("y ~ x", frame, **options)


def test_an_interval_needs_the_new_rows_spread(frame):
    fit = sf.fit_regression("y ~ x", frame, method="lad", weights=frame.w.to_numpy())
    for options, cause in [
        ({}, "pass weights="),
        ({"scale_on": [1]}, "no scale_on"),
        ({"weights": 0}, "positive"),
    ]:
        with pytest.raises(ValueError, match=cause):
            fit.predict_interval({"x": [1, 2]}, **options)


@pytest.mark.parametrize(("option", "method"), [("weights", "lad"), ("scale_on", "mle")])
def test_a_function_of_a_column_is_not_taken_for_the_column(frame, option, method):
    fit = sf.fit_regression("y ~ x", frame, method=method, **{option: np.exp(-0.8 * frame.z)})
    with pytest.raises(ValueError, match=f"pass {option}="):
        fit.predict_interval(frame)


def test_prediction_intervals_warn_when_they_do_not_hold(frame, rng):
    with pytest.warns(sf.FitWarning, match="scale_on"):
        sf.fit_regression("y ~ x + z", frame, cov_type="HC").predict_interval()
    x = rng.normal(size=2000)
    with pytest.warns(sf.FitWarning, match="law does not fit"):
        sf.fit_regression(x + rng.uniform(-1, 1, x.size), x, method="lad").predict_interval([0])
