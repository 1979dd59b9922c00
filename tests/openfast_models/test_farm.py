"""Farms. What is said of a run is checked against what FAST.Farm itself writes."""

import functools
import os
import re
from pathlib import Path

import numpy as np
import pytest
import towermpc
from deck_support import rosco_folder
from hypothesis import given
from hypothesis import strategies as st
from towermpc import InputError, RunError
from towermpc.controller._settings.schema import load_settings
from towermpc.environment._wind.winds import WindField
from towermpc.jobs._farm.preparing import prepare_farm
from towermpc.jobs._farm.wind import make_turbulence
from towermpc.jobs._single.job import Job
from towermpc.openfast_models._cases.row import open_row
from towermpc.openfast_models._decks.farm import Farm
from towermpc.openfast_models._decks.inputs import InputFile
from towermpc.openfast_models._decks.layout_farm import KEYS, sections
from towermpc.openfast_models._decks.release import Installed
from towermpc.openfast_models._programs.programs import find_farm, run_program
from towermpc.openfast_models._turbine.keywords import FARM_KEYWORDS
from towermpc.scripts._commands.init import initialise

ROW = "nrel5mw-row2"
RELEASES = {name: Installed(Path("openfast"), name) for name in ("v4.0.5", "v4.1.2", "v5.0.0")}


def quiet(_):
    pass


@pytest.fixture(scope="module")
def fast_farm(openfast):
    try:
        return find_farm(openfast)
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def farm_text():
    """A user's file, of the given release, whose two turbines share one deck, ROSCO file and library."""

    @functools.cache
    def text(release="v5.0.0", **changes):
        lines = open_row(ROW, 10, changes, RELEASES[release]).main.lines
        return re.sub("_(VTK|AMReX)", r"-\1", "\n".join(line.text for line in lines) + "\n")

    try:
        text()
    except InputError as error:
        pytest.skip(str(error))
    return text


def written(folder, text):
    path = folder / "my farm.fstf"
    path.write_text(text)
    return path


def prepared(path, folder, **fields):
    (folder / "case").mkdir()
    return prepare_farm(Job(plant="openfast", deck=str(path), **fields), folder / "case", None, quiet, quiet)


def test_each_turbine_keeps_its_own_task_under_both_controllers(fast_farm, tmp_path):
    own = {"T1": {"yaw_error": 25}, "t2": {"power": 0.6}}
    comparison = towermpc.compare(ROW, wind=16, tmax=5, skip=3, turbines=own, out=tmp_path, notify=quiet)
    for side in (comparison.empc, comparison.baseline):
        first, second = (side.turbines[name].after(3) for name in ("T1", "T2"))
        # ROSCO's library has one state, so two turbines on one copy of it could not differ like this.
        assert [first["GenPwr"].mean(), second["GenPwr"].mean()] == pytest.approx([5000, 3000], rel=0.04)
        assert first["NacYaw"] == pytest.approx(25, abs=0.01) and "NacYaw" not in second
        assert side.after(3)["GenPwr"] == pytest.approx(first["GenPwr"] + second["GenPwr"], abs=1)
        energy = np.trapezoid(first["GenPwr"] + second["GenPwr"], first.time) / 3.6e6
        assert side.summary["figures"]["energy"] == pytest.approx(energy, rel=1e-3)
        assert side.summary["events"] == []
    assert comparison.summary["unequal"] == []
    table = comparison.to_dataframe()
    assert table.loc["T2.base_del", "empc"] == comparison.empc.turbines["T2"].summary["figures"]["base_del"]
    assert table.loc["energy", "ratio"] == pytest.approx(1, abs=0.04)
    assert "T2: Tower base DEL" in (tmp_path / "report.html").read_text("utf-8")
    assert "T2 (NREL-5MW)" in (tmp_path / "turbines" / "T2.html").read_text("utf-8")
    assert (tmp_path / "empc" / "turbines" / "T2" / "controller.csv").stat().st_size > 1000


