"""`stablefit reproduce`: run the workflow that ships with the package, in a folder of the user's."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from stablefit.pipeline.folders import project_folder


def _copy_config(source: Path, target: Path) -> None:
    """Whole or not at all, and writable even if the package is not."""
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        for file in filter(Path.is_file, source.rglob("*")):
            copy = Path(scratch, "config", file.relative_to(source))
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.read_bytes())
        Path(scratch, "config").rename(target)


def reproduce(arguments: argparse.Namespace, flags: list[str]) -> int:
    root, folder = project_folder(), arguments.folder
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "config").exists():
        _copy_config(root / "config", folder / "config")
    elif not (folder / "config" / "config.yaml").is_file():
        raise ValueError(
            f"{folder / 'config'} exists, but has no config.yaml; move it, or choose another folder"
        )
    if arguments.preset:  # a second --config would replace the first
        place = next((i for i, flag in enumerate(flags) if flag in ("--config", "-C")), None)
        if place is None:
            place, flags = len(flags), [*flags, "--config"]
        flags.insert(place + 1, f"preset={arguments.preset}")
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *arguments.paper,
        "--snakefile",
        str(root / "workflow" / "Snakefile"),
    ]
    environment = dict(os.environ)
    if data := environment.get("STABLEFIT_DATA"):
        environment["STABLEFIT_DATA"] = str(Path(data).resolve())
    return subprocess.run(
        [*command, "--cores", arguments.cores, *flags], cwd=folder, env=environment
    ).returncode
