"""What wire version 4 adds: the host takes a time step while the service works, and each demand acts that late."""

import threading

import numpy as np
import pytest
from bridge_support import SAMPLE, Overheard, host, serving
from towermpc.bridge import _wire as wire
from towermpc.common._errors import RunError
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Measurement

LATENCY = 0.025


def versions(sessions):
    return [request[4] for request in sessions.requests]


@pytest.mark.parametrize("step", [0.025, 0.02, 0.00625])
def test_each_demand_is_the_controllers_of_the_step_before(tmp_path, turbine, step):
    count = round(0.6 / step)
    # The speed rises, so a sample that was taken at the wrong step would show.
    samples = [Measurement(SAMPLE.sensors._replace(generator_speed=122.9 + 2 * n * step)) for n in range(count)]
    # The shaft's damper would read the speed at the time steps that the bridge does not send.
    settings = Settings(supervisor={"safety": False}, wind={"errors": (1e-4, 0.05)}, damper={"shaft_decay": 0})
    with (
        serving(sessions := Overheard(settings=settings)) as endpoint,
        host(tmp_path, endpoint, step=step, latency=LATENCY) as discon,
    ):
        bridged = [discon.step(sample).pitch[0] for sample in samples]
    controller = Controller(turbine, settings, step, is_late=True)
    direct = [controller.step(sample).pitch[0] for sample in samples]
    assert np.abs(np.diff(direct)).max() > 1e-4
    assert bridged == pytest.approx([direct[0], *direct[:-1]], abs=2e-6)
    assert set(versions(sessions)) == {4}
    assert sessions.requests[-1][6] == wire.Kind.STOP


def test_the_host_does_not_wait_for_the_sample_that_it_has_just_sent(tmp_path):
    has_returned, was_in_time = threading.Event(), []

    def hold_back(request, reply):
        if request[16] == 2:  # the second sample
            was_in_time.append(has_returned.wait(4))
        return reply

    with (
        serving(Overheard(spoil=hold_back)) as endpoint,
        host(tmp_path, endpoint, step=0.025, latency=LATENCY) as discon,
    ):
        for _ in range(3):
            discon.step(SAMPLE)
        has_returned.set()
    assert was_in_time == [True]


@pytest.mark.parametrize(("step", "latency"), [(0.05, LATENCY), (0.025, 0)])
def test_a_step_beyond_the_latency_is_waited_for(tmp_path, step, latency):
    with serving(sessions := Overheard()) as endpoint, host(tmp_path, endpoint, step=step, latency=latency) as discon:
        discon.step(SAMPLE)
    assert set(versions(sessions)) == {3}


def test_an_older_service_is_waited_for(tmp_path, monkeypatch):
    monkeypatch.delitem(wire.MAX_DEMANDS, 4)
    with serving(sessions := Overheard()) as endpoint, host(tmp_path, endpoint, step=0.025, latency=LATENCY) as discon:
        discon.step(SAMPLE)
    assert versions(sessions) == [4, 3, 3, 3]


def test_a_bad_reply_stops_the_run_a_step_later(tmp_path):
    def spoil(request, reply):
        return reply[:24] + np.full(14, np.nan).tobytes() if request[16] == 2 else reply

    with serving(Overheard(spoil=spoil)) as endpoint:
        discon = host(tmp_path, endpoint, step=0.025, latency=LATENCY)
        for _ in range(3):
            discon.step(SAMPLE)
        with pytest.raises(RunError, match="not finite"):
            discon.step(SAMPLE)
