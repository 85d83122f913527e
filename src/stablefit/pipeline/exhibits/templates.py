"""Jinja2 environments that escape by default. Use the filter `prose` for the config's markup."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from stablefit.display.latex import escape_latex
from stablefit.pipeline.exhibits.markup import to_html, to_latex, to_markdown, to_plain
from stablefit.util.atomic import PathLike


class Latex(str):
    """Text that is LaTeX already."""


def _bookmark(markup: str) -> Latex:
    """For the PDF's title and outline, which take any character but no formula."""
    pieces = [each if each > "\xa0" or each == '"' else escape_latex(each) for each in to_plain(markup)]
    return Latex("".join(pieces))


def _html(**common: Any) -> Environment:
    environment = Environment(autoescape=True, **common)
    environment.filters |= {"prose": lambda text: Markup(to_html(text)), "plain": to_plain}
    return environment


def _latex(**common: Any) -> Environment:
    """Its tags are <% ... %> and << ... >>, which leaves braces to LaTeX."""
    environment = Environment(
        "<%", "%>", "<<", ">>", "<#", "#>",
        finalize=lambda value: value if isinstance(value, Latex) else escape_latex(str(value), scripts=True),
        **common,
    )  # fmt: skip
    environment.filters |= {"prose": lambda text: Latex(to_latex(text)), "bookmark": _bookmark, "raw": Latex}
    return environment


def _markdown(**common: Any) -> Environment:
    """Here only `prose` escapes, so all of a user's text must pass through it."""
    environment = Environment(**common)
    environment.filters["prose"] = to_markdown
    return environment


def render(template: PathLike, **context: Any) -> str:
    path = Path(template)
    environment = {".html": _html, ".tex": _latex, ".md": _markdown}[path.suffixes[0]](
        loader=FileSystemLoader(path.parent),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(path.name).render(**context)
