"""The messages of ROSCO's farm protocol, as in its zmq_client.c and wfc_interface.yaml. No sockets."""

import math
from typing import NamedTuple

from ..common._text import to_number
from ..controller._settings.setpoints import LEAST_SPEED, MOST_YAW_OFFSET, FarmSettings
from ..controller._signals import ROOT_MOMENTS, Measurement, all_signals
from ..controller._turbine import Turbine
from ..controller._values import FarmReferences
from ._axes import turn_to_tower

FIRST, RUNNING, LAST = 0, 1, -1
"""DISCON's status."""
MESSAGE_BYTES = 357
"""ROSCO pads a request to this length, and reads no more of a reply."""


class ReplyError(ValueError):
    """Its text says what is wrong with a reply."""


class _Field(NamedTuple):
    name: str
    sound: tuple[float, float]
    """A value beyond these spoils the whole reply."""
    followed: tuple[float, float]
    """A sound value beyond these is followed as far as they allow."""


_ANY = -math.inf, math.inf
_YAW = -math.degrees(MOST_YAW_OFFSET), math.degrees(MOST_YAW_OFFSET)
_PITCH = -0.2, 0.2
"""rad. Wake mixing uses up to about half of this."""
_RATIO = 0.0, 2.0
_REPLY = (
    _Field("ZMQ_TorqueOffset", _ANY, _ANY),  # ROSCO never applies it
    _Field("ZMQ_YawOffset", (-180.0, 180.0), _YAW),
    *(_Field(f"ZMQ_PitOffset({blade})", (-math.pi / 2, math.pi / 2), _PITCH) for blade in (1, 2, 3)),
    _Field("ZMQ_R_Speed", _RATIO, (LEAST_SPEED, 1.0)),
    _Field("ZMQ_R_Torque", _RATIO, (0.0, 1.0)),
    _Field("ZMQ_R_Pitch", _RATIO, (0.0, 1.0)),
)
_OFFSETS = 5
"""The values before the ratios, which are all that an older server sends."""


def encode_request(number: int, status: int, time: float, measurement: Measurement, turbine: Turbine) -> bytes:
    """The 17 values of this turbine. The heading and the vane are in degrees, and the rest in SI units."""
    signals = all_signals(measurement)
    turn_to_tower(signals)
    speed, torque = signals["generator_speed"], signals.get("generator_torque", 0.0)
    rotor_speed = signals.get("rotor_speed", speed / turbine.gearbox_ratio)
    shaft_torque = signals.get("shaft_torque", torque * turbine.gearbox_ratio / turbine.gearbox_efficiency)
    values = (
        *(number, status, time),
        *(shaft_torque * rotor_speed, torque * speed * turbine.generator_efficiency, speed, rotor_speed, torque),
        *(math.degrees(signals.get(name, 0.0)) for name in ("nacelle_yaw", "yaw_error")),
        *(signals.get(name, 0.0) for name in ("wind", *ROOT_MOMENTS)),
        *(signals[name] for name in ("fore_aft_acceleration", "nodding_acceleration", "azimuth")),
    )
    return ",".join(f"{value:.6e}" for value in values).encode().ljust(MESSAGE_BYTES, b"\0")


def decode_reply(message: bytes, settings: FarmSettings) -> tuple[FarmReferences, list[str]]:
    """The references, and the names of the values that were cut to what can be followed. Raises `ReplyError`."""
    text = message.partition(b"\0")[0].decode("latin-1")
    if len(text) > MESSAGE_BYTES:
        raise ReplyError(f"it is longer than {MESSAGE_BYTES} bytes")
    words = text.split(",")
    if len(words) not in (_OFFSETS, len(_REPLY)):
        raise ReplyError(f"it does not have {len(_REPLY)} values, or {_OFFSETS}, between commas")
    values, cut = [], []
    for field, word in zip(_REPLY, words[:_OFFSETS] if settings.ratios == "ignored" else words, strict=False):
        value = to_number(word.strip(" \t\r\n"))
        if value is None:
            raise ReplyError(f"{field.name} is not a finite number")
        if not field.sound[0] <= value <= field.sound[1]:
            raise ReplyError(f"{field.name} is {value:g}, outside {field.sound[0]:.3g} to {field.sound[1]:.3g}")
        values.append(min(max(value, field.followed[0]), field.followed[1]))
        if values[-1] != value:
            cut.append(field.name)
    _, yaw, first, second, third, *ratios = values
    speed, torque, capture = ratios or (1.0, 1.0, 1.0)
    power = torque * speed if settings.ratios == "torque" else torque
    # ROSCO adds its offset to the vane's reading, so the yaw error that it keeps has the other sign.
    return FarmReferences(power, speed, capture, -math.radians(yaw), (first, second, third)), cut
