"""Evidence on Wu and Cui (2018). wu2018.yaml says how each function is used."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from quantiles import simulated_quantile
from scipy.optimize import linprog, minimize

from stablefit import Stable, fit_ar, fit_law
from stablefit.solvers.lad import solve_lad  # the bare solver, as a whole fit would take far longer

LAW = ["resid.alpha", "resid.beta", "resid.scale", "resid.loc"]


def _lags(x: np.ndarray, order: int) -> np.ndarray:
    """The lagged values of each x_t from t = order + 1 on, along a new last axis."""
    return np.stack([x[..., order - lag : -lag] for lag in range(1, order + 1)], axis=-1)


def _below_kth_largest(values: np.ndarray, k: int) -> np.ndarray:
    return np.abs(values) < np.partition(np.abs(values), -k, axis=-1)[..., -k, None]


def _untrimmed(x: np.ndarray, order: int) -> np.ndarray:
    """I_t of equation 2.2."""
    n = x.shape[-1]
    return _lags(_below_kth_largest(x, max(1, round(0.2 * n / math.log(n) ** 2))), order).all(axis=-1)


def slad_by_order_statistic(x: np.ndarray, order: int) -> dict[str, float]:
    """SLAD whose threshold C is the order statistic just above the 95% point: the 96th of 100."""
    threshold, lags = np.sort(np.abs(x))[x.size * 95 // 100], _lags(x, order)
    large = np.sum(np.abs(lags) * (np.abs(lags) >= threshold), axis=1)
    weights = (threshold / np.maximum(large, threshold)) ** 3
    params = solve_lad(np.array([np.ones(len(lags)), *lags.T]), x[order:], weights=weights).coefficients
    return dict(zip(["const", *(f"phi{lag + 1}" for lag in range(order))], params, strict=True))


def limit_sds(run: Any) -> Iterator[dict]:
    """The intercept's asymptotic SD under LAD and its trimmed forms, 1 / (2 f(0) sqrt(n))."""
    for ours in run.values("heavy", {"estimator": "lad", "parameter": "const", "statistic": "sd"}):
        n, density = ours.cell["n"], ours.cell["noise.alpha"] / ours.cell["noise.scale"] / 2
        row = {"n": n, "estimator": "limit", "parameter": "const", "statistic": "sd"}
        yield row | {"value": 1 / (2 * density * math.sqrt(n))}


def missed_minima(run: Any) -> Iterator[dict]:
    """How often Nelder-Mead finds a lower LTTS criterion than our concentration steps do."""
    fits = {(each.cell["n"], each.estimator): each for each in run.estimates("heavy")}
    lower: dict[int, list[bool]] = {}
    for group in run.samples("heavy"):
        x, n = group["x"], group["x"].shape[1]
        lags, kept, criteria = _lags(x, 2), _untrimmed(x, 2), []
        for each in (fits[n, "ltts"], fits[n, "ltts_simplex"]):
            if not each.succeeded:
                return
            places = np.searchsorted(each.numbers, group["replication"]).clip(max=each.succeeded - 1)
            const, *phi = (each.columns[name][places] for name in ("const", "phi1", "phi2"))
            z = x[:, 2:] - const[:, None] - np.vecdot(lags, np.column_stack(phi)[:, None])
            small = _below_kth_largest(z, max(1, round(0.05 * n / math.log(n))))
            fitted = each.numbers[places] == group["replication"]
            criteria.append(np.where(fitted, np.sum(z**2 * (kept & small), axis=1), math.inf))
        lower.setdefault(n, []).extend(criteria[1] < criteria[0] * (1 - 1e-6))
    for n, found in lower.items():
        share, count = np.mean(found), len(found)
        se = math.sqrt(share * (1 - share) / count)
        yield {"n": n, "statistic": "missed_minimum", "value": share, "se": se, "replications": count}


def sizes(run: Any) -> Iterator[dict]:
    """The Wald test's size as a multiple of its nominal level."""
    for level in (0.01, 0.05, 0.1):
        for size in run.values(
            "wald", {"truth.phi2": 0, "parameter": "phi2", "statistic": f"rejection_{level}"}
        ):
            row = {
                "n": size.cell["n"],
                "level": level,
                "estimator": size.estimator,
                "statistic": "size_ratio",
            }
            yield row | {
                "value": size.value / level,
                "se": size.se / level,
                "replications": size.replications,
            }


