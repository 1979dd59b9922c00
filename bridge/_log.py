"""What a standing service keeps of each run, and says about it."""

import contextlib
import itertools
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..common._fallbacks import many_fallbacks
from ..controller._controller import Controller
from ..controller._trace import Trace


class RunLog:
    """`add` and `end` are the watchers of `Sessions`. With a folder, each run gets a numbered trace in it."""

    def __init__(
        self, folder: Path | None, publish: Callable[[dict[str, Any]], None], notify: Callable[[str], None]
    ) -> None:
        self._folder = folder
        self._publish = publish
        self._notify = notify
        self._traces: dict[Controller, Trace | None] = {}
        self._numbers = itertools.count(1)
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()  # so that a folder that takes no files fails now

    def add(self, controller: Controller) -> None:
        """After each solve. A full disk ends the trace, and not the runs."""
        if self._folder is None:
            return
        try:
            if controller not in self._traces:
                path = self._claim_file(self._folder)
                self._traces[controller] = Trace(path, f"{path.stem}.")
            if trace := self._traces[controller]:
                trace.add(controller)
        except OSError as error:
            self._give_up(controller, error)

    def end(self, controller: Controller) -> None:
        summary = controller.summary() | {"events": controller.events}
        try:
            if trace := self._traces.get(controller):
                trace.close()
        except OSError as error:
            self._give_up(controller, error)
        if controller in self._traces:
            trace = self._traces.pop(controller)
            summary["trace"] = trace and str(trace.path)
        if controller.count:  # a run that was refused at its first sample has nothing to report
            self._publish(summary)
        if warning := many_fallbacks(summary):
            self._notify(f"WARNING: {warning}")

    def _claim_file(self, folder: Path) -> Path:
        """The traces of earlier services, and of others that share the folder, are kept."""
        while True:
            path = folder / f"run-{next(self._numbers):04d}.csv"
            with contextlib.suppress(FileExistsError):
                path.touch(exist_ok=False)
                return path

    def _give_up(self, controller: Controller, error: OSError) -> None:
        self._notify(f"WARNING: a trace in {self._folder} is incomplete: {error.strerror or error}")
        if trace := self._traces.get(controller):
            with contextlib.suppress(OSError):
                trace.close()
        self._traces[controller] = None
