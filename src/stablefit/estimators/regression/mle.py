"""Maximum likelihood for a regression with stable noise (Kawamo and Masuda 2025, Remark 3.4)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stablefit.errors import Keyword, Message, marked
from stablefit.estimators.estimate import Estimate
from stablefit.estimators.flags import Flag
from stablefit.estimators.forms import InEitherForm, near_one
from stablefit.estimators.method import LOCATION, Theory
from stablefit.estimators.options import NamedValues, Numbers, OptionError, Switch, option
from stablefit.estimators.regression.method import RegressionMethod
from stablefit.estimators.regression.mle_scale import maximise_with_scale
from stablefit.estimators.regression.mle_search import maximise_holding
from stablefit.estimators.regression.options import NamedColumns, Variables
from stablefit.estimators.small_samples import expected_estimates, with_noise_bias
from stablefit.laws.stable.law import Stable
from stablefit.models.regression import Regression, ScaleRegression
from stablefit.util.arrays import Array

_NEAR = 4.0  # in log-likelihood


def log_likelihood(
    y: Array, X: Array, const: float, mu: Array, alpha: float, beta: float, sigma: Array | float
) -> float:
    """The sum of log f((y_j - const - x_j'mu) / sigma; alpha, beta) - log(sigma), with f the S0 density."""
    return float(np.sum(Stable(alpha, beta).logpdf((y - const - X @ mu) / sigma) - np.log(sigma)))


@dataclass(frozen=True, kw_only=True)
class MaximumLikelihood(InEitherForm[Regression], RegressionMethod):
    """The parameters that maximise `log_likelihood`.

    It assumes independent noise from one stable law, and is then the most precise of the methods.

    With k coefficients the likelihood is unbounded for alpha below k / (n - k), because the fit can pass
    through k rows while the scale shrinks to zero. So in a small sample we take the highest local maximum
    with alpha well above that bound. With fewer than 50 rows for each coefficient, we widen the coefficients'
    standard errors. Many coefficients also bias the noise's parameters, and then we centre those intervals on
    corrected values.

    With `scale_on`, row j has its own sigma_j = scale exp(z_j'g), where z_j is row j of `scale_on`. The
    coefficients g are estimated too.

    The search starts from `cqmle` or from LAD. With `one_step` the estimate is theta - l''(theta)^-1
    l'(theta), where l is `log_likelihood` and theta holds the starting values. Unlike the paper we step in
    the logarithm of the scale, and with safeguards: the Hessian is damped where it is not definite, a
    parameter stops at its limit, and a step that lowers the likelihood is shortened.
    """

    name = "mle"
    title = "maximum likelihood"
    reference = "Kawamo and Masuda (2025)"
    theory = Theory(standard_errors="the observed information", centre=LOCATION)
    milliseconds = 5

    one_step: bool = option(False, Switch(), "take a single Newton step from the starting values")
    start: Sequence[float] | None = option(None, Numbers(), "starting values, in the order of the parameters")
    fixed: Mapping[str, float] | None = option(None, NamedValues(), "parameters to hold at given values")
    scale_on: Variables | None = option(
        None, NamedColumns(), "regressors for the logarithm of the noise's scale"
    )

    def notes(self) -> list[str]:
        if self.scale_on is None:
            return super().notes()
        return [
            *super().notes(),
            marked(
                "A row's scale is noise.scale times exp(z'g), for z in `scale_on` and g in noise.log_scale."
            ),
        ]

    def model_of(self, *data: Array, columns: tuple[str, ...] = ()) -> Regression:
        model = super().model_of(*data, columns=columns)
        if self.scale_on is None:
            return model

        return ScaleRegression(model, self.scale_on.values, self.scale_on.names)

    def check(self, model: Regression) -> None:
        if self.one_step and self.scale_on is not None:
            why = marked("`one_step` does not go with `scale_on`, for which the paper has no starting values")
            raise OptionError(why)
        super().check(model)
        model.check_values(self.fixed or {})

    def has_likelihood_ratio(self, estimate: Estimate) -> bool:
        return not self.one_step and Flag.NO_MAXIMUM not in estimate.flags

    def refit(self, model: Regression, estimate: Estimate, values: Mapping[str, float]) -> Estimate:
        """From the estimate; and from our own starts too, if the likelihood may have several peaks."""
        held = replace(self, fixed={**(self.fixed or {}), **values})
        near = replace(held, start=estimate.params.tolist()).estimate(model)
        if near.converged and estimate.llf - near.llf < _NEAR:
            return near
        return max(near, replace(held, start=None).estimate(model), key=lambda each: each.llf)

    def likelihood_ratio(self, model: Regression, estimate: Estimate, values: Mapping[str, float]) -> float:
        return super().likelihood_ratio(model, estimate, expected_estimates(estimate, values))

    def estimate(self, model: Regression) -> Estimate:
        if self.start is not None and len(self.start) != len(model.names):
            raise ValueError(
                Message(Keyword("start"), f" needs one finite number for each of {', '.join(model.names)}")
            )
        if isinstance(model, ScaleRegression):
            found: Estimate = maximise_with_scale(model, self.fixed or {}, self.start)
        else:
            found = maximise_holding(model, self.fixed or {}, self.start, self.one_step)
        found = with_noise_bias(found, found.free_coefficients(model), model.y.size)
        return found.flagged(near_one(found)) if self.parameterization == "S1" else found
