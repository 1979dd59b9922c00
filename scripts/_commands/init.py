"""`towermpc init`: the files that plug the bridge into a user's own runs."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from ...bridge._library import bridge_path, bridge_timeout, write_bridge_input
from ...bridge._service import is_local
from ...common._documents import dump
from ...common._errors import InputError
from ...common._portable import command_line
from ...common._progress import Notify, ignore
from ...controller._controller import Controller
from ...controller._settings.template import settings_file
from ...jobs._farm.naming import naming
from ...jobs._farm.preparing import notices, prepare_farm
from ...jobs._farm.summary import TURBINES
from ...jobs._output import locked, refuse_existing, staged
from ...jobs._single.job import Job
from ...jobs._single.outcome import Outcome
from ...jobs._single.plants import prepare_case
from ...openfast_models._cases.case import Case
from ...openfast_models._cases.runner import BRIDGE_INPUT
from ...openfast_models._decks.deck import MissingWind
from ...openfast_models._decks.release import openfast_if_any
from ...openfast_models._decks.staging import WorkingCopy
from ...openfast_models._turbine.derive import MissingValues

DECK, TURBINE, SETTINGS = "towermpc-deck", "turbine.yaml", "settings.yaml"
_STAND_IN_WIND = "12"
_LAST_PORT = 65535
_Prepared = TypeVar("_Prepared")
_Keys = dict[str, str] | None


def initialise(job: Job, out: Path, endpoint: str, keys: _Keys, force: bool, notify: Notify) -> str:
    """Writes the files, and returns what to do next."""
    if not is_local(endpoint) and not keys:
        raise InputError(f"{endpoint} is beyond loopback, which needs CURVE keys: see `towermpc keys` and --keys")
    names = (DECK, TURBINES) if job.is_farm else (DECK, TURBINE, BRIDGE_INPUT, SETTINGS)
    if any(Path(job.deck or "").resolve().is_relative_to((out / name).resolve()) for name in names):
        raise InputError(f"{job.deck} is inside the folder that init would replace: choose another --out")
    with locked(out):
        refuse_existing(out, list(dict.fromkeys((*names, SETTINGS))), force)
        try:
            with staged(out, names) as work:
                return (_write_farm if job.is_farm else _write_one)(job, out, work, endpoint, keys, notify)
        except MissingValues as missing:
            with staged(out, [SETTINGS]) as work:
                (work / SETTINGS).write_text(settings_file(job.settings, missing.names), encoding="utf-8")
            raise InputError(
                f"the deck cannot tell {', '.join(missing.names)}. Fill in the keys marked NEEDED in {out / SETTINGS}, "
                f"and run init again with --config {command_line([str(out / SETTINGS)])} --force"
            ) from None


def _prepared(prepare: Callable[..., _Prepared], job: Job, notify: Notify) -> _Prepared:
    """In the layout of the OpenFAST on the PATH, if there is one."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments = Path(scratch), openfast_if_any(), ignore, notify
        try:
            return prepare(job, *arguments)
        except MissingWind as error:
            notify(f"{str(error).partition(';')[0]}; the copy has a steady {_STAND_IN_WIND} m/s")
            return prepare(job.model_copy(update={"wind": _STAND_IN_WIND}), *arguments)


def _write_turbine(case: Case, outcome: Outcome, folder: Path, deck_folder: Path, endpoint: str, keys: _Keys) -> Path:
    """The service's and the bridge's files, and the copy of the deck. Returns its .fst file."""
    Controller(outcome.turbine, outcome.settings, case.deck.main.number("DT"))
    folder.mkdir(parents=True, exist_ok=True)
    timeout, latency = bridge_timeout(outcome.settings), outcome.settings.horizon.latency
    write_bridge_input(folder / BRIDGE_INPUT, endpoint, timeout, keys, outcome.turbine, latency)
    case.use_library(bridge_path(), folder / BRIDGE_INPUT)
    # It is found from the copy, so that the folder can be moved.
    case.deck.servo.set("DLL_InFile", f'"{Path(os.path.relpath(folder / BRIDGE_INPUT, deck_folder)).as_posix()}"')
    heading = "# The controller's model, as towermpc derived it from the deck. Units are SI.\n"
    (folder / TURBINE).write_text(heading + dump(outcome.turbine.model_dump(mode="json")), encoding="utf-8")
    turbine = outcome.settings.turbine.model_copy(update={"file": Path(TURBINE)})
    settings = outcome.settings.model_copy(update={"turbine": turbine})
    (folder / SETTINGS).write_text(settings_file(settings), encoding="utf-8")
    return WorkingCopy(case.deck, deck_folder, verbatim=("DLL_InFile",)).add(case.deck.main.path)


def _serve(folder: Path, endpoint: str, keys: _Keys, *flags: str) -> str:
    command = ["towermpc", "serve", "--config", str(folder / SETTINGS), "--bind", endpoint, *flags]
    return command_line([*command, "--keys", "KEYS"] if keys else command)


def _write_farm(job: Job, out: Path, work: Path, endpoint: str, keys: _Keys, notify: Notify) -> str:
    farm, members = _prepared(prepare_farm, job, notify)
    for notice in notices(farm, members):
        notify(notice)
    decks, commands = [], []
    for index, member in enumerate(members):
        own, folder = _nth_endpoint(endpoint, index), Path(TURBINES, member.name)
        with naming(member.name):
            deck = _write_turbine(member.case, member.outcome, work / folder, work / DECK / member.name, own, keys)
        decks.append(deck)
        commands.append(_serve(out / folder, own, keys, "--trace", str(out / folder)))
    main = farm.stage(members[0].case.deck, decks, work / DECK)
    commands.append(command_line(["FAST.Farm", str(out / DECK / main.name)]))
    steps = "Start each turbine's service, and then FAST.Farm on the prepared copy of your farm:"
    return "\n  ".join([f"{steps}\n", *commands])


def _nth_endpoint(endpoint: str, index: int) -> str:
    """The ports that follow the given one, or numbered paths."""
    if endpoint.startswith("ipc:"):
        return f"{endpoint}-T{index + 1}"
    host, _, port = endpoint.rpartition(":")
    if not port.isdecimal() or int(port) + index > _LAST_PORT:
        raise InputError(f"{endpoint}: expected the first turbine's port, with room up to {_LAST_PORT} for the others'")
    return f"{host}:{int(port) + index}"


def _write_one(job: Job, out: Path, work: Path, endpoint: str, keys: _Keys, notify: Notify) -> str:
    case, outcome = _prepared(prepare_case, job, notify)
    for notice in outcome.notices:
        notify(notice)
    deck = out / DECK / _write_turbine(case, outcome, work, work / DECK, endpoint, keys).name
    return f"""Start the service, and then OpenFAST on the prepared copy of your deck:

  {_serve(out, endpoint, keys)}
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
