"""Asks a farm's controller for one turbine's set-points."""

import contextlib
import math
import time

import zmq

from ..common._errors import InputError
from ..controller._controller import Controller
from ..controller._signals import Measurement
from ._farm_wire import FIRST, LAST, RUNNING, ReplyError, decode_reply, encode_request

_MAX_FRAME_BYTES = 2**16
"""ZeroMQ drops a peer that sends more, which then counts as silent."""
_ROUNDING = 1e-6
"""DISCON's time step is in single precision."""
_KEPT = "so the last good set-points hold"


class FarmLink:
    """The run waits for each reply, so that it can be repeated exactly, but no longer than `farm.timeout`.

    After a miss the run goes on without waiting. A new request goes out once in each timeout, and when any reply
    shows that the server is back, the waiting resumes.
    """

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._settings = controller.model.settings.farm
        self._socket = self._connect()
        self._sent_at: float | None = None
        """On the clock, while a request is still unanswered."""
        self._last: tuple[float, Measurement] | None = None
        self._periods = -1
        self._trouble = ""
        self._told_cuts: set[str] = set()

    def update(self, now: float, measurement: Measurement) -> None:
        """Called with each measurement and its time in the run, before the controller gets it."""
        status = RUNNING if self._last else FIRST
        self._last = now, measurement
        periods = math.floor(now * (1 + _ROUNDING) / self._settings.period)
        if periods == self._periods:
            return
        self._periods = periods
        if self._is_free():
            self._send(status)
            self._take(self._receive(self._settings.timeout))
        elif self._sent_at is not None and time.monotonic() - self._sent_at > self._settings.timeout:
            self._reconnect()
            self._send(status)

    def close(self) -> None:
        """Tells the server that this turbine has ended, since ROSCO's own ends when all have."""
        if self._last:
            if not self._is_free():
                self._reconnect()
            self._send(LAST)
            self._receive(self._settings.timeout)
        self._socket.close()

    def _connect(self) -> zmq.Socket:
        address = str(self._settings.address)
        socket = zmq.Context.instance().socket(zmq.REQ)
        socket.linger, socket.maxmsgsize, socket.ipv6 = 0, _MAX_FRAME_BYTES, "[" in address
        try:
            socket.connect(address)
        except zmq.ZMQError as error:
            socket.close()
            raise InputError(f"farm.address: cannot connect to {address}: {error.strerror}") from None
        return socket

    def _reconnect(self) -> None:
        """A socket of this kind takes no request while it awaits a reply."""
        self._socket.close()
        self._socket = self._connect()

    def _is_free(self) -> bool:
        """Whether no request is unanswered. A late reply is dropped, since it is for a time that has passed."""
        return self._sent_at is None or self._receive(0) is not None

    def _send(self, status: int) -> None:
        assert self._last
        request = encode_request(self._settings.id, status, *self._last, self._controller.model.turbine)
        self._sent_at = time.monotonic()
        with contextlib.suppress(zmq.Again):  # no reply will come, which is then reported
            self._socket.send(request, zmq.NOBLOCK)

    def _receive(self, seconds: float) -> list[bytes] | None:
        if self._socket.poll(math.ceil(1000 * seconds)):
            with contextlib.suppress(zmq.ZMQError):
                frames = self._socket.recv_multipart(zmq.NOBLOCK)
                self._sent_at = None
                return frames
        return None

    def _take(self, frames: list[bytes] | None) -> None:
        settings = self._settings
        if frames is None:
            self._enter("silent", f"the farm's controller at {settings.address} has not replied in time, {_KEPT}")
            return
        try:
            if len(frames) > 1:
                raise ReplyError("it comes in several parts")
            references, cut = decode_reply(frames[0], settings)
        except ReplyError as error:
            self._enter("malformed", f"the farm's reply is malformed, {_KEPT}: {error}")
            return
        self._enter("", "the farm's controller is followed again")
        self._controller.follow_farm(references)
        for name in [name for name in cut if name not in self._told_cuts]:
            self._told_cuts.add(name)
            self._controller.report(f"the farm's {name} is beyond what the turbine may do, and is cut to that")

    def _enter(self, trouble: str, cause: str) -> None:
        """Only a change is an event, so that a lasting fault does not bury the others."""
        if trouble != self._trouble:
            self._trouble = trouble
            self._controller.report(cause)
