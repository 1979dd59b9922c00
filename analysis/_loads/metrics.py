"""The figures of one run."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np

from .._results.results import Array, Result
from .fatigue import equivalent_load
from .signals import BLADES, channel, recorded_time

TOWER_EXPONENT = 4.0
OTHER_LOADS = {"side_side_del": ("TwrBsMxt", 4.0), "blade_flap_del": ("RootMyc1", 10.0), "shaft_del": ("RotTorq", 4.0)}
LABELS = {
    "mean_power": ("Mean power", "kW"),
    "power_std": ("Power, standard deviation", "kW"),
    "peak_power": ("Peak power", "kW"),
    "mean_torque": ("Mean generator torque", "kN m"),
    "peak_speed": ("Peak generator speed", "rpm"),
    "speed_std": ("Speed, standard deviation", "rpm"),
    "pitch_travel": ("Pitch travel", "deg/s"),
    "base_del": ("Tower base DEL", "kN m"),
    "peak_base_moment": ("Highest base moment", "kN m"),
    "side_side_del": ("Side-side DEL", "kN m"),
    "blade_flap_del": ("Blade flap DEL", "kN m"),
    "peak_blade_moment": ("Highest blade moment", "kN m"),
    "shaft_del": ("Shaft DEL", "kN m"),
    "peak_platform_pitch": ("Highest platform pitch", "deg"),
    "platform_pitch_std": ("Platform pitch, standard deviation", "deg"),
    "peak_platform_surge": ("Greatest platform surge", "m"),
}
CHANNEL_LABELS = {"mean": "mean", "std": "standard deviation", "peak": "greatest magnitude", "del": "DEL"}
"""The statistics of any other channel."""
_OTHER_BLADES = {f"{stem}1": [f"{stem}{blade}" for blade in BLADES[1:]] for stem in ("BldPitch", "RootMyc")}
BLADE_CHANNELS = [name for names in _OTHER_BLADES.values() for name in names]
"""Those of the blades after the first, which an older result may lack."""
_NEGLIGIBLE = 1e-9
"""Less is a rounding error, to which no ratio should be taken."""
_ESSENTIAL_CHANNELS = ("GenPwr", "GenTq", "GenSpeed", "BldPitch1", "TwrBsMyt")


def run_figures(
    result: Result, gauge_heights: Sequence[float | None], *, partial: bool = False, without: Collection[str] = ()
) -> dict[str, Any]:
    """In OpenFAST's units. A load that the plant does not have is left out. `tower` runs from the lowest up.

    A blade's figure is the greatest of the blades that the result has.

    gauge_heights: of gauge 1, 2, ..., as fractions of the tower; None where it is not known.
    partial: leave out, and do not refuse, even power, speed, pitch or the tower's base where the result lacks them.
    without: any of BLADE_CHANNELS that are not to count.
    """
    for name in () if partial else _ESSENTIAL_CHANNELS:
        if channel(result, name) is None:
            result.unit(name)  # raises, with the cause
    time = recorded_time(result)
    mean, deviation = _over_time(time)
    statistics: dict[str, tuple[str, Callable[[Array], Any]]] = {
        "mean_power": ("GenPwr", mean),
        "power_std": ("GenPwr", deviation),
        "peak_power": ("GenPwr", np.max),
        "mean_torque": ("GenTq", mean),
        "peak_speed": ("GenSpeed", np.max),
        "speed_std": ("GenSpeed", deviation),
        "pitch_travel": ("BldPitch1", lambda pitch: np.abs(np.diff(pitch)).sum() / (time[-1] - time[0])),
        "base_del": ("TwrBsMyt", lambda load: equivalent_load(time, load, TOWER_EXPONENT)),
        "peak_base_moment": ("TwrBsMyt", _peak),
        "peak_blade_moment": ("RootMyc1", _peak),
        "peak_platform_pitch": ("PtfmPitch", _peak),
        "platform_pitch_std": ("PtfmPitch", deviation),
        "peak_platform_surge": ("PtfmSurge", _peak),
    }
    for key, (name, exponent) in OTHER_LOADS.items():
        statistics[key] = (name, lambda load, m=exponent: equivalent_load(time, load, m))
    figures = {}
    for key in LABELS:
        name, statistic = statistics[key]
        signals = [channel(result, one) for one in (name, *_OTHER_BLADES.get(name, ())) if one not in without]
        if found := [float(statistic(values)) for values in signals if values is not None]:
            figure = max(found)
            figures[key] = 0.0 if abs(figure) < _NEGLIGIBLE else figure
    return figures | {"tower": _tower_loads(result, gauge_heights)}


def channel_figures(result: Result, name: str) -> dict[str, Any]:
    """The statistics of CHANNEL_LABELS, in the channel's own unit."""
    time, values = recorded_time(result), result[name]
    mean, deviation = _over_time(time)
    figures = {"mean": mean(values), "std": deviation(values), "peak": _peak(values)}
    return {"unit": result.unit(name)} | figures | {"del": equivalent_load(time, values, TOWER_EXPONENT)}


def ratio_of(ours: float, theirs: float) -> float | None:
    """None where the baseline has nothing to divide by: no pitch travel, say, or a generator that motors."""
    return ours / theirs if theirs > 0 else None


def _over_time(time: Array) -> tuple[Callable[[Array], float], Callable[[Array], float]]:
    """The mean and the standard deviation, with each sample weighted by the time that it stands for."""
    weights = np.gradient(time)

    def mean(values: Array) -> float:
        return float(values[0] + np.average(values - values[0], weights=weights))  # exact for a constant

    return mean, lambda values: mean((values - mean(values)) ** 2) ** 0.5


def _peak(values: Array) -> float:
    return float(np.abs(values).max())


def _tower_loads(result: Result, gauge_heights: Sequence[float | None]) -> list[dict[str, Any]]:
    gauges = [(height, f"TwHt{number}MLyt") for number, height in enumerate(gauge_heights, 1)]
    placed = {height: name for height, name in gauges if height} | {0.0: "TwrBsMyt"}
    unplaced = [gauge for gauge in gauges if gauge[0] is None]
    return [
        {"height": height, "channel": name, "del": equivalent_load(recorded_time(result), load, TOWER_EXPONENT)}
        for height, name in [*sorted(placed.items()), *unplaced]
        if (load := channel(result, name)) is not None
    ]


def pile_loads(result: Result, gauges: Mapping[str, float]) -> list[dict[str, Any]]:
    """As entries of `tower`, from SubDyn's channels, which are in N m, and their heights."""
    return [
        {"height": height, "channel": name, "del": equivalent_load(result.time, result[name] / 1e3, TOWER_EXPONENT)}
        for name, height in sorted(gauges.items(), key=lambda gauge: gauge[1])
        if result.has(name)
    ]


def settled(result: Result, channel: str, step: float) -> Array:
    """A channel's mean over the last 30% of each step of a staircase."""
    position, values = result.time / step, result[channel]
    return np.array([values[(position >= n + 0.7) & (position < n + 1)].mean() for n in range(round(position[-1]))])