def test_a_farm_of_release_4_0_runs_and_its_wake_slows_the_second_turbine(fast_farm, farm_text, tmp_path):
    path = written(tmp_path, farm_text("v4.0.5", Spacing="2"))
    options = {"changes": {"DT": 0.025, "YawDOF": False}, "openfast": os.environ.get("OPENFAST_4"), "notify": quiet}
    result = towermpc.run(path, controller="rosco", wind=11, tmax=45, **options)
    assert result.time[-1] == pytest.approx(44)  # whole steps of 2 s
    first, second = (turbine["RtVAvgxh"] for turbine in result.turbines.values())
    assert second[:200] == pytest.approx(first[:200], abs=0.01)
    assert second[-100:].mean() < 0.8 * first[-100:].mean()
    assert result["GenPwrT2"][-1] < 0.8 * result["GenPwrT1"][-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"NX_High": 12}, r"stopped: T2: the turbine reaches outside .* NX_High is 12 at \S+row2.fstf:\d+"),
        ({"NX_Low": 2}, r"outside the wakes' grid.* NX_Low is 2 at .*--set FAST.Farm.NX_Low=VALUE"),
        ({"FAST.Farm.NX_Low": 2, "dX_Low": 1100}, r"too coarse.* NX_Low is 2 at .* dX_Low is 1100 at"),
        ({"T2.TeetSSSp": "stiff"}, r"T2: .* TeetSSSp is stiff at \S+ElastoDyn.dat:\d+"),
    ],
)
def test_a_failure_names_its_turbine_and_its_keyword(fast_farm, tmp_path, changes, message):
    options = {"changes": changes, "turbines": {"T2": {"yaw_error": 70}}, "notify": quiet}
    with pytest.raises(RunError, match=message):
        towermpc.run(ROW, controller="rosco", tmax=4, out=tmp_path, **options)
    has_run = "NX_High" in changes or "NX_Low" in changes  # the other two stop before any output
    kept = ["aborted.log", "aborted.outb"] if has_run else ["aborted.log"]
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == kept


def as_release_3_0(text):
    """With a fork's section, and the wake's filter on lines of its own."""
    text = re.sub(r"--- (Shared|Curled|Wake-added).*\n([^-].*\n)+", "", text)
    text = re.sub(r".* (Mod_WaveField|Mod_SharedMooring|Mod_Wake|RotorDiamRef|OutAllPlanes)\b.*\n", "", text)
    text = re.sub(r".* k_vShr.*", "0.02 k_vShr\nDEFAULT C_vAmb_DMin\n4 C_vShr_DMin\n0.3 C_vShr_FMin", text)
    return text.replace("--- Wake dyn", "--- Lidars\n0 NumLidar - of a fork\nX Y Z\n(m) (m) (m)\n--- Wake dyn")


def test_a_farm_of_release_3_0_runs_at_its_own_heights(fast_farm, farm_text, tmp_path):
    text = as_release_3_0(farm_text("v4.0.5")).replace("NumRadii", "Radii")
    path = written(tmp_path, re.sub(r"(?m)^630  0  0 (.*) -75  1 ", r"630  0  60 \1 -75  61 ", text))
    result = towermpc.run(path, controller="rosco", wind=7, shear=0.3, tmax=4, out=tmp_path / "out", notify=quiet)
    main = InputFile(tmp_path / "out" / "towermpc-case" / "my_farm.fstf")
    assert main.numbers("k_vShr") == [0.02, 0.3, 4, 25, 0.1] and main.number("RotorDiamRef") == 126
    assert "no input NumLidar, so the working copy leaves it out" in str(result.summary["notices"])
    for name, height in {"T1": 90, "T2": 150}.items():
        own, turbine = result.summary["turbines"][name], result.turbines[name]
        assert own["hub_height"] == pytest.approx(height, abs=0.01)
        assert own["start_wind"] == pytest.approx(7 * (height / 90) ** 0.3, rel=0.02)
        assert own["start_wind"] == pytest.approx(turbine["RtVAvgxh"].mean(), rel=0.02)


def test_the_layout_and_the_table_of_keywords_have_every_line_of_roscos_example():
    text = (rosco_folder() / "Examples/example_inputs/FASTFarm.fstf").read_text().partition("OutList")[0]
    keys = [key.replace("-", "_") for key in re.findall(r"(?m)^(?!--).*?\s([A-Za-z][\w-]*) +- ", text)]
    assert keys == [key for _, entries in sections((5, 0)) for key, _ in entries]
    assert sorted(key for row in FARM_KEYWORDS for key in row.keys.split()) == sorted(KEYS)


@pytest.mark.parametrize("wind", [4, 10, 12, 17, 25])
def test_a_row_follows_the_guidance_or_says_where_it_does_not(farm_text, wind):
    usual, guided = (open_row(ROW, wind, keys, None) for keys in ({}, {"Margin": "3", "Resolution": "0.035"}))
    assert 0.5 < usual.step / (1.9 * 126 / (10 * wind)) <= 1
    assert "2 diameters, not 3" in usual.notices[0] and "10.1 m, more than a chord" in usual.notices[0]
    assert guided.main.number("Y0_Low") == -3 * 126 and max(guided.places[0].grid[3:]) < 4.652
    assert len(guided.notices) == (guided.main.number("dX_Low") > 1.9 * 126 * wind / 150)


