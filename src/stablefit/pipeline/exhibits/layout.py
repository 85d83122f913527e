"""Sorting an exhibit's items into rows, columns, lines or panels."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.steps.values import Results, Value

Level = tuple[Any, ...]


def level(fields: Mapping[str, Any], keys: Sequence[str]) -> Level:
    """The item's values of these keys. A timing has no parameter, and stands under its statistic."""
    if "statistic" not in keys and fields.get("parameter") == "":
        fields = {**fields, "parameter": fields.get("statistic")}
    return tuple(fields.get(key) for key in keys)


def ordered_levels(
    items: Iterable[Mapping[str, Any]], keys: Sequence[str], where: Mapping[str, Any]
) -> list[Level]:
    """The distinct levels: each key's values in the order that `where` lists them, or else as they come."""
    levels = list(dict.fromkeys(level(fields, keys) for fields in items))
    ranks: dict[Level, tuple[int, int]] = {}
    for each in levels:
        for depth, key in enumerate(keys):
            wanted = listed(where.get(key, []))
            place = wanted.index(each[depth]) if each[depth] in wanted else len(wanted)
            ranks.setdefault(each[: depth + 1], (place, len(ranks)))
    return sorted(levels, key=lambda each: [ranks[each[: depth + 1]] for depth in range(len(keys))])


def all_failed(results: Results, where: Mapping[str, Any]) -> list[Value]:
    """The count of failed fits of each selected cell and estimator in which none succeeded."""
    counts = results.select({**where, "parameter": "", "statistic": "failed"})
    return [count for count in counts if not count.replications]
