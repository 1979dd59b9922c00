"""Figures for the reports."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .._loads.signals import channel as _channel
from .._results.results import Array, Result
from . import time_axes

matplotlib.rcParams.update({"text.parse_math": False, "axes.grid": True, "grid.alpha": 0.3, "font.size": 9})
matplotlib.rcParams.update({"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False})
Curves = Mapping[str, tuple[Array | Sequence[float], Array | Sequence[float]]]


def panels(rows: Mapping[str, Curves], x_label: str, height: float = 1.7, **style: Any) -> Figure:
    """Stacked panels on one x axis: each y label with its named curves."""
    figure = Figure(figsize=(10, 0.6 + height * len(rows)), layout="constrained")
    axes, names = figure.subplots(len(rows), sharex=True, squeeze=False)[:, 0], None
    for axis, (label, curves) in zip(axes, rows.items(), strict=True):
        lines = [axis.plot(*curve, **({"linewidth": 0.8} | style))[0] for curve in curves.values()]
        axis.set_ylabel(label)
        if len(curves) > 1 and list(curves) != names:
            names = list(curves)
            axis.legend(lines, names, ncols=min(len(names), 5), loc="lower left", bbox_to_anchor=(0, 0.97))
    axes[-1].set_xlabel(x_label)
    return figure


def time_series(result: Result, tower: Sequence[dict[str, Any]]) -> Figure:
    """Wind, power, speed, torque, pitch the tower's loads, and any waves and platform motion."""
    tower = [entry for entry in tower if entry["channel"].startswith("Tw")]  # a monopile's channels are in N m
    shown = tower[:: max(1, (len(tower) + 3) // 4)]
    rows = {
        "Wind, m/s": ({"at the hub": "Wind1VelX", "over the rotor": "RtVAvgxh"}, 1.0),
        "Power, MW": ({"": "GenPwr"}, 1e-3),
        "Generator, rpm": ({"": "GenSpeed"}, 1.0),
        "Torque, kN m": ({"": "GenTq"}, 1.0),
        "Pitch, deg": ({"": "BldPitch1"}, 1.0),
        "Top deflection, m": ({"": "TTDspFA"}, 1.0),
        "Moment, MN m": ({f"z = {entry['height']:g}": entry["channel"] for entry in shown}, 1e-3),
    }
    offshore = {
        "Waves, m": {"": "Wave1Elev"},
        "Platform shift, m": {"surge": "PtfmSurge", "sway": "PtfmSway"},
        "Platform tilt, deg": {"pitch": "PtfmPitch", "roll": "PtfmRoll"},
    }
    for label, names in offshore.items():
        if any(_channel(result, name) is not None for name in names.values()):
            rows[label] = names, 1.0
    figure, axes = time_axes.stacked(list(rows), "Time, s")
    for axis, (names, factor) in zip(axes, rows.values(), strict=True):
        for label, name in names.items():
            if (values := _channel(result, name)) is not None:
                axis.plot(*time_axes.thinned(result.time, factor * values), linewidth=0.8, label=label)
        if len(axis.lines) > 1:
            axis.legend(ncols=len(axis.lines), loc="lower left", bbox_to_anchor=(0, 0.93))
    return figure


def along_tower(profiles: Curves, label: str) -> Figure:
    """Each curve is (values, heights)."""
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axis = figure.subplots()
    lines = [axis.plot(*curve, marker="o")[0] for curve in profiles.values()]
    lowest = min([0, *(height for _, heights in profiles.values() for height in heights)])
    axis.set(xlabel=label, ylabel="Height, as a fraction of the tower", ylim=(lowest - 0.03, 1))
    if len(profiles) > 1:
        figure.legend(lines, list(profiles), loc="outside right center")
    return figure


def trade_off(points: Mapping[str, Mapping[str, tuple[float, float]]], y_label: str) -> Figure:
    """Side by side: each x label with its named points."""
    figure, marks = Figure(figsize=(10, 3.6), layout="constrained"), {}
    axes = figure.subplots(1, len(points), sharey=True, squeeze=False)[0]
    for axis, (label, named) in zip(axes, points.items(), strict=True):
        for index, (name, point) in enumerate(named.items()):
            marks[name] = axis.plot(*point, marker="osD^vP*X"[index % 8], markersize=8, linestyle="")[0]
        axis.set_xlabel(label)
    axes[0].set_ylabel(y_label)
    figure.legend(list(marks.values()), list(marks), loc="outside right center")
    return figure
