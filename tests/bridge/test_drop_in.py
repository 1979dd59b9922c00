"""One changed line puts the eMPC into a ROSCO deck, which plain `openfast` then runs with no environment."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import psutil
import pytest
from bridge_support import SAMPLE, built_bridge, serving
from support import cli, set_key, wait_for
from towermpc.analysis._results.results import read_result
from towermpc.bridge._host import DisconHost
from towermpc.bridge._library import drop_in_library, write_bridge_input
from towermpc.common._documents import dump
from towermpc.common._errors import InputError, RunError
from towermpc.jobs._drop_in.deck import hosted_run
from towermpc.jobs._farm.preparing import plugged_farm
from towermpc.jobs._single.job import Job
from towermpc.jobs._single.plants import plugged_case
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._decks.release import find_openfast
from towermpc.openfast_models._decks.staging import WorkingCopy
from towermpc.openfast_models._programs.programs import find_farm

pytestmark = pytest.mark.skipif(os.name == "nt", reason="on Windows the library cannot start its service")
KEPT = ("PYTHONPATH", "TOWERMPC_CACHE", "HOME")


@pytest.fixture(scope="module")
def library():
    built_bridge()
    return drop_in_library()


def with_library(own, library):
    """A user's ROSCO deck, with the one line changed."""
    own.case.deck.servo.set("DLL_FileName", library)
    return WorkingCopy(own.case.deck, own.folder, ("DLL_FileName",)).add(own.case.deck.main.path)


def rosco_case(folder, library, tmax=3):
    folder.mkdir()
    job = Job(plant="openfast", deck="nrel5mw", controller="rosco", wind="16", tmax=tmax)
    return with_library(plugged_case(job, folder, find_openfast(None), print, print), library)


def start(program, deck, scratch):
    environment = {name: os.environ[name] for name in KEPT if name in os.environ} | {"TMPDIR": str(scratch)}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen([program, deck], env=environment, cwd=scratch, **options)


def printed(host):
    """OpenFAST folds its lines."""
    return " ".join(host.communicate(timeout=300)[0].split())


def record_of(root):
    return json.loads(Path(f"{root.with_suffix('')}.towermpc.json").read_text())


def service_of(host):
    return wait_for(lambda: psutil.Process(host.pid).children())[0]


