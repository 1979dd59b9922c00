import contextlib
import functools
import os
import re
import shutil

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import set_key, write_deck
from towermpc.common._errors import InputError, RunError
from towermpc.common._text import parse_row, resolve
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings, TurbineSettings
from towermpc.controller._turbine import Turbine
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._decks.inputs import InputFile
from towermpc.openfast_models._decks.staging import WorkingCopy
from towermpc.openfast_models._rosco.reference import open_deck
from towermpc.openfast_models._turbine.derive import derive_turbine


def derived(path, **given):
    return derive_turbine(Deck(path), TurbineSettings(**given))


def test_uniform_blades_have_their_closed_forms(deck_path):
    turbine = derived(deck_path)
    assert turbine.inertia == pytest.approx(534 + (115926 + 200 * (63**3 - 3**3)) / 97**2, rel=1e-4)
    assert turbine.top.rotor_mass == pytest.approx(56780 + 3 * 200 * 60)
    bending, spinning = 4 * 3e9 / 60**3, (122.91 / 97) ** 2 * 200 * 4 / 3 * (3 / 4 + 60 / 5)
    assert turbine.top.flap_frequency == pytest.approx(
        np.sqrt((bending + spinning) / (200 * 60 / 5)) / (2 * np.pi), rel=1e-3
    )
    assert turbine.hub_height == pytest.approx(87.6 + 2 + 5 * np.sin(np.radians(5)))


def test_coned_blades_hang_their_weight_upwind(deck_path):
    set_key(deck_path.parent / "elasto.dat", "PreCone(1)", -30)
    expected = -9.80665 * 3 * 200 * (63**2 - 3**2) / 2 * 0.5 * np.cos(np.radians(5))
    assert derived(deck_path).top.cone_moment == pytest.approx(expected, rel=1e-4)


def _lower_keywords(text):
    return re.sub(r"(?m)(   (?:! )?\S+   - )", lambda found: found.group(1).lower(), text)


FORMS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "latin-1": lambda text: text.replace("means", "° é \x85").encode("latin-1"),
    "utf-8": lambda text: text.replace("means", "° 风 \u2028").encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "letter case": lambda text: _lower_keywords(text).encode(),
    "T and F": lambda text: text.replace("True", "T").replace("False", "f").encode(),
    ".true.": lambda text: text.replace("True", ".true.").replace("False", "FALSE").encode(),
    "D exponents": lambda text: text.replace("E+", "D+").encode(),
    "unquoted": lambda text: text.replace('"default"', "DEFAULT").replace('"', "").encode(),
    "backslashes": lambda text: text.replace('"parts/', '"..\\my deck\\parts\\').encode(),
    "unquoted spaces": lambda text: re.sub(r'"(parts/\S+)"', r"../my deck/\1", text).encode(),
    "keys without brackets": lambda text: text.replace("BldFile(1)", "BldFile1").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_deck_reads_and_stages_alike_however_it_is_written(deck_path, tmp_path, form):
    clean = derived(deck_path)
    for path in filter(lambda path: path.is_file(), deck_path.parent.rglob("*")):
        path.write_bytes(FORMS[form](path.read_text()))
    assert derived(deck_path) == clean
    staged = WorkingCopy(Deck(deck_path), tmp_path / "stage").add(deck_path)
    deck_path.parent.rename(tmp_path / "gone")
    assert derived(staged) == clean
    assert not any(re.search(r"[\r\t\\\ufeff]", path.read_bytes().decode()) for path in staged.parent.iterdir())


def test_a_table_can_be_included_but_not_in_a_loop(deck_path):
    clean, tower = derived(deck_path), deck_path.parent / "parts" / "tower.dat"
    table = re.search(r"(?s)HtFract.*?(?=--- shapes)", tower.read_text()).group()
    tower.write_text(tower.read_text().replace(table, '@"the table.txt"\n'))
    (tower.parent / "the table.txt").write_text(table)
    assert derived(deck_path) == clean
    (tower.parent / "the table.txt").write_text("@tower.dat\n")
    with pytest.raises(InputError, match="loop"):
        derived(deck_path)


