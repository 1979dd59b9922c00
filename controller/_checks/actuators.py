"""Whether the blades and the generator do what they are told, and whether something else has taken them over."""

import math
import operator
from collections.abc import Sequence

from .._model import TurbineModel
from .._numerics import RunningMean
from .._signals import BLADE_PITCHES, Demand, Measurement
from .debounce import FaultDebounce, Trail

_LONGEST_LAG = 1.5
"""Of an actuator that the turbine's model does not know of, s."""
_LAGS_TO_SETTLE = 3.0
_OFFSET_MEMORY, _GAP_SMOOTHING = 60.0, 0.4
"""For the offset and the noise of the mean pitch's sensor, s."""
# These are shares of the pitch error that trips.
_SENSOR_SHARE = 0.6
"""From it, two readings of one pitch disagree."""
_APART_SHARE = 1 / 3
"""From it, a blade has left the mean of the three. No common lag or load can explain that, so it shows sooner."""
# These are fractions of rated torque.
PROBE_TORQUE = 0.02
"""It shows whether the grid is back, and hardly turns the rotor."""
_NO_TORQUE = 0.005
_TORQUE_ERROR = 0.3
_BRAKING = 0.25
"""What the shaft carries beyond the generator's torque when a brake is on."""
_SHAFT_SMOOTHING = 1.0
"""Long enough for the drivetrain's ringing, s."""
_SPEED_SMOOTHING = 0.4
"""For the ringing that the speed has and the shaft's torque lacks, s."""


class PitchCheck:
    """It compares the demands, each blade's own sensor where the plant has one, and the blades' mean."""

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._tolerance = model.settings.supervisor.trip_pitch_error
        memory = _LONGEST_LAG + _LAGS_TO_SETTLE * model.turbine.pitch_delay
        self._trails = [Trail(period, memory) for _ in BLADE_PITCHES]
        self._apart_trails = [Trail(period, memory) for _ in BLADE_PITCHES]
        self._mean_trail = Trail(period, memory)
        self._sensors = {name: FaultDebounce(period) for name in ("pitch", *BLADE_PITCHES)}
        self._astray = FaultDebounce(period, patience=0.1)
        self._offset, self._smooth_gap = RunningMean(_OFFSET_MEMORY, period), RunningMean(_GAP_SMOOTHING, period)
        self._gaps: tuple[float, ...] = ()
        """From the blades' own sensors to their mean's: now, and smoothed."""
        self._is_first = self._is_calm = True
        self.pitch = 0.0
        """The blades' mean, as it is believed."""
        self.lost: list[str] = []
        self.fault = ""
        self.is_one_blade = False
        """Whether the fault is a single blade's."""

    def update(self, measurement: Measurement, demand: Demand) -> None:
        mean, tolerance = measurement.sensors.pitch, self._tolerance
        demanded = sum(demand.pitch) / 3
        blades = [measurement.others[name] for name in BLADE_PITCHES if name in measurement.others]
        self._mean_trail.add(demanded)
        self._remember(demand.pitch, demanded)
        self._follow_gap(mean, demanded, blades)
        if self._is_first:  # the blades may start apart
            self._is_first = False
            if len(blades) == len(BLADE_PITCHES) and sum(map(abs, blades)) < math.inf:
                self._remember(blades, sum(blades) / 3)
        error = abs(mean - demanded) + sum(map(abs, map(operator.sub, blades, demand.pitch)))
        if self._is_calm and error < _APART_SHARE * tolerance:  # the usual case, which is worth a short cut
            self.pitch = mean
            return
        # A plant that has only the mean may give it for each blade.
        if len(blades) < len(BLADE_PITCHES) or (len(set(blades)) == 1 < len(set(demand.pitch))):
            misses = [self._mean_trail.miss(mean, tolerance)] * len(BLADE_PITCHES)
            self.pitch = demanded if misses[0] else mean
        else:
            misses = self._hold_together(mean, blades)
            self.lost = [name for name, debounce in self._sensors.items() if debounce.confirmed]
        if not self._astray.update(any(misses)):
            self.fault = ""
        elif not self.fault:
            self.fault, self.is_one_blade = _describe(misses), not all(misses)
        self._is_calm = not any(debounce.active for debounce in (self._astray, *self._sensors.values()))

    def _follow_gap(self, mean: float, demanded: float, blades: list[float]) -> None:
        """A spike shows in this sample's gap, and a drift only once the mean's offset and noise are out of it."""
        if abs(gap := mean - sum(blades) / 3) < math.inf:
            gap -= self._offset.add(mean - demanded)
            self._gaps = gap, self._smooth_gap.add(gap)
        else:
            self._gaps = (math.nan,)

    def _remember(self, pitches: Sequence[float], mean: float) -> None:
        for trail, apart, pitch in zip(self._trails, self._apart_trails, pitches, strict=True):
            trail.add(pitch)
            apart.add(pitch - mean)

    def _misses(self, blades: list[float]) -> list[int]:
        misses = [trail.miss(pitch, self._tolerance) for trail, pitch in zip(self._trails, blades, strict=True)]
        if not any(misses):
            average = sum(blades) / 3
            blade = max(range(3), key=lambda blade: abs(blades[blade] - average - self._apart_trails[blade].last))
            misses[blade] = self._apart_trails[blade].miss(blades[blade] - average, _APART_SHARE * self._tolerance)
        return misses

    def _hold_together(self, mean: float, blades: list[float]) -> list[int]:
        """Each blade's miss of its demands. A sensor that the mean contradicts is at fault, and not its blade."""
        tolerance = self._tolerance
        misses = self._misses(blades)
        for blade, name in enumerate(BLADE_PITCHES):
            is_wrong = False
            if misses[blade]:
                # The mean is three times too coarse to tell where the blade is, but it can choose between two places.
                implied = [*blades]
                implied[blade] = (blades[blade - 1] + blades[blade - 2] + 3 * self._apart_trails[blade].last) / 2
                shift = (implied[blade] - blades[blade]) / 3
                is_nearer = any(not abs(gap) <= abs(gap - shift) for gap in self._gaps)
                is_wrong = is_nearer and not any(self._misses(implied))
                if is_wrong:
                    blades, misses = implied, [0, 0, 0]
            self._sensors[name].update(is_wrong)
        average = sum(blades) / 3
        is_apart = not any(misses) and not abs(mean - average) < _SENSOR_SHARE * tolerance
        self.pitch = average if self._sensors["pitch"].update(is_apart) or is_apart else mean
        return misses


