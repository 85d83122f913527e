"""A checked config, cut into the pieces that single jobs need. A job reruns only when its piece changes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stablefit.estimators.catalogue import find_method
from stablefit.models.model import LAW_NAMES, NOISE_NAMES
from stablefit.pipeline.config.cells import GENERATOR, design_of, expand, truth
from stablefit.pipeline.own_hash import own_hash

Spec = dict[str, Any]
SOURCE_SECTIONS = ("studies", "applications", "computations", "evidence")
DEFAULT_SEED = 1
DEFAULT_CHUNK = 20_000  # samples in a job


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def estimator_of(paper: Mapping[str, Any], name: str) -> Spec:
    """A name that the paper does not define is the method of that name, with its defaults."""
    return {"method": name, "options": {}, "cases": []} | paper["estimators"].get(name, {})


def _shown_parameters(paper: Mapping[str, Any], study: str) -> set[str]:
    """The parameters of a study that its paper selects by name."""
    readings = [reading for readings in paper["printed"].values() for reading in listed(readings)]
    users = [*paper["exhibits"].values(), *paper.get("claims", {}).values(), *readings]
    names: set[str] = set()
    for user in users:
        if study in listed(user.get("source")):
            names.update(user.get("parameters", {}).values())
            for where in listed(user.get("where", {})):
                names.update(listed(where.get("parameter", [])))
    return set(map(str, names))


@dataclass(frozen=True)
class Plan:
    folder: Path  # of the config
    settings: Spec
    papers: dict[str, Spec]

    @property
    def run(self) -> str:
        """The folder's name under results/ and reports/."""
        name = self.settings["preset"]
        if (seed := self.settings["seed"]) != DEFAULT_SEED:
            name += f"-seed{seed}"
        if (multiplier := self.settings.get("multiplier", 1)) > 1:
            name += f"-x{multiplier}"
        return name

    @property
    def preset(self) -> Spec:
        return self.settings["presets"][self.settings["preset"]]

    def replications(self, paper: str, study: str) -> int:
        """A single draw stays one."""
        count = min(
            self.papers[paper]["studies"][study]["replications"],
            self.preset.get("max_replications", math.inf),
        )
        return count * self.settings.get("multiplier", 1) if count > 1 else 1

    def chunk_load(self, paper: str, study: str) -> tuple[int, int]:
        """The most samples that one of the study's chunks has, and their largest n."""
        sizes = [cell.get("n") for cell in expand(self.papers[paper]["studies"][study])]
        largest = max((n for n in sizes if isinstance(n, int)), default=1000)  # a generator need not have it
        return min(self._chunk_size(paper, study), len(sizes) * self.replications(paper, study)), largest

    def _chunk_size(self, paper: str, study: str) -> int:
        return self.settings.get("chunk") or self.papers[paper]["studies"][study].get("chunk", DEFAULT_CHUNK)

    def chunks(self, paper: str, study: str) -> range:
        cells = sum(1 for _ in expand(self.papers[paper]["studies"][study]))
        return range(math.ceil(cells * self.replications(paper, study) / self._chunk_size(paper, study)))

    def simulation(self, paper: str, study: str, chunk: int) -> Spec:
        """A chunk is a run of samples, counted through the cells in turn: (cell, first, stop) segments."""
        spec, size = self.papers[paper]["studies"][study], self._chunk_size(paper, study)
        each, segments = self.replications(paper, study), []
        for index, cell in enumerate(expand(spec)):
            first, stop = max(chunk * size - index * each, 0), min((chunk + 1) * size - index * each, each)
            if first < stop:
                segments.append([cell, first, stop])
        common = {"study": study, "seed": self.settings["seed"], "segments": segments}
        if "generator" in spec:
            cells = [cell for cell, _, _ in segments]
            return common | {"generator": self._own_function(spec["generator"], "generate", cells)}
        return common | {"model": spec["model"]}

    def _own_function(self, given: Mapping[str, Any], default_name: str, cells: Any = None) -> Spec:
        """A function in a user's file, with a hash of all that it uses."""
        file = str(self.folder / given["file"])
        function, options = given.get("function", default_name), given.get("options", {})
        code = own_hash(file, repr([options, given.get("cases"), cells]))
        return {"file": file, "function": function, "options": options, "hash": code}

    def estimation(self, paper: str, user: Mapping[str, Any], name: str) -> Spec:
        """One estimator as a study, or a fit of an application, uses it."""
        estimator = estimator_of(self.papers[paper], name)
        spec = estimator | {"name": name, "model": user["model"], "design": design_of(user)}
        if "file" in estimator:
            own = {"method": f"own_{name}", "seed": self.settings["seed"]}
            return spec | own | self._own_function(estimator, "estimate")
        module = find_method(user["model"], estimator["method"]).__module__
        return spec | {"module": module, "options": user.get("options", {}) | estimator["options"]}

    def aggregation(self, paper: str, study: str) -> Spec:
        spec = self.papers[paper]["studies"][study]
        estimators = [self.estimation(paper, spec, name) for name in spec["estimators"]]
        design, own = design_of(spec), [each["name"] for each in estimators if "file" in each]
        theories, others = {}, set()
        if design != GENERATOR:  # we know nothing of the noise that a user draws
            ours = [each for each in estimators if "module" in each]
            theories = {each["name"]: find_method(spec["model"], each["method"]).theory for each in ours}
            others = {*LAW_NAMES, *NOISE_NAMES, "noncausal_order"}
        if own:
            true = {name for cell in expand(spec) for name in truth(design, cell)}
            others |= _shown_parameters(self.papers[paper], study) - true
        return {key: spec[key] for key in ("cramer_rao", "quantile") if key in spec} | {
            "design": design,
            "seed": self.settings["seed"],
            "inherits_tails": [name for name, theory in theories.items() if theory.inherits_tails],
            "centres": {name: theory.centre for name, theory in theories.items()},
            "statistics": {
                name: self._own_function(s, name) for name, s in spec.get("statistics", {}).items()
            },
            "own": own,
            "other_parameters": sorted(others),
        }

    def application(self, paper: str, name: str) -> Spec:
        spec, fits = self.papers[paper]["applications"][name], {}
        exhibits = [each for each in self.papers[paper]["exhibits"].values() if each["source"] == name]
        panels = [panel for each in exhibits for panel in each.get("panels", [])]
        for label, fit in spec["fits"].items():
            fits[label] = fit | {
                "estimators": [self.estimation(paper, fit, each) for each in fit["estimators"]],
                "drawn": sorted({panel["estimator"] for panel in panels if panel["fit"] == label}),
            }
            if "simulations" in fit:
                fits[label]["simulations"] = min(
                    fit["simulations"], self.preset.get("max_simulations", math.inf)
                )
        return {"name": name, "data": spec["data"], "fits": fits, "seed": self.settings["seed"]}

    def data_file(self, paper: str, application: str) -> Spec:
        """Where an application's file comes from. A user's own is named relative to the config's folder."""
        data = self.papers[paper]["applications"][application]["data"]
        if "url" in data:
            return {key: data[key] for key in ("file", "url", "sha256")}
        return {"path": str(self.folder / data["file"])}

    def labels(self, paper: str) -> dict[str, str]:
        return self.settings["labels"] | self.papers[paper]["labels"]

    def sources(self, paper: str) -> list[str]:
        return [name for section in SOURCE_SECTIONS for name in self.papers[paper][section]]

    def printed_files(self, paper: str) -> dict[str, Path]:
        return {
            table: self.folder / "printed" / paper / f"{table}.csv" for table in self.papers[paper]["printed"]
        }
