"""Decks that towermpc was not built on, in real OpenFAST. They skip where it is absent."""

import os
import re
import shutil

import numpy as np
import pytest
import towermpc
from scipy.interpolate import RegularGridInterpolator
from support import cli, set_key
from towermpc.common._cache import cache_folder
from towermpc.common._errors import InputError, RunError
from towermpc.controller._physics.rotor import Rotor
from towermpc.environment._wind.winds import read_wind
from towermpc.jobs._run.running import execute
from towermpc.jobs._study.file import Campaign
from towermpc.openfast_models._cases import turbsim as generator
from towermpc.openfast_models._cases.corrections import correct_control, correct_output
from towermpc.openfast_models._decks.inputs import InputFile
from towermpc.openfast_models._decks.release import find_openfast
from towermpc.openfast_models._programs.programs import run_program
from towermpc.openfast_models._rosco.reference import open_deck, rosco_folder
from towermpc.openfast_models._rosco.wheels import library_in, unpacked_rosco
from towermpc.openfast_models._turbine.ignored import treat_unknown
from towermpc.openfast_models._turbine.performance import read_performance
from towermpc.openfast_models._turbine.probe import run_probe
from towermpc.openfast_models._turbine.rotor_table import computed_table
from towermpc.scripts.campaign.cases import list_cases

pytestmark = pytest.mark.usefixtures("openfast")
FAST = {"DT": 0.025, "YawDOF": False}


@pytest.fixture
def own(tmp_path):
    """The NREL 5 MW, as a user's own deck."""
    return shutil.copytree(rosco_folder() / "Examples/Test_Cases/NREL-5MW", tmp_path / "own") / "NREL-5MW.fst"


@pytest.fixture
def gust(tmp_path):
    (tmp_path / "gust.wnd").write_text("0 10 0 0 0 0.2 0 0\n1 10 0 0 0 0.2 0 0\n5 15 0 0 0 0.2 0 0\n")
    return tmp_path / "gust.wnd"


def notices(result):
    return "\n".join(result.summary["notices"])


def assert_alike(ours, theirs, names, share):
    for name in names:
        assert np.abs(ours[name] - theirs[name]).max() < share * np.ptp(theirs[name]), name


def test_a_deck_of_3_5_runs_under_its_own_rosco_2_9_which_ours_follows(tmp_path):
    wheel = unpacked_rosco("2.9.0", cache_folder())
    folder = shutil.copytree(wheel / "Examples/Test_Cases/NREL-5MW", tmp_path / "old")
    set_key(folder / "NRELOffshrBsline5MW_Onshore_ServoDyn.dat", "DLL_FileName", f'"{library_in(wheel)}"')
    deck = folder / "NREL-5MW.fst"
    result = towermpc.run(deck, controller="deck", wind=16, tmax=4, changes=FAST)
    assert result.after(2)["GenPwr"].mean() == pytest.approx(5000, rel=0.01)

    case = {"deck": deck, "wind": 11, "turbulence": "B", "tmax": 100}
    ours, theirs = (towermpc.simulate(controller=name, **case) for name in ("rosco", "deck"))
    for key in ("mean_power", "speed_std", "pitch_travel", "base_del"):
        assert ours.summary["figures"][key] == pytest.approx(theirs.summary["figures"][key], rel=0.03)
    assert ["--controller deck" in notices(result) for result in (ours, theirs)] == [True, False]


def test_the_copy_for_another_openfast_keeps_the_physics(own, gust):
    older = os.environ.get("OPENFAST_4") or pytest.skip("$OPENFAST_4 names no OpenFAST of version 4")
    case = {"controller": "rosco", "wind": gust, "tmax": 8, "changes": {"DT": 0.0125, "YawDOF": False}}
    new, old = towermpc.run(own, **case), towermpc.run(own, openfast=older, **case)
    assert_alike(old, new, ("GenPwr", "BldPitch1", "TwrBsMyt", "RootMyc1"), 0.02)
    with pytest.raises(InputError, match=r"PitchDOF is True: .* OpenFAST 5, and v4.*openfast=5.0.0"):
        towermpc.run(own, openfast=older, changes={"PitchDOF": True})


