"""The controllers that the eMPC is compared with: ROSCO on a deck's input file, and the deck's own."""

import math
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from ...common._errors import InputError
from ...controller._turbine import Turbine, nrel5mw
from .._decks.deck import Deck
from .._decks.inputs import InputFile, is_file
from .._decks.servo import LIBRARY, SIMPLE_LAW, YAW_RATE_CONTROL
from .._turbine.limits import ROSCO_KEYS, is_nrel5mw
from .._turbine.performance import read_performance, write_performance
from .feedforward import FEEDFORWARD_KEYS, add_feedforward
from .keys import change_keys, check_counts, write_keys
from .reference import ROSCO_VERSION, prepare_rosco, reference_input
from .task_keys import rating_keys
from .tuning import tuned_keys
from .versions import update

PITCH_ROUTINE, PITCH_ROUTINE_INPUT = 3, "pitch.ipt"
"""The PCMode of the routine that is built into ServoDyn, and the file that it reads beside the .fst file."""
_TORQUE_ROUTINE = 3
_LIBRARY_SUFFIXES = (".so", ".dylib", ".dll")
_TIME_CONSTANTS = 3
_LEAST_HIGH_PASS = 0.05
"""rad/s. That many of its time constants are the 60 s that a run usually skips."""


def rosco_input(deck: Deck, turbine: Turbine, tuned: bool, keys: Mapping[str, str], folder: Path) -> InputFile:
    """The input file of a ROSCO baseline, which the deck then names. A table that it lacks is written into `folder`."""
    if deck.servo.location("DLL_FileName").suffix.lower() in _LIBRARY_SUFFIXES:
        deck.notices.append(
            f"{deck.servo.where('DLL_FileName')}: ROSCO {ROSCO_VERSION} runs in place of this library; "
            "--controller deck runs the deck's own"
        )
    rosco = deck.rosco or _substitute_file(deck, turbine)
    check_counts(rosco, [key for key in rosco.entries if deck.is_given(key)])
    if rosco.number("Y_ControlMode", 0) == YAW_RATE_CONTROL and "Y_uSwitch" not in rosco:
        deck.notices.append(
            f"{rosco.where('Y_ControlMode')}: ROSCO 2.6 replaced this yaw control, so the baseline has the new one "
            "with its usual deadband; --controller deck runs the deck's own"
        )
    if update(rosco):
        deck.notices.append(
            f"{rosco.path}: an older ROSCO's file; the working copy has its law in {ROSCO_VERSION}'s keys"
        )
    if rosco.number("WE_Mode", 0) and not _has_table(rosco):
        table = turbine.performance
        write_performance(folder / "Cp_Ct_Cq.txt", table)
        size = len(table.pitch_degrees), len(table.tip_speed_ratio)
        write_keys(rosco, {"PerfFileName": folder.absolute() / "Cp_Ct_Cq.txt", "PerfTableSize": size})
    prepare_rosco(deck, tuned)
    write_keys(rosco, rating_keys(deck, turbine))
    if has_feedforward := all(key in keys for key in FEEDFORWARD_KEYS):
        add_feedforward(rosco)
    change_keys(rosco, keys)
    if not has_feedforward:
        _notice_long_memory(deck, rosco)
    return rosco


def _notice_long_memory(deck: Deck, rosco: InputFile) -> None:
    """ROSCO integrates the top's acceleration without its first sample, and OpenFAST starts the tower with a jolt."""
    corner = rosco.number("F_FlHighPassFreq", math.inf)
    if rosco.number("Fl_Mode", 0) and 0 < corner < _LEAST_HIGH_PASS:
        deck.notices.append(
            f"{rosco.where('F_FlHighPassFreq')}: in OpenFAST, ROSCO's floating feedback turns the start's jolt into an "
            f"offset of pitch, which can cost it energy for {_TIME_CONSTANTS / corner:.0f} s. For a fair comparison, "
            f"skip that long or raise this to {_LEAST_HIGH_PASS:g}"
        )


def _substitute_file(deck: Deck, turbine: Turbine) -> InputFile:
    """For a deck without a ROSCO file: ROSCO's own for the NREL 5 MW, retuned if this is another turbine."""
    where = deck.servo.where("DLL_InFile")
    deck.servo.set("DLL_InFile", reference_input())
    rosco = deck.open(reference_input())
    same = all(math.isclose(getattr(turbine, name), getattr(nrel5mw(), name), rel_tol=1e-3) for name in ROSCO_KEYS)
    if is_nrel5mw(deck) and same:
        deck.notices.append(f"{where}: not a ROSCO file, so the baseline has ROSCO's own tuning of the NREL 5 MW")
        return rosco
    write_keys(rosco, tuned_keys(turbine))
    deck.notices.append(
        f"{where}: not a ROSCO file, so the baseline has an ordinary tuning by towermpc, without peak shaving. "
        "An expert's would be harder to beat"
    )
    return rosco


def _has_table(rosco: InputFile) -> bool:
    try:
        return bool(read_performance(rosco.file("PerfFileName")))
    except InputError:
        return False


def own_controller_fault(deck: Deck) -> str | None:
    """Why the deck's own controller cannot run here, or None if it can."""
    servo = deck.servo
    modes = {"PCMode": (PITCH_ROUTINE, LIBRARY), "VSContrl": (SIMPLE_LAW, _TORQUE_ROUTINE, LIBRARY)}
    for key, usable in modes.items():
        if servo.number(key) not in usable:
            return str(servo.error(key, "the deck has no controller of its own that OpenFAST can run alone"))
    if servo.number("PCMode") == PITCH_ROUTINE and not is_file(deck.main.path.with_name(PITCH_ROUTINE_INPUT)):
        return str(servo.error("PCMode", f"its routine needs a {PITCH_ROUTINE_INPUT} beside the .fst file"))
    if LIBRARY not in map(servo.number, modes):
        return None
    library = servo.location("DLL_FileName")
    if not is_file(library):
        return str(servo.error("DLL_FileName", f"there is no file {library}"))
    # Another process loads it, since a library for another system can crash the one that tries.
    probe = "import ctypes, sys; getattr(ctypes.CDLL(sys.argv[1]), sys.argv[2])"
    command = [sys.executable, "-I", "-c", probe, str(library.absolute()), servo.text("DLL_ProcName")]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    cause = done.stderr.strip().rpartition("\n")[2]
    return str(servo.error("DLL_FileName", f"it does not load on this system ({cause})")) if done.returncode else None
