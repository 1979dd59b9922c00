"""From measurements to the state and the forecast that the planner takes."""

import math

import numpy as np

from .._model import TurbineModel
from .._numerics import Array, RunningMean
from .._physics.rotor import side_force_per_moment
from .._signals import ROOT_MOMENTS, Beam, Measurement, Sensors
from .._values import Axes, Command, Forecast, State
from .forecast import TiltFilter, Turbulence, load_ahead
from .offshore import OffshoreEstimates
from .own_pitch import CyclicMoments
from .preview import Preview
from .tower_observer import TowerObserver
from .wind_filter import BIAS, FLAP, FLAP_RATE, MIN_WIND, SPEED, THREE_P, THREE_P_LAG, WAKE, WindEstimator

IMBALANCE_TIME = 20.0
"""The memory of the first tower mode's model error, s."""
_MEAN_WIND_TIME = 60.0
"""The memory of the mean wind that schedules the weights, s."""
_RATE_TIME = 0.4
"""Over which the wind's rate is taken, s."""
_PITCH_ERROR_TIMES = (2.0, 0.1)
"""Over which the measured pitch's distance from the expected one is smoothed, without and with a lagging actuator, s.
Only that lag keeps a quickly followed sensor's noise from the blades."""
_LEAST_THREE_P = 0.01
"""rad/s. It keeps the 3P load's forecast finite at standstill."""
# Past these the filter has diverged: a speed as a fraction of rated, a wind in m/s and a flap in m.
_PLAUSIBLE_SPEEDS = (0.02, 3.0)
_PLAUSIBLE_WIND = 100.0
_PLAUSIBLE_FLAP = 1e3


