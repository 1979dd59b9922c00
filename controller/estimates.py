"""From measurements to the state and the forecast that the planner takes."""

import math

import numpy as np

from .arrays import Array
from .estimator import BIAS, FLAP, GUST, MIN_WIND, RIPPLE, RIPPLE_LAG, SPEED, WindEstimator
from .forecast import Forecast, Preview, RunningMean, TiltFilter, Turbulence, ripple_ahead
from .linearise import CYCLIC_LAG, State, cyclic_moment
from .model import Model
from .observer import TowerObserver
from .signals import Measurement, Sensors
from .structure import Structure

IMBALANCE_TIME = 20.0


class Estimates:
    """Gauges, measured or observed, give the modal state through S; that and the sensors give the wind.

    `update` runs every `period`, which is shorter than the FHOCP's sample time so that mode 2 does not alias.
    """

    def __init__(self, model: Model, period: float, middles: Array, sensors: Sensors) -> None:
        turbine, settings, sample_time = model.turbine, model.settings, float(model.design.steps[0])
        self._model, self._period, self._middles = model, period, middles
        self._observer = TowerObserver(turbine, settings.model.gauges, period)
        self.heights, self._projection = settings.model.gauges, model.modes.projection(settings.model.gauges)
        self._hub = Structure(turbine, model.modes, 0, False).hub
        self._estimator = WindEstimator(model.operation, settings.estimated_wind, period, sensors)
        self._tilt, self._turbulence = TiltFilter(period), Turbulence(sample_time)
        self._mean_wind, self._imbalance = RunningMean(60.0, sample_time), 0.0
        overhang = turbine.top.rotor_position[0]
        self._preview = Preview(settings.lidar, turbine.rotor_radius, overhang, sample_time)
        self._preview_times = np.r_[0, sample_time, middles]
        self._gust = self._gust_rate = self._cyclic_moment = self._cyclic_gain = 0.0
        self._last_velocity: float | None = None
        self.gauges: Array = np.zeros((2, len(self.heights)))
        """Displacements and velocities."""
        self.modal: Array = np.zeros((2, model.modes.count))
        """x_m and v_m."""

    @property
    def wind(self) -> float:
        return self._estimator.wind

    @property
    def _passing(self) -> float:
        """3P, rad/s."""
        return max(3 * float(self._estimator.state[SPEED]) / self._model.turbine.gearbox_ratio, 0.01)

    def update(self, measurement: Measurement, torque: float, cyclic: float) -> None:
        sensors, heights = measurement.sensors, self._model.settings.model.gauges
        if measurement.gauges:
            heights, self.gauges = (
                tuple(gauge.height for gauge in measurement.gauges),
                np.array(measurement.gauges).T[1:],
            )
        else:
            self.gauges = self._observer.update(sensors, self.wind)
        if heights != self.heights:
            self.heights, self._projection = heights, self._model.modes.projection(heights)
        self.modal = self.gauges.dot(self._projection.T)
        self._gust += self._gust_rate * self._period
        self._estimator.update(sensors, torque, float(self.modal[1].dot(self._hub)), self._gust)
        self._cyclic_moment += (self._cyclic_gain * cyclic - self._cyclic_moment) * -math.expm1(
            -self._period / CYCLIC_LAG
        )
        self._tilt.update(sensors.hub_tilt_moment - self._cyclic_moment, self._passing)

    def is_plausible(self) -> bool:
        speed = self._estimator.state[SPEED] / self._model.turbine.rated_speed
        return bool(0.02 < speed < 3 and self.wind < 100 and abs(self._estimator.state[FLAP]) < 1e3)

    def outlook(self, measurement: Measurement, pitch: float, cyclic: float, power: float) -> tuple[State, Forecast]:
        """Called once for each solve, with the present demands."""
        model, estimate, tilt, middles = self._model, self._estimator.state, self._tilt, self._middles
        structure, settings, steps = model.structure, model.settings, model.design.steps
        wind = self._estimator.wind_forecast(middles)
        if settings.lidar.enabled:
            self._preview.update(measurement.beams)
            gusts = self._preview.gusts(self._preview_times)
            wind += gusts[2:]
            self._gust, self._gust_rate = float(gusts[0]), float(gusts[1] - gusts[0]) / steps[0]

        speed, count, measured = float(estimate[SPEED]), structure.count, model.measured_modes
        motion = np.zeros((2, structure.size))
        motion[:, :count] = self.modal[:, :count]
        if structure.flap:
            motion[:, -1] = estimate[FLAP:GUST]
        relative = max(self.wind - float(structure.retreat @ motion.ravel()), MIN_WIND)
        aero = model.operation.rotor.loads(relative, speed, measurement.sensors.pitch)
        self._cyclic_gain = float(cyclic_moment(aero.thrust_pitch, model.turbine.rotor_radius))
        moment = measurement.sensors.hub_tilt_moment + structure.weight_moment
        loads = np.array([aero.thrust + estimate[BIAS] + estimate[RIPPLE], moment, self.wind**2])
        imbalance = self._tilt_imbalance(motion, loads)
        loads[1] += imbalance

        slow_tilt = tilt.mean + structure.weight_moment + imbalance
        thrust, tilts = np.full(len(steps), estimate[BIAS]), slow_tilt + tilt.swing * np.exp(middles / -tilt.SWING_TIME)
        if settings.wind.ripple_forecast:
            ahead = settings.wind.ripple_forecast * ripple_ahead(self._passing, middles, steps)
            thrust += (ahead * complex(estimate[RIPPLE], -estimate[RIPPLE_LAG])).real
            tilts += (ahead * tilt.ripple).real
        if measured < count:
            rest = structure.static[measured:count] @ (aero.thrust + thrust[0], tilts[0], loads[2])
            motion[0, measured:count], motion[1, measured:count] = rest, 0

        state = State(speed, pitch, power, motion.ravel(), loads, cyclic, self._cyclic_moment)
        mean_wind, turbulence = float(self._mean_wind.update(self.wind)), self._turbulence.update(self.wind)
        return state, Forecast(np.maximum(wind, MIN_WIND), thrust, tilts, mean_wind, turbulence)

    def _tilt_imbalance(self, motion: Array, loads: Array) -> float:
        """The slow error of the model's first mode, as a tilt moment. Left in, it would start every plan swinging."""
        structure = self._model.structure
        if not structure.count:
            return 0.0
        row, velocity = structure.size, float(motion[1, 0])
        modelled = float(structure.dynamics[row] @ motion.ravel() + structure.inputs[row] @ loads)
        measured = (
            modelled if self._last_velocity is None else (velocity - self._last_velocity) / self._model.design.steps[0]
        )
        self._last_velocity = velocity
        error = float((measured - modelled) / structure.inputs[row, 1])
        self._imbalance += (error - self._imbalance) * float(self._model.design.steps[0]) / IMBALANCE_TIME
        return self._imbalance
