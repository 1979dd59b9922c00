"""The substructure's matrices and its wave loads, by least squares on OpenFAST's channels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analysis._results.results import Result
from ...controller._numerics.arrays import Array


class PlaneChannels(NamedTuple):
    """ElastoDyn's names for one vertical plane. Each pair is of the shift and the tilt."""

    switches: tuple[str, str]
    position: tuple[str, str]
    velocity: tuple[str, str]
    acceleration: tuple[str, str]
    tower_loads: tuple[str, str]
    sense: float
    """+1 if ElastoDyn's rotation moves the tower's top along the shift, and otherwise -1."""

    @property
    def channels(self) -> tuple[str, ...]:
        return (*self.position, *self.velocity, *self.acceleration, *self.tower_loads)


PLANES = {
    "fore_aft": PlaneChannels(
        ("PtfmSgDOF", "PtfmPDOF"),
        ("PtfmSurge", "PtfmPitch"),
        ("PtfmTVxi", "PtfmRVyi"),
        ("PtfmTAxi", "PtfmRAyi"),
        ("TwrBsFxt", "TwrBsMyt"),
        1.0,
    ),
    "side": PlaneChannels(
        ("PtfmSwDOF", "PtfmRDOF"),
        ("PtfmSway", "PtfmRoll"),
        ("PtfmTVyi", "PtfmRVxi"),
        ("PtfmTAyi", "PtfmRAxi"),
        ("TwrBsFyt", "TwrBsMxt"),
        -1.0,
    ),
}
PLATFORM_CHANNELS = ["PtfmHeave", "TwrBsFzt", *(name for plane in PLANES.values() for name in plane.channels)]
_KILO = 1e3
_FIRST_SECONDS = 1.0
"""They are left out, since OpenFAST's solvers start roughly."""
_LOCKED_STIFFNESS = 1e11
"""N/m at the tower's top, for a direction that the deck has switched off. It is a hundred times a monopile's."""
_LEAST_MASS = 1e4
"""kg. A light substructure's inertia is lost in the fit's noise."""
_ENTRIES = np.array([[[1, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]]])
"""A symmetric matrix is a sum of these."""


class PlaneRecord:
    """One plane of a run, as (time, 2) arrays in SI units.

    The tilt is counted as the motion that it gives the tower's top, so that both columns are alike in size.
    """

    def __init__(self, result: Result, plane: PlaneChannels, foot_arm: float, top_arm: float) -> None:
        """The arms are the heights of the tower's foot and top over the platform's reference point, m."""
        self.time = result.time
        self.scale = np.array([1.0, top_arm])
        to_radians = np.array([1.0, plane.sense * np.pi / 180])
        position, velocity, acceleration = (
            np.column_stack([result[name] for name in names]) * to_radians
            for names in (plane.position, plane.velocity, plane.acceleration)
        )
        self.motion = [values * self.scale for values in (acceleration, velocity, position)]
        shear, moment = (result[name] for name in plane.tower_loads)
        # The tower's loads are in axes that tilt with the platform.
        level_force = shear * np.cos(position[:, 1]) + result["TwrBsFzt"] * np.sin(position[:, 1])
        self.loads = _KILO * np.column_stack([level_force, plane.sense * moment + foot_arm * shear]) / self.scale


class PlaneFit(NamedTuple):
    matrices: dict[str, list[list[float]]]
    """The mass, damping and stiffness for (shift in m, tilt in rad)."""
    unexplained: float
    """The share of the tower's load, in root mean square, that they leave."""


def fit_plane(record: PlaneRecord, moves: Sequence[bool]) -> PlaneFit:
    """`moves` tells which of the shift and the tilt is switched on."""
    free = np.array(moves)
    used = record.time > _FIRST_SECONDS
    matrices = np.zeros((3, 2, 2))
    unexplained = 0.0
    if free.any():
        # Constant loads, such as buoyancy off the axis, drop out with the means.
        *motion, loads = (values[used] - values[used].mean(axis=0) for values in (*record.motion, record.loads))
        columns = np.column_stack([(values @ entry)[:, free].ravel() for values in motion for entry in _ENTRIES])
        target = loads[:, free].ravel()
        sizes = np.linalg.norm(columns, axis=0) + np.finfo(float).tiny
        shares = np.linalg.lstsq(columns / sizes, target)[0] / sizes
        matrices = np.tensordot(shares.reshape(3, -1), _ENTRIES, 1) * np.outer(free, free)
        unexplained = float(np.linalg.norm(columns @ shares - target) / np.linalg.norm(target))
    mass, damping, stiffness = matrices
    stiffness += np.diag(~free * _LOCKED_STIFFNESS)
    fitted = {"mass": _at_least(mass, _LEAST_MASS), "damping": _at_least(damping, 0.0), "stiffness": stiffness}
    scales = np.outer(record.scale, record.scale)
    return PlaneFit({name: (matrix * scales).tolist() for name, matrix in fitted.items()}, unexplained)


def _at_least(matrix: Array, least: float) -> Array:
    """The nearest symmetric matrix that has no smaller eigenvalue."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, least)) @ vectors.T


def wave_loads(
    record: PlaneRecord, fit: PlaneFit, elevation: Array, band: tuple[float, float]
) -> list[tuple[float, ...]]:
    """The rows of `base.waves`. The record spans one period of repeating waves, whose frequencies are in `band`."""
    matrices = [np.array(fit.matrices[name]) for name in ("mass", "damping", "stiffness")]
    own = sum(values / record.scale @ matrix for values, matrix in zip(record.motion, matrices, strict=True))
    loads = np.asarray(own - record.loads * record.scale)
    # A floater drifts, and a step between the record's ends would leak into every frequency.
    loads -= np.outer(np.linspace(0, 1, len(loads)), loads[-1] - loads[0])
    frequencies = 2 * np.pi * np.fft.rfftfreq(len(loads) - 1, float(np.diff(record.time).mean()))
    within = (frequencies > band[0]) & (frequencies < band[1])
    ratios = np.fft.rfft(loads[:-1], axis=0)[within] / np.fft.rfft(elevation[:-1])[within, None]
    return [
        (float(frequency), force.real, force.imag, moment.real, moment.imag)
        for frequency, (force, moment) in zip(frequencies[within], ratios.tolist(), strict=True)
    ]
