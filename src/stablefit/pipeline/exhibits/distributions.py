"""Figures of how a study's estimates are distributed: boxplots, histograms, densities, Q-Q and zip plots."""

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stablefit.display.plots import normal_qq
from stablefit.display.style import BLUE, GREY, SKY, VERMILION
from stablefit.errors import ConfigError
from stablefit.estimators.sparsity import bandwidth, kernel_curve
from stablefit.pipeline.exhibits.draws import Draws, select_draws
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.markup import to_matplotlib
from stablefit.pipeline.exhibits.panels import Panel, beyond_axis, facets, footnote, remark
from stablefit.pipeline.exhibits.zip_plot import draw_zips
from stablefit.pipeline.steps.values import Results
from stablefit.util.arrays import Array
from stablefit.util.atomic import PathLike

Window = tuple[float, float]  # the ends of an axis
_BOX_FILL = "#B5DEF5"


def _window(values: Array, reach: float) -> Window:
    """From `reach` interquartile ranges below the quartiles to as many above, within the data."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    spread = (upper - lower) or np.ptp(values) or 1.0
    return max(lower - reach * spread, values.min()), min(upper + reach * spread, values.max())


def _spanning(windows: Sequence[Window]) -> Window:
    return min(low for low, _ in windows), max(high for _, high in windows)


def _padded(low: float, high: float) -> Window:
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin


def _narrow(windows: Sequence[Window], ratio: float) -> list[Window]:
    """Those at most `ratio` times as wide as the narrowest. A wider one would flatten them."""
    least = min(high - low for low, high in windows)
    return [(low, high) for low, high in windows if high - low <= ratio * least]


def _outside(values: Array, window: Window) -> int:
    return int(np.count_nonzero((values < window[0]) | (values > window[1])))


def _peers(panels: list[Panel], draws: list[Draws]) -> list[list[Panel]]:
    """The panels that a reader compares: those of one row and one parameter."""
    groups: dict[Any, list[Panel]] = {}
    for panel in panels:
        groups.setdefault((panel.row, draws[panel.members[0]].fields["parameter"]), []).append(panel)
    return list(groups.values())


def _draw_boxes(axes: Axes, boxes: list[Draws], names: list[str]) -> None:
    places = np.arange(1, len(boxes) + 1)
    axes.hlines(
        [box.true for box in boxes], places - 0.5, places + 0.5, color=VERMILION, linewidth=0.9, zorder=1
    )
    axes.boxplot(
        [box.values for box in boxes],
        tick_labels=names,
        widths=0.55,
        patch_artist=True,
        boxprops={"facecolor": _BOX_FILL, "linewidth": 0.6},
        medianprops={"color": "black"},
        whiskerprops={"linewidth": 0.6},
        capprops={"linewidth": 0.6},
        flierprops={"marker": ".", "markersize": 1.2, "markeredgecolor": GREY},
    )


def _boxplots(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for peers in _peers(panels, draws):
        groups = [[draws[i] for i in panel.members] for panel in peers]
        windows = [
            _padded(*_spanning([*(_window(b.values, 2) for b in boxes), *((b.true, b.true) for b in boxes)]))
            for boxes in groups
        ]
        sharing = _narrow(windows, 1.7)
        for (axes, row, _, _), boxes, window in zip(peers, groups, windows, strict=True):
            limits = _spanning(sharing) if window in sharing else window
            _draw_boxes(axes, boxes, [to_matplotlib(labels(box.fields[spec["x"]])) for box in boxes])
            axes.set(ylim=limits, ylabel=to_matplotlib(labels(boxes[0].fields["parameter"])))
            if row == panels[-1].row or "wrap" in spec:
                axes.set_xlabel(to_matplotlib(labels(spec["x"])))
            if window not in sharing:
                axes.set_facecolor("#F0F0F0")
            remark(axes, beyond_axis(sum(_outside(box.values, limits) for box in boxes)))
    return (
        "The orange line behind the boxes is the true value. "
        "A row's panels share their axis, but a grey panel has a wider one of its own."
    )


def _normalised(spec: Mapping[str, Any], draws: Draws, labels: Labels) -> tuple[Array, str]:
    """n^rate (estimate - truth), and its label. A cell without n gives the plain error."""
    fields, errors, name = draws.fields, draws.values - draws.true, labels(draws.fields["parameter"])
    if spec.get("rate") == "1/alpha":
        factor, label = fields["n"] ** (1 / fields["noise.alpha"]), rf"$n^{{1/\alpha}}$ (error in {name})"
    elif "n" in fields:
        factor, label = math.sqrt(fields["n"]), rf"$\sqrt{{n}}$ (error in {name})"
    else:
        factor, label = 1, f"Error in {name}"
    return factor * errors, to_matplotlib(label)


def _normal_curve(axes: Axes, grid: Array, mean: float, sd: float) -> None:
    if sd > 0:
        density = np.exp(-0.5 * ((grid - mean) / sd) ** 2) / (sd * math.sqrt(2 * math.pi))
        axes.plot(grid, density, "--", color=VERMILION)


def _share_height(peers: list[Panel]) -> None:
    top = max(panel.axes.get_ylim()[1] for panel in peers)
    for panel in peers:
        panel.axes.set_ylim(0, top)


def _histograms(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for peers in _peers(panels, draws):
        errors = [_normalised(spec, draws[panel.members[0]], labels) for panel in peers]
        window = _spanning(_narrow([_padded(*_window(values, 4)) for values, _ in errors], 3))
        for panel, (values, name) in zip(peers, errors, strict=True):
            counts, edges = np.histogram(values, min(max(round(math.sqrt(values.size)), 8), 40), window)
            panel.axes.stairs(counts / (values.size * np.diff(edges)), edges, fill=True, color=SKY)
            _normal_curve(panel.axes, np.linspace(*window, 200), 0.0, float(values.std()))
            panel.axes.set(xlabel=name, xlim=window, ylabel="Density")
            remark(panel.axes, beyond_axis(_outside(values, window)))
        _share_height(peers)
    return (
        "Dashed: the normal density with mean 0 and the variance of all estimates. "
        "A row's panels of one parameter share their axes."
    )


def _densities(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for peers in _peers(panels, draws):
        errors = [_normalised(spec, draws[panel.members[0]], labels) for panel in peers]
        window = _spanning(_narrow([_padded(*_window(values, 6)) for values, _ in errors], 3))
        grid = np.linspace(*window, 300)
        for panel, (values, name) in zip(peers, errors, strict=True):
            panel.axes.plot(grid, kernel_curve(values, grid, bandwidth(np.sort(values))), color=BLUE)
            _normal_curve(panel.axes, grid, float(values.mean()), float(values.std()))
            panel.axes.set(xlabel=name, xlim=window, ylabel="Density")
            remark(panel.axes, beyond_axis(_outside(values, window)))
        _share_height(peers)
    return "Solid: a kernel estimate. Dashed: the normal density of the same mean and variance."


def _qq(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for axes, _, (member,), _ in panels:
        values = np.sort(draws[member].values)
        normal = np.array([NormalDist().inv_cdf((i + 0.5) / values.size) for i in range(values.size)])
        name = to_matplotlib("Estimate of " + labels(draws[member].fields["parameter"]))
        normal_qq(axes, {"ordered": values, "normal_quantiles": normal}, name)
        axes.set_ylim(window := _padded(*_window(values, 5)))
        remark(axes, beyond_axis(_outside(values, window)))
    return "The dashed line passes through the quartiles."


KINDS = {
    "boxplots": _boxplots,
    "histograms": _histograms,
    "densities": _densities,
    "qq": _qq,
    "zip": draw_zips,
}


def draw_distributions(
    name: str, spec: Mapping[str, Any], results: Results, paths: Sequence[PathLike], labels: Labels
) -> Figure | None:
    """`results` are the study's values, and `paths` its estimates. None if all the selected fits failed."""
    draws, failed = select_draws(spec["where"], results, paths)
    if not draws and failed:
        return None
    if not draws:
        raise ConfigError(f"exhibits.{name}.where: it selects no estimates that have a true value")
    if spec.get("rate") == "1/alpha" and not all({"n", "noise.alpha"} <= set(d.fields) for d in draws):
        raise ConfigError(f"exhibits.{name}.rate: 1/alpha needs cells with the keys n and noise.alpha")
    figure, panels = facets(spec, [each.fields for each in draws], labels)
    for panel in panels:
        members = [draws[i].fields for i in panel.members]
        if len({fields.get(spec.get("x", "")) for fields in members}) < len(members):
            keys = [key for key in members[0] if len({fields.get(key) for fields in members}) > 1]
            raise ConfigError(f"exhibits.{name}: a panel mixes several {', '.join(keys)}; fix them in where")
    note = KINDS[spec["kind"]](spec, panels, draws, labels)
    footnote(figure, f"{note} Failed fits: {failed}.")
    return figure