def test_version_3_5_has_a_pitch_axis_column(deck_path):
    clean, blade = derived(deck_path), deck_path.parent / "parts" / "blade.dat"
    blade.write_text(blade.read_text().replace("BlFract", "BlFract PitchAxis").replace("  0  200", " 0.25 0 200"))
    assert derived(deck_path) == clean


@pytest.mark.parametrize(
    ("name", "key", "value", "cause"),
    [
        ("main.fst", "MHK", 1, "marine"),
        ("main.fst", "CompAero", 1, "AeroDyn is needed"),
        ("main.fst", "EDFile", '"nowhere.dat"', "there is no file"),
        ("elasto.dat", "NumBl", 2, "three-bladed"),
        ("elasto.dat", "GenDOF", "maybe", "True or False"),
        ("elasto.dat", "TipRad", "63,5", "decimal point"),
        ("elasto.dat", "GBRatio", 0, "expected 0.001 to"),
        ("parts/tower.dat", "TwFAM1Sh(2)", 0.9, "add up to 1.1996"),
        ("parts/tower.dat", "NTwInpSt", 12, "11 rows"),
    ],
)
def test_a_refusal_names_file_line_and_cause(deck_path, name, key, value, cause):
    line = set_key(deck_path.parent / name, key, value)
    with pytest.raises(InputError, match=f"{re.escape(os.path.normpath(name))}:{line}: .*{cause}"):
        derived(deck_path)


def test_what_a_deck_cannot_tell_is_asked_for_by_name(deck_path):
    assert derived(deck_path, rated_power=4.5e6).rated_power == 4.5e6
    (deck_path.parent / "DISCON.IN").unlink()
    with pytest.raises(InputError, match=r"cannot tell rated_speed\. Give --rated-speed"):
        derived(deck_path, rated_power=4.5e6)


def test_a_change_to_an_unknown_keyword_is_refused(deck_path):
    assert Deck(deck_path, {"dt": "0.01"}).main.number("DT") == 0.01
    with pytest.raises(InputError, match="no keyword TwFADOF3"):
        Deck(deck_path, {"TwFADOF3": "True"})


@pytest.fixture(scope="module")
def shared_deck(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("OPENFAST", "none")  # a damaged table is then refused, and not computed
        yield write_deck(tmp_path_factory.mktemp("deck"))


@functools.cache
def controller_for(turbine_json):
    """Most damage leaves the turbine as it was."""
    return Controller(Turbine.model_validate_json(turbine_json), Settings(), 0.025)


@given(
    name=st.sampled_from(["main.fst", "elasto.dat", "parts/tower.dat", "parts/blade.dat", "DISCON.IN", "cp.txt"]),
    place=st.floats(0, 1),
    noise=st.sampled_from(
        ["", "0", "-1", "1e999", "1e300", "1e-300", "nan", '"', "@", "\n", "\0", "x" * 5000, ".", "/"]
    ),
)
@example(name="cp.txt", place=0.5625, noise="-1")  # the table's smoothing does not converge
def test_a_damaged_deck_is_read_or_refused(shared_deck, name, place, noise):
    path = shared_deck.parent / name
    text = path.read_text()
    words = list(re.finditer(r"(?m)^ *\S+", text))
    word = words[int(place * (len(words) - 1))]
    path.write_text(text[: word.start()] + noise + text[word.end() :])
    try:
        with contextlib.suppress(InputError):
            assert controller_for(derived(shared_deck).model_dump_json()).model.turbine.inertia > 0
    finally:
        path.write_text(text)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"TipRad": "1e300"}, "TipRad"),
        ({"GBRatio": "1e-300"}, "GBRatio"),
        ({"TipMass(1)": "-1e300"}, "TipMass"),
        ({"OverHang": "1e20"}, "rotor_position"),
        ({"TowerHt": "1e300"}, "length"),
        ({"YawBrMass": "1e300"}, "nacelle_mass"),
    ],
)
def test_an_absurd_size_is_refused_by_name(deck_path, change, cause):
    with pytest.raises(InputError, match=cause):
        derive_turbine(open_deck(str(deck_path), change), TurbineSettings())


def one_line(folder, text):
    (folder / "one.dat").write_text(f"----- heading\ntitle\n{text}\n")
    return InputFile(folder / "one.dat")


