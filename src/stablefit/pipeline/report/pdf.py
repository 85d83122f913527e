"""Compiling the LaTeX report, where a compiler is installed."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from stablefit.util.atomic import PathLike, atomic

_LATEXMK = ("-norc", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error")
_UNICODE_WANTED = "% !TEX program = xelatex"  # the first line of a source with other scripts
_SECONDS = 900


class TypesettingError(Exception):
    """TeX is installed, but made no PDF."""


def compiler() -> str | None:
    return next((name for name in ("latexmk", "tectonic") if shutil.which(name)), None)


def unicode_engine() -> str | None:
    """Debian has a lualatex without the package that loads its fonts."""
    if shutil.which("xelatex"):
        return "xelatex"
    if shutil.which("lualatex") and shutil.which("kpsewhich"):
        found = subprocess.run(["kpsewhich", "luaotfload.sty"], capture_output=True, check=False)
        return "lualatex" if found.returncode == 0 else None
    return None


def _command(tex: Path, folder: str) -> list[str]:
    if compiler() == "tectonic":
        return ["tectonic", "--untrusted", "--keep-logs", f"--outdir={folder}", tex.name]
    engine = unicode_engine() if tex.read_text(encoding="utf-8").startswith(_UNICODE_WANTED) else None
    return ["latexmk", f"-{engine or 'pdf'}", *_LATEXMK, f"-outdir={folder}", tex.name]


def _cause(output: str) -> str:
    """TeX's first error with the text before it, or else the last words of the compiler."""
    error = re.search(r"^(?:! |error: )(.+)", output, re.MULTILINE)
    if not error:
        return " ".join(output.strip().splitlines()[-3:]) or "the compiler gave no reason"
    place = re.search(r"^l\.(\d+) (.*)", output[error.end() :], re.MULTILINE)
    cause = error[1].strip().rstrip(".")
    return f"{cause}, in line {place[1]} at: {place[2].strip()}" if place else cause


def compile_pdf(source: PathLike, target: PathLike) -> list[str]:
    """Make the PDF, and return the scripts that it could show only as code points.

    The compiler's output goes to standard error.
    """
    tex = Path(source)
    # The date is fixed, so that the same source gives the same bytes. TeX's messages are not to be wrapped.
    environment = {"SOURCE_DATE_EPOCH": "0", "max_print_line": "1000", "MISSFONT_LOG": "0"} | dict(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        try:
            done = subprocess.run(
                _command(tex, folder),
                cwd=tex.parent,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                timeout=_SECONDS,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise TypesettingError(str(error)) from None
        output, pdf = done.stdout.decode(errors="replace"), Path(folder, f"{tex.stem}.pdf")
        print(output, file=sys.stderr)
        if done.returncode or not pdf.is_file():
            raise TypesettingError(_cause(output))
        with atomic(target) as scratch:
            shutil.copyfile(pdf, scratch)
        log = pdf.with_suffix(".log")
        text = log.read_text(errors="replace") if log.is_file() else ""
    return sorted(set(re.findall(r"^No font for the script (\w+)", text, re.MULTILINE)) - {"Greek"})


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
