"""The metrics of one run. A new row of `METRICS` reaches every summary, report, lifetime and limit."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._results.results import Array, Result
from .._results.summary import Metrics, TowerLoad
from .fatigue import count_cycles, equivalent_load
from .signals import BLADES, channel, recorded_time

TOWER_EXPONENT, BLADE_EXPONENT = 4.0, 10.0
"""The Woehler exponents of steel and of glass fibre."""
AEP, WEAR = "aep", "bearing_wear"
_LEAST_STROKE = 0.1
"""A smaller movement of the pitch, in degrees, is no reversal."""
Statistic = Callable[[Array, Array], float]
"""Of the times and a channel's values."""


class Metric(NamedTuple):
    label: str
    unit: str
    channel: str = ""
    statistic: Statistic | None = None
    power: float | None = None
    """The power of it that adds up over time. A peak has none."""
    sign: int = 1
    """1 where more is worse, -1 where less is, and 0 where neither."""
    is_fatigue: bool = False
    """Whether starts, stops and the hours parked add to it."""


def _mean(time: Array, values: Array) -> float:
    """Each sample is weighted by the time that it stands for. It is exact for a constant."""
    return float(values[0] + np.average(values - values[0], weights=np.gradient(time)))


def _deviation(time: Array, values: Array) -> float:
    return _mean(time, (values - _mean(time, values)) ** 2) ** 0.5


def _greatest(_: Array, values: Array) -> float:
    return float(values.max())


def _peak(_: Array, values: Array) -> float:
    return float(np.abs(values).max())


def _travel(time: Array, values: Array) -> float:
    return float(np.abs(np.diff(values)).sum() / (time[-1] - time[0]))


def _reversals(time: Array, values: Array) -> float:
    """Per minute. There is one between each stroke and the next, and a cycle has two strokes."""
    ranges, counts = count_cycles(values)
    strokes = 2 * counts[ranges >= _LEAST_STROKE].sum()
    return float(60 * max(strokes - 1, 0) / (time[-1] - time[0]))


def _fatigue(label: str, name: str = "", exponent: float = TOWER_EXPONENT) -> Metric:
    return Metric(label, "kN m", name, lambda time, load: equivalent_load(time, load, exponent), exponent, 1, True)


METRICS = {
    "mean_power": Metric("Mean power", "kW", "GenPwr", _mean, power=1, sign=-1),
    "power_std": Metric("Power, standard deviation", "kW", "GenPwr", _deviation, power=2),
    "peak_power": Metric("Peak power", "kW", "GenPwr", _greatest, sign=0),
    "mean_torque": Metric("Mean generator torque", "kN m", "GenTq", _mean, sign=0),
    "peak_speed": Metric("Peak generator speed", "rpm", "GenSpeed", _greatest),
    "speed_std": Metric("Speed, standard deviation", "rpm", "GenSpeed", _deviation, power=2),
    "pitch_travel": Metric("Pitch travel", "deg/s", "BldPitch1", _travel, power=1),
    "pitch_reversals": Metric("Pitch reversals", "1/min", "BldPitch1", _reversals, power=1),
    WEAR: Metric("Pitch bearings' wear", "(MN m)^3 deg/s", "BearingWear1", _travel, power=1),
    "base_del": _fatigue("Tower base DEL", "TwrBsMyt"),
    "peak_base_moment": Metric("Highest base moment", "kN m", "TwrBsMyt", _peak),
    "side_side_del": _fatigue("Side-side DEL", "TwrBsMxt"),
    "blade_flap_del": _fatigue("Blade flap DEL", "RootMyc1", BLADE_EXPONENT),
    "blade_edge_del": _fatigue("Blade edgewise DEL", "RootMxb1", BLADE_EXPONENT),
    "blade_torsion_del": _fatigue("Blade torsion DEL", "RootMzb1", BLADE_EXPONENT),
    "peak_blade_moment": Metric("Highest blade moment", "kN m", "RootMyc1", _peak),
    "shaft_del": _fatigue("Shaft torque DEL", "RotTorq"),
    "shaft_bending_del": _fatigue("Shaft bending DEL", "LSSTipMya"),
    "yaw_tilt_del": _fatigue("Yaw bearing tilt DEL", "YawBrMyn"),
    "yaw_torsion_del": _fatigue("Yaw bearing torsion DEL", "YawBrMzp"),
    "peak_platform_pitch": Metric("Highest platform pitch", "deg", "PtfmPitch", _peak),
    "platform_pitch_std": Metric("Platform pitch, standard deviation", "deg", "PtfmPitch", _deviation, power=2),
    "peak_platform_surge": Metric("Greatest platform surge", "m", "PtfmSurge", _peak),
}
_DERIVED = {
    AEP: Metric("Energy", "MWh", power=1, sign=-1),
    "energy": Metric("Farm: Energy", "MWh", sign=-1),
    "damage": Metric("Miner's sum", "", power=1, is_fatigue=True),
    "tower_del": _fatigue("Tower DEL, at the worst other gauge"),
    "peak_speed_over_rated": Metric("Peak speed / rated", ""),
    "mean_torque_over_rated": Metric("Highest mean torque / rated", ""),
}
"""Those that a farm, a study or a life works out."""
CHANNEL_METRICS = {
    "mean": Metric("mean", "", statistic=_mean),
    "std": Metric("standard deviation", "", statistic=_deviation),
    "peak": Metric("greatest magnitude", "", statistic=_peak),
    "del": _fatigue("DEL"),
}
"""Those of any other channel, in its own unit."""
_OF_EACH_BLADE = ("BldPitch", "BearingWear", "RootMyc", "RootMxb", "RootMzb")
_SIBLINGS = {f"{stem}1": [f"{stem}{blade}" for blade in BLADES[1:]] for stem in _OF_EACH_BLADE}
_SIBLINGS["LSSTipMya"] = ["LSSTipMza"]
"""A metric is the greatest over its own channel and these: the other blades', or the turning shaft's other axis."""
SIBLING_CHANNELS = [name for names in _SIBLINGS.values() for name in names]
_NEGLIGIBLE = 1e-9
"""Less is a rounding error, to which no ratio should be taken."""
_ESSENTIAL_CHANNELS = ("GenPwr", "GenTq", "GenSpeed", "BldPitch1", "TwrBsMyt")


