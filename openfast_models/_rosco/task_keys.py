"""Gives ROSCO the task of our settings, by its own keys. `task.py` goes the other way."""

import copy
import math
from pathlib import Path

from ...common._tasks import Task
from ...controller._physics.operating import Operation
from ...controller._settings.schema import Settings
from ...controller._supervisor.timetable import course
from ...controller._turbine import Turbine
from .._decks.deck import Deck
from .._decks.inputs import InputFile
from .._decks.servo import YAW_RATE_CONTROL, has_constant_power
from .._turbine.limits import ROSCO_KEYS, pitch_lags, stated_limits
from .power_shares import BY_TIME, BY_WIND, CONSTANT, OPEN_LOOP, RATIOS
from .task import file_task, has_open_loop_demands, is_given, with_task
from .versions import AFTER_FIRST_STEP

Keys = dict[str, object]
STOP_PITCH_RATE = math.radians(4)
STOP_TORQUE_SECONDS = 10.0
"""A normal stop's ramps, where the file has no stop of its own: rad/s, and the time to shed the rated torque."""
FREE_WHEEL_SPEED = 0.4
FREE_WHEEL_SECONDS = 2.0
LOAD_SECONDS = 30.0
"""Likewise a start: the share of rated speed that it reaches unloaded, how long it stays there, and the ramp after."""
_UNFEATHER_RATE, _SCHEDULE_GAP = math.radians(4), math.radians(5)
"""The least rate at which a start leaves feather (rad/s), and how far past the schedule that gain begins (rad)."""
_START_SECONDS = 180.0
"""How long after a start the filtered pitch may still be that of a storm."""
_TRIGGER_CORNER = 0.41888
"""Of the filters before ROSCO's triggers, as in its own files, rad/s."""
_SPEED_RANGE = 0.9
"""The least speed's greatest share of the set one. With none between them, the torque and pitch loops fight."""
_ROUNDING = 1e-3
_TRIGGERS = ("SD_EnablePitch", "SD_EnableYawError", "SD_EnableGenSpeed", "SD_EnableTime")
STORM_FILE, TABLE_FILE = "storm.txt", "setpoints.txt"


def rating_keys(deck: Deck, turbine: Turbine) -> Keys:
    """The turbine's ratings and limits, where the settings have made them differ from the ROSCO file's."""
    stated = stated_limits(copy.copy(deck), {})
    keys: Keys = {
        key: getattr(turbine, name)
        for name, key in ROSCO_KEYS.items()
        if name in stated and not math.isclose(getattr(turbine, name), stated[name], rel_tol=_ROUNDING)
    }
    if {"VS_RtPwr", "PC_RefSpd"} & set(keys):
        torque = turbine.rated_torque
        keys |= {"VS_RefSpd": turbine.rated_speed, "VS_RtTq": torque, "VS_ArSatTq": torque}
        keys["VS_MaxTq"] = max(turbine.max_torque, torque)
    if "PC_MaxRat" in keys:
        keys["PC_MinRat"] = -turbine.max_pitch_rate
    if "PC_FinePit" in keys:
        keys["PC_MinPit"] = turbine.min_pitch
    if (
        (lag := turbine.pitch_actuator)
        and lag.simulated
        and lag.model_dump(include={"order", "frequency", "damping"}) != pitch_lags(deck).get("PA_Mode")
    ):
        keys |= {"PA_Mode": lag.order, "PA_CornerFreq": lag.frequency, "PA_Damping": lag.damping}
    return keys


def task_keys(rosco: InputFile, given: Settings, turbine: Turbine, is_idling: bool, folder: Path) -> Keys:
    """For what the settings give. The file keeps the rest of its own task. Any table goes into the folder."""
    settings = with_task(given, rosco, turbine, [])
    keys = _start(rosco, settings, turbine, is_idling) | _stops(rosco, given, settings, turbine, is_idling)
    is_curtailed = any(is_given(given, "setpoints", name) for name in ("power", "speed", "table"))
    if given.supervisor.storm:
        keys |= _storm(rosco, settings, folder / STORM_FILE)
    elif is_curtailed and settings.setpoints.table and not has_open_loop_demands(rosco):
        keys |= _table(rosco, settings, folder / TABLE_FILE)
    elif is_curtailed:
        torque = _torque_ratio(rosco, settings.setpoints.power, settings.setpoints.speed)
        keys |= {"PRC_Comm": CONSTANT, "PRC_R_Torque": torque, "PRC_R_Speed": settings.setpoints.speed}
        keys |= _power_control(rosco)
    if settings.yaw.enabled and (given.yaw != type(given.yaw)() or given.setpoints.yaw_offset):
        threshold = math.degrees(settings.yaw.threshold)
        keys |= {"Y_ControlMode": YAW_RATE_CONTROL, "Y_Rate": settings.yaw.rate, "F_YawErr": 1 / settings.yaw.memory}
        keys |= {"Y_ErrThresh": (threshold, threshold), "Y_MErrSet": -math.degrees(settings.setpoints.yaw_offset)}
    least_share = min(_shares(settings)[-1], float(course(settings.setpoints)["speed"].min()))
    lowest = _SPEED_RANGE * turbine.rated_speed * least_share
    if lowest < _SPEED_RANGE * turbine.rated_speed or given.turbine.rated_speed:
        keys["VS_MinOMSpd"] = min(rosco.number("VS_MinOMSpd"), lowest)
    return keys


