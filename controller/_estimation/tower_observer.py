"""Tower gauges rebuilt from the loads and accelerations at the tower's top."""

import math
from collections.abc import Sequence

import numpy as np

from .._numerics import Array
from .._physics.tower import TowerModes
from .._signals import Sensors
from .._turbine import GRAVITY, Turbine
from .complementary import ComplementaryFilter

BANDWIDTH = 1.5
"""Below it the balance of forces is trusted, above it the accelerometers, rad/s."""
_SOFT_TOWER = 0.4
"""Hz. A stiffer tower deflects less for the same acceleration, so the accelerometers' drift must fade sooner."""
_FORE_AFT, _NODDING, _SHAFT_THRUST, _BEARING_MOMENT, _WIND_SQUARED, _ONE = range(6)
"""The signals u."""
_SIGNALS = _ONE + 1


class TowerObserver:
    """The bare tower's equation of motion gives its displacement, since its loads and accelerations are measured:

        K x_f = phi_top shear + theta M_bearing + c v^2 - M a

    A complementary filter then blends x_f with the modal accelerations a, to give the velocity too.
    """

    def __init__(self, turbine: Turbine, heights: Sequence[float], period: float) -> None:
        top = turbine.top
        modes = TowerModes(turbine, len(turbine.tower.shapes) or 2)
        count = modes.count
        self._shapes = modes.shape_matrix(heights)

        # The accelerations, the shear at the top and the modal forces, as rows on u.
        acceleration = np.zeros((count, _SIGNALS))
        acceleration[:, [_FORE_AFT, _NODDING][:count]] = np.linalg.inv(np.array([modes.top, modes.top_slope])[:count])
        cosine = math.cos(top.shaft_tilt)
        weight = GRAVITY * top.rotor_mass
        shear = np.zeros(_SIGNALS)
        shear[_FORE_AFT] = -top.nacelle_mass
        shear[_NODDING] = -top.nacelle_mass * top.nacelle_position[1]
        shear[_SHAFT_THRUST] = cosine
        shear[_ONE] = -cosine * turbine.shaft_weight
        forces = np.outer(modes.top, shear) - modes.bare_mass @ acceleration
        forces[:, _BEARING_MOMENT] += modes.top_slope
        forces[:, _WIND_SQUARED] += modes.drag
        # As the top nods, more of the rotor's weight shows in the shaft's thrust.
        stiffness = modes.bare_stiffness + weight * cosine**2 * np.outer(modes.top, modes.top_slope)
        self._rows = np.array([np.linalg.solve(stiffness, forces), acceleration])
        self._filter = ComplementaryFilter(BANDWIDTH * max(modes.frequencies[0] / _SOFT_TOWER, 1) ** 2, period)

    def update(self, sensors: Sensors, wind: float) -> Array:
        """One period on. Returns (2, gauges): x_p = S^T x_m (m), paper (10), and likewise v_p (m/s)."""
        top = sensors.fore_aft_acceleration, sensors.nodding_acceleration
        signals = np.array((*top, sensors.shaft_thrust, sensors.yaw_bearing_moment, wind * wind, 1.0))
        return self._filter.update(self._rows.dot(signals)).dot(self._shapes)
