"""What ROSCO would misread is refused, and the modes of its older files load."""

import subprocess
import sys

import pytest
from towermpc.common._errors import InputError
from towermpc.openfast_models._decks.inputs import InputFile
from towermpc.openfast_models._rosco.baselines import rosco_input
from towermpc.openfast_models._rosco.keys import change_keys, write_keys
from towermpc.openfast_models._rosco.reference import open_deck, reference_input, rosco_library
from towermpc.openfast_models._rosco.versions import update

SINCE_2_10 = """VS_FBP SU_ F_VSRefSpd PRC_Comm PRC_R_ PRC_Table PRC_Pitch SD_Time SD_Enable SD_Pitch SD_MaxYaw SD_Yaw
    SD_MaxGen SD_Gen SD_Method SD_Stage SD_MaxTorque SD_MaxPitchRate OL_BP Ind_R_ PF_Time AWC_phase AWC_Cntr"""
SINCE_2_6 = "Y_uSwitch F_YawErr"
FIRST_STEP = """
import ctypes, sys
swap = (ctypes.c_float * 3300)()
for record, value in {3: 0.05, 4: 0.2, 20: 122, 21: 1.26, 27: 14, 28: 1, 49: 1000, 50: 5, 51: 5, 61: 3}.items():
    swap[record - 1] = value
failed, message = ctypes.c_int(), ctypes.create_string_buffer(1025)
ctypes.CDLL(sys.argv[1]).DISCON(swap, ctypes.byref(failed), b"D.IN", ctypes.create_string_buffer(b"a.bc", 99), message)
sys.exit(message.value.decode() if failed.value < 0 else None)
"""


@pytest.fixture
def rosco():
    try:
        rosco_library()
    except InputError as error:
        pytest.skip(str(error))
    return InputFile(reference_input())


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("VS_MinOMSpd", "92,5", "takes 1 value"),
        ("VS_MinOMSpd", "92 5", "takes 1 value"),
        ("VS_KP", "-697,7", "as VS_n says"),
        ("IPC_KI", "0,1,0,1", "takes 2 value"),
        ("PC_GS_KP", "x0,5", "one factor"),
        ("PC_GS_KP", "-0.02 -0.01", "takes 30 values"),
        ("VS_MinOMSpd", "92rpm", "no unit"),
        ("VS_MinOMSpd", "92/5", "expected a number"),
        ("VS_MinOMSpd", "nan", "expected a number"),
        ("VS_MinOMSpd", "", "expected a number"),
    ],
)
def test_a_value_that_rosco_would_misread_is_refused(rosco, key, text, cause):
    with pytest.raises(InputError, match=cause):
        change_keys(rosco, {key: text})


def test_so_is_one_that_is_set_in_the_deck(rosco, turbine, tmp_path):
    with pytest.raises(InputError, match=r"(?i)FA_KI is 0,04"):
        rosco_input(open_deck("nrel5mw", {"FA_KI": "0,04"}), turbine, False, {}, tmp_path)


def test_a_list_may_change_its_length_with_its_count(rosco):
    change_keys(rosco, {"PRC_WindSpeeds": "3, 12, 25", "PRC_GenSpeeds": "40 122 122", "PRC_n": "3"})
    assert rosco.numbers("PRC_WindSpeeds") == [3, 12, 25]


@pytest.mark.parametrize(
    "mode",
    [
        {"SD_Mode": 1},
        {"PRC_Mode": 1},
        {"AWC_Mode": 2},
        {"OL_Mode": 1, "Ind_GenTq": 2},
        {"OL_Mode": 2, "Ind_BldPitch": (2, 3, 4), "Ind_GenTq": 5, "Ind_Azimuth": 6},
        {"Y_ControlMode": 1, "Y_omegaLPFast": 0.2, "Y_ErrThresh": 1.7},
        {"Y_ControlMode": 2, "Y_omegaLPFast": 0.2, "Y_ErrThresh": 1.7, "Y_IPC_omegaLP": 0.2},
    ],
    ids=str,
)
def test_an_older_files_mode_loads(rosco, tmp_path, mode):
    (tmp_path / "loop.txt").write_text("! t\n0 0.1 0.1 0.1 4e4 0\n100 0.1 0.1 0.1 4e4 100\n")
    files = {"PerfFileName": rosco.file("PerfFileName"), "OL_Filename": tmp_path / "loop.txt"}
    write_keys(rosco, mode | files | {"SD_CornerFreq": 0.4, "Ind_Breakpoint": 1, "LoggingLevel": 0})
    later = tuple(f"{SINCE_2_10} {SINCE_2_6 * ('Y_ControlMode' in mode)}".lower().split())
    for index in sorted((rosco.index(key) for key in rosco.entries if key.startswith(later)), reverse=True):
        rosco.splice(index, index + 1, [])
    assert update(rosco)
    (tmp_path / "D.IN").write_text("".join(line.text + "\n" for line in rosco.lines))
    command = [sys.executable, "-I", "-c", FIRST_STEP, rosco_library()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("keys", "seconds"), [({}, "288 s"), ({"F_FlHighPassFreq": "0.08"}, ""), ({"Fl_Mode": "0"}, "")]
)
def test_a_floating_feedback_that_remembers_the_start_gets_a_notice(rosco, turbine, tmp_path, keys, seconds):
    deck = open_deck("nrel5mw")
    rosco_input(deck, turbine, False, {"Fl_Mode": "2", "F_FlHighPassFreq": "0.01042"} | keys, tmp_path)
    notices = [notice for notice in deck.notices if "floating feedback" in notice]
    assert [seconds in notice for notice in notices] == [True] * bool(seconds)
