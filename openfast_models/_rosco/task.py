"""The task that a ROSCO file sets, in the terms of our settings. `task_keys.py` goes the other way.

The meaning of each key is that in ROSCO 2.10's ControllerBlocks.f90 and Controllers.f90.
"""

import contextlib
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from pydantic import ValidationError

from ...bridge._service import is_local
from ...common._documents import validate
from ...common._errors import InputError
from ...common._tasks import TOLERANCE, Task
from ...controller._settings.schema import Settings
from ...controller._settings.setpoints import FarmSettings, SetPoints
from ...controller._settings.supervision import YawSettings
from ...controller._supervisor.timetable import course
from ...controller._turbine import Turbine
from .._decks.inputs import InputFile
from .._decks.servo import YAW_BY_PITCH, YAW_RATE_CONTROL, has_constant_power, has_joint_torque_mode
from .._turbine.limits import ROSCO_KEYS
from .power_shares import FROM_FARM, RATIOS, read_shares
from .versions import AFTER_FIRST_STEP

_ACTUATOR_LIMITS = ("max_torque", "max_torque_rate", "max_pitch", "max_pitch_rate")
_NEVER = 9999.0
"""The time that ROSCO's files give to what does not happen, s."""
_NO_CHANGE = 1e-6
_PITCH_OFFSET, _STUCK_PITCH = 1, 2
_ONLY_ROSCO = {
    "AWC_Mode": "pitches its blades to mix the wake",
    "CC_Mode": "moves the cables",
    "StC_Mode": "drives the structural controllers",
    "Flp_Mode": "moves the blades' flaps",
    "Ext_Mode": "calls another controller's library",
    "VS_FBP": "holds the power with a fixed pitch",
}
_OPEN_LOOP_DEMANDS = ("Ind_BldPitch", "Ind_GenTq", "Ind_YawRate", "Ind_Azimuth")


class FileSetting(NamedTuple):
    """One of our settings, as a ROSCO file gives it."""

    section: str
    name: str
    value: Any
    key: str
    """ROSCO's."""


def file_settings(rosco: InputFile, turbine: Turbine) -> Iterator[FileSetting]:
    """Of a file of any version."""
    shares = read_shares(rosco, turbine)
    yield FileSetting("setpoints", "power", shares.power, "PRC_Mode")
    yield FileSetting("setpoints", "speed", shares.speed, "PRC_Mode")
    if shares.table:
        yield FileSetting("setpoints", "table", shares.table, "OL_Filename")
    for name in ("storm", "storm_shares", "wind_time"):
        if value := getattr(shares, name):
            yield FileSetting("supervisor", name, value, "PRC_Mode")
    if rosco.number("SU_Mode", 0):
        yield FileSetting("supervisor", "start_time", rosco.number("SU_StartTime", 0), "SU_Mode")
    if stops := list(_stops(rosco, turbine)):
        yield from (*stops, FileSetting("supervisor", "restart_delay", None, "SD_Mode"))
    if rosco.number("Y_ControlMode", 0) == YAW_RATE_CONTROL:
        yield from _yaw_control(rosco)
    if rosco.number("ZMQ_Mode", 0):
        yield from _farm(rosco)


def _farm(rosco: InputFile) -> Iterator[FileSetting]:
    ratios = "power" if has_constant_power(rosco) else "torque"
    if (rosco.number("PRC_Mode", 0), rosco.number("PRC_Comm", 0)) != (RATIOS, FROM_FARM):
        ratios = "ignored"
    yield FileSetting("farm", "address", rosco.text("ZMQ_CommAddress"), "ZMQ_CommAddress")
    yield FileSetting("farm", "id", int(rosco.number("ZMQ_ID", 0)), "ZMQ_ID" if "ZMQ_ID" in rosco else "ZMQ_Mode")
    yield FileSetting("farm", "period", rosco.positive("ZMQ_UpdatePeriod"), "ZMQ_UpdatePeriod")
    yield FileSetting("farm", "ratios", ratios, "ZMQ_Mode")


def _refuse_foreign_address(rosco: InputFile, address: str) -> None:
    """A deck may be a stranger's, and must not send a run's signals away or take its set-points from elsewhere."""
    try:
        validate({"address": address}, FarmSettings)
    except InputError as error:
        raise rosco.error("ZMQ_CommAddress", str(error).partition("address: ")[2]) from None
    if not is_local(address):
        raise rosco.error(
            "ZMQ_CommAddress",
            f"{address} is beyond this machine, and would get the turbine's signals and steer it, unencrypted. To "
            "allow that, name it as farm.address in your own settings. To run without it, use --set ZMQ_Mode=0",
        )


