"""Plots of results' signals: against time, with the supervisor's events, and as spectra."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import mlab
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from ...common._printable import printable
from .._loads.signals import channel, recorded_time
from .._results.results import Array
from .._results.summary import TowerLoad, TurbineRecord
from .axes import Styles, grid, legend, stacked, styles_of, thinned
from .entry import Entry

Panels = Mapping[str, tuple[Mapping[str, str], float]]
"""Each panel's label, with its channels by their names in the legend, and the factor from the channels' unit."""

_SERIES: Panels = {
    "Wind, m/s": ({"at the hub": "Wind1VelXY"}, 1.0),
    "Power, MW": ({"": "GenPwr"}, 1e-3),
    "Generator, rpm": ({"": "GenSpeed"}, 1.0),
    "Torque, kN m": ({"": "GenTq"}, 1.0),
    "Pitch, deg": ({f"blade {blade}": f"BldPitch{blade}" for blade in (1, 2, 3)}, 1.0),
}
_OFFSHORE_SERIES: Panels = {
    "Waves, m": ({"": "Wave1Elev"}, 1.0),
    "Surge, m": ({"": "PtfmSurge"}, 1.0),
    "Platform pitch, deg": ({"": "PtfmPitch"}, 1.0),
    "Roll, deg": ({"": "PtfmRoll"}, 1.0),
}
_MOMENTS_SHOWN = 4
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
_RATED = {"Power, MW": ("rated_power", 1e-6), "Generator, rpm": ("rated_speed", 30 / np.pi)}
"""A panel's rated value in a summary's `turbine`, and the factor from SI to the plot's unit."""
_MODE = "#a23ab8"
_ROTOR = "#b86200"
_LABELLED_EVENTS = 12
"""More labels would cover each other. The page lists every event."""
_SEGMENT = 100.0
"""Of Welch's method, s."""
_FEWEST_SAMPLES = 16
_HIGHEST_FREQUENCY = 4.0
"""Shown, in Hz, unless a tower mode is higher."""
_DECADES = 8
"""Shown below a spectrum's peak."""


