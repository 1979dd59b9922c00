"""The controller: a measurement in and a demand out, at every time step."""

import time
from typing import Any

import numpy as np

from ..common._documents import validate
from ..common._errors import InputError
from ._actuation.actuators import Actuators
from ._checks.monitor import Monitor
from ._checks.ringing import RingingCheck
from ._estimation.state import Estimates
from ._estimation.wind_filter import start_wind
from ._fhocp.model import Model
from ._fhocp.planner import Planner
from ._numerics import Array
from ._qp.solvers import SolveError
from ._sensing.errors import believed_turbine
from ._sensing.sensing import Sensing
from ._settings.schema import Settings
from ._settings.setpoints import SetPoints
from ._signals import Demand, Measurement, Sensors
from ._statistics import SolverStatistics
from ._supervisor.fallback import Fallback
from ._supervisor.supervisor import Supervisor
from ._turbine import Turbine
from ._values import ESTIMATOR_PERIOD, Command, Decision, FarmReferences, Feedback, Phase

MAX_TIME_STEP = 0.1
_MIN_TIME_STEP = 1e-5
_ROUNDING = 1e-6
"""DISCON's time step is in single precision."""
_PLANNED_SPEEDS = (0.05, 2.5)
"""Over rated speed. Outside them the fallback takes over."""
_BELIEVED_PITCH = 1.6
"""At the start, rad."""


