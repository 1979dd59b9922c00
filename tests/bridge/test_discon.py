"""The compiled library against a service on loopback."""

import os
import socket

import numpy as np
import psutil
import pytest
import zmq
from bridge_support import SAMPLE, Overheard, built_bridge, host, serving
from support import closed_loop
from towermpc.bridge import wire
from towermpc.bridge._host import DisconHost
from towermpc.bridge._keys import client_entries, create_keys
from towermpc.bridge._launch import launch
from towermpc.bridge._process import early_service
from towermpc.bridge._service import Service, is_local
from towermpc.bridge._sessions import Sessions
from towermpc.common._errors import InputError, RunError
from towermpc.controller._settings.schema import Settings
from towermpc.controller._turbine import nrel5mw
from towermpc.environment._wind.winds import staircase
from towermpc.reduced_model._loop import make_plant, run_loop


@pytest.mark.parametrize("gauges", ["measured", "observer"])
def test_the_whole_path_gives_what_the_controller_gives_in_process(tmp_path, turbine, gauges):
    settings, wind = Settings(lidar={"enabled": True}, protect=[{"fraction": 0.7}]), staircase((12, 14), 4)
    plant, samples = make_plant(turbine, settings, wind, 12)
    with launch(turbine, settings, gauges, tmp_path / "t.csv") as service, host(tmp_path, service.endpoint) as discon:
        run_loop(plant, samples, discon.step)

    def route(_, measurement):
        measurement.gauges = measurement.gauges if gauges == "measured" else ()

    direct, _, _ = closed_loop(settings, wind, 12, spoil=route)
    for name in ("BldPitch1", "GenTq"):
        assert plant.channels([])[name][1] == pytest.approx(direct[name], abs=0.01)
    assert (service.solver["steps"], service.solver["fallbacks"]) == (121, 0)
    assert np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1)[:, 3] == pytest.approx(
        direct["TTDspFA"][::2], abs=5e-3
    )


@pytest.mark.parametrize(("blow", "cause"), [(psutil.Process.kill, "died"), (psutil.Process.suspend, "hangs")])
def test_a_lost_service_stops_the_run_with_the_cause(tmp_path, turbine, blow, cause):
    with launch(turbine, Settings(), "observer", tmp_path / "t.csv") as service:
        discon = host(tmp_path, service.endpoint, timeout=2)
        discon.step(SAMPLE)
        blow(psutil.Process(service.pid))
        with pytest.raises(RunError, match=f"the service at {service.endpoint} {cause}"):
            for _ in range(1000):
                discon.step(SAMPLE)
    assert not psutil.pid_exists(service.pid)


def test_a_service_started_early_is_the_one_launched_and_an_unused_one_ends(tmp_path, turbine):
    before = set(psutil.Process().children(recursive=True))
    with early_service():
        early = set(psutil.Process().children()) - before
        with launch(turbine, Settings(), "observer", tmp_path / "t.csv") as service:
            assert len(early) == 1 and set(psutil.Process().children()) - before == early
            with host(tmp_path, service.endpoint) as discon:
                discon.step(SAMPLE)
    assert service.solver["steps"] == 1
    with early_service():
        pass
    assert set(psutil.Process().children(recursive=True)) <= before


def test_an_absent_service_is_named(tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        with pytest.raises(RunError, match=r"no service at .*towermpc serve"):
            host(tmp_path, f"tcp://127.0.0.1:{ours.getsockname()[1]}", timeout=0.2).step(SAMPLE)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda reply: reply[:-8] + np.array(np.nan).tobytes(), "not finite"),
        (lambda reply: reply[:-1], "malformed"),
        (lambda reply: reply[:24], "malformed"),
        (lambda reply: reply + reply[24:56], "malformed"),
        (lambda reply: reply + np.array([0, 0, 0, np.inf, 1, 0, 0]).tobytes(), "not finite"),
        (lambda reply: reply + np.array([0, 0, 0, 0, 2, 0, 0.0]).tobytes(), "out of all range"),
        (lambda reply: reply.replace(b"TMPC\3", b"TMPC\4"), "wire version 4"),
        (lambda reply: reply[:16] + b"\x09" + reply[17:], "hangs"),
        (lambda reply: b"hello", "not from a towermpc service"),
    ],
)
def test_a_bad_reply_moves_no_actuator(tmp_path, spoil, cause):
    sessions = Overheard(spoil=lambda request, reply: spoil(reply) if request[6] == wire.Kind.SAMPLE else reply)
    with serving(sessions) as endpoint, pytest.raises(RunError, match=cause):
        (discon := host(tmp_path, endpoint, timeout=1)).step(SAMPLE)
    assert not discon.swap[41:48].any()


