"""The report step: one HTML page that needs no other file, and its LaTeX twin.

The templates escape all text by default. Their filter `prose` is for markup.
"""

import base64
import codecs
import json
import math
import os
import platform
import subprocess
from collections import Counter
from collections.abc import Sequence
from functools import partial
from hashlib import sha256
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from stablefit.display.booktabs import on_pages
from stablefit.display.latex import escape_latex
from stablefit.display.markup import to_html, to_latex, to_markdown, to_plain
from stablefit.pipeline.config.plan import Paper, Settings
from stablefit.pipeline.exhibits.labels import enumeration, sentence
from stablefit.pipeline.files import read_csv
from stablefit.pipeline.folders import project_folder
from stablefit.pipeline.report.chapters import Chapter
from stablefit.pipeline.report.pdf import scripts_in
from stablefit.pipeline.verdicts.claims import CLAIM_VERDICTS
from stablefit.pipeline.verdicts.rules import OBSTACLES, VERDICTS
from stablefit.util.atomic import PathLike, write_text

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
_PACKAGE = Path(__file__).resolve().parents[2]
_LIBRARIES = ("stablefit", "snakemake", "numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib")
_LINE = 483  # points between the margins of the PDF
_KINDS = {"error": "Errors that we found in print", "finding": "Our own findings"}


class Report(NamedTuple):
    papers: Sequence[Paper]
    settings: Settings
    results: PathLike  # with a folder for each paper
    config_files: Sequence[Path]  # the settings, then the papers


class Latex(str):
    """Text that is LaTeX already."""


def _bookmark(markup: str) -> Latex:
    """For the PDF's title and outline, which take any character but no formula."""
    return Latex(
        "".join(each if each > "\xa0" or each == '"' else escape_latex(each) for each in to_plain(markup))
    )


def render(template: str, **context: Any) -> str:
    """LaTeX's tags are <% ... %> and << ... >>. In Markdown only `prose` escapes."""
    settings: dict[str, Any] = {
        "loader": FileSystemLoader(project_folder() / "reports" / "templates"),
        "undefined": StrictUndefined,
    }
    settings |= {"trim_blocks": True, "lstrip_blocks": True, "keep_trailing_newline": True}
    if template.endswith(".tex.j2"):
        settings["finalize"] = lambda text: (
            text if isinstance(text, Latex) else escape_latex(str(text), scripts=True)
        )
        environment = Environment("<%", "%>", "<<", ">>", "<#", "#>", **settings)
        environment.filters |= {
            "prose": lambda text: Latex(to_latex(text)),
            "bookmark": _bookmark,
            "raw": Latex,
        }
    elif template.endswith(".html.j2"):
        environment = Environment(autoescape=True, **settings)
        environment.filters |= {"prose": lambda text: Markup(to_html(text)), "plain": to_plain}
    else:
        environment = Environment(**settings)
        environment.filters["prose"] = to_markdown
    return environment.get_template(template).render(**context)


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


def findings_of(chapters: Sequence[Chapter]) -> dict[str, Any]:
    """What the templates need for the account of all verdicts."""
    records = [record for chapter in chapters for record in chapter.records]
    claims = [claim for chapter in chapters for claim in chapter.claims]
    totals, claim_totals = (
        Counter(each["verdict"] for each in records),
        Counter(each.verdict for each in claims),
    )
    counts = Counter(each.get("obstacle") for each in records), Counter(each.obstacle for each in claims)
    return {
        "chapters": chapters,
        "totals": totals,
        "claim_totals": claim_totals,
        "claims_tally": tally(claim_totals, "claim"),
        "numbers_tally": tally(totals, "printed number"),
        "verdicts": {name: meaning for name, meaning in VERDICTS.items() if totals[name]},
        "claim_verdicts": CLAIM_VERDICTS,
        "obstacles": [
            (obstacle, *(each[name] for each in counts))
            for name, obstacle in OBSTACLES.items()
            if any(each[name] for each in counts)
        ],
        "kinds": {
            kind: words for kind, words in _KINDS.items() if any(c.deviations_of(kind) for c in chapters)
        },
    }


