"""Compiling the LaTeX report where TeX is installed, with a font for each script that it holds."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from stablefit.util.atomic import PathLike, atomic

_FLAGS = ("-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error")
_UNICODE_WANTED = "% !TEX program = xelatex"  # the first line of a source with other scripts
_AGAIN = re.compile(r"Rerun to get cross|Rerun LaTeX")
_MOST_PASSES = 4
_SECONDS = 900

_RUN = re.compile(r"\\scripttext\{(\w+)\}\{([^{}]*)\}")
_PREFERRED = ("CMU Serif", "Noto Serif", "DejaVu Serif", "Noto Sans", "DejaVu Sans")
_WITHOUT_FONTCONFIG = "Arial Unicode MS"
_FROM_THE_RIGHT = ("Arabic", "Hebrew", "Syriac", "Thaana")
# Scripts whose letters change shape with their neighbours. fontspec must be told of them.
_SHAPED: tuple[str, ...] = (*_FROM_THE_RIGHT, "Bengali", "Devanagari", "Gujarati", "Kannada", "Malayalam")
_SHAPED += ("Tamil", "Telugu", "Thai")


class TypesettingError(Exception):
    """TeX is installed, but made no PDF."""


class Script(NamedTuple):
    name: str
    font: str  # empty if none is installed
    shaped: bool
    from_the_right: bool


def _font_with(characters: set[str]) -> str:
    if not shutil.which("fc-list"):
        return _WITHOUT_FONTCONFIG
    pattern = ":outline=true:color=false:charset=" + " ".join(f"{ord(each):x}" for each in sorted(characters))
    listing = subprocess.run(
        ["fc-list", "--format=%{family[0]}\n", pattern],
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    families = sorted(name for name in listing.stdout.splitlines() if re.fullmatch(r"[A-Za-z0-9 -]+", name))
    return next((name for name in (*_PREFERRED, *families) if name in families), "")


def scripts_in(source: str) -> list[Script]:
    characters: dict[str, set[str]] = {}
    for name, text in _RUN.findall(source):
        characters.setdefault(name, set()).update(text)
    return [
        Script(name, _font_with(each), name in _SHAPED, name in _FROM_THE_RIGHT)
        for name, each in characters.items()
    ]


def compiler() -> str | None:
    return next((name for name in ("pdflatex", "tectonic") if shutil.which(name)), None)


def unicode_engine() -> str | None:
    """Debian has a lualatex without the package that loads its fonts."""
    if shutil.which("xelatex"):
        return "xelatex"
    if shutil.which("lualatex") and shutil.which("kpsewhich"):
        found = subprocess.run(["kpsewhich", "luaotfload.sty"], capture_output=True, check=False)
        return "lualatex" if found.returncode == 0 else None
    return None


def _cause(output: str) -> str:
    """TeX's first error with the text before it, or else the last words of the compiler."""
    error = re.search(r"^(?:! |error: )(.+)", output, re.MULTILINE)
    if not error:
        return " ".join(output.strip().splitlines()[-3:]) or "the compiler gave no reason"
    place = re.search(r"^l\.(\d+) (.*)", output[error.end() :], re.MULTILINE)
    cause = error[1].strip().rstrip(".")
    return f"{cause}, in line {place[1]} at: {place[2].strip()}" if place else cause


def _run(command: list[str], folder: Path) -> str:
    # The date is fixed, so that the same source gives the same bytes. TeX's messages are not to be wrapped.
    environment = {"SOURCE_DATE_EPOCH": "0", "max_print_line": "1000", "MISSFONT_LOG": "0"} | dict(os.environ)
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise TypesettingError(str(error)) from None
    output = done.stdout.decode(errors="replace")
    if done.returncode:
        print(output, file=sys.stderr)
        raise TypesettingError(_cause(output))
    return output


def _typeset(tex: Path, scratch: str) -> str:
    """The first pass only finds the page numbers and the tables' widths. Returns the last one's output."""
    if compiler() == "tectonic":
        return _run(["tectonic", "--untrusted", "--keep-logs", f"--outdir={scratch}", tex.name], tex.parent)
    engine = unicode_engine() if tex.read_text(encoding="utf-8").startswith(_UNICODE_WANTED) else None
    command = [engine or "pdflatex", *_FLAGS, f"-output-directory={scratch}"]
    _run([*command, "-no-pdf" if engine == "xelatex" else "-draftmode", tex.name], tex.parent)
    for _ in range(_MOST_PASSES - 1):
        if not _AGAIN.search(output := _run([*command, tex.name], tex.parent)):
            break
    return output


def compile_pdf(source: PathLike, target: PathLike) -> list[str]:
    """Make the PDF, and return the scripts that it could show only as code points.

    The compiler's output goes to standard error.
    """
    with tempfile.TemporaryDirectory() as folder:
        print(_typeset(Path(source), folder), file=sys.stderr)
        pdf = Path(folder, Path(source).name).with_suffix(".pdf")
        if not pdf.is_file():
            raise TypesettingError("it wrote no pages")
        with atomic(target) as scratch:
            shutil.copyfile(pdf, scratch)
        log = pdf.with_suffix(".log").read_text(errors="replace")
    return sorted(set(re.findall(r"^No font for the script (\w+)", log, re.MULTILINE)) - {"Greek"})


def try_pdf(source: PathLike, log: PathLike) -> str:
    """Make the PDF beside its source. Returns a message for the user, empty if all went well."""
    target = Path(source).with_suffix(".pdf")
    target.unlink(missing_ok=True)  # an old one would pass for this run's
    try:
        unset = compile_pdf(source, target)
    except TypesettingError as error:
        return (
            f"There is no {target}, because TeX failed: {error}\n"
            f"The report is complete in {target.with_name('index.html')}. TeX's output is in {log}.\n"
        )
    if unset:
        return (
            f"{target} shows some text ({', '.join(unset)}) as code points, such as [U+0416]. "
            "Install XeLaTeX or LuaLaTeX and a font for it, delete the report's folder, and run again.\n"
        )
    return ""
