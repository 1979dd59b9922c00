"""Hosts with fewer records or signals than OpenFAST's, in closed loop with the reduced plant, under sanitizers."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import towermpc
from bridge_support import Overheard, host, serving
from towermpc.bridge._library import bridge_input
from towermpc.bridge._records import SIGNALS
from towermpc.common._documents import dump
from towermpc.controller._physics.rotor import Rotor
from towermpc.controller._signals import Sensors

pytestmark = pytest.mark.skipif(os.name == "nt" or not shutil.which("cc"), reason="needs cc, with its sanitizers")
ORCAFLEX = {4, 20, 21, 23, 24, 27, 30, 31, 32, 33, 34, 37, 53, 60, 75, 76, 83}
"""The signals of BladedControllerWrapper, in Orcina-Ltd/turbine-controllers."""
QBLADE = ORCAFLEX | {54, 77, 109}
"""Those of QBlade CE's QControl.cpp, which clears its array before each call."""
LOADS = {30, 31, 32, 75, 76, 77, 109, 110, 112}
EVERY = {record for signal in SIGNALS.values() for record in signal.records}
STEP = 0.05


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """With this Python's path, as in the library of `towermpc library`."""
    here, path = Path(__file__).parent, tmp_path_factory.mktemp("host") / "host"
    sources = [here / "small_host.c", *(here.parents[1] / "bridge").glob("*.c")]
    flags = ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    subprocess.run(["cc", *flags, *sources, "-o", path, "-ldl", "-lm", "-pthread"], check=True)
    mark, python = b"towermpc's Python:", os.fsencode(sys.executable)
    path.write_bytes(path.read_bytes().replace(mark + bytes(len(python)), mark + python))
    return path


def closed_loop(program, input_file, turbine, records, filled, keeps=True, seconds=20):
    """The speeds over rated, and what the host was told. A record that is not set is NaN on the way to the host."""
    plant, speeds = towermpc.reduced_plant(turbine, towermpc.Settings(), 16, seconds), []
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
    host = subprocess.Popen([program, str(records), str(int(keeps)), input_file], env=environment, **pipes)
    count, answer = round(seconds / STEP), np.zeros(records + 1, np.float32)
    for step in range(count + 1):
        measurement, swap = plant.measure(), np.full(records + 1, np.nan, np.float32)
        is_asked = answer[79] == 4 or filled is not None
        for name, value in (measurement.sensors._asdict() | dict(measurement.others)).items():
            swap[[r for r in SIGNALS[name].records if r in (filled or EVERY) and (is_asked or r not in LOADS)]] = value
        status = -1 if step == count else min(step, 1)
        swap[[1, 2, 3, 49, 50, 51, 61]] = status, step * STEP, STEP, 1024, *[len(str(input_file))] * 2, 3
        host.stdin.write(swap[1:].tobytes())
        host.stdin.flush()
        answer = np.frombuffer(host.stdout.read(4 * (records + 1)), np.float32)
        if len(answer) == 0 or answer[:1].view(np.int32)[0] < 0 or step == count:
            break
        plant.advance(towermpc.Demand(float(answer[47]), tuple(answer[42:45].tolist())))
        speeds.append(measurement.sensors.generator_speed / turbine.rated_speed)
    told = host.communicate(timeout=60)[1].decode()
    assert host.returncode == 0, told
    return np.array(speeds), told.splitlines()


def test_a_host_of_84_records_starts_its_own_service_and_is_told_of_the_estimators(tmp_path, program, turbine):
    (tmp_path / "turbine.yaml").write_text(dump(turbine.model_dump(mode="json")))
    (tmp_path / "towermpc.yaml").write_text("turbine: {file: turbine.yaml}\n")
    speeds, told = closed_loop(program, tmp_path / "DISCON.IN", turbine, 84, ORCAFLEX)
    assert told == ["towermpc: The host gives no shaft thrust, so the estimators read the blades' root moments"]
    assert speeds == pytest.approx(np.ones(400), abs=0.03)


@pytest.mark.parametrize(
    ("records", "filled", "keeps", "loads"),
    [
        (84, ORCAFLEX, True, "blade_roots"),
        (200, QBLADE, False, "blade_roots"),
        (200, None, True, "shaft"),
        (200, EVERY - LOADS, True, "nacelle"),
    ],
    ids=["small", "clears its array", "must be asked for loads", "no loads"],
)
def test_a_host_is_controlled_with_the_signals_that_it_has(tmp_path, program, turbine, records, filled, keeps, loads):
    with serving(sessions := Overheard()) as endpoint:
        stated = f"records = {records}\n" if records < 129 else ""
        (tmp_path / "b.in").write_text(bridge_input(endpoint, 30, None, turbine, 0) + stated)
        speeds, told = closed_loop(program, tmp_path / "b.in", turbine, records, filled, keeps)
    (controller,) = sessions.ended
    assert (told, controller.events, controller.statistics.fallbacks) == ([], [], 0)
    assert (controller.model.settings.model.loads, len(speeds)) == (loads, 400)
    assert speeds == pytest.approx(1, abs=0.03)


def test_settings_that_need_loads_are_refused_by_a_host_without_them(tmp_path, program, turbine):
    with serving(Overheard(settings=towermpc.Settings(protect=[{"fraction": 0.725}]))) as endpoint:
        (tmp_path / "b.in").write_text(bridge_input(endpoint, 30, None, turbine, 0))
        speeds, (told,) = closed_loop(program, tmp_path / "b.in", turbine, 200, EVERY - LOADS)
    assert len(speeds) * STEP < 0.5
    assert "leaves its loads at 0, and a protected section" in told and "records 30 to 32" in told


def test_a_rigid_rotor_without_loads_holds_rated_speed_after_a_made_up_first_call(tmp_path, turbine):
    """The host is that of ROSCO's toolbox: its first call has a time step of 0.1 s, 1 rad/s and 10 m/s."""
    rotor, told, step = Rotor(turbine), [], 0.025
    sessions = Overheard(notify=told.append)
    with serving(sessions) as endpoint, host(tmp_path, endpoint, step=0.1, latency=step) as discon:
        demand = discon.step(towermpc.Measurement(Sensors(1.0, 0, 0, 10, *[0.0] * 6), others={"rotor_speed": 1.0}))
        discon.swap[2], speeds = step, [turbine.rated_speed]
        for wind in np.repeat([12.0, 14.0, 16.0], round(30 / step)):
            speed, pitch = speeds[-1], demand.pitch[0]
            surplus = rotor.loads(wind, speed, pitch).power / speed - demand.torque / turbine.gearbox_efficiency
            speeds.append(speed + step * surplus / turbine.inertia)
            demand = discon.step(towermpc.Measurement(Sensors(speeds[-1], pitch, 0, wind, *[0.0] * 6)))
    assert (sessions.ended[-1].events, sessions.ended[-1].statistics.fallbacks) == ([], 0)
    assert "the tower is taken as rigid" in told[-1]
    by_wind = np.reshape(speeds[1:], (3, -1)) / turbine.rated_speed
    assert by_wind.max() < 1.06
    assert by_wind[:, -1] == pytest.approx(1, abs=0.02)
