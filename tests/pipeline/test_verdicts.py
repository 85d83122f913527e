"""The rules for one printed number."""

import math

import numpy as np
import pytest

from stablefit import Stable
from stablefit.pipeline.config.printed import Printed
from stablefit.pipeline.files import write_csv
from stablefit.pipeline.steps.measures import measures_of
from stablefit.pipeline.steps.values import Value
from stablefit.pipeline.verdicts.baseline import worse_verdicts
from stablefit.pipeline.verdicts.rules import Yardstick, judge, obstacle
from stablefit.pipeline.verdicts.run import DrawTest, Estimates, Ours, between_draws, draw_test


def ours(x, statistic, theory=None, cell=None):
    value = Value(cell or {}, "", "p", statistic, *measures_of(x, None, 0.0)[statistic][:2], x.size)
    return Ours(value, Estimates(value.cell, "p", x, np.arange(x.size), 0.0, theory))


def printed(x, statistic, factor=1):
    return Printed(factor * measures_of(x, None, 0.0)[statistic][0], 1e-12, x.size)


@pytest.mark.parametrize(
    ("digits", "scale", "value", "unit"),
    [("0.250", "", 0.25, 1e-3), ("-7.1e-3", "1", -0.0071, 1e-4), ("30.41", "0.01", 0.3041, 1e-4)],
)
def test_printed_digits_set_the_unit(digits, scale, value, unit):
    assert Printed.parse(digits, scale)[:2] == (value, unit)


@pytest.mark.parametrize(
    ("value", "statistic", "digits", "verdict"),
    [
        (1.4049, "estimate", "1.404", "agrees"),
        (1.4051, "estimate", "1.404", "differs"),
        (0, "estimate", "1", "differs"),
        (30, "estimate", "1e6", "inconclusive"),
        (0.0014, "se", "0.001", "inconclusive"),
        (math.nan, "estimate", "1", "differs"),
    ],
)
def test_deterministic_rule(value, statistic, digits, verdict):
    assert judge(Ours(Value({}, "", "", statistic, value)), Printed.parse(digits)).verdict == verdict


@pytest.mark.parametrize(
    ("number", "theirs"), [({}, 0.04), ({"sd": 1.0}, 0.1), ({"replications": math.inf}, 0)]
)
def test_the_band_of_a_mean_combines_both_studies_errors_and_the_rounding(number, theirs):
    band = judge(
        Ours(Value({}, "", "", "mean", 1.0, 0.02, 400)), Printed(1.2, 0.1, 100)._replace(**number)
    ).band
    se = math.hypot(0.02, theirs)
    assert band[:2] == pytest.approx((1 - 3.5 * se - 0.05, 1 + 3.5 * se + 0.05))
    assert band.z == pytest.approx(-0.15 / se)


def test_the_band_of_a_normal_sd_is_symmetric_on_the_log_scale(rng):
    x = rng.normal(size=20_000)
    band = judge(ours(x, "sd"), Printed(1, 1e-12, 200)).band
    reach = 3.5 * math.sqrt(1 / 400 + 1 / 40_000)
    assert np.log(np.array(band[:2]) / x.std()) == pytest.approx([-reach, reach], rel=0.03)


@pytest.mark.parametrize("statistic", ["mean", "median", "sd", "mse", "median_error", "max"])
def test_a_small_study_cannot_agree_and_a_large_one_can(statistic, rng):
    small, large = rng.normal(size=30), rng.normal(size=2000)
    assert judge(ours(small, statistic), printed(small, statistic)).verdict == "inconclusive"
    assert judge(ours(large, statistic, "normal"), printed(large, statistic)).verdict == "agrees"


def test_spread_out_estimates_do_not_earn_a_tick(rng):
    x = 100 * rng.normal(size=1000)
    assert judge(ours(x, "bias"), Printed(0.0, 1e-3, 1000, sd=1.0)).verdict == "inconclusive"


@pytest.mark.parametrize(("share", "verdict"), [(0.998, "agrees"), (0.95, "differs")])
def test_a_share_of_one_has_a_band(share, verdict):
    value = Value({}, "", "", "coverage", 1.0, 0.0, 1000)
    assert judge(Ours(value), Printed(share, 1e-3, 1000)).verdict == verdict


@pytest.mark.parametrize(
    ("alpha", "theory"), [(0.6, None), (1.3, None), (1.8, 1.8), (2, None), (2, "normal")]
)
def test_an_honest_study_seldom_differs_and_a_wrong_one_never_agrees(alpha, theory, rng):
    honest, wrong = [], []
    for x, y in Stable(alpha).rvs((8, 2, 500), rng):
        estimates = ours(x, "sd", theory).estimates
        for statistic in ("bias", "sd", "mse", "min", "max"):
            own = Ours(ours(x, statistic).value, estimates)
            honest.append(judge(own, printed(y, statistic)).verdict)
            if statistic != "bias":
                wrong.append(judge(own, printed(x, statistic, 9 if statistic == "mse" else 3.2)).verdict)
    assert honest.count("differs") <= 1
    assert "agrees" not in wrong


def test_a_tail_index_from_theory_narrows_the_band(rng):
    x = Stable(1.2).rvs(1000, rng)
    known, estimated = (judge(ours(x, "sd", theory), printed(x, "sd")).band for theory in (1.2, None))
    assert known.upper < estimated.upper / 3


