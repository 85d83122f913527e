import io
import json
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import stablefit as sf
from stablefit.cli import terminal
from stablefit.cli.fit_flags import in_flags
from stablefit.cli.main import main
from stablefit.cli.task import formula_columns
from stablefit.errors import Keyword, Message
from stablefit.estimators.catalogue import methods_of
from stablefit.inference.goodness import anderson_darling

Y = ("--column", "y")


def same(record, fit):
    expected = fit.to_dict()
    return all(record[key] == pytest.approx(expected[key]) for key in ("params", "bse"))


def test_json_is_the_fits_own_record_and_the_account(fit, table):
    record = fit(*Y, "--json", "--on", "x", "--method", "lad")
    assert "Used 150 rows" in record.pop("data")[0]
    assert record == sf.fit_regression(table["y"], table[["x"]], method="lad").to_dict()


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--fixed beta=0", {"fixed": {"beta": 0}}),
        ("--parameterization S1", {"parameterization": "S1"}),
        ("--family student", {"family": "student"}),
        ("--cov-type hac", {"cov_type": "HAC"}),
    ],
)
def test_a_laws_flags(fit, table, flags, options):
    assert same(fit(*Y, "--json", *flags.split()), sf.fit_law(table["y"], **options))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--method rank --scores 1.5,0", {"method": "rank", "scores": sf.Stable(1.5)}),
        (
            "--method ls --cov-type cluster --groups firm",
            {"method": "ls", "cov_type": "cluster", "groups": "firm"},
        ),
        ("--method lad --quantile 0.25 --weights w", {"method": "lad", "quantile": 0.25, "weights": "w"}),
        ("--scale-on w", {"scale_on": "w"}),
    ],
)
def test_a_regressions_flags(fit, table, flags, options):
    assert same(fit(*Y, "--on", "x", "--json", *flags.split()), sf.fit_regression("y ~ x", table, **options))


def test_weights_are_not_differenced(fit, table):
    record = fit(*Y, "--on", "x", "--json", "--method", "ls", "--weights", "w", "--transform", "diff")
    changes = table[["y", "x"]].diff()[1:]
    assert same(record, sf.fit_regression("y ~ x", changes, method="ls", weights=table["w"][1:]))


def test_an_autoregressions_flags(fit, table):
    assert fit(*Y, "--json", "--ar", "3", "--lags", "3", "--method", "lad")["bse"] == {
        "const": None,
        "phi3": None,
    }
    record = fit(*Y, "--json", "--ar", "1", "--exog", "x", "--hold-back", "3", "--method", "lttad")
    assert same(record, sf.fit_ar(table["y"], 1, exog=table[["x"]], hold_back=3, method="lttad"))


def test_categories_equal_dummies_made_by_hand(fit, table):
    design = np.c_[
        np.ones(150), table["region"] == "south", table["region"] == "west", table["member"], table["x"]
    ]
    expected = sorted(np.linalg.lstsq(design.astype(float), table["y"])[0])
    for model in ([*Y, "--on", "region,member", "--on", "x"], ["--formula", "Y ~ C(region) + member + x"]):
        params = fit(*model, "--method", "ls", "--json")["params"]
        assert sorted(params.values()) == pytest.approx(expected)


def test_a_formula_takes_numbers_as_categories(fit):
    params = fit("--formula", "y ~ np.exp(x) + C(firm)", "--method", "ls", "--json")["params"]
    assert "C(firm)[T.29]" in params and "np.exp(x)" in params


@pytest.mark.parametrize(
    ("model", "flags"), [("law", []), ("regression", ["--on", "x"]), ("autoregression", ["--ar", "auto"])]
)
def test_all_methods(fit, model, flags):
    assert list(fit(*Y, "--json", "--method", "all", *flags)["params"]) == list(
        methods_of(model, public_only=True)
    )
    assert "Used 150 rows" in fit(*Y, "--method", "all", *flags)


def test_several_series_each_equal_their_own_fit(fit, table):
    records = fit("--column", "y,noise", "--json", "--workers", "2")
    assert all(same(records["series"][name], sf.fit_law(table[name])) for name in ("y", "noise"))
    assert records == fit("--column", "y", "--column", "noise", "--json", "--workers", "1")
    groups = fit(*Y, "--on", "x", "--method", "lad", "--by", "region", "--json")
    assert (
        groups["params"]["north"]
        == fit(*Y, "--on", "x", "--method", "lad", "--where", "region=north", "--json")["params"]
    )


