"""Where the files that ship with the package are."""

from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]


def project_folder() -> Path:
    """Where workflow/, config/ and reports/ are: beside the installed package, or in the checkout."""
    installed = _ROOT / "stablefit_workflow"
    return installed if installed.is_dir() else _ROOT.parent
