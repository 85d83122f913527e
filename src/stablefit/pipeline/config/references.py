"""Checks of a paper's file that a schema cannot make: that each name refers to something."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from stablefit.estimators.catalogue import METHODS, find_method, methods_of
from stablefit.models.model import slope_names
from stablefit.pipeline.config.cells import design_of, expand, identity, matches, nest, part
from stablefit.pipeline.config.findings import check_findings, measures
from stablefit.pipeline.config.plan import SOURCE_SECTIONS, estimator_of, listed
from stablefit.pipeline.config.reading import mistake, not_among, validate
from stablefit.pipeline.config.statistics import STUDY_STATISTICS, statistics_of

_VALUE_KEYS = ("source", "estimator", "parameter", "statistic")


class _Checker:
    def __init__(self, paper: Mapping[str, Any], file: Path, schemas: Path) -> None:
        self.paper, self.file, self.schemas = paper, file, schemas
        self.cells: dict[str, list[dict[str, Any]]] = {}  # of each source, once for each of its estimators

    def require(self, name: Any, known: Iterable[str], key: str, what: str) -> None:
        if name not in (known := list(known)):
            raise mistake(self.file, key, not_among(name, known, what))

    def estimators(self, model: str, user: Mapping[str, Any], key: str) -> None:
        for name in user["estimators"]:
            estimator = estimator_of(self.paper, name)
            home = f"estimators.{name}" if name in self.paper["estimators"] else f"{key}.estimators"
            if "file" in estimator:
                continue
            try:
                method = find_method(model, estimator["method"])
            except ValueError as error:
                raise mistake(self.file, home, str(error)) from None
            cases = [(f"{home}.cases.{i}", case) for i, case in enumerate(estimator["cases"])]
            for place, holder in [(home, estimator), (key, user), *cases]:
                try:
                    method.with_options(holder.get("options", {}), in_config=True)
                except ValueError as error:
                    raise mistake(self.file, f"{place}.options", str(error)) from None

    def grid(self, kind: str, source: Mapping[str, Any], key: str) -> Iterator[dict[str, Any]]:
        seen, valid = set(), set[str]()
        for cell in expand(source):
            # The schema judges each part of a cell on its own, and a large grid repeats its parts.
            nested = nest(cell)
            if not (parts := {repr((sorted(nested), part)) for part in nested.items()}) <= valid or not parts:
                validate(
                    {kind: nested}, self.schemas / "cell.schema.yaml", self.file, f"{key} (design and grid)"
                )
                valid |= parts
            if identity(cell) in seen:
                raise mistake(self.file, f"{key}.grid", f"this cell appears twice: {identity(cell)}")
            seen.add(identity(cell))
            yield cell

    def computation(self, computation: Mapping[str, Any], key: str) -> Iterator[dict[str, Any]]:
        return self.grid(computation["kind"], computation, key)

    def model_for(self, study: Mapping[str, Any], key: str) -> str:
        """A study with its own generator needs a model only for our estimators, which may settle it."""
        estimators = [estimator_of(self.paper, name) for name in study["estimators"]]
        methods = {each["method"] for each in estimators if "file" not in each}
        if not methods:
            return "own"
        for name in methods:
            self.require(name, dict.fromkeys(each.name for each in METHODS), f"{key}.estimators", "method")
        models = [
            model for model in dict.fromkeys(m.model for m in METHODS) if methods <= set(methods_of(model))
        ]
        if len(models) != 1:
            raise mistake(
                self.file, key, "say which `model` our estimators fit: law, regression or autoregression"
            )
        return models[0]

    def study(self, study: dict[str, Any], key: str) -> Iterator[dict[str, Any]]:
        if "model" not in study:
            study["model"] = self.model_for(study, key)
        self.estimators(study["model"], study, key)
        if "reference" in study:
            self.require(study["reference"], study["estimators"], f"{key}.reference", "estimator")
        for name in study.get("statistics", {}):
            if name in STUDY_STATISTICS:
                raise mistake(
                    self.file, f"{key}.statistics.{name}", "we compute that one; choose another name"
                )
        for cell in self.grid(design_of(study), study, key):
            if "generator" not in study:
                self.design(study, cell, key)
            yield from (cell | {"estimator": name} for name in [*study["estimators"], "truth"])

    def design(self, study: Mapping[str, Any], cell: Mapping[str, Any], key: str) -> None:
        if "quantile" in study and set(nest(cell)) != {"n", "noise"}:
            raise mistake(self.file, f"{key}.quantile", "only a study of a law has quantiles")
        known = ("const", "slopes", *slope_names(cell.get("regressors.count", 0)))
        for name in part(cell, "truth") if "regressors.count" in cell else ():
            if name not in known:
                raise mistake(self.file, f"{key}.design.truth.{name}", "there are fewer regressors than that")

    def statistics(self, sources: Any, where: Mapping[str, Any], key: str, *others: str) -> None:
        known = [statistics_of(self.paper, source) for source in listed(sources)]
        if None not in known:
            names = dict.fromkeys([*(name for each in known for name in each or ()), *others])
            for name in listed(where.get("statistic", [])):
                self.require(name, names, f"{key}.statistic", "statistic")

    def application(self, application: Mapping[str, Any], key: str) -> Iterator[dict[str, Any]]:
        for name, fit in application["fits"].items():
            self.estimators(fit["model"], fit, f"{key}.fits.{name}")
            yield from (
                {"fit": name, "estimator": estimator, "order": None} for estimator in ["", *fit["estimators"]]
            )

    def evidence(self, evidence: Mapping[str, Any], key: str) -> Iterator[dict[str, Any]]:
        return iter(())  # its cells are known only once it has run

    def sources(self) -> None:
        for section in SOURCE_SECTIONS:
            for name, source in self.paper[section].items():
                key = f"{section}.{name}"
                if name in self.cells:
                    raise mistake(self.file, key, "another source has this name")
                checks = {
                    "studies": self.study,
                    "applications": self.application,
                    "computations": self.computation,
                    "evidence": self.evidence,
                }
                self.cells[name] = list(checks[section](source, key))

    def selection(self, sources: Any, where: Mapping[str, Any], keys: Mapping[str, Any], key: str) -> None:
        """The sources exist, they have the keys that are named, and `where` selects something."""
        for source in listed(sources):
            self.require(source, self.cells, f"{key}.source", "source")
        if any(source in self.paper["evidence"] for source in listed(sources)):
            return
        cells = [cell | {"source": source} for source in listed(sources) for cell in self.cells[source]]
        known = dict.fromkeys([*(name for cell in cells for name in cell), *_VALUE_KEYS])
        for place, names in {"where": list(where), **keys}.items():
            for name in listed(names):
                self.require(name, known, f"{key}.{place}", "key")
        design = {name: want for name, want in where.items() if name not in ("parameter", "statistic")}
        if not any(
            matches({"estimator": listed(where.get("estimator", ""))[0]} | cell, design) for cell in cells
        ):
            raise mistake(self.file, f"{key}.where", "no cell and estimator of the source has these values")

    def exhibits(self) -> None:
        for name, exhibit in self.paper["exhibits"].items():
            key = f"exhibits.{name}"
            if name == "summary":
                raise mistake(self.file, key, "summary.csv is the paper's own file; choose another name")
            if exhibit["kind"] == "diagnostics":
                self.require(exhibit["source"], self.paper["applications"], f"{key}.source", "application")
                for i, panel in enumerate(exhibit["panels"]):
                    where = {k: panel[k] for k in ("fit", "estimator")}
                    self.selection(exhibit["source"], where, {}, f"{key}.panels.{i}")
                    if "file" in estimator_of(self.paper, panel["estimator"]):
                        raise mistake(
                            self.file, f"{key}.panels.{i}", "only our estimators give residuals to draw"
                        )
                continue
            if exhibit["kind"] not in ("table", "curves"):
                self.require(exhibit["source"], self.paper["studies"], f"{key}.source", "study")
            layout = {
                place: exhibit[place] for place in ("rows", "columns", "x", "lines") if place in exhibit
            }
            self.selection(exhibit["source"], exhibit.setdefault("where", {}), layout, key)
            self.statistics(exhibit["source"], exhibit["where"], f"{key}.where")
            other = exhibit.get("relative_to", {})
            self.statistics(other.get("source", exhibit["source"]), other, f"{key}.relative_to")

    def printed(self) -> None:
        for table, readings in self.paper["printed"].items():
            for reading in listed(readings):
                self.selection(
                    reading["source"],
                    {},
                    {"match": list(reading.get("match", {}).values())},
                    f"printed.{table}",
                )

    def measures(self) -> None:
        for key, each in measures(self.paper):
            self.selection(each["source"], each["where"], {"rate_in": each.get("rate_in", [])}, key)
            self.statistics(each["source"], each["where"], f"{key}.where", "qq_correlation")


def check_references(paper: Mapping[str, Any], file: Path, schemas: Path) -> None:
    checker = _Checker(paper, file, schemas)
    checker.sources()
    checker.exhibits()
    checker.printed()
    check_findings(paper, file)
    checker.measures()