def _lttad_by_linear_programming(x: np.ndarray, order: int) -> np.ndarray:
    """The coefficients are the multipliers of the dual program."""
    kept = _untrimmed(x, order)
    y, lags = x[order:][kept] / x.std(), _lags(x, order)[kept] / x.std()
    return -linprog(-y, A_eq=lags.T, b_eq=np.zeros(order), bounds=(-1, 1)).eqlin.marginals


def _law_by_scipy(z: np.ndarray) -> np.ndarray:
    def loss(p: np.ndarray) -> float:
        return -Stable(p[0], p[1], scale=p[2], loc=p[3]).logpdf(z / z.std()).mean()

    bounds = [(1.1, 1.9), (-0.9, 0.9), (0.05, None), (None, None)]
    best = minimize(loss, [1.5, 0, 0.5, 0], method="SLSQP", jac="3-point", bounds=bounds, tol=1e-11)
    return best.x * [1, 1, z.std(), z.std()]


def rounding(run: Any, decimals: int) -> Iterator[dict]:
    """The mean and the AR(4) fit: by Nelder-Mead on rounded returns, and by second solvers on exact ones."""
    x = run.data("hangseng").iloc[:, 0].to_numpy()
    rounded, closes = x.round(decimals), run.data("hangseng", transform="none").iloc[:, 0]
    mean = {"fit": "returns", "parameter": "data", "statistic": "mean"}
    yield mean | {"estimator": "rounded", "value": rounded.mean()}
    yield mean | {"estimator": "second_solver", "value": math.log(closes.iloc[-1] / closes.iloc[0]) / x.size}

    searched = fit_ar(
        rounded, 4, method=run.method("autoregression", "simplex"), intercept=False
    ).params.to_numpy()
    exact, lags = _lttad_by_linear_programming(x, 4), _lags(x, 4)
    ways = {
        "rounded": (searched, fit_law(rounded[4:] - _lags(rounded, 4) @ searched).params),
        "second_solver": (exact, _law_by_scipy(x[4:] - lags @ exact)),
    }
    for way, (phi, law) in ways.items():
        objective = np.abs(x[4:] - lags @ phi) @ _untrimmed(x, 4)
        names = ["phi1", "phi2", "phi3", "phi4", *LAW, "objective"]
        for name, number in zip(names, [*phi, *law, objective], strict=True):
            yield {"fit": "ar4", "estimator": way, "parameter": name, "value": number}


def pacf_constant(run: Any, alpha: float, draws: int) -> Iterator[dict]:
    """The 95% point of Davis and Resnick's limit |U / V| by simulation. Both laws have the tail x^-index."""

    def scale(index: float) -> float:
        return (math.pi / 2 / math.gamma(index) / math.sin(math.pi * index / 2)) ** (1 / index)

    u = Stable(alpha, scale=scale(alpha)).rvs(draws, run.rng)
    v = Stable(alpha / 2, 1, scale=scale(alpha / 2), parameterization="S1").rvs(draws, run.rng)
    row = {"estimator": "simulated", "parameter": "pacf_bound_stable_constant"}
    yield row | simulated_quantile(np.abs(u / v), 0.95)


def residual_correlations(run: Any, lags: int) -> Iterator[dict]:
    """The size of each autocorrelation of the four final fits' residuals, and the paper's bound for it."""
    x = run.data("hangseng").iloc[:, 0].to_numpy()
    for bound in run.values("hangseng", {"fit": ["ar3", "ar3_subset"], "parameter": "pacf_bound_stable"}):
        fit = {"fit": bound.cell["fit"], "estimator": bound.estimator}
        phi = {v.parameter: v.value for v in run.values("hangseng", fit | {"statistic": "estimate"})}
        z = x[3:] - _lags(x, 3) @ [phi.get(f"phi{lag}", 0) for lag in (1, 2, 3)]
        z -= z.mean()
        for lag in range(1, lags + 1):
            correlation = z[lag:] @ z[:-lag] / (z @ z)
            yield fit | {"lag": lag, "statistic": "autocorrelation", "value": correlation}
            yield fit | {"lag": lag, "statistic": "over_bound", "value": abs(correlation) / bound.value}
