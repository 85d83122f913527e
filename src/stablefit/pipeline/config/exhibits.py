"""A paper's tables, figures and macros, as its file describes them. docs/exhibits.md explains the keys."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

from stablefit.pipeline.config.cells import listed
from stablefit.pipeline.config.mistakes import mistake, not_among

# Raises unless the sources exist, have the keys that each place names, and have values that `where` selects.
Check = Callable[[Any, Mapping[str, Any], Mapping[str, Any], str], None]

_PANELS = ("where", "rows", "columns", "wrap", "letters")
_KEYS = {  # of each kind, beside those that all have
    "table": (
        "where",
        "rows",
        "columns",
        "digits",
        "multiply",
        "parentheses",
        "relative_to",
        "mc_error",
        "bold",
    ),
    "curves": (*_PANELS, "x", "lines", "reference", "log", "limits", "zoom", "quantity"),
    "lollipop": (*_PANELS, "lines", "reference", "limits"),
    "boxplots": (*_PANELS, "x"),
    "histograms": (*_PANELS, "rate"),
    "densities": (*_PANELS, "rate"),
    "qq": _PANELS,
    "zip": _PANELS,
    "diagnostics": ("panels", "wrap", "letters", "quantity"),
    "figure": ("file", "function", "options"),
}
_COMMON = ("kind", "source", "title", "caption", "style")
# Out of place, these keys are mistakes. The others were once accepted anywhere, so they only get a warning.
_STRICT = ("mc_error", "bold", "file", "function", "options")
_BY_STATISTIC = ("digits", "multiply", "parentheses", "reference", "log", "limits")
_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1, "pt": 72.27}
_DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")

# Where a statistic is at its best: at the least or the greatest value, at the truth, or at a number.
BEST: dict[str, str | float] = {
    **dict.fromkeys(
        ("sd", "mse", "rmse", "median_error", "se", "model_se", "asymptotic_sd", "length"), "least"
    ),
    **dict.fromkeys(("failed", "failed_share", "warned", "seconds", "aic", "gaussian_aic"), "least"),
    **dict.fromkeys(("power", "precision_gain", "efficiency", "median_efficiency", "are"), "greatest"),
    **dict.fromkeys(("share_exact", "llf"), "greatest"),
    **dict.fromkeys(("mean", "median"), "truth"),
    **dict.fromkeys(("bias", "relative_bias", "model_se_error"), 0.0),
    **{"coverage": 0.95, "bias_eliminated_coverage": 0.95, "size": 0.05},
    **{f"rejection_{level}": level for level in (0.01, 0.05, 0.1)},
}


@dataclass(frozen=True)
class Style:
    width: float | None = None  # inches
    height: float | None = None
    font_family: str | None = None
    font_size: float | None = None  # points
    greyscale: bool = False
    mplstyle: Path | None = None


class Diagnostic(NamedTuple):
    show: str
    fit: str
    estimator: str
    title: str = ""


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    """Its `repr` leaves out the words that only the report shows, as they change none of its files."""

    name: str
    kind: str
    sources: tuple[str, ...]
    title: str = field(default="", repr=False)
    caption: str = field(default="", repr=False)
    style: Style = Style()
    where: Mapping[str, Any] = field(default_factory=dict)
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    # Tables
    digits: Mapping[str, int] = field(default_factory=dict)  # by parameter or statistic, or "default"
    multiply: Mapping[str, float] = field(default_factory=dict)
    parentheses: tuple[str, ...] = ()
    relative_to: Mapping[str, Any] | None = None
    mc_error: str = ""
    bold: str = ""
    # Figures
    x: str = ""
    lines: tuple[str, ...] = ()
    wrap: int | None = None
    letters: bool | None = None
    quantity: str | None = None
    reference: Mapping[str, Any] = field(default_factory=dict)
    log: bool | tuple[str, ...] = False
    limits: Mapping[str, Any] = field(default_factory=dict)  # by statistic, or "default"
    zoom: tuple[float, float] | None = None
    rate: float | str = 0.5
    panels: tuple[Diagnostic, ...] = ()
    file: Path | None = None
    function: str = "draw"
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def suffixes(self) -> tuple[str, str]:
        return ("csv", "tex") if self.kind == "table" else ("pdf", "png")

    def estimators(self) -> list[str] | None:
        """Those whose single estimates it reads, where its sources are studies. None stands for all."""
        if self.kind in ("curves", "lollipop", "diagnostics"):
            return []
        if self.kind == "table" and not self.bold and self.relative_to is None:
            return []
        if "estimator" not in self.where:
            return None
        return listed(self.where["estimator"]) + listed((self.relative_to or {}).get("estimator", []))


@dataclass(frozen=True)
class Exhibits:
    items: Mapping[str, Exhibit]
    macros: Mapping[str, str]  # the LaTeX command for each of the paper's `numbers`
    warnings: tuple[str, ...]  # of keys that have no effect

    @property
    def tables(self) -> list[Exhibit]:
        return [each for each in self.items.values() if each.kind == "table"]

    @property
    def figures(self) -> list[Exhibit]:
        return [each for each in self.items.values() if each.kind != "table"]


def _own_file(name: str, file: Path, key: str) -> Path:
    if not (path := file.parent.parent / name).is_file():
        raise mistake(file, key, f"there is no file {path}")
    return path


def _style(given: Mapping[str, Any], file: Path, key: str) -> dict[str, Any]:
    style = dict(given)
    for side in {"width", "height"} & set(given):
        length = re.fullmatch(r"(\d+\.?\d*|\.\d+) *(mm|cm|in|pt)(?:ch|ches)?", str(given[side]).strip())
        if not length:
            raise mistake(file, f"{key}.{side}", f"{given[side]!r} is no length; write 84mm or 3.3in")
        style[side] = float(length[1]) / _PER_INCH[length[2]]
        if not 0.75 <= style[side] <= 40:
            raise mistake(file, f"{key}.{side}", f"{given[side]} is not between 20mm and 1000mm")
    if "mplstyle" in given:
        style["mplstyle"] = _own_file(given["mplstyle"], file, f"{key}.mplstyle")
    return style


def _exhibit(name: str, given: Mapping[str, Any], shared: Mapping[str, Any], file: Path) -> Exhibit:
    """`shared` is the paper's style, of which a table takes the width."""
    key, kind = f"exhibits.{name}", given["kind"]
    if name == "summary":
        raise mistake(file, key, "summary.csv is the paper's own file; choose another name")
    for each in given:
        if each not in (*_COMMON, *_KEYS[kind]) and (each in _STRICT or kind in ("lollipop", "figure")):
            raise mistake(
                file, f"{key}.{each}", f"the kind {kind} has no such key. It has: {', '.join(_KEYS[kind])}"
            )
    style = _style(given.get("style", {}), file, f"{key}.style")
    if kind == "table" and set(style) - {"width"}:
        raise mistake(file, f"{key}.style", "a table takes only a width; its type is that of your document")
    known = {each.name for each in fields(Exhibit)} & {*_COMMON, *_KEYS[kind]}
    spec = {each: value for each, value in given.items() if each in known}
    spec |= {
        each: tuple(listed(spec[each]))
        for each in ("rows", "columns", "lines", "parentheses", "zoom")
        if each in spec
    }
    spec |= {
        each: {"default": spec[each]}
        for each in ("digits", "limits")
        if not isinstance(spec.get(each, {}), dict)
    }
    spec["style"] = Style(**{**shared, **style})
    if kind == "table":
        spec["style"] = Style(spec["style"].width)
    spec["panels"] = tuple(Diagnostic(**each) for each in spec.get("panels", []))
    if isinstance(spec.get("log"), list):
        spec["log"] = tuple(spec["log"])
    if "file" in spec:
        spec["file"] = _own_file(spec["file"], file, f"{key}.file")
    return Exhibit(name=name, sources=tuple(listed(given["source"])), **spec)


