"""What a number that is out of its range was likely meant as."""

import math
import re

_MISTAKES = {
    "rad": {"deg": math.pi / 180},
    "rad/s": {"deg/s": math.pi / 180, "rpm": math.pi / 30},
    "degrees": {"rad": 180 / math.pi},
    "deg/s": {"rad/s": 180 / math.pi},
    "s": {"ms": 1e-3, "minutes": 60.0},
    "m/s": {"km/h": 1 / 3.6},
    "m/s^2": {"g": 9.80665, "mg": 9.80665e-3},
    "": {"%": 0.01},
}
"""For each unit of ours, the others that people type, with their factors. The last is of a fraction."""
_STATED = re.compile(r"\bin (rad/s|rad|degrees|deg/s|s|m/s\^2|m/s)(?![\w/])|fraction|share|ratio\b|intensity")


def stated_unit(description: str) -> str | None:
    """That which a key's description names first. A fraction's is empty."""
    found = _STATED.search(description)
    return (found[1] or "") if found else None


def likely_meaning(value: float, unit: str | None, least: float, greatest: float) -> str:
    """A clause to end a message with, if another unit would put the value in this range."""
    for name, factor in _MISTAKES.get(unit, {}).items() if unit is not None else ():
        if least <= value * factor <= greatest:
            return f"; for {value:g} {name}, write {value * factor:.4g}"
    return ""
