"""The loads and motions from which the tower's state and the wind are estimated."""

import math
from collections.abc import Sequence

import numpy as np

from .._model import TurbineModel
from .._numerics import Array, Matrix, compile_kernels, kernel
from .._signals import FORE_AFT_BASE, ROOT_MOMENTS, SIDE_BASE, Gauge, Measurement, all_signals, from_signals
from .debounce import STILL_TIME, FaultDebounce

SETTLING = 3.0
"""A simulation starts with jolts that no turbine has, s."""
_LEAST_CHANGE = 1e-3
"""A signal that moved by this share of its jump in a sample, and then not at all, is frozen."""
_MEMORY = 20.0
"""Of the means that should vanish, s."""
# No sound signal jumps this far from one sample to the next, or errs by this much over that memory.
_ACCELERATION_JUMP, _ACCELERATION_ERROR = 3.0, 0.25
"""m/s^2. For the nodding they are taken at the top of a tenth of the tower."""
_FLOATING_ERROR = 1.0
"""m/s^2. The mean is the top's velocity over the memory, and a barge's top reaches 7 m/s in a rough sea."""
_THRUST_JUMP, _THRUST_ERROR = 0.5, 0.25
"""In rated thrusts."""
_LEARNING_TIME = 30.0
"""s. The root moments' offset is learnt against the estimated wind, so at first it holds the anemometer's error."""
_MOMENT_JUMP, _MOMENT_ERROR = 0.15, 0.06
"""In rated thrusts times the rotor's radius."""
_BASE_JUMP = 2.0
"""m and m/s, as the motion that the base gives the tower's top."""
_GAUGE_LIMITS = [(0.25, math.inf), (1.0, 0.25)]
"""The jump and the error of a gauge's displacement (m) and of its velocity (m/s)."""
_NODDING_ARM = 0.1
_JUMP, _ERROR, _LAST, _GOOD, _CHANGE, _EARLIER_CHANGE, _REPEATS, _MEAN, _SUSPECT, _COLUMNS = range(10)
"""The columns of what is kept of each signal."""


class _SignalScreen:
    """Signals that are each checked for jumps, for freezing, and for a residual that should average to nothing."""

    def __init__(self, limits: Sequence[tuple[float, float]], period: float) -> None:
        """Each signal's limits are on its jump and on its mean residual."""
        self._constants = period / _MEMORY, STILL_TIME / period
        self._table = np.zeros((len(limits), _COLUMNS))
        self._table[:, [_JUMP, _ERROR]] = limits
        self._table[:, [_LAST, _GOOD]] = math.nan
        self._debounces = [FaultDebounce(period) for _ in limits]
        self._any_active = False
        self.lost: list[int] = []

    def read(self, values: list[float], residuals: list[float]) -> list[float] | None:
        """The values with the last good ones in place of spikes, or None if there is nothing to mend."""
        is_suspect = _screen(
            self._table, np.array(values, dtype=float), np.array(residuals, dtype=float), *self._constants
        )
        if not (is_suspect or self._any_active):
            return None
        suspects = self._table[:, _SUSPECT].tolist()
        self.lost = [index for index, debounce in enumerate(self._debounces) if debounce.update(suspects[index] > 0)]
        self._any_active = any(debounce.active for debounce in self._debounces)
        return self._table[:, _GOOD].tolist()


@kernel
def _screen(table: Matrix, values: Array, residuals: Array, share: float, still_samples: float) -> int:
    """One sample on, in place. Returns how many signals are suspect."""
    suspects = 0
    for index in range(len(table)):
        row, value = table[index], values[index]
        change = abs(value - row[_LAST])
        row[_LAST] = value
        if change == 0:
            row[_REPEATS] += 1
        else:
            row[_REPEATS], row[_EARLIER_CHANGE], row[_CHANGE] = 0, row[_CHANGE], change
        # One that settles, or that has never moved, is not frozen.
        was_moving = max(row[_CHANGE], row[_EARLIER_CHANGE]) > _LEAST_CHANGE * row[_JUMP]
        if math.isfinite(residuals[index]):
            row[_MEAN] += (min(max(residuals[index], -row[_JUMP]), row[_JUMP]) - row[_MEAN]) * share
        jumped = change > row[_JUMP]
        if not (jumped and math.isfinite(row[_GOOD])):
            row[_GOOD] = value
        is_suspect = jumped or abs(row[_MEAN]) > row[_ERROR] or (was_moving and row[_REPEATS] >= still_samples)
        row[_SUSPECT] = is_suspect
        suspects += is_suspect
    return suspects


