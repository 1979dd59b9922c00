"""Decks of OpenFAST 2 and 3 in the installed OpenFAST. They skip where it is absent."""

import re
import shutil

import numpy as np
import pytest
import towermpc
from towermpc.common._cache import cache_folder
from towermpc.common._errors import InputError, RunError
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._decks.migration import migrate
from towermpc.openfast_models._decks.offshore import deck_sea
from towermpc.openfast_models._decks.release import find_openfast
from towermpc.openfast_models._decks.staging import WorkingCopy
from towermpc.openfast_models._programs.programs import run_program
from towermpc.openfast_models._rosco.wheels import unpacked_rosco

pytestmark = pytest.mark.usefixtures("openfast")


def only(folder, pattern):
    (path,) = folder.glob(pattern)
    return path


def edit(path, *replacements):
    """Each pattern must match."""
    text = path.read_text()
    for pattern, new in replacements:
        text, count = re.subn(pattern, new, text, count=1, flags=re.MULTILINE | re.IGNORECASE)
        assert count, pattern
    path.write_text(text)


def set_keys(path, **values):
    edit(path, *[(rf"^[ \t]*\S+(?=\s+{re.escape(key)}\s)", str(value)) for key, value in values.items()])


def section(first, last, heading=True):
    """The pattern of the lines from one keyword to another."""
    return r"^.*\n" * heading + rf"^.*\s{first}\s" + (rf"(?s:.*?)\s{last}\s" if last else "") + r".*\n"


def without(*keys):
    return [(section(key, None, heading=False), "") for key in keys]


def deck_of_3_5(name, folder, duration, speed):
    """From the rosco 2.9.0 wheel, at a fixed speed and pitch in a steady 16 m/s."""
    shutil.copytree(unpacked_rosco("2.9.0", cache_folder()) / "Examples/Test_Cases" / name, folder)
    main = only(folder, "*.fst")
    set_keys(main, TMax=duration, DT=0.025, CompServo=0, OutFileFmt=2, DT_Out=0.05, TStart=0)
    set_keys(only(folder, "*InflowWind.dat" if "5MW" in name else "*InflowFile.dat"), WindType=1, HWindSpeed=16)
    pitch = {f"BlPitch({blade})": 12 for blade in (1, 2, 3)}
    set_keys(only(folder, "*ElastoDyn.dat"), GenDOF=False, DrTrDOF=False, YawDOF=False, RotSpeed=speed, **pitch)
    return main


def semi_of_3_5(folder, duration):
    """In a high sea, with a column far from its centre, whose load shows how well SeaState's grid holds the waves."""
    main = deck_of_3_5("IEA-15-240-RWT-UMaineSemi", folder, duration, 7.56)
    hydro = only(folder, "*HydroDyn.dat")
    set_keys(hydro, WaveMod=2, WaveHs=4.5, WaveTp=9, WaveTMax=100, DiffQTF=0)
    set_keys(only(folder, "*MoorDyn.dat"), TmaxIC=2)
    edit(
        hydro,
        (r"^.*-13\.18.*\n.*$", "1 -45 20 -20 1 0\n2 -45 20 10 1 0"),
        (r"\.00001 +0\.000001", "4 0.02"),
        (r"^( +[01]\.00){12}.*$", "1 1 0.8 1 1 1 0 0 0 0 1 1"),
        (r"^( +[12]){7} +TRUE", "1 1 2 1 1 1.0 1 False"),
        (r"^ +0( +NMOutputs.*\n.*\n.*\n)", r"1\g<1>1 1 0.5\n"),
        (r"^END", '"HydroFxi, M1N1FIxi"\nEND'),
    )
    return main


def open_loop(main, **changes):
    """What the installed OpenFAST makes of the deck, without a controller."""
    installed = find_openfast()
    deck = Deck(main, changes, installed)
    deck.main.set("CompServo", 0)
    deck.elasto.set("GenDOF", False)
    staged = WorkingCopy(deck, main.parent / "copy").add(main)
    run_program([str(installed.path), staged.name], staged.with_name("log"))
    result = towermpc.read_result(staged.with_suffix(".outb"))
    shutil.rmtree(staged.parent)
    return result