def _check(exhibit: Exhibit, content: Mapping[str, Any], file: Path, check: Check) -> None:
    key, sources = f"exhibits.{exhibit.name}", list(exhibit.sources)
    if exhibit.kind not in ("table", "curves", "lollipop"):
        section, what = ("applications", "application") if exhibit.panels else ("studies", "study")
        if len(sources) > 1:
            raise mistake(file, f"{key}.source", f"the kind {exhibit.kind} shows one {what}, not several")
        if sources[0] not in content.get(section, {}):
            raise mistake(file, f"{key}.source", not_among(sources[0], content.get(section, {}), what))
    for i, panel in enumerate(exhibit.panels):
        check(sources, {"fit": panel.fit, "estimator": panel.estimator}, {}, f"{key}.panels.{i}")
        if "file" in content.get("estimators", {}).get(panel.estimator, {}):
            raise mistake(file, f"{key}.panels.{i}", "only our estimators give residuals to draw")
    if exhibit.panels or exhibit.file:
        return
    layout = {"rows": exhibit.rows, "columns": exhibit.columns, "lines": exhibit.lines}
    layout |= {"x": (exhibit.x,)} if exhibit.x else {}
    check(sources, exhibit.where, {place: list(keys) for place, keys in layout.items() if keys}, key)
    if "statistic" in (other := exhibit.relative_to or {}):
        check(other.get("source", sources), {"statistic": other["statistic"]}, {}, f"{key}.relative_to")
    if exhibit.bold and BEST.keys().isdisjoint(listed(exhibit.where.get("statistic", "sd"))):
        raise mistake(
            file, f"{key}.bold", f"none of its statistics has a best value. These do: {', '.join(BEST)}"
        )


