"""A checked config, cut into the pieces that single jobs need. A job reruns only when its piece changes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stablefit.estimators.catalogue import find_method
from stablefit.pipeline.config.cells import expand, lag_coefficients, matches

Spec = dict[str, Any]
SOURCE_SECTIONS = ("studies", "applications", "computations", "evidence")
DEFAULT_SEED = 1
DEFAULT_CHUNK = 20_000  # samples in a job


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def estimator_of(paper: Mapping[str, Any], name: str) -> Spec:
    """A name that the paper does not define is the method of that name, with its defaults."""
    return {"method": name, "options": {}, "cases": []} | paper["estimators"].get(name, {})


def options_for(estimator: Mapping[str, Any], cell: Mapping[str, Any]) -> Spec:
    """An autoregression's order is by default the true one."""
    options = dict(estimator["options"])
    if phi := lag_coefficients(cell):
        options.setdefault("order", len(phi))
    for case in estimator["cases"]:
        if matches(cell, case["where"]):
            options |= case["options"]
    return options


@dataclass(frozen=True)
class Plan:
    folder: Path  # of the config
    settings: Spec
    papers: dict[str, Spec]

    @property
    def run(self) -> str:
        """The folder's name under results/ and reports/."""
        seed, multiplier = self.settings["seed"], self.settings.get("multiplier", 1)
        return (
            self.settings["preset"]
            + f"-seed{seed}" * (seed != DEFAULT_SEED)
            + f"-x{multiplier}" * (multiplier > 1)
        )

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
        sizes = [cell["n"] for cell in expand(self.papers[paper]["studies"][study])]
        return min(self._chunk_size(paper, study), len(sizes) * self.replications(paper, study)), max(sizes)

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
        return {"study": study, "model": spec["model"], "seed": self.settings["seed"], "segments": segments}

    def estimation(self, paper: str, user: Mapping[str, Any], name: str) -> Spec:
        """One estimator as a study, or a fit of an application, uses it."""
        estimator = estimator_of(self.papers[paper], name)
        common = {
            "name": name,
            "model": user["model"],
            "options": user.get("options", {}) | estimator["options"],
        }
        if "file" in estimator:
            own = {
                "method": f"own_{name}",
                "file": str(self.folder / estimator["file"]),
                "options": estimator["options"],
            }
            return {"function": "estimate"} | estimator | common | own
        return estimator | common | {"module": find_method(user["model"], estimator["method"]).__module__}

    def aggregation(self, paper: str, study: str) -> Spec:
        spec = self.papers[paper]["studies"][study]
        estimators = [self.estimation(paper, spec, name) for name in spec["estimators"]]
        methods = {e["name"]: find_method(spec["model"], e["method"]) for e in estimators if "module" in e}
        return {key: spec[key] for key in ("model", "cramer_rao", "quantile") if key in spec} | {
            "inherits_tails": [name for name, method in methods.items() if method.theory.inherits_tails],
            "centres": {name: method.theory.centre for name, method in methods.items()},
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
        return (
            {key: data[key] for key in ("file", "url", "sha256")}
            if "url" in data
            else {"path": str(self.folder / data["file"])}
        )

    def labels(self, paper: str) -> dict[str, str]:
        return self.settings["labels"] | self.papers[paper]["labels"]

    def sources(self, paper: str) -> list[str]:
        return [name for section in SOURCE_SECTIONS for name in self.papers[paper][section]]

    def printed_files(self, paper: str) -> dict[str, Path]:
        return {
            table: self.folder / "printed" / paper / f"{table}.csv" for table in self.papers[paper]["printed"]
        }
