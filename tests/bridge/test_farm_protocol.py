"""ROSCO's farm protocol, against ROSCO's own server and against faulty ones. Every server here is on loopback."""

import contextlib
import itertools
import json
import math
import socket
import subprocess
import sys
import threading

import numpy as np
import pytest
import towermpc
import zmq
from bridge_support import SAMPLE
from hypothesis import example, given
from hypothesis import strategies as st
from towermpc.bridge._farm_link import FarmLink
from towermpc.bridge._farm_wire import ReplyError, decode_reply
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings
from towermpc.controller._settings.setpoints import FarmSettings
from towermpc.controller._values import FarmReferences
from towermpc.openfast_models._rosco.reference import rosco_folder

ROSCO_SERVER = """
import json, sys, types, unittest.mock, zmq
sys.path.insert(0, sys.argv[1])
sys.modules["wisdem.inputs.validation"] = unittest.mock.Mock()  # imported, and not used by the server
from rosco.toolbox.control_interface import wfc_zmq_server

def update_setpoints(number, time, measurements):
    heard.append(measurements)
    later = {"ZMQ_R_Torque": 0.7, "ZMQ_YawOffset": 10, "ZMQ_PitOffset(1)": 0.02, "ZMQ_PitOffset(3)": -0.02}
    return later if time >= 3 else {}

heard = []
server = wfc_zmq_server("tcp://127.0.0.1:*", timeout=300)
server.wfc_controller = types.SimpleNamespace(update_setpoints=update_setpoints)
print(server.socket.getsockopt_string(zmq.LAST_ENDPOINT), flush=True)
server.runserver()
print(json.dumps(heard))
"""


@pytest.fixture
def roscos_server():
    try:
        command = [sys.executable, "-B", "-c", ROSCO_SERVER, rosco_folder()]
    except InputError as error:
        pytest.skip(str(error))
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server, server.stdout.readline().strip()
        finally:
            server.kill()


def test_roscos_own_server_drives_a_deck_that_names_it(openfast, roscos_server):
    server, address = roscos_server
    farm = {"ZMQ_Mode": 1, "ZMQ_CommAddress": f'"{address}"', "ZMQ_ID": 7, "PRC_Mode": 2, "PRC_Comm": 2}
    yaw = {"Y_ControlMode": 1, "YCMode": 5, "Y_Rate": 0.05}
    config = {"farm": {"timeout": 60}}
    run = towermpc.run("nrel5mw", wind=16, tmax=10, changes=farm | yaw, config=config, notify=lambda _: None)
    heard = json.loads(server.communicate(timeout=60)[0])  # it ends only if it is told that the turbine has
    assert run.summary["events"] == []
    assert np.interp([2.9, 9], run.time, run["GenPwr"]) == pytest.approx([5000, 3500], abs=100)
    assert (run["BldPitch1"] - run["BldPitch3"])[-1] == pytest.approx(math.degrees(0.04), abs=0.01)
    assert run["NacYaw"][-1] == pytest.approx(10, abs=1)  # where ROSCO's own yaw control goes

    assert [(row["ZMQ_ID"], row["iStatus"]) for row in heard] == [(7, 0), *[(7, 1)] * 10, (7, -1)]
    rows = heard[1:3] + heard[4:-2]  # at 3 s the nacelle jerks into motion
    times = [row["Time"] for row in rows]
    assert times == pytest.approx([1, 2, *range(4, 10)])
    for name, channel, scale, error in (
        ("VS_MechGenPwr", "RotTorq", 1e3 * run["RotSpeed"].mean() * math.pi / 30, 1.5e5),
        ("VS_GenPwr", "GenPwr", 1e3, 5e4),
        ("GenSpeed", "GenSpeed", math.pi / 30, 0.2),
        ("RotSpeed", "RotSpeed", math.pi / 30, 0.002),
        ("GenTqMeas", "GenTq", 1e3, 500),
        ("NacHeading", "NacYaw", 1, 0.2),
        ("NacVane", "NacYaw", -1, 0.2),
        ("HorWindV", "Wind1VelX", 1, 0.01),
        ("rootMOOP(2)", "RootMyc2", 1e3, 1e5),
    ):
        truth = (scale * np.interp(times, run.time, run[channel])).tolist()
        assert [row[name] for row in rows] == pytest.approx(truth, abs=error), name
    azimuths = np.interp(times, run.time, np.unwrap(np.radians(run["Azimuth"])))
    assert np.cos([row["Azimuth"] for row in rows] - azimuths).min() > 0.999


def reply(*values):
    return ", ".join(f"{value:016.5f}" for value in values).encode()


def curtail(share):
    return reply(0, 0, 0, 0, 0, 1, share, 1)


def test_a_reply_means_what_it_does_to_rosco():
    message = reply(1e4, 20, 0.01, 0.02, -0.03, 0.8, 0.5, 0.9)
    offsets = -math.radians(20), (0.01, 0.02, -0.03)
    assert decode_reply(message, FarmSettings()) == ((0.4, 0.8, 0.9, *offsets), [])
    assert decode_reply(message + b"\0rubbish", FarmSettings(ratios="power")) == ((0.5, 0.8, 0.9, *offsets), [])
    assert decode_reply(message, FarmSettings(ratios="ignored")) == ((1, 1, 1, *offsets), [])
    assert decode_reply(b"0,20,.01,2e-2,-0.03", FarmSettings()) == ((1, 1, 1, *offsets), [])
    assert decode_reply(reply(0, 0, 0, 0.5, 0, 1.1, 1, 1), FarmSettings()) == (
        FarmReferences(pitch_offsets=(0, 0.2, 0)),
        ["ZMQ_PitOffset(2)", "ZMQ_R_Speed"],
    )


