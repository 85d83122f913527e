"""Tables and figures, made from made-up studies."""

import html
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread
from scipy import stats

from stablefit.display.markup import to_plain
from stablefit.errors import ConfigError
from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.exhibits import parse_exhibits
from stablefit.pipeline.exhibits.distributions import ranked_intervals
from stablefit.pipeline.exhibits.figures import draw, make_figure
from stablefit.pipeline.exhibits.jobs import write_macros
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.panels import styled
from stablefit.pipeline.exhibits.selection import Draws, Sources
from stablefit.pipeline.exhibits.tables import Pivot, make_table
from stablefit.pipeline.files import read_csv, write_json
from stablefit.pipeline.steps.measures import measures_of
from stablefit.pipeline.steps.store import write_groups
from stablefit.pipeline.steps.values import Value, Values, write_values

needs_tex = pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="no TeX")
LABELS = {"alpha": r"$\alpha$", "bias": "Bias", "coverage": "Coverage", "stable": "Stable"}


def study(folder, cells=({"n": 100},), **estimators):
    """The results of a study s of one parameter b, whose true value is 0.

    An estimator has its estimates, where NaN is a failed fit, or a pair of those and their standard errors.
    """
    values, sources = [Value(cell, "truth", "b", "estimate", 0.0) for cell in cells], Sources(folder)
    sources.estimates = {"s": {name: [f"s/estimates/own/{name}-0.parquet"] for name in estimators}}
    for name, given in estimators.items():
        x, se = given if isinstance(given, tuple) else (given, None)
        good, groups = ~np.isnan(x), []
        succeeded, failed = int(good.sum()), int((~good).sum())
        found = measures_of(x[good], None if se is None else se[good], 0.0) if succeeded else {}
        for cell in cells:
            values.append(Value(cell, name, "", "failed", failed, replications=succeeded, failed=failed))
            values += [
                Value(cell, name, "b", s, m.value, m.se, succeeded - m.left_out, failed)
                for s, m in found.items()
            ]
            group = {
                "cell": [identity(cell)] * x.size,
                "replication": np.arange(x.size),
                "estimator": [name] * x.size,
            }
            group |= {"failure": ["" if each else "no fit" for each in good], "flags": [""] * x.size, "b": x}
            groups.append(group if se is None else group | {"se.b": se})
        write_groups(folder / sources.estimates["s"][name][0], groups)
    write_values(Values(values), folder / "s/values.json")
    return sources


def parsed(folder, paper=(), **exhibits):
    exhibits = {name: {"source": "s"} | each for name, each in exhibits.items()}
    content = {"studies": {"s": {}}, "exhibits": exhibits} | dict(paper)
    return parse_exhibits(content, folder / "config/papers/p.yaml", lambda *_: None)


def table(sources, statistic, **keys):
    spec = {"kind": "table", "where": {"parameter": "b", "statistic": statistic}}
    spec |= {"rows": "statistic", "columns": "estimator"} | keys
    return parsed(sources.folder, t=spec).items["t"]


def layout(sources, statistic, **keys):
    return Pivot(table(sources, statistic, **keys), sources, Labels(LABELS)).layout()


def entries(sources, statistic, **keys):
    return layout(sources, statistic, **keys).blocks[0][0][1]


def bold(sources, statistic, **keys):
    return [entry.bold for entry in entries(sources, statistic, bold="best", **keys)]


def figure(sources, **spec):
    exhibit = parsed(sources.folder, f=spec).items["f"]
    with styled(exhibit):
        return draw(exhibit, sources, Labels(LABELS))[0]


def saved(sources, paper=(), **spec):
    make_figure(parsed(sources.folder, paper, f=spec).items["f"], sources, Labels(LABELS))
    return sources.folder / "f.pdf"


def words(axes):
    return " ".join(text.get_text() for text in axes.texts)


def own_file(folder, name, text):
    (folder / "config").mkdir(exist_ok=True)
    (folder / "config" / name).write_text(text)
    return name


