import json
import os
import signal

import numpy as np
import pytest
from bridge_support import SAMPLE, host
from support import start_cli
from towermpc.bridge import wire
from towermpc.bridge._log import RunLog
from towermpc.bridge._sessions import Sessions
from towermpc.common._errors import RunError
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Measurement
from towermpc.controller._trace import Trace

BROKEN = Measurement(SAMPLE.sensors._replace(shaft_thrust=np.nan))


def serve_runs(turbine, folder, *runs):
    """Steps the runs in turn. Returns their summaries, and the warnings."""
    summaries, warnings = [], []
    log = RunLog(folder, summaries.append, warnings.append)
    sessions = Sessions(turbine, Settings(), "observer", log.add, log.end)
    for sequence, samples in enumerate(zip(*runs, strict=True)):
        for session, sample in enumerate(samples):
            sessions.answer(b"", wire.encode_request(wire.Request(session, sequence, 0.1, sample)))
            sessions.catch_up()
    sessions.close()
    return summaries, warnings


def test_each_run_gets_its_own_trace_and_only_a_failing_one_a_warning(tmp_path, turbine):
    (tmp_path / "run-0001.csv").write_text("earlier")
    summaries, warnings = serve_runs(turbine, tmp_path, [SAMPLE] * 20, [SAMPLE] * 10 + [BROKEN] * 10)
    traces = {summary["fallbacks"]: np.genfromtxt(summary["trace"], delimiter=",", names=True) for summary in summaries}
    assert {count: trace["fallbacks"][-1] for count, trace in traces.items()} == {0: 0, 10: 10}
    assert traces[0]["time"] == pytest.approx(0.1 * np.arange(20))
    assert len(warnings) == 1 and "10 of 20" in warnings[0]
    assert (tmp_path / "run-0001.csv").read_text() == "earlier"


def test_a_full_disk_ends_the_trace_and_not_the_run(tmp_path, turbine, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Trace, "add", refuse)
    (summary,), (warning,) = serve_runs(turbine, tmp_path, [SAMPLE] * 20)
    assert (summary["steps"], summary["trace"]) == (20, None)
    assert str(tmp_path) in warning and "No space" in warning


def test_serve_reports_a_run_and_a_run_stops_when_it_is_gone(tmp_path):
    with start_cli("serve", "--bind", "tcp://127.0.0.1:*", "--trace", tmp_path / "traces") as service:
        try:
            endpoint = next(line for line in service.stderr if line.startswith("Serving")).split()[-1]
            with host(tmp_path, endpoint) as discon:
                for _ in range(8):
                    discon.step(BROKEN)
            assert os.path.isfile(json.loads(service.stdout.readline())["trace"])
            assert "WARNING" in service.stderr.readline()
            (discon := host(tmp_path, endpoint)).step(SAMPLE)
            service.send_signal(signal.SIGTERM)
            service.wait(30)
            with pytest.raises(RunError, match="connection lost"):
                discon.step(SAMPLE)
        finally:
            service.kill()