def test_one_series_that_fails_does_not_stop_the_others(fit, table):
    text = fit("--column", "y,flat", data=table.assign(flat=1.0))
    assert "flat: It was not fitted: 'flat' is constant" in text and "alpha" in text


def test_goodness_of_fit(fit, table):
    assert fit(*Y, "--json", "--gof", "39")["goodness_of_fit"]["pvalue"] > 0.05
    assert fit(*Y, "--json", "--gof", "39", "--fixed", "alpha=0.6")["goodness_of_fit"]["pvalue"] == 1 / 40
    y = table["y"].to_numpy()
    theirs = stats.goodness_of_fit(
        stats.cauchy, y, known_params={"loc": 0, "scale": 1}, n_mc_samples=1
    ).statistic
    assert anderson_darling(y, sf.Stable(1)) == pytest.approx(theirs)


def test_risk_under_every_family(fit, table):
    record = fit(*Y, "--family", "all", "--risk", "0.02,0.9", "--json")
    fits = {each["family"]: each for each in record["fits"]}
    assert record["best"] == min(fits, key=lambda family: fits[family]["aic"])
    y, (lower, upper) = table["y"], fits["normal"]["risk"]
    assert lower["shortfall"] == pytest.approx(
        y.mean() - y.std(ddof=0) * stats.norm.pdf(stats.norm.ppf(0.02)) / 0.02
    )
    assert lower["empirical_shortfall"] == pytest.approx(y.nsmallest(3).mean())
    assert upper["empirical_shortfall"] == pytest.approx(y.nlargest(15).mean())
    assert f"{lower['shortfall']:.5g}" in fit(*Y, "--family", "all", "--risk", "0.02")


def test_risk_comes_with_the_librarys_intervals(fit, table):
    (row,), expected = fit(*Y, "--risk", "0.05", "--json")["risk"], sf.fit_law(table["y"]).risk(0.05).iloc[0]
    assert [row[key] for key in expected.index] == pytest.approx(expected.tolist())
    assert f"{row['quantile_lower']:.5g}" in fit(*Y, "--risk", "0.05")


def test_a_backtest_counts_the_breaks_of_earlier_windows(fit, table):
    flags, y = (*Y, "--family", "normal", "--backtest", "50", "--risk", "0.1,0.9"), table["y"]
    mean, spread = y.rolling(50).mean().shift(), y.rolling(50).std(ddof=0).shift()
    breaks = [int((side * (y - mean) > stats.norm.ppf(0.9) * spread).sum()) for side in (-1, 1)]
    rows = fit(*flags, "--json")["backtest"]
    assert [(row["nobs"], row["breaks"]) for row in rows] == [(100, count) for count in breaks]
    assert f"{rows[1]['shortfall']['pvalue']:.3g}" in fit(*flags)
    assert "--backtest must" in fit(*Y, "--backtest", "500", status=2)


def test_rivals_from_scipy(fit, table):
    flags, w = ("--column", "w", "--families", "normal,lognorm"), np.log(table["w"])
    expected = stats.lognorm(w.std(ddof=0), scale=np.exp(w.mean())).logpdf(table["w"]).sum()
    assert fit(*flags, "--json")["families"]["lognorm"]["llf"] == pytest.approx(expected)
    assert f"{expected:.1f}" in fit(*flags, "--risk", "0.9")


def test_several_quantiles(fit, table, tmp_path):
    flags, expected = (
        (*Y, "--on", "x", "--quantiles", "0.25,0.75"),
        sf.fit_quantiles("y ~ x", table, quantiles=[0.25, 0.75]),
    )
    record = fit(*flags, "--json")
    assert [each["quantile"] for each in record["fits"]] == [0.25, 0.75]
    assert record["params"]["q=0.75"] == pytest.approx(expected.params[0.75].to_dict())
    assert f"{record['equal_slopes_test']['statistic']:.3f}" in fit(*flags)


def test_two_way_clusters(fit, table):
    data = table.assign(week=np.arange(150) % 25)
    record = fit(
        *Y,
        "--on",
        "x",
        "--method",
        "ls",
        "--cov-type",
        "cluster",
        "--groups",
        "firm,week",
        "--json",
        data=data,
    )
    assert same(
        record,
        sf.fit_regression("y ~ x", data, method="ls", cov_type="cluster", groups=data[["firm", "week"]]),
    )


