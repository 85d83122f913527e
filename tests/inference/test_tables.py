import json
import pickle
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import stablefit as sf
from stablefit import compare_fits

ODD = ["<b>R&D</b>", r'5%_$x$ \input{a} "β" [1]']


@pytest.fixture
def fits(rng):
    X = pd.DataFrame(rng.normal(size=(200, 2)), columns=ODD)
    y = X @ [1, -2] + sf.Stable(1.5).rvs(200, rng)
    return [sf.fit_regression(y, X), sf.fit_regression(y, X[ODD[1]], method="lad", cov_type="HAC")]


def cells(table):
    page = ElementTree.fromstring(table.as_html().replace("<br>", " "))
    return [[cell.text or "" for cell in row] for row in page.iter("tr")]


@pytest.mark.filterwarnings("ignore:alpha or beta lies near its boundary")
def test_the_summary_shows_the_fits_own_numbers_and_names(fits):
    for fit in fits:
        summary = pickle.loads(pickle.dumps(fit.summary()))
        rows = cells(summary)[1:]
        assert [row[0] for row in rows] == list(fit.params.index)
        expected = [fit.params.const, fit.bse.const, fit.tvalues.const, fit.pvalues.const]
        expected += fit.conf_int().loc["const"].tolist()
        assert list(map(float, rows[0][1:])) == pytest.approx(expected, abs=6e-4)
        assert f"Covariance: {fit.cov_type}" in summary
        assert summary._repr_html_() == summary.as_html()


def test_a_comparison_lines_parameters_up_by_name(fits):
    rows = cells(compare_fits({"full": fits[0], "short": fits[1]}, stars=True))
    assert rows[0] == ["", "full", "short"]
    assert rows[3] == [ODD[0], f"{fits[0].params.iloc[1]:.5g}***", ""]
    assert rows[6] == ["", *(f"({fit.bse[ODD[1]]:.3g})" for fit in fits)]
    assert ["Covariance", "nonrobust", "HAC"] in rows
    assert ["AIC", f"{fits[0].aic:.3f}", "-"] in rows


def test_a_comparison_says_when_likelihoods_cannot_be_compared(fits):
    y = fits[0].resid
    assert "different data" in compare_fits([sf.fit_law(y), sf.fit_law(y[1:])])
    assert "different data" not in compare_fits([sf.fit_law(y), sf.fit_law(y, fixed={"beta": 0})])


def test_a_comparison_as_a_papers_table(fits):
    table = compare_fits(fits, digits=2, rows=[ODD[1], "const", "AIC"], notes=False)
    assert [row[0] for row in cells(table)] == ["", ODD[1], "", "const", "", "AIC"]
    assert cells(table)[1][1:] == [f"{fit.params[ODD[1]]:.2f}" for fit in fits]
    assert cells(table)[2][1:] == [f"({fit.bse[ODD[1]]:.2f})" for fit in fits]
    assert table.endswith("=") and "parentheses" not in table.as_latex()
    for options, cause in (
        ({"rows": ["x"]}, "no row 'x'"),
        ({"rows": []}, "rows"),
        ({"digits": -1}, "digits"),
    ):
        with pytest.raises(ValueError, match=cause):
            compare_fits(fits, **options)


def test_a_shared_warning_stands_once_and_stays_out_of_latex(rng):
    x = rng.normal(size=300)
    y = x + np.repeat(rng.normal(size=60), 5)
    table = compare_fits([sf.fit_regression(y, x, method=method) for method in ("ls", "lad")])
    assert table.count("autocorrelated") == table.as_html().count("autocorrelated") == 1
    assert "autocorrelated" not in table.as_latex() and "autocorrelated" in table.as_latex(warnings=True)


def test_bad_comparisons(fits):
    for arguments in ([[]], [fits[0]], [[fits[0], 1]], [fits, ["one"]]):
        with pytest.raises(ValueError, match="needs a list"):
            compare_fits(*arguments)


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX")
def test_latex_compiles_without_packages_and_prints_the_names(fits, tmp_path):
    body = fits[0].summary().as_latex() + compare_fits(fits, ODD, stars=True).as_latex()
    (tmp_path / "t.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, capture_output=True)
    text = subprocess.run(["pdftotext", "t.pdf", "-"], cwd=tmp_path, check=True, capture_output=True).stdout
    assert ODD[0] in text.decode() and r"\input{a}" in text.decode()


def test_to_dict_is_plain_json(fits):
    record = fits[1].to_dict()
    assert json.loads(json.dumps(record, allow_nan=False)) == record
    assert record["llf"] is None and record["params"] == fits[1].params.to_dict()
