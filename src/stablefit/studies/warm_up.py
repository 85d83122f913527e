"""Compile the numerical kernels once, so that the jobs find them in the cache."""

import numpy as np

from stablefit.estimators.regression import mle
from stablefit.laws.stable.law import Stable


def warm_up() -> None:
    rng = np.random.default_rng(0)
    mle.estimate(Stable(1.5).rvs(50, rng), rng.normal(size=(50, 1)))


if __name__ == "__main__":
    warm_up()