def test_init_gives_each_turbine_its_service_and_fast_farm_asks_it(fast_farm, tmp_path):
    job = Job(plant="openfast", deck=ROW, changes={"TMax": "4"})
    steps = initialise(job, tmp_path, f"ipc://{tmp_path}/s", None, False, quiet)
    for name in ("T1", "T2"):
        folder = tmp_path / "turbines" / name
        assert f"--bind ipc://{tmp_path}/s-{name} --trace {folder}" in steps
        assert name in load_settings(folder / "settings.yaml").turbine.file.read_text("utf-8")
        bridge = folder / "towermpc.in"
        bridge.write_text(re.sub("timeout = .*", "timeout = 0.1", bridge.read_text()))
    with pytest.raises(RunError, match=r"^T2: no service at \S+s-T2 within 0.1 s[^/]*$"):  # no service is there
        run_program([str(fast_farm), steps.split()[-1]], tmp_path / "log")


def test_turbulence_has_the_categorys_deviation_and_meanders(turbsim, farm_text, turbine, tmp_path, monkeypatch):
    farm = open_row(ROW, 10, {"NY_Low": "3", "Y0_Low": "-15.75", "DT_High": "1"}, None)
    monkeypatch.setenv("TOWERMPC_CACHE", str(tmp_path))
    job = Job(plant="openfast", wind="10", turbulence="B", tmax=1000)
    (along, y, z, _), (across, *_), _ = WindField(make_turbulence(job, farm, turbine, 0, quiet)).components()
    assert y[0] < -75 and y[-1] > 76  # the turbines' own grids are wider than the wakes'
    assert z[0] < 1 and z[-1] > 253
    assert np.interp(90, z, along.mean(axis=0)[: len(z)]) == pytest.approx(10, rel=0.01)
    assert along.std(axis=0).mean() == pytest.approx(0.14 * (0.75 * 10 + 5.6), rel=0.1)
    assert np.corrcoef(across[:, 5], across[:, 6])[0, 1] > 0.3  # TurbSim's default has none


@pytest.mark.parametrize("first", RELEASES)
@pytest.mark.parametrize("second", RELEASES)
def test_a_file_of_any_release_is_migrated_to_any_other(farm_text, tmp_path, first, second):
    migrated = Farm(InputFile(written(tmp_path, farm_text(first))), {}, RELEASES[second]).main
    own = open_row(ROW, 10, {}, RELEASES[second]).main
    assert [migrated.label(n) for n in range(2, len(own.lines))] == [own.label(n) for n in range(2, len(own.lines))]
    assert len(migrated.lines) == len(own.lines)


def test_each_turbine_starts_in_its_own_precursor(farm_text, tmp_path):
    header = "# vtk\nA precursor\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 2 1 1\nPOINT_DATA 2\n"
    for name, body in {"T1": "VECTORS U float\n7 0 0\n9 0 0", "T2": "FIELD f 1\nU 3 2 float\n12 5 0 12 5 0"}.items():
        (tmp_path / "les" / f"High{name}").mkdir(parents=True)
        (tmp_path / "les" / f"High{name}" / "Amb.t0.vtk").write_text(header + body)
    path = written(tmp_path, farm_text(Mod_AmbWind="1", WindFilePath='"les"'))
    _, members = prepared(path, tmp_path, changes={"DT_Low-VTK": "7"}, yaw_error=0)
    assert [member.case.start.wind for member in members] == pytest.approx([8, 13])
    assert members[1].case.deck.elasto.number("NacYaw") == pytest.approx(np.degrees(np.arctan(5 / 12)), abs=1e-3)
    assert members[0].outcome.duration == 294


def test_each_turbine_starts_in_its_own_field(farm_text, tmp_path):
    (tmp_path / "winds").mkdir()
    for name, speed in {"HighT1": 7, "HighT2": 15}.items():
        (tmp_path / "winds" / f"{name}.dat").write_text(f"0 {speed} 0 0 0 0 0 0\n999 {speed} 0 0 0 0 0 0\n")
    changes = {"WindType": "2", "Filename_Uni": f'"{tmp_path / "winds"}"'}
    _, members = prepared(written(tmp_path, farm_text(Mod_AmbWind="3")), tmp_path, changes=changes)
    assert [member.case.start.wind for member in members] == pytest.approx([7, 15], rel=0.01)


