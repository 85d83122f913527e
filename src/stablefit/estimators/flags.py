"""The words of each flag. No stored number depends on them, so editing one reruns no job."""

from enum import Enum, auto

from stablefit.models.model import ALPHA_FLOOR

NOT_CONVERGED = "the fit did not converge"

FLAGS = {
    "alpha_at_floor": "alpha ended on the floor of its search, 0.2: the data may be tied, or not stable",
    "scale_collapsed": "the scale collapsed towards zero: with so many tied values the likelihood has no "
    "maximum",
    "spiky": "below alpha = 0.5 the likelihood has many peaks, and the search may have missed the highest",
    "unit_root": "a root lies on or inside the unit circle, so the method's theory does not hold; fit the "
    "series' changes, or let method='mle' search for a noncausal model",
    "no_sign_change": "the line search found no sign change, so these are the LAD slopes; try other scores",
    "nearly_normal": "the noise is nearly normal, so the order of noncausality cannot be identified; pass "
    "noncausal=0",
    "root_near_zero": "a root lies near zero, which only shifts time; lower the order, or pass noncausal=0",
    "outside_hull": "no weights meet the restrictions, so this is a GMM estimate; try fewer frequencies",
    "on_boundary": "a parameter ended on the edge of its range: the family may not suit the data",
    "alpha_at_two": "alpha is 2, the normal law: beta has no effect there, and neither has a standard error",
    "beta_at_limit": "beta is on its boundary, where it has no standard error",
    "no_curvature": "the information matrix is singular here, so there are no standard errors",
    "near_boundary": "alpha or beta lies near its boundary, where their standard errors mislead; for an MLE "
    "use conf_int() and likelihood_ratio_test, with the default cov_type",
    "sharp_peak": "at so small an alpha, and this n, the slopes' intervals are unreliable; pass method='lad'",
    "high_leverage": "a few rows have very high leverage, so the slopes' intervals are too short; check them",
    "very_heavy_tails": "under such heavy tails intervals can be too short for phi, and too long for const; "
    "pass method='mle'",
    "light_tails": "the noise looks normal, and then trimming makes the intervals a little too short; pass "
    "trim_residuals=0",
    "many_restrictions": "with so few observations for each restriction, the tests reject too often",
    "close_orders": "another order of noncausality fits nearly as well, which the intervals do not allow "
    "for; if you know the order, pass it, as in noncausal=0",
    "few_rows": "with fewer than ten rows for each coefficient the intervals are too short; pass "
    "method='lad', or method='rank' with scores='wilcoxon'",
    "no_maximum": "with so few rows for each coefficient, the likelihood grows without limit as alpha falls "
    "and the fit passes through some of them, so alpha was held at 1; pass fixed={'noise.alpha': ...} to "
    "choose it, or method='rank'",
    "sorted_rows": "the rows are sorted by the response or a regressor, so their differences are biased or "
    "say little, and the slopes may be far off; shuffle the rows, or pass method='mle'",
    "extreme_quantile": "so few rows lie beyond this quantile (under ten, or under five a coefficient) that "
    "its intervals are too short; pass a quantile nearer to 0.5, or use method='mle' and predict_interval",
}


# Flags: what a fit's reader should know about it. Studies store their names, and count them.


class Flag(Enum):
    ALPHA_AT_FLOOR = auto()
    SCALE_COLLAPSED = auto()
    SPIKY = auto()
    UNIT_ROOT = auto()
    NO_SIGN_CHANGE = auto()
    NEARLY_NORMAL = auto()
    ROOT_NEAR_ZERO = auto()
    OUTSIDE_HULL = auto()
    ON_BOUNDARY = auto()
    ALPHA_AT_TWO = auto()
    BETA_AT_LIMIT = auto()
    NO_CURVATURE = auto()
    NEAR_BOUNDARY = auto()
    SHARP_PEAK = auto()
    HIGH_LEVERAGE = auto()
    VERY_HEAVY_TAILS = auto()
    LIGHT_TAILS = auto()
    MANY_RESTRICTIONS = auto()
    CLOSE_ORDERS = auto()
    FEW_ROWS = auto()
    NO_MAXIMUM = auto()
    SORTED_ROWS = auto()
    EXTREME_QUANTILE = auto()

    @property
    def message(self) -> str:
        return FLAGS[self.name.lower()]

    @property
    def warns(self) -> bool:
        """Whether the fit or its intervals are in doubt. The other flags only appear in its summary."""
        return self not in (Flag.ALPHA_AT_TWO, Flag.BETA_AT_LIMIT)


Flags = tuple[Flag, ...]

# These leave the estimates sound, so they warn only those who ask for an interval or a test.
INTERVAL_FLAGS = (
    Flag.NEAR_BOUNDARY,
    Flag.SHARP_PEAK,
    Flag.HIGH_LEVERAGE,
    Flag.VERY_HEAVY_TAILS,
    Flag.LIGHT_TAILS,
    Flag.MANY_RESTRICTIONS,
    Flag.CLOSE_ORDERS,
    Flag.FEW_ROWS,
    Flag.EXTREME_QUANTILE,
)


def flag_if(condition: object, flag: Flag) -> Flags:
    return (flag,) if condition else ()


def shape_flags(alpha: float, beta: float, *, alpha_free: bool = True, beta_free: bool = True) -> Flags:
    """The flags for an estimated alpha or beta on its boundary."""
    return (
        flag_if(alpha_free and alpha <= ALPHA_FLOOR, Flag.ALPHA_AT_FLOOR)
        + flag_if((alpha_free or beta_free) and alpha == 2, Flag.ALPHA_AT_TWO)
        + flag_if(beta_free and abs(beta) == 1, Flag.BETA_AT_LIMIT)
    )
