"""A small made-up paper: its explanations, the tests of its tables, its claims, and the proofs by mutation.

Its table has the mean and the median of normal samples, for 12 sizes. Its medians at n = 10 were computed
from half the sample, and its constant has the wrong sign.
"""

import copy
import math
import re
from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
import scipy
from quantiles import too_many_outside
from support import ROOT, snakemake, write_config

from stablefit.errors import ConfigError
from stablefit.pipeline.config.findings import TailRule, parse_findings
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.config.printed import read_rows
from stablefit.pipeline.config.prose import fill, names_in
from stablefit.pipeline.config.reading import read_yaml
from stablefit.pipeline.config.sources import OwnFunction
from stablefit.pipeline.files import read_json, write_csv
from stablefit.pipeline.steps.evidence import Gathering, gather_evidence
from stablefit.pipeline.steps.measures import measures_of
from stablefit.pipeline.steps.replications import Replications
from stablefit.pipeline.steps.values import Value, Values, write_values
from stablefit.pipeline.verdicts import comparison, mutation, rules
from stablefit.pipeline.verdicts.calibration import calibrate
from stablefit.pipeline.verdicts.claims import judge_claim
from stablefit.pipeline.verdicts.reproduction import Reproduction, write_collection, write_findings
from stablefit.pipeline.verdicts.run import Run
from stablefit.pipeline.verdicts.whole_tables import judge_table

