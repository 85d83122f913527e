"""Moved to display/."""

from stablefit.display.markup import literal, to_html, to_latex, to_markdown, to_plain
from stablefit.display.style import to_matplotlib

__all__ = ["literal", "to_html", "to_latex", "to_markdown", "to_matplotlib", "to_plain"]
