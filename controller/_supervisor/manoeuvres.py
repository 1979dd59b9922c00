"""How the turbine starts and stops: the limits that a plan gets, and the commands where no plan is made."""

import math

import numpy as np

from .._checks.actuators import PROBE_TORQUE
from .._model import TurbineModel
from .._numerics import Array
from .._physics.natural import bending_frequencies
from .._values import Command
from .pitch_law import PitchLaw

# Speeds are fractions of rated, and accelerations are those per second.
IDLING_SPEED = 0.1
"""Below it the generator is unloaded, so that an emergency stop's brake does not add to its torque."""
_LEAST_PLANNED_SPEED = 0.3
"""Toward standstill the FHOCP's energy form is singular."""
_SLOW_SPEED = 0.2
"""No plan aims below it, and a stop then feathers at a fixed rate."""
_START_ACCELERATION = 0.04
_APPROACH = 3.0
"""The time constant with which a start comes up to its speed, s."""
_HANDOVER = 0.6
"""The share of the wind's own speed from which a start is planned."""
_ARRIVED = 0.95
"""From this share it is planned even beyond the Cp table."""
_LOADING_TIME = 10.0
"""In which a start lets the power rise to rated, s."""
_START_RATE = math.radians(4)
_STOP_TORQUE = 0.92
"""The share of the generator's greatest torque that a planned stop counts on."""
_UNLOADING_TIME = 2.0
"""In which a stop's torque may change by rated torque, s."""
_MOST_DECELERATION = 0.06
"""By the air alone."""
_NORMAL_THRUST, _EMERGENCY_THRUST = 0.02, 0.2
"""The upwind thrust with which a stop brakes, over rated thrust."""
_SWINGING_SHARE = 0.5
"""Of that thrust, on a floater, for one period of its pitch."""
_STOP_SPEED, _STOP_TIME = 1.02, 1.0
"""A stop sheds the thrust more quickly where the speed would otherwise pass the first within the second, s."""
_LOPSIDED_PITCH = math.radians(9)
"""With one blade astray, the others shed this much at the greatest rate. More would bend the hub too hard."""
_LEAST_FEATHERING = 0.15
"""No stop pitches more slowly on average than this share of the greatest rate, whatever the sensors say."""
_FEATHERING_SLACK = math.radians(7.5)
"""How far the pitch may fall back from its greatest value, to damp the tower."""
_BLIND_SHARE = 0.5
"""Of the greatest pitch rate, without a speed, or once the rotor is slow."""
_GUARD_MARGIN = 0.04
"""Above `limits.max_speed`."""
_GUARD_TIME = 1.5
"""How far ahead the guard looks, s."""


