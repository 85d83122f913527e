"""Finding a font for each script that a LaTeX source holds, for XeTeX and LuaTeX."""

import re
import shutil
import subprocess
from typing import NamedTuple

_RUN = re.compile(r"\\scripttext\{(\w+)\}\{([^{}]*)\}")
_PREFERRED = ("CMU Serif", "Noto Serif", "DejaVu Serif", "Noto Sans", "DejaVu Sans")
_WITHOUT_FONTCONFIG = "Arial Unicode MS"
_FROM_THE_RIGHT = ("Arabic", "Hebrew", "Syriac", "Thaana")
# Scripts whose letters change shape with their neighbours. fontspec must be told of them.
_SHAPED = (
    *_FROM_THE_RIGHT,
    "Bengali",
    "Devanagari",
    "Gujarati",
    "Kannada",
    "Malayalam",
    "Tamil",
    "Telugu",
    "Thai",
)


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
