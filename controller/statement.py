"""The FHOCP, stated once in cvxpy. The run-time path in `stages.py` is tested against it."""

from dataclasses import fields
from types import SimpleNamespace
from typing import Any

import cvxpy as cp
import numpy as np

from .arrays import Array
from .problem import (
    CYCLIC_RATE,
    END_WEIGHT,
    ENERGY,
    FLOOR_GIVE,
    POWER,
    RATE_LIMIT_WEIGHT,
    RATED_POWER,
    ROTOR,
    ROTOR_RATE,
    SPEED_LIMIT_WEIGHT,
    THRUST_LIMIT_WEIGHT,
    Design,
    Instance,
)

_WEIGHTS = ("swing_weights", "pitch_rate_weight", "hold_weight")


class Statement:
    """Parametrised, so that it is compiled once. `example` gives the parameters' shapes."""

    def __init__(self, design: Design, example: Instance) -> None:
        self._parameters = {
            field.name: cp.Parameter(_flat(getattr(example, field.name)).shape, nonneg=field.name in _WEIGHTS)
            for field in fields(example)
            if np.size(getattr(example, field.name))
        }
        self.states = cp.Variable((len(design.steps) + 1, design.states))
        self.inputs = cp.Variable((len(design.steps), design.inputs))
        self.problem = fhocp(design, SimpleNamespace(**self._parameters), self.states, self.inputs)

    def solve(self, instance: Instance, **options: Any) -> tuple[Array, Array]:
        """The optimal states and inputs. The options go to cvxpy."""
        for name, parameter in self._parameters.items():
            parameter.value = _flat(getattr(instance, name))
        self.problem.solve(**options)
        if self.states.value is None or self.inputs.value is None:
            raise cp.SolverError(f"the FHOCP is {self.problem.status}")
        return self.states.value, self.inputs.value


def fhocp(design: Design, given: Any, x: Any, u: Any) -> cp.Problem:
    """Maximise power, less the cost of loads and of actuation. `given` has the fields of an `Instance`."""
    settings, weights, count = design.settings, design.settings.weights, len(design.steps)
    one = np.ones((count, 1))
    end = cp.hstack([x[1:], one])
    energy, rotor, rotor_rate, power = x[1:, ENERGY], x[1:, ROTOR], u[:, ROTOR_RATE], u[:, POWER]
    middle = (x[1:] + x[:-1]) / 2
    power_rate = cp.diff(cp.hstack([given.last_power, power])) / design.power_intervals
    overspeed, off_speed = cp.Variable(count, nonneg=True), cp.Variable(count)

    limits = [
        x[0] == given.initial,
        x[1:] == _apply(given.transition, cp.hstack([x[:-1], u, one])),
        power >= 0,
        power <= RATED_POWER,
        power <= cp.multiply(given.torque_limit[:, 0], middle[:, ENERGY]) + given.torque_limit[:, 1],
        energy <= design.rated_energy + overspeed,
        energy <= design.max_energy + off_speed,
        energy >= given.min_energy - FLOOR_GIVE * off_speed,
    ]
    gain: Any = (
        weights.power * power
        - weights.power_rate * cp.square(power_rate)
        - weights.overspeed * overspeed
        - weights.overspeed_squared * cp.square(overspeed)
        - SPEED_LIMIT_WEIGHT * cp.square(off_speed)
    )
    for row in design.velocities:
        gain -= cp.square(x[1:] @ row)
    final: Any = 0

    if design.psi:
        available, off_rate = cp.Variable(count), cp.Variable(count)
        cuts = cp.multiply(given.cut_slopes, energy[:, None]) + given.cut_intercepts
        limits += [available[:, None] <= cuts, rotor >= 0, rotor <= available]
        limits += [cp.abs(rotor_rate - off_rate) <= given.max_rotor_rate]
        gain -= RATE_LIMIT_WEIGHT * cp.square(off_rate)
        gain += weights.available_power * available - weights.rotor_power_rate * cp.square(rotor_rate)
    else:
        lost = _apply(given.curvature, cp.hstack([middle[:, : ROTOR + 1], one]))
        limits += [rotor >= given.min_pitch, rotor <= design.max_pitch, cp.abs(rotor_rate) <= design.max_pitch_rate]
        gain -= cp.sum(cp.square(lost), axis=1) + given.pitch_rate_weight * cp.square(rotor_rate)
        gain -= given.hold_weight * cp.square(energy - design.rated_energy)
        final += given.end_value * energy[-1] - END_WEIGHT * cp.square(energy[-1] - given.end_energy)

    if settings.limits.thrust_bound:
        off_thrust = cp.Variable((count, 1))
        limits += [_apply(given.thrust, end) >= -off_thrust, _apply(given.thrust_room, end) >= -off_thrust]
        gain -= THRUST_LIMIT_WEIGHT * cp.square(off_thrust[:, 0])

    if design.has_moments:
        swings, excursion = cp.Variable((count, 1 + len(settings.protect))), cp.Variable(count)
        limits += [swings == _apply(given.swings, end), swings[:, 0] <= given.max_swing + excursion]
        gain -= cp.square(swings) @ given.swing_weights + weights.excursion * cp.square(excursion)

    if design.cyclic is not None:
        cyclic, cyclic_rate = x[1:, design.cyclic], u[:, CYCLIC_RATE]
        limits += [cp.abs(cyclic) <= rotor - given.min_pitch, cp.abs(cyclic_rate) <= design.max_pitch_rate / 2]
        gain -= weights.cyclic[0] * cp.square(cyclic) + weights.cyclic[1] * cp.square(cyclic_rate)

    if settings.horizon.terminal_constraint:
        final -= weights.terminal * cp.norm1(x[-1, list(design.terminal_states)] - given.target)

    return cp.Problem(cp.Maximize(design.steps @ gain + final), limits)


def _apply(matrices: Any, vectors: Any) -> Any:
    """Each stage's matrix, flattened by `_flat`, times that stage's vector."""
    width = vectors.shape[1]
    starts = range(0, matrices.shape[1], width)
    return cp.vstack([cp.sum(cp.multiply(matrices[:, i : i + width], vectors), axis=1) for i in starts]).T


def _flat(value: Array | float) -> Array:
    array = np.asarray(value)
    return array.reshape(len(array), -1) if array.ndim > 2 else array
