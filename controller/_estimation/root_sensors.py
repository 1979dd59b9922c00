"""The loads at the tower's top, which no turbine measures, rebuilt from the blades' root moments."""

import math

import numpy as np

from .._model import TurbineModel
from .._numerics import RunningMean
from .._physics.rotor import BLADE_SPACING
from .._signals import ROOT_MOMENTS, Measurement, Sensors
from .own_pitch import PitchResponse
from .top_loads import LARGEST_SIGNAL, OFFSET_TIME, TopLoads, steady_wind

_BLADE_ANGLES = np.arange(3) * BLADE_SPACING
_LEAST_MEMORY = 4.0
"""Of the offsets at the start, s. One that lingered would bend the estimated tower, and a shorter memory would take
the tower's first swing for an offset."""
_MEMORY_PER_AGE = 0.5
"""That memory grows as this share of the time since the start, so an offset's error falls with that time's square."""


class RootSensors:
    """It reads speed, pitch, azimuth, the nacelle's accelerations and the root moments, and fills in the rest.

    Sensors drift. Over a minute the accelerations average to nothing, the blades' moments to one another, the pitch
    to its demand, and the thrust to that of the Ct table, so whatever is left is taken for an offset.
    """

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._operation = model.operation
        self._top = TopLoads(model, model.blade.felt_mass)
        self._roots = model.roots
        self._blade = model.blade
        self._unseen = PitchResponse(model.blade, 1.0, -1 / model.blade.wind_arm, period)
        """What a pitch adds to the blades' shear, beyond the gust that would give the same moments."""
        self._thrust_offset = RunningMean(OFFSET_TIME, period)
        self._pitch_excess = RunningMean(OFFSET_TIME, period)
        self._period, self._age = period, 0.0
        self._offsets = np.zeros(6)
        """Of the three accelerations, and of each blade's moment from their mean."""

    def completed(
        self, measurement: Measurement, wind: float | None, demand: float | None, torque: float
    ) -> Measurement:
        """Called once a period, with any estimated wind (m/s) and expected pitch (rad), and the last torque (N m)."""
        given = measurement.sensors
        speed, pitch, azimuth = given.generator_speed, given.pitch, given.azimuth
        accelerations = [given.fore_aft_acceleration, given.side_acceleration, given.nodding_acceleration]
        moments = [measurement.others[name] for name in ROOT_MOMENTS]
        if not sum(map(abs, [speed, pitch, azimuth, *accelerations, *moments])) < LARGEST_SIGNAL:
            return Measurement(given._replace(shaft_thrust=math.nan), others=measurement.others)

        if demand is not None:
            pitch -= self._pitch_excess.add(pitch - demand)
        total = sum(moments)
        signals = np.array([*accelerations, *(moment - total / 3 for moment in moments)]) - self._offsets
        self._age += self._period
        memory = min(max(_MEMORY_PER_AGE * self._age, _LEAST_MEMORY), OFFSET_TIME)
        self._offsets += self._period / memory * signals
        fore_aft, side, nodding = signals[:3].tolist()
        tilt = float(signals[3:] @ np.cos(azimuth + _BLADE_ANGLES)) / self._blade.root_share
        yaw = float(signals[3:] @ np.sin(azimuth + _BLADE_ANGLES)) / self._blade.root_share

        wind = wind or steady_wind(self._operation, given._replace(pitch=pitch))
        force = self._roots.as_gust(total) + self._unseen.update(self._roots.own_force(speed, pitch)).real
        force -= self._thrust_offset.add(force - self._operation.rotor.loads(wind, speed, pitch).thrust)
        loads = self._top.of(force, tilt, fore_aft, nodding)
        sensors = Sensors(speed, pitch, azimuth, wind, fore_aft, side, nodding, *loads)
        return Measurement(sensors, measurement.gauges, measurement.beams, measurement.others | {"hub_yaw_moment": yaw})