def assert_same(ours, theirs, *names):
    for name in names:
        assert ours[name] == pytest.approx(theirs[name], abs=1e-3 * np.ptp(theirs[name])), name


# At 4, 8, 12 and 16 s, from the same files in OpenFAST v3.5.5, built in double precision.
OWN_VERSION = {
    "Wave1Elev": [-0.32822, 0.64602, -0.77868, 0.50125],
    "PtfmSurge": [4.9645, 5.3436, 5.8923, 7.2614],
    "PtfmHeave": [0.32874, 0.83903, 0.31862, 0.39898],
    "PtfmPitch": [3.1549, 4.3196, 5.1156, 4.8111],
    "TwrBsMyt": [183490, 265780, 302870, 259340],
    "HydroFxi": [146660, -1018400, 1228900, -2631600],
    "M1N1FIxi": [2348.2, -4711.2, 5137.9, -2670.8],
    "FAIRTEN1": [2992400, 2969800, 2968700, 2959700],
}


@pytest.mark.long
def test_a_floater_of_3_5_moves_as_in_its_own_version(tmp_path):
    main = semi_of_3_5(tmp_path / "semi", 16)
    result = open_loop(main)
    for name, values in OWN_VERSION.items():
        ours = np.interp([4, 8, 12, 16], result.time, result[name])
        assert ours == pytest.approx(values, abs=0.02 * np.ptp(result[name])), name


def test_a_deck_that_was_opened_without_openfast_has_its_sea_and_can_still_be_migrated(tmp_path):
    main, installed = semi_of_3_5(tmp_path / "semi", 1), find_openfast()
    late, early = Deck(main), Deck(main, None, installed)
    assert (deck_sea(late).height, deck_sea(late).period) == (4.5, 9)
    migrate(late, installed)
    migrate(early, installed)
    for (_, ours), (_, theirs) in zip(late.modules, early.modules, strict=True):
        assert [line.text for line in ours.lines] == [line.text for line in theirs.lines]
    assert "OpenFAST 3.1 to 3.5" in late.own_release


def as_moordyn_1(path):
    """The same three chains."""
    fairleads, anchors = [(-58, 0), (29, 50.229), (29, -50.229)], [(-837.6, 0), (418.8, 725.383), (418.8, -725.383)]
    points = [
        f"{2 * line + end + 1} {kind} {x} {y} {z} 0 0 0 0 0 0 0"
        for line in range(3)
        for end, (kind, (x, y), z) in enumerate([("Vessel", fairleads[line], -14), ("Fixed", anchors[line], -200)])
    ]
    lines = [f"{line + 1} main 850 50 {2 * line + 2} {2 * line + 1} -" for line in range(3)]
    tables = {"NTypes": ["main 0.333 685 3.27E+09 -1 0.82 0.27 1.11 0.2"], "NConnects": points, "NLines": lines}
    text = "".join(f"-----\n{len(rows)} {key}\nnames\n(-)\n" + "\n".join(rows) + "\n" for key, rows in tables.items())
    edit(path, (r"^-+ LINE TYPES(?s:.*?)^(?=-+ SOLVER)", text))


def as_hydrodyn_2_3(path):
    radiation = re.search(section("RdtnMod", "RdtnDT", heading=False), path.read_text(), re.MULTILINE).group()
    flags = "".join(f"True Ptfm{axis}F\n" for axis in ("Sg", "Sw", "Hv", "R", "P", "Y"))
    edit(
        path,
        (section("ExctnMod", "NBodyMod", heading=False), ""),
        (section("PtfmRefxt", "PtfmRefztRot", heading=False), ""),
        (r"(\sPtfmCOByt.*\n)", lambda found: found[1] + radiation),
        (r"^(.*\n).*AddF0(.*\n){6}", rf"----- flags\n{flags}\g<1>0 0 2e6 0 0 0 AddF0\n"),
        (r"^1 1 0.8 1 1 1 0 0 ", "1 1 0.8 1 1 1 "),
        (r'"HydroFxi, ', '"HydroFxi, -RdtnFxi, WRPSurge, '),
    )


