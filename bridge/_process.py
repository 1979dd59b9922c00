"""The service's process. This module imports little, so that a command can start the service before all else."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator
from contextvars import ContextVar

_waiting: ContextVar[subprocess.Popen[str] | None] = ContextVar("waiting", default=None)


def child_environment() -> dict[str, str]:
    """One thread each: runs are parallel by case. Fortran must not hold back its progress lines."""
    single = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return os.environ | single | {"GFORTRAN_UNBUFFERED_PRECONNECTED": "y"}


def python_command(module: str) -> list[str]:
    """Runs a module of ours, without letting files in the working folder shadow it."""
    return [sys.executable, "-P", "-m", module]


@contextlib.contextmanager
def service_process() -> Iterator[subprocess.Popen[str]]:
    """A service that waits for its job: the one started early, or a new one. It is gone when the block ends."""
    process = _waiting.get() or subprocess.Popen(
        python_command("towermpc.bridge._serve"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        env=child_environment(),
    )
    _waiting.set(None)
    try:
        yield process
    finally:
        process.kill()
        process.wait()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with contextlib.suppress(OSError):  # a job that a dead service never read
                pipe.close()


@contextlib.contextmanager
def early_service() -> Iterator[None]:
    """Lets a service load its libraries while the caller prepares the run. The block's first `launch` gets it."""
    with service_process() as process:
        _waiting.set(process)
        try:
            yield
        finally:
            _waiting.set(None)