@pytest.fixture
def three(tmp_path, rng):
    return study(
        tmp_path, **{name: sd * rng.normal(size=200) for name, sd in dict(a=1, b=1.2, wild=50).items()}
    )


def test_monte_carlo_errors_stand_in_parentheses_in_a_column_or_in_the_note(tmp_path, rng):
    a, b = 5 + rng.normal(size=400), 5 + 3 * rng.normal(size=400)
    sources, mean, error = study(tmp_path, a=a, b=b), f"{b.mean():.3f}", f"{stats.sem(b):.3f}"
    assert entries(sources, "bias")[1].text == mean
    assert entries(sources, "bias", mc_error="parentheses")[1].text == f"{mean} ({error})"
    assert entries(sources, "bias", parentheses=["se"])[1].text == f"{mean} ({error})"
    assert [each.text for each in entries(sources, "bias", mc_error="column")[2:]] == [mean, error]
    assert (
        f"The largest Monte Carlo standard error is {error}." in layout(sources, "bias", mc_error="note").note
    )
    make_table(table(sources, "bias", mc_error="column", multiply={"bias": 100}), sources, Labels({}))
    assert float(read_csv(tmp_path / "t.csv")[0]["b se"]) == pytest.approx(stats.sem(b))
    assert f"{100 * stats.sem(b):.3f}" in (tmp_path / "t.tex").read_text()


def test_the_best_is_least_for_an_error_nearest_zero_for_a_bias_and_nominal_for_coverage(tmp_path, rng):
    z, one = rng.normal(size=4000), np.ones(4000)
    z = (z - z.mean()) / z.std()
    sources = study(
        tmp_path, low=(0.3 * z - 0.5, 5 * one), wide=(2 * z + 0.1, 1.2 * one), fair=(z + 0.3, 1.04 * one)
    )
    assert bold(sources, "rmse") == [True, False, False]
    assert bold(sources, "bias") == [False, True, False]
    assert bold(sources, "coverage") == [False, False, True]
    down = layout(sources, "rmse", bold="best", rows="estimator", columns="statistic").blocks[0]
    assert [row[0].bold for _, row in down] == [True, False, False]


@pytest.mark.parametrize("seed", range(12))
def test_bold_follows_the_paired_test(tmp_path, seed):
    rng = np.random.default_rng(seed)
    a = 1 + rng.normal(size=300)
    b = a + 0.01 + 0.1 * rng.normal(size=300)  # a gap that only pairing can show
    same = stats.ttest_rel(a, b).pvalue > 0.05
    assert bold(study(tmp_path, a=a, b=b), "bias") == [
        same or a.mean() < b.mean(),
        same or b.mean() < a.mean(),
    ]


def test_a_failed_fit_does_not_shift_the_pairs_and_a_wild_estimate_earns_no_bold(tmp_path, rng):
    a = rng.normal(size=1000)
    slightly, wild = 1.03 * a, a.copy()
    slightly[np.argmin(np.abs(np.abs(a[:100]) - 1))], wild[7] = np.nan, 1e6
    assert bold(study(tmp_path, a=a, slightly=slightly, wild=wild), "mse") == [True, False, False]


def test_a_ratio_of_mses_has_the_error_of_a_paired_comparison(tmp_path, rng):
    """For standard normal estimates of correlation rho, the ratio's variance is 4 (1 - rho^2) / R."""
    a, noise = rng.normal(size=(2, 5000))
    b = 0.9 * a + (1 - 0.9**2) ** 0.5 * noise
    b[::50] = np.nan
    same, other = entries(study(tmp_path, a=a, b=b), "mse", relative_to={"estimator": "a"}, digits=4)
    ratio, error = map(float, other.text.split(" ± "))
    assert same.text == "1.0000" and ratio == pytest.approx(np.nanmean(b**2) / np.mean(a**2), abs=1e-4)
    assert error == pytest.approx((4 * (1 - 0.9**2) / 4900) ** 0.5, rel=0.1)


