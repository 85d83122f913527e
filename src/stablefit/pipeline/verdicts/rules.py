"""The verdict on one printed number: whether it is in its band, and whether that band means anything.

A band holds the printed values that a test accepts. docs/reproducing.md explains each test.
"""

import math
from itertools import product
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import scipy

from stablefit.pipeline.config.printed import Printed
from stablefit.pipeline.steps.values import Value
from stablefit.pipeline.verdicts.run import SPREADS, Ours, between_draws


class Obstacle(NamedTuple):
    """Why a number or a claim is inconclusive."""

    title: str
    settles: bool  # whether more replications of ours could remove it
    meaning: str


VERDICTS = {
    "agrees": "It lies in the band that our test accepts, and that band is narrow.",
    "explained": "It lies outside the band. A computation of the stated cause gives it, and our own value "
    "passes an independent check.",
    "inconclusive": "It lies in the band, but the band is too wide to mean anything.",
    "differs": "It lies outside the band, and we cannot show why.",
    "not_comparable": "A timing, one search on a sample that we do not have, or a setting not run.",
    "no_data": "The market file could not be had.",
}
OBSTACLES = {
    "our_noise": Obstacle(
        "Our own Monte Carlo error",
        True,
        "Without the error of our own study the test would decide, so more replications could settle it.",
    ),
    "unsure_tails": Obstacle(
        "Tails that look heavy",
        True,
        "The tails look too heavy for a usable error, but more replications may show that they are not.",
    ),
    "print_noise": Obstacle(
        "The paper's Monte Carlo error",
        False,
        "The paper's study is too small for the spread of its estimates, however exact our value is.",
    ),
    "rounding": Obstacle(
        "Too few printed digits", False, "The rounding of the printed number keeps its band too wide."
    ),
    "heavy_tails": Obstacle(
        "Tails known to be heavy",
        False,
        "By theory a few extreme samples make this figure, so it differs wildly between studies.",
    ),
    "regressors": Obstacle(
        "Unpublished regressors",
        False,
        "The figure depends on the paper's one draw of the regressors, which it does not publish.",
    ),
    "single_draw": Obstacle(
        "A single sample",
        False,
        "The paper prints the estimate from one sample, which we can only place among ours.",
    ),
    "no_test": Obstacle(
        "Nothing to test",
        False,
        "Data is missing, the fits failed or are tied, or an exact value lies on the limit itself.",
    ),
}
LIMIT = 3.5  # combined standard errors
_BEYOND = NormalDist().cdf(-LIMIT)  # the chance of a miss on one side
_SHARES = {"coverage", "bias_eliminated_coverage", "size", "power", "share_exact", "failed_share"}
_SHARES |= {"warned", "no_se", "no_interval", "rejection_0.01", "rejection_0.05", "rejection_0.1"}
SPREAD_FACTOR = 1.5  # a spread's band must exclude this multiple of ours, and ours divided by it
EXTREME_FACTOR = 3.0  # likewise for an extreme's distance from the median
SHARE_REACH = 0.1  # each side of a share's band must be shorter
FEWEST = 20  # replications; fewer show nothing of the estimates' shape
_NORMAL_IQR = 1.349  # in SDs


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


class Judgement(NamedTuple):
    verdict: str
    reason: str
    band: Band = Band(math.nan, math.nan, "")
    sharpest: Band | None = None  # of a number with two tests, the one that the whole table's test uses


class Yardstick(NamedTuple):
    """Another estimator's spread on the same samples, in our study and in the paper."""

    ours: Ours
    printed: Printed


def _exp(x: float) -> float:
    return math.exp(x) if x < 700 else math.inf


def _deviate(gap: float, se: float) -> float:
    if not gap:
        return 0.0
    return gap / se if se else math.copysign(math.inf, gap)


def _exact_band(value: Value, printed: Printed) -> Band:
    """Less than a unit for whole numbers, so that counts must be equal."""
    reach = printed.unit * (1 + 1e-6 if printed.unit < 1 else 1 - 1e-6)
    return Band(value.value - reach, value.value + reach, "a unit of the last printed digit")


def _size_ratio(value: Value, printed: Printed) -> float:
    """The paper's Monte Carlo variance over ours. By default its study has our size."""
    return 1.0 if math.isnan(printed.replications) else value.replications / printed.replications


def _both_studies(value: Value, printed: Printed, endless: bool) -> float:
    """The Monte Carlo variance of the gap between the two studies, over ours."""
    return (not endless) + _size_ratio(value, printed)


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
        spread = max(spread, measured * -scipy.special.stdtrit(draws - 1, _BEYOND) / LIMIT)
    return spread**2 * (1 + 1 / draws)


def _linear_band(ours: Ours, printed: Printed, endless: bool) -> Band:
    """A mean's error in the paper comes from the SD that it prints. So studentised, it suits heavy tails."""
    value, design = ours.value, _design_variance(ours)
    theirs = value.se * math.sqrt(_size_ratio(value, printed))
    if value.statistic in ("mean", "bias") and not math.isnan(printed.sd):
        theirs = printed.sd * math.sqrt(_size_ratio(value, printed) / value.replications)
    se = math.hypot(0 if endless else value.se, theirs, math.sqrt(design))
    reach, z = LIMIT * se + printed.unit / 2, _deviate(value.value - printed.nearest(value.value), se)
    share = design / se / se if design else 0.0
    return Band(value.value - reach, value.value + reach, f"{LIMIT} standard errors", se, z, share)


