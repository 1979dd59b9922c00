"""The command line: its commands, and how an error reaches the user."""

import io
import itertools
import signal
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ..common._errors import InputError, RunError
from ..common._garbage import collect_seldom
from ..common._version import VERSION
from ._commands.campaign import campaign, life, tune
from ._commands.checks import bench, doctor, study
from ._commands.margins import margins
from ._commands.results import equivalent_loads, report, site
from ._commands.runs import compare, run, simulate
from ._commands.service import init, keys, library, openfast, serve
from ._commands.terminal import say

_GROUPS = {
    "Run one case": (simulate, run, compare),
    "Run many cases": (campaign, tune, life),
    "Read results": (report, equivalent_loads, site),
    "Plug into your own runs": (library, init, serve, openfast, keys),
    "Check": (margins, doctor, study, bench),
}
_NAMES = {"equivalent_loads": "del"}


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Left to itself, the list is one group, and cuts each description to fit one line."""
        for title, commands in _GROUPS.items():
            rows = [(_NAMES.get(c.__name__, c.__name__), str(c.__doc__).partition("\n")[0]) for c in commands]
            with formatter.section(title):
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_Grouped, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(VERSION)
        raise typer.Exit


@app.callback()
def _about(version: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True)] = False) -> None:
    """Economic model predictive control of wind-turbine tower fatigue.

    \b
    Start with one of these:
      towermpc simulate --out first        the NREL 5 MW, without OpenFAST
      towermpc doctor YOUR.fst             checks the installation and your deck
      towermpc compare YOUR.fst --out cmp  your deck, against its own controller
    """


for _command in itertools.chain(*_GROUPS.values()):
    app.command(_NAMES.get(_command.__name__))(_command)


def main() -> None:
    collect_seldom()
    for number in (signal.SIGINT, signal.SIGTERM):  # either one stops the children too
        signal.signal(number, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):  # a redirected stream on Windows cannot encode every character
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, RunError) as error:
        say(f"towermpc: {error}")
        sys.exit(1)
    except MemoryError:
        say("towermpc: the memory ran out; free some, or use a shorter run or fewer channels")
        sys.exit(1)
    except OSError as error:
        say(f"towermpc: {error.filename or 'the system refused'}: {error.strerror or error}")
        sys.exit(1)


if __name__ == "__main__":
    main()
