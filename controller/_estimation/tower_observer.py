"""Tower gauges rebuilt from the loads and accelerations at the tower's top."""

import math
from collections.abc import Sequence

import numpy as np

from .._numerics.arrays import Array, exponential
from .._numerics.compiled import Matrix, kernel
from .._physics.tower import TowerModes
from .._signals import Sensors
from .._turbine import GRAVITY, Turbine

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

    A complementary filter of bandwidth w then blends x_f with the modal accelerations a, to give the velocity too:

        x' = v + 2 w (x_f - x),   v' = a + w^2 (x_f - x)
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
        self._static = np.linalg.solve(stiffness, forces)

        # The filter is discretised on (x and v, the last u, the new u), with u linear between samples.
        state = slice(2 * count)
        last = slice(state.stop, state.stop + _SIGNALS)
        new = slice(last.stop, last.stop + _SIGNALS)
        bandwidth = BANDWIDTH * max(modes.frequencies[0] / _SOFT_TOWER, 1) ** 2
        gains = np.r_[2 * bandwidth * np.eye(count), bandwidth**2 * np.eye(count)]
        system = np.zeros((new.stop, new.stop))
        system[state, state] = np.eye(2 * count, k=count) - gains @ np.eye(count, 2 * count)
        system[state, last] = gains @ self._static + np.r_[0 * acceleration, acceleration]
        system[last, new] = np.eye(_SIGNALS) / period
        self._step = exponential(system * period)[: new.start]
        self._step[:, last] -= self._step[:, new]
        self._history: Array = np.zeros(0)

    def update(self, sensors: Sensors, wind: float) -> Array:
        """One period on. Returns (2, gauges): the displacement x_p (m) and the velocity v_p (m/s)."""
        signals = (
            sensors.fore_aft_acceleration,
            sensors.nodding_acceleration,
            sensors.shaft_thrust,
            sensors.yaw_bearing_moment,
            wind * wind,
        )
        if not len(self._history):
            first = [*signals, 1.0]
            rest = self._static @ first
            self._history = np.concatenate([rest, 0 * rest, first, first])
        return _advance(self._step, self._history, self._shapes, *signals)


@kernel
def _advance(
    step: Matrix,
    history: Array,
    shapes: Matrix,
    fore_aft: float,
    nodding: float,
    shaft_thrust: float,
    bearing_moment: float,
    wind_squared: float,
) -> Matrix:
    """Moves `history` on by the matrix `step`, in place. Returns x_p = S^T x_m, paper (10), and likewise v_p."""
    known = history.copy()
    for index, value in enumerate((fore_aft, nodding, shaft_thrust, bearing_moment, wind_squared)):
        known[len(step) + index] = value
    for row in range(len(step)):
        history[row] = 0
        for column in range(len(known)):
            history[row] += step[row, column] * known[column]
    modes, heights = shapes.shape
    gauges = np.zeros((2, heights))
    for mode in range(modes):
        for height in range(heights):
            gauges[0, height] += shapes[mode, height] * history[mode]
            gauges[1, height] += shapes[mode, height] * history[modes + mode]
    return gauges
