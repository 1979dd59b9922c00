import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from towermpc.bridge import _sessions as sessions
from towermpc.bridge import wire
from towermpc.bridge._sessions import Sessions
from towermpc.bridge.wire import Kind, Request
from towermpc.controller._settings.schema import Settings
from towermpc.controller._signals import Beam, Gauge, Measurement, Sensors
from towermpc.controller._turbine import nrel5mw

SENSORS = Sensors(125, 0.1, 0, 14, 0, 0, 0, 5e5, 0, 1e6)


def sample(sequence, session=7, step=0.05, gauges=()):
    return wire.encode_request(Request(session, sequence, step, Measurement(SENSORS, gauges)))


def service(gauges="observer", settings=None):
    served = Sessions(nrel5mw(), settings or Settings(), gauges)
    return lambda message: served.answer(b"peer", message)


def refusal(reply):
    assert wire.HEADER.unpack_from(reply)[2] == Kind.REFUSAL
    return reply[wire.HEADER.size :].decode()


def test_version_1_has_the_documented_bytes():
    message = b"TMPC" + struct.pack("<HHQIHH16d", 1, 1, 7, 3, 1, 1, 0.05, *SENSORS, 0.7, 0.2, 0.1, 9, 100)
    request = Request(7, 3, 0.05, Measurement(SENSORS, (Gauge(0.7, 0.2, 0.1),), (Beam(9, 100),)))
    assert wire.decode_request(message) == request
    assert wire.encode_request(request) == message


def test_repeated_and_bad_messages_move_nothing():
    clean, noisy = service(), service()
    for sequence in range(10):
        reply = clean(sample(sequence))
        assert noisy(sample(sequence)) == noisy(sample(sequence)) == reply
        assert "out of order" in refusal(noisy(sample(sequence + 2)))
        assert "malformed" in refusal(noisy(sample(sequence + 1)[:-1]))
        assert "wire version 2" in refusal(noisy(sample(sequence + 1).replace(b"TMPC\1", b"TMPC\2")))
        assert "unknown session" in refusal(noisy(sample(5, session=8)))
        noisy(sample(sequence, session=9, step=0.1))


@given(st.integers(0, 120), st.binary(max_size=8), st.integers(0, 8))
def test_a_damaged_first_message_is_refused_or_gives_a_finite_demand(place, noise, lost):
    reply = service()(sample(0)[:place] + noise + sample(0)[place + lost :])
    if wire.HEADER.unpack_from(reply)[2] == Kind.DEMAND:
        assert all(abs(value) < 1e5 for value in struct.unpack_from("<4d", reply, wire.HEADER.size))
    else:
        assert "a fault in the controller" not in refusal(reply)


@pytest.mark.parametrize(
    ("gauges", "lidar", "message", "cause"),
    [
        ("measured", False, sample(0), "--gauges observer"),
        ("measured", False, sample(0, gauges=(Gauge(1, 0, 0),)), "cannot tell 2 tower mode"),
        ("observer", True, sample(0), "SensorType"),
        ("observer", False, sample(0, step=0.5), "called every 0.5 s"),
    ],
)
def test_a_run_that_cannot_work_is_refused_with_the_cause(gauges, lidar, message, cause):
    assert cause in refusal(service(gauges, Settings().changed(lidar={"enabled": lidar}))(message))


@pytest.mark.parametrize(("gusty", "measuring", "refused"), [(True, False, 51), (True, True, 0), (False, False, 0)])
def test_a_lidar_that_never_measures_again_is_refused(gusty, measuring, refused):
    answer, refusals = service(settings=Settings(lidar={"enabled": True})), {}
    for sequence in range(52):
        sensors = SENSORS._replace(wind=14 + gusty * sequence / 50)
        beam = Beam(14 + measuring * (sequence >= 5), 30)
        reply = answer(wire.encode_request(Request(7, sequence, 0.1, Measurement(sensors, (), (beam,)))))
        if wire.HEADER.unpack_from(reply)[2] == Kind.REFUSAL:
            refusals[sequence] = "MeasurementInterval" in refusal(reply)
    assert refusals == ({refused: True} if refused else {})


def test_runs_are_limited_and_a_stop_frees_a_place(monkeypatch):
    monkeypatch.setattr(sessions, "MAX_SESSIONS", 1)
    answer = service()
    answer(sample(0))
    assert "limit of 1 runs" in refusal(answer(sample(0, session=8)))
    answer(wire.encode_request(Request(7, 1)))
    assert wire.HEADER.unpack_from(answer(sample(0, session=8)))[2] == Kind.DEMAND
