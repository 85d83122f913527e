import numpy as np
import pytest

from stablefit import Stable
from stablefit.pipeline.files import write_csv
from stablefit.pipeline.steps import tails
from stablefit.pipeline.steps.aggregate import statistics_of
from stablefit.pipeline.steps.values import Results, Value
from stablefit.pipeline.verdicts.baseline import worse_verdicts
from stablefit.pipeline.verdicts.comparison import compare
from stablefit.pipeline.verdicts.rules import Printed, judge


@pytest.mark.parametrize(
    ("digits", "scale", "value", "unit"),
    [("0.250", "1", 0.25, 1e-3), ("-7.1e-3", "1", -0.0071, 1e-4), ("30.41", "0.01", 0.3041, 1e-4)],
)
def test_printed_digits_set_the_unit(digits, scale, value, unit):
    assert Printed.parse(digits, scale)[:2] == (value, unit)


@pytest.mark.parametrize(
    ("ours", "digits", "verdict"),
    [(1.4049, "1.404", "agrees"), (1.4051, "1.404", "differs"), (0, "1", "differs")],
)
def test_deterministic_rule(ours, digits, verdict):
    assert judge(Value({}, "", "", "estimate", ours), Printed.parse(digits)).verdict == verdict


def test_errors_of_both_studies_and_of_rounding_combine():
    found = judge(Value({}, "", "", "mean", 1.0, 0.02, 400), Printed(1.2, 0.1, 100))
    assert found.se == pytest.approx(np.sqrt(0.02**2 + 0.04**2 + 0.1**2 / 12))
    assert found.verdict == "differs" and found.z == pytest.approx(-0.2 / found.se)


def verdict(ours, theirs, statistic, factor=1, index=None):
    value = Value(
        {},
        "",
        "",
        statistic,
        *statistics_of(ours, None, 0.0)[statistic],
        ours.size,
        tails=tails.sketch(ours, 0.0, index),
    )
    return judge(
        value, Printed(factor * statistics_of(theirs, None, 0.0)[statistic][0], 1e-12, theirs.size)
    ).verdict


@pytest.mark.parametrize(("alpha", "index"), [(0.6, None), (1.3, None), (1.8, 1.8), (2, None)])
def test_two_honest_studies_agree_and_a_wrong_one_does_not(alpha, index, rng):
    pairs = Stable(alpha).rvs((25, 2, 500), rng)
    found = [
        verdict(*pair, statistic, 1, index)
        for pair in pairs
        for statistic in ("bias", "sd", "mse", "min", "max")
    ]
    assert found.count("differs") <= 2
    assert [verdict(*pair, "sd", 0.002 if alpha < 1 else 0.05, index) for pair in pairs[:5]].count(
        "differs"
    ) >= 4


def test_a_light_tailed_maximum_is_held_to_a_narrow_range(rng):
    ours, theirs = rng.normal(size=(2, 500))
    assert [verdict(ours, theirs, "max", factor) for factor in (0.5, 1, 3)] == [
        "differs",
        "agrees",
        "differs",
    ]


@pytest.mark.parametrize(
    ("other", "missing", "expected"), [(2.0, "", "explained"), (3.0, "", "differs"), (2.0, "gone", "no_data")]
)
def test_an_explanation_counts_only_if_its_computation_holds(tmp_path, other, missing, expected):
    write_csv(
        tmp_path / "t.csv",
        ["n", "estimator", "parameter", "statistic", "value", "scale"],
        [[5, "a", "p", "estimate", "2.00", 1]],
    )
    values = [
        Value({"n": n}, name, "p", "estimate", v)
        for n, name, v in [(5, "a", 1.0), (5, "b", other), (6, "a", 2.0)]
    ]
    entry = {"table": "t", "rows": [1], "check": {"of": {"estimator": "b"}, "is": "agrees"}}
    paper = {
        "printed": {"t": {"source": "s", "match": {"n": "n"}}},
        "deviations": [{"title": "Swapped", "explains": [entry]}],
    }
    (record,) = compare("x", paper, {"t": tmp_path / "t.csv"}, {"s": Results(values, missing=missing)})
    assert (record["verdict"], record["ours"]) == (expected, 1.0)


def test_baseline_reports_only_what_got_worse(tmp_path):
    for name, verdicts in [
        ("old", ["agrees", "differs", "explained", "agrees"]),
        ("new", ["explained", "agrees", "explained"]),
    ]:
        write_csv(
            tmp_path / name,
            ["paper", "table", "row", "verdict"],
            [["p", "t", i, v] for i, v in enumerate(verdicts)],
        )
    assert worse_verdicts(tmp_path / "new", tmp_path / "old") == [
        "p t 0: agrees -> explained",
        "p t 3: agrees -> absent",
    ]
