"""The parts of a paper's file that lead to findings: its evidence, claims, numbers and explanations.

Here they are checked, and cut into what their jobs need.
"""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from stablefit.pipeline.config.plan import SOURCE_SECTIONS, Plan, Spec, listed
from stablefit.pipeline.config.prose import names_in
from stablefit.pipeline.config.reading import mistake, not_among


def measures(paper: Mapping[str, Any]) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Each claim and number that selects values by a `source` and a `where`, under its key.

    One that lists several `where` comes once for each.
    """
    for section in ("claims", "numbers"):
        for name, each in paper.get(section, {}).items():
            if "source" in each:
                yield from ((f"{section}.{name}", {**each, "where": one}) for one in listed(each["where"]))


def _prose(paper: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    yield from ((f"method.{i}", text) for i, text in enumerate(paper["method"]))
    yield from ((f"exhibits.{name}.caption", e.get("caption", "")) for name, e in paper["exhibits"].items())
    yield from ((f"claims.{name}.text", each["text"]) for name, each in paper.get("claims", {}).items())
    yield from ((f"deviations.{i}.text", each["text"]) for i, each in enumerate(paper["deviations"]))


def check_findings(paper: Mapping[str, Any], file: Path) -> None:
    def require(names: Any, known: Iterable[str], key: str, what: str) -> None:
        for name in listed(names):
            if name not in known:
                raise mistake(file, key, not_among(name, known, what))

    evidence = paper.get("evidence", {})
    sources = [name for section in SOURCE_SECTIONS if section != "evidence" for name in paper[section]]
    for name, each in evidence.items():  # one may use those above it
        require(each.get("uses", []), sources, f"evidence.{name}.uses", "source")
        if not (path := file.parent.parent / each["file"]).is_file():
            raise mistake(file, f"evidence.{name}.file", f"there is no file {path}")
        sources.append(name)
    for key, each in measures(paper):
        require(each["source"], sources, f"{key}.source", "source")
        require(each.get("relative_to", {}).get("source", []), sources, f"{key}.relative_to", "source")
        require(each.get("evidence", []), paper["exhibits"], f"{key}.evidence", "exhibit")
        if "above" in each and "below" in each and each["above"] >= each["below"]:
            raise mistake(file, key, "no value is both above and below these")
    for name, each in paper.get("numbers", {}).items():
        require(each.get("table", []), paper["printed"], f"numbers.{name}.table", "table")
    for key, text in _prose(paper) if "numbers" in paper else ():
        require(names_in(text), paper["numbers"], key, "number")
    for i, deviation in enumerate(paper["deviations"]):
        require(deviation.get("evidence", []), paper["exhibits"], f"deviations.{i}.evidence", "exhibit")
        for j, entry in enumerate(deviation.get("explains", [])):
            key = f"deviations.{i}.explains.{j}"
            require(entry["table"], paper["printed"], f"{key}.table", "table")
            for side in ("reproduced_by", "checked_by"):
                require(entry.get(side, {}).get("source", []), sources, f"{key}.{side}.source", "source")


def evidence_spec(plan: Plan, paper: str, name: str) -> Spec:
    """The job also needs `estimates`: the files of each study that it uses."""
    spec = plan.papers[paper]
    given = spec["evidence"][name]
    uses = given.get("uses", [])
    return {
        "name": name,
        "file": str(plan.folder / given["file"]),
        "function": given.get("function", name),
        "options": given.get("options", {}),
        "uses": uses,
        "data": {
            source: spec["applications"][source]["data"] for source in uses if source in spec["applications"]
        },
        "samples": {
            study: [f"{study}/samples-{chunk}.parquet" for chunk in plan.chunks(paper, study)]
            for study in uses
            if study in spec["studies"]
        },
        "seed": plan.settings["seed"],
    }


def compared_studies(plan: Plan, paper: str) -> list[str]:
    """The studies whose estimates a verdict or a claim may read."""
    spec = plan.papers[paper]
    holders = [reading for readings in spec["printed"].values() for reading in listed(readings)]
    for _, each in measures(spec):
        holders += [each, each.get("relative_to", {})]
    for deviation in spec["deviations"]:
        for entry in deviation.get("explains", []):
            holders += [entry.get("reproduced_by", {}), entry.get("checked_by", {})]
    named = {source for holder in holders for source in listed(holder.get("source", []))}
    return [study for study in spec["studies"] if study in named]


def comparison_spec(plan: Plan, paper: str) -> Spec:
    """The job also needs `estimates`: the files of each of the `compared_studies`."""
    spec = plan.papers[paper]
    # Least squares and its like have the noise's own tail index.
    inherited = [
        {
            "where": {"source": study, "estimator": plan.aggregation(paper, study)["inherits_tails"]},
            "times_alpha": 1,
        }
        for study in compared_studies(plan, paper)
    ]
    return {
        "sources": plan.sources(paper),
        "printed": spec["printed"],
        "files": {table: str(file) for table, file in plan.printed_files(paper).items()},
        "tails": inherited + spec.get("tails", []),
        "deviations": [
            {key: each[key] for key in ("title", "searched", "explains") if key in each}
            for each in spec["deviations"]
            if "explains" in each
        ],
        "claims": spec.get("claims", {}),
        "numbers": spec.get("numbers", {}),
    }
