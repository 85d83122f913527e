"""What theory says of a cell, against closed forms and against simulation."""

import numpy as np
import pytest
from scipy import integrate, stats
from support import run_design

from stablefit import Stable
from stablefit.estimators.method import LOCATION, MEAN, MEDIAN, TRIMMED_MEAN
from stablefit.laws.catalogue import noise_law
from stablefit.pipeline.config.papers import expand
from stablefit.pipeline.steps import theory
from stablefit.pipeline.steps.simulate import MODELS
from stablefit.pipeline.steps.theory import cramer_rao

DENSITIES = [
    ({"law": "student", "df": 7}, stats.t(7).pdf),
    ({"law": "pareto", "alpha": 6, "scale": 2}, lambda x: stats.lomax(6, scale=2).pdf(abs(x)) / 2),
    (
        {"law": "contaminated", "share": 0.1, "scale": 5},
        lambda x: 0.9 * stats.norm.pdf(x) + 0.1 * stats.norm.pdf(x, 0, 5),
    ),
    ({"law": "normal", "scale": 3}, stats.norm(0, 3).pdf),
]


def cell_of(**design):
    return expand({"design": design})[0]


@pytest.mark.parametrize(("noise", "pdf"), DENSITIES, ids=[noise["law"] for noise, _ in DENSITIES])
def test_information_variance_and_quantile_follow_the_density(noise, pdf, rng):
    x = np.linspace(1e-4, 60, 200_001)
    information = 8 * integrate.trapezoid(np.gradient(np.sqrt(pdf(x)), x) ** 2, x)
    assert noise_law(noise).location_information() == pytest.approx(information, rel=2e-3)
    draws = noise_law(noise).rvs(400_000, rng)
    assert noise_law(noise).moments()[1] == pytest.approx(draws.var(), rel=0.03)
    cauchy = dict(zip(("alpha", "beta", "scale", "loc"), np.array([[1.0], [0], [1], [0]]), strict=True))
    ratio = theory.quantile_ratios(cell_of(noise=noise), cauchy, 0.75)  # its own quartile is 1
    assert 1 / ratio[0] == pytest.approx(np.quantile(draws, 0.75), rel=0.02)


def test_a_normal_autoregression_has_the_textbook_bounds():
    cell = cell_of(noise={"law": "normal"}, truth={"phi1": 0.5, "const": 10}, n=500)
    expected = {"phi1": np.sqrt(0.75 / 500), "const": np.sqrt((1 + 20**2 * 0.75) / 500)}
    assert cramer_rao("autoregression", cell) == pytest.approx(expected)
    heavy = cell_of(noise={"law": "stable", "alpha": 1.5}, truth={"phi1": 0.5}, n=500)
    assert "phi1" not in cramer_rao("autoregression", heavy)


def test_least_squares_meets_the_bound_under_normal_noise(tmp_path):
    cell = cell_of(
        noise={"law": "normal"},
        regressors={"law": "uniform", "low": 1, "high": 3, "count": 2},
        truth={"x2": 0.24},
        n=200,
    )
    values = run_design(tmp_path, "regression", cell, 3000, ["ls"], cramer_rao=True).values
    found = {(v.parameter, v.statistic): v for v in values}
    expected = {(name, kind): 1 for name in ("const", "x1") for kind in ("efficiency", "median_efficiency")}
    for key, value in (expected | {("x1", "size"): 0.05, ("x2", "power"): 0.5}).items():
        assert found[key].value == pytest.approx(value, abs=4 * found[key].se), key
        assert found[key].se < 0.05


def test_each_constant_is_compared_with_its_own_centre(rng):
    cell = cell_of(noise={"law": "stable", "alpha": 1.7, "beta": 0.8, "loc": 2}, truth={"const": 1})
    draws = 1 + Stable(1.7, 0.8, loc=2).rvs(10**6, rng)
    centres = {
        centre: theory.targets("regression", cell, centre).get("const")
        for centre in (LOCATION, MEDIAN, MEAN, TRIMMED_MEAN)
    }
    assert list(centres.values()) == pytest.approx([3, np.median(draws), draws.mean(), None], abs=0.02)


def test_miscoded_rows_keep_their_true_response():
    design = {"noise": {"law": "normal"}, "truth": {"x1": 1}, "n": 500}
    clean, miscoded = (
        MODELS["regression"](
            cell_of(**design, regressors={"law": "normal", "count": 1, "miscoded": share}), 0
        )(np.random.default_rng(1))
        for share in (0, 0.02)
    )
    assert (clean["y"] == miscoded["y"]).all()
    assert sorted((miscoded["X"] / clean["X"]).round().ravel()) == [1] * 490 + [10] * 10
