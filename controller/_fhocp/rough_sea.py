"""How far the waves swing the base moment beyond what the rotor should work against."""

import math

from .._numerics.running_mean import RunningMean

_WAVE_MEMORY = 3.0
"""s. A swing about a mean this short keeps the waves' periods, up to about 20 s, and drops the gusts'."""


class RoughSea:
    """A square cost lets high waves take all the pitch and much of the power, so they count only up to `bearable`."""

    crest = 2.0
    """A high wave's crest, in root mean squares."""

    def __init__(self, bearable: float, memory: float, period: float) -> None:
        self._bearable = bearable
        self._slow = RunningMean(_WAVE_MEMORY, period)
        self._square = RunningMean(memory, period)
        self._swing = 0.0

    def update(self, moment: float) -> None:
        self._swing = math.sqrt(self._square.add((moment - self._slow.add(moment)) ** 2))

    @property
    def share(self) -> float:
        """The factor that makes the measured swing cost no more than a bearable one."""
        return (self._bearable / self._swing) ** 2 if self._swing > self._bearable else 1.0

    @property
    def excess(self) -> float:
        """How much higher the moment's crests are than in a bearable sea."""
        return self.crest * max(self._swing - self._bearable, 0.0)