def test_the_service_outlives_junk(tmp_path, turbine):
    with serving() as endpoint, zmq.Context() as context, context.socket(zmq.DEALER) as client:
        client.linger, client.rcvtimeo = 0, 10_000
        client.connect(endpoint)
        for parts in ([b""], [b"junk"], [b"a", b"b", wire.encode_request(wire.Request(1, 0, 0.05, SAMPLE))]):
            client.send_multipart(parts)
            assert b"not a towermpc message" in client.recv()
        client.send(bytes(10 * wire.MAX_MESSAGE_BYTES))
        assert not client.poll(300)
        with host(tmp_path, endpoint) as discon:
            assert discon.step(SAMPLE).torque == pytest.approx(turbine.rated_torque, rel=0.02)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("endpont = x\n", "b.in:1: endpont: unknown key"),
        ("latency =\n", "b.in:1: latency: expected seconds, from 0 to 0.1"),
        ("latency = 0,025\n", "b.in:1: latency: expected seconds"),
        ("\r\n# c\r\ntimeout = soon\r\n", "b.in:3: timeout: expected seconds"),
        ("format = 2\n", "upgrade towermpc"),
        ("1 ! LoggingLevel\n", "b.in:1: expected `key = value`"),
        ("\ufeffENDPOINT\t=\ttcp://127.0.0.1:1\nlibzmq = /no/such.so", "cannot load libzmq"),
        ("#" * 70000, "larger than the limit"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_input_file_is_named(tmp_path, text, cause):
    (tmp_path / "b.in").write_text(text, encoding="utf-8")
    with pytest.raises(RunError, match=cause):
        DisconHost(built_bridge(), tmp_path / "b.in", 0.05, nrel5mw()).step(SAMPLE)


@pytest.mark.skipif(os.name == "nt", reason="Windows limits a path to 260 characters")
def test_a_long_path_to_the_input_file_works(tmp_path, turbine):
    folder = tmp_path.joinpath(*["a long name " * 10] * 10)
    folder.mkdir(parents=True)
    with serving() as endpoint, host(folder, endpoint) as discon:
        assert discon.step(SAMPLE).pitch[0] == pytest.approx(0.15, abs=0.01)


def test_only_loopback_counts_as_local():
    assert all(map(is_local, ["tcp://127.0.0.1:1", "tcp://[::1]:1", "tcp://localhost:1", "ipc:///tmp/x"]))
    assert not any(map(is_local, ["tcp://*:1", "tcp://0.0.0.0:1", "tcp://eth0:1", "tcp://127.0.0.1.example:1"]))


def test_binding_beyond_loopback_needs_keys(turbine, monkeypatch):
    monkeypatch.setattr(zmq.Socket, "bind", lambda *_: pytest.fail("it tried to bind"))
    with pytest.raises(InputError, match="needs CURVE keys"):
        Service(Sessions(turbine, Settings(), "observer"), "tcp://*:5599")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no ipc://")
def test_an_ipc_path_is_taken_only_from_a_dead_service(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path is at most 107 bytes
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind("service")
    with Service(Overheard(), "ipc://service"), pytest.raises(InputError, match="another service listens"):
        Service(Overheard(), "ipc://service")
    (tmp_path / "notes").write_text("kept")
    with pytest.raises(InputError, match="is a file"):
        Service(Overheard(), "ipc://notes")
    assert (tmp_path / "notes").read_text() == "kept"


def test_only_listed_clients_are_let_in(tmp_path, turbine):
    keys = tmp_path / "keys"
    create_keys(keys, "friend")
    create_keys(keys, "stranger")
    (keys / "admitted" / "stranger.key").unlink()
    assert os.name == "nt" or (keys / "server.key_secret").stat().st_mode & 0o077 == 0
    with serving(keys=keys) as endpoint:
        for entries in (client_entries(keys, "stranger"), None):
            with pytest.raises(RunError, match=r"no service at .*key"):
                host(tmp_path, endpoint, 1, entries).step(SAMPLE)
        with host(tmp_path, endpoint, keys=client_entries(keys, "friend")) as discon:
            assert discon.step(SAMPLE).torque == pytest.approx(turbine.rated_torque, rel=0.02)
