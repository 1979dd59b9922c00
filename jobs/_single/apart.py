"""Runs a job in a process of its own, as a part of a result that is not whole yet."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...common._errors import RunError
from .job import Job
from .running import ABORTED
from .worker import run_apart


def run_in_work_folder(job: Job, work: Path, out: Path, progress: Callable[[float], None]) -> dict[str, Any]:
    """As `run_apart`, into a folder that will go if the run fails. What a failed run wrote is kept in `out`."""
    try:
        return run_apart(job, work, progress)
    except RunError as error:
        for name in ABORTED:
            if (work / name).exists():
                (work / name).replace(out / name)
        raise RunError(str(error).replace(str(work), str(out))) from None
