"""A checked config, as frozen objects: the settings of a run, and its papers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from stablefit.estimators.flags import Flag
from stablefit.pipeline.config.exhibits import Exhibits
from stablefit.pipeline.config.findings import FindingsConfig
from stablefit.pipeline.config.sources import Application, Computation, Study

DEFAULT_SEED = 1

STUDY_STATISTICS = (
    *("estimate", "mean", "sd", "median", "min", "max"),
    *("bias", "relative_bias", "mse", "rmse", "median_error", "share_exact", "precision_gain"),
    *("model_se", "model_se_error", "no_se"),
    *("coverage", "bias_eliminated_coverage", "length", "no_interval"),
    *("size", "power", "rejection_0.01", "rejection_0.05", "rejection_0.1"),
    *("asymptotic_sd", "efficiency", "median_efficiency"),
    *("failed", "failed_share", "seconds", "warned"),
    *(flag.name.lower() for flag in Flag),
)
APPLICATION_STATISTICS = (
    *("estimate", "se", "ci_lower", "ci_upper", "normal_lower", "normal_upper"),
    *("mean", "sd", "llf", "aic", "gaussian_aic", "aic_excess", "test_statistic", "pvalue"),
)
COMPUTATION_STATISTICS = ("estimate", "are", "efficiency", "rmse")


@dataclass(frozen=True)
class Limits:
    """They refuse the absurd work that a slip of the finger can ask for."""

    cells: int = 2000
    samples: int = 50_000_000
    sample_size: int = 10_000_000
    chunks: int = 5000
    simulations: int = 10**6
    gigabytes: int | None = None  # by default, the free space on the disk


@dataclass(frozen=True, kw_only=True)
class Settings:
    """config.yaml, with what the command line changes, and with the keys of the chosen preset."""

    preset: str
    presets: tuple[str, ...]  # the names of all
    seed: int
    multiplier: int = 1
    chunk: int | None = None
    keep_samples: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)
    limits: Limits = Limits()
    max_replications: float = math.inf
    max_simulations: float = math.inf
    multiply: Mapping[str, Mapping[str, int]] = field(default_factory=dict)  # by paper and study

    @property
    def run(self) -> str:
        """The folder's name under results/ and reports/."""
        seed = f"-seed{self.seed}" if self.seed != DEFAULT_SEED else ""
        return self.preset + seed + (f"-x{self.multiplier}" if self.multiplier > 1 else "")


@dataclass(frozen=True, kw_only=True)
class Paper:
    name: str
    file: Path
    title: str
    citation: str = ""
    provenance: str = ""
    position: float = 100
    optional: bool = False
    method: tuple[str, ...] = ()
    labels: Mapping[str, str]  # its own, over those of the settings
    studies: Mapping[str, Study]
    applications: Mapping[str, Application]
    computations: Mapping[str, Computation]
    findings: FindingsConfig
    exhibits: Exhibits

    @property
    def sources(self) -> list[str]:
        """The names of all that gives values."""
        return [*self.studies, *self.applications, *self.computations, *self.findings.evidence]

    @property
    def printed_files(self) -> dict[str, Path]:
        folder = self.file.parent.parent / "printed" / self.name
        return {table: folder / f"{table}.csv" for table in self.findings.printed}

    @property
    def inherits_tails(self) -> dict[str, list[str]]:
        """Each study's estimators whose estimates have the noise's tail index, such as least squares."""
        return {
            name: [each.name for each in study.estimators if each.inherits_tails]
            for name, study in self.studies.items()
        }

    def estimators_of(self, source: str) -> list[str] | None:
        """The `estimator` of a source's values. None if only its results can tell."""
        if source in self.studies:
            return [*(each.name for each in self.studies[source].estimators), "truth"]
        if source in self.applications:
            return list(dict.fromkeys(["", *(each.name for each in self.applications[source].estimators)]))
        return None

    def statistics_of(self, source: str) -> tuple[str, ...] | None:
        """None if only its results can tell."""
        if source in self.studies:
            return (*STUDY_STATISTICS, *self.studies[source].statistics)
        if source in self.applications:
            return APPLICATION_STATISTICS
        return COMPUTATION_STATISTICS if source in self.computations else None


@dataclass(frozen=True)
class Plan:
    folder: Path  # of the config
    settings_file: Path
    settings: Settings
    papers: Mapping[str, Paper]
    warnings: tuple[str, ...] = ()  # of keys that have no effect
