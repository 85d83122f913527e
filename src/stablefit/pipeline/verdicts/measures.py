"""SHIM: the older call of `claims.cases_of`."""

from typing import Any

from stablefit.pipeline.config.findings import Query
from stablefit.pipeline.verdicts.claims import Case, cases_of


def measure(key: str, spec: Any, run: Any) -> list[Case]:
    sources = spec["source"] if isinstance(spec["source"], list) else [spec["source"]]
    return cases_of(Query(key, tuple(sources), (spec["where"],), spec.get("relative_to")), run)