class Estimates:
    """Gauges, measured or observed, give the modal state through S, paper (10); that and the sensors give the wind.

    `observe` runs every `period`, which is shorter than the FHOCP's sample time so that mode 2 does not alias.
    """

    def __init__(self, model: TurbineModel, period: float, sensors: Sensors) -> None:
        turbine = model.turbine
        settings = model.settings
        self._model = model
        self._period = period
        self._middles = np.r_[0, np.cumsum(model.steps)][:-1] + model.steps / 2
        self._solve_period = solve_period = model.period
        lasting = settings.wind.unexplained
        self._lasting = np.exp(-self._middles / lasting) if lasting else np.zeros(len(model.steps))
        """The share of an unexplained load that is left in each stage."""

        self.heights = settings.model.gauges
        self.gauges: Array = np.zeros((2, len(self.heights)))
        """x_p (m) and v_p (m/s)."""
        self.modal: Array = np.zeros((2, model.modes.count))
        """x_m (m) and v_m (m/s)."""
        self._observer = TowerObserver(turbine, self.heights, period)
        self._offshore = OffshoreEstimates(model, period) if turbine.base else None
        self._side_force_per_moment = 0.0
        self._projection = model.modes.projection(self.heights).T

        self._wind_filter = WindEstimator(model.operation, settings.wind, period, sensors, model.has_wake, model.flap)
        self._mean_wind = RunningMean(_MEAN_WIND_TIME, solve_period)
        self._recent_wind = RunningMean(_RATE_TIME + solve_period, solve_period)
        self._turbulence = Turbulence(solve_period)
        self._preview = Preview.of(settings.lidar, turbine, solve_period) if settings.lidar.enabled else None
        self._preview_times = np.r_[0, solve_period, self._middles]
        self._gust = self._gust_rate = self._gust_moment = 0.0
        """What the lidar saw coming: the wind, its rate, and the tilt moment, which the filters then leave out."""
        # A slope of the wind with height moves each blade's force, on an arm whose height has this mean square.
        self._moment_per_shear = model.blade.loads.thrust_wind * model.blade.wind_arm**2 / 2

        self._hub = [TiltFilter(period, self._wind_filter.three_p_decay) for _ in Axes._fields]
        """Of the wind's own moment on each axis."""
        self._cyclic = CyclicMoments(model.blade, period)
        self._thrust_pitch = model.blade.loads.thrust_pitch
        self._imbalance = 0.0
        self._last_velocity: float | None = None
        self._pitch = math.nan
        self._pitch_rate = self._pitch_error = 0.0
        self._error_share = period / (_PITCH_ERROR_TIMES[bool(turbine.pitch_actuator)] + period)
        structure = model.structure
        self._tower = structure.layout.indices(structure.tower_positions + structure.tower_velocities).reshape(2, -1)

    @property
    def wind(self) -> float:
        """Along the shaft, m/s."""
        return self._wind_filter.wind

    @property
    def thrust_error(self) -> float:
        """The measured thrust less the Ct table's, N."""
        return self._wind_filter.state.item(BIAS)

    @property
    def _three_p(self) -> float:
        return max(3 * self._wind_filter.state.item(SPEED) / self._model.turbine.gearbox_ratio, _LEAST_THREE_P)

    def observe(self, measurement: Measurement, torque: float, pitches: tuple[float, ...]) -> None:
        """One period on, under the generator's last torque (N m) and the pitches that its demands gave (rad)."""
        sensors = measurement.sensors
        offshore = self._offshore
        if offshore:
            side_force = self._side_force_per_moment * self._cyclic.moments.tilt
            sensors = offshore.update(measurement, self.wind, torque, side_force)
        if measurement.gauges:
            heights = tuple(gauge.height for gauge in measurement.gauges)
            self.gauges = np.array(measurement.gauges, dtype=float).T[1:]
        else:
            heights = self._model.settings.model.gauges
            self.gauges = offshore.gauges if offshore else self._observer.update(sensors, self.wind)
        if heights != self.heights:
            self._projection = self._model.modes.projection(heights).T
            self.heights = heights
        self.modal = self.gauges.dot(self._projection)
        hub_velocity = float(self._model.structure.hub.dot(self.modal[1]))
        if offshore:
            hub_velocity += offshore.hub_velocity

        self._gust += self._gust_rate * self._period
        self._wind_filter.update(sensors, torque, hub_velocity, self._gust)
        yaw_moment = measurement.others.get("hub_yaw_moment", 0.0)
        yaw_moment = yaw_moment if math.isfinite(yaw_moment) else 0.0
        self._cyclic.update(pitches, sensors.azimuth, self._thrust_pitch)
        moments = sensors.hub_tilt_moment - self._gust_moment, yaw_moment
        for hub, moment, own in zip(self._hub, moments, self._cyclic.moments, strict=True):
            hub.update(moment - own, self._three_p)
        pitch = sum(pitches) / 3
        self._pitch_rate = 0.0 if math.isnan(self._pitch) else (pitch - self._pitch) / self._period
        self._pitch = pitch
        self._pitch_error += (sensors.pitch - pitch - self._pitch_error) * self._error_share

    def is_plausible(self) -> bool:
        state = self._wind_filter.state
        least, greatest = _PLAUSIBLE_SPEEDS
        return (
            least < state.item(SPEED) / self._model.turbine.rated_speed < greatest
            and self.wind < _PLAUSIBLE_WIND
            and abs(state.item(FLAP)) < _PLAUSIBLE_FLAP
        )

    def situation(self, measurement: Measurement, command: Command) -> tuple[State, Forecast]:
        """x(t_k) of paper (28d), and the forecast. Called once for each solve."""
        model = self._model
        structure = model.structure
        estimate = self._wind_filter.state.tolist()
        motion = np.zeros(len(structure.layout.states))
        motion[self._tower] = self.modal[:, : structure.count]
        if structure.flap:
            motion[structure.layout["flap"]] = estimate[FLAP]
            motion[structure.layout["flap_rate"]] = estimate[FLAP_RATE]
        if self._offshore:
            self._offshore.prepare_solve(motion)

        relative_wind = max(self.wind - float(structure.rotor_velocity.dot(motion)), MIN_WIND)
        felt_wind = max(relative_wind + self._wind_filter.extra_wind, MIN_WIND)
        aerodynamic = model.operation.rotor.loads(felt_wind, estimate[SPEED], measurement.sensors.pitch)
        self._thrust_pitch = aerodynamic.thrust_pitch
        loads = self._loads(
            thrust=aerodynamic.thrust + estimate[BIAS] + estimate[THREE_P],
            tilt_moment=measurement.sensors.hub_tilt_moment + structure.weight_moment,
        )
        if self._offshore:  # its forecast of the water's loads takes up the model's slow error
            ratio = side_force_per_moment(model.turbine, model.operation.rated_thrust, aerodynamic, estimate[SPEED])
            self._side_force_per_moment = float(ratio)
        elif structure.count:
            self._update_imbalance(motion, loads)
            loads[structure.layout.input_index("tilt_moment")] += self._imbalance

        forecast = self._forecast(measurement, estimate)
        if model.measured_modes < structure.count:
            positions, velocities = self._tower[:, model.measured_modes :]
            first_loads = self._loads(thrust=aerodynamic.thrust + forecast.thrust[0], tilt_moment=forecast.tilt[0])
            motion[positions] = structure.static[positions] @ first_loads
            motion[velocities] = 0
        if structure.flap:
            motion[structure.layout["flap"]] += self._unexplained()[0] / model.flap.stiffness
        side_motion = self._offshore.side_motion if self._offshore else ()
        blades = self._pitch, self._pitch_rate, self._cyclic.moments
        root_moment = sum([measurement.others.get(name, math.nan) for name in ROOT_MOMENTS]) / 3
        state = State(estimate[SPEED], command, motion, loads, *blades, side_motion, estimate[WAKE], root_moment)
        return state._replace(cyclic_moment_rate=self._cyclic.rates, pitch_error=self._pitch_error), forecast

    def _unexplained(self) -> tuple[float, float]:
        """The thrust (N) and the tilt moment (N m) that are measured, and that the filters have yet to take up.

        The filters are calm, so that the pitch does not chase noise, and these parts tell of a gust before they do.
        """
        if self._model.settings.wind.unexplained and self._wind_filter.has_settled:
            return self._wind_filter.unexplained, self._hub[0].unexplained
        return 0.0, 0.0

    def _loads(self, **loads: float) -> Array:
        loads["wind_squared"] = self.wind**2
        if self._offshore:
            loads |= self._offshore.water_now
        return np.array([loads[name] for name in self._model.structure.layout.inputs])

    def _forecast(self, measurement: Measurement, estimate: list[float]) -> Forecast:
        """Gusts, variations and what is unexplained decay, the 3P loads turn on, and the thrust's bias stays."""
        model = self._model
        wind = self._wind_filter.wind_forecast(self._middles)
        tilt_ahead: Array | float = 0.0
        if self._preview:
            self._preview.update(*self._beams_and_velocity(measurement.beams))
            self._wind_filter.expect(*self._preview.missed(model.settings.wind))
            gusts, shears = self._preview.ahead(self._preview_times)
            moments = self._moment_per_shear * shears
            self._gust_moment, tilt_ahead = float(moments[:2].mean()), moments[2:]
            wind += gusts[2:]
            self._gust = float(gusts[0])
            self._gust_rate = float(gusts[1] - gusts[0]) / self._solve_period

        share = model.settings.wind.ripple_forecast
        stages = complex(-self._wind_filter.three_p_decay, self._three_p), self._middles, model.steps
        thrust_3p = complex(estimate[THREE_P], -estimate[THREE_P_LAG])
        tilt, offshore = self._hub[0], self._offshore
        steady_tilt = tilt.mean + model.structure.weight_moment + self._imbalance
        held = model.settings.wind.turbulence
        quick_thrust, quick_tilt = self._unexplained()
        further_tilt = quick_tilt * self._lasting + tilt_ahead
        return Forecast(
            wind=np.maximum(wind, MIN_WIND),
            thrust=load_ahead(estimate[BIAS], 0.0, share * thrust_3p, *stages) + quick_thrust * self._lasting,
            tilt=load_ahead(steady_tilt, tilt.variation, share * tilt.load_3p, *stages) + further_tilt,
            mean_wind=self._mean_wind.add(self.wind),
            turbulence=self._turbulence.update(self.wind) if held is None else held,
            wind_rate=self._wind_rate(),
            hub_mean=Axes(*[axis.mean for axis in self._hub]),
            hub_variation=Axes(*[axis.variation for axis in self._hub]),
            water=offshore.water if offshore else (),
            side_forcing=offshore.side_forcing if offshore else (),
        )

    def _wind_rate(self) -> float:
        """A filter that is still finding the wind has no rate to tell."""
        change = self.wind - self._recent_wind.add(self.wind)
        return change / _RATE_TIME if self._wind_filter.has_settled else 0.0

    def _beams_and_velocity(self, beams: tuple[Beam, ...]) -> tuple[tuple[Beam, ...], float]:
        """With distances from where the tower's top now is, and the velocity that their speeds are relative to."""
        model, lidar = self._model, self._model.settings.lidar
        if lidar.frame == "nacelle" or lidar.model == "realistic":
            return beams, self._offshore.top[1] if self._offshore else float(model.modes.top.dot(self.modal[1]))
        displacement = self._offshore.top[0] if self._offshore else 0.0
        # A blind beam reads no distance, and must stay blind.
        return tuple(Beam(speed, distance and distance + displacement) for speed, distance in beams), 0.0

    def _update_imbalance(self, motion: Array, loads: Array) -> None:
        """The slow error of the model's first mode, as a tilt moment. Left in, it would start every plan swinging."""
        structure = self._model.structure
        row = structure.layout["tower_mode_1_rate"]
        velocity = motion.item(row)
        if self._last_velocity is not None:
            modelled = float(structure.dynamics[row].dot(motion) + structure.inputs[row].dot(loads))
            measured = (velocity - self._last_velocity) / self._solve_period
            error = (measured - modelled) / structure.inputs.item(row, structure.layout.input_index("tilt_moment"))
            self._imbalance += (error - self._imbalance) * self._solve_period / IMBALANCE_TIME
        self._last_velocity = velocity
