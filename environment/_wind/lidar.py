"""A realistic lidar, simulated ahead of a run from its wind. InflowWind has no such one."""

import zlib

import numpy as np

from ...controller._lidar.scan import Scan
from ...controller._lidar.setup import rotor_of, scan_of
from ...controller._lidar.spectra import evolution
from ...controller._numerics import Array
from ...controller._settings.schema import LidarSettings
from ...controller._turbine import Turbine
from .winds import Wind, WindField

ROW_TIME = 0.1
"""From one row of a record to the next, s."""
_LEAST_SPEED = 2.0
"""At which a uniform wind is taken to travel, m/s."""


def readings(
    wind: Wind, turbine: Turbine, lidar: LidarSettings, duration: float, starts_at_rotor: bool = True
) -> tuple[Array, Array]:
    """Times (n,), and the latest wind (n, beams * gates) that each gate has inferred, m/s. A lost reading is 0.

    The reduced plant's rotor meets a field where it `starts_at_rotor`. InflowWind starts one at the tower. The same
    wind gives the same readings.
    """
    scan, rotor = scan_of(lidar, turbine), rotor_of(turbine, lidar).distance
    times = (np.arange(int(duration / ROW_TIME) + 2) * ROW_TIME).astype(float)
    beams = len(scan.points)
    first = scan.last_read(0.0)
    scans = ((scan.last_read(times) - first) // beams).astype(int)
    read_at = np.maximum((first + beams * np.arange(scans.max() + 1)[:, None]) * scan.interval, 0)
    if not isinstance(wind, WindField):
        speeds = _in_uniform_wind(wind.times, wind.speeds, scan, rotor, read_at)
    else:
        speeds = along_beams(wind, scan, turbine.hub_height, rotor if starts_at_rotor else 0.0, read_at)
    random = np.random.default_rng(zlib.crc32(speeds.round(2).tobytes()))
    if scan.evolves and isinstance(wind, WindField):
        hub = wind.sample(times, np.zeros((1, 1)), np.full((1, 1), turbine.hub_height), np.ones(1))
        speeds = _evolved(speeds, scan, rotor, wind.mean, float(hub.std()) / wind.mean, random)
    speeds += random.normal(0, scan.noise, speeds.shape)
    speeds *= random.random((*speeds.shape[:2], 1)) < lidar.availability
    return times, speeds[scans, np.arange(beams)].reshape(len(times), -1)


def along_beams(wind: WindField, scan: Scan, hub_height: float, start: float, times: Array) -> Array:
    """(scans, beams, gates): the frozen field's speed along each beam, range-weighted and taken to be all streamwise.

    `times` is (scans, beams). The field starts `start` m upwind of the tower. Beyond its grid, the edge's wind holds.
    """
    directions, weights = scan.directions, scan.weighting[:, 1]
    upwind, left, up = scan.probed.reshape(len(directions), -1, 3).transpose(2, 0, 1)
    arrivals = times[..., None] + (upwind - start) / wind.mean
    speeds = wind.along(directions / directions[:, :1] * [1, -1, -1], arrivals, left, hub_height + up)
    return speeds.reshape(*times.shape, -1, len(weights)) @ weights


def _in_uniform_wind(known_at: Array, known: Array, scan: Scan, rotor: float, times: Array) -> Array:
    """The rotor's own wind, as if it had come down the beams at its median speed."""
    upwind, weights = scan.probed[..., 0] - rotor, scan.weighting[:, 1]
    speed = max(float(np.median(np.interp(times, known_at, known))), _LEAST_SPEED)
    return np.interp(times[..., None, None] + upwind / speed, known_at, known) @ weights


def _evolved(
    speeds: Array, scan: Scan, rotor: float, mean: float, intensity: float, random: np.random.Generator
) -> Array:
    """From each gate to the next one upwind, a part of the field gives way to one with other phases."""
    spectra = np.fft.rfft(speeds, axis=0)
    wavenumbers = np.fft.rfftfreq(len(speeds), 2 * scan.age * mean).astype(float)
    mixture, last = np.ones(len(wavenumbers), dtype=complex), rotor
    for gate in np.argsort(scan.distances):
        kept, last = evolution(wavenumbers, scan.distances[gate] - last, intensity), scan.distances[gate]
        mixture = kept * mixture + np.sqrt(1 - kept**2) * np.exp(2j * np.pi * random.random(len(kept)))
        spectra[1:, :, gate] *= mixture[1:, None]  # the mean stays
    return np.fft.irfft(spectra, len(speeds), axis=0)
