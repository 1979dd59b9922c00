import pytest
from towermpc.common._progress import ignore
from towermpc.jobs._run import worker
from towermpc.jobs._run.running import execute
from towermpc.jobs._study import study


@pytest.fixture
def in_process(monkeypatch):
    """Runs a study's cases in this process, one at a time. A short case spends most of its time starting Python."""
    monkeypatch.setattr(worker, "run_in_subprocess", lambda job, folder: execute(job, folder, True, ignore, ignore))
    monkeypatch.setattr(study, "local_cores", lambda: 1)
