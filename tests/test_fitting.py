"""What the fitting functions accept, and how they refuse the rest."""

import ast
import pickle
import pydoc
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import stablefit as sf
from stablefit.errors import Message, spelled
from stablefit.estimators.catalogue import find_method
from stablefit.estimators.flags import Flag
from stablefit.fitting.core import fit_models

Y = sf.Stable(1.5).rvs(40, 1)
X = np.random.default_rng(1).normal(size=(40, 2))


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (np.r_[Y, np.nan], "NaN.*position 40"),
        (np.r_[Y, -np.inf], "infinite"),
        ([*Y, None], "NaN"),
        (pd.Series([*Y, pd.NA], dtype="Float64"), "NaN"),
        (np.ma.masked_less(Y, 0), "missing"),
        (Y[:3], "too few"),
        ([], "too few"),
        (np.ones(30), "constant"),
        (X, "one-dimensional"),
        (["a"] * 30, "real numbers"),
        (Y * 1j, "real numbers"),
        (pd.Series(pd.date_range("2020", periods=30)), "real numbers"),
    ],
)
def test_bad_samples(x, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_law(x)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "moments"}, "mle, quantile"),
        ({"family": "t"}, "family"),
        ({"tolerance": 1}, "no option 'tolerance'.*fixed"),
        ({"fixed": {"gamma": 1}}, "alpha, beta, scale, loc"),
        ({"fixed": {"beta": 2}}, "beta"),
        ({"fixed": {"alpha": 0.1}}, "0.2"),
        ({"fixed": {"alpha": 0.5, "beta": 1, "scale": 1, "loc": 9}}, "support"),
    ],
)
def test_bad_law_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_law(Y, **options)


@pytest.mark.parametrize(
    ("y", "columns", "options", "cause"),
    [
        (Y[1:], X, {}, "unequal lengths: 39 and 40"),
        (Y, np.c_[X, X @ [1, 2] + 3], {}, "'x3'.*collinear"),
        (Y, np.c_[X, np.ones(40)], {}, "'x3'.*constant"),
        (Y, np.c_[X, np.ones(40)], {"method": "cqmle", "intercept": False}, "differences"),
        (Y, np.where(X > 1, np.nan, X), {}, "column 'x1'.*NaN"),
        (Y[:3], X[:3], {"method": "lad"}, "too few"),
        (X @ [1, 2], X, {}, "exactly"),
        (X @ [1, 2], X, {"method": "cqmle"}, "exactly"),
        (Y, pd.DataFrame(X, columns=["a", "a"]), {}, "named 'a'"),
        (pd.Series(Y)[::-1], pd.DataFrame(X), {}, "indexes"),
        (Y, X, {"method": "lad_differences"}, "unknown method"),
        (Y, X, {"method": "lad", "r": 1}, "no option 'r'"),
        (Y, X, {"method": "cqmle", "r": 1}, "order r"),
        (Y, X, {"start": [1, 2]}, "start needs"),
    ],
)
def test_bad_regressions(y, columns, options, cause):
    with pytest.raises(ValueError, match=cause):
        sf.fit_regression(y, columns, **options)


def test_pandas_names_and_index_carry_over():
    index = pd.date_range("2020", periods=40)
    fit = sf.fit_regression(pd.Series(Y, index), pd.DataFrame(X, index, ["size", "market"]))
    assert list(fit.params.index) == ["const", "size", "market", "noise.alpha", "noise.beta", "noise.scale"]
    assert fit.resid.index.equals(index)
    assert fit.params.tolist() == sf.fit_regression(Y.tolist(), X.tolist()).params.tolist()