@pytest.mark.parametrize("name", ["nrel5mw", "nrel2p8"])
def test_a_computed_table_is_the_shipped_one(name):
    deck = open_deck(name, None, installed := find_openfast())
    ours = read_performance(computed_table(deck, installed, 1.225, lambda _: None))
    theirs = read_performance(deck.rosco.file("PerfFileName"))
    operation = [(9, 0), (7.5, 0), (6.5, 5), (5, 12), (4, 18)]
    # The NREL 5 MW's shipped Ct lacks the offset of its stall model, which is greatest at the first of these points.
    for part, tolerance in (("power", 0.025), ("thrust", 0.045)):
        first, second = (
            RegularGridInterpolator(
                (table.tip_speed_ratio, table.pitch_degrees), np.array(getattr(table, part)), "cubic"
            )
            for table in (ours, theirs)
        )
        assert first(operation) == pytest.approx(second(operation), abs=tolerance)


def test_without_a_rosco_file_the_table_and_the_comparison_come_from_the_deck(own, tmp_path):
    own.with_name("DISCON.IN").unlink()
    aero = own.with_name("NRELOffshrBsline5MW_Onshore_AeroDyn15.dat")
    aero.write_text(aero.read_text().replace("\nEND", '\n"RtAeroFxh, RtAeroPwr"\nEND', 1))
    out, flags = tmp_path / "out", ("--set", "DT=0.025", "--set", "YawDOF=False", "--tmax", 8, "--skip", 4)
    said = cli("compare", own, "--wind", 8, *flags, "--out", out).stderr
    assert [said.count(text) for text in ("the baseline is ROSCO", "taken from the NREL 5 MW")] == [1, 1]
    ours, theirs = (towermpc.read_result(out / side) for side in ("empc", "baseline"))
    for name in ("RotSpeed", "BldPitch1", "TTDspFA"):
        assert ours[name][0] == pytest.approx(theirs[name][0], abs=0.02)
    ratio = ours.summary["figures"]["base_del"] / theirs.summary["figures"]["base_del"]
    assert towermpc.read_result(out / "empc").summary["solver"]["fallbacks"] == 0
    assert f"{ratio:.3f}" in (out / "report.html").read_text(encoding="utf-8")

    turbine, settled = towermpc.load_turbine(own), theirs.after(4)
    loads = Rotor(turbine).loads(8 * np.cos(np.radians(5)), settled["GenSpeed"].mean() * np.pi / 30, 0)
    assert (loads.power, loads.thrust) == pytest.approx(
        [settled[f"RtAero{n}"].mean() for n in ("Pwr", "Fxh")], rel=0.03
    )


def test_a_turbine_that_nothing_describes_needs_two_flags_and_gets_a_rosco(own):
    own.with_name("DISCON.IN").unlink()
    case = {"controller": "rosco", "wind": 15, "tmax": 10, "changes": FAST | {"GBRatio": 90}}
    with pytest.raises(InputError, match=r"--rated-power .* and --rated-speed"):
        towermpc.run(own, **case)
    result = towermpc.run(own, rated_power="4MW", rated_speed="1000rpm", **case)
    assert (result.after(5)["GenPwr"].mean(), result["GenSpeed"][-1]) == pytest.approx((4000, 1000), rel=0.015)
    assert "assumed, since the deck does not say: min_speed" in notices(result)


def test_a_stale_table_is_named_and_computed_for_rosco_too(own):
    line = set_key(own.with_name("DISCON.IN"), "PerfFileName", '"gone.txt"')
    result = towermpc.run(own, controller="rosco", wind=16, tmax=4, changes=FAST)
    assert f"DISCON.IN:{line}: PerfFileName is gone.txt: there is no file {own.with_name('gone.txt')}" in notices(
        result
    )
    assert result.after(2)["GenPwr"].mean() == pytest.approx(5000, rel=0.01)


