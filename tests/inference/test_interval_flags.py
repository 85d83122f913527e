"""Where the guide finds that intervals fail, asking for one warns. The fit itself stays silent."""

import warnings

import numpy as np
import pytest
from support import series

import stablefit as sf
from stablefit.estimators.sparsity import median_spread


def regression(rng, alpha, method, outlier=0):
    X = rng.normal(size=(600, 2))
    X[0, 0] += outlier
    return sf.fit_regression(X.sum(axis=1) + sf.Stable(alpha).rvs(600, rng), X, method=method)


def autoregression(rng, alpha, method):
    return sf.fit_ar(series([0.5], sf.Stable(alpha), 600, rng), 1, method=method)


def law(rng, alpha, method, n=600):
    return sf.fit_law(sf.Stable(alpha).rvs(n, rng), method=method)


@pytest.mark.parametrize(
    ("make", "method", "poor", "cause"),
    [
        (law, "quantile", {"alpha": 1.85}, "near its boundary"),
        (law, "mel", {"alpha": 1.4, "n": 200}, "few observations"),
        (regression, "mle", {"alpha": 0.6}, "so small an alpha"),
        (regression, "rank", {"alpha": 0.55}, "so small an alpha"),
        (regression, "rank", {"alpha": 1.4, "outlier": 30}, "leverage"),
        (autoregression, "lttad", {"alpha": 0.8}, "heavy tails"),
        (autoregression, "slad", {"alpha": 0.5}, "heavy tails"),
        (autoregression, "ltts", {"alpha": 2}, "looks normal"),
    ],
)
def test_doubtful_intervals_warn_and_sound_ones_do_not(make, method, poor, cause, rng):
    fit = make(rng, method=method, **poor)
    assert cause in " ".join(fit.summary().split())
    for ask in (fit.conf_int, lambda: fit.pvalues, lambda: fit.wald_test(np.eye(fit.params.size)[0])):
        with pytest.warns(sf.FitWarning) as caught:
            ask()
        assert any(cause in str(warning.message) and warning.filename == __file__ for warning in caught)
    assert make(rng, 1.4, method).conf_int().notna().all(axis=None)  # a warning would be an error


def test_a_needless_lag_that_turns_noncausal_is_reported(rng):
    x = series([0.5], sf.Stable(1.2), 500, rng)
    x[1] = 1e4  # a shock that the shifted model leaves out of its residuals, or takes in
    outcomes = []
    for data in (x, np.r_[x[:1], x[2:], 1e4]):
        with warnings.catch_warnings(record=True, action="always") as log:
            fit = sf.fit_ar(data, 2)
        outcomes.append((fit.noncausal_order, any("near zero" in str(each.message) for each in log)))
    assert (1, True) in outcomes and all(bool(order) == warned for order, warned in outcomes)


@pytest.mark.parametrize("alpha", [0.6, 1, 2])
def test_the_spread_of_the_median_follows_a_sharp_peak(alpha, rng):
    law = sf.Stable(alpha)
    spreads = [median_spread(law.rvs(5000, rng)) for _ in range(20)]
    assert np.mean(spreads) == pytest.approx(0.5 / law.pdf(0), rel=0.08)