class LoadCheck:
    """It watches only the signals that the settings use."""

    def __init__(self, model: TurbineModel, period: float) -> None:
        turbine, settings = model.turbine, model.settings.model
        self._turbine = turbine
        self._weight_moment = model.structure.weight_moment
        self._period = period
        self._unsettled = SETTLING
        thrust = model.operation.rated_thrust
        moment = _MOMENT_JUMP * thrust * turbine.rotor_radius, _MOMENT_ERROR * thrust * turbine.rotor_radius
        arm = _NODDING_ARM * turbine.tower.length
        error = _FLOATING_ERROR if model.platform_period else _ACCELERATION_ERROR
        limits: dict[str, tuple[float, float]] = {
            "fore_aft_acceleration": (_ACCELERATION_JUMP, error),
            "side_acceleration": (_ACCELERATION_JUMP, error),
            "nodding_acceleration": (_ACCELERATION_JUMP / arm, _ACCELERATION_ERROR / arm),
        }
        if settings.loads == "blade_roots":
            limits |= dict.fromkeys(ROOT_MOMENTS, moment)
        elif settings.loads == "nacelle":
            del limits["nodding_acceleration"]
        else:
            limits["shaft_thrust"] = _THRUST_JUMP * thrust, math.inf
            limits |= dict.fromkeys(("hub_tilt_moment", "yaw_bearing_moment", "hub_yaw_moment"), moment)
        for name in FORE_AFT_BASE + SIDE_BASE if turbine.base else ():
            if not name.endswith("acceleration"):  # a pile's are too rough to judge
                is_angle = "pitch" in name or "roll" in name
                limits[name] = _BASE_JUMP / (turbine.tower.length if is_angle else 1), math.inf
        self._names = list(limits)
        self._signals = _SignalScreen(list(limits.values()), period)
        self._gauges, self._gauge_count = self._signals, 0
        compile_kernels()
        self._most_thrust_error = _THRUST_ERROR * thrust
        self._thrust = FaultDebounce(period, patience=2.0)
        has_roots = settings.loads == "blade_roots"
        self._thrust_name = "the root moments' sum" if has_roots else "shaft_thrust"
        self._learning_time = _LEARNING_TIME if has_roots else 0.0
        self._filter_age = 0.0
        self.lost: list[str] = []
        self.gauges_are_lost = False

    def read(self, measurement: Measurement, thrust_error: float) -> Measurement:
        """Without its spikes. `thrust_error` is what the wind's filter finds beyond the Ct table, N, or 0 at rest."""
        if self._unsettled > 0:
            self._unsettled -= self._period
            return measurement
        values = all_signals(measurement)
        residuals = self._residuals(values)
        mended = self._signals.read(
            [values.get(name, 0.0) for name in self._names], [residuals.get(name, 0.0) for name in self._names]
        )
        self.lost = [self._names[index] for index in self._signals.lost]
        self._filter_age = self._filter_age + self._period if thrust_error else 0.0
        is_wrong = self._filter_age > self._learning_time and abs(thrust_error) > self._most_thrust_error
        if self._thrust.update(is_wrong) and self._thrust_name not in self.lost:
            self.lost.append(self._thrust_name)
        gauges = self._read_gauges(measurement.gauges) if measurement.gauges else ()
        if not mended:
            return Measurement(measurement.sensors, gauges, measurement.beams, measurement.others)
        values |= {name: value for name, value in zip(self._names, mended, strict=True) if name in values}
        return from_signals(values, gauges, measurement.beams)

    def _residuals(self, values: dict[str, float]) -> dict[str, float]:
        """Accelerations average to nothing, the blades' moments to one another, and the top's moments balance."""
        residuals = {
            name: values[name] for name in ("fore_aft_acceleration", "side_acceleration", "nodding_acceleration")
        }
        if ROOT_MOMENTS[0] in self._names:
            middle = sorted(values[name] for name in ROOT_MOMENTS)[1]
            return residuals | {name: values[name] - middle for name in ROOT_MOMENTS}
        thrust = values["shaft_thrust"] - self._turbine.shaft_weight
        applied = values["hub_tilt_moment"] + thrust * self._turbine.top.shaft_height + self._weight_moment
        residuals["yaw_bearing_moment"] = residuals["hub_tilt_moment"] = values["yaw_bearing_moment"] - applied
        return residuals

    def _read_gauges(self, gauges: tuple[Gauge, ...]) -> tuple[Gauge, ...]:
        """None of them if one is lost, since the observer can then take their place."""
        if self._gauge_count != len(gauges):
            self._gauges, self._gauge_count = _SignalScreen(_GAUGE_LIMITS * len(gauges), self._period), len(gauges)
        motions = [motion for gauge in gauges for motion in gauge[1:]]
        mended = self._gauges.read(motions, [residual for gauge in gauges for residual in (0.0, gauge.velocity)])
        self.gauges_are_lost = bool(self._gauges.lost)
        if self.gauges_are_lost:
            return ()
        return tuple(map(Gauge, [gauge.height for gauge in gauges], mended[::2], mended[1::2])) if mended else gauges
