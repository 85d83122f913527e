"""Studies with a user's own generator, estimators and statistics, run step by step as the scripts do."""

import subprocess
import sys
from textwrap import indent

import pandas as pd
import pytest
from support import ROOT, SCHEMAS, write_config

from stablefit import fit_regression
from stablefit.errors import ConfigError
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.config.statistics import APPLICATION_STATISTICS, STUDY_STATISTICS
from stablefit.pipeline.steps.aggregate import aggregate
from stablefit.pipeline.steps.application import apply
from stablefit.pipeline.steps.estimate import estimate
from stablefit.pipeline.steps.market import fetch
from stablefit.pipeline.steps.simulate import simulate

CODE = """
import numpy as np

def generate(rng, n, truth):
    return rng.normal(truth["mu"], 1, n)

def estimate(x):
    return {"mu": x.mean()}, {"mu": 1 / len(x) ** 0.5}

def half(x):
    return {"mu": x[::2].mean()}

def mse_again(estimates, truth):
    return np.mean((estimates - truth) ** 2)
"""
STUDY = {
    "generator": {"file": "own.py"},
    "design": {"n": 16, "truth": {"mu": 2}},
    "replications": 40,
    "estimators": ["mean"],
}


def plan_of(folder, code="", paper=(), overrides=(), **study):
    estimators = {"mean": {"file": "own.py"}, "half": {"file": "own.py", "function": "half"}}
    study = {key: value for key, value in (STUDY | study).items() if value is not None}
    write_config(
        folder, mine={"title": "Mine", "estimators": estimators, "studies": {"s": study}, **dict(paper)}
    )
    (folder / "own.py").write_text(CODE + code)
    return load_plan(folder, SCHEMAS, dict(overrides))


def run(folder, code="", **keywords):
    plan, files = plan_of(folder, code, **keywords), {}
    study = plan.papers["mine"]["studies"]["s"]
    for chunk in plan.chunks("mine", "s"):
        simulate(plan.simulation("mine", "s", chunk), folder / "samples.parquet")
        for name in study["estimators"]:
            files.setdefault(name, []).append(folder / f"{name}-{chunk}.parquet")
            estimate(plan.estimation("mine", study, name), folder / "samples.parquet", files[name][-1])
    paths = [file for each in files.values() for file in each]
    return aggregate(plan.aggregation("mine", "s"), paths, files[study["estimators"][0]])


def one(results, statistic, **where):
    (value,) = results.select({"statistic": statistic, "estimator": "mean"} | where)
    return value


def function(header, body):
    return f"\ndef {header}:\n{indent(body, '    ')}\n"


def test_a_normal_mean_behaves_as_theory_says(tmp_path):
    statistics = {"mse_again": {"file": "own.py"}}
    results = run(tmp_path, replications=2000, estimators=["mean", "half"], statistics=statistics)
    for name, true in {"bias": 0, "sd": 0.25, "coverage": 0.95, "model_se_error": 0}.items():
        assert one(results, name).value == pytest.approx(true, abs=3 * one(results, name).se)
    gain = one(results, "precision_gain", estimator="half")
    assert gain.value == pytest.approx(-50, abs=3 * gain.se) and gain.se < 2
    own, ours = one(results, "mse_again"), one(results, "mse")
    assert own.value == pytest.approx(ours.value) and own.se == pytest.approx(ours.se, rel=0.15)
    assert {value.statistic for value in results.values} <= {*STUDY_STATISTICS, "mse_again"}


def test_a_cell_may_have_any_keys_or_none(tmp_path):
    code = function(
        "generate(rng, **cell)", "return [len(cell), sum(cell.get('a', {}).get('b', {}).get('c', []))]"
    )
    code += function("estimate(x)", "return {'keys': x[0], 'sum': x[1]}")
    design = {"a": {"b": {"c": [1, 2.5]}}, "noise.law": "normal", "n": "many", "nothing": None}
    for folder, given, expected in (("a", design, [4, 3.5]), ("b", None, [0, 0])):
        results = run(tmp_path / folder, code, design=given)
        assert [one(results, "mean", parameter=name).value for name in ("keys", "sum")] == expected
        assert not any(isinstance(each, list) for each in results.values[0].cell.values())


def test_chunks_change_nothing_though_sizes_vary_and_the_estimator_is_random_and_destructive(tmp_path):
    code = function("generate(rng, n)", "return rng.normal(size=n + rng.integers(2))")
    code += function("estimate(x, rng)", "x += 1\nreturn {'mu': rng.choice(x)}")
    whole, cut = (run(tmp_path / str(size), code, overrides={"chunk": size}) for size in (40, 7))
    assert one(whole, "mean") == one(cut, "mean")


def test_our_estimators_fit_a_generators_samples_and_bad_ones_are_counted(tmp_path):
    code = function(
        "generate(rng, n)", "x = rng.normal(size=n) * rng.integers(2)\nreturn 3 * x + rng.random(n), x"
    )
    results = run(tmp_path, code, design={"n": 30, "truth.x1": 3}, estimators=["ls"])
    bias = one(results, "bias", estimator="ls")
    constant = sum(not X.any() for X in pd.read_parquet(tmp_path / "samples.parquet")["X"])
    assert abs(bias.value) < 0.05 and bias.failed == constant > 0


@pytest.mark.parametrize(
    "body",
    ["raise ValueError", "1 / 0", "raise RuntimeError", "np.linalg.inv([[0]])", "return {'mu': np.inf}"],
)
def test_a_statistical_failure_is_a_failed_fit(tmp_path, body):
    assert one(run(tmp_path, function("estimate(x)", body)), "failed").value == 40


