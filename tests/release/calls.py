"""A call of all that the releases document. Run it with the names of calls to record them again."""

import contextlib
import io
import json
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import stablefit as sf
from stablefit.cli.main import main

RECORDED = Path(__file__).with_name("recorded.json")

rng = np.random.default_rng(14)
x = sf.Stable(1.5, 0.3, scale=2, loc=1).rvs(500, rng)
X = pd.DataFrame(rng.normal(size=(500, 2)), columns=["a", "b"])
y = pd.Series(X @ [1, 2] + x)
Z = X.to_numpy() + 0.3 * rng.normal(size=(500, 2))
causal = lfilter([1], [1, -0.5, 0.3], sf.Stable(1.4).rvs(500, rng))[100:]
noncausal = lfilter([1], [1, -0.7], causal[::-1])[::-1]
light = rng.laplace(size=800)


def laplace_family():
    return sf.Family(
        lambda t, centre, width: np.exp(1j * centre * t) / (1 + (width * t) ** 2),
        domain={"centre": (-np.inf, np.inf), "width": (0, np.inf)},
        start=[0, 1],
        location="centre",
        draw=lambda size, rng, centre, width: rng.laplace(centre, width, size),
    )


def plain(value):
    """JSON data."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return plain(value.to_dict())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, complex):
        return [value.real, value.imag]
    return value


def law(alpha, beta, parameterization):
    stable = sf.Stable(alpha, beta, scale=2, loc=1, parameterization=parameterization)
    found = {
        name: getattr(stable, name)([-3, 0.5, 40]) for name in ("pdf", "logpdf", "cdf", "sf", "cf", "score")
    }
    found |= {name: getattr(stable, name)([1e-6, 0.3]) for name in ("ppf", "isf")}
    found |= {name: getattr(stable, name) for name in ("alpha", "beta", "scale", "loc", "parameterization")}
    return found | {"rvs": stable.rvs(3, random_state=1), "information": stable.fisher_information()}


ATTRIBUTES = (
    *("params", "bse", "pvalues", "llf", "aic", "nobs", "converged", "method", "order", "roots"),
    *("noncausal_order", "causal_factor", "noncausal_factor", "causal_roots", "noncausal_roots"),
    "llf_by_noncausal_order",
)


def fitted(fitter, *data, **options):
    fit = getattr(sf, fitter)(*data, **options)
    found = {name: getattr(fit, name) for name in ATTRIBUTES if hasattr(fit, name)}
    return found | {
        "cov_params": fit.cov_params(),
        "conf_int": fit.conf_int(alpha=0.1),
        "resid": np.asarray(fit.resid)[:3],
        "law": fit.law.ppf([0.1, 0.9]),
        "summary": fit.summary().as_text().splitlines()[0],
    }


def checks():
    fit = sf.fit_regression(y, X)
    kinds = ("acf", "pacf", "absolute_acf", "squared_acf")
    return {
        "wald_test": fit.wald_test([0, 1, -1, 0, 0, 0], -1)._asdict(),
        "correlograms": [fit.correlogram(kind, lags=2, simulations=50, random_state=1) for kind in kinds],
        "normality_tests": fit.normality_tests(),
        "plot_diagnostics": len(fit.plot_diagnostics().axes),
    }


def empirical_tests():
    fit = sf.fit_law(x, method="mel")
    return [
        fit.likelihood_ratio_test({"alpha": 1.5}),
        fit.overidentification_test(),
        fit.conf_int(method="likelihood_ratio"),
    ]


def command(flags):
    table = X.assign(y=y, z1=Z[:, 0], z2=Z[:, 1], price=np.exp(0.01 * x.cumsum()))[:400].assign(s=causal)
    table.index = pd.date_range("2001", periods=400, name="day")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        table.to_csv("t.csv")
        table.to_csv("de.csv", sep=";", decimal=",", date_format="%d/%m/%Y", encoding="cp1251")
        table.to_excel("t.xlsx", sheet_name="data")
        table.to_parquet("t.parquet")
        with contextlib.redirect_stdout(io.StringIO()) as output:
            status = main(["fit", *flags.split(), "--json"])
        found = json.loads(output.getvalue()) | {"status": status, "report": Path("r.html").exists()}
    for record in [found, *found.pop("fits", [])]:  # words may improve
        record.pop("data", None)
        record["warnings"] = isinstance(record.get("warnings", []), list)
    return found


CALLS = {"checks": checks, "empirical tests": empirical_tests}
for shape in [(1.5, 0.5, "S0"), (1.5, 0.5, "S1"), (1, -0.5, "S1"), (0.7, 0.2, "S0")]:
    CALLS[f"Stable {shape}"] = partial(law, *shape)
CALLS["rank_efficiency"] = lambda: [
    sf.rank_efficiency("wilcoxon", sf.Stable(1.8)),
    sf.rank_efficiency(sf.Stable(1.4), sf.Stable(1.2, 0.5), relative_to="cauchy"),
]
CALLS["bootstrap keywords"] = lambda: sf.fit_ar(causal, 2).conf_int(m=80, resamples=20, random_state=2)
for name, (data, options) in {
    "mle": (x, {}),
    "mle fixed": (x, {"fixed": {"beta": 0}}),
    "quantile": (x, {"method": "quantile"}),
    "quantile fixed": (x, {"method": "quantile", "fixed": {"alpha": 1.5}}),
    "mel": (x, {"method": "mel", "fixed": {"beta": 0}, "frequencies": [0.2, 1, 2]}),
    "mel grid": (x, {"method": "mel", "frequencies": "grid"}),
    "mel nig": (x, {"method": "mel", "family": "nig"}),
    "mel variance_gamma": (light, {"method": "mel", "family": "variance_gamma"}),
    "mel cgmy": (light, {"method": "mel", "family": "cgmy", "fixed": {"Y": 0.3}}),
    "mel own": (light, {"method": "mel", "family": laplace_family()}),
}.items():
    CALLS[f"law {name}"] = partial(fitted, "fit_law", data, **options)
for name, options in {
    **{m: {"method": m} for m in ("mle", "cqmle", "lad", "ls", "rank", "hodges_lehmann", "mel")},
    **{
        f"rank {s}": {"method": "rank", "scores": s}
        for s in ("wilcoxon", "van_der_waerden", "laplace", "cauchy")
    },
    "rank stable": {"method": "rank", "scores": sf.Stable(1.4, 0.2)},
    "hodges_lehmann wilcoxon": {"method": "hodges_lehmann", "scores": "wilcoxon"},
    "one_step": {"one_step": True},
    "start": {"start": [0, 1, 1, 1.5, 0, 1]},
    "no intercept": {"intercept": False},
    "cqmle options": {"method": "cqmle", "scale": 1, "r": 0.02},
    "mel instruments": {
        "method": "mel",
        "instruments": Z,
        "fixed": {"noise.beta": 0},
        "frequencies": [0.3, 1],
    },
    "mel nig": {"method": "mel", "family": "nig", "instruments": "regressors", "fixed": {"a": 1}},
    "mel function": {"method": "mel", "function": lambda X, b: X @ [b[0], b[1] ** 2], "start": [1, 1]},
}.items():
    CALLS[f"regression {name}"] = partial(fitted, "fit_regression", y, X, **options)
for name, (data, order, options) in {
    **{m: (causal, 2, {"method": m}) for m in ("mle", "lttad", "slad", "ltts", "lad", "lttadr")},
    "auto": (causal, "auto", {"method": "lttad", "intercept": False, "trim": 3}),
    "lags": (causal, 3, {"lags": [1, 2], "resamples": 20}),
    "trims": (causal, 2, {"method": "ltts", "trim": 2, "trim_residuals": 4, "lags": [2]}),
    "noncausal": (noncausal, 3, {"m": 100, "resamples": 20, "random_state": 3}),
    "random search": (causal[:150], 1, {"search": "random", "noncausal": 0, "resamples": 20}),
}.items():
    CALLS[f"autoregression {name}"] = partial(fitted, "fit_ar", data, order, **options)
for flags in [
    "t.csv --column price --transform log-returns --from 2001-02-01 --to 2001-12-31 --gof 9 --seed 2",
    "t.csv --column price --transform returns --method all --fixed beta=0",
    "t.csv --column price --transform diff --date-column none --method quantile --report r.html",
    "t.parquet --column price --transform log --ar 1 --method lad",
    "t.xlsx --sheet data --date-column day --column y --method mel --family nig --frequencies 0.3,0.9,1.6",
    "de.csv --dates dmy --decimal comma --encoding cp1251 --column y --on a,b --one-step --no-intercept",
    "t.csv --column y --on a,b --method rank --scores 1.5,0.2",
    "t.csv --column y --on a,b --method mel --instruments z1,z2",
    "t.csv --column s --ar 2 --search roots --noncausal 0 --m 80 --resamples 20 --seed 1",
    "t.csv --column s --ar auto --method lttadr --trim 2 --trim-residuals 3 --lags 1",
]:
    CALLS[f"fit {flags}"] = partial(command, flags)


# What 0.2 added.

frame = X.assign(y=y, group=np.tile(["e", "n", "w", "w"], 125))


def from_formula(formula, **options):
    fit = sf.fit_regression(formula, frame, **options)
    test = fit.t_test("a = 1")
    return {
        "params": fit.params,
        "bse": fit.bse,
        "predict": np.asarray(fit.predict(frame[:2])),
        "t_test": [test.effect, test.sd, test.pvalue, test.conf_int()],
        "to_dict": {key: True for key in fit.to_dict()},
    }


def law_methods():
    law = sf.Stable(1.5, 0.5, scale=2, loc=1)
    found = [law.expect(abs), law.to("S1").loc, law.mean(), law.expected_shortfall(0.01)]
    scipy_like = [
        sf.levy_stable.fit(x, f1=0.5),
        sf.levy_stable(1.5, 0.5, loc=2).cdf(0),
        law.to_scipy().cdf(0),
    ]
    return [*found, *scipy_like, sf.Stable([1.2, 1.6]).sf(5), sf.Stable(1.7, scale=[1, 9]).rvs((2, 2), 1)]


def risk():
    hill, test = sf.tail_index(x, tail="lower"), sf.backtest(x, -9, p=0.01)
    laws = sf.compare_laws(x, levels=[0.01], resamples=19)
    windows = sf.fit_rolling(x, window=300, step=100)[["alpha", "alpha_se", "scale"]]
    return [hill.estimate, hill.conf_int(), test.expected, laws["aic"], windows.to_numpy()]


def tests():
    fit, ranks = sf.fit_regression(y, X), sf.fit_regression(y, X, method="rank", scores="wilcoxon")
    return [
        fit.likelihood_ratio_test({"a": 1, "noise.beta": 0}),
        fit.wald_test("a = 1, const = 0"),
        np.asarray(fit.predict_interval(X[:2])),
        ranks.drop_test(["a", "b"]),
    ]


def forecasts(series, order):
    fit = sf.fit_ar(series, order)
    return [fit.forecast(1, alpha=0.1).to_numpy().round(1), fit.simulate(2, 3, random_state=1).shape]


CALLS |= {"law methods": law_methods, "risk": risk, "tests": tests, "forecast": partial(forecasts, causal, 2)}
for name, options in {"S1": {"parameterization": "S1"}, "koutrouvelis": {"method": "koutrouvelis"}}.items():
    CALLS[f"law {name}"] = partial(fitted, "fit_law", x, **options)
for family in ("student", "nig", "normal"):
    CALLS[f"law {family}"] = partial(fitted, "fit_law", x, family=family)
for name, options in {
    "HC": {"cov_type": "HC"},
    "HAC": {"method": "ls", "cov_type": "HAC"},
    "quantile": {"method": "lad", "quantile": 0.8},
    "scale_on": {"scale_on": "b"},
    "fixed": {"fixed": {"noise.beta": 0}},
}.items():
    CALLS[f"formula {name}"] = partial(from_formula, "y ~ a + I(b**2) + group", **options)
for flags in [
    "t.csv --formula y~a+b --method ls --cov-type HAC",
    "t.csv --column y --on a --method lad --quantile 0.3",
    "t.csv --column y --family student --risk 0.01,0.05",
]:
    CALLS[f"fit {flags}"] = partial(command, flags)


def result(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sf.FitWarning)
        return plain(CALLS[name]())


if __name__ == "__main__":
    recorded = json.loads(RECORDED.read_text()) | {name: result(name) for name in sys.argv[1:]}
    lines = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in recorded.items()]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
