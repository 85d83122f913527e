import contextlib
import csv
import re

import pytest
from support import ROOT, write_config

from stablefit.errors import ConfigError
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.config.papers import expand
from stablefit.pipeline.config.printed import read_printed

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
    return load_plan(write_config(folder, mine=text), overrides)


def study_of(plan):
    return plan.papers["mine"].studies["one"]


def test_the_projects_own_config_loads():
    assert "kawamo2025" in load_plan(ROOT / "config", {}).papers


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
        ("replications: 7", "replications:\N{NO-BREAK SPACE}7", "Line 10 has a no-break space"),
        ("    replications", "\N{NO-BREAK SPACE}   replications", "Line 10 has a no-break space"),
        ("[50, 60]", "50, 60", "must be a list, such as"),
        ("replications:", "replicatons:", "Did you mean 'replications'"),
        ("    replications:", "   replications:", "line .*indentation"),
        ("method: quantile", "method: quantil", "estimators.fast.*unknown method"),
        (
            "method: quantile",
            "method: quantile, options: {r: 0.01}",
            "estimators.fast.options.*no option 'r'",
        ),
        ("[mle, fast]", "[mle, fats]", "studies.one.estimators.*Did you mean 'fast'"),
        ("source: one", "source: two", "exhibits.table1.source"),
        ("statistic: mean", "n: 70", "exhibits.table1.where"),
        (
            "statistic: mean",
            "statistic: [mean, rsme]",
            "exhibits.table1.where.statistic.*Did you mean 'rmse'",
        ),
        ("replications: 7", "replications: 7.5", "studies.one.replications"),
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


def test_a_key_of_the_users_own_is_let_through_with_a_warning(tmp_path):
    (warning,) = load(tmp_path, mykey=1).warnings
    assert "mykey" in warning


def test_a_hosts_own_config_file_needs_none_of_our_keys(tmp_path):
    write_config(tmp_path, mine=PAPER)
    for text, run in {
        "samples: [a]\nseed: 3": "paper-seed3",
        "speed: 3\nstablefit: {preset: quick}": "quick",
    }.items():
        (tmp_path / "config.yaml").write_text(text)
        assert load_plan(tmp_path).settings.run == run


def test_a_preset_can_multiply_one_study(tmp_path):
    presets = {"paper": {"multiply": {"mine": {"one": 3}}}}
    assert study_of(load(tmp_path, presets=presets)).replications == 21
    with pytest.raises(ConfigError, match="unknown study 'two'"):
        load(tmp_path, presets={"paper": {"multiply": {"mine": {"two": 3}}}})


def test_whole_numbers_may_be_written_as_floats(tmp_path):
    text = PAPER.replace("replications: 7", "replications: 1e3\n    chunk: 500.0")
    plan = load(tmp_path, text.replace("kind: table,", "kind: table, digits: {mean: 2.0},"), seed=1.0)
    assert (plan.settings.run, study_of(plan).chunks) == ("paper", range(4))
    assert repr(study_of(plan)) == repr(study_of(load(tmp_path, text)))
    assert repr(plan.papers["mine"].exhibits.items["table1"].digits) == "{'mean': 2}"


PRINTED = "n,estimator,parameter,statistic,value\n50,ML,alpha,mean,1.50\n60,fast,alpha,kurtosis,3\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("parameter,", "param,", "first line: there is no column 'parameter'"),
        ("n,est", "size,est", "row 1: there is no column 'n'"),
        ("1.50", "1,50", "row 1: it has more fields"),
        (PRINTED, "", "first line: there is no column 'estimator'"),
        ("fast", "fats", "row 2: unknown estimator 'fats'. Did you mean 'fast'"),
        ("mean", "maen", "row 1: unknown statistic 'maen'"),
        ("1.50", "1.5o", "row 1: its value, '1.5o', is not a number"),
    ],
)
def test_a_printed_file_is_checked_with_the_config(tmp_path, old, new, message):
    file = tmp_path / "printed/mine/t.csv"
    file.parent.mkdir(parents=True)
    text = PAPER + "printed: {t: {source: one, match: {n: n}, estimators: {ML: mle}}}"
    file.write_text(PRINTED)
    load(tmp_path, text)
    file.write_text(PRINTED.replace(old, new))
    with pytest.raises(ConfigError, match=f"t.csv: {message}"):
        load(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("separator", [";", "\t", " , "])
def test_a_printed_file_may_come_from_a_spreadsheet(tmp_path, encoding, separator):
    text = PRINTED.replace("value", "Value").replace("\n", "\r\n") + ",,,,\n  \n"
    (tmp_path / "t.csv").write_bytes(text.replace(",", separator).encode(encoding))
    assert read_printed(tmp_path / "t.csv") == list(csv.DictReader(PRINTED.splitlines()))


def test_another_seed_writes_beside_the_default_run(tmp_path):
    assert [load(tmp_path, **each).settings.run for each in ({}, {"seed": 7, "preset": "quick"})] == [
        "paper",
        "quick-seed7",
    ]


@pytest.mark.parametrize("chunk", [1, 3, 7, 100])
def test_chunks_hold_each_sample_once(tmp_path, chunk):
    study = study_of(load(tmp_path, chunk=chunk))
    segments = [each for number in study.chunks for each in study.chunk(number).segments]
    assert [(cell["n"], r) for cell, first, stop in segments for r in range(first, stop)] == [
        (n, r) for n in (50, 60) for r in range(7)
    ]


def test_a_grid_overrides_the_design_and_a_list_of_grids_adds_up():
    cells = expand({"design": {"a": {"b": 1, "c": 2}}, "grid": [{"a.b": [3, 4]}, {"a": [{"c": 5}]}]})
    assert [tuple(cell.values()) for cell in cells] == [(3, 2), (4, 2), (1, 5)]


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}, *a{i}]\n" for i in range(20))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAPER.replace("replications: 7", "replications: 1000000000"), "limits.samples"),
        (
            PAPER.replace("n: [50, 60]", ", ".join(f"k{i}: {list(range(10))}" for i in range(6))),
            "limits.cells",
        ),
        (PAPER.replace("60]", "1e12]"), "limits.sample_size"),
        (BOMB, "aliases"),
        ("a: &a [*a]", "deep"),
        ("a: " + "[" * 3000, "deep|depth"),
        (PAPER.replace("  one:", "  a;rm x:"), "does not match"),
    ],
    ids=range(7),
)
def test_absurd_configs_are_refused(tmp_path, text, message):
    with pytest.raises(ConfigError, match=message):
        load(tmp_path, text)


def test_a_limit_can_be_raised_and_replications_multiplied(tmp_path):
    plan = load(tmp_path, multiplier=10**7, limits={"samples": 10**9, "chunks": 10**4})
    assert study_of(plan).replications == 7 * 10**7


@pytest.mark.slow
def test_fuzzed_configs_give_a_plan_or_our_error(tmp_path, rng):
    words = re.findall(r"[\w.]+|\W", PAPER)
    pieces = [
        *words,
        "null",
        "[]",
        "{}",
        "true",
        "-1",
        "1e400",
        "!!int x",
        "*a",
        "[[1]]",
        "{a: {}}",
        "noise.law",
        "<<",
        "\0",
    ]
    places, loaded = [i for i, word in enumerate(words) if word.strip()], 0
    for _ in range(500):
        text = list(words)
        text[rng.choice(places)] = pieces[
            rng.integers(len(pieces)) if rng.random() < 0.4 else -rng.integers(1, 14)
        ]
        with contextlib.suppress(ConfigError):
            loaded += bool(load(tmp_path, "".join(text)))
    assert loaded > 2