def metric(key: str) -> Metric:
    """Any other key, such as that of an extreme load, is taken as a peak's."""
    if key.startswith("tower_del_"):
        return _fatigue(f"Tower DEL at z = {key.removeprefix('tower_del_')}")
    return METRICS.get(key) or _DERIVED.get(key) or Metric(key, "")


def excess(values: Mapping[str, float], limits: Mapping[str, float]) -> dict[str, float]:
    """By how much each value that has a limit is on the bad side of it. It is negative within."""
    return {key: metric(key).sign * (values[key] - limit) for key, limit in limits.items() if key in values}


def run_metrics(
    result: Result,
    gauge_heights: Sequence[float | None],
    pile_gauges: Mapping[str, float] | None = None,
    *,
    partial: bool = False,
    without: Collection[str] = (),
) -> Metrics:
    """In OpenFAST's units. A load that the plant does not have is left out. `tower` runs from the lowest up.

    A blade's metric is the greatest of the blades that the result has.

    gauge_heights: of gauge 1, 2, ..., as fractions of the tower; None where it is not known.
    pile_gauges: SubDyn's channels, which are in N m, with their heights.
    partial: leave out, and do not refuse, even power, speed, pitch or the tower's base where the result lacks them.
    without: any channels that are not to count.
    """
    for name in () if partial else _ESSENTIAL_CHANNELS:
        if channel(result, name) is None:
            result.unit(name)  # raises, with the cause
    time, found = recorded_time(result), {}
    for key, (_, _, name, statistic, *_) in METRICS.items():
        signals = [channel(result, one) for one in (name, *_SIBLINGS.get(name, ())) if one not in without]
        if values := [statistic(time, signal) for signal in signals if statistic and signal is not None]:
            found[key] = 0.0 if abs(max(values)) < _NEGLIGIBLE else max(values)

    pile = sorted((height, name) for name, height in (pile_gauges or {}).items() if result.has(name))
    gauges = [(height, f"TwHt{number}MLyt") for number, height in enumerate(gauge_heights, 1)]
    placed = {height: name for height, name in gauges if height} | {0.0: "TwrBsMyt"}
    on_tower = [*sorted(placed.items()), *(gauge for gauge in gauges if gauge[0] is None)]
    moments = [(height, name, result[name] / 1e3) for height, name in pile]
    moments += [(height, name, load) for height, name in on_tower if (load := channel(result, name)) is not None]
    tower = [TowerLoad(height=z, channel=name, load=equivalent_load(time, m, TOWER_EXPONENT)) for z, name, m in moments]
    return Metrics(tower=tower, **found)


def channel_metrics(result: Result, name: str) -> dict[str, float]:
    time = recorded_time(result)
    return {key: own.statistic(time, result[name]) for key, own in CHANNEL_METRICS.items() if own.statistic}


def ratio_of(ours: float | None, theirs: float | None) -> float | None:
    """None where the baseline has nothing to divide by: no pitch travel, say, or a generator that motors."""
    return ours / theirs if ours is not None and theirs is not None and theirs > 0 else None


def settled(result: Result, channel: str, step: float) -> Array:
    """A channel's mean over the last 30% of each step of a staircase."""
    position, values = result.time / step, result[channel]
    return np.array([values[(position >= n + 0.7) & (position < n + 1)].mean() for n in range(round(position[-1]))])
