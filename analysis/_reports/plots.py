"""Plots of named curves and points. `names` lists every controller, the baseline last, to give each its colour."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...common._printable import printable
from .axes import Curves, Styles, grid, legend, stacked, styles_of

_MARKERS = "osD^vP*X"


def _styles(drawn: Sequence[str], names: Sequence[str]) -> Styles:
    styles = styles_of(names or drawn, has_baseline=bool(names))
    return {name: styles[name] for name in drawn}


def panels(rows: Mapping[str, Curves], x_label: str, height: float = 1.7, **style: Any) -> Figure:
    """Stacked panels on one x axis: each y label with its named curves."""
    figure, axes = stacked(list(rows), x_label, height)
    style.setdefault("linewidth", 0.8)
    named = None
    for axis, curves in zip(axes, rows.values(), strict=True):
        lines = [axis.plot(*curve, **style)[0] for curve in curves.values()]
        if len(curves) > 1 and list(curves) != named:
            named = list(curves)
            axis.legend(lines, named, ncols=min(len(named), 5), loc="lower left", bbox_to_anchor=(0, 0.93))
    return figure


def along_tower(
    profiles: Curves, label: str, names: Sequence[str] = (), gauges: Sequence[str] = (), width: float = 6.0
) -> Figure:
    """Each curve is (values, heights). Where the heights are not known, they are indexes into `gauges`."""
    styles = _styles(list(profiles), names)
    figure = Figure(figsize=(width, 4.3), layout="constrained")
    axis = figure.subplots()
    for name, curve in profiles.items():
        style: dict[str, Any] = styles[name] | ({"linestyle": ""} if gauges else {})
        axis.plot(*curve, marker="o", markersize=5, linewidth=1.8, **style)
    axis.set_xlabel(label)
    if gauges:
        axis.set_yticks(range(len(gauges)), gauges)
    else:
        lowest = min([0, *(height for _, heights in profiles.values() for height in heights)])
        axis.set(ylabel="Height, as a fraction of the tower", ylim=(lowest - 0.03, 1))
    legend(figure, styles, "outside upper center", columns=2)
    return figure


def trade_off(
    points: Mapping[str, Mapping[str, tuple[float, float]]], y_label: str, names: Sequence[str] = ()
) -> Figure:
    """Side by side: each x label with its named points."""
    styles = _styles(list(dict.fromkeys(name for named in points.values() for name in named)), names)
    markers = {name: _MARKERS[index % len(_MARKERS)] for index, name in enumerate(styles)}
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    axes = figure.subplots(1, len(points), sharey=True, squeeze=False)[0]
    marks = {}
    for axis, (label, named) in zip(axes, points.items(), strict=True):
        for name, point in named.items():
            (marks[name],) = axis.plot(*point, marker=markers[name], markersize=8, ls="", color=styles[name]["color"])
        axis.set_xlabel(label)
    axes[0].set_ylabel(y_label)
    figure.legend(list(marks.values()), list(map(printable, marks)), loc="outside right center")
    return figure


def against_wind(rows: Mapping[str, Curves], names: Sequence[str]) -> Figure:
    """A panel for each label, with each controller's curve against the mean wind."""
    styles = styles_of(names)
    figure, axes = grid(len(rows), columns=3, height=2.5)
    for axis, (label, curves) in zip(axes, rows.items(), strict=True):
        for name, curve in curves.items():
            axis.plot(*curve, marker="o", markersize=4, **styles[name])
        axis.set_title(label, loc="left", fontsize="medium")
        axis.set_xlabel("Mean wind, m/s")
    legend(figure, styles, "outside upper center")
    return figure


def damage_shares(winds: Sequence[float], shares: Mapping[str, Sequence[float]], names: Sequence[str]) -> Figure:
    """For each wind, a bar for each controller."""
    styles = styles_of(names)
    figure, (axis,) = grid(1, columns=1, height=2.6)
    width = 0.8 / len(shares)
    for number, (name, values) in enumerate(shares.items()):
        places = np.arange(len(winds)) + (number - (len(shares) - 1) / 2) * width
        axis.bar(places, values, width, color=styles[name]["color"], zorder=2)
    axis.set_xticks(range(len(winds)), [f"{wind:g}" for wind in winds])
    axis.set(xlabel="Mean wind, m/s", ylabel="Share of the base's damage")
    axis.yaxis.set_major_formatter(PercentFormatter(1.0))
    legend(figure, {name: styles[name] for name in shares}, "outside upper center")
    return figure
