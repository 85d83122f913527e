"""The tables that the text and the report share."""

import math
from collections.abc import Iterable, Mapping, Sequence

from stablefit.cli.results import Outcome, Results, SeriesResult
from stablefit.data.order import day
from stablefit.display.table import Row, Table, number
from stablefit.fitting.results.fit import Fit

LAW_NAMES = {
    "stable": "the stable law",
    "student": "Student's t",
    "nig": "the normal inverse Gaussian (NIG)",
    "normal": "the normal law",
}
Labelled = Sequence[tuple[str, Outcome]]


def _parameters(outcomes: Iterable[Outcome]) -> list[str]:
    """In the order of first appearance, with the noise's last."""
    names = dict.fromkeys(name for outcome in outcomes for name in outcome.record["params"])
    return sorted(names, key=lambda name: (name.startswith("noise."), name != "const"))


def _estimate(outcome: Outcome, name: str) -> str:
    if name not in outcome.record["params"]:
        return ""
    value, error = number(outcome.fit.params[name]), outcome.fit.bse[name]
    return value if math.isnan(error) else f"{value} ({error:.3g})"


def fits_in_columns(outcomes: Sequence[Outcome]) -> Table:
    rows = [[name, *(_estimate(outcome, name) for outcome in outcomes)] for name in _parameters(outcomes)]
    facts = [["Observations", *(f"{outcome.fit.nobs:,}" for outcome in outcomes)]]
    if not all(math.isnan(outcome.fit.aic) for outcome in outcomes):
        facts.append(["AIC", *(number(outcome.fit.aic, ".1f") for outcome in outcomes)])
    header = ["Parameter", *(outcome.label for outcome in outcomes)]
    return Table("Estimates", [], header, [rows, facts], ["Standard errors are in parentheses."])


def families_in_blocks(outcomes: Sequence[Outcome]) -> Table:
    """One name, such as alpha, means different things in different families, so they share no row."""
    blocks = [
        [
            [f"{outcome.label} {name}", number(value), number(outcome.fit.bse[name], ".3g")]
            for name, value in outcome.fit.params.items()
        ]
        for outcome in outcomes
    ]
    return Table("Laws by maximum likelihood", [], ["Parameter", "Estimate", "Std. error"], blocks, [])


def fits_in_rows(fits: Labelled) -> Table:
    outcomes = [outcome for _, outcome in fits]
    names = _parameters(outcomes)
    rows = [
        [label, f"{outcome.fit.nobs:,}", *(_estimate(outcome, name) for name in names)]
        for label, outcome in fits
    ]
    header = ["Series", "Observations", *names]
    if len({outcome.label for outcome in outcomes}) > 1:
        header.append("AIC")
        for row, outcome in zip(rows, outcomes, strict=True):
            row.append(number(outcome.fit.aic, ".1f"))
    methods = {outcome.fit.estimator.title for outcome in outcomes}
    title = outcomes[0].fit.estimator.model.capitalize()
    if len(methods) == 1:
        title += f" by {methods.pop()}"
    notes = ["Standard errors are in parentheses."]
    if {"stable", "nig"} <= {outcome.label for outcome in outcomes}:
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


def _quantiles(outcomes: Sequence[Outcome]) -> Table:
    first = outcomes[0].quantiles
    rows = [
        [
            f"{row['level']:g}",
            *(number(each.quantiles[i]["fitted"]) for each in outcomes),
            number(row["empirical"]),
        ]
        for i, row in enumerate(first)
    ]
    labels = ["Fitted"] if len(outcomes) == 1 else [outcome.label for outcome in outcomes]
    return Table("Tail quantiles", [], ["Level", *labels, "Data"], [rows], [])


def _goodness(fits: Labelled) -> Table:
    rows: list[Row] = []
    for label, outcome in fits:
        if test := outcome.goodness:
            rows.append([label, f"{test.statistic:.3f}", f"{test.pvalue:.3f}", str(test.resamples)])
    note = "A p-value below 0.05 rejects the family of laws."
    return Table("Anderson-Darling test of fit", [], ["", "A2", "p", "Resamples"], [rows], [note])


def _risk_block(series: SeriesResult, i: int, prefix: str) -> list[Row]:
    risks = {outcome.label: outcome.risks[i].fitted for outcome in series.outcomes}
    if len(risks) == 1:
        risks = {"Fitted": series.outcomes[0].risks[i].fitted}
    risks["Data"] = series.outcomes[0].risks[i].empirical
    return [
        [prefix + label, f"{risk.level:g}", number(risk.quantile), number(risk.shortfall)]
        for label, risk in risks.items()
    ]


def _risks(results: Results) -> Table:
    blocks = [
        _risk_block(series, i, f"{series.name}, " if results.several else "")
        for series in results.series
        if series.outcomes
        for i in range(len(series.outcomes[0].risks))
    ]
    note = (
        "The shortfall is the mean below the quantile, or above it for a level over 0.5, in the series' own "
        "units and sign. It is inf where the law's tail has no mean. A dash means too few data."
    )
    return Table("Risk", [], ["", "Level", "Quantile", "Shortfall"], blocks, [note])


def forecast_rows(outcome: Outcome) -> list[dict[str, object]]:
    """With the date of each step, if the series' dates are regular enough to continue."""
    if outcome.forecast is None:
        return []
    rows: list[dict[str, object]] = []
    for step, (when, values) in enumerate(outcome.forecast.iterrows(), 1):
        dated = {"date": day(when)} if outcome.forecast.index.dtype.kind == "M" else {}
        rows.append({"step": step, **dated, **values.to_dict()})
    return rows


def _forecasts(fits: Labelled) -> Table:
    blocks = []
    for label, outcome in fits:
        if outcome.forecast is None:
            continue
        prefix = f"{label}, " if len(fits) > 1 else ""
        blocks.append(
            [
                [f"{prefix}{row.get('date', row['step'])}"]
                + [format(row[name], ".5g") for name in ("forecast", "lower", "upper")]
                for row in forecast_rows(outcome)
            ]
        )
    note = (
        "The forecast is the median, with a 95% interval. It is of the series as fitted, after any transform."
    )
    return Table("Forecast", [], ["Step", "Forecast", "Lower", "Upper"], blocks, [note])


def further_tables(results: Results) -> list[Table]:
    """All but the estimates."""
    fits, tables = results.labelled(), []
    first = fits[0][1]
    if results.compared == "family" and not results.several:
        tables.append(ranking({label: outcome.fit for label, outcome in fits}))
    if first.quantiles and not results.several:
        tables.append(_quantiles(results.series[0].outcomes))
    if first.goodness:
        tables.append(_goodness(fits))
    if first.risks:
        tables.append(_risks(results))
    if any(outcome.forecast is not None for _, outcome in fits):
        tables.append(_forecasts(fits))
    return tables
