"""Drawing a figure of any kind, as PDF and PNG."""

import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import lazy_loader
import matplotlib as mpl
import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure

from stablefit.display.markup import literal
from stablefit.display.plots import PANELS
from stablefit.display.style import WIDTH, save_figure, to_matplotlib
from stablefit.errors import ConfigError
from stablefit.pipeline.config.exhibits import Exhibit
from stablefit.pipeline.exhibits.curves import draw_curves, draw_lollipops, with_usual_measures
from stablefit.pipeline.exhibits.distributions import draw_distributions
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.panels import (
    footnote,
    grid_of,
    lay_out,
    set_title,
    styled,
    to_greys,
)
from stablefit.pipeline.exhibits.selection import Sources, select
from stablefit.pipeline.files import content_hash
from stablefit.pipeline.own_code import load_function, own_traceback
from stablefit.pipeline.steps.values import summary_rows

# Only a user's own plot needs these.
pd = lazy_loader.load("pandas")
results = lazy_loader.load("stablefit.pipeline.results", suppress_warning=True)

_CRAMPED = "Its words do not fit: give it a larger style, or fewer panels in a row."
_ALL_FAILED = "There is nothing to draw."


def _diagnostics(exhibit: Exhibit, arrays_path: Path) -> Figure:
    figure, grid, _ = grid_of(exhibit, len(exhibit.panels), exhibit.wrap or 2)
    lettered = len(grid) > 1 if exhibit.letters is None else exhibit.letters
    with np.load(arrays_path) as stored:
        for place, (axes, panel) in enumerate(zip(grid, exhibit.panels, strict=True)):
            prefix = f"{panel.fit}/{panel.estimator}/"
            arrays = {key.removeprefix(prefix): stored[key] for key in stored.files if key.startswith(prefix)}
            PANELS[panel.show](axes, arrays, to_matplotlib(exhibit.quantity or "Residual"))
            set_title(axes, panel.title, place if lettered else None)
    return figure


def _own_figure(exhibit: Exhibit, sources: Sources) -> Figure:
    """The user's function gets the study's two frames, and may draw with pyplot."""
    assert exhibit.file
    (study,), style = exhibit.sources, exhibit.style
    estimates = results.Results(sources.folder, exhibit.file.parent).estimates(study)
    header, rows = summary_rows(sources.values(study).values)
    width = style.width or 0.7 * WIDTH
    mpl.rcParams["figure.figsize"] = width, style.height or 0.7 * width
    pyplot.switch_backend("agg")
    try:
        draw = load_function(exhibit.file, exhibit.function)
        drawn = draw(estimates, pd.DataFrame(list(rows), columns=header), **exhibit.options)
    except ConfigError:
        raise
    except Exception as error:
        raise ConfigError(
            f"exhibits.{exhibit.name}: {exhibit.function} failed.\n{own_traceback(error)}"
        ) from None
    figure = getattr(drawn, "figure", None)  # axes and seaborn's grids have one too
    if not isinstance(figure, Figure):
        raise ConfigError(
            f"exhibits.{exhibit.name}: {exhibit.function} in {exhibit.file} must return a Matplotlib figure, "
            f"but returned {type(drawn).__name__}"
        )
    pyplot.close("all")
    old_width, old_height = figure.get_size_inches()
    width = style.width or old_width
    figure.set_size_inches(width, style.height or old_height * width / old_width)
    return figure


def _of_results(exhibit: Exhibit, sources: Sources, labels: Labels) -> tuple[Figure | None, str, str]:
    """The figure if there is anything to draw, a note for its caption, and what it leaves out."""
    values = sources.values(*exhibit.sources)
    if values.missing:
        return None, "", literal(values.missing)
    if exhibit.panels:
        return _diagnostics(exhibit, sources.folder / exhibit.sources[0] / "arrays.npz"), "", ""
    if exhibit.kind in ("curves", "lollipop"):
        if exhibit.kind == "lollipop":
            exhibit = with_usual_measures(exhibit, values)
        selection = select(exhibit, values, labels)
        if not (shown := [value for value in selection.values if not math.isnan(value.value)]):
            return None, "", " ".join([_ALL_FAILED, *selection.notes])
        figure, note = (draw_curves if exhibit.kind == "curves" else draw_lollipops)(exhibit, shown, labels)
        return figure, note, " ".join(selection.notes)
    draws, failed = sources.draws(exhibit.sources[0], exhibit.where)
    left_out = f"Failed fits, left out: {failed:,}." if failed else ""
    if draws := [each for each in draws if not math.isnan(each.true)]:
        labels.even_out({**each.fields, "estimator": 0, "parameter": 0} for each in draws)
        return *draw_distributions(exhibit, draws, labels), left_out
    if not failed:
        raise ConfigError(f"exhibits.{exhibit.name}.where: it selects no estimates that have a true value")
    return None, "", f"{_ALL_FAILED} {left_out}"


def draw(exhibit: Exhibit, sources: Sources, labels: Labels) -> tuple[Figure, str]:
    """The figure and a note for its caption. What it leaves out is said in the figure itself."""
    if exhibit.file:
        return _own_figure(exhibit, sources), ""
    figure, note, left_out = _of_results(exhibit, sources, labels)
    figure = figure or Figure(figsize=(exhibit.style.width or WIDTH, exhibit.style.height or 0.8))
    if left_out:
        footnote(figure, left_out)
    return figure, note


def make_figure(exhibit: Exhibit, sources: Sources, labels: Labels) -> dict[str, Any]:
    """Write it as PDF and as PNG, and return what the report needs to show it."""
    stem = sources.folder / exhibit.name
    with styled(exhibit) as (width, height):
        exhibit = replace(exhibit, style=replace(exhibit.style, width=width, height=height))
        figure, note = draw(exhibit, sources, labels)
        if not lay_out(figure, exhibit):
            note = f"{note} {_CRAMPED}".strip()
            print(f"Warning: exhibits.{exhibit.name}: {_CRAMPED}", file=sys.stderr)
        if exhibit.style.greyscale:
            to_greys(figure)
        save_figure(figure, stem)
    missing, image = sources.values(*exhibit.sources).missing, content_hash(stem.with_suffix(".png"))
    return {"note": note, "missing": literal(missing), "image": image}
