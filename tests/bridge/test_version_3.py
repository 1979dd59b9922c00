"""What wire version 3 adds: the contactor, the brake and the yaw rate. And the supervisor's signals and events."""

import json
import math
import struct
from pathlib import Path

import numpy as np
import pytest
from bridge_support import SAMPLE, Overheard, host, serving
from towermpc.bridge import wire
from towermpc.bridge._axes import turn_to_nacelle
from towermpc.bridge._log import RunLog
from towermpc.bridge._sessions import Sessions
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Demand, Measurement

PARKED = Demand(100.0, (1.5, 1.5, 1.5), generator=False, brake=True, yaw_rate=-0.0078125)
EVENT = {"time": 0.0, "state": "emergency stop", "cause": "the grid is lost"}
FIXED_SAMPLE = wire.encode_request(wire.Request(7, 0, 0.05, SAMPLE))


def hello(version):
    return b"TMPC" + struct.pack("<HHQIHH2d", version, 6, 7, 0, 0, 0, 0.05, 3300)


def first_demand(sessions, version):
    if version == 1:
        return np.frombuffer(sessions.answer(b"", FIXED_SAMPLE)[24:]).tolist()
    count = len(sessions.answer(b"", hello(version))[24:]) // 2
    sample = b"TMPC" + struct.pack("<HHQIHH", version, 1, 7, 1, 0, 0) + bytes(8 * count)
    return np.frombuffer(sessions.answer(b"", sample)[24:]).tolist()


@pytest.fixture
def parked(monkeypatch):
    """Makes every controller stop at once. Has the measurements that reach them."""
    seen = []

    def step(self, measurement):
        seen.append(measurement)
        self.events[:] = [EVENT]
        self.count += 1
        return PARKED

    monkeypatch.setattr(Controller, "step", step)
    monkeypatch.setattr(Controller, "demands_ahead", lambda *_: [])
    return seen


def test_the_switches_reach_their_records_and_the_signals_the_controller(tmp_path, parked):
    others = {"pitch_1": 0.1, "pitch_2": 0.15, "pitch_3": 0.2, "generator_torque": 3e4, "yaw_error": 0.3}
    sample = Measurement(SAMPLE.sensors._replace(fore_aft_acceleration=1), others=others | {"nacelle_yaw": 0.5})
    with serving() as endpoint, host(tmp_path, endpoint) as discon:
        demand = discon.step(sample)
    assert discon.swap[[34, 35, 47]].tolist() == [0, 1, PARKED.yaw_rate]
    assert (demand.torque, demand.generator, demand.brake, demand.yaw_rate) == (0, False, True, PARKED.yaw_rate)
    assert {name: parked[-1].others[name] for name in sample.others} == pytest.approx(sample.others)
    assert parked[-1].sensors == pytest.approx(sample.sensors, abs=1e-5)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_bridge_gets_no_torque_for_an_open_contactor(parked, version):
    notices = []
    demand = first_demand(Overheard(notify=notices.append), version)
    assert demand == ([100, 1.5, 1.5, 1.5, 0, 1, PARKED.yaw_rate] if version == 3 else [0, 1.5, 1.5, 1.5])
    assert any("cannot close the brake" in notice for notice in notices) == (version < 3)


def test_yaw_control_is_refused_to_an_older_bridge():
    sessions = Overheard(settings=Settings(yaw={"enabled": True}))
    assert b"cannot pass on a yaw rate" in sessions.answer(b"a", FIXED_SAMPLE)
    assert b"cannot pass on a yaw rate" in sessions.answer(b"b", hello(2))
    assert sessions.answer(b"c", hello(3))[6] == wire.Kind.RECORDS


def test_a_standing_service_tells_each_event_once_and_lists_it_at_the_end(turbine, parked):
    summaries, lines = [], []
    log = RunLog(None, summaries.append, lines.append)
    sessions = Sessions(turbine, Settings(), "observer", log.add, log.end, notify=lines.append)
    for sequence in range(3):
        sessions.answer(b"", wire.encode_request(wire.Request(7, sequence, 0.05, SAMPLE)))
    sessions.close()
    assert lines.count("At 0.00 s, emergency stop: the grid is lost") == 1
    assert json.loads(json.dumps(summaries[0]))["events"] == [EVENT]


def test_a_floaters_yaw_is_counted_once():
    """A step of iea15-semi in OpenFAST 5.0.0: its records, against its channels turned by a NacYaw of 20 degrees."""
    signals = {"nacelle_yaw": 0.521262, "platform_yaw": 0.171367, "platform_roll": 0.010544, "platform_pitch": 0.065788}
    signals |= {"platform_roll_rate": -0.000793, "platform_pitch_rate": -0.003652}
    signals |= {"fore_aft_acceleration": -1.590183, "side_acceleration": 0.244774}
    turn_to_nacelle(signals)
    cosine, sine = math.cos(math.radians(20)), math.sin(math.radians(20))
    degrees = {name: math.degrees(value) for name, value in signals.items()}
    assert degrees["nacelle_yaw"] == pytest.approx(20, abs=0.1)
    assert degrees["platform_pitch"] == pytest.approx(cosine * 3.70424 - sine * 0.92653, rel=0.005)
    assert degrees["platform_pitch_rate"] == pytest.approx(cosine * -0.20023 - sine * -0.07432, rel=0.04)
    assert signals["fore_aft_acceleration"] == pytest.approx(cosine * -1.57015 + sine * 0.26419, rel=0.03)


def test_a_users_term_acts_in_the_service(tmp_path, turbine):
    term = {"file": Path(__file__).parents[2] / "examples" / "flap_damping.py", "settings": {"weight": 1e5}}
    pitches = []
    for terms in ([], [term]):
        with serving(Overheard(settings=Settings(terms=terms))) as endpoint, host(tmp_path, endpoint) as discon:
            pitches.append([discon.step(SAMPLE).pitch[0] for _ in range(20)])
    assert np.abs(np.subtract(*pitches)).max() > 1e-3


@pytest.mark.parametrize("fills", [False, True])
def test_a_host_that_never_fills_the_torque_has_not_lost_its_grid(tmp_path, fills):
    with serving(sessions := Overheard()) as endpoint, host(tmp_path, endpoint) as discon:
        for step in range(20):
            others = {} if fills and step < 5 else {"generator_torque": 0.0, "rotor_speed": 1.267 * fills}
            discon.step(Measurement(SAMPLE.sensors, others=others))
    assert [event["state"] for event in sessions.ended[0].events][:1] == ["emergency stop"] * fills
