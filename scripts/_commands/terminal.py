"""What the commands show: messages and progress on standard error, results on standard output."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence

from rich.console import Console
from rich.markup import escape
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from ...common._printable import printable as _printable


def say(text: str) -> None:
    """Control characters in users' text are shown, not obeyed."""
    print(_printable(text), file=sys.stderr, flush=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A cell too wide for its column is folded, since a number that is cut short would mislead."""
    table = Table(box=None)
    for heading in headings:
        table.add_column(Text(_printable(heading)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(_printable(text)) for text in row))
    Console(emoji=False, highlight=False, width=None if sys.stdout.isatty() else 160).print(table)


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the fraction done: a bar on a terminal, and in a log a line every 10 s."""
    if sys.stderr.isatty():
        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(escape(_printable(label)), total=1.0)
            yield lambda done: bar.update(task, completed=done)
        return
    last = time.monotonic()

    def report(done: float) -> None:
        nonlocal last
        if time.monotonic() - last > 10:
            last = time.monotonic()
            say(f"{label}: {done:.0%}")

    yield report
