"""Runs a campaign's cases on Dask."""

import contextlib
import itertools
import logging
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dask.config
from distributed import Client, LocalCluster, as_completed

from ...common._documents import read_document
from ...common._errors import InputError
from ...openfast_models._programs.programs import find_program
from .. import _worker as worker
from .._job import Job
from .._output import locked, refuse_existing, staged
from .cases import CampaignCase, list_cases
from .file import Campaign
from .report import PRODUCTS, summarise, write_reports

# Dask's own profiler and clock would take a tenth of a core from the cases.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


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
    return run_document(read_document(file, Campaign), out, scheduler, workers, openfast, force, progress, notify)


def run_document(
    campaign: Campaign,
    out: Path,
    scheduler: str | None,
    workers: int | None,
    openfast: Path | None,
    force: bool,
    progress: Callable[[float], None],
    notify: Callable[[str], None],
) -> dict[str, Any]:
    cases = list_cases(campaign, out, openfast, notify)
    with locked(out):
        earlier = worker.finished(out) or {}
        refuse_existing(out, PRODUCTS, force or "campaign" in earlier or (out / "cases").is_dir())
        waiting = [case for case in cases if not worker.finished(case.folder)]
        notify(f"{len(cases)} cases, of which {len(cases) - len(waiting)} are already done")
        if campaign.generator == "turbsim" and not scheduler and not all(c.wind.path.exists() for c in waiting):
            find_program("turbsim", beside=openfast)
        errors = {}
        if waiting:
            with _client(scheduler, workers) as client:
                errors = _run(client, waiting, progress, notify)
        summary = summarise(campaign, cases, errors)
        with staged(out, PRODUCTS) as work:
            write_reports(work, summary)
            if "campaign" in earlier and earlier["cases"] != summary["cases"] and not force:
                set_aside(out, PRODUCTS)
    return summary


def set_aside(out: Path, products: tuple[str, ...]) -> None:
    """Keeps the reports of a campaign whose inputs have since changed."""
    folder = next(path for n in itertools.count(1) if not (path := out / "earlier" / str(n)).exists())
    folder.mkdir(parents=True)
    for name in products:
        with contextlib.suppress(FileNotFoundError):
            (out / name).rename(folder / name)


@contextlib.contextmanager
def _client(scheduler: str | None, workers: int | None) -> Iterator[Client]:
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask.config.set(_QUIET))
        if scheduler:
            try:
                client = stack.enter_context(Client(scheduler, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
        else:
            # Each case is a process of its own, so the local workers can be threads.
            threads = workers or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count())
            options: dict[str, Any] = {
                "processes": False,
                "host": "127.0.0.1",
                "protocol": "tcp",
                "dashboard_address": None,
            }
            options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False}}
            cluster = LocalCluster(n_workers=1, threads_per_worker=threads, silence_logs=logging.CRITICAL, **options)
            client = stack.enter_context(Client(stack.enter_context(cluster)))
            stack.callback(worker.stop_all)
        yield client


def _attempt(action: Callable[..., object], *arguments: object) -> str:
    """The error's text, or nothing: one failure must not end the campaign."""
    try:
        action(*arguments)
    except Exception as error:
        return str(error) or repr(error)
    return ""


def _run_case(job: Job, folder: Path, wind_error: str) -> str:
    return f"its wind could not be made: {wind_error}" if wind_error else _attempt(worker.run_apart, job, folder)


def _run(
    client: Client, cases: list[CampaignCase], progress: Callable[[float], None], notify: Callable[[str], None]
) -> dict[Path, str]:
    """The errors, by the cases' folders."""
    if not client.scheduler_info()["workers"]:
        notify("the scheduler has no workers yet; waiting for them")
    orders = {case.wind.folder: case.wind for case in cases}
    winds = {folder: client.submit(_attempt, order.make, pure=False) for folder, order in orders.items()}
    futures = {client.submit(_run_case, c.job, c.folder, winds[c.wind.folder], pure=False): c for c in cases}
    errors, first_with_cause = {}, dict[str, str]()
    for count, future in enumerate(as_completed(futures), 1):
        case = futures[future]  # pyright: ignore[reportArgumentType]
        error = future.result() if future.status == "finished" else "its worker was lost"  # pyright: ignore
        name, outcome = case.folder.name, "done"
        if error:
            errors[case.folder] = error
            first = first_with_cause.setdefault(re.sub(r"[\d.]+", "", error.replace(name, "")), name)
            outcome = f"failed: {error}" if first == name else f"failed as {first} did"
        notify(f"{count}/{len(cases)} {name}: {outcome}")
        progress(count / len(cases))
    return errors
