"""The commands that read results."""

import json
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ...common._errors import InputError
from .options import Json
from .terminal import say, show, show_table

if TYPE_CHECKING:
    from ...analysis._damage.channel import Detail
    from ...analysis._damage.curves import Environment

_RESULTS = "Runs' folders, the output files of OpenFAST, its modules or ROSCO, or CSV files with a time column."
_EACH = "Once for all channels, or once for each, in their order."


def equivalent_loads(
    files: Annotated[list[Path], typer.Argument(help=_RESULTS)],
    channel: Annotated[list[str], typer.Option(help="A channel's name. Repeatable.")],
    m: Annotated[list[float] | None, typer.Option("--m", help=f"The Woehler exponent. {_EACH} Default: 4.")] = None,
    skip: Annotated[float, typer.Option(help="Leave out the samples before this time, s.")] = 0.0,
    backend: Annotated[Literal["rainflow", "openfast-toolbox"], typer.Option(help="The cycle counter.")] = "rainflow",
    as_json: Json = False,
    frequency: Annotated[float | None, typer.Option(help="The equivalent frequency, Hz. Default: 1.")] = None,
    cycles: Annotated[float | None, typer.Option(help="Or the equivalent number of cycles in each file.")] = None,
    goodman: Annotated[
        list[float] | None,
        typer.Option(help=f"Correct for the mean load, with this ultimate load in the channel's unit. {_EACH}"),
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    curve: Annotated[
        str | None,
        typer.Option(help="Add Miner's sum on this S-N curve: a DNV-RP-C203 class (D), or a Eurocode 3 category (71)."),
    ] = None,
    diameter: Annotated[float | None, typer.Option(help="For a moment's damage, the outer diameter, m.")] = None,
    thickness: Annotated[float | None, typer.Option(help="With --curve, the tube's wall, m.")] = None,
    environment: Annotated[
        Literal["air", "protected", "corroding"], typer.Option(help="Which of a DNV class's curves.")
    ] = "air",
    scf: Annotated[float, typer.Option(help="With --curve, the stress concentration factor.")] = 1.0,
) -> None:
    """Compute damage-equivalent loads, and a weld's fatigue damage.

    Each load is a range in its channel's unit, at 1 Hz unless --frequency or --cycles says otherwise.
    """
    from ...analysis._loads.fatigue import equivalent_load
    from ...analysis._loads.metrics import TOWER_EXPONENT
    from ...analysis._loads.signals import coarse_output, gaps_in_time, recorded_time
    from ...analysis._results.results import read_result

    if as_json and as_csv:
        raise InputError("give --json or --csv, not both")
    exponents = m or [TOWER_EXPONENT]
    names = channel * len(exponents) if len(channel) == 1 else channel
    requests = list(zip(names, _for_each(names, exponents, "--m"), _for_each(names, goodman, "--goodman"), strict=True))
    detail = _detail(curve, diameter, thickness, environment, scf)
    if detail and (goodman or backend != "rainflow"):
        raise InputError("--curve counts the ranges as they are: give it without --goodman and --backend")
    entries = []
    units = []
    for file in files:
        result = read_result(file).after(skip)
        for notice in (*result.notices, *coarse_output(result), *gaps_in_time(result)):
            say(notice)
        for name, exponent, ultimate in requests:
            choices = {"frequency": frequency, "cycles": cycles, "ultimate": ultimate}
            load = equivalent_load(recorded_time(result), result[name], exponent, backend, **choices)
            given = {key: value for key, value in choices.items() if value is not None}
            entries.append({"file": str(file), "channel": result.name(name), "m": exponent, **given, "del": load})
            if detail:
                entries[-1] |= {"curve": detail.curve.name, "damage": detail.damage_of(result, name)}
            units.append(result.unit(name))
        del result  # the next file may need its memory
    if as_json:
        print(json.dumps(entries, indent=1))
    else:
        _show_loads([entry | {"unit": unit} for entry, unit in zip(entries, units, strict=True)], as_csv)


def _detail(
    curve: str | None, diameter: float | None, thickness: float | None, environment: "Environment", scf: float
) -> "Detail | None":
    if (curve, diameter, thickness, environment, scf) == (None, None, None, "air", 1):
        return None
    if curve is None:
        raise InputError("for the damage, give --curve too")
    from ...analysis._damage.channel import Detail
    from ...analysis._damage.curves import find_curve

    return Detail(find_curve(curve, environment), diameter, thickness, scf)


def _for_each(channels: Sequence[str], values: Sequence[float] | None, flag: str) -> list[Any]:
    if not values or len(values) == 1:
        return [values[0] if values else None] * len(channels)
    if len(values) != len(channels):
        raise InputError(f"{flag} is given {len(values)} times for {len(channels)} channels: give it once, or for each")
    return list(values)


def _show_loads(rows: Sequence[dict[str, Any]], as_csv: bool) -> None:
    from ...analysis._reports.table import Table

    if as_csv:
        print(Table.of(rows).csv("\n"), end="")
        return
    special = {"m": "m", "del": "DEL", "frequency": "Hz"}
    headings = [special.get(key, key.capitalize()) for key in rows[0]] if rows else []
    show_table(headings, ([v if isinstance(v, str) else f"{v:.6g}" for v in row.values()] for row in rows))


def report(
    results: Annotated[list[Path], typer.Argument(help=f"{_RESULTS} The last is the baseline.")],
    out: Annotated[Path, typer.Option(help="The HTML file to write.")],
    skip: Annotated[
        float | None,
        typer.Option(help="Leave out the samples before this time, s. Default: the runs' own, or a tenth, up to 60."),
    ] = None,
    as_json: Json = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file.")] = False,
    channel: Annotated[list[str] | None, typer.Option(help="A further channel to show. Repeatable.")] = None,
) -> None:
    """Compare results that exist, in one report."""
    from ...analysis._reports.comparison import compare_results
    from ...analysis._reports.overview import overview

    if (
        out.is_dir()
        or out.suffix.lower() in (".out", ".outb", ".json", ".csv")
        or out.resolve() in map(Path.resolve, results)
    ):
        raise InputError(f"{out} cannot be the report: give --out a file such as report.html")
    if out.exists() and not force:
        raise InputError(f"{out} exists: choose another --out, or replace it with --force")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out.parent, prefix=".towermpc-") as work:
            comparison = compare_results(results, Path(work) / out.name, skip, channel or ())
            os.replace(Path(work) / out.name, out)
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}") from None
    if as_json:
        print(json.dumps(comparison.as_dict(), indent=1))
    else:
        show(overview(comparison))
    say(f"Report: {out}")