WORDS = st.one_of(
    st.floats().map(repr),
    st.floats(-0.3, 2.1).map(repr),
    st.sampled_from(["", "nan", "1e999", "0x1", "1_0", "٣", "9" * 400, "\x1b[2J"]),
)
NEARLY_SOUND = st.tuples(st.lists(st.floats(0, 1.5).map(repr), min_size=8, max_size=8), st.integers(0, 8), WORDS).map(
    lambda drawn: ",".join([*drawn[0][: drawn[1]], drawn[2], *drawn[0][drawn[1] + 1 :]]).encode()
)


@given(st.one_of(st.binary(max_size=400), st.lists(WORDS).map(lambda words: ",".join(words).encode()), NEARLY_SOUND))
@example(curtail(0))
def test_any_reply_is_refused_or_gives_orders_within_bounds(message):
    try:
        references, _ = decode_reply(message, FarmSettings())
    except ReplyError as error:
        assert str(error).isprintable() and len(str(error)) < 100
    else:
        assert 0 <= references.power <= 1 and 0.3 <= references.speed <= 1 and 0 <= references.capture <= 1
        assert abs(references.yaw_offset) <= 0.8 + 1e-9
        assert all(abs(offset) <= 0.2 for offset in references.pitch_offsets)


@contextlib.contextmanager
def scripted(replies):
    """A server that gives these replies in turn, each a list of frames or None for none, and then good ones."""
    context, stop = zmq.Context(), threading.Event()
    server = context.socket(zmq.ROUTER)
    server.bind("tcp://127.0.0.1:*")
    script = itertools.chain(replies, itertools.repeat([curtail(0.9)]))

    def serve():
        while not stop.is_set():
            if server.poll(10):
                envelope = server.recv_multipart()[:2]
                if (frames := next(script)) is not None:
                    server.send_multipart(envelope + frames)

    address, thread = server.getsockopt_string(zmq.LAST_ENDPOINT), threading.Thread(target=serve)
    thread.start()
    try:
        yield address
    finally:
        stop.set()
        thread.join()
        context.destroy(0)


class Follower:
    """What a link needs of a controller."""

    def __init__(self, turbine, **farm):
        self.model = Controller(turbine, Settings(farm=farm), 0.05).model
        self.powers, self.causes = [], []
        self.report = self.causes.append

    def follow_farm(self, references):
        self.powers.append(references.power)


def test_malformed_replies_keep_the_last_good_set_points_and_are_one_event(turbine):
    faulty = [[b""], [b"\xff" * 99], [curtail(math.nan)], [curtail(70)], [curtail(0.5)[:-20]], [curtail(0.5)] * 2]
    with scripted([[curtail(0.7)], *faulty]) as address:
        follower = Follower(turbine, address=address, timeout=60)
        with contextlib.closing(FarmLink(follower)) as link:
            for step in range(16):
                link.update(step / 2, SAMPLE)
    assert follower.powers == [0.7, 0.9]
    assert ["malformed" in follower.causes[0], *follower.causes[1:]] == [
        True,
        "the farm's controller is followed again",
    ]


@pytest.mark.parametrize("lost", [None, [b"1" * 2**20]], ids=["never sent", "too large"])
def test_a_missed_reply_is_an_event_and_the_server_is_found_again(turbine, lost):
    with scripted([lost]) as address:
        follower = Follower(turbine, address=address, timeout=0.3)
        with contextlib.closing(FarmLink(follower)) as link:
            for second in range(6000):
                link.update(second, SAMPLE)
                if follower.powers:
                    break
                threading.Event().wait(0.01)
    assert follower.powers == [0.9]
    assert "has not replied in time" in follower.causes[0] and "followed again" in follower.causes[-1]


def test_an_absent_server_is_waited_for_once_and_the_run_goes_on(monkeypatch, turbine):
    waits, poll = [], zmq.Socket.poll
    monkeypatch.setattr(zmq.Socket, "poll", lambda self, timeout: waits.append(timeout) or poll(self, timeout))
    with socket.socket() as deaf:  # it holds the port, and never listens
        deaf.bind(("127.0.0.1", 0))
        follower = Follower(turbine, address=f"tcp://127.0.0.1:{deaf.getsockname()[1]}", timeout=0.02)
        with contextlib.closing(FarmLink(follower)) as link:
            for second in range(1000):
                link.update(second, SAMPLE)
            assert sum(waits) == 20
    assert (follower.powers, len(follower.causes)) == ([], 1)


def test_the_reduced_plant_follows_a_farm_and_reports_its_faults():
    with scripted([[curtail(0.6)], *[[b"?"]] * 9]) as address:
        run = towermpc.simulate(wind=16, tmax=6, config={"farm": {"address": address, "timeout": 60}})
    assert run["GenPwr"][-1] == pytest.approx(3000, abs=100)
    assert [(event["time"], event["state"]) for event in run.summary["events"]] == [
        (pytest.approx(1, abs=0.06), "production")
    ]
