"""Figures of how a study's estimates are distributed: boxplots, histograms, densities and Q-Q plots."""

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stablefit.compiled.arrays import Array
from stablefit.compiled.atomic import PathLike
from stablefit.errors import ConfigError
from stablefit.estimators.sparsity import bandwidth, kernel_curve
from stablefit.inference.plots import normal_qq
from stablefit.inference.style import BLUE, GREY, SKY, VERMILION
from stablefit.pipeline.config.cells import matches, truth
from stablefit.pipeline.exhibits.labels import Labels
from stablefit.pipeline.exhibits.markup import to_matplotlib
from stablefit.pipeline.exhibits.panels import Panel, facets, footnote, mark_clipped
from stablefit.pipeline.steps.replications import read_replications

_CLIP_NOTE = 'Axes end {} interquartile ranges beyond the quartiles; "k out" counts the estimates beyond.'


class Draws(NamedTuple):
    """The estimates of one parameter, by one estimator, in one cell."""

    fields: dict[str, Any]
    values: Array
    true: float


def _select(spec: Mapping[str, Any], model: str, paths: Sequence[PathLike]) -> tuple[list[Draws], int]:
    chosen, failed = [], 0
    design = {key: want for key, want in spec["where"].items() if key != "parameter"}
    for fits in read_replications(paths):
        if matches(common := fits.cell | {"estimator": fits.estimator}, design):
            known, failed = truth(model, fits.cell), failed + fits.failures.total()
            for name in fits.parameters:
                if name in known and matches(fields := common | {"parameter": name}, spec["where"]):
                    chosen.append(Draws(fields, fits.columns[name], known[name]))
    return chosen, failed


def _window(values: Array, reach: float) -> tuple[float, float]:
    lower, upper = np.quantile(values, [0.25, 0.75])
    spread = (upper - lower) or np.ptp(values) or 1.0
    return max(lower - reach * spread, values.min()), min(upper + reach * spread, values.max())


def _padded(low: float, high: float) -> tuple[float, float]:
    margin = 0.04 * (high - low) or 0.5
    return low - margin, high + margin


def _outside(values: Array, window: tuple[float, float]) -> int:
    return int(np.count_nonzero((values < window[0]) | (values > window[1])))


