"""S-N curves, and Miner's sum on them. Stress ranges are in MPa, as the standards give them."""

import math
import re
from dataclasses import dataclass
from typing import Any, Literal, Self

import fatpack
import numpy as np
from pydantic import Field, model_validator

from ...common._documents import Section
from ...common._errors import InputError
from ...common._text import to_number
from .._results.results import Array

Environment = Literal["air", "protected", "corroding"]
REFERENCE_WALL = 0.025
"""A thicker wall has less strength, m."""
_DNV_THICKNESS_EXPONENTS = {"B1": 0.0, "B2": 0.0, "C": 0.05, "C1": 0.1, "C2": 0.15, "D": 0.2, "E": 0.2}
_DNV_THICKNESS_EXPONENTS |= dict.fromkeys(("F", "F1", "F3", "G", "W1", "W2", "W3"), 0.25)
"""k of table 2-1 of DNV-RP-C203, in its edition of 2016. pCrunch has the curves, but not these."""
_DNV_CORRODING_EXPONENTS = _DNV_THICKNESS_EXPONENTS | {"C": 0.15, "C1": 0.15}
"""k of its table 2-4, for free corrosion."""
_DETAIL_CATEGORIES = (36, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125, 140, 160)
"""Those of EN 1993-1-9: the stress range that lasts two million cycles, MPa."""
_EUROCODE_EXPONENT = 0.2
"""The thickness exponent of a transverse butt weld."""
_CUT_OFF = re.compile(r"[ ,-]*(with )?cut[ -]?off$", re.IGNORECASE)
_LEAST_STRESS = 1e-6
"""MPa. Less does no damage, and would overflow the count of cycles that it lasts."""


class OwnCurve(Section):
    """log10 N = log_a - m log10 S, with the stress range S in MPa."""

    m: float = Field(ge=1, le=20)
    """The slope."""
    log_a: float = Field(ge=5, le=60)
    """The logarithm of the cycles that 1 MPa lasts, on that slope."""
    knee: float | None = Field(default=None, ge=1e3, le=1e12)
    """The number of cycles from which a second slope holds."""
    m2: float | None = Field(default=None, ge=1, le=25)
    """That second slope."""
    thickness_exponent: float = Field(default=0.0, ge=0, le=1)
    """In a wall above 25 mm, stresses are multiplied by (wall / 25 mm) to this power."""

    @model_validator(mode="after")
    def _has_a_whole_knee(self) -> Self:
        if (self.knee is None) != (self.m2 is None):
            raise ValueError("give knee and m2 together, or neither")
        return self


@dataclass(frozen=True)
class Curve:
    name: str
    endurance: Any
    """One of fatpack's curves."""
    thickness_exponent: float

    def thickness_factor(self, wall: float) -> float:
        """On the stress in a wall that was built this thick, m."""
        return max(wall / REFERENCE_WALL, 1.0) ** self.thickness_exponent

    def damage(self, ranges: Array, counts: Array) -> float:
        """Miner's sum of n / N."""
        return float((counts / self.endurance.get_endurance(np.maximum(ranges, _LEAST_STRESS))).sum())


def find_curve(given: str | OwnCurve, environment: Environment = "air") -> Curve:
    """A class of DNV-RP-C203 such as D, a detail category of Eurocode 3 such as 71, or the user's own."""
    if not isinstance(given, OwnCurve) and given.strip().upper() in _DNV_THICKNESS_EXPONENTS:
        return _dnv(given.strip().upper(), environment)
    curve = _own(given) if isinstance(given, OwnCurve) else _eurocode(given)
    if environment != "air":
        raise InputError(
            f"only a class of DNV-RP-C203 has a curve for the environment `{environment}`: "
            "give such a class, or a curve of your own without an environment"
        )
    return curve


def _dnv(name: str, environment: Environment) -> Curve:
    from pCrunch import fatigue  # slow to import

    label, table = {
        "air": ("in air", fatigue.dnv_in_air),
        "protected": ("with cathodic protection", fatigue.dnv_in_seawater_cathodic),
        "corroding": ("freely corroding", fatigue.dnv_in_seawater),
    }[environment]
    exponents = _DNV_CORRODING_EXPONENTS if environment == "corroding" else _DNV_THICKNESS_EXPONENTS
    return Curve(f"DNV-RP-C203 {name}, {label}", table(name, "MPa"), exponents[name])


def _eurocode(given: str) -> Curve:
    """Most of a tower's cycles are below the cut-off, and its large ones make them count, so that must be asked for."""
    category = to_number(_CUT_OFF.sub("", given.strip()[:40]))
    if category not in _DETAIL_CATEGORIES:
        raise InputError(
            f"{given[:40]!r} is no S-N curve: give a class of DNV-RP-C203 ({', '.join(_DNV_THICKNESS_EXPONENTS)}), "
            f"or a detail category of Eurocode 3 ({', '.join(map(str, _DETAIL_CATEGORIES))})"
        )
    label = f"Eurocode 3, detail category {category:g}"
    if _CUT_OFF.search(given.strip()[:40]):
        return Curve(f"{label}, with its cut-off", fatpack.TriLinearEnduranceCurve(category), _EUROCODE_EXPONENT)
    return Curve(label, fatpack.BiLinearEnduranceCurve(category), _EUROCODE_EXPONENT)


def _own(given: OwnCurve) -> Curve:
    label = f"m = {given.m:g}, log a = {given.log_a:g}"
    if given.knee is None:
        endurance: Any = fatpack.LinearEnduranceCurve(1.0)
        endurance.m = given.m
    else:
        endurance = fatpack.BiLinearEnduranceCurve(1.0)
        endurance.m1, endurance.m2, endurance.Nd = given.m, given.m2, given.knee
        label += f", and m = {given.m2:g} from {given.knee:g} cycles"
    endurance.Nc = 10**given.log_a
    return Curve(label, endurance, given.thickness_exponent)


def second_moment(diameter: float, wall: float) -> float:
    """Of a tube's area, from its outer diameter, m^4."""
    return math.pi / 64 * (diameter**4 - (diameter - 2 * wall) ** 4)


def bending_stress(diameter: float, wall: float) -> float:
    """At a tube's outer face, in MPa for each N m."""
    return diameter / 2 / second_moment(diameter, wall) / 1e6


def check_tube(diameter: float, wall: float) -> None:
    if not 0.01 <= diameter <= 50:
        raise InputError(f"a diameter of {diameter:g} m is outside 0.01 to 50 m: give it in metres")
    if not 1e-4 <= wall <= min(diameter / 2, 0.5):
        raise InputError(f"a wall of {wall:g} m does not suit a tube of {diameter:g} m: give it in metres, as in 0.025")
