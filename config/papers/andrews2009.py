"""Evidence on Andrews, Calder and Davis (2009). andrews2009.yaml says how each function is used.

A point of the AR(2) model lists theta1, theta2, alpha, beta, sigma and mu, as the paper prints it. The
`printed` points come from the config. They serve evidence only, and none of our own values.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import scipy
from information import asymptotic_sds
from quantiles import simulated_quantile, too_many_outside

import stablefit as sf

NOISE = ["noise.alpha", "noise.beta", "noise.scale", "const"]
NAMES = ["theta1", "theta2", *NOISE]
ESTIMATORS = {"ar2_mixed": "mle", "ar2_causal": "mle_causal"}
SOLVERS = {"L-BFGS-B": {"gtol": 1e-5, "ftol": 0}, "CG": {"gtol": 1e-5}}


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


def _law(point: np.ndarray) -> sf.Stable:
    return sf.Stable(point[2], point[3], scale=point[4], loc=point[5])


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
    best = scipy.optimize.minimize(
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


def _resampled_series(
    residuals: np.ndarray, point: np.ndarray, shape: tuple[int, int], rng: np.random.Generator
) -> np.ndarray:
    """A series in each row. Both ends get a burn-in, or they would start from 0, far below the level."""
    burn_in = 100
    x = rng.choice(residuals, (shape[0], shape[1] + 2 * burn_in))
    for t in range(1, x.shape[1]):  # the causal factor
        x[:, t] += point[0] * x[:, t - 1]
    series = np.zeros_like(x)
    for t in reversed(range(x.shape[1] - 1)):  # the noncausal one
        series[:, t] = (series[:, t + 1] - x[:, t + 1]) / point[1]
    return series[:, burn_in:-burn_in]


def _bootstrap_ends(x: np.ndarray, point: np.ndarray, series: np.ndarray, solver: str) -> np.ndarray:
    """Theorem 3.4: theta is refitted to each series, with the noise's law held. Returns draws of phi.

    With d the series less its level, the noise is c + (1 - theta1 B)(1 - theta2 B) d, where c is the level
    times (1 - theta1)(1 - theta2). The held mu pins c down, so the search runs over theta2 and c. The series'
    log-likelihoods have no parameter in common, so one search maximises their sum.
    """
    knots = point[5] + point[4] * np.sinh(np.linspace(-9, 9, 1801))
    log_density = scipy.interpolate.CubicSpline(knots, _law(point).logpdf(knots))
    phi, level, (count, m) = _phi(point, True), x.mean(), series.shape
    now, before, earlier = (series[:, 2 - lag : m - lag] - level for lag in range(3))

    def thetas(free: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        theta2, c = free.reshape(2, count, 1)
        return 1 - c / level / (1 - theta2), theta2, c

    def loss(free: np.ndarray) -> tuple[float, np.ndarray]:
        theta1, theta2, c = thetas(free)
        z = c + now - (theta1 + theta2) * before + theta1 * theta2 * earlier
        score, by_theta1 = log_density(z, 1), (theta2 * earlier - before) / (1 - theta2)
        by_theta2 = score * (theta1 * earlier - before - (1 - theta1) * by_theta1) + 1 / theta2
        by_c = score * (1 - by_theta1 / level)
        total = log_density(z).mean(axis=1).sum() + np.log(np.abs(theta2)).sum()
        return -total, -np.append(by_theta2.mean(axis=1), by_c.mean(axis=1))

    first = np.repeat([point[1], level * (1 - phi.sum())], count)
    best = scipy.optimize.minimize(loss, first, method=solver, jac=True, options=SOLVERS[solver])
    if np.abs(best.jac).max() > 1e-3:
        raise RuntimeError(f"{solver} stopped short of the maximum: {best.message}")
    draws = _phi(np.array(thetas(best.x))[..., 0], True).T
    return phi - (m / x.size) ** (1 / point[2]) * (draws - phi)


def bootstrap(run: Any, m: int, replications: int) -> Iterator[dict]:
    """The paper's bootstrap intervals for phi: at our maximum, again by a second solver, and at its point."""
    x = _series(run)
    ways = {
        "mle": (_point(run, "walmart", "ar2_mixed", "mle"), "L-BFGS-B"),
        "second_solver": (_point(run, "ridge", "ar2_mixed", "second_solver"), "CG"),
        "printed_point": (_point(run, "ridge", "ar2_mixed", "printed_point"), "L-BFGS-B"),
    }
    for way, (point, solver) in ways.items():
        series = _resampled_series(_noise(x, point, True), point, (replications, m), run.rng)
        draws = _bootstrap_ends(x, point, series, solver)
        for lag, (statistic, level) in product((1, 2), (("ci_lower", 0.025), ("ci_upper", 0.975))):
            row = {"fit": "ar2_mixed", "estimator": way, "parameter": f"phi{lag}", "statistic": statistic}
            yield row | simulated_quantile(draws[:, lag - 1], level)


def _correlations(z: np.ndarray, power: int, lags: int) -> np.ndarray:
    """The autocorrelations of the residuals' sizes or squares, with a row for each lag from 1."""
    sizes = np.abs(z - z.mean(axis=-1, keepdims=True)) ** power
    sizes -= sizes.mean(axis=-1, keepdims=True)
    products = [np.vecdot(sizes[..., lag:], sizes[..., :-lag]) for lag in range(1, lags + 1)]
    return np.array(products) / np.vecdot(sizes, sizes)


def dependence(run: Any, lags: int, simulations: int) -> Iterator[dict]:
    """Figures 4 and 5 in numbers: the correlation at lag 1, and how many lags leave the 95% band."""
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
                found, null = _correlations(residuals, power, lags), _correlations(independent, power, 1)
                bound = simulated_quantile(null, 0.975)
                outside = np.sum((found < np.quantile(null, 0.025)) | (found > bound["value"]))
                ratio = found[0] / bound["value"]
                yield row | {"statistic": "autocorrelation", "value": found[0]}
                yield row | {"statistic": "bound"} | bound
                yield row | {"statistic": "lags_outside", "value": outside}
                yield row | {"statistic": "count_ratio", "value": outside / too_many_outside(lags)}
                error = abs(ratio) * bound["se"] / bound["value"]
                yield row | {"statistic": "lag_ratio"} | bound | {"value": ratio, "se": error}


def _exact_deviance(x: np.ndarray, partial: np.ndarray) -> float:
    """-2 log of the exact Gaussian likelihood, by Durbin and Levinson's recursion, less a constant."""
    phi, errors, variances = np.empty(0), x.copy(), np.ones(x.size)
    for k, each in enumerate(partial, 1):
        phi = np.append(phi - each * phi[::-1], each)
        errors[k:] = np.convolve(x, np.append(1, -phi), "valid")
        variances[k:] *= 1 - each**2
    return x.size * math.log(np.mean(errors**2 / variances)) + np.log(variances).sum()


def orders(run: Any, highest: int) -> Iterator[dict]:
    """The Gaussian AIC by order from four ways of fitting, and the log-likelihood's lead at s = 1."""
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
        best = scipy.optimize.minimize(
            lambda v: _exact_deviance(x - v[0], np.tanh(v[1:])), [0, *np.arctanh(burg[:p])]
        )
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
    yield {"statistic": "noncausal_lead", "value": llf["llf_s1"] - max(llf["llf_s0"], llf["llf_s2"])}
