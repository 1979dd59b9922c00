"""Runs a campaign, from its file to its reports."""

import contextlib
import itertools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from ...common._documents import read_document
from ...openfast_models._programs.programs import find_program
from .._campaign.report import PRODUCTS, write_reports
from .._campaign.summary import summarise
from .._single.output import locked, refuse_existing, staged
from .._single.worker import finished, is_whole
from .cases import CampaignCase, list_cases
from .cluster import connect, local_cores, run_cases
from .decimal_commas import decimal_commas
from .estimate import estimate
from .file import Campaign


def run_campaign(
    file: Path,
    out: Path,
    scheduler: str | None = None,
    workers: int | None = None,
    openfast: Path | None = None,
    force: bool = False,
    progress: Callable[[float], None] = lambda _: None,
    notify: Callable[[str], None] = lambda _: None,
) -> dict[str, Any]:
    """Runs the cases that the folder lacks, writes the reports, and returns the summary."""
    campaign = read_document(file, Campaign)
    return run_document(campaign, out, scheduler, workers, openfast, force, progress, notify, decimal_commas(file))


def check_campaign(
    file: Path, out: Path, workers: int | None, openfast: Path | None, notify: Callable[[str], None]
) -> None:
    """Checks the inputs and gives the estimate. No case runs, and nothing is written into `out`."""
    _plan(read_document(file, Campaign), out, workers or local_cores(), openfast, notify, decimal_commas(file))


def _plan(
    campaign: Campaign,
    out: Path,
    cores: int | None,
    openfast: Path | None,
    notify: Callable[[str], None],
    notices: Sequence[str],
) -> tuple[list[CampaignCase], list[CampaignCase]]:
    """Every case, and those that are still to run. A cluster has no known number of `cores`."""
    for notice in notices:
        notify(notice)
    cases = list_cases(campaign, out, openfast, notify)
    waiting = [case for case in cases if not is_whole(case.folder)]
    if campaign.generator == "turbsim" and cores and any(case.wind.is_missing for case in waiting):
        find_program("turbsim", beside=openfast)
    for line in estimate(cases, waiting, cores):
        notify(line)
    return cases, waiting


def run_document(
    campaign: Campaign,
    out: Path,
    scheduler: str | None,
    workers: int | None,
    openfast: Path | None,
    force: bool,
    progress: Callable[[float], None],
    notify: Callable[[str], None],
    notices: Sequence[str] = (),
) -> dict[str, Any]:
    """`notices` are those of the campaign's file."""
    cases, waiting = _plan(campaign, out, None if scheduler else workers or local_cores(), openfast, notify, notices)
    with locked(out):
        earlier = finished(out) or {}
        refuse_existing(out, PRODUCTS, force or "campaign" in earlier or (out / "cases").is_dir())
        errors = {}
        if waiting:
            with connect(scheduler, workers) as client:
                errors = run_cases(client, waiting, progress, notify)
        summary = summarise(campaign, cases, errors)
        summary["notices"][:0] = notices
        with staged(out, PRODUCTS) as work:
            write_reports(work, summary, out / "cases")
            if earlier and earlier.get("cases") != summary["cases"] and not force:
                set_aside(out, PRODUCTS)
    return summary


def set_aside(out: Path, products: tuple[str, ...]) -> None:
    """Keeps the reports of a campaign whose inputs have since changed."""
    folder = next(path for n in itertools.count(1) if not (path := out / "earlier" / str(n)).exists())
    folder.mkdir(parents=True)
    for name in products:
        with contextlib.suppress(FileNotFoundError):
            (out / name).rename(folder / name)