SIZES, REPLICATIONS = range(10, 70, 5), 500
ESTIMATORS = {
    "mean": lambda x: x.mean(axis=1),
    "median": lambda x: np.median(x, axis=1),
    "sorted_median": lambda x: np.quantile(x, 0.5, axis=1),
    "half_median": lambda x: np.median(x[:, : x.shape[1] // 2], axis=1),
    "skewed": lambda x: x[:, 0] ** 2,
}
HALF = {
    "table": "t",
    "for": {"estimator": "median"},
    "reproduced_by": {"estimator": "half_median"},
    "checked_by": {"estimator": "sorted_median"},
}
SIGN = {
    "table": "t",
    "for": {"parameter": "c"},
    "reproduced_by": {"estimator": "negated"},
    "checked_by": {"estimator": "again"},
}
READINGS = [{"for": {"parameter": "c"}, "source": "exact"}, {"source": "study", "match": {"n": "n"}}]


@cache
def study(seed):
    rng, values, fits = np.random.default_rng(seed), [], []
    for n in SIZES:
        x = rng.normal(size=(REPLICATIONS, n))
        for name, estimator in ESTIMATORS.items():
            estimates, numbers = estimator(x), np.arange(REPLICATIONS)
            fits.append(
                Replications({"n": n}, name, {"loc": estimates}, Counter(), x.shape[0], Counter(), numbers)
            )
            values.append(Value({"n": n}, name, "", "failed", 0, math.nan, REPLICATIONS, source="study"))
            for statistic, pair in measures_of(estimates, None, 0.0).items():
                values.append(
                    Value({"n": n}, name, "loc", statistic, *pair[:2], REPLICATIONS, source="study")
                )
    return values, fits


def run_of(seed=1, constant=2.5, change=lambda value: value, missing=""):
    values, fits = study(seed)
    constants = {"ours": constant, "again": 2.5, "negated": -2.48}
    exact = [Value({}, name, "c", "estimate", number, source="exact") for name, number in constants.items()]
    sources = {
        "study": Values([change(value) for value in values]),
        "exact": Values(exact, missing=missing),
    }
    return Run(sources, {"study": fits}, [TailRule({}, "normal")])


@pytest.fixture
def paper(tmp_path):
    def make(run=None, explains=(HALF, SIGN), seed=2, spread=1.0, slip=True, **sections):
        rows = [["", "", "ours", "c", "estimate", "-2.500"]]
        for value in study(seed)[0]:
            median = "half_median" if slip and value.cell["n"] == 10 else "median"
            name = {"mean": "mean", median: "median"}.get(value.estimator)
            if name and value.statistic in ("bias", "sd", "mse"):
                number = value.value * {"bias": 1, "sd": spread, "mse": spread**2}[value.statistic]
                rows.append([value.cell["n"], REPLICATIONS, name, "loc", value.statistic, f"{number:.5f}"])
        file = tmp_path / "t.csv"
        header = ["n", "replications", "estimator", "parameter", "statistic", "value"]
        pd.DataFrame(rows, columns=header).to_csv(file, index=False)
        spec = {
            "printed": {"t": READINGS},
            "files": {"t": str(file)},
            "estimates": {"study": []},
            "deviations": [{"title": "A slip", "searched": True, "explains": list(explains)}],
        } | sections
        config = parse_findings(spec)
        rows = read_rows("t", config.printed["t"], file)
        return Reproduction("made_up", spec, config, {"t": rows}, run or run_of())

    return make


def verdicts(paper):
    return Counter(each.verdict for each in paper.comparisons("t"))


def test_causes_that_reproduce_the_print_explain_it(paper):
    assert verdicts(paper()) == {"agrees": 70, "explained": 3}
    record = paper().comparisons("t")[0].record("made_up")
    assert (record["ours"], record["reproduced"], record["cause"]) == (2.5, -2.48, "A slip")
    assert "found by trying several" in record["reason"]


@pytest.mark.parametrize(
    "entry",
    [
        HALF | {"reproduced_by": {"estimator": "mean"}},
        HALF | {"reproduced_by": {"estimator": "absent"}},
        HALF | {"checked_by": {"estimator": "half_median"}},
        HALF | {"checked_by": {"estimator": "median"}},
        HALF | {"for": {"n": 15}},
        {
            "table": "t",
            "rows": list(range(80)),
            "check": {"of": {"estimator": "half_median"}, "is": "agrees"},
        },
    ],
    ids=["wrong cause", "no cause", "check fails", "checked by itself", "other rows", "first release"],
)
def test_a_cause_needs_its_computation_and_an_independent_check(paper, entry):
    assert verdicts(paper(explains=[entry])) == {"agrees": 70, "differs": 3}


def test_a_wrong_value_or_a_failed_fit_of_ours_is_not_explained(paper):
    assert verdicts(paper(run_of(constant=10)))["explained"] == 2
    assert verdicts(paper(run_of(change=lambda value: replace(value, failed=1))))["explained"] == 1
    assert verdicts(paper(run_of(missing="gone")))["no_data"] == 1


@pytest.mark.parametrize("mutate", mutation.MUTATIONS, ids=lambda mutate: mutate.__name__)
def test_no_tick_survives_a_mutation(paper, mutate):
    assert list(mutate(paper())) == []


def test_the_mutations_notice_rules_that_cannot_fail(paper, monkeypatch):
    noisy = paper(run_of(change=lambda value: replace(value, se=1e4 * value.se)))
    assert not list(mutation.absurd_numbers(noisy))
    monkeypatch.setattr(rules, "too_wide", lambda *_: "")
    monkeypatch.setattr(comparison, "passes_check", lambda *_: True)
    assert list(mutation.absurd_numbers(noisy)) and list(mutation.tripled_spreads(noisy))
    assert list(mutation.junk_values(paper()))


def table_verdicts(paper):
    return {test["reading"]: test["verdict"] for test in judge_table(paper.comparisons("t"), paper.run)}


def test_a_table_fails_when_all_its_passing_cells_lean_one_way(paper):
    leaning = paper(spread=1.07, slip=False)
    assert verdicts(leaning)["differs"] <= 2
    assert table_verdicts(leaning)[""] == "differs"


def test_a_table_fails_with_another_estimator_in_place(paper):
    assert list(mutation.stand_in(paper(), "t", "med*", "mean")) == []
    assert list(mutation.stand_in(paper(), "t", "med*", "sorted_median"))


@pytest.mark.slow
def test_the_pvalues_of_honest_tables_are_not_too_small(paper):
    """A cell's SD and MSE are nearly the same number, which a chi-squared law would not allow for."""
    papers = (paper(run_of(seed), seed=seed + 1, slip=False) for seed in range(10, 34, 2))
    tests = [judge_table(each.comparisons("t"), each.run)[0] for each in papers]
    assert 0.25 < np.mean([test["pvalue"] for test in tests]) < 0.75
    assert min(test["pvalue"] for test in tests) > 0.005
    assert tests[0]["expected"] == pytest.approx(72, rel=0.01)


def test_another_seed_is_judged_as_if_it_were_printed(paper):
    counts, _ = calibrate(paper(), paper(run_of(3)))
    assert (counts["simulated"], counts["alarms"], counts["real"], counts["tables"]) == (72, 0, 73, 1)
    doubled = run_of(3, change=lambda value: replace(value, value=2 * value.value))
    assert calibrate(paper(), paper(doubled))[0]["alarms"] >= 48


def judged(claim, run):
    return judge_claim("c", parse_findings({"claims": {"c": claim}}).claims["c"], run)


SD = {"text": "", "source": "study", "where": {"estimator": "mean", "statistic": "sd"}}
NORMAL = {"text": "", "source": "study", "above": 0.98}


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (SD | {"rate_in": "n", "above": 0.4, "below": 0.6}, "holds"),
        (SD | {"rate_in": "n", "above": 0.5}, "inconclusive"),
        (SD | {"rate_in": "n", "above": 0.7}, "fails"),
        (SD | {"relative_to": {"estimator": "median"}, "below": 1}, "holds"),
        (SD | {"relative_to": {"estimator": "absent"}, "below": 1}, "inconclusive"),
        (SD | {"below": 0.25}, "fails"),
        (SD | {"below": 0.25, "average": True}, "holds"),
        (NORMAL | {"where": {"estimator": "mean", "statistic": "qq_correlation"}}, "holds"),
        (NORMAL | {"where": {"estimator": "skewed", "statistic": "qq_correlation"}}, "fails"),
    ],
)
def test_claims(claim, verdict):
    assert judged(claim, run_of())["verdict"] == verdict


