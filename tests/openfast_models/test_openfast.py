"""Short runs of real OpenFAST. They skip where it is absent."""

import json
import shutil
import subprocess

import numpy as np
import psutil
import pytest
from support import cli, set_key, start_cli, wait_for
from towermpc.analysis._results.results import read_result
from towermpc.controller._settings.schema import TurbineSettings
from towermpc.environment._wind.winds import WindField
from towermpc.openfast_models._cases import turbsim as generator
from towermpc.openfast_models._rosco.reference import open_deck, rosco_folder
from towermpc.openfast_models._turbine.derive import derive_turbine

pytestmark = pytest.mark.usefixtures("openfast")


def test_the_built_in_turbine_is_the_decks_and_has_roscos_inertia(turbine):
    deck = open_deck("nrel5mw")
    derived = derive_turbine(deck, TurbineSettings())
    assert derived.inertia * 97**2 == pytest.approx(deck.rosco.number("WE_Jtot"), rel=1e-5)
    assert (derived.performance, derived.tower.shapes) == (turbine.performance, turbine.tower.shapes)
    assert derived.top.cone_moment == pytest.approx(turbine.top.cone_moment)
    assert (derived.inertia, derived.top.rotor_mass) == pytest.approx((turbine.inertia, turbine.top.rotor_mass))


@pytest.mark.parametrize(("gauges", "error"), [("observer", 5e-3), ("measured", 5e-4)])
def test_each_gauge_route_controls_the_turbine(tmp_path, request, gauges, error):
    if gauges == "measured":
        request.getfixturevalue("openfast_library")
    cli("run", "nrel5mw", "--wind", 16, "--tmax", 25, "--gauges", gauges, "--out", tmp_path)
    result, trace = (
        read_result(tmp_path / "result.outb"),
        np.loadtxt(tmp_path / "controller.csv", delimiter=",", skiprows=51),
    )
    assert len(list(tmp_path.rglob("*.outb"))) == 1
    assert result.after(20)["GenPwr"].mean() == pytest.approx(5000, rel=0.01)
    for column, name in ((3, "TTDspFA"), (4, "TwHt3TDxt")):
        assert trace[:, column] == pytest.approx(np.interp(trace[:, 0], result.time, result[name]), abs=error)
    assert json.loads((tmp_path / "summary.json").read_text())["solver"]["fallbacks"] == 0


def test_lidar_and_turbsim(tmp_path, turbine, turbsim):
    generator.write_field(tmp_path / "w.bts", turbine, 14, 1, 20, "B")
    assert (WindField(tmp_path / "w.bts").start_speed, WindField(tmp_path / "w.bts").duration) == (14, 20)
    pitches = []
    for name, flags in (("blind", []), ("lidar", ["--lidar"])):
        cli("run", "nrel5mw", "--wind", tmp_path / "w.bts", "--tmax", 10, *flags, "--out", tmp_path / name)
        pitches.append(read_result(tmp_path / name / "result.outb")["BldPitch1"])
    assert np.abs(pitches[0] - pitches[1]).max() > 0.05
    beam = read_result(tmp_path / "lidar/result.outb")["WindMeas1"]
    assert np.count_nonzero(np.diff(beam)) == pytest.approx(10 / 0.125, abs=1)


@pytest.mark.parametrize(("flags", "reach"), [([], 18.9), (["--lidar"], 144.9)])
def test_a_field_that_is_not_periodic_is_run_only_while_it_lasts_upwind(tmp_path, turbine, turbsim, flags, reach):
    generator.write_field(wind := tmp_path / "w.bts", turbine, 14, 1, 20, "B")
    wind.write_bytes(b"\7" + wind.read_bytes()[1:])  # the file's identifier: 8 is periodic
    cli("run", "nrel5mw", "--wind", wind, *flags, "--out", tmp_path / "out")
    last = 19.95 - (170 / 2 + reach) / 14
    assert read_result(tmp_path / "out/result.outb").time[-1] == pytest.approx(last, abs=0.05)


