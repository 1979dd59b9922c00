"""The command line: its commands, and how an error reaches the user."""

import io
import signal
import sys
from typing import Annotated

import typer

from ..common._errors import InputError, RunError
from ._commands.campaign import campaign, life, tune
from ._commands.checks import bench, doctor, study
from ._commands.results import equivalent_loads, report
from ._commands.runs import compare, run, simulate
from ._commands.service import init, keys, openfast, serve
from ._commands.terminal import say

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("towermpc"))
        raise typer.Exit


@app.callback()
def _about(version: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True)] = False) -> None:
    """Economic model predictive control of wind-turbine tower fatigue."""


_COMMANDS = (
    compare,
    run,
    simulate,
    campaign,
    tune,
    life,
    report,
    equivalent_loads,
    doctor,
    init,
    serve,
    openfast,
    keys,
    study,
    bench,
)
for _command in _COMMANDS:
    _name = "del" if _command is equivalent_loads else _command.__name__
    # Left to itself, the list of commands cuts each description to fit one line.
    app.command(_name, short_help=(_command.__doc__ or "").partition("\n")[0])(_command)


def main() -> None:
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
