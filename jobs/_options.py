"""The one list of the options of a run and of a study. The functions, their docstrings and the flags come from it."""

import inspect
import logging
import os
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TypedDict, TypeVar, get_args

from ..common._errors import InputError, suggestion
from ..common._progress import Notify, Progress
from ..controller._settings.presets import PresetName

if TYPE_CHECKING:  # `towermpc --help` does not wait for the controller
    from ..controller._settings.schema import Settings

PathLike = os.PathLike[str] | str
BaselineName = Literal["rosco", "rosco-tuned", "rosco-strong", "rosco-best", "rosco-lidar", "rosco-wide-band", "deck"]
"""Each has its row in `CONTROLLERS`."""
EMPC = "empc"
ControllerName = Literal["empc", BaselineName]
GaugeSource = Literal["measured", "observer"]
logger = logging.getLogger("towermpc")
_Function = TypeVar("_Function", bound=Callable[..., object])


class Option(NamedTuple):
    help: str
    flag_type: object = None
    """What the flag of this name takes. An option without one is for Python alone."""
    default: object = None


class FolderOptions(TypedDict, total=False):
    openfast: Annotated[PathLike | None, Option("OpenFAST's executable. Default: $OPENFAST, or the PATH.", Path)]
    force: Annotated[bool, Option("Replace an existing result.", bool, False)]
    progress: Annotated[Progress, Option("Called with the fraction done.")]
    notify: Annotated[Notify, Option("Called with each notice. Default: the logger `towermpc`.")]


class StudyOptions(FolderOptions, total=False):
    scheduler: Annotated[str | None, Option("A Dask scheduler's address. Default: a local cluster.", str)]
    workers: Annotated[int | None, Option("Local cases at a time. Default: one a core.", int)]


class RunOptions(FolderOptions, total=False):
    wind: Annotated[
        float | PathLike | None,
        Option("A speed in m/s, staircase, or a .wnd or .bts file. Default: the deck's, or else staircase.", str),
    ]
    turbulence: Annotated[
        str | None,
        Option("An IEC category. The wind is then the mean of a turbulent field.", Literal["A+", "A", "B", "C"]),
    ]
    intensity: Annotated[float | None, Option("A turbulence intensity of your own, such as 0.1.", float)]
    seed: Annotated[int, Option("The seed of the turbulence and the waves.", int, 1)]
    iec: Annotated[
        str | None,
        Option("A wind of IEC 61400-1: NWP, NTM, ETM, EOG, or with + or - EDC, ECD, EWSV, EWSH. Category: B.", str),
    ]
    wind_class: Annotated[str, Option("The IEC wind class: I, II or III.", str, "I")]
    gust_time: Annotated[float, Option("When the gust, turn or shear begins, in s.", float, 30.0)]
    shear: Annotated[
        float | None, Option("The power law's exponent. Default: 0.2, offshore 0.14, in a steady wind 0.", float)
    ]
    yaw_error: Annotated[float | None, Option("The nacelle's angle from the wind, in degrees anticlockwise.", float)]
    sea: Annotated[
        str | Sequence[float] | None,
        Option("The waves' HEIGHT,PERIOD and any ,DIRECTION, in m, s and degrees. Default: the deck's.", str),
    ]
    event: Annotated[
        str | Mapping[str, object] | None,
        Option(
            "KIND:TIME, in s. The kinds are start-up, normal-stop, emergency-stop, grid-loss, stuck-blade and "
            "pitch-runaway. Any ,KEY=NUMBER follows: blade, pitch, rate, and the safety chain's delay and feather. "
            "With chain=both the eMPC has that chain too.",
            str,
        ),
    ]
    tmax: Annotated[float | None, Option("The run's length, in s. Default: what its wind or its deck asks.", float)]
    skip: Annotated[float | None, Option("The time left out of the metrics, in s. Default: a tenth, up to 60.", float)]
    config: Annotated[
        "Settings | Mapping[str, object] | PathLike | None",
        Option("A settings file. Python also takes the settings, or their keys.", Path),
    ]
    preset: Annotated[str | None, Option("Settings by name, in place of a file.", PresetName)]
    gauges: Annotated[str, Option("Whether the tower's motion is measured, or observed.", GaugeSource, "observer")]
    lidar: Annotated[bool, Option("Forecast the wind from the simulated lidar.", bool, False)]
    protect: Annotated[
        Sequence[str | float] | None,
        Option("A section to protect: a fraction (0.725) or metres (63.5m), then any :IMPORTANCE.", list[str]),
    ]
    power: Annotated[
        float | PathLike | None,
        Option("Curtail to this fraction of rated power, such as 0.7, or by a CSV file of set-points.", str),
    ]
    plans: Annotated[float | None, Option("Show a plan in the report every so many s, and each term's cost.", float)]
    rated_power: Annotated[float | str | None, Option("Electrical, if the deck does not say: in W, or as 3.4MW.", str)]
    rated_speed: Annotated[float | str | None, Option("The generator's, likewise: in rad/s, or as 1200rpm.", str)]
    changes: Annotated[
        Mapping[str, object] | None, Option("Keywords for the deck's working copy, such as DT=0.01.", list[str])
    ]
    rosco: Annotated[
        Mapping[str, object] | None,
        Option("Keys for the baseline's ROSCO file: KEY=VALUE, KEY=xFACTOR, or for the flag a YAML file.", list[str]),
    ]
    turbines: Annotated[
        Mapping[str, Mapping[str, object]] | None,
        Option("In a farm, single turbines' options: T1.yaw-error=25, or {'T1': {'yaw_error': 25}}.", list[str]),
    ]
    out: Annotated[PathLike | None, Option("The folder for the results. Without one, nothing is left on disk.")]


def listed(options: type) -> dict[str, tuple[object, Option]]:
    """Each option's type in Python, and its description. Those that every job has come last."""
    hints = sorted(options.__annotations__.items(), key=lambda pair: pair[0] in FolderOptions.__annotations__)
    return {name: get_args(hint)[:2] for name, hint in hints}


def check_names(given: Mapping[str, Any], options: type) -> None:
    for name in given.keys() - options.__annotations__.keys():
        raise InputError(f"{name} is not an option. {suggestion(name, options.__annotations__)}")


def documents(options: type, only: Sequence[str] = ()) -> Callable[[_Function], _Function]:
    """Puts the options in place of the line `**options` in a function's docstring."""
    lines = []
    for name, (hint, option) in listed(options).items():
        if only and name not in only:
            continue
        kind = (
            hint.__name__ if isinstance(hint, type) else re.sub(r"[\w.]+\.| \| None|ForwardRef\('|'\)", "", str(hint))
        )
        default = "optional" if option.default is None else f"default {option.default!r}"
        lines += [f"{name} : {kind}, {default}", textwrap.indent(textwrap.fill(option.help, 100), "    ")]

    def document(function: _Function) -> _Function:
        function.__doc__ = (inspect.getdoc(function) or "").replace("**options", "\n".join(lines))
        return function

    return document
