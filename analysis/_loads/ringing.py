"""Whether a controller's pitch loop makes the tower ring, as a result's signals show it."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._results.results import Array, Result
from .signals import channel

_STEP, _WINDOW, _SPACING = 0.1, 300, 50
"""The signals' time step in s, and in such steps the length of each spectrum and the time to the next."""
_BAND, _SLOWEST = (0.8, 1.25), 0.15
"""The frequencies that count, over the tower's own, and the least in Hz where that is not known."""
_LEAST_SWING = 0.3
"""The amplitude over the mean moment. With the pitch taking part, a well-damped NREL 5 MW reaches 0.16 in class B."""
_LEAST_PITCH_RATE = 0.3
"""Its amplitude at that frequency, deg/s. In light wind the rotor's 3P swings the tower without any pitch."""


class Ringing(NamedTuple):
    time: float
    frequency: float
    swing: float
    """The base moment's amplitude over its mean."""


def tower_ringing(result: Result, tower_frequency: float | None) -> Ringing | None:
    """The worst half minute in which the base moment is a large sine, and the pitch moves with it."""
    moment, pitch = channel(result, "TwrBsMyt"), channel(result, "BldPitch1")
    time = np.linspace(result.time[0], result.time[-1], min(round(np.ptp(result.time) / _STEP), len(result.time)) + 1)
    if moment is None or pitch is None or len(time) < _WINDOW:
        return None
    moments = np.interp(time, result.time, moment)
    frequencies = np.fft.rfftfreq(2 * _WINDOW, time[1] - time[0])
    least, greatest = np.multiply(_BAND, tower_frequency) if tower_frequency else (_SLOWEST, np.inf)
    is_pitching = _amplitudes(np.gradient(np.interp(time, result.time, pitch), time)) > _LEAST_PITCH_RATE
    amplitudes = np.where(is_pitching & (least < frequencies) & (frequencies < greatest), _amplitudes(moments), 0)
    window, line = np.unravel_index(amplitudes.argmax(), amplitudes.shape)
    if not amplitudes.max() > _LEAST_SWING * (mean := np.abs(moments).mean()):
        return None
    return Ringing(time[window * _SPACING + _WINDOW // 2], frequencies[line], amplitudes.max() / mean)


def _amplitudes(signal: Array) -> Array:
    """(windows, frequencies)"""
    windows, weights = sliding_window_view(signal, _WINDOW)[::_SPACING], np.hanning(_WINDOW)
    weights /= weights.sum()
    return 2 * np.abs(np.fft.rfft((windows - (windows @ weights)[:, None]) * weights, 2 * _WINDOW))
