"""The FHOCP of `statement.py` as a stage-wise QP, which the solvers take without a modelling layer."""

from dataclasses import dataclass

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


@dataclass
class Block:
    """Stages of one shape. Every row acts on a stage's z = (state, variables, next state, 1).

    The cost is |squares z|^2 + linear z, with lower <= rows z <= upper and the variables within their box.
    """

    squares: Array
    linear: Array
    rows: Array
    lower: Array
    upper: Array
    box: Array
    """Least and greatest value of each variable, the same at every stage."""


@dataclass
class StageQp:
    """The state is the FHOCP's, and then the last P_g. The variables are its inputs, and then the slacks."""

    inputs: int
    """How many of the variables are inputs. A slack moves no state, and shares no square with anything else."""
    initial: Array
    transition: Array
    """The next state from (state, variables, 1)."""
    stages: Block
    tail: Block | None
    """One more stage, from the last state: it has only slacks, with a linear cost."""


class _Rows:
    """Collects a block. Fixed rows are written once; a row that changes is returned as a view to write into."""

    def __init__(self, count: int, states: int, variables: int, size: int, capacity: int) -> None:
        self.unit, self._states, self._free = np.eye(size), states, 0
        self._squares, self._rows = np.zeros((2, count, capacity, size))
        self._lower, self._upper = np.zeros((2, count, capacity))
        self._box, self.linear = np.zeros((2, variables)), np.zeros((count, size))
        self._square_count = self._row_count = 0

    def variable(self, least: float = -np.inf, greatest: float = np.inf) -> Array:
        self._box[:, self._free] = least, greatest
        self._free += 1
        return self.unit[self._states + self._free - 1]

    def square(self, row: Array | float = 0.0, count: int = 1) -> Array:
        self._square_count += count
        view = self._squares[:, self._square_count - count : self._square_count]
        view[:] = np.asarray(row)[:, None] if np.ndim(row) == 2 else row
        return view

    def limit(self, row: Array, least: float = -np.inf, greatest: float = np.inf, count: int = 1) -> "_Limit":
        self._row_count += count
        at = slice(self._row_count - count, self._row_count)
        self._rows[:, at], self._lower[:, at], self._upper[:, at] = row, least, greatest
        return _Limit(self._rows[:, at], self._lower[:, at], self._upper[:, at])

    def block(self) -> Block:
        squares, rows = slice(self._square_count), slice(self._row_count)
        limits = self._rows[:, rows], self._lower[:, rows], self._upper[:, rows]
        return Block(self._squares[:, squares], self.linear, *limits, self._box)


@dataclass
class _Limit:
    rows: Array
    lower: Array
    upper: Array