@pytest.mark.parametrize(
    ("header", "body", "error", "message"),
    [
        ("estimate(x)", "return {'mu': mean(x)}", NameError, "mean"),
        ("estimate(x)", "raise EOFError('cache')", EOFError, "cache"),
        ("estimate(x)", "return x[99]", IndexError, "99"),
        ("estimate(y, X)", "pass", TypeError, "X"),
        ("estimate(x)", "return x.mean()", ConfigError, "must return a mapping"),
        ("estimate(x)", "return {'mu': x}", ConfigError, "must return a mapping"),
        ("estimate(x)", "return {}", ConfigError, "no estimate"),
        ("estimate(x)", "return {'mu': 1, 'seconds': 1}", ConfigError, "a name that we use"),
        ("estimate(x)", "return {'mu': 1}, {'m': 1}", ConfigError, "standard error of 'm'"),
        ("estimate(x)", "return {'centre': 1}", ConfigError, "returns centre, but .* are mu"),
        ("generate(rng, size)", "pass", ConfigError, "called with a random generator, n: .*'size'"),
        ("generate(rng, n)", "pass", ConfigError, "real numbers"),
        ("generate(rng, n)", "return np.ones((n, 2))", ConfigError, r"shape \(16, 2\)"),
        ("generate(rng, n)", "return np.ones(n), np.ones((2, n))", ConfigError, "a row for each"),
        ("generate(rng, n)", "return ([1], [1]) if rng.integers(2) else [1]", ConfigError, "at times"),
    ],
)
def test_any_other_fault_fails_the_job(tmp_path, header, body, error, message):
    with pytest.raises(error, match=message):
        run(tmp_path, function(header, body))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"generator": {"file": "lost.py"}}, "generator.file: there is no file"),
        ({"generator": None}, "'model' is a required"),
        ({"estimators": ["lad"]}, "say which `model`"),
        ({"statistics": {"bias": {"file": "own.py"}}}, "choose another name"),
        ({"design": {"truth": 2}}, "truth"),
        ({"design": {"truth": {"mu": "two"}}}, "truth.mu"),
        ({"reference": "median"}, "reference: unknown estimator"),
        ({"cramer_rao": True}, "cramer_rao"),
    ],
)
def test_mistakes_in_such_a_study_are_named(tmp_path, study, message):
    with pytest.raises(ConfigError, match=message):
        plan_of(tmp_path, **study)


def test_cells_with_and_without_instruments_share_a_chunk(tmp_path):
    code = function("estimate(y, X, instruments=None)", "return {'x1': instruments is not None}")
    design = {"n": 10, "noise.law": "normal", "regressors": {"law": "normal", "count": 2}}
    grid = [{}, {"regressors.endogeneity": [0.5]}, {"n": [11]}]
    results = run(tmp_path, code, generator=None, model="regression", design=design, grid=grid)
    assert [value.value for value in results.select({"statistic": "mean"})] == [0, 1, 0]


def test_an_own_estimator_in_an_application_lines_up_with_ours(tmp_path, rng):
    table = pd.DataFrame(rng.normal(size=(30, 2)), columns=["fund", "market"])
    table.to_csv(tmp_path / "data.csv", index=False)
    code = function("estimate(y, X)", "return {'x1': np.polyfit(X[:, 0], y, 1)[0]}, {'x1': 0.1}")
    application = {
        "data": {"file": "data.csv", "column": "fund", "on": ["market"]},
        "fits": {"capm": {"model": "regression", "estimators": ["mean"]}},
    }
    plan = plan_of(tmp_path, code, paper={"applications": {"a": application}})
    fetch(plan.data_file("mine", "a"), tmp_path / "copy", tmp_path / "status")
    results = apply(
        plan.application("mine", "a"), tmp_path / "copy", tmp_path / "status", tmp_path / "arrays"
    )
    slope = table.cov().iloc[0, 1] / table["market"].var()
    assert one(results, "estimate", parameter="market").value == pytest.approx(slope)
    assert one(results, "ci_upper").value == pytest.approx(slope + 0.196, abs=1e-4)
    assert {value.statistic for value in results.values} <= set(APPLICATION_STATISTICS)


def test_the_examples_numbers_from_theory_are_what_its_script_prints():
    command = [sys.executable, "-B", ROOT / "examples/moving_average/theory.py"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed == (ROOT / "examples/printed/moving_average/theory.csv").read_text()


def test_a_study_stores_the_robust_errors_and_intervals_that_the_library_gives(tmp_path):
    code = function("generate(rng, n)", "x = rng.normal(size=n)\nreturn x * rng.normal(size=n), x")
    robust = {"method": "ls", "options": {"cov_type": "HC"}, "inference": True}
    paper = {"estimators": {"robust": robust}}
    run(tmp_path, code, paper=paper, model="regression", replications=2, estimators=["robust"])
    sample, stored = (
        pd.read_parquet(tmp_path / f"{name}.parquet").iloc[1] for name in ("samples", "robust-0")
    )
    fit = fit_regression(sample["y"], sample["X"], method="ls", cov_type="HC")
    assert stored["se.x1"] == pytest.approx(fit.bse["x1"])
    assert stored[["lower.x1", "upper.x1"]].tolist() == pytest.approx(fit.conf_int().loc["x1"].tolist())
