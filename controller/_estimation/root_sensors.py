"""The loads at the tower's top, which no turbine measures, rebuilt from the blades' root moments."""

import math

import numpy as np

from .._model import TurbineModel
from .._numerics import RunningMean
from .._physics.rotor import BLADE_SPACING
from .._signals import ROOT_MOMENTS, Measurement, Sensors
from .own_pitch import PitchResponse

_OFFSET_TIME = 60.0
"""The memory of the sensors' offsets, s."""
_LARGEST_SIGNAL = 1e11
_START_WINDS = np.arange(3, 30, 0.25)
"""m/s."""
_PITCH_SPAN = 0.3
"""This much pitch tells as much of the wind as the whole range of speeds, rad."""
_BLADE_ANGLES = np.arange(3) * BLADE_SPACING


class RootSensors:
    """It reads speed, pitch, azimuth, the nacelle's accelerations and the root moments, and fills in the rest.

    Sensors drift. Over a minute the accelerations average to nothing, the blades' moments to one another, the pitch
    to its demand, and the thrust to that of the Ct table, so whatever is left is taken for an offset.
    """

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._operation = operation = model.operation
        self._top = top = operation.turbine.top
        self._roots = model.roots
        self._blade = model.blade
        self._unseen = PitchResponse(model.blade, 1.0, -1 / model.blade.wind_arm, period)
        """What a pitch adds to the blades' shear, beyond the gust that would give the same moments."""
        self._weight_moment = model.structure.weight_moment
        self._shaft_weight = operation.turbine.shaft_weight
        self._nodding_inertia = top.nacelle_mass * math.hypot(*top.nacelle_position) ** 2
        self._nodding_inertia += top.rotor_mass * top.rotor_position[0] ** 2
        self._thrust_offset = RunningMean(_OFFSET_TIME, period)
        self._pitch_excess = RunningMean(_OFFSET_TIME, period)
        self._share = period / _OFFSET_TIME
        self._offsets = np.zeros(6)
        """Of the three accelerations, and of each blade's moment from their mean."""

    def completed(self, measurement: Measurement, wind: float | None, demand: float | None) -> Measurement:
        """Called once a period, with the estimated wind (m/s) and the pitch that is expected (rad), once they exist."""
        given = measurement.sensors
        speed, pitch, azimuth = given.generator_speed, given.pitch, given.azimuth
        accelerations = [given.fore_aft_acceleration, given.side_acceleration, given.nodding_acceleration]
        moments = [measurement.others[name] for name in ROOT_MOMENTS]
        if not sum(map(abs, [speed, pitch, azimuth, *accelerations, *moments])) < _LARGEST_SIGNAL:
            return Measurement(given._replace(shaft_thrust=math.nan), others=measurement.others)

        if demand is not None:
            pitch -= self._pitch_excess.add(pitch - demand)
        total = sum(moments)
        signals = np.array([*accelerations, *(moment - total / 3 for moment in moments)]) - self._offsets
        self._offsets += self._share * signals
        fore_aft, side, nodding = signals[:3].tolist()
        tilt = float(signals[3:] @ np.cos(azimuth + _BLADE_ANGLES)) / self._blade.root_share
        yaw = float(signals[3:] @ np.sin(azimuth + _BLADE_ANGLES)) / self._blade.root_share

        wind = wind or self._steady_wind(speed, pitch)
        force = self._roots.as_gust(total, speed) + self._unseen.update(self._roots.own_force(speed, pitch)).real
        force -= self._thrust_offset.add(force - self._operation.rotor.loads(wind, speed, pitch).thrust)
        top = self._top
        thrust = force - (top.rotor_mass - self._blade.felt_mass) * (fore_aft + top.shaft_height * nodding)
        inertial = top.nacelle_mass * top.nacelle_position[1] * fore_aft + self._nodding_inertia * nodding
        bearing = tilt + thrust * top.shaft_height + self._weight_moment - inertial
        shaft = thrust + self._shaft_weight
        sensors = Sensors(speed, pitch, azimuth, wind, fore_aft, side, nodding, shaft, tilt, bearing)
        return Measurement(sensors, measurement.gauges, measurement.beams, measurement.others | {"hub_yaw_moment": yaw})

    def _steady_wind(self, speed: float, pitch: float) -> float:
        """The wind whose steady operation is nearest to this speed and pitch."""

        def distance(wind: float) -> float:
            point = self._operation.point(wind)
            rated_speed = self._operation.turbine.rated_speed
            return math.hypot((point.speed - speed) / rated_speed, (point.pitch - pitch) / _PITCH_SPAN)

        return min(_START_WINDS.tolist(), key=distance)
