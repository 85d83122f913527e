"""From the config's folder, and what the command line or another workflow gives, to a `Plan`."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from stablefit.errors import ConfigError
from stablefit.laws.catalogue import NOISES
from stablefit.pipeline.config.mistakes import mistake, not_among, require
from stablefit.pipeline.config.papers import load_paper
from stablefit.pipeline.config.plan import Limits, Plan, Settings
from stablefit.pipeline.config.reading import keys_of, read_yaml, validate
from stablefit.pipeline.folders import project_folder

SHIPPED = project_folder() / "config"


def _ours(given: Any, origin: Path | str) -> tuple[Any, list[str]]:
    """Our settings, and a warning for each other key. One that is nearly ours is taken for a slip.

    A workflow with such a key of its own puts our settings under `stablefit`.
    """
    if not isinstance(given, Mapping):
        return given, []
    if "stablefit" in given:
        return given["stablefit"] or {}, []
    known = keys_of("config")
    others = [key for key in given if key not in known]
    for key in others:
        if get_close_matches(str(key).lower(), known, cutoff=0.75):
            raise mistake(origin, str(key), not_among(key, known, "key"))
    warnings = [
        f"{origin}: {key} is no setting of stablefit, so only your own rules can use it." for key in others
    ]
    return {key: given[key] for key in given if key in known}, warnings


def _settings(file: Path, overrides: Mapping[str, Any]) -> tuple[Settings, list[str]]:
    (given, warnings), (changes, more) = _ours(read_yaml(file), file), _ours(overrides, "--config")
    shipped = read_yaml(SHIPPED / "config.yaml")
    if isinstance(given, Mapping):
        given = {key: shipped[key] for key in ("preset", "seed", "presets")} | dict(given)
    validate(given, "config", file)
    given |= {key: {"true": True, "false": False}.get(str(each), each) for key, each in changes.items()}
    validate(given, "config", "--config")
    presets = given.pop("presets")
    require(given["preset"], presets, "--config" if "preset" in changes else file, "preset", "preset")
    laws = {name: law.label for name, law in NOISES.items()}
    labels = laws | shipped["labels"] | given.pop("labels", {})
    limits = Limits(**given.pop("limits", {}))
    return Settings(
        **given, **presets[given["preset"]], presets=tuple(presets), labels=labels, limits=limits
    ), warnings + more


def load_plan(
    folder: Path, overrides: Mapping[str, Any] = {}, file: Path | None = None, only: Collection[str] = ()
) -> Plan:
    """Read the folder's papers, or `only` some, with the settings of its config.yaml or of another `file`."""
    file = file or folder / "config.yaml"
    settings, warnings = _settings(file, overrides)
    files = {path.stem: path for path in sorted((folder / "papers").glob("[!.]*.y*ml"))}
    if not files:
        raise ConfigError(f"{folder / 'papers'}: there is no paper's file here")
    for name in only:
        require(name, files, folder, "papers", "paper")
    papers = [load_paper(files[name], settings) for name in only or files]
    for name, factors in settings.multiply.items():
        key = f"presets.{settings.preset}.multiply"
        require(name, files, file, key, "paper")
        for paper, study in ((paper, study) for paper in papers for study in factors if paper.name == name):
            require(study, paper.studies, file, f"{key}.{name}", "study")
    warnings += [warning for paper in papers for warning in paper.exhibits.warnings]
    ordered = {paper.name: paper for paper in sorted(papers, key=lambda paper: paper.position)}
    return Plan(folder, file, settings, ordered, tuple(warnings))


def find_plan(config: Mapping[str, Any], prefix: str | None = None) -> Plan:
    """The plan of the working folder, or else the one that ships with us. `config` is Snakemake's.

    As a module of another workflow we have a `prefix`, which may be empty. Our settings are then those under
    `stablefit`, or else the keys that we know. The papers are in the first of the setting `folder`,
    <prefix>/config and config that has any.
    """
    if prefix is None:
        return load_plan(Path("config") if Path("config/config.yaml").exists() else SHIPPED, config)
    known = ["folder", *keys_of("config")]
    overrides = dict(config.get("stablefit") or {key: config[key] for key in known if key in config})
    places = [Path(prefix, "config"), Path("config"), SHIPPED]
    folder = Path(
        overrides.pop("folder", None) or next(each for each in places if (each / "papers").is_dir())
    )
    for key in overrides:
        require(key, known, "stablefit", key, "key")
    # Snakemake would put the prefix before a relative path.
    return load_plan(folder.resolve(), overrides, settings_file(folder))


def settings_file(folder: Path) -> Path:
    """Beside another workflow's papers, config.yaml may be that workflow's own."""
    file = folder / "config.yaml"
    is_ours = file.is_file() and re.search(rb"presets *:", file.read_bytes().replace(b"\0", b""))
    return file if is_ours else SHIPPED / "config.yaml"
