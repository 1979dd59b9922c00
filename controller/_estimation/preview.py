"""The wind ahead, from a lidar."""

import numpy as np

from .._numerics import Array, RunningMean
from .._settings.schema import LidarSettings
from .._signals import Beam

_BEAMS = 5
"""InflowWind's most."""
_MAX_SPEED = 100.0
"""A beam that reads more is blind, m/s."""
_MAX_DISTANCE = 2000.0
"""Likewise, m."""


class Preview:
    """Carries the lidar's gusts to the rotor, at the mean speed that the beams themselves have seen."""

    _MEAN_TIME = 600.0
    """The memory of that mean speed, s."""
    _LEAST_SPEED = 2.0
    """At which gusts are carried, m/s."""
    _FADING_LENGTH = 300.0
    """Over which the last gust is expected to die, beyond the beams, m."""
    _LEAST_WEIGHT = 1e-3
    """Added to the weights' sum, so that a place with no sample near it has no gust."""

    def __init__(self, settings: LidarSettings, rotor_radius: float, overhang: float, period: float) -> None:
        self._trust = settings.trust
        self._width = settings.smoothing * rotor_radius
        self._overhang = overhang
        self._period = period
        self._mean = RunningMean(self._MEAN_TIME, period)
        self._speed = 0.0
        self._distance = 0.0
        self._speeds = np.zeros(0)
        """The samples that have not yet passed the rotor, the newest first."""

    def update(self, beams: tuple[Beam, ...]) -> None:
        """Takes a sample each period. Blind beams are passed over, and with none left the gusts fade out."""
        good = [beam for beam in beams if 0 < beam.speed < _MAX_SPEED and 0 < beam.distance < _MAX_DISTANCE]
        speed = sum(beam.speed for beam in good) / len(good) if good else self._speed
        if good:
            self._speed = max(self._mean.add(speed), self._LEAST_SPEED)
            self._distance = sum(beam.distance for beam in good) / len(good) + self._overhang
        if self._speed:
            needed = int((abs(self._distance) + 3 * self._width) / (self._speed * self._period)) + 1
            self._speeds = np.append(speed, self._speeds[:needed])

    def gusts(self, times: Array) -> Array:
        """The expected wind less its mean U, (n,) in m/s, at times (n,) from now, s.

        gust(t) = trust sum_i w_i (v_i - U) / sum_i w_i, with w_i Gaussian in the distance from U t to sample i.
        """
        if not self._speed:
            return np.zeros_like(times)
        places = self._distance - self._speed * self._period * np.arange(len(self._speeds))
        travelled = self._speed * times
        distances = (np.minimum(travelled, self._distance)[:, None] - places) / self._width
        weights = np.exp(-0.5 * distances * distances)
        fading = np.exp(np.maximum(travelled - self._distance, 0) / -self._FADING_LENGTH)
        gusts = weights @ (self._speeds - self._speed) / (weights.sum(axis=1) + self._LEAST_WEIGHT)
        return self._trust * fading * gusts


def beam_offsets(settings: LidarSettings, rotor_radius: float) -> tuple[Array, Array]:
    """The lateral and the vertical offsets of the beams from the hub, m."""
    angles = np.arange(_BEAMS) * 2 * np.pi / _BEAMS
    return settings.radius * rotor_radius * np.sin(angles), settings.radius * rotor_radius * np.cos(angles)