def test_the_criterion_of_each_order_is_shown(fit):
    flags = (*Y, "--ar", "auto", "--method", "lttad")
    record = fit(*flags, "--json")
    assert str(record["order"]) == min(record["bic_by_order"], key=record["bic_by_order"].get)
    assert f"2: {record['bic_by_order']['2']:.1f}" in " ".join(fit(*flags).split())


@pytest.mark.parametrize(
    ("model", "column"),
    [
        ("--column y --parameterization S1", Y),
        ("--column y --on x,region --method ls --weights w", ()),
        ("--formula y~center(x)+C(region) --method lad --quantile 0.3", ()),
        ("--column y --ar 1 --exog x --method lttad", Y),
    ],
)
def test_a_saved_fit_is_applied_to_new_rows(fit, table, tmp_path, model, column):
    first = fit(*model.split(), "--save", tmp_path / "fit.json", "--json", data=table[:100])
    later = fit(
        *column, "--apply", tmp_path / "fit.json", "--json", data=table[100:].rename(columns=str.upper)
    )
    assert later["params"] == first["params"] == sf.load(tmp_path / "fit.json").params.to_dict()
    assert later["nobs"] == first["nobs"] - 50 and "outside the range" not in str(later["warnings"])


def test_a_saved_autoregression_forecasts_from_the_last_value(fit, table, tmp_path):
    saved = ("--apply", tmp_path / "fit.json", "--forecast", "1")
    params = fit(
        *Y, "--ar", "1", "--fixed", "noise.beta=0", "--noncausal", "0", "--save", saved[1], "--json"
    )["params"]
    (row,) = fit(*saved, "--json", data=pd.DataFrame({"y": [3.0]}))["forecast"]
    assert row["forecast"] == pytest.approx(params["const"] + 3 * params["phi1"])
    assert "the same --transform" in fit(*saved, data=pd.DataFrame({"y": [1000.0, 1001.0]}))


def test_a_forecast_continues_the_dates(fit, table):
    rows = fit(*Y, "--ar", "1", "--method", "lttad", "--forecast", "2", "--json")["forecast"]
    expected = sf.fit_ar(table["y"], 1, method="lttad").forecast(2, random_state=0)
    assert [row["date"] for row in rows] == ["2021-08-02", "2021-08-03"]
    assert pd.DataFrame(rows)[list(expected)].to_numpy() == pytest.approx(expected.to_numpy())


def test_warnings_name_flags_and_the_datas_come_too(fit, table):
    assert "--cov-type HC" in " ".join(fit("--column", "wild", "--on", "x", "--method", "lad").split())
    flags = (*Y, "--date-column", "none", "--transform", "diff")
    assert "Warning: The dates in 'date' run backwards" in fit(*flags, data=table[::-1])
    assert "run backwards" in fit(*flags, "--json", data=table[::-1])["warnings"][0]


@pytest.mark.parametrize(
    ("keyword", "flag"),
    [
        (Keyword("noncausal", 0), "--noncausal 0"),
        (Keyword("scale_on", ...), "--scale-on"),
        (Keyword("fixed", {"noise.alpha": 1}), "--fixed noise.alpha=1"),
        (Keyword("intercept", False), "--no-intercept"),
        (Keyword("where", {"ticker": "$(A B)"}), "--where 'ticker=$(A B)'"),
        (Keyword("paths", 3), "paths=3"),
    ],
)
def test_keywords_become_flags_and_other_words_stay(keyword, flag):
    assert in_flags(Message("the column trim=1 needs ", keyword)) == f"the column trim=1 needs {flag}"


def test_the_readers_messages_name_flags(fit, table):
    long = pd.concat({"A": table[["y"]], "B": 2 * table[["y"]]}, names=["ticker"]).reset_index("ticker")
    assert "--where ticker=A, or fit each with --by ticker" in fit(*Y, "--ar", "1", status=2, data=long)
    assert "choose a column with --column;" in fit(status=2)


