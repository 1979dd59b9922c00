"""The command line. Each command imports its job when it runs, so that `--help` and `del` start quickly."""

import json
import signal
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ..analysis.results import ResultError
from ..controller.documents import validate
from ..controller.errors import InputError, RunError
from . import options as o
from .terminal import progress, say, show_table

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
Deck = Annotated[str, typer.Argument(help="A .fst file, nrel5mw or nrel2p8.")]
_WIND = "staircase, a speed in m/s, or a .wnd or .bts file."
_ENDPOINT = "tcp://127.0.0.1:5599"


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("towermpc"))
        raise typer.Exit


@app.callback()
def _about(version: Annotated[bool, typer.Option("--version", callback=_print_version, is_eager=True)] = False) -> None:
    """Economic model predictive control of wind-turbine tower fatigue."""


def _execute(out: Path, force: bool, **fields: Any) -> None:
    from ..analysis.metrics import LABELS
    from ..analysis.report import cell
    from .job import Job
    from .run import execute

    with progress("Running") as advance:
        summary = execute(validate(fields, Job), out, force, advance, say)
    figures, solver = summary["figures"], summary["solver"]
    rows = [(name, cell(figures[key]), unit) for key, (name, unit) in LABELS.items() if key in figures]
    rows += [(f"DEL at z = {z['height']:g}", cell(z["del"]), "kN m") for z in figures["tower"] if z["protected"]]
    if solver["steps"]:
        rows.append(("Fallbacks", str(solver["fallbacks"]), solver["first_fallback"] or ""))
    show_table(("Figure", "Value", ""), rows)
    say(f"Report: {out / 'report.html'}")


@app.command()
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
) -> None:
    """Run the built-in reduced plant."""
    settings = o.settings_from(config, preset, lidar, protect, known_wind)
    run = {"wind": wind, "tmax": tmax, "skip": skip, "controller": controller, "gauges": gauges, "bridge": bridge}
    _execute(out, force, plant="reduced", deck=deck, settings=settings, **run)


@app.command()
def run(
    deck: Deck,
    out: o.Out,
    wind: Annotated[str | None, typer.Option(help=f"{_WIND} Default: the deck's.")] = None,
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
) -> None:
    """Run a deck in OpenFAST."""
    settings = o.settings_from(config, preset, lidar, protect)
    run = {"wind": wind, "tmax": tmax, "skip": skip, "controller": controller, "gauges": gauges, "openfast": openfast}
    _execute(out, force, plant="openfast", deck=deck, changes=o.changes_from(changes), settings=settings, **run)


@app.command()
def serve(
    config: o.Config = None,
    preset: o.Preset = None,
    bind: Annotated[str, typer.Option(help="Where to listen. Beyond loopback it needs --keys.")] = _ENDPOINT,
    gauges: o.Gauges = "observer",
    lidar: o.Lidar = False,
    protect: o.Protect = None,
    keys: o.Keys = None,
) -> None:
    """Run the controller as a service, for any number of your own runs, until Ctrl-C."""
    import threading

    from ..bridge.service import Service
    from ..bridge.sessions import Sessions
    from ..openfast_models.derive import offline_turbine

    settings, stop = o.settings_from(config, preset, lidar, protect), threading.Event()
    turbine = offline_turbine(settings.turbine)
    sessions = Sessions(turbine, settings, gauges, on_end=lambda run: print(json.dumps(run.summary()), flush=True))
    with Service(sessions, bind, keys) as service:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stop.set())
        say(f"Serving {turbine.name} at {service.endpoint}")
        service.serve(stop)


@app.command()
def init(
    deck: Deck,
    out: Annotated[Path, typer.Option(help="Folder for the files.")] = Path("towermpc-setup"),
    config: o.Config = None,
    endpoint: Annotated[str, typer.Option(help="Where the bridge will find the service.")] = _ENDPOINT,
    lidar: o.Lidar = False,
    changes: o.Changes = None,
    keys: o.Keys = None,
    client: Annotated[str, typer.Option(help="Whose keys the bridge uses.")] = "client",
    force: o.Force = False,
) -> None:
    """Write the files that plug the bridge into your own OpenFAST runs."""
    from ..bridge.keys import client_entries
    from .init import initialise
    from .job import Job

    job = Job(
        plant="openfast", deck=deck, changes=o.changes_from(changes), settings=o.settings_from(config, None, lidar)
    )
    print(initialise(job, out, endpoint, client_entries(keys, client) if keys else None, force, say))


@app.command()
def keys(folder: Path, client: Annotated[str, typer.Option(help="The client's name.")] = "client") -> None:
    """Make CURVE keys for a service beyond loopback, and admit one more client."""
    from ..bridge.keys import create_keys

    create_keys(folder, client)
    say(f"Admitted {client}. Its machine needs {folder / f'{client}.key_secret'} and {folder / 'server.key'}.")