@pytest.fixture
def scratch():
    """Short, as a socket's path must be."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def test_the_command_prints_the_path_and_nothing_else(library):
    assert cli("library").stdout == f"{library}\n"


def test_cases_run_at_once_from_anywhere_and_a_trip_warns_its_host(tmp_path, scratch, library, openfast):
    first = rosco_case(tmp_path / "a", library)
    moved = shutil.copytree(tmp_path / "a", tmp_path / "with a space") / first.name
    moved = moved.rename(moved.with_name("case.1.in"))
    tripping = shutil.copytree(tmp_path / "a", tmp_path / "c") / first.name
    tripping.with_name("towermpc.yaml").write_text("supervisor: {emergency_time: 1}\n")
    decks = first, moved, tripping
    hosts = [start(openfast, deck, scratch) for deck in decks]
    services, said = list(map(service_of, hosts)), list(map(printed, hosts))
    assert [host.returncode for host in hosts] == [0, 0, 0], said
    assert not any(service.is_running() for service in services) and not list(scratch.iterdir())

    results = [read_result(deck.with_suffix(".outb")) for deck in decks]
    assert np.array_equal(results[0].data, results[1].data)
    assert results[0]["GenPwr"][-40:].mean() == pytest.approx(5000, rel=0.03)
    assert results[2]["BldPitch1"][-1] > results[0]["BldPitch1"][-1] + 3
    records = list(map(record_of, decks))
    assert [[event["state"] for event in record["events"]] for record in records] == [[], [], ["emergency stop"]]
    assert records[0]["notices"] == []
    assert records[0]["solver"]["steps"] >= 30 > records[0]["solver"]["fallbacks"] == 0
    assert ["towermpc: At 1.00 s, emergency stop" in text for text in said] == [False, False, True]


def test_the_service_ends_with_a_killed_host_and_nobody_else_can_reach_it(tmp_path, scratch, library, openfast):
    deck = rosco_case(tmp_path / "a", library, tmax=600)
    host = start(openfast, deck, scratch)
    service = service_of(host)
    wait_for(lambda: any(own.laddr for own in service.net_connections("unix")) and not list(scratch.iterdir()))
    assert service.net_connections("inet") == []
    host.kill()
    host.communicate()
    wait_for(lambda: not service.is_running() or service.status() == psutil.STATUS_ZOMBIE, 30)
    assert record_of(deck)["solver"]["steps"] > 0


def test_a_deck_that_cannot_be_controlled_stops_at_once_with_its_keyword(tmp_path, scratch, library, openfast):
    deck = rosco_case(tmp_path / "a", library)
    line = set_key(Deck(deck).servo.path, "TPCOn", 20)
    host = start(openfast, deck, scratch)
    assert f":{line}:setTPCOnto0,sothatthecontrollerhascontrol" in printed(host).replace(" ", "")
    assert host.returncode != 0


@pytest.mark.parametrize(
    ("module", "key", "value", "settings", "outcome"),
    [
        ("servo", "VSContrl", 1, "", "set VSContrl to 5"),
        ("servo", "NacYaw_North", 30, "", "NacYaw_North.*set it to 0"),
        ("servo", "Ptch_Cntrl", 0, "protect: [{fraction: 0.7}]", "Ptch_Cntrl.*set it to 1"),
        ("elasto", "TwFADOF1", False, "", "set TwFADOF1 to True"),
        ("elasto", "YawDOF", False, "yaw: {enabled: true}", "set YawDOF to True"),
        ("servo", "Ptch_Cntrl", 0, "", 2),
        ("elasto", "TwFADOF2", False, "", 1),
    ],
)
@pytest.mark.usefixtures("openfast")
def test_a_deck_is_taken_as_it_is_or_refused(tmp_path, library, module, key, value, settings, outcome):
    deck = rosco_case(tmp_path / "a", library)
    set_key(getattr(Deck(deck), module).path, key, value)
    deck.with_name("towermpc.yaml").write_text(settings)
    arguments = deck.with_suffix(""), Deck(deck).rosco.path
    if isinstance(outcome, int):
        assert hosted_run(*arguments).settings.model.modes == outcome
    else:
        with pytest.raises(InputError, match=outcome):
            hosted_run(*arguments)


@pytest.mark.usefixtures("openfast")
def test_the_ratings_and_the_task_are_the_rosco_files(tmp_path, library):
    deck = rosco_case(tmp_path / "a", library)
    rosco = Deck(deck).rosco.path
    for key, value in {"VS_RtPwr": 4.5e6, "SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": 90}.items():
        set_key(rosco, key, value)
    run = hosted_run(deck.with_suffix(""), rosco)
    assert (run.turbine.rated_power, run.settings.supervisor.stop_time) == (4.5e6, 90)


def test_a_realistic_lidar_is_simulated_from_the_decks_wind(tmp_path, scratch, library, openfast):
    deck = rosco_case(tmp_path / "a", library, tmax=1)
    deck.with_name("towermpc.yaml").write_text("preset: real-lidar\n")
    host = start(openfast, deck, scratch)
    said = printed(host)
    assert (host.returncode, record_of(deck)["solver"]["fallbacks"]) == (0, 0), said
    assert np.loadtxt(deck.with_suffix(".lidar.txt"), comments="!")[:, 1:] == pytest.approx(16, abs=0.4)


def test_without_a_deck_the_settings_name_a_turbine_and_a_lasting_fallback_warns(tmp_path, library, turbine):
    copy = shutil.copy(library, tmp_path / "a copy.so")

    def hosted():
        return DisconHost(copy, tmp_path / "DISCON.IN", 0.05, turbine)

    with pytest.raises(RunError, match=r"no .*DISCON.fst .* give `turbine: {file"), hosted() as host:
        host.step(SAMPLE)
    (tmp_path / "turbine.yaml").write_text(dump(turbine.model_dump(mode="json")))
    (tmp_path / "towermpc.yaml").write_text("turbine: {file: turbine.yaml}\nsupervisor: {safety: false}\n")
    unusable, warned = type(SAMPLE)(SAMPLE.sensors._replace(shaft_thrust=np.nan)), []
    with hosted() as host:
        host.swap[62] = 165  # its logging begins where ServoDyn's does, which shows that it has the shaft's records
        assert host.step(SAMPLE).torque == pytest.approx(turbine.rated_torque, rel=0.02)
        for _ in range(40):
            host.step(unusable)
            warned += [host._message.value] * (host._failed.value > 0)
    assert [text.partition(b" since")[0] for text in warned] == [b"towermpc: the fallback law has been in charge"]
    assert "NOT THE eMPC" in record_of(tmp_path / "DISCON.IN")["alarms"][0]


def test_a_bridges_own_input_still_names_a_standing_service(tmp_path, library, turbine):
    with serving() as endpoint:
        write_bridge_input(tmp_path / "b.in", endpoint)
        with DisconHost(library, tmp_path / "b.in", 0.05, turbine) as host:
            assert host.step(SAMPLE).torque == pytest.approx(turbine.rated_torque, rel=0.02)
    assert not list(tmp_path.glob("*.json"))


def test_each_turbine_of_a_farm_gets_its_own_service(tmp_path, scratch, library, openfast):
    job = Job(plant="openfast", deck="nrel5mw-row2", controller="rosco", wind="16", tmax=4)
    farm, members = plugged_farm(job, tmp_path, find_openfast(None), print, print)
    decks = [with_library(member, library) for member in members]
    decks[1].with_name("towermpc.yaml").write_text("setpoints: {power: 0.6}\n")
    main = farm.stage(members[0].case.deck, decks, tmp_path)
    host = start(find_farm(openfast), main, scratch)
    said = printed(host)
    assert host.returncode == 0, said
    powers = [read_result(main.with_suffix(f".{name}.outb"))["GenPwr"][-10:].mean() for name in ("T1", "T2")]
    assert powers == pytest.approx([5000, 3000], rel=0.05)
    assert [record_of(main.with_suffix(f".{name}.outb"))["solver"]["fallbacks"] for name in ("T1", "T2")] == [0, 0]
