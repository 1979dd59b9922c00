"""Whether a pitch loop rings, and how far the plan has backed off for that."""

import math
from collections import deque

import numpy as np

from .._model import TurbineModel
from .._values import Command

_LOOPS = ("collective", "tilt", "yaw")
_WINDOW, _SPACING = 12.8, 1.6
"""Of the spectra, and from one to the next, s."""
_SLOWEST, _SLOWEST_AT_SEA = 0.15, 0.25
"""Hz. A slower swing of the pitch is the gusts', or the waves'."""
_LEAST_RATES = np.array([0.4, 0.3, 0.3])
"""Each loop's amplitude of rate, over the actuator's limit. An unstable loop grows until it meets a limit."""
_LEAST_PURITY = 0.8
"""The share of the rate's variance that one frequency has. Turbulence spreads its 3P load more widely."""
_PATIENCE = 3
"""Spectra in a row."""
_STEP, _MOST = 6.0, 1000.0
"""The factor on the cost of pitching for each ringing, and that at which the plan backs off no further."""


class RingingCheck:
    """A loop rings if its demand is a large sine of one frequency, for longer than turbulence would keep it so."""

    def __init__(self, model: TurbineModel) -> None:
        count = round(_WINDOW / model.period)
        self._period, self._spacing = model.period, max(round(_SPACING / model.period), 1)
        self._pitches = deque[tuple[float, ...]](maxlen=count + 1)
        self._window = np.hanning(count + 2)[1:-1]
        self._window /= self._window.sum()
        self._frequencies = np.fft.rfftfreq(4 * count, model.period)
        self._is_watched = self._frequencies >= (_SLOWEST_AT_SEA if model.turbine.base else _SLOWEST)
        self._least_rates = _LEAST_RATES * model.turbine.max_pitch_rate
        self._count = self._suspected = 0
        self.back_off = 1.0
        """It lasts for the rest of the run, since what made the loop ring is still there."""

    def update(self, command: Command) -> str | None:
        """Called once a solve. Returns the cause of an event, if the plan now backs off."""
        self._pitches.append((command.pitch, *command.cyclic))
        self._count += 1
        if self._count % self._spacing or len(self._pitches) <= len(self._window) or self.back_off >= _MOST:
            return None
        ringing = self._ringing()
        self._suspected = self._suspected + 1 if ringing else 0
        if not ringing or self._suspected < _PATIENCE:
            return None
        self._pitches.clear()
        self._suspected = 0
        self.back_off *= _STEP
        loop, frequency = ringing
        return f"the {loop} loop rings at {frequency:.2f} Hz, so pitching now costs {self.back_off:g} times as much"

    def _ringing(self) -> tuple[str, float] | None:
        rates = np.diff(self._pitches, axis=0).T / self._period
        variances = rates**2 @ self._window
        if (2 * variances < self._least_rates**2).all() or not self._is_watched.any():
            return None
        spectra = 2 * np.abs(np.fft.rfft(rates * self._window, 4 * len(self._window))) * self._is_watched
        for loop, spectrum, variance, least in zip(_LOOPS, spectra, variances, self._least_rates, strict=True):
            if spectrum.max() > max(least, math.sqrt(2 * _LEAST_PURITY * variance)):
                return loop, float(self._frequencies[spectrum.argmax()])
        return None
