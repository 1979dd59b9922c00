"""ROSCO's power reference control, PRC_Mode, as shares of the rated power and speed."""

import itertools
from typing import NamedTuple

import numpy as np

from ...common._errors import InputError
from ...common._text import read_text, to_number
from ...controller._numerics.arrays import Array
from ...controller._physics.operating import Operation
from ...controller._turbine import Turbine
from .._decks.inputs import InputFile
from .._decks.servo import has_constant_power

SPEED_TABLE, RATIOS = 1, 2
"""Values of PRC_Mode."""
CONSTANT, OPEN_LOOP, FROM_FARM = 0, 1, 2
"""Values of PRC_Comm, which says where the ratios come from."""
BY_TIME, BY_WIND = 0, 1
"""Values of OL_BP_Mode, which says what the rows of the open-loop file are."""
_LEAST_SPEED = 0.3
"""The share below which a table is taken for a stop."""
_FLAT, _STRAIGHT = 0.005, 0.05
"""How far a table's shares may lie from a constant, and from a storm mode's straight lines."""


class Shares(NamedTuple):
    """The fields are those of our settings. `rest` is what they cannot follow, as a clause about ROSCO."""

    power: float = 1.0
    speed: float = 1.0
    storm: tuple[float, float] | None = None
    storm_shares: tuple[float, float] | None = None
    wind_time: float | None = None
    table: dict[str, list[float]] | None = None
    rest: str = ""


def read_shares(rosco: InputFile, turbine: Turbine) -> Shares:
    mode = rosco.number("PRC_Mode", 0)
    if mode == SPEED_TABLE:
        winds, speeds = (np.array(rosco.numbers(key)) for key in ("PRC_WindSpeeds", "PRC_GenSpeeds"))
        count = min(int(rosco.positive("PRC_n")), len(winds), len(speeds))
        speeds = speeds[:count] / rosco.positive("PC_RefSpd")
        return _from_table(winds[:count], _power(rosco, 1.0, speeds), speeds, rosco.number("PRC_LPF_Freq"), turbine)
    if mode != RATIOS:
        return Shares()
    source = rosco.number("PRC_Comm", CONSTANT)
    if source == CONSTANT:
        torque, speed, pitch = (rosco.number(f"PRC_R_{name}", 1) for name in ("Torque", "Speed", "Pitch"))
        rest = "gives up power below rated wind by its least pitch" if pitch < 1 else ""
        return Shares(float(_power(rosco, torque, speed)), speed, rest=rest)
    if source != OPEN_LOOP:
        return Shares()  # the farm's controller sends them
    points, torques, speeds, pitches = _open_loop_columns(rosco)
    powers = _power(rosco, torques, speeds)
    if rosco.number("OL_BP_Mode", 0) == BY_WIND and min(pitches) >= 1:
        return _from_table(points, powers, speeds, rosco.number("OL_BP_FiltFreq", 0), turbine)
    if max(np.ptp(powers), np.ptp(speeds), 1 - min(pitches)) < _FLAT:
        return Shares(float(powers[0]), float(speeds[0]))
    is_in_reach = max(powers.max(), speeds.max()) <= 1 + _FLAT and speeds.min() >= _LEAST_SPEED and min(pitches) >= 1
    if rosco.number("OL_BP_Mode", 0) == BY_TIME and is_in_reach:
        columns = {"time": points, "power": powers.clip(0, 1), "speed": speeds.clip(max=1)}
        return Shares(table={name: column.tolist() for name, column in columns.items()})
    return Shares(rest="follows the power set-points of its open-loop file")


def _power(rosco: InputFile, torque: Array | float, speed: Array | float) -> Array:
    """With constant power, the torque makes up for a lower speed as far as its limit lets it."""
    if has_constant_power(rosco):
        return np.minimum(torque, speed * rosco.number("VS_MaxTq") / rosco.positive("VS_RtTq"))
    return np.multiply(torque, speed)


def _open_loop_columns(rosco: InputFile) -> list[Array]:
    """The times or winds, and the ratios of the torque, the speed and the pitch."""
    path = rosco.file("OL_Filename")
    # As ROSCO reads it: after the lines with a comment, up to the first that is not numbers.
    lines = itertools.dropwhile(lambda line: set(line) & set("!#%"), read_text(path).splitlines())
    rows = ([to_number(word) for word in line.replace(",", " ").split()] for line in lines if line.strip())
    rows = list(itertools.takewhile(lambda row: row and row[0] is not None, rows))
    columns = []
    for key in ("Ind_Breakpoint", "Ind_R_Torque", "Ind_R_Speed", "Ind_R_Pitch"):
        place = int(rosco.number(key, 0)) - 1
        if not rows or (place >= 0 and any(len(row) <= place or row[place] is None for row in rows)):
            raise InputError(f"{path}: {key} names column {place + 1}, which does not have a number in every row")
        columns.append(np.array([row[place] if place >= 0 else 1.0 for row in rows]))
    return columns


def _from_table(winds: Array, powers: Array, speeds: Array, corner: float, turbine: Turbine) -> Shares:
    """Above rated wind: a level part, and then any fall as a storm mode. Below it, the table is part of ROSCO's law."""
    level = Shares(float(powers.max()), float(speeds.max()))
    knee = int(np.flatnonzero(powers * speeds >= (1 - _FLAT) * (powers * speeds).max())[-1])
    shares = level._replace(power=_rounded(level.power), speed=_rounded(level.speed))
    expected = [np.full(len(winds), level.power), np.full(len(winds), level.speed)]
    end = np.inf
    if winds[-1] > winds[knee]:
        last = knee + int(np.argmin((powers * speeds)[knee:]))
        end = float(winds[last])
        if speeds[last] < _LEAST_SPEED:
            end = float(np.interp(-_LEAST_SPEED, -speeds[knee : last + 1], winds[knee : last + 1]))
        power, speed = (float(np.interp(end, winds, values)) for values in (powers, speeds))
        storm = float(winds[knee]), end
        shares = shares._replace(storm=storm, storm_shares=(power, speed), wind_time=1 / corner if corner > 0 else None)
        expected = [np.interp(winds, storm, (level.power, power)), np.interp(winds, storm, (level.speed, speed))]
    # A table that still rises above rated wind is judged there too, though it may have no row there.
    checked = np.union1d(winds, [rated := Operation(turbine).rated_wind + 1])
    checked = checked[(checked >= rated) & (checked <= end)]
    misses = [np.interp(checked, winds, ours - theirs) for ours, theirs in zip(expected, (powers, speeds), strict=True)]
    if np.abs(misses).max(initial=0) > _STRAIGHT:
        return shares._replace(rest="follows a table of set-points that is not a level and then a straight fall")
    return shares


def _rounded(share: float) -> float:
    """A table gives the rated speed to fewer digits than PC_RefSpd does."""
    return 1.0 if abs(share - 1) < _FLAT else share