def site(
    file: Annotated[Path, typer.Argument(help="Records of a mast or of SCADA, a WAsP .tab file, or a table of bins.")],
    out: Annotated[Path | None, typer.Option(help="A folder for a report with plots.")] = None,
    hub_height: Annotated[float | None, typer.Option(help="Scale the winds to this height, m.")] = None,
    height: Annotated[float | None, typer.Option(help="That of the measurement, m, if the file lacks it.")] = None,
    turbine: Annotated[str | None, typer.Option(help="Use only this turbine's records.")] = None,
    column: Annotated[list[str] | None, typer.Option(help="Name a column, as in wind=WS_2. Repeatable.")] = None,
    as_json: Json = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the report.")] = False,
) -> None:
    """Show what is read from a site's file, and what is dropped."""
    from ...common._documents import validate
    from ...jobs._site.reading import read_site
    from ...jobs._site.report import site_page, write_site
    from ...jobs._study.site import Site

    if hub_height is not None and not 1 <= hub_height <= 1000:
        raise InputError(f"--hub-height is {hub_height:g}: expected 1 to 1000 m")
    named = {
        name.strip().lower(): heading or None for name, _, heading in (text.partition("=") for text in column or ())
    }
    given = validate({"records": file, "height": height, "turbine": turbine, "columns": named}, Site)
    climate = read_site(given.source()._replace(hub_height=hub_height)).climate
    if out:
        write_site(climate, out, force)
    if as_json:
        print(json.dumps(climate.as_dict(), indent=1))
    else:
        show(site_page(climate), out)
