"""A family of laws that is known by its characteristic function, and one law of such a family."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablefit.util.arrays import Array

_POINTS, _HALF_WIDTH = 2**18, 200.0  # of the inversion's grid; the width is in units of the law's spread


@dataclass(frozen=True)
class Family:
    """A family of laws that is known by its characteristic function, for `method="mel"`.

    Parameters
    ----------
    cf : callable
        `cf(t, *parameters)` gives the characteristic function at an array t. Where the parameters break
        a constraint that `domain` cannot state, it returns NaN.
    domain : mapping
        Each parameter's name, with its (lower, upper) bounds.
    start : sequence of float, or callable
        Rough values of the parameters, or a function that computes them from a sample.
    location : str, optional
        The name of the parameter that shifts the law. A regression's constant takes its place.
    draw : callable, optional
        `draw(size, rng, *parameters)` simulates the law. Without it, `cf` is inverted numerically.

    Notes
    -----
    A family, and a law fitted from it, can be pickled if its functions can: define them with `def`.

    Examples
    --------
    >>> import numpy as np
    >>> import stablefit as sf
    >>> def cf(t, scale, loc):
    ...     return np.exp(1j * loc * t) / (1 + (scale * t) ** 2)
    >>> laplace = sf.Family(cf, {"scale": (0, np.inf), "loc": (-np.inf, np.inf)}, [1, 0], location="loc")
    >>> x = np.random.default_rng(1).laplace(3, 2, size=5000)
    >>> sf.fit_law(x, method="mel", family=laplace).params.round().tolist()
    [2.0, 3.0]
    """

    cf: Callable[..., Array]
    domain: Mapping[str, tuple[float, float]]
    start: Callable[[Array], Sequence[float]] | Sequence[float]
    _: KW_ONLY
    location: str | None = None
    draw: Callable[..., Array] | None = None

    def __post_init__(self) -> None:
        if not self.domain or any(not lower < upper for lower, upper in self.domain.values()):
            raise ValueError("domain must give each parameter a lower bound and a higher upper one")
        if self.location is not None and self.location not in self.domain:
            raise ValueError(f"location must be one of {', '.join(self.domain)}, not {self.location!r}")


@dataclass(frozen=True)
class FamilyLaw:
    """One law of a family. Its pdf, cdf and ppf come from a Fourier inversion on a grid: good for plots
    and simulation (the cdf to about 1e-4), not for far tails."""

    family: Family
    params: tuple[float, ...]

    def cf(self, t: ArrayLike) -> Array:
        return self.family.cf(np.asarray(t, dtype=float), *self.params)

    @cached_property
    def _table(self) -> tuple[Array, Array, Array]:
        """A grid, with the pdf and the cdf on it."""
        t = 2.0 ** np.arange(-300, 300, 0.25)
        with np.errstate(all="ignore"):
            values = self.cf(t)
        reach = int(np.argmax(np.abs(values) < 0.95))
        centre = 0.0
        for frequency, value in zip(t[:reach], values[:reach], strict=True):  # follow the phase outwards
            centre += float(np.angle(value * np.exp(-1j * frequency * centre))) / frequency
        step = 2 * _HALF_WIDTH * 0.3 / t[reach] / _POINTS
        x, t = (
            centre + step * (np.arange(_POINTS) - _POINTS // 2),
            2 * math.pi * np.fft.rfftfreq(_POINTS, step),
        )
        smoothed = self.cf(t) * np.exp(-1j * t * x[0] - 0.5 * (2 * step * t) ** 2)
        density = np.maximum(np.fft.irfft(smoothed.conj()), 0)
        return x, density / step, (np.cumsum(density) - density / 2) / density.sum()

    def pdf(self, x: ArrayLike) -> Array:
        return np.interp(np.asarray(x, dtype=float), self._table[0], self._table[1], 0, 0)

    def cdf(self, x: ArrayLike) -> Array:
        return np.interp(np.asarray(x, dtype=float), self._table[0], self._table[2])

    def ppf(self, q: ArrayLike) -> Array:
        return np.interp(np.asarray(q, dtype=float), self._table[2], self._table[0])

    def rvs(self, size: Any = None, random_state: Any = None) -> Array:
        rng = np.random.default_rng(random_state)
        return self.family.draw(size, rng, *self.params) if self.family.draw else self.ppf(rng.random(size))


def moments(x: Array) -> tuple[float, float, float]:
    """The mean, the variance and the excess kurtosis, the last kept to a range that makes a fair start."""
    z = (x - x.mean()) / x.std()
    return float(x.mean()), float(x.var()), min(max(float(np.mean(z**4)) - 3, 0.3), 30.0)
