"""The wire format, version 2: the service names the records that it wants, and answers for several time steps.

It shares its header, its gauges and its beams with version 1.
"""

import math
import struct
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from ..controller._settings.schema import MAX_GAUGES
from ..controller._signals import Beam, Demand, Gauge, Measurement, Sensors, Signal
from ._wire import _DEMAND, BEAM, GAUGE, HEADER, MAGIC, MAX_BEAMS, Kind, WireError

VERSION = 2
MAX_DEMANDS = 120
MAX_IDENTITY_BYTES = 511
_HELLO = struct.Struct("<2d")
_HORIZONTAL_PAIRS = [("fore_aft_acceleration", "side_acceleration")] + [
    (f"platform_{x}{order}", f"platform_{y}{order}")
    for x, y in (("surge", "sway"), ("roll", "pitch"))
    for order in ("", "_rate", "_acceleration")
]


class Opening(IntEnum):
    """The kinds of message that version 1 lacks."""

    HELLO = 6
    RECORDS = 7


class Header(NamedTuple):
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


def decode_header(message: bytes) -> Header:
    """Of either version."""
    if len(message) < HEADER.size or not message.startswith(MAGIC):
        raise WireError("not a towermpc message")
    header = Header._make(HEADER.unpack_from(message))
    if header.version not in (1, VERSION):
        raise WireError(f"the message has wire version {header.version}, and this service speaks 1 and {VERSION}")
    return header


def decode_hello(header: Header, message: bytes) -> Hello:
    end = HEADER.size + _HELLO.size
    if header.kind != Opening.HELLO or not end <= len(message) <= end + MAX_IDENTITY_BYTES:
        raise WireError(f"malformed message: a session of wire version {VERSION} opens with a hello")
    time_step, extent = _HELLO.unpack_from(message, HEADER.size)
    return Hello(time_step, extent, message[end:].decode(errors="replace"))


def encode_demands(demands: Sequence[Demand]) -> bytes:
    return b"".join([_DEMAND.pack(demand.torque, *demand.pitch) for demand in demands])


class Layout:
    """Which records a sample carries, and how they become a measurement."""

    def __init__(self, signals: Mapping[str, Signal]) -> None:
        self._signals = signals
        records = [record for signal in signals.values() for record in signal.records]
        self._values = struct.Struct(f"<{len(records)}d")
        self._encoded = struct.pack(f"<{len(records)}H", *records)
        self._places: list[tuple[str, int, int]] = []
        """Each signal's name, its first place among the values, and its number of records."""
        first = 0
        for name, signal in signals.items():
            self._places.append((name, first, len(signal.records)))
            first += len(signal.records)

    def encode_records(self, hello: Hello) -> bytes:
        for name, signal in self._signals.items():
            if not max(signal.records) <= hello.extent:
                raise WireError(f"{name} needs record {max(signal.records)}, and avrSWAP ends at {hello.extent:g}")
        return self._encoded

    def decode_sample(self, header: Header, message: bytes) -> Measurement:
        gauges_start = HEADER.size + self._values.size
        beams_start = gauges_start + header.gauges * GAUGE.size
        fits = len(message) == beams_start + header.beams * BEAM.size
        if header.kind != Kind.SAMPLE or header.gauges > MAX_GAUGES or header.beams > MAX_BEAMS or not fits:
            counts = f"{header.gauges} gauges and {header.beams} beams"
            raise WireError(f"malformed message: kind {header.kind}, {counts} in {len(message)} bytes")
        values = self._values.unpack_from(message, HEADER.size)
        signals = {
            name: values[first] if count == 1 else sum(values[first : first + count]) / count
            for name, first, count in self._places
        }
        _turn_with_nacelle(signals)
        measurement = Measurement(Sensors._make(map(signals.pop, Sensors._fields)), others=signals)
        if header.gauges:
            measurement.gauges = tuple(map(Gauge._make, GAUGE.iter_unpack(message[gauges_start:beams_start])))
        if header.beams:
            measurement.beams = tuple(map(Beam._make, BEAM.iter_unpack(message[beams_start:])))
        return measurement


def _turn_with_nacelle(signals: dict[str, float]) -> None:
    """ElastoDyn gives the top's and the platform's motion in axes that do not yaw, and the rest in the nacelle's."""
    yaw = signals["nacelle_yaw"]
    if yaw:
        cosine, sine = (math.cos(yaw), math.sin(yaw)) if math.isfinite(yaw) else (math.nan, math.nan)
        for x, y in _HORIZONTAL_PAIRS:
            if x in signals:
                signals[x], signals[y] = (
                    cosine * signals[x] + sine * signals[y],
                    cosine * signals[y] - sine * signals[x],
                )
