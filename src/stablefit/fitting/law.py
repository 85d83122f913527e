"""`fit_law`."""

from collections.abc import Mapping
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from stablefit.estimators.catalogue import find_method
from stablefit.estimators.empirical.fit import EmpiricalEstimate
from stablefit.fitting.common import warned
from stablefit.fitting.data import sample_data
from stablefit.fitting.results.fit import Fit
from stablefit.fitting.results.regression import EmpiricalFit
from stablefit.laws.levy import Family

_RESULTS: dict[type, type[Fit]] = {EmpiricalEstimate: EmpiricalFit}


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
        The form in which "mle" and "quantile" report a stable law's location, and read a fixed one. SciPy's
        default is "S1", whose location is unstable near alpha = 1; the fit warns there.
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
            raise ValueError(
                f"method {chosen.name!r} fits the stable family only; use method='mle' or method='mel'"
            )
        options["family"] = family
    if parameterization != "S0":
        if "parameterization" not in chosen.options():
            raise ValueError(f"method {chosen.name!r} reports the S0 form only; its law has .to('S1')")
        options["parameterization"] = parameterization
    given = sample_data(chosen, options | {"fixed": fixed}, x, missing)
    estimator = chosen.with_options(given.options)
    model = estimator.model_of(given.y)
    estimator.check(model)
    estimate = estimator.estimate(model)
    result = _RESULTS.get(type(estimate), Fit)
    return warned(result(estimator, model, estimate, given.labels, given.source))
