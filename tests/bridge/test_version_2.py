"""What wire version 2 adds: records on request, demands ahead, and a run for each turbine."""

import math
import struct
from pathlib import Path

import numpy as np
import pytest
from bridge_support import SAMPLE, Overheard, host, serving
from hypothesis import given
from hypothesis import strategies as st
from towermpc.bridge import _records as signals
from towermpc.bridge import wire
from towermpc.common._errors import RunError
from towermpc.controller import _signals
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Measurement

RECORDS = [20, 4, 33, 34, 60, 27, 53, 54, 83, 110, 75, 77, 37, 21, 112, 76, 30, 31, 32, 23, 109, 24]
VALUES = [122.9, 0.1, 0.2, 0.3, 0, 14, 0, 0, 0, 5e5, 0, 1e6, 0, 1.267, -1.07e6, 0, 6e6, 6e6, 6e6, 4.3e4, 4.18e6, 0]
HELLO = b"TMPC" + struct.pack("<HHQIHH2d", 2, 6, 7, 0, 0, 0, 0.0125, 3300) + b"gearbox_ratio 97"
FIRST_SAMPLE = b"TMPC" + struct.pack("<HHQIHH22d", 2, 1, 7, 1, 0, 0, *VALUES)


@pytest.fixture
def measured(monkeypatch):
    """Each measurement that reaches a controller."""
    seen = []
    step = Controller.step
    monkeypatch.setattr(Controller, "step", lambda self, sample: seen.append(sample) or step(self, sample))
    return seen


def test_version_2_has_the_documented_bytes(measured):
    sessions = Overheard()
    records = b"TMPC" + struct.pack("<HHQIHH22H", 2, 7, 7, 0, 0, 0, *RECORDS)
    assert sessions.answer(b"", HELLO) == sessions.answer(b"", HELLO) == records
    reply = sessions.answer(b"", FIRST_SAMPLE)
    assert sessions.answer(b"", FIRST_SAMPLE) == reply
    assert reply[:24] == b"TMPC" + struct.pack("<HHQIHH", 2, 3, 7, 1, 0, 0)
    assert np.frombuffer(reply[24:]).reshape(4, 4)[:, 1:] == pytest.approx(0.2, abs=0.01)
    assert measured[-1].sensors == pytest.approx(SAMPLE.sensors._replace(pitch=0.2))
    stop = b"TMPC" + struct.pack("<HHQIHH", 2, 2, 7, 2, 0, 0)
    assert sessions.answer(b"", stop) == b"TMPC" + struct.pack("<HHQIHH", 2, 5, 7, 2, 0, 0)


@given(st.booleans(), st.integers(0, 150), st.binary(max_size=8), st.integers(0, 8))
def test_a_damaged_message_is_refused_or_gives_finite_demands(in_hello, place, noise, lost):
    messages = [HELLO, FIRST_SAMPLE]
    good = messages[not in_hello]
    messages[not in_hello] = good[: place % len(good)] + noise + good[place % len(good) + lost :]
    sessions = Overheard()
    for reply in [sessions.answer(b"", message) for message in messages]:
        assert b"a fault in the controller" not in reply
        if reply[6] == wire.Kind.DEMAND:
            assert np.abs(np.frombuffer(reply[24:])).max() < 1e5


@pytest.mark.parametrize(("step", "per_trip"), [(0.1, 1), (0.03, 1), (0.025, 2), (0.001, 50), (0.0002, 250 / 4)])
def test_only_the_estimators_samples_cost_a_round_trip(tmp_path, turbine, step, per_trip):
    count = round(0.6 / step)
    sessions = Overheard()
    with serving(sessions) as endpoint, host(tmp_path, endpoint, step=step) as discon:
        bridged = [discon.step(SAMPLE) for _ in range(count)]
    assert len(sessions.requests) - 2 == round(count / per_trip)  # besides the hello and the stop
    controller = Controller(turbine, Settings(), step)
    direct = [controller.step(SAMPLE) for _ in range(count)]
    assert np.ptp([demand.torque for demand in direct]) > 10
    assert [demand.torque for demand in bridged] == pytest.approx([demand.torque for demand in direct], abs=0.5)
    assert [demand.pitch[2] for demand in bridged] == pytest.approx([demand.pitch[2] for demand in direct], abs=1e-5)


