"""Turns requests into replies, with a controller for each run. No sockets."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from ..common._errors import InputError
from ..common._events import event_line
from ..controller._controller import Controller
from ..controller._settings.schema import Settings
from ..controller._signals import Measurement
from ..controller._turbine import Turbine
from . import _wire as wire
from ._axes import recorded_signals
from ._checks import LidarSetUpCheck, TurbineCheck, check_identity
from ._estimators import choose_estimators
from ._farm_link import FarmLink
from ._wire import HEADER, Kind, WireError, WireHeader

MAX_SESSIONS = 64
IDLE_SECONDS = 600.0
Gauges = Literal["measured", "observer"]
Watcher = Callable[[Controller], None]
logger = logging.getLogger(__name__)
_NOTABLE_YAW = math.radians(1)
_MADE_UP_SPEED = 0.1
"""A first sample whose speed is this far from the second's, over rated speed, was made up."""


@dataclass
class _Session:
    version: int
    time_step: float
    controller: Controller
    checks: list[LidarSetUpCheck | TurbineCheck]
    farm: FarmLink | None
    samples: wire.SampleFormat
    sequence: int = -1
    reply: bytes = b""
    events_told: int = 0
    has_braked: bool = False
    has_torque: bool = False
    has_estimators: bool = False
    samples_heard: int = 0
    steps: int = 0
    """The host's time steps so far. The controller's own count begins again when it does."""
    first_speed: float = math.nan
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
        self._sessions: dict[tuple[bytes, int], _Session] = {}
        self._answered: Controller | None = None

    def answer(self, peer: bytes, message: bytes) -> bytes:
        """Never raises: what cannot be acted on is refused, and changes nothing."""
        header = None
        try:
            header = wire.decode_header(message)
            return self._act((peer, header.session), header, message)
        except (WireError, InputError) as error:
            reason = str(error)
        except Exception as error:
            logger.exception("a fault in the controller")  # one run's fault must not end the others
            reason = f"a fault in the controller: {error!r}"
        return wire.encode_refusal(message, reason, header.version if header else 1)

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
            self._end(self._sessions.popitem()[1])

    def _end(self, session: _Session) -> None:
        self._on_end(session.controller)
        if session.farm:
            session.farm.close()

    def _act(self, key: tuple[bytes, int], header: WireHeader, message: bytes) -> bytes:
        session = self._sessions.get(key) or self._open(header, message)
        if header.version != session.version:
            raise WireError(f"the message has wire version {header.version}, and its session {session.version}")
        if header.sequence == session.sequence:
            return session.reply
        if header.sequence != session.sequence + 1:
            raise WireError(f"message {header.sequence} is out of order: expected {session.sequence + 1}")
        if header.kind == Kind.STOP and len(message) == HEADER.size:
            self._end(self._sessions.pop(key))
            return header.reply(Kind.DONE)

        if header.version == 1:
            reply = header.reply(Kind.DEMAND, self._step(session, wire.decode_fixed_sample(header, message)[1]))
        elif header.sequence:
            reply = header.reply(Kind.DEMAND, self._step(session, session.samples.decode_sample(header, message)))
        else:
            reply = header.reply(Kind.RECORDS, session.samples.encode_records())
        session.reply = reply
        session.sequence = header.sequence
        session.heard = time.monotonic()
        self._sessions[key] = session
        return reply

    def _open(self, header: WireHeader, message: bytes) -> _Session:
        if header.sequence or header.kind == Kind.STOP:
            raise WireError("unknown session: the service was restarted, or the run was idle for too long")
        if self._settings.yaw.enabled and header.version < wire.SWITCHES_SINCE:
            raise WireError(
                f"the settings ask for yaw control, and a bridge of wire version {header.version} cannot pass on a "
                "yaw rate: run `towermpc init` again for this release's bridge, or set yaw.enabled to false"
            )
        is_identified, extent = False, math.inf
        if header.version == 1:
            time_step = wire.decode_fixed_sample(header, message)[0]
        else:
            hello = wire.decode_hello(header, message)
            check_identity(self._turbine, hello.turbine)
            time_step, is_identified, extent = hello.time_step, bool(hello.turbine.strip()), hello.extent
        samples = wire.SampleFormat(recorded_signals(self._turbine), extent)
        for key in [key for key, session in self._sessions.items() if time.monotonic() - session.heard > IDLE_SECONDS]:
            self._end(self._sessions.pop(key))
        if len(self._sessions) >= MAX_SESSIONS:
            raise WireError(f"the service already has its limit of {MAX_SESSIONS} runs")
        lidar = self._settings.lidar
        checks: list[LidarSetUpCheck | TurbineCheck] = [TurbineCheck(self._turbine, is_identified)]
        if lidar.enabled and not lidar.record:
            checks.append(LidarSetUpCheck())
        controller, farm = self._controller(self._settings, time_step, header.version)
        return _Session(header.version, time_step, controller, checks, farm, samples)

    def _controller(self, settings: Settings, time_step: float, version: int) -> tuple[Controller, FarmLink | None]:
        controller = Controller(self._turbine, settings, time_step, is_late=version == wire.LATE_VERSION)
        return controller, FarmLink(controller) if settings.farm.address else None

    def _settle_start(self, session: _Session, measurement: Measurement) -> None:
        """The controller starts again if it began with made-up values, or before its host's loads came.

        One that began with loads of 0 would hold the tower's moment near 0 for minutes.
        """
        speed, now = measurement.sensors.generator_speed, session.steps * session.time_step
        settings, is_stale = session.controller.model.settings, False
        if session.samples_heard == 0:
            session.first_speed = speed
        elif session.samples_heard == 1:
            is_stale = abs(speed - session.first_speed) > _MADE_UP_SPEED * self._turbine.rated_speed
        if not session.has_estimators:
            choice = choose_estimators(self._turbine, self._settings, measurement, now)
            loads_came_late = choice.is_final and now > 0 and settings.model.loads != "nacelle"
            is_stale |= loads_came_late or choice.settings != settings
            settings, session.has_estimators = choice.settings, choice.is_final
            if choice.is_final and choice.notice:
                self._notify(choice.notice)
        if is_stale:
            if session.farm:
                session.farm.close()
            session.controller, session.farm = self._controller(settings, session.time_step, session.version)
            session.events_told = 0
        session.samples_heard += 1

    def _step(self, session: _Session, measurement: Measurement) -> bytes:
        """The demands of this time step, and of the following ones that need no measurement."""
        self._settle_start(session, measurement)
        controller = session.controller
        if self._gauges == "observer":
            measurement.gauges = ()
        elif not measurement.gauges:
            raise WireError(
                "no gauges arrive: the stock executable has none to send, so run the deck with towermpc-openfast, "
                "or serve with --gauges observer"
            )
        others = measurement.others
        session.has_torque |= bool(others.get("generator_torque") or others.get("shaft_torque"))
        if not session.has_torque:  # a host that leaves these records empty has not lost its grid
            others.pop("generator_torque", None)
        for check in session.checks:
            check.update(measurement, controller.count * session.time_step)
        if not controller.count and abs(yaw := others.get("nacelle_yaw", 0.0)) > _NOTABLE_YAW:
            self._notify(
                f"A run starts with its nacelle yawed by {math.degrees(yaw):.0f} degrees. If that is not so, set "
                "ServoDyn's NacYaw_North to 0, or the tower's accelerations are turned the wrong way."
            )
        if session.farm:
            session.farm.update(controller.count * session.time_step, measurement)
        demands = [controller.step(measurement)]
        if most_ahead := wire.MAX_DEMANDS[session.version] - 1:
            demands += controller.demands_ahead(most_ahead)
        self._answered = controller
        session.steps += len(demands)
        self._tell(session, demands[-1].brake)
        return wire.encode_demands(session.version, demands)

    def _tell(self, session: _Session, brakes: bool) -> None:
        """Passes on the supervisor's new events, and that an older bridge drops the brake."""
        events = session.controller.events
        for event in events[session.events_told :]:
            self._notify(event_line(event))
        session.events_told = len(events)
        if brakes and not session.has_braked and session.version < wire.SWITCHES_SINCE:
            self._notify(f"A bridge of wire version {session.version} cannot close the brake, so its rotor idles")
        session.has_braked |= brakes