class Manoeuvres:
    """Each method with a `Command` is called once a period, and returns the command one period on."""

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._model = model
        self._turbine = turbine = model.turbine
        self._period = period
        self.law = PitchLaw(model, period)
        self._last_pitch = math.radians(turbine.performance.pitch_degrees[-1])
        self._ends = np.cumsum(model.steps)
        self._tower_period = 1 / float(bending_frequencies(turbine, 1)[0])
        self._onset = max(self._tower_period, model.platform_period)
        """A thrust that falls over one period of the structure leaves it at rest."""
        self._deceleration = _STOP_TORQUE * self.law.braking(turbine.max_torque) / turbine.rated_speed
        self.begin_stop()

    @property
    def speed(self) -> float:
        """Over rated."""
        return self.law.speed / self._turbine.rated_speed

    def can_plan_stop(self, pitch: float) -> bool:
        return self.speed > _LEAST_PLANNED_SPEED and pitch < self._last_pitch

    def can_plan_start(self, pitch: float, wind: float, speed_limit: float) -> bool:
        own = min(self._model.operation.point(max(wind, 1.0)).speed / self._turbine.rated_speed, speed_limit)
        is_fast = self.speed > max(_HANDOVER * own, _SLOW_SPEED)
        return is_fast and (pitch < self._last_pitch or self.speed > _ARRIVED * own)

    def stop_speeds(self, first: float, elapsed: float) -> Array:
        """The limit on speed in each stage, for a stop that began this long ago at the `first` speed."""
        times = elapsed + self._ends
        braking_time = np.where(times < self._onset, times**2 / (2 * self._onset), times - self._onset / 2)
        return np.maximum(first - self._deceleration * braking_time, _SLOW_SPEED)

    def start_limits(self, first: float, elapsed: float) -> tuple[Array, Array]:
        """The limits on power and on speed in each stage, likewise."""
        times = elapsed + self._ends
        return times / _LOADING_TIME, first + _START_ACCELERATION * times

    def idle(self, now: Command, probes_grid: bool) -> Command:
        return self._command(now, math.inf, PROBE_TORQUE * self._turbine.rated_torque * probes_grid)

    def start(self, now: Command, wind: float, speed_limit: float) -> Command:
        """Without torque, so that the rotor crosses the tower's resonance as quickly as the wind allows."""
        wanted = min(_START_ACCELERATION, (speed_limit - self.speed) / _APPROACH) * self._turbine.rated_speed
        rate = max(self.law.rate(wanted), -_START_RATE, (self.law.best_pitch(wind) - now.pitch) / _APPROACH)
        return self._command(now, rate, 0.0)

    def begin_stop(self) -> None:
        self._first_acceleration: float | None = None
        self._elapsed = 0.0
        self._least_pitch = -math.inf

    def stop(
        self, now: Command, is_emergency: bool, has_grid: bool, tower_acceleration: float | None, is_lopsided: bool
    ) -> Command:
        """A rotor that brakes with power P pulls upwind with P / v. Without a speed, the tower's signal is None."""
        turbine, law = self._turbine, self.law
        slow_rate = _BLIND_SHARE * turbine.max_pitch_rate
        if tower_acceleration is None:
            return self._command(now, slow_rate, now.torque - turbine.rated_torque * self._period / _LOADING_TIME)
        thrust = (_EMERGENCY_THRUST if is_emergency else _NORMAL_THRUST) * self._model.operation.rated_thrust
        if self._elapsed < self._model.platform_period:  # a floater is already swinging upwind
            thrust *= _SWINGING_SHARE
        braking = thrust * law.wind / (turbine.inertia * max(law.speed, IDLING_SPEED * turbine.rated_speed))
        final = -min(braking, _MOST_DECELERATION * turbine.rated_speed)
        if self._first_acceleration is None:
            self._first_acceleration = law.acceleration
        self._elapsed += self._period
        done = min(self._elapsed / (self._tower_period if is_emergency else self._onset), 1.0)
        gentle = self._first_acceleration + (final - self._first_acceleration) * done
        allowed = self._allowed(_STOP_SPEED, _STOP_TIME, now.torque * has_grid)
        rate = law.rate(max(min(gentle, allowed), final), tower_acceleration)
        least_step = _LEAST_FEATHERING * turbine.max_pitch_rate * self._period
        self._least_pitch = max(self._least_pitch, now.pitch - _FEATHERING_SLACK) + least_step
        rate = max(rate, (self._least_pitch - now.pitch) / self._period)
        if is_lopsided and self._elapsed * turbine.max_pitch_rate < _LOPSIDED_PITCH:
            rate = turbine.max_pitch_rate
        elif is_lopsided:
            rate = max(rate, 0.0)
        if self.speed < _SLOW_SPEED:
            rate = slow_rate
        share = min(max(self.speed / IDLING_SPEED - 1, 0.0), 1.0)
        most = now.torque + turbine.rated_torque * self._period / _UNLOADING_TIME
        return self._command(now, rate, min(share * turbine.max_torque, most) * has_grid)

    def guarded(self, now: Command, target: Command, time: float) -> Command:
        """The target of this time ahead, with more pitch if the rotor is about to pass its speed limit."""
        allowed = self._allowed(self._model.settings.limits.max_speed + _GUARD_MARGIN, _GUARD_TIME, now.torque)
        if not self.law.acceleration > allowed:
            return target
        return target._replace(pitch=max(target.pitch, now.pitch + self.law.rate(allowed) * time))

    def _allowed(self, limit: float, time: float, torque: float) -> float:
        """The wind's acceleration of the rotor that brings it to this speed in this time."""
        return (limit - self.speed) * self._turbine.rated_speed / time + self.law.braking(torque)

    def _command(self, now: Command, rate: float, torque: float) -> Command:
        power = max(torque, 0.0) * self.law.speed * self._turbine.generator_efficiency
        return Command(
            torque, now.pitch + min(rate, self._turbine.max_pitch_rate) * self._period, power if power > 0 else 0.0
        )
