"""An extended Kalman filter for the wind that the rotor feels."""

import math
from typing import Any, NamedTuple

import numpy as np

from .._numerics import Array, DelayLine, Matrix, Stack, compile_kernels, kernel
from .._physics.aerodynamics import PlainRotorConstants, RotorConstants, loads_at
from .._physics.blade_response import BladeResponse, FlapFit
from .._physics.operating import Operation
from .._physics.wake import wake_at
from .._settings.schema import WindSettings
from .._signals import Sensors

SPEED, FLAP, FLAP_RATE, GUST, DRIFT, MEAN, BIAS, THREE_P, THREE_P_LAG, WAKE = range(10)
_STATES = WAKE + 1
MIN_WIND = 2.5
"""The least estimate, m/s. Below it the tip-speed ratio leaves the tables."""
_THREE_P_DECAY = 0.1
"""How fast the 3P oscillation loses its phase, per radian of it at rated speed."""
_USUAL_THREE_P = 3.8
"""The rated 3P at which `wind.ripple` holds, rad/s. At any other the 3P load keeps its variance."""
_MAX_START_WIND = 50.0
"""The most that is believed of the anemometer at the start, m/s."""
# Standard deviations. Speeds and forces are fractions of rated, and process noise is per root second.
_SPEED_NOISE, _BIAS_NOISE = 0.0016, 0.0055
_FLAP_NOISE = 0.0065
"""Of the impulse on the turbine's `flap_mass`, in seconds of rated thrust."""
_MEAN_WIND_NOISE = 0.08
"""m/s. The settings have the noise of the gust, the drift and the 3P load."""
_START_FLAP, _START_GUST, _START_MEAN_WIND = 1.0, 1.0, 2.0
"""Of the first estimate, in m and m/s. The drift's is the gust's."""
_START_THRUST = 0.04
"""Of the bias and the 3P load."""
_ERROR_PERIOD = 0.025
"""The sampling period at which the settings' errors of measurement hold, s."""
_START_DISTRUST, _DISTRUST_TIME = 1000.0, 0.5
"""A factor on both variances at first, and the time constant with which it dies, s. A simulation starts with its
shaft untwisted, and the ringing that follows would be taken for a gust."""
_LEAST_SPEED = 0.02
"""At which the model is linearised, since the rotor's torque is P_r / omega_g."""


class _Constants(NamedTuple):
    """In SI units."""

    period: float
    gearbox_ratio: float
    least_speed: float
    flap_mass: float
    flap_stiffness: float
    speed_variance: float
    flap_variance: float
    has_wake: float
    three_p_decay: float


_PlainConstants = tuple[float, float, float, float, float, float, float, float, float]


