"""The default search of the autoregression's MLE against the truth and the paper's search.

python benchmarks/search.py [samples a design] [of which the paper's search gets]

The first table has the paper's models. The second has very heavy tails, and roots drawn at random.
"""

import sys
from itertools import product
from time import process_time

import numpy as np

from stablefit import Stable
from stablefit.estimators.autoregression.given import Given
from stablefit.estimators.autoregression.mle import MaximumLikelihood
from stablefit.laws.autoregression import Factors, from_inverse_roots
from stablefit.models.autoregression import Autoregression

MODELS = ([0.5], [2.0], [-1.2, 1.6], [1.0, -2.5])
SLACK = 1e-3  # in log-likelihood: above the fast tier's error, far below any difference that matters
N = 500


def random_phi(order: int, rng: np.random.Generator) -> np.ndarray:
    """Each real root or complex pair has a size between 0.3 and 0.9, or the reciprocal of one."""
    inverses: list[complex] = []
    while len(inverses) < order:
        size = rng.uniform(0.3, 0.9) ** rng.choice([-1, 1])
        if order - len(inverses) > 1 and rng.random() < 0.5:
            inverses += list(size * np.exp(rng.uniform(0.3, 2.8) * np.array([1j, -1j])))
        else:
            inverses.append(size * rng.choice([-1, 1]))
    return from_inverse_roots(np.array(inverses))


def sample(phi: np.ndarray, law: Stable, rng: np.random.Generator) -> tuple[Autoregression, float]:
    """A series, and its log-likelihood at the truth."""
    model = Autoregression(Factors.of(phi).invert(law.rvs(N + 1000, rng))[500:-500], phi.size)
    return model, Given(start=[0, *phi, law.alpha, law.beta, 1]).estimate(model).llf


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def papers_models(samples: int, compared: int) -> None:
    print_row("phi", "alpha", "beta", "Below the truth", "Below the paper's search", "Above it", "ms a fit")
    print_row(*["---"] * 7)
    for seed, (phi, alpha, beta) in enumerate(product(MODELS, (0.8, 1.5), (0, 0.5))):
        rng, below, gaps, times = np.random.default_rng(seed), 0, [], []
        for number in range(samples):
            model, truth = sample(np.array(phi), Stable(alpha, beta), rng)
            started = process_time()
            llf = MaximumLikelihood(standard_errors=False).estimate(model).llf
            times.append(process_time() - started)
            below += llf < truth - SLACK
            if number < compared:
                paper = MaximumLikelihood(search="random", standard_errors=False)
                gaps.append(llf - paper.estimate(model).llf)
        worse, better = sum(gap < -SLACK for gap in gaps), sum(gap > SLACK for gap in gaps)
        milliseconds = round(1e3 * np.median(times))
        print_row(phi, alpha, beta, f"{below} of {samples}", f"{worse} of {compared}", better, milliseconds)


def heavy_tails(samples: int) -> None:
    print_row("alpha", "Order", "Below the truth", "Not converged", "ms a fit")
    print_row(*["---"] * 5)
    for seed, (alpha, order) in enumerate(product((0.4, 0.6), (1, 2, 3, 4, 6))):
        rng, below, failed, times = np.random.default_rng(seed), 0, 0, []
        for _ in range(samples):
            model, truth = sample(random_phi(order, rng), Stable(alpha, rng.choice([0, 0.5])), rng)
            started = process_time()
            estimate = MaximumLikelihood(standard_errors=False).estimate(model)
            times.append(process_time() - started)
            below += estimate.llf < truth - SLACK
            failed += not estimate.converged
        print_row(alpha, order, f"{below} of {samples}", failed, round(1e3 * np.median(times)))


def main(samples: int = 100, compared: int = 25) -> None:
    papers_models(samples, compared)
    print()
    heavy_tails(samples)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
