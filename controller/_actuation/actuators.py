"""Demands at every time step: ramps between solves, within the actuators' ranges and rates."""

import math

from .._model import TurbineModel
from .._numerics import DelayLine
from .._physics.rotor import BLADE_SPACING
from .._signals import Demand
from .._values import ESTIMATOR_PERIOD, Axes, Command, Decision
from .offsets import PitchOffsets
from .pitch_lag import PitchLag
from .shaft_damper import ShaftDamper

_CURTAILED_DAMPING = 0.012
"""The most torque that the dampers may add under a set-point on power, as a fraction of rated.
Offshore the side modes have too little damping of their own for that limit."""


def _clip(value: float, least: float, greatest: float) -> float:
    return least if value < least else greatest if value > greatest else value


class SideDamper:
    """The generator's reaction rolls the nacelle, so a torque in phase with the side velocity damps the tower:

        T = 2 zeta omega m v / (theta G),   v = omega / (s^2 + omega s + omega^2) times the side acceleration

    That filter integrates at the mode's frequency omega, and rolls off before the drivetrain's.
    """

    _MOST_TORQUE = 0.1
    """As a fraction of rated."""

    def __init__(self, model: TurbineModel, step: float) -> None:
        modes = model.modes  # the first side-side mode of a round tower is close to the fore-aft one
        self._frequency = 2 * math.pi * float(modes.frequencies[0])
        self._step = step
        damping = 2 * model.settings.damper.side_damping * self._frequency * float(modes.mass[0])
        self._gain = damping / (float(modes.top_slope[0]) * model.turbine.gearbox_ratio)
        self._most = self._MOST_TORQUE * model.turbine.rated_torque
        self._velocity = 0.0
        self._rate = 0.0

    def torque(self, acceleration: float) -> float:
        """One time step on: N m, from the side acceleration of the tower's top, m/s^2."""
        frequency = self._frequency
        self._rate += frequency * (acceleration - self._rate - frequency * self._velocity) * self._step
        self._velocity += self._rate * self._step
        return _clip(self._gain * self._velocity, -self._most, self._most)


