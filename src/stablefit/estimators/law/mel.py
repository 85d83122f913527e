"""Maximum empirical likelihood for a law (Kunitomo and Owada 2005, Sections 2.1 and 3.1).

It maximises the product of n p_i over the weights p and the parameters, subject to
sum of p_i exp(i t x_i) = cf(t) at each frequency t.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from stablefit.compiled.arrays import Array
from stablefit.estimators.empirical.fit import family_start, fit_restrictions
from stablefit.estimators.empirical.restrictions import Restrictions
from stablefit.estimators.empirical.setup import choose_frequencies, find_family
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.sparsity import sorted_quantile
from stablefit.laws.levy.family import Family


def estimate(
    x: Array,
    *,
    family: str | Family = "stable",
    fixed: Mapping[str, float] | None = None,
    frequencies: Any = None,
    alpha_max: float = 2.0,
) -> Estimate:
    """`frequencies` are divided by McCulloch's scale. An `alpha_max` above 2 is for studies of the method."""
    chosen = find_family(family, alpha_max)
    offsets = np.array(
        [name == chosen.location and callable(chosen.start) for name in chosen.domain]
    ) * sorted_quantile(np.sort(x), 0.5)
    x = x - offsets.sum()
    t = choose_frequencies(frequencies, x, chosen)[0]
    restrictions = Restrictions(chosen, t, np.ones((1, x.size)), lambda _: (x, x), 0)
    places = {name: j for j, name in enumerate(chosen.domain)}
    return fit_restrictions(
        restrictions, family_start(restrictions, x), np.empty(0), places, fixed or {}, offsets
    )
