"""A run's warnings in a reader's words. The steps store them with the config's names, and cells as JSON."""

import json
import re
from collections.abc import Iterator

from stablefit.pipeline.exhibits.labels import Labels, sentence
from stablefit.pipeline.exhibits.markup import literal
from stablefit.pipeline.report.places import place_name
from stablefit.pipeline.steps.values import Results

_FAILURE = re.compile(r"(\S+) failed (\d+) times, most often in (\{.*?\}): (.*)", re.DOTALL)
_WARNING = re.compile(r"(\S+) by (\S+): (.*)", re.DOTALL)


def _failure(match: re.Match[str], results: Results, labels: Labels) -> str:
    estimator, count, text, cause = match.groups()
    times = "once" if count == "1" else f"{int(count):,} times"
    if place := place_name(json.loads(text), results.values, labels):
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