def test_hydrodyn_2_and_moordyn_1_give_what_their_successors_do(tmp_path):
    main = semi_of_3_5(tmp_path / "semi", 2)
    hydro, mooring = only(main.parent, "*HydroDyn.dat"), only(main.parent, "*MoorDyn.dat")
    edit(hydro, (r"(AddF0.*\n.*\n).*", r"\g<1>2e6"))
    edit(mooring, (r"^main .*", "main 0.333 685 3.27E+09 -1 0 1.11 0.82 0.2 0.27"))
    new = open_loop(main)
    as_moordyn_1(mooring)
    as_hydrodyn_2_3(hydro)
    old = open_loop(main)
    assert_same(old, new, "FAIRTEN1", "PtfmHeave", "PtfmPitch", "HydroFxi", "M1N1FIxi")
    assert old["PRPSurge"] == pytest.approx(new["PtfmSurge"], abs=0.01)
    assert np.ptp(old["-B1RdtFxi"]) > 0

    for path, old_text, text, key in [
        (mooring, "-14 0 0 0 0 0", "-14 0 0 0 0 5", "NConnects"),
        (hydro, "True PtfmHvF", "False PtfmHvF", "PtfmHvF"),
    ]:
        edit(path, (old_text, text))
        with pytest.raises(InputError, match=f"{key} is .* cannot be migrated"):
            open_loop(main)


def as_release_2_0(main):
    folder = main.parent
    edit(main, (section("MHK", "MSL2SWL", heading=False), ""), (section("CalcSteady", "Bld_Kdmp", heading=False), ""))
    edit(only(folder, "*ElastoDyn.dat"), (r"(\sDT\s.*\n)", r"\1----- environment\n9.80665 Gravity\n"))
    dampers = '-----\nFalse CompNTMD\n"none" NTMDfile\nFalse CompTTMD\n"none" TTMDfile\n'
    edit(only(folder, "*ServoDyn.dat"), (section("AfCmode", "CCmode"), dampers), (r"\A(.*\n).*", r"\1"))
    edit(only(folder, "*ServoDyn.dat"), (r"^END", '"NTMD_XQ, BlPitchC1"\nEND'))
    edit(
        only(folder, "*InflowWind.dat"),
        *without("VFlowAng", "VelInterpCubic", "XOffset"),
        (section("SensorType", "ConsiderHubMotion"), ""),
        *[(rf"\s{key}_{kind}\s", f" {key} ") for key, kind in [("Filename", "Uni"), ("Filename", "BTS")]],
        *[(rf"\s{key}_{kind}\s", f" {key} ") for key, kind in [("RefHt", "Uni"), ("RefHt", "Hawc"), ("PLExp", "Hawc")]],
    )
    edit(
        aero := only(folder, "*AeroDyn15.dat"),
        *without("Buoyancy", "CompAA", "AA_InputFile", "AFTabMod"),
        (section("OLAFInputFileName", None), ""),
        (section("VolHub", "TFinFile"), ""),
        (r"(\sPvap\s.*\n)", r"\g<1>0.5 FluidDepth\n"),
    )
    set_keys(aero, TwrShadow=True, AirDens=1.1, KinVisc=1.464e-5, SpdSound=335, Patm=103500, Pvap=1700)


