"""What the planner expects over its horizon, besides the estimated wind."""

import cmath
import math

import numpy as np

from .._numerics import Array, RunningMean, kernel
from .._values import HUB_VARIATION_TIME


class Turbulence:
    """level = min(median |v / smoothed v - 1| / FULL, 1)^2. With a median, a lone step or ramp does not count."""

    FULL = 0.012
    """The median gust, relative to the wind, from which the level is 1. IEC turbulence has about twice this."""
    _WINDOW = 100.0
    """Of the median, s."""
    _SMOOTHING = 3.0
    """The memory of the wind that gusts are taken from, s."""

    def __init__(self, period: float) -> None:
        self._gusts = np.zeros(round(self._WINDOW / period))
        self._count = 0
        self._smooth = RunningMean(self._SMOOTHING, period)

    def update(self, wind: float) -> float:
        self._gusts[self._count % len(self._gusts)] = abs(wind / self._smooth.add(wind) - 1)
        self._count += 1
        known = self._gusts[: self._count].copy()
        middle = len(known) // 2
        known.partition(middle)
        return min(float(known[middle]) / self.FULL, 1.0) ** 2


class TiltFilter:
    """Splits one of the hub's moments, N m: M = mean + variation + Re(the 3P load's phasor) + unexplained."""

    _MEAN_TIME = 100.0
    """The mean's memory, s."""
    _VARIATION_GAIN = 0.7
    _THREE_P_GAIN = 0.48 - 0.55j
    """How fast each takes up what is unexplained, per radian of 3P. They are a Kalman filter's steady gains."""

    def __init__(self, period: float, decay: float = 0.0) -> None:
        """`decay` is that of the 3P load, 1/s."""
        self._period, self._decay = period, decay
        self._mean = RunningMean(self._MEAN_TIME, period)
        self.mean = 0.0
        self.variation = 0.0
        self.load_3p = 0j
        self.unexplained = 0.0

    def update(self, moment: float, passing: float) -> None:
        """`passing` is the blade-passing frequency, 3P, in rad/s."""
        self.mean = self._mean.add(moment)
        self.load_3p *= cmath.exp(complex(-self._decay, passing) * self._period)
        error = moment - self.mean - self.variation - self.load_3p.real
        turn = passing * self._period
        # The gains are of continuous time. The trapezoidal rule keeps their effect the same at any period.
        error *= turn / (1 + turn * (self._VARIATION_GAIN + self._THREE_P_GAIN.real) / 2)
        self.variation += self._VARIATION_GAIN * error
        self.load_3p += self._THREE_P_GAIN * error
        self.unexplained = moment - self.mean - self.variation - self.load_3p.real


def phasor(three_p: complex, middle: float, step: float) -> complex:
    """exp(p t) sinc(w dt / 2): a stage's mean of a phasor that is 1 now, whose pole p is -decay + j w at w = 3P."""
    half_turn = three_p.imag * step / 2
    return cmath.exp(three_p * middle) * (math.sin(half_turn) / half_turn)


@kernel
def load_ahead(
    mean: float, variation: float, load_3p: complex, three_p: complex, middles: Array, steps: Array
) -> Array:
    """A load's mean over each stage: mean + variation exp(-t / T) + Re(load_3p times `phasor`)."""
    loads = np.empty(len(middles))
    for stage in range(len(middles)):
        loads[stage] = mean + variation * math.exp(-middles[stage] / HUB_VARIATION_TIME)
        loads[stage] += (load_3p * phasor(three_p, middles[stage], steps[stage])).real
    return loads
