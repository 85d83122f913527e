"""What made a report: the commit, the versions, and the time that the jobs took."""

import json
import os
import platform
import subprocess
from collections.abc import Sequence
from hashlib import sha256
from importlib.metadata import distribution, version
from pathlib import Path

from stablefit.pipeline.files import read_csv
from stablefit.util.atomic import PathLike

_PACKAGE = Path(__file__).resolve().parents[2]
_LIBRARIES = ("stablefit", "snakemake", "numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib")


def _git(folder: Path, *arguments: str) -> str:
    """Empty if git is missing, or fails."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    command = ["git", "--no-optional-locks", "-C", str(folder), *arguments]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, check=True, timeout=30)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.decode(errors="replace").strip()


def commit_of(file: Path) -> str:
    """The commit of the repository that tracks this file. One that merely lies around it does not count."""
    if not _git(file.parent, "ls-files", "--", file.name):
        return ""
    commit = _git(file.parent, "rev-parse", "--short=12", "--verify", "HEAD")
    if commit and _git(file.parent, "status", "--porcelain", "--untracked-files=no"):
        return f"commit {commit}, with uncommitted changes"
    return f"commit {commit}" if commit else ""


def code_name(package: Path = _PACKAGE) -> str:
    """The commit of a checkout, or the one that pip installed from, or else a checksum of the source."""
    release = f"stablefit {version('stablefit')}"
    if commit := commit_of(package / "__init__.py"):
        return f"{release}, {commit}"
    origin = json.loads(distribution("stablefit").read_text("direct_url.json") or "{}")
    if "vcs_info" in origin:
        return f"{release}, commit {origin['vcs_info']['commit_id'][:12]}"
    source = b"".join(file.read_bytes() for file in sorted(package.rglob("*.py")))
    return f"{release}, not from a git checkout (source checksum {sha256(source).hexdigest()[:12]})"


def versions() -> dict[str, str]:
    return {"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def run_time(timings: Sequence[PathLike]) -> str:
    """`timings` are Snakemake's benchmark files."""
    seconds = [
        float(row["s"]) for path in timings if Path(path).is_file() for row in read_csv(path, delimiter="\t")
    ]
    return f"{sum(seconds):,.0f} seconds, added up over {len(seconds)} jobs" if seconds else "not recorded"
