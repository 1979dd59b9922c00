"""Turns the present state and a forecast into an instance of the FHOCP."""

import math
from typing import NamedTuple

import numpy as np

from .arrays import Array, exponential
from .forecast import Forecast, RunningMean
from .model import STRUCTURE, Model
from .problem import CYCLIC_RATE, ENERGY, POWER, ROTOR, ROTOR_RATE, Instance
from .rotor import LOAD_RADIUS, Slopes
from .steady import steady_state

DEGREE = math.pi / 180
CYCLIC_LAG = 0.25
"""From cyclic pitch to the hub's moment, through the blades' flap, s."""
_NONE = np.zeros(0)


class State(NamedTuple):
    """The turbine now, in SI units."""

    speed: float
    pitch: float
    power: float
    """The last P_g."""
    structure: Array
    loads: Array
    """The inputs of the structure: thrust, tilt moment and wind squared."""
    cyclic: float
    cyclic_moment: float


class Lineariser:
    """Makes aerodynamic power and thrust affine in the state, stage by stage.

    A planned pitch is linearised along the last plan. With Psi the point is the present speed and pitch.
    """

    def __init__(self, model: Model) -> None:
        self._model, design, structure, units = model, model.design, model.structure, model.units
        operation, turbine = model.operation, model.turbine
        self.times: Array = np.r_[0, np.cumsum(design.steps)]
        self.middles: Array = self.times[:-1] + design.steps / 2
        self._span = span = slice(STRUCTURE, STRUCTURE + 2 * structure.size)
        self._size = design.states + design.inputs + 1
        self._affine = np.r_[: design.states, -1]
        self._retreat = np.zeros(self._size)
        self._retreat[span] = structure.retreat * units.sway
        self._tilt_unit = operation.rated_thrust * turbine.rotor_radius / 100

        system = self._system = np.zeros((self._size, self._size))
        system[span, span] = structure.dynamics
        system[ENERGY, design.states + POWER] = -units.power / (units.energy * turbine.efficiency)
        system[ROTOR, design.states + ROTOR_RATE] = 1
        self._loaded = np.zeros((self._size, 4))
        """The state's rates per power, thrust, tilt moment and wind squared."""
        self._loaded[ENERGY, 0], self._loaded[span, 1:] = 1 / units.energy, structure.inputs / units.sway
        if design.cyclic is not None:
            system[design.cyclic, design.states + CYCLIC_RATE] = 1
            system[design.cyclic + 1, design.cyclic + 1] = -1 / CYCLIC_LAG

        self._moments = [part / model.moment_units[:, None] for part in structure.moments(model.heights)]
        self._mean_moments = RunningMean(model.settings.wind.memory, design.steps[0])
        importance = np.array([section.importance for section in model.settings.protect])
        lidar = model.settings.lidar
        self._restraint, emphasis = (lidar.restraint, lidar.emphasis) if lidar.enabled else (1.0, 1.0)
        self._importance = emphasis * np.r_[1, model.settings.weights.protected * importance]
        self._hold_weight = model.settings.weights.speed_hold * model.heaviness**2

        # Local slopes cannot see past the peak of Cp, so the pitch is kept on its feathering side.
        self._winds = np.arange(2.0, 60, 0.5)
        speed, most = turbine.rated_speed, 2.5 * turbine.rated_power
        spare = [max(operation.available.exact(wind, speed) - most, 0) for wind in self._winds]
        floors = [operation.available.pitch(s, w, speed) if s else 0 for s, w in zip(spare, self._winds, strict=True)]
        self._floors = np.where(spare, floors, turbine.min_pitch) / DEGREE

    def instance(self, state: State, forecast: Forecast, plan: Array | None) -> Instance:
        """`plan` is the last solve's states, if there is one."""
        model, design, units, turbine = self._model, self._model.design, self._model.units, self._model.turbine
        settings, count = model.settings, len(design.steps)
        initial = np.zeros(design.states)
        initial[:STRUCTURE] = turbine.kinetic_energy(state.speed) / units.energy, state.pitch / DEGREE
        initial[self._span] = state.structure / units.sway
        if plan is None:
            planned = np.full(count, initial[ENERGY])
        else:
            # A wild plan, as after a start-up transient, must not carry the linearisation far away.
            planned = np.minimum(np.maximum(self._shifted(plan[:, ENERGY]), initial[ENERGY] / 2), 2 * initial[ENERGY])
        energy = np.full(count, initial[ENERGY]) if design.psi else planned
        pitch = np.full(count, initial[ROTOR])
        if plan is not None and not design.psi:
            pitch = np.minimum(self._shifted(plan[:, ROTOR]), initial[ROTOR] + 10)
        slopes = model.operation.rotor.slopes(forecast.wind, energy * units.energy, pitch * DEGREE)

        # Power, thrust, tilt moment and wind squared, as rows on (state, inputs, 1).
        loads = np.zeros((count, 4, self._size))
        loads[:, 0] = slopes.power_wind[:, None] * -self._retreat
        loads[:, 1] = slopes.thrust_wind[:, None] * -self._retreat
        loads[:, 2, -1], loads[:, 3, -1] = forecast.tilt, forecast.wind**2
        unpitched = max_rotor_rate = _NONE
        if design.psi:
            unpitched, per_pitch = self._power_rows(loads, state, forecast.wind, slopes, initial[ENERGY])
            initial[ROTOR], max_rotor_rate = unpitched[0], -per_pitch * turbine.max_pitch_rate
        else:
            loads[:, 0, ENERGY], loads[:, 1, ENERGY] = slopes.power_energy, slopes.thrust_energy
            loads[:, 0, ROTOR], loads[:, 1, ROTOR] = slopes.power_pitch, slopes.thrust_pitch
            loads[:, 0, -1], loads[:, 1, -1] = slopes.power, slopes.thrust
            loads[:, :2, :STRUCTURE] *= units.energy, DEGREE
            loads[:, :2, -1] -= loads[:, :2, ENERGY] * energy[:, None] + loads[:, :2, ROTOR] * pitch[:, None]
        thrust, thrust_room = self._thrust_bound(loads[:, 1], state, forecast.wind)
        loads[:, 1, -1] += forecast.thrust
        if design.cyclic is not None:
            initial[design.cyclic :] = state.cyclic / DEGREE, state.cyclic_moment / self._tilt_unit
            loads[:, 2, design.cyclic + 1] = self._tilt_unit
        system = self._system + self._loaded @ loads
        if design.psi:
            system[1:, ROTOR, -1] = np.diff(unpitched) / design.steps[1:]
        if design.cyclic is not None:
            moment = cyclic_moment(slopes.thrust_pitch, turbine.rotor_radius) * DEGREE / self._tilt_unit
            system[:, design.cyclic + 1, design.cyclic] = moment / CYCLIC_LAG

        high = _ramp(forecast.mean_wind / model.operation.rated_wind, 1.0, 1.4)
        torque_limit = np.empty((count, 2))
        torque = min(turbine.max_torque, settings.limits.max_torque * turbine.rated_torque)
        torque = _blend((torque, turbine.max_torque), min(3 * high, 1))
        most = turbine.generator_efficiency * torque / units.power
        torque_limit[:, 1] = np.sqrt(planned * (2 * units.energy / turbine.inertia)) * (most / 2)
        torque_limit[:, 0] = torque_limit[:, 1] / planned
        cut_slopes = cut_intercepts = _NONE
        if design.psi or settings.horizon.terminal_constraint:
            cut_slopes, cut_intercepts = model.operation.available.cuts(forecast.wind, state.speed)
            cut_slopes, cut_intercepts = cut_slopes * (units.energy / units.power), cut_intercepts / units.power

        last_wind = forecast.wind[-1] / model.operation.rated_wind
        spare = _ramp(last_wind, 0.965, 1.14)
        swings, max_swing = self._swings(loads, state, forecast) if design.has_moments else (_NONE, 0.0)
        instance = Instance(
            initial=initial,
            last_power=state.power / units.power,
            transition=exponential(system * design.steps[:, None, None])[:, : design.states],
            min_energy=model.min_energy(forecast.turbulence, forecast.mean_wind),
            torque_limit=torque_limit,
            thrust=thrust,
            thrust_room=thrust_room,
            cut_slopes=cut_slopes,
            cut_intercepts=cut_intercepts,
            max_rotor_rate=max_rotor_rate,
            min_pitch=_NONE if design.psi else self._min_pitch(initial, forecast.wind),
            curvature=_NONE if design.psi else self._curvature(slopes, energy, pitch),
            swings=swings,
            swing_weights=self._importance
            * (_blend(settings.weights.spread, high) * forecast.turbulence / model.heaviness),
            max_swing=max_swing,
            pitch_rate_weight=self._restraint * _blend(settings.weights.pitch_rate, high),
            hold_weight=self._hold_weight * _ramp(last_wind, 0.88, 1.05),
            end_value=settings.weights.power * turbine.efficiency * (1 - spare) * units.energy / units.power,
            end_energy=planned[-1],
            target=_NONE,
        )
        if settings.horizon.terminal_constraint:
            instance.target = self._target(instance, loads[-1], forecast.wind[-1])
        return instance

    def _shifted(self, values: Array) -> Array:
        return np.interp(self.middles + self.times[1], self.times, values)

    def _power_rows(
        self, loads: Array, state: State, wind: Array, slopes: Slopes, energy: float
    ) -> tuple[Array, Array]:
        """Writes F = zeta_1 P_r + zeta_2 K + zeta_3. Returns P_r at the present pitch, and its slope in pitch.

        Starting from that P_r, and not from the last one demanded, makes its rate penalty one on pitch rate.
        """
        units, available = self._model.units, self._model.operation.available
        now = available.exact(wind[0], state.speed) - available.curtailment(wind[0], state.speed, state.pitch)
        power = slopes.power + (now - slopes.power[0])
        per_pitch = np.minimum(slopes.power_pitch, -available.least_slope(wind, state.speed))
        zeta_1 = slopes.thrust_pitch / per_pitch
        zeta_2 = slopes.thrust_energy - zeta_1 * slopes.power_energy
        loads[:, 0, ROTOR], loads[:, 1, ROTOR], loads[:, 1, ENERGY] = (
            units.power,
            zeta_1 * units.power,
            zeta_2 * units.energy,
        )
        loads[:, 1, -1] = slopes.thrust - zeta_1 * power - zeta_2 * energy * units.energy
        return power / units.power, per_pitch / units.power

    def _thrust_bound(self, thrust: Array, state: State, wind: Array) -> tuple[Array, Array]:
        """The bound is on the thrust of a rotor at rest, since no pitch can undo the tower's velocity."""
        model = self._model
        if not model.settings.limits.thrust_bound:
            return _NONE, _NONE
        thrust = thrust[:, self._affine]
        thrust[:, self._span] = 0
        most, per_speed = model.operation.available.max_thrust(wind, state.speed)
        room = -thrust
        room[:, ENERGY] += per_speed / (model.turbine.inertia * state.speed) * model.units.energy
        room[:, -1] += most - per_speed * state.speed / 2
        return thrust / model.operation.rated_thrust, room / model.operation.rated_thrust

    def _min_pitch(self, initial: Array, wind: Array) -> Array:
        """No higher than the pitch can reach, so that the QP stays feasible."""
        design = self._model.design
        start = initial[ROTOR] - (0 if design.cyclic is None else abs(initial[design.cyclic]))
        return np.minimum(
            np.interp(wind, self._winds, self._floors), start + 0.8 * design.max_pitch_rate * self.times[1:]
        )

    def _curvature(self, slopes: Slopes, energy: Array, pitch: Array) -> Array:
        """A Cholesky factor of the negated half Hessian of power, with its pivots kept positive."""
        units = self._model.units
        scale, factor = -0.5 * self._model.settings.weights.power / units.power, np.zeros((len(energy), 2, 3))
        factor[:, 0, 1] = np.sqrt(np.maximum(slopes.power_pitch_pitch * (scale * DEGREE**2), 2e-3))
        factor[:, 0, 0] = slopes.power_energy_pitch * (scale * DEGREE * units.energy) / factor[:, 0, 1]
        rest = slopes.power_energy_energy * (scale * units.energy**2) - factor[:, 0, 0] ** 2
        factor[:, 1, 0] = np.sqrt(np.maximum(rest, 1e-4))
        factor[:, :, 2] = -factor[:, :, 0] * energy[:, None] - factor[:, :, 1] * pitch[:, None]
        return factor

    def _swings(self, loads: Array, state: State, forecast: Forecast) -> tuple[Array, float]:
        model, (on_state, on_loads) = self._model, self._moments
        mean = self._mean_moments.update(on_state @ state.structure + on_loads @ state.loads)
        swings = on_loads @ loads[:, 1:, self._affine]
        swings[:, :, self._span] += on_state * model.units.sway
        swings[:, :, -1] -= mean
        return swings, model.max_moment(forecast.turbulence) - float(mean[0])

    def _target(self, instance: Instance, loads: Array, wind: float) -> Array:
        model, design, units = self._model, self._model.design, self._model.units
        energy, power = steady_state(
            design, instance.cut_slopes[-1], instance.cut_intercepts[-1], instance.torque_limit[-1], instance.min_energy
        )
        rest = np.zeros(self._size)
        rest[ENERGY], rest[ROTOR], rest[-1] = energy, power, 1
        if not design.psi:
            available, speed = model.operation.available, math.sqrt(2 * energy * units.energy / model.turbine.inertia)
            shed = (instance.available_power(-1, energy) - power) * units.power
            rest[ROTOR] = available.pitch(shed, wind, speed) / DEGREE
        rest[self._span] = model.structure.static @ (loads[1:] @ rest) / units.sway
        return rest[list(design.terminal_states)]


def cyclic_moment(thrust_pitch: Array | float, rotor_radius: float) -> Array | float:
    """The hub's tilt moment per radian of cyclic pitch, on three blades."""
    return thrust_pitch * (LOAD_RADIUS * rotor_radius / 2)


def _ramp(value: float, start: float, end: float) -> float:
    return min(max((value - start) / (end - start), 0.0), 1.0)


def _blend(pair: tuple[float, float], share: float) -> float:
    return pair[0] + (pair[1] - pair[0]) * share
