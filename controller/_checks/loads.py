"""The loads and motions from which the tower's state and the wind are estimated."""

import math

from .._model import TurbineModel
from .._signals import FORE_AFT_BASE, ROOT_MOMENTS, SIDE_BASE, Gauge, Measurement, Sensors
from .doubt import Doubt, Stillness

_SETTLING = 3.0
"""A simulation starts with jolts that no turbine has, s."""
_LEAST_CHANGE = 1e-3
"""A signal that moved by this share of its jump in a sample, and then not at all, is frozen."""
_MEMORY = 20.0
"""Of the means that should vanish, s."""
# No sound signal jumps this far from one sample to the next, or errs by this much over that memory.
_ACCELERATION_JUMP, _ACCELERATION_ERROR = 3.0, 0.25
"""m/s^2. For the nodding they are taken at the top of a tenth of the tower."""
_THRUST_JUMP, _THRUST_ERROR = 0.5, 0.35
"""In rated thrusts."""
_MOMENT_JUMP, _MOMENT_ERROR = 0.15, 0.06
"""In rated thrusts times the rotor's radius."""
_SWAY_JUMP = 1.0
"""m, and m/s."""
_NODDING_ARM = 0.1


class _Signal:
    def __init__(self, period: float, jump: float, error: float = math.inf) -> None:
        self._jump = jump
        self._error = error
        self._share = period / _MEMORY
        self._stillness = Stillness(period, _LEAST_CHANGE * jump)
        self._last = self._good = math.nan
        self._mean = 0.0
        self.doubt = Doubt(period)

    def read(self, value: float, residual: float = 0.0) -> float:
        """The value, or the one before it in place of a spike. `residual` averages to nothing while all is sound."""
        jumped = abs(value - self._last) > self._jump
        self._last = value
        if abs(residual) < math.inf:
            self._mean += (min(max(residual, -self._jump), self._jump) - self._mean) * self._share
        self.doubt.update(self._stillness.update(value) or jumped or abs(self._mean) > self._error)
        if not (jumped and abs(self._good) < math.inf):
            self._good = value
        return self._good


class LoadCheck:
    """It watches only the signals that the settings use."""

    def __init__(self, model: TurbineModel, period: float) -> None:
        turbine, settings = model.turbine, model.settings.model
        self._turbine = turbine
        self._weight_moment = model.structure.weight_moment
        self._period = period
        self._unsettled = _SETTLING
        thrust = model.operation.rated_thrust
        moment = _MOMENT_JUMP * thrust * turbine.rotor_radius, _MOMENT_ERROR * thrust * turbine.rotor_radius
        arm = _NODDING_ARM * turbine.tower.length
        limits: dict[str, tuple[float, ...]] = {
            "fore_aft_acceleration": (_ACCELERATION_JUMP, _ACCELERATION_ERROR),
            "side_acceleration": (_ACCELERATION_JUMP, _ACCELERATION_ERROR),
            "nodding_acceleration": (_ACCELERATION_JUMP / arm, _ACCELERATION_ERROR / arm),
        }
        if settings.loads == "blade_roots":
            limits |= dict.fromkeys(ROOT_MOMENTS, moment)
        else:
            limits |= {
                "shaft_thrust": (_THRUST_JUMP * thrust,),
                "hub_tilt_moment": moment,
                "yaw_bearing_moment": moment,
            }
            limits |= {"hub_yaw_moment": moment} if settings.individual_pitch else {}
        for name, signal in (FORE_AFT_BASE | SIDE_BASE).items() if turbine.base else ():
            if not name.endswith("acceleration"):  # a pile's are too rough to judge
                limits[name] = (_SWAY_JUMP / (turbine.tower.length if signal.unit.startswith("rad") else 1) * 2,)
        self._signals = {name: _Signal(period, *own) for name, own in limits.items()}
        self._gauges: list[tuple[_Signal, _Signal]] = []
        self._most_thrust_error = _THRUST_ERROR * thrust
        self._thrust = Doubt(period, patience=2.0)
        self._thrust_name = "the root moments" if settings.loads == "blade_roots" else "shaft_thrust"
        self.lost: list[str] = []
        self.gauges_are_lost = False

    def read(self, measurement: Measurement, thrust_error: float) -> Measurement:
        """Without its spikes. `thrust_error` is what the wind's filter finds beyond the Ct table, N."""
        if self._unsettled > 0:
            self._unsettled -= self._period
            return measurement
        values = measurement.sensors._asdict() | measurement.others
        residuals = self._residuals(values)
        mended = {}
        for name, signal in self._signals.items():
            if (value := signal.read(values[name], residuals.get(name, 0.0))) is not values[name]:
                mended[name] = value
        self.lost = [name for name, signal in self._signals.items() if signal.doubt.holds]
        if self._thrust.update(abs(thrust_error) > self._most_thrust_error) and self._thrust_name not in self.lost:
            self.lost.append(self._thrust_name)
        gauges = self._read_gauges(measurement.gauges) if measurement.gauges else ()
        if not mended:
            return Measurement(measurement.sensors, gauges, measurement.beams, measurement.others)
        values |= mended
        return Measurement(Sensors._make(map(values.pop, Sensors._fields)), gauges, measurement.beams, values)

    def _residuals(self, values: dict[str, float]) -> dict[str, float]:
        """Accelerations average to nothing, the blades' moments to one another, and the top's moments balance."""
        residuals = {
            name: values[name] for name in ("fore_aft_acceleration", "side_acceleration", "nodding_acceleration")
        }
        if ROOT_MOMENTS[0] in self._signals:
            middle = sorted(values[name] for name in ROOT_MOMENTS)[1]
            return residuals | {name: values[name] - middle for name in ROOT_MOMENTS}
        thrust = values["shaft_thrust"] - self._turbine.shaft_weight
        applied = values["hub_tilt_moment"] + thrust * self._turbine.top.shaft_height + self._weight_moment
        residuals["yaw_bearing_moment"] = residuals["hub_tilt_moment"] = values["yaw_bearing_moment"] - applied
        return residuals

    def _read_gauges(self, gauges: tuple[Gauge, ...]) -> tuple[Gauge, ...]:
        """None of them if one is lost, since the observer can then take their place."""
        if len(self._gauges) != len(gauges):
            period, speed_error = self._period, _ACCELERATION_ERROR
            self._gauges = [(_Signal(period, _SWAY_JUMP / 4), _Signal(period, _SWAY_JUMP, speed_error)) for _ in gauges]
        read = tuple(
            Gauge(height, position.read(displacement), rate.read(velocity, velocity))
            for (height, displacement, velocity), (position, rate) in zip(gauges, self._gauges, strict=True)
        )
        self.gauges_are_lost = any(position.doubt.holds or rate.doubt.holds for position, rate in self._gauges)
        return () if self.gauges_are_lost else read
