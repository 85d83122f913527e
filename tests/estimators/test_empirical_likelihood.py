import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import stablefit as sf
from stablefit.estimators.empirical import restrictions
from stablefit.estimators.empirical.setup import stable_family
from stablefit.laws.catalogue import FAMILIES
from stablefit.laws.levy import FamilyLaw
from stablefit.solvers.empirical_likelihood import solve_dual

FIVE = [0.1, 1.1, 2.1, 3.1, 4.1]
TRUTHS = {"nig": (1, 0.3, 1, 2), "variance_gamma": (2, 1.5, 2, 1.5), "cgmy": (2, 0.5, 1, 0.7, 0.5)}


def test_dual_against_the_primal_problem(rng):
    g = rng.normal(0.3, 1, (2, 15))
    constraints = optimize.LinearConstraint(np.r_[g, [np.ones(15)]], [0, 0, 1], [0, 0, 1])
    primal = optimize.minimize(
        lambda p: -np.log(15 * p).sum(),
        np.full(15, 1 / 15),
        bounds=[(1e-6, 1)] * 15,
        constraints=constraints,
        tol=1e-12,
    )
    assert solve_dual(g).log_ratio == pytest.approx(-primal.fun, abs=1e-6)
    assert_allclose(solve_dual(g).weights / 15, primal.x, atol=1e-5)
    assert solve_dual(np.abs(g)).log_ratio == -np.inf


def test_estimate_against_a_plain_nested_search():
    x = sf.Stable(1.4, 0.3).rvs(400, 1)
    t = np.array([0.3, 0.9, 1.6]) / sf.fit_law(x, method="quantile").params["scale"]

    def loss(theta):
        gaps = np.exp(1j * np.outer(x, t)) - sf.Stable(*theta[:2], scale=theta[2], loc=theta[3]).cf(t)
        g = np.c_[gaps.real, gaps.imag]
        return np.log1p(g @ optimize.fsolve(lambda m: g.T @ (1 / (1 + g @ m)), np.zeros(6))).sum()

    fit = sf.fit_law(x, method="mel", frequencies=[0.3, 0.9, 1.6])
    plain = optimize.minimize(loss, fit.params + 0.02, method="Nelder-Mead", tol=1e-6)
    assert_allclose(fit.params, plain.x, atol=1e-4)
    assert fit.overidentification_test()[::2] == pytest.approx((2 * plain.fun, 2), abs=1e-5)


def test_asymptotic_efficiency_against_an_independent_computation():
    params, t, family = np.array([0.8, 0, 1, 0]), np.array(FIVE), stable_family()
    slopes = restrictions.cf_slopes(family, params, t, np.ones(4))
    cov = np.linalg.inv(slopes.T @ np.linalg.solve(restrictions.moment_covariance(family, params, t), slopes))
    bound = np.linalg.inv(sf.Stable(0.8).fisher_information())
    assert_allclose(bound.diagonal() / cov.diagonal(), [0.641, 0.591, 0.783, 0.752], atol=1e-3)


@pytest.mark.parametrize("alpha", [0.5, 1, 1.6])
def test_tests_and_intervals_have_their_level(alpha, rng):
    fits = [sf.fit_law(x, method="mel") for x in sf.Stable(alpha, 0.3).rvs((150, 1000), rng)]
    truth = {"alpha": alpha, "beta": 0.3, "scale": 1, "loc": 0}
    assert stats.kstest([fit.likelihood_ratio_test(truth).pvalue for fit in fits], "uniform").pvalue > 1e-3
    assert stats.kstest([fit.overidentification_test().pvalue for fit in fits], "uniform").pvalue > 1e-3
    assert_allclose(
        np.std([fit.params for fit in fits], axis=0), np.mean([fit.bse for fit in fits], axis=0), rtol=0.2
    )
    end = fits[0].conf_int(method="likelihood_ratio").loc["scale", 1]
    assert fits[0].likelihood_ratio_test({"scale": end}).pvalue == pytest.approx(0.05, abs=1e-3)


