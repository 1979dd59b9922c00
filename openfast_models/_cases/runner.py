"""Runs a prepared case in OpenFAST, under the eMPC or ROSCO."""

import contextlib
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from ...bridge._launch import Launched, launch
from ...bridge._library import bridge_path, bridge_timeout, write_bridge_input
from ...bridge._process import python_command
from ...bridge._relay import Opener, relay
from ...bridge._sessions import Gauges
from ...common._errors import RunError
from ...common._progress import Progress
from ...controller._settings.schema import Settings
from ...controller._turbine import Turbine
from .._decks.staging import WorkingCopy
from .._programs.programs import find_library, run_program
from .._rosco.baselines import PITCH_ROUTINE, PITCH_ROUTINE_INPUT
from .case import Case
from .gauge_job import gauge_job

BRIDGE_INPUT = "towermpc.in"


def run_deck(case: Case, openfast: Path, folder: Path, progress: Progress, in_place: tuple[str, ...] = ()) -> None:
    """Under whatever controller the case names. `in_place` are the keys whose files are not copied."""
    copy = WorkingCopy(case.deck, folder, in_place)
    if case.deck.servo.number("PCMode") == PITCH_ROUTINE:
        shutil.copyfile(case.deck.main.path.with_name(PITCH_ROUTINE_INPUT), folder / PITCH_ROUTINE_INPUT)
    _run(case, [str(openfast), copy.add(case.deck.main.path).name], folder, progress)


def run_with_service(
    case: Case, turbine: Turbine, settings: Settings, gauges: Gauges, openfast: Path, folder: Path, progress: Progress
) -> Launched:
    """Under the eMPC. Returns its service, which has ended. The controller's trace is left in the folder."""
    if gauges != "measured":
        with serving(case, turbine, settings, gauges, folder) as service:
            run_deck(case, openfast, folder, progress)
        return service
    job = gauge_job(case.deck.elasto, case.deck.tower, case.controller_gauges(), find_library(openfast), bridge_path())
    with serving(case, turbine, settings, gauges, folder) as service:
        job["deck"] = WorkingCopy(case.deck, folder).add(case.deck.main.path).name
        _run(case, [*python_command("towermpc.openfast_models._cases.host"), json.dumps(job)], folder, progress)
    return service


@contextlib.contextmanager
def serving(case: Case, turbine: Turbine, settings: Settings, gauges: Gauges, folder: Path) -> Iterator[Launched]:
    """Starts a service for the case, and puts the bridge to it into the deck."""
    # The observer's gauges move to the deck's nodes too, so that its trace compares with OpenFAST's channels.
    settings = settings.changed(model={"gauges": [height for height, _ in case.controller_gauges()]})
    with launch(turbine, settings, gauges, folder / "controller.csv") as service:
        _plug_bridge(case, turbine, settings, service.endpoint, folder)
        yield service


@contextlib.contextmanager
def relaying(case: Case, turbine: Turbine, settings: Settings, open_control: Opener, folder: Path) -> Iterator[None]:
    """As `serving`, for a control in this process."""
    with relay(turbine, open_control) as endpoint:
        _plug_bridge(case, turbine, settings, endpoint, folder)
        yield


def _plug_bridge(case: Case, turbine: Turbine, settings: Settings, endpoint: str, folder: Path) -> None:
    timeout, latency = bridge_timeout(settings), settings.horizon.latency
    write_bridge_input(folder / BRIDGE_INPUT, endpoint, timeout, turbine=turbine, latency=latency)
    case.use_library(bridge_path(), folder / BRIDGE_INPUT)


def _run(case: Case, command: list[str], folder: Path, progress: Progress) -> None:
    try:
        run_program(command, folder / "openfast.log", progress)
    except RunError as error:
        raise case.deck.explained(error) from None
