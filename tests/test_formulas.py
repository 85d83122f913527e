"""Formulas, categories, missing values and Polars frames, against designs that are made by hand."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import stablefit as sf

N = 120


@pytest.fixture
def frame(rng):
    frame = pd.DataFrame(
        {
            "x": rng.uniform(1, 5, N),
            "region": rng.choice(["west", "north", "east"], N),
            "member": rng.random(N) < 0.5,
            "grade": rng.integers(1, 4, N),
            "firm": [f"firm {j % 30}" for j in range(N)],
        }
    )
    return frame.assign(y=1 + 2 * frame.x + (frame.region == "west") + sf.Stable(1.7).rvs(N, rng))


def ls(*data, **options):
    return sf.fit_regression(*data, method="ls", **options)


def by_hand(y, *columns):
    return np.linalg.lstsq(np.column_stack(columns).astype(float), y)[0]


def test_a_formula_is_its_design(frame):
    fit = ls("y ~ np.log(x) + region + C(grade) + x:member", frame)
    assert list(fit.params.index[:5]) == [
        "const", "np.log(x)", "region[T.north]", "region[T.west]", "C(grade)[T.2]"
    ]  # fmt: skip
    dummies = [frame.region == "north", frame.region == "west", frame.grade == 2, frame.grade == 3]
    assert_allclose(
        fit.params, by_hand(frame.y, np.ones(N), np.log(frame.x), *dummies, frame.x * frame.member)
    )


@pytest.mark.parametrize("method", ["mle", "cqmle", "lad", "ls", "rank", "hodges_lehmann", "mel"])
def test_every_method_takes_a_formula_and_predicts(frame, method):
    fit = sf.fit_regression("y ~ x + region", data=frame, method=method)
    assert fit.params.equals(sf.fit_regression(frame.y, frame[["x", "region"]], method=method).params)
    assert_allclose(fit.predict(frame), frame.y - fit.resid)
    assert_allclose(fit.fittedvalues, frame.y - fit.resid)


def test_without_a_constant_the_first_categories_get_every_dummy(frame):
    means = frame.groupby("region").y.mean()
    for fit in (
        ls("y ~ region - 1", frame),
        ls("y ~ 0 + region", frame),
        ls("y ~ region", frame, intercept=False),
        ls(frame.y, frame.region, intercept=False),
    ):
        assert fit.params.to_dict() == pytest.approx({f"region[{k}]": v for k, v in means.items()})


def test_columns_that_hold_numbers_keep_their_name_and_meaning(frame):
    X = pd.DataFrame({"member": frame.member, "text": frame.grade.astype(str), "x": frame.x.astype(object)})
    fit = ls(frame.y, X)
    assert list(fit.params.index) == ["const", "member", "text", "x"]
    assert_allclose(fit.params, by_hand(frame.y, np.ones(N), frame.member, frame.grade, frame.x))


def test_an_integer_categorical_stays_a_number_and_warns(frame):
    with pytest.warns(sf.FitWarning, match=r"C\(grade\)"):
        fit = ls(frame.y, frame[["grade"]].astype("category"))
    assert fit.params.equals(ls(frame.y, frame[["grade"]]).params)
    assert "C(grade)" in fit.warnings[0]


@pytest.mark.parametrize("dtype", [object, "string", "string[pyarrow]", "category"])
def test_any_type_of_text_gives_the_same_dummies(frame, dtype):
    other, expected = frame.astype({"region": dtype}), ls("y ~ region", frame).params
    assert ls("y ~ region", other).params.equals(expected)
    assert ls(other.y, other[["region"]]).params.equals(expected)


def test_a_categorical_keeps_its_order_and_loses_unused_levels(frame):
    frame["region"] = pd.Categorical(frame.region, ["south", "west", "east", "north"])
    for fit in (ls("y ~ region", frame), ls(frame.y, frame[["region"]])):
        assert list(fit.params.index) == ["const", "region[T.east]", "region[T.north]"]
        assert "with west" in " ".join(fit.summary().split())
        new = pd.DataFrame({"region": pd.Categorical(["north", "west"])})
        assert_allclose(fit.predict(new), frame.groupby("region", observed=True).y.mean()[["north", "west"]])


@pytest.mark.filterwarnings("ignore:the sizes of the residuals", "ignore:the residuals' spread varies")
@pytest.mark.parametrize("name", ["a b", "x.1", "größe", "R&D (%)", "2020", "class", "C", "scale", "a:b"])
def test_odd_names(frame, name):
    odd = frame.rename(columns={"x": name})
    fit = ls(f"y ~ `{name}` + region", odd)
    assert_allclose(fit.params, ls("y ~ x + region", frame).params)
    assert_allclose(fit.predict(odd), fit.fittedvalues)
    assert fit.t_test(fit.params.index[1:2].map("`{}`".format)).effect == pytest.approx(fit.params.iloc[1])


def test_small_integers_and_objects_are_plain_numbers(frame):
    frame["k"] = (frame.x * 20).astype("int8")
    expected = by_hand(frame.y, np.ones(N), frame.k.astype(float) ** 2, frame.x)
    assert_allclose(ls("y ~ I(k**2) + x", frame.astype({"x": object})).params, expected)


@pytest.mark.parametrize("formula", ["y ~ x + region", "y ~ center(x) + region", None])
def test_dropping_rows_is_fitting_the_others(frame, formula):
    frame.index = np.arange(N) // 2  # labels repeat
    frame = frame.astype({"x": "Float64"}).assign(unused=np.nan)
    for row, column, value in [
        (3, "y", np.nan),
        (8, "x", pd.NA),
        (8, "region", "lone"),
        (11, "region", None),
    ]:
        frame.iloc[row, frame.columns.get_loc(column)] = value
    frame.iloc[20, frame.columns.get_loc("firm")] = None

    def fit(data, **options):
        given = (formula, data) if formula else (data.y, data[["x", "region"]])
        return ls(*given, cov_type="cluster", groups="firm" if formula else data.firm, **options)

    dropped, rest = fit(frame, missing="drop"), fit(frame.iloc[np.delete(np.arange(N), [3, 8, 11, 20])])
    assert_allclose(dropped.params[1:], rest.params[1:])
    assert_allclose(dropped.bse[1:], rest.bse[1:])
    assert dropped.resid.index.equals(rest.resid.index)
    assert f"4 of {N}" in dropped.summary()
    assert np.flatnonzero(dropped.predict(frame.iloc[9:]).isna()).tolist() == [2]
    with pytest.raises(ValueError, match=r"NaN.*position.*missing='drop'"):
        fit(frame)


def test_a_lag_does_not_reach_across_a_dropped_row(frame):
    frame.loc[10, "x"] = np.nan
    rest = frame.assign(before=frame.x.shift()).dropna()
    for term in ("lag(x)", "x.shift(1)"):
        fit = ls(f"y ~ x + {term}", frame, missing="drop")
        assert_allclose(fit.params, ls("y ~ x + before", rest).params)
        assert_allclose(fit.predict(frame).dropna(), fit.fittedvalues)


def test_a_law_drops_missing_values_but_not_infinite_ones(frame):
    x = frame.y.mask(frame.index.isin([2, 5]))
    fit = sf.fit_law(x, missing="drop")
    assert fit.params.equals(sf.fit_law(x.dropna()).params)
    assert fit.resid.index.equals(x.dropna().index)
    x[9] = np.inf
    with pytest.raises(ValueError, match="infinite value at position 9"):
        sf.fit_law(x, missing="drop")


def test_instruments_are_named_and_follow_dropped_rows(frame, rng):
    frame["z"] = (frame.x + rng.normal(size=N)).mask(frame.index == 4)
    rest = frame.dropna()
    expected = sf.fit_regression(rest.y, rest.x, method="mel", instruments=rest.z.to_numpy()).params
    for given in ("z", ["z"], frame.z.to_numpy()):
        fit = sf.fit_regression("y ~ x", frame, method="mel", instruments=given, missing="drop")
        assert fit.params.equals(expected)


def test_polars(frame):
    pl = pytest.importorskip("polars")
    frame.loc[5, "x"] = np.nan
    table = pl.from_pandas(frame).with_columns(pl.col("region").cast(pl.Categorical))
    expected = ls("y ~ x + region + member", frame, missing="drop")
    for fit in (
        ls("y ~ x + region + member", table.lazy(), missing="drop"),
        ls(table["y"], table.select("x", "region", "member"), missing="drop"),
    ):
        assert fit.params.equals(expected.params)
        assert_allclose(fit.predict(table.head(3)), expected.fittedvalues[:3])
    assert sf.fit_law(table["y"]).params.equals(sf.fit_law(frame.y).params)
    with pytest.raises(ValueError, match="real numbers"):
        sf.fit_law(pl.Series(np.arange(N)).cast(pl.Date))


def test_a_formula_sees_the_callers_functions_and_survives_a_pickle(frame):
    import scipy.special as special  # noqa: F401

    power = 3  # noqa: F841
    fit = pickle.loads(
        pickle.dumps(sf.fit_regression("y ~ special.erf(x) + I(x**power)", frame, method="ls"))
    )
    assert_allclose(fit.predict(frame), fit.fittedvalues)


def test_predict_uses_the_fits_own_centres_and_knots(frame):
    fit = ls("y ~ bs(x, df=4) + scale(grade) + region", frame)
    new = frame.iloc[[7, 2], ::-1].drop(columns="y")
    pd.testing.assert_series_equal(fit.predict(new), fit.fittedvalues[[7, 2]], check_names=False)


def test_predict_takes_names_positions_and_single_rows(frame):
    fit = ls(frame.y, frame[["x", "grade"]])
    expected = fit.params @ [1, 2.5, 3]
    row = {"grade": 3, "x": 2.5}
    for new in (row, pd.Series(row), pd.DataFrame([row]).assign(other="a"), [2.5, 3], [[2.5, 3]]):
        assert_allclose(fit.predict(new), [expected])
    assert_allclose(ls("y ~ 1", frame).predict(frame[:2]), [frame.y.mean()] * 2)
    assert_allclose(ls(frame.y, None).predict(frame[:2]), [frame.y.mean()] * 2)


@pytest.mark.parametrize("formula", [True, False])
@pytest.mark.parametrize(
    ("new", "cause"),
    [
        ({"x": [1], "region": ["south"]}, "'region' has the category 'south'"),
        ({"x": [1], "region": [3]}, "'region' has the category 3"),
        ({"x": [1]}, "no column 'region'"),
        ({"x": ["high"], "region": ["west"]}, "'x'.*real numbers"),
        ({"x": [1, np.nan], "region": ["west"] * 2}, "'x'.*NaN.*position 1"),
        ({"x": [np.inf], "region": ["west"]}, "'x'.*infinite"),
        (np.ones((2, 3)), "new data"),
    ],
)
def test_bad_new_data(frame, formula, new, cause):
    fit = ls("y ~ x + region", frame) if formula else ls(frame.y, frame[["x", "region"]])
    with pytest.raises(ValueError, match=cause):
        fit.predict(new)


def test_an_unseen_category_is_refused_inside_any_term(frame):
    with pytest.raises(ValueError, match="south"):
        ls("y ~ x:C(region, contr.sum)", frame).predict({"x": 1, "region": "south"})


@pytest.mark.parametrize(
    ("formula", "options", "cause"),
    [
        ("y ~ speed", {}, "speed.*columns are x, region"),
        ("y ~ outside", {}, "outside"),
        ("x + grade", {}, "needs a response"),
        ("y ~ x +", {}, "cannot evaluate"),
        ("y ~ x | grade", {}, "several parts"),
        ("region ~ x", {}, "one column of numbers"),
        ("y ~ np.log(x - 2)", {}, "formula gives NaN"),
        ("y ~ np.log(grade - 1)", {"missing": "drop"}, "infinite"),
        ("y ~ C(x)", {}, "category in every row"),
        ("y ~ x", {"missing": "skip"}, "'raise' or 'drop'"),
        ("y ~ x", {"cov_type": "cluster", "groups": "plant"}, "no column 'plant'"),
        ("y ~ x", {"cov_type": "cluster", "groups": ["a", "b"]}, "unequal lengths"),
    ],
)
def test_bad_formulas(frame, formula, options, cause):
    outside = np.arange(N)  # noqa: F841
    with pytest.raises(ValueError, match=cause):
        sf.fit_regression(formula, frame, **options)


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (["n/a", *map(str, range(N - 1))], "'n/a' among its numbers"),
        (pd.date_range("2020", periods=N), "real numbers"),
        (pd.date_range("2020", periods=N).date, "real numbers"),
        (["a"] * N, "one category"),
        ([f"id{j}" for j in range(N)], "every row"),
        (["a", "b", " "] * (N // 3), "missing"),
    ],
)
def test_columns_that_make_no_dummies(frame, column, cause):
    with pytest.raises(ValueError, match=f"'odd'.*{cause}"):
        ls(frame.y, frame[["x"]].assign(odd=column))


def test_a_repeated_column_matters_only_if_it_is_used(frame):
    twice = pd.concat([frame, frame.grade], axis=1)
    assert ls("y ~ x", twice).nobs == N
    with pytest.raises(ValueError, match="2 columns named 'grade'"):
        ls("y ~ grade", twice)


@pytest.mark.slow
def test_formulaic_is_imported_only_for_a_formula():
    code = "import sys, stablefit as sf; sf.fit_regression([1, 3, 2, 5], [1, 2, 3, 4], method='ls'); "
    subprocess.run([sys.executable, "-c", code + "assert 'formulaic.parser' not in sys.modules"], check=True)


def test_a_term_that_new_rows_would_change_warns(frame):
    with pytest.warns(sf.FitWarning, match=r"x.mean.*center"):
        ls("y ~ I(x - x.mean()) + region", frame).predict(frame[:3])


@pytest.mark.parametrize(
    "term",
    [
        "I(x > 3)",
        "C(x > 3)",
        "{(x > 3).astype(int)}",
        "np.where(x > 3, 1, 0)",
        "x.between(2, 3)",
        "I(center(x) > 0)",
        "I(Q('x') > 3)",
        "I(region == 'west')",
        "region.isin(['west'])",
    ],
)
def test_a_missing_input_stays_missing(frame, term):
    frame.loc[[4, 9], ["x", "region"]] = np.nan
    fit = ls(f"y ~ {term}", frame, missing="drop")
    assert_allclose(fit.params, ls(f"y ~ {term}", frame.dropna()).params)
    assert np.flatnonzero(fit.predict(frame).isna()).tolist() == [4, 9]
    with pytest.raises(ValueError, match=r"NaN.*position 4"):
        ls(f"y ~ {term}", frame)
    with pytest.raises(ValueError, match=r"NaN.*position 4"):
        ls(f"y ~ {term}", frame.dropna()).predict(frame)


@pytest.mark.parametrize(
    ("formula", "left_out"),
    [
        ("I(x > 3) ~ y", [4]),
        ("y ~ I(lag(x) > 3)", [0, 5]),
        ("y ~ lag(x > 3)", [0, 5]),
        ("y ~ I(x.diff() > 0)", [0, 4, 5]),
        ("y ~ I(grade > x.mean() - 1)", []),
        ("y ~ x.fillna(0) + x.isna()", []),
        ("y ~ np.where(np.isnan(x), 0, x)", []),
    ],
)
def test_which_rows_a_term_needs(frame, formula, left_out):
    frame.loc[4, "x"] = np.nan
    assert frame.index.difference(ls(formula, frame, missing="drop").resid.index).tolist() == left_out


@pytest.mark.parametrize("term", ["I(grade^2)", "{2^grade}", "np.log(grade^2 + 1)", "I(x^2)"])
def test_a_caret_is_no_power(frame, term):
    with pytest.raises(ValueError, match=r"exclusive or.*\*\*"):
        ls(f"y ~ {term}", frame)


def test_a_caret_keeps_its_other_meanings(frame):
    assert list(ls("y ~ (x + grade)^2", frame).params.index) == ["const", "x", "grade", "x:grade"]
    assert_allclose(ls("y ~ I((x > 3) ^ member)", frame).params, ls("y ~ I((x > 3) != member)", frame).params)
