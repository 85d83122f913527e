"""The Monte Carlo errors of a table's ratios. They are those that a claim on the same ratios gets."""

from collections.abc import Mapping, Sequence
from typing import Any

from stablefit.pipeline.config.cells import identity
from stablefit.pipeline.config.plan import listed
from stablefit.pipeline.steps.replications import read_replications
from stablefit.pipeline.steps.values import Results
from stablefit.pipeline.verdicts.measures import measure
from stablefit.pipeline.verdicts.run import Run
from stablefit.util.atomic import PathLike


def ratio_errors(
    name: str,
    spec: Mapping[str, Any],
    results: Results,
    estimates: Mapping[str, Sequence[PathLike]],
    tails: Sequence[Mapping[str, Any]] = (),
) -> dict[str, float]:
    """By the identity of each selected value's fields.

    `estimates` holds each study's files, which pair the replications. `tails` is as in `Run`.
    """
    if not results.select(spec["where"]):
        return {}
    sources = {
        source: Results([value for value in results.values if value.source == source])
        for source in listed(spec["source"])
    }
    run = Run(sources, {study: read_replications(files) for study, files in estimates.items()}, tails)
    ratios = {key: spec[key] for key in ("source", "where", "relative_to")}
    return {identity(case.fields): case.se for case in measure(f"exhibits.{name}", ratios, run)}
