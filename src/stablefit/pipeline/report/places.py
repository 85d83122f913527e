"""Naming one place in a study's design, in as few words as tell it from the others."""

from collections.abc import Mapping, Sequence
from typing import Any

from stablefit.pipeline.config.cells import identity, matches
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.steps.values import Value


def place_name(fields: Mapping[str, Any], values: Sequence[Value], labels: Labels) -> str:
    """Markup for these fields, without the keys of the design that the others imply among `values`."""
    cells = {(value.source, identity(value.cell)): value.cell | {"source": value.source} for value in values}

    def selected(where: Mapping[str, Any]) -> int:
        return sum(matches(cell, where) for cell in cells.values())

    names = {key: fields[key] for key in ("estimator", "statistic") if fields.get(key)}
    design = {key: each for key, each in fields.items() if key not in ("estimator", "parameter", "statistic")}
    count = selected(design)
    # Keys without a label go first, then names, so that numbers with labels are what stays.
    for key in sorted(reversed(design), key=lambda key: (labels.has(key), not isinstance(design[key], str))):
        fewer = {other: each for other, each in design.items() if other != key}
        if selected(fewer) == count:
            design = fewer
    shown = design | names
    words = [labels.levels(list(shown), list(shown.values()))]
    if fields.get("parameter"):
        words.append(f"for {labels(fields['parameter'])}")
    return ", ".join(filter(None, words))
