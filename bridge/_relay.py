"""Serves one run of a host with any function of this process, so that a delay or a probe can lie between the two."""

import contextlib
from collections.abc import Callable, Iterator

from ..controller._signals import Demand, Measurement
from ..controller._turbine import Turbine
from . import _wire as wire
from ._axes import recorded_signals
from ._service import Service
from ._wire import Kind

Control = Callable[[Measurement], Demand]
Opener = Callable[[float, bool], Control]
"""Makes the control for the host's time step (s), and for whether it applies each demand one step late."""


class _Relay:
    def __init__(self, turbine: Turbine, open_control: Opener) -> None:
        self._signals = recorded_signals(turbine)
        self._format = wire.SampleFormat(self._signals)
        self._open_control = open_control
        self._control: Control | None = None
        self._sequence, self._reply = -1, b""
        self.error: Exception | None = None

    def answer(self, peer: bytes, message: bytes) -> bytes:
        header = None
        try:
            header = wire.decode_header(message)
            if header.sequence != self._sequence:  # a repeated request gets the same reply
                self._sequence, self._reply = header.sequence, self._act(header, message)
        except Exception as error:  # it is raised again in the thread that waits for the run
            self.error = error
            return wire.encode_refusal(message, str(error), header.version if header else 1)
        return self._reply

    def _act(self, header: wire.WireHeader, message: bytes) -> bytes:
        if header.kind == Kind.STOP:
            return header.reply(Kind.DONE)
        if self._control is None:
            hello = wire.decode_hello(header, message)
            self._format = wire.SampleFormat(self._signals, hello.extent)
            self._control = self._open_control(hello.time_step, header.version == wire.LATE_VERSION)
            return header.reply(Kind.RECORDS, self._format.encode_records())
        demand = self._control(self._format.decode_sample(header, message))
        return header.reply(Kind.DEMAND, wire.encode_demands(header.version, [demand]))

    def catch_up(self) -> None:
        pass

    def close(self) -> None:
        pass


@contextlib.contextmanager
def relay(turbine: Turbine, open_control: Opener) -> Iterator[str]:
    """Yields the endpoint, on this machine alone. An error of the control takes the place of the host's."""
    sessions = _Relay(turbine, open_control)
    try:
        with Service(sessions, "tcp://127.0.0.1:*") as service, service.in_background() as endpoint:
            yield endpoint
    finally:
        if sessions.error:
            raise sessions.error from None
