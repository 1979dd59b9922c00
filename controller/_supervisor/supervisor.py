"""The state machine that decides what the turbine should do."""

import math
from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from .._checks.monitor import Monitor
from .._fhocp.scaling import ScaledModel
from .._signals import Measurement
from .._values import Command, Decision, Feedback, Phase, References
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


class Mode(Enum):
    """Each has the state that users are told, and whether the FHOCP is in control or else the simple law."""

    IDLING = "idling", False
    RUN_UP = "start-up", False
    LOADING = "start-up", True
    PRODUCTION = "production", True
    PLANNED_STOP = "normal stop", True
    FEATHERING = "normal stop", False
    EMERGENCY_STOP = "emergency stop", False

    def __init__(self, state: str, is_planned: bool) -> None:
        self.state, self.is_planned = state, is_planned


IDLING, RUN_UP, LOADING, PRODUCTION, PLANNED_STOP, FEATHERING, EMERGENCY_STOP = Mode
_RUNNING = (RUN_UP, LOADING, PRODUCTION)
_STOPPING = (PLANNED_STOP, FEATHERING, EMERGENCY_STOP)


class Transition(NamedTuple):
    sources: tuple[Mode, ...]
    target: Mode
    condition: Callable[["Supervisor"], object]
    event: str = ""
    """What is reported, if anything. {cause} stands for the cause of the stop."""


TRANSITIONS = (
    Transition((*_RUNNING, PLANNED_STOP, FEATHERING), EMERGENCY_STOP, lambda s: s.has_emergency, "{cause}"),
    Transition((LOADING, PRODUCTION), PLANNED_STOP, lambda s: s.cause, "{cause}"),
    Transition((RUN_UP,), FEATHERING, lambda s: s.cause, "{cause}"),
    Transition((PLANNED_STOP,), FEATHERING, lambda s: not s.can_plan_stop()),
    Transition((LOADING,), RUN_UP, lambda s: s.manoeuvres.speed <= IDLING_SPEED),
    Transition((LOADING,), PRODUCTION, lambda s: s.is_loaded(), "the start is complete"),
    Transition((RUN_UP,), LOADING, lambda s: s.can_plan_start()),
    Transition((PRODUCTION,), RUN_UP, lambda s: s.manoeuvres.speed < IDLING_SPEED, "the rotor is too slow to plan for"),
    Transition((IDLING,), RUN_UP, lambda s: s.may_start(), "nothing holds the turbine"),
    Transition(_STOPPING, IDLING, lambda s: s.has_run_down(), "the rotor has run down"),
)
"""Tried from top to bottom in each period, each from the mode that those above it have left."""


