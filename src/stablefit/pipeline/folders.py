"""Where the files that ship with the package are, and copying them for a user; and where a run is."""

import tempfile
from collections.abc import Mapping
from keyword import iskeyword
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).resolve().parents[2]


def project_folder() -> Path:
    """Where workflow/, config/ and reports/ are: beside the installed package, or in the checkout."""
    installed = _ROOT / "stablefit_workflow"
    return installed if installed.is_dir() else _ROOT.parent


def copy_folder(source: Path, target: Path) -> None:
    """Whole or not at all, and writable even if the package is not."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        for file in source.rglob("*"):
            if file.is_file() and file.parent.name != "__pycache__":
                copy = Path(scratch, "copy", file.relative_to(source))
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(file.read_bytes())
        Path(scratch, "copy").rename(target)


def replay_line(study: Path, estimator: str, replication: int, keys: Mapping[str, Any]) -> str:
    """Python that runs one fit again. `study` is <folder>/results/<run>/<paper>/<study>."""
    paper, run, _, folder = study.absolute().parents[:4]
    place = f"{str(folder)!r}, paper={paper.name!r}" + (f", run={run.name!r}" if run.name != "paper" else "")
    plain = [f", {key}={value!r}" for key, value in keys.items() if key.isidentifier() and not iskeyword(key)]
    dotted = {key: value for key, value in keys.items() if iskeyword(key) or not key.isidentifier()}
    fit = (
        f"{study.name!r}, {estimator!r}, replication={replication}{''.join(plain)}"
        + f", **{dotted}" * bool(dotted)
    )
    return f"import stablefit as sf; sf.read_results({place}).replay({fit})"
