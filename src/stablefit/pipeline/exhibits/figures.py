"""The plot step: draw one figure of any kind, as PDF and PNG."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stablefit.display.plots import PANELS
from stablefit.display.style import WIDTH, fixed_layout
from stablefit.pipeline.exhibits.curves import draw_curves
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.markup import to_matplotlib
from stablefit.pipeline.exhibits.panels import grid_of, set_title
from stablefit.pipeline.steps.values import read_results
from stablefit.util.atomic import PathLike, atomic


def _notice(text: str) -> Figure:
    figure = Figure(figsize=(WIDTH, 1.4))
    figure.text(0.5, 0.5, textwrap.fill(text, 105), ha="center", va="center", parse_math=False)
    return figure


def _diagnostics(spec: Mapping[str, Any], arrays_path: PathLike) -> Figure:
    figure, grid = grid_of(len(spec["panels"]), spec.get("wrap", 2))
    with np.load(arrays_path) as stored:
        for place, (axes, panel) in enumerate(zip(grid, spec["panels"], strict=True)):
            prefix = f"{panel['fit']}/{panel['estimator']}/"
            arrays = {key.removeprefix(prefix): stored[key] for key in stored.files if key.startswith(prefix)}
            PANELS[panel["show"]](axes, arrays, to_matplotlib(spec.get("quantity", "Residual")))
            set_title(axes, panel.get("title", ""), place if spec.get("letters", len(grid) > 1) else None)
    return figure


def draw(
    name: str,
    spec: Mapping[str, Any],
    values: Sequence[PathLike],
    details: Sequence[PathLike],
    labels: Labels,
) -> Figure:
    """`values` are the sources' values. `details` are a study's estimates, or an application's arrays."""
    results = read_results(values)
    if results.missing:
        return _notice(results.missing)
    if spec["kind"] == "diagnostics":
        return _diagnostics(spec, details[0])
    if spec["kind"] == "curves":
        figure = draw_curves(name, spec, results, labels)
    else:
        from stablefit.pipeline.exhibits.distributions import draw_distributions  # it loads pyarrow

        figure = draw_distributions(name, spec, results, details, labels)
    return figure or _notice("There is nothing to draw: every fit that this figure shows failed.")


@contextmanager
def _fonts_without_layout_tables() -> Iterator[None]:
    """Embed fonts without their tables of kerning and ligatures, which a PDF does not use.

    Cutting those down to the glyphs in use is slow, and Matplotlib has no setting that leaves them out.
    """
    from fontTools import subset  # type: ignore[import-untyped]

    options = subset.Options
    subset.Options = partial(options, drop_tables=[*options().drop_tables, "GDEF", "GPOS", "GSUB", "MATH"])
    try:
        yield
    finally:
        subset.Options = options


def save(figure: Figure, pdf: PathLike, png: PathLike) -> None:
    """Call it within `house_style`."""
    with fixed_layout(figure):
        with atomic(png) as scratch:
            figure.savefig(scratch, format="png")
        with atomic(pdf) as scratch, _fonts_without_layout_tables():
            figure.savefig(scratch, format="pdf", metadata={"CreationDate": None})