@pytest.mark.parametrize(("number", "verdict"), [(2.5, "inconclusive"), (-6, "differs")])
def test_a_single_draw_is_placed_among_ours(number, verdict, rng):
    own = ours(rng.normal(size=1000), "median", "normal")
    assert judge(own, Printed(number, 0.01, 1)).verdict == verdict


def test_the_spread_between_draws_is_measured_and_noise_is_not(rng):
    numbers, effects = np.arange(4000), rng.normal(0, 0.5, 20)
    noise = rng.normal(size=4000)
    assert between_draws(draw_test(noise, numbers, 20)) == 0
    test = draw_test(noise + effects[numbers % 20], numbers, 20)
    assert between_draws(test) == pytest.approx(effects.std(ddof=1), 0.1)


def test_cells_with_the_same_draws_show_together_what_none_shows_alone():
    weak = DrawTest(ratio=2.0, between=19, within=980, noise=0.04)
    assert between_draws(weak) == 0
    assert between_draws(weak, [weak] * 5) == pytest.approx(0.2)


def test_a_bias_that_depends_on_the_regressors_draw_gets_a_wider_band(rng):
    x = rng.normal(size=1000) + np.tile(rng.normal(0, 0.5, 20), 50)
    number = Printed(x.mean() + 0.6, 1e-3, 1000)
    assert judge(ours(x, "bias"), number).verdict == "differs"
    assert judge(ours(x, "bias", cell={"regressors.fixed": 20}), number).verdict == "inconclusive"


def test_an_mse_must_pass_on_its_level_and_on_its_ratio(rng):
    x = rng.normal(size=1000)
    y = x + 0.2 * rng.normal(size=1000)

    def verdict(own_factor, other_factor):
        yardstick = Yardstick(ours(y, "mse"), printed(y, "mse", other_factor))
        return judge(ours(x, "mse"), printed(x, "mse", own_factor), yardstick).verdict

    assert [verdict(1.15, 1.15), verdict(1.15, 1), verdict(2, 2)] == ["agrees", "differs", "differs"]


@pytest.mark.parametrize("statistic", ["mean", "median", "sd", "mse"])
@pytest.mark.parametrize(
    ("theirs", "kind", "later"), [(2000, "our_noise", "agrees"), (15, "print_noise", "inconclusive")]
)
def test_the_obstacle_foretells_what_a_larger_study_finds(statistic, theirs, kind, later, rng):
    x = rng.normal(size=20_000)
    number = printed(x, statistic)._replace(replications=theirs)
    small = ours(x[:25], statistic, "normal")
    assert judge(small, number).verdict == "inconclusive"
    assert obstacle(small, number) == kind
    assert judge(ours(x, statistic, "normal"), number).verdict == later


def test_each_other_obstacle_is_told_apart(rng):
    x, wild = rng.normal(size=2000), Stable(0.5).rvs(2000, rng)
    by_draw = ours(x + np.tile(rng.normal(0, 0.5, 20), 100), "bias", cell={"regressors.fixed": 20})
    cases = [
        ("rounding", ours(1.4 * x, "sd"), Printed.parse("1", "1", "2000")),
        ("rounding", Ours(Value({}, "", "", "se", 0.0014)), Printed.parse("0.001")),
        ("heavy_tails", ours(wild, "sd", 0.5), printed(wild, "sd")),
        ("heavy_tails", ours(wild, "bias", 0.5), Printed(0, 0.1, 2000, sd=wild.std() / 100)),
        ("unsure_tails", ours(wild, "sd"), printed(wild, "sd")),
        ("regressors", by_draw, Printed(0.1, 1e-3, 2000)),
        ("single_draw", ours(x, "median"), Printed(0.5, 0.01, 1)),
        ("no_test", ours(np.sign(x), "max"), Printed(1, 0.01, 2000)),
    ]
    assert {judge(*case).verdict for _, *case in cases} == {"inconclusive"}
    assert [obstacle(*case) for _, *case in cases] == [kind for kind, *_ in cases]


def test_imagined_studies_span_what_real_studies_print(rng):
    """With our own error left out, the band is that of the paper's study alone, which can be simulated."""
    real = np.quantile(rng.exponential(size=(4000, 200)).max(axis=1), [0.05, 0.5, 0.95])
    estimates = ours(rng.exponential(size=2000), "max", "light").estimates
    exact, unsure = (
        np.quantile(estimates.fresh_studies(200, endless)["max"], [0.05, 0.5, 0.95])
        for endless in (True, False)
    )
    assert exact == pytest.approx(real, rel=0.2)
    assert np.ptp(exact) < np.ptp(unsure)


def test_baseline_reports_only_what_got_worse(tmp_path):
    for name, verdicts in [
        ("old", ["agrees", "differs", "explained", "agrees"]),
        ("new", ["inconclusive", "agrees", "explained"]),
    ]:
        write_csv(
            tmp_path / name,
            ["paper", "table", "row", "verdict"],
            [["p", "t", i, v] for i, v in enumerate(verdicts)],
        )
    assert worse_verdicts(tmp_path / "new", tmp_path / "old") == [
        "p t 0: agrees -> inconclusive",
        "p t 3: agrees -> absent",
    ]


def test_more_replications_settle_a_share_that_is_compared_with_theory():
    share, theory = Ours(Value({}, "", "p", "coverage", 0.95, 0.03, 40)), Printed(0.95, 1e-3, math.inf)
    assert (judge(share, theory).verdict, obstacle(share, theory)) == ("inconclusive", "our_noise")
