"""The stable law as the noise of the `arch` package's models, such as GARCH."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablefit.laws.stable import fast
from stablefit.laws.stable.law import Stable
from stablefit.laws.stable.standard import shift
from stablefit.util.arrays import Array

try:
    from arch.univariate.distribution import Distribution, Normal
except ImportError as error:
    raise ImportError("stablefit.arch needs the arch package: install stablefit[arch]") from error

__all__ = ["StableDistribution"]

_SCALE = math.sqrt(0.5)
_LEAST_ALPHA = 1.01
_START = (1.8, 0.0)


class StableDistribution(Distribution):
    """Stable noise for a model of the `arch` package: y_t = mean_t + sigma_t z_t.

    z has the S1 form with alpha above 1, scale 1 / sqrt(2) and location 0. So its mean is zero, and at
    alpha = 2 it is arch's own standard normal noise. The parameters are `stable.alpha` and `stable.beta`.

    Parameters
    ----------
    seed : int, Generator or RandomState, optional
        The source of the draws in simulations.

    Notes
    -----
    Below alpha = 2 the noise has no variance. What arch calls the variance, sigma_t^2, is then only the
    square of a scale. Its forecast holds one step ahead. Further ahead arch reports its mean, which is
    infinite in truth: take quantiles of simulated paths instead.

    If alpha ends on a bound, the standard errors of alpha and beta mean nothing; if beta does, its own.

    Examples
    --------
    >>> from arch.univariate import GARCH, ConstantMean
    >>> from stablefit.arch import StableDistribution
    >>> model = ConstantMean(None, volatility=GARCH(), distribution=StableDistribution(seed=1))
    >>> y = model.simulate([0, 0.05, 0.03, 0.85, 1.8, 0], 3000)["data"]
    >>> fit = ConstantMean(y, volatility=GARCH(), distribution=StableDistribution()).fit(disp="off")
    >>> print(fit.params["stable.alpha"].round(1))
    1.8
    """

    def __init__(self, *, seed: Any = None) -> None:
        super().__init__(seed=seed)
        self._name = "Stable"
        self.num_params = 2

    def parameter_names(self) -> list[str]:
        """The names of alpha and beta, which differ from those of GARCH's own alpha and beta."""
        return ["stable.alpha", "stable.beta"]

    def bounds(self, resids: ArrayLike) -> list[tuple[float, float]]:
        """The ranges of alpha and beta."""
        return [(_LEAST_ALPHA, 2.0), (-1.0, 1.0)]

    def constraints(self) -> tuple[Array, Array]:
        """The same ranges, as A and b of A parameters >= b."""
        return np.array([[1.0, 0], [-1, 0], [0, 1], [0, -1]]), np.array([_LEAST_ALPHA, -2, -1, -1])

    def starting_values(self, std_resid: ArrayLike) -> Array:
        """A symmetric law with mildly heavy tails."""
        return np.array(_START)

    def loglikelihood(self, parameters: Any, resids: Any, sigma2: Any, individual: bool = False) -> Any:
        """The sum of log f(resids / sigma) - log(sigma), or its terms if `individual`."""
        alpha, beta = np.asarray(parameters, dtype=float).tolist()
        # arch's numerical derivatives step beyond the bounds.
        alpha, beta = min(max(alpha, _LEAST_ALPHA), 2.0), min(max(beta, -1.0), 1.0)
        scales = _SCALE * np.sqrt(np.asarray(sigma2, dtype=float))
        u = np.asarray(resids, dtype=float) / scales - shift(alpha, beta)
        if alpha < 2 and np.isfinite(u).all():
            terms = fast.log_density(u.ravel(), alpha, beta)[0].reshape(u.shape)
        else:
            terms = Stable(alpha, beta).logpdf(u)
        terms = terms - np.log(scales)
        return terms if individual else float(terms.sum())

    def law(self, parameters: Any) -> Stable:
        """The law of the noise z, with all the methods of `Stable`, such as `expected_shortfall`.

        Parameters
        ----------
        parameters : array_like
            alpha and beta: the last two of a fit's parameters.

        Returns
        -------
        Stable

        Examples
        --------
        >>> from stablefit.arch import StableDistribution
        >>> print(StableDistribution().law([2, 0]).expected_shortfall(0.025).round(4))
        -2.3378
        """
        alpha, beta = self._check_constraints(parameters)
        return Stable(alpha, beta, scale=_SCALE, parameterization="S1")

    def cdf(self, resids: ArrayLike, parameters: Any = None) -> Array:
        """P(z <= resids)."""
        return self.law(parameters).cdf(resids)

    def ppf(self, pits: ArrayLike, parameters: Any = None) -> Array:
        """The quantiles of z."""
        levels = np.asarray(pits, dtype=float)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise ValueError("pits must lie between 0 and 1")
        return self.law(parameters).ppf(levels)

    def simulate(self, parameters: Any) -> Callable[[int | tuple[int, ...]], Array]:
        """A function from a size to that many draws of z."""
        self._parameters = self._check_constraints(parameters)
        return self._simulator

    def _simulator(self, size: int | tuple[int, ...]) -> Array:
        return self.law(self._parameters).rvs(size, self.generator)

    def moment(self, n: int, parameters: Any = None) -> float:
        """E z^n. Below alpha = 2 there is none from n = 2 on, and asking for it is an error."""
        return self.partial_moment(n, math.inf, parameters)

    def partial_moment(self, n: int, z: float = 0.0, parameters: Any = None) -> float:
        """The integral of x^n f(x) up to z. Asking for one that is infinite is an error."""
        law = self.law(parameters)
        if n < 0:
            return math.nan
        if law.alpha == 2:
            return float(Normal().moment(n) if z == math.inf else Normal().partial_moment(n, z))
        if n == 0:
            return float(law.cdf(z))
        if n == 1 and z == math.inf:
            return 0.0
        if n > 1 and (law.beta < 1 or z == math.inf):
            raise ValueError(
                f"stable noise with alpha = {law.alpha:.4g} has no moment of order {n}. "
                "If arch needs it for a forecast, pass method='simulation', and use the paths' quantiles"
            )
        return float(law.expect(lambda x: x**n, ub=z))
