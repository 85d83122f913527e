"""Maximum likelihood for the Student, NIG and normal laws.

Newton's method runs on data in standard units, in coordinates in which the likelihood is nearly quadratic
and the family's limits lie at infinity.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from stablefit.estimators.estimate import Estimate, no_covariance
from stablefit.estimators.flags import Flag, flag_if
from stablefit.estimators.maximum_likelihood import inverse_information
from stablefit.laws import nig, student
from stablefit.laws.base import Rival
from stablefit.laws.catalogue import RIVALS
from stablefit.laws.normal import Normal
from stablefit.models.design import typical_size
from stablefit.models.model import Model
from stablefit.solvers.newton import make_box, maximise
from stablefit.util.arrays import Array

Fixed = Mapping[str, float]

_STEP = 1e-5
_AROUND = _STEP * np.c_[np.zeros(4), np.eye(4), -np.eye(4)][:, :, None] + 1e-100j * np.eye(4)[:, None]
_LAST_STEP = 1e-6  # a gain whose step leaves the Hessian as it is
_SUMMARY = 250  # runs of the sorted sample, whose means stand for it
_LONGEST_STEP = 1.5  # in a logarithm
_COLLAPSED = math.log(1e-10)  # a scale this far below the data's has collapsed
_POWERS = {"df": 0, "alpha": -1, "beta": -1, "scale": 1, "delta": 1, "loc": 1, "mu": 1}  # of the data's unit


@dataclass(frozen=True, kw_only=True)
class RivalEstimate(Estimate):
    family: type[Rival]
    limit: str = ""  # the law at the family's edge, if the likelihood is highest there

    def law(self, model: Model) -> Rival:
        return self.family(**self.by_name)

    def residuals(self, model: Model) -> Array:
        return model.y - self.params[-1]

    def ranges(self) -> Mapping[str, tuple[float, float]]:
        return {name: (0.0, math.inf) for name in self.names if not self.family.domains[name].contains(-1.0)}

    def notes(self) -> list[str]:
        if not self.limit:
            return [self.family.description]
        edge = f"The likelihood is highest in the family's limit, {self.limit}."
        return [self.family.description, f"{edge} Parameters that run off there have no standard errors."]


def _jacobian(function: Callable[[Array], Array], point: Array) -> Array:
    """By the complex step, which is exact to rounding."""
    return function(point[:, None] + 1e-100j * np.eye(point.size)).imag * 1e100


class _Search(ABC):
    """One family's coordinates. The last two are the logarithm of a scale, and a location."""

    family: ClassVar[type[Rival]]

    def __init__(self, z: Array, fixed: Fixed) -> None:
        self.z, self.fixed = z, fixed

    @abstractmethod
    def start(self) -> Array:
        """A held parameter's coordinate starts at its value."""

    @abstractmethod
    def shape_bounds(self) -> list[tuple[float, float]]: ...

    @abstractmethod
    def parameters(self, point: Array) -> Array:
        """It must take complex points, as the columns of a matrix."""

    @abstractmethod
    def log_likelihood(self, point: Array) -> tuple[float, Array, Array]:
        """With its gradient and Hessian."""

    @abstractmethod
    def limit(self, point: Array) -> tuple[str, list[str]]:
        """The limit of the family that the point has all but reached, and the parameters that run off."""

    def box(self, start: Array) -> Array:
        box, held = make_box(start.size), [name in self.fixed for name in self.family.domains]
        box[:2, :-2] = np.transpose(self.shape_bounds())
        box[0, -2], box[2, :-1] = _COLLAPSED, _LONGEST_STEP
        box[:2, held] = start[held]
        return box


