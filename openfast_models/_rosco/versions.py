"""Brings a ROSCO input file of an older release to the one that runs the baselines, with the same control law.

The changes are those of ROSCO's api_change.rst, checked against its source from v2.4 on.
"""

import math
from collections.abc import Mapping

from .._decks.inputs import InputFile
from .._decks.servo import YAW_BY_PITCH, has_joint_torque_mode

_MODES = ("PRC", "SU", "SD", "Fl", "TRA", "Flp", "OL", "PA", "PF", "AWC", "Ext", "ZMQ", "CC", "StC")
_MODES_OFF = {f"{name}_Mode": 0 for name in _MODES}
_NEUTRAL = {
    "DT_Out": 0,
    "Echo": 0,
    "Ext_Interface": 1,
    "VS_FBP": 0,
    "IPC_SatMode": 2,
    "F_YawErr": 0.17952,
    # These two were constants in the code before 2.5.
    "F_WECornerFreq": 0.209,
    "F_FlHighPassFreq": 0.0167,
}
_IDLE = {
    "PRC_Comm": 0,
    "OL_BP_Mode": 0,
    "OL_BP_FiltFreq": 0,
    "Ind_R_Speed": 0,
    "Ind_R_Torque": 0,
    "Ind_R_Pitch": 0,
    "AWC_phaseoffset": 0,
    "SD_Time": 9999,
    "SD_MaxYawError": 180,
    "SD_YawErrorCornerFreq": 1,
    "SD_MaxGenSpd": 1e6,
    "SD_GenSpdCornerFreq": 1,
}
"""Keys of 2.10 that an older mode now needs, with values that leave it as it was."""
_YAW_DEADBANDS = "4 8"
"""Of ROSCO's own files since 2.6, degrees."""
_QUADRATIC_LAW, _POWER_TRACKING = 1, 3
AFTER_FIRST_STEP = 1e-6
"""An SD_TimeActivate, s. A stop that begins in ROSCO's first step would ramp the pitch up from zero."""
_SPEED_NOTCH, _TOWER_NOTCH = (1, 3), (2, 3)


def put(rosco: InputFile, values: Mapping[str, object]) -> None:
    """Sets keys, or adds them. Since 2.8 ROSCO finds its keys in any order."""
    for key, value in values.items():
        if key in rosco:
            rosco.set(key, value)
        else:
            rosco.splice(len(rosco.lines), len(rosco.lines), [f"{value}   ! {key}   - added by towermpc"])


def update(rosco: InputFile) -> bool:
    """In memory. Returns whether the file was an older one."""
    before = len(rosco.lines)
    was_old = "F_VSRefSpdCornerFreq" not in rosco
    if has_joint_torque_mode(rosco):
        _split_torque_mode(rosco)
    neutral = _MODES_OFF | _NEUTRAL | _IDLE if was_old else _MODES_OFF
    put(rosco, {key: value for key, value in neutral.items() if key not in rosco})
    if was_old:
        _filter_speed_reference(rosco)
    if "F_NotchType" in rosco and "F_NumNotchFilts" not in rosco:
        _list_notches(rosco)
    if "TD_Mode" not in rosco:
        put(rosco, {"TD_Mode": int(rosco.number("FA_KI", 0) > 0)})
    if "Fl_n" not in rosco:
        put(rosco, {"Fl_n": 1, "Fl_U": 0})
    if "IPC_KP" not in rosco:
        put(rosco, {"IPC_KP": "0 0"})
    if "IPC_Vramp" not in rosco:
        put(rosco, {"IPC_Vramp": "0 0.1"})  # it was on in any wind
    if "Ind_BldPitch" in rosco and len(columns := rosco.numbers("Ind_BldPitch")) == 1:
        rosco.set("Ind_BldPitch", " ".join([f"{columns[0]:g}"] * 3))
    if "SD_CornerFreq" in rosco and "SD_EnablePitch" not in rosco:
        _shut_down_by_pitch(rosco)
    if "Y_omegaLPFast" in rosco and "Y_uSwitch" not in rosco:
        _yaw_by_deadband(rosco)
    return len(rosco.lines) > before


def _split_torque_mode(rosco: InputFile) -> None:
    """Before 2.9, modes 0 and 1 were the quadratic law, 2 and 3 tracked the best ratio, and odd was constant power."""
    mode = int(rosco.number("VS_ControlMode"))
    put(rosco, {"VS_ControlMode": _QUADRATIC_LAW + mode // 2, "VS_ConstPower": mode % 2})


def _filter_speed_reference(rosco: InputFile) -> None:
    """Before 2.10 the wind or the power was filtered, and not the speed reference that follows from it."""
    corner = "F_WECornerFreq"
    if rosco.number("VS_ControlMode") == _POWER_TRACKING:
        corner = "VS_PwrFiltF" if "VS_PwrFiltF" in rosco else corner
        # The constant was for electrical power, and is now for mechanical.
        rosco.set("VS_Rgn2K", f"{rosco.number('VS_Rgn2K') / (rosco.positive('VS_GenEff') / 100):.6e}")
    put(rosco, {"F_VSRefSpdCornerFreq": rosco.text(corner)})


def _yaw_by_deadband(rosco: InputFile) -> None:
    """Before 2.6 an integral of the error started the nacelle. No deadband equals it, so only the task is kept."""
    offset = math.degrees(rosco.number("Y_MErrSet", 0))
    put(rosco, {"Y_uSwitch": 0, "Y_ErrThresh": _YAW_DEADBANDS, "Y_MErrSet": f"{offset:.8g}"})
    if rosco.number("Y_ControlMode") == YAW_BY_PITCH:
        put(rosco, {"F_YawErr": rosco.text("Y_IPC_omegaLP")})


def _list_notches(rosco: InputFile) -> None:
    """Before 2.9 there was one notch, and a switch for the signals that passed through it."""
    kind = rosco.number("F_NotchType")
    numerator, denominator = [*rosco.numbers("F_NotchBetaNumDen"), 0][:2]
    entries = {"F_NumNotchFilts": int(kind > 0), "F_NotchFreqs": rosco.text("F_NotchCornerFreq")}
    entries |= {"F_NotchBetaNum": numerator, "F_NotchBetaDen": denominator}
    for signal, kinds in (("GenSpd", _SPEED_NOTCH), ("TwrTop", _TOWER_NOTCH)):
        entries |= {f"F_{signal}Notch_N": int(kind in kinds), f"F_{signal}Notch_Ind": int(kind in kinds)}
    put(rosco, entries)


def _shut_down_by_pitch(rosco: InputFile) -> None:
    """Before 2.10 only a large pitch started a shutdown, which feathered at the greatest rate."""
    triggers = {"SD_EnablePitch": 1, "SD_EnableYawError": 0, "SD_EnableGenSpeed": 0, "SD_EnableTime": 0}
    trigger = {"SD_TimeActivate": AFTER_FIRST_STEP, "SD_PitchCornerFreq": rosco.text("SD_CornerFreq")}
    stages = {"SD_Method": 1, "SD_Stage_N": 1, "SD_StageTime": 1e6, "SD_StagePitch": rosco.text("PC_MaxPit")}
    rates = {"SD_MaxPitchRate": rosco.text("PC_MaxRat"), "SD_MaxTorqueRate": rosco.text("VS_MaxRat")}
    put(rosco, triggers | trigger | stages | rates)
