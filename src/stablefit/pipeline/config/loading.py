"""From the config's folder to a `Plan`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stablefit.errors import ConfigError
from stablefit.pipeline.config.limits import check_limits
from stablefit.pipeline.config.plan import SOURCE_SECTIONS, Plan
from stablefit.pipeline.config.printed import check_printed
from stablefit.pipeline.config.reading import mistake, not_among, read_yaml, validate
from stablefit.pipeline.config.references import check_references

_RESERVED = (
    "all",
    "everything",
    "logs",
    "simulate",
    "aggregate",
    "summarise",
    "compare",
    "compute",
    "tabulate",
    "plot",
    "gather_evidence",
    "collect_verdicts",
    "collect_own_verdicts",
    "fetch_data",
    "fit_data",
    "write_report",
    "compile_report",
    "draw_verdicts",
    "require_pdf",
)


def _paper(file: Path, schemas: Path, settings: Mapping[str, Any]) -> dict[str, Any]:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", file.stem) or file.stem in _RESERVED:
        raise ConfigError(
            f"{file}: a paper's file name is also its target, so it takes letters, digits and _ only, "
            f"starts with a letter, and is none of {', '.join(_RESERVED)}"
        )
    content = read_yaml(file)
    validate(content, schemas / "paper.schema.yaml", file)
    empty: dict[str, Any] = {
        key: {} for key in (*SOURCE_SECTIONS, "labels", "estimators", "exhibits", "printed")
    }
    paper = empty | {"citation": "", "method": [], "deviations": []} | content
    check_limits(paper, settings, file)
    own = {f"estimators.{name}.file": each for name, each in paper["estimators"].items()}
    own |= {f"applications.{name}.data.file": each["data"] for name, each in paper["applications"].items()}
    for name, study in paper["studies"].items():
        own[f"studies.{name}.generator.file"] = study.get("generator", {})
        own |= {
            f"studies.{name}.statistics.{s}.file": each for s, each in study.get("statistics", {}).items()
        }
    for key, each in own.items():
        path = file.parent.parent / each.get("file", "")
        if "file" in each and "url" not in each and not (len(path.name) < 200 and path.is_file()):
            raise mistake(file, key, f"there is no file {path}")
    check_references(paper, file, schemas)
    return paper


def _shipped(schemas: Path) -> Path:
    """The config that comes with the workflow."""
    return schemas.parents[1] / "config"


def _settings(file: Path, schemas: Path, overrides: Mapping[str, Any]) -> dict[str, Any]:
    settings = read_yaml(file)
    validate(settings, schemas / "config.schema.yaml", file)
    settings |= overrides
    validate(settings, schemas / "config.schema.yaml", "--config")
    if settings["preset"] not in settings["presets"]:
        origin = "--config" if "preset" in overrides else file
        raise mistake(origin, "preset", not_among(settings["preset"], settings["presets"], "preset"))
    defaults = _shipped(schemas) / "config.yaml"
    if file != defaults:
        settings["labels"] = read_yaml(defaults).get("labels", {}) | settings.get("labels", {})
    return {"labels": {}} | settings


def load_plan(folder: Path, schemas: Path, overrides: Mapping[str, Any]) -> Plan:
    """Read config.yaml and papers/*.yaml. `overrides` are the settings given on the command line."""
    return _plan(folder, schemas, _settings(folder / "config.yaml", schemas, overrides))


def load_module_plan(prefix: str, schemas: Path, given: Mapping[str, Any]) -> Plan:
    """The plan of the workflow as a module of another, which has keys and a config.yaml of its own.

    Our settings are those under `stablefit`, or else the keys that we know. The papers are in the first of
    the setting `folder`, <prefix>/config and config that has any, or else they are the shipped ones.
    """
    known = ["folder", *read_yaml(schemas / "config.schema.yaml")["properties"]]
    overrides = dict(given.get("stablefit") or {key: given[key] for key in known if key in given})
    if "folder" in overrides:
        folder = Path(overrides.pop("folder"))
    else:
        places = [Path(prefix, "config"), Path("config"), _shipped(schemas)]
        folder = next(place for place in places if (place / "papers").is_dir())
    file = folder / "config.yaml"
    if not (file.is_file() and re.search(rb"^presets *:", file.read_bytes(), re.MULTILINE)):
        file = _shipped(schemas) / "config.yaml"
    # Snakemake would put the prefix before a relative path.
    return _plan(folder.resolve(), schemas, _settings(file, schemas, overrides))


def _plan(folder: Path, schemas: Path, settings: dict[str, Any]) -> Plan:
    files = sorted(path for path in (folder / "papers").glob("*.y*ml") if not path.name.startswith("."))
    if not files:
        raise ConfigError(f"{folder / 'papers'}: there is no paper's file here")
    papers = {path.stem: _paper(path, schemas, settings) for path in files}
    plan = Plan(folder, settings, dict(sorted(papers.items(), key=lambda item: item[1].get("position", 100))))
    for path in files:
        for table, printed in plan.printed_files(path.stem).items():
            if not printed.is_file():
                raise mistake(path, f"printed.{table}", f"there is no file {printed}")
            check_printed(printed, papers[path.stem]["printed"][table], papers[path.stem])
    return plan
