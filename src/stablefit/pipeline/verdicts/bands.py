"""Bands: the printed values that a test accepts. docs/reproducing.md explains each test."""

import math
from decimal import Decimal
from itertools import product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from stablefit.pipeline.steps.values import Value
from stablefit.pipeline.verdicts.estimates import SPREADS, between_draws
from stablefit.pipeline.verdicts.run import Ours

LIMIT = 3.5  # combined standard errors
_BEYOND = NormalDist().cdf(-LIMIT)  # the chance of a miss on one side
SHARES = {"coverage", "bias_eliminated_coverage", "size", "power", "share_exact", "failed_share", "warned"}
SHARES |= {"rejection_0.01", "rejection_0.05", "rejection_0.1"}


class Printed(NamedTuple):
    value: float
    unit: float  # of its last digit
    replications: float = (
        math.nan
    )  # of the paper's study: NaN if not given, infinite for a theoretical number
    sd: float = math.nan  # of the paper's estimates, if it prints that too

    @classmethod
    def parse(cls, digits: str, scale: str = "1", replications: str = "") -> "Printed":
        """0 replications mark a number from theory."""
        number, factor = Decimal(digits), Decimal(scale or 1)
        count = float(replications or math.nan)
        if not math.isfinite(number * factor) or not factor or count < 0:
            raise ValueError(digits)
        unit = Decimal(1).scaleb(int(number.as_tuple().exponent))
        return cls(float(number * factor), float(unit * abs(factor)), count or math.inf)

    def nearest(self, target: float) -> float:
        """Of the numbers that round to this one, the nearest to the target."""
        return min(max(target, self.value - self.unit / 2), self.value + self.unit / 2)


class Band(NamedTuple):
    lower: float
    upper: float
    test: str  # in words
    se: float = math.nan
    z: float = math.nan  # positive if the printed number is low
    design_share: float = 0.0  # of the variance, from the draw of fixed regressors
    is_ratio: bool = False

    def holds(self, printed: Printed) -> bool:
        return self.lower <= printed.value <= self.upper


def _exp(x: float) -> float:
    return math.exp(x) if x < 700 else math.inf


def _deviate(gap: float, se: float) -> float:
    if not gap:
        return 0.0
    return gap / se if se else math.copysign(math.inf, gap)


def exact_band(value: Value, printed: Printed) -> Band:
    """Less than a unit for whole numbers, so that counts must be equal."""
    reach = printed.unit * (1 + 1e-6 if printed.unit < 1 else 1 - 1e-6)
    return Band(value.value - reach, value.value + reach, "a unit of the last printed digit")


def _size_ratio(value: Value, printed: Printed) -> float:
    """The paper's Monte Carlo variance over ours. By default its study has our size."""
    return 1.0 if math.isnan(printed.replications) else value.replications / printed.replications


def _design_variance(ours: Ours, divisor: Ours | None = None) -> float:
    """From the paper's one draw of the regressors, and from the mean of ours.

    The spread measured between a few draws is itself uncertain, so it gets Student's allowance.
    """
    if ours.estimates is None or not (draws := ours.estimates.draws):
        return 0.0
    if divisor is None:
        spread = ours.estimates.slope_spread(ours.value.statistic)
        others = [each.draw_test() for each in ours.siblings]
    else:
        spread = 0.0
        pairs = product(ours.siblings, divisor.siblings)
        others = [above.draw_test(below) for above, below in pairs if above.value.cell == below.value.cell]
    if draws > 1:
        measured = between_draws(ours.draw_test(divisor), others)
        spread = max(spread, measured * -stdtrit(draws - 1, _BEYOND) / LIMIT)
    return spread**2 * (1 + 1 / draws)


def linear_band(ours: Ours, printed: Printed) -> Band:
    """A mean's error in the paper comes from the SD that it prints. So studentised, it suits heavy tails."""
    value, design = ours.value, _design_variance(ours)
    theirs = value.se * math.sqrt(_size_ratio(value, printed))
    if value.statistic in ("mean", "bias") and not math.isnan(printed.sd):
        theirs = printed.sd * math.sqrt(_size_ratio(value, printed) / value.replications)
    se = math.hypot(value.se, theirs, math.sqrt(design))
    reach, z = LIMIT * se + printed.unit / 2, _deviate(value.value - printed.nearest(value.value), se)
    share = design / se / se if design else 0.0
    return Band(value.value - reach, value.value + reach, f"{LIMIT} standard errors", se, z, share)