@pytest.mark.parametrize("dated", [True, False])
def test_a_forecast_takes_future_regressors_from_the_last_rows(fit, table, dated):
    data = table[["y", "w"]].assign(y=table["y"][:-3])
    data = data if dated else data.reset_index(drop=True)
    flags = (*Y, "--ar", "1", "--exog", "w", "--transform", "w=log-returns", "--method", "lttad", "--json")
    changes = np.log(table[["w"]]).diff()
    past = sf.fit_ar(table["y"][1:-3], 1, exog=changes[1:-3], method="lttad")
    expected = past.forecast(3, exog=changes[-3:])
    rows = fit(*flags, "--forecast", "3", data=data)["forecast"]
    assert pd.DataFrame(rows)[list(expected)].to_numpy() == pytest.approx(expected.to_numpy())
    assert "but 3 follow row 148" in fit(*flags, "--forecast", "4", data=data, status=2)
    if dated:
        assert fit(*flags, "--forecast", "3", "--to", table.index[-4].date())["forecast"] == rows


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--on z", "columns are"),
        ("--on y", "both --column and --on"),
        ("--method lad", "unknown method"),
        ("--trim 1", "no option --trim"),
        ("--on x --quantile 0.1", "it is for lad"),
        ("--ar x", "--ar needs an order"),
        ("--ar 50000", "--ar 50000 is too high"),
        ("--ar 1 --m -3", "--m must be"),
        ("--fixed beta", "--fixed needs NAME=VALUE"),
        ("--cov-type cluster", "--cov-type cluster and --groups"),
        ("--forecast 3", "--ar"),
        ("--on x --risk 0.01", "--risk is for a law"),
        ("--risk 5", "between 0 and 1"),
        ("--transform cube", "log-returns"),
        ("--transform x=log", "not among the columns"),
        ("--where region", "ticker=FUND"),
        ("--formula y~x", "--column"),
        ("--report out.docx", ".html or .pdf"),
        ("--from yesterday", "--from needs a date"),
        ("--quantiles 0.1,0.9", "is for a regression"),
        ("--on x --quantiles 0.1,0.9 --method ls", "fits by lad"),
        ("--method all --save f.json", "one method"),
        ("--by region --save f.json", "one series"),
        ("--apply f.json --fixed beta=0", "does not go with --fixed"),
        ("--apply absent.json", "absent.json"),
        ("--backtest 50 --method quantile", "by mle"),
        ("--families nonsense", "--families takes"),
        ("--ar 1 --forecast 9999999", "--forecast must be at most"),
        ("--nonsense", "--nonsense"),
    ],
)
def test_a_mistake_gives_one_line_and_status_2(fit, flags, cause):
    message = fit(*Y, *flags.split(), status=2)
    assert cause in message and message.count("\n") == 1


def test_codes_may_begin_with_a_minus(fit, table):
    coded = table.assign(y=table["y"].mask(table["firm"] == 0, -99.5))
    assert fit(*Y, "--na", "-99.5,-999", "--json", data=coded)["nobs"] == 145
    assert "missing in 5" in fit(*Y, "--na", "-99.5", "--missing", "raise", status=2, data=coded)


def test_standard_input(monkeypatch, capsys, table):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("\n".join(map(str, table["y"])).encode())))
    assert main(["fit", "-", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["nobs"] == 150


def test_a_legacy_encoding_does_not_fail_on_a_name(monkeypatch, tmp_path, table):
    table.to_csv(tmp_path / "d.csv")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed := io.BytesIO(), "cp1252"))
    assert main(["fit", str(tmp_path / "d.csv"), "--column", "収益"]) == 0
    assert rb"\u53ce" in printed.getvalue()


def test_a_terminal_is_shown_progress(monkeypatch, tmp_path, table, capsys):
    table.to_csv(tmp_path / "d.csv")
    monkeypatch.setattr(terminal, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["fit", str(tmp_path / "d.csv"), *Y, "--gof", "3"]) == 0
    shown = capsys.readouterr().err
    assert "1 of 3" in shown and shown.endswith(" \r")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_ends_code_that_never_returns_to_python():
    code = (
        "import hashlib, signal; from stablefit.cli.terminal import prompt_interrupt\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with prompt_interrupt(): print(flush=True); hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
        finally:
            process.kill()


def test_the_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"stablefit {sf.__version__}\n"


def test_parsing_the_arguments_loads_no_tables():
    code = "import sys, stablefit.cli.main as m; m.build_parser(); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("formula", "columns"),
    [
        ("log(y) ~ lag(y) + center(x):C(g, contr.sum)", ["y", "x", "g"]),
        ("`Adj Close` ~ np.log(`a b` + scale) + I(z**2) - 1", ["Adj Close", "a b", "scale", "z"]),
    ],
)
def test_a_formulas_columns(formula, columns):
    assert sorted(formula_columns(formula)) == sorted(columns) and formula_columns(formula)[0] == columns[0]