@pytest.mark.parametrize(
    "value",
    ["30. 0", "30, 0", "30.0,5", "30;", "30 /", "3.D1", "3+1", "300-1", "3q1", "+.3E+02", "2*30", '"30"', "30 !"],
)
def test_a_number_is_read_as_fortran_reads_it(tmp_path, value):
    assert one_line(tmp_path, f"{value} TMax - the end").number("TMax") == 30


@pytest.mark.parametrize("value", ["T", "t,", ".T", ".true.", "TRUE.", "Tru", "1*T", "True False"])
def test_a_flag_is_its_first_letter(tmp_path, value):
    assert one_line(tmp_path, f"{value} Echo").flag("Echo") is True
    assert one_line(tmp_path, f"{value.replace('T', 'F').replace('t', 'f', 1)} Echo").flag("Echo") is False


def test_lists_and_rows_are_read_as_fortran_reads_them(tmp_path):
    assert one_line(tmp_path, "2*5, 7;9 1.5d1 Nodes").numbers("Nodes") == [5, 5, 7, 9, 15]
    assert parse_row("0.0,12.5 3*0 1.0-1 / the rest", "here") == [0, 12.5, 0, 0, 0, 0.1]
    assert parse_row("1 2 3 root", "here", count=3) == [1, 2, 3]
    for row, cause in [("0,5 12,5", "decimal point"), ("1,,3", "missing"), ("1/2 3", "not a number")]:
        with pytest.raises(InputError, match=cause):
            parse_row(row, "here")


def test_a_line_is_known_by_its_place_or_with_its_keyword_first(deck_path):
    clean, elasto, servo = derived(deck_path), deck_path.parent / "elasto.dat", deck_path.parent / "servo.dat"
    text = re.sub(r"HubIner .*", "- the hub's inertia", elasto.read_text())
    elasto.write_text(text.replace("GenIner", "kgm2 GenInertia", 1))
    servo.write_text(re.sub(r"(\S+) +GenEff", r"GenEff \1", servo.read_text()))
    assert derived(deck_path) == clean


def test_a_path_is_found_in_any_letter_case_unless_that_is_ambiguous(deck_path, tmp_path):
    clean, elasto = derived(deck_path), deck_path.parent / "elasto.dat"
    set_key(elasto, "TwrFile", r'".\PARTS\Tower.DAT  "')
    set_key(deck_path.parent / "DISCON.IN", "PerfFileName", '"CP.txt"')
    assert derived(WorkingCopy(Deck(deck_path), tmp_path / "stage").add(deck_path)) == clean
    (tmp_path / "Spar.hst").touch()
    assert resolve("spar", tmp_path) == tmp_path / "Spar" or (tmp_path / "spar.hst").exists()
    if not (twin := elasto.parent / "parts/TOWER.dat").exists():
        twin.touch()
        with pytest.raises(InputError, match="there is no file"):
            Deck(deck_path)


def test_a_keyword_is_set_in_every_file_that_has_it_or_refused(deck_path):
    folder = deck_path.parent
    set_key(folder / "aero.dat", "AirDens", 1.225)
    shutil.copy(folder / "parts/blade.dat", folder / "parts/second.dat")
    for name, line in {
        "elasto.dat": '"parts/second.dat" BldFile(2)\n0 PtfmRefzt',
        "servo.dat": "1 VS_Rgn2K",
        "DISCON.IN": "2 ! VS_Rgn2K\n0 ! Echo\nunused ! DLL_FileName",
    }.items():
        (folder / name).write_text((folder / name).read_text() + f"{line}\n")
    deck = Deck(deck_path, {"AirDens": "0.95", "AdjBlMs": "2", "DT": "0.01", "Echo": "True", "servodyn.VS_Rgn2K": "3"})
    assert [file.number("AirDens") for file in (deck.main, deck.aero)] == [0.95, 0.95]
    assert deck.open(folder / "parts/second.dat").number("AdjBlMs") == 2
    assert (deck.servo.text("DT"), deck.rosco.text("Echo")) == ("default", "0")
    assert [file.number("VS_Rgn2K") for file in (deck.servo, deck.rosco)] == [3, 2]
    with pytest.raises(InputError, match=r"--set ServoDyn.VS_Rgn2K=... or --set ROSCO.VS_Rgn2K="):
        Deck(deck_path, {"VS_Rgn2K": "3"})
    deck = Deck(deck_path, {"DLL_FileName": "mine.so", "ROSCO.VS_Rgn2K": "4"})
    assert [file.text("DLL_FileName") for file in (deck.servo, deck.rosco)] == ["mine.so", "unused"]
    assert [file.number("VS_Rgn2K") for file in (deck.servo, deck.rosco)] == [1, 4]
    assert "two values" in Deck(deck_path, {"TimGenOf": "92,5"}).notices[0]