def _describe(misses: list[int]) -> str:
    if all(miss > 0 for miss in misses):
        return "the blades are feathered from outside, as by ServoDyn's pitch manoeuvre"
    if all(misses):
        return "the measured pitch does not follow its demand"
    return f"blade {[bool(miss) for miss in misses].index(True) + 1} does not follow its pitch demand"


class TorqueCheck:
    """The measured torque shows a lost grid, and the shaft's torque a brake that someone else has closed."""

    def __init__(self, model: TurbineModel, period: float) -> None:
        self._turbine = model.turbine
        self._rated = model.turbine.rated_torque
        self._share = period / _SHAFT_SMOOTHING
        self._trail = Trail(period, _LONGEST_LAG)
        self._dead = FaultDebounce(period, patience=0.1)
        self._wrong = FaultDebounce(period)
        self._braked = FaultDebounce(period)
        self._excess = 0.0
        self._slow_speed = RunningMean(_SHAFT_SMOOTHING, period)
        self._braking = RunningMean(_SPEED_SMOOTHING, period)
        self._has_given = False
        self.grid_is_lost = False
        self.is_braked = False
        self.lost: list[str] = []

    def update(self, measurement: Measurement, demand: Demand, speed: float | None) -> None:
        """`speed` is the generator's as it is believed, if it is known."""
        asked = demand.torque if demand.generator else 0.0
        measured = measurement.others.get("generator_torque", asked)
        self._trail.add(asked)
        is_absent = abs(measured) < _NO_TORQUE * self._rated
        # A host reports no torque until it has applied the first demand.
        is_dead = self._has_given and is_absent and self._trail.least > 2 * _NO_TORQUE * self._rated
        self._has_given = True
        self.grid_is_lost = (self._dead.update(is_dead) and is_dead) or (self.grid_is_lost and is_absent)
        is_wrong = not is_absent and bool(self._trail.miss(measured, _TORQUE_ERROR * self._rated))
        self.lost = ["generator_torque"] if self._wrong.update(is_wrong) else []

        shaft = measurement.others.get("shaft_torque", 0.0)
        excess = shaft * self._turbine.gearbox_efficiency / self._turbine.gearbox_ratio - asked
        if demand.brake or not abs(excess) < 10 * self._rated:
            excess = 0.0
        self._excess += (excess - self._excess) * self._share
        # In a gust the shaft also speeds up the generator, which takes much of its torque if that is heavy.
        acceleration = 0.0 if speed is None else (speed - self._slow_speed.add(speed)) / _SHAFT_SMOOTHING
        inertial = (self._turbine.generator_inertia or 0.0) * max(acceleration, 0.0)
        self.is_braked = self._braked.update(self._braking.add(self._excess - inertial) > _BRAKING * self._rated)
