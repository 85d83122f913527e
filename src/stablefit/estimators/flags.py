"""Flags: what a fit's reader should know about it. Studies store their names, and count them."""

from enum import Enum, auto

from stablefit.estimators.messages import FLAGS
from stablefit.models.names import ALPHA_FLOOR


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
    ALPHA_NEAR_ONE = auto()
    WEAK_INSTRUMENTS = auto()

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
