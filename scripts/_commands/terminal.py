"""What the commands show: messages and progress on standard error, results on standard output."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table
from rich.text import Text

from ...common._printable import printable

if TYPE_CHECKING:
    from ...analysis._reports.report import Page

_LOG_PERIOD = 10.0
"""Between two lines of progress in a log, s."""
_SHORTEST_BASIS = 2.0
"""The time, in s, for which a stage is watched before the rest of it is estimated."""


def say(text: str) -> None:
    """Control characters in users' text are shown, not obeyed."""
    print(printable(text), file=sys.stderr, flush=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A cell too wide for its column is folded, since a number that is cut short would mislead."""
    table = Table(box=None)
    for heading in headings:
        table.add_column(Text(printable(heading)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(str(cell))) for cell in row))
    Console(emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160).print(table)


def show(page: "Page", out: Path | None = None, headings: bool = False) -> None:
    """The top of a report, without its plots and notes. `out` is the folder that has all of it."""
    for kind, content in page.parts:
        if kind == "table":
            show_table(*content)
        elif kind == "heading" and headings:
            print(f"\n{printable(content)}", flush=True)
        elif kind in ("alarm", "text", "warning"):
            say(f"WARNING: {content}" if kind == "alarm" else content)
    if out:
        say(f"Report: {out / 'report.html'}")


class _Estimate:
    """The time left, at the pace of the present stage. A fraction that falls, or follows a 1, begins a new stage."""

    def __init__(self) -> None:
        self._first = (0.0, 0.0)
        self._done = 1.0

    def describe(self, done: float) -> str:
        now = time.monotonic()
        # While the fraction stands still the stage is starting up, which says nothing of its pace.
        if done < self._done or self._done >= 1 or done == self._first[1]:
            self._first = (now, done)
        self._done = done
        elapsed, advance = now - self._first[0], done - self._first[1]
        if elapsed < _SHORTEST_BASIS or done >= 1:
            return f"{done:.0%}"
        return f"{done:.0%}, about {_duration(elapsed / advance * (1 - done))} left"


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the fraction done. It shows a bar on a terminal, and in a log a line at times."""
    estimate = _Estimate()
    if sys.stderr.isatty():
        columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[state]}")
        with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(printable(label)), total=1.0, state="")
            yield lambda done: bar.update(task, completed=done, state=estimate.describe(done))
        return
    last = time.monotonic()

    def report(done: float) -> None:
        nonlocal last
        state = estimate.describe(done)
        if time.monotonic() - last > _LOG_PERIOD:
            last = time.monotonic()
            say(f"{label}: {state}")

    yield report
