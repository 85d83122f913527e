"""The report step: one HTML page that needs no other file, and its LaTeX twin."""

import base64
import codecs
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stablefit.pipeline.exhibits.labels import enumeration, sentence
from stablefit.pipeline.exhibits.templates import render
from stablefit.pipeline.report import provenance
from stablefit.pipeline.report.chapters import Chapter, build_chapter
from stablefit.pipeline.report.fonts import scripts_in
from stablefit.pipeline.report.widths import fitted_parts
from stablefit.pipeline.verdicts.claims import CLAIM_VERDICTS
from stablefit.pipeline.verdicts.rules import VERDICTS
from stablefit.util.atomic import PathLike, write_text

_LINES_OF_FINDINGS = 55  # up to so many claims and errors are scaled to one page of the PDF
_TABLE_TEST = (
    "The cells of a table can each pass while all lean the same way. So we add up their squared standardised "
    "gaps $z$, each capped so that one misprint does not fail a table, and compare the sum with those from "
    "resampled replications."
)
# What is said of one, and of several.
_PREDICATES = {
    "holds": ("holds", "hold"),
    "fails": ("fails", "fail"),
    "agrees": ("agrees with ours", "agree with ours"),
    "explained": ("is explained", "are explained"),
    "inconclusive": ("is inconclusive", "are inconclusive"),
    "differs": ("differs for no known reason", "differ for no known reason"),
    "not_comparable": ("cannot be compared", "cannot be compared"),
    "no_data": ("lacks its data", "lack their data"),
}


def tally(counts: Counter[str], noun: str) -> str:
    """Such as "Of 5 claims, 4 hold and 1 fails."."""
    parts = []
    for verdict, (one, several) in _PREDICATES.items():
        if counts[verdict] and counts.total() == 1:
            return f"The one {noun} {one}."
        if counts[verdict]:
            parts.append(f"{counts[verdict]:,} {one if counts[verdict] == 1 else several}")
    if not parts:
        return ""
    return f"Of {counts.total():,} {noun}s, {enumeration(parts)}."


def _title(chapters: list[Chapter]) -> str:
    if len(chapters) == 1:
        return chapters[0].title
    if any(chapter.findings.records for chapter in chapters):
        return "Stable laws: do the papers hold?"
    return "Results"


def _caution(settings: Mapping[str, Any]) -> str:
    most = settings["presets"][settings["preset"]].get("max_replications")
    if not most:
        return ""
    most *= settings.get("multiplier", 1)
    return f"These results are rough: the preset {settings['preset']} runs at most {most:,} replications."


def _facts(spec: Mapping[str, Any], code: str) -> dict[str, str]:
    """What a reader needs to repeat the run."""
    config = provenance.commit_of(Path(list(spec["config_files"].values())[-1]).resolve())
    facts = {
        "Code": code,
        "Config": config if config not in code else "",
        "Seed": str(spec["settings"]["seed"]),
        "Preset": spec["settings"]["preset"],
        "Versions": ", ".join(f"{name} {number}" for name, number in provenance.versions().items()),
        "Run time": provenance.run_time(spec["timings"]),
    }
    return {name: fact for name, fact in facts.items() if fact}


def _config_text(file: Path) -> str:
    """YAML is UTF-8, or UTF-16 with a byte-order mark."""
    content = file.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _context(spec: Mapping[str, Any], chapters: list[Chapter]) -> dict[str, Any]:
    totals = sum((chapter.findings.counts for chapter in chapters), Counter[str]())
    claims = Counter(claim.verdict for chapter in chapters for claim in chapter.claims)
    errors, code = sum(len(chapter.errors) for chapter in chapters), provenance.code_name()
    return {
        "title": _title(chapters),
        "chapters": chapters,
        "alone": len(chapters) == 1,
        "code": code,
        "caution": _caution(spec["settings"]),
        "summary": f"{tally(claims, 'claim')} {tally(totals, 'printed number')}".strip(),
        "totals": totals,
        "claim_totals": claims,
        "has_errors": errors > 0,
        "findings_fit_a_page": claims.total() + errors <= _LINES_OF_FINDINGS,
        "overview": Path(spec["overview"]),
        "verdicts": VERDICTS,
        "claim_verdicts": CLAIM_VERDICTS,
        "table_test": _TABLE_TEST,
        "facts": _facts(spec, code),
        "config_files": {name: _config_text(Path(path)) for name, path in spec["config_files"].items()},
        "sentence": sentence,
    }


def _embedded(image: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(image.with_suffix(".png").read_bytes()).decode()


def write_report(spec: Mapping[str, Any], templates: Path, html: PathLike, tex: PathLike) -> None:
    results = Path(spec["results"])
    context = _context(
        spec, [build_chapter(name, each, results / name) for name, each in spec["papers"].items()]
    )
    write_text(html, render(templates / "report.html.j2", **context, embedded=_embedded))

    def relative(image: Path) -> str:
        return Path(os.path.relpath(image, Path(tex).parent)).as_posix()

    body = render(templates / "report.tex.j2", **context, relative=relative, fitted_parts=fitted_parts)
    write_text(tex, render(templates / "preamble.tex.j2", **context, scripts=scripts_in(body)) + body)
