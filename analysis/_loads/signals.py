"""The signals that figures and plots are made of, whichever of OpenFAST's channels a result has them in."""

import re

import numpy as np

from .._results.results import Array, Result

COARSE_STEP = 0.1
"""The longest output step, in s, that keeps the peaks of a turbine's loads."""
_SYNONYMS = {
    "BldPitch1": ("BlPitch1", "PtchPMzc1", "PtchPMzb1"),
    "GenSpeed": ("HSShftV",),
    "RotSpeed": ("LSSTipV", "LSSTipVxa", "LSSTipVxs"),
    "RotTorq": ("LSShftTq", "LSShftMxa", "LSShftMxs", "LSSGagMxa", "LSSGagMxs"),
    "RootMyc1": ("RootMOoP1",),
    "RootMxb1": ("RootMEdg1",),
    "RootMyb1": ("RootMFlp1",),
    "NacYaw": ("NacYawP", "YawPos", "YawPzn", "YawPzp"),
    "PtfmSurge": ("PtfmTDxi",),
    "PtfmPitch": ("PtfmRDyi",),
    "PtfmRoll": ("PtfmRDxi",),
}
"""ElastoDyn's other names for the same output."""
_TOWER_MOMENT = re.compile(r"(TwrBsM|TwHt\dML)([xy])t")
_LEAST_YAW = 0.5
"""In degrees. Less is the yaw spring's give."""


def channel(result: Result, name: str) -> Array | None:
    """An ElastoDyn, ServoDyn or InflowWind channel in its usual unit, or None where the result cannot give it.

    A tower moment is in the nacelle's axes, where the result has the yaw angle and both components.
    """
    if match := _TOWER_MOMENT.fullmatch(name):
        return _tower_moment(result, *match.groups())
    if name == "RootMyc1":
        return _out_of_plane_moment(result)
    values = _stored(result, name)
    # Many onshore decks list the platform's channels too.
    return None if name.startswith("Ptfm") and values is not None and not np.ptp(values) else values


def _stored(result: Result, name: str) -> Array | None:
    return next((result[known] for known in (name, *_SYNONYMS.get(name, ())) if result.has(known)), None)


def _yaw(result: Result) -> Array | None:
    """In radians, or None for a nacelle that is not yawed."""
    yaw = _stored(result, "NacYaw")
    return None if yaw is None or np.abs(yaw).max() < _LEAST_YAW else np.radians(yaw)


def _tower_moment(result: Result, section: str, axis: str) -> Array | None:
    yaw = _yaw(result)
    if yaw is None or not (result.has(f"{section}xt") and result.has(f"{section}yt")):
        return _stored(result, f"{section}{axis}t")
    about_x = result[f"{section}xt"]
    about_y = result[f"{section}yt"]
    if axis == "x":
        return about_x * np.cos(yaw) + about_y * np.sin(yaw)
    return about_y * np.cos(yaw) - about_x * np.sin(yaw)


def _out_of_plane_moment(result: Result) -> Array | None:
    """In kN m. BeamDyn gives the root's moments only in axes that pitch with the blade, and in N m."""
    if (moment := _stored(result, "RootMyc1")) is not None:
        return moment
    for edge_name, flap_name, to_kilo in (("B1RootMxr", "B1RootMyr", 1e-3), ("RootMxb1", "RootMyb1", 1.0)):
        edge, flap, pitch = (_stored(result, name) for name in (edge_name, flap_name, "BldPitch1"))
        if edge is not None and flap is not None and pitch is not None:
            return to_kilo * (flap * np.cos(np.radians(pitch)) - edge * np.sin(np.radians(pitch)))
    return None


def output_step(result: Result) -> float:
    return float(np.median(np.diff(result.time)))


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
