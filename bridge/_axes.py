"""Turns horizontal signals between the axes of DISCON's records and the nacelle's, which the controller uses."""

import math

from ..controller._turbine import Turbine
from ._records import OFFSHORE_SIGNALS, SIGNALS, Signal

PLATFORM_YAW = "platform_yaw"
_PAIRS = (
    ("fore_aft_acceleration", "side_acceleration", 0.0),
    ("platform_roll", "platform_pitch", 0.5),
    ("platform_roll_rate", "platform_pitch_rate", 1.0),
    ("platform_roll_acceleration", "platform_pitch_acceleration", 1.0),
    ("platform_surge", "platform_sway", 1.0),
    ("platform_surge_rate", "platform_sway_rate", 1.0),
    ("platform_surge_acceleration", "platform_sway_acceleration", 1.0),
)
"""Each pair's x and y, and the share of the platform's yaw that their records do not follow.

The tower top's axes yaw with the platform, and the platform's motion is over the ground. Its angles are the parts of
one rotation, whose axis lies halfway between.
"""


def recorded_signals(turbine: Turbine) -> dict[str, Signal]:
    """What the service asks of a host of this turbine."""
    if not turbine.base:
        return SIGNALS
    return OFFSHORE_SIGNALS | {PLATFORM_YAW: Signal((1006,), ("PtfmYaw",), "rad", math.pi / 180)}


def turn_to_nacelle(signals: dict[str, float]) -> None:
    """Record 37 is the nacelle's heading. Less the platform's yaw, it becomes the nacelle's yaw on the tower."""
    platform_yaw = signals.pop(PLATFORM_YAW, 0.0)
    signals["nacelle_yaw"] -= platform_yaw
    _turn(signals, signals["nacelle_yaw"], platform_yaw)


def turn_to_tower(signals: dict[str, float]) -> None:
    """The reverse, for a plant whose platform does not yaw."""
    _turn(signals, -signals.get("nacelle_yaw", 0.0), 0.0)


def _turn(signals: dict[str, float], nacelle_yaw: float, platform_yaw: float) -> None:
    if not (nacelle_yaw or platform_yaw):
        return
    for x, y, share in _PAIRS:
        if x in signals and y in signals:
            angle = nacelle_yaw + share * platform_yaw
            cosine, sine = (math.cos(angle), math.sin(angle)) if math.isfinite(angle) else (math.nan, math.nan)
            signals[x], signals[y] = cosine * signals[x] + sine * signals[y], cosine * signals[y] - sine * signals[x]