class _StudentSearch(_Search):
    """In log df, log scale and loc."""

    family = student.Student

    def start(self) -> Array:
        df, scale = self.fixed.get("df", 3.0), self.fixed.get("scale", 1.3)
        return np.array([math.log(df), math.log(scale), self.fixed.get("loc", 0.0)])

    def shape_bounds(self) -> list[tuple[float, float]]:
        return [(math.log(0.05), math.log(1e9))]

    def parameters(self, point: Array) -> Array:
        return np.array([np.exp(point[0]), np.exp(point[1]), point[2]])

    def log_likelihood(self, point: Array) -> tuple[float, Array, Array]:
        return student.log_likelihood(self.z, *self.parameters(point).tolist())

    def limit(self, point: Array) -> tuple[str, list[str]]:
        if "df" not in self.fixed and point[0] > math.log(1e5):
            return "the normal law", ["df"]
        return "", []


class _HeldNigSearch(_Search):
    """In log alpha, theta, log delta and mu. If only beta is held, log gamma stands for log alpha."""

    family = nig.NormalInverseGaussian

    def start(self) -> Array:
        delta = self.fixed.get("delta", 1.5)
        alpha = self.fixed.get("alpha", 1 / np.abs(self.z).mean())
        theta = 0.0
        if "alpha" in self.fixed:
            theta = math.atanh(self.fixed.get("beta", 0.0) / alpha)
        return np.array([math.log(alpha), theta, math.log(delta), self.fixed.get("mu", 0.0)])

    def shape_bounds(self) -> list[tuple[float, float]]:
        return [(-100, math.log(1e7)), (-14, 14)]  # beyond, floats cannot tell |beta| from alpha

    def _natural(self, point: Array) -> Array:
        """log zeta, theta, log delta and mu."""
        first, theta, log_delta, mu = point
        if "beta" in self.fixed and "alpha" not in self.fixed:
            return np.array(
                [first + log_delta, np.arcsinh(self.fixed["beta"] / np.exp(first)), log_delta, mu]
            )
        return np.array([first + log_delta - np.log(np.cosh(theta)), theta, log_delta, mu])

    def parameters(self, point: Array) -> Array:
        log_zeta, theta, log_delta, mu = self._natural(point)
        gamma = np.exp(log_zeta - log_delta)
        return np.array([gamma * np.cosh(theta), gamma * np.sinh(theta), np.exp(log_delta), mu])

    def log_likelihood(self, point: Array) -> tuple[float, Array, Array]:
        # The complex step gives the Jacobian at the point and on each side of it, and so its derivatives.
        images = self._natural(point[:, None, None] + _AROUND)
        (log_zeta, theta, log_delta, mu), jacobians = images[:, 0, 0].real.tolist(), images.imag * 1e100
        value, gradient, hessian = nig.log_likelihood(
            self.z, math.exp(log_zeta), theta, math.exp(log_delta), mu
        )
        slopes = (gradient @ jacobians.reshape(4, -1)).reshape(-1, 4)
        bend = (slopes[1:5] - slopes[5:]) / (4 * _STEP)
        return value, slopes[0], jacobians[:, 0].T @ hessian @ jacobians[:, 0] + bend + bend.T

    def limit(self, point: Array) -> tuple[str, list[str]]:
        log_zeta, theta, _, _ = self._natural(point)
        if log_zeta > math.log(1e5) and not {"alpha", "delta"} & set(self.fixed):
            return "the normal law", list(self.family.domains)
        if abs(theta) > 6 and not {"alpha", "beta"} & set(self.fixed):
            return "an inverse Gaussian law", list(self.family.domains)
        return "", []


