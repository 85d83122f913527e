"""What users stored with the release: a config with its results, and copies of the papers' YAML."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, snakemake

import stablefit as sf

HERE = Path(__file__).parent
versions = pytest.mark.parametrize("version", ["0.1", "0.2"])


def values(folder):
    summary = pd.read_csv(folder / "results/paper/old/summary.csv", dtype=str, keep_default_na=False)
    return summary.query("statistic != 'seconds' and source != ''")


@pytest.mark.slow
@versions
def test_a_stored_folder_builds_and_keeps_its_values(tmp_path, version):
    folder = shutil.copytree(HERE / f"stored-{version}", tmp_path / "stored")
    snakemake(folder)
    before, after = values(HERE / f"stored-{version}"), values(folder)
    keys = [key for key in before if key not in ("value", "se", "replications", "failed")]
    both = before.merge(after, "left", keys, suffixes=("", "_now"))
    both = both[both["parameter"] != ""]  # the shares of fits that warn follow the checks
    corrected = (both["estimator"] == "rank") & both["statistic"].str.match("coverage|rejection|power|size")
    both = both[~corrected]  # they rest on the standard errors of ranks, which were too noisy
    now, then = (pd.to_numeric(both[column]).tolist() for column in ("value_now", "value"))
    assert now == pytest.approx(then, rel=1e-4, abs=1e-6, nan_ok=True)
    absurd, *right = pd.read_csv(folder / "results/paper/comparison.csv")["verdict"]
    assert absurd != "agrees" and set(right) <= {"agrees"}
    assert not list(folder.glob("results/**/samples-*.parquet"))


@pytest.mark.parametrize("rules", [["aggregate"], []], ids=["estimates", "values"])
@pytest.mark.slow
@versions
def test_stored_results_are_read(tmp_path, rules, version):
    folder = shutil.copytree(HERE / f"stored-{version}", tmp_path / "stored")
    table = folder / "results/paper/old/table1.csv"
    before = pd.read_csv(table)
    table.unlink()
    if rules:
        (folder / "results/paper/old/slopes/values.json").unlink()
    snakemake(folder, "results/paper/old/table1.csv", "--allowed-rules", "tabulate", *rules)
    pd.testing.assert_frame_equal(pd.read_csv(table)[before.columns], before)


@pytest.mark.slow
@versions
def test_the_released_papers_have_a_plan(tmp_path, version):
    """`tests/release/run` builds them."""
    shutil.copytree(HERE / f"papers-{version}", tmp_path / "config/papers")
    shutil.copytree(ROOT / "config/printed", tmp_path / "config/printed")
    shutil.copy(HERE / "stored-0.1/config/config.yaml", tmp_path / "config")
    assert "estimate_regression_rank_simplex" in snakemake(tmp_path, "--dry-run", "all", "guide")


@versions
def test_stored_results_open_in_python_and_their_seeds_give_their_samples(tmp_path, version):
    folder = shutil.copytree(HERE / f"stored-{version}", tmp_path / "stored")
    results = sf.read_results(folder, paper="old")
    fits, summary = results.estimates("slopes"), results.summary
    means = summary.query("source == 'slopes' and parameter == 'x1' and statistic == 'mean'")
    found = fits.query("failure == ''").groupby(["n", "estimator"])["x1"].mean()
    assert means.set_index(["n", "estimator"])["value"].to_dict() == pytest.approx(found.to_dict())
    stored = pd.read_parquet(folder / "results/paper/old/slopes/samples-0.parquet").iloc[3]
    for file in folder.glob("results/paper/old/slopes/samples-*"):
        file.unlink()
    y, X = results.sample("slopes", replication=3, n=len(stored["y"]))
    assert np.r_[y, X.ravel()] == pytest.approx(np.r_[stored["y"], stored["X"]], rel=1e-12)
    for fit in fits.query("failure == '' and replication == 3 and estimator != 'rank'").itertuples():
        again = results.replay("slopes", fit.estimator, replication=3, n=fit.n)
        assert (again[0] if fit.estimator == "half" else again.params)["x1"] == pytest.approx(fit.x1)


def test_a_folder_without_samples_opens_and_checks_its_generator(tmp_path):
    """0.3 stores samples-<chunk>.json in place of the samples, and the tracebacks of a user's estimator."""
    folder = shutil.copytree(HERE / "stored-0.3", tmp_path / "stored")
    results, earlier = sf.read_results(folder), sf.read_results(HERE / "stored-0.2").estimates("slopes")
    fits = results.estimates("slopes")
    assert fits["x1"].tolist() == pytest.approx(earlier["x1"].tolist(), nan_ok=True)
    assert fits["traceback"].str.contains("own.py").sum() == (earlier["failure"] != "").sum() > 0
    with warnings.catch_warnings(action="error"):
        assert results.sample("slopes", replication=7, n=30)[0].size == 30
    code = folder / "config/code/own.py"
    code.write_text(code.read_text().replace('truth["x1"] * x', "x"))
    with pytest.warns(UserWarning, match="has changed"):
        results.sample("slopes", replication=7, n=30)
