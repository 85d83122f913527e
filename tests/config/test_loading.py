import pytest
from support import ROOT, SCHEMAS, write_config

from stablefit.config.cells import expand
from stablefit.config.loading import load_plan
from stablefit.errors import ConfigError

PAPER = """
title: Mine
estimators:
  fast: {method: quantile}
studies:
  one:
    model: law
    design: {noise: {law: stable, alpha: 1.5, scale: 1e-3}}
    grid: {n: [50, 60]}
    replications: 7
    estimators: [mle, fast]
exhibits:
  table1: {kind: table, source: one, where: {statistic: mean}, rows: [n, estimator], columns: parameter}
"""


def load(folder, text=PAPER, **overrides):
    return load_plan(write_config(folder, mine=text), SCHEMAS, overrides)


def test_the_projects_own_config_loads():
    assert "kawamo2025" in load_plan(ROOT / "config", SCHEMAS, {}).papers


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("replications: 7", "replications: many", "studies.one.replications"),
        (
            "replications: 7",
            "replications: 7\n    replicatons: 7",
            "studies.one.replicatons.*Did you mean 'replications'",
        ),
        ("replications: 7", "replications: 7\n    replications: 8", "line 11.*repeated"),
        ("alpha: 1.5", "alpha: 2.5", "studies.one.*noise.alpha"),
        ("alpha: 1.5", "alpha: .nan", "line 8.*finite"),
        ("alpha: 1.5", "alpha: 1.5, betta: 0", "noise.betta"),
        ("[50, 60]", "[50, 50.0]", "studies.one.grid.*twice"),
        ("[50, 60]", "[50, 60", "line .*not valid YAML"),
        ("method: quantile", "method: quantil", "estimators.fast.*unknown method"),
        (
            "method: quantile",
            "method: quantile, options: {r: 0.01}",
            "estimators.fast.options.*no option 'r'",
        ),
        ("[mle, fast]", "[mle, slow]", "studies.one.estimators.*slow"),
        ("source: one", "source: two", "exhibits.table1.source"),
        ("statistic: mean", "n: 70", "exhibits.table1.where"),
        ("rows: [n,", "rows: [m,", "exhibits.table1.rows"),
        ("  one:", "  ../one:", "studies"),
        ("title: Mine", "title: Mine\nprinted: {table1: {source: one}}", "printed.table1.*no file"),
    ],
)
def test_a_mistake_names_the_file_and_the_key(tmp_path, old, new, message):
    with pytest.raises(ConfigError, match=f"mine.yaml: .*{message}"):
        load(tmp_path, PAPER.replace(old, new))


@pytest.mark.parametrize("overrides", [{"preset": "fast"}, {"seed": "x"}, {"sede": 1}])
def test_a_mistake_on_the_command_line(tmp_path, overrides):
    with pytest.raises(ConfigError, match=f"--config: {next(iter(overrides))}"):
        load(tmp_path, **overrides)


def test_another_seed_writes_beside_the_default_run(tmp_path):
    assert [load(tmp_path, **each).run for each in ({}, {"seed": 7, "preset": "quick"})] == [
        "paper",
        "quick-seed7",
    ]


@pytest.mark.parametrize("chunk", [1, 3, 7, 100])
def test_chunks_hold_each_sample_once(tmp_path, chunk):
    plan = load(tmp_path, chunk=chunk)
    segments = [
        s for index in plan.chunks("mine", "one") for s in plan.simulation("mine", "one", index)["segments"]
    ]
    assert [(cell["n"], r) for cell, first, stop in segments for r in range(first, stop)] == [
        (n, r) for n in (50, 60) for r in range(7)
    ]


def test_a_grid_overrides_the_design_and_a_list_of_grids_adds_up():
    cells = expand({"design": {"a": {"b": 1, "c": 2}}, "grid": [{"a.b": [3, 4]}, {"a": [{"c": 5}]}]})
    assert [tuple(cell.values()) for cell in cells] == [(3, 2), (4, 2), (1, 5)]