def _log_band(centre: float, variance: float, design: float, printed: Printed, test: str) -> Band:
    se, nearest = math.sqrt(variance + design), printed.nearest(centre)
    z = _deviate(math.log(centre / nearest) if nearest > 0 else math.inf, se)
    lower, upper = centre * _exp(-LIMIT * se), centre * _exp(LIMIT * se)
    share = design / se / se if design else 0.0
    return Band(max(lower - printed.unit / 2, 0), upper + printed.unit / 2, test, centre * se, z, share)


def _spread_band(ours: Ours, printed: Printed, endless: bool) -> Band:
    value, test = ours.value, f"{LIMIT} standard errors on the log scale"
    variance = min(value.se / value.value, 1e100) ** 2 * _both_studies(value, printed, endless)
    return _log_band(value.value, variance, _design_variance(ours), printed, test)


def _ratio_band(ours: Ours, printed: Printed, other: Yardstick, endless: bool) -> Band | None:
    """For a spread over another estimator's on the same samples. Most of the regressors' draw cancels."""
    yardstick, printed_yardstick = other
    paired = ours.paired_with(yardstick)
    if paired is None or min(ours.value.value, yardstick.value.value, printed_yardstick.value) <= 0:
        return None
    influence = paired[0] - paired[1]
    variance = float(influence.var(ddof=1)) / influence.size * _both_studies(ours.value, printed, endless)
    ratio = ours.value.value / yardstick.value.value
    rounded = printed._replace(unit=(printed.unit + ratio * printed_yardstick.unit) * (1 + 1e-6))
    test = f"{LIMIT} standard errors of its ratio to another estimator's"
    design = _design_variance(ours, yardstick)
    return _log_band(ratio * printed_yardstick.value, variance, design, rounded, test)._replace(is_ratio=True)


def _share_band(value: Value, printed: Printed, endless: bool) -> Band:
    """On the arcsine scale a share's error does not depend on the share, so it holds at 0 and 1 too."""

    def angle(share: float) -> float:
        return math.asin(math.sqrt(min(max(share, 0), 1)))

    centre = angle(value.value)
    se = math.sqrt(_both_studies(value, printed, endless) / value.replications) / 2
    lower, upper = max(centre - LIMIT * se, 0), min(centre + LIMIT * se, math.pi / 2)
    return Band(
        math.sin(lower) ** 2 - printed.unit / 2,
        math.sin(upper) ** 2 + printed.unit / 2,
        f"{LIMIT} standard errors on the arcsine scale",
        se * math.sin(2 * centre),
        _deviate(centre - angle(printed.nearest(value.value)), se),
    )


def _tail_band(ours: Ours, printed: Printed, endless: bool) -> Band | None:
    """The range of imagined studies that leaves out as little as 3.5 standard errors do. See `tails`."""
    value, estimates = ours.value, ours.estimates
    if estimates is None:
        return None
    size = printed.replications if math.isfinite(printed.replications) else value.replications
    studies = estimates.fresh_studies(round(size), endless)
    if not studies:
        return None
    if size == 1:
        draws, test = studies["estimate"], "the range of single estimates"
    elif value.statistic == "efficiency":
        draws = value.value * estimates.values.var(ddof=1) / studies["sd"] ** 2
        test = "the range of imagined studies"
    else:
        draws, test = studies[value.statistic], "the range of imagined studies"
    draws = np.sort(draws)
    if spread := estimates.slope_spread(value.statistic) if value.statistic in SPREADS else 0.0:
        noise = np.random.default_rng(0).standard_normal(draws.size)
        draws = np.sort(draws * np.exp(spread * math.sqrt(1 + 1 / estimates.draws) * noise))
    outside, rounding = round(_BEYOND * draws.size), printed.unit / 2
    below = int(np.searchsorted(draws, printed.value + rounding, "right"))
    above = draws.size - int(np.searchsorted(draws, printed.value - rounding))
    z = math.copysign(NormalDist().inv_cdf(min(max(min(below, above), 0.5) / draws.size, 0.5)), above - below)
    lower, upper = min(float(draws[outside - 1]), value.value), max(float(draws[-outside]), value.value)
    return Band(lower - rounding, upper + rounding, test, z=z)


def _within_factor(lower: float, upper: float, ours: float, factor: float) -> bool:
    return ours / factor < lower and upper < ours * factor


