"""Starts the service for one run, in its own process and on a free port."""

import contextlib
import json
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ..common._errors import InputError, RunError
from ..controller._settings.schema import Settings
from ..controller._turbine import Turbine
from ._process import service_process

_CLOSING_SECONDS = 2


@dataclass
class Launched:
    endpoint: str
    pid: int
    solver: dict[str, Any] = field(default_factory=dict)
    """The controller's statistics, once the service has ended."""
    events: list[dict[str, Any]] = field(default_factory=list)
    """What its supervisor did, likewise."""


@contextlib.contextmanager
def launch(
    turbine: Turbine, settings: Settings, gauges: Literal["measured", "observer"], trace: Path
) -> Iterator[Launched]:
    """Waits until the service is ready. The process is gone when the block ends, however it ends."""
    job = {
        "turbine": turbine.model_dump(),
        "settings": settings.model_dump(mode="json"),
        "gauges": gauges,
        "trace": str(Path(trace).absolute()),
    }
    with service_process() as process:
        assert process.stdin and process.stdout
        with contextlib.suppress(OSError):  # the service has died, which the next lines report
            print(json.dumps(job), file=process.stdin, flush=True)
        hello = json.loads(process.stdout.readline() or "{}")
        if "endpoint" not in hello:
            raise InputError(hello["error"]) if hello else RunError("the service ended before it was ready")
        launched = Launched(hello["endpoint"], hello["pid"])
        try:
            yield launched
        finally:
            for ending in map(json.loads, _last_words(process).splitlines()):
                launched.solver, launched.events = ending.get("solver", {}), ending.get("events", [])


def _last_words(process: subprocess.Popen[str]) -> str:
    """A service that is slow to end has still told of its run."""
    try:
        return process.communicate(timeout=_CLOSING_SECONDS)[0]
    except subprocess.TimeoutExpired as late:
        return (late.stdout or b"").decode().rpartition("\n")[0]
