"""Where a deck's limits, blades, dampers and older keywords are read from. None of it needs OpenFAST."""

import contextlib
import math
import re
import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import set_key, write_deck
from towermpc.common._errors import InputError
from towermpc.controller._settings.schema import TurbineSettings
from towermpc.environment._wind.winds import read_wind
from towermpc.openfast_models._decks.deck import Deck
from towermpc.openfast_models._decks.inputs import InputFile
from towermpc.openfast_models._decks.layout import migrate_damper
from towermpc.openfast_models._decks.layout_aerodyn import migrate_aerodyn
from towermpc.openfast_models._decks.staging import WorkingCopy
from towermpc.openfast_models._programs.messages import failure
from towermpc.openfast_models._rosco.baselines import change_keys, own_controller_fault
from towermpc.openfast_models._rosco.versions import update
from towermpc.openfast_models._turbine.derive import derive_turbine

NOISE = st.sampled_from(["", "0", "-1", "1e300", "1e-300", "nan", "x", "1 2 3", "\n"])


def add_lines(path, text):
    path.write_text(
        path.read_text().replace("   OutList", f"{text}\n   OutList", 1)
        if "OutList" in path.read_text()
        else f"{path.read_text()}{text}\n"
    )


def input_file(tmp_path, pairs, rest=""):
    lines = [f"{value}  {key}  - text\n" for key, value in (pair.split("=") for pair in pairs.split())]
    (tmp_path / "file.dat").write_text("".join(lines) + rest)
    return InputFile(tmp_path / "file.dat")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("1100 VS_RtGnSp\n40000 VS_RtTq", {"rated_power": 40000 * 1100 * math.pi / 30 * 0.944, "max_torque": 44000}),
        (
            "9999.9 VS_RtGnSp\n9999.9 VS_RtTq\n4e6 GenPwr_Dem\n1100 GenSpd_Dem\n"
            "600 GenSpd_MinOM\n1 Ptch_Min\n85 Ptch_Max",
            {"rated_power": 4e6, "min_speed": 20 * math.pi, "min_pitch": math.radians(1)},
        ),
    ],
    ids=["simple law", "Bladed records"],
)
def test_limits_come_from_servodyn_without_a_rosco_file(deck_path, lines, expected):
    deck_path.with_name("DISCON.IN").write_bytes(b"\0another controller's")
    add_lines(deck_path.with_name("servo.dat"), lines)
    deck = Deck(deck_path)
    turbine = derive_turbine(deck, TurbineSettings(performance_table=deck_path.with_name("cp.txt")))
    assert {name: getattr(turbine, name) for name in expected} == pytest.approx(expected)
    assert turbine.rated_speed == pytest.approx(1100 * math.pi / 30)
    assert ["taken from ServoDyn" in deck.notices[0], "max_pitch_rate 0.139626 rad/s" in deck.notices[1]] == [
        True,
        True,
    ]


def beam_deck(folder):
    """Uniform blades of 200 kg/m, in BeamDyn's file."""
    path = write_deck(folder)
    set_key(path, "CompElast", 2)
    add_lines(path, "\n".join(f'"beam.dat" BDBldFile({blade})' for blade in (1, 2, 3)))
    (folder / "parts/blade.dat").unlink()
    (folder / "beam.dat").write_text('"sections.dat" BldFile\n')
    matrices = "\n".join(
        "\n".join(" ".join(map(str, row)) for row in np.diag(d)) + "\n" for d in ([1, 1, 1, 9e9, 3e9, 1], [200] * 6)
    )
    head = "--\ntitle\n--\n2 station_total\n1 damp_type\n--\nmu\n(-)\n0 0 0 0 0 0\n--\n"
    (folder / "sections.dat").write_text(f"{head}0\n{matrices}\n1\n{matrices}")
    return path


def test_uniform_beamdyn_blades_have_their_closed_forms(tmp_path):
    turbine = derive_turbine(Deck(beam_deck(tmp_path), {"HubRad": "0", "TipRad": "63"}), TurbineSettings())
    assert turbine.top.rotor_mass == pytest.approx(56780 + 3 * 200 * 63)
    # A cantilever's first mode, with Southwell's coefficient for its turning.
    square = 1.8751**4 * 3e9 / (200 * 63**4) + 1.193 * (122.91 / 97) ** 2
    assert turbine.top.flap_frequency == pytest.approx(math.sqrt(square) / (2 * math.pi), rel=2e-3)


@pytest.fixture(scope="module")
def shared_beam_deck(tmp_path_factory):
    return beam_deck(tmp_path_factory.mktemp("beam"))


@given(place=st.floats(0, 1), noise=NOISE)
def test_a_damaged_beamdyn_file_is_read_or_refused(shared_beam_deck, place, noise):
    path = shared_beam_deck.with_name("sections.dat")
    text = path.read_text()
    lines = text.split("\n")
    index = int(place * (len(lines) - 1))
    lines[index] = " ".join([noise, *lines[index].split()[1:]])
    path.write_text("\n".join(lines))
    try:
        with contextlib.suppress(InputError):
            assert derive_turbine(Deck(shared_beam_deck), TurbineSettings()).top.flap_frequency > 0
    finally:
        path.write_text(text)


@pytest.fixture(scope="module")
def bladed(tmp_path_factory):
    """Two steps of a 2 by 2 grid, 10% over a mean of 10 m/s."""
    path = tmp_path_factory.mktemp("bladed") / "w.wnd"
    path.with_suffix(".sum").write_text("90 Hub height\nUBar = 10 m/s\nTI(u) = 20 %\nPERIODIC\n")
    header = struct.pack("<hh3fif20x2i", -99, 1, 200, 200, 5, 1, 10, 2, 2)
    return path, header + struct.pack("<8h", *[500] * 8)


