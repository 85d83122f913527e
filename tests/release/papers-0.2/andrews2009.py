"""Evidence on Andrews, Calder and Davis (2009). andrews2009.yaml says how each function is used.

A point of the AR(2) model lists theta1, theta2, alpha, beta, sigma and mu, as the paper prints it. The
`printed` points come from the config. They serve evidence only, and none of our own values.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from information import asymptotic_sds
from quantiles import simulated_quantile
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize
from scipy.signal import lfilter

from stablefit import Stable

NOISE = ["noise.alpha", "noise.beta", "noise.scale", "const"]
NAMES = ["theta1", "theta2", *NOISE]
ESTIMATORS = {"ar2_mixed": "mle", "ar2_causal": "mle_causal"}


def cut_information(run: Any, cuts: list[int]) -> Iterator[dict]:
    """Table 1's asymptotic SDs, from the whole Fisher integral and from that integral cut at each |x|."""
    for alpha, beta in product((0.8, 1.5), (0, 0.5)):
        ways = {"whole": asymptotic_sds(alpha, beta, 500)}
        ways |= {f"cut_{cut}": asymptotic_sds(alpha, beta, 500, cut) for cut in cuts}
        for way, sds in ways.items():
            row = {"noise.alpha": alpha, "noise.beta": beta, "estimator": way, "statistic": "asymptotic_sd"}
            yield from (row | {"parameter": name, "value": sd} for name, sd in zip(NOISE, sds, strict=True))


def _phi(theta: np.ndarray, mixed: bool) -> np.ndarray:
    """phi(B) is (1 - theta1 B)(1 - theta2 B) if the model is mixed, and 1 - theta1 B - theta2 B^2 if not."""
    return np.array([theta[0] + theta[1], -theta[0] * theta[1]]) if mixed else np.array(theta[:2])


def _noise(x: np.ndarray, theta: np.ndarray, mixed: bool) -> np.ndarray:
    phi = _phi(theta, mixed)
    return x[2:] - phi[0] * x[1:-1] - phi[1] * x[:-2]


def _law(point: np.ndarray) -> Stable:
    return Stable(point[2], point[3], scale=point[4], loc=point[5])


def log_likelihood(x: np.ndarray, point: np.ndarray, mixed: bool) -> float:
    """Equation 2.12."""
    jacobian = (x.size - 2) * math.log(abs(point[1])) if mixed else 0.0
    return _law(point).logpdf(_noise(x, point, mixed)).sum() + jacobian


def _maximise(x: np.ndarray, start: np.ndarray, mixed: bool, hold_mu: bool) -> np.ndarray:
    """By SciPy's SLSQP. A free mu is searched for as its distance from the noise's mean, off the ridge."""

    def point(free: np.ndarray) -> np.ndarray:
        if hold_mu:
            return np.append(free, start[5])
        return np.append(free[:5], free[5] + _noise(x, free, mixed).mean())

    first = start[:5] if hold_mu else np.append(start[:5], start[5] - _noise(x, start, mixed).mean())
    bounds = [(None, None), (None, None), (1.1, 1.99), (-0.99, 0.99), (0.01, None), (None, None)]
    best = minimize(
        lambda free: -log_likelihood(x, point(free), mixed) / x.size,
        first,
        method="SLSQP",
        jac="3-point",
        bounds=bounds[: first.size],
        options={"ftol": 1e-13, "maxiter": 300},
    )
    return point(best.x)


def _series(run: Any) -> np.ndarray:
    return run.data("walmart").iloc[:, 0].to_numpy()


def _point(run: Any, source: str, fit: str, estimator: str) -> np.ndarray:
    found = run.values(source, {"fit": fit, "estimator": estimator, "statistic": "estimate"})
    by_name = {value.parameter: value.value for value in found}
    return np.array([by_name[name] for name in NAMES])


def _intervals(point: np.ndarray, sds: np.ndarray) -> Iterator[dict]:
    for name, centre, sd in zip(NOISE, point[2:], sds * [1, 1, point[4], point[4]], strict=True):
        yield {"parameter": name, "statistic": "normal_lower", "value": centre - 1.96 * sd}
        yield {"parameter": name, "statistic": "normal_upper", "value": centre + 1.96 * sd}