class Actuators:
    """`command` has the ramps; `demand` adds the dampers and a farm's offsets, and shares the pitch among blades."""

    def __init__(
        self, model: TurbineModel, step: float, pitch: float, torque: float, power: float = 0.0, delay: float = 0.0
    ) -> None:
        """`delay` is from the time that a measurement shows to the time at which its demand acts, s."""
        turbine = model.turbine
        self._max_torque = turbine.max_torque
        self._min_pitch = turbine.min_pitch
        self._max_pitch = turbine.max_pitch
        self._max_torque_step = turbine.max_torque_rate * step
        self._max_pitch_step = turbine.max_pitch_rate * step
        self._damper = None if model.turbine.base else SideDamper(model, step)
        """Offshore the plan damps the side modes itself, with its side torque."""
        # A speed may be held from one estimate to the next, and so be half that time old.
        held = max(step, ESTIMATOR_PERIOD) / 2
        self._shaft_damper = ShaftDamper.of(turbine, model.settings.damper.shaft_decay, step, delay + held)
        self._lead = model.cyclic.lead
        self.offsets = PitchOffsets(model, step)
        self.command = Command(torque, pitch, power)
        self.demand = Demand(torque, (pitch, pitch, pitch))
        self.applied = self.demand
        """The last demand as the plant got it."""
        self._lags = [PitchLag(turbine, step) for _ in range(3)] if turbine.pitch_delay else []
        self._simulates_lags = bool(turbine.pitch_actuator and turbine.pitch_actuator.simulated)
        self._delayed = DelayLine(delay, step)
        self.expected_pitches = self._delayed.add(self.demand.pitch)
        """Where the demands had put the blades at the time that the next measurement shows, rad."""
        self._decision = Decision()
        self._curtailed_damping = _CURTAILED_DAMPING * turbine.rated_torque
        self._slopes = Command(0.0, 0.0)
        """The ramps' change in a time step. The power is not ramped, and is the target's."""
        self._steps_left = 0
        self._step = step
        self._ramp: tuple[Command, float] | None = None
        """Where the last ramps began, and how long they last, s."""

    def command_before(self, seconds: float) -> Command:
        """At the end of a ramp: the command this long ago, or at most at that ramp's start."""
        if not (self._ramp and seconds):
            return self.command
        start, duration = self._ramp
        return self.command.toward(start, min(seconds / duration, 1))

    def follow(self, decision: Decision, period: float) -> None:
        """Called once a period."""
        self._decision = decision
        self.offsets.aim(decision.pitch_offsets, decision.spare_wind, period)

    def apply(self, demand: Demand) -> Demand:
        """The demand with the switches, and through a pitch actuator that the plant leaves to its controller."""
        pitch = tuple(map(PitchLag.step, self._lags, demand.pitch)) if self._lags else demand.pitch
        self.expected_pitches = self._delayed.add(pitch)
        pitch = pitch if self._simulates_lags else demand.pitch
        _, generator, brake, yaw_rate, *_ = self._decision
        self.applied = Demand(demand.torque, pitch, generator=generator, brake=brake, yaw_rate=yaw_rate)
        return self.applied

    def ramp_to(self, target: Command, steps: int) -> None:
        """Starts ramps that end after this many steps."""
        now = self.command
        torque = _clip(target.torque, 0, self._max_torque)
        pitch = _clip(target.pitch, self._min_pitch, self._max_pitch)
        self._slopes = Command(
            torque=_clip((torque - now.torque) / steps, -self._max_torque_step, self._max_torque_step),
            pitch=_clip((pitch - now.pitch) / steps, -self._max_pitch_step, self._max_pitch_step),
            power=target.power,
            cyclic=Axes(*[(end - start) / steps for start, end in zip(now.cyclic, target.cyclic, strict=True)]),
            side_torque=(target.side_torque - now.side_torque) / steps,
        )
        self._steps_left = steps
        self._ramp = now, steps * self._step

    def advance(self, azimuth: float, side_acceleration: float, speed: float | None) -> Demand:
        """One time step on. A blade's pitch is pitch + tilt cos(its azimuth + lead) + yaw sin(the same)."""
        now, slopes = self.command, self._slopes
        if self._steps_left:
            self._steps_left -= 1
            cyclic = Axes(now.cyclic.tilt + slopes.cyclic.tilt, now.cyclic.yaw + slopes.cyclic.yaw)
            side_torque = now.side_torque + slopes.side_torque
            self.command = now = Command(
                now.torque + slopes.torque, now.pitch + slopes.pitch, slopes.power, cyclic, side_torque
            )
        last_torque, (first, second, third) = self.demand
        damping = self._damper.torque(side_acceleration) if self._damper else now.side_torque
        if self._shaft_damper and speed is not None:
            damping += self._shaft_damper.torque(speed)
        if self._decision.is_curtailed and self._damper:
            damping = _clip(damping, -self._curtailed_damping, self._curtailed_damping)
        torque = _clip(now.torque + (damping if self._decision.generator else 0.0), 0, self._max_torque)
        torque = _clip(torque, last_torque - self._max_torque_step, last_torque + self._max_torque_step)
        offsets = self.offsets.advance(now.pitch, azimuth + self._lead) if self.offsets.is_active else (0.0, 0.0, 0.0)
        if any(now.cyclic) or any(offsets) or not first == second == third:
            wanted = self._shared(azimuth + self._lead, offsets)
            first, second, third = map(self._limited, wanted, self.demand.pitch)
        else:
            first = second = third = self._limited(now.pitch, first)
        self.demand = Demand(torque, (first, second, third))
        return self.demand

    def _shared(self, azimuth: float, offsets: tuple[float, float, float]) -> list[float]:
        """Each blade's pitch. Under a plan the collective has the first claim on the actuators' rate, since a blade
        that was clipped alone would change the thrust."""
        pitch, (tilt, yaw), lasts = self.command.pitch, self.command.cyclic, self.demand.pitch
        angles = azimuth, azimuth + BLADE_SPACING, azimuth + 2 * BLADE_SPACING
        wanted = [
            pitch + own + tilt * math.cos(at) + yaw * math.sin(at) for own, at in zip(offsets, angles, strict=True)
        ]
        if not self._decision.is_planned:
            return wanted
        most, mean = self._max_pitch_step, (sum(wanted) - sum(lasts)) / 3
        beyond = [new - last - mean for new, last in zip(wanted, lasts, strict=True)]
        mean = _clip(mean, -most, most)
        share = min([1.0, *((math.copysign(most, change) - mean) / change for change in beyond if change)])
        return [last + mean + share * change for last, change in zip(lasts, beyond, strict=True)]

    def _limited(self, pitch: float, last: float) -> float:
        pitch = _clip(pitch, self._min_pitch, self._max_pitch)
        return _clip(pitch, last - self._max_pitch_step, last + self._max_pitch_step)
