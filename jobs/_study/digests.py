"""Digests of the code and the inputs that a case's result depends on."""

from collections.abc import Iterator
from pathlib import Path

from ...common._cache import digest, files_digest
from .._single.job import Job

PACKAGE = Path(__file__).parents[2]
_EVERY_RUN = (
    "analysis",
    "common",
    "jobs",
    "openfast_models",
    "environment",
    "controller/_lidar",
    "controller/_sensing",
)
_REDUCED_PLANT = ("reduced_model", "bridge", "controller/_physics", "controller/_numerics", "controller/_turbine.py")
_EMPC = ("controller", "bridge")
_WIND_MAKERS = ("jobs/_single/turbulence.py", "openfast_models/_cases/turbsim.py", "environment/_wind")
_AFTER_THE_RUNS = (
    "analysis/_damage",
    "analysis/_reports",
    "analysis/_loads/extremes.py",
    "analysis/_loads/lifetime.py",
    "jobs/_campaign",
    "jobs/_life",
    "jobs/_site",
    "jobs/_study",
    "jobs/_tune",
)
"""These choose the jobs, which are digested themselves, or read the results."""
_OBEYED = {"plant", "supervisor", "setpoints", "yaw"}
_NOT_SOURCES = (".pyc", ".nbi", ".nbc", ".so", ".dll", ".pyd", ".dylib", ".tmp")


def run_code(job: Job) -> str:
    """A baseline's case does not depend on our controller, so it outlives changes to that."""
    plant = _REDUCED_PLANT if job.plant == "reduced" else ()
    return _sources(*_EVERY_RUN, *plant, *(() if job.is_baseline else _EMPC))


def wind_code() -> str:
    return _sources(*_WIND_MAKERS)


def job_digest(job: Job) -> str:
    """Without the places of the deck, the wind and OpenFAST: their contents count, wherever they are.

    Defaults are left out, so that a setting that the eMPC gains does not renew a baseline's cases. Those that a
    baseline obeys are in its working copy in OpenFAST, which has its own digest. The reduced plant has no such copy.
    """
    given = job.model_dump(mode="json", exclude={"deck", "wind", "openfast"}, exclude_defaults=True)
    return digest(given, job.plant == "reduced" and job.settings.model_dump(mode="json", include=_OBEYED))


def _sources(*places: str) -> str:
    return files_digest(sorted({file for place in places for file in _files(PACKAGE / place)}))


def _files(path: Path) -> Iterator[Path]:
    """A place that has moved away is listed all the same, so that the digest fails aloud."""
    if path.name == "__pycache__" or path.relative_to(PACKAGE).as_posix() in _AFTER_THE_RUNS:
        return
    if path.is_dir():
        for entry in path.iterdir():
            yield from _files(entry)
    elif path.suffix not in _NOT_SOURCES and not path.name.startswith("."):
        yield path
