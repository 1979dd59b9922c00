"""From the plant's measurement to the one that the estimators take."""

import math
from dataclasses import replace

from ...common._errors import InputError
from .._estimation.nacelle_sensors import NacelleSensors, without_loads
from .._estimation.root_sensors import RootSensors
from .._model import TurbineModel
from .._signals import FORE_AFT_BASE, ROOT_MOMENTS, SIDE_BASE, Measurement, check_names
from .errors import SensorDelay, SensorErrors, SensorFaults, sized_errors
from .lidar_record import LidarRecord

_WILDEST_BASE = 1e4
"""The sum of the substructure's signals, in SI units, beyond which they are taken for lost."""
_REBUILT = {"blade_roots": RootSensors, "nacelle": NacelleSensors}


class Sensing:
    """It adds the settings' errors and recorded beams, and rebuilds the loads that are not measured."""

    def __init__(self, model: TurbineModel, period: float) -> None:
        settings = model.settings
        errors = sized_errors(settings.errors, model.operation)
        lidar = settings.lidar
        if lidar.enabled and lidar.model == "realistic" and not lidar.record:
            raise InputError(
                "a realistic lidar is simulated from a run's wind, which this controller is not given: use "
                "`towermpc run`, `simulate` or `library`, or name the lidar.txt that they wrote as lidar.record"
            )
        if settings.model.loads == "nacelle" and model.turbine.base:
            raise InputError(f"{model.turbine.name}: model.loads: nacelle is for a tower on land; use blade_roots")
        has_roots = settings.model.loads == "blade_roots"
        self._errors = SensorErrors(errors, period) if errors.noise or errors.offset or errors.delay else None
        self._delay = SensorDelay(errors.sensor_delay, period) if errors.sensor_delay else None
        self._faults = SensorFaults(errors.faults, period) if errors.faults else None
        self._model, self._period = model, period
        self._kind = _REBUILT.get(settings.model.loads)
        self._rebuilt: RootSensors | NacelleSensors | None = None
        self._lidar = (
            LidarRecord(lidar.record, lidar, model.turbine, period) if lidar.enabled and lidar.record else None
        )
        self._base_signals = FORE_AFT_BASE + SIDE_BASE if model.turbine.base else ()
        wanted = {"hub_yaw_moment": settings.model.individual_pitch and not has_roots}
        wanted |= dict.fromkeys(ROOT_MOMENTS, has_roots) | {"yaw_error": settings.yaw.enabled}
        self._needed = [*filter(wanted.get, wanted), *self._base_signals]
        self.changes_sensors = bool(self._delay or self._errors or self._faults or self._kind)

    def read(self, measurement: Measurement, time: float) -> Measurement:
        """Called once a period: the signals as the sensors give them."""
        check_names(measurement.others)
        for name in self._needed:
            if name not in measurement.others:
                raise InputError(
                    f"these settings need the signal {name}: give it in `Measurement.others`, or in OpenFAST use this "
                    "release's bridge"
                )
        if self._lidar:
            measurement = self._lidar.read(measurement, time)
        if self._delay:
            measurement = self._delay.read(measurement)
        if self._errors:
            measurement = self._errors.read(measurement)
        if self._faults:
            measurement = self._faults.read(measurement, time)
        return without_loads(measurement) if self._kind is NacelleSensors else measurement

    def completed(
        self, measurement: Measurement, wind: float | None, pitch: float | None, torque: float
    ) -> Measurement:
        """Called once a period while plans are made, with any estimated wind (m/s) and expected pitch (rad)."""
        if self._kind:
            self._rebuilt = self._rebuilt or self._kind(self._model, self._period)
            measurement = self._rebuilt.completed(measurement, wind, pitch, torque)
        if not sum(abs(measurement.others[name]) for name in self._base_signals) < _WILDEST_BASE:
            return replace(measurement, sensors=measurement.sensors._replace(shaft_thrust=math.nan))
        return measurement

    def rest(self) -> None:
        """Called while no plan is made. The offsets that were learnt do not outlast that."""
        self._rebuilt = None
