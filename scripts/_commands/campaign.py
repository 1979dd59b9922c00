"""The commands that run many cases on a cluster."""

from pathlib import Path
from typing import Annotated

import typer

from ...common._errors import RunError
from . import options as o
from .terminal import progress, say, show_table

_Scheduler = Annotated[str | None, typer.Option(help="A Dask scheduler's address. Default: a local cluster.")]
_Workers = Annotated[int | None, typer.Option(min=1, help="Local cases at a time. Default: one a core.")]


def campaign(
    file: Annotated[Path, typer.Argument(help="The campaign, in YAML.")],
    out: o.Out,
    scheduler: _Scheduler = None,
    workers: _Workers = None,
    openfast: o.OpenFast = None,
    force: o.Force = False,
    check: Annotated[bool, typer.Option("--check", help="Only check the inputs, and estimate the time.")] = False,
) -> None:
    """Compare controllers over a turbine's life, or in the design load cases.

    It runs every controller in every case. Run it again to resume.
    """
    from ...jobs._campaign.report import ratio_table
    from ...jobs._campaign.verdict import design_table
    from ...jobs._study.study import check_campaign, run_campaign

    if check:
        check_campaign(file, out, workers, openfast, say)
        return
    with progress("Campaign") as advance:
        summary = run_campaign(file, out, scheduler, workers, openfast, force, advance, say)
    for sentence in summary["unequal"]:
        say(f"The comparison is unequal. {sentence}")
    for headings, rows in (ratio_table(summary), design_table(summary)):
        if rows:
            show_table(headings, rows)
    for notice in (*summary["notices"], *summary["conclusion"], *summary.get("verdict", ())):
        say(notice)
    say(f"Report: {out / 'report.html'}")
    if failed := sum(bool(case["error"]) for case in summary["cases"]):
        raise RunError(f"{failed} of {len(summary['cases'])} cases failed; the same command tries them again")


def tune(
    file: Annotated[Path, typer.Argument(help="The tuning, in YAML.")],
    out: o.Out,
    scheduler: _Scheduler = None,
    workers: _Workers = None,
    openfast: o.OpenFast = None,
    force: o.Force = False,
) -> None:
    """Search a controller's settings for the least lifetime DEL.

    Each trial is a campaign. Run it again to resume.
    """
    from ...jobs._tune.report import figure_table
    from ...jobs._tune.running import run_tuning

    with progress("Tuning") as advance:
        summary = run_tuning(file, out, scheduler, workers, openfast, force, advance, say)
    show_table(*figure_table(summary))
    for notice in summary["notices"]:
        say(notice)
    say(f"Report: {out / 'report.html'}")


def life(
    file: Annotated[Path, typer.Argument(help="The turbine, its site and its damaged sections, in YAML.")],
    out: o.Out,
    scheduler: _Scheduler = None,
    workers: _Workers = None,
    openfast: o.OpenFast = None,
    force: o.Force = False,
) -> None:
    """Find the years that a damaged tower has left, and the plan that buys the most.

    The plan is a settings file for `run` and `serve`. Run it again to resume.
    """
    from ...jobs._life.api import life as run_life
    from ...jobs._life.report import PLAN_FILE
    from ...jobs._life.words import section_table

    with progress("Life") as advance:
        where = {"scheduler": scheduler, "workers": workers, "openfast": openfast}
        summary = run_life(file, out, force=force, progress=advance, notify=say, **where).summary
    show_table(*section_table(summary))
    for text in (*summary["notices"], *summary["alarms"], *summary["conclusion"]):
        say(text)
    say(f"Plan: {out / PLAN_FILE}")
    say(f"Report: {out / 'report.html'}")
