"""The wire format, in its four versions. docs/reference/bridge.md is its reference.

Version 1 has a fixed sample. From version 2 the service names the records that it wants, and answers for several time
steps. Version 3 adds the contactor, the brake and the yaw rate to each demand. In version 4 the client applies each
demand one time step late.
"""

import math
import struct
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from ..controller._settings.model import MAX_GAUGES
from ..controller._signals import Beam, Demand, Gauge, Measurement, Sensors, from_signals
from ._axes import turn_to_nacelle
from ._records import Signal

MAGIC = b"TMPC"
MAX_DEMANDS = {1: 1, 2: 120, 3: 72, 4: 72}
"""In one reply, by version."""
SWITCHES_SINCE = 3
LATE_VERSION = 4
MAX_BEAMS = 64
MAX_MESSAGE_BYTES = 4096
MAX_IDENTITY_BYTES = 511
HEADER = struct.Struct("<4sHHQIHH")
GAUGE = struct.Struct("<3d")
BEAM = struct.Struct("<2d")
_MAX_REASON_BYTES = 900
_HELLO = struct.Struct("<2d")
_TORQUE_AND_PITCH = struct.Struct("<4d")
_WHOLE_DEMAND = struct.Struct("<7d")
_SHAFT_SIGNALS = ("shaft_thrust", "shaft_vertical_force", "shaft_torque")
_FIRST_RECORDS = {4, 20, 21, 27, 30, 31, 32, 33, 34, 37, 53, 54, 60, 75, 76, 77, 83, 110, 112}
_FIRST_RECORDS |= {1001, 1002, 1004, 1005, 1007, 1008, 1010, 1011, 1013, 1014, 1016, 1017}
"""What the first service of version 2 asked for. Others come last, so that a client made for it may leave them out."""


class Kind(IntEnum):
    SAMPLE = 1
    STOP = 2
    DEMAND = 3
    REFUSAL = 4
    DONE = 5
    HELLO = 6
    RECORDS = 7


class WireError(ValueError):
    """A message that the service will not act on."""


class WireHeader(NamedTuple):
    magic: bytes
    version: int
    kind: int
    session: int
    sequence: int
    gauges: int
    beams: int

    def reply(self, kind: int, body: bytes = b"") -> bytes:
        return HEADER.pack(MAGIC, self.version, kind, self.session, self.sequence, 0, 0) + body


class Hello(NamedTuple):
    time_step: float
    extent: float
    """The number of the host's last record."""
    turbine: str
    """The `turbine` line of the bridge's input file."""


def decode_header(message: bytes) -> WireHeader:
    if len(message) < HEADER.size or not message.startswith(MAGIC):
        raise WireError("not a towermpc message")
    header = WireHeader._make(HEADER.unpack_from(message))
    if header.version not in MAX_DEMANDS:
        raise WireError(
            f"the message has wire version {header.version}, and this service speaks 1 to {max(MAX_DEMANDS)}"
        )
    return header


def decode_hello(header: WireHeader, message: bytes) -> Hello:
    end = HEADER.size + _HELLO.size
    if header.kind != Kind.HELLO or not end <= len(message) <= end + MAX_IDENTITY_BYTES:
        raise WireError(f"malformed message: a session of wire version {header.version} opens with a hello")
    time_step, extent = _HELLO.unpack_from(message, HEADER.size)
    return Hello(time_step, extent, message[end:].decode(errors="replace"))


def decode_fixed_sample(header: WireHeader, message: bytes) -> tuple[float, Measurement]:
    """The time step and the measurement in a sample of version 1."""
    values, gauges, beams = _split_sample(header, message, (1 + len(Sensors._fields),))
    return values[0], Measurement(Sensors._make(values[1:]), gauges, beams)


def encode_demands(version: int, demands: Sequence[Demand]) -> bytes:
    """Before version 3, no torque stands for an open contactor."""
    if version < SWITCHES_SINCE:
        return b"".join([_TORQUE_AND_PITCH.pack(d.torque if d.generator else 0.0, *d.pitch) for d in demands])
    return b"".join([_WHOLE_DEMAND.pack(d.torque, *d.pitch, d.generator, d.brake, d.yaw_rate) for d in demands])


def encode_refusal(message: bytes, reason: str, version: int = 1) -> bytes:
    """Echoes whatever the message has in the place of a session and a sequence number."""
    header = WireHeader._make(HEADER.unpack_from(message.ljust(HEADER.size, b"\0")))
    return header._replace(version=version).reply(Kind.REFUSAL, reason.encode(errors="replace")[:_MAX_REASON_BYTES])


class SampleFormat:
    """Which records a sample carries from version 2 on, and how they become a measurement."""

    def __init__(self, signals: Mapping[str, Signal], extent: float = math.inf) -> None:
        """A host whose last record is `extent` can do without the shaft's signals."""
        beyond = {name: last for name, signal in signals.items() if not (last := max(signal.records)) <= extent}
        for name in (name for name in beyond if name not in _SHAFT_SIGNALS):
            raise WireError(f"{name} needs record {beyond[name]}, and avrSWAP ends at {extent:g}")
        signals = {name: signal for name, signal in signals.items() if name not in beyond}
        early = {name: signal for name, signal in signals.items() if _FIRST_RECORDS.issuperset(signal.records)}
        self._records = _records(early | dict(signals))
        self._places = {len(_records(group)): self._find(group) for group in (early, signals)}
        """By the sample's number of values: each signal's name, and its places among them."""

    def _find(self, signals: Mapping[str, Signal]) -> list[tuple[str, list[int]]]:
        return [(name, [self._records.index(record) for record in signal.records]) for name, signal in signals.items()]

    def encode_records(self) -> bytes:
        return struct.pack(f"<{len(self._records)}H", *self._records)

    def decode_sample(self, header: WireHeader, message: bytes) -> Measurement:
        counts = tuple(self._places) if header.version == 2 else (len(self._records),)
        values, gauges, beams = _split_sample(header, message, counts)
        signals = {
            name: values[places[0]] if len(places) == 1 else sum([values[place] for place in places]) / len(places)
            for name, places in self._places[len(values)]
        }
        signals.setdefault("shaft_thrust", 0.0)
        turn_to_nacelle(signals)
        return from_signals(signals, gauges, beams)


def _records(signals: Mapping[str, Signal]) -> list[int]:
    return list(dict.fromkeys(record for signal in signals.values() for record in signal.records))


def _split_sample(
    header: WireHeader, message: bytes, counts: Sequence[int]
) -> tuple[tuple[float, ...], tuple[Gauge, ...], tuple[Beam, ...]]:
    """Its values, whose number must be one of `counts`, its gauges and its beams."""
    beams_start = len(message) - header.beams * BEAM.size
    gauges_start = beams_start - header.gauges * GAUGE.size
    count, rest = divmod(gauges_start - HEADER.size, struct.calcsize("d"))
    fits = count in counts and not rest and header.gauges <= MAX_GAUGES and header.beams <= MAX_BEAMS
    if header.kind != Kind.SAMPLE or not fits:
        parts = f"{header.gauges} gauges and {header.beams} beams"
        raise WireError(f"malformed message: kind {header.kind}, {parts} in {len(message)} bytes")
    return (
        struct.unpack_from(f"<{count}d", message, HEADER.size),
        tuple(map(Gauge._make, GAUGE.iter_unpack(message[gauges_start:beams_start]))),
        tuple(map(Beam._make, BEAM.iter_unpack(message[beams_start:]))),
    )