def test_an_onshore_deck_of_2_0_gives_what_that_of_3_5_does_and_runs_under_the_empc(tmp_path):
    main = deck_of_3_5("NREL-5MW", tmp_path / "deck", 2, 12.1)
    aero = only(main.parent, "*AeroDyn15.dat")
    set_keys(aero, TwrShadow=1, AirDens=1.1)
    edit(aero, (r"^END", '"RtAeroFxg,-B2AeroMyg" - of 3.3\nRtAeroFxh\nEND'))
    new = open_loop(main)
    assert new["RtAeroFxi"] == pytest.approx(new["RtAeroFxh"] * np.cos(np.radians(5)), rel=0.02)
    assert np.ptp(new["-B2AeroMyi"]) > 0
    as_release_2_0(main)
    assert_same(open_loop(main), new, "RtAeroFxi", "TwrBsMyt", "RotTorq")

    result = towermpc.run(main, wind=16, tmax=3)
    assert result["GenPwr"].mean() == pytest.approx(5000, rel=0.02)
    told = "\n".join(result.summary["notices"])
    assert "RtAeroFxg is RtAeroFxi, -B2AeroMyg is -B2AeroMyi" in told and "NTMD_XQ is gone" in told


SUBDYN_2 = """----- SubDyn v1.01 -----
A steel tube of 20 m in two members
-----
False Echo
"DEFAULT" SDdeltaT
3 IntMethod
True SttcSolve
-----
1 FEMMod
2 NDiv
True CBMod
0 Nmodes
1 JDampings
{NJoints}1 0 0 -20
2 0 0 -10
3 0 0 0
{NReact}1 1 1 1 1 1 1
{NInterf}3 1 1 1 1 1 1
{NMembers}1 1 2 1 1
2 2 3 1 1
{NPropSets}1 2.1e11 8.08e10 7850 6 0.06
{NXPropSets}{NCOSMs}{NCmass}-----
False SSSum
False OutCOSM
False OutAll
2 OutSwtch
True TabDelim
1 OutDec
"ES11.4e2" OutFmt
"A11" OutSFmt
{NMOutputs}----- SSOutList
"IntfFXss, IntfMYss, -ReactMYss"
END
"""


def test_a_pile_of_subdyn_2_bends_as_a_cantilever(tmp_path):
    main = deck_of_3_5("NREL-5MW", tmp_path / "deck", 1, 12.1)
    counts = {"NJoints": 3, "NReact": 1, "NInterf": 1, "NMembers": 2, "NPropSets": 1}
    counts |= dict.fromkeys(("NXPropSets", "NCOSMs", "NCmass", "NMOutputs"), 0)
    tables = {key: f"-----\n{count} {key}\nnames\n(-)\n" for key, count in counts.items()}
    main.with_name("pile.dat").write_text(SUBDYN_2.format(**tables))
    set_keys(main, CompSub=1, SubFile='"pile.dat"', DT=0.005, WtrDpth=20)
    set_keys(only(main.parent, "*ElastoDyn.dat"), PtfmSgDOF=True, PtfmPDOF=True)
    edit(only(main.parent, "*ElastoDyn.dat"), (r"^END", "PtfmPitch\nTwrBsFxt\nEND"))
    result = open_loop(main, **{"ModCoupling": 3} if find_openfast().release >= (5, 0) else {})
    stiffness = 2.1e11 * np.pi / 64 * (6**4 - 5.88**4)
    tilt = 1e3 * (result["TwrBsMyt"] * 20 + result["TwrBsFxt"] * 20**2 / 2) / stiffness
    assert np.radians(result["PtfmPitch"][5:]).mean() == pytest.approx(tilt[5:].mean(), rel=0.02)


def test_the_polar_wake_of_3_5_becomes_its_bem_model(tmp_path):
    aero = Deck(deck_of_3_5("NREL-5MW", tmp_path / "deck", 1, 12.1), {"WakeMod": "12"}, find_openfast()).aero
    assert [aero.number(key) for key in ("Wake_Mod", "BEM_Mod", "DBEMT_Mod")] == [1, 2, 2]


def test_a_step_too_fine_for_single_precision_names_the_precision(tmp_path):
    if "single" not in find_openfast().version:
        pytest.skip("this OpenFAST has double precision")
    main = deck_of_3_5("NREL-5MW", tmp_path / "deck", 0.01, 12.1)
    set_keys(main, CompElast=2, DT=0.0002)
    set_keys(only(main.parent, "*AeroDyn15.dat"), WakeMod=2)
    with pytest.raises(RunError, match=r"single precision.*DT above 0\.000345"):
        open_loop(main)