def turbine_panels(tower: Sequence[TowerLoad] | None) -> Panels:
    """The time series of a turbine. With its `tower` loads, they show the tower in more detail."""
    if tower is None:
        return {**_SERIES, "Tower base, MN m": ({"": "TwrBsMyt"}, 1e-3), **_OFFSHORE_SERIES}
    gauges = [gauge for gauge in tower if gauge.channel.startswith("Tw")]  # a monopile's channels are in N m
    shown = gauges[:: max(1, -(-len(gauges) // _MOMENTS_SHOWN))]
    moments = {f"z = {gauge.height:g}": gauge.channel for gauge in shown}
    return {
        **_SERIES,
        "Wind, m/s": ({"at the hub": "Wind1VelXY", "over the rotor": "RtVAvgxh"}, 1.0),
        "Top deflection, m": ({"": "TTDspFA"}, 1.0),
        "Moment, MN m": (moments, 1e-3),
        **_OFFSHORE_SERIES,
    }


def _chosen(entries: Sequence[Entry]) -> dict[str, str]:
    """Each chosen channel with its unit."""
    return {name: entries[-1].result.unit(name) for name in entries[-1].channels}


def time_series(entries: Sequence[Entry], panels: Panels) -> Figure | None:
    """Colours tell several results apart, or else one result's channels. The time that is left out is shaded."""
    styles = styles_of([entry.name for entry in entries])
    chosen = {printable(f"{name}\n{unit}"): ({"": name}, 1.0) for name, unit in _chosen(entries).items()}
    panels = {**panels, **chosen}
    rows = {}
    for label, (names, factor) in panels.items():
        curves = [
            (entry.name if len(entries) > 1 else title, thinned(entry.result.time, factor * values))
            for entry in entries
            for title, name in names.items()
            if (values := entry.result[name] if label in chosen else channel(entry.result, name)) is not None
        ]
        if curves:
            rows[label] = curves
    if not rows:
        return None
    figure, axes = stacked(list(rows), "Time, s")
    start = min(entry.result.time[0] for entry in entries)
    turbine = turbine_of(entries)
    for axis, (label, curves) in zip(axes, rows.items(), strict=True):
        own = styles if len(entries) > 1 else styles_of([title for title, _ in curves], has_baseline=False)
        for title, curve in curves:
            axis.plot(*curve, linewidth=0.9, label=title, **own[title])
        if len(entries) == 1 and len(curves) > 1:
            axis.legend(ncols=len(curves), loc="lower right", bbox_to_anchor=(1, 0.93))
        key, factor = _RATED.get(label, ("", 0.0))
        if rated := getattr(turbine, key, None):
            axis.axhline(factor * rated, color="black", linewidth=0.7, linestyle=":", zorder=4)
        axis.axvspan(start, max(start, entries[0].skip), color="black", alpha=0.05, linewidth=0)
    _mark_events(axes, entries, styles)
    legend(figure, styles, "upper center")
    return figure


def _mark_events(axes: Sequence[Axes], entries: Sequence[Entry], styles: Styles) -> None:
    """A dashed line through all panels, in its result's colour, and its state in the top panel."""
    for entry in entries:
        colour = styles[entry.name]["color"]
        times = np.clip([event.time for event in entry.summary.events], entry.result.time[0], entry.result.time[-1])
        for axis in axes if entry.summary.events else ():
            axis.vlines(times, 0, 1, colour, "--", linewidth=1.1, zorder=5, transform=axis.get_xaxis_transform())
        for time, event in zip(times[:_LABELLED_EVENTS], entry.summary.events, strict=False):
            place = {"xycoords": axes[0].get_xaxis_transform(), "xytext": (3, 0), "textcoords": "offset points"}
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            text = printable(event.state)
            axes[0].annotate(text, (time, 1), color=colour, rotation=90, va="top", bbox=box, zorder=6, **place)


def spectrum(time: Array, values: Array) -> tuple[Array, Array]:
    """Frequencies above 0, and the one-sided power spectral density there, by Welch's method with Hann windows."""
    step = (time[-1] - time[0]) / (len(time) - 1)
    even = np.interp(time[0] + step * np.arange(len(time)), time, values)
    length = min(len(time), max(round(_SEGMENT / step), _FEWEST_SAMPLES))
    density, frequencies = mlab.psd(even, NFFT=length, Fs=1 / step, detrend="mean", noverlap=length // 2)
    return np.asarray(frequencies)[1:], np.asarray(density)[1:]


def turbine_of(entries: Sequence[Entry]) -> TurbineRecord:
    """The baseline's, or else any result's."""
    return next(filter(None, (entry.summary.turbine for entry in reversed(entries))), TurbineRecord())


def rotor_frequencies(entries: Sequence[Entry]) -> Array | None:
    """1P in Hz: its 5th, 50th and 95th percentile over all results."""
    speeds = [speed for entry in entries if (speed := channel(entry.counted, "RotSpeed")) is not None]
    return np.percentile(np.abs(np.concatenate(speeds)), [5, 50, 95]) / 60 if speeds else None


def spectra(entries: Sequence[Entry]) -> Figure | None:
    chosen = {printable(f"{name}, ({unit or '-'})²/Hz"): (name, 1.0) for name, unit in _chosen(entries).items()}
    counted = {entry.name: entry.counted for entry in entries if len(entry.counted.time) >= _FEWEST_SAMPLES}
    rows = {}
    for label, (name, factor) in (_SPECTRA | chosen).items():
        signals = {
            title: result[name] if label in chosen else channel(result, name) for title, result in counted.items()
        }
        varying = {
            title: spectrum(recorded_time(counted[title]), factor * values)
            for title, values in signals.items()
            if values is not None and np.ptp(values) > 0
        }
        if varying:
            rows[label] = varying
    if not rows:
        return None
    styles = styles_of([entry.name for entry in entries])
    modes = turbine_of(entries).tower_frequencies
    rotor = rotor_frequencies(entries)
    highest = max([_HIGHEST_FREQUENCY, *(1.6 * mode for mode in modes[:2])])
    figure, axes = grid(len(rows), columns=2, height=2.5)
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
    legend(figure, styles, "outside upper center")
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
