"""simulate, estimate and aggregate, called as the scripts call them."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import run_design, run_study, write_config

import stablefit as sf
from stablefit.estimators.law import quantile
from stablefit.pipeline.config.papers import expand
from stablefit.pipeline.config.sources import Sampler
from stablefit.pipeline.steps.measures import measures_of
from stablefit.pipeline.steps.simulate import replications_of

DESIGN, GRID = {"noise": {"law": "stable"}, "n": 40}, {"noise.alpha": [1.0, 1.5]}
A, B = expand({"design": DESIGN, "grid": GRID})


def sample(cell=B, number=4, seed=1, study="s"):
    return replications_of(Sampler(study, seed, "law"), cell)(number)["x"]


def test_a_sample_depends_on_seed_study_cell_and_number_alone():
    assert_array_equal(sample(), sample(dict(reversed(B.items()))))
    for other in (sample(A), sample(number=3), sample(seed=2), sample(study="t")):
        assert not np.isin(sample(), other).any()


def test_chunking_changes_no_summary(tmp_path):
    whole, cut = (
        run_design(tmp_path / str(size), "law", DESIGN, 20, ["quantile"], grid=GRID, chunk=size).values
        for size in (40, 7)
    )
    assert [repr(v) for v in whole if v.statistic != "seconds"] == [
        repr(v) for v in cut if v.statistic != "seconds"
    ]


@pytest.mark.parametrize("failing", [3, 20])
def test_failed_fits_cost_only_themselves_and_are_counted(tmp_path, monkeypatch, failing):
    real, doomed = quantile.Quantiles.estimate, [sample(A, number)[0] for number in range(failing)]

    def flaky(method, model):
        x = model.y
        if x[0] == doomed[0]:
            raise ZeroDivisionError("oh")
        fit = real(method, model)
        fit.params[0] *= np.nan if x[0] in doomed else 1
        return fit

    monkeypatch.setattr(quantile.Quantiles, "estimate", flaky)
    found = run_design(tmp_path, "law", A, 20, ["quantile"])
    stored = sf.read_results(tmp_path).estimates("s")
    expected = ["ZeroDivisionError: oh"] + ["not finite"] * (failing - 1) + [""] * (20 - failing)
    assert stored["failure"].tolist() == expected
    assert found.select({"statistic": "failed"})[0].value == failing
    means = [each.value for each in found.select({"parameter": "alpha", "statistic": "mean"})]
    assert means == pytest.approx([stored["alpha"].mean()] * (failing < 20))


def test_a_studys_fit_has_the_flags_and_the_intervals_of_a_users(tmp_path):
    design = {"noise": {"law": "normal"}, "n": 30, "truth": {"phi1": 0.98}}
    run_design(tmp_path / "a", "autoregression", design, 40, ["lad"])
    fits = sf.read_results(tmp_path / "a").estimates("s")
    assert fits["flags"].str.contains("unit_root").equals(fits["phi1"] > 1) and (fits["phi1"] > 1).any()

    study = {
        "model": "law",
        "design": B | {"noise.alpha": 1.9, "n": 200},
        "replications": 2,
        "estimators": ["mle"],
    }
    write_config(
        tmp_path / "config",
        mine={"title": "", "estimators": {"mle": {"inference": True}}, "studies": {"s": study}},
    )
    run_study(tmp_path)
    results = sf.read_results(tmp_path)
    with warnings.catch_warnings(action="ignore", category=sf.FitWarning):  # that alpha is near 2
        fit = sf.fit_law(results.sample("s", replication=1))
        ratio, wald = fit.conf_int().loc["alpha"].tolist(), fit.conf_int(method="wald").loc["alpha"].tolist()
    assert results.estimates("s").loc[1, ["lower.alpha", "upper.alpha"]].tolist() == ratio != wald


def test_a_parameter_gives_way_to_a_key_of_the_grid(tmp_path):
    design = DESIGN | {"regressors": {"law": "normal", "count": 1}}
    run_design(tmp_path, "regression", design, 2, ["mle"], grid=GRID)
    fits = sf.read_results(tmp_path).estimates("s")
    assert fits["noise.alpha"].tolist() == [1, 1, 1.5, 1.5]
    assert fits[["estimate.noise.alpha", "noise.scale"]].nunique().min() > 2


def test_monte_carlo_errors_match_the_spread_over_studies(rng):
    studies = [measures_of(rng.laplace(0.3, 1, 400), np.ones(400), 0.0) for _ in range(400)]
    for name in ("mean", "sd", "mse", "rmse", "median", "median_error", "coverage", "rejection_0.05"):
        values, errors = np.transpose([found[name][:2] for found in studies])
        assert errors.mean() == pytest.approx(values.std(), rel=0.15), name
