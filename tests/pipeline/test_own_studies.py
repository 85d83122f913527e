"""Studies with a user's own generator, estimators and statistics, run step by step as the scripts do."""

import shutil
import subprocess
import sys
from contextlib import chdir
from textwrap import indent

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import ROOT, run_study, write_config

import stablefit as sf
from stablefit.errors import ConfigError
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.config.plan import APPLICATION_STATISTICS, STUDY_STATISTICS
from stablefit.pipeline.own_code import forget_own_code
from stablefit.pipeline.stamps import CrashError
from stablefit.pipeline.steps.application import apply
from stablefit.pipeline.steps.market import fetch
from stablefit.pipeline.steps.values import why_absent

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
    content = {"title": "Mine", "estimators": estimators, "studies": {"s": study}, **dict(paper)}
    (write_config(folder / "config", mine=content) / "own.py").write_text(CODE + code)
    forget_own_code()
    return load_plan(folder / "config", dict(overrides))


def run(folder, code="", overrides=(), **keywords):
    plan_of(folder, code, **keywords)
    return run_study(folder, **dict(overrides))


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
    constant = sum(not sf.read_results(tmp_path).sample("s", i)[1].any() for i in range(40))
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
        ("estimate(x)", "return {'mu': mean(x)}", CrashError, "NameError.*mean"),
        ("estimate(x)", "raise EOFError('cache')", CrashError, "EOFError: cache"),
        ("estimate(x)", "return x[99]", CrashError, "IndexError.*99"),
        ("estimate(y, X)", "pass", CrashError, "TypeError.*X"),
        ("estimate(x)", "return x.mean()", CrashError, "must return a mapping"),
        ("estimate(x)", "return {'mu': x}", CrashError, "must return a mapping"),
        ("estimate(x)", "return {}", CrashError, "no estimate"),
        ("estimate(x)", "return {'mu': 1, 'seconds': 1}", CrashError, "a name that we use"),
        ("estimate(x)", "return {'mu': 1}, {'m': 1}", CrashError, "standard error of 'm'"),
        ("estimate(x)", "return {'estimate': {'mu': 1}, 'sd': {'mu': 1}}", CrashError, "'sd' beside"),
        ("estimate(x)", "return {'estimate': {'mu': 1}, 'lower': {'mu': 1}}", CrashError, "one end"),
        (
            "estimate(x)",
            "return {'estimate': {'mu': 1}, 'pvalue': {'mu': 5}}",
            CrashError,
            "5 as the p-value",
        ),
        (
            "generate(rng, n)",
            "return rng.normal(size=n)[99]",
            CrashError,
            "generator crashed on replication 0",
        ),
        ("generate(rng, n)", "return np.random.default_rng().random(n)", ConfigError, "called again"),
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
        ({"generator": {"file": "own.py", "function": "generat"}}, "Did you mean 'generate'"),
        ({"estimators": ["maen"]}, "Did you mean 'mean'"),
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
    table.to_csv(write_config(tmp_path / "config") / "data.csv", index=False)
    code = function("estimate(y, X)", "return {'x1': np.polyfit(X[:, 0], y, 1)[0]}, {'x1': 0.1}")
    application = {
        "data": {"file": "data.csv", "column": "fund", "on": ["market"]},
        "fits": {"capm": {"model": "regression", "estimators": ["mean"]}},
    }
    plan = plan_of(tmp_path, code, paper={"applications": {"a": application}})
    application = plan.papers["mine"].applications["a"]
    fetch(application.file, tmp_path / "copy", tmp_path / "status")
    results = apply(application, (), tmp_path / "copy", tmp_path / "status", tmp_path / "arrays")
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
    results = sf.read_results(tmp_path)
    fit, stored = (
        sf.fit_regression(*results.sample("s", 1), method="ls", cov_type="HC"),
        results.estimates("s").iloc[1],
    )
    assert stored["se.x1"] == pytest.approx(fit.bse["x1"])
    assert stored[["lower.x1", "upper.x1"]].tolist() == pytest.approx(fit.conf_int().loc["x1"].tolist())


# Growing a study

COUNTED = function(
    "estimate(x, rng, shift=0)", "print('fit')\nreturn {'mu': shift + rng.choice(x) + np.random.random()}"
)


