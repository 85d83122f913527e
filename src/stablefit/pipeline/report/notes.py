"""A run's warnings in a reader's words. The steps store them with the config's names."""

import json
import re
from collections.abc import Iterator

from stablefit.pipeline.config.cells import Cell
from stablefit.pipeline.exhibits.labels import Labels, sentence
from stablefit.pipeline.exhibits.markup import literal
from stablefit.pipeline.report.places import place_name
from stablefit.pipeline.steps.values import Results

_FAILURE = re.compile(r"(\S+) failed (\d+) times(?:, most often (?:in|at) |(?=: ))(.*)", re.DOTALL)
_WARNING = re.compile(r"(\S+) by (\S+): (.*)", re.DOTALL)


def _cell_and_cause(text: str, results: Results) -> tuple[Cell, str]:
    """The cell stands first, as "key = value, ..." or, in older results, as JSON."""
    if text.startswith("{"):
        cell, end = json.JSONDecoder().raw_decode(text)
        return cell, text[end:].removeprefix(": ")
    for value in results.values:
        if value.statistic == "failed" and value.failed:
            words = ", ".join(f"{key} = {each}" for key, each in sorted(value.cell.items())) + ": "
            if text.startswith(words):
                return value.cell, text.removeprefix(words)
    return {}, text.partition(": ")[2] or text


def _failure(match: re.Match[str], results: Results, labels: Labels) -> str:
    estimator, count, rest = match.groups()
    cell, cause = _cell_and_cause(rest, results)
    times = "once" if count == "1" else f"{int(count):,} times"
    if place := place_name(cell, results.values, labels):
        times += f", at {place}" if count == "1" else f", most often at {place}"
    return f"{labels(estimator)} failed {times}: {literal(cause)}"


def readable_notes(results: Results, labels: Labels) -> Iterator[str]:
    """One source's notes, as markup."""
    for note in results.notes:
        if match := _FAILURE.fullmatch(note):
            yield sentence(_failure(match, results, labels))
        elif match := _WARNING.fullmatch(note):
            yield sentence(f"{labels(match[2])} ({labels(match[1])}): {literal(match[3])}")
        else:
            yield literal(note)
