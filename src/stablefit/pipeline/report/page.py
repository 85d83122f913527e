"""The manual's page of findings and its picture, written from a finished run. Run this module with --help."""

import argparse
import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from stablefit.display.style import house_style
from stablefit.errors import ConfigError
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.exhibits.labels import sentence
from stablefit.pipeline.exhibits.templates import render
from stablefit.pipeline.folders import project_folder
from stablefit.pipeline.report.chapters import Chapter, build_chapter
from stablefit.pipeline.report.documents import tally
from stablefit.pipeline.report.overview import draw_overview
from stablefit.pipeline.verdicts.claims import CLAIM_VERDICTS
from stablefit.pipeline.verdicts.rules import VERDICTS
from stablefit.util.atomic import atomic, write_text

# A figure that another machine may round otherwise: one with decimals, an exponent or a thousands' comma.
_ROUNDED = re.compile(r"(\d[\d,]*\.\d+(?:e[-+]\d+)?|\d+e[-+]\d+|\d{1,3}(?:,\d{3})+)")


def _within_a_last_digit(one: str, other: str) -> bool:
    numbers = [Decimal(text.replace(",", "")) for text in (one, other)]
    unit = max(Decimal(1).scaleb(int(number.as_tuple().exponent)) for number in numbers)
    return abs(numbers[0] - numbers[1]) <= unit


def _says_the_same(old: str, new: str) -> bool:
    before, after = _ROUNDED.split(old), _ROUNDED.split(new)
    return before[::2] == after[::2] and all(map(_within_a_last_digit, before[1::2], after[1::2]))


def stale_lines(old: str, new: str) -> list[str]:
    """The lines of the new page that the old one lacks, and the reverse. Last digits may differ."""
    before, after = old.splitlines(), new.splitlines()
    if len(before) == len(after):
        changed = [pair for pair in zip(before, after, strict=True) if not _says_the_same(*pair)]
        return [line for was, now in changed for line in (f"- {was}", f"+ {now}")]
    gone = [f"- {line}" for line in before if line not in after]
    return gone + [f"+ {line}" for line in after if line not in before] or ["The number of lines differs."]


def _picture_key(chapters: Sequence[Chapter]) -> str:
    """A hash of all that the picture shows. It is stored in the PNG, whose pixels vary between machines."""
    rows = []
    for chapter in chapters:
        for table, counts in chapter.findings.counts_by_table().items():
            whole = chapter.findings.whole_table(table) or {}
            rows.append(
                (chapter.title, chapter.labels.table(table), sorted(counts.items()), whole.get("verdict"))
            )
    return hashlib.sha256(repr(rows).encode()).hexdigest()


def page_text(chapters: Sequence[Chapter], picture: str) -> str:
    totals = sum((chapter.findings.counts for chapter in chapters), Counter[str]())
    claims = Counter(claim.verdict for chapter in chapters for claim in chapter.claims)
    return render(
        project_folder() / "reports" / "templates" / "findings.md.j2",
        chapters=chapters,
        picture=picture,
        totals=totals,
        claim_totals=claims,
        verdicts={name: meaning for name, meaning in VERDICTS.items() if totals[name]},
        claim_verdicts=CLAIM_VERDICTS,
        tally=tally,
        sentence=sentence,
    )


def _chapters(results: Path, config: Path) -> tuple[list[Chapter], dict[str, dict]]:
    """Those of the default target, and what `draw_overview` needs of them."""
    plan = load_plan(config, project_folder() / "workflow" / "schemas", {})
    chapters, papers = [], {}
    for name, paper in plan.papers.items():
        if not paper.get("optional"):
            spec = {"paper": paper, "sources": plan.sources(name), "labels": plan.labels(name)}
            chapters.append(build_chapter(name, spec, results / name))
            papers[name] = {"title": paper["title"], "labels": spec["labels"]}
    return chapters, papers


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Write the page of findings, and its picture beside it.")
    parser.add_argument("results", type=Path, help="a finished run, such as results/paper")
    parser.add_argument("page", type=Path, help="the Markdown file")
    parser.add_argument("--config", type=Path, default=Path("config"), help="the run's config folder")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if either is stale")
    arguments = parser.parse_args(argv)
    try:
        chapters, papers = _chapters(arguments.results, arguments.config)
    except FileNotFoundError as error:
        raise SystemExit(f"The run is not finished: there is no {error.filename}.") from None
    except ConfigError as error:
        raise SystemExit(str(error)) from None
    page, picture = arguments.page, arguments.page.with_suffix(".png")
    text, key = page_text(chapters, picture.name), _picture_key(chapters)
    if not arguments.check:
        with house_style(), atomic(picture) as scratch:
            draw_overview(papers, arguments.results).savefig(scratch, format="png", metadata={"Comment": key})
        write_text(page, text)
        return
    problems = stale_lines(page.read_text(encoding="utf-8"), text) if page.is_file() else ["It is missing."]
    if not picture.is_file() or key.encode() not in picture.read_bytes():
        problems.append(f"{picture} does not show this run's verdicts.")
    if problems:
        raise SystemExit("\n".join([f"{page} is stale. Run this command without --check.", *problems]))


if __name__ == "__main__":
    main()