def _log_band(centre: float, variance: float, design: float, printed: Printed, test: str) -> Band:
    se, nearest = math.sqrt(variance + design), printed.nearest(centre)
    z = _deviate(math.log(centre / nearest) if nearest > 0 else math.inf, se)
    lower, upper = centre * _exp(-LIMIT * se), centre * _exp(LIMIT * se)
    share = design / se / se if design else 0.0
    return Band(max(lower - printed.unit / 2, 0), upper + printed.unit / 2, test, centre * se, z, share)


def spread_band(ours: Ours, printed: Printed) -> Band:
    value = ours.value
    relative = min(value.se / value.value, 1e100)
    variance, test = (
        relative**2 * (1 + _size_ratio(value, printed)),
        f"{LIMIT} standard errors on the log scale",
    )
    return _log_band(value.value, variance, _design_variance(ours), printed, test)


def ratio_band(ours: Ours, printed: Printed, yardstick: Ours, printed_yardstick: Printed) -> Band | None:
    """For a spread over another estimator's on the same samples. Most of the regressors' draw cancels."""
    paired = ours.paired_with(yardstick)
    if paired is None or min(ours.value.value, yardstick.value.value, printed_yardstick.value) <= 0:
        return None
    influence = paired[0] - paired[1]
    variance = float(influence.var(ddof=1)) / influence.size * (1 + _size_ratio(ours.value, printed))
    ratio = ours.value.value / yardstick.value.value
    rounded = printed._replace(unit=(printed.unit + ratio * printed_yardstick.unit) * (1 + 1e-6))
    test = f"{LIMIT} standard errors of its ratio to another estimator's"
    design = _design_variance(ours, yardstick)
    return _log_band(ratio * printed_yardstick.value, variance, design, rounded, test)._replace(is_ratio=True)


def share_band(value: Value, printed: Printed) -> Band:
    """On the arcsine scale a share's error does not depend on the share, so it holds at 0 and 1 too."""

    def angle(share: float) -> float:
        return math.asin(math.sqrt(min(max(share, 0), 1)))

    centre, se = angle(value.value), math.sqrt((1 + _size_ratio(value, printed)) / value.replications) / 2
    lower, upper = max(centre - LIMIT * se, 0), min(centre + LIMIT * se, math.pi / 2)
    return Band(
        math.sin(lower) ** 2 - printed.unit / 2,
        math.sin(upper) ** 2 + printed.unit / 2,
        f"{LIMIT} standard errors on the arcsine scale",
        se * math.sin(2 * centre),
        (centre - angle(printed.nearest(value.value))) / se,
    )


def tail_band(ours: Ours, printed: Printed) -> Band | None:
    """The range of imagined studies that leaves out as little as 3.5 standard errors do. See `tails`."""
    value, estimates = ours.value, ours.estimates
    if estimates is None:
        return None
    size = printed.replications if math.isfinite(printed.replications) else value.replications
    studies = estimates.fresh_studies(round(size))
    if not studies:
        return None
    if size == 1:
        draws, test = studies["estimate"], "the range of single estimates"
    elif value.statistic == "efficiency":
        draws = value.value * estimates.values.var(ddof=1) / studies["sd"][::-1] ** 2
        test = "the range of imagined studies"
    else:
        draws, test = studies[value.statistic], "the range of imagined studies"
    if spread := estimates.slope_spread(value.statistic) if value.statistic in SPREADS else 0.0:
        noise = np.random.default_rng(0).standard_normal(draws.size)
        draws = np.sort(draws * np.exp(spread * math.sqrt(1 + 1 / estimates.draws) * noise))
    outside, rounding = round(_BEYOND * draws.size), printed.unit / 2
    below = int(np.searchsorted(draws, printed.value + rounding, "right"))
    above = draws.size - int(np.searchsorted(draws, printed.value - rounding))
    z = math.copysign(NormalDist().inv_cdf(min(max(min(below, above), 0.5) / draws.size, 0.5)), above - below)
    lower, upper = min(float(draws[outside - 1]), value.value), max(float(draws[-outside]), value.value)
    return Band(lower - rounding, upper + rounding, test, z=z)
