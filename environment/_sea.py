"""A sea state, and the waves and loads that it gives the reduced plant."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from ..common._documents import Section
from ..controller._numerics import Array
from ..controller._turbine import Substructure

_PEAK_WIDTHS = (0.07, 0.09)
"""JONSWAP's sigma, below and above the peak."""
_SHORTEST_RECORD = 300.0
"""s. A shorter one would have too few frequencies across the spectrum's peak."""


class Sea(Section):
    """Long-crested irregular waves with a JONSWAP spectrum."""

    height: float = Field(ge=0, le=30)
    """The significant wave height, m."""
    period: float = Field(ge=2, le=30)
    """The spectrum's peak period, s."""
    direction: float = Field(default=0.0, gt=-180, le=180)
    """SeaState's WaveDir: the angle from the wind's heading to the waves', anticlockwise from above, in degrees."""
    seed: int = Field(default=1, ge=0, le=2**31)


class Waves(NamedTuple):
    """Each has a row for each time."""

    elevation: Array
    """m."""
    fore_aft: Array
    """The force (N) and the moment (N m) on the base."""
    side: Array


def jonswap(sea: Sea, frequencies: Array) -> Array:
    """The one-sided density at frequencies above 0 (rad/s), in m^2 s, with the peak shape of IEC 61400-3, annex B."""
    steepness = sea.period / math.sqrt(sea.height)
    peak_shape = min(max(math.exp(5.75 - 1.15 * steepness), 1.0), 5.0)
    peak = 2 * math.pi / sea.period
    ratio = frequencies / peak
    enhancement = peak_shape ** np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, *_PEAK_WIDTHS)) ** 2)
    pierson_moskowitz = 5 / 16 * sea.height**2 / peak * ratio**-5 * np.exp(-1.25 * ratio**-4)
    return (1 - 0.287 * math.log(peak_shape)) * pierson_moskowitz * enhancement


def make_waves(sea: Sea | None, base: Substructure, step: float, count: int) -> Waves:
    """At `count` times, `step` seconds apart. The base is taken to meet waves alike from every side."""
    if sea is None or not sea.height:
        return Waves(np.zeros(count), np.zeros((count, 2)), np.zeros((count, 2)))
    length = max(count, round(_SHORTEST_RECORD / step))
    frequencies = np.arange(1.0, length // 2 + 1) * (math.tau / (length * step))
    phases = np.exp(2j * np.pi * np.random.default_rng(sea.seed).random(len(frequencies)))
    amplitudes = np.sqrt(2 * jonswap(sea, frequencies) * frequencies[0]) * phases
    known, *parts = np.array(base.waves).T
    force, moment = (np.interp(frequencies, known, parts[n] + 1j * parts[n + 1], left=0, right=0) for n in (0, 2))
    elevation, *loads = (
        np.fft.irfft(np.r_[0, amplitudes * ratio], length)[:count] * length / 2 for ratio in (1, force, moment)
    )
    angle = math.radians(sea.direction)
    return Waves(elevation, math.cos(angle) * np.column_stack(loads), math.sin(angle) * np.column_stack(loads))
