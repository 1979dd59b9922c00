"""The commands that check the paper's claims, the speed and the installation."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from ...common._printable import printable
from .options import Json, Out, parsed, with_flags
from .terminal import progress, say, show_table


@with_flags("force")
def study(
    out: Out,
    openfast: Annotated[
        bool, typer.Option("--openfast", help="Also run OpenFAST, from $OPENFAST or the PATH.")
    ] = False,
    step: Annotated[float, typer.Option(min=2, max=1000, help="Seconds at each wind. The paper has 100.")] = 100.0,
    **flags: Any,
) -> None:
    """Rerun section 4 of the paper, and test each of its claims."""
    from .._paper.running import run_study

    with progress("Study") as advance:
        claims = run_study(out, openfast, step, flags["force"], advance)
    show_table(("Claim", "Measured", "Holds"), [(c.claim, c.measured, "yes" if c.holds else "NO") for c in claims])
    say(f"Report: {out / 'report.html'}")


def bench(
    as_json: Json = False,
    record: Annotated[Path | None, typer.Option(help="Replay this NREL 5 MW result of `run` or `simulate`.")] = None,
    steps: Annotated[int, typer.Option(min=5, help="Control steps to replay.")] = 600,
) -> None:
    """Time the control step against other solvers.

    It replays a recorded turbulent run.
    """
    from .._bench.running import benchmark, tables

    with progress("Benchmark") as advance:
        timings = benchmark(record, steps, advance)
    if as_json:
        print(json.dumps(timings, indent=1))
    else:
        for table in tables(timings):
            show_table(*table)
            print()


@with_flags("config", "changes", "openfast", "rated_power", "rated_speed")
def doctor(deck: Annotated[str | None, typer.Argument(help="A deck to check too.")] = None, **flags: Any) -> None:
    """Check the installation and a deck.

    It tries OpenFAST, its library, the bridge, the solvers and the deck, and says how to put each right.
    """
    from .doctor import examine

    findings = examine(deck, **parsed(flags))
    for finding in findings:
        print(printable(f"{finding.status:8}{finding.subject}: {finding.detail}"))
    if any(finding.status == "PROBLEM" for finding in findings):
        raise typer.Exit(1)
