"""The loads at the tower's top, rebuilt from the generator's speed and the nacelle's acceleration alone."""

import math

import numpy as np

from .._model import TurbineModel
from .._numerics import RunningMean
from .._signals import ROOT_MOMENTS, Measurement, Sensors
from .complementary import ComplementaryFilter
from .top_loads import LARGEST_SIGNAL, OFFSET_TIME, TopLoads, steady_wind
from .wind_filter import FLAP, WindEstimator

_BANDWIDTH = 0.35
"""Of the tower's first frequency. Below it the rotor's speed tells the thrust, and above it the tower's motion."""
_SPEED_ERROR = 0.0012
"""In rated speeds. The speed is all that this filter has, so it follows it closely."""
_OFFSET_GAIN = 4 / 27
"""In cubed bandwidths: the quickest removal of the accelerometer's offset that does not overshoot."""
_NO_THRUST = 1e3
"""An error of the thrust, in rated thrusts, at which the wind's filter takes no notice of it."""
_UNREAD = dict.fromkeys(("nodding_acceleration", "shaft_thrust", "hub_tilt_moment", "yaw_bearing_moment"), 0.0)


def without_loads(measurement: Measurement) -> Measurement:
    """So that a simulation's loads reach no check and no estimator, as a turbine's could not."""
    others = {name: value for name, value in measurement.others.items() if name not in ROOT_MOMENTS}
    return Measurement(measurement.sensors._replace(**_UNREAD), measurement.gauges, measurement.beams, others)


class NacelleSensors:
    """It reads speed, pitch, azimuth and the nacelle's fore-aft and side accelerations, and fills in the rest.

    A wind filter that reads only the speed gives the thrust F of slow gusts and of the pitch. The first mode,

        m a + d v + k x = phi F

    gives its displacement x_f under that thrust. A complementary filter blends x_f with the acceleration a into x,
    and k (x - x_f) / phi is the thrust that the speed has not yet told of.
    """

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._model, self._period, modes = model, period, model.modes
        self._top = TopLoads(model, model.turbine.top.flap_mass)
        self._mass, self._damping, self._stiffness = modes.mass.item(0), modes.damping.item(0), modes.stiffness.item(0)
        self._at_top, self._slope = modes.top.item(0), modes.top_slope.item(0)
        self._at_hub = self._at_top + model.turbine.top.shaft_height * self._slope
        bandwidth = _BANDWIDTH * 2 * math.pi * modes.frequencies.item(0)
        self._tower = ComplementaryFilter(bandwidth, period)
        self._offset_gain = _OFFSET_GAIN * bandwidth**3 * period * self._at_top
        self._velocity = 0.0
        self._wind_filter: WindEstimator | None = None
        self._pitch_excess = RunningMean(OFFSET_TIME, period)
        self._offsets = np.zeros(2)
        """Of the two accelerations, which average to nothing."""

    def completed(
        self, measurement: Measurement, wind: float | None, demand: float | None, torque: float
    ) -> Measurement:
        """As `RootSensors.completed`."""
        given, model = measurement.sensors, self._model
        speed, pitch, azimuth = given.generator_speed, given.pitch, given.azimuth
        accelerations = np.array([given.fore_aft_acceleration, given.side_acceleration]) - self._offsets
        if not sum(map(abs, [speed, pitch, azimuth, *accelerations])) < LARGEST_SIGNAL:
            return Measurement(given._replace(shaft_thrust=math.nan), others=measurement.others)

        if demand is not None:
            pitch -= self._pitch_excess.add(pitch - demand)
        self._offsets[1] += self._period / OFFSET_TIME * accelerations[1]
        fore_aft, side = accelerations.tolist()
        acceleration = fore_aft / self._at_top
        wind = wind or steady_wind(model.operation, given)
        sensors = Sensors(speed, pitch, azimuth, wind, fore_aft, side, self._slope * acceleration, 0.0, 0.0, 0.0)

        if self._wind_filter is None:
            settings = model.settings.wind.model_copy(update={"errors": (_SPEED_ERROR, _NO_THRUST)})
            self._wind_filter = WindEstimator(
                model.operation, settings, self._period, sensors, model.has_wake, model.flap
            )
        else:
            self._wind_filter.update(sensors, torque, self._at_hub * self._velocity, 0.0)
        force = model.flap.stiffness * self._wind_filter.state.item(FLAP)
        thrust = force + model.turbine.top.flap_mass * self._at_hub * acceleration
        resisting = self._mass * acceleration + self._damping * self._velocity
        balanced = (self._at_hub * thrust - resisting) / self._stiffness
        displacement, self._velocity = self._tower.update(np.array([[balanced], [acceleration]]))[:, 0].tolist()
        force += self._stiffness * (displacement - balanced) / self._at_hub
        self._offsets[0] += self._offset_gain * (displacement - balanced)

        loads = self._top.of(force, 0.0, fore_aft, sensors.nodding_acceleration)
        others = measurement.others | {"hub_yaw_moment": 0.0}
        return Measurement(Sensors(*sensors[:-3], *loads), measurement.gauges, measurement.beams, others)