def test_an_estimator_that_always_failed_still_shows(tmp_path, rng):
    sources = study(tmp_path, a=np.full(9, np.nan), b=rng.normal(size=9))
    made = layout(sources, "mse", relative_to={"estimator": "a"})
    assert [each.text for each in made.blocks[0][0][1]] == ["\N{EN DASH}"] * 2
    assert "Replications: 9. Failed fits, left out: a 9." in made.note


def test_missing_intervals_are_counted_beside_coverage_and_an_absent_column_says_why(tmp_path, rng):
    se = np.where(np.arange(100) < 12, np.nan, 10)
    sources = study(tmp_path, some=(rng.normal(size=100), se), none=rng.normal(size=100))
    made = layout(sources, "coverage")
    assert [each.text for each in made.blocks[0][0][1]] == ["1.000 [12]", "\N{EN DASH}"]
    assert "Replications: 100." in made.note and "some 12 of 100" in made.note
    assert "Coverage cannot be computed for none: it reports no standard errors or intervals." in made.note
    assert "some 12 of 100" in figure(sources, kind="lollipop").texts[0].get_text()


def test_a_list_of_laws_is_one_key_with_even_labels(tmp_path, rng):
    stable = {"noise.law": "stable", "noise.alpha": 1.5, "noise.beta": 0, "noise.scale": 1, "truth.x1": 2}
    sources = study(
        tmp_path, [stable, {"noise.law": "student", "noise.df": 3, "truth.x1": 2}], a=rng.normal(size=9)
    )
    made = layout(sources, "bias", rows=["noise", "truth.x1"])
    assert [to_plain(block[0][0][0]) for block in made.blocks] == [
        "Stable (\u03b1 = 1.5)",
        "Student (df = 3)",
    ]
    assert made.stub[1] == "True x1"
    assert [row[0] for row, _ in layout(sources, "bias", rows="noise.law").blocks[0]] == ["Stable", "Student"]
    (axes,) = figure(sources, kind="boxplots", x="noise").axes
    assert axes.get_xticklabels()[1].get_text() == "Student\n(df = 3)"


def typeset(folder, body, packages="booktabs"):
    """The log, and the words of a two-column page with their left and right ends."""
    start = rf"\documentclass[twocolumn]{{article}}\usepackage{{{packages}}}\pagestyle{{empty}}"
    (folder / "a.tex").write_text(rf"{start}\begin{{document}}{body}\end{{document}}")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "a"], cwd=folder, capture_output=True, check=True, input=b""
    )
    boxes = subprocess.run(["pdftotext", "-bbox", "a.pdf", "-"], cwd=folder, capture_output=True, check=True)
    found = re.findall(r'xMin="([\d.]+)".*xMax="([\d.]+)".*>(.*)</word>', boxes.stdout.decode())
    return log.stdout.decode(), [(word, float(left), float(right)) for left, right, word in found]


@needs_tex
def test_numbers_align_on_the_decimal_point(tmp_path, rng):
    sources = study(tmp_path, a=rng.normal(size=500) - 20, b=30 * rng.normal(size=500) - 40)
    keys = {
        "digits": {"bias": 1, "sd": 4, "mse": 2},
        "parentheses": ["sd"],
        "mc_error": "parentheses",
        "bold": "best",
    }
    make_table(table(sources, ["bias", "sd", "mse"], **keys), sources, Labels({}))
    _, found = typeset(tmp_path, r"\input{t}")
    digit, bracket, points = 4.981, 3.874, []  # in Computer Modern at 10 points, in the PDF's units
    for _, row in layout(sources, ["bias", "sd", "mse"], **keys).blocks[0]:
        number = row[0].text.split()[0].lstrip("\N{MINUS SIGN}")
        right = next(right for word, _, right in found if word.endswith(number))
        decimals = number.partition(".")[2]
        points.append(right - digit * len(decimals.rstrip(")")) - bracket * decimals.endswith(")"))
    assert np.ptp(points) < 0.5


