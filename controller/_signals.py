"""What passes between a turbine and the controller, in SI units."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

_DEGREE = math.pi / 180
_RPM = math.pi / 30
_KILO = 1e3


class Signal(NamedTuple):
    """Where a turbine's signal comes from. One with several records and channels is their mean."""

    records: tuple[int, ...]
    """Of DISCON's avrSWAP, numbered from 1. They hold the signal in `unit`."""
    channels: tuple[str, ...]
    """OpenFAST's output channels, if it has any."""
    unit: str
    scale: float = 1.0
    """From the channels' unit to `unit`."""


SIGNALS = {
    "generator_speed": Signal((20,), ("GenSpeed",), "rad/s", _RPM),
    "pitch": Signal((4, 33, 34), ("BldPitch1", "BldPitch2", "BldPitch3"), "rad", _DEGREE),
    "azimuth": Signal((60,), ("Azimuth",), "rad", _DEGREE),
    "wind": Signal((27,), ("Wind1VelX",), "m/s"),
    "fore_aft_acceleration": Signal((53,), ("YawBrTAxp",), "m/s^2"),
    "side_acceleration": Signal((54,), ("YawBrTAyp",), "m/s^2"),
    "nodding_acceleration": Signal((83,), ("NcIMURAys",), "rad/s^2", _DEGREE),
    "shaft_thrust": Signal((110,), ("LSShftFxa",), "N", _KILO),
    "hub_tilt_moment": Signal((75,), ("LSSTipMys",), "N m", _KILO),
    "yaw_bearing_moment": Signal((77,), ("YawBrMyn",), "N m", _KILO),
    "nacelle_yaw": Signal((37,), ("NacYaw",), "rad", _DEGREE),
    "rotor_speed": Signal((21,), ("RotSpeed",), "rad/s", _RPM),
    "shaft_vertical_force": Signal((112,), ("LSShftFzs",), "N", _KILO),
    "hub_yaw_moment": Signal((76,), ("LSSTipMzs",), "N m", _KILO),
    "root_moment_1": Signal((30,), ("RootMyc1",), "N m", _KILO),
    "root_moment_2": Signal((31,), ("RootMyc2",), "N m", _KILO),
    "root_moment_3": Signal((32,), ("RootMyc3",), "N m", _KILO),
    "generator_torque": Signal((23,), ("GenTq",), "N m", _KILO),
    "pitch_1": Signal((4,), ("BldPitch1",), "rad", _DEGREE),
    "pitch_2": Signal((33,), ("BldPitch2",), "rad", _DEGREE),
    "pitch_3": Signal((34,), ("BldPitch3",), "rad", _DEGREE),
    "shaft_torque": Signal((109,), ("RotTorq",), "N m", _KILO),
    "yaw_error": Signal((24,), (), "rad", _DEGREE),
}
"""The service asks the bridge for these records. A row that `Sensors` lacks arrives in `Measurement.others`."""
FORE_AFT_BASE = {
    "platform_surge": Signal((1001,), ("PtfmSurge",), "m"),
    "platform_pitch": Signal((1005,), ("PtfmPitch",), "rad", _DEGREE),
    "platform_surge_rate": Signal((1007,), ("PtfmTVxi",), "m/s"),
    "platform_pitch_rate": Signal((1011,), ("PtfmRVyi",), "rad/s", _DEGREE),
    "platform_surge_acceleration": Signal((1013,), ("PtfmTAxi",), "m/s^2"),
    "platform_pitch_acceleration": Signal((1017,), ("PtfmRAyi",), "rad/s^2", _DEGREE),
}
SIDE_BASE = {
    "platform_sway": Signal((1002,), ("PtfmSway",), "m"),
    "platform_roll": Signal((1004,), ("PtfmRoll",), "rad", _DEGREE),
    "platform_sway_rate": Signal((1008,), ("PtfmTVyi",), "m/s"),
    "platform_roll_rate": Signal((1010,), ("PtfmRVxi",), "rad/s", _DEGREE),
    "platform_sway_acceleration": Signal((1014,), ("PtfmTAyi",), "m/s^2"),
    "platform_roll_acceleration": Signal((1016,), ("PtfmRAxi",), "rad/s^2", _DEGREE),
}
SIDE_SENSES = np.tile([1.0, -1.0], 3)
"""A positive roll moves the tower's top against a positive sway."""
OFFSHORE_SIGNALS = SIGNALS | FORE_AFT_BASE | SIDE_BASE
"""Those of a turbine with a moving base."""
BLADE_PITCHES = ("pitch_1", "pitch_2", "pitch_3")
ROOT_MOMENTS = ("root_moment_1", "root_moment_2", "root_moment_3")
"""Each blade's bending moment out of the rotor's plane."""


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
    """The turbine's own signals. Fore-aft is along the nacelle, wherever it points."""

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
    others: dict[str, float] = field(default_factory=dict)
    """The rows of `SIGNALS` beyond `Sensors`, by name, as far as the plant has them."""

    def is_usable(self) -> bool:
        """Whether every sensor and gauge is finite and of a physical size. Control can do without the beams."""
        sensors, motion = self.sensors, 0.0
        for gauge in self.gauges:
            motion += abs(gauge.height) + abs(gauge.displacement) + abs(gauge.velocity)
        motion += (
            abs(sensors.fore_aft_acceleration) + abs(sensors.side_acceleration) + abs(sensors.nodding_acceleration)
        )
        return motion < 1e3 and abs(sensors.pitch) < 4 and sum(map(abs, sensors)) < 1e11


class _TorqueAndPitch(NamedTuple):
    torque: float
    pitch: tuple[float, float, float]


class Demand(_TorqueAndPitch):
    """The pair of the generator's torque and the blades' pitches, with the switches and the yaw rate as attributes."""

    generator: bool = True
    """Whether the generator's contactor is closed."""
    brake: bool = False
    """Whether the shaft's brake is on."""
    yaw_rate: float = 0.0
    """rad/s, in the sense that lessens a positive `yaw_error`."""

    def __new__(
        cls,
        torque: float,
        pitch: tuple[float, float, float],
        *,
        generator: bool = True,
        brake: bool = False,
        yaw_rate: float = 0.0,
    ) -> Self:
        demand = tuple.__new__(cls, (torque, pitch))
        demand.generator, demand.brake, demand.yaw_rate = generator, brake, yaw_rate
        return demand