DAYS = pd.date_range("2019-12-20", periods=40)
MONTHS = pd.date_range("1999-03", periods=40, freq="MS")
TIMES = {
    "stamps": DAYS,
    "periods": MONTHS.to_period(),
    "dates": DAYS.date,
    "categories": pd.CategoricalIndex(DAYS.astype(str)),
    "years": np.arange(1980, 2020),
    "years as a range": range(1980, 2020),
    "years as text": list(map(str, range(1980, 2020))),
    "years as floats": 1980 + np.arange(40) / 4,
    "quarters as text": pd.period_range("1999Q2", periods=40, freq="Q").astype(str),
    "months as numbers": MONTHS.strftime("%Y%m").astype(int),
    "halves": [f"H{1 + j % 2} {1990 + j // 2}" for j in range(40)],
    "short years": pd.date_range("1950", periods=40, freq="YS").strftime("%b-%y"),
    "year and month": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
    **{form: DAYS.strftime(form) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%Y%m%d")},
    **{f"{form} monthly": MONTHS.strftime(form) for form in ("%B %Y", "%YM%m", "%b-%y", "%d.%m.%Y", "%Y-%m")},
}
QUARTERS = pd.period_range("1995", periods=40, freq="Q")
TIMES |= {
    "1Q95": QUARTERS.strftime("%qQ%y"),
    "one member of a panel": pd.MultiIndex.from_product([["FUND"], QUARTERS]),
    "pairs": pd.Index(list(zip(QUARTERS.year, QUARTERS.quarter, strict=True)), tupleize_cols=False),
    "intervals": pd.interval_range(pd.Timestamp("2020-01-01"), periods=40),
    "bytes": pd.Index([day.encode() for day in QUARTERS.strftime("%Y-%m-%d")]),
    "Unix time": pd.Index(1_600_000_000 + 60 * np.arange(40), name="timestamp"),
}


@pytest.mark.parametrize("index", TIMES.values(), ids=TIMES)
def test_newest_first_is_refused_wherever_order_matters(index):
    x = pd.Series(Y, index)
    fit = sf.fit_ar(x, 1, method="lad")
    assert fit.params.equals(sf.fit_ar(Y, 1, method="lad").params)
    for call in (
        lambda x: sf.fit_ar(x, 1, method="lad"),
        fit.apply,
        lambda x: sf.fit_regression("y ~ lag(y)", x.to_frame("y"), method="lad", missing="drop"),
    ):
        with pytest.raises(ValueError, match="must increase"):
            call(x[::-1])
    assert sf.fit_regression("y ~ 1", x[::-1].to_frame("y"), method="ls").nobs == 40


@pytest.mark.parametrize(
    "index",
    [range(39, -1, -1), range(2500, 2460, -1), [f"id{j}" for j in range(2040, 2000, -1)], [1999] * 40],
)
def test_other_labels_say_nothing_of_time(index):
    assert sf.fit_ar(pd.Series(Y, index), 1, method="lad").nobs == 39


def test_future_regressors_must_not_be_newest_first():
    fit = sf.fit_ar(Y, 1, method="lad", exog=X[:, 0])
    with pytest.raises(ValueError, match="exog must increase"):
        fit.forecast(2, exog=pd.Series([1, 2], ["2021-01-02", "2021-01-01"]))


def test_dates_among_all_the_other_columns_are_named():
    frame = pd.DataFrame({"y": Y, "x": X[:, 0], "day": pd.date_range("2020", periods=40)})
    with pytest.raises(ValueError, match="'day' holds dates"):
        sf.fit_regression("y ~ .", frame, method="ls")


def test_only_our_own_words_are_marked():
    """A user's text with a backtick in it would be read as a keyword."""
    for file in Path(sf.__file__).parent.rglob("*.py"):
        if "marked(" in (source := file.read_text()) and file.name != "messages.py":
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "marked":
                    assert isinstance(node.args[0], ast.Constant), file


def test_two_ways_of_grouping_in_any_form():
    frame = pd.DataFrame({"y": Y, "x": X[:, 0], "firm": list("abcdefgh") * 5, "year": np.arange(40) // 8})
    both = frame[["firm", "year"]]
    forms = ["firm", "year"], both, both.to_numpy(), both.to_numpy().tolist(), (frame.firm, frame.year)
    forms += pd.MultiIndex.from_frame(both), dict(both)
    fits = [sf.fit_regression("y ~ x", frame, method="ls", cov_type="cluster", groups=each) for each in forms]
    assert all(fit.bse.equals(fits[0].bse) for fit in fits)
    with pytest.raises(ValueError, match="two columns"):
        sf.fit_regression("y ~ x", frame, method="ls", cov_type="cluster", groups=["firm", "year", "x"])


def test_a_batch_takes_the_path_of_a_single_fit(rng):
    """Of these random walks and explosive series, some have an estimated root inside the unit circle."""
    method = find_method("autoregression", "lad")(order=2)
    samples = [lfilter([1], [1, -phi], rng.normal(size=60)) for phi in np.linspace(0.9, 1.05, 30)]
    models = [method.model_of(x) for x in samples]
    flagged = [Flag.UNIT_ROOT in estimate.flags for estimate in fit_models(method, models)]
    roots = [np.roots([-each.params[2], -each.params[1], 1]) for each in map(method.estimate, models)]
    assert flagged == [min(abs(each)) < 1 for each in roots] and any(flagged) and not all(flagged)


def test_the_path_loads_no_tables_or_plots():
    code = "import sys, stablefit.fitting.core; sys.exit(any(name in sys.modules for name in sys.argv[1:]))"
    subprocess.run([sys.executable, "-c", code, "pandas", "matplotlib", "stablefit.display"], check=True)


def test_errors_and_warnings_carry_their_options():
    def as_flag(keyword):
        return f"--{keyword.name} {keyword.value}" if keyword.has_value else f"--{keyword.name}"

    with pytest.raises(ValueError, match=r"^cov_type='cluster' and groups go") as caught:
        sf.fit_law(Y, cov_type="cluster")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert spelled(Message("'groups': ", error), as_flag).startswith(
            "'groups': --cov_type cluster and --groups"
        )
    with pytest.warns(sf.FitWarning, match="method='mle'") as warned:
        sf.fit_ar(1.1 ** np.arange(40) + Y / 100, 1, method="lad")
    assert "--method mle" in spelled(warned[0].message, as_flag)


@pytest.mark.parametrize("name", [name for name in sf.__all__ if name != "levy_stable"])
def test_help_shows_signatures_that_a_person_can_read(name):
    text = pydoc.render_doc(getattr(sf, name), renderer=pydoc.plaintext)
    assert "_SupportsArray" not in text
