"""Units, in the spellings that programs and people give them."""

import math
import re

_LONGEST_HEADING = 200
_DEGREE = math.pi / 180
_RPM = math.pi / 30
_FOOT = 0.3048
_SPELLINGS = {
    "time": {
        "s sec secs second seconds sek": 1.0,
        "ms msec millis milliseconds": 1e-3,
        "us µs μs microseconds": 1e-6,
        "ns nanoseconds": 1e-9,
        "min mins minute minutes": 60.0,
        "h hr hrs hour hours": 3600.0,
        "d day days": 86400.0,
    },
    "force": {"n": 1.0, "kn": 1e3, "mn": 1e6},
    "moment": {"nm": 1.0, "knm": 1e3, "mnm": 1e6},
    "power": {"w": 1.0, "kw": 1e3, "mw": 1e6},
    "angle": {"rad": 1.0, "deg degree degrees ° º": _DEGREE},
    "rotation": {"rad/s rad/sec": 1.0, "rpm 1/min rev/min u/min": _RPM, "deg/s °/s": _DEGREE, "hz": 2 * math.pi},
    "length": {"m metres meters": 1.0, "cm": 1e-2, "mm": 1e-3, "ft feet": _FOOT, "inch inches": _FOOT / 12},
    "speed": {
        "m/s m/sec ms1 ms⁻¹ ms^1 mps metres/second meters/second": 1.0,
        "km/h km/hr kmh kph": 1 / 3.6,
        "kt kts knot knots": 1852 / 3600,
        "mph": 5280 * _FOOT / 3600,
        "ft/s": _FOOT,
    },
    "stress": {"pa n/m2 n/m^2 n/m²": 1.0, "kpa": 1e3, "mpa n/mm2 n/mm^2 n/mm²": 1e6, "gpa": 1e9},
}
_IN_SI = {
    word: (kind, factor)
    for kind, units in _SPELLINGS.items()
    for words, factor in units.items()
    for word in words.split()
}


def plain_unit(unit: str) -> str:
    """One spelling for `kN-m`, `kN m` and `kN·m`. It is empty for `-`."""
    return re.sub(r"[\s*.·⋅_-]", "", unit.lower())


def conversion(unit: str, wanted: str) -> float | None:
    """The factor from one unit to another, or None if either is not known or they are of different kinds."""
    given, target = (_IN_SI.get(plain_unit(text)) for text in (unit, wanted))
    return given[1] / target[1] if given and target and given[0] == target[0] else None


def name_and_unit(heading: str, is_time: bool = False) -> tuple[str, str]:
    """Parts `Load (kN)`, `Load_[kN]` or `Load, kN`, and for a time also `time_ms`. An index, as in `T[1]`, stays."""
    if len(heading) > _LONGEST_HEADING:
        return heading, ""
    match = re.fullmatch(r"(.+?)[ _]*(?:\(([^()]*)\)|\[([^\[\]]*)\])", heading)
    if match and not (unit := (match[2] or match[3] or "").strip()).isdigit():
        return match[1], unit
    parting = r"(?: in |[,/_ ] ?)" if is_time else r"(?: in |, ?| / )"
    if (match := re.fullmatch(rf"(.+?) ?{parting}([^,_]+)", heading)) and plain_unit(match[2]) in _IN_SI:
        return match[1], match[2]
    return heading, ""
