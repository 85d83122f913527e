import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stablefit as sf
from stablefit.cli.main import main
from stablefit.inference.goodness import anderson_darling

NAME = "<b>a&$b$</b>"
X = np.random.default_rng(1).normal(size=150)
Y = 2 * X + sf.Stable(1.5).rvs(150, 1)


@pytest.fixture
def fit(tmp_path, capsys):
    pd.DataFrame({"y": Y, NAME: X}).to_csv(tmp_path / "d.csv", index=False)

    def run(*arguments, status=0):
        assert main(["fit", str(tmp_path / "d.csv"), "--column", "y", *arguments]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out) if "--json" in arguments else printed.out

    return run


def test_json_holds_the_librarys_fit(fit):
    assert fit("--json", "--fixed", "beta=0")["params"] == pytest.approx(
        sf.fit_law(Y, fixed={"beta": 0}).params.to_dict()
    )
    ranked = fit("--json", "--on", NAME, "--method", "rank", "--scores", "1.5,0")
    assert list(ranked["bse"].values()) == pytest.approx(
        sf.fit_regression(Y, X, method="rank", scores=sf.Stable(1.5)).bse.tolist()
    )
    assert fit("--json", "--ar", "3", "--lags", "3", "--method", "lad")["bse"] == {
        "const": None,
        "phi3": None,
    }


@pytest.mark.parametrize(("model", "count"), [([], 3), (["--on", NAME], 7), (["--ar", "auto"], 6)])
def test_all_methods(fit, model, count):
    assert len(fit("--json", "--method", "all", *model)["params"]) == count
    assert "Used 150 rows" in fit("--method", "all", *model)


def test_goodness_of_fit(fit):
    assert fit("--json", "--gof", "39")["goodness_of_fit"]["pvalue"] > 0.05
    assert fit("--json", "--gof", "39", "--fixed", "alpha=0.6")["goodness_of_fit"]["pvalue"] == 1 / 40
    theirs = stats.goodness_of_fit(
        stats.cauchy, Y, known_params={"loc": 0, "scale": 1}, n_mc_samples=1
    ).statistic
    assert anderson_darling(Y, sf.Stable(1)) == pytest.approx(theirs)


def test_the_report_keeps_names_as_text(fit, tmp_path):
    assert NAME in fit("--on", NAME, "--report", str(tmp_path / "out.html"))
    page = (tmp_path / "out.html").read_text()
    assert NAME not in page and "&lt;b&gt;a&amp;$b$" in page and "data:image/png" in page


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--on", "z"], "columns are"),
        (["--method", "lad"], "unknown method"),
        (["--trim", "1"], "no option"),
        (["--ar", "x"], "order"),
        (["--fixed", "beta"], "--fixed"),
    ],
)
def test_mistakes_exit_with_2(fit, arguments, cause):
    assert cause in fit(*arguments, status=2)


def test_standard_input(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(map(str, Y)).encode())))
    assert main(["fit", "-", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["nobs"] == 150


def test_parsing_the_arguments_loads_no_numerics():
    code = "import sys, stablefit.cli.main; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
