"""Turns requests into replies, with a controller for each run. No sockets."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from ..common._errors import InputError
from ..controller._controller import Controller
from ..controller._settings.schema import Settings
from ..controller._signals import OFFSHORE_SIGNALS, SIGNALS, Measurement
from ..controller._turbine import Turbine
from . import _wire2
from ._checks import STUCK_SECONDS as STUCK_SECONDS
from ._checks import STUCK_WIND as STUCK_WIND
from ._checks import LidarCheck, TurbineCheck, check_identity
from ._wire import HEADER, Kind, WireError, decode_request, encode_refusal

MAX_SESSIONS = 64
IDLE_SECONDS = 600.0
Gauges = Literal["measured", "observer"]
Watcher = Callable[[Controller], None]
logger = logging.getLogger(__name__)
_NOTABLE_YAW = math.radians(1)


@dataclass
class _Session:
    version: int
    time_step: float
    controller: Controller
    checks: list[LidarCheck | TurbineCheck]
    sequence: int = -1
    reply: bytes = b""
    heard: float = field(default_factory=time.monotonic)


class Sessions:
    """`on_solve` is called after each solve, `on_end` when a run stops, and `notify` with what a user should know."""

    def __init__(
        self,
        turbine: Turbine,
        settings: Settings,
        gauges: Gauges,
        on_solve: Watcher = lambda _: None,
        on_end: Watcher = lambda _: None,
        *,
        notify: Callable[[str], None] = lambda _: None,
    ) -> None:
        Controller(turbine, settings, 0.025)  # so that bad settings and compilation come now, and not in the first run
        self._turbine = turbine
        self._settings = settings
        self._gauges = gauges
        self._on_solve = on_solve
        self._on_end = on_end
        self._notify = notify
        self._layout = _wire2.Layout(OFFSHORE_SIGNALS if turbine.base else SIGNALS)
        self._sessions: dict[tuple[bytes, int], _Session] = {}
        self._answered: Controller | None = None

    def answer(self, peer: bytes, message: bytes) -> bytes:
        """Never raises: what cannot be acted on is refused, and changes nothing."""
        header = None
        try:
            header = _wire2.decode_header(message)
            return self._act((peer, header.session), header, message)
        except (WireError, InputError) as error:
            reason = str(error)
        except Exception as error:
            logger.exception("a fault in the controller")  # one run's fault must not end the others
            reason = f"a fault in the controller: {error!r}"
        refusal = encode_refusal(message, reason)
        return header.reply(Kind.REFUSAL, refusal[HEADER.size :]) if header else refusal

    def catch_up(self) -> None:
        """The work that a reply did not have to wait for, done while the plant takes its own step."""
        controller, self._answered = self._answered, None
        if controller:
            try:
                controller.catch_up()
            except Exception as error:  # such as gauges that have turned bad, which the next solve refuses
                logger.warning("a sample was dropped: %s", error)
            if controller.has_just_solved:
                self._on_solve(controller)

    def close(self) -> None:
        """Ends the runs that never said so."""
        while self._sessions:
            self._on_end(self._sessions.popitem()[1].controller)

    def _act(self, key: tuple[bytes, int], header: _wire2.Header, message: bytes) -> bytes:
        session = self._sessions.get(key) or self._open(header, message)
        if header.version != session.version:
            raise WireError(f"the message has wire version {header.version}, and its session {session.version}")
        if header.sequence == session.sequence:
            return session.reply
        if header.sequence != session.sequence + 1:
            raise WireError(f"message {header.sequence} is out of order: expected {session.sequence + 1}")
        if header.kind == Kind.STOP and len(message) == HEADER.size:
            self._on_end(self._sessions.pop(key).controller)
            return header.reply(Kind.DONE)

        if header.version == 1:
            reply = header.reply(Kind.DEMAND, self._step(session, _sample(message)[1], 0))
        elif header.sequence:
            measurement = self._layout.decode_sample(header, message)
            reply = header.reply(Kind.DEMAND, self._step(session, measurement, _wire2.MAX_DEMANDS - 1))
        else:
            records = self._layout.encode_records(_wire2.decode_hello(header, message))
            reply = header.reply(_wire2.Opening.RECORDS, records)
        session.reply = reply
        session.sequence = header.sequence
        session.heard = time.monotonic()
        self._sessions[key] = session
        return reply

    def _open(self, header: _wire2.Header, message: bytes) -> _Session:
        if header.sequence or header.kind == Kind.STOP:
            raise WireError("unknown session: the service was restarted, or the run was idle for too long")
        if header.version == 1:
            time_step = _sample(message)[0]
        else:
            hello = _wire2.decode_hello(header, message)
            check_identity(self._turbine, hello.turbine)
            time_step = hello.time_step
        for key in [key for key, session in self._sessions.items() if time.monotonic() - session.heard > IDLE_SECONDS]:
            self._on_end(self._sessions.pop(key).controller)
        if len(self._sessions) >= MAX_SESSIONS:
            raise WireError(f"the service already has its limit of {MAX_SESSIONS} runs")
        lidar = self._settings.lidar
        checks = [TurbineCheck(self._turbine), *([LidarCheck()] if lidar.enabled and not lidar.record else [])]
        return _Session(header.version, time_step, Controller(self._turbine, self._settings, time_step), checks)

    def _step(self, session: _Session, measurement: Measurement, most_ahead: int) -> bytes:
        """The demands of this time step, and of the following ones that need no measurement."""
        controller = session.controller
        if self._gauges == "observer":
            measurement.gauges = ()
        elif not measurement.gauges:
            raise WireError(
                "no gauges arrive: the stock executable has none to send, so run the deck with towermpc-openfast, "
                "or serve with --gauges observer"
            )
        for check in session.checks:
            check.update(measurement, controller.count * session.time_step)
        if not controller.count and abs(yaw := measurement.others.get("nacelle_yaw", 0.0)) > _NOTABLE_YAW:
            self._notify(
                f"A run starts with its nacelle yawed by {math.degrees(yaw):.0f} degrees. If that is not so, set "
                "ServoDyn's NacYaw_North to 0, or the tower's accelerations are turned the wrong way."
            )
        demands = [controller.step(measurement)]
        if most_ahead:
            demands += controller.demands_ahead(most_ahead)
        self._answered = controller
        return _wire2.encode_demands(demands)


def _sample(message: bytes) -> tuple[float, Measurement]:
    """The time step and the measurement in a sample of version 1."""
    request = decode_request(message)
    assert request.measurement  # a stop does not get here
    return request.time_step, request.measurement