@given(place=st.integers(2, 51), byte=st.integers(0, 255))
def test_a_damaged_bladed_wind_is_read_or_refused(bladed, place, byte):
    path, content = bladed
    point = np.zeros(1), np.zeros((1, 1)), np.full((1, 1), 90.0), np.ones(1)
    path.write_bytes(content)
    assert read_wind(path).sample(*point) == pytest.approx(11)
    path.write_bytes(content[:place] + bytes([byte]) + content[place + 1 :])
    with contextlib.suppress(InputError):
        assert read_wind(path).sample(*point) == pytest.approx(11)


@pytest.mark.parametrize("line", ['"a.dat" "b.dat"', "a.dat, b.dat", '"a.dat",\t"b.dat"'])
def test_every_damper_on_a_line_is_copied_and_noticed(deck_path, tmp_path, line):
    add_lines(deck_path.with_name("servo.dat"), f"2 NumTStC\n{line} TStCfiles - names")
    for mode, name in enumerate("ab"):
        deck_path.with_name(f"{name}.dat").write_text(f"{mode} StC_DOF_MODE\n")
    deck = Deck(deck_path)
    derive_turbine(deck, TurbineSettings())
    assert ["NumTStC is 2: this damper" in notice for notice in deck.notices] == [True]
    copy = Deck(WorkingCopy(deck, tmp_path / "copy").add(deck_path))
    assert [file.path for file in copy.dampers] == [tmp_path / "copy/a.dat", tmp_path / "copy/b.dat"]


def test_a_liquid_damper_keeps_its_kind_through_version_5s_new_numbers(tmp_path):
    damper = input_file(tmp_path, "StC_DOF_MODE=3 StC_XY_M=7")
    migrate_damper(damper, (5, 0))
    assert (damper.number("StC_DOF_MODE"), damper.number("StC_Omni_M")) == (5, 7)
    migrate_damper(damper, (4, 1))
    assert (damper.number("StC_DOF_MODE"), damper.number("StC_XY_M")) == (3, 7)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "WakeMod=1 AFAeroMod=1 SkewMod=1",
            {"Wake_Mod": "1", "DBEMT_Mod": "0", "UA_Mod": "0", "Skew_Mod": "0", "AoA34": "False"},
        ),
        (
            "WakeMod=2 AFAeroMod=2 SkewMod=2",
            {"Wake_Mod": "1", "DBEMT_Mod": "2", "UA_Mod": "3", "Skew_Mod": "1", "AoA34": "True"},
        ),
    ],
)
def test_aerodyns_options_keep_their_meaning(tmp_path, old, new):
    aero = input_file(tmp_path, f"{old} SkewModFactor=default MaxIter=9 DBEMT_Mod=2 UAMod=3")
    migrate_aerodyn(aero, (5, 0))
    assert {key: aero.text(key) for key in new} == new


@pytest.mark.parametrize(("old", "new"), [(0, (1, 0)), (1, (1, 1)), (2, (2, 0)), (3, (2, 1))])
def test_a_rosco_file_of_2_7_keeps_its_torque_law_and_its_notch(tmp_path, old, new):
    keys = f"VS_ControlMode={old} F_WECornerFreq=0.3 F_NotchType=2 F_NotchCornerFreq=4 F_NotchBetaNumDen=0,0.25"
    rosco = input_file(tmp_path, keys)
    assert update(rosco)
    assert (rosco.number("VS_ControlMode"), rosco.number("VS_ConstPower")) == new
    values = [
        rosco.number(key) for key in ("F_VSRefSpdCornerFreq", "F_GenSpdNotch_N", "F_TwrTopNotch_N", "F_NotchBetaDen")
    ]
    assert (values, update(rosco)) == ([0.3, 0, 1, 0.25], False)


def test_a_baselines_keys_are_set_or_scaled_but_not_its_actuator(tmp_path):
    rosco = input_file(tmp_path, "PC_GS_KP=2,4 FA_KI=0")
    change_keys(rosco, {"pc_gs_kp": "x0.5", "FA_KI": "0.04"})
    assert (rosco.numbers("PC_GS_KP"), rosco.number("FA_KI")) == ([1, 2], 0.04)
    for keys, cause in (
        ({"PA_Mode": "0"}, "must share"),
        ({"PC_GS_KP": "1"}, "takes 2 values"),
        ({"FA_KI": "a"}, "number"),
    ):
        with pytest.raises(InputError, match=cause):
            change_keys(rosco, keys)


def test_a_library_for_another_system_cannot_run(deck_path):
    assert "there is no file" in own_controller_fault(Deck(deck_path))
    deck_path.with_name("none").write_bytes(b"MZ")
    assert "does not load on this system" in own_controller_fault(Deck(deck_path))


def test_the_cause_is_found_among_openfasts_warnings():
    """As OpenFAST 5.0.0 printed it."""
    printed = """FAST_Solution:FAST_UpdateStates:Solver_Step:FAST_CalcOutput:AD_CalcOutput:RotCalcOutput:BEMT_CalcO
utput(node 18, blade 1):UA_CalcOutput:Mach number exceeds 0.3. Theory is invalid. This warning
will not be repeated though the condition may persist.
Solver_Step:Failed to converge in 6 iterations on step 12 (error=2.45657E-04,
tolerance=1.00000E-04).
\x07OpenFAST encountered an error at simulation time 6.00000E-02 of 10 seconds.
Simulation error level: FATAL ERROR
Aborting OpenFAST."""
    cause = "Failed to converge in 6 iterations on step 12 (error=2.45657E-04, tolerance=1.00000E-04) (at 0.06 s)"
    error = failure(printed.split("\n"), 1)
    assert (str(error), error.turbine) == (cause, cause[:2] if re.match(r"T\d:", cause) else "")
