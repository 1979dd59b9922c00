"""The signals that figures and plots are made of, whichever of OpenFAST's channels a result has them in."""

import re

import numpy as np

from .._results.results import Array, Result
from .._results.units import conversion, plain_unit

BLADES = (1, 2, 3)
COARSE_STEP = 0.1
"""The longest output step, in s, that keeps the peaks of a turbine's loads."""
_SYNONYMS = {
    "GenSpeed": ("HSShftV",),
    "RotSpeed": ("LSSTipV", "LSSTipVxa", "LSSTipVxs"),
    "RotTorq": ("LSShftTq", "LSShftMxa", "LSShftMxs", "LSSGagMxa", "LSSGagMxs"),
    "NacYaw": ("NacYawP", "YawPos", "YawPzn", "YawPzp"),
    "YawBrMzp": ("YawBrMzn",),
    "PtfmSurge": ("PtfmTDxi",),
    "PtfmPitch": ("PtfmRDyi",),
    "PtfmRoll": ("PtfmRDxi",),
    **{f"BldPitch{n}": (f"BlPitch{n}", f"PtchPMzc{n}", f"PtchPMzb{n}") for n in BLADES},
    **{f"RootMyc{n}": (f"RootMOoP{n}",) for n in BLADES},
    **{f"RootMxc{n}": (f"RootMIP{n}",) for n in BLADES},
    **{f"RootMzb{n}": (f"RootMzc{n}",) for n in BLADES},
    **{f"RootMxb{n}": (f"RootMEdg{n}",) for n in BLADES},
    **{f"RootMyb{n}": (f"RootMFlp{n}",) for n in BLADES},
}
"""ElastoDyn's other names for the same output."""
_USUAL_UNITS = {
    r"GenPwr": "kW",
    r"GenTq|RotTorq|TwrBsM[xy]t|TwHt\d+ML[xy]t|RootM[xyz][bc]\d": "kN-m",
    r"LSSTipM[yz][as]|YawBrM[xyz][np]": "kN-m",
    r"B\dRootM[xyz]r": "N-m",
    r"GenSpeed|RotSpeed": "rpm",
    r"BldPitch\d|NacYaw|PtfmPitch|PtfmRoll": "deg",
    r"PtfmSurge|TTDspFA|Wave1Elev": "m",
    r"Wind1Vel(X|Y|XY)|RtVAvgxh": "m/s",
}
"""OpenFAST's. Another program's channel of the same name is converted to it."""
_GAP_STEPS = 10
_SHORTEST_GAP = 1.0
"""A gap in a record is longer than this, in s, and than that many of its usual steps."""
_TOWER_MOMENT = re.compile(r"(TwrBsM|TwHt\dML)([xy])t")
_ROOT_MOMENT = re.compile(r"RootM([xyz])([bc])(\d)")
_BALL_EXPONENT = 3
"""A ball bearing's life, in revolutions, falls with this power of its load (ISO 281)."""
_LEAST_YAW = 0.5
"""In degrees. Less is the yaw spring's give."""


def channel(result: Result, name: str) -> Array | None:
    """An ElastoDyn, ServoDyn or InflowWind channel in its usual unit, or None where the result cannot give it.

    A tower moment is in the nacelle's axes, where the result has the yaw angle and both components.
    Beside OpenFAST's channels there is each blade's `BearingWear`.
    """
    if match := _TOWER_MOMENT.fullmatch(name):
        return _tower_moment(result, *match.groups())
    if match := _ROOT_MOMENT.fullmatch(name):
        return _root_moment(result, *match.groups())
    if name.startswith("BearingWear"):
        return _bearing_wear(result, name[-1])
    if name == "YawBrMyn" and not result.has(name) and _yaw(result) is None:
        return _stored(result, "YawBrMyp")
    if name == "Wind1VelXY" and (along := _stored(result, "Wind1VelX")) is not None:
        across = _stored(result, "Wind1VelY")
        return along if across is None else np.hypot(along, across)
    values = _stored(result, name)
    # Many onshore decks list the platform's channels too.
    return None if name.startswith("Ptfm") and values is not None and not np.ptp(values) else values


def _stored(result: Result, name: str) -> Array | None:
    known = next((known for known in (name, *_SYNONYMS.get(name, ())) if result.has(known)), None)
    return None if known is None else result[known] * (conversion(result.unit(known), _usual_unit(name)) or 1.0)


def _usual_unit(name: str) -> str:
    return next((unit for names, unit in _USUAL_UNITS.items() if re.fullmatch(names, name, re.IGNORECASE)), "")


