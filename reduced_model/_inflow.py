"""A wind as the turning blades, the hub and a lidar meet it."""

import numpy as np

from ..controller._lidar.setup import beam_offsets, rotor_of
from ..controller._numerics import Array
from ..controller._physics.blades import STRIPS, Blade
from ..controller._physics.rotor import BLADE_SPACING
from ..controller._settings.schema import LidarSettings
from ..controller._signals import Beam
from ..controller._turbine import Turbine
from ..environment._wind.winds import UniformWind, Wind, WindField
from ._aerodynamics import WIND_SHARE, wind_at

_MOST_NODES = 21
"""Across the rotor. A finer field is thinned."""
_SHEAR_RADIUS = 2 / 3
"""The fraction of the radius at which a uniform wind's shears have their amplitudes."""


class Inflow:
    """The wind over the rotor's disc. The blades cut through it, which gives the plant its 1P and 3P loads."""

    def __init__(self, wind: Wind, turbine: Turbine, lidar: LidarSettings, times: Array) -> None:
        """`times` are those of every half step."""
        radius, hub = turbine.rotor_radius, turbine.hub_height
        self._distance = lidar.distance * radius
        self._beams = None
        has_beams = lidar.enabled and not lidar.record
        self._strips = Blade(()).strips(radius)
        reach = STRIPS[-1] * radius
        if isinstance(wind, UniformWind):
            self.hub: Array = np.interp(times, wind.times, wind.speeds)
            left = up = np.array([-radius, radius])
            slopes = np.stack(np.broadcast_arrays(_SHEAR_RADIUS * radius, up, -left[:, None])) / _SHEAR_RADIUS / radius
            self.table: Array = np.tensordot(wind.on_rotor(times[::2]), slopes, 1)
            """By whole step, place to the left and height."""
            if has_beams:
                self._beams = self.hub[:, None]  # InflowWind's uniform wind arrives everywhere at once
        else:
            self.hub = wind.sample(times, np.zeros((1, 1)), np.full((1, 1), hub), np.ones(1))[:, 0]
            lateral, heights = wind.grid if isinstance(wind, WindField) else (np.zeros(1), np.zeros(1))
            left, up = _nodes(lateral, 0, reach), _nodes(heights, hub, reach)
            aside, above = (axis.reshape(-1, 1) for axis in np.meshgrid(left, up, indexing="ij"))
            self.table = wind.sample(times[::2], aside, above, np.ones(1)).reshape(-1, len(left), len(up))
            up = up - hub
            if has_beams:
                aside, above = beam_offsets(lidar, radius)
                ahead = times + (self._distance - rotor_of(turbine, lidar).distance) / wind.mean
                self._beams = wind.sample(ahead, aside[:, None], hub + above[:, None], np.ones(1))
        self.table = np.ascontiguousarray(self.table)
        width, height = left[1] - left[0], up[1] - up[0]
        self.grid = -left[0] / width, -up[0] / height, width, height
        """The hub's place, counted in cells, and then the cells' width and height."""

    def rotor(self, index: int, azimuth: float) -> tuple[float, float]:
        """The blades' mean wind, and the amplitude of its variation from bottom to top."""
        across, up, width, height = self.grid
        angles = azimuth + BLADE_SPACING * np.arange(3)
        places = zip(
            np.outer(np.sin(angles), self._strips[:, 0]).flat,
            np.outer(np.cos(angles), self._strips[:, 0]).flat,
            strict=True,
        )
        winds = [wind_at(self.table, index, across - right / width, up + above / height) for right, above in places]
        blades = np.reshape(winds, (3, -1)) @ self._strips[:, WIND_SHARE]
        return float(blades.mean()), float(2 / 3 * blades @ np.cos(angles))

    def beams(self, index: int) -> tuple[Beam, ...]:
        return () if self._beams is None else tuple(Beam(v, self._distance) for v in self._beams[index].tolist())


def _nodes(given: Array, middle: float, reach: float) -> Array:
    """Those of a field's own nodes that span the rotor, so that its wind is interpolated only once."""
    first, last = np.searchsorted(given, [middle - reach, middle + reach])
    if first > 0 and last < len(given) and last - first + 2 <= _MOST_NODES:
        return given[first - 1 : last + 1]
    return np.linspace(middle - reach, middle + reach, _MOST_NODES)