class WindEstimator:
    """The model, with relative wind u = preview + gust + drift + mean - hub velocity - y' + the wake's lag e:

        J omega_g' = P_r(u, omega_g, beta) / omega_g - T_g / eta_gearbox           paper (1)
        m_f (y'' + hub acceleration) = F_T(u, omega_g, beta) + bias + F_3P - k_f y
        gust' = -gust / T_gust,  drift' = -drift / T_drift,  mean' = bias' = 0
        F_3P is a lightly damped oscillator at 3P, whose noise drives only its rate
        T W' = e

    It measures omega_g, and y through the shaft's thrust. With the flap and the tower's motion in the model, a pitch
    move is not mistaken for a change in the wind, which is the loop that makes a plain torque balance unstable.
    `state` is (10,), in SI units.
    """

    def __init__(
        self,
        operation: Operation,
        settings: WindSettings,
        period: float,
        sensors: Sensors,
        has_wake: bool = False,
        flap: FlapFit | None = None,
    ) -> None:
        compile_kernels()
        self._turbine = turbine = operation.turbine
        self._rotor = operation.rotor
        self._settings, self._period = settings, period
        flap = flap or FlapFit.of(turbine, BladeResponse(operation), settings.flap_mass)
        self._acting_pitch = DelayLine(flap.pitch_delay, period)
        three_p = 3 * turbine.rated_speed / turbine.gearbox_ratio
        self.three_p_decay = _THREE_P_DECAY * three_p
        """1/s."""
        self._weight = turbine.shaft_weight
        speed_error, thrust_error = settings.errors
        samples = _ERROR_PERIOD / period
        constants = _Constants(
            period=period,
            gearbox_ratio=turbine.gearbox_ratio,
            least_speed=_LEAST_SPEED * turbine.rated_speed,
            flap_mass=flap.mass,
            flap_stiffness=flap.stiffness,
            speed_variance=samples * (speed_error * turbine.rated_speed) ** 2,
            flap_variance=samples * (thrust_error * operation.rated_thrust / flap.stiffness) ** 2,
            has_wake=has_wake,
            three_p_decay=self.three_p_decay,
        )
        self._constants: Any = tuple(map(float, constants))

        self.wind = start_wind(sensors)
        self.state: Array = np.zeros(_STATES)
        self.state[SPEED] = sensors.generator_speed
        loads = self._rotor.loads(self.wind, sensors.generator_speed, sensors.pitch)
        disc = self._rotor.half_density_area, turbine.rotor_radius
        self.state[FLAP] = loads.thrust / flap.stiffness
        self.state[WAKE] = wake_at(self.wind, loads.thrust, loads.thrust_wind, *disc).induced
        self.extra_wind = 0.0
        """e, m/s."""
        self.unexplained = 0.0
        """The measured force of the flap's spring less the estimated one, N."""
        self._flap_stiffness = flap.stiffness
        self.state[MEAN] = self.wind

        noise, start = np.zeros((2, _STATES))
        noise[SPEED] = _SPEED_NOISE * turbine.rated_speed
        noise[FLAP_RATE] = _FLAP_NOISE * operation.rated_thrust / turbine.top.flap_mass
        noise[BIAS] = _BIAS_NOISE * operation.rated_thrust
        noise[THREE_P_LAG] = settings.ripple * operation.rated_thrust * math.sqrt(three_p / _USUAL_THREE_P)
        start[SPEED] = speed_error * turbine.rated_speed
        start[[FLAP, FLAP_RATE]] = _START_FLAP
        start[[BIAS, THREE_P, THREE_P_LAG]] = _START_THRUST * operation.rated_thrust
        if not settings.known:
            noise[MEAN] = _MEAN_WIND_NOISE
            start[[GUST, DRIFT, MEAN]] = _START_GUST, _START_GUST, _START_MEAN_WIND
        self._noise = noise**2 * period
        self.expect(settings.gust, settings.drift)
        self._covariance = np.diag(start**2)
        self._distrust = _START_DISTRUST
        self._distrust_decay = math.exp(-period / _DISTRUST_TIME)

    def expect(self, gust: tuple[float, float], drift: tuple[float, float]) -> None:
        """Each one's noise, in m/s per root second, and its time constant, s."""
        self._gust_time, self._drift_time = gust[1], drift[1]
        if not self._settings.known:
            self._noise[GUST], self._noise[DRIFT] = gust[0] ** 2 * self._period, drift[0] ** 2 * self._period

    def update(self, sensors: Sensors, torque: float, hub_velocity: float, preview: float) -> None:
        """One period on, under the generator's torque (N m) and the hub's downwind velocity (m/s).

        `preview` is the gust that a lidar saw coming (m/s), which the wind states then leave out.
        """
        top = self._turbine.top
        if self._settings.known:
            self.state[MEAN] = sensors.wind * math.cos(top.shaft_tilt) - preview
        hub_acceleration = sensors.fore_aft_acceleration + top.shaft_height * sensors.nodding_acceleration
        # The shaft carries the flap's spring force, less the inertia of the rest of the rotor, plus some weight.
        spring = sensors.shaft_thrust - self._weight + (top.rotor_mass - top.flap_mass) * hub_acceleration
        estimated, self.extra_wind = _filter(
            self.state,
            self._covariance,
            self._noise,
            self._rotor.table,
            self._rotor.constants,
            self._constants,
            self._gust_time,
            self._drift_time,
            preview - hub_velocity,
            self._acting_pitch.add((sensors.pitch,))[0],
            torque / self._turbine.gearbox_efficiency,
            hub_acceleration,
            sensors.generator_speed,
            spring,
            1 + self._distrust,
        )
        self.unexplained = spring - self._flap_stiffness * self.state.item(FLAP)
        self._distrust *= self._distrust_decay
        self.wind = max(preview + estimated, MIN_WIND)

    @property
    def has_settled(self) -> bool:
        """Whether the distrust of the first samples has died."""
        return self._distrust < 1

    def wind_forecast(self, times: Array) -> Array:
        """v(t) = mean + gust exp(-t / T_gust) + drift exp(-t / T_drift), m/s. A lidar's preview is not included."""
        times, (gust, drift, mean) = np.asarray(times), self.state[GUST : MEAN + 1].tolist()
        return mean + gust * np.exp(times / -self._gust_time) + drift * np.exp(times / -self._drift_time)


def start_wind(sensors: Sensors) -> float:
    return min(max(sensors.wind, MIN_WIND), _MAX_START_WIND)


