"""The controller: a measurement in and a demand out, at every time step."""

import time
from typing import Any

from ..common._errors import InputError
from ._actuation.actuators import Actuators
from ._actuation.pitch_lag import PitchLag
from ._estimation.state import Estimates
from ._estimation.wind_filter import start_wind
from ._fhocp.model import Model
from ._fhocp.planner import Planner
from ._numerics.arrays import Array
from ._qp.solvers import SolveError
from ._sensing.errors import believed_turbine
from ._sensing.sensing import Sensing
from ._settings.schema import Settings
from ._signals import Demand, Measurement, Sensors
from ._statistics import SolverStatistics
from ._supervisor.fallback import Fallback
from ._turbine import Turbine
from ._values import Axes, Command, Orders

MAX_TIME_STEP = 0.1
ESTIMATOR_PERIOD = 0.05
_MIN_TIME_STEP = 1e-5
_ROUNDING = 1e-6
"""DISCON's time step is in single precision."""
_PLANNED_SPEEDS = (0.05, 2.5)
"""Over rated speed. Outside them the fallback takes over."""
_BELIEVED_SPEEDS = (-0.1, 2.5)
"""Outside them it takes the speed signal for lost."""
_BELIEVED_PITCH = 1.6
"""At the start, rad."""


class Controller:
    """Estimates at least every 50 ms, solves the FHOCP every sample, and ramps the demands in between.

    The first one that a process builds loads the compiled code, or compiles it if the disk has none.
    """

    def __init__(self, turbine: Turbine, settings: Settings, time_step: float) -> None:
        if not _MIN_TIME_STEP <= time_step <= MAX_TIME_STEP * (1 + _ROUNDING):
            raise InputError(
                f"the controller is called every {time_step:g} s, and needs {_MIN_TIME_STEP:g} to {MAX_TIME_STEP} s"
            )
        self._time_step = time_step
        self.steps_per_solve = max(1, round(settings.horizon.sample_time / time_step))
        longest = max(1, int(1.001 * ESTIMATOR_PERIOD / time_step))
        self._stride = max(n for n in range(1, longest + 1) if self.steps_per_solve % n == 0)
        """Time steps from one estimate to the next."""
        self.model = Model(believed_turbine(turbine, settings.errors), settings, self.steps_per_solve * time_step)
        self.model.modes.projection(settings.model.gauges)  # refuses bad gauges now
        self.planner = Planner(self.model)
        self._sensing = Sensing(self.model, self._stride * time_step)
        self.statistics = SolverStatistics()
        self.estimates: Estimates | None = None
        self.actuators: Actuators | None = None
        self.events: list[dict[str, Any]] = []
        """What the supervisor has done, each with its `time`, `state` and `cause`."""
        self.count = 0
        """Time steps so far."""
        Actuators(self.model, time_step, 0.0, 0.0)  # likewise a damper that the turbine has no figures for
        self._fallback = Fallback(self.model.operation, self.steps_per_solve * time_step)
        simulated = turbine.pitch_actuator and turbine.pitch_actuator.simulated
        self._pitch_lags = [PitchLag(turbine, time_step) for _ in range(3)] if simulated else []
        self._seconds = 0.0
        self._fault = ""
        self._pending: tuple[Measurement, float, Axes] | None = None
        """A measurement that the estimators have yet to take in, with the torque and cyclic pitches before it."""
        self._measured_step = -1
        self._solved = False
        self._usable_sensors: Sensors | None = None

    @property
    def time(self) -> float:
        """Of the last measurement, s."""
        return self._measured_step * self._time_step

    @property
    def has_just_solved(self) -> bool:
        return self._solved

    def summary(self) -> dict[str, Any]:
        """A control step's time is that of one solve and of every estimate and demand since the last."""
        return self.statistics.summary() | {"name": self.planner.solver_name}

    def last_plan(self) -> dict[str, Array]:
        """The last solve's states and inputs by name, in SI units.

        It always has `time` (s from that solve), `wind`, `generator_speed`, `generator_power`, `generator_torque`,
        `pitch` and `tower_top_displacement`. Each has a value at each stage's start and at the horizon's end. The wind
        and the inputs are held from one time to the next, so their last values repeat. The plan is empty before the
        first solve, and while the fallback is in control.
        """
        return self.planner.last_plan()

    def step(self, measurement: Measurement) -> Demand:
        """The demand is always finite and within the actuators' limits."""
        self.catch_up()
        start = time.perf_counter()
        if self.count % self._stride == 0:
            wind = self.estimates.wind if self.estimates else None
            pitch = self.actuators.command.pitch if self.actuators else None
            measurement = self._sensing.read(measurement, self.count * self._time_step, wind, pitch)
        elif self._sensing.changes_sensors:
            self._solved = False
            return self.demands_ahead(1)[0]  # such sensors are read once for each estimate
        sensors = measurement.sensors
        self._solved = solving = self.count % self.steps_per_solve == 0
        usable = measurement.is_usable() and self._speed_is_within(sensors, _PLANNED_SPEEDS)
        actuators = self.actuators = self.actuators or self._start(sensors, usable)
        if not usable:
            self._fault = "a signal is not finite, or is out of all range"
        elif self.count % self._stride == 0:
            self._pending = measurement, actuators.demand.torque, actuators.command.cyclic
        if solving:
            self._estimate()
            actuators.ramp_to(self._targets(measurement, actuators), self.steps_per_solve)
        self._measured_step = self.count
        self._usable_sensors = sensors if usable else None
        demand = self._demand(actuators)
        self._seconds += time.perf_counter() - start
        if solving:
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
        demands = [self._demand(self.actuators) for _ in range(min(-self.count % self._stride, limit))]
        self._seconds += time.perf_counter() - start
        return demands

    def catch_up(self) -> None:
        """Takes in the last measurement. No demand between solves needs it, so a service replies first."""
        if self._pending:
            start = time.perf_counter()
            self._estimate()
            self._seconds += time.perf_counter() - start

    def _speed_is_within(self, sensors: Sensors, limits: tuple[float, float]) -> bool:
        return limits[0] < sensors.generator_speed / self.model.turbine.rated_speed < limits[1]

    def _start(self, sensors: Sensors, usable: bool) -> Actuators:
        """Takes over at the present pitch, with the steady torque of the present wind and speed."""
        turbine = self.model.turbine
        torque = power = 0.0
        if usable:
            wind = start_wind(sensors)
            speed = sensors.generator_speed
            point = self.model.operation.point(wind)
            available = max(self.model.operation.available.exact(wind, speed), 0) * turbine.gearbox_efficiency / speed
            torque = min(point.torque * min(speed / point.speed, 1) ** 2, available)
            power = torque * speed * turbine.generator_efficiency
        pitch = sensors.pitch if abs(sensors.pitch) <= _BELIEVED_PITCH else turbine.max_pitch
        actuators = Actuators(self.model, self._time_step, pitch, torque)
        actuators.command = Command(torque, pitch, power)
        return actuators

    def _estimate(self) -> None:
        if self._pending is None:
            return
        measurement, torque, cyclic = self._pending
        self._pending = None
        if self.estimates is None:
            period = self._stride * self._time_step
            self.estimates = Estimates(self.model, period, measurement.sensors)
        self.estimates.observe(measurement, torque, cyclic)
        if not self.estimates.is_plausible():
            self.estimates = None
            self._fault = "the estimator diverged"

    def _targets(self, measurement: Measurement, actuators: Actuators) -> Command:
        fault = self._fault
        self._fault = ""
        if self.estimates and not fault:
            try:
                targets = self.planner.solve(*self.estimates.situation(measurement, actuators.command), Orders())
            except InputError:
                raise
            except (SolveError, ArithmeticError, ValueError) as error:  # the last two follow from absurd signals
                fault = str(error)
            else:
                self._fallback.rest()
                return targets
        self.planner.states = None
        self.statistics.count_fallback(self.count * self._time_step, fault)
        sensors = measurement.sensors
        speed = sensors.generator_speed if self._speed_is_within(sensors, _BELIEVED_SPEEDS) else None
        return self._fallback.command(speed, actuators.command.pitch, actuators.command.torque)

    def _demand(self, actuators: Actuators) -> Demand:
        """Advances one time step. Since the last measurement the rotor has turned on, and the rest is held."""
        azimuth = side_acceleration = 0.0
        if sensors := self._usable_sensors:
            elapsed = (self.count - self._measured_step) * self._time_step
            azimuth = sensors.azimuth + elapsed * sensors.generator_speed / self.model.turbine.gearbox_ratio
            side_acceleration = sensors.side_acceleration
        self.count += 1
        demand = actuators.advance(azimuth, side_acceleration, sensors and sensors.generator_speed)
        if not self._pitch_lags:
            return demand
        first, second, third = map(PitchLag.step, self._pitch_lags, demand.pitch)
        return Demand(demand.torque, (first, second, third))