def fits_of(folder):
    return sf.read_results(folder).estimates("s").drop(columns="seconds")


def test_only_new_work_is_done_and_the_bits_are_those_of_a_fresh_run(tmp_path, capsys):
    def fitted(folder=tmp_path, code=COUNTED, sizes=(8, 9), **study):
        run(folder, code, grid={"n": list(sizes)}, **{"chunk": 25} | study)
        return capsys.readouterr().out.count("fit")

    assert fitted(replications=20) == 40
    assert fitted(replications=20, sizes=(7, 8, 9)) == 20
    assert fitted(replications=30, sizes=(7, 8, 9), chunk=11) == 30
    assert fitted(tmp_path / "fresh", replications=30, sizes=(7, 8, 9)) == 90
    pd.testing.assert_frame_equal(fits_of(tmp_path), fits_of(tmp_path / "fresh"), check_exact=True)
    assert fitted(replications=10, sizes=(9,), estimators=["half", "mean"]) == 0
    assert fitted(replications=10, sizes=(9,)) == 0
    assert [len(pd.read_parquet(file)) for file in tmp_path.glob("results/**/*.parquet")] == [10]
    cases = {"file": "own.py", "cases": [{"where": {"n": 8}, "options": {"shift": 1}}]}
    assert fitted(replications=30, paper={"estimators": {"mean": cases}}) == 30
    assert (
        fitted(replications=30, code=COUNTED.replace("choice", "permutation").replace("(x)", "(x)[0]")) == 60
    )


def test_any_order_of_revisions_gives_a_fresh_runs_fits(tmp_path, rng):
    for step in range(6):
        sizes = rng.permutation([20, 21, 22])[: rng.integers(1, 4)].tolist()
        study = {
            "grid": {"n": sizes},
            "replications": int(rng.integers(2, 30)),
            "chunk": int(rng.integers(5, 40)),
        }
        study |= {"generator": None, "model": "autoregression", "estimators": ["lttad"]}
        for folder in (tmp_path, tmp_path / str(step)):
            run(folder, design={"noise": {"law": "student", "df": 2}, "truth": {"phi1": 0.5}}, **study)
        pd.testing.assert_frame_equal(fits_of(tmp_path), fits_of(tmp_path / str(step)), check_exact=True)


def test_a_damaged_piece_is_fitted_again(tmp_path):
    before = one(run(tmp_path), "mean")
    (piece,) = tmp_path.glob("results/**/.pieces/*/*")
    piece.write_bytes(piece.read_bytes()[:200])
    assert one(run(tmp_path), "mean") == before


# Looking inside


def test_a_crash_names_its_sample_and_its_line_replays_it(tmp_path):
    code = function("estimate(x)", "return {'mu': x[0] if x[0] < 3.5 else x[99]}")
    with pytest.raises(
        CrashError, match=r"mean crashed on replication \d+ of the study s, at a.b = 1"
    ) as crash:
        run(
            tmp_path,
            function("generate(rng, n, a)", "return rng.normal(2, 1, n)") + code,
            grid={"a.b": [1, 2]},
        )
    message = str(crash.value)
    assert message.count("File ") == 1 and "own.py" in message
    with pytest.raises(IndexError, match="99"):
        exec(message.splitlines()[-1].strip())
    own = tmp_path / "config/own.py"
    own.write_text(own.read_text().replace("x[99]", "x[0]"))
    exec(message.splitlines()[-1].strip())  # the mended file is read


def test_a_failed_fit_keeps_its_traceback_and_a_replay_has_its_random_stream(tmp_path):
    run(tmp_path, function("estimate(x, rng)", "return {'mu': rng.choice(x) if x[0] < 3 else x + x[1:]}"))
    results = sf.read_results(tmp_path / "results/paper")
    fits = results.estimates("s")
    failed, good = fits[fits["failure"] != ""].iloc[0], fits[fits["failure"] == ""].iloc[-1]
    assert "x + x[1:]" in failed["traceback"] and results.sample("s", failed["replication"])[0] >= 3
    assert results.replay("s", "mean", good["replication"], n=16) == {"mu": good["mu"]}
    for keys, message in [
        ({"n": 5}, "no cell fits n = 5"),
        ({"m": 5}, "unknown key"),
        ({"replication": 40}, "0 to 39"),
    ]:
        with pytest.raises(ValueError, match=message):
            results.sample("s", **{"replication": 0} | keys)
    plan_of(tmp_path, function("generate(rng, n)", "return rng.random(n)"))
    with pytest.warns(UserWarning, match="not the run's sample"):
        results.sample("s", 0)
    plan_of(tmp_path, design={"n": 17, "truth.mu": 2})
    with pytest.warns(UserWarning, match="no cell with n = 17"):
        results.sample("s", 0)


