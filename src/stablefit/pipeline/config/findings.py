"""The parts of a paper's file that lead to findings: evidence, printed tables, claims and deviations."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stablefit.pipeline.config.cells import listed, matches
from stablefit.pipeline.config.mistakes import mistake, require
from stablefit.pipeline.config.prose import names_in

Where = Mapping[str, Any]  # fields, each with the value, or one of the list of values, that it must have
NAMES = ("estimator", "parameter", "statistic")  # with a source and a cell, they name a value


def _several(given: Any) -> tuple[Any, ...]:
    return tuple(listed(given))


@dataclass(frozen=True)
class Evidence:
    """A function in a paper's own Python file."""

    file: str  # from the config's folder
    function: str
    uses: tuple[str, ...]
    options: Mapping[str, Any]
    sizes: Mapping[str, int]  # its `replications` and `simulations`, where it has them

    def keywords(
        self, max_replications: float = math.inf, max_simulations: float = math.inf
    ) -> dict[str, Any]:
        """What the function gets under a preset with these limits."""
        limits = {"replications": max_replications, "simulations": max_simulations}
        return {**self.options, **{name: int(min(size, limits[name])) for name, size in self.sizes.items()}}


@dataclass(frozen=True)
class Reading:
    """How rows of a printed table lead to our values."""

    source: str
    rows: Where  # those that it covers, by their columns
    match: Mapping[str, str]  # the file's columns, and the keys of the cell that they give
    names: Mapping[str, Mapping[str, str]]  # for each of `NAMES`, the file's words and ours
    where: Where
    replications: int | None
    ratio_to: Where
    other_readings: Mapping[str, Where]
    note: str


@dataclass(frozen=True)
class Query:
    """Selects values. It may then divide them by others, take their rate in a key, and average them."""

    key: str  # its place in the paper's file, for messages
    sources: tuple[str, ...]
    selections: tuple[Where, ...]
    relative_to: Where | None = None
    rate_in: str | None = None
    average: bool = False


@dataclass(frozen=True)
class Claim:
    """It is true if each value of the query lies above one limit and below the other."""

    text: str
    place: str  # where the paper makes it
    quantity: str
    query: Query
    above: float
    below: float
    exhibits: tuple[str, ...]


@dataclass(frozen=True)
class Quote:
    """A number for the prose: a query's value, a figure from a test of tables, or a count of their rows."""

    query: Query | None
    take: str | None
    tables: tuple[str, ...]
    test: str | None
    reading: str
    rows: Where
    verdicts: tuple[str, ...] | None
    multiply: float
    digits: int


@dataclass(frozen=True)
class Explanation:
    """Where to find the value that gives a printed number, and the one that confirms ours."""

    tables: tuple[str, ...]
    rows: Where
    row_numbers: tuple[int, ...] | None  # in format 1, which has neither of the two values
    reproduced_by: Where
    checked_by: Where
    tolerance: float
    replications: int | None

    def covers(self, table: str, number: int, fields: Where) -> bool:
        chosen = matches(fields, self.rows) if self.row_numbers is None else number in self.row_numbers
        return chosen and table in self.tables


@dataclass(frozen=True)
class Deviation:
    """A place where a paper is unclear or wrong, or where we found more than it says."""

    title: str
    text: str
    error: bool  # of the paper's print
    finding: bool  # of our own
    searched: bool
    exhibits: tuple[str, ...]
    explains: tuple[Explanation, ...]


@dataclass(frozen=True)
class TailRule:
    """What theory says of some estimates' tails: their `index`, or its ratio to the noise's."""

    where: Where
    index: float | str | None = None
    times_alpha: float | None = None


