"""A batch of fits is the single fits, bit for bit."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import signal, stats

import stablefit as sf
from stablefit.estimators.catalogue import METHODS, find_method
from stablefit.estimators.regression.rank_statistic import RankProblem, rank_statistic
from stablefit.pipeline.config.sources import Chunk, Estimator, Sampler
from stablefit.pipeline.steps.estimate import Estimation

CASES = [
    ("rank", {"scores": "wilcoxon"}),
    ("rank", {"scores": "laplace", "intercept": False}),
    ("rank", {}),
    ("hodges_lehmann", {"scores": "cauchy"}),
    ("rank_simplex", {}),
    ("rank_simplex", {"from_lad": True}),
]
CRITERIA = ["lad", "slad", "ltts", "lttad", "lttadr"]
STACKED = [(name, {}) for name in CRITERIA] + [("simplex", {"criterion": name}) for name in CRITERIA]


def samples(rng, count, n, k):
    X = rng.uniform(-1, 1, (count, n, k))
    y = X.sum(axis=2) + sf.Stable(1.2, 0.5).rvs((count, n), rng)
    y[1], X[1] = y[1].round(), (2 * X[1]).round()  # ties
    return y, X


def test_each_method_with_its_own_batch_is_tried():
    own = {(method.model, method.name) for method in METHODS if method().shares_work}
    tried = {"regression": CASES, "autoregression": STACKED}
    assert own == {(model, name) for model, cases in tried.items() for name, _ in cases}


def assert_batch_equals_singles(method, models):
    for batched, model in zip(method.estimate_batch(models), models, strict=True):
        single = method.estimate(model)
        assert_array_equal(batched.params, single.params)
        assert_array_equal(batched.cov, single.cov)
        assert (batched.converged, batched.flags) == (single.converged, single.flags)
        assert batched.statistics() == single.statistics()


@pytest.mark.parametrize(("name", "options"), CASES)
@pytest.mark.parametrize(("n", "k"), [(41, 1), (100, 9), (2100, 2)])
def test_a_batch_equals_its_single_fits(name, options, n, k, rng):
    method = find_method("regression", name).with_options(options, in_config=True)
    assert_batch_equals_singles(method, list(map(method.model_of, *samples(rng, 4, n, k))))


@pytest.mark.parametrize(("name", "own"), STACKED)
@pytest.mark.parametrize(
    ("n", "options"),
    [
        (40, {"order": 1}),
        (583, {"order": 2}),  # trimming leaves some series enough rows for a pilot fit, and some not
        (900, {"order": 3, "lags": [1, 3], "intercept": False}),
        (2100, {"order": 2}),
        (200, {"order": "auto"}),
    ],
)
def test_a_stack_of_series_equals_its_single_fits(name, own, n, options, rng):
    method = find_method("autoregression", name).with_options(options | own, in_config=True)
    x = signal.lfilter([1], [1, -0.8, 0.3], sf.Stable(1.1, 0.5).rvs((12, n), rng))
    x[1] = x[1].round()  # ties
    assert_batch_equals_singles(method, list(map(method.model_of, x)))


def test_a_failure_in_a_batch_costs_only_its_replication(rng, tmp_path):
    y, X = samples(rng, 5, 60, 2)
    y[3] = X[3].sum(axis=1)
    module, options = "stablefit.estimators.regression.rank", {"scores": "wilcoxon"}
    estimator = Estimator(name="r", model="regression", method="rank", module=module, options=options)
    job = Estimation(estimator, Chunk(Sampler("s", 1, "regression"), ()))
    table = job.fit({}, {"replication": np.arange(5), "y": y, "X": X.reshape(5, -1)}, tmp_path)
    assert ["exactly" in failure for failure in table["failure"]] == [False, False, False, True, False]
    for row in (0, 2, 4):
        assert table["x1"][row] == sf.fit_regression(y[row], X[row], method="rank", **options).params["x1"]


@pytest.mark.parametrize("n", [5, 63, 64, 65, 256, 257])
@pytest.mark.parametrize(("centre", "scale"), [(0, 1), (1, 1e-12), (0, 1e200), (0, 1e-200)])
def test_ranks_are_exact_even_where_single_precision_ties_them(n, centre, scale, rng):
    residuals, rows = centre + scale * rng.normal(size=n), rng.normal(size=(2, n))
    problem = RankProblem.of(residuals, rows, rows, np.arange(n + 1.0).cumsum())
    assert rank_statistic(np.zeros(2), problem) == pytest.approx(rows @ stats.rankdata(residuals))
