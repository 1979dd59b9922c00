"""The service as the child of one run, which `launch` starts.

It reads its job from standard input, and prints its endpoint and later its run's outcome, each as a line of JSON.
It ends when its input closes, so it cannot outlive its parent.
"""

import contextlib
import gc
import json
import os
import signal
import sys
import threading
from pathlib import Path

from ..common._errors import InputError
from ..common._portable import when_input_closes


def _say(**content: object) -> None:
    with contextlib.suppress(OSError):  # the parent has gone
        os.write(1, json.dumps(content).encode() + b"\n")


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, also while the imports below take their time
    gc.disable()  # they leave little to collect
    from ..controller._controller import Controller
    from ..controller._settings.schema import Settings
    from ..controller._trace import Trace
    from ..controller._turbine import Turbine, nrel5mw
    from ._service import Service
    from ._sessions import Sessions

    Controller(nrel5mw(), Settings(), 0.025)  # loads the compiled code while the parent still prepares the job
    if not (line := sys.stdin.readline()):
        return
    stop = threading.Event()
    when_input_closes(stop.set)
    job = json.loads(line)
    turbine = Turbine.model_validate(job["turbine"])
    settings = Settings.model_validate(job["settings"])

    def end(run: Controller) -> None:
        _say(solver=run.summary(), events=run.events)

    try:
        with Trace(Path(job["trace"])) as trace:
            sessions = Sessions(turbine, settings, job["gauges"], trace.add, end)
            gc.freeze()
            gc.enable()
            with Service(sessions, "tcp://127.0.0.1:*") as service:
                _say(endpoint=service.endpoint, pid=os.getpid())
                service.serve(stop)
    except InputError as error:
        _say(error=str(error))


if __name__ == "__main__":
    main()
    os._exit(0)  # all is closed, and the parent need not wait for the interpreter to take itself apart
