"""Maximum likelihood for the rival laws, and for the stable law in the S1 form."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import stablefit as sf
from stablefit.display.summary import form_notes

SCIPY = {"student": stats.t, "nig": stats.norminvgauss, "normal": stats.norm}
SAMPLES = {
    "student": lambda rng: 0.01 * rng.standard_t(3, 300),
    "skewed": lambda rng: 5 + stats.norminvgauss.rvs(1, 0.7, size=300, random_state=rng),
    "normal": lambda rng: rng.normal(size=300),
    "uniform": lambda rng: rng.random(100),
    "lognormal": lambda rng: rng.lognormal(size=200),
    "very heavy": lambda rng: sf.Stable(0.6, 0.5).rvs(200, rng),
}


def numerical_covariance(log_likelihood, params, errors):
    steps = 0.02 * np.diag(errors)
    hessian = [
        [sum(s * t * log_likelihood(params + s * a + t * b) for s in (1, -1) for t in (1, -1)) for a in steps]
        for b in steps
    ]
    return np.linalg.inv(-np.array(hessian) / np.outer(0.04 * errors, 0.04 * errors))


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("family", SCIPY)
def test_the_likelihood_is_at_least_scipys(family, kind, rng):
    x = SAMPLES[kind](rng)
    fit = sf.fit_law(x, family=family)
    with np.errstate(all="ignore"):
        theirs = SCIPY[family].logpdf(x, *SCIPY[family].fit(x)).sum()
    assert fit.converged and fit.llf >= theirs - 1e-6
    assert fit.llf == pytest.approx(fit.law.logpdf(x).sum(), abs=1e-4)


@pytest.mark.parametrize("family", SCIPY)
@pytest.mark.filterwarnings("ignore:the fitted law does not fit")
def test_covariance_units_and_held_parameters(family, rng):
    x = SAMPLES["skewed"](rng)
    fit = sf.fit_law(x, family=family)
    names, law = list(fit.params.index), type(fit.law)
    cov = numerical_covariance(
        lambda p: law(**dict(zip(names, p, strict=True))).logpdf(x).sum(), fit.params.values, fit.bse.values
    )
    assert_allclose(fit.bse, np.sqrt(cov.diagonal()), rtol=0.01)
    assert sf.fit_law(1e-30 * x, family=family).llf == pytest.approx(fit.llf + x.size * np.log(1e30))
    assert pickle.loads(pickle.dumps(fit)).law == fit.law
    assert all(name in fit.summary() for name in names) and fit.conf_int().notna().all(axis=None)
    for held in [*([name] for name in names), names[:2], names[1:], names]:
        values = (fit.params + 0.5 * fit.bse)[held].to_dict()
        restricted = sf.fit_law(x, family=family, fixed=values)
        free = ~fit.params.index.isin(held)
        assert (
            restricted.params[held].to_dict() == values and restricted.bse.notna().tolist() == free.tolist()
        )
        assert restricted.llf == pytest.approx(restricted.law.logpdf(x).sum()) and restricted.llf < fit.llf
        assert_allclose((restricted.law.score(x).sum(axis=0) * fit.bse)[free], 0, atol=2e-3)


def test_a_limit_of_the_family_is_named(rng):
    fit = sf.fit_law(rng.random(200), family="student")
    assert "the normal law" in fit.estimate.notes()[-1] and fit.bse.isna().tolist() == [True, False, False]


@pytest.mark.parametrize("family", ["student", "nig"])
def test_ties_that_leave_no_maximum_warn(family, rng):
    with pytest.warns(sf.FitWarning) as caught:
        sf.fit_law(np.r_[np.zeros(150), rng.normal(size=50)], family=family)
    assert any("collapsed" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"family": "cgmy"}, "method='mel'"),
        ({"family": "student", "method": "quantile"}, "stable family only"),
        ({"family": "student", "fixed": {"alpha": 1}}, "cannot fix 'alpha'"),
        ({"family": "student", "fixed": {"df": -1}}, "df must be positive"),
        ({"family": "nig", "fixed": {"alpha": 1, "beta": 2}}, "< alpha"),
        ({"family": "nig", "parameterization": "S1"}, "only the stable law"),
        ({"parameterization": "S2"}, "parameterization must be"),
    ],
)
def test_bad_options_are_named(options, cause, rng):
    with pytest.raises(ValueError, match=cause):
        sf.fit_law(rng.normal(size=50), **options)


@pytest.mark.parametrize("method", ["mle", "quantile"])
def test_both_forms_report_one_law(method, rng):
    x = sf.Stable(1.4, 0.4, scale=2, loc=1).rvs(2000, rng)
    s0, s1 = (sf.fit_law(x, method=method, parameterization=form) for form in ("S0", "S1"))
    assert s1.law.parameterization == "S1" and s1.law.loc == s1.params["loc"] != s0.params["loc"]
    assert_allclose(s1.law.cdf([-3, 4]), s0.law.cdf([-3, 4]))
    assert f"loc is {s1.law.loc:.5g}" in form_notes(s0.estimate, s0.model)[1]
    assert f"loc is {s0.law.loc:.5g}" in form_notes(s1.estimate, s1.model)[1]


def s1_log_likelihood(x, params):
    return sf.Stable(*params[:2], scale=params[2], loc=params[3], parameterization="S1").logpdf(x).sum()


def test_the_s1_covariance_is_the_s1_likelihoods(rng):
    x = sf.Stable(1.4, 0.4, scale=2, loc=1).rvs(500, rng)
    fit = sf.fit_law(x, parameterization="S1")
    cov = numerical_covariance(lambda p: s1_log_likelihood(x, p), fit.params.values, fit.bse.values)
    assert_allclose(
        fit.cov_params() / np.outer(fit.bse, fit.bse), cov / np.outer(fit.bse, fit.bse), atol=0.01
    )


def test_the_s1_location_warns_near_one(rng):
    x = sf.Stable(1.02, 0.5).rvs(1000, rng)
    with pytest.warns(sf.FitWarning, match="near 1"):
        assert "near 1" in sf.fit_law(x, parameterization="S1").warnings[0]
    sf.fit_law(x, parameterization="S1", fixed={"beta": 0})


@pytest.mark.parametrize(
    ("alpha", "beta", "held"),
    [
        (1.5, 0.5, []),
        (0.8, -0.5, []),
        (1.05, 0.3, []),
        (0.6, 1, ["beta"]),
        (1, 0.5, ["alpha"]),
        (1.3, 0.5, ["scale"]),
    ],
)
def test_a_held_s1_location(alpha, beta, held, rng):
    truth = {"alpha": alpha, "beta": beta, "scale": 30, "loc": 5}
    x = sf.Stable(**truth, parameterization="S1").rvs(200, rng)
    fit = sf.fit_law(x, parameterization="S1", fixed={name: truth[name] for name in ["loc", *held]})
    assert fit.params["loc"] == 5 and fit.llf >= s1_log_likelihood(x, list(truth.values()))
    assert fit.llf == pytest.approx(s1_log_likelihood(x, fit.params.values), abs=1e-4)
    assert_allclose((fit.law.score(x).sum(axis=0) * fit.bse).dropna(), 0, atol=0.02)
