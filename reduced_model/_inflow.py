"""A wind as the turning blades, the hub and a lidar meet it."""

import numpy as np

from ..controller._estimation.preview import beam_offsets
from ..controller._numerics.arrays import Array
from ..controller._settings.schema import LidarSettings
from ..controller._signals import Beam
from ..controller._turbine import Turbine
from ._stepping import rotor_wind
from ._wind.winds import UniformWind, Wind

_AZIMUTHS = 72
_RADII = np.linspace(0.15, 0.95, 9)


class Inflow:
    """Tables at every half time step. Sampling a field by blade is what gives the plant its 3P loads."""

    def __init__(self, wind: Wind, turbine: Turbine, lidar: LidarSettings, times: Array) -> None:
        radius = turbine.rotor_radius
        hub = turbine.hub_height
        self._distance = lidar.distance * radius
        self._beams = None
        if isinstance(wind, UniformWind):
            self.hub: Array = np.interp(times, wind.times, wind.speeds)
            self.table: Array = np.ascontiguousarray(wind.on_rotor(times)[:, None, :])
            """(times, azimuths, 3): the blades' mean wind, and the amplitudes of its variation up and across."""
            if lidar.enabled:
                self._beams = self.hub[:, None]  # InflowWind's uniform wind arrives everywhere at once
            return
        self.hub = wind.sample(times, np.zeros((1, 1)), np.full((1, 1), hub), np.ones(1))[:, 0]
        angles = np.arange(_AZIMUTHS) * 2 * np.pi / _AZIMUTHS
        spans = -np.outer(np.sin(angles), _RADII * radius), hub + np.outer(np.cos(angles), _RADII * radius)
        blades = wind.sample(times, *spans, _RADII / _RADII.sum()).reshape(len(times), 3, -1)
        tilted = blades * np.cos(angles).reshape(3, -1)
        yawed = blades * np.sin(angles).reshape(3, -1)
        self.table = np.stack([blades.mean(axis=1), 2 * tilted.mean(axis=1), 2 * yawed.mean(axis=1)], axis=-1)
        if lidar.enabled:
            lateral, up = beam_offsets(lidar, radius)
            ahead = times + self._distance / wind.mean
            self._beams = wind.sample(ahead, lateral[:, None], hub + up[:, None], np.ones(1))

    def rotor(self, index: int, azimuth: float) -> tuple[float, float]:
        """The blades' mean wind, and the amplitude of its variation from bottom to top."""
        return float(rotor_wind(self.table, index, azimuth, 0)), float(rotor_wind(self.table, index, azimuth, 1))

    def beams(self, index: int) -> tuple[Beam, ...]:
        return () if self._beams is None else tuple(Beam(v, self._distance) for v in self._beams[index].tolist())
