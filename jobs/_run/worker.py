"""Runs a job in a process of its own, so that a crash or a library's global state cannot touch other jobs.

As a program it reads the job from standard input, and gives up when that closes: it cannot outlive its parent.
"""

import json
import signal
import subprocess
import sys
from collections.abc import Mapping
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from pathlib import Path

from ...analysis._results.results import ResultError, read_result
from ...analysis._results.summary import SUMMARY, JsonObject, read_summary
from ...bridge._process import child_environment, python_command
from ...common._cache import is_intact
from ...common._errors import InputError, RunError
from ...common._garbage import collect_seldom
from ...common._portable import interrupt_main_thread, when_input_closes
from ...common._progress import Progress, ignore
from .._output import locked
from .._single.job import Job
from .running import ABORTED, RESULT, execute_locked

_PROGRESS = "towermpc-progress:"
_SEAL = f"{RESULT}.seal"
_running: set[subprocess.Popen[str]] = set()


def finished(folder: Path) -> JsonObject | None:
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


def run_in_subprocess(job: Job, folder: Path, progress: Progress = ignore) -> JsonObject:
    """The job's summary, from an earlier run into the folder or from a new one. Raises `RunError`."""
    command = [*python_command("towermpc.jobs._run.worker"), str(folder)]
    environment, pipe, message = child_environment() | {"PYTHONIOENCODING": "utf-8"}, subprocess.PIPE, ""
    with subprocess.Popen(
        command, stdin=pipe, stdout=subprocess.DEVNULL, stderr=pipe, encoding="utf-8", errors="replace", env=environment
    ) as process:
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


def run_side_by_side(jobs: Mapping[Path, Job], out: Path, progress: Progress, at_once: int | None = None) -> None:
    """Each into its work folder. The first failure ends them all, and what that run wrote is kept in `out`."""
    done = dict.fromkeys(jobs, 0.0)

    def run(work: Path) -> None:
        def advance(fraction: float) -> None:
            done[work] = fraction
            progress(sum(done.values()) / len(done))

        try:
            run_in_subprocess(jobs[work], work, advance)
        except RunError as error:
            for name in ABORTED:
                if (work / name).exists():
                    (work / name).replace(out / name)
            raise RunError(f"under {jobs[work].controller}, {str(error).replace(str(work), str(out))}") from None

    with ThreadPoolExecutor(at_once or len(jobs)) as pool:
        try:
            ended = wait([pool.submit(run, work) for work in jobs], return_when=FIRST_EXCEPTION).done
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            stop_all()
    for future in ended:
        future.result()


def stop_all() -> None:
    """Interrupts the jobs that this process started."""
    for process in list(_running):
        if process.stdin:
            process.stdin.close()


def main() -> None:
    collect_seldom()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a batch system may have left it ignored
    job, folder = Job.model_validate_json(sys.stdin.readline()), Path(sys.argv[1])
    when_input_closes(interrupt_main_thread)
    try:
        with locked(folder, wait=True):  # a worker of a killed campaign may still be at it
            if not is_whole(folder):
                for name in (SUMMARY, _SEAL):
                    (folder / name).unlink(missing_ok=True)
                execute_locked(job, folder, lambda done: print(_PROGRESS, done, file=sys.stderr), ignore)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except (InputError, RunError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("interrupted")


if __name__ == "__main__":
    main()