def _stops(rosco: InputFile, turbine: Turbine) -> Iterator[FileSetting]:
    if not rosco.number("SD_Mode", 0):
        return
    if rosco.number("SD_EnableTime", 0):
        time = max(rosco.number("SD_Time"), rosco.number("SD_TimeActivate", 0))
        yield FileSetting("supervisor", "stop_time", time, "SD_Time")
    if rosco.number("SD_EnablePitch", 1) and "SD_MaxPit" in rosco:  # the only trigger before 2.10
        yield FileSetting("supervisor", "stop_pitch", rosco.number("SD_MaxPit"), "SD_MaxPit")
    if rosco.number("SD_EnableGenSpeed", 0):
        speed = rosco.number("SD_MaxGenSpd") / turbine.rated_speed
        yield FileSetting("supervisor", "trip_speed", speed, "SD_MaxGenSpd")
    if rosco.number("SD_EnableYawError", 0):
        error = math.radians(rosco.number("SD_MaxYawError"))
        yield FileSetting("supervisor", "trip_yaw_error", error, "SD_MaxYawError")


def _yaw_control(rosco: InputFile) -> Iterator[FileSetting]:
    yield FileSetting("yaw", "enabled", True, "Y_ControlMode")
    yield FileSetting("yaw", "rate", rosco.number("Y_Rate", YawSettings().rate), "Y_Rate")
    if "Y_uSwitch" not in rosco:  # before 2.6 the offset was in radians, and the threshold an integral
        yield FileSetting("setpoints", "yaw_offset", -rosco.number("Y_MErrSet", 0), "Y_MErrSet")
        return
    offset = 0.0 if rosco.number("ZMQ_Mode", 0) else rosco.number("Y_MErrSet", 0)  # the farm's takes its place
    yield FileSetting("setpoints", "yaw_offset", -math.radians(offset), "Y_MErrSet")
    yield FileSetting("yaw", "threshold", math.radians(rosco.numbers("Y_ErrThresh")[-1]), "Y_ErrThresh")
    yield FileSetting("yaw", "memory", 1 / rosco.positive("F_YawErr"), "F_YawErr")


def is_given(settings: Settings, section: str, name: str) -> bool:
    """Whether a setting differs from its default, and so takes the place of the ROSCO file's."""
    values = getattr(settings, section)
    return getattr(values, name) != type(values).model_fields[name].default


def with_task(settings: Settings, rosco: InputFile, turbine: Turbine, notices: list[str]) -> Settings:
    """The settings, with the file's task wherever they have their defaults."""
    given = settings
    for section, name, value, key in list(file_settings(rosco, turbine)):
        if is_given(given, section, name) or value == getattr(getattr(given, section), name):
            continue
        if (section, name) == ("farm", "address"):
            _refuse_foreign_address(rosco, value)
        outcome = "is beyond what the eMPC can do, so it is left out"
        with contextlib.suppress(ValidationError):
            values = getattr(settings, section)
            settings = settings.model_copy(update={section: values.model_validate(dict(values) | {name: value})})
            outcome = "holds for the eMPC too"
        shown = f"{value:.6g}" if isinstance(value, float) else str(value).lower().replace("none", "null")
        shown = {"table": "its rows", "address": value}.get(name, shown)
        notices.append(f"{rosco.where(key)}: {key} sets {section}.{name} to {shown}, which {outcome}")
    return settings


def settings_task(settings: Settings, turbine: Turbine, is_idling: bool) -> Task:
    """The eMPC's."""
    supervisor, points = settings.supervisor, settings.setpoints
    task = _setpoints_task(points, turbine.rated_power, turbine.rated_speed) | {"farm": settings.farm.address}
    task |= {name: getattr(turbine, name) for name in _ACTUATOR_LIMITS}
    task |= supervisor.model_dump(include={"stop_time", "emergency_time", "stop_pitch", "trip_speed", "cut_in"})
    has_yaw_trip = is_given(settings, "supervisor", "trip_yaw_error")
    storm = (supervisor.storm[0], *supervisor.storm_shares) if supervisor.storm else (None, None, None)
    return task | {
        "start_time": supervisor.start_time if is_idling else None,
        "trip_yaw_error": supervisor.trip_yaw_error if has_yaw_trip else None,
        "cut_out": supervisor.storm[1] if supervisor.storm else supervisor.cut_out,
        **dict(zip(("storm_wind", "storm_power", "storm_speed"), storm, strict=True)),
        "yaw_rate": settings.yaw.rate if settings.yaw.enabled else None,
        "yaw_offset": points.yaw_offset if settings.yaw.enabled else None,
    }