def _idle_keys(
    given: Mapping[str, Mapping[str, Any]], studies: Mapping[str, Any]
) -> Iterator[tuple[str, str]]:
    """Each key that changes nothing, and why. A setting that several exhibits share must serve one."""

    def shows(exhibit: Mapping[str, Any], setting: str, name: str) -> bool:
        where = exhibit.get("where", {})
        keys = ("statistic", "parameter") if setting == "digits" else ("statistic",)
        if (setting, name) == ("parentheses", "se") and not studies.keys().isdisjoint(
            listed(exhibit["source"])
        ):
            return exhibit.get("mc_error", "parentheses") == "parentheses"  # the Monte Carlo errors
        return name == "default" or any(name in listed(where.get(each, name)) for each in keys)

    for name, exhibit in given.items():
        for setting, value in exhibit.items():
            key = f"exhibits.{name}.{setting}"
            if setting not in (*_COMMON, *_KEYS[exhibit["kind"]]):
                yield key, f"the kind {exhibit['kind']} does not use it"
            elif setting in _BY_STATISTIC and isinstance(value, dict | list):
                sharing = [other for other in given.values() if other.get(setting) == value]
                for entry in value:
                    if isinstance(entry, str) and not any(shows(other, setting, entry) for other in sharing):
                        yield f"{key}.{entry}", f"`where` selects no {entry}"


def _macros(numbers: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A command's name takes letters only: rmse_at_20 is valRmseAtTwoZero. Names that clash get an X more."""
    taken: set[str] = set()
    for name in numbers:
        words = re.findall(r"\d|[A-Za-z]+", name)
        command = "val" + "".join(_DIGITS[int(w)] if w.isdigit() else w[0].upper() + w[1:] for w in words)
        while not taken.isdisjoint((command, f"{command}SE")):
            command += "X"
        taken |= {command, f"{command}SE"}
        yield name, command


def parse_exhibits(content: Mapping[str, Any], file: Path, check: Check) -> Exhibits:
    """`content` is a paper's file, which has passed the schema."""
    given, shared = content.get("exhibits", {}), _style(content.get("style", {}), file, "style")
    for folder in (file.parent.parent, file.parent.parent.parent):
        if (folder / "matplotlibrc").is_file():
            shared.setdefault("mplstyle", folder / "matplotlibrc")
    items = {name: _exhibit(name, each, shared, file) for name, each in given.items()}
    for exhibit in items.values():
        _check(exhibit, content, file, check)
    idle, macros = (
        dict(_idle_keys(given, content.get("studies", {}))),
        dict(_macros(content.get("numbers", {}))),
    )
    if all(each.kind == "table" for each in items.values()):
        idle |= {f"style.{key}": "there are no figures" for key in content.get("style", {}) if key != "width"}
    if macros and "macros" in items and items["macros"].kind == "table":
        idle["numbers"], macros = "the table called macros takes the place of their macros.tex", {}
    return Exhibits(items, macros, tuple(f"{file}: {key} has no effect: {why}." for key, why in idle.items()))
