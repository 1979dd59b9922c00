"""Runs a job in a process of its own, so that a crash or a library's global state cannot touch other jobs.

As a program it reads the job from standard input, and gives up when that closes: it cannot outlive its parent.
"""

import json
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...analysis._results.results import ResultError, read_result
from ...analysis._results.summary import read_summary
from ...bridge._process import child_environment, python_command
from ...common._cache import is_intact
from ...common._errors import InputError, RunError
from ...common._portable import interrupt_main_thread, when_input_closes
from .job import Job
from .output import locked
from .running import RESULT, SUMMARY, execute_locked

_PROGRESS = "towermpc-progress:"
_SEAL = f"{RESULT}.seal"
_running: set[subprocess.Popen[str]] = set()


def finished(folder: Path) -> dict[str, Any] | None:
    """The summary in a folder, if it has one. A summary is the last file that a job writes."""
    try:
        summary = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return None
    return summary if isinstance(summary, dict) else None


def is_whole(folder: Path) -> bool:
    """Whether a run's summary and result are both there and undamaged. A result that has a seal must match it."""
    try:
        if (folder / _SEAL).exists():
            return bool(read_summary(folder / SUMMARY)) and is_intact(folder / RESULT)
        return read_result(folder).summary is not None
    except ResultError:
        return False


def run_apart(job: Job, folder: Path, progress: Callable[[float], None] = lambda _: None) -> dict[str, Any]:
    """The job's summary, from an earlier run into the folder or from a new one. Raises `RunError`."""
    command = [*python_command("towermpc.jobs._single.worker"), str(folder)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    message = ""
    with subprocess.Popen(command, encoding="utf-8", errors="replace", env=_environment(), **pipes) as process:
        assert process.stdin and process.stderr
        _running.add(process)
        try:
            print(job.model_dump_json(), file=process.stdin, flush=True)
            for line in process.stderr:
                if line.startswith(_PROGRESS):
                    progress(float(line.removeprefix(_PROGRESS)))
                else:
                    message += line
        finally:
            _running.discard(process)
    if summary := finished(folder):
        return summary
    raise RunError(message.strip()[-1000:] or f"its process ended with status {process.returncode}")


def _environment() -> dict[str, str]:
    return child_environment() | {"PYTHONIOENCODING": "utf-8"}


def stop_all() -> None:
    """Interrupts the jobs that this process started."""
    for process in list(_running):
        if process.stdin:
            process.stdin.close()


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a batch system may have left it ignored
    job, folder = Job.model_validate_json(sys.stdin.readline()), Path(sys.argv[1])
    when_input_closes(interrupt_main_thread)
    try:
        with locked(folder, wait=True):  # a worker of a killed campaign may still be at it
            if not is_whole(folder):
                for name in (SUMMARY, _SEAL):
                    (folder / name).unlink(missing_ok=True)
                execute_locked(job, folder, lambda done: print(_PROGRESS, done, file=sys.stderr), lambda _: None)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except (InputError, ResultError, RunError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("interrupted")


if __name__ == "__main__":
    main()
