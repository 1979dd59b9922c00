"""What all plots share: their style, their panels and their legend."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...common._printable import printable
from .._results.results import Array

matplotlib.rcParams.update({"text.parse_math": False, "axes.grid": True, "grid.alpha": 0.3, "font.size": 9})
matplotlib.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False})
Curves = Mapping[str, tuple[Array | Sequence[float], Array | Sequence[float]]]
Styles = Mapping[str, dict[str, Any]]
_COLOURS = ("#1463c8", "#e07b00", "#1b9e77", "#a23ab8", "#c8283c", "#00a5c4", "#8a6a1f")
_BASELINE = "#858e9b"
_COLUMNS = 1400
"""The pixels across a time series."""


def styles_of(names: Sequence[str], has_baseline: bool = True) -> Styles:
    """A line's style for each name. The baseline comes last, and is grey."""
    styles = {
        name: {"color": _COLOURS[n % len(_COLOURS)], "zorder": 3, "linestyle": ("-", "--", ":")[n // len(_COLOURS) % 3]}
        for n, name in enumerate(names)
    }
    if has_baseline and len(names) > 1:
        styles[names[-1]] = {"color": _BASELINE, "zorder": 2}
    return styles


def legend(figure: Figure, styles: Styles, place: Any, columns: int = 4) -> None:
    if len(styles) > 1:
        lines = [Line2D([], [], linewidth=2, **style) for style in styles.values()]
        figure.legend(lines, [printable(name) for name in styles], loc=place, ncols=columns)


def grid(count: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(11, 0.4 + height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def stacked(labels: Sequence[str], x_label: str, panel_height: float = 1.35) -> tuple[Figure, list[Axes]]:
    """Empty panels on one x axis. Their margins are fixed, since a computed layout would draw everything twice."""
    height = 1.0 + panel_height * len(labels)
    figure = Figure(figsize=(11, height))
    figure.subplots_adjust(left=0.09, right=0.985, bottom=0.5 / height, top=1 - 0.5 / height, hspace=0.22)
    axes = list(figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0])
    for axis, label in zip(axes, labels, strict=True):
        axis.set_ylabel(label)
        axis.yaxis.set_label_coords(-0.055, 0.5)
        axis.margins(x=0)
        axis.locator_params("y", nbins=4)
        axis.ticklabel_format(axis="y", scilimits=(-3, 4))
    axes[-1].set_xlabel(x_label)
    return figure, axes


def thinned(time: Array, values: Array) -> tuple[Array, Array]:
    """The least and the greatest sample of each pixel's column: the same picture, from fewer points."""
    size = len(values) // _COLUMNS
    if size < 3:
        return time, values
    columns = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    starts = size * np.arange(len(columns))
    kept = np.unique(np.r_[0, starts + columns.argmin(axis=1), starts + columns.argmax(axis=1), len(values) - 1])
    return time[kept], values[kept]