class _NigSearch(_HeldNigSearch):
    """In log zeta, theta, and a spread and a centre that stay finite in the family's limits.

    For large zeta these two are the standard deviation and the mean, and for small zeta about delta and mu.
    """

    def start(self) -> Array:
        """Bessel functions are slow, so a large sample starts from the fit of a summary of it."""
        rough, n = np.array([math.log(1.5 / np.abs(self.z).mean()), 0.0, 0.3, 0.0]), self.z.size
        if n < 10 * _SUMMARY:
            return rough
        means = np.sort(self.z)[n % _SUMMARY // 2 :][: n - n % _SUMMARY].reshape(_SUMMARY, -1).mean(axis=1)
        with np.errstate(all="ignore"):
            near = maximise(
                _NigSearch(means, {}).log_likelihood, rough, self.box(rough), noise=0, last_step=0.1
            )
        return near.point if near.converged and (np.abs(near.point[:3]) < 3).all() else rough

    def _natural(self, point: Array) -> Array:
        log_zeta, theta, log_spread, centre = point
        zeta = np.exp(log_zeta)
        log_delta = log_spread + np.log(1 + zeta) / 2 - np.log(np.cosh(theta))
        mu = centre - np.exp(log_delta) * np.sinh(theta) * zeta / (1 + zeta)
        return np.array([log_zeta, theta, log_delta, mu])


def _maximise(search: _Search) -> RivalEstimate:
    start = search.start()
    box, names = search.box(start), tuple(search.family.domains)
    with np.errstate(all="ignore"):
        best = maximise(
            search.log_likelihood,
            start,
            box,
            noise=1e-12 * search.z.size,
            tolerance=1e-8,
            last_step=_LAST_STEP,
        )
    limit, run_off = search.limit(best.point)
    collapsed = names[-2] not in search.fixed and best.point[-2] < _COLLAPSED + 1
    known = np.array([name not in search.fixed and name not in run_off and not collapsed for name in names])
    cov, block = no_covariance(len(names)), np.ix_(known, known)
    jacobian = _jacobian(search.parameters, best.point)[block]
    cov[block] = jacobian @ inverse_information(-best.hessian, known)[block] @ jacobian.T
    flags = flag_if(collapsed, Flag.SCALE_COLLAPSED)
    flags += flag_if(known.any() and np.isnan(cov).all(), Flag.NO_CURVATURE)
    params, converged = search.parameters(best.point), best.converged and not collapsed
    return RivalEstimate(names, params, cov, best.value, converged, flags, family=search.family, limit=limit)


def _normal(z: Array, fixed: Fixed) -> RivalEstimate:
    loc = fixed.get("loc", float(z.mean()))
    largest = np.abs(z - loc).max()
    scale = fixed.get("scale", largest * math.sqrt(np.mean(((z - loc) / largest) ** 2)))
    variances = np.square(scale) / z.size * np.array([0.5, 1])
    known = np.array([name not in fixed for name in Normal.domains])
    cov = np.where(np.outer(known, known), np.diag(variances), np.nan)
    llf = float(Normal(scale=scale, loc=loc).logpdf(z).sum())
    return RivalEstimate(tuple(Normal.domains), np.array([scale, loc]), cov, llf, family=Normal)


def _student(z: Array, fixed: Fixed) -> RivalEstimate:
    return _maximise(_StudentSearch(z, fixed))


def _nig(z: Array, fixed: Fixed) -> RivalEstimate:
    return _maximise(_HeldNigSearch(z, fixed) if fixed else _NigSearch(z, fixed))


_FITS = {"student": _student, "nig": _nig, "normal": _normal}


def check_held(family: str, fixed: Fixed) -> None:
    """Refuse to hold a parameter that the family lacks, or at a value outside its range."""
    domains = RIVALS[family].domains
    for name, value in fixed.items():
        if name not in domains:
            raise ValueError(f"cannot fix {name!r}; the parameters are {', '.join(domains)}")
        domains[name].number(name, value)
    if set(fixed) >= {"alpha", "beta"}:
        RIVALS[family](**fixed)


def maximise_rival(x: Array, family: str, fixed: Fixed) -> RivalEstimate:
    check_held(family, fixed)
    names = tuple(RIVALS[family].domains)
    centre = float(np.median(x))
    unit = typical_size(x - centre)
    units, offsets = np.array([unit ** _POWERS[name] for name in names]), np.zeros(len(names))
    offsets[-1] = centre
    held = {name: (fixed[name] - offsets[j]) / units[j] for j, name in enumerate(names) if name in fixed}
    with np.errstate(over="ignore"):
        fit = _FITS[family]((x - centre) / unit, held)
        cov = fit.cov * units * units[:, None]
    params = [fixed.get(name, value) for name, value in zip(names, fit.params * units + offsets, strict=True)]
    llf = fit.llf - x.size * math.log(unit)
    return replace(fit, params=np.array(params), cov=cov, llf=llf, fixed=tuple(fixed))