def test_a_new_row_in_the_table_arrives_without_a_new_bridge(tmp_path, monkeypatch, measured):
    monkeypatch.setitem(signals.SIGNALS, "root_moment", signals.Signal((30, 31, 32), ("RootMyc1",), "N m", 1e3))
    monkeypatch.setitem(signals.SIGNALS, "platform_yaw_acceleration", signals.Signal((1018,), ("PtfmRAzi",), "rad/s^2"))
    monkeypatch.setattr(_signals, "SIGNAL_NAMES", {*_signals.SIGNAL_NAMES, *signals.SIGNALS})
    with serving() as endpoint:
        with host(tmp_path, endpoint) as discon:
            discon.swap[[29, 30, 31, 1017]] = 1, 2, 6, 0.5
            discon.step(SAMPLE)
        assert measured[-1].others["root_moment"] == 3
        assert measured[-1].others["platform_yaw_acceleration"] == 0.5
        (short := host(tmp_path, endpoint)).swap[128] = 500
        with pytest.raises(RunError, match="platform_yaw_acceleration needs record 1018, and avrSWAP ends at 500"):
            short.step(SAMPLE)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (struct.pack("<H", 0), "asks for record 0"),
        (struct.pack("<2H", 20, 3301), "asks for record 3301, and avrSWAP has 1 to 3300"),
        (struct.pack("<H", 20) * 257, "malformed"),
        (b"\1", "malformed"),
        (b"", "malformed"),
    ],
    ids=range(5),
)
def test_the_bridge_reads_no_record_that_the_host_lacks(tmp_path, body, cause):
    with serving(Overheard(spoil=lambda _, reply: reply[:24] + body)) as endpoint, pytest.raises(RunError, match=cause):
        host(tmp_path, endpoint).step(SAMPLE)


def test_accelerations_are_turned_with_the_nacelle(tmp_path, measured):
    notices = []
    with serving(Overheard(notify=notices.append)) as endpoint, host(tmp_path, endpoint) as discon:
        discon.swap[36] = math.radians(90)  # the nacelle's x is the tower's y, and its y the tower's -x
        discon.step(Measurement(SAMPLE.sensors._replace(fore_aft_acceleration=1, side_acceleration=2)))
    assert measured[-1].sensors[4:6] == pytest.approx((2, -1), abs=1e-6)
    assert len(notices) == 1 and "NacYaw_North" in notices[0]


def test_two_turbines_in_one_process_each_have_their_controller(tmp_path):
    slow = Measurement(SAMPLE.sensors._replace(generator_speed=90, pitch=0, wind=8, shaft_thrust=4e5))
    with serving(sessions := Overheard()) as endpoint:
        alone = []
        for sample in (SAMPLE, slow):
            with host(tmp_path, endpoint, step=0.025) as discon:
                alone.append([discon.step(sample) for _ in range(30)])
        with host(tmp_path, endpoint, step=0.025) as first:
            with host(tmp_path, endpoint, step=0.025) as second:
                together = [(first.step(SAMPLE), second.step(slow)) for _ in range(20)]
            outliving = [first.step(SAMPLE) for _ in range(10)]
        assert len(sessions.ended) == 4
    assert [pair[0] for pair in together] + outliving == alone[0]
    assert [pair[1] for pair in together] == alone[1][:20]


def test_a_host_that_clears_its_records_can_run_one_turbine_but_not_two(tmp_path):
    with serving() as endpoint, host(tmp_path, endpoint) as first, host(tmp_path, endpoint) as second:
        first.step(SAMPLE)
        number = first.swap[127]
        first.swap[127] = 0
        assert first.step(SAMPLE).torque > 0
        second.step(SAMPLE)
        with pytest.raises(RunError, match="must keep record 128"):
            first.step(SAMPLE)
        first.swap[127] = number
        first._call(-1)


def test_a_second_call_at_one_time_repeats_the_demand_and_an_earlier_one_is_refused(tmp_path):
    with serving() as endpoint:
        with host(tmp_path, endpoint, step=0.025) as discon:
            once = [discon.step(SAMPLE) for _ in range(20)]
        with host(tmp_path, endpoint, step=0.025) as discon:
            twice = [discon.step(SAMPLE)]
            for _ in range(19):
                discon.step(SAMPLE)
                discon._count -= 1
                twice.append(discon.step(SAMPLE))
            assert twice == once
            discon._count = 10
            with pytest.raises(RunError, match=r"went back from 0.475 s to 0.25 s"):
                discon.step(SAMPLE)


def test_a_refused_run_frees_its_place(tmp_path):
    with serving(sessions := Overheard(gauges="measured")) as endpoint:
        with pytest.raises(RunError, match="no gauges arrive"):
            host(tmp_path, endpoint).step(SAMPLE)
        assert len(sessions.ended) == 1


def test_the_manual_lists_the_table_of_signals():
    page = (Path(__file__).parents[2] / "docs/reference/bridge.md").read_text(encoding="utf-8")
    for name, signal in signals.OFFSHORE_SIGNALS.items():
        records = ", ".join(map(str, signal.records))
        assert f"| `{name}` | {records} | {', '.join(signal.channels)} | {signal.unit} |" in page
