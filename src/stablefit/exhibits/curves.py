"""Figures of values as curves over one key of the grid."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from stablefit.config.plan import listed
from stablefit.errors import ConfigError
from stablefit.exhibits.labels import Labels
from stablefit.exhibits.layout import Level, level, ordered_levels
from stablefit.exhibits.panels import facets
from stablefit.markup import to_matplotlib
from stablefit.studies.values import Results
from stablefit.style import COLOURS, DASHES, GREY

_MARKERS = "os^Dv<>"


def draw_curves(name: str, spec: Mapping[str, Any], results: Results, labels: Labels) -> Figure:
    """Simulated values get bars of two Monte Carlo standard errors."""
    values, keys = results.select(spec["where"]), listed(spec.get("lines", []))
    if not values:
        raise ConfigError(f"exhibits.{name}.where: nothing is selected")
    fields = [value.fields for value in values]
    figure, panels = facets(spec, fields, labels)
    lines = ordered_levels(fields, keys, spec["where"])
    handles: dict[Level, Any] = {}
    for axes, _, members in panels:
        for number, line in enumerate(lines):
            points = [i for i in members if level(fields[i], keys) == line]
            if not points:
                continue
            x = [fields[i][spec["x"]] for i in points]
            if len(set(x)) < len(x):
                raise ConfigError(
                    f"exhibits.{name}: a curve has several values at one {spec['x']}; fix more keys in where"
                )
            order, style = np.argsort(x), number % len(COLOURS)
            y, se = np.array([(values[i].value, values[i].se) for i in points])[order].T
            handles[line] = axes.errorbar(
                np.array(x)[order], y, 2 * se if np.isfinite(se).any() else None,
                color=COLOURS[style], linestyle=DASHES[style], elinewidth=0.6,
                marker=_MARKERS[style] if len(x) <= 12 else "", markersize=2.8,
            )  # fmt: skip
        statistic, reference = values[members[0]].statistic, spec.get("reference", {})
        if (height := reference.get(statistic)) is not None:
            axes.axhline(height, color=GREY, linestyle=":", linewidth=0.8)
        if spec.get("log"):
            axes.set_yscale("log")
            wide = axes.get_ylim()[1] > 100 * axes.get_ylim()[0]
            axes.yaxis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5)))
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axes.yaxis.set_minor_formatter(NullFormatter())
        if "limits" in spec:
            axes.set_ylim(spec["limits"])
        axes.set(
            xlabel=to_matplotlib(labels(spec["x"])),
            ylabel=to_matplotlib(spec.get("quantity", labels(statistic))),
        )
    if keys:
        names = [to_matplotlib(labels.levels(keys, line)) for line in lines]
        figure.legend(
            [handles[line] for line in lines], names, loc="outside upper center", ncols=min(len(lines), 6)
        )
    return figure