@kernel
def _filter(
    state: Array,
    covariance: Matrix,
    noise: Array,
    table: Stack,
    rotor_constants: PlainRotorConstants,
    own_constants: _PlainConstants,
    gust_time: float,
    drift_time: float,
    known_wind: float,
    pitch: float,
    torque: float,
    hub_acceleration: float,
    measured_speed: float,
    spring_force: float,
    distrust: float,
) -> tuple[float, float]:
    """One period of the filter, in place, from the model's rates f(x) and their Jacobian A. Returns the wind and e."""
    rotor = RotorConstants(*rotor_constants)
    constants = _Constants(*own_constants)
    speed = max(state[SPEED], constants.least_speed)
    wind = max(known_wind + state[GUST] + state[DRIFT] + state[MEAN] - state[FLAP_RATE], MIN_WIND)
    loads = loads_at(table, rotor_constants, wind, speed, pitch)
    radius = rotor.tip_radius * constants.gearbox_ratio
    wake = wake_at(wind, loads.thrust, loads.thrust_wind, rotor.half_density_area, radius)
    gain = constants.has_wake * wake.gain
    extra = gain * (wake.induced - state[WAKE])
    extra_wind = gain * (wake.per_wind + wake.per_thrust * loads.thrust_wind)
    momentum = speed * rotor.inertia
    three_p = 3 * speed / constants.gearbox_ratio

    jacobian = np.zeros((_STATES, _STATES))
    jacobian[SPEED, SPEED] = (loads.power_speed - loads.power / speed) / momentum
    jacobian[FLAP, FLAP_RATE] = 1
    jacobian[FLAP_RATE, SPEED] = loads.thrust_speed / constants.flap_mass
    jacobian[FLAP_RATE, FLAP] = -constants.flap_stiffness / constants.flap_mass
    jacobian[FLAP_RATE, BIAS] = jacobian[FLAP_RATE, THREE_P] = 1 / constants.flap_mass
    # Each of these columns has its share of the wind along the shaft, and of e.
    for column, direct, lagged in (
        (GUST, 1.0, extra_wind),
        (DRIFT, 1.0, extra_wind),
        (MEAN, 1.0, extra_wind),
        (FLAP_RATE, -1.0, -extra_wind),
        (SPEED, 0.0, gain * wake.per_thrust * loads.thrust_speed),
        (WAKE, 0.0, -gain),
    ):
        jacobian[SPEED, column] += (direct + lagged) * loads.power_wind / momentum
        jacobian[FLAP_RATE, column] += (direct + lagged) * loads.thrust_wind / constants.flap_mass
        jacobian[WAKE, column] = lagged * wake.rate
    jacobian[GUST, GUST] = -1 / gust_time
    jacobian[DRIFT, DRIFT] = -1 / drift_time
    jacobian[THREE_P, THREE_P] = jacobian[THREE_P_LAG, THREE_P_LAG] = -constants.three_p_decay
    jacobian[THREE_P, THREE_P_LAG] = three_p
    jacobian[THREE_P_LAG, THREE_P] = -three_p

    rates = np.zeros(_STATES)
    for row in range(_STATES):  # exact for the linear rows
        for column in range(_STATES):
            rates[row] += jacobian[row, column] * state[column]
    rates[SPEED] = ((loads.power + loads.power_wind * extra) / speed - torque) / rotor.inertia
    rates[WAKE] = extra * wake.rate
    force = (
        loads.thrust + loads.thrust_wind * extra + state[BIAS] + state[THREE_P] - constants.flap_stiffness * state[FLAP]
    )
    rates[FLAP_RATE] = force / constants.flap_mass - hub_acceleration

    _predict(state, covariance, noise, rates, jacobian, constants.period)
    _correct(state, covariance, SPEED, measured_speed, distrust * constants.speed_variance)
    _correct(state, covariance, FLAP, spring_force / constants.flap_stiffness, distrust * constants.flap_variance)
    return state[GUST] + state[DRIFT] + state[MEAN], extra


def _predict(state: Array, covariance: Matrix, noise: Array, rates: Array, jacobian: Matrix, period: float) -> None:
    """x += G f T and P = F P F^T + Q, in place, where G = I + AT/2 + (AT)^2/6 and F = I + AT G."""
    inner = _identity_plus(jacobian.copy(), period / 3)
    series = _identity_plus(_product(jacobian, inner), period / 2)
    transition = _identity_plus(_product(jacobian, series), period)
    spread = _product(transition, _product(transition, covariance).T)
    for row in range(_STATES):
        for column in range(_STATES):
            state[row] += series[row, column] * rates[column] * period
            covariance[row, column] = (spread[row, column] + spread[column, row]) / 2
        covariance[row, row] += noise[row]


def _product(sparse: Matrix, dense: Matrix) -> Matrix:
    """At this size, and with most entries zero, loops are several times faster than BLAS."""
    product = np.zeros((_STATES, _STATES))
    for row in range(_STATES):
        for inner in range(_STATES):
            factor = sparse[row, inner]
            if factor != 0:
                for column in range(_STATES):
                    product[row, column] += factor * dense[inner, column]
    return product


def _identity_plus(matrix: Matrix, factor: float) -> Matrix:
    """I + factor matrix, in place."""
    for row in range(len(matrix)):
        for column in range(len(matrix)):
            matrix[row, column] *= factor
        matrix[row, row] += 1
    return matrix


def _correct(state: Array, covariance: Matrix, index: int, measured: float, variance: float) -> None:
    """Takes in a measurement of state i, in place: L = P_i / (P_ii + R), x += L (y - x_i), P -= L P_i^T."""
    shared = covariance[index].copy()
    innovation = measured - state[index]
    for row in range(len(state)):
        gain = shared[row] / (shared[index] + variance)
        state[row] += gain * innovation
        for column in range(len(state)):
            covariance[row, column] -= gain * shared[column]