def ridge(run: Any, printed: dict[str, list[float]], cut: float) -> Iterator[dict]:
    """The printed Wal-Mart fits, the maximum with mu held at its printed value, and the free maximum."""
    x = _series(run)
    for fit, given in printed.items():
        start, mixed = np.array(given), fit == "ar2_mixed"
        points = {
            "printed_point": start,
            "mu_held": _maximise(x, start, mixed, hold_mu=True),
            "second_solver": _maximise(x, start, mixed, hold_mu=False),
        }
        for way, point in points.items():
            row, numbers = {"fit": fit, "estimator": way}, [*point, *_phi(point, mixed)]
            for name, number in zip([*NAMES, "phi1", "phi2"], numbers, strict=True):
                yield row | {"parameter": name, "value": number}
            gain = log_likelihood(x, point, mixed) - log_likelihood(x, start, mixed)
            yield row | {"parameter": "llf_gain", "value": gain}
        if mixed:
            best = points["second_solver"]
            exact = _intervals(best, asymptotic_sds(best[2], best[3], x.size - 2))
            yield from ({"fit": fit, "estimator": "second_solver"} | end for end in exact)
            # As from a table: the cut SDs at the four nearest entries, interpolated.
            a, b = (start[2] - 1.8) / 0.1, (start[3] - 0.5) / 0.4
            corners = product([(1.8, 1 - a), (1.9, a)], [(0.5, 1 - b), (0.9, b)])
            tabled = sum(
                u * v * asymptotic_sds(alpha, beta, x.size, cut) for (alpha, u), (beta, v) in corners
            )
            yield from ({"fit": fit, "estimator": "printed_point"} | end for end in _intervals(start, tabled))


def _bootstrap_ends(
    x: np.ndarray, point: np.ndarray, m: int, resamples: int, solver: str, rng: np.random.Generator
) -> np.ndarray:
    """Theorem 3.4: theta is refitted to series of length m, with the noise's law held. Returns draws of phi.

    The series get a burn-in at both ends. Without one they would start from 0, far below the series' level.
    """
    knots = np.sinh(np.linspace(-9, 9, 1801))
    log_density = CubicSpline(point[5] + point[4] * knots, _law(point).logpdf(point[5] + point[4] * knots))
    residuals, phi, burn_in = _noise(x, point, True), _phi(point, True), 100
    level = x.mean()

    def theta(free: np.ndarray) -> np.ndarray:
        """From theta2 and the noise's mean, which the held mu pins down."""
        return np.array([1 - free[1] / level / (1 - free[0]), free[0]])

    def loss(free: np.ndarray, series: np.ndarray) -> float:
        return -log_density(_noise(series, theta(free), True)).mean() - math.log(abs(free[0]))

    draws, first = [], [point[1], level * (1 - phi.sum())]
    for _ in range(resamples):
        shocks = rng.choice(residuals, m + 2 * burn_in)
        forwards = lfilter([1], [1, -point[0]], shocks)
        series = lfilter([0, -1 / point[1]], [1, -1 / point[1]], forwards[::-1])[::-1][burn_in:-burn_in]
        draws.append(_phi(theta(minimize(loss, first, (series,), solver, tol=1e-4).x), True))
    return phi - (m / x.size) ** (1 / point[2]) * (np.array(draws) - phi)


def bootstrap(run: Any, m: int, resamples: int) -> Iterator[dict]:
    """The paper's bootstrap intervals for phi: at our maximum, again by a second solver, and at its point."""
    x = _series(run)
    ways = {
        "mle": (_point(run, "walmart", "ar2_mixed", "mle"), "BFGS"),
        "second_solver": (_point(run, "ridge", "ar2_mixed", "second_solver"), "Nelder-Mead"),
        "printed_point": (_point(run, "ridge", "ar2_mixed", "printed_point"), "BFGS"),
    }
    for way, (point, solver) in ways.items():
        draws = _bootstrap_ends(x, point, m, resamples, solver, run.rng)
        for lag, (statistic, level) in product((1, 2), (("ci_lower", 0.025), ("ci_upper", 0.975))):
            row = {"fit": "ar2_mixed", "estimator": way, "parameter": f"phi{lag}", "statistic": statistic}
            yield row | simulated_quantile(draws[:, lag - 1], level)


