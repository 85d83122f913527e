"""What a report says and shows, in its order."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stablefit import __version__
from stablefit.cli.messages import in_flags
from stablefit.cli.output import account, data_warnings, fit_warnings, forecast_warnings, shared
from stablefit.cli.report import findings, law_plots, series_plots
from stablefit.cli.report.document import Document, Plot, Section
from stablefit.cli.results import Outcome, Results, SeriesResult
from stablefit.cli.tables import families_in_blocks, fits_in_columns, fits_in_rows, further_tables, ranking
from stablefit.data.order import day
from stablefit.display.summary import constant_note, notes, shown_pvalues
from stablefit.display.table import Table, number
from stablefit.fitting.comparison import fit_families
from stablefit.fitting.results.autoregression import AutoregressionFit
from stablefit.fitting.results.fit import Fit
from stablefit.fitting.results.regression import RegressionFit

_PLOTTED_SERIES = 8  # at most
_LEGEND = {"stable": "Stable", "student": "Student's t", "nig": "NIG", "normal": "Normal"}


@dataclass(frozen=True)
class _Subject:
    """The fit of a series that the sentences and the plots are about."""

    name: str
    series: pd.Series
    outcome: Outcome
    rivals: dict[str, Fit]  # the laws of each family, if the model is a law


def _subject(result: SeriesResult, compared: str | None) -> _Subject:
    assert result.reading is not None
    series, outcome, rivals = result.reading.table.iloc[:, 0], result.main(), {}
    if compared == "family":
        outcome, rivals = result.best(), {each.label: each.fit for each in result.outcomes}
    elif outcome.quantiles:
        try:
            rivals = fit_families(series)
        except ValueError:  # too few values for a likelihood
            rivals = {}
    name = str(series.name)
    if result.reading.transforms[0] != "none":
        name += f" ({result.reading.transforms[0]})"
    return _Subject(name, series.rename(name), outcome, rivals)


def _findings(subject: _Subject) -> list[str]:
    paragraphs = [" ".join(findings.of_fit(subject.outcome, subject.name))]
    if subject.outcome.quantiles:
        paragraphs.append(
            " ".join([*findings.of_rivals(subject.rivals), *findings.of_volatility(subject.outcome.fit)])
        )
    return [paragraph for paragraph in paragraphs if paragraph]


def _about_plots(subject: _Subject) -> list[str]:
    fit = subject.outcome.fit
    if fit.estimate.law(fit.model) is not None:
        return []
    return [
        "This method assumes no law for the noise. The density and the Q-Q plot show a stable law that was "
        "fitted to the residuals afterwards; if it fails there, the coefficients still stand."
    ]


def _plots(subject: _Subject) -> list[Plot]:
    fit, is_law = subject.outcome.fit, bool(subject.outcome.quantiles)
    sample, name = fit.noise_sample, subject.name if is_law else fit.model.sample_name
    plots: list[Plot | None] = []
    if subject.outcome.forecast is not None:
        plots.append(series_plots.forecast(subject.series, subject.outcome.forecast))
    if isinstance(fit, AutoregressionFit):
        values = subject.series.to_numpy()
        plots.append(
            series_plots.in_time(values, subject.series.index, subject.name, "The series", judged=False)
        )
    if not np.isfinite(sample).all() or not np.ptp(sample):  # a perfect fit leaves no noise to show
        return [plot for plot in plots if plot]
    if isinstance(fit, RegressionFit) and np.ptp(fitted := np.asarray(fit.fittedvalues)):
        plots.append(series_plots.against_fitted(fitted, fit.model.y, subject.name))
        plots.append(series_plots.residuals_against_fitted(fitted, sample))
    plots.append(series_plots.in_time(sample, fit.index, name, "The series" if is_law else "The residuals"))
    plots += [law_plots.density(sample, fit.law, name), law_plots.quantiles(sample, fit.law, name)]
    if is_law:
        own = getattr(fit.estimator, "family", "stable")
        rivals = {
            _LEGEND[family]: each.law
            for family, each in subject.rivals.items()
            if family != own and each.converged
        }
        laws = {f"{_LEGEND.get(own, own)} (fitted)": fit.law, **rivals}
        plots += [law_plots.tail(sample, laws, side) for side in (-1, 1)]
    plots += series_plots.correlograms(sample, "values" if is_law else "residuals")
    return [plot for plot in plots if plot]


def _estimates(outcome: Outcome) -> Table:
    fit, pvalues, rows = outcome.fit, shown_pvalues(outcome.fit), []
    for name, value in fit.params.items():
        ends = ["-" if end is None else number(end) for end in outcome.record["conf_int"][name]]
        pvalue = pvalues.get(name, np.nan)
        shown = "< 0.001" if pvalue < 0.001 else number(pvalue, ".3f")
        rows.append([name, number(value), number(fit.bse[name], ".3g"), *ends, shown])
    facts = [f"Observations: {fit.nobs:,}"]
    if not np.isnan(fit.llf):
        facts += [f"log-likelihood: {fit.llf:.1f}", f"AIC: {fit.aic:.1f}", f"BIC: {fit.bic:.1f}"]
    if fit.cov_type != "nonrobust":
        facts.append(f"standard errors: {fit.cov_type}")
    remarks = ["Lower and upper are the ends of a 95% interval, and p tests the value zero."]
    remarks += [in_flags(note) for note in notes(fit) if not note.startswith("Warning")]
    header = ["Parameter", "Estimate", "Std. error", "Lower", "Upper", "p"]
    if outcome.record.get("noncausal_order"):
        noncausal: Any = fit.estimator
        header.append("Causal fit")
        for row, value in zip(rows, noncausal.causal_estimate(fit.model).params, strict=True):
            row.append(number(value))
    return Table("Estimates", facts, header, [rows], remarks)


def _tables(results: Results, subject: _Subject) -> list[Table]:
    fits = results.labelled()
    if results.several:
        return [fits_in_rows(fits), *further_tables(results)]
    if results.compared == "family":
        tables = [families_in_blocks(results.series[0].outcomes)]
    elif results.compared == "method":
        table = fits_in_columns([outcome for _, outcome in fits])
        centres = [(label, constant_note(each.fit)) for label, each in fits if constant_note(each.fit)]
        tables = [replace(table, notes=[*table.notes, *shared(centres, len(fits))])]
    else:
        tables = [_estimates(subject.outcome)]
    if subject.rivals and results.compared != "family":
        tables.append(ranking(subject.rivals))
    return [*tables, *further_tables(results)]


def _doubts(results: Results, plots: dict[str, list[Plot]]) -> Section:
    doubts = [*data_warnings(results), *fit_warnings(results), *forecast_warnings(results)]
    failing = []
    for name, own in plots.items():
        if titles := [plot.title for plot in own if plot.failure]:
            failing.append((name, f"These plots below show where the model fails: {'; '.join(titles)}."))
    doubts += shared(failing, len(results.series))
    if doubts:
        return Section("What to doubt", doubts=doubts)
    calm = "The checks of the data, of independence and of the fitted law raised no doubt."
    return Section("What to doubt", [f"{calm} They can miss a fault, above all in a small sample."])


def document(file: str, results: Results) -> Document:
    fitted = [result for result in results.series if result.outcomes]
    subjects = {result.name: _subject(result, results.compared) for result in fitted[:_PLOTTED_SERIES]}
    plots = {name: _plots(subject) for name, subject in subjects.items()}
    first = subjects[fitted[0].name]
    if results.several:
        firsts = [(result.name, result.main()) for result in fitted]
        found = [" ".join(findings.of_many(firsts, len(results.series)))]
        if len(fitted) > len(subjects):
            found.append(f"The first {len(subjects)} series have their own findings and plots below.")
        shown = [
            Section(name, _findings(subject) + _about_plots(subject), plots=plots[name])
            for name, subject in subjects.items()
        ]
    else:
        found = _findings(first)
        shown = [Section("Plots", _about_plots(first), plots=plots[fitted[0].name])]
        if results.compared == "method":
            found += findings.of_methods(fitted[0].outcomes)
        if results.compared:
            shown[0].paragraphs.append(f"These are of the {results.compared} {first.outcome.label}.")
    sections = [
        Section("What was found", found),
        _doubts(results, plots),
        Section("Tables", tables=_tables(results, first)),
        *shown,
        Section("The data", account(results) if results.several else [" ".join(account(results))]),
    ]
    model = first.outcome.fit.estimator.model.capitalize()
    about = f"{len(results.series)} series" if results.several else first.name
    source = "standard input" if file == "-" else Path(file).name
    if not results.several and isinstance(dates := first.series.index, pd.DatetimeIndex):
        source += f", {day(dates[0])} to {day(dates[-1])}"
    return Document(f"{model} of {about}", f"From {source}, by stablefit {__version__}", sections)