@pytest.mark.parametrize(("controller", "wind"), [("empc", 4), ("rosco", 4), ("empc", 14), ("rosco", 14), ("empc", 22)])
def test_a_run_starts_steady(own, controller, wind):
    result = towermpc.run(own, controller=controller, wind=wind, tmax=8, changes=FAST)
    early, late = result.time < 4, result.time >= 4
    assert result["GenPwr"][early].mean() == pytest.approx(result["GenPwr"][late].mean(), rel=0.15)
    assert np.ptp(result["RotSpeed"]) < 0.08 * result["RotSpeed"][0]
    assert np.ptp(result["TwrBsMyt"]) < 12e3


def test_roscos_pitch_actuator_acts_on_the_empc_too(own, gust):
    slow = FAST | {"PA_Mode": 2, "PA_CornerFreq": 1.0}
    quick, lagging = (towermpc.run(own, wind=gust, tmax=6, changes=keys) for keys in (FAST, slow))
    first, second = (np.abs(np.diff(run["BldPitch1"][::8], 2)).max() for run in (quick, lagging))
    assert second < 0.5 * first
    assert "PA_Mode" not in notices(quick) and "pitch actuator acts on the eMPC" in notices(lagging)


def test_beamdyn_blades_have_their_mass_and_their_root_moment(own):
    beams = {"CompElast": 2, "DT": 0.01}
    turbine = towermpc.load_turbine(own)
    set_key(own, "CompElast", 2)
    own.with_name("NRELOffshrBsline5MW_Blade.dat").unlink()
    top = towermpc.load_turbine(own).top
    # BeamDyn's file lacks the 4.5% of mass that ElastoDyn's adds.
    assert top.flap_mass == pytest.approx(turbine.top.flap_mass / 1.04536, rel=0.02)
    assert top.flap_frequency == pytest.approx(turbine.top.flap_frequency, rel=0.05)
    figures = towermpc.run(own, tmax=1, changes=beams | {"RotSpeed": 9.2}).summary["figures"]
    assert 4e3 < figures["peak_blade_moment"] < 12e3


def test_bladed_style_wind_is_read_as_turbsims_own(own, tmp_path, turbine, turbsim):
    text = generator.input_text(turbine, 18, 1, 10, "B")
    (tmp_path / "w.inp").write_text(text.replace("False  WrBLFF", "True  WrBLFF"))
    run_program([str(turbsim), "w.inp"], tmp_path / "w.log")
    points = np.arange(0, 12, 0.7), np.array([[40.0], [-20.0]]), np.array([[120.0], [60.0]]), np.ones(1)
    bladed, plain = (read_wind(tmp_path / name).sample(*points) for name in ("w.wnd", "w.bts"))
    assert bladed == pytest.approx(plain, abs=0.02)

    changes = FAST | {"WindType": 4, "HWindSpeed": 0, "FileNameRoot": f'"{tmp_path / "w"}"'}
    deck_wind, given = (
        towermpc.run(own, controller="rosco", tmax=3, changes=changes),
        towermpc.run(own, controller="rosco", tmax=3, changes=FAST, wind=tmp_path / "w.wnd"),
    )
    assert deck_wind["GenPwr"].mean() == pytest.approx(5000, rel=0.03)
    assert np.array_equal(deck_wind["Wind1VelX"], given["Wind1VelX"])


def test_made_turbulence_reaches_a_tower_node_under_the_grid(own, tmp_path, turbsim, openfast, monkeypatch):
    aero = own.with_name("NRELOffshrBsline5MW_Onshore_AeroDyn15.dat")
    aero.write_text(aero.read_text().replace("8.5261000E+00", "2.0"))
    monkeypatch.setenv("PATH", os.defpath)
    monkeypatch.delenv("TURBSIM", raising=False)
    case = {"controller": "rosco", "wind": 12, "turbulence": "B", "seed": 3, "tmax": 2, "changes": FAST}
    result = towermpc.run(own, openfast=openfast, **case)
    assert result["Wind1VelX"].std() > 0.05
    assert (result.summary["run"]["turbulence"], result.summary["run"]["seed"]) == ("B", 3)