def _boxplots(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    windows = []
    for panel in panels:
        ends = [end for i in panel.members for end in (*_window(draws[i].values, 3), draws[i].true)]
        windows.append(_padded(min(ends), max(ends)))
    for (axes, row, members), window in zip(panels, windows, strict=True):
        # Panels of a row share their axis, unless one would flatten the others.
        peers = [w for p, w in zip(panels, windows, strict=True) if p.row == row and "wrap" not in spec]
        peers = [w for w in peers if 1 / 3 < np.ptp(w) / np.ptp(window) < 3] or [window]
        limits, boxes = (min(w[0] for w in peers), max(w[1] for w in peers)), [draws[i] for i in members]
        axes.boxplot(
            [box.values for box in boxes],
            tick_labels=[to_matplotlib(labels(box.fields[spec["x"]])) for box in boxes],
            widths=0.55,
            patch_artist=True,
            boxprops={"facecolor": SKY + "70", "linewidth": 0.6},
            medianprops={"color": "black"},
            whiskerprops={"linewidth": 0.6},
            capprops={"linewidth": 0.6},
            flierprops={"marker": ".", "markersize": 1.2, "markeredgecolor": GREY},
        )
        places = np.arange(len(boxes))
        axes.hlines(
            [box.true for box in boxes], places + 0.5, places + 1.5, color=VERMILION, linewidth=0.9, zorder=3
        )
        axes.set(ylim=limits, ylabel=to_matplotlib(labels(boxes[0].fields["parameter"])))
        if row == panels[-1].row or "wrap" in spec:
            axes.set_xlabel(to_matplotlib(labels(spec["x"])))
        mark_clipped(axes, sum(_outside(box.values, limits) for box in boxes))
    return "The orange line is the true value. " + _CLIP_NOTE.format("3 or more")


def _normalised(spec: Mapping[str, Any], draws: Draws, labels: Labels) -> tuple[Array, str]:
    """n^rate (estimate - truth), and its label."""
    by_alpha = spec.get("rate") == "1/alpha"
    factor = draws.fields["n"] ** (1 / draws.fields["noise.alpha"] if by_alpha else 0.5)
    name = labels(draws.fields["parameter"])
    return factor * (draws.values - draws.true), to_matplotlib(
        (r"$n^{1/\alpha}$" if by_alpha else r"$\sqrt{n}$") + f" (error in {name})"
    )


def _normal_curve(axes: Axes, grid: Array, mean: float, sd: float) -> None:
    if sd > 0:
        axes.plot(
            grid,
            np.exp(-0.5 * ((grid - mean) / sd) ** 2) / (sd * math.sqrt(2 * math.pi)),
            "--",
            color=VERMILION,
        )


def _histograms(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for axes, _, (member,) in panels:
        values, name = _normalised(spec, draws[member], labels)
        window = _padded(*_window(values, 4))
        counts, edges = np.histogram(values, min(max(round(math.sqrt(values.size)), 8), 40), window)
        axes.stairs(counts / (values.size * np.diff(edges)), edges, fill=True, color=SKY)
        _normal_curve(axes, np.linspace(*window, 200), 0.0, float(values.std()))
        axes.set(xlabel=name, xlim=window, ylabel="Density")
        mark_clipped(axes, _outside(values, window))
    return "Dashed: the normal density with mean 0 and the variance of all estimates. " + _CLIP_NOTE.format(4)


def _densities(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for axes, _, (member,) in panels:
        values, name = _normalised(spec, draws[member], labels)
        grid, width = np.linspace(*(window := _padded(*_window(values, 6))), 300), bandwidth(values)
        axes.plot(grid, kernel_curve(values, grid, width), color=BLUE)
        _normal_curve(axes, grid, float(values.mean()), float(values.std()))
        axes.set(xlabel=name, xlim=window, ylabel="Density", ylim=(0, None))
        mark_clipped(axes, _outside(values, window))
    return (
        "Solid: a kernel estimate. Dashed: the normal density of the same mean and variance. "
        + _CLIP_NOTE.format(6)
    )


def _qq(spec: Mapping[str, Any], panels: list[Panel], draws: list[Draws], labels: Labels) -> str:
    for axes, _, (member,) in panels:
        values = np.sort(draws[member].values)
        normal = np.array([NormalDist().inv_cdf((i + 0.5) / values.size) for i in range(values.size)])
        name = to_matplotlib("Estimate of " + labels(draws[member].fields["parameter"]))
        normal_qq(axes, {"ordered": values, "normal_quantiles": normal}, name)
        axes.set_ylim(window := _padded(*_window(values, 5)))
        mark_clipped(axes, _outside(values, window))
    return "The dashed line passes through the quartiles. " + _CLIP_NOTE.format(5)


KINDS = {"boxplots": _boxplots, "histograms": _histograms, "densities": _densities, "qq": _qq}


def draw_distributions(
    name: str, spec: Mapping[str, Any], model: str, paths: Sequence[PathLike], labels: Labels
) -> Figure:
    draws, failed = _select(spec, model, paths)
    if not draws:
        raise ConfigError(f"exhibits.{name}.where: no estimates are selected ({failed} fits failed)")
    figure, panels = facets(spec, [each.fields for each in draws], labels)
    for panel in panels:
        members = [draws[i].fields for i in panel.members]
        if len({fields.get(spec.get("x", "")) for fields in members}) < len(members):
            keys = [key for key in members[0] if len({fields.get(key) for fields in members}) > 1]
            raise ConfigError(f"exhibits.{name}: a panel mixes several {', '.join(keys)}; fix them in where")
    note = KINDS[spec["kind"]](spec, panels, draws, labels)
    footnote(figure, f"{note} Failed fits: {failed}.")
    return figure
