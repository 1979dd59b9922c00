"""The commands that run a plant. Each hands its flags to the Python function of its name."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from pydantic import RootModel

from ...bridge._process import early_service
from ...common._documents import read_document
from ...common._errors import InputError
from ...common._fallbacks import many_fallbacks
from . import options as o
from .terminal import progress, say, show_events, show_table

_Keys = RootModel[dict[str, int | float | str | list[float]]]
_WIND = "staircase, a speed in m/s, or a .wnd or .bts file."
_DeckWind = Annotated[str | None, typer.Option(help=f"{_WIND} Default: the deck's.")]
_Turbines = Annotated[
    list[str] | None,
    typer.Option("--turbine", help="One turbine's own option in a farm: T1.yaw-error=25, T2.config=FILE. Repeatable."),
]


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
        keys |= read_document(Path(text), _Keys).root if is_file else o.changes_from([text])
    return keys


@contextlib.contextmanager
def _on_the_terminal(flags: dict[str, Any], needs_service: bool = False) -> Iterator[dict[str, Any]]:
    """Yields the flags as the function's arguments. The service starts at once, while the deck is prepared."""
    pairs: dict[str, Any] = {"changes": o.changes_from(flags.get("changes"))}
    pairs["rosco"] = _rosco_keys(flags["rosco"] or [])
    pairs["turbines"] = _turbine_options(flags.get("turbines") or [])
    with early_service() if needs_service else contextlib.nullcontext(), progress("Progress") as advance:
        yield flags | pairs | {"progress": advance, "notify": say}


def _show_run(summary: dict[str, Any] | None, out: Path) -> None:
    from ...analysis._loads.metrics import LABELS
    from ...analysis._reports.report import cell

    assert summary
    if "turbines" in summary:
        return _show_farm([summary], out)
    figures, solver = summary["figures"], summary["solver"]
    rows = [(name, cell(figures[key]), unit) for key, (name, unit) in LABELS.items() if key in figures]
    rows += [(f"DEL at z = {z['height']:g}", cell(z["del"]), "kN m") for z in figures["tower"] if z["protected"]]
    if solver["steps"]:
        rows.append(("Fallbacks", str(solver["fallbacks"]), solver["first_fallback"] or ""))
    show_table(("Figure", "Value", ""), rows)
    say(f"Report: {out / 'report.html'}")
    if warning := many_fallbacks(solver):
        say(f"WARNING: {warning}")


def _show_farm(summaries: list[dict[str, Any]], out: Path, comparison: dict[str, Any] | None = None) -> None:
    """A run, or with their comparison a run and its baseline."""
    from ...analysis._reports.report import cell
    from ...jobs._farm.table import figure_rows

    rows = []
    for row in figure_rows(summaries, comparison["withheld"] if comparison else ()):
        judged = "" if row.ratio is None else f"{row.ratio:.3f}", row.verdict.kind.replace("plain", "")
        rows.append([f"{row.label}, {row.unit}", *map(cell, row.values), *judged * bool(comparison)])
    names = [summary["run"]["controller"] for summary in summaries]
    show_table(["Figure", *names, *("Ratio", "") * bool(comparison)], rows)
    if comparison:
        for name, summary in zip(names, summaries, strict=True):
            for event in summary["events"]:
                show_events([event], f"{name}, {event['turbine']}: ")
        for text in (*comparison["unequal"], *comparison["notices"]):
            say(text)
    else:
        for name, turbine in summaries[0]["turbines"].items():
            if warning := many_fallbacks(turbine["solver"]):
                say(f"WARNING: {name}: {warning}")
    say(f"Report: {out / 'report.html'}")


