"""Which labels an exhibit can show, known from the config alone. Only a change of those redraws it."""

from collections.abc import Mapping, Sequence
from typing import Any

from stablefit.pipeline.config.cells import expand
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.config.statistics import statistics_of


def _estimators(paper: Mapping[str, Any], source: str) -> list[str] | None:
    """None for a computation or for evidence, whose estimators are named only as it runs."""
    if source in paper["studies"]:
        return [*paper["studies"][source]["estimators"], "truth"]
    if source in paper["applications"]:
        return [name for fit in paper["applications"][source]["fits"].values() for name in fit["estimators"]]
    return None


def _values(paper: Mapping[str, Any], source: str, key: str) -> Sequence[Any] | None:
    """The values that a key takes in a source. None if only the results can tell."""
    if key == "source":
        return [source]
    if key == "estimator":
        return _estimators(paper, source)
    if key == "statistic":
        return statistics_of(paper, source)
    if key == "parameter":
        return None
    if source in paper["applications"]:
        return list(paper["applications"][source]["fits"]) if key == "fit" else None
    gridded = paper["studies"] | paper["computations"]
    return [cell.get(key) for cell in expand(gridded[source])] if source in gridded else None


def shown_labels(
    paper: Mapping[str, Any], spec: Mapping[str, Any], labels: Mapping[str, str]
) -> dict[str, str]:
    if spec["kind"] == "diagnostics":
        return {}
    where, sources = spec.get("where", {}), listed(spec["source"])
    keys = [key for place in ("rows", "columns", "x", "lines") for key in listed(spec.get(place, []))]
    # The stub of a table names its keys, and so does any number: "n = 300".
    names: list[Any] = list(keys)
    if spec["kind"] == "table":
        keys.append("estimator")  # the note names those whose fits failed
    elif spec["kind"] != "curves":
        keys.append("parameter")
    elif "quantity" not in spec:
        keys.append("statistic")
    if (
        "parameter" in keys
        and "" in listed(where.get("parameter", ""))
        and spec["kind"] in ("table", "curves")
    ):
        keys.append("statistic")  # a timing has no parameter, and stands under its statistic

    for key in keys:
        for source in sources:
            values = listed(where[key]) if key in where else _values(paper, source, key)
            names += _unforeseen(paper, key, labels) if values is None else values
    return {name: label for name, label in labels.items() if name in names}


def _unforeseen(paper: Mapping[str, Any], key: str, labels: Mapping[str, str]) -> list[str]:
    """The labels that a key may need when only the results tell its values.

    That is all of them, except that no parameter is named as one of our estimators is.
    """
    if key != "parameter":
        return list(labels)
    sources = [*paper["studies"], *paper["applications"]]
    estimators = {name for source in sources for name in _estimators(paper, source) or []}
    ours = {name for name in estimators if "file" not in paper["estimators"].get(name, {})}
    return [name for name in labels if name not in ours]