class Controller:
    """The controller of one run: signals -> checks -> supervisor -> the eMPC or a simple law -> actuators -> demands.

    It checks and estimates at least every 50 ms, solves `horizon.solves` times a sample, and ramps the demands between.

    Parameters
    ----------
    turbine : Turbine
    settings : Settings
    time_step : float
        The time between calls of `step`, in s. It is at most 0.1.
    is_late : bool, default False
        Whether the plant applies each demand one time step after it was made.

    Examples
    --------
    >>> import towermpc
    >>> turbine, settings = towermpc.load_turbine(), towermpc.Settings()
    >>> plant = towermpc.reduced_plant(turbine, settings, wind=14, tmax=1)
    >>> controller = towermpc.Controller(turbine, settings, settings.plant.time_step)
    >>> plant.advance(controller.step(plant.measure()))
    >>> controller.state, round(float(controller.last_plan()["generator_power"][-1]) / 1e6, 1)
    ('production', 5.0)
    """

    def __init__(self, turbine: Turbine, settings: Settings, time_step: float, *, is_late: bool = False) -> None:
        if not _MIN_TIME_STEP <= time_step <= MAX_TIME_STEP * (1 + _ROUNDING):
            raise InputError(
                f"the controller is called every {time_step:g} s, and needs {_MIN_TIME_STEP:g} to {MAX_TIME_STEP} s"
            )
        self._time_step = time_step
        steps_per_sample = max(1, round(settings.horizon.sample_time / time_step))
        self.steps_per_solve = max(1, round(steps_per_sample / settings.horizon.solves))
        longest = max(1, int(1.001 * ESTIMATOR_PERIOD / time_step))
        self._stride = max(n for n in range(1, longest + 1) if self.steps_per_solve % n == 0)
        """Time steps from one estimate to the next."""
        self._period = self._stride * time_step
        self._delay = settings.model.delay + is_late * time_step
        """From the time that a measurement shows to the time at which its demand acts, s."""
        believed = believed_turbine(turbine, settings.errors)
        self.model = Model(believed, settings, steps_per_sample * time_step, self.steps_per_solve * time_step)
        self.model.modes.projection(settings.model.gauges)  # refuses bad gauges now
        Actuators(self.model, time_step, 0.0, 0.0)  # likewise a damper that the turbine has no data for
        self.planner = Planner(self.model)
        self.statistics = SolverStatistics()
        self.estimates: Estimates | None = None
        self.actuators: Actuators | None = None
        self.count = 0
        """Time steps so far."""
        self._sensing = Sensing(self.model, self._period)
        self._monitor = Monitor(self.model, self._period)
        self._ringing = RingingCheck(self.model)
        self._supervisor = Supervisor(self.model, self._monitor, self._period)
        self._fallback = Fallback(self.model.operation, self.model.period)
        self._decision = Decision()
        self._turbulence, self._stop_has_failed = 0.0, False
        self._seconds = 0.0
        self._fault = ""
        self._pending: tuple[Measurement, float, tuple[float, ...]] | None = None
        """A measurement that the estimators have yet to take in, with the torque and the pitches expected in it."""
        self._measured_step = -1
        self._solved = False
        self._usable_sensors: Sensors | None = None

    @property
    def time(self) -> float:
        """Of the last measurement, s."""
        return self._measured_step * self._time_step

    @property
    def has_just_solved(self) -> bool:
        """Whether a solve was due in the last step, whichever law was in control."""
        return self._solved

    @property
    def state(self) -> str:
        """The supervisor's: idling, start-up, production, normal stop or emergency stop."""
        return self._supervisor.mode.state

    @property
    def events(self) -> list[dict[str, Any]]:
        """What the supervisor has done, each with its `time`, `state` and `cause`."""
        return self._supervisor.events

    def stop(self, emergency: bool = False) -> None:
        """Stops the turbine until `start` is called.

        Parameters
        ----------
        emergency : bool, default False
            Whether the blades feather at once, and the brake closes, instead of a planned stop.
        """
        self._supervisor.hold(emergency)

    def start(self) -> None:
        """Lets the turbine start, as soon as it is idling and nothing else holds it."""
        self._supervisor.release()

    @property
    def available_power(self) -> float:
        """The estimate of the electrical power that the turbine would make with no set-point, W."""
        return self._supervisor.ratings.available.power * self.model.turbine.rated_power

    @property
    def power_limit(self) -> float:
        """What the set-points allow now, W."""
        return self._supervisor.ratings.power * self.model.turbine.rated_power

    def set_points(self, **changes: Any) -> None:
        """Changes the set-points from the next step on, as in `set_points(power=0.7)`.

        Parameters
        ----------
        **changes
            Keys of the settings' `setpoints`, such as `power` and `speed` (fractions of rated) and `yaw_offset` (rad).
        """
        ratings = self._supervisor.ratings
        ratings.take(validate(dict(ratings.setpoints) | changes, SetPoints))

    def follow_farm(self, references: FarmReferences) -> None:
        """Takes a farm controller's set-points, which must have been checked. They hold until the next."""
        self._supervisor.ratings.take_farm(references)

    def report(self, cause: str) -> None:
        """Adds an event of the caller's to `events`."""
        self._supervisor.report(cause)

    def summary(self) -> dict[str, Any]:
        """The solver's statistics so far.

        Returns
        -------
        dict
            Its `name`, the counts `steps` and `fallbacks`, the cause of the `first_fallback`, and `median_ms` and
            `p99_ms`: the time of one solve with every estimate and demand since the last.
        """
        return self.statistics.summary() | {"name": self.planner.solver_name}

    def last_plan(self) -> dict[str, Array]:
        """The last solve's values by name, in SI units. It is empty while no plan is in control.

        Returns
        -------
        dict of arrays
            Each has a value at each stage's start and at the horizon's end: `time` (s from that solve), `wind`,
            `thrust`, `generator_speed`, `generator_power`, `generator_torque`, `pitch`, `tower_top_displacement` and
            the model's states. The wind's and the inputs' last values repeat. `moment_Z` is the tower's moment at each
            weighted height Z, and `cost_NAME` is a term's scaled cost in the stage that ends at each time.
        """
        return self.planner.last_plan()

    def step(self, measurement: Measurement) -> Demand:
        """Advances one time step.

        Parameters
        ----------
        measurement : Measurement

        Returns
        -------
        Demand
            It is always finite, and within the actuators' limits.
        """
        self.catch_up()
        start = time.perf_counter()
        self._solved = self.count % self.steps_per_solve == 0
        if self.count % self._stride == 0:
            self._control(measurement)
        elif self._sensing.changes_sensors or self._monitor.lost:
            return self.demands_ahead(1)[0]  # such sensors are read once for each estimate
        else:
            self._usable_sensors = measurement.sensors if self._is_usable(measurement) else None
        self._measured_step = self.count
        demand = self._demand()
        self._seconds += time.perf_counter() - start
        if self._solved:
            self.statistics.count(self._seconds)
            self._seconds = 0.0
        return demand

    def demands_ahead(self, limit: int) -> list[Demand]:
        """Right after `step`: the demands of the next time steps that need no measurement, at most `limit` of them.

        The controller advances over those steps, so the next `step` is for the time step after the last of them.
        """
        if self.actuators is None:
            return []
        start = time.perf_counter()
        demands = [self._demand() for _ in range(min(-self.count % self._stride, limit))]
        self._seconds += time.perf_counter() - start
        return demands

    def catch_up(self) -> None:
        """Takes in the last measurement. No demand between solves needs it, so a service replies first."""
        if self._pending:
            start = time.perf_counter()
            self._estimate()
            self._seconds += time.perf_counter() - start

    def _control(self, measurement: Measurement) -> None:
        """Once a period: checks the signals, lets the supervisor decide, and aims the actuators when that is due."""
        was_planned = self._decision.is_planned
        measurement, decision = self._supervise(measurement)
        self._decision, self._stop_has_failed = decision, False
        monitor = self._monitor
        if decision.is_planned and not monitor.lost_loads:
            measurement = self._completed(measurement)
        else:
            self.estimates = None
            self.planner.rest()
            self._sensing.rest()
        usable = self._is_usable(measurement)
        self._usable_sensors = measurement.sensors if usable else None
        self.actuators = self.actuators or self._take_over(measurement.sensors, usable and decision.is_planned)
        actuators = self.actuators
        actuators.follow(decision, self._period)

        if not decision.is_planned:
            actuators.ramp_to(self._supervisor.command(actuators.command, measurement), self._stride)
            return
        if not was_planned:
            self._fault = ""
            self._fallback.rest()
        if monitor.lost_loads:
            self._fault = f"{monitor.lost_loads[0]} is not believed"
        elif not usable:
            self._fault = "a signal is not finite, or is out of all range"
        else:
            self._pending = measurement, actuators.demand.torque, actuators.expected_pitches
        if self._solved:
            self._estimate()
            actuators.ramp_to(self._plan(measurement, actuators), self.steps_per_solve)

    def _supervise(self, measurement: Measurement) -> tuple[Measurement, Decision]:
        """The measurement as it is believed, and what the supervisor makes of it."""
        now, actuators, estimates = self.count * self._time_step, self.actuators, self.estimates
        wind, thrust_error = (estimates.wind, estimates.thrust_error) if estimates else (None, 0.0)
        sensed, last = self._sensing.read(measurement, now), actuators and actuators.applied
        checked = self._monitor.read(sensed, last, self._supervisor.ratings.wind, thrust_error)
        command = actuators.command if actuators else Command(0.0, self._first_pitch(checked.sensors))
        feedback = Feedback(command, wind, self._turbulence, self._stop_has_failed)
        return checked, self._supervisor.update(now, checked, feedback)

    def _completed(self, measurement: Measurement) -> Measurement:
        if self.actuators is None:
            return self._sensing.completed(measurement, None, None, 0.0)
        wind = self.estimates.wind if self.estimates else self._supervisor.ratings.wind
        pitch = sum(self.actuators.expected_pitches) / 3
        return self._sensing.completed(measurement, wind, pitch, self.actuators.demand.torque)

    def _is_usable(self, measurement: Measurement) -> bool:
        speed = measurement.sensors.generator_speed / self.model.turbine.rated_speed
        return measurement.is_usable() and _PLANNED_SPEEDS[0] < speed < _PLANNED_SPEEDS[1]

    def _first_pitch(self, sensors: Sensors) -> float:
        return sensors.pitch if abs(sensors.pitch) <= _BELIEVED_PITCH else self.model.turbine.max_pitch

    def _take_over(self, sensors: Sensors, is_producing: bool) -> Actuators:
        """At the present pitch, and with the steady torque of the present wind and speed."""
        turbine, operation = self.model.turbine, self.model.operation
        torque = power = 0.0
        if is_producing:
            wind, speed = start_wind(sensors), sensors.generator_speed
            point = operation.point(wind)
            available = max(operation.available.exact(wind, speed), 0) * turbine.gearbox_efficiency / speed
            torque = min(point.torque * min(speed / point.speed, 1) ** 2, available)
            if (share := self._supervisor.ratings.power) < 1:
                torque = min(torque, share * turbine.rated_power / (turbine.generator_efficiency * speed))
            power = torque * speed * turbine.generator_efficiency
        self._supervisor.manoeuvres.law.take_over(torque)
        return Actuators(self.model, self._time_step, self._first_pitch(sensors), torque, power, self._delay)

    def _estimate(self) -> None:
        if self._pending is None:
            return
        measurement, torque, pitches = self._pending
        self._pending = None
        if self.estimates is None:
            sensors = measurement.sensors
            if self.count > self._stride:  # the supervisor has then smoothed the anemometer
                sensors = sensors._replace(wind=self._supervisor.ratings.wind)
            self.estimates = Estimates(self.model, self._period, sensors)
        self.estimates.observe(measurement, torque, pitches)
        if not self.estimates.is_plausible():
            self.estimates = None
            self._fault = "the estimator diverged"

    def _plan(self, measurement: Measurement, actuators: Actuators) -> Command:
        """The command at the next solve, from the FHOCP or else from the fallback law."""
        supervisor, references, now = self._supervisor, self._supervisor.references(), actuators.command
        references = references._replace(back_off=self._ringing.back_off)
        fault, self._fault = self._fault, ""
        target = None
        if self.estimates and not fault:
            try:
                # The plan starts when the signals were true, and the next ramp catches up with it.
                delay = min(self._delay, self.model.period)
                state, forecast = self.estimates.situation(measurement, actuators.command_before(delay))
                self._turbulence = forecast.turbulence
                state = actuators.offsets.hidden(state, self.estimates.wind)
                target = self.planner.solve(state, forecast, references, delay)
                self._fallback.rest()
            except InputError:
                raise
            except (SolveError, ArithmeticError, ValueError) as error:  # the last two follow from absurd signals
                fault = str(error)
        if target is None:
            self.planner.rest()
            if references.phase is Phase.STOP:  # the simple law finishes it
                self._stop_has_failed = True
                return now
            self.statistics.count_fallback(self.count * self._time_step, fault)
            shares = float(np.ravel(references.power)[0]), float(np.ravel(references.speed)[0])
            target = self._fallback.command(self._monitor.speed, now.pitch, now.torque, *shares)
        if not self.model.settings.supervisor.safety:
            return target
        if ringing := self._ringing.update(now):
            supervisor.report(ringing)
        return supervisor.manoeuvres.guarded(now, target, self.model.period)

    def _demand(self) -> Demand:
        """Advances one time step. Since the last measurement the rotor has turned on, and the rest is held."""
        assert self.actuators
        azimuth = side_acceleration = 0.0
        speed = None
        if sensors := self._usable_sensors:
            elapsed = (self.count - self._measured_step) * self._time_step + self._delay
            azimuth = sensors.azimuth + elapsed * sensors.generator_speed / self.model.turbine.gearbox_ratio
            side_acceleration = sensors.side_acceleration
            # The rotor's speed rings against the generator's, so the shaft's damper cannot use it.
            speed = None if "generator_speed" in self._monitor.lost else sensors.generator_speed
        self.count += 1
        return self.actuators.apply(self.actuators.advance(azimuth, side_acceleration, speed))