@pytest.mark.parametrize(
    ("claim", "tails", "kind"),
    [
        (SD | {"rate_in": "n", "above": 0.5}, "normal", "our_noise"),
        (SD | {"rate_in": "n", "above": 0.5}, 1.5, "heavy_tails"),
        (SD | {"relative_to": {"estimator": "absent"}, "below": 1}, "normal", "no_test"),
        (SD | {"below": 1}, "normal", ""),
    ],
)
def test_an_inconclusive_claim_names_its_obstacle(claim, tails, kind):
    run = Run(run_of().sources, {"study": study(1)[1]}, [TailRule({}, tails)])
    assert judged(claim, run)["obstacle"] == kind


def test_the_csv_of_claims_cites_the_place_in_plain_text(paper, tmp_path):
    words = {"text": r"At $\alpha \le 1$ the rate is $n^{1/2}$.", "quantity": "$r$", "place": "Theorem 2"}
    write_findings(paper(claims={"c": SD | words | {"below": 1}}), tmp_path / "v", tmp_path / "f")
    write_collection([tmp_path / "v"], [tmp_path / "f"], tmp_path / "n", tmp_path / "t", tmp_path / "c")
    (claim,) = pd.read_csv(tmp_path / "c").itertuples()
    assert claim.text == "At \N{GREEK SMALL LETTER ALPHA} \N{LESS-THAN OR EQUAL TO} 1 the rate is n^(1/2)."
    assert claim.place == "Theorem 2" and claim.evidence.startswith("r, which")


