"""The default search of the autoregression's MLE against the truth and the paper's search.

python benchmarks/search.py [samples a design] [of which the paper's search gets]
"""

import sys
from itertools import product
from time import perf_counter

import numpy as np

from stablefit import Stable
from stablefit.estimators.autoregression.given import Given
from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.laws.autoregression import Factors
from stablefit.models.autoregression import Autoregression

MODELS = ([0.5], [2.0], [-1.2, 1.6], [1.0, -2.5])
SLACK = 1e-3  # in log-likelihood: above the fast tier's error, far below any difference that matters


def main(samples: int = 100, compared: int = 25) -> None:
    print(
        "| phi | alpha | beta | Below the truth | Below the paper's search | Above it | ms a fit |\n"
        + "|---" * 7
        + "|"
    )
    for seed, (phi, alpha, beta) in enumerate(product(MODELS, (0.8, 1.5), (0, 0.5))):
        rng, factors = np.random.default_rng(seed), Factors.of(np.array(phi))
        truth, paper, times = [], [], []
        for number in range(samples):
            x = factors.invert(Stable(alpha, beta).rvs(1500, rng))[500:-500]
            started = perf_counter()
            model = Autoregression(x, len(phi))
            llf = MaximumLikelihood(standard_errors=False).estimate(model).llf
            times.append(perf_counter() - started)
            truth.append(llf - Given(start=[0, *phi, alpha, beta, 1]).estimate(model).llf)
            if number < compared:
                paper.append(
                    llf - MaximumLikelihood(search="random", standard_errors=False).estimate(model).llf
                )
        counts = (
            sum(gap < -SLACK for gap in truth),
            sum(gap < -SLACK for gap in paper),
            sum(gap > SLACK for gap in paper),
        )
        row = [
            phi,
            alpha,
            beta,
            f"{counts[0]} of {samples}",
            f"{counts[1]} of {compared}",
            counts[2],
            f"{1e3 * np.median(times):.0f}",
        ]
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
