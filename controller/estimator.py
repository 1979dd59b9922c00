"""An extended Kalman filter for the wind that the rotor feels."""

import math

import numpy as np

from .arrays import Array
from .operating import Operation
from .settings import WindSettings
from .signals import Sensors
from .turbine import GRAVITY

SPEED, FLAP, FLAP_RATE, GUST, DRIFT, MEAN, BIAS, RIPPLE, RIPPLE_LAG = range(9)
MIN_WIND = 2.5
RIPPLE_DECAY = 0.3
"""How fast the 3P oscillation loses its phase, 1/s."""
_IDENTITY = np.eye(9)


class WindEstimator:
    """States: generator speed, the flap, three parts of the wind, a thrust bias, and a 3P ripple in thrust.

    It measures generator speed and shaft thrust. With the flap and the tower's motion in the model, a pitch
    move is not mistaken for a change in the wind, which is the loop that makes a plain torque balance unstable.
    """

    def __init__(self, operation: Operation, settings: WindSettings, period: float, sensors: Sensors) -> None:
        self._turbine, self._rotor, self._settings = operation.turbine, operation.rotor, settings
        self._period = period
        top, speed, thrust = self._turbine.top, self._turbine.rated_speed, operation.rated_thrust
        stiffness = self._stiffness = top.flap_mass * (2 * math.pi * top.flap_frequency) ** 2
        self._weight = GRAVITY * top.rotor_mass * math.sin(top.shaft_tilt)
        wind = min(max(sensors.wind, MIN_WIND), 50)
        flap = self._rotor.loads(wind, sensors.generator_speed, sensors.pitch).thrust / stiffness
        self.state: Array = np.array([sensors.generator_speed, flap, 0, 0, 0, wind, 0, 0, 0])
        self.wind = wind

        unknown = 0.0 if settings.known else 1.0
        wind_noise = unknown * np.array([settings.gust[0], settings.drift[0], 0.08])
        noise = np.r_[0.0016 * speed, 0, 0.3, wind_noise, thrust * np.array([0.0055, 0.028, 0.028])]
        self._noise = np.diag(noise**2 * period)
        self._covariance = np.diag(np.r_[0.008 * speed, 1, 1, unknown, unknown, 2 * unknown, [0.04 * thrust] * 3] ** 2)
        # Both variances cover what the model leaves out, such as the drivetrain's ringing.
        self._variances = np.array([0.008 * speed, 0.042 * thrust / stiffness]) ** 2 * 0.025 / period

        jacobian = self._jacobian = np.zeros((9, 9))
        jacobian[FLAP, FLAP_RATE] = 1
        jacobian[FLAP_RATE, [FLAP, BIAS, RIPPLE]] = np.array([-stiffness, 1, 1]) / top.flap_mass
        jacobian[GUST, GUST], jacobian[DRIFT, DRIFT] = -1 / settings.gust[1], -1 / settings.drift[1]
        jacobian[RIPPLE, RIPPLE] = jacobian[RIPPLE_LAG, RIPPLE_LAG] = -RIPPLE_DECAY

    def update(self, sensors: Sensors, torque: float, hub_velocity: float, preview: float) -> None:
        """One period on. `preview` is the gust that a lidar saw coming, which the wind states then leave out."""
        turbine, state, jacobian, period = self._turbine, self.state, self._jacobian, self._period
        top, inertia = turbine.top, turbine.inertia
        if self._settings.known:
            state[MEAN] = sensors.wind * math.cos(top.shaft_tilt) - preview
        speed, flap, flap_rate, gust, drift, mean, bias, ripple, _ = state.tolist()
        speed = max(speed, 0.02 * turbine.rated_speed)
        wind = max(preview + gust + drift + mean - hub_velocity - flap_rate, MIN_WIND)
        loads = self._rotor.loads(wind, speed, sensors.pitch)
        hub_acceleration = sensors.fore_aft_acceleration + top.shaft_height * sensors.nodding_acceleration

        spin, push = loads.power_wind / (speed * inertia), loads.thrust_wind / top.flap_mass
        drag = (loads.power_speed - loads.power / speed) / (speed * inertia)
        jacobian[SPEED, :BIAS] = drag, 0, -spin, spin, spin, spin
        jacobian[FLAP_RATE, FLAP_RATE:BIAS] = -push, push, push, push
        jacobian[FLAP_RATE, SPEED] = loads.thrust_speed / top.flap_mass
        passing = 3 * speed / turbine.gearbox_ratio
        jacobian[RIPPLE, RIPPLE_LAG], jacobian[RIPPLE_LAG, RIPPLE] = passing, -passing
        rates = jacobian.dot(state)
        rates[SPEED] = (loads.power / speed - torque / turbine.gearbox_efficiency) / inertia
        rates[FLAP_RATE] = (loads.thrust + bias + ripple - self._stiffness * flap) / top.flap_mass - hub_acceleration

        change = jacobian * period
        series = _IDENTITY + change.dot(0.5 * _IDENTITY + change / 6)
        state += series.dot(rates * period)
        transition = _IDENTITY + change.dot(series)
        covariance = transition.dot(self._covariance).dot(transition.T) + self._noise

        # The shaft carries the flap's spring force, less the inertia of the rest of the rotor, plus some weight.
        spring = sensors.shaft_thrust - self._weight + (top.rotor_mass - top.flap_mass) * hub_acceleration
        (a, b), (_, d) = covariance[:2, :2].tolist()
        a, d = a + self._variances[0], d + self._variances[1]
        gain = covariance[:, :2].dot(np.array([[d, -b], [-b, a]]) / (a * d - b * b))
        state += gain.dot((sensors.generator_speed - state[SPEED], spring / self._stiffness - state[FLAP]))
        covariance -= gain.dot(covariance[:2])
        self._covariance = (covariance + covariance.T) * 0.5
        self.wind = max(preview + float(state[GUST] + state[DRIFT] + state[MEAN]), MIN_WIND)

    def wind_forecast(self, times: Array) -> Array:
        """The wind decays toward its mean. A lidar's preview is not included."""
        gust, drift = self._settings.gust[1], self._settings.drift[1]
        return self.state[MEAN] + self.state[GUST] * np.exp(times / -gust) + self.state[DRIFT] * np.exp(times / -drift)
