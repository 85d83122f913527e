"""The measures of performance, against rsimsum and against their spread over many studies."""

import numpy as np
import pandas as pd
import pytest
from support import market_file

from stablefit.pipeline.steps.measures import measures_of, precision_gain


def test_rsimsums_values():
    results = pd.read_csv(market_file("classic/MIsim.csv")).pivot(index="dataset", columns="method")
    b, se = results["b"], results["se"]
    found = measures_of(b["CC"].to_numpy(), se["CC"].to_numpy(), 0.5)
    found |= precision_gain(b["MI_LOGT"].to_numpy(), b["CC"].to_numpy())
    expected = {
        "model_se": (0.1471, 0.0005),
        "model_se_error": (-2.6594, 2.2055),
        "relative_bias": (0.0335, 0.0096),
        "bias_eliminated_coverage": (0.9400, 0.0075),
        "precision_gain": (31.0463, 3.9375),
    }
    for name, pair in expected.items():
        assert found[name][:2] == pytest.approx(pair, abs=5e-5), name


def test_values_and_errors_match_many_studies_of_a_known_estimator(rng):
    """Its mean is -2.2 for a truth of -2, its SD is 1, and its standard errors are about 0.8."""
    studies = []
    for _ in range(500):
        estimates, errors = rng.normal(-2.2, 1, 400), 0.8 * np.sqrt(rng.chisquare(200, 400) / 200)
        reference = estimates + rng.normal(0, 0.5, 400)
        studies.append(measures_of(estimates, errors, -2.0) | precision_gain(estimates, reference))
    limits = {
        "model_se": 0.8,
        "model_se_error": -20,
        "relative_bias": 0.1,
        "bias_eliminated_coverage": 0.8816,  # P(|t| < 0.8 * 1.96) with 200 degrees of freedom
        "precision_gain": 25,
    }
    for name, limit in limits.items():
        values, errors = np.transpose([found[name][:2] for found in studies])
        assert values.mean() == pytest.approx(limit, abs=0.2 * values.std()), name
        assert errors.mean() == pytest.approx(values.std(), rel=0.15), name


def test_what_does_not_exist_is_left_out():
    found = measures_of(np.ones(5), np.ones(5), 0.0) | precision_gain(np.ones(5), np.arange(5.0))
    assert not {"relative_bias", "model_se_error", "precision_gain"} & set(found)
