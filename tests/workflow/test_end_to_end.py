"""One small paper through the whole workflow. A test that changes it has its own copy."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT, snakemake, write_config

from stablefit import Stable, fit_law, fit_regression

PAPER = (Path(__file__).parent / "small.yaml").read_text()
PRINTED = """n,replications,estimator,parameter,statistic,value,scale
60,100,lad,x1,mean,1.00,1
80,100,lad,x1,mean,3.00,1
,,,n,estimate,99,1
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "a folder, é"
    write_config(folder / "config", small=PAPER)
    (folder / "config/printed/small").mkdir(parents=True)
    (folder / "config/printed/small/table1.csv").write_text(PRINTED)
    snakemake(folder)
    return folder


@pytest.fixture
def folder(built, tmp_path):
    return shutil.copytree(built, tmp_path / built.name)


def verdicts(folder):
    return pd.read_csv(folder / "results/paper/comparison.csv")["verdict"].tolist()


def planned(folder, **keywords):
    return set(
        re.findall(r"^(?:local)?rule (\w+):", snakemake(folder, "--dry-run", **keywords), re.MULTILINE)
    )


def test_the_table_holds_what_the_library_gives_on_the_samples_which_are_kept_only_if_asked_for(folder):
    assert not [*folder.glob("results/**/samples-*.parquet"), *folder.glob("results/**/.samples")]
    assert "rule estimate" not in snakemake(
        folder, "--config", "keep_samples=true", "--until", "write_samples"
    )
    samples = pd.read_parquet(folder / "results/paper/small/slopes/samples-0.parquet")[:30]
    slopes = [fit_regression(row.y, row.X, method="lad").params["x1"] for row in samples.itertuples()]
    table = pd.read_csv(folder / "results/paper/small/table1.csv")
    assert table["lad"][:2].tolist() == pytest.approx([np.mean(slopes), np.std(slopes, ddof=1)])
    assert table["failed"].sum() == 0


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in snakemake(built)


@pytest.mark.slow
def test_missing_data_is_reported_and_later_picked_up(folder):
    assert verdicts(folder) == ["inconclusive", "differs", "no_data"]
    assert "prices.csv is missing" in (folder / "reports/paper/index.html").read_text()
    returns = 0.01 * Stable(1.6).rvs(100, 1)
    (folder / "market").mkdir()
    pd.DataFrame({"Close": np.exp(returns.cumsum())}, pd.date_range("2020", periods=100)).to_csv(
        folder / "market/prices.csv"
    )
    assert "rule simulate" not in snakemake(folder)
    assert verdicts(folder) == ["inconclusive", "differs", "agrees"]
    summary = (
        pd.read_csv(folder / "results/paper/small/summary.csv")
        .query("source == 'prices'")
        .set_index(["parameter", "statistic"])
    )
    assert summary["value"]["alpha", "estimate"] == pytest.approx(fit_law(returns[1:]).params["alpha"])


def edited_source(folder, edits):
    for name in ("workflow", "config", "reports", "envs"):
        (folder / name).symlink_to(ROOT / name)
    shutil.copytree(ROOT / "src", folder / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for name, edit in edits.items():
        file = folder / "src/stablefit" / name
        before = file.read_text() if file.exists() else ""
        assert edit(before) != before, name
        file.write_text(edit(before))
    return {"PYTHONPATH": str(folder / "src")}


@pytest.mark.slow
def test_an_edit_to_an_estimator_reruns_only_what_depends_on_it(folder, tmp_path):
    edits = {"estimators/regression/ls.py": lambda source: source + 'EDITED = "yes"\n'}
    rules = planned(folder, env=edited_source(tmp_path, edits))
    assert {"estimate_regression_ls", "aggregate", "write_report"} <= rules
    assert not {"simulate", "estimate_regression_lad", "fit_data"} & rules


@pytest.mark.slow
def test_comments_messages_and_a_new_method_rerun_nothing(folder, tmp_path):
    method = (ROOT / "src/stablefit/estimators/law/quantile.py").read_text()
    edits = {
        "pipeline/files.py": lambda source: "# A comment.\n" + source.replace('"""The', '"""All the', 1),
        "estimators/messages.py": lambda source: source.replace("converge", "come to rest"),
        "estimators/catalogue.py": lambda source: source.replace('"law.mle",', '"law.mle", "law.other",'),
        "estimators/law/other.py": lambda _: method.replace('name = "quantile"', 'name = "other"'),
    }
    assert planned(folder, env=edited_source(tmp_path, edits)) <= {
        "write_report",
        "compile_report",
        "all",
    }  # new paths


@pytest.mark.slow
def test_an_edit_to_the_config_reruns_only_what_depends_on_it(folder):
    write_config(folder / "config", small=PAPER.replace("[60, 80]", "[60, 90]"))
    assert {"simulate", "estimate_regression_lad", "fit_data"} - planned(folder) == {"fit_data"}
    write_config(folder / "config", small=PAPER.replace("The model is", "We have"))
    assert planned(folder) - {"compile_report"} == {"write_report", "all"}
    write_config(folder / "config", small=PAPER.replace("replications: 30", "replications: -1"))
    output = snakemake(folder, check=False)
    assert "small.yaml: studies.slopes.replications" in output and "Traceback" not in output


@pytest.mark.slow
def test_an_optional_paper_joins_the_report_once_it_is_asked_for(tmp_path):
    extra = """title: Extra
optional: true
studies:
  s:
    model: law
    grid: {n: [50], noise: [{law: student, df: 3}, {law: normal}]}
    replications: 5
    estimators: [quantile]
exhibits:
  errors:
    kind: curves
    source: s
    where: {parameter: loc, statistic: [median_error, coverage]}
    x: noise.law
    columns: statistic
    log: [median_error]
    limits: {coverage: [0, 1]}
    reference: {coverage: [0.92, 0.98]}
"""
    write_config(tmp_path / "config", small=PAPER.partition("printed:")[0], extra=extra)
    assert "results/paper/extra" not in snakemake(tmp_path, "--dry-run")
    assert "results/paper/small" not in snakemake(tmp_path, "extra")
    assert "<h1>Extra</h1>" in (tmp_path / "reports/paper/index.html").read_text()
    summary = pd.read_csv(tmp_path / "results/paper/extra/summary.csv")
    assert not summary.duplicated(["noise.law", "estimator", "parameter", "statistic"]).any()
    assert (
        summary.query("parameter == 'loc' and statistic == 'median_error'")["se"].gt(0).tolist() == [True] * 2
    )
    assert "results/paper/extra/figures.json" in snakemake(tmp_path, "--dry-run")