@needs_tex
@pytest.mark.parametrize(("count", "style"), [(5, {}), (14, {}), (14, {"width": "70mm"})])
def test_a_wide_table_fits_its_column_and_loses_no_number(tmp_path, rng, count, style):
    sources = study(tmp_path, **{f"e{i}": 100 + i + rng.normal(size=50) for i in range(count)})
    make_table(table(sources, "mean", style=style), sources, Labels({}))
    log, found = typeset(
        tmp_path, r"\input{t}", "booktabs,graphicx" if count > 5 and not style else "booktabs"
    )
    assert "Overfull" not in log and ("scaled down" in log) == (count > 5 and not style)
    assert {each.text for each in entries(sources, "mean")} <= {word for word, _, _ in found}
    width = max(right for *_, right in found) - min(left for _, left, _ in found)
    assert width <= (70 / 25.4 * 72 if style else 229.5)


@needs_tex
def test_a_users_names_stay_text_in_a_table(tmp_path, rng):
    names = ["[a] R&D 5% #1", r"*x_1 \input{b} <notes>", "Cost ($) and fees ($) of a long name"]
    sources = study(tmp_path, [{"k": name} for name in names], a=rng.normal(size=9))
    exhibit = table(sources, "bias", rows="k")
    make_table(exhibit, sources, Labels({}))
    shown = "".join(word for word, _, _ in typeset(tmp_path, r"\input{t}")[1])
    assert all(each in html.unescape(shown) for each in ("[a]R&D5%#1", r"\input{b}<notes>", "fees($)"))
    page = Pivot(exhibit, sources, Labels({})).layout().table().as_html()
    assert all(html.escape(name) in page for name in names)


@needs_tex
def test_macros_take_any_name_and_work_in_text_and_in_formulas(tmp_path):
    numbers = {"alpha": "\N{MINUS SIGN}1,234.5", "rmse_at_20": "0.25", "rmse_atTwoZero": "(not available)"}
    write_json(tmp_path / "findings.json", {"numbers": numbers, "errors": {"rmse_at_20": "0.01"}})
    write_macros(
        parsed(tmp_path, {"numbers": numbers}).macros, tmp_path / "findings.json", tmp_path / "m.tex"
    )
    body = r"\input{m}\valAlpha{} $\valAlpha$ \valRmseAtTwoZero{} \valRmseAtTwoZeroSE{} \valRmseAtTwoZeroX"
    shown = " ".join(word for word, _, _ in typeset(tmp_path, body)[1])
    assert shown == f"{numbers['alpha']} {numbers['alpha']} 0.25 0.01 (not available)"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"kind": "qq", "bold": "best"}, "f.bold: the kind qq has no such key"),
        ({"kind": "lollipop", "digits": 2}, "f.digits: the kind lollipop has no such key"),
        ({"kind": "qq", "style": {"width": 84}}, "write 84mm or 3.3in"),
        ({"kind": "qq", "style": {"mplstyle": "none"}}, "there is no file"),
        ({"kind": "table", "style": {"greyscale": True}}, "a table takes only a width"),
        (
            {"kind": "table", "bold": "best", "where": {"statistic": "max"}},
            "none of its statistics has a best",
        ),
        ({"kind": "zip", "source": ["s", "t"]}, "shows one study"),
    ],
)
def test_a_key_out_of_place_is_refused(tmp_path, spec, message):
    with pytest.raises(ConfigError, match=message):
        parsed(tmp_path, f=spec)


def test_a_key_that_earlier_releases_ignored_loads_with_a_warning(tmp_path):
    shown = {"kind": "table", "where": {"statistic": "bias"}, "multiply": {"bias": 10, "sd": 10}}
    warnings = parsed(tmp_path, f={"kind": "qq", "digits": 2}, t=shown).warnings
    assert [re.search(r"exhibits\.(\S+) has no effect", each)[1] for each in warnings] == [
        "f.digits",
        "t.multiply.sd",
    ]
    assert not parsed(tmp_path, t=shown, u=shown | {"where": {"statistic": "sd"}}).warnings


