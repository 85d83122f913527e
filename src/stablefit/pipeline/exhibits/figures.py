"""The plot step: draw one figure of any kind, as PDF and PNG."""

import textwrap
from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from stablefit.compiled.atomic import PathLike, atomic
from stablefit.inference.plots import PANELS
from stablefit.inference.style import WIDTH, house_style, keep_layout
from stablefit.pipeline.exhibits.curves import draw_curves
from stablefit.pipeline.exhibits.distributions import KINDS, draw_distributions
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.markup import to_matplotlib
from stablefit.pipeline.exhibits.panels import grid_of
from stablefit.pipeline.steps.values import read_results


def _notice(text: str) -> Figure:
    figure = Figure(figsize=(WIDTH, 1.4))
    figure.text(0.5, 0.5, textwrap.fill(text, 105), ha="center", va="center", parse_math=False)
    return figure


def _diagnostics(spec: Mapping[str, Any], arrays_path: PathLike) -> Figure:
    figure, grid = grid_of(len(spec["panels"]), spec.get("wrap", 2))
    with np.load(arrays_path) as stored:
        for axes, panel, letter in zip(grid, spec["panels"], ascii_lowercase, strict=False):
            prefix = f"{panel['fit']}/{panel['estimator']}/"
            arrays = {key.removeprefix(prefix): stored[key] for key in stored.files if key.startswith(prefix)}
            PANELS[panel["show"]](axes, arrays, to_matplotlib(spec.get("quantity", "Residual")))
            if len(grid) > 1:
                axes.set_title(to_matplotlib(f"({letter}) {panel.get('title', '')}"), loc="left")
    return figure


def draw(
    name: str, spec: Mapping[str, Any], model: str, inputs: Sequence[PathLike], labels: Labels
) -> Figure:
    """`inputs` are a study's estimates, the values for curves, or an application's values and arrays."""
    if spec["kind"] in KINDS:
        return draw_distributions(name, spec, model, inputs, labels)
    results = read_results(inputs if spec["kind"] == "curves" else inputs[:1])
    if results.missing:
        return _notice(results.missing)
    return (
        draw_curves(name, spec, results, labels)
        if spec["kind"] == "curves"
        else _diagnostics(spec, inputs[1])
    )


def plot(
    name: str,
    spec: Mapping[str, Any],
    model: str,
    inputs: Sequence[PathLike],
    labels: Labels,
    pdf: PathLike,
    png: PathLike,
) -> None:
    with house_style():
        figure = draw(name, spec, model, inputs, labels)
        keep_layout(figure)
        with atomic(png) as scratch:
            figure.savefig(scratch, format="png")
        with atomic(pdf) as scratch:
            figure.savefig(scratch, format="pdf", metadata={"CreationDate": None})
