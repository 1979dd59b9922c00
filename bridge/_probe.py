"""A sum of sines that is added to a controller's demands, to measure its loops from outside."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ..controller._numerics.arrays import Array
from ..controller._physics.rotor import BLADE_SPACING
from ..controller._signals import Demand, Measurement

Loop = Literal["collective", "tilt", "yaw", "torque"]
LOOPS: tuple[Loop, ...] = ("collective", "tilt", "yaw", "torque")
"""Tilt goes with the cosine of each blade's azimuth, and yaw with its sine."""
COLUMNS = ("time", *LOOPS, *(f"{loop}_probe" for loop in LOOPS), "tower_acceleration", "platform_pitch")
"""Of a log, in SI units. Each loop's demand includes its probe."""

_ANGLES = (0.0, BLADE_SPACING, 2 * BLADE_SPACING)


class Sines(NamedTuple):
    """The sum over k of amplitude sin(2 pi f_k t + phase_k), in rad or N m. The frequencies are in Hz."""

    frequencies: tuple[float, ...]
    amplitude: float


class Probe:
    """Adds each loop's sines to the demands of one run, and logs that run. With no sines it only logs."""

    def __init__(self, sines: dict[Loop, Sines], time_step: float, gearbox_ratio: float) -> None:
        self._time_step = time_step
        self._gearbox_ratio = gearbox_ratio
        lines = [(LOOPS.index(loop), f, size) for loop, (frequencies, size) in sines.items() for f in frequencies]
        loops, frequencies, sizes = np.reshape(lines, (-1, 3)).T
        self._rates = math.tau * frequencies
        self._sizes = sizes * (loops == np.arange(len(LOOPS))[:, None])
        self._phases = math.pi * np.arange(len(lines)) ** 2 / max(len(lines), 1)  # Schroeder's, for a low peak
        self._rows: list[tuple[float, ...]] = []

    def add_to(self, demand: Demand, measurement: Measurement, age: float = 0.0) -> Demand:
        """Called at every time step, with the newest measurement and its age, s."""
        sensors, time = measurement.sensors, len(self._rows) * self._time_step
        added = collective, tilt, yaw, torque = self._sizes.dot(np.sin(self._rates * time + self._phases)).tolist()
        azimuth = sensors.azimuth + age * sensors.generator_speed / self._gearbox_ratio
        pitches, on_tilt, on_yaw = [], 0.0, 0.0
        for pitch, angle in zip(demand.pitch, _ANGLES, strict=True):
            cos, sin = math.cos(azimuth + angle), math.sin(azimuth + angle)
            pitches.append(pitch + collective + tilt * cos + yaw * sin)
            on_tilt += 2 / 3 * pitches[-1] * cos
            on_yaw += 2 / 3 * pitches[-1] * sin
        torque += demand.torque
        motion = sensors.fore_aft_acceleration, measurement.others.get("platform_pitch", 0.0)
        self._rows.append((time, sum(pitches) / 3, on_tilt, on_yaw, torque, *added, *motion))
        first, second, third = pitches
        switches = {"generator": demand.generator, "brake": demand.brake, "yaw_rate": demand.yaw_rate}
        return Demand(torque, (first, second, third), **switches)

    @property
    def log(self) -> Array:
        """A row for each time step so far, with the `COLUMNS`."""
        return np.reshape(self._rows, (-1, len(COLUMNS)))