class Supervisor:
    """In a planned mode `references` are for the FHOCP. In any other, `command` gives the simple law's."""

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
        stops = (settings.stop_time, False), (settings.emergency_time, True)
        self._timetable = sorted((time, is_emergency) for time, is_emergency in stops if time is not None)
        self.mode = PRODUCTION
        self.events: list[dict[str, Any]] = []
        self._time = -math.inf
        self._began = 0.0, 1.0
        """The time and the speed at which the present mode began."""
        self._held: Cause | None = None
        """A cause that only `release` ends."""
        self.cause: Cause | None = None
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

    def update(self, time: float, measurement: Measurement, feedback: Feedback) -> Decision:
        """Called once a period, with the checked measurement."""
        is_first = self._time < 0
        self._follow_timetable(time)
        self._feedback = feedback
        monitor, moves, ratings, now = self._monitor, self.manoeuvres, self.ratings, feedback.command
        ratings.follow_wind(measurement.sensors.wind, feedback, self.mode in _STOPPING)
        moves.law.observe(monitor.calm_speed, now.torque if self._is_connected() else 0.0, now.pitch, ratings.wind)
        ratings.follow_setpoints(time, moves.speed)
        if self._yaw:
            self._yaw.update(measurement.others["yaw_error"], ratings.yaw_offset)
        elif ratings.yaw_offset and not self._has_told_of_yaw:
            self._has_told_of_yaw = True
            self.report("a yaw offset is asked for and not followed, since yaw.enabled is false")
        if monitor.lost.keys() != self._lost.keys():
            self._report_signals()
        if is_first and moves.speed < _SLOW and now.pitch > _FEATHERED:
            self._enter(IDLING, "the rotor is slow and feathered")
        is_feathered = now.pitch > self._turbine.max_pitch - _FEATHER_TOLERANCE
        self._feathered_time = self._feathered_time + self._period if is_feathered else 0.0

        self._find_cause(measurement, now.pitch)
        for sources, target, condition, event in TRANSITIONS:
            if self.mode in sources and condition(self):
                self._enter(target, event.format(cause=self.cause and self.cause.text))
        return Decision(
            is_planned=self.mode.is_planned,
            generator=self._is_connected(),
            brake=self._brakes(),
            yaw_rate=self._yaw.rate if self._yaw and self.mode is not EMERGENCY_STOP else 0.0,
            is_curtailed=self.mode.is_planned and ratings.power < 1,
            pitch_offsets=ratings.farm.pitch_offsets if self.mode is PRODUCTION else None,
            spare_wind=ratings.spare_wind,
        )

    def _follow_timetable(self, time: float) -> None:
        if max(self._time, 0) < self._settings.start_time <= time:
            self.release()
        self._time = time
        while self._timetable and self._timetable[0][0] <= time + self._period / 2:
            self.hold(self._timetable.pop(0)[1])

    def _report_signals(self) -> None:
        lost = self._monitor.lost
        for name in [name for name in lost if name not in self._lost]:
            self.report(f"{name} is not believed, and {lost[name]}")
        for name in [name for name in self._lost if name not in lost]:
            self.report(f"{name} is believed again")
        self._lost = lost

    def _find_cause(self, measurement: Measurement, pitch: float) -> None:
        """The gravest reason not to run, which also puts off the next start."""
        ratings, is_running = self.ratings, self.mode in _RUNNING
        trip = self._causes.trip(self._time, self._monitor, measurement, self.manoeuvres.speed, ratings.free_wind)
        routine = self._causes.routine(ratings.mean_wind, pitch, is_running, self.mode is PRODUCTION)
        causes = [cause for cause in (self._held, trip, routine) if cause]
        self.cause = cause = max(causes, key=lambda cause: cause.is_emergency) if causes else None
        self._has_stopped |= is_running and bool(cause)
        if cause and cause.lasts:
            self._held = cause
        elif cause and self._has_stopped:
            delay = self._settings.restart_delay
            self._earliest_start = max(math.inf if delay is None else self._time + delay, self._settings.start_time)

    @property
    def has_emergency(self) -> bool:
        return bool(self.cause and self.cause.is_emergency)

    def may_start(self) -> bool:
        return not self.cause and self._time >= self._earliest_start

    def can_plan_start(self) -> bool:
        return self.manoeuvres.can_plan_start(self._feedback.command.pitch, self.ratings.wind, self.ratings.speed)

    def is_loaded(self) -> bool:
        return min(limits[0] for limits in self._start_limits()) >= 1

    def can_plan_stop(self) -> bool:
        is_faulty = self._feedback.stop_has_failed or self._monitor.speeds.fault
        return self._plans_stops and not is_faulty and self.manoeuvres.can_plan_stop(self._feedback.command.pitch)

    def has_run_down(self) -> bool:
        return self._feathered_time > (0.0 if self.manoeuvres.speed < IDLING_SPEED else _LONGEST_RUNDOWN)

    def _enter(self, mode: Mode, event: str) -> None:
        self.mode = mode
        self._began = self._time, self.manoeuvres.speed
        self.manoeuvres.begin_stop()
        if event:
            self.report(event)

    def report(self, cause: str) -> None:
        """Adds an event, in the present state."""
        if len(self.events) < _MAX_EVENTS:
            self.events.append({"time": round(max(self._time, 0.0), 4), "state": self.mode.state, "cause": cause})

    def _start_limits(self) -> tuple[Any, Any]:
        return self.manoeuvres.start_limits(self._began[1], self._time - self._began[0])

    def references(self) -> References:
        power, speed = self.ratings.ahead()
        if self.mode is PLANNED_STOP:
            speeds = self.manoeuvres.stop_speeds(self._began[1], self._time - self._began[0])
            return References(power, speeds, Phase.STOP)
        if self.mode is LOADING:
            powers, speeds = self._start_limits()
            return References(np.minimum(powers, power), np.minimum(speeds, speed), Phase.START)
        return References(power, speed, Phase.CHANGE if self.ratings.is_changing else Phase.PRODUCTION)

    def command(self, now: Command, measurement: Measurement) -> Command:
        """Called once a period while no plan is made."""
        monitor, moves = self._monitor, self.manoeuvres
        if self.mode is IDLING:
            return moves.idle(now, monitor.torques.grid_is_lost)
        if self.mode is RUN_UP:
            return now if monitor.speed is None else moves.start(now, self.ratings.wind, self.ratings.speed)
        tower = measurement.sensors.fore_aft_acceleration
        if "fore_aft_acceleration" in monitor.lost or not abs(tower) < math.inf:
            tower = 0.0
        is_emergency, has_grid = self.mode is EMERGENCY_STOP, self._is_connected()
        is_lopsided = bool(monitor.pitches.fault) and monitor.pitches.is_one_blade
        return moves.stop(now, is_emergency, has_grid, None if monitor.speed is None else tower, is_lopsided)

    def _is_connected(self) -> bool:
        """Whether the contactor is closed. Without a grid it closes only to see whether that is back."""
        return self.mode is IDLING if self._monitor.torques.grid_is_lost else self.mode not in (IDLING, RUN_UP)

    def _brakes(self) -> bool:
        return (self.mode is EMERGENCY_STOP or self.has_emergency) and self.manoeuvres.speed < IDLING_SPEED
