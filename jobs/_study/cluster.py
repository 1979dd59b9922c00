"""Runs cases on Dask, so that one that fails, or kills its worker, harms no other."""

import contextlib
import functools
import logging
import os
import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import dask.config
from distributed import Client, Future, LocalCluster, wait
from distributed.comm import inproc

from ...common._cache import seal
from ...common._errors import InputError
from ...common._progress import Notify, Progress
from .._run import worker
from .._run.running import RESULT
from .._single.job import Job
from .cases import CampaignCase

Task = Callable[[], object]
# Dask's own profiler and clock would take a tenth of a core from the cases.
_QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
}
_STATUS = "127.0.0.1:0"
"""Where Dask serves its pages of status, which cannot be switched off."""
# A scheduler runs any code that it is sent, so the local one takes it from this process alone, and not from a port.
_IN_PROCESS: Any = {"processes": False, "protocol": "inproc", "dashboard_address": None}
_IN_PROCESS |= {"scheduler_kwargs": {"dashboard_address": _STATUS, "dashboard": False}}
_IN_PROCESS |= {"worker_dashboard_address": _STATUS}
_LOOK_FOR_WORKERS = 5.0
"""How often the number of workers is asked for, s."""
_LOST = "its worker died each time that it ran, even alone; it may need more memory"


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def connect(scheduler: str | None, cores: int | None) -> Iterator[Client]:
    """To the scheduler at this address, or else to a local cluster that lasts as long as the block."""
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask.config.set(_QUIET))
        if scheduler:
            try:
                client = stack.enter_context(Client(scheduler, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
        else:
            vars(inproc.global_manager)["_ip"] = "127.0.0.1"  # or Dask would look for a route to the internet
            # Each case is a process of its own, so the local workers can be threads.
            cluster = LocalCluster(n_workers=1, threads_per_worker=cores, silence_logs=logging.CRITICAL, **_IN_PROCESS)
            client = stack.enter_context(Client(stack.enter_context(cluster)))
            stack.callback(worker.stop_all)
        yield client


def run_cases(client: Client, cases: Sequence[CampaignCase], progress: Progress, notify: Notify) -> dict[Path, str]:
    """Makes the winds, and then runs the cases. Returns the errors, by the cases' folders."""
    winds = {case.wind.folder: case.wind.make for case in cases if case.wind.is_missing}
    wind_errors = {}
    for count, (folder, error) in enumerate(run_tasks(client, winds, notify), 1):
        wind_errors[folder] = error
        notify(f"wind {count}/{len(winds)} {folder.name}: {'failed' if error else 'made'}")

    tasks = {c.folder: functools.partial(_run_case, c.job, c.folder, wind_errors.get(c.wind.folder)) for c in cases}
    errors, first_with_cause = {}, dict[str, str]()
    for count, (folder, error) in enumerate(run_tasks(client, tasks, notify), 1):
        name, outcome = folder.name, "done"
        if error:
            errors[folder] = error
            first = first_with_cause.setdefault(re.sub(r"[\d.]+", "", error.replace(name, "")), name)
            outcome = f"failed: {error}" if first == name else f"failed as {first} did"
        notify(f"{count}/{len(tasks)} {name}: {outcome}")
        progress(count / len(tasks))
    return errors


def _run_case(job: Job, folder: Path, wind_error: str | None) -> None:
    if wind_error:
        raise InputError(f"its wind could not be made: {wind_error}")
    worker.run_in_subprocess(job, folder)
    seal(folder / RESULT)


def run_tasks(client: Client, tasks: Mapping[Path, Task], notify: Notify) -> Iterator[tuple[Path, str]]:
    """Each task's key as it ends, with its error's text or nothing.

    Dask blames a worker's death on every task that the worker had been given. So a worker is given no more than it can
    run, and a task that is blamed is tried again alone.
    """
    suspects = []
    for key, error in _as_they_end(client, tasks, notify):
        if error is None:
            suspects.append(key)
        else:
            yield key, error
    for key in suspects:
        ((_, error),) = _as_they_end(client, {key: tasks[key]}, notify)
        yield key, _LOST if error is None else error


def _as_they_end(client: Client, tasks: Mapping[Path, Task], notify: Notify) -> Iterator[tuple[Path, str | None]]:
    """The error is None for a task that Dask gave up."""
    waiting, running, had_workers = deque(tasks), dict[Future, Path](), True
    while waiting or running:
        threads = sum(client.nthreads().values())  # pyright: ignore[reportAttributeAccessIssue]
        if had_workers and not threads:
            notify("the scheduler has no workers; waiting for them")
        had_workers = bool(threads)
        while waiting and len(running) < max(threads, 1):
            key = waiting.popleft()
            running[client.submit(_attempt, tasks[key], pure=False)] = key
        with contextlib.suppress(TimeoutError):
            wait(list(running), timeout=_LOOK_FOR_WORKERS, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            if future.status in ("error", "cancelled"):
                yield running.pop(future), None
                continue
            with contextlib.suppress(TimeoutError):  # its worker died before it told us, and Dask runs it again
                error = str(future.result(timeout=_LOOK_FOR_WORKERS))
                yield running.pop(future), error


def _attempt(task: Task) -> str:
    """The error's text, or nothing: one failure must not end the campaign."""
    try:
        task()
    except Exception as error:
        return str(error) or repr(error)
    return ""
