"""A regression's maximum likelihood with some parameters held: held coefficients move to the left side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.law import mle_search as law_search
from stablefit.estimators.regression.mle_search import maximise_likelihood
from stablefit.models.names import NOISE_NAMES
from stablefit.models.regression import Regression


def maximise_holding(
    model: Regression, fixed: Mapping[str, float], start: Sequence[float] | None, one_step: bool
) -> Estimate:
    if start is not None and len(start) != len(model.names):
        raise ValueError(f"start needs one finite number for each of {', '.join(model.names)}")
    if not fixed:
        return maximise_likelihood(model, start, one_step, {})
    noise = {name: value for name, value in fixed.items() if name in NOISE_NAMES}
    y = model.residuals(np.array([fixed.get(name, 0.0) for name in model.coefficient_names]))
    free = np.array([name not in fixed for name in model.columns], dtype=bool)
    intercept = model.intercept and "const" not in fixed
    if intercept or free.any():
        columns = tuple(name for name in model.columns if name not in fixed)
        reduced = Regression(y, model.X[:, free], intercept, columns)
        if start is not None:
            start = [start[model.names.index(name)] for name in reduced.names]
        found = maximise_likelihood(reduced, start, one_step, noise)
    else:  # what is left is a law with the location 0
        own = {name.removeprefix(model.noise_prefix): value for name, value in noise.items()}
        law = law_search.maximise_likelihood(y, own | {"loc": 0.0})
        found = replace(law, names=NOISE_NAMES, params=law.params[:3], cov=law.cov[:3, :3])
    places, cov = [model.names.index(name) for name in found.names], no_covariance(len(model.names))
    cov[np.ix_(places, places)] = found.cov
    params = np.array([(found.by_name | dict(fixed))[name] for name in model.names])
    return replace(found, names=model.names, params=params, cov=cov, fixed=tuple(fixed))
