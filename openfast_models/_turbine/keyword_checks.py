"""The checks, named in the table of keywords, of whether a keyword is away from its neutral value."""

import math
from collections.abc import Callable

import numpy as np

from .._decks.deck import Deck
from .._decks.editing import row_cells, table_rows
from .._decks.files import SWITCH_OF
from .._decks.inputs import TITLE_LINES, InputFile
from .._decks.servo import has_constant_power, is_timed
from .blades import derive_blades
from .limits import pitch_lags
from .structure import air_density, lumping_error

KeywordCheck = Callable[[Deck, InputFile, str], bool]
_ALIKE, _ROUGHLY_ALIKE = 0.02, 0.05
_SOFT_SHAFT = 1.0
"""Hz. The plan's torque moves at up to about this frequency."""


def _differ(one: float, other: float, tolerance: float = _ALIKE) -> bool:
    return not math.isclose(one, other, rel_tol=tolerance)


def outside(low: float, high: float) -> KeywordCheck:
    return lambda _, file, key: not low <= file.value(key) <= high


is_on = outside(0, 0)


def is_scheduled(deck: Deck, servo: InputFile, key: str) -> bool:
    return is_timed(servo, key)


def brakes(deck: Deck, servo: InputFile, key: str) -> bool:
    return servo.number("HSSBrMode") == 1 and is_timed(servo, key)


def unlike_blade_1(deck: Deck, file: InputFile, key: str) -> bool:
    return _differ(file.number(key), file.number(f"{key[:-1]}1"))


def other_file(deck: Deck, file: InputFile, key: str) -> bool:
    paths = file.file(f"{key[:-1]}1"), file.file(key)
    if paths[0] == paths[1]:
        return False
    first, other = ([line.text.split() for line in deck.open(path).lines[TITLE_LINES:]] for path in paths)
    return first != other


def other_structure(deck: Deck, elasto: InputFile, key: str) -> bool:
    return not deck.beams and other_file(deck, elasto, key)


def other_actuator(deck: Deck, file: InputFile, key: str) -> bool:
    return deck.elasto.flag("PitchDOF", False) and unlike_blade_1(deck, file, key)


def is_lag(deck: Deck, file: InputFile, key: str) -> bool:
    return key in pitch_lags(deck)


def second_lag(deck: Deck, file: InputFile, key: str) -> bool:
    return key in list(pitch_lags(deck))[1:]


def other_span(deck: Deck, elasto: InputFile, key: str) -> bool:
    blade = deck.open(deck.aero.file("ADBlFile(1)"))
    span = float(row_cells(blade, table_rows(blade, "NumBlNds")[-1])[0])
    return _differ(span + elasto.number("HubRad"), elasto.number(key))


def soft_shaft(deck: Deck, elasto: InputFile, key: str) -> bool:
    if not elasto.flag("DrTrDOF"):
        return False
    rotor = derive_blades(deck, 0).inertia + elasto.number("HubIner")
    generator = elasto.positive("GenIner") * elasto.number("GBRatio") ** 2
    return elasto.number(key) * (1 / rotor + 1 / generator) < (2 * math.pi * _SOFT_SHAFT) ** 2


def coarse_tower(deck: Deck, elasto: InputFile, key: str) -> bool:
    return lumping_error(deck) > _ROUGHLY_ALIKE


def oval_tower(deck: Deck, tower: InputFile, key: str) -> bool:
    fore_aft, side = tower.table("NTwInpSt", "HtFract", "TwFAStif", "TwSSStif")[1:]
    fore_aft = fore_aft * tower.number("AdjFASt") * tower.number("FAStTunr(1)")
    side = side * tower.number("AdjSSSt") * tower.number("SSStTunr(1)")
    is_blamed = tower.number(key) != 1 or (key == "AdjSSSt" and tower.number("SSStTunr(1)") == 1)
    return is_blamed and _differ(float(np.sum(fore_aft)), float(np.sum(side)), _ROUGHLY_ALIKE)


def yawed_and_rigid(deck: Deck, elasto: InputFile, key: str) -> bool:
    return not elasto.flag(key) and bool(elasto.number("NacYaw"))


def held_offset(deck: Deck, elasto: InputFile, key: str) -> bool:
    return not elasto.flag(SWITCH_OF[key]) and bool(elasto.number(key))


def active_damper(deck: Deck, servo: InputFile, key: str) -> bool:
    return any(damper.number("StC_DOF_MODE", 0) for damper in deck.dampers_at(key.removeprefix("Num")))


def other_efficiency(deck: Deck, rosco: InputFile, key: str) -> bool:
    return has_constant_power(rosco) and _differ(rosco.number(key), deck.servo.number("GenEff"))


def other_torque(deck: Deck, rosco: InputFile, key: str) -> bool:
    power = rosco.number(key) * rosco.number("PC_RefSpd") * deck.servo.number("GenEff") / 100
    return not has_constant_power(rosco) and _differ(power, rosco.number("VS_RtPwr"))


def other_air(deck: Deck, rosco: InputFile, key: str) -> bool:
    return bool(rosco.number("WE_Mode", 0)) and _differ(rosco.number(key), air_density(deck))


def other_radius(deck: Deck, rosco: InputFile, key: str) -> bool:
    return _differ(rosco.number(key), deck.elasto.number("TipRad"))
