"""The verdict on one printed number: whether it is in its band, and whether that band means anything."""

import math
from typing import NamedTuple

from stablefit.pipeline.verdicts import bands
from stablefit.pipeline.verdicts.bands import Band, Printed
from stablefit.pipeline.verdicts.estimates import SPREADS
from stablefit.pipeline.verdicts.run import Ours

VERDICTS = {
    "agrees": "It lies in the band that our test accepts, and that band is narrow.",
    "explained": "It lies outside the band. A computation of the stated cause gives it, and our own value "
    "passes an independent check.",
    "inconclusive": "It lies in the band, but the band is too wide to mean anything.",
    "differs": "It lies outside the band, and we cannot show why.",
    "not_comparable": "A timing, one search on a sample that we do not have, or a setting not run.",
    "no_data": "The market file could not be had.",
}
SPREAD_FACTOR = 1.5  # a spread's band must exclude this multiple of ours, and ours divided by it
EXTREME_FACTOR = 3.0  # likewise for an extreme's distance from the median
SHARE_REACH = 0.1  # each side of a share's band must be shorter
_NORMAL_IQR = 1.349  # in SDs


class Judgement(NamedTuple):
    verdict: str
    reason: str
    band: Band = Band(math.nan, math.nan, "")
    sharpest: Band | None = None  # of a number with two tests, the one that the whole table's test uses


class Yardstick(NamedTuple):
    """Another estimator's spread on the same samples, in our study and in the paper."""

    ours: Ours
    printed: Printed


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
    if value.statistic in bands.SHARES:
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


def _band(ours: Ours, printed: Printed) -> Band | None:
    value, estimates = ours.value, ours.estimates
    if not value.replications:
        return bands.exact_band(value, printed)
    if printed.replications == 1:
        return bands.tail_band(ours, printed) if value.statistic in ("mean", "median") else None
    studentised = value.statistic in ("mean", "bias") and not math.isnan(printed.sd)
    if estimates and not estimates.has_variance(value.statistic) and not studentised:
        return bands.tail_band(ours, printed)
    if not math.isfinite(value.se):
        return None
    if value.statistic in bands.SHARES:
        return bands.share_band(value, printed)
    if value.statistic in SPREADS and value.value > 0:
        return bands.spread_band(ours, printed)
    return bands.linear_band(ours, printed)


def _both(level: Band, ratio: Band, printed: Printed) -> Band:
    """What both tests accept, under the name and z of the one that the printed number strains more."""
    worse = max(level, ratio, key=lambda band: (not band.holds(printed), abs(band.z)))
    lower, upper = max(level.lower, ratio.lower), min(level.upper, ratio.upper)
    return worse._replace(lower=lower, upper=upper) if lower <= upper else worse


def judge(ours: Ours, printed: Printed, yardstick: Yardstick | None = None) -> Judgement:
    value = ours.value
    if value.statistic == "seconds":
        return Judgement("not_comparable", "a timing")
    if value.replications == 1:
        return Judgement("not_comparable", "a single random draw")
    if not math.isfinite(value.value):
        return Judgement("differs", "our value is not finite")
    band = sharpest = _band(ours, printed)
    if band is None:
        return Judgement("inconclusive", "our study gives no error for it", Band(-math.inf, math.inf, ""))
    if yardstick and value.statistic in SPREADS and not math.isnan(band.se):
        ratio = bands.ratio_band(ours, printed, *yardstick)
        if ratio:
            band, sharpest = _both(band, ratio, printed), ratio
    if not band.holds(printed):
        return Judgement("differs", f"beyond {band.test}", band, sharpest)
    if reason := too_wide(band, ours, printed):
        return Judgement("inconclusive", f"the band is too wide: {reason}", band, sharpest)
    return Judgement("agrees", f"within {band.test}", band, sharpest)
