"""The plots that set results beside each other. The baseline comes last, and is grey."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import matplotlib
import numpy as np
from matplotlib import mlab
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FormatStrFormatter, PercentFormatter

from ...common._printable import printable
from .._loads.signals import channel
from .._results.results import Array
from .entry import Entry
from .plots import Curves
from .time_axes import stacked, thinned

_COLOURS = ("#1463c8", "#e07b00", "#1b9e77", "#a23ab8", "#c8283c", "#00a5c4", "#8a6a1f")
_BASELINE = "#858e9b"
_MODE = "#a23ab8"
_ROTOR = "#b86200"
_SERIES = {
    "Wind, m/s": ("Wind1VelX", 1.0),
    "Power, MW": ("GenPwr", 1e-3),
    "Generator, rpm": ("GenSpeed", 1.0),
    "Torque, kN m": ("GenTq", 1.0),
    "Pitch, deg": ("BldPitch1", 1.0),
    "Tower base, MN m": ("TwrBsMyt", 1e-3),
    "Waves, m": ("Wave1Elev", 1.0),
    "Surge, m": ("PtfmSurge", 1.0),
    "Platform pitch, deg": ("PtfmPitch", 1.0),
    "Roll, deg": ("PtfmRoll", 1.0),
}
_SPECTRA = {
    "Tower base, fore-aft, (MN m)²/Hz": ("TwrBsMyt", 1e-3),
    "Tower base, side-side, (MN m)²/Hz": ("TwrBsMxt", 1e-3),
    "Blade root, out of plane, (MN m)²/Hz": ("RootMyc1", 1e-3),
    "Generator speed, rpm²/Hz": ("GenSpeed", 1.0),
    "Torque, (kN m)²/Hz": ("GenTq", 1.0),
    "Pitch, deg²/Hz": ("BldPitch1", 1.0),
    "Waves, m²/Hz": ("Wave1Elev", 1.0),
    "Platform pitch, deg²/Hz": ("PtfmPitch", 1.0),
}
"""Each label with its channel, and the factor from the channel's unit."""
_RATED = {"GenPwr": ("rated_power", 1e-6), "GenSpeed": ("rated_speed", 30 / np.pi)}
"""A channel's rated value in a summary's `turbine`, and the factor from SI to the plot's unit."""
_SEGMENT = 100.0
"""Of Welch's method, s."""
_FEWEST_SAMPLES = 16
_HIGHEST_FREQUENCY = 4.0
"""Shown, in Hz, unless a tower mode is higher."""
_DECADES = 8
"""Shown below a spectrum's peak."""