@pytest.mark.parametrize(
    "file", sorted((ROOT / "config/papers").glob("*20*.yaml")), ids=lambda file: file.stem
)
def test_each_shipped_claim_cites_its_place_and_parsing_changes_nothing(file):
    content = read_yaml(file)
    before = copy.deepcopy(content)
    config = parse_findings(content)
    assert content == before
    assert config.claims and all(claim.place for claim in config.claims.values())
    assert parse_findings(config.comparison_spec([], {}, {}, {})).claims == config.claims


def test_a_preset_lowers_the_sizes_of_evidence_but_not_its_options():
    entry = {"file": "f.py", "options": {"draws": 500}, "replications": 400, "simulations": 900}
    evidence = parse_findings({"evidence": {"e": entry}}).evidence["e"]
    assert evidence.keywords() == {"draws": 500, "replications": 400, "simulations": 900}
    assert evidence.keywords(40, 1000) == {"draws": 500, "replications": 40, "simulations": 900}


@pytest.mark.parametrize("lags", [6, 24, 26, 100])
def test_chance_seldom_puts_too_many_lags_outside(lags):
    count, law = too_many_outside(lags), scipy.stats.binom(lags, 0.05)
    assert law.sf(count - 1) < 0.05 <= law.sf(count - 2)


def test_a_paired_ratio_has_the_error_that_repeated_studies_show():
    claim = SD | {"where": SD["where"] | {"n": 30}, "relative_to": {"estimator": "median"}, "below": 1}
    found = [judged(claim, run_of(seed)) for seed in range(10, 34)]
    spread = np.std([each["value"] for each in found], ddof=1)
    assert np.mean([each["se"] for each in found]) == pytest.approx(spread, rel=0.35)


def test_a_claim_does_not_hold_on_the_cells_that_survived():
    def fail(value):
        dead = value.cell["n"] == 10 and value.statistic == "failed"
        return replace(value, value=REPLICATIONS, replications=0) if dead else value

    record = judged(SD | {"below": 1}, run_of(change=fail))
    assert record["verdict"] == "inconclusive" and "our fits failed" in record["evidence"]


def test_numbers_in_prose_come_from_the_run(paper, tmp_path):
    numbers = {
        "c": {"source": "exact", "where": {"estimator": "negated"}, "multiply": 100, "digits": 0},
        "count": {"table": "t", "for": {"estimator": "median"}, "verdict": "explained"},
        "cells": {"table": "t", "test": "cells"},
    }
    write_findings(paper(numbers=numbers), tmp_path / "v", tmp_path / "f")
    text = r"{{c}}, {{ count }} of {{cells}}: $x^{{c}}$ and \$ {{c}}"
    assert names_in(text) == ["c", "count", "cells", "c"]
    assert fill(text, read_json(tmp_path / "f")["numbers"]).replace("\N{MINUS SIGN}", "-") == (
        r"-248, 2 of 72: $x^{{c}}$ and \$ -248"
    )


def gathering(folder, *uses):
    return Gathering("e", OwnFunction(str(folder / "own.py"), "f", ""), 1, uses, {}, {})


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("yield {'estimator': 'a'}", "no key 'value'"),
        ("yield 3", "no value"),
        ("yield {'value': 1, 'se': 0.1}", "number of replications"),
        ("yield from [{'value': 1}] * 2", "two values"),
        ("yield run.values('other')", "lists no source 'other'"),
    ],
)
def test_a_mistake_in_evidence_is_named(tmp_path, body, message):
    (tmp_path / "own.py").write_text(f"def f(run):\n    {body}\n")
    with pytest.raises(ConfigError, match=message):
        gather_evidence(gathering(tmp_path), tmp_path)


def test_evidence_on_missing_data_is_missing(tmp_path):
    write_values(Values([], missing="gone"), tmp_path / "market/values.json")
    assert gather_evidence(gathering(tmp_path, "market"), tmp_path).missing == "gone"