def _title(chapters: list[Chapter]) -> str:
    if len(chapters) == 1:
        return chapters[0].title
    return "Stable laws: do the papers hold?" if any(chapter.records for chapter in chapters) else "Results"


def _caution(settings: Settings) -> str:
    if not math.isfinite(settings.max_replications):
        return ""
    most = settings.max_replications * settings.multiplier
    return f"These results are rough: the preset {settings.preset} runs at most {most:,} replications."


def _git(folder: Path, *arguments: str) -> str:
    """Empty if git is missing, or fails."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    command = ["git", "--no-optional-locks", "-C", str(folder), *arguments]
    try:
        done = subprocess.run(command, env=environment, capture_output=True, check=True, timeout=30)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.decode(errors="replace").strip()


def _commit_of(file: Path) -> str:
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
    if commit := _commit_of(package / "__init__.py"):
        return f"{release}, {commit}"
    origin = json.loads(distribution("stablefit").read_text("direct_url.json") or "{}")
    if "vcs_info" in origin:
        return f"{release}, commit {origin['vcs_info']['commit_id'][:12]}"
    source = b"".join(file.read_bytes() for file in sorted(package.rglob("*.py")))
    return f"{release}, not from a git checkout (source checksum {sha256(source).hexdigest()[:12]})"


def _versions() -> dict[str, str]:
    return {"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def _run_time(timings: Sequence[PathLike]) -> str:
    """`timings` are Snakemake's benchmark files."""
    seconds = [
        float(row["s"]) for path in timings if Path(path).is_file() for row in read_csv(path, delimiter="\t")
    ]
    return f"{sum(seconds):,.0f} seconds, added up over {len(seconds)} jobs" if seconds else "not recorded"


def _facts(report: Report, code: str) -> dict[str, str]:
    """What a reader needs to repeat the run."""
    config = _commit_of(report.config_files[-1].resolve())
    timings = [
        file for paper in report.papers for file in Path(report.results, "logs", paper.name).rglob("*.tsv")
    ]
    facts = {
        "Code": code,
        "Config": config if config not in code else "",
        "Seed": str(report.settings.seed),
        "Preset": report.settings.preset,
        "Versions": ", ".join(f"{name} {number}" for name, number in _versions().items()),
        "Run time": _run_time(timings),
    }
    return {name: fact for name, fact in facts.items() if fact}


def _config_text(file: Path) -> str:
    """YAML is UTF-8, or UTF-16 with a byte-order mark."""
    content = file.read_bytes()
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _embedded(image: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(image.with_suffix(".png").read_bytes()).decode()


def write_report(report: Report, html: PathLike, tex: PathLike) -> None:
    """The picture of all verdicts must lie beside them, if there are any."""
    chapters = [Chapter(paper, Path(report.results, paper.name)) for paper in report.papers]
    context, code = findings_of(chapters), code_name()
    context |= {
        "title": _title(chapters),
        "alone": len(chapters) == 1,
        "code": code,
        "caution": _caution(report.settings),
        "summary": f"{context['claims_tally']} {context['numbers_tally']}".strip(),
        "can_settle": "settle" in set(report.settings.presets) - {report.settings.preset},
        "overview": Path(html).with_name("verdicts"),
        "table_test": _TABLE_TEST,
        "facts": _facts(report, code),
        "config_files": {
            "papers/" * bool(i) + path.name: _config_text(path) for i, path in enumerate(report.config_files)
        },
        "sentence": sentence,
    }
    write_text(html, render("report.html.j2", **context, embedded=_embedded))

    def relative(image: Path) -> str:
        return Path(os.path.relpath(image, Path(tex).parent)).as_posix()

    body = render("report.tex.j2", **context, relative=relative, on_pages=partial(on_pages, width=_LINE))
    write_text(tex, render("preamble.tex.j2", **context, scripts=scripts_in(body)) + body)