def _styles(names: Sequence[str]) -> dict[str, dict[str, Any]]:
    styles = {
        name: {"color": _COLOURS[n % len(_COLOURS)], "zorder": 3, "linestyle": ("-", "--", ":")[n // len(_COLOURS) % 3]}
        for n, name in enumerate(names)
    }
    if len(names) > 1:
        styles[names[-1]] = {"color": _BASELINE, "zorder": 2}
    return styles


def coloured(order: Sequence[str], names: Sequence[str]) -> AbstractContextManager[None]:
    """Within it, curves that are drawn in this order take the colours that they have here, among `names`."""
    styles = _styles(names)
    return matplotlib.rc_context({"axes.prop_cycle": cycler(color=[styles[name]["color"] for name in order])})


def _legend(figure: Figure, styles: Mapping[str, dict[str, Any]], place: Any, columns: int = 4) -> None:
    if len(styles) > 1:
        lines = [Line2D([], [], linewidth=2, **style) for style in styles.values()]
        figure.legend(lines, [printable(name) for name in styles], loc=place, ncols=columns)


def _curves(entries: Sequence[Entry], wanted: Mapping[str, tuple[str, float]], whole: bool) -> dict[str, Curves]:
    """For each label that any result has, the results' times and values."""
    rows: dict[str, Curves] = {}
    for label, (name, factor) in wanted.items():
        results = {entry.name: entry.result if whole else entry.counted for entry in entries}
        curves = {
            title: (result.time, factor * values)
            for title, result in results.items()
            if (values := channel(result, name)) is not None
        }
        if curves:
            rows[label] = curves
    return rows


def time_series(entries: Sequence[Entry]) -> Figure | None:
    """The time that the figures leave out is shaded, and rated power and speed are dotted."""
    if not (rows := _curves(entries, _SERIES, whole=True)):
        return None
    styles = _styles([entry.name for entry in entries])
    figure, axes = stacked(list(rows), "Time, s")
    start = min(entry.result.time[0] for entry in entries)
    turbine = _turbine(entries)
    for axis, (label, curves) in zip(axes, rows.items(), strict=True):
        key, factor = _RATED.get(_SERIES[label][0], ("", 0.0))
        if turbine.get(key):
            axis.axhline(factor * turbine[key], color="black", linewidth=0.7, linestyle=":", zorder=4)
        for name, (time, values) in curves.items():
            axis.plot(*thinned(np.asarray(time), np.asarray(values)), linewidth=0.9, **styles[name])
        axis.axvspan(start, max(start, entries[0].skip), color="black", alpha=0.05, linewidth=0)
    _legend(figure, styles, "upper center")
    return figure


def spectrum(time: Array, values: Array) -> tuple[Array, Array]:
    """Frequencies above 0, and the one-sided power spectral density there, by Welch's method with Hann windows."""
    step = (time[-1] - time[0]) / (len(time) - 1)
    even = np.interp(time[0] + step * np.arange(len(time)), time, values)
    length = min(len(time), max(round(_SEGMENT / step), _FEWEST_SAMPLES))
    density, frequencies = mlab.psd(even, NFFT=length, Fs=1 / step, detrend="mean", noverlap=length // 2)
    return np.asarray(frequencies)[1:], np.asarray(density)[1:]


def _turbine(entries: Sequence[Entry]) -> dict[str, Any]:
    """The baseline's, or else any result's."""
    return next(filter(None, (entry.summary.get("turbine") for entry in reversed(entries))), {})


def tower_frequencies(entries: Sequence[Entry]) -> list[float]:
    return _turbine(entries).get("tower_frequencies", [])


def rotor_frequencies(entries: Sequence[Entry]) -> Array | None:
    """1P in Hz: its 5th, 50th and 95th percentile over all results."""
    speeds = [speed for entry in entries if (speed := channel(entry.counted, "RotSpeed")) is not None]
    return np.percentile(np.abs(np.concatenate(speeds)), [5, 50, 95]) / 60 if speeds else None


def spectra(entries: Sequence[Entry]) -> Figure | None:
    rows = {}
    for label, curves in _curves(entries, _SPECTRA, whole=False).items():
        varying = {
            name: spectrum(np.asarray(time), np.asarray(values))
            for name, (time, values) in curves.items()
            if len(time) >= _FEWEST_SAMPLES and np.ptp(values) > 0
        }
        if varying:
            rows[label] = varying
    if not rows:
        return None
    styles = _styles([entry.name for entry in entries])
    modes = tower_frequencies(entries)
    rotor = rotor_frequencies(entries)
    highest = max([_HIGHEST_FREQUENCY, *(1.6 * mode for mode in modes[:2])])
    figure, axes = _grid(len(rows), columns=2, height=2.5)
    for axis, (label, named) in zip(axes, rows.items(), strict=True):
        for name, curve in named.items():
            axis.loglog(*curve, linewidth=1.1, **styles[name])
        lowest = min(frequencies[0] for frequencies, _ in named.values())
        peak = max(density.max() for _, density in named.values())
        least = min(
            density[frequencies <= max(highest, frequencies[0])].min() for frequencies, density in named.values()
        )
        axis.set_xlim(lowest, max(highest, 2 * lowest))
        axis.set_ylim(max(least / 2, peak / 10**_DECADES), 100 * peak)
        axis.set_title(label, loc="left", fontsize="medium")
        axis.set_xlabel("Frequency, Hz")
        axis.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axis.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axis.minorticks_off()
        _mark_frequencies(axis, rotor, modes)
    _legend(figure, styles, "outside upper center")
    return figure


def _mark_frequencies(axis: Axes, rotor: Array | None, modes: Sequence[float]) -> None:
    def mark(frequency: float, text: str, colour: str, height: float) -> None:
        low, high = axis.get_xlim()
        if low < frequency < high:
            axis.axvline(frequency, color=colour, linewidth=0.8, linestyle="--", zorder=1)
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axis.text(
                frequency, height, text, color=colour, ha="center", bbox=box, transform=axis.get_xaxis_transform()
            )

    if rotor is not None:
        for multiple in (1, 3):
            slow, usual, fast = multiple * rotor
            axis.axvspan(slow, fast, color=_ROTOR, alpha=0.1, linewidth=0)
            mark(usual, f"{multiple}P", _ROTOR, 0.94)
    for number, frequency in enumerate(modes, 1):
        mark(frequency, f"mode {number}", _MODE, 0.84)


def along_tower(entries: Sequence[Entry]) -> Figure | None:
    """Against height where every gauge's is known, and otherwise against the channels."""
    gauges = [gauge for entry in entries for gauge in entry.figures["tower"]]
    channels = sorted({gauge["channel"] for gauge in gauges}, key=lambda name: (name != "TwrBsMyt", name))
    if len(channels) < 2:
        return None
    placed = all(gauge["height"] is not None for gauge in gauges)
    styles = _styles([entry.name for entry in entries])
    figure = Figure(figsize=(4.0, 4.3))
    figure.subplots_adjust(left=0.15 if placed else 0.23, right=0.97, bottom=0.11, top=0.98)
    axis = figure.subplots()
    for entry in entries:
        tower = entry.figures["tower"]
        places = [gauge["height"] if placed else channels.index(gauge["channel"]) for gauge in tower]
        style: dict[str, Any] = styles[entry.name] | ({} if placed else {"linestyle": ""})
        axis.plot([gauge["del"] / 1e3 for gauge in tower], places, marker="o", markersize=5, linewidth=1.8, **style)
    axis.set_xlabel("Fore-aft DEL, MN m")
    axis.set_xlim(left=0)
    if placed:
        axis.set(
            ylabel="Height, as a fraction of the tower", ylim=(min(0, *(gauge["height"] for gauge in gauges)) - 0.03, 1)
        )
    else:
        axis.set_yticks(range(len(channels)), channels)
    _legend(figure, styles, "upper right", columns=1)
    return figure


def _grid(count: int, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    rows = -(-count // columns)
    figure = Figure(figsize=(11, 0.4 + height * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def against_wind(rows: Mapping[str, Curves], names: Sequence[str]) -> Figure:
    """A panel for each label, with each controller's curve against the mean wind."""
    styles = _styles(names)
    figure, axes = _grid(len(rows), columns=3, height=2.5)
    for axis, (label, curves) in zip(axes, rows.items(), strict=True):
        for name, curve in curves.items():
            axis.plot(*curve, marker="o", markersize=4, **styles[name])
        axis.set_title(label, loc="left", fontsize="medium")
        axis.set_xlabel("Mean wind, m/s")
    _legend(figure, styles, "outside upper center")
    return figure


def damage_shares(winds: Sequence[float], shares: Mapping[str, Sequence[float]], names: Sequence[str]) -> Figure:
    """For each wind, a bar for each controller."""
    styles = _styles(names)
    figure, (axis,) = _grid(1, columns=1, height=2.6)
    width = 0.8 / len(shares)
    for number, (name, values) in enumerate(shares.items()):
        places = np.arange(len(winds)) + (number - (len(shares) - 1) / 2) * width
        axis.bar(places, values, width, color=styles[name]["color"], zorder=2)
    axis.set_xticks(range(len(winds)), [f"{wind:g}" for wind in winds])
    axis.set(xlabel="Mean wind, m/s", ylabel="Share of the base's damage")
    axis.yaxis.set_major_formatter(PercentFormatter(1.0))
    _legend(figure, {name: styles[name] for name in shares}, "outside upper center")
    return figure
