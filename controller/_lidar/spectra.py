"""The spectra of a lidar's gates and of the rotor's wind, in the turbulence of IEC 61400-1 ed. 3.

They are over the wavenumber along the wind, in cycles per m, and so hold at every wind. The method is that of Schlipf,
Cheng and Mann, Journal of Atmospheric and Oceanic Technology 30 (2013), 2233, here for several gates at once.
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

from .._numerics import Array
from .scan import Scan

WIND, SHEAR, GATES = 0, 1, slice(2, None)
"""The rotor's mean wind, its slope with height, and each gate's mean over the beams."""
_LENGTHS = np.array([8.1, 2.7, 0.66]) * 42.0
_DEVIATIONS = np.array([1.0, 0.8, 0.5])
"""The standard's integral lengths above a hub of 60 m, and deviations, of the streamwise, lateral and upward wind."""
_COHERENCE_OFFSET = 0.12 / _LENGTHS[0]
# The coherence of evolution, from Simley and Pao, American Control Conference 2015, 3708.
_DECAY_PER_INTENSITY, _LEAST_DECAY = 8.4 * float(np.linalg.norm(_DEVIATIONS)), 0.05
_EVOLUTION_OFFSET = 0.25 * _LENGTHS[0] ** -1.24
_CLASS_B = 0.14 * 0.75, 0.14 * 5.6
"""The deviation's slope with the mean wind, and its intercept, m/s."""
_SPEED_ERROR = 0.03
"""Of the speed at which the gusts are taken to travel, as a fraction."""
_DISC_POINTS = 200
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_SUMMED_WAVENUMBERS = 60
"""At which the sums over pairs of points are taken. The rest are interpolated."""


class Rotor(NamedTuple):
    radius: float
    distance: float
    """Of where the blades carry their load, upwind of the tower, m."""
    decay: float
    """Of the wind's coherence across the rotor. The standard's is 12."""
    cone: float = 0.0
    """Positive with the tips downwind, rad."""
    tilt: float = 0.0
    """Positive with the top downwind, rad."""


def evolution(wavenumbers: Array, distance: Array | float, intensity: float) -> Array:
    """gamma, between the wind at two places this far apart along its path: gamma^2 = exp(-a d sqrt(k^2 + b^2))."""
    decay = _DECAY_PER_INTENSITY * intensity + _LEAST_DECAY
    return np.exp(-decay * np.abs(distance) * np.hypot(wavenumbers, _EVOLUTION_OFFSET) / 2)


def cross_spectra(scan: Scan, rotor: Rotor, wind: float, wavenumbers: Array) -> np.ndarray:
    """(wavenumbers, 2 + gates, 2 + gates): of the rotor's `WIND` and `SHEAR`, and of the `GATES`' means, in SI units.

    They are one-sided, and of the same air, so they have no phase from its travel. The wavenumbers rise from 0.
    """
    deviation = _CLASS_B[0] * wind + _CLASS_B[1]
    along = wavenumbers[:, None]
    kaimal = 4 * (deviation * _DEVIATIONS) ** 2 * _LENGTHS / (1 + 6 * along * _LENGTHS) ** (5 / 3)
    directions, gates = scan.directions, GATES.start + np.arange(len(scan.distances))

    distances = np.r_[rotor.distance, rotor.distance, scan.distances]
    apart, along = distances[:, None] - distances, along[..., None]
    coherence = _across(scan, rotor, wavenumbers) * np.exp(-((2 * np.pi * along * _SPEED_ERROR * apart) ** 2) / 2)
    if scan.evolves:
        coherence *= evolution(along, apart, deviation / wind)
    spectra = kaimal[:, :1, None] * coherence
    if rotor.decay:  # the standard gives the cross winds no coherence, so each point has its own
        slants = ((directions[:, 1:] / directions[:, :1]) ** 2).sum(axis=0) / len(directions) ** 2
        shares = np.square(scan.weighting[:, 1]).sum()
        spectra[:, gates, gates] += shares * (kaimal[:, 1:] @ slants)[:, None]
    holding = np.sinc(along * wind * 2 * scan.age)  # a reading is held for one scan
    spectra[:, GATES] *= holding
    spectra[:, :, GATES] *= holding
    spectra[:, gates, gates] += 2 * scan.noise**2 * wind * scan.interval
    return spectra


def _across(scan: Scan, rotor: Rotor, wavenumbers: Array) -> np.ndarray:
    """The coherence exp(-decay r sqrt(k^2 + b^2)), summed over the weighted points of the rotor and of each gate."""
    counts, (beams, gates, _) = np.arange(_DISC_POINTS), scan.points.shape
    radii, angles = rotor.radius * np.sqrt((counts + 0.5) / _DISC_POINTS), _GOLDEN_ANGLE * counts
    left, up = radii * np.sin(angles), radii * np.cos(angles)
    disc = np.c_[(radii.mean() - radii) * np.sin(rotor.cone) - up * np.sin(rotor.tilt), left, up]
    probed = scan.probed - np.outer(scan.distances, [1, 0, 0])[:, None]
    points = np.vstack([disc, *probed.transpose(1, 0, 2, 3).reshape(gates, -1, 3)])
    of_rotor = [np.full(_DISC_POINTS, 1 / _DISC_POINTS), (up - up.mean()) / (_DISC_POINTS * up.var())]
    weights = block_diag(of_rotor, *[np.tile(scan.weighting[:, 1], beams) / beams] * gates)
    apart, sums = cdist(points[:, 1:], points[:, 1:]), []
    coarse = np.r_[0, np.geomspace(wavenumbers[1], wavenumbers[-1], _SUMMED_WAVENUMBERS)]
    for wavenumber in coarse:
        shifted = weights * np.exp(2j * np.pi * wavenumber * points[:, 0])
        coherence = np.exp(apart * (-rotor.decay * np.hypot(wavenumber, _COHERENCE_OFFSET)))
        sums.append((shifted.real @ coherence + 1j * (shifted.imag @ coherence)) @ shifted.conj().T)
    return make_interp_spline(coarse, np.array(sums), k=1)(wavenumbers)
