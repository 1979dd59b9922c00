"""Notices a lidar that has stopped measuring."""

from .._signals import Beam
from .debounce import FaultDebounce

_MISSED_WIND = 0.5
"""How far the rotor's wind may move away from what still beams foretell, m/s."""
_LEAST_SPEED = 2.0
"""At which the wind is taken to travel, m/s."""


class LidarCheck:
    """Still beams are right in a steady wind. They are frozen once a wind has arrived that they never showed."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._speeds: list[float] = []
        self._still = 0.0
        self._first_miss = 0.0
        self._has_missed = False
        self.debounce = FaultDebounce(period, patience=1.0)

    def update(self, beams: tuple[Beam, ...], wind: float) -> None:
        speeds = [beam.speed for beam in beams]
        foretold = sum(speeds) / len(speeds) if speeds else 0.0
        miss = abs(wind - foretold)
        if speeds != self._speeds:
            self._speeds, self._still, self._first_miss, self._has_missed = speeds, 0.0, miss, False
        self._still += self._period
        if speeds and self._still > beams[0].distance / max(wind, _LEAST_SPEED):
            self._has_missed |= not foretold or abs(miss - self._first_miss) > _MISSED_WIND < miss
        self.debounce.update(self._has_missed)
