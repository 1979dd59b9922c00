"""What passes between a turbine and the controller, in SI units."""

from dataclasses import dataclass
from typing import NamedTuple


class Gauge(NamedTuple):
    """Fore-aft motion of the tower at a height given as a fraction of its length."""

    height: float
    displacement: float
    velocity: float


class Beam(NamedTuple):
    """A lidar's wind speed, measured `distance` upwind of the tower."""

    speed: float
    distance: float


class Sensors(NamedTuple):
    """The turbine's own signals, in the order of the wire format."""

    generator_speed: float
    pitch: float
    """The blades' mean."""
    azimuth: float
    """Of blade 1, zero when it points up."""
    wind: float
    """At one point on the hub."""
    fore_aft_acceleration: float
    side_acceleration: float
    nodding_acceleration: float
    shaft_thrust: float
    hub_tilt_moment: float
    yaw_bearing_moment: float


@dataclass(slots=True)
class Measurement:
    """One sample. Without gauges the controller observes the tower from its top loads."""

    sensors: Sensors
    gauges: tuple[Gauge, ...] = ()
    beams: tuple[Beam, ...] = ()

    def is_usable(self) -> bool:
        """Whether every sensor and gauge is finite and of a physical size. Control can do without the beams."""
        sensors, motion = self.sensors, 0.0
        for gauge in self.gauges:
            motion += abs(gauge.height) + abs(gauge.displacement) + abs(gauge.velocity)
        motion += (
            abs(sensors.fore_aft_acceleration) + abs(sensors.side_acceleration) + abs(sensors.nodding_acceleration)
        )
        return motion < 1e3 and abs(sensors.pitch) < 4 and sum(map(abs, sensors)) < 1e11


class Demand(NamedTuple):
    torque: float
    pitch: tuple[float, float, float]
