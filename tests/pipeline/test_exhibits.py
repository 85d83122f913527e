"""Figures and tables, drawn from made-up studies."""

import numpy as np
import pytest
from support import ROOT, SCHEMAS

from stablefit.display.style import house_style
from stablefit.errors import ConfigError
from stablefit.inference.diagnostics import simulated_bounds
from stablefit.laws.stable.law import Stable
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.exhibits.draws import Draws
from stablefit.pipeline.exhibits.figures import draw, save
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.ratios import ratio_errors
from stablefit.pipeline.exhibits.shown import shown_labels
from stablefit.pipeline.exhibits.tables import build_table, read_errors, write_table_csv
from stablefit.pipeline.exhibits.zip_plot import ranked_intervals
from stablefit.pipeline.steps.parquet import write_groups
from stablefit.pipeline.steps.values import Results, Value, read_results, write_results

STORED = ROOT / "tests/release/stored"
CELL = {"n": 100}


def study(folder, **estimates):
    """The files of a study of one parameter b, whose true value is 0. NaN is a failed fit."""
    values, files = [Value(CELL, "truth", "b", "estimate", 0.0)], []
    for name, x in estimates.items():
        good = x[~np.isnan(x)]
        counts = {"replications": good.size, "failed": x.size - good.size}
        values.append(Value(CELL, name, "", "failed", counts["failed"], **counts))
        if good.size:
            squares = good**2
            for statistic, each in (("mean", good), ("bias", good), ("mse", squares)):
                se = each.std(ddof=1) / good.size**0.5
                values.append(Value(CELL, name, "b", statistic, each.mean(), se, **counts))
        group = {"cell": [identity(CELL)] * x.size, "estimator": [name] * x.size, "flags": [""] * x.size}
        group |= {
            "failure": ["no fit" if each else "" for each in np.isnan(x)],
            "replication": np.arange(x.size),
        }
        files.append(folder / f"{name}.parquet")
        write_groups(files[-1], [group | {"b": x, "se.b": np.ones(x.size)}])
    write_results("s", Results(values), folder / "values.json")
    return [folder / "values.json"], files


def figure(spec, values, details=()):
    with house_style():
        return draw("f", {"where": {}} | spec, values, details, Labels({}))


def words(axes):
    return " ".join(text.get_text() for text in axes.texts)


@pytest.fixture
def three(tmp_path, rng):
    return study(
        tmp_path, **{name: sd * rng.normal(size=200) for name, sd in dict(a=1, b=1.2, wild=50).items()}
    )


def test_histograms_share_an_axis_that_a_wild_estimator_does_not_set(three):
    a, b, wild = figure({"kind": "histograms", "columns": "estimator"}, *three).axes
    assert a.get_xlim() == b.get_xlim() == wild.get_xlim() and a.get_xlim()[1] < 10 * 6
    assert a.get_ylim() == wild.get_ylim()
    assert not words(a) and "off the axis" in words(wild)


def test_a_wild_estimator_does_not_flatten_the_other_boxes(three):
    a, b, wild = figure({"kind": "boxplots", "columns": "estimator", "x": "n", "letters": True}, *three).axes
    assert a.get_ylim() == b.get_ylim() and a.get_ylim()[1] < 6 < 50 < wild.get_ylim()[1]
    assert a.collections[0].zorder < a.patches[0].zorder  # the true value lies behind the box
    assert [axes.get_title("left") for axes in (a, b)] == ["(a) a", "(b) b"]


def test_the_zip_changes_colour_at_the_coverage(rng):
    x, se = rng.normal(size=500), rng.uniform(0.5, 1.5, 500)
    se[:10] = np.nan
    lower, upper, covers = ranked_intervals(Draws({}, x, 0.0, se, None))
    covered = np.count_nonzero(np.abs(x) <= 1.959964 * se)
    assert covers.tolist() == [True] * covered + [False] * (500 - covered)
    assert np.isnan(lower[-10:]).all()
    assert (np.diff(np.abs((lower + upper) / (upper - lower))[:-10]) >= 0).all()


def test_the_zip_uses_a_methods_own_intervals():
    x = np.array([1.0, 1.0])
    intervals = np.array([0.5, -1.0]), np.array([9.0, 1.1])
    lower, _, covers = ranked_intervals(Draws({}, x, 0.0, 100 * x, intervals))
    assert lower.tolist() == [-1, 0.5] and covers.tolist() == [True, False]


