"""Saving, loading and applying fits. tests/estimators/test_contract.py does all three with every method."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy import sqrt  # noqa: F401  (a formula calls it)
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal
from scipy import stats
from support import series

import stablefit as sf
from stablefit.cli.main import main
from stablefit.fitting.storage import write_record

N = 200
STORED = Path(__file__).parent / "saved_fits"


@pytest.fixture
def frame(rng):
    frame = pd.DataFrame({"x": rng.uniform(1, 5, N), "z": rng.normal(size=N), "a b": rng.normal(size=N)})
    frame["region"] = rng.choice(["west", "north", "süd"], N)
    frame["grade"] = pd.Categorical(rng.choice(["low", "high"], N), ["low", "high", "unused"], ordered=True)
    frame["bin"], frame["firm"] = pd.cut(frame.z, [-9, 0, 9]), rng.integers(40, size=N)
    return frame.assign(y=frame.x + sf.Stable(1.6).rvs(N, rng), w=rng.uniform(1, 1.2, N))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "fit.json"


def reloaded(fit, path, **options):
    fit.save(path)
    return sf.load(path, **options)


@pytest.mark.parametrize(
    "terms",
    [
        "np.log(x) + region + grade + bin",
        "bs(x, df=4) + center(z):region + poly(`a b`, 2)",
        "C(region, contr.treatment('west')) + I(x > 3) + Q('a b') - 1",
        "sqrt(x) + I(z**power) + pd.cut(x, knots) + lag(z) + x.shift(2)",
    ],
)
def test_a_formula_predicts_as_before(frame, path, terms):
    power, knots = 2, [-np.inf, 2, np.inf]  # noqa: F841
    frame.loc[[3, 50], "x"] = np.nan
    fit = sf.fit_regression(f"y ~ {terms}", frame, method="lad", missing="drop")
    loaded = reloaded(fit, path)
    assert_series_equal(loaded.predict(frame[::7]), fit.predict(frame[::7]))
    assert loaded.summary() == fit.summary() and loaded.to_dict() == fit.to_dict()


@pytest.mark.parametrize(
    "options",
    [
        {"method": "lad", "quantile": 0.3, "weights": "w"},
        {"method": "ls", "cov_type": "cluster", "groups": ["firm", "region"]},
        {"method": "rank", "scores": sf.Stable(1.5, 0.2)},
        {"scale_on": ["z", "region"], "fixed": {"noise.beta": 0}},
        {"method": "mel", "instruments": ["x", "z"]},
        {"parameterization": "S1"},
    ],
)
def test_options_and_their_columns_come_back(frame, path, options):
    fit = sf.fit_regression("y ~ x", frame, **options)
    loaded = reloaded(fit, path)
    assert loaded.summary() == fit.summary()
    assert_frame_equal(loaded.predict_interval(frame[:5]), fit.predict_interval(frame[:5]))


def test_tables_keep_their_names_and_dummies(frame, path):
    for X in (frame[["x", "region", "bin"]], frame[["x", "z"]].to_numpy(), frame.x.to_numpy(), None):
        fit = sf.fit_regression(frame.y, X, method="lad")
        assert_allclose(reloaded(fit, path).predict(X), fit.fittedvalues)


@pytest.mark.parametrize(
    "index",
    [
        pd.bdate_range("2020", periods=N, name="day"),
        pd.date_range("2020-03-28", periods=N, freq="90min", tz="Europe/Berlin"),
        pd.period_range("1970Q2", periods=N, freq="Q"),
        pd.Index(pd.date_range("2020", periods=N).date),
        pd.timedelta_range(0, periods=N, freq="h"),
        pd.Index(np.arange(1800, 1800 + N), name="year"),
        pd.MultiIndex.from_product([range(1950, 2000), list("abcd")]),
        pd.Index([f"t{j}" for j in range(N)]),
    ],
)
def test_labels_come_back_and_forecasts_go_on(rng, path, index):
    fit = sf.fit_ar(pd.Series(series([0.5], sf.Stable(1.5), N, rng), index), 1, method="lad")
    loaded = reloaded(fit, path)
    assert loaded.resid.index.equals(fit.resid.index) and loaded.resid.index.dtype == index.dtype
    assert_frame_equal(loaded.forecast(2, paths=200), fit.forecast(2, paths=200))


def test_a_chosen_order_keeps_its_criteria(rng, path):
    fit = sf.fit_ar(series([0.5, -0.4], sf.Stable(1.5), N, rng), "auto", method="lad")
    assert fit.bic_by_order.idxmin() == fit.order == 2
    assert reloaded(fit, path).bic_by_order.equals(fit.bic_by_order)


def test_bootstrap_intervals_stay_though_their_generator_is_gone(rng, path):
    fit = sf.fit_ar(series([1.6], sf.Stable(1.3), N, rng), 1, random_state=rng, resamples=20)
    assert reloaded(fit, path).to_dict() == fit.to_dict()


@pytest.mark.parametrize(
    "term",
    [
        "I(open('RAN', 'w'))",
        "I(__import__('pathlib').Path('RAN').touch())",
        "np.save('RAN', x)",
        "x.to_csv('RAN')",
        "x.agg('to_csv', 0, 'RAN')",
        "I(x.__class__)",
        "{[open('RAN', 'w') for _ in [1]]}",
        "I((lambda: 1)())",
        "center(x, '\"')",
        "center(x, _state=1)",
    ],
)
def test_loading_runs_nothing_from_the_file(frame, path, monkeypatch, term):
    monkeypatch.chdir(path.parent)
    sf.fit_regression("y ~ x", frame, method="ls").save(path)
    names = {"open": {"value": [0] * N}}  # too long for a constant, so it hides nothing
    write_record(path, json.loads(path.read_text()) | {"formula": f"y ~ {term}", "names": names})
    with pytest.raises(ValueError, match="not among the safe functions"):
        sf.load(path)
    assert list(path.parent.iterdir()) == [path]


def test_code_must_be_supplied(frame, path):
    def log(x):  # not the safe function of that name
        return np.log(x + 1)

    fit = sf.fit_regression("y ~ log(x) + stats.norm.cdf(z)", frame, method="ls")
    with pytest.raises(ValueError, match="context="):
        reloaded(fit, path, context={"stats": stats})
    assert_allclose(sf.load(path, context={"log": log, "stats": stats}).predict(frame), fit.fittedvalues)
    with pytest.warns(sf.FitWarning, match="other estimates"):
        assert sf.load(path, context={"log": np.exp, "stats": stats}).params.equals(fit.params)


def test_a_family_must_be_supplied(rng, path):
    domain = {"loc": (-np.inf, np.inf), "width": (0, np.inf)}
    family = sf.Family(
        lambda t, m, s: np.exp(1j * m * t) / (1 + (s * t) ** 2), domain, [0, 1], location="loc"
    )
    fit = sf.fit_law(rng.laplace(size=500), method="mel", family=family)
    with pytest.raises(ValueError, match=r"context=\{'family'"):
        reloaded(fit, path)
    assert sf.load(path, context={"family": family}).summary() == fit.summary()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[: len(text) // 2], "not valid JSON"),
        (lambda text: "", "not valid JSON"),
        (lambda text: "[]", "no saved fit"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "newer release"),
        (lambda text: text.replace('"estimate"', '"other"'), "damaged"),
        (lambda text: text.replace('"formula"', '"other"'), "damaged"),
        (lambda text: text.replace("37", "38"), "checksum"),
        (lambda text: text.replace("-0.0", "0.0"), "checksum"),
    ],
)
def test_a_damaged_or_newer_file(frame, path, change, cause):
    sf.fit_regression("y ~ x", frame, method="ls").save(path)
    path.write_text(change(path.read_text()))
    with pytest.raises(ValueError, match=cause):
        sf.load(path)


@pytest.mark.parametrize(("key", "value"), [("params", None), ("cov", [1.0]), ("conf_int", [1.0])])
def test_numbers_of_the_wrong_shape_are_refused_though_the_checksum_holds(rng, path, key, value):
    sf.fit_law(sf.Stable(1.5).rvs(200, rng)).save(path)
    record = json.loads(path.read_text())
    record["estimate"][key] = dict.fromkeys(record["estimate"][key], value)
    write_record(path, record)
    with pytest.raises(ValueError, match=r"cannot be loaded: (each of )?its"):
        sf.load(path)


def test_python_applies_the_commands_categories_to_numbers(rng, path, tmp_path):
    frame = pd.DataFrame({"y": rng.normal(size=60), "k": [1, 2, 10] * 20, "b": [True, False] * 30})
    frame.to_csv(file := tmp_path / "data.csv", index=False)
    formula = "y ~ C(k) + C(b)"
    assert main(["fit", str(file), "--formula", formula, "--method", "ls", "--save", str(path)]) == 0
    expected = sf.fit_regression(formula, frame, method="ls").fittedvalues
    for new in (frame, frame.astype({"k": float})):
        assert_allclose(sf.load(path).predict(new), expected)
    with pytest.raises(ValueError, match="category 3"):
        sf.load(path).predict({"k": [3], "b": [True]})


def test_another_program_may_rewrite_the_json(frame, path):
    fit = sf.fit_regression("y ~ x + region", frame, method="lad")
    fit.save(path)
    path.write_text(json.dumps(json.loads(path.read_bytes(), parse_constant=pytest.fail), sort_keys=True))
    assert sf.load(path).summary() == fit.summary()


@pytest.mark.parametrize("file", sorted(STORED.glob("*.json")), ids=lambda file: file.stem)
def test_files_of_earlier_releases_open(file):
    """Never write these files anew: users hold such files."""
    fit, stored = sf.load(file), json.loads(file.read_bytes())["estimate"]
    assert fit.params.to_dict() == stored["params"] and fit.to_dict()["conf_int"] == stored["conf_int"]
    assert "other estimates" not in fit.summary()


def test_to_dict_says_what_the_numbers_mean(frame):
    record = json.loads(json.dumps(sf.fit_law(frame.y, parameterization="S1").to_dict()))
    law = sf.Stable(**record["params"], parameterization=record["parameterization"])
    assert record["family"] == "stable" and law.ppf(0.01) == pytest.approx(sf.fit_law(frame.y).law.ppf(0.01))
    record = sf.fit_law(frame.y, family="student").to_dict()
    assert (record["family"], record["parameterization"]) == ("student", None)
    record = sf.fit_regression("y ~ x", frame, method="lad", quantile=0.25).to_dict()
    assert (record["formula"], record["quantile"], record["constant"]) == ("y ~ x", 0.25, "0.25 quantile")


@pytest.mark.parametrize(("phi", "method"), [([0.5, 0.2], "mle"), ([0.5, 0.2], "lad"), ([2.0, -0.7], "mle")])
def test_the_last_values_are_enough_for_a_forecast(rng, path, phi, method):
    x = pd.Series(series(phi, sf.Stable(1.4), 400, rng), pd.bdate_range("2020", periods=400).tolist())
    fit = sf.fit_ar(x[:300], 2, method=method)
    assert_frame_equal(fit.apply(x[298:300]).forecast(3, paths=500), fit.forecast(3, paths=500))
    whole, short = fit.apply(x), fit.apply(x[-2:])
    assert_allclose(short.forecast(3, paths=500), whole.forecast(3, paths=500))
    assert whole.forecast(1).index[0] == x.index[-1] + pd.offsets.BDay()
    assert (short.nobs, whole.nobs) == (0, 398) and short.law == fit.law
    assert_frame_equal(reloaded(short, path).forecast(2, paths=500), short.forecast(2, paths=500))
    assert "298 other observations" in short.summary()


@pytest.mark.parametrize("index", [range(0, 2 * N, 2), list(pd.date_range("1990", periods=N, freq="MS"))])
def test_one_later_value_takes_the_step_of_the_fits_labels(rng, index):
    x = pd.Series(series([0.5], sf.Stable(1.5), N, rng), index)
    assert sf.fit_ar(x[:100], 1, method="lad").apply(x[150:151]).forecast(1).index[0] == x.index[151]


def test_tomorrows_forecast_by_hand(rng):
    w = pd.DataFrame({"w": rng.normal(size=N)})
    fit = sf.fit_ar(series([0.5], sf.Stable(1.5), N, rng), 1, exog=w, fixed={"noise.beta": 0}, noncausal=0)
    const, phi, slope = fit.params[:3]
    assert fit.apply([7]).forecast(exog={"w": 2}).iloc[0, 0] == pytest.approx(const + 7 * phi + 2 * slope)
    assert_allclose(fit.apply([7, 1], {"w": [0, 2]}).resid, [1 - const - 7 * phi - 2 * slope])
    for new, exog, cause in [([], None, "too few"), ([1, 2], None, "exog"), ([1, 2], [1], "unequal")]:
        with pytest.raises(ValueError, match=cause):
            fit.apply(new, exog)


def test_a_regression_on_new_rows(frame, path):
    old, new = frame[:150], frame[150:].assign(x=frame.x.mask(frame.index == 160))
    fit = sf.fit_regression("np.arcsinh(y) ~ center(x) + region", old, scale_on="z", missing="drop")
    later = fit.apply(new)
    resid = (np.arcsinh(new.y) - fit.predict(new)).dropna()
    spread = np.exp(fit.params["noise.log_scale.z"] * new.z.drop(160))
    assert_series_equal(later.resid, resid, check_names=False)
    assert later.llf == pytest.approx(np.sum(fit.law.logpdf(resid / spread) - np.log(spread)))
    assert reloaded(later, path).llf == later.llf and later.warnings == fit.warnings
    with pytest.raises(ValueError, match="no column 'y'"):
        fit.apply(new.drop(columns="y"))
    with pytest.raises(ValueError, match="fit the new data"):
        later.goodness_of_fit()


def test_a_response_is_found_by_name_or_given_apart(frame):
    fit = sf.fit_regression(frame.y, frame[["x", "region"]], method="lad")
    assert_series_equal(fit.apply(frame[:9]).resid, fit.apply(frame.y[:9], frame[:9]).resid)
    for new, cause in [((frame.y,), r"apply\(y, X\)"), ((frame.y[:9], frame[1:10]), "different indexes")]:
        with pytest.raises(ValueError, match=cause):
            fit.apply(*new)