def test_a_deck_saved_on_windows_gives_the_same_result_and_is_not_changed(tmp_path):
    folder = tmp_path / "my $(deck)"
    shutil.copytree(rosco_folder() / "Examples/Test_Cases/NREL-5MW", folder)
    arguments = "--tmax", 1, "--controller", "rosco-tuned", "--out"
    cli("run", folder / "NREL-5MW.fst", *arguments, tmp_path / "clean")
    set_key(folder / "NRELOffshrBsline5MW_Onshore_ServoDyn.dat", "DLL_InFile", '"..\\my $(deck)\\DISCON.IN"')
    for path in [*folder.glob("*.dat"), folder / "NREL-5MW.fst", folder / "DISCON.IN"]:
        text = (
            path.read_text("latin-1")
            .replace("Airfoils/", "Airfoils\\")
            .replace("True ", ".true.\t")
            .replace("E+0", "D+0")
        )
        path.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    cli("run", "../my $(deck)/NREL-5MW.fst", *arguments, "../windows", cwd=tmp_path / "clean")
    clean, windows = (read_result(tmp_path / name / "result.outb") for name in ("clean", "windows"))
    assert np.array_equal(clean.data, windows.data)
    assert (clean.time[1], "OoPDefl1" in clean) == (0.00625, True)
    assert before == {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("gauges", ["observer", "measured"])
def test_a_dead_service_stops_openfast_and_leaves_its_output(tmp_path, request, gauges):
    if gauges == "measured":
        request.getfixturevalue("openfast_library")
    run = start_cli("run", "nrel5mw", "--wind", 12, "--tmax", 600, "--gauges", gauges, "--out", tmp_path)
    wait_for(lambda: any(path.stat().st_size for path in tmp_path.rglob("controller.csv")))
    next(child for child in psutil.Process(run.pid).children() if "towermpc.bridge._serve" in child.cmdline()).kill()
    assert "died: connection lost" in run.communicate(timeout=60)[1]
    assert run.returncode == 1
    assert 10 < read_result(tmp_path / "aborted.outb").time[-1] < 600
    assert not (tmp_path / "summary.json").exists()


def test_the_files_of_init_run_in_the_stock_executable(tmp_path, openfast):
    endpoint = f"ipc://{tmp_path}/s"
    cli("init", "nrel2p8", "--out", tmp_path / "setup", "--endpoint", endpoint, "--set", "TMax=2")
    service = start_cli("serve", "--config", tmp_path / "setup/settings.yaml", "--bind", endpoint)
    try:
        assert "Serving NREL-2p8-127" in service.stderr.readline()
        subprocess.run(
            [openfast, "setup/towermpc-deck/NREL-2p8-127.fst"], cwd=tmp_path, check=True, capture_output=True
        )
    finally:
        service.terminate()
    summary = json.loads(service.communicate(timeout=30)[0])
    assert (summary["steps"], summary["fallbacks"]) == (21, 0)


@pytest.mark.long
def test_rosco_tracks_the_same_power_on_both_plants(tmp_path):
    arguments = "--wind", 8, "--tmax", 20, "--controller", "rosco", "--out"
    cli("run", "nrel2p8", *arguments, tmp_path / "full")
    cli("simulate", "--deck", "nrel2p8", *arguments, tmp_path / "reduced")
    full, reduced = (read_result(tmp_path / name / "result.outb")["GenPwr"][-1] for name in ("full", "reduced"))
    assert reduced == pytest.approx(full, rel=0.1)


@pytest.mark.long
def test_blade_roots_give_the_gauges_and_individual_pitch_calms_the_blades(tmp_path, turbsim):
    def run(name, settings):
        (tmp_path / "s.yaml").write_text(settings)
        wind = "--wind", 16, "--turbulence", "B", "--tmax", 40, "--config", tmp_path / "s.yaml"
        cli("run", "nrel5mw", *wind, "--out", tmp_path / name)
        assert json.loads((tmp_path / name / "summary.json").read_text())["solver"]["fallbacks"] == 0
        result = read_result(tmp_path / name / "result.outb").after(10)
        return result, (result["RootMyc1"] - result["RootMyc2"]).std()

    result, collective = run("roots", "model: {loads: blade_roots}")
    trace = np.loadtxt(tmp_path / "roots" / "controller.csv", delimiter=",", skiprows=1)
    trace = trace[trace[:, 0] >= result.time[0]]
    true = np.interp(trace[:, 0], result.time, result["TTDspFA"])
    assert (trace[:, 3] - true).std() < 0.3 * true.std()
    assert run("individual", "preset: individual-pitch")[1] < 0.8 * collective