def test_a_refusal_by_openfast_gives_its_cause_alone_and_fails_the_doctor(own):
    set_key(own.with_name("NRELOffshrBsline5MW_Onshore_ElastoDyn.dat"), "TeetSSSp", "stiff")
    with pytest.raises(RunError, match=r"stopped: Invalid numerical .*read TeetSSSp\. TeetSSSp is stiff at \S+own"):
        towermpc.run(own, controller="rosco", wind=12, tmax=1)
    assert "PROBLEM deck: OpenFAST stopped: Invalid numerical" in cli("doctor", own, ok=False).stdout


WHEEL = [
    "5MW_Land_Simulink",
    "BAR_10",
    "IEA-15-240-RWT-Monopile",
    "IEA-15-240-RWT-Monopile_wDTUcontroller",
    "IEA-15-240-RWT_OLAF",
    "IEA-15-240-RWT-UMaineSemi",
    "MHK_RM1_Floating",
    "NREL-2p8-127",
    "NREL-5MW",
]


@pytest.mark.parametrize("name", WHEEL)
def test_every_deck_of_roscos_wheel_runs(name, tmp_path):
    """Without a controller, since the model of a substructure takes long to measure."""
    paths = {path.stem: path for path in (rosco_folder() / "Examples/Test_Cases").rglob("*.fst")}
    assert sorted(paths) == sorted(WHEEL)
    if name.startswith("MHK"):
        with pytest.raises(InputError, match="marine turbines"):
            open_deck(str(paths[name]))
        return
    deck = open_deck(str(paths[name]), {"WindType": "1"}, find_openfast())
    deck.main.set("TMax", 0.15 if deck.beams else 2 * deck.main.number("DT"))  # loose BeamDyn blades diverge at 0.1 s
    if name.endswith("OLAF"):
        deck.open(deck.aero.file("OLAFInputFileName")).update({"nNWPanel": 30, "nFWPanels": 0})
    treat_unknown(deck)
    correct_control(deck, own_controller=False)
    correct_output(deck)
    deck.servo.update({"PCMode": 0, "VSContrl": 0, "HSSBrMode": 0, "YCMode": 0})
    for file, key, value in ((deck.sea, "WaveTMax", 20), (deck.hydro, "RdtnTMax", 1), (deck.moordyn, "TmaxIC", 0)):
        if file:
            file.set(key, value)
    speed = run_probe(deck, find_openfast())["RotSpeed"]
    assert speed == pytest.approx(deck.elasto.number("RotSpeed"), rel=0.1)
    assert "no such input" not in str(deck.notices)


def test_a_forks_lines_a_short_list_a_misspelt_keyword_and_one_station_run(own):
    def edit(ending, pattern, new):
        (path,) = own.parent.glob(f"*{ending}")
        text, count = re.subn(pattern, new, path.read_text(), count=1)
        assert count
        path.write_text(text)

    edit(".fst", r"CompIce .*\n", r"\g<0>1 - CompLidar - of a fork\n")
    edit(".fst", r"IceFile .*\n", r'\g<0>"DISCON.IN"\tSWELidarFile\t- of a fork\n')
    edit("ServoDyn.dat", r"BPCutoff .*\n", r"\g<0>43093 InitGenTrq - of a fork\n")
    edit("InflowWind.dat", r".*RotorApexOffsetPos", "0.0 RotorApexOffsetPos")
    edit("ElastoDyn.dat", "PtfmXYIner", "PtfmXYInertia")
    edit("ElastoDyn_Tower.dat", r"(?s)11( +NTwInpSt.*?\n *0\.0+E\+00[^\n]*\n).*?\n(---)", r"1\1\2")
    result = towermpc.run(own, controller="rosco", wind=16, tmax=1, changes=FAST)
    assert result["GenPwr"].mean() == pytest.approx(5000, rel=0.02)
    assert "CompLidar is 1, SWELidarFile is DISCON.IN: the installed OpenFAST has no such input" in notices(result)
    assert "InitGenTrq is 43093" in notices(result) and "PtfmXYIner" not in notices(result)