def _setpoints_task(points: SetPoints, power: float, speed: float) -> Task:
    """With these ratings: each set-point at its greatest, and the course of those that change."""
    columns = course(points)
    changing = {name: column.tolist() for name, column in columns.items() if np.ptp(column) > _NO_CHANGE}
    return {
        "power": power * float(columns["power"].max()),
        "speed": speed * float(columns["speed"].max()),
        "reserve": float(columns["reserve"].max()) or None,
        "table": changing if len(changing) > 1 else None,
    }


def file_task(rosco: InputFile, turbine: Turbine, ramp: float) -> Task:
    """ROSCO's, with this file on this turbine. Its table is described as the eMPC with this `power_ramp` meets it."""
    asked = {name: value for _, name, value, _ in file_settings(rosco, turbine)}
    speed = rosco.number("PC_RefSpd")
    power = rosco.number("VS_RtTq") * speed
    if has_constant_power(rosco):
        power = min(rosco.number("VS_RtPwr") / (rosco.positive("VS_GenEff") / 100), rosco.number("VS_MaxTq") * speed)
    # A constant ratio may be above 1, which no set-point of ours can.
    points = SetPoints.model_construct(table=asked.get("table"), power_ramp=ramp)
    task = _setpoints_task(points, power * turbine.generator_efficiency * asked["power"], speed * asked["speed"])
    task["farm"] = asked.get("address")
    task |= {name: rosco.number(ROSCO_KEYS[name]) for name in _ACTUATOR_LIMITS}
    names = ("start_time", "stop_time", "stop_pitch", "trip_speed", "trip_yaw_error", "yaw_offset")
    task |= {name: asked.get(name) for name in (*names, "emergency_time", "cut_in", "cut_out")}
    storm = (asked["storm"][0], *asked["storm_shares"]) if "storm" in asked else (None, None, None)
    task |= zip(("storm_wind", "storm_power", "storm_speed"), storm, strict=True)
    return task | {"yaw_rate": asked.get("rate")}


def has_open_loop_demands(rosco: InputFile) -> bool:
    is_on = bool(rosco.number("OL_Mode", 0))
    return is_on and any(key in rosco and any(rosco.numbers(key)) for key in _OPEN_LOOP_DEMANDS)


def only_in_rosco(rosco: InputFile, turbine: Turbine) -> list[tuple[str, str]]:
    """What the file changes in the task or the plant that no setting of ours can: each key, and a sentence."""
    doings = {key: doing for key, doing in _ONLY_ROSCO.items() if rosco.number(key, 0)}
    fault = rosco.number("PF_Mode", 0)
    if fault == _PITCH_OFFSET and any(rosco.numbers("PF_Offsets")):
        doings["PF_Mode"] = "has an error in its blades' pitch"
    if fault == _STUCK_PITCH and min(rosco.numbers("PF_TimeStuck")) < _NEVER:
        doings["PF_Mode"] = "has a blade that sticks"
    if has_open_loop_demands(rosco):
        doings["OL_Mode"] = "takes demands from a file"
    if rosco.number("Y_ControlMode", 0) == YAW_BY_PITCH:
        doings["Y_ControlMode"] = "yaws the nacelle by its blades' pitch"
    if not rosco.number("PC_ControlMode", 1):
        doings["PC_ControlMode"] = "does not pitch"
    if not (has_joint_torque_mode(rosco) or rosco.number("VS_ControlMode", 1)):
        doings["VS_ControlMode"] = "commands no torque"
    if rosco.number("VS_MinTq", 0) > 0:
        doings["VS_MinTq"] = "keeps a least torque"
    if "PC_MinRat" in rosco and not math.isclose(
        -rosco.number("PC_MinRat"), rosco.number("PC_MaxRat"), rel_tol=TOLERANCE
    ):
        doings["PC_MinRat"] = "has another pitch rate towards fine than towards feather"
    triggers = {stop.name for stop in _stops(rosco, turbine)} - {"stop_time"}
    if triggers and rosco.number("SD_TimeActivate", 0) > AFTER_FIRST_STEP:
        doings["SD_TimeActivate"] = "waits before it arms its stops"
    if rest := read_shares(rosco, turbine).rest:
        doings["PRC_Mode"] = rest
    return [(key, f"With {key} {rosco.text(key)}, ROSCO {doing}, unlike the eMPC.") for key, doing in doings.items()]
