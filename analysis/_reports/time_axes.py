"""Time series that are cheap to draw."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._results.results import Array

_COLUMNS = 1400
"""The pixels across a time series."""


def thinned(time: Array, values: Array) -> tuple[Array, Array]:
    """The least and the greatest sample of each pixel's column: the same picture, from fewer points."""
    size = len(values) // _COLUMNS
    if size < 3:
        return time, values
    columns = np.pad(values, (0, -len(values) % size), "edge").reshape(-1, size)
    starts = size * np.arange(len(columns))
    kept = np.unique(np.r_[0, starts + columns.argmin(axis=1), starts + columns.argmax(axis=1), len(values) - 1])
    return time[kept], values[kept]


def stacked(labels: Sequence[str], x_label: str) -> tuple[Figure, list[Axes]]:
    """Empty panels on one x axis. Their margins are fixed, since a computed layout would draw everything twice."""
    height = 1.0 + 1.35 * len(labels)
    figure = Figure(figsize=(11, height))
    figure.subplots_adjust(left=0.075, right=0.985, bottom=0.5 / height, top=1 - 0.5 / height, hspace=0.22)
    axes = list(figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0])
    for axis, label in zip(axes, labels, strict=True):
        axis.set_ylabel(label)
        axis.yaxis.set_label_coords(-0.055, 0.5)
        axis.margins(x=0)
        axis.locator_params("y", nbins=4)
    axes[-1].set_xlabel(x_label)
    return figure, axes