@pytest.mark.parametrize("key", ["NacYaw", "YawNeut"])
def test_the_yaw_spring_rests_where_the_nacelle_starts(own, key):
    result = towermpc.run(own, controller="rosco", wind=16, tmax=0.5, changes={key: 10})
    assert result["NacYaw"] == pytest.approx(10, abs=0.05)


def test_a_file_that_is_not_migrated_is_refused_by_its_switch(own):
    own.with_name("fin.dat").write_text("--- Tail fin\nof 3.5\n--- General\n1 TFinMod\n0.5 TFinChord\n")
    own.with_name("furl.dat").write_text("--- Furling\nof 3.0\n0 RFrlCMxn\n")
    for switch, key, name in (("TFinAero", "TFinFile", "fin.dat"), ("Furling", "FurlFile", "furl.dat")):
        with pytest.raises(InputError, match=rf"\.dat:\d+: {switch} is True: this cannot be migrated"):
            open_deck(str(own), {switch: "True", key: f'"{name}"'}, find_openfast())


def test_a_campaigns_angles_and_shear_reach_openfast(tmp_path, turbsim):
    keys = {
        "winds": [10],
        "seeds": [1, 2],
        "yaw_errors": [-8, 8],
        "inflow_angle": 8,
        "gust_shear": 0.2,
        "grid_points": 7,
    }
    keys |= {"duration": 1, "skip": 0, "controllers": {"rosco": {"controller": "rosco"}}}
    *turbulent, gust, _ = list_cases(Campaign.model_validate(keys), tmp_path, None)
    turbulent[1].wind.make()
    gust.wind.make()
    assert set(np.loadtxt(gust.wind.path, comments="!")[:, 5]) == {0.2}
    assert [case.job.changes["NacYaw"] for case in turbulent[:2]] == ["-8", "8"]
    execute(turbulent[1].job, tmp_path / "case")
    result = towermpc.read_result(tmp_path / "case")
    assert result["NacYaw"] == pytest.approx(8)
    assert InputFile(next((tmp_path / "case").glob("*/*InflowWind.dat"))).number("VFlowAng") == 8


def test_thin_air_reaches_aerodyn_too():
    result = towermpc.run("nrel5mw", controller="rosco", wind=16, tmax=12, changes={"AirDens": 0.95})
    assert result.after(8)["BldPitch1"].mean() == pytest.approx(9.6, abs=0.3)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names")
@pytest.mark.parametrize("controller", ["empc", "deck"])
def test_paths_may_hold_what_openfast_takes_for_a_quote_or_a_comment(own, gust, tmp_path, controller):
    folder = tmp_path / "it's 5\" #1, 50%! a\\b"
    deck = own.parent.rename(folder) / own.name
    library = library_in(rosco_folder())  # it loads others by their place beside it
    (folder / "rosco").symlink_to(library.parent)
    set_key(deck.with_name("NRELOffshrBsline5MW_Onshore_ServoDyn.dat"), "DLL_FileName", f'"rosco/{library.name}"')
    wind = gust.rename(folder / 'a "gust".wnd')
    result = towermpc.run(deck, controller=controller, wind=wind, tmax=2, changes=FAST, out=folder / 'o"ut')
    assert result["Wind1VelX"][-1] == pytest.approx(11.25, abs=0.1)
    assert result["GenPwr"].mean() == pytest.approx(3400, rel=0.15)
