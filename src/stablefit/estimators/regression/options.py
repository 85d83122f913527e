"""Options that several regression methods have."""

from collections.abc import Mapping
from typing import Any

from stablefit.estimators.options import Choice, Number, OptionError, option
from stablefit.models.names import ALPHA_FLOOR

MOMENT_ORDER = 0.01  # Kawamo and Masuda's r
SCORE_NAMES = ("wilcoxon", "van_der_waerden", "laplace", "cauchy", "adaptive")


class Scores(Choice):
    """The name of a score function, or a stable law. A config gives the law as {alpha: ..., beta: ...}."""

    def __init__(self) -> None:
        super().__init__(*SCORE_NAMES)
        self.metavar = "NAME|ALPHA,BETA"

    def describe(self) -> str:
        return f"a Stable law or one of {', '.join(self.words)}"

    def parse(self, text: str) -> Any:
        if text[:1].isalpha():
            return text
        return dict(zip(("alpha", "beta"), map(float, text.split(",")), strict=False))

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and value in self.words:
            return value
        from stablefit.laws.stable.law import Stable

        law = Stable(**value) if isinstance(value, Mapping) else value
        if not isinstance(law, Stable) or not isinstance(law.alpha + law.beta, float):
            raise OptionError(f"unknown scores {value!r}; give {self.describe()}")
        if law.alpha < ALPHA_FLOOR:
            raise OptionError(f"stable scores need alpha of at least {ALPHA_FLOOR}, not {law.alpha}")
        return Stable(law.alpha, law.beta)

    def check_in_config(self, name: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return Choice.check(self, name, value)
        if not {"alpha"} <= set(value) <= {"alpha", "beta"}:
            raise OptionError(f"stable {name} take an alpha, and perhaps a beta, not {dict(value)}")
        Number(ALPHA_FLOOR, 2, closed=True).check(f"{name}.alpha", value["alpha"])
        Number(-1, 1, closed=True).check(f"{name}.beta", value.get("beta", 0))
        return value


class MomentOrder(Number):
    def check(self, name: str, value: Any) -> Any:
        return super().check(f"the moment's order {name}", value)


def scores_option(default: str) -> Any:
    return option(default, Scores(), "the score function J that is applied to the residuals' ranks")


def moment_order_option() -> Any:
    return option(
        MOMENT_ORDER, MomentOrder(0, ALPHA_FLOOR / 2), "the order of the moments that give the noise's law"
    )
