import contextlib
import re

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import set_key, write_deck
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings, TurbineSettings
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._decks.staging import Stage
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
    staged = Stage(Deck(deck_path), tmp_path / "stage").add(deck_path)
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
    with pytest.raises(InputError, match=f"{name}:{line}: .*{cause}"):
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
            assert Controller(derived(shared_deck), Settings(), 0.025).model.turbine.inertia > 0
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