class StageBuilder:
    """Keeps one `StageQp`, and writes each instance's numbers into it."""

    def __init__(self, design: Design, cuts: int) -> None:
        self._design, settings, weights = design, design.settings, design.settings.weights
        count, states = len(design.steps), design.states + 1
        variables = design.inputs + 2 + 2 * design.psi + settings.limits.thrust_bound + design.has_moments
        capacity = 14 + cuts + len(design.velocities) + len(settings.protect)
        rows = _Rows(count, states, variables, 2 * states + variables + 1, capacity)
        self._end = end = states + variables
        now, after, one = rows.unit[:states], rows.unit[end:-1], rows.unit[-1]
        self._affine = np.r_[end : end + design.states, -1]
        self._steps, self._root = steps, root = design.steps[:, None], np.sqrt(design.steps)[:, None]

        rate_limit = np.inf if design.psi else design.max_pitch_rate
        rotor_rate, power = rows.variable(-rate_limit, rate_limit), rows.variable(0, RATED_POWER)
        if design.cyclic is not None:
            cyclic, cyclic_rate = after[design.cyclic], rows.variable(-rate_limit / 2, rate_limit / 2)
            rows.square(root * weights.cyclic[0] ** 0.5 * cyclic)
            rows.square(root * weights.cyclic[1] ** 0.5 * cyclic_rate)
            self._pitch = [rows.limit(after[ROTOR] - cyclic), rows.limit(after[ROTOR] + cyclic)]
            rows.limit(after[ROTOR], greatest=design.max_pitch)
        elif not design.psi:
            self._pitch = [rows.limit(after[ROTOR], greatest=design.max_pitch)]

        # A slack with only a quadratic cost needs no bound, and one free slack serves both sides of a limit.
        overspeed, off_speed = rows.variable(0 if weights.overspeed else -np.inf), rows.variable()
        rows.linear += steps * (weights.overspeed * overspeed - weights.power * power)
        rows.square(root * weights.power_rate**0.5 * (power - now[-1]) / design.power_intervals[:, None])
        rows.square(root * weights.overspeed_squared**0.5 * overspeed)
        rows.square(root * SPEED_LIMIT_WEIGHT**0.5 * off_speed)
        for velocity in design.velocities:
            rows.square(root * (velocity @ after[:-1]))
        self._torque = rows.limit(power)
        rows.limit(after[ENERGY] - overspeed, greatest=design.rated_energy)
        rows.limit(after[ENERGY] - off_speed, greatest=design.max_energy)
        self._speed = rows.limit(after[ENERGY] + FLOOR_GIVE * off_speed)

        if design.psi:
            available, off_rate = rows.variable(), rows.variable()
            rows.square(root * RATE_LIMIT_WEIGHT**0.5 * off_rate)
            self._rotor_rate = rows.limit(rotor_rate - off_rate)
            rows.linear -= steps * weights.available_power * available
            rows.square(root * weights.rotor_power_rate**0.5 * rotor_rate)
            self._cuts = rows.limit(available, count=cuts)
            rows.limit(after[ROTOR], least=0)
            rows.limit(after[ROTOR] - available, greatest=0)
        else:
            self._curvature, self._pitch_rate = rows.square(count=2), rows.square()[:, 0, states + ROTOR_RATE]
            self._hold, self._hold_row = rows.square()[:, 0], root * (after[ENERGY] - design.rated_energy * one)
            self._last = rows.square()[-1, 0]
            self._last[end + ENERGY] = END_WEIGHT**0.5
            self._middle = np.array([(now[ENERGY] + after[ENERGY]) / 2, (now[ROTOR] + after[ROTOR]) / 2, one])
        if settings.limits.thrust_bound:
            off_thrust = rows.variable()
            rows.square(root * THRUST_LIMIT_WEIGHT**0.5 * off_thrust)
            self._thrust = rows.limit(off_thrust, least=0, count=2)
        if design.has_moments:
            excursion = rows.variable()
            rows.square(root * weights.excursion**0.5 * excursion)
            self._swings, self._base = rows.square(count=1 + len(settings.protect)), rows.limit(-excursion)

        transition = np.zeros((count, states, end + 1))
        transition[:, -1, states + POWER] = 1
        self._dynamic = np.r_[: design.states, states + np.array([ROTOR_RATE, POWER, CYCLIC_RATE])[: design.inputs], -1]
        tail = self._tail() if settings.horizon.terminal_constraint else None
        self._qp = StageQp(design.inputs, np.zeros(states), transition, rows.block(), tail)

    def _tail(self) -> Block:
        """The distance from the steady state, split into its two signs."""
        design, size = self._design, len(self._design.terminal_states)
        rows = _Rows(1, design.states + 1, 2 * size, design.states + 2 + 2 * size, size)
        for state in design.terminal_states:
            above, below = rows.variable(0), rows.variable(0)
            rows.linear += design.settings.weights.terminal * (above + below)
            rows.limit(rows.unit[state] - above + below)
        return rows.block()

    def build(self, instance: Instance) -> StageQp:
        """The QP of this instance. It is overwritten by the next call."""
        design, qp, end, affine = self._design, self._qp, self._end, self._affine
        qp.initial[:-1], qp.initial[-1] = instance.initial, instance.last_power
        qp.transition[:, :-1, self._dynamic] = instance.transition
        self._torque.rows[:, 0, ENERGY] = self._torque.rows[:, 0, end + ENERGY] = instance.torque_limit[:, 0] / -2
        self._torque.upper[:, 0] = instance.torque_limit[:, 1]
        self._speed.lower[:] = instance.min_energy
        if design.psi:
            self._cuts.rows[:, :, end + ENERGY], self._cuts.upper[:] = -instance.cut_slopes, instance.cut_intercepts
            self._rotor_rate.lower[:, 0], self._rotor_rate.upper[:, 0] = (
                -instance.max_rotor_rate,
                instance.max_rotor_rate,
            )
        else:
            for limit in self._pitch:
                limit.lower[:, 0] = instance.min_pitch
            self._curvature[:] = (instance.curvature * self._root[:, None]) @ self._middle
            self._pitch_rate[:] = self._root[:, 0] * instance.pitch_rate_weight**0.5
            self._hold[:] = self._hold_row * instance.hold_weight**0.5
            self._last[-1] = -(END_WEIGHT**0.5) * instance.end_energy
            qp.stages.linear[-1, end + ENERGY] = -instance.end_value
        if design.settings.limits.thrust_bound:
            self._thrust.rows[:, 0, affine], self._thrust.rows[:, 1, affine] = instance.thrust, instance.thrust_room
        if design.has_moments:
            self._swings[:, :, affine] = instance.swings * np.sqrt(self._steps * instance.swing_weights)[:, :, None]
            self._base.rows[:, 0, affine] = instance.swings[:, 0]
            self._base.upper[:] = instance.max_swing
        if qp.tail:
            qp.tail.lower[0] = qp.tail.upper[0] = instance.target
        return qp