def doubtful_units(result: Result) -> list[str]:
    """A notice, if a channel has one of OpenFAST's names but no unit that can be converted to OpenFAST's."""
    main_names = {other.lower(): name for name, others in _SYNONYMS.items() for other in others}
    doubts = [
        f"{name} in {usual}" + f" (the file says {unit})" * bool(plain_unit(unit))
        for name, unit in zip(result.names, result.units, strict=True)
        if (usual := _usual_unit(main_names.get(name.lower(), name)))
        and result.has(name)
        and not conversion(unit, usual)
    ]
    return [f"{result.path}: for want of known units, the figures take {', '.join(doubts)}"] if doubts else []


def _yaw(result: Result) -> Array | None:
    """In radians, or None for a nacelle that is not yawed."""
    yaw = _stored(result, "NacYaw")
    return None if yaw is None or np.abs(yaw).max() < _LEAST_YAW else np.radians(yaw)


def _tower_moment(result: Result, section: str, axis: str) -> Array | None:
    yaw = _yaw(result)
    if yaw is None:
        return _stored(result, f"{section}{axis}t")
    about_x = _stored(result, f"{section}xt")
    about_y = _stored(result, f"{section}yt")
    if about_x is None or about_y is None:
        return about_x if axis == "x" else about_y
    if axis == "x":
        return about_x * np.cos(yaw) + about_y * np.sin(yaw)
    return about_y * np.cos(yaw) - about_x * np.sin(yaw)


def _root_moment(result: Result, axis: str, frame: str, blade: str) -> Array | None:
    """In kN m. The axes of frame b pitch with the blade, and those of frame c do not. Either is made from the other."""

    def stored(axis: str, frame: str) -> Array | None:
        beam = _stored(result, f"B{blade}RootM{axis}r") if frame == "b" else None  # BeamDyn's are in N m
        return _stored(result, f"RootM{axis}{frame}{blade}") if beam is None else beam / 1e3

    if (moment := stored(axis, frame)) is not None or axis == "z":
        return moment
    other_frame, sense = ("c", 1) if frame == "b" else ("b", -1)
    about_x, about_y, pitch = stored("x", other_frame), stored("y", other_frame), _stored(result, f"BldPitch{blade}")
    if about_x is None or about_y is None or pitch is None:
        return None
    angle = sense * np.radians(pitch)
    if axis == "x":
        return about_x * np.cos(angle) - about_y * np.sin(angle)
    return about_y * np.cos(angle) + about_x * np.sin(angle)


def _bearing_wear(result: Result, blade: str) -> Array | None:
    """The pitch's travel so far, each degree weighted by the cube of the root's bending moment in MN m."""
    pitch, out_of_plane, in_plane = (channel(result, name + blade) for name in ("BldPitch", "RootMyc", "RootMxc"))
    if pitch is None or out_of_plane is None:
        return None
    moment = np.hypot(out_of_plane, 0.0 if in_plane is None else in_plane) / 1e3
    return np.r_[0.0, np.cumsum(np.abs(np.diff(pitch)) * moment[1:] ** _BALL_EXPONENT)]


def output_step(result: Result) -> float:
    return float(np.median(np.diff(result.time)))


def _gaps(result: Result) -> Array:
    """The time that is missing after each sample but the last."""
    steps = np.diff(result.time)
    usual = output_step(result)
    return np.where(steps > max(_GAP_STEPS * usual, _SHORTEST_GAP), steps - usual, 0.0)


def recorded_time(result: Result) -> Array:
    """The time with any gaps closed, since a rate over time that was not recorded would come out too low."""
    return result.time - np.r_[0.0, np.cumsum(_gaps(result))]


def gaps_in_time(result: Result) -> list[str]:
    gaps = _gaps(result)
    if not gaps.any():
        return []
    return [
        f"{result.path}: {gaps.sum():.4g} s of its record are missing, first after "
        f"{result.time[np.flatnonzero(gaps)[0]]:g} s; DELs and rates are per second of the rest"
    ]


def coarse_output(result: Result) -> list[str]:
    """A notice, if the output step is too long for fatigue."""
    step = output_step(result)
    if round(step, 3) <= COARSE_STEP:
        return []
    return [
        f"{result.path}: its output step of {step:.4g} s misses peaks, so DELs, extremes and pitch travel come out "
        "too low: run it with a DT_Out of 0.05 s or less"
    ]


def unturned_moments(result: Result) -> list[str]:
    """A notice, if the nacelle is yawed and a tower moment lacks the component that would turn it."""
    sections = ["TwrBsM", *(f"TwHt{number}ML" for number in range(1, 10))]
    missing = [f"{section}xt" for section in sections if result.has(f"{section}yt") and not result.has(f"{section}xt")]
    if not missing or _yaw(result) is None:
        return []
    return [
        f"{result.path}: the nacelle is yawed, and without {', '.join(missing)} the fore-aft moment there "
        "stays in the tower's axes"
    ]