# What an estimator reports


def test_its_own_intervals_tests_and_warnings_count_and_missing_ones_are_shown(tmp_path):
    body = """import warnings
if x[0] > 3:
    warnings.warn("large")
    return {"estimate": {"mu": x.mean()}}
ends = {"lower": {"mu": x.mean() - 0.2}, "upper": {"mu": x.mean() + 0.3}}
if abs(x[1] - 2) > 1:
    return {"mu": 2}
return {"estimate": {"mu": x.mean()}, "pvalue": {"mu": abs(x[1] - 2)}} | ends"""
    found = run(tmp_path, function("estimate(x)", body), replications=200, estimators=["mean", "half"])
    x = np.array([sf.read_results(tmp_path).sample("s", i) for i in range(0, 200, 40)])
    fits = sf.read_results(tmp_path).estimates("s").query("estimator == 'mean'")
    assert (fits["warning"][::40] == "large").tolist() == (x[:, 0] > 3).tolist()
    given = fits.dropna(subset="lower.mu")
    expected = {
        "coverage": given["mu"].between(1.7, 2.2).mean(),
        "length": 0.5,
        "power": (given["pvalue.mu"] < 0.05).mean(),
        "no_interval": 1 - len(given) / 200,
        "warned": (fits["warning"] == "large").mean(),
    }
    assert {name: one(found, name).value for name in expected} == pytest.approx(expected)
    assert min(expected.values()) > 0 and one(found, "coverage").replications == len(given)
    assert "no standard errors" in why_absent(found, "half", "mu", "coverage")
    assert "not zero" in why_absent(found, "mean", "mu", "size")


def test_a_cell_without_any_of_its_intervals_does_not_get_the_normal_ones(tmp_path):
    body = "own = {'lower': {'mu': 0}, 'upper': {'mu': 1}, 'pvalue': {'mu': 1}} if len(x) == 8 else {}\n"
    body += "return {'estimate': {'mu': x.mean()}, 'se': {'mu': 0.3}} | own"
    found = run(tmp_path, function("estimate(x)", body), grid={"n": [8, 9]}, chunk=40)
    assert [(v.cell["n"], v.value) for v in found.select({"statistic": ["coverage", "power"]})] == [
        (8, 0)
    ] * 2
    assert one(found, "no_interval", n=9).value == 1


@pytest.mark.parametrize("path", ["path", "Path(__file__).parent / 'data' / 'w.txt'"])
def test_an_edit_to_a_data_file_refits_all(tmp_path, path):
    code = function("estimate(x, path)", f"from pathlib import Path\nreturn {{'mu': np.loadtxt({path})}}")
    options = {"path": "config/data/w.txt" if path == "path" else ""}
    paper = {"estimators": {"mean": {"file": "own.py", "options": options}}}
    (tmp_path / "config/data").mkdir(parents=True)
    with chdir(tmp_path):
        for weight in (4, 8):
            (tmp_path / "config/data/w.txt").write_text(str(weight))
            assert one(run(tmp_path, code, paper=paper, replications=weight), "mean").value == weight
    assert sf.read_results(tmp_path).replay("s", "mean", 0) == {"mu": 8}


LINE = function("generate(rng, n)", "x = rng.normal(size=n)\nreturn 2 * x + rng.normal(size=n), x")
REGRESSION = {"model": "regression", "design": {"n": 12, "truth": {"x1": 2}}, "replications": 5}