def baseline_task(rosco: InputFile, given: Settings, turbine: Turbine) -> Task:
    """Of the file as it runs, in which a pitch stands for the cut-out wind."""
    task = file_task(rosco, turbine, given.setpoints.power_ramp)
    if (cut_out := _cut_out(given)) and (pitch := task["stop_pitch"]):
        wanted = _stop_pitch(given, with_task(given, rosco, turbine, []), turbine)
        if math.isclose(pitch, wanted, rel_tol=_ROUNDING):
            task |= {"cut_out": cut_out, "stop_pitch": given.supervisor.stop_pitch}
    return task


def _shares(settings: Settings) -> tuple[float, float, float, float]:
    """The power's and the speed's, before a storm and at its end."""
    points, supervisor = settings.setpoints, settings.supervisor
    power, speed = supervisor.storm_shares if supervisor.storm else (1.0, 1.0)
    return points.power, points.speed, min(power, points.power), min(speed, points.speed)


def _torque_ratio(rosco: InputFile, power: float, speed: float) -> float:
    """PRC_R_Torque for these shares. As in our settings, the power falls at least as far as the speed."""
    return min(power, speed) / (1 if has_constant_power(rosco) else speed)


def _power_control(rosco: InputFile) -> Keys:
    if rosco.number("PRC_Mode", 0) == RATIOS:
        return {}
    # ROSCO reads these tables though nothing then depends on them.
    least_pitch = rosco.number("PC_FinePit")
    keys: Keys = {"PRC_Table_n": 2, "PRC_R_Table": (0, 1), "PRC_Pitch_Table": (least_pitch, least_pitch)}
    keys |= {"PRC_n": 2, "PRC_LPF_Freq": 1, "PRC_WindSpeeds": (0, 1), "PRC_GenSpeeds": (0, 0)}
    return keys | {"PRC_Mode": RATIOS, "PRC_R_Pitch": 1}


def _storm(rosco: InputFile, settings: Settings, path: Path) -> Keys:
    """An open-loop file by wind, since ROSCO's own table of speeds cannot lower the torque."""
    if rosco.number("OL_Mode", 0) and not rosco.number("OL_BP_Mode", 0):
        return {}  # its one open-loop file is in use, so the comparison will be called unequal
    assert settings.supervisor.storm
    power, speed, *last = _shares(settings)
    rows = zip(settings.supervisor.storm, ((power, speed), last), strict=True)
    keys = _open_loop(rosco, "wind (m/s)", [(wind, *shares) for wind, shares in rows], path)
    return keys | {"OL_BP_Mode": BY_WIND, "OL_BP_FiltFreq": 1 / settings.supervisor.wind_time}


def _table(rosco: InputFile, settings: Settings, path: Path) -> Keys:
    """An open-loop file by time, with the same ramps as the eMPC's limits have."""
    columns = course(settings.setpoints)
    rows = list(zip(columns["time"], columns["power"], columns["speed"], strict=True))
    rows.append((rows[-1][0] + 1, *rows[-1][1:]))  # ROSCO cannot interpolate in one row
    return _open_loop(rosco, "time (s)", rows, path) | {"OL_BP_Mode": BY_TIME, "OL_BP_FiltFreq": 0}


def _open_loop(rosco: InputFile, heading: str, rows: list[tuple[float, ...]], path: Path) -> Keys:
    """Each row has a wind or a time, and the shares of power and speed there."""
    lines = [f"{point:.12g} {speed:.8g} {_torque_ratio(rosco, power, speed):.8g}" for point, power, speed in rows]
    path.write_text("\n".join([f"! {heading}, ratio of the speed, ratio of the torque", *lines, ""]), encoding="utf-8")
    keys: Keys = {"OL_Mode": 1, "OL_Filename": path.absolute(), "PRC_Comm": OPEN_LOOP, "Ind_Breakpoint": 1}
    keys |= {"Ind_R_Speed": 2, "Ind_R_Torque": 3}
    unused = {"Ind_R_Pitch": 0, "Ind_BldPitch": (0, 0, 0), "Ind_GenTq": 0, "Ind_YawRate": 0}
    return keys | unused | _power_control(rosco)