def test_a_platform_that_nothing_holds_is_clamped_unless_it_was_asked_for(deck_path):
    clean = derived(deck_path)
    line = set_key(deck_path.parent / "elasto.dat", "PtfmPDOF", True)
    deck = Deck(deck_path)
    assert derive_turbine(deck, TurbineSettings()) == clean
    assert re.search(f"elasto.dat:{line}: .*PtfmPDOF off.*clamped", deck.notices[0])
    with pytest.raises(InputError, match="nothing holds"):
        Deck(deck_path, {"PtfmPDOF": "True"})


@pytest.mark.parametrize(
    ("cause", "is_advised"),
    [
        ('Invalid logical input for file "main.fst" occurred while trying to read CalcSteady', True),
        ('The variable "VFlowAng" was not found on line #7', True),
        ('Invalid numerical input for file "elasto.dat" occurred while trying to read NacYaw', False),
        ("killed by signal 9", False),
        ("Tower strike (at 3 s)", False),
    ],
)
def test_another_version_is_advised_only_where_it_may_be_the_cause(deck_path, cause, is_advised):
    deck = Deck(deck_path, {"NacYaw": "north"})
    deck.own_release = "Get 4.1.2"
    where, flag = deck.elasto.where("NacYaw"), "--set ElastoDyn.NacYaw=VALUE"
    traced = {
        "CalcSteady": f". That file is {deck_path}",
        "NacYaw": f". NacYaw is north at {where}: correct it there, or give {flag}",
    }.get(cause.split()[-1], "")
    assert str(deck.explained(RunError(cause))) == cause + traced + ". Get 4.1.2" * is_advised


@pytest.mark.parametrize(
    ("cause", "added"),
    [
        ("GBoxEff must be in the range (0,1]", r"GBoxEff is 100 at .*elasto.dat:\d+: .* --set ElastoDyn.GBoxEff=VALUE"),
        (
            'Error in "./servo.dat" while trying to read DT',
            r"DT is default at .*servo.dat:3: .*ServoDyn.DT=VALUE. If .*",
        ),
        ('Premature EOF for file "./tower.dat"', r"That file is .*parts.tower.dat, which TwrFile names at .*dat:\d+"),
    ],
)
def test_an_abort_is_traced_to_the_users_line(deck_path, cause, added):
    assert re.fullmatch(rf"{re.escape(cause)}\. {added}", str(Deck(deck_path).explained(RunError(cause))))


def test_a_towers_columns_are_known_by_their_places_and_one_station_is_enough(deck_path):
    clean, tower = derived(deck_path), deck_path.parent / "parts" / "tower.dat"
    tower.write_text(tower.read_text().replace("HtFract  TMassDen  TwFAStif", "height, mass and stiffness"))
    assert derived(deck_path) == clean
    set_key(tower, "NTwInpSt", 1)
    uniform = derived(deck_path).tower
    assert (list(uniform.stations), set(uniform.stiffness)) == ([0, 1], {clean.tower.stiffness[0]})


def test_the_ratings_are_found_behind_a_wrapper(deck_path):
    clean = derived(deck_path)
    (deck_path.parent / "lidar.in").write_text("4 ! Beams\n")
    (deck_path.parent / "wrapper.in").write_text('2 ! Count\n"lidar.in" ! Input\n"DISCON.IN" ! Input')
    set_key(deck_path.parent / "servo.dat", "DLL_InFile", '"wrapper.in"')
    assert derived(deck_path) == clean


def test_a_wind_that_is_set_brings_its_type(deck_path):
    assert Deck(deck_path, {"FileName_BTS": "mine.bts"}).inflow.number("WindType") == 3
    assert Deck(deck_path, {"FileName_BTS": "mine.bts", "WindType": "1"}).inflow.number("WindType") == 1
