"""Command-line options that several commands share, and their meaning."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ...common._errors import InputError

Deck = Annotated[
    str,
    typer.Argument(
        help="A .fst file, nrel5mw, nrel2p8, iea15-monopile or iea15-semi. Or a farm: a .fstf file, nrel5mw-row2 or "
        "nrel5mw-row3."
    ),
]
Out = Annotated[Path, typer.Option(help="Folder for the results.")]
Config = Annotated[Path | None, typer.Option(help="A settings file.")]
Preset = Annotated[
    Literal["default", "individual-pitch", "real-sensors", "real-lidar", "psi", "paper", "single-mode", "no-damping"]
    | None,
    typer.Option(help="Settings by name, in place of a file."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace an existing result.")]
Tmax = Annotated[float | None, typer.Option(help="Length of the run, s.")]
Skip = Annotated[float | None, typer.Option(help="Time to leave out of the figures, s. Default: a tenth, up to 60.")]
Lidar = Annotated[bool, typer.Option("--lidar", help="Forecast the wind from the simulated lidar.")]
Protect = Annotated[
    list[str] | None,
    typer.Option(help="A section to protect: a fraction (0.725) or metres (63.5m), then any :IMPORTANCE. Repeatable."),
]
Gauges = Annotated[Literal["measured", "observer"], typer.Option(help="Where the tower's motion comes from.")]
ControllerChoice = Annotated[
    Literal["empc", "rosco", "rosco-tuned", "rosco-strong", "rosco-best", "deck"],
    typer.Option(help="Ours, ROSCO, or the deck's own."),
]
Turbulence = Annotated[
    Literal["A+", "A", "B", "C"] | None,
    typer.Option(case_sensitive=False, help="An IEC category: --wind is then the mean of a turbulent field."),
]
Iec = Annotated[
    str | None,
    typer.Option(help="NWP, NTM, ETM, EOG, or with + or - EDC, ECD, EWSV, EWSH. Its category is --turbulence, or B."),
]
WindClass = Annotated[str, typer.Option(help="I, II or III.")]
GustTime = Annotated[float, typer.Option(help="When the gust, turn or shear begins, s.")]
Shear = Annotated[
    float | None, typer.Option(help="The power law's exponent. Default: 0.2, offshore 0.14, in a steady wind 0.")
]
Intensity = Annotated[float | None, typer.Option(help="A turbulence intensity of your own, such as 0.1.")]
YawError = Annotated[
    float | None,
    typer.Option(help="The nacelle's angle from the wind, degrees anticlockwise."),
]
Event = Annotated[
    str | None,
    typer.Option(
        help="KIND:TIME. The kinds are start-up, normal-stop, emergency-stop, grid-loss, stuck-blade and "
        "pitch-runaway. Any ,KEY=NUMBER follows: blade, pitch, rate, and the baseline's delay and feather."
    ),
]
Seed = Annotated[int, typer.Option(help="Of the turbulence and the waves.")]
Sea = Annotated[
    str | None, typer.Option(help="HEIGHT,PERIOD or HEIGHT,PERIOD,DIRECTION in m, s and degrees. Default: the deck's.")
]
Power = Annotated[
    str | None,
    typer.Option(help="Curtail to this fraction of rated power, such as 0.7, or by a CSV file of set-points."),
]
RatedPower = Annotated[str | None, typer.Option(help="Electrical, if the deck does not say: W, or as 3.4MW.")]
RatedSpeed = Annotated[str | None, typer.Option(help="The generator's, likewise: rad/s, or as 1200rpm.")]
RoscoKeys = Annotated[
    list[str] | None,
    typer.Option(
        "--rosco", help="KEY=VALUE, KEY=xFACTOR or a YAML file of them, for the baseline's ROSCO file. Repeatable."
    ),
]
Changes = Annotated[
    list[str] | None, typer.Option("--set", help="KEYWORD=VALUE, for the deck's working copy. Repeatable.")
]
OpenFast = Annotated[Path | None, typer.Option(help="The executable. Default: $OPENFAST, or the PATH.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Keys = Annotated[Path | None, typer.Option(help="A folder of CURVE keys, from `towermpc keys`.")]


def changes_from(pairs: list[str] | None) -> dict[str, str]:
    split = [pair.partition("=") for pair in pairs or []]
    if any(not key.strip() or not value.strip() for key, _, value in split):
        raise InputError("--set and --rosco take KEYWORD=VALUE, such as --set DT=0.01")
    return {key.strip(): value.strip() for key, _, value in split}
