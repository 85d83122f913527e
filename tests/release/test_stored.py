"""What users stored with the release: a config with its results, and copies of the papers' YAML."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT, snakemake

HERE = Path(__file__).parent


def values(folder):
    summary = pd.read_csv(folder / "results/paper/old/summary.csv", dtype=str, keep_default_na=False)
    return summary.query("statistic != 'seconds' and source != ''")


@pytest.mark.slow
def test_a_stored_folder_builds_and_keeps_its_values(tmp_path):
    folder = shutil.copytree(HERE / "stored", tmp_path / "stored")
    snakemake(folder, "--forceall")
    before, after = values(HERE / "stored"), values(folder)
    keys = [key for key in before if key not in ("value", "se", "replications", "failed")]
    both = before.merge(after, "left", keys, suffixes=("", "_now"))
    both = both[both["parameter"] != ""]  # the shares of fits that warn follow the checks
    corrected = (both["estimator"] == "rank") & both["statistic"].str.match("coverage|rejection|power|size")
    both = both[~corrected]  # they rest on the standard errors of ranks, which were too noisy
    now, then = (pd.to_numeric(both[column]).tolist() for column in ("value_now", "value"))
    assert now == pytest.approx(then, rel=1e-4, abs=1e-6, nan_ok=True)
    absurd, right = pd.read_csv(folder / "results/paper/comparison.csv")["verdict"]
    assert absurd != "agrees" and right == "agrees"


@pytest.mark.parametrize("rules", [["aggregate"], []], ids=["estimates", "values"])
def test_stored_results_are_read(tmp_path, rules):
    folder = shutil.copytree(HERE / "stored", tmp_path / "stored")
    table = folder / "results/paper/old/table1.csv"
    before = pd.read_csv(table)
    table.unlink()
    if rules:
        (folder / "results/paper/old/slopes/values.json").unlink()
    snakemake(folder, "results/paper/old/table1.csv", "--allowed-rules", "tabulate", *rules)
    pd.testing.assert_frame_equal(pd.read_csv(table)[before.columns], before)


def test_the_released_papers_have_a_plan(tmp_path):
    """`tests/release/run` builds them."""
    shutil.copytree(HERE / "papers", tmp_path / "config/papers")
    shutil.copytree(ROOT / "config/printed", tmp_path / "config/printed")
    shutil.copy(HERE / "stored/config/config.yaml", tmp_path / "config")
    assert "estimate_regression_rank_simplex" in snakemake(tmp_path, "--dry-run", "all", "guide")