def too_wide(band: Band, ours: Ours, printed: Printed) -> str:
    """Why agreement within this band would mean nothing. Empty if the band is narrow."""
    value, estimates = ours.value, ours.estimates
    reach = max(band.upper - value.value, value.value - band.lower)
    if value.statistic in SPREADS:
        factor = SPREAD_FACTOR**2 if value.statistic == "mse" else SPREAD_FACTOR
        narrow = _within_factor(band.lower, band.upper, value.value, factor)
        return "" if narrow else f"it reaches a factor of {factor:g} from ours"
    if not value.replications:
        return "its last digit is too coarse" if printed.unit > max(1, abs(value.value) / 2) else ""
    if value.statistic in _SHARES:
        return "" if reach < SHARE_REACH else f"it reaches {SHARE_REACH} from ours"
    if value.statistic in ("min", "max") and estimates and estimates.sketch:
        centre = estimates.sketch.centre
        sign = 1 if value.statistic == "max" else -1
        lower, upper = sorted(sign * (end - centre) for end in (band.lower, band.upper))
        narrow = _within_factor(lower, upper, sign * (value.value - centre), EXTREME_FACTOR)
        return "" if narrow else f"it reaches a factor of {EXTREME_FACTOR:g} from our distance to the median"
    if estimates and value.statistic in ("mean", "bias", "median"):
        iqr = estimates.iqr
    else:  # that of one replication's part in the value, were it normal
        iqr = _NORMAL_IQR * value.se * math.sqrt(value.replications)
    if iqr > _NORMAL_IQR * printed.sd:  # our estimates cannot earn a tick by being more spread out
        iqr = _NORMAL_IQR * printed.sd
    return "" if reach < iqr / 2 else "it reaches half the estimates' interquartile range from ours"


def _band(ours: Ours, printed: Printed, endless: bool) -> Band | None:
    value, estimates = ours.value, ours.estimates
    if not value.replications:
        return _exact_band(value, printed)
    if printed.replications == 1:
        return _tail_band(ours, printed, endless) if value.statistic in ("mean", "median") else None
    studentised = value.statistic in ("mean", "bias") and not math.isnan(printed.sd)
    if estimates and not estimates.has_variance(value.statistic) and not studentised:
        return _tail_band(ours, printed, endless)
    if not math.isfinite(value.se):
        return None
    if value.statistic in _SHARES:
        return _share_band(value, printed, endless)
    if value.statistic in SPREADS and value.value > 0:
        return _spread_band(ours, printed, endless)
    return _linear_band(ours, printed, endless)


def _both(level: Band, ratio: Band, printed: Printed) -> Band:
    """What both tests accept, under the name and z of the one that the printed number strains more."""
    worse = max(level, ratio, key=lambda band: (not band.holds(printed), abs(band.z)))
    lower, upper = max(level.lower, ratio.lower), min(level.upper, ratio.upper)
    return worse._replace(lower=lower, upper=upper) if lower <= upper else worse


def judge(
    ours: Ours, printed: Printed, yardstick: Yardstick | None = None, endless: bool = False
) -> Judgement:
    """With `endless`, our own Monte Carlo error is left out, as if our replications had no end."""
    value = ours.value
    if value.statistic == "seconds":
        return Judgement("not_comparable", "a timing")
    if value.replications == 1:
        return Judgement("not_comparable", "a single random draw")
    if not math.isfinite(value.value):
        return Judgement("differs", "our value is not finite")
    band = sharpest = _band(ours, printed, endless)
    if band is None:
        return Judgement("inconclusive", "our study gives no error for it", Band(-math.inf, math.inf, ""))
    if yardstick and value.statistic in SPREADS and not math.isnan(band.se):
        ratio = _ratio_band(ours, printed, yardstick, endless)
        if ratio:
            band, sharpest = _both(band, ratio, printed), ratio
    if not band.holds(printed):
        return Judgement("differs", f"beyond {band.test}", band, sharpest)
    if reason := too_wide(band, ours, printed):
        return Judgement("inconclusive", f"the band is too wide: {reason}", band, sharpest)
    return Judgement("agrees", f"within {band.test}", band, sharpest)


def obstacle(ours: Ours, printed: Printed, yardstick: Yardstick | None = None) -> str:
    """What keeps an inconclusive number so, as a key of `OBSTACLES`.

    It is judged again without our own error, and then without the print's rounding too.
    """
    value, estimates = ours.value, ours.estimates
    if not value.replications:
        return "rounding"
    if printed.replications == 1:
        return "single_draw"
    limit = judge(ours, printed, yardstick, endless=True)
    if not limit.band.test:
        return "our_noise" if value.replications < FEWEST else "no_test"
    moment = "sd" if value.statistic in ("min", "max") else value.statistic
    heavy = estimates is not None and not estimates.has_variance(moment)
    erratic = heavy and moment in ("mean", "bias")  # then our own centre is too unsure to foretell a miss
    if limit.verdict == "agrees" or (limit.verdict == "differs" and not erratic):
        return "our_noise"
    if heavy and estimates and estimates.theory is not None:
        return "heavy_tails"
    wide = too_wide(limit.band, ours, printed)
    if heavy and not (wide and math.isfinite(limit.band.se)):  # a printed SD may be what keeps it wide
        return "unsure_tails"
    if not too_wide(judge(ours, printed._replace(unit=0), yardstick, endless=True).band, ours, printed):
        return "rounding"
    return "regressors" if limit.band.design_share > 0.5 else "print_noise"
