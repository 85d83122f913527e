"""The fits that the command made of a file's series, as tables and as text. Its report shows the same."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from stablefit.display.comparison import comparison_table, parameters_of, shared
from stablefit.display.summary import Fit
from stablefit.display.table import Row, Table, number

LAW_NAMES = {
    "stable": "the stable law",
    "student": "Student's t",
    "nig": "the normal inverse Gaussian (NIG)",
    "normal": "the normal law",
}


def day(date: pd.Timestamp) -> str:
    return str(date).removesuffix(" 00:00:00")


@dataclass
class Entry:
    """One fit, and what the flags asked of it."""

    label: str  # its method, or else what tells it from the series' other fits
    fit: Fit
    record: dict[str, Any]  # its `to_dict()`, and the keys that the flags add to the JSON
    forecast: pd.DataFrame | None = None
    further_warnings: list[str] = field(default_factory=list)

    def forecast_rows(self) -> list[dict[str, Any]]:
        """With the date of each step, if the series' dates are regular enough to continue."""
        rows = [] if self.forecast is None else self.forecast.iterrows()
        return [
            {"step": step, **({"date": day(when)} if isinstance(when, pd.Timestamp) else {}), **values}
            for step, (when, values) in enumerate(rows, 1)
        ]


@dataclass
class SeriesFits:
    name: str
    table: pd.DataFrame = field(default_factory=pd.DataFrame)  # the series, and the columns beside it
    transform: str = "none"
    future: pd.DataFrame | None = None  # of the regressors, for a forecast
    account: list[str] = field(default_factory=list)  # sentences on how it was read
    doubts: list[str] = field(default_factory=list)  # and on what may be wrong with it
    entries: list[Entry] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)  # causes, by label; the empty one is for all
    rivals: Mapping[str, Fit] = field(default_factory=dict)  # the fits of other laws, for a report

    def cautions(self) -> list[str]:
        """Sentences on the data, and on the fits that failed."""
        return self.doubts + [
            f"The fit by {label} failed: {cause}." if label else f"It was not fitted: {cause}."
            for label, cause in self.failures.items()
        ]

    def fits(self) -> dict[str, Fit]:
        return {entry.label: entry.fit for entry in self.entries}

    def best(self) -> Entry:
        """By AIC, among the fits that converged."""
        return min(self.entries, key=lambda entry: (not entry.fit.converged, entry.fit.aic))


def _families_in_blocks(fits: Mapping[str, Fit]) -> Table:
    """One name, such as alpha, means different things in different families, so they share no row."""
    blocks = [
        [
            [f"{family} {name}", number(value), number(fit.bse[name], ".3g")]
            for name, value in fit.params.items()
        ]
        for family, fit in fits.items()
    ]
    return Table("Laws by maximum likelihood", [], ["Parameter", "Estimate", "Std. error"], blocks, [])


def _fits_in_rows(entries: Mapping[str, Entry]) -> Table:
    def estimate(fit: Fit, name: str) -> str:
        if name not in fit.params:
            return ""
        return number(fit.params[name]) + ("" if pd.isna(fit.bse[name]) else f" ({fit.bse[name]:.3g})")

    fits, kinds = [entry.fit for entry in entries.values()], {entry.label for entry in entries.values()}
    names = parameters_of(fits)
    rows = [["Series", "Observations", *names, "AIC"]] + [
        [label, f"{fit.nobs:,}", *(estimate(fit, name) for name in names), number(fit.aic, ".1f")]
        for label, fit in zip(entries, fits, strict=True)
    ]
    header, *rows = (row if len(kinds) > 1 else row[:-1] for row in rows)
    title = fits[0].estimator.model.capitalize()
    if len({fit.estimator.title for fit in fits}) == 1:
        title += f" by {fits[0].estimator.title}"
    notes = ["Standard errors are in parentheses."]
    if {"stable", "nig"} <= kinds:
        notes.append("The NIG's alpha and beta are not those of the stable law.")
    return Table(title, [], header, [rows], notes)


def ranking(fits: Mapping[str, Fit]) -> Table:
    """Laws of one sample, the best first."""
    ranked = sorted(fits, key=lambda family: (not fits[family].converged, fits[family].aic))
    rows = []
    for family in ranked:
        fit = fits[family]
        values = [fit.llf, fit.aic, fit.bic, fit.aic - fits[ranked[0]].aic]
        label = family if fit.converged else f"{family} (not converged)"
        rows.append([label, *(number(value, ".1f") for value in values)])
    note = "A lower AIC is better. A law that is more than 10 behind has almost no support."
    return Table("Laws compared", [], ["Law", "Log-likelihood", "AIC", "BIC", "AIC behind"], [rows], [note])


def _tail_quantiles(entries: list[Entry]) -> Table:
    rows = [
        [f"{same[0]['level']:g}", *(number(each["fitted"]) for each in same), number(same[0]["empirical"])]
        for same in zip(*(entry.record["tail_quantiles"] for entry in entries), strict=True)
    ]
    labels = ["Fitted"] if len(entries) == 1 else [entry.label for entry in entries]
    return Table("Tail quantiles", [], ["Level", *labels, "Data"], [rows], [])