def _start(rosco: InputFile, settings: Settings, turbine: Turbine, is_idling: bool) -> Keys:
    """ROSCO's start-up mode withholds the torque whatever the rotor does, so it is on only for one that idles."""
    has_own = rosco.number("SU_Mode", 0)
    if not is_idling:
        return {"SU_Mode": 0} if has_own else {}
    if has_own:
        return {"SU_StartTime": settings.supervisor.start_time}
    power, speed, *_ = _shares(settings)
    return _unfeathering_gain(rosco, turbine) | {
        "SU_Mode": 1,
        "SU_StartTime": settings.supervisor.start_time,
        "SU_FW_MinDuration": FREE_WHEEL_SECONDS,
        "SU_RotorSpeedThresh": FREE_WHEEL_SPEED * turbine.rated_speed / turbine.gearbox_ratio,
        "SU_RotorSpeedCornerFreq": _TRIGGER_CORNER,
        "SU_LoadStages_N": 1,
        "SU_LoadStages": _torque_ratio(rosco, power, speed),
        "SU_LoadRampDuration": LOAD_SECONDS,
        "SU_LoadHoldDuration": 0,
    }


def _unfeathering_gain(rosco: InputFile, turbine: Turbine) -> Keys:
    """ROSCO leaves feather by its integral gain alone, so a low one gets a further row, past production's pitches."""
    count = int(rosco.positive("PC_GS_n"))
    table = {key: rosco.numbers(f"PC_GS_{key}")[:count] for key in ("angles", "KP", "KI", "KD", "TF")}
    least = _UNFEATHER_RATE / (FREE_WHEEL_SPEED * turbine.rated_speed)
    if abs(table["KI"][-1]) >= least:
        return {}
    row = {"angles": table["angles"][-1] + _SCHEDULE_GAP, "KI": -least}
    rows = {f"PC_GS_{key}": (*values, row.get(key, values[-1])) for key, values in table.items()}
    return {**rows, "PC_GS_n": len(table["angles"]) + 1}


def _cut_out(settings: Settings) -> float | None:
    supervisor = settings.supervisor
    return supervisor.storm[1] if supervisor.storm else supervisor.cut_out


def _stop_pitch(given: Settings, settings: Settings, turbine: Turbine) -> float:
    """ROSCO knows no cut-out wind, and stops at the steady pitch that it would have there."""
    pitch = given.supervisor.stop_pitch or math.inf
    if wind := _cut_out(given):
        *_, power, speed = _shares(settings)
        ratings = {"rated_power": min(power, speed) * turbine.rated_power, "rated_speed": speed * turbine.rated_speed}
        pitch = min(pitch, Operation(turbine.model_copy(update=ratings)).point(wind).pitch)
    return pitch


def _stops(rosco: InputFile, given: Settings, settings: Settings, turbine: Turbine, is_idling: bool) -> Keys:
    supervisor = given.supervisor
    stop_time = supervisor.stop_time
    keys: Keys = {} if stop_time is None else {"SD_EnableTime": 1, "SD_Time": stop_time}
    if (pitch := _stop_pitch(given, settings, turbine)) < math.inf:
        keys |= {"SD_EnablePitch": 1, "SD_MaxPit": pitch, "SD_PitchCornerFreq": 1 / settings.supervisor.wind_time}
        keys["SD_TimeActivate"] = max(rosco.number("SD_TimeActivate", 0) * rosco.number("SD_Mode", 0), AFTER_FIRST_STEP)
        if is_idling:  # or else the feathered blades would stop it for good
            keys["SD_TimeActivate"] = min(settings.supervisor.start_time + _START_SECONDS, stop_time or math.inf)
    if supervisor.trip_speed:
        keys |= {"SD_EnableGenSpeed": 1, "SD_MaxGenSpd": supervisor.trip_speed * turbine.rated_speed}
    if is_given(given, "supervisor", "trip_yaw_error"):
        keys |= {"SD_EnableYawError": 1, "SD_MaxYawError": math.degrees(supervisor.trip_yaw_error)}
    if not keys or rosco.number("SD_Mode", 0):
        return keys
    corners = dict.fromkeys(("SD_PitchCornerFreq", "SD_YawErrorCornerFreq", "SD_GenSpdCornerFreq"), _TRIGGER_CORNER)
    ramps = {
        "SD_Method": 1,
        "SD_Stage_N": 1,
        "SD_StageTime": 1e6,
        "SD_MaxPitchRate": min(rosco.number("PC_MaxRat"), STOP_PITCH_RATE),
        "SD_MaxTorqueRate": min(rosco.number("VS_MaxRat"), turbine.rated_torque / STOP_TORQUE_SECONDS),
    }
    switches = {"SD_Mode": 1, "SD_TimeActivate": AFTER_FIRST_STEP} | dict.fromkeys(_TRIGGERS, 0)
    return {**switches, **corners, **ramps, **keys}
