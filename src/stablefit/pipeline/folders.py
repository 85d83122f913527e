"""Where the files that ship with the package are, and copying them for a user."""

import tempfile
from pathlib import Path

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
