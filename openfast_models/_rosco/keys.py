"""Changes the keys of a ROSCO input file, and refuses values that ROSCO would misread."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ...common._errors import InputError, suggestion
from ...common._text import to_number
from .._decks.inputs import InputFile, quoted
from .reference import reference_input
from .versions import put

_ACTUATOR_KEYS = ("pa_mode", "pa_cornerfreq", "pa_damping")
_LISTS: dict[str | int, str] = {
    2: "F_FlCornerFreq F_FlpCornerFreq IPC_Vramp IPC_KP IPC_KI IPC_aziOffset PerfTableSize Y_ErrThresh AWC_CntrGains "
    "F_NotchBetaNumDen",
    3: "Ind_BldPitch PF_Offsets PF_TimeStuck",
    4: "RP_Gains",
    "F_NumNotchFilts": "F_NotchFreqs F_NotchBetaNum F_NotchBetaDen",
    "F_GenSpdNotch_N": "F_GenSpdNotch_Ind",
    "F_TwrTopNotch_N": "F_TwrTopNotch_Ind",
    "PC_GS_n": "PC_GS_angles PC_GS_KP PC_GS_KI PC_GS_KD PC_GS_TF",
    "VS_n": "VS_KP VS_KI",
    "VS_FBP_n": "VS_FBP_U VS_FBP_Omega VS_FBP_Tau",
    "PRC_Table_n": "PRC_R_Table PRC_Pitch_Table",
    "PRC_n": "PRC_WindSpeeds PRC_GenSpeeds",
    "WE_CP_n": "WE_CP",
    "WE_FOPoles_N": "WE_FOPoles_v WE_FOPoles",
    "Y_IPC_n": "Y_IPC_KP Y_IPC_KI",
    "PS_BldPitchMin_N": "PS_WindSpeeds PS_BldPitchMin",
    "SU_LoadStages_N": "SU_LoadStages SU_LoadRampDuration SU_LoadHoldDuration",
    "SD_Stage_N": "SD_StageTime SD_StagePitch SD_MaxTorqueRate SD_MaxPitchRate",
    "Fl_n": "Fl_Kp Fl_U",
    "AWC_NumModes": "AWC_n AWC_harmonic AWC_freq AWC_amp AWC_clockangle",
    "CC_Group_N": "CC_GroupIndex Ind_CableControl",
    "StC_Group_N": "StC_GroupIndex Ind_StructControl",
}
"""The keys that are lists, by their length or by the key that gives it, from ROSCO's ReadSetParameters.f90."""
_LENGTHS = {key.lower(): length for length, keys in _LISTS.items() for key in keys.split()}
_TEXT_KEYS = ("perffilename", "ol_filename", "dll_filename", "dll_infile", "dll_procname", "zmq_commaddress")


def write_keys(rosco: InputFile, keys: Mapping[str, object]) -> None:
    """Each value is a path, a number or a list of numbers."""
    for key, value in keys.items():
        text = quoted(value) if isinstance(value, Path) else " ".join(f"{x:.10g}" for x in np.ravel(np.asarray(value)))
        put(rosco, {key: text})


def factors_in(text: str) -> tuple[float, float] | None:
    """Those on a list's first and last value, from a text such as x0.5 or x1:3. Any other text has none."""
    first, *last = (to_number(word) for word in text[1:].split(":", 1))
    if not text.lower().startswith("x") or first is None:
        return None
    if not last:
        return first, first
    return (first, last[0]) if last[0] and min(first, last[0]) > 0 else None


def as_factor(first: float, last: float) -> str:
    return f"x{first:.8g}" if first == last else f"x{first:.8g}:{last:.8g}"


def change_keys(rosco: InputFile, keys: Mapping[str, str]) -> None:
    """A user's. A value is a number or a list of them. One that starts with `x` multiplies the file's.

    Two factors, as in x1:3, tilt a list: the factor grows geometrically from its first value to its last.
    """
    lengths = {}
    for key, text in keys.items():
        if key.lower() in _ACTUATOR_KEYS:
            raise InputError(f"{key} is the pitch actuator, which all controllers must share: change it with `set`")
        if key not in rosco and key not in (known := InputFile(reference_input())):
            raise InputError(f"{rosco.path}: ROSCO has no key {key}. {suggestion(key, known.entries)[:200]}")
        factors, new = factors_in(text), [to_number(word) for word in text.replace(",", " ").split()]
        if not factors and (not new or None in new):
            raise InputError(
                f"ROSCO's {key} cannot be {text[:200]!r}: expected a number with a decimal point and no unit, "
                "a list of numbers, one factor such as x0.5, or two positive ones such as x1:3. "
                "A file's name is changed with `set`"
            )
        if factors and key not in rosco:
            raise InputError(f"{rosco.path} has no {key} for the factor {text} to multiply: give its value")
        lengths[key] = len(rosco.numbers(key)) if key in rosco else 1
        write_keys(rosco, {key: _multiplied(rosco, key, *factors) if factors else new})
    check_counts(rosco, keys, lengths)


def _multiplied(rosco: InputFile, key: str, first: float, last: float) -> list[float]:
    values = np.array(rosco.numbers(key))
    if first != last and len(values) < 2:
        raise rosco.error(key, "it is no list, so it takes one factor and not two")
    return (values * (first if first == last else np.geomspace(first, last, len(values)))).tolist()


def check_counts(rosco: InputFile, keys: Iterable[str], lengths: Mapping[str, int] | None = None) -> None:
    """ROSCO drops surplus values without a word, so that it would read 92,5 as 92.

    `lengths` are the keys' earlier ones, which hold where the file does not state a list's.
    """
    for key in (key for key in keys if key.lower() not in _TEXT_KEYS):
        length = _LENGTHS.get(key.lower(), 1)
        source = f", as {length} says" if isinstance(length, str) and length in rosco else ""
        if isinstance(length, str):
            length = max(1, int(rosco.number(length, (lengths or {}).get(key, 1))))
        count = len(rosco.numbers(key))
        if count > length:
            raise rosco.error(
                key, f"it takes {length} value(s){source}, not {count}; decimals need a point, not a comma"
            )
        if count < length:
            raise rosco.error(key, f"it takes {length} values{source}; a factor on all of them is written as x0.5")
