import os
import sys

import pytest
from hypothesis import HealthCheck, settings
from support import write_deck
from towermpc.common._errors import InputError
from towermpc.common._garbage import collect_seldom
from towermpc.common._progress import ignore
from towermpc.controller._turbine import nrel5mw
from towermpc.jobs._run import worker
from towermpc.jobs._run.running import execute
from towermpc.jobs._study import study
from towermpc.openfast_models._programs.programs import find_library, find_program

# The tests start hundreds of processes, which must not each compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
collect_seldom()
# Each core has a process of tests already, so a library's own threads would only spin.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests that are marked as long")


def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.get_closest_marker("long") and not config.getoption("long"):
            item.add_marker(pytest.mark.skip(reason="it is long: run pytest --long"))


@pytest.fixture(scope="session")
def turbine():
    return nrel5mw()


@pytest.fixture
def deck_path(tmp_path):
    return write_deck(tmp_path / "my deck")


@pytest.fixture
def in_process(monkeypatch):
    """Runs a study's cases in this process, one at a time. A short case spends most of its time starting Python."""
    monkeypatch.setattr(worker, "run_in_subprocess", lambda job, folder: execute(job, folder, True, ignore, ignore))
    monkeypatch.setattr(study, "local_cores", lambda: 1)


def _or_skip(find, *arguments):
    try:
        return find(*arguments)
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def openfast():
    return _or_skip(find_program, "openfast")


@pytest.fixture(scope="session")
def openfast_library(openfast):
    return _or_skip(find_library, openfast)


@pytest.fixture(scope="session")
def turbsim():
    return _or_skip(find_program, "turbsim")
