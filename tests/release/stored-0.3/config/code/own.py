import numpy as np

from stablefit.solvers.lad import solve_lad


def generate(rng, n, wild, truth):
    x = rng.standard_normal(n)
    return truth["x1"] * x + np.where(rng.random(n) < wild, 10, 1) * rng.standard_normal(n), x


def estimate(y, X, rng, shift=0):
    if y[0] > 3:
        raise ValueError("the first value is large")
    rows = rng.permutation(len(y))[: len(y) // 2]
    return {"x1": shift + solve_lad(X[rows].T.copy(), y[rows]).coefficients[0]}, {"x1": 0.4}


def close(estimates, truth, distance):
    return (abs(estimates - truth) < distance).mean()


def first_rows(run):
    for group in run.samples("slopes"):
        if group["replication"][0] == 0:
            yield {"rows": len(group["y"][0]), "value": group["y"][0, 0] + group["X"][0, 1]}
