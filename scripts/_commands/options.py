"""The commands' flags. Those of a run and a study come from the one list in `jobs/_options.py`."""

import inspect
import os
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer
from pydantic import RootModel

from ...common._documents import read_document
from ...common._errors import InputError
from ...jobs._options import RunOptions, StudyOptions, listed

Deck = Annotated[
    str,
    typer.Argument(
        help="A .fst file, nrel5mw, nrel2p8, iea15-monopile or iea15-semi. Or a farm: a .fstf file, nrel5mw-row2 or "
        "nrel5mw-row3."
    ),
]
Out = Annotated[Path, typer.Option(help="Folder for the results.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Keys = Annotated[Path | None, typer.Option(help="A folder of CURVE keys, from `towermpc keys`.")]
RUN = [name for name, (_, option) in listed(RunOptions).items() if option.flag_type]
STUDY = [name for name, (_, option) in listed(StudyOptions).items() if option.flag_type]
_OPTIONS = listed(RunOptions) | listed(StudyOptions)
_SPELLINGS = {"changes": "set", "turbines": "turbine"}
_RoscoKeys = RootModel[dict[str, int | float | str | list[float]]]
_Command = TypeVar("_Command", bound=Callable[..., None])


def flag(name: str) -> inspect.Parameter:
    _, (text, kind, default) = _OPTIONS[name]
    text += " Repeatable." if kind == list[str] else ""
    option = typer.Option(f"--{_SPELLINGS.get(name, name).replace('_', '-')}", help=text, case_sensitive=False)
    hint = Annotated[kind if default is not None else kind | None, option]  # pyright: ignore
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint)


def with_flags(*names: str, but: Collection[str] = (), **defaults: object) -> Callable[[_Command], _Command]:
    """The command gets these options as flags, in its `**flags`."""

    def add(command: _Command) -> _Command:
        *own, _ = inspect.signature(command).parameters.values()
        flags = [flag(name) for name in names if name not in but]
        flags = [each.replace(default=defaults.get(each.name, each.default)) for each in flags]
        command.__signature__ = inspect.Signature([*own, *flags])  # pyright: ignore[reportFunctionMemberAccess]
        command.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
        return command

    return add


def parsed(flags: Mapping[str, Any]) -> Any:
    """As the functions take them."""
    parsers = {"changes": changes_from, "rosco": _rosco_keys, "turbines": _turbine_options}
    return {**flags, **{name: parse(flags[name] or []) for name, parse in parsers.items() if name in flags}}


def changes_from(pairs: list[str] | None) -> dict[str, str]:
    split = [pair.partition("=") for pair in pairs or []]
    if any(not key.strip() or not value.strip() for key, _, value in split):
        raise InputError("--set and --rosco take KEYWORD=VALUE, such as --set DT=0.01")
    return {key.strip(): value.strip() for key, _, value in split}


def _turbine_options(given: list[str]) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {}
    for text in given:
        key, _, value = text.partition("=")
        name, _, option = key.strip().partition(".")
        if not (name and option and value):
            raise InputError(f"--turbine {text}: expected TURBINE.OPTION=VALUE, such as T1.yaw-error=25")
        own = options.setdefault(name.upper(), {})
        own[option.replace("-", "_")] = [*own.get(option, ()), value] if option == "protect" else value
    return options


def _rosco_keys(given: list[str]) -> dict[str, object]:
    """Each is a key and its value, or a YAML file of them, whose name may have a = too."""
    keys = {}
    for text in given:
        is_file = "=" not in text or text.lower().endswith((".yaml", ".yml")) or os.path.isfile(text)
        keys |= read_document(Path(text), _RoscoKeys).root if is_file else changes_from([text])
    return keys
