"""Runs a deck as the `openfast` executable does, and feeds measured gauges to its service."""

import contextlib
import ctypes
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from ...common._errors import InputError, RunError
from ...common._printable import printable
from ...controller._settings.schema import Settings
from .._decks.gauges import TowerGauges
from .._decks.inputs import InputFile
from .._programs.programs import find_library, find_program
from . import host
from .gauge_job import gauge_job

_HANDED_OVER = "TOWERMPC_HANDED_OVER"
_ELASTODYN_FILES = ("BldFile(1)", "BldFile(2)", "BldFile(3)", "TwrFile", "FurlFile")


def stand_in(arguments: Sequence[str], openfast: Path | None = None) -> int:
    """Returns the exit status. A flag, or a deck that does not name the bridge, goes to the real executable."""
    if os.environ.get(_HANDED_OVER):
        raise InputError("$OPENFAST or the PATH leads back to towermpc-openfast: let $OPENFAST name the real openfast")
    if len(arguments) != 1 or arguments[0].startswith("-"):
        return _hand_over(arguments, openfast)
    main = InputFile(Path(arguments[0]))
    servo = InputFile(main.file("ServoFile")) if main.number("CompServo") else None
    if servo is None or not _is_bridge(servo.location("DLL_FileName")):
        notice = f"towermpc: {main.path} does not name the bridge, so it runs without gauges"
        print(printable(notice), file=sys.stderr, flush=True)
        return _hand_over(arguments, openfast)
    # With $OPENFAST_LIB no executable is needed.
    library = find_library(Path() if os.environ.get("OPENFAST_LIB") else find_program("openfast", openfast))
    _run(main, servo, library)
    print(" OpenFAST terminated normally.")  # other tools look for the executable's last words
    return 0


def _hand_over(arguments: Sequence[str], openfast: Path | None) -> int:
    return subprocess.call([find_program("openfast", openfast), *arguments], env=os.environ | {_HANDED_OVER: "1"})


def _is_bridge(library: Path) -> bool:
    try:
        return hasattr(ctypes.CDLL(str(library.absolute())), "towermpc_set_gauges")
    except OSError:
        return False


def _place_gauges(elasto: InputFile) -> list[tuple[float, str]]:
    """At the default heights, or as near as the deck allows. A service takes gauges at any heights."""
    return sorted(set(map(TowerGauges(elasto).place, (*Settings().model.gauges, 1.0))))


def _run(main: InputFile, servo: InputFile, library: Path) -> None:
    if main.number("CompElast") not in (1, 2):
        raise main.error("CompElast", "only ElastoDyn has tower gauges")
    if main.number("NRotors", 1) != 1:
        raise main.error("NRotors", "gauges are measured for one rotor")
    if servo.number("NacYaw_North", 0):
        raise servo.error("NacYaw_North", "set it to 0, since the service takes record 37 for the nacelle's yaw")
    elasto = InputFile(main.file("EDFile"))
    tower = InputFile(elasto.file("TwrFile"))
    job = gauge_job(elasto, tower, _place_gauges(elasto), library, servo.location("DLL_FileName").absolute())

    # OpenFAST names its outputs after the deck without its last suffix. So a copy that differs only in that suffix
    # gives the same outputs, and finds the same files.
    main_copy = main.path.with_suffix(f".towermpc-{os.getpid()}")
    elasto_copy = main.path.with_name(f"ElastoDyn.towermpc-{os.getpid()}-gauges")
    main.set("EDFile", Path(elasto_copy.name))
    elasto.update({key: elasto.location(key).absolute() for key in _ELASTODYN_FILES if key in elasto})

    with contextlib.ExitStack() as copies:
        for file, path in ((main, main_copy), (elasto, elasto_copy)):
            with open(path, "x", encoding="utf-8") as copy:
                copies.callback(path.unlink, missing_ok=True)
                copy.writelines(line.text + "\n" for line in file.lines)

        def on_read() -> None:
            copies.close()
            host.end_on_signals()

        try:
            error = host.run(job | {"deck": str(main_copy)}, on_read)
        except (OSError, AttributeError) as problem:
            raise InputError(f"{library} cannot be used ({problem}): name another with $OPENFAST_LIB") from None
    if error:
        raise RunError(error.replace(elasto_copy.name, elasto.path.name).replace(main_copy.name, main.path.name))
