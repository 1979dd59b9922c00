"""The scan that the settings describe on a turbine, and the place of the rotor that it looks ahead of."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common._errors import InputError
from .._physics.rotor import LOAD_RADIUS
from .._settings.model import MAX_GATES, LidarSettings
from .._signals import Beam
from .._turbine import Turbine
from .file import read_scan
from .scan import Scan, pulse, ring
from .spectra import Rotor

USUAL_NOISE = 0.1
"""m/s."""
MAX_POINTS = 2000
"""That a scan probes. The preview sums over their pairs."""
IDEAL_BEAMS = 5
"""InflowWind's most."""
_MAX_SPEED, _MAX_DISTANCE = 100.0, 2000.0
"""A beam that reads more is blind, in m/s and m."""


def rotor_of(turbine: Turbine, settings: LidarSettings) -> Rotor:
    cone = turbine.flexibility.cone if turbine.flexibility else 0.0
    distance = -turbine.top.rotor_position[0] - LOAD_RADIUS * turbine.rotor_radius * math.sin(cone)
    return Rotor(turbine.rotor_radius, distance, settings.coherence_decay, cone, turbine.top.shaft_tilt)


def beam_offsets(settings: LidarSettings, rotor_radius: float) -> tuple[np.ndarray, np.ndarray]:
    """The places of the ideal lidar's beams, to the left of the hub and above it, m."""
    return ring(IDEAL_BEAMS, settings.radius * rotor_radius)


def scan_of(settings: LidarSettings, turbine: Turbine) -> Scan:
    if settings.file:
        scan = read_scan(settings.file, turbine.top.rotor_position[1])
    elif settings.model == "ideal":
        return _on_a_ring(IDEAL_BEAMS, settings.distance * turbine.rotor_radius, settings.radius * turbine.rotor_radius)
    else:
        farthest = _on_a_ring(settings.beams, settings.distance, settings.radius).points * turbine.rotor_radius
        points, interval = farthest * np.array(settings.gates)[:, None], settings.scan_time / settings.beams
        scan = Scan(points, np.zeros(3), pulse(settings.pulse_width), interval, USUAL_NOISE, evolves=True)
    where = settings.file or "lidar.gates"
    if (count := scan.size * len(scan.weighting)) > MAX_POINTS:
        raise InputError(f"{where}: beams times gates times weights is {count}, and may be {MAX_POINTS}: use fewer")
    if scan.distances.min() <= (rotor := rotor_of(turbine, settings).distance):
        raise InputError(f"{where}: every gate must lie beyond the rotor, which is {rotor:.0f} m upwind of the tower")
    noise = scan.noise if settings.noise is None else settings.noise
    return replace(scan, noise=noise, evolves=scan.evolves if settings.evolution is None else settings.evolution)


def is_good(speeds: np.ndarray) -> np.ndarray:
    return (speeds > 0) & (speeds < _MAX_SPEED)


def hosts_scan(beams: Sequence[Beam], radius: float) -> Scan | None:
    """Of readings that come with their distances alone. There is none while they are all blind.

    Distances that rise are one beam's gates. Otherwise the beams are taken to lie on a circle of this radius, m.
    """
    speeds, distances = np.reshape(beams, (-1, 2)).T
    known = distances[is_good(speeds) & (distances > 0) & (distances < _MAX_DISTANCE)]
    if not len(known):
        return None
    if 1 < len(known) == len(beams) <= MAX_GATES and np.diff(known).min() > 1:
        return Scan(np.outer(known, [1.0, 0.0, 0.0])[None])
    return _on_a_ring(len(beams), float(known.mean()), radius)


def _on_a_ring(beams: int, distance: float, radius: float) -> Scan:
    return Scan(np.c_[np.full(beams, distance), *ring(beams, radius)][:, None])
