"""The loads whose extremes size a turbine, and the rules of IEC 61400-1 that make a characteristic load of them."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from .._results.results import Array, Result
from .._results.summary import TowerLoad
from .signals import BLADES, channel

Rule = Literal["greatest", "mean", "upper half"]
_RPM = np.pi / 30


class Load(NamedTuple):
    label: str
    unit: str = "kN m"
    is_factored: bool = True
    """A partial safety factor is for a force or a moment, and not for a distance, a speed or an angle."""
    sign: int = 1
    """It is -1 where the least value is the worst."""
    is_signed: bool = False
    """Whether it is one component's least or greatest, and not a magnitude."""


_LOADS = {
    "base_moment": Load("Tower base"),
    "blade_moment": Load("Blade root"),
    **{f"blade_moment_{n}": Load(f"Blade {n}'s root") for n in BLADES},
    "tip_clearance": Load("Tip clearance", "m", is_factored=False, sign=-1),
    "shaft_torque": Load("Shaft torque"),
    "shaft_moment": Load("Shaft bending"),
    "yaw_bearing_moment": Load("Yaw bearing's bending"),
    "yaw_bearing_torque": Load("Yaw bearing's torque"),
    "speed": Load("Speed / rated", "", is_factored=False),
    "platform_tilt": Load("Platform tilt", "deg", is_factored=False),
}
_COMPONENTS = {
    "base_fore_aft": ("Tower base, fore-aft", ["TwrBsMyt"]),
    "base_side_side": ("Tower base, side-side", ["TwrBsMxt"]),
    "blade_flap": ("Blade root, flapwise", [f"RootMyb{n}" for n in BLADES]),
    "blade_edge": ("Blade root, edgewise", [f"RootMxb{n}" for n in BLADES]),
    "blade_torsion": ("Blade root, torsion", [f"RootMzb{n}" for n in BLADES]),
    "shaft_torque": ("Shaft, torque", ["RotTorq"]),
    "shaft_tilt": ("Shaft, tilt", ["LSSTipMys"]),
    "shaft_yaw": ("Shaft, yaw", ["LSSTipMzs"]),
    "yaw_bearing_roll": ("Yaw bearing, roll", ["YawBrMxp"]),
    "yaw_bearing_tilt": ("Yaw bearing, tilt", ["YawBrMyp"]),
    "yaw_bearing_torsion": ("Yaw bearing, torsion", ["YawBrMzp"]),
}
"""Each has a label and its channels. It gives two loads: its name with `_min`, and with `_max`."""
_LOADS |= {
    f"{name}_{end}": Load(f"{label}, {word}", sign=sign, is_signed=True)
    for name, (label, _) in _COMPONENTS.items()
    for end, word, sign in (("min", "least", -1), ("max", "greatest", 1))
}
_CONDITIONS = {
    "pitch": "BldPitch1",
    "azimuth": "Azimuth",
    "base_fore_aft": "TwrBsMyt",
    "base_side_side": "TwrBsMxt",
}
"""What else describes an instant, in the channels' own units."""


def describe(name: str) -> Load:
    return _LOADS.get(name) or Load(f"Tower at z = {name.rpartition('_')[2]}")


def load_series(result: Result, tower: Sequence[TowerLoad], rated_speed: float) -> dict[str, Array]:
    """Each load that the result has. A bending moment is the resultant of its two components. Speed is in rad/s."""
    series: dict[str, Array | None] = {}
    for gauge in sorted(tower, key=lambda gauge: gauge.height != 0):
        name = f"tower_moment_{gauge.height:.4g}" if gauge.height else "base_moment"
        series[name] = _section_moment(result, gauge.channel)
    roots = {f"blade_moment_{n}": _pair(result, f"RootMxc{n}", f"RootMyc{n}") for n in BLADES}
    series |= {"blade_moment": _over_blades(np.max, list(roots.values()))} | roots
    series["tip_clearance"] = _over_blades(np.min, [_stored(result, f"TipClrnc{n}") for n in BLADES])
    series["shaft_torque"] = _resultant(channel(result, "RotTorq"))
    series["shaft_moment"] = _pair(result, "LSSTipMys", "LSSTipMzs")
    series["yaw_bearing_moment"] = _pair(result, "YawBrMxp", "YawBrMyp")
    series["yaw_bearing_torque"] = _resultant(_stored(result, "YawBrMzp"))
    series["speed"] = _resultant(channel(result, "GenSpeed"), scale=_RPM / rated_speed)
    series["platform_tilt"] = _resultant(channel(result, "PtfmPitch"), channel(result, "PtfmRoll"))
    for name, (_, sources) in _COMPONENTS.items():
        signals = [channel(result, source) for source in sources]
        series |= {f"{name}_min": _over_blades(np.min, signals), f"{name}_max": _over_blades(np.max, signals)}
    return {name: values for name, values in series.items() if values is not None}


def condition_series(result: Result) -> dict[str, Array]:
    """The wind is the horizontal speed at the hub, whichever way it blows."""
    series = {"wind": _resultant(channel(result, "Wind1VelX"), channel(result, "Wind1VelY"))}
    series |= {name: channel(result, source) for name, source in _CONDITIONS.items()}
    return {name: values for name, values in series.items() if values is not None}


def worst_sample(name: str, values: Array) -> int:
    return int(np.argmax(describe(name).sign * values))


def characteristic(name: str, peaks: Sequence[float], rule: Rule) -> tuple[float, int]:
    """The characteristic load of the peaks of one condition's seeds, and which peak is nearest to it.

    `upper half` is the mean of the worse half, to which the middle one of an odd number belongs.
    """
    worst_first = np.argsort(-describe(name).sign * np.array(peaks), kind="stable")
    count = {"greatest": 1, "mean": len(peaks), "upper half": (len(peaks) + 1) // 2}[rule]
    counted = np.array(peaks)[worst_first[:count]]
    distances = np.round(np.abs(counted - counted.mean()), 9)  # of two that are as near, the worse
    return float(counted.mean()), int(worst_first[np.argmin(distances)])


def _stored(result: Result, name: str) -> Array | None:
    return result[name] if result.has(name) else None


def _resultant(*components: Array | None, scale: float = 1.0) -> Array | None:
    """Of those that the plant has."""
    known = [component for component in components if component is not None]
    return scale * np.linalg.norm(known, axis=0) if known else None


def _pair(result: Result, first: str, second: str) -> Array | None:
    """Only where the result has both components."""
    one, other = channel(result, first), channel(result, second)
    return None if one is None or other is None else np.hypot(one, other)


def _section_moment(result: Result, fore_aft: str) -> Array | None:
    """SubDyn's channels end in `e`, and are in N m."""
    side_side = f"{fore_aft[:-2]}x{fore_aft[-1]}"
    scale = 1e-3 if fore_aft.endswith("e") else 1.0
    return _resultant(_stored(result, fore_aft), _stored(result, side_side), scale=scale)


def _over_blades(worst: Any, blades: Sequence[Array | None]) -> Array | None:
    known = [values for values in blades if values is not None]
    return worst(known, axis=0) if known else None