def test_a_zip_plot_is_saved_with_its_coverage(tmp_path):
    drawn = figure({"kind": "zip"}, *study(tmp_path, a=np.array([0.1, -1, 1.5, 3])))
    assert words(drawn.axes[0]) == "75.0% cover"
    with house_style():
        save(drawn, tmp_path / "f.pdf", tmp_path / "f.png")
    assert (tmp_path / "f.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("kind", ["zip", "boxplots", "histograms", "densities", "qq", "curves"])
def test_a_figure_of_fits_that_all_failed_says_so(tmp_path, kind):
    files = study(tmp_path, a=np.full(5, np.nan))
    drawn = figure({"kind": kind, "x": "n", "where": {"estimator": "a", "parameter": "b"}}, *files)
    assert "failed" in drawn.texts[0].get_text()


def test_a_zoom_magnifies_its_range_on_a_linear_axis(tmp_path):
    write_results(
        "s", Results([Value({"x": x}, "a", "b", "are", 10.0**-x) for x in range(9)]), tmp_path / "v"
    )
    spec = {"kind": "curves", "x": "x", "log": True, "zoom": [1, 3]}
    whole, zoom = figure(spec, [tmp_path / "v"]).axes
    assert (whole.get_yscale(), zoom.get_yscale()) == ("log", "linear")
    assert zoom.lines[0].get_xdata().tolist() == [1, 2, 3] and len(whole.lines[0].get_xdata()) == 9
    with pytest.raises(ConfigError, match=r"f\.zoom: no value of x"):
        figure(spec | {"zoom": [3, 1]}, [tmp_path / "v"])


def ratios(folder, **estimates):
    spec = {"source": "s", "where": {"parameter": "b", "statistic": "mse"}, "relative_to": {"estimator": "a"}}
    spec |= {"rows": "n", "columns": "estimator"}
    values, files = study(folder, **estimates)
    results = read_results(values)
    table = build_table("t", spec, results, Labels({}))
    return table.with_errors(ratio_errors("t", spec, results, {"s": files}))


def test_a_ratio_of_mses_has_the_error_of_a_paired_comparison(tmp_path, rng):
    """For standard normal estimates of correlation rho, the ratio's variance is 4 (1 - rho^2) / R."""
    a, noise = rng.normal(size=(2, 5000))
    b = 0.9 * a + (1 - 0.9**2) ** 0.5 * noise
    b[::50] = np.nan  # failed fits must not shift the pairs
    table = ratios(tmp_path, a=a, b=b)
    same, other = table.body[0].values
    assert (same.value, same.se) == (1, 0)
    assert other.se == pytest.approx((4 * (1 - 0.9**2) / 4900) ** 0.5, rel=0.1)
    assert table.text(other) == f"{other.value:.3f} ± {other.se:.3f}"
    write_table_csv(table, tmp_path / "t.csv")
    assert read_errors(table, tmp_path / "t.csv")[identity(other.fields)] == pytest.approx(other.se)


def test_a_ratio_to_fits_that_all_failed_is_blank(tmp_path, rng):
    table = ratios(tmp_path, a=np.full(9, np.nan), b=rng.normal(size=9))
    assert [table.text(value) for value in table.body[0].values] == ["", ""]
    assert "left out: a 9" in table.note


class Asked(dict):
    """Labels that note which of them are looked up."""

    def __init__(self):
        self.names = set()

    def get(self, name, default=None):
        self.names.add(name)
        return default


def test_an_exhibit_gets_each_label_that_it_shows():
    paper = load_plan(STORED / "config", SCHEMAS, {}).papers["old"]
    for name, spec in paper["exhibits"].items():
        if spec["kind"] == "diagnostics":
            continue
        asked, folder = Asked(), STORED / "results/paper/old" / spec["source"]
        if spec["kind"] == "table":
            table = build_table(name, spec, read_results([folder / "values.json"]), Labels(asked))
            assert table.stub and table.header and table.body and table.note
        else:
            draw(
                name,
                spec,
                [folder / "values.json"],
                sorted(folder.glob("estimates/*/*.parquet")),
                Labels(asked),
            )
        assert asked.names and set(shown_labels(paper, spec, dict.fromkeys(asked.names, ""))) == asked.names


def test_an_exhibit_gets_no_label_that_it_cannot_show():
    paper = load_plan(STORED / "config", SCHEMAS, {}).papers["old"]
    labels = dict.fromkeys(["rank", "lad", "mle", "sd", "coverage", "x1", "noise.alpha"], "")
    assert set(shown_labels(paper, paper["exhibits"]["table1"], labels)) == {"rank", "lad", "sd"}
    assert set(shown_labels(paper, paper["exhibits"]["qq"], labels)) == {"x1"}


def test_a_correlograms_bounds_do_not_depend_on_the_workers():
    one, two = (
        simulated_bounds(Stable(1.5), 1000, 3, 400, np.random.default_rng(1), each) for each in (1, 2)
    )
    assert np.array_equal(one, two)
