"""Tower gauges rebuilt from the loads and accelerations at the tower's top."""

import math
from collections.abc import Sequence

import numpy as np

from .arrays import Array, exponential
from .signals import Sensors
from .tower import TowerModes
from .turbine import GRAVITY, Turbine

BANDWIDTH = 1.5
"""Below it the balance of forces is trusted, above it the accelerometers, rad/s."""


class TowerObserver:
    """The bare tower's equation of motion gives its displacement, since its loads and accelerations are measured.

    A complementary filter then blends that displacement with the accelerations, to give the velocity too.
    """

    def __init__(self, turbine: Turbine, heights: Sequence[float], period: float) -> None:
        top = turbine.top
        modes = TowerModes(turbine, len(turbine.tower.shapes) or 2)
        count, self._shapes = modes.count, modes.shape_matrix(heights)
        # The signals are: fore-aft and nodding acceleration, shaft thrust, yaw-bearing moment, wind squared, one.
        acceleration = np.zeros((count, 6))
        acceleration[:, :count] = np.linalg.inv(np.array([modes.top, modes.top_slope])[:count])
        cosine, weight = math.cos(top.shaft_tilt), GRAVITY * top.rotor_mass
        nacelle = -top.nacelle_mass * np.array([1, top.nacelle_position[1]])
        shear = np.r_[nacelle, cosine, 0, 0, -cosine * weight * math.sin(top.shaft_tilt)]
        forces = np.outer(modes.top, shear) - modes.bare_mass @ acceleration
        forces[:, 3] += modes.top_slope
        forces[:, 4] += modes.drag
        # As the top nods, more of the rotor's weight shows in the shaft's thrust.
        stiffness = modes.bare_stiffness + weight * cosine**2 * np.outer(modes.top, modes.top_slope)
        self._static = np.linalg.solve(stiffness, forces)

        identity, zero = np.eye(count), np.zeros((count, count))
        gains = np.r_[2 * BANDWIDTH * identity, BANDWIDTH**2 * identity]
        system = np.zeros((2 * count + 12, 2 * count + 12))
        system[: 2 * count, : 2 * count] = np.block([[zero, identity], [zero, zero]]) - gains @ np.c_[identity, zero]
        system[: 2 * count, -12:-6] = gains @ self._static + np.r_[0 * acceleration, acceleration]
        system[-12:-6, -6:] = np.eye(6) / period  # the signals are taken as linear between samples
        self._step = exponential(system * period)[: 2 * count]
        self._step[:, -12:-6] -= self._step[:, -6:]
        self._history: Array = np.zeros(0)
        """The filter's state, the last signals and the new ones."""

    def update(self, sensors: Sensors, wind: float) -> Array:
        """Two rows: the displacement and the velocity at each gauge."""
        signals = (
            sensors.fore_aft_acceleration,
            sensors.nodding_acceleration,
            sensors.shaft_thrust,
            sensors.yaw_bearing_moment,
            wind * wind,
            1.0,
        )
        history = self._history
        if not len(history):
            rest = self._static @ signals
            history = self._history = np.concatenate([rest, 0 * rest, signals, signals])
        history[-6:] = signals
        history[:-12] = self._step @ history
        history[-12:-6] = history[-6:]
        return history[:-12].reshape(2, -1) @ self._shapes
