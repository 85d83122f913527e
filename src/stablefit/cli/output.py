"""What `stablefit fit` prints: text, or JSON."""

import json
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from stablefit.cli.messages import in_flags, sentence
from stablefit.cli.results import Outcome, Results, SeriesResult
from stablefit.cli.tables import LAW_NAMES, families_in_blocks, fits_in_rows, forecast_rows, further_tables
from stablefit.display.comparison import compare_fits
from stablefit.fitting.export import plain

_FIGURES = re.compile(r" \([^()]*\d[^()]*\)")


def _wrapped(text: str, width: int = 72) -> str:
    """A flag is never broken over two lines."""
    return textwrap.fill(text, max(width, 72), break_on_hyphens=False, break_long_words=False)


def _with_notes_in_flags(summary: str) -> str:
    """The notes stand below the table's last rule. A comparison's warnings go, as `shared` is shorter."""
    rule = list(re.finditer(r"^=+$", summary, re.MULTILINE))[-1]
    notes = re.sub(r"(?<=[a-z]-)\n", "", summary[rule.end() + 1 :])
    notes = re.sub(r"(?<!\.)\n", " ", notes)
    lines = [
        _wrapped(note, len(rule[0]))
        for note in in_flags(notes).splitlines()
        if not note.startswith("Warning for ")
    ]
    return "\n".join([summary[: rule.end()], *lines])


def shared(sentences: Iterable[tuple[str, str]], labels: int) -> list[str]:
    """Pairs of a label and a sentence. Each sentence is given once, after the labels that have it."""
    holders = defaultdict(list)
    for label, text in sentences:
        holders[text].append(label)
    return [text if len(some) == labels else f"{', '.join(some)}: {text}" for text, some in holders.items()]


def fit_warnings(results: Results) -> list[str]:
    """Warnings that differ only by a figure in parentheses are given as one."""
    fits = results.labelled()
    pairs = [(label, sentence(in_flags(text))) for label, each in fits for text in each.record["warnings"]]
    versions = defaultdict(set)
    for _, text in pairs:
        versions[_FIGURES.sub("", text)].add(text)
    merged = {text: bare for bare, texts in versions.items() if len(texts) > 1 for text in texts}
    return shared([(label, merged.get(text, text)) for label, text in pairs], len(fits))


def forecast_warnings(results: Results) -> list[str]:
    fits = results.labelled()
    pairs = [(label, sentence(in_flags(text))) for label, each in fits for text in each.forecast_warnings]
    return shared(pairs, len(fits))


def data_warnings(results: Results) -> list[str]:
    pairs = [(series.name, text) for series in results.series for text in series.cautions]
    return shared(pairs, len(results.series))


def account(results: Results) -> list[str]:
    pairs = [(series.name, text) for series in results.series for text in series.account]
    used = {(series.name, text) for series in results.series for text in series.account[:1]}
    return shared(sorted(pairs, key=lambda pair: pair not in used), len(results.series))


def _estimates(results: Results) -> str:
    fits = results.labelled()
    if results.several:
        table = fits_in_rows(fits).as_text()
    elif results.compared == "family":
        table = families_in_blocks(results.series[0].outcomes).as_text()
    elif results.compared == "method":
        table = _with_notes_in_flags(compare_fits({label: outcome.fit for label, outcome in fits}))
    else:
        return _with_notes_in_flags(fits[0][1].fit.summary())
    return "\n".join([table, *(_wrapped(f"Warning: {text}") for text in fit_warnings(results))])


def as_text(results: Results) -> str:
    about_data = [*account(results), *(f"Warning: {text}" for text in data_warnings(results))]
    blocks = [
        "\n".join(about_data),
        _estimates(results),
        *(table.as_text() for table in further_tables(results)),
    ]
    if doubts := forecast_warnings(results):
        blocks[-1] += "".join(f"\n{_wrapped(f'Warning: {text}')}" for text in doubts)
    if results.compared == "family":
        best = [
            (series.name, f"By AIC, {LAW_NAMES[series.best().label]} fits best.")
            for series in results.series
            if series.outcomes
        ]
        blocks.append("\n".join(shared(best, len(results.series))))
    return "\n\n".join(blocks)


def _fit_record(outcome: Outcome) -> dict[str, Any]:
    risks = [
        fitted._asdict() | {"empirical_quantile": data.quantile, "empirical_shortfall": data.shortfall}
        for fitted, data in outcome.risks
    ]
    extras = {
        "tail_quantiles": outcome.quantiles,
        "goodness_of_fit": outcome.goodness._asdict() if outcome.goodness else None,
        "risk": risks,
        "forecast": forecast_rows(outcome),
        "warnings": [*outcome.record["warnings"], *outcome.forecast_warnings],
    }
    return outcome.record | {key: value for key, value in extras.items() if value}


def _keyed(records: dict[str, dict[str, Any]]) -> dict[str, Any]:
    return {key: {label: record.get(key) for label, record in records.items()} for key in ("params", "bse")}


def _series_record(series: SeriesResult, compared: str | None) -> dict[str, Any]:
    records = {outcome.label: _fit_record(outcome) for outcome in series.outcomes}
    if not records:
        record: dict[str, Any] = {"error": "; ".join(series.failures.values())}
    elif compared is None:
        (record,) = records.values()
    else:
        first = series.outcomes[0].fit
        record = {"method": first.method, compared: "all", "nobs": first.nobs, **_keyed(records)}
        record["fits"] = [each | {compared: label} for label, each in records.items()]
        if compared == "family":
            record["best"] = series.best().label
    record["warnings"] = [*series.cautions, *record.get("warnings", [])]
    record["data"] = [*series.account, *(f"Warning: {text}" for text in series.cautions)]
    return record


def as_json(results: Results) -> str:
    """One fit's object is its `to_dict()`, with the account of the data and what the flags added."""
    records = {series.name: _series_record(series, results.compared) for series in results.series}
    top = {**_keyed(records), "series": records} if results.several else next(iter(records.values()))
    return json.dumps(plain(top), allow_nan=False)
