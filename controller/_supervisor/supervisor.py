"""The state machine that decides what the turbine should do. docs/supervisor.md has its table of transitions."""

import math
from enum import StrEnum
from typing import Any

import numpy as np

from .._checks.monitor import Monitor
from .._fhocp.scaling import ScaledModel
from .._signals import Measurement
from .._values import Command, Orders, Phase
from .causes import Cause, Causes
from .manoeuvres import IDLING_SPEED, Manoeuvres
from .ratings import Ratings
from .yaw import YawControl

_MAX_EVENTS = 10_000
_SLOW, _FEATHERED = 0.8, math.radians(45)
"""A rotor below this share of rated speed with this much pitch is idling when the controller first sees it."""
_FEATHER_TOLERANCE = math.radians(1)
_LONGEST_RUNDOWN = 10.0
"""A rotor that still turns this long after its feathering is taken to idle, s."""


class State(StrEnum):
    IDLING = "idling"
    START_UP = "start-up"
    PRODUCTION = "production"
    NORMAL_STOP = "normal stop"
    EMERGENCY_STOP = "emergency stop"


_RUNNING = (State.START_UP, State.PRODUCTION)
_STOPPING = (State.NORMAL_STOP, State.EMERGENCY_STOP)


class Supervisor:
    """After `update`, either `plans` is true and `orders` are for the FHOCP, or `command` gives the simple law's."""

    def __init__(self, model: ScaledModel, monitor: Monitor, period: float) -> None:
        self._turbine = model.turbine
        self._settings = settings = model.settings.supervisor
        self._monitor = monitor
        self._plans_stops = bool(model.structure.count and model.settings.weights.excursion)
        """Only a plan with a limit on the base moment can keep the tower from swinging upwind."""
        self._period = period
        self._causes = Causes(model, period)
        self.manoeuvres = Manoeuvres(model, period)
        self._yaw = YawControl(model.settings.yaw, period) if model.settings.yaw.enabled else None
        self.ratings = Ratings(model, period)
        self._timetable = sorted(
            (time, order)
            for time, order in ((settings.stop_time, "stop"), (settings.emergency_time, "emergency"))
            if time is not None
        )
        self.state = State.PRODUCTION
        self.events: list[dict[str, Any]] = []
        self.plans = True
        self._time = -math.inf
        self._began = 0.0, 1.0
        """The time and the speed at which the planned part of a start or a stop began."""
        self._held: Cause | None = None
        """A cause that only `release` ends."""
        self._cause: Cause | None = None
        self._has_stopped = self._has_told_of_yaw = False
        self._earliest_start = settings.start_time
        self._feathered_time = 0.0
        self._lost: dict[str, str] = {}

    def hold(self, emergency: bool) -> None:
        """The operator's stop."""
        if emergency or not (self._held and self._held.is_emergency):
            self._held = Cause("the emergency stop is pressed" if emergency else "a stop is ordered", emergency, True)

    def release(self) -> None:
        """The operator's start."""
        self._held = None
        self._earliest_start = self._time

    def update(self, time: float, measurement: Measurement, now: Command, estimated_wind: float | None) -> None:
        """Called once a period, with the checked measurement and the actuators' present command."""
        is_first = self._time < 0
        self._follow_timetable(time)
        monitor, moves, ratings = self._monitor, self.manoeuvres, self.ratings
        ratings.follow_wind(measurement.sensors.wind, estimated_wind, self.state in _STOPPING)
        moves.law.observe(monitor.calm_speed, now.torque * self.generator, now.pitch, ratings.wind)
        if is_first and moves.speed < 1:
            ratings.speed = moves.speed
        ratings.follow_setpoints(time)
        if self._yaw:
            self._yaw.update(measurement.others["yaw_error"], ratings.yaw_offset)
        elif ratings.yaw_offset and not self._has_told_of_yaw:
            self._has_told_of_yaw = True
            self.report("a yaw offset is asked for and not followed, since yaw.enabled is false")
        if monitor.lost.keys() != self._lost.keys():
            self._report_signals()
        if is_first and moves.speed < _SLOW and now.pitch > _FEATHERED:
            self._enter(State.IDLING, "the rotor is slow and feathered")

        trip = self._causes.trip(time, monitor, measurement, moves.speed, ratings.wind)
        routine = self._causes.routine(
            ratings.mean_wind, now.pitch, self.state in _RUNNING, self.state is State.PRODUCTION
        )
        causes = [cause for cause in (self._held, trip, routine) if cause]
        self._cause = max(causes, key=lambda cause: cause.is_emergency, default=None)
        if self._cause:
            self._obey(self._cause)
        self._advance(now)

    def _follow_timetable(self, time: float) -> None:
        if max(self._time, 0) < self._settings.start_time <= time:
            self.release()
        self._time = time
        while self._timetable and self._timetable[0][0] <= time + self._period / 2:
            self.hold(self._timetable.pop(0)[1] == "emergency")

    def _report_signals(self) -> None:
        lost = self._monitor.lost
        for name in [name for name in lost if name not in self._lost]:
            self.report(f"{name} is not believed, and {lost[name]}")
        for name in [name for name in self._lost if name not in lost]:
            self.report(f"{name} is believed again")
        self._lost = lost

    def _obey(self, cause: Cause) -> None:
        if cause.lasts:
            self._held = cause
        stop = State.EMERGENCY_STOP if cause.is_emergency else State.NORMAL_STOP
        if self.state in _RUNNING or (self.state is State.NORMAL_STOP and cause.is_emergency):
            self._enter(stop, cause.text)
            self._has_stopped = True
        if not cause.lasts and self._has_stopped:
            delay = self._settings.restart_delay
            self._earliest_start = max(math.inf if delay is None else self._time + delay, self._settings.start_time)

    def _advance(self, now: Command) -> None:
        """The transitions that the manoeuvres themselves bring about."""
        moves, state = self.manoeuvres, self.state
        if state is State.PRODUCTION:
            if moves.speed < IDLING_SPEED:
                self._enter(State.START_UP, "the rotor is too slow to plan for")
        elif state is State.IDLING:
            if not self._cause and self._time >= self._earliest_start:
                self._enter(State.START_UP, "nothing holds the turbine")
        elif state is State.START_UP:
            if not self.plans and moves.can_plan_start(now.pitch, self.ratings.wind, self.ratings.speed):
                self.plans, self._began = True, (self._time, moves.speed)
            elif self.plans and min(limits[0] for limits in self._start_limits()) >= 1:
                self._enter(State.PRODUCTION, "the start is complete")
            self.plans &= moves.speed > IDLING_SPEED
        else:
            self.plans &= moves.can_plan_stop(now.pitch) and not self._monitor.speeds.fault
            is_feathered = now.pitch > self._turbine.max_pitch - _FEATHER_TOLERANCE
            self._feathered_time = self._feathered_time + self._period if is_feathered else 0.0
            if is_feathered and (moves.speed < IDLING_SPEED or self._feathered_time > _LONGEST_RUNDOWN):
                self._enter(State.IDLING, "the rotor has run down")

    def _enter(self, state: State, cause: str) -> None:
        self.state = state
        self.plans = state is State.PRODUCTION or (self.plans and state is State.NORMAL_STOP and self._plans_stops)
        self._began = self._time, self.manoeuvres.speed
        self.manoeuvres.begin_stop()
        self.report(cause)

    def report(self, cause: str) -> None:
        """Adds an event, in the present state."""
        if len(self.events) < _MAX_EVENTS:
            self.events.append({"time": round(max(self._time, 0.0), 4), "state": self.state.value, "cause": cause})

    def _start_limits(self) -> tuple[Any, Any]:
        return self.manoeuvres.start_limits(self._began[1], self._time - self._began[0])

    def orders(self) -> Orders:
        power, speed = self.ratings.ahead()
        if self.state is State.NORMAL_STOP:
            return Orders(power, self.manoeuvres.stop_speeds(self._began[1], self._time - self._began[0]), Phase.STOP)
        if self.state is State.START_UP:
            powers, speeds = self._start_limits()
            return Orders(np.minimum(powers, power), np.minimum(speeds, speed), Phase.START)
        return Orders(power, speed, Phase.CHANGE if self.ratings.is_changing else Phase.PRODUCTION)

    def command(self, now: Command, measurement: Measurement) -> Command:
        """Called once a period while no plan is made."""
        monitor, moves = self._monitor, self.manoeuvres
        if self.state is State.IDLING:
            return moves.idle(now, monitor.torques.grid_is_lost)
        if self.state is State.START_UP:
            return now if monitor.speed is None else moves.start(now, self.ratings.wind, self.ratings.speed)
        tower = measurement.sensors.fore_aft_acceleration
        if "fore_aft_acceleration" in monitor.lost or not abs(tower) < math.inf:
            tower = 0.0
        is_emergency = self.state is State.EMERGENCY_STOP
        is_lopsided = bool(monitor.pitches.fault) and monitor.pitches.is_one_blade
        return moves.stop(now, is_emergency, self.generator, None if monitor.speed is None else tower, is_lopsided)

    @property
    def pitch_offsets(self) -> tuple[float, float, float] | None:
        """The farm's, rad. They hold in production alone."""
        return self.ratings.farm.pitch_offsets if self.state is State.PRODUCTION else None

    @property
    def generator(self) -> bool:
        """Whether the contactor is closed. Without a grid it closes only to see whether that is back."""
        if self._monitor.torques.grid_is_lost:
            return self.state is State.IDLING
        return self.plans if self.state in (State.IDLING, State.START_UP) else True

    @property
    def brake(self) -> bool:
        is_emergency = self.state is State.EMERGENCY_STOP or bool(self._cause and self._cause.is_emergency)
        return is_emergency and self.state not in _RUNNING and self.manoeuvres.speed < IDLING_SPEED

    @property
    def yaw_rate(self) -> float:
        return self._yaw.rate if self._yaw and self.state is not State.EMERGENCY_STOP else 0.0
