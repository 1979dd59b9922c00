"""From a lidar's readings, of which some are lost, to one wind for each gate."""

import numpy as np

from .._numerics import Array, RunningMean
from .._signals import Beam
from .scan import Scan
from .setup import hosts_scan, is_good

_MEAN_TIME = 600.0
"""The memory of the mean wind, s."""


class GateMeans:
    """A lost reading holds its last value. As `stale` m of air pass, it gives way to its gate's other beams.

    With no beam left, it gives way to the mean wind. Beams that no `scan` fits lie on a circle of `radius` m.
    """

    LEAST_SPEED = 2.0
    """At which gusts are taken to travel, m/s."""

    def __init__(self, scan: Scan | None, radius: float, stale: float, period: float) -> None:
        self.scan = scan
        self._radius, self._fading = radius, period / stale
        self._running = RunningMean(_MEAN_TIME, period)
        self._read = self._held = np.zeros((0, 0))
        self.mean = 0.0
        """The mean wind, m/s."""
        self.availability = 0.0
        """The share of the recent time in which any reading was good."""

    @property
    def speed(self) -> float:
        """At which gusts travel, m/s."""
        return max(self.mean, self.LEAST_SPEED)

    def update(self, beams: tuple[Beam, ...], velocity: float = 0.0) -> Array | None:
        """(gates,) in m/s, or None before the first good reading. Each new reading gets `velocity` added."""
        if not self.mean and beams and not (self.scan and self.scan.size == len(beams)):
            self.scan = hosts_scan(beams, self._radius)
        if self.scan is None:
            return None
        shape = self.scan.points.shape[:2]
        is_whole = len(beams) == self.scan.size
        read = np.reshape([beam.speed for beam in beams], shape) if is_whole else np.zeros(shape)
        good = is_good(read)
        if not self.mean:
            if not good.any():
                return None
            self._read, self._held, self.availability = np.zeros(shape), np.full(shape, read[good].mean()), 1.0
        held = np.where(good & (read != self._read), read + velocity, self._held)
        fading = min(self._fading * self.speed, 1.0)
        if good.any():
            self.mean = self._running.add(float(held[good].mean()))
        if not good.all():
            others = np.where(good.any(axis=0), (held * good).sum(axis=0) / good.sum(axis=0).clip(1), self.mean)
            held = np.where(good, held, held + fading * (others - held))
        self.availability += fading * (bool(good.any()) - self.availability)
        self._read, self._held = read, held
        return held.mean(axis=0)