@dataclass(frozen=True)
class FindingsConfig:
    evidence: Mapping[str, Evidence]
    printed: Mapping[str, tuple[Reading, ...]]
    tails: tuple[TailRule, ...]
    claims: Mapping[str, Claim]
    numbers: Mapping[str, Quote]
    deviations: tuple[Deviation, ...]
    given: Mapping[str, Any]  # the sections that verdicts depend on, as they were written

    @property
    def queries(self) -> list[Query]:
        quoted = [each.query for each in self.numbers.values() if each.query]
        return [each.query for each in self.claims.values()] + quoted

    @property
    def compared_sources(self) -> set[str]:
        """Those whose values and estimates a verdict, a claim or a number may read."""
        named = {reading.source for readings in self.printed.values() for reading in readings}
        return named | {source for _, source in self._named_sources()}

    def _named_sources(self) -> Iterator[tuple[str, str]]:
        """Each source that a query or an explanation names, after its key."""
        changes = {f"{each.key}.relative_to": each.relative_to or {} for each in self.queries}
        for key, entry in self._explanations():
            changes |= {f"{key}.reproduced_by": entry.reproduced_by, f"{key}.checked_by": entry.checked_by}
        yield from ((f"{each.key}.source", source) for each in self.queries for source in each.sources)
        yield from ((f"{key}.source", each["source"]) for key, each in changes.items() if "source" in each)

    def _explanations(self) -> Iterator[tuple[str, Explanation]]:
        for i, deviation in enumerate(self.deviations):
            yield from ((f"deviations.{i}.explains.{j}", each) for j, each in enumerate(deviation.explains))

    def comparison_spec(
        self,
        sources: Sequence[str],
        files: Mapping[str, Any],
        estimates: Mapping[str, Sequence[str]],
        inherits_tails: Mapping[str, Sequence[str]],
    ) -> dict[str, Any]:
        """The compare job's piece of the config. findings.json stores it, and `parse_findings` reads it.

        `files` has each printed table's path. For each compared study, `estimates` has its files, named from
        the paper's folder of results, and `inherits_tails` its estimators that have the noise's tail index.
        """
        inherited = [
            {"where": {"source": study, "estimator": list(names)}, "times_alpha": 1}
            for study, names in inherits_tails.items()
        ]
        return {
            **self.given,
            "tails": inherited + self.given["tails"],
            "sources": list(sources),
            "files": {table: str(file) for table, file in files.items()},
            "estimates": {study: list(paths) for study, paths in estimates.items()},
        }


def _evidence(name: str, given: Mapping[str, Any]) -> Evidence:
    sizes = {key: given[key] for key in ("replications", "simulations") if key in given}
    uses = tuple(given.get("uses", ()))
    return Evidence(given["file"], given.get("function", name), uses, given.get("options", {}), sizes)


def _reading(given: Mapping[str, Any]) -> Reading:
    return Reading(
        source=given["source"],
        rows=given.get("for", {}),
        match=given.get("match", {}),
        names={name: given.get(f"{name}s", {}) for name in NAMES},
        where=given.get("where", {}),
        replications=given.get("replications"),
        ratio_to=given.get("ratio_to", {}),
        other_readings=given.get("other_readings", {}),
        note=given.get("note", ""),
    )


def _query(key: str, given: Mapping[str, Any]) -> Query:
    steps = {step: given[step] for step in ("relative_to", "rate_in", "average") if step in given}
    return Query(key, _several(given["source"]), _several(given["where"]), **steps)


def _claim(name: str, given: Mapping[str, Any]) -> Claim:
    return Claim(
        text=given["text"],
        place=given.get("place", ""),
        quantity=given.get("quantity", ""),
        query=_query(f"claims.{name}", given),
        above=given.get("above", -math.inf),
        below=given.get("below", math.inf),
        exhibits=tuple(given.get("evidence", ())),
    )


def _quote(name: str, given: Mapping[str, Any]) -> Quote:
    return Quote(
        query=_query(f"numbers.{name}", given) if "source" in given else None,
        take=given.get("take"),
        tables=_several(given.get("table", [])),
        test=given.get("test"),
        reading=given.get("reading", ""),
        rows=given.get("for", {}),
        verdicts=_several(given["verdict"]) if "verdict" in given else None,
        multiply=given.get("multiply", 1),
        digits=given.get("digits", 2 if "source" in given else 0),
    )


