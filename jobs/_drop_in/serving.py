"""Serves one such run, warns its host, and leaves CASE.towermpc.json."""

import tempfile
import threading
from pathlib import Path

from pydantic import JsonValue

from ...analysis._results.summary import SolverRecord, StateChange, Summary, write_json
from ...bridge._library import bridge_input, bridge_timeout
from ...bridge._service import Service
from ...bridge._sessions import Sessions
from ...common._progress import Notify
from ...controller._controller import Controller
from .deck import hosted_run

_LASTING_FALLBACK = 1.0
"""The host is warned once the fallback law has been in charge for this long, s."""
_LONGEST_FOLDER = 70
"""Of a socket, in bytes. Its whole path may have 103 on macOS, and 107 on Linux."""


class HostedSummary(Summary):
    kind: str = "hosted run"
    events: list[StateChange]
    solver: SolverRecord
    settings: dict[str, JsonValue]


def serve(root_name: str, input_file: Path, ready: Notify, warn: Notify) -> None:
    """Until it is interrupted. `ready` gets the text of the bridge's input."""
    root = root_name.removesuffix(".SrvD")  # ServoDyn adds that to the case's root name
    record = Path(f"{root}.towermpc.json")
    record.write_text("")  # a folder that takes no files fails now, and an earlier run's record goes
    record.unlink()
    turbine, settings, notices = hosted_run(Path(root), input_file)
    fallbacks, last_plan_time, has_warned = 0, 0.0, False

    def watch(run: Controller) -> None:
        nonlocal fallbacks, last_plan_time, has_warned
        if run.statistics.steps == 1:  # the bridge is connected, so nobody needs to find the socket again
            private.cleanup()
        if run.statistics.fallbacks == fallbacks:
            last_plan_time = run.time
        elif run.time - last_plan_time > _LASTING_FALLBACK and not has_warned:
            has_warned = True
            tell(f"the fallback law has been in charge since {last_plan_time:.2f} s: {run.statistics.first_fallback}")
        fallbacks = run.statistics.fallbacks

    def tell(text: str) -> None:
        notices.append(text)
        warn(text)

    def end(run: Controller) -> None:
        content = {"events": run.events, "solver": run.summary(), "settings": settings.model_dump(mode="json")}
        summary = HostedSummary.model_validate(content | {"notices": notices})
        summary.alarms = [alarm] if (alarm := summary.solver.alarm) else []
        write_json(record, summary.as_dict())

    sessions = Sessions(turbine, settings, "observer", watch, end, notify=tell)
    is_short = len(tempfile.gettempdir().encode()) <= _LONGEST_FOLDER
    private = tempfile.TemporaryDirectory(prefix="towermpc-", dir=None if is_short else "/tmp")  # for this user alone
    with private as folder, Service(sessions, f"ipc://{folder}/s") as service:
        ready(bridge_input(service.endpoint, bridge_timeout(settings), None, turbine, settings.horizon.latency))
        service.serve(threading.Event())
