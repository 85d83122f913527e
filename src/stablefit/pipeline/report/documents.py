"""The report step: one HTML page that needs no other file, and its LaTeX twin."""

import base64
import os
import platform
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from stablefit.compiled.atomic import PathLike, write_text
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.templates import render
from stablefit.pipeline.files import read_csv
from stablefit.pipeline.report.chapters import build_chapter
from stablefit.pipeline.verdicts.rules import VERDICTS

_PACKAGES = ("stablefit", "snakemake", "numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib")
_INTRODUCTION = (
    "Every table and figure below was computed afresh by stablefit. In a table, our value stands above the "
    "printed one and its verdict. The printed numbers are model-transcribed from scans of the papers."
)


def _job_seconds(timings: Sequence[PathLike]) -> list[float]:
    return [
        float(row["s"]) for path in timings if Path(path).is_file() for row in read_csv(path, delimiter="\t")
    ]


def write_report(spec: Mapping[str, Any], templates: Mapping[str, PathLike]) -> None:
    """Render each template, keyed by the file that it becomes."""
    chapters = [
        build_chapter(
            name, each["paper"], each["sources"], Labels(each["labels"]), Path(spec["results"]) / name
        )
        for name, each in spec["papers"].items()
    ]
    seconds = _job_seconds(spec["timings"])
    context = {
        "chapters": chapters,
        "verdicts": VERDICTS,
        "introduction": _INTRODUCTION,
        "totals": sum((chapter.counts for chapter in chapters), Counter[str]()),
        "settings": spec["settings"],
        "preset": spec["settings"]["presets"][spec["settings"]["preset"]],
        "config_files": {
            name: Path(path).read_text(encoding="utf-8") for name, path in spec["config_files"].items()
        },
        "versions": {"Python": platform.python_version()}
        | {package: version(package) for package in _PACKAGES},
        "run_time": f"{sum(seconds):,.0f} seconds, added up over {len(seconds)} jobs",
        "embedded": lambda image: base64.b64encode(image.with_suffix(".png").read_bytes()).decode(),
    }
    for output, template in templates.items():
        folder = Path(output).parent
        write_text(
            output,
            render(template, **context, relative=lambda path, folder=folder: os.path.relpath(path, folder)),
        )
