"""simulate, estimate and aggregate, called as the scripts call them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from stablefit.estimators.law import quantile
from stablefit.pipeline.config.cells import expand
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.tables import build_table
from stablefit.pipeline.steps.aggregate import aggregate
from stablefit.pipeline.steps.estimate import estimate
from stablefit.pipeline.steps.measures import measures_of
from stablefit.pipeline.steps.simulate import sample_groups, simulate

A, B = expand({"design": {"noise": {"law": "stable"}, "n": 40}, "grid": {"noise.alpha": [1.0, 1.5]}})
ESTIMATOR = {"name": "q", "module": quantile.__name__, "options": {}, "cases": [], "design": "law"}


def study(*segments, seed=1, name="s"):
    return {"study": name, "model": "law", "seed": seed, "segments": segments}


def last_sample(spec):
    return list(sample_groups(spec))[-1]["x"][-1]


def test_a_sample_depends_on_seed_study_cell_and_number_alone():
    sample = last_sample(study([B, 0, 5]))
    assert_array_equal(sample, last_sample(study([A, 0, 3], [dict(reversed(B.items())), 4, 5])))
    for other in (study([B, 0, 4]), study([B, 0, 5], seed=2), study([B, 0, 5], name="t")):
        assert not np.isin(sample, last_sample(other)).any()


def run(folder, *chunks):
    paths = [folder / f"estimates-{i}.parquet" for i in range(len(chunks))]
    for segments, path in zip(chunks, paths, strict=True):
        simulate(study(*segments), folder / "samples.parquet")
        estimate(ESTIMATOR, folder / "samples.parquet", path)
    return aggregate({"design": "law", "centres": {}}, paths)


def test_chunking_changes_no_summary(tmp_path):
    whole, cut = (
        run(tmp_path, [[A, 0, 20], [B, 0, 20]]),
        run(tmp_path, [[A, 0, 7]], [[A, 7, 20], [B, 0, 1]], [[B, 1, 20]]),
    )
    assert [repr(v) for v in whole.values if v.statistic != "seconds"] == [
        repr(v) for v in cut.values if v.statistic != "seconds"
    ]


@pytest.mark.parametrize("failing", [3, 20])
def test_failed_fits_cost_only_themselves_and_are_counted(tmp_path, monkeypatch, failing):
    real, doomed = quantile.Quantiles.estimate, next(sample_groups(study([A, 0, failing])))["x"][:, 0]

    def flaky(method, model):
        x = model.y
        if x[0] == doomed[0]:
            raise ZeroDivisionError("oh")
        fit = real(method, model)
        fit.params[0] *= np.nan if x[0] in doomed else 1
        return fit

    monkeypatch.setattr(quantile.Quantiles, "estimate", flaky)
    results = run(tmp_path, [[A, 0, 20]])
    stored = pd.read_parquet(tmp_path / "estimates-0.parquet")
    assert stored["failure"].tolist() == ["ZeroDivisionError: oh"] + ["not finite"] * (failing - 1) + [""] * (
        20 - failing
    )
    spec = {"where": {"parameter": "alpha", "statistic": "mean"}, "rows": "n", "columns": "estimator"}
    table = build_table("t", spec, results, Labels({}))
    assert table.note == f"Replications: 20. Failed fits, left out: q {failing}."
    assert table.body[0].values[0].value == pytest.approx(stored["alpha"].mean(), nan_ok=True)


def test_monte_carlo_errors_match_the_spread_over_studies(rng):
    studies = [measures_of(rng.laplace(0.3, 1, 400), np.ones(400), 0.0) for _ in range(400)]
    for name in ("mean", "sd", "mse", "rmse", "median", "median_error", "coverage", "rejection_0.05"):
        values, errors = np.transpose([found[name] for found in studies])
        assert errors.mean() == pytest.approx(values.std(), rel=0.15), name
