"""A realistic lidar, simulated ahead of a run from its wind file. InflowWind has no such one."""

import zlib

import numpy as np

from ...controller._estimation.preview import beam_offsets
from ...controller._numerics import Array
from ...controller._settings.schema import LidarSettings
from ...controller._turbine import Turbine
from .winds import WindField

READING_TIME = 0.2
"""The beams are read in turn, one in this time, s."""
NOISE = 0.1
"""Of each reading, m/s."""
_PULSE_WIDTH = 30.0
"""The full width at half maximum of the Gaussian that weights the wind along a beam, m."""
_GATES = np.linspace(-1, 1, 7)
"""Where that weight is sampled, in such widths from the focus."""
# The coherence of evolution, from Simley and Pao, American Control Conference 2015, 3708.
_DECAY_PER_INTENSITY, _LEAST_DECAY = 8.4, 0.05
_OFFSET_FACTOR, _OFFSET_EXPONENT = 0.25, -1.24
_TOTAL_PER_STREAMWISE = float(np.linalg.norm([1, 0.8, 0.5]))
"""The three components' standard deviation over the streamwise one's, in IEC 61400-1."""
_LENGTH_PER_HEIGHT, _HIGHEST_SCALED = 8.1 * 0.7, 60.0
"""That standard's integral length, per hub height up to this many m."""


def coherence(frequencies: Array, distance: float, mean: float, deviation: float, hub_height: float) -> Array:
    """gamma, between the wind at a distance (m) and what arrives: gamma^2 = exp(-a sqrt((f d / U)^2 + (b d)^2))."""
    decay = _DECAY_PER_INTENSITY * _TOTAL_PER_STREAMWISE * deviation / mean + _LEAST_DECAY
    offset = _OFFSET_FACTOR * (_LENGTH_PER_HEIGHT * min(hub_height, _HIGHEST_SCALED)) ** _OFFSET_EXPONENT
    return np.exp(-decay * distance * np.hypot(frequencies / mean, offset) / 2)


def readings(wind: WindField, turbine: Turbine, lidar: LidarSettings, duration: float) -> tuple[Array, Array]:
    """Times (n,), and the wind (n, beams) that each beam infers, m/s. The same field gives the same readings."""
    times = (np.arange(int(duration / READING_TIME) + 2) * READING_TIME).astype(float)
    hub = wind.sample(times, np.zeros((1, 1)), np.full((1, 1), turbine.hub_height), np.ones(1))
    random = np.random.default_rng(zlib.crc32(hub.round(2).tobytes()))
    speeds = along_beams(wind, turbine, lidar, times)

    # What does not arrive is a second field, which has the first one's spectra and other phases.
    distance = lidar.distance * turbine.rotor_radius + turbine.top.rotor_position[0]
    frequencies = np.fft.rfftfreq(len(times), READING_TIME).astype(float)
    kept = coherence(frequencies, abs(distance), wind.mean, float(hub.std()), turbine.hub_height)
    mixture = kept + np.sqrt(1 - kept**2) * np.exp(2j * np.pi * random.random(len(frequencies)))
    mixture[0] = 1  # the mean stays
    speeds = np.fft.irfft(np.fft.rfft(speeds, axis=0) * mixture[:, None], len(times), axis=0)

    speeds += random.normal(0, NOISE, speeds.shape)
    rows, beams = np.indices(speeds.shape)
    last_read = np.maximum(rows - (rows - beams) % speeds.shape[1], 0)
    return times, speeds[last_read, beams]


def along_beams(wind: WindField, turbine: Turbine, lidar: LidarSettings, times: Array) -> Array:
    """(times, beams): the frozen field's speed along each beam, range-weighted, and taken to be all streamwise."""
    distance = lidar.distance * turbine.rotor_radius
    lateral, up = beam_offsets(lidar, turbine.rotor_radius)
    reach = float(np.hypot(distance, lidar.radius * turbine.rotor_radius))
    weights = 0.5 ** (2 * _GATES) ** 2
    speeds = np.zeros((len(times), len(up)))
    for component, share in zip(wind.components(), (1.0, -lateral / distance, -up / distance), strict=True):
        for gate, weight in zip(1 + _GATES * _PULSE_WIDTH / reach, weights / weights.sum(), strict=True):
            arrival = times + gate * distance / wind.mean
            points = gate * lateral[:, None], turbine.hub_height + gate * up[:, None]
            speeds += weight * share * wind.sample_component(component, arrival, *points, np.ones(1))
    return speeds
