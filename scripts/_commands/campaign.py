"""The commands that run a study: many cases on a cluster."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...common._errors import RunError
from ...jobs._tune.options import OF_A_DECK
from .options import STUDY, Out, parsed, with_flags
from .terminal import progress, say, show

Check = Annotated[bool, typer.Option("--check", help="Only check the inputs, and estimate the time.")]


@with_flags(*STUDY)
def campaign(
    file: Annotated[Path, typer.Argument(help="The campaign, in YAML.")],
    out: Out,
    check: Check = False,
    **flags: Any,
) -> None:
    """Compare controllers over a turbine's life, or in the design load cases.

    It runs every controller in every case. Run it again to resume.
    """
    from ...jobs._campaign import api, report

    if check:
        return api.check_campaign(file, out, notify=say, **flags)
    with progress("Campaign") as advance:
        summary = api.campaign(file, out, progress=advance, notify=say, **flags).model
    show(report.overview(summary), out)
    if failed := sum(bool(row.error) for row in summary.cases):
        raise RunError(f"{failed} of {len(summary.cases)} cases failed; the same command tries them again")


@with_flags(*OF_A_DECK, *STUDY)
def tune(
    file: Annotated[str, typer.Argument(help="A .fst file or a reference turbine, or else a tuning in YAML.")],
    out: Out,
    **flags: Any,
) -> None:
    """Search a controller's settings for the least lifetime DEL.

    A deck is tuned against its own ROSCO, and checked in OpenFAST. Run it again to resume.
    """
    from ...jobs._tune import api, report

    with progress("Tuning") as advance:
        summary = api.tune(file, out, progress=advance, notify=say, **parsed(flags)).model
    show(report.overview(summary), out)
    if summary.alarms:
        raise RunError(f"{out / report.TUNED} is written, but the tuning fell short: see the warning above")


@with_flags(*STUDY)
def life(
    file: Annotated[Path, typer.Argument(help="The turbine, its site and its damaged sections, in YAML.")],
    out: Out,
    check: Check = False,
    **flags: Any,
) -> None:
    """Find the years that a damaged tower has left, and the plan that buys the most.

    The plan is a settings file for `run` and `serve`. Run it again to resume.
    """
    from ...jobs._life import api, report

    if check:
        return api.check_life(file, out, notify=say, **flags)
    with progress("Life") as advance:
        summary = api.life(file, out, progress=advance, notify=say, **flags).model
    show(report.overview(summary), out)
    say(f"Plan: {out / report.PLAN_FILE}")
