"""The loads that the controller's own pitching makes. Left in a measurement, they would be taken for the wind's."""

import cmath

import numpy as np

from .._numerics import exponential
from .._physics.blade_response import BY_PITCH, BladeResponse
from .._physics.rotor import BLADE_SPACING
from .._values import Axes

_BLADE_TURNS = [cmath.rect(2 / 3, blade * BLADE_SPACING) for blade in range(3)]


class PitchResponse:
    """A `BladeResponse` to the force of a pitch, which is linear between samples. It starts settled."""

    def __init__(self, blade: BladeResponse, per_shear: float, per_moment: float, period: float) -> None:
        """Its output is the shear and the moment, each times its factor."""
        size, by_pitch = len(blade.dynamics), blade.inputs[:, BY_PITCH]
        system = np.zeros((size + 2, size + 2))
        system[:size, : size + 1] = np.c_[blade.dynamics, by_pitch]
        system[size, -1] = 1 / period
        self._step = exponential(system * period)[:-1]
        self._step[:, -2] -= self._step[:, -1]
        self._settled = np.r_[-np.linalg.solve(blade.dynamics, by_pitch), 1, 1]
        self._output = np.r_[np.array([per_shear, per_moment]) @ blade.outputs, 0, 0]
        self._history: np.ndarray = np.zeros(0)
        """The blade's states, the last force and the new one."""

    def update(self, force: complex) -> complex:
        if not len(self._history):
            self._history = self._settled * force
        self._history[-1] = force
        self._history[:-1] = self._step.dot(self._history)
        return self._output.dot(self._history).item()


class CyclicMoments:
    """The hub's moments from the differences between the blades' pitches, N m, and their rates, N m/s.

    It follows each blade as it turns, so the actuator's lag and limits and the coupling of the axes are all in it.
    """

    def __init__(self, blade: BladeResponse, period: float) -> None:
        self._response = PitchResponse(blade, 0.0, blade.wake_gain / 2, period)
        self._period = period
        self._has_moved = False
        self.moments = self.rates = Axes()

    def update(self, pitches: tuple[float, ...], azimuth: float, thrust_pitch: float) -> None:
        """One period on, with the blades' pitches (rad), blade 1's azimuth (rad) and dF_T/dbeta (N/rad)."""
        first, second, third = pitches
        self._has_moved = self._has_moved or not first == second == third
        if self._has_moved:
            turning = first * _BLADE_TURNS[0] + second * _BLADE_TURNS[1] + third * _BLADE_TURNS[2]
            moment = self._response.update(thrust_pitch * turning) * cmath.rect(1, azimuth)
            rate = (moment - complex(*self.moments)) / self._period
            self.moments, self.rates = Axes(moment.real, moment.imag), Axes(rate.real, rate.imag)
