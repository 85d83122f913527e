"""The fits that the command made of a file's series, as tables and as text. Its report shows the same."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from stablefit.display.comparison import comparison_table, parameters_of, shared
from stablefit.display.summary import Fit, summary_table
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
    record: dict[str, Any] = field(default_factory=dict)  # what the flags add to the JSON, beyond any one fit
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
        [[f"{law} {name}", number(value), number(fit.bse[name], ".3g")] for name, value in fit.params.items()]
        for law, fit in fits.items()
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


def _records(
    title: str, rows: Mapping[str, Mapping[str, Any]], columns: Mapping[str, tuple[str, str]], note: str
) -> Table:
    """Labelled records. `columns` gives the heading and the format of each key to show."""
    cells = [
        [label, *(number(row[key], form) for key, (_, form) in columns.items())]
        for label, row in rows.items()
    ]
    return Table(title, [], ["", *(heading for heading, _ in columns.values())], [cells], [note])


def _goodness(tests: Mapping[str, Any]) -> Table:
    columns = {"statistic": ("A2", ".3f"), "pvalue": ("p", ".3f"), "resamples": ("Resamples", "d")}
    note = "A p-value below 0.05 rejects the family of laws."
    return _records("Anderson-Darling test of fit", tests, columns, note)


def _equal_slopes(tests: Mapping[str, Any]) -> Table:
    columns = {"statistic": ("F", ".3f"), "df": ("df", "g"), "df_resid": ("Residual df", "g")}
    columns |= {"pvalue": ("p", ".3g")}
    note = "A p-value below 0.05 says that the slopes differ between the quantiles."
    return _records("Test of equal slopes", tests, columns, note)


def _families(comparisons: Mapping[str, Any]) -> Table:
    """Of `compare_laws`, for each series."""
    rows = {
        f"{name}, {law}".removeprefix(", "): row
        for name, laws in comparisons.items()
        for law, row in laws.items()
    }
    columns = {"llf": ("Log-likelihood", ".1f"), "aic": ("AIC", ".1f"), "bic": ("BIC", ".1f")}
    columns |= {"anderson_darling": ("A2", ".3f"), "pvalue": ("p", ".3f")}
    columns |= {
        key: (key.replace("_", " ").capitalize(), ".5g")
        for key in next(iter(rows.values()))
        if key not in columns
    }
    rows = {label: row for label, row in rows.items() if pd.Series(row).notna().any()}
    note = "A lower AIC is better, as is a lower Anderson-Darling distance A2. --gof adds its p-value."
    return _records("The laws of --families", rows, columns, note)


def _backtests(backtests: Mapping[str, Any]) -> Table:
    tests = {"kupiec": "Number", "independence": "Spacing", "christoffersen": "Both", "shortfall": "Depth"}
    rows = {
        f"{label}, level {each['level']:g}": each | {key: each[key]["pvalue"] for key in tests}
        for label, levels in backtests.items()
        for each in levels
    }
    columns = {"nobs": ("Forecasts", "d"), "breaks": ("Breaks", "d"), "expected": ("Expected", ".1f")}
    note = (
        "A break is a value beyond the quantile that was forecast for it. The last columns are p-values, "
        "where one below 0.05 rejects the forecasts: of the breaks' number (Kupiec), their spacing and both "
        "at once (Christoffersen), and their depth, which tests the shortfall (Du and Escanciano)."
    )
    return _records("Backtest", rows, columns | {key: (name, ".3g") for key, name in tests.items()}, note)


def _risks(series: list[SeriesFits], several: bool) -> Table:
    keys = [name + end for name in ("quantile", "shortfall") for end in ("", "_lower", "_upper")]
    blocks: list[list[Row]] = []
    for each in series:
        prefix, labels = f"{each.name}, " * several, list(each.fits()) if each.entries[1:] else ["Fitted"]
        for risks in zip(*(entry.record["risk"] for entry in each.entries), strict=True):
            rows = {
                label: [number(risk[key]) for key in keys] for label, risk in zip(labels, risks, strict=True)
            }
            rows["Data"] = [number(risks[0][f"empirical_{key}"]) if "_" not in key else "" for key in keys]
            blocks.append([[prefix + label, f"{risks[0]['level']:g}", *row] for label, row in rows.items()])
    note = (
        "The shortfall is the mean below the quantile, or above it for a level over 0.5, in the series' own "
        "units and sign. It is inf where the law's tail has no mean. Lower and upper are the ends of a 95% "
        "interval. A dash means too few data, or a method that gives no interval."
    )
    header = ["", "Level", "Quantile", "Lower", "Upper", "Shortfall", "Lower", "Upper"]
    return Table("Risk", [], header, blocks, [note])


def _forecasts(forecasts: Mapping[str, Any]) -> Table:
    blocks = [
        [
            [f"{label}, " * (len(forecasts) > 1) + str(row.get("date", row["step"]))]
            + [number(row[name]) for name in ("forecast", "lower", "upper")]
            for row in rows
        ]
        for label, rows in forecasts.items()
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
        pairs = []
        for label, entry in self.labelled().items():
            for text in map(self.spell, entry.further_warnings if further else entry.fit.warnings):
                named = text.split()[0] in (*entry.record["params"], "alpha", "beta", "phi")
                pairs.append((label, f"{text}." if named else f"{text[0].upper()}{text[1:]}."))
        return shared(pairs, len(self.labelled()))

    def tables(self) -> list[Table]:
        """The estimates come first. None holds the warnings."""
        entries, series = self.labelled(), self.fitted()[0]
        first = series.entries[0]
        if self.several:
            tables = [_fits_in_rows(entries)]
        elif self.compared == "family":
            tables = [_families_in_blocks(series.fits()), ranking(series.fits())]
        elif self.compared == "quantile":  # the headings say what each fit's notes would
            table = comparison_table(series.fits(), "Regression quantiles")
            tables = [replace(table, notes=table.notes[:1], warnings=[])]
        else:
            fits = series.fits()
            table = comparison_table(fits) if self.compared else summary_table(first.fit, with_warnings=False)
            notes = [self.spell(note) for note in table.notes if isinstance(note, str)]
            tables = [replace(table, notes=notes, warnings=[])]
        if "tail_quantiles" in first.record and not self.several:
            tables.append(_tail_quantiles(series.entries))
        if "risk" in first.record:
            tables.append(_risks(self.fitted(), self.several))
        of_fits = {label: entry.record for label, entry in entries.items()}
        of_series = {each.name * self.several: each.record for each in self.series}
        for key, records, tabulate in (
            ("equal_slopes_test", of_series, _equal_slopes),
            ("families", of_series, _families),
            ("goodness_of_fit", of_fits, _goodness),
            ("backtest", of_fits, _backtests),
            ("forecast", of_fits, _forecasts),
        ):
            if found := {label: record[key] for label, record in records.items() if key in record}:
                tables.append(tabulate(found))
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
