"""What stops a run that the controller would otherwise drive wrongly without noticing."""

import math
from statistics import median, quantiles

from ..controller._signals import Measurement
from ..controller._turbine import GRAVITY, Turbine
from ._wire import WireError

STUCK_SECONDS = 5.0
STUCK_WIND = 0.5
"""A change in the hub's wind that a working lidar cannot miss, m/s."""
LIDAR_DELAY = 2.0
"""How long a working lidar may take to show it, s. It measures only at intervals."""
ANEMOMETER_JUMP = 2.0
"""A change from one sample to the next that shows a fault of the anemometer, and not of the lidar, m/s."""
IDENTITY_TOLERANCE = 0.02
WEIGHING_SECONDS = 3.0
"""Long enough for the blades' and the drivetrain's ringing at the start to average out."""
RATIO_TOLERANCE = 0.05
LEAST_SPEED = 0.2
"""Over rated speed. Below it, the shaft's twisting hides the gearbox ratio."""
MASS_TOLERANCE = 0.25
"""The shaft also carries the wind's force in the rotor's plane."""
LEAST_MASS_SHARE = 0.05
"""Below this share of the rotor's mass, the host has no gravity or does not fill the record."""


def _facts(turbine: Turbine) -> dict[str, float]:
    """What a deck fixes. Ratings and limits are left out, since a user may change those on purpose."""
    return {
        "rotor_radius": turbine.rotor_radius,
        "hub_height": turbine.hub_height,
        "gearbox_ratio": turbine.gearbox_ratio,
        "rotor_mass": turbine.top.rotor_mass,
        "nacelle_mass": turbine.top.nacelle_mass,
    }


def identity(turbine: Turbine) -> str:
    """The `turbine` line of the bridge's input file."""
    return ", ".join(f"{name} {value:.6g}" for name, value in _facts(turbine).items())


def check_identity(turbine: Turbine, line: str) -> None:
    facts = _facts(turbine)
    for entry in filter(str.strip, line.split(",")):
        try:
            name, text = entry.split()
            ours = facts[name]
            theirs = float(text)
        except (KeyError, ValueError):
            valid = ", ".join(facts)
            raise WireError(f"DLL_InFile's turbine has {entry.strip()!r}: expected a number after {valid}") from None
        _compare(turbine, f"DLL_InFile gives a {name} of", theirs, ours, IDENTITY_TOLERANCE)


def _compare(turbine: Turbine, finding: str, theirs: float, ours: float, tolerance: float) -> None:
    if not abs(theirs - ours) <= tolerance * ours:
        raise WireError(
            f"this is another turbine than the service's, {turbine.name}: {finding} {theirs:.6g}, not {ours:.6g}. "
            "Start `towermpc serve` with --config and the settings.yaml that `towermpc init` wrote for this deck"
        )


class TurbineCheck:
    """Over a run's first seconds, the two speeds give the gearbox ratio, and the shaft's load weighs the rotor.

    Speeds that disagree are left to the supervisor, as a faulty sensor, unless their ratio is steady and the bridge
    has not identified its turbine.
    """

    def __init__(self, turbine: Turbine, is_identified: bool) -> None:
        self._turbine = turbine
        self._is_identified = is_identified
        self._ratios: list[float] = []
        self._masses: list[float] = []
        self._passed = False

    def update(self, measurement: Measurement, time: float) -> None:
        if self._passed:
            return
        if time < WEIGHING_SECONDS:
            self._take(measurement)
            return
        turbine = self._turbine
        if not self._is_identified and (ratio := _steady_value(self._ratios, RATIO_TOLERANCE)):
            _compare(turbine, "its speeds show a gearbox ratio of", ratio, turbine.gearbox_ratio, RATIO_TOLERANCE)
        if (mass := median(self._masses or [0.0])) > LEAST_MASS_SHARE * turbine.top.rotor_mass:
            finding = "its shaft's load shows a rotor mass, in kg, of"
            _compare(turbine, finding, round(mass, -2), turbine.top.rotor_mass, MASS_TOLERANCE)
        self._passed = True

    def _take(self, measurement: Measurement) -> None:
        turbine, others = self._turbine, measurement.others
        generator_speed, rotor_speed = measurement.sensors.generator_speed, others.get("rotor_speed", 0.0)
        turns = LEAST_SPEED * turbine.rated_speed < rotor_speed * turbine.gearbox_ratio < math.inf
        self._ratios.append(generator_speed / rotor_speed if turns and 0 < generator_speed < math.inf else 0.0)
        force = others.get("shaft_vertical_force", 0.0)
        if math.isfinite(force):
            self._masses.append(-force / (GRAVITY * math.cos(turbine.top.shaft_tilt)))


def _steady_value(values: list[float], tolerance: float) -> float:
    """Their median, or zero unless the middle 80% lie within this share of it."""
    if len(values) < 2:
        return 0.0
    low, *_, high = quantiles(values, n=10)
    middle = median(values)
    return middle if high - low <= 2 * tolerance * middle else 0.0


class LidarSetUpCheck:
    """A lidar that never measures again would pass for a wind without gusts.

    This finds a host whose lidar is set up wrongly. One that has measured and then freezes is the supervisor's matter.
    """

    def __init__(self) -> None:
        self._first: Measurement | None = None
        self._last_wind: float | None = None
        self._missed_at = math.inf
        """When the wind first made a change that the lidar has yet to show, s."""
        self._passed = False

    def update(self, measurement: Measurement, time: float) -> None:
        if self._passed:
            return
        if self._first is None and not measurement.beams:
            raise WireError(
                "the settings ask for a lidar, and none is in the records: set InflowWind's SensorType to 1"
            )
        first = self._first = self._first or measurement
        wind = measurement.sensors.wind
        is_sound = wind > 0 and abs(wind - (self._last_wind or wind)) < ANEMOMETER_JUMP
        self._last_wind = wind
        if measurement.beams != first.beams or not is_sound:
            self._passed = True
            return
        foreseen = sum(beam.speed for beam in first.beams) / len(first.beams)
        # The air that had passed the beams at the start is news to them.
        has_travelled = time * min(wind, first.sensors.wind) > max(beam.distance for beam in first.beams)
        if has_travelled and abs(wind - first.sensors.wind) > STUCK_WIND and abs(wind - foreseen) > STUCK_WIND:
            self._missed_at = min(self._missed_at, time)
        if time > max(STUCK_SECONDS, self._missed_at + LIDAR_DELAY):
            raise WireError(
                "the wind changes and the lidar does not: InflowWind's MeasurementInterval must be a multiple of DT "
                "that is exact in binary, such as 0.125 or 0.5"
            )