@pytest.mark.parametrize("keys", [{"kind": "histograms"}, {"kind": "boxplots", "x": "n"}])
def test_a_wild_estimator_gets_its_own_axis_and_flattens_no_other(three, keys):
    a, b, wild = figure(three, columns="estimator", letters=True, **keys).axes
    ends = [(axes.get_ylim if "x" in keys else axes.get_xlim)() for axes in (a, b, wild)]
    assert ends[0] == ends[1] and ends[2][1] > 20 * ends[0][1]
    assert a.get_facecolor() != wild.get_facecolor() and not words(wild)
    assert [axes.get_title("left") for axes in (a, b)] == ["(a) a", "(b) b"]


def test_the_zip_changes_colour_at_the_coverage_of_the_fits_with_intervals(rng):
    x, se = rng.normal(size=500), rng.uniform(0.5, 1.5, 500)
    se[:10] = np.nan
    lower, upper, covers = ranked_intervals(Draws({}, x, 0.0, np.arange(500), {"se": se}))
    covered = np.count_nonzero(np.abs(x) <= 1.959964 * se)
    assert covers.tolist() == [True] * covered + [False] * (490 - covered)
    assert (np.diff(np.abs((lower + upper) / (upper - lower))) >= 0).all()


def test_the_zip_uses_a_methods_own_intervals():
    beside = {"se": np.full(2, 100.0), "lower": np.array([0.5, -1.0]), "upper": np.array([9.0, 1.1])}
    lower, _, covers = ranked_intervals(Draws({}, np.ones(2), 0.0, np.arange(2), beside))
    assert lower.tolist() == [-1, 0.5] and covers.tolist() == [True, False]


def test_a_zip_plot_gives_its_coverage(tmp_path):
    sources = study(tmp_path, a=(np.array([0.1, -1, 1.5, 3]), np.ones(4)), b=np.arange(4.0))
    assert list(map(words, figure(sources, kind="zip", columns="estimator").axes)) == [
        "75.0% cover",
        "no intervals",
    ]


@pytest.mark.parametrize("kind", ["zip", "boxplots", "histograms", "densities", "qq", "curves", "lollipop"])
def test_a_figure_of_fits_that_all_failed_says_so(tmp_path, kind):
    keys = {"x": "n"} if kind in ("boxplots", "curves") else {}
    drawn = figure(
        study(tmp_path, a=np.full(5, np.nan)), kind=kind, where={"estimator": "a", "parameter": "b"}, **keys
    )
    assert re.search("nothing to draw. Failed fits, left out: (a )?5", drawn.texts[0].get_text())


def test_a_zoom_magnifies_its_range_on_a_linear_axis(tmp_path):
    values = [Value({"x": x}, "a", "b", "are", 10.0**-x) for x in range(9)]
    write_values(Values(values), tmp_path / "s/values.json")
    whole, zoom = figure(Sources(tmp_path), kind="curves", x="x", log=True, zoom=[1, 3]).axes
    assert (whole.get_yscale(), zoom.get_yscale()) == ("log", "linear")
    assert zoom.lines[0].get_xdata().tolist() == [1, 2, 3] and len(whole.lines[0].get_xdata()) == 9
    with pytest.raises(ConfigError, match=r"f\.zoom: no value of x"):
        figure(Sources(tmp_path), kind="curves", x="x", zoom=[3, 1])


def test_a_lollipop_has_each_measure_with_its_monte_carlo_interval(tmp_path, rng):
    x = rng.normal(size=300)
    sources = study(tmp_path, [{"n": 10}, {"n": 20}], a=(x, np.ones(300)))
    panels = figure(sources, kind="lollipop").axes
    assert [axes.get_xlabel() for axes in panels[::2]] == ["Bias", "sd", "rmse", "Coverage"]
    assert [axes.get_title("left") for axes in panels[:2]] == ["n = 10", "n = 20"]
    ends = panels[0].collections[0].get_segments()[0][:, 0]
    assert ends == pytest.approx(stats.norm.interval(0.95, x.mean(), stats.sem(x)))
    assert list(panels[-1].lines[1].get_xdata()) == pytest.approx([0.95, np.mean(np.abs(x) < 1.96)])


CURVES = {"kind": "curves", "where": {"statistic": "sd"}, "x": "n", "lines": "estimator"}


