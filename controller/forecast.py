"""What the planner expects over its horizon, besides the estimated wind."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .estimator import RIPPLE_DECAY
from .settings import LidarSettings
from .signals import Beam


class Forecast(NamedTuple):
    """A mean for each stage, in SI units."""

    wind: Array
    thrust: Array
    """Beyond that of the Ct table."""
    tilt: Array
    """The hub's moment, without that of cyclic pitch."""
    mean_wind: float
    turbulence: float
    """From 0 in a steady wind to 1 in IEC turbulence."""


class RunningMean:
    """The plain mean at first, and an exponential one once `memory` seconds have passed."""

    def __init__(self, memory: float, period: float) -> None:
        self._least, self._count, self._value = period / max(memory, period), 0, 0.0

    def update(self, value: Array | float) -> Array:
        self._count += 1
        self._value = self._value + (value - self._value) * max(1 / self._count, self._least)
        return np.asarray(self._value)


class Turbulence:
    """How turbulent the wind is. It uses a median, so a lone step or ramp does not count."""

    FULL = 0.012
    """The median gust, relative to the wind, from which the level is 1. IEC turbulence has about twice this."""

    def __init__(self, period: float) -> None:
        self._gusts, self._count = np.zeros(round(100 / period)), 0
        self._smooth = RunningMean(3.0, period)

    def update(self, wind: float) -> float:
        self._gusts[self._count % len(self._gusts)] = abs(wind / float(self._smooth.update(wind)) - 1)
        self._count += 1
        known = self._gusts[: self._count]
        return min(float(np.partition(known, len(known) // 2)[len(known) // 2]) / self.FULL, 1.0) ** 2


class TiltFilter:
    """Splits the hub's tilt moment into a mean, a slow swing and a 3P ripple."""

    SWING_TIME = 8.0

    def __init__(self, period: float) -> None:
        self._period, self._mean = period, RunningMean(100.0, period)
        self.mean, self.swing, self.ripple = 0.0, 0.0, 0j

    def update(self, moment: float, passing: float) -> None:
        """`passing` is the 3P frequency, rad/s."""
        self.mean = float(self._mean.update(moment))
        self.ripple *= cmath.exp(complex(-RIPPLE_DECAY, passing) * self._period)
        error = moment - self.mean - self.swing - self.ripple.real
        self.swing += error * -math.expm1(-1.5 * self._period)
        self.ripple += error * -math.expm1(-2.0 * self._period)


def ripple_ahead(passing: float, middles: Array, steps: Array) -> np.ndarray:
    """The mean, over each stage, of a 3P phasor that is 1 now."""
    half = passing / 2 * steps
    return np.exp(complex(-RIPPLE_DECAY, passing) * middles) * (np.sin(half) / half)


class Preview:
    """Carries the lidar's gusts to the rotor, at the mean speed that the beams themselves have seen."""

    def __init__(self, settings: LidarSettings, rotor_radius: float, overhang: float, period: float) -> None:
        self._trust, self._width = settings.trust, settings.smoothing * rotor_radius
        self._overhang, self._period = overhang, period
        self._mean, self._speed = RunningMean(600.0, period), 0.0
        self._speeds, self._distance = np.zeros(0), 0.0

    def update(self, beams: tuple[Beam, ...]) -> None:
        """Takes a sample each period. Blind beams are passed over, and with none left the gusts fade out."""
        good = [beam for beam in beams if 0 < beam.speed < 100 and 0 < beam.distance < 2000]
        speed = sum(beam.speed for beam in good) / len(good) if good else self._speed
        if good:
            self._speed = max(float(self._mean.update(speed)), 2.0)
            self._distance = sum(beam.distance for beam in good) / len(good) + self._overhang
        if self._speed:
            needed = int((abs(self._distance) + 3 * self._width) / (self._speed * self._period)) + 1
            self._speeds = np.append(speed, self._speeds[:needed])

    def gusts(self, times: Array) -> Array:
        """The expected wind at these times from now, less its mean."""
        if not self._speed:
            return np.zeros_like(times)
        places = self._distance - self._speed * self._period * np.arange(len(self._speeds))
        travelled = self._speed * times
        distances = (np.minimum(travelled, self._distance)[:, None] - places) / self._width
        weights = np.exp(-0.5 * distances * distances)
        fading = np.exp(np.maximum(travelled - self._distance, 0) / -300)
        return self._trust * fading * (weights @ (self._speeds - self._speed)) / (weights.sum(axis=1) + 1e-3)


def beam_offsets(settings: LidarSettings, rotor_radius: float) -> tuple[Array, Array]:
    """Lateral and vertical offsets from the hub of five beams, which is InflowWind's most."""
    angles = np.arange(5) * 2 * np.pi / 5
    return settings.radius * rotor_radius * np.sin(angles), settings.radius * rotor_radius * np.cos(angles)