def _lag_one(z: np.ndarray, power: int) -> np.ndarray:
    sizes = np.abs(z - z.mean(axis=-1, keepdims=True)) ** power
    sizes -= sizes.mean(axis=-1, keepdims=True)
    return np.vecdot(sizes[..., 1:], sizes[..., :-1]) / np.vecdot(sizes, sizes)


def dependence(run: Any, simulations: int) -> Iterator[dict]:
    """The lag-1 autocorrelation of the residuals' sizes and squares, and its bound under independence."""
    x = _series(run)
    for fit, estimator in ESTIMATORS.items():
        points = {
            "maximum": _point(run, "walmart", fit, estimator),
            "printed_point": _point(run, "ridge", fit, "printed_point"),
        }
        for way, point in points.items():
            residuals = _noise(x, point, fit == "ar2_mixed")
            independent = _law(point).rvs((simulations, residuals.size), run.rng)
            for name, power in (("absolute", 1), ("squared", 2)):
                row = {"fit": fit, "estimator": way, "parameter": name}
                yield row | {"statistic": "autocorrelation", "value": _lag_one(residuals, power)}
                yield row | {"statistic": "bound"} | simulated_quantile(_lag_one(independent, power), 0.975)


def _exact_deviance(x: np.ndarray, partial: np.ndarray) -> float:
    """-2 log of the exact Gaussian likelihood, by Durbin and Levinson's recursion, less a constant."""
    phi, errors, variances = np.empty(0), x.copy(), np.ones(x.size)
    for k, each in enumerate(partial, 1):
        phi = np.append(phi - each * phi[::-1], each)
        errors[k:] = lfilter(np.append(1, -phi), 1, x)[k:]
        variances[k:] *= 1 - each**2
    return x.size * math.log(np.mean(errors**2 / variances)) + np.log(variances).sum()


def orders(run: Any, highest: int) -> Iterator[dict]:
    """The Gaussian AIC by order from four ways of fitting, and the log-likelihood's lead of s = 1 over 0."""
    x = _series(run)
    x, n = x - x.mean(), x.size
    burg, forward, backward = [], x, x
    for _ in range(highest):
        forward, backward = forward[1:], backward[:-1]
        burg.append(2 * forward @ backward / (forward @ forward + backward @ backward))
        forward, backward = forward - burg[-1] * backward, backward - burg[-1] * forward

    def least_squares(p: int) -> float:
        lags = np.column_stack([np.ones(n - p), *(x[p - j : n - j] for j in range(1, p + 1))])
        return n * math.log(np.linalg.lstsq(lags, x[p:])[1][0] / (n - p))

    def exact(p: int) -> float:
        best = minimize(lambda v: _exact_deviance(x - v[0], np.tanh(v[1:])), [0, *np.arctanh(burg[:p])])
        return best.fun

    every = np.arange(highest + 1)
    where = {"fit": "ar2_mixed", "parameter": "yule_walker", "order": every.tolist()}
    criteria = {
        "yule_walker": np.array([value.value for value in run.values("walmart", where)]),
        "burg": n * np.append(0, np.log1p(-np.square(burg)).cumsum()) + 2 * every,
        "ls": np.array([least_squares(p) + 2 * p for p in every]),
        "exact_likelihood": np.array([exact(p) + 2 * p for p in every]),
    }
    for way, aic in criteria.items():
        for order in every:
            yield {
                "order": order,
                "estimator": way,
                "statistic": "aic_excess",
                "value": aic[order] - aic.min(),
            }
        yield {"estimator": way, "statistic": "chosen_order", "value": aic.argmin()}
    llf = {value.parameter: value.value for value in run.values("walmart", {"fit": "ar2_mixed"})}
    yield {"statistic": "noncausal_lead", "value": llf["llf_s1"] - llf["llf_s0"]}
