"""Notices of settings that are valid, and were probably not meant: in another unit, or tuned for other defaults."""

import math
from collections.abc import Iterator

from ...common._units import likely_meaning
from .schema import DEFAULTS, Settings

_ANGLES = ("pitch", "pitch_1", "pitch_2", "pitch_3", "azimuth", "yaw_error")
PLAUSIBLE: dict[str, tuple[float, float, str]] = {
    "turbine.min_pitch": (-0.15, 0.15, "rad"),
    "turbine.max_pitch_rate": (0.01, 0.6, "rad/s"),
    "turbine.pitch_actuator.frequency": (1.0, 100, "rad/s"),
    "limits.max_torque": (1, 3, ""),
    "limits.resonance_margin": (0, 3, ""),
    "limits.base_moment": (0.3, 3, ""),
    "limits.peak_base_moment": (0.3, 10, ""),
    "limits.peak_root_moment": (0.3, 10, ""),
    "wind.gust": (0.01, 300, "s"),
    "wind.drift": (0.01, 1000, "s"),
    "wind.memory": (5, 3600, "s"),
    "wind.ripple": (0, 0.5, ""),
    "wind.errors": (0, 0.5, ""),
    "offshore.max_tilt": (1, 30, "degrees"),
    "supervisor.trip_speed": (0.6, 1.5, ""),
    "supervisor.trip_acceleration": (0.6, 8, "m/s^2"),
    "supervisor.trip_yaw_error": (0.05, 1.6, "rad"),
    "supervisor.trip_pitch_error": (0.01, 0.2, "rad"),
    "supervisor.stop_pitch": (0.05, 0.65, "rad"),
    "supervisor.restart_delay": (0, 3600, "s"),
    "supervisor.cut_in": (1, 8, "m/s"),
    "supervisor.cut_out": (10, 40, "m/s"),
    "supervisor.storm": (10, 40, "m/s"),
    "supervisor.wind_time": (1, 1200, "s"),
    "yaw.rate": (0.001, 0.05, "rad/s"),
    "yaw.threshold": (0.01, 0.6, "rad"),
    "yaw.memory": (1, 1200, "s"),
    "setpoints.power_ramp": (0, 1, ""),
    "farm.period": (0, 60, "s"),
    "plant.pitch_lag": (0, 2, "s"),
    "plant.torque_lag": (0, 2, "s"),
    "plant.wind_direction": (-1.6, 1.6, "rad"),
    "plant.brake": (0, 5, ""),
    "plant.blade_fault.rate": (0, 0.6, "rad/s"),
    "errors.sensor_delay": (0, 1, "s"),
    **{f"errors.noise.{name}": (0, 0.05, "rad") for name in _ANGLES},
    **{f"errors.offset.{name}": (-0.35, 0.35, "rad") for name in _ANGLES},
}
"""The least and the greatest that a turbine may well have, and the unit. Other keys' own limits are narrow enough."""


def settings_notices(settings: Settings) -> list[str]:
    notices = []
    for key, value in _numbers(settings.model_dump()):
        least, greatest, unit = PLAUSIBLE.get(key, (-math.inf, math.inf, ""))
        if not least <= value <= greatest:
            usual = f"{least:g} to {greatest:g} {unit}".rstrip()
            effect = ", so this protection may never act" if key.startswith("supervisor.") and value > greatest else ""
            meaning = likely_meaning(value, unit, least, greatest)
            notices.append(f"{key} is {value:g}, outside the usual {usual}{effect}{meaning}")
    if settings.lidar.file and not settings.lidar.enabled:
        notices.append("lidar.file is not used, since lidar.enabled is false")
    if settings.tuned_for != DEFAULTS and (keys := settings.tuned_keys()):
        notices.append(
            f"The settings' file tunes {', '.join(keys)}, and does not say that it is for this release's defaults. An "
            "older tuning can cost pitch travel or fatigue: remove those keys, or tune again. If they are meant, add "
            f"`tuned_for: {DEFAULTS}`"
        )
    return notices


def _numbers(content: object, key: str = "") -> Iterator[tuple[str, float]]:
    """Each with its whole key, which the numbers of a list share."""
    if isinstance(content, dict):
        for name, value in content.items():
            yield from _numbers(value, f"{key}.{name}".lstrip("."))
    elif isinstance(content, tuple):
        for value in content:
            yield from _numbers(value, key)
    elif isinstance(content, float):
        yield key, content