def assert_is_least_squares(folder):
    results = sf.read_results(folder)
    (y, X), stored = results.sample("s", 4), results.estimates("s").iloc[4]
    line = stats.linregress(X[:, 0], y)
    expected = [
        line.intercept,
        line.slope,
        line.stderr,
        line.slope - stats.t(10).ppf(0.975) * line.stderr,
        line.pvalue,
    ]
    assert stored[["const", "x1", "se.x1", "lower.x1", "pvalue.x1"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    "fit", ["sm.OLS(y, sm.add_constant(X)).fit()", "sf.fit_regression(y, X, method='ls')"]
)
def test_it_may_return_a_result_like_those_of_statsmodels(tmp_path, fit):
    code = (
        "import statsmodels.api as sm, stablefit as sf" + LINE + function("estimate(y, X)", f"return {fit}")
    )
    run(tmp_path, code, **REGRESSION)
    assert_is_least_squares(tmp_path)


# Estimators in R

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def run_r(folder, code, options=(), **study):
    (write_config(folder / "config") / "own.R").write_text(code, encoding="utf-8")
    paper = {"estimators": {"mean": {"file": "own.R", "options": dict(options)}}}
    return run(folder, LINE, paper=paper, **REGRESSION | study)


@needs_r
@pytest.mark.parametrize(
    "result",
    [
        "fit",
        "list(estimate = named(coef(fit)), se = named(table[, 2]), lower = named(confint(fit)[, 1]),"
        "upper = named(confint(fit)[, 2]), pvalue = as.list(named(table[, 4])))",
    ],
)
def test_r_returns_a_model_or_all_its_parts(tmp_path, result):
    run_r(
        tmp_path,
        f"""named <- function(values) setNames(values, c("const", "x1"))
        estimate <- function(y, X) {{
          print("noise"); fit <- lm(y ~ X); table <- coef(summary(fit)); {result} }}""",
    )
    assert_is_least_squares(tmp_path)


@needs_r
def test_r_is_one_process_with_a_seed_for_each_replication_and_its_options_stay_data(tmp_path):
    text = "a\"); stop('é"
    code = """estimate <- function(y, X, text, more) {
      list(c(x1 = runif(1), pid = Sys.getpid(), size = nchar(text), sum = sum(more$a), y = y[2]), c(x1 = NA))
    }"""
    run_r(tmp_path, code, {"text": text, "more": {"a": [1, -2.5]}}, chunk=2)
    results = sf.read_results(tmp_path)
    fits = results.estimates("s")
    assert fits[["x1", "pid"]].nunique().tolist() == [5, 1]
    assert fits.loc[3, ["size", "sum", "y"]].tolist() == [len(text), -1.5, results.sample("s", 3)[0][1]]
    assert results.replay("s", "mean", 3)["estimate"]["x1"] == fits["x1"][3]


@needs_r
def test_rs_errors_and_warnings_count_as_pythons_do(tmp_path):
    code = """estimate <- function(y, X) {
      if (y[1] > 1) stop("too\\nlarge")
      if (y[1] < 0) warning("negative")
      list(x1 = if (y[2] > 2) Inf else 1)
    }"""
    found = run_r(tmp_path, code, replications=20)
    results = sf.read_results(tmp_path)
    fits, y = results.estimates("s"), np.array([results.sample("s", i)[0] for i in range(20)])
    assert (
        fits["failure"].tolist()
        == np.select([y[:, 0] > 1, y[:, 1] > 2], ["RError: too\nlarge", "not finite"], "").tolist()
    )
    assert one(found, "warned").value == (y[fits["failure"] == "", 0] < 0).mean() > 0
    assert fits["traceback"].str.contains('own.R", line 2').tolist() == (y[:, 0] > 1).tolist()


@needs_r
@pytest.mark.parametrize("body", ["NA", "glm(y > 0 ~ X, family = binomial, maxit = 1)"])
def test_r_may_give_up_or_not_converge(tmp_path, body):
    assert one(run_r(tmp_path, f"estimate <- function(y, X) {body}"), "failed").value == 5


@needs_r
@pytest.mark.parametrize(
    ("body", "message"),
    [("meen(y)", "could not find function"), ("mean(y)", "one number for each name"), ("quit()", "R ended")],
)
def test_a_mistake_in_r_stops_the_job(tmp_path, body, message):
    with pytest.raises(CrashError, match=f"(?s)crashed on replication 0.*{message}"):
        run_r(tmp_path, f"estimate <- function(y, X) {body}")
