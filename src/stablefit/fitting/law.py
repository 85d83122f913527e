"""`fit_law`, and the result of empirical likelihood."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from stablefit.errors import Keyword, Message, marked
from stablefit.estimators.catalogue import find_method, methods_of
from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.estimators.method import Method
from stablefit.fitting.core import fit_model
from stablefit.fitting.data import Data, sample_data
from stablefit.fitting.fit import Fit, warned
from stablefit.inference.hypotheses import ChiSquaredTest, chi_squared_test
from stablefit.laws.levy import Family


class EmpiricalFit(Fit):
    """A `Fit` with Kunitomo and Owada's (2005) two tests: W1, which is `likelihood_ratio_test`, and W2."""

    estimate: EmpiricalEstimate

    def overidentification_test(self) -> ChiSquaredTest:
        """W2: test all the restrictions at once, which is a test of the family's fit."""
        if self.estimate.overidentification is None:
            raise ValueError("there are no more restrictions than parameters, so there is nothing to test")
        return chi_squared_test(*self.estimate.overidentification)


def form_option(method: type[Method[Any]], parameterization: str) -> dict[str, str]:
    """The option that asks a method for the S1 form. Every method takes "S0", if only by having no form."""
    if parameterization == "S0":
        return {}
    if "parameterization" not in method.options():
        known = methods_of(method.model, public_only=True)
        takers = ", ".join(name for name, each in known.items() if "parameterization" in each.options())
        asked = Keyword("parameterization", parameterization)
        centre = method.theory.centre
        own = f"its constant is the noise's {centre}" if centre else "it reports the S0 form only"
        raise ValueError(
            Message(f"method {method.name!r} has no ", asked, f", as {own}; these have it: {takers}")
        )
    return {"parameterization": parameterization}


def law_fit(method: type[Method[Any]], data: Data) -> Fit:
    estimator = method.with_options(data.options)
    model = estimator.model_of(data.y)
    estimate = fit_model(estimator, model)
    result = EmpiricalFit if isinstance(estimate, EmpiricalEstimate) else Fit
    return result(estimator, model, estimate, data.labels, data.source)


@overload
def fit_law(x: ArrayLike, *, method: Literal["mel"], **options: Any) -> EmpiricalFit: ...
@overload
def fit_law(x: ArrayLike, *, method: str = "mle", **options: Any) -> Fit: ...
def fit_law(
    x: ArrayLike,
    *,
    method: str = "mle",
    family: str | Family = "stable",
    fixed: Mapping[str, float] | None = None,
    parameterization: str = "S0",
    missing: str = "raise",
    **options: Any,
) -> Fit:
    """Fit a law to an independent sample.

    By default it maximises the sum of log f((x_i - loc) / scale; alpha, beta) - log(scale), where f is the
    standard stable density in Nolan's S0 form.

    Parameters
    ----------
    x : array_like
        The sample, of finite numbers.
    method : str
        The estimator, such as "mle", "quantile" or "mel". Each has its page in the manual.
    family : str or Family
        The family of laws. Beside "stable", "mle" fits "student", "nig" and "normal", and "mel" fits "nig",
        "cgmy", "variance_gamma" and a `Family` of your own.
    fixed : mapping, optional
        Parameters to hold at given values, as in ``{"beta": 0}``.
    parameterization : {"S0", "S1"}
        The form in which a stable law's location is reported, and a fixed one is read. SciPy's default is
        "S1", whose location is the mean, but is unstable near alpha = 1; the fit warns there.
    missing : {"raise", "drop"}
        Whether a missing value is refused, or left out.
    **options
        The method's own options.

    Returns
    -------
    Fit
        Its parameters are alpha, beta, scale and loc for a stable law; df, scale and loc for Student's;
        alpha, beta, delta and mu for the NIG; and scale and loc for the normal law.

    Examples
    --------
    >>> import stablefit as sf
    >>> x = sf.Stable(1.5, scale=2).rvs(5000, random_state=1)
    >>> sf.fit_law(x, fixed={"beta": 0}).params[["alpha", "scale"]].round(1).tolist()
    [1.5, 2.0]
    """
    chosen = find_method("law", method, public_only=True)
    if family != "stable":
        if "family" not in chosen.options():
            others = marked("`method='mle'` or `method='mel'`")
            raise ValueError(Message(f"method {chosen.name!r} fits the stable family only; use ", others))
        options["family"] = family
    options |= {"fixed": fixed} | form_option(chosen, parameterization)
    return warned(law_fit(chosen, sample_data(chosen, options, x, missing)))