def _explanation(given: Mapping[str, Any]) -> Explanation:
    return Explanation(
        tables=_several(given["table"]),
        rows=given.get("for", {}),
        row_numbers=tuple(given["rows"]) if "rows" in given else None,
        reproduced_by=given.get("reproduced_by", {}),
        checked_by=given.get("checked_by", {}),
        tolerance=given.get("tolerance", 0),
        replications=given.get("replications"),
    )


def _deviation(given: Mapping[str, Any]) -> Deviation:
    return Deviation(
        title=given["title"],
        text=given.get("text", ""),
        error=given.get("error", False),
        finding=given.get("finding", False),
        searched=given.get("searched", False),
        exhibits=tuple(given.get("evidence", ())),
        explains=tuple(map(_explanation, given.get("explains", ()))),
    )


def parse_findings(paper: Mapping[str, Any]) -> FindingsConfig:
    """From the content of a paper's file that has passed the schema, which is left as it is."""
    given: dict[str, Any] = {section: paper.get(section, {}) for section in ("printed", "claims", "numbers")}
    given["tails"] = paper.get("tails", [])
    given["deviations"] = [
        {key: each[key] for key in ("title", "searched", "explains") if key in each}
        for each in paper.get("deviations", ())
        if "explains" in each
    ]
    return FindingsConfig(
        evidence={name: _evidence(name, each) for name, each in paper.get("evidence", {}).items()},
        printed={table: tuple(map(_reading, _several(each))) for table, each in given["printed"].items()},
        tails=tuple(TailRule(**{"where": {}} | each) for each in given["tails"]),
        claims={name: _claim(name, each) for name, each in given["claims"].items()},
        numbers={name: _quote(name, each) for name, each in given["numbers"].items()},
        deviations=tuple(map(_deviation, paper.get("deviations", ()))),
        given=given,
    )


def check_findings(
    findings: FindingsConfig,
    file: Path,
    sources: Collection[str],
    exhibits: Collection[str],
    prose: Mapping[str, str],
) -> None:
    """That each name refers to something.

    `sources` are the studies, applications and computations. `prose` has the paper's other texts by key.
    """

    def require_all(names: Collection[str], known: Collection[str], key: str, what: str) -> None:
        for name in names:
            require(name, known, file, key, what)

    known = list(sources)
    for name, evidence in findings.evidence.items():  # one may use those above it
        require_all(evidence.uses, known, f"evidence.{name}.uses", "source")
        if not (path := file.parent.parent / evidence.file).is_file():
            raise mistake(file, f"evidence.{name}.file", f"there is no file {path}")
        for size in evidence.sizes.keys() & evidence.options.keys():
            raise mistake(file, f"evidence.{name}.{size}", "it is also among the options; keep one")
        known.append(name)
    for key, source in findings._named_sources():
        require(source, known, file, key, "source")
    texts = dict(prose)
    for name, claim in findings.claims.items():
        texts[f"claims.{name}.text"] = claim.text
        require_all(claim.exhibits, exhibits, f"claims.{name}.evidence", "exhibit")
        if claim.above >= claim.below:
            raise mistake(file, f"claims.{name}", "no value is both above and below these")
    for name, quote in findings.numbers.items():
        require_all(quote.tables, findings.printed, f"numbers.{name}.table", "table")
    for i, deviation in enumerate(findings.deviations):
        texts[f"deviations.{i}.text"] = deviation.text
        require_all(deviation.exhibits, exhibits, f"deviations.{i}.evidence", "exhibit")
    for key, entry in findings._explanations():
        require_all(entry.tables, findings.printed, f"{key}.table", "table")
    for key, text in texts.items() if findings.numbers else ():
        require_all(names_in(text), findings.numbers, key, "number")
