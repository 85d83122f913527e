"""Compiling the LaTeX report, where a compiler is installed."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from stablefit.compiled.atomic import PathLike, atomic

_COMMANDS = {
    "latexmk": [
        "-pdf",
        "-norc",
        "-no-shell-escape",
        "-interaction=nonstopmode",
        "-halt-on-error",
        "-outdir={}",
    ],
    "tectonic": ["--untrusted", "--outdir={}"],
}


def compiler() -> str | None:
    return next((name for name in _COMMANDS if shutil.which(name)), None)


def compile_pdf(source: PathLike, target: PathLike) -> None:
    tex, name = Path(source), compiler() or "latexmk"
    with tempfile.TemporaryDirectory() as folder:
        command = [name, *(argument.format(folder) for argument in _COMMANDS[name]), tex.name]
        environment = {"SOURCE_DATE_EPOCH": "0"} | dict(os.environ)  # the same source gives the same bytes
        subprocess.run(
            command,
            cwd=tex.parent,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            stderr=sys.stderr,
            check=True,
        )
        with atomic(target) as scratch:
            shutil.copyfile(Path(folder) / f"{tex.stem}.pdf", scratch)