@app.command("del")
def equivalent_loads(
    files: Annotated[list[Path], typer.Argument(help=".out or .outb files.")],
    channel: Annotated[list[str], typer.Option(help="A channel's name. Repeatable.")],
    m: Annotated[float, typer.Option("--m", help="The Woehler exponent.")] = 4.0,
    skip: Annotated[float, typer.Option(help="Leave out the samples before this time, s.")] = 0.0,
    backend: Annotated[Literal["rainflow", "openfast-toolbox"], typer.Option(help="The cycle counter.")] = "rainflow",
    as_json: o.Json = False,
) -> None:
    """Damage-equivalent loads at 1 Hz, in each channel's unit."""
    from ..analysis.fatigue import equivalent_load
    from ..analysis.results import read_result

    entries, rows = [], []
    for file in files:
        result = read_result(file).after(skip)
        for notice in result.notices:
            say(notice)
        for name in channel:
            load = equivalent_load(result.time, result[name], m, backend)
            entries.append({"file": str(file), "channel": result.name(name), "m": m, "del": load})
            rows.append((str(file), result.name(name), f"{m:g}", f"{load:.6g}", result.unit(name)))
    print(json.dumps(entries, indent=1)) if as_json else show_table(("File", "Channel", "m", "DEL", "Unit"), rows)


@app.command()
def campaign(
    file: Annotated[Path, typer.Argument(help="The campaign, in YAML.")],
    out: o.Out,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address. Default: a local cluster.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Local cases at a time. Default: one a core.")] = None,
    openfast: o.OpenFast = None,
    force: o.Force = False,
) -> None:
    """Run controllers x winds x seeds, and compare them over a turbine's life. Run it again to resume."""
    from .campaign import run_campaign
    from .campaign_report import ratio_table

    with progress("Campaign") as advance:
        summary = run_campaign(file, out, scheduler, workers, openfast, force, advance, say)
    show_table(*ratio_table(summary))
    say(f"Report: {out / 'report.html'}")
    if failed := sum(bool(case["error"]) for case in summary["cases"]):
        raise RunError(f"{failed} of {len(summary['cases'])} cases failed; the same command tries them again")


@app.command()
def study(
    out: o.Out,
    openfast: Annotated[
        bool, typer.Option("--openfast", help="Also run OpenFAST, from $OPENFAST or the PATH.")
    ] = False,
    step: Annotated[float, typer.Option(min=2, max=1000, help="Seconds at each wind. The paper has 100.")] = 100.0,
    force: o.Force = False,
) -> None:
    """Rerun section 4 of the paper, and judge each of its claims."""
    from .study import run_study

    with progress("Study") as advance:
        claims = run_study(out, openfast, step, force, advance)
    show_table(("Claim", "Measured", "Holds"), [(c.claim, c.measured, "yes" if c.holds else "NO") for c in claims])
    say(f"Report: {out / 'report.html'}")


@app.command()
def bench(
    as_json: o.Json = False,
    record: Annotated[Path | None, typer.Option(help="Replay this NREL 5 MW result of `run` or `simulate`.")] = None,
    steps: Annotated[int, typer.Option(min=5, help="Control steps to replay.")] = 600,
) -> None:
    """Time the control step against cvxpy and the bare solvers, on a recorded turbulent run."""
    from .bench import benchmark, tables

    with progress("Benchmark") as advance:
        figures = benchmark(record, steps, advance)
    if as_json:
        print(json.dumps(figures, indent=1))
    else:
        for table in tables(figures):
            show_table(*table)
            print()


@app.command()
def doctor(
    deck: Annotated[str | None, typer.Argument(help="A deck to check too.")] = None,
    config: o.Config = None,
    changes: o.Changes = None,
    openfast: o.OpenFast = None,
) -> None:
    """Check OpenFAST, its library, the bridge, the solvers and a deck, and say how to mend each."""
    from .doctor import examine

    findings = examine(deck, config, o.changes_from(changes), openfast)
    for finding in findings:
        print(f"{finding.status:8}{finding.subject}: {finding.detail}")
    if any(finding.status == "PROBLEM" for finding in findings):
        raise typer.Exit(1)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # either one stops the children too
        signal.signal(number, signal.default_int_handler)
    try:
        app()
    except (InputError, ResultError, RunError) as error:
        say(f"towermpc: {error}")
        sys.exit(1)
    except OSError as error:
        say(f"towermpc: {error.filename or 'the system refused'}: {error.strerror or error}")
        sys.exit(1)


if __name__ == "__main__":
    main()
