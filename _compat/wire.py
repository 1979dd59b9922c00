"""Wire version 1, as clients written in Python for a release call it."""

import struct
from typing import NamedTuple

from ..bridge import _wire as wire
from ..bridge._wire import BEAM, GAUGE, HEADER, MAGIC, Kind, WireError, WireHeader
from ..controller._signals import Demand, Measurement

VERSION = 1


class Request(NamedTuple):
    """A sample or, without a measurement, the end of a run."""

    session: int
    sequence: int
    time_step: float = 0.0
    measurement: Measurement | None = None


def decode_request(message: bytes) -> Request:
    header = wire.decode_header(message)
    if header.version != VERSION:
        raise WireError(f"the message has wire version {header.version}, and this service speaks {VERSION}")
    if header.kind == Kind.STOP and len(message) == HEADER.size:
        return Request(header.session, header.sequence)
    return Request(header.session, header.sequence, *wire.decode_fixed_sample(header, message))


def encode_request(request: Request) -> bytes:
    sample = request.measurement
    if sample is None:
        return _header(request).reply(Kind.STOP)
    header = _header(request)._replace(gauges=len(sample.gauges), beams=len(sample.beams))
    parts = [HEADER.pack(*header), struct.pack(f"<{1 + len(sample.sensors)}d", request.time_step, *sample.sensors)]
    parts += [GAUGE.pack(*gauge) for gauge in sample.gauges]
    return b"".join(parts + [BEAM.pack(*beam) for beam in sample.beams])


def encode_reply(request: Request, demand: Demand | None) -> bytes:
    """A demand or, without one, the answer to a stop."""
    header = _header(request)
    return header.reply(Kind.DEMAND, wire.encode_demands(VERSION, [demand])) if demand else header.reply(Kind.DONE)


def _header(request: Request) -> WireHeader:
    return WireHeader(MAGIC, VERSION, Kind.SAMPLE, request.session, request.sequence, 0, 0)
