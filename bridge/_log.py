"""What a standing service keeps of each run, and says about it."""

import contextlib
import itertools
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..common._fallbacks import many_fallbacks
from ..controller._controller import Controller
from ..controller._trace import Trace


@dataclass
class _Run:
    path: Path | None = None
    trace: Trace | None = None
    files: contextlib.ExitStack = field(default_factory=contextlib.ExitStack)


class RunLog:
    """`add` and `end` are the watchers of `Sessions`. With a folder, each run gets a numbered trace in it."""

    def __init__(
        self, folder: Path | None, publish: Callable[[dict[str, Any]], None], notify: Callable[[str], None]
    ) -> None:
        self._folder = folder
        self._publish = publish
        self._notify = notify
        self._runs: dict[Controller, _Run] = {}
        self._numbers = itertools.count(1)
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()  # so that a folder that takes no files fails now

    def add(self, controller: Controller) -> None:
        """After each solve. A full disk ends the trace, and not the runs."""
        if self._folder is None:
            return
        is_new = controller not in self._runs
        run = self._runs[controller] = _Run() if is_new else self._runs[controller]
        try:
            if is_new:
                run.path = self._claim_file(self._folder)
                run.trace = run.files.enter_context(Trace(run.path))
            if run.trace:
                run.trace.add(controller)
        except OSError as error:
            self._give_up(run, error)

    def end(self, controller: Controller) -> None:
        summary = controller.summary() | {"events": controller.events}
        if run := self._runs.pop(controller, None):
            try:
                run.files.close()
            except OSError as error:
                self._give_up(run, error)
            summary["trace"] = str(run.path) if run.trace else None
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

    def _give_up(self, run: _Run, error: OSError) -> None:
        self._notify(f"WARNING: a trace in {self._folder} is incomplete: {error.strerror or error}")
        run.trace = None
        with contextlib.suppress(OSError):
            run.files.close()