def test_a_turbine_starts_in_the_wind_at_its_own_side(farm_text, tmp_path):
    (tmp_path / "sheared.wnd").write_text("0 10 0 0 0.2 0 0 0\n999 10 0 0 0.2 0 0 0\n")
    changes = {"WindType": "2", "Filename_Uni": f'"{tmp_path / "sheared.wnd"}"', "RefLength": "126"}
    _, members = prepared(written(tmp_path, farm_text(Offset="2")), tmp_path, changes=changes)
    assert [member.case.start.wind for member in members] == pytest.approx([8, 12], rel=0.001)


def test_keywords_go_to_the_farm_to_all_turbines_or_to_one(farm_text, tmp_path):
    changes = {"Mod_Wake": "2", "GenEff": "90", "t2.geneff": "95", "Spacing": "7"}
    farm, members = prepared("nrel5mw-row3", tmp_path, changes=changes, wind="14")
    assert [member.outcome.turbine.generator_efficiency for member in members] == [0.9, 0.95, 0.9]
    assert farm.main.number("Mod_Wake") == 2 and farm.places[2].position == (14 * 126, 0, 0)


def test_the_metrics_wait_for_the_wake(farm_text, tmp_path):
    _, members = prepared(ROW, tmp_path, wind="10")
    assert members[1].job.skip == 630 / 5


def test_turbines_that_share_a_rosco_file_have_their_own_ids(farm_text, tmp_path):
    _, members = prepared(ROW, tmp_path, changes={"ZMQ_Mode": "1"})
    assert [member.outcome.settings.farm.id for member in members] == [1, 2]
    assert [member.case.deck.rosco.number("ZMQ_ID") for member in members] == [1, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lidar": True}, "T1: FAST.Farm simulates no lidar"),
        ({"gauges": "measured"}, "--gauges observer"),
        ({"turbines": {"T3": {"power": 0.5}}}, "no turbine T3: it has T1 to T2"),
        ({"changes": {"T0.NacYaw": 5}}, "no turbine T0"),
        ({"turbines": {"T2": {"wind": 5}}}, "T2: wind cannot differ"),
        ({"turbines": {"T2": {"power": 5}}}, "T2: --power 5"),
        ({"changes": {"T2.HWindSpeed": 5}}, "the farm's one wind"),
        ({"changes": {"T2.NumBl": 2}}, "T2: .*three-bladed"),
        ({"changes": {"Mod_SharedMooring": 3}}, "its own moorings"),
        ({"changes": {"Mod_AmbWind": 1}}, "--wind cannot replace"),
        ({"changes": {"NumTurbines": 3}}, "expected turbine 3 of 3"),
        ({"changes": {"Spacing": "5D"}}, "2 to 20 rotor diameters"),
        ({"changes": {"NY_Low": 200}, "wind": 10, "turbulence": "B"}, "its own wind files"),
        ({"tmax": 1}, "shorter than two"),
    ],
)
def test_what_cannot_work_is_refused(fast_farm, options, message):
    with pytest.raises(InputError, match=message):
        towermpc.run(ROW, notify=quiet, **options)


def test_files_that_cannot_work_are_refused(farm_text, tmp_path):
    for text, message in {
        farm_text("v4.0.5").replace("False   UseSC", "True   UseSC"): "dropped the super controller",
        re.sub(".*NumRadii\n", "", farm_text()): r"fstf:\d+: FAST.Farm needs a line with NumRadii",
        farm_text().replace("0   Mod_SharedMooring", "3   Mod_SharedMoor"): "its own moorings",
        farm_text().replace(".fst", ".gone"): r"fstf:\d+: T1 has no deck",
        "A shopping list\n": "not a FAST.Farm file",
    }.items():
        with pytest.raises(InputError, match=message):
            Farm(InputFile(written(tmp_path, text)), {}, RELEASES["v5.0.0"])
    with pytest.raises(InputError, match="no wakes"):
        towermpc.simulate(deck=ROW)
    with pytest.raises(InputError, match="is for a farm"):
        towermpc.run("nrel5mw", turbines={"T1": {"power": 0.5}})


@given(line=st.integers(0, 60), word=st.sampled_from([None, "", "0", "-1", "1e400", "2.5", "x", '"', "1,2", "\0"]))
def test_a_damaged_file_is_read_or_refused(farm_text, tmp_path_factory, line, word):
    lines = farm_text().split("\n")
    lines[line : line + 1] = [] if word is None else [f"{word} {lines[line].partition(' ')[2]}"]
    try:
        farm = Farm(InputFile(written(tmp_path_factory.mktemp("farm"), "\n".join(lines))), {}, RELEASES["v4.1.2"])
        assert farm.step > 0 and len(farm.places) in (1, 2) and len(farm.corners()) == 8 * (1 + len(farm.places))
    except InputError as error:
        assert "my farm.fstf" in str(error)