def simulate(
    out: o.Out,
    wind: Annotated[str, typer.Option(help=_WIND)] = "staircase",
    tmax: o.Tmax = None,
    config: o.Config = None,
    preset: o.Preset = None,
    deck: Annotated[str | None, typer.Option(help="Take the turbine from this deck.")] = None,
    controller: o.ControllerChoice = "empc",
    gauges: o.Gauges = "measured",
    lidar: o.Lidar = False,
    protect: o.Protect = None,
    known_wind: Annotated[bool, typer.Option("--known-wind", help="Tell the controller the wind.")] = False,
    bridge: Annotated[bool, typer.Option("--bridge", help="Go through the DISCON library and the service.")] = False,
    skip: o.Skip = None,
    force: o.Force = False,
    turbulence: o.Turbulence = None,
    seed: o.Seed = 1,
    rated_power: o.RatedPower = None,
    rated_speed: o.RatedSpeed = None,
    rosco: o.RoscoKeys = None,
    sea: o.Sea = None,
    power: o.Power = None,
    iec: o.Iec = None,
    wind_class: o.WindClass = "I",
    gust_time: o.GustTime = 30.0,
    shear: o.Shear = None,
    intensity: o.Intensity = None,
    yaw_error: o.YawError = None,
    event: o.Event = None,
) -> None:
    """Run the built-in reduced plant."""
    with _on_the_terminal(dict(locals())) as arguments:
        from ...jobs import _api

        result = _api.simulate(**arguments)
    _show_run(result.summary, out)


def run(
    deck: o.Deck,
    out: o.Out,
    wind: _DeckWind = None,
    tmax: o.Tmax = None,
    config: o.Config = None,
    preset: o.Preset = None,
    controller: o.ControllerChoice = "empc",
    gauges: o.Gauges = "observer",
    lidar: o.Lidar = False,
    protect: o.Protect = None,
    changes: o.Changes = None,
    openfast: o.OpenFast = None,
    skip: o.Skip = None,
    force: o.Force = False,
    turbulence: o.Turbulence = None,
    seed: o.Seed = 1,
    rated_power: o.RatedPower = None,
    rated_speed: o.RatedSpeed = None,
    rosco: o.RoscoKeys = None,
    sea: o.Sea = None,
    power: o.Power = None,
    iec: o.Iec = None,
    wind_class: o.WindClass = "I",
    gust_time: o.GustTime = 30.0,
    shear: o.Shear = None,
    intensity: o.Intensity = None,
    yaw_error: o.YawError = None,
    event: o.Event = None,
    turbines: _Turbines = None,
) -> None:
    """Run a deck in OpenFAST, or a farm in FAST.Farm."""
    with _on_the_terminal(dict(locals()), needs_service=controller == "empc") as arguments:
        from ...jobs import _api

        result = _api.run(**arguments)
    _show_run(result.summary, out)


def compare(
    deck: o.Deck,
    out: o.Out,
    baseline: Annotated[
        Literal["deck", "rosco", "rosco-tuned", "rosco-strong", "rosco-best"] | None,
        typer.Option(help="Default: the deck's own controller if it can run, and otherwise rosco."),
    ] = None,
    wind: _DeckWind = None,
    turbulence: o.Turbulence = None,
    seed: o.Seed = 1,
    tmax: o.Tmax = None,
    skip: o.Skip = None,
    config: o.Config = None,
    preset: o.Preset = None,
    gauges: o.Gauges = "observer",
    lidar: o.Lidar = False,
    protect: o.Protect = None,
    rated_power: o.RatedPower = None,
    rated_speed: o.RatedSpeed = None,
    changes: o.Changes = None,
    rosco: o.RoscoKeys = None,
    openfast: o.OpenFast = None,
    force: o.Force = False,
    sea: o.Sea = None,
    power: o.Power = None,
    iec: o.Iec = None,
    wind_class: o.WindClass = "I",
    gust_time: o.GustTime = 30.0,
    shear: o.Shear = None,
    intensity: o.Intensity = None,
    yaw_error: o.YawError = None,
    event: o.Event = None,
    turbines: _Turbines = None,
) -> None:
    """Run a deck or a farm under the eMPC and a baseline, and compare them."""
    with _on_the_terminal(dict(locals())) as arguments:
        from ...jobs import _api

        comparison = _api.compare(**arguments)
    if "turbines" in comparison.summary:
        summaries = [result.summary or {} for result in (comparison.empc, comparison.baseline)]
        return _show_farm(summaries, out, comparison.summary)
    from .results import show_comparison

    show_comparison(comparison.summary)
    say(f"Report: {out / 'report.html'}")
