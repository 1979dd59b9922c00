"""The figures of one run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .fatigue import equivalent_load
from .results import Array, Result

TOWER_EXPONENT = 4.0
OTHER_LOADS = {"side_side_del": ("TwrBsMxt", 4.0), "blade_flap_del": ("RootMyc1", 10.0), "shaft_del": ("RotTorq", 4.0)}
LABELS = {
    "mean_power": ("Mean power", "kW"),
    "mean_torque": ("Mean generator torque", "kN m"),
    "peak_speed": ("Peak generator speed", "rpm"),
    "pitch_travel": ("Pitch travel", "deg/s"),
    "base_del": ("Tower base DEL", "kN m"),
    "peak_base_moment": ("Highest base moment", "kN m"),
    "side_side_del": ("Side-side DEL", "kN m"),
    "blade_flap_del": ("Blade flap DEL", "kN m"),
    "peak_blade_moment": ("Highest blade moment", "kN m"),
    "shaft_del": ("Shaft DEL", "kN m"),
}


def run_figures(result: Result, gauge_heights: Sequence[float]) -> dict[str, Any]:
    """In OpenFAST's units. A load that the plant does not have is left out. `tower` runs from the base up."""
    time = result.time
    channels = {0.0: "TwrBsMyt"} | {height: f"TwHt{n}MLyt" for n, height in enumerate(gauge_heights, 1) if height}
    tower = [
        {"height": height, "channel": name, "del": equivalent_load(time, result[name], TOWER_EXPONENT)}
        for height, name in sorted(channels.items())
    ]
    figures = {
        "mean_power": float(result["GenPwr"].mean()),
        "mean_torque": float(result["GenTq"].mean()),
        "peak_speed": float(result["GenSpeed"].max()),
        "pitch_travel": float(np.abs(np.diff(result["BldPitch1"])).sum() / (time[-1] - time[0])),
        "base_del": tower[0]["del"],
        "peak_base_moment": float(np.abs(result["TwrBsMyt"]).max()),
    }
    figures |= {key: equivalent_load(time, result[name], m) for key, (name, m) in OTHER_LOADS.items() if name in result}
    if "RootMyc1" in result:
        figures["peak_blade_moment"] = float(np.abs(result["RootMyc1"]).max())
    return figures | {"tower": tower}


def settled(result: Result, channel: str, step: float) -> Array:
    """A channel's mean over the last 30% of each step of a staircase."""
    position, values = result.time / step, result[channel]
    return np.array([values[(position >= n + 0.7) & (position < n + 1)].mean() for n in range(round(position[-1]))])
