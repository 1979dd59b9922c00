"""A sum of sines that is added to a controller's demands, to measure its loops from outside."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ..controller._numerics.arrays import Array
from ..controller._physics.rotor import BLADE_SPACING
from ..controller._signals import Demand, Measurement
from ._relay import Control

Loop = Literal["collective", "tilt", "yaw", "torque"]
LOOPS: tuple[Loop, ...] = ("collective", "tilt", "yaw", "torque")
"""Tilt goes with the cosine of each blade's azimuth, and yaw with its sine."""
Log = dict[str, Array]
CLEARANCE = math.radians(0.15)
"""Added to the pitch in every run, so that the sines do not take it below fine pitch, rad."""
_COLUMNS = (
    *("time", *LOOPS, *(f"{loop}_probe" for loop in LOOPS)),
    *("generator_speed", "tower_acceleration", "platform_pitch"),
)
_ANGLES = (0.0, BLADE_SPACING, 2 * BLADE_SPACING)


class Sines(NamedTuple):
    """The sum over k of amplitude sin(2 pi f_k t + phase_k), in rad or N m. The frequencies are in Hz."""

    frequencies: tuple[float, ...]
    amplitude: float


class Probe:
    """Adds each loop's sines to the demands of one run, and logs that run. With no sines it only logs."""

    def __init__(self, sines: dict[Loop, Sines]) -> None:
        lines = [(LOOPS.index(loop), f, size) for loop, (frequencies, size) in sines.items() for f in frequencies]
        loops, frequencies, sizes = np.reshape(lines, (-1, 3)).T
        self._rates = math.tau * frequencies
        self._sizes = sizes * (loops == np.arange(len(LOOPS))[:, None])
        self._phases = math.pi * np.arange(len(lines)) ** 2 / max(len(lines), 1)  # Schroeder's, for a low peak
        self._rows: list[tuple[float, ...]] = []

    def around(self, control: Control, time_step: float) -> Control:
        return lambda measurement: self._add_to(control(measurement), measurement, len(self._rows) * time_step)

    def _add_to(self, demand: Demand, measurement: Measurement, time: float) -> Demand:
        added = collective, tilt, yaw, torque = self._sizes.dot(np.sin(self._rates * time + self._phases)).tolist()
        sensors, azimuth = measurement.sensors, measurement.sensors.azimuth
        pitches, on_tilt, on_yaw = [], 0.0, 0.0
        for pitch, angle in zip(demand.pitch, _ANGLES, strict=True):
            cos, sin = math.cos(azimuth + angle), math.sin(azimuth + angle)
            pitches.append(pitch + CLEARANCE + collective + tilt * cos + yaw * sin)
            on_tilt += 2 / 3 * pitches[-1] * cos
            on_yaw += 2 / 3 * pitches[-1] * sin
        torque += demand.torque
        motion = sensors.generator_speed, sensors.fore_aft_acceleration, measurement.others.get("platform_pitch", 0.0)
        self._rows.append((time, sum(pitches) / 3, on_tilt, on_yaw, torque, *added, *motion))
        return demand._replace(torque=torque, pitch=tuple(pitches))

    @property
    def log(self) -> Log:
        """At each time step so far, in SI units. Each loop's demand includes its probe."""
        return dict(zip(_COLUMNS, np.reshape(self._rows, (-1, len(_COLUMNS))).T, strict=True))