def _goodness(entries: Mapping[str, Entry]) -> Table:
    tests = {label: entry.record["goodness_of_fit"] for label, entry in entries.items()}
    rows = [
        [label, f"{test['statistic']:.3f}", f"{test['pvalue']:.3f}", str(test["resamples"])]
        for label, test in tests.items()
    ]
    note = "A p-value below 0.05 rejects the family of laws."
    return Table("Anderson-Darling test of fit", [], ["", "A2", "p", "Resamples"], [rows], [note])


def _risks(series: list[SeriesFits], several: bool) -> Table:
    blocks: list[list[Row]] = []
    for each in series:
        prefix, labels = f"{each.name}, " * several, list(each.fits()) if each.entries[1:] else ["Fitted"]
        for risks in zip(*(entry.record["risk"] for entry in each.entries), strict=True):
            rows = {
                label: [risk["quantile"], risk["shortfall"]]
                for label, risk in zip(labels, risks, strict=True)
            }
            rows["Data"] = [risks[0]["empirical_quantile"], risks[0]["empirical_shortfall"]]
            blocks.append(
                [[prefix + label, f"{risks[0]['level']:g}", *map(number, row)] for label, row in rows.items()]
            )
    note = (
        "The shortfall is the mean below the quantile, or above it for a level over 0.5, in the series' own "
        "units and sign. It is inf where the law's tail has no mean. A dash means too few data."
    )
    return Table("Risk", [], ["", "Level", "Quantile", "Shortfall"], blocks, [note])


def _forecasts(entries: Mapping[str, Entry]) -> Table:
    blocks = [
        [
            [f"{label}, " * (len(entries) > 1) + str(row.get("date", row["step"]))]
            + [number(row[name]) for name in ("forecast", "lower", "upper")]
            for row in entry.record["forecast"]
        ]
        for label, entry in entries.items()
        if "forecast" in entry.record
    ]
    note = (
        "The forecast is the median, with a 95% interval. It is of the series as fitted, after any transform."
    )
    return Table("Forecast", [], ["Step", "Forecast", "Lower", "Upper"], blocks, [note])


@dataclass
class Analysis:
    series: list[SeriesFits]
    several: bool  # whether several series were asked for; one group of --by counts
    compared: str | None  # "method", "family" or "quantile", if each series has several fits
    spell: Callable[[str], str]  # a message of the library, in the command's words

    def fitted(self) -> list[SeriesFits]:
        return [series for series in self.series if series.entries]

    def labelled(self) -> dict[str, Entry]:
        """Every fit, under the name that tells it from the others."""
        form = "{1}" if not self.several else "{0}, {1}" if self.compared else "{0}"
        return {form.format(each.name, entry.label): entry for each in self.series for entry in each.entries}

    def account(self) -> list[str]:
        """Each series' first sentence, on the rows that were used, comes before the others."""
        pairs = [(each.name, text) for each in self.series for text in each.account[:1]]
        pairs += [(each.name, text) for each in self.series for text in each.account[1:]]
        return shared(pairs, len(self.series), exact=True)

    def data_warnings(self) -> list[str]:
        pairs = [(each.name, text) for each in self.series for text in each.cautions()]
        return shared(pairs, len(self.series), exact=True)

    def fit_warnings(self, *, further: bool = False) -> list[str]:
        """Those of the estimates, or else those of what was made of them."""
        pairs = [
            (label, f"{self.spell(text)}.")
            for label, entry in self.labelled().items()
            for text in (entry.further_warnings if further else entry.record["warnings"])
        ]
        return shared(pairs, len(self.labelled()))

    def tables(self) -> list[Table]:
        """The estimates come first. None holds the warnings."""
        entries, series = self.labelled(), self.fitted()[0]
        first = series.entries[0]
        if self.several:
            tables = [_fits_in_rows(entries)]
        elif self.compared == "family":
            tables = [_families_in_blocks(series.fits()), ranking(series.fits())]
        else:
            table = comparison_table(series.fits()) if self.compared else first.fit.summary()._table
            notes = [self.spell(note) for note in table.notes if not note.startswith("Warning: ")]
            tables = [replace(table, notes=notes, warnings=[])]
        if "tail_quantiles" in first.record and not self.several:
            tables.append(_tail_quantiles(series.entries))
        if "goodness_of_fit" in first.record:
            tables.append(_goodness(entries))
        if "risk" in first.record:
            tables.append(_risks(self.fitted(), self.several))
        if any("forecast" in entry.record for entry in entries.values()):
            tables.append(_forecasts(entries))
        return tables

    def as_text(self) -> str:
        about_data = [*self.account(), *(f"Warning: {text}" for text in self.data_warnings())]
        estimates, *others = self.tables()
        estimates = replace(estimates, warnings=[f"Warning: {text}" for text in self.fit_warnings()])
        blocks = ["\n".join(about_data), *(table.as_text() for table in [estimates, *others])]
        for text in self.fit_warnings(further=True):
            blocks[-1] += "\n" + textwrap.fill(f"Warning: {text}", 72, break_on_hyphens=False)
        if self.compared == "family":
            best = [
                (each.name, f"By AIC, {LAW_NAMES[each.best().label]} fits best.") for each in self.fitted()
            ]
            blocks.append("\n".join(shared(best, len(self.series))))
        return "\n\n".join(blocks)
