"""The laws that studies draw from: what each declares, against its own draws."""

import math

import numpy as np
import pytest

from stablefit.laws.catalogue import NOISES, noise_law
from stablefit.laws.noise import NoiseError

EXAMPLES = {
    "stable": {"alpha": 1.5, "beta": 0.5, "loc": 2, "centre": "median"},
    "pareto": {"alpha": 9, "scale": 2},
    "nig": {"alpha": 2, "beta": 1},
    "cgmy": {"C": 1, "G": 2, "M": 3, "Y": 0.5},
    "variance_gamma": {"C": 1, "G": 2, "M": 3},
    "student": {"df": 9},
    "contaminated": {"share": 0.1, "scale": 3},
    "uniform": {"low": -1, "high": 3},
    "normal": {"scale": 2},
    "lognormal": {"sigma": 0.5},
}


@pytest.mark.parametrize("name", NOISES)
def test_a_law_declares_what_its_draws_show(name, rng):
    law = noise_law({"law": name, **EXAMPLES[name], "count": 3}, others=["count"])
    x = law.rvs((50_000, 2), rng).ravel()
    mean, variance = law.moments()
    if variance < math.inf:
        assert [x.mean(), x.var()] == pytest.approx([mean, variance], rel=0.04, abs=0.02)
    if law.symmetric or name == "stable":
        assert np.mean(x < law.ppf(0.1)) == pytest.approx(0.1, abs=0.004)
        assert np.median(x) == pytest.approx(EXAMPLES[name].get("loc", 0), abs=0.03)
        assert law.location_information() * variance >= 1  # the Cramér-Rao bound, for the mean
    if law.location:
        assert law.location in law.defaults()


@pytest.mark.parametrize(
    ("spec", "key", "words"),
    [
        ({"law": "gamma"}, "law", "one of stable, "),
        ({"law": ["stable"]}, "law", "one of stable, "),
        ({"law": "stable"}, "alpha", "needs a value"),
        ({"law": "stable", "alpha": 2.5}, "alpha", r"in \(0, 2\]"),
        ({"law": "stable", "alpha": "1.5"}, "alpha", "real number"),
        ({"law": "stable", "alpha": 1, "centre": "mean"}, "centre", "'median'"),
        ({"law": "student", "df": 3, "scale": 2}, "scale", "no parameter 'scale'; it has df"),
        ({"law": "nig", "alpha": 1, "beta": 1}, "beta", "< alpha"),
        ({"law": "uniform", "low": 2}, "high", "below low"),
    ],
)
def test_a_mistake_names_its_key(spec, key, words):
    with pytest.raises(NoiseError, match=words) as caught:
        noise_law(spec)
    assert caught.value.key == key
