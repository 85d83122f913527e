import numpy as np
import pytest
from numpy.testing import assert_allclose

import stablefit as sf
from stablefit.estimators.law.koutrouvelis import grids, modulus_equation, phase_equation


@pytest.mark.parametrize("alpha", [0.6, 1, 1.5])
def test_the_equations_are_those_of_the_characteristic_function(alpha):
    t = np.array([0.1, 0.5, 0.9])
    phi = sf.Stable(alpha, 0.5, scale=2, loc=0.3).cf(t)
    assert_allclose(modulus_equation(t, alpha, 2), np.log(-np.log(np.abs(phi) ** 2)))
    assert_allclose(phase_equation(t, alpha, 0.5, 2, 0.3), np.angle(phi))


def test_the_estimate_solves_both_regressions():
    x = sf.Stable(1.4, 0.4, scale=3, loc=10).rvs(5000, 1)
    alpha, beta, scale, loc = sf.fit_law(x, method="koutrouvelis").params
    t, u = grids(alpha, x.size)
    z = (x - loc) / scale
    y = np.log(-np.log(np.abs(np.exp(1j * np.outer(t, z)).mean(axis=1)) ** 2))
    assert_allclose(np.polyfit(np.log(t), y, 1), [alpha, np.log(2)], atol=1e-3)
    phase = np.angle(np.exp(1j * np.outer(u, z)).mean(axis=1))
    columns = np.c_[phase_equation(u, alpha, 1, 1, 0), u]
    assert_allclose(np.linalg.lstsq(columns, phase)[0], [beta, 0], atol=1e-3)


@pytest.mark.parametrize(("alpha", "fixed"), [(1.0, {}), (1.5, {}), (1.5, {"beta": 0.3, "scale": 2})])
def test_standard_errors_match_the_spread(alpha, fixed, rng):
    law = sf.Stable(alpha, 0.3, scale=2, loc=1)
    fits = [sf.fit_law(law.rvs(600, rng), method="koutrouvelis", fixed=fixed) for _ in range(120)]
    params, errors = (
        np.array([getattr(fit, name).drop(list(fixed)) for fit in fits]) for name in ("params", "bse")
    )
    truth = [getattr(law, name) for name in fits[0].params.drop(list(fixed)).index]
    assert_allclose(np.nanmedian(errors, axis=0), params.std(axis=0), rtol=0.2)
    assert_allclose((params.mean(axis=0) - truth) / params.std(axis=0), 0, atol=0.4)
    assert all(fits[0].params[name] == value for name, value in fixed.items())
