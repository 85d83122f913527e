"""`stablefit reproduce`: run the workflow that ships with the package, in a folder of the user's."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from stablefit.pipeline.folders import copy_folder, project_folder


def _check_papers(asked: list[str], config: Path) -> None:
    papers = sorted(path.stem for path in (config / "papers").glob("[!.]*.y*ml"))
    for name in asked:
        if name not in papers:
            raise ValueError(f"there is no paper {name!r}; the papers are {', '.join(papers)}")


def _with_preset(flags: list[str], preset: str | None) -> list[str]:
    """A second --config would replace the first, so the preset joins the user's."""
    if not preset:
        return flags
    for place, flag in enumerate(flags):
        if flag in ("--config", "-C"):
            return [*flags[: place + 1], f"preset={preset}", *flags[place + 1 :]]
    return [*flags, "--config", f"preset={preset}"]


def reproduce(arguments: argparse.Namespace, flags: list[str]) -> int:
    root, folder = project_folder(), arguments.folder
    config = folder / "config"
    if not config.exists():
        _check_papers(arguments.paper, root / "config")
        copy_folder(root / "config", config)
    elif not (config / "config.yaml").is_file():
        raise ValueError(f"{config} exists, but has no config.yaml; move it, or choose another folder")
    _check_papers(arguments.paper, config)
    command = [sys.executable, "-m", "snakemake", *arguments.paper]
    command += ["--snakefile", str(root / "workflow" / "Snakefile"), "--cores", arguments.cores]
    command += _with_preset(flags, arguments.preset)
    environment = dict(os.environ)
    if data := environment.get("STABLEFIT_DATA"):
        environment["STABLEFIT_DATA"] = str(Path(data).resolve())
    if os.name == "posix" and sys.argv[1:2] == ["reproduce"]:
        # This process is the command, so it becomes Snakemake, which cancels its cluster jobs on Ctrl-C.
        os.chdir(folder)
        os.execve(sys.executable, command, environment)
    with subprocess.Popen(command, cwd=folder, env=environment) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the terminal has told Snakemake too
            process.wait()
            raise
