"""Where each of the controller's signals is among DISCON's records and OpenFAST's channels."""

import math
from typing import NamedTuple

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
OFFSHORE_SIGNALS = SIGNALS | {
    "platform_surge": Signal((1001,), ("PtfmSurge",), "m"),
    "platform_pitch": Signal((1005,), ("PtfmPitch",), "rad", _DEGREE),
    "platform_surge_rate": Signal((1007,), ("PtfmTVxi",), "m/s"),
    "platform_pitch_rate": Signal((1011,), ("PtfmRVyi",), "rad/s", _DEGREE),
    "platform_surge_acceleration": Signal((1013,), ("PtfmTAxi",), "m/s^2"),
    "platform_pitch_acceleration": Signal((1017,), ("PtfmRAyi",), "rad/s^2", _DEGREE),
    "platform_sway": Signal((1002,), ("PtfmSway",), "m"),
    "platform_roll": Signal((1004,), ("PtfmRoll",), "rad", _DEGREE),
    "platform_sway_rate": Signal((1008,), ("PtfmTVyi",), "m/s"),
    "platform_roll_rate": Signal((1010,), ("PtfmRVxi",), "rad/s", _DEGREE),
    "platform_sway_acceleration": Signal((1014,), ("PtfmTAyi",), "m/s^2"),
    "platform_roll_acceleration": Signal((1016,), ("PtfmRAxi",), "rad/s^2", _DEGREE),
}
"""Those of a turbine with a substructure."""