def test_w2_rejects_a_law_that_is_not_stable(rng):
    assert sf.fit_law(rng.laplace(size=5000), method="mel").overidentification_test().pvalue < 1e-3


def test_stays_in_the_parameter_space(rng):
    samples = rng.normal(size=(12, 500))
    assert max(sf.fit_law(x, method="mel").params["alpha"] for x in samples) == 2


@pytest.mark.parametrize("frequencies", ["grid", [0.5, 0.5 + 1e-9, 1, 1 + 1e-7, 2]])
def test_grids_and_nearly_collinear_frequencies(frequencies):
    x = sf.Stable(1.2, -0.4).rvs(2000, 1)
    fit, moved = (sf.fit_law(data, method="mel", frequencies=frequencies) for data in (x, 1e-8 * (5 - x)))
    assert_allclose(fit.params, [1.2, -0.4, 1, 0], atol=0.15)
    assert_allclose(moved.params * [1, -1, 1e8, -1e8] + [0, 0, 0, 5], fit.params, atol=1e-3)


def test_outside_the_hull_warns():
    with pytest.warns(sf.FitWarning) as caught:
        fit = sf.fit_law(sf.Stable(1.5).rvs(12, 1), method="mel", frequencies=np.arange(1.0, 9))
    assert not fit.converged and any("no weights" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", TRUTHS)
@pytest.mark.parametrize("unit", [1, 0.01])
def test_families_are_recovered_from_their_own_draws(name, unit):
    law = FamilyLaw(FAMILIES[name], TRUTHS[name])
    x = law.rvs(20_000, 1)
    assert_allclose(np.exp(1j * np.outer([0.4, 1.5], x)).mean(axis=1), law.cf([0.4, 1.5]), atol=0.02)
    fit = sf.fit_law(unit * x, method="mel", family=name)
    assert_allclose(fit.law.cf(np.array([0.4, 1.5]) / unit), law.cf([0.4, 1.5]), atol=0.02)
    assert unit != 1 or (np.abs(fit.params - list(TRUTHS[name])) < 3.5 * fit.bse).all()


def test_characteristic_functions_against_other_forms():
    x = np.array([-1, 2, 5])
    assert_allclose(
        FamilyLaw(FAMILIES["nig"], TRUTHS["nig"]).cdf(x), stats.norminvgauss(1, 0.3, 2).cdf(x), atol=1e-4
    )
    t, cf = np.array([-2, 0.7]), FAMILIES["cgmy"].cf
    for Y in (-0.5, 0.3, 1.4):
        drift, jumps = Y * (3 ** (Y - 1) - 2 ** (Y - 1)), (3 - 1j * t) ** Y - 3**Y + (2 + 1j * t) ** Y - 2**Y
        assert_allclose(cf(t, 1, 1, 2, 3, Y), np.exp(1j * t + special.gamma(-Y) * (1j * drift * t + jumps)))
    for Y in (0, 1):
        assert_allclose(cf(t, 1, 1, 2, 3, Y), cf(t, 1, 1, 2, 3, Y + 1e-10), rtol=1e-8)


def test_a_users_own_family(rng):
    domain = {"centre": (-np.inf, np.inf), "width": (0, np.inf)}
    laplace = sf.Family(
        lambda t, centre, width: np.exp(1j * centre * t) / (1 + (width * t) ** 2),
        domain,
        [2.5, 1],
        location="centre",
    )
    assert_allclose(
        sf.fit_law(rng.laplace(3, 2, 5000), method="mel", family=laplace).params, [3, 2], atol=0.1
    )


def test_instruments_remove_the_bias_that_lad_has(rng):
    z, u = rng.normal(size=6000), sf.Stable(1.5).rvs(6000, rng)
    x = pd.Series(z + np.tanh(u), name="price")
    fit = sf.fit_regression(1 + 2 * x + u, x, method="mel", instruments=z, fixed={"noise.beta": 0})
    assert_allclose(fit.params, [1, 2, 1.5, 0, 1], atol=0.07)
    assert fit.likelihood_ratio_test({"price": 2}).pvalue > 0.001
    assert sf.fit_regression(1 + 2 * x + u, x, method="lad").params["price"] > 2.4


def test_a_nonlinear_function_with_nig_noise(rng):
    X = rng.uniform(0, 2, 4000)
    y = 3 * np.exp(0.8 * X) + FamilyLaw(FAMILIES["nig"], (1, 0, 1, 0)).rvs(4000, rng)
    fit = sf.fit_regression(
        y, X, method="mel", family="nig", function=lambda X, b: b[0] * np.exp(b[1] * X[:, 0]), start=[1, 1]
    )
    assert list(fit.params.index) == ["const", "theta1", "theta2", "noise.alpha", "noise.beta", "noise.delta"]
    assert (np.abs(fit.params - [0, 3, 0.8, 1, 0, 1]) < 3.5 * fit.bse).all()


def test_too_few_restrictions(rng):
    with pytest.raises(ValueError, match=r"too few restrictions: 2 .* for 4"):
        sf.fit_law(rng.standard_cauchy(100), method="mel", frequencies=[1])


def instrumented(rng, strength, n=500):
    z, noise = rng.normal(size=n), sf.Stable(1.7).rvs(n, rng)
    x = strength * z + np.clip(noise, -2, 2)
    return x + noise, x, z


def test_the_first_stage_f_is_that_of_least_squares(rng):
    (y, x, z), w, other = instrumented(rng, 1), rng.normal(size=500), rng.normal(size=500)
    fit = sf.fit_regression(y, np.c_[x, w], method="mel", instruments=np.c_[z, other, w])
    short, full = (sf.fit_regression(x, Z, method="ls").resid for Z in (w, np.c_[z, other, w]))
    assert fit.first_stage_f == pytest.approx((short @ short / (full @ full) - 1) * (500 - 4) / 2)
    assert "first-stage F" in str(fit.summary()) and "weak" not in " ".join(fit.warnings)
    assert np.isnan(sf.fit_regression(y, w, method="mel").first_stage_f)


def test_instruments_that_cannot_tell_two_regressors_apart_are_weak(rng):
    y, x, z = instrumented(rng, 1)
    X, Z = np.c_[x, z + rng.normal(size=500)], np.c_[z, rng.normal(size=500)]
    with pytest.warns(sf.FitWarning) as caught:
        sf.fit_regression(y, X, method="mel", instruments=Z)
    assert any("weak" in str(each.message) for each in caught)


@pytest.mark.slow
@pytest.mark.parametrize("strength", [0.02, 0.2])
def test_weak_instruments_seldom_miss_in_silence(strength, rng):
    silent = 0
    for y, x, z in (instrumented(rng, strength) for _ in range(150)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            lower, upper = sf.fit_regression(y, x, method="mel", instruments=z).conf_int().loc["x1"]
        silent += not lower < 1 < upper and not any("weak" in str(each.message) for each in caught)
    assert silent / 150 <= 0.08


def test_many_categories_take_little_memory_or_are_refused(rng):
    frame = {"y": sf.Stable(1.5).rvs(6000, rng), "few": np.arange(6000) % 30, "many": np.arange(6000) % 300}
    with pytest.raises(ValueError, match=r"1200 restrictions.*at most 500"):
        sf.fit_regression("y ~ C(many)", frame, method="mel")
    sf.fit_regression(frame["y"], frame["few"], method="mel")  # compiles
    tracemalloc.start()
    assert sf.fit_regression("y ~ C(few)", frame, method="mel").converged
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 7 * (120 * 6000 * 8)  # a few copies of the restrictions