def test_a_style_sets_the_size_and_the_type_and_greys_every_pixel(three):
    style = {
        "width": "84mm",
        "height": "3in",
        "font_family": "STIXGeneral",
        "font_size": 11,
        "greyscale": True,
    }
    pdf = saved(three, {"style": style}, **CURVES, style={"height": "2in"}).read_bytes()
    size = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", pdf).groups()
    assert list(map(float, size)) == pytest.approx([84 / 25.4 * 72, 144], abs=0.01)
    assert b"STIXGeneral" in pdf and b"DejaVu" not in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert not np.ptp(imread(three.folder / "f.png")[..., :3], axis=2).any()
    drawn = figure(three, **CURVES, style=style)
    assert drawn.axes[0].get_xticklabels()[0].get_fontsize() == 11
    assert len({line.get_marker() for line in drawn.axes[0].lines}) == 3
    assert len({line.get_linestyle() for line in drawn.axes[0].lines}) == 3


@pytest.mark.parametrize("name", ["matplotlibrc", "journal.mplstyle"])
def test_a_style_file_counts_but_cannot_bring_type_3_fonts(three, name):
    own_file(
        three.folder, name, "figure.figsize: 3, 2\npdf.fonttype: 3\naxes.prop_cycle: cycler(color='rgb')"
    )
    style = {} if name == "matplotlibrc" else {"mplstyle": name}
    pdf = saved(three, **CURVES, style=style).read_bytes()
    assert b"/MediaBox [ 0 0 216 144 ]" in pdf and b"/Type3" not in pdf
    assert [line.get_color() for line in figure(three, **CURVES, style=style).axes[0].lines] == list("rgb")


def test_a_mistake_in_a_style_names_its_cause(three):
    with pytest.raises(ConfigError, match="knows no font 'Nonesuch'"):
        saved(three, **CURVES, style={"font_family": "Nonesuch"})
    with pytest.raises(ConfigError, match=r"Bad key font\.sise"):
        saved(three, **CURVES, style={"mplstyle": own_file(three.folder, "s", "font.sise: 3")})


def test_a_figure_grows_to_fit_its_words_or_else_says_that_they_do_not(three):
    def note(**style):
        spec = CURVES | {
            "columns": "estimator",
            "quantity": "Many words " * 4,
            "style": {"font_size": 14} | style,
        }
        return make_figure(parsed(three.folder, f=spec).items["f"], three, Labels({"a": "A long name " * 4}))[
            "note"
        ]

    assert "do not fit" in note(width="120mm", height="20mm") and "do not fit" not in note(width="120mm")


PLOT = """
import matplotlib.pyplot as plt

def draw(estimates, summary, colour):
    assert set(estimates) >= {"n", "replication", "estimator", "b"} and len(estimates) == 600
    mean = summary.query("estimator == 'a' and statistic == 'mean'")["value"].item()
    assert abs(mean - estimates.query("estimator == 'a'")["b"].mean()) < 1e-12
    figure, axes = plt.subplots()
    axes.scatter(estimates["replication"], estimates["b"], color=colour)
    return figure

def forgets(estimates, summary):
    plt.plot(estimates["b"])

def crashes(estimates, summary):
    estimates["nonesuch"]
"""


def test_an_own_plot_gets_the_two_frames_and_the_style(three):
    spec = {"kind": "figure", "file": own_file(three.folder, "plot.py", PLOT)}
    pdf = saved(
        three, **spec, options={"colour": "red"}, style={"width": "3in", "height": "2in", "greyscale": True}
    )
    assert b"/MediaBox [ 0 0 216 144 ]" in pdf.read_bytes()
    assert not np.ptp(imread(three.folder / "f.png")[..., :3], axis=2).any()
    with pytest.raises(ConfigError, match="must return a Matplotlib figure, but returned NoneType"):
        saved(three, **spec, function="forgets")
    with pytest.raises(ConfigError, match=r"(?s)plot\.py.*in crashes.*nonesuch"):
        saved(three, **spec, function="crashes")
