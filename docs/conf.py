"""Sphinx's settings. `make docs` builds the manual into docs/_build/html."""

from pathlib import Path
from typing import Any

import myst_nb.core.render
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import stablefit
from stablefit.display.markup import to_html

project = "stablefit"
release = stablefit.__version__
copyright = "The stablefit authors"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]

html_theme = "furo"  # it loads nothing from the network
html_title = "stablefit"
html_static_path = ["_static"]
html_css_files = ["style.css"]
html_show_sourcelink = False
html_math_renderer = "mathml"

myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "force"  # the tutorials' output and figures are made anew by each build
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 1500
nb_merge_streams = True
nb_execution_show_tb = True

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False


def read_source(app: Sphinx, page: str, source: list[str]) -> None:
    """The config's page lives beside the config, where its users look. Bring it in, and mend the links."""
    if page == "config":
        source[0] = (Path(app.srcdir).parent / "config" / "README.md").read_text(encoding="utf-8")
        source[0] = source[0].replace("](../docs/", "](")
    source[0] = source[0].replace("../config/README.md", "config.md")


def write_formula(writer: HTML5Translator, node: nodes.Element) -> None:
    """As MathML, which a browser shows by itself. MathJax would need the network."""
    dollars = "$$" if isinstance(node, nodes.math_block) else "$"
    writer.body.append(to_html(dollars + node.astext().strip() + dollars))
    raise nodes.SkipNode


def join_streams(outputs: list[Any]) -> list[Any]:
    """A shell's output arrives in pieces. MyST-NB's own merging would end a line after each."""
    joined: list[Any] = []
    for output in outputs:
        if joined and output["output_type"] == "stream" and joined[-1].get("name") == output["name"]:
            joined[-1]["text"] += output["text"]
        else:
            joined.append(output)
    return joined


def setup(app: Sphinx) -> None:
    myst_nb.core.render.coalesce_streams = join_streams
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("source-read", read_source)
