"""The wire format, version 1. docs/bridge.md is its reference."""

import struct
from enum import IntEnum
from typing import NamedTuple

from ..controller._settings.schema import MAX_GAUGES
from ..controller._signals import Beam, Demand, Gauge, Measurement, Sensors

MAGIC, VERSION = b"TMPC", 1
MAX_BEAMS, MAX_MESSAGE_BYTES = 64, 4096
HEADER = struct.Struct("<4sHHQIHH")
_FIXED, GAUGE, BEAM, _DEMAND = (struct.Struct(f"<{count}d") for count in (1 + len(Sensors._fields), 3, 2, 4))


class Kind(IntEnum):
    SAMPLE = 1
    STOP = 2
    DEMAND = 3
    REFUSAL = 4
    DONE = 5


class WireError(ValueError):
    """A message that the service will not act on."""


class Request(NamedTuple):
    """A sample or, without a measurement, the end of a run."""

    session: int
    sequence: int
    time_step: float = 0.0
    measurement: Measurement | None = None


def decode_request(message: bytes) -> Request:
    if len(message) < HEADER.size or not message.startswith(MAGIC):
        raise WireError("not a towermpc message")
    _, version, kind, session, sequence, gauges, beams = HEADER.unpack_from(message)
    if version != VERSION:
        raise WireError(f"the message has wire version {version}, and this service speaks {VERSION}")
    if kind == Kind.STOP and len(message) == HEADER.size:
        return Request(session, sequence)
    first = HEADER.size + _FIXED.size
    last = first + gauges * GAUGE.size
    if kind != Kind.SAMPLE or gauges > MAX_GAUGES or beams > MAX_BEAMS or len(message) != last + beams * BEAM.size:
        raise WireError(f"malformed message: kind {kind}, {gauges} gauges and {beams} beams in {len(message)} bytes")
    values = _FIXED.unpack_from(message, HEADER.size)
    measurement = Measurement(Sensors._make(values[1:]))
    if gauges:
        measurement.gauges = tuple(map(Gauge._make, GAUGE.iter_unpack(message[first:last])))
    if beams:
        measurement.beams = tuple(map(Beam._make, BEAM.iter_unpack(message[last:])))
    return Request(session, sequence, values[0], measurement)


def encode_request(request: Request) -> bytes:
    """For clients written in Python."""
    sample = request.measurement
    if sample is None:
        return HEADER.pack(MAGIC, VERSION, Kind.STOP, request.session, request.sequence, 0, 0)
    counts = len(sample.gauges), len(sample.beams)
    parts = [HEADER.pack(MAGIC, VERSION, Kind.SAMPLE, request.session, request.sequence, *counts)]
    parts += [_FIXED.pack(request.time_step, *sample.sensors), *(GAUGE.pack(*gauge) for gauge in sample.gauges)]
    return b"".join(parts + [BEAM.pack(*beam) for beam in sample.beams])


def encode_reply(request: Request, demand: Demand | None) -> bytes:
    """A demand or, without one, the answer to a stop."""
    header = HEADER.pack(MAGIC, VERSION, Kind.DEMAND if demand else Kind.DONE, request.session, request.sequence, 0, 0)
    return header + _DEMAND.pack(demand.torque, *demand.pitch) if demand else header


def encode_refusal(message: bytes, reason: str) -> bytes:
    """Echoes whatever the message has in the place of a session and a sequence number."""
    session, sequence = HEADER.unpack_from(message.ljust(HEADER.size, b"\0"))[3:5]
    return HEADER.pack(MAGIC, VERSION, Kind.REFUSAL, session, sequence, 0, 0) + reason.encode(errors="replace")[:900]
