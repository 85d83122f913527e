import html
import re
from itertools import pairwise

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import stablefit as sf
from stablefit.display import document, plots
from stablefit.inference import misfit

NAME = "<b>a&$b$</b>"


@pytest.fixture
def page(fit, tmp_path, monkeypatch):
    """The JSON and the page of one run, without its pictures."""
    monkeypatch.setattr(document, "_image", lambda plot, inches: "")

    def run(*arguments, **keywords):
        record = fit(*arguments, "--json", "--report", tmp_path / "out.html", **keywords)
        return record, (tmp_path / "out.html").read_text(encoding="utf-8")

    return run


def first_table(page):
    """Its cells, by the headings of their rows and columns."""
    rows = re.findall(r"<tr>(.*?)</tr>", page[: page.index("</table>")])
    header, *body = (
        [html.unescape(cell) for cell in re.findall(r"<t[hd][^>]*>(.*?)</t", row)] for row in rows
    )
    for above, row in pairwise(body):  # a standard error under its estimate
        if not row[0]:
            above[1:] = [
                f"{value} {error}".replace("(-)", "") for value, error in zip(above[1:], row[1:], strict=True)
            ]
    return {row[0]: dict(zip(header[1:], row[1:], strict=True)) for row in body}


def numbers(cell):
    return [float(part.strip("()")) for part in cell.split()]


def test_each_methods_cells_are_its_own(page):
    record, text = page("--column", "y", "--on", "x", "--method", "all")
    cells = first_table(text)
    for method, params in record["params"].items():
        for name, value in params.items():
            estimate, *error = numbers(cells[name][method])
            assert estimate == pytest.approx(value, rel=1e-4)
            expected = record["bse"][method][name]
            assert error == pytest.approx([] if expected is None else [expected], rel=1e-2)


def test_each_series_cells_are_its_own(page):
    record, text = page("--column", "y", "--by", "region", "--method", "quantile")
    for series, params in record["params"].items():
        assert numbers(first_table(text)[series]["scale"])[0] == pytest.approx(params["scale"], rel=1e-4)


def test_one_fits_cells(page):
    record, text = page("--column", "noise")
    for name, cells in first_table(text).items():
        shown = [float(cells[heading]) for heading in ("coef", "[0.025", "0.975]")]
        assert shown == pytest.approx([record["params"][name], *record["conf_int"][name]], rel=1e-4)
    assert "no sign that the volatility clusters" in text and 'class="failure"' not in text


def test_several_quantiles_get_a_plot_of_each_coefficient(page):
    record, text = page("--column", "y", "--on", "x", "--quantiles", "0.2,0.5,0.8")
    assert numbers(first_table(text)["x"]["q=0.8"])[0] == pytest.approx(
        record["params"]["q=0.8"]["x"], rel=1e-4
    )
    assert '<img alt="const"' in text and '<img alt="x"' in text


def test_the_report_of_a_saved_fit_says_that_it_was_applied(page, fit, table, tmp_path):
    fit("--column", "y", "--ar", "1", "--method", "lttad", "--save", tmp_path / "fit.json")
    for count in (1, 20):
        _, text = page(
            "--column", "y", "--apply", tmp_path / "fit.json", "--forecast", "2", data=table[-count:]
        )
        assert f"was applied to {count - 1} values" in text


def test_panels_take_their_colours_from_the_style(table):
    arrays, _ = misfit.in_quantiles(table["noise"].to_numpy(), sf.Stable(1.5))
    with mpl.rc_context({"axes.prop_cycle": mpl.cycler(color=["0", "0.5"])}):
        plots.law_qq(axes := Figure().add_subplot(), arrays, "")
    colours = [mpl.colors.to_rgb(line.get_color()) for line in axes.lines]
    assert all(len(set(colour)) == 1 for colour in colours) and len(set(colours)) == 2


def test_the_page_says_where_the_law_fails(page, rng):
    spells = rng.normal(size=5000) * np.repeat(np.tile([1, 2, 4], 34)[:100], 50)
    _, text = page(data=pd.DataFrame({"r": spells}))
    assert "The volatility clusters" in text and "the stable law is" in text and "points behind" in text
    assert "overstates this tail" in text and "Points leave the band" in text


def test_names_stay_text_in_the_page_and_its_pictures(fit, tmp_path):
    assert NAME in fit("--column", NAME, "--on", "y", "--method", "ls", "--report", tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert NAME not in page and "&lt;b&gt;a&amp;$b$" in page and "data:image/png" in page


@pytest.mark.slow
def test_a_pdf_embeds_its_fonts(fit, tmp_path):
    fit(
        "--column",
        NAME,
        "--ar",
        "1",
        "--method",
        "lttad",
        "--forecast",
        "3",
        "--report",
        tmp_path / "out.PDF",
    )
    content = (tmp_path / "out.PDF").read_bytes()
    assert content.startswith(b"%PDF-") and b"/FontFile2" in content and b"/Type3" not in content


@pytest.mark.parametrize("size", [30, 1000])
def test_the_band_holds_all_the_points_in_most_samples(rng, size):
    lower, upper = misfit.quantile_band(stats.uniform, np.arange(size), size)
    samples = np.sort(rng.random((2000, size)))
    assert 0.92 < np.mean(np.all((lower <= samples) & (samples <= upper), axis=1)) < 0.975


def test_plots_seldom_blame_a_true_model_and_do_blame_a_wrong_one(rng):
    law, x = sf.Stable(1.5), rng.normal(size=500)

    def failures(noise):
        edges = law.ppf(np.linspace(0.001, 0.999, 16))
        found = [misfit.in_bins(noise, law, edges), misfit.in_tail(noise, law, -1), misfit.in_time(noise)]
        return [bool(each) for each in [*found, misfit.in_residuals(noise, x)]]

    assert np.mean([failures(law.rvs(500, rng)) for _ in range(50)]) < 0.025
    assert all(failures(5 * np.exp(x) * np.repeat(law.rvs(100, rng), 5)))
