"""The manual's page of findings and its picture, written from a finished run. Run this module with --help."""

import argparse
import hashlib
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from stablefit.display.style import house_style
from stablefit.errors import ConfigError
from stablefit.pipeline.config.loading import load_plan
from stablefit.pipeline.report.chapters import Chapter
from stablefit.pipeline.report.documents import findings_of, render
from stablefit.pipeline.report.overview import draw_overview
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
    rows = [
        (chapter.title, table, sorted(counts.items()), whole or None)
        for chapter in chapters
        for table, counts, whole in chapter.verdicts_by_table()
    ]
    return hashlib.sha256(repr(rows).encode()).hexdigest()


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Write the page of findings, and its picture beside it.")
    parser.add_argument("results", type=Path, help="a finished run, such as results/paper")
    parser.add_argument("page", type=Path, help="the Markdown file")
    parser.add_argument("--config", type=Path, default=Path("config"), help="the run's config folder")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if either is stale")
    arguments = parser.parse_args(argv)
    page, picture = arguments.page, arguments.page.with_suffix(".png")
    try:
        papers = load_plan(arguments.config).papers.values()
        chapters = [Chapter(paper, arguments.results / paper.name) for paper in papers if not paper.optional]
        text, key = (
            render("findings.md.j2", **findings_of(chapters), picture=picture.name),
            _picture_key(chapters),
        )
    except FileNotFoundError as error:
        raise SystemExit(f"The run is not finished: there is no {error.filename}.") from None
    except ConfigError as error:
        raise SystemExit(str(error)) from None
    if not arguments.check:
        with house_style(), atomic(picture) as scratch:
            draw_overview(chapters).savefig(scratch, format="png", metadata={"Comment": key})
        write_text(page, text)
        return
    problems = stale_lines(page.read_text(encoding="utf-8"), text) if page.is_file() else ["It is missing."]
    if not picture.is_file() or key.encode() not in picture.read_bytes():
        problems.append(f"{picture} does not show this run's verdicts.")
    if problems:
        raise SystemExit("\n".join([f"{page} is stale. Run this command without --check.", *problems]))


if __name__ == "__main__":
    main()
