"""What `stablefit fit` found. The text, the JSON and the report all show these."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from stablefit.data.request import Reading
from stablefit.fitting.results.fit import Fit
from stablefit.inference.goodness import GoodnessOfFit
from stablefit.inference.tails import TailRisk


class Risk(NamedTuple):
    fitted: TailRisk
    empirical: TailRisk


@dataclass
class Outcome:
    """One fit, and what the flags asked of it."""

    label: str  # its method, or its family if the families are compared
    fit: Fit
    record: dict[str, Any]  # the fit's `to_dict()`
    quantiles: list[dict[str, float]] = field(default_factory=list)
    goodness: GoodnessOfFit | None = None
    risks: list[Risk] = field(default_factory=list)
    forecast: pd.DataFrame | None = None
    forecast_warnings: list[str] = field(default_factory=list)


@dataclass
class SeriesResult:
    name: str
    reading: Reading | None = None  # None if it could not be read
    outcomes: list[Outcome] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)  # causes, by label; the empty one is for all
    notes: list[str] = field(default_factory=list)

    @property
    def account(self) -> list[str]:
        return [*(self.reading.account if self.reading else []), *self.notes]

    @property
    def cautions(self) -> list[str]:
        """Sentences on the data, and on the fits that failed."""
        sentences = list(self.reading.warnings) if self.reading else []
        for label, cause in self.failures.items():
            sentences.append(
                f"The fit by {label} failed: {cause}." if label else f"It was not fitted: {cause}."
            )
        return sentences

    def main(self) -> Outcome:
        """The fit by the default method, if it is among them."""
        return next((outcome for outcome in self.outcomes if outcome.label == "mle"), self.outcomes[0])

    def best(self) -> Outcome:
        """By AIC, among the fits that converged."""
        return min(self.outcomes, key=lambda outcome: (not outcome.fit.converged, outcome.fit.aic))


@dataclass
class Results:
    series: list[SeriesResult]
    several: bool  # whether several series were asked for; one group of --by counts
    compared: str | None  # "method" or "family", if each series has several fits

    def labelled(self) -> list[tuple[str, Outcome]]:
        """Every fit, under the name that tells it from the others."""
        pairs = []
        for series in self.series:
            for outcome in series.outcomes:
                if not self.several:
                    pairs.append((outcome.label, outcome))
                elif self.compared:
                    pairs.append((f"{series.name}, {outcome.label}", outcome))
                else:
                    pairs.append((series.name, outcome))
        return pairs
