"""`towermpc init`: the files that plug the bridge into a user's own runs."""

from collections.abc import Callable
from pathlib import Path

from ...bridge._library import bridge_path, bridge_timeout, write_bridge_input
from ...bridge._service import is_local
from ...common._documents import dump
from ...common._errors import InputError
from ...common._portable import command_line
from ...controller._controller import Controller
from ...controller._settings.template import settings_file
from ...jobs._job import Job
from ...jobs._output import locked, refuse_existing, staged
from ...jobs._plants import Outcome, prepare_case
from ...openfast_models._cases.case import Case
from ...openfast_models._cases.runner import BRIDGE_INPUT
from ...openfast_models._decks.deck import MissingWind
from ...openfast_models._decks.release import openfast_if_any
from ...openfast_models._decks.staging import Stage
from ...openfast_models._turbine.derive import MissingValues

DECK, TURBINE, SETTINGS = "towermpc-deck", "turbine.yaml", "settings.yaml"
_STAND_IN_WIND = "12"


def _prepared(job: Job, out: Path, notify: Callable[[str], None]) -> tuple[Case, Outcome]:
    """In the layout of the OpenFAST on the PATH, if there is one."""
    installed = openfast_if_any()
    try:
        case, outcome = prepare_case(job, out, installed, notify=notify)
    except MissingWind as error:
        notify(f"{str(error).partition(';')[0]}; the copy has a steady {_STAND_IN_WIND} m/s")
        case, outcome = prepare_case(job.model_copy(update={"wind": _STAND_IN_WIND}), out, installed, notify=notify)
    return case, outcome


def initialise(
    job: Job, out: Path, endpoint: str, keys: dict[str, str] | None, force: bool, notify: Callable[[str], None]
) -> str:
    """Writes the files, and returns what to do next."""
    if not is_local(endpoint) and not keys:
        raise InputError(f"{endpoint} is beyond loopback, which needs CURVE keys: see `towermpc keys` and --keys")
    if Path(job.deck or "").resolve().is_relative_to((out / DECK).resolve()):
        raise InputError(f"{job.deck} is inside the folder that init would replace: choose another --out")
    with locked(out):
        refuse_existing(out, (DECK, TURBINE, BRIDGE_INPUT, SETTINGS), force)
        try:
            case, outcome = _prepared(job, out, notify)
        except MissingValues as missing:
            with staged(out, [SETTINGS]) as work:
                (work / SETTINGS).write_text(settings_file(job.settings, missing.names), encoding="utf-8")
            raise InputError(
                f"the deck cannot tell {', '.join(missing.names)}. Fill in the keys marked NEEDED in {out / SETTINGS}, "
                f"and run init again with --config {command_line([str(out / SETTINGS)])} --force"
            ) from None
        Controller(outcome.turbine, outcome.settings, case.deck.main.number("DT"))
        for notice in outcome.notices:
            notify(notice)
        with staged(out, (DECK, TURBINE, BRIDGE_INPUT, SETTINGS)) as work:
            write_bridge_input(work / BRIDGE_INPUT, endpoint, bridge_timeout(outcome.settings), keys, outcome.turbine)
            case.use_library(bridge_path(), work / BRIDGE_INPUT)
            # It is found from the copy, so that the folder can be moved.
            case.deck.servo.set("DLL_InFile", f'"../{BRIDGE_INPUT}"')
            stage = Stage(case.deck, work / DECK, verbatim=("DLL_InFile",))
            deck = out / DECK / stage.add(case.deck.main.path).name
            heading = "# The controller's model, as towermpc derived it from the deck. Units are SI.\n"
            (work / TURBINE).write_text(heading + dump(outcome.turbine.model_dump(mode="json")), encoding="utf-8")
            turbine = outcome.settings.turbine.model_copy(update={"file": Path(TURBINE)})
            settings = outcome.settings.model_copy(update={"turbine": turbine})
            (work / SETTINGS).write_text(settings_file(settings), encoding="utf-8")

    serve = ["towermpc", "serve", "--config", str(out / SETTINGS), "--bind", endpoint] + ["--keys", "KEYS"] * bool(keys)
    return f"""Start the service, and then OpenFAST on the prepared copy of your deck:

  {command_line(serve)}
  {command_line(["openfast", str(deck)])}

To use your own deck instead, set these in its ServoDyn file:

  5  PCMode
  5  VSContrl
  5  HSSBrMode, for the brake
  5  YCMode, for yaw control
  1  Ptch_Cntrl
  0  NacYaw_North
  "default"  DLL_DT
  "{bridge_path()}"  DLL_FileName
  "{(out / BRIDGE_INPUT).absolute()}"  DLL_InFile"""
