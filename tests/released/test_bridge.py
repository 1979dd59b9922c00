"""The released bridges, services and input files still work with today's.

`data/wire1.hex` and `data/wire2.hex` are what the bridge and the service of 9666068 and of 409356c said to each other
over 0.6 s of the reduced plant at 14 m/s, with a lidar and measured gauges. A line has a request and its reply.
`data/towermpc.in` is 409356c's.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from bridge_support import SAMPLE, Overheard, built_bridge, host, serving
from towermpc.bridge import wire
from towermpc.bridge.host import DisconHost
from towermpc.bridge.library import libzmq_path
from towermpc.controller.settings import Settings
from towermpc.controller.signals import Beam, Gauge, Measurement, Sensors

DATA = Path(__file__).parent / "data"
EXCHANGES, EXCHANGES_2 = (
    [tuple(map(bytes.fromhex, line.split())) for line in (DATA / name).read_text(encoding="ascii").splitlines()]
    for name in ("wire1.hex", "wire2.hex")
)


def test_the_released_bridge_gets_the_replies_that_it_expects():
    sessions = Overheard(settings=Settings(lidar={"enabled": True}), gauges="measured")
    for request, released in EXCHANGES:
        reply = sessions.answer(b"peer", request)
        sessions.catch_up()
        assert reply[:24] == released[:24]
        assert np.frombuffer(reply[24:]) == pytest.approx(np.frombuffer(released[24:]), rel=0.02)
    assert sessions.ended[0].count == len(EXCHANGES) - 1 == 13


def test_a_service_of_version_1_gets_the_released_bridges_bytes(tmp_path):
    replies = (reply for _, reply in EXCHANGES)

    def released_service(request, _):
        if request[4] != 1:
            return wire.encode_refusal(request, "the message has wire version 2, and this service speaks 1")
        reply = next(replies)
        return reply[:8] + request[8:16] + reply[16:]

    with serving(sessions := Overheard(spoil=released_service)) as endpoint, host(tmp_path, endpoint) as discon:
        for request, reply in EXCHANGES[:-1]:
            demand = discon.step(wire.decode_request(request).measurement)
            assert [demand.torque, *demand.pitch] == pytest.approx(np.frombuffer(reply[24:]))
    sent = [request[:8] + request[16:] for request in sessions.requests if request[4] == 1]  # without the session
    assert sent == [request[:8] + request[16:] for request, _ in EXCHANGES]


def test_the_bridge_of_version_2_gets_the_replies_that_it_expects():
    sessions = Overheard(settings=Settings(lidar={"enabled": True}), gauges="measured")
    (hello, records), *rest = EXCHANGES_2
    assert sessions.answer(b"peer", hello).startswith(records)  # the service may ask for more
    for request, released in rest:
        reply = sessions.answer(b"peer", request)
        sessions.catch_up()
        assert reply[:24] == released[:24]
        assert np.frombuffer(reply[24:]) == pytest.approx(np.frombuffer(released[24:]), rel=0.02)
    assert sessions.ended[0].count == 26


def test_a_service_of_version_2_gets_the_released_bridges_bytes(tmp_path, turbine):
    replies = (reply for _, reply in EXCHANGES_2)

    def released_service(request, _):
        if request[4] != 2:
            return wire.encode_refusal(request, "the message has wire version 3, and this service speaks 1 and 2")
        reply = next(replies)
        return reply[:8] + request[8:16] + reply[16:]

    names = {"hub_yaw_moment": 15, "root_moment_1": 16, "root_moment_2": 17, "root_moment_3": 18, "rotor_speed": 13}
    sessions = Overheard(spoil=released_service)
    with serving(sessions) as endpoint, host(tmp_path, endpoint, step=0.025, identity=turbine) as discon:
        for request, reply in EXCHANGES_2[1:-1]:
            values = np.frombuffer(request[24:])
            sensors = Sensors(values[0], *values[3:12])
            gauges, beams = (Gauge(*values[19:22]), Gauge(*values[22:25])), (Beam(*values[25:]),)
            sample = Measurement(sensors, gauges, beams, {name: values[place] for name, place in names.items()})
            for released in np.frombuffer(reply[24:]).reshape(-1, 4):
                demand = discon.step(sample)
                assert [demand.torque, *demand.pitch] == pytest.approx(released)
                assert (demand.generator, demand.brake, demand.yaw_rate) == (True, False, 0)
    sent = [request[:8] + request[16:] for request in sessions.requests[1:]]
    assert sent == [request[:8] + request[16:] for request, _ in EXCHANGES_2]


def test_an_input_file_that_names_its_turbine_works(tmp_path, turbine):
    with serving() as endpoint:
        text = (DATA / "towermpc.in").read_text(encoding="utf-8")
        text = re.sub("tcp://.*", endpoint, text).replace("libzmq.so.5", libzmq_path())
        (tmp_path / "towermpc.in").write_text(text, encoding="utf-8")
        with DisconHost(built_bridge(), tmp_path / "towermpc.in", 0.05, turbine) as discon:
            assert discon.step(SAMPLE).torque == pytest.approx(turbine.rated_torque, rel=0.02)


def test_a_released_input_file_works(tmp_path, turbine):
    with serving() as endpoint:
        (tmp_path / "towermpc.in").write_text(
            "# The towermpc bridge's input. The timeout is in seconds.\n"
            f"format = 1\nendpoint = {endpoint}\ntimeout = 5.0\nlibzmq = {libzmq_path()}\n",
            encoding="utf-8",
        )
        with DisconHost(built_bridge(), tmp_path / "towermpc.in", 0.05, turbine) as discon:
            assert discon.step(SAMPLE).torque == pytest.approx(turbine.rated_torque, rel=0.02)