SMALL = {
    "title": "Small",
    "studies": {
        "slopes": {
            "model": "regression",
            "design": {
                "n": 40,
                "regressors": {"law": "normal", "count": 1, "fixed": 4},
                "noise": {"law": "normal"},
            },
            "replications": 400,
            "estimators": ["ls"],
        }
    },
    "evidence": {"draws": {"file": "papers/small.py", "uses": ["slopes"]}},
    "claims": {
        "four": {"text": "There are {{count}}.", "source": "draws", "where": {}, "above": 3, "below": 5}
    },
    "numbers": {"count": {"source": "draws", "where": {}, "digits": 0}},
}
DRAWS = """def draws(run):
    yield {"value": len({row.tobytes() for group in run.samples("slopes") for row in group["X"]})}
"""


def small_config(folder, **changes):
    write_config(folder, small=SMALL | changes)
    (folder / "papers/small.py").write_text(DRAWS)
    return folder


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"evidence": {"draws": {"file": "absent.py"}}}, "there is no file"),
        ({"evidence": {"draws": {"file": "papers/small.py", "uses": ["draws"]}}}, "unknown source 'draws'"),
        (
            {
                "evidence": {
                    "draws": {"file": "papers/small.py", "simulations": 9, "options": {"simulations": 5}}
                }
            },
            "also among the options",
        ),
        ({"method": ["{{cuont}}"]}, "Did you mean 'count'"),
        ({"claims": {"c": {"text": "", "source": "draws", "where": {}}}}, "'below' is a required"),
        (
            {"claims": {"c": {"text": "", "source": "draws", "where": {}, "above": 2, "below": 1}}},
            "no value is",
        ),
        ({"deviations": [{"title": "", "text": "", "explains": [{"table": "t"}]}]}, "reproduced_by"),
    ],
)
def test_a_mistake_in_the_config_is_named(tmp_path, changes, message):
    with pytest.raises(ConfigError, match=message):
        load_plan(small_config(tmp_path, **changes))


@pytest.mark.slow
def test_the_workflow_runs_evidence_and_writes_bands_and_claims(tmp_path):
    config = small_config(tmp_path / "config", printed={"t": {"source": "slopes"}})
    header = ["replications", "estimator", "parameter", "statistic", "value"]
    write_csv(
        config / "printed/small/t.csv", header, [[400, "ls", "x1", "sd", number] for number in (0.16, 0.9)]
    )
    snakemake(tmp_path, "results/paper/claims.csv")
    claims, rows = (pd.read_csv(tmp_path / f"results/paper/{name}.csv") for name in ("claims", "comparison"))
    assert claims.loc[0, ["claim", "verdict", "text"]].tolist() == ["four", "holds", "There are 4."]
    assert rows["printed"].between(rows["lower"], rows["upper"]).tolist() == [True, False]
    # As on a cluster, where a job knows one rule only. That rule must not set out to make its own inputs.
    job = ["--target-jobs", "gather_evidence:preset=paper,source=small/draws", "--force"]
    snakemake(tmp_path, *job, "--allowed-rules", "gather_evidence", "--mode", "remote", "--latency-wait", "1")
    assert (tmp_path / "results/paper/small/slopes/values.json").exists()


@pytest.mark.slow
def test_the_example_in_the_docs_runs(tmp_path):
    def blocks(language):
        page = (ROOT / "docs/claims.md").read_text(encoding="utf-8")
        return "".join(re.findall(f"```{language}\n(.*?)```", page, re.DOTALL))

    config = write_config(tmp_path / "config", mine=blocks("yaml"))
    (config / "papers/mine.py").write_text(blocks("py"))
    (config / "printed/mine").mkdir(parents=True)
    (config / "printed/mine/table1.csv").write_text(blocks("text"))
    snakemake(tmp_path, "results/paper/claims.csv")
    assert pd.read_csv(tmp_path / "results/paper/claims.csv")["verdict"].tolist() == ["holds", "holds"]
    assert pd.read_csv(tmp_path / "results/paper/comparison.csv")["verdict"].tolist() == [
        "agrees",
        "explained",
    ]
