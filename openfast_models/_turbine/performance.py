"""Cp and Ct tables in ROSCO's text format."""

from pathlib import Path

import numpy as np

from ...common._documents import validate
from ...common._errors import InputError
from ...common._text import parse_row, read_text
from ...controller._numerics.arrays import Array
from ...controller._turbine import Performance

MAX_ENTRIES = 500
"""Along either axis."""
CUT_OUT, CUT_OUT_MARGIN = 25.0, 0.1
_NEARLY_NO_POWER = 0.1
"""Zeros beyond a Cp as low as this are taken for blanks."""


def read_performance(path: Path) -> Performance:
    """Pitches, tip-speed ratios, a wind speed, Cp, Ct and perhaps Cq, which is not needed."""
    rows = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if row := parse_row(line, f"{path}:{number}", allow_nan=len(rows) > 1):
            rows.append((f"{path}:{number}", row))
    if len(rows) < 3:
        raise InputError(f"{path}: not a ROSCO performance table: expected rows of pitches and of tip-speed ratios")
    (_, pitches), (_, ratios) = rows[:2]
    for (where, axis), name in zip(rows, ("pitches", "tip-speed ratios"), strict=False):
        if not 4 <= len(axis) <= MAX_ENTRIES or np.diff(axis).min() <= 0:
            raise InputError(f"{where}: expected 4 to {MAX_ENTRIES} rising {name}")
    body = rows[2:] if len(rows[2][1]) == len(pitches) else rows[3:]
    for where, row in body:
        if len(row) != len(pitches):
            raise InputError(f"{where}: {len(row)} values for {len(pitches)} pitches")
    if len(body) not in (2 * len(ratios), 3 * len(ratios)):
        raise InputError(f"{rows[-1][0]}: {len(body)} rows, but Cp, Ct and any Cq need {len(ratios)} each")

    blocks = body[: len(ratios)], body[len(ratios) : 2 * len(ratios)]
    power, thrust = (np.array([row for _, row in block]) for block in blocks)
    if not 0.2 < np.nanmax(np.nan_to_num(power)) < 0.65:
        raise InputError(f"{body[0][0]}: the first block is not Cp: its peak is outside 0.2 to 0.65")
    power = _without_blanks(power)
    filled = [_filled(table, power, block).tolist() for table, block in zip((power, thrust), blocks, strict=True)]
    content = {"tip_speed_ratio": ratios, "pitch_degrees": pitches, "power": filled[0], "thrust": filled[1]}
    return validate(content, Performance, path)


def _without_blanks(power: Array) -> Array:
    """Some tools write 0 where Cp is far below it. Left in, that step would spoil the smoothing of the whole table."""
    power = power.copy()
    for row in power:
        given = np.flatnonzero(np.nan_to_num(row))
        if len(given) > 1:
            for edge, beyond in ((given[0], slice(given[0])), (given[-1], slice(given[-1] + 1, None))):
                if row[edge] < _NEARLY_NO_POWER:
                    row[beyond] = np.nan
    return power


def _filled(table: Array, power: Array, block: list[tuple[str, list[float]]]) -> Array:
    """Blade-element codes leave NaN where they fail to converge, far from operation. Rows are continued there."""
    table, columns = table.copy(), np.arange(table.shape[1])
    for row, cp, (where, _) in zip(table, power, block, strict=True):
        good = np.flatnonzero(np.isfinite(row))
        missing = np.setdiff1d(columns, good)
        nearby = np.nan_to_num(cp)[np.clip(np.r_[missing - 1, missing + 1], 0, len(cp) - 1)]
        if len(good) < 2 or (nearby > 0.9 * np.nanmax(power)).any():
            raise InputError(f"{where}: NaN where the rotor operates")
        row[:] = np.interp(columns, good, row[good])
        for edge, inner, outside in ((good[0], good[1], columns < good[0]), (good[-1], good[-2], columns > good[-1])):
            row[outside] += (row[edge] - row[inner]) / (edge - inner) * (columns[outside] - edge)
    return table


def check_range(performance: Performance, source: Path, tip_speed: float, min_pitch: float, needed_cp: float) -> None:
    """Refuses a table that misses part of operation. `needed_cp` gives rated power at cut-out."""
    ratios, pitches, power = performance.tip_speed_ratio, performance.pitch_degrees, np.array(performance.power)
    best, lowest = np.unravel_index(power.argmax(), power.shape)[0], tip_speed / CUT_OUT
    covered = f"tip-speed ratios {ratios[0]:g} to {ratios[-1]:g} and pitches {pitches[0]:g} to {pitches[-1]:g}"
    misses = f"{source}: {covered} miss the operating range"
    if best in (0, len(ratios) - 1):
        raise InputError(f"{misses}: the ratios must reach past the peak of Cp")
    if ratios[0] > lowest * (1 + CUT_OUT_MARGIN):
        raise InputError(f"{misses}: {CUT_OUT:g} m/s needs a ratio of {lowest:.1f}")
    if pitches[0] > np.degrees(min_pitch) + 1e-3:
        raise InputError(f"{misses}: the fine pitch is {np.degrees(min_pitch):g} degrees")
    if np.interp(lowest, ratios, power[:, -1]) > needed_cp:
        raise InputError(f"{misses}: no pitch there holds rated power at {CUT_OUT:g} m/s")


def write_performance(path: Path, table: Performance) -> None:
    """ROSCO reads the file by position, so the blank lines and the comments count."""
    torque = np.array(table.power) / np.array(table.tip_speed_ratio)[:, None]
    with open(path, "w", encoding="utf-8") as file:
        file.write("# Rotor performance, computed by towermpc from the deck's AeroDyn model\n")
        file.write("# The rotor is rigid and faces a steady wind without shear\n\n")
        np.savetxt(file, [table.pitch_degrees], "%.6f", header="Pitches, deg")
        np.savetxt(file, [table.tip_speed_ratio], "%.6f", header="Tip-speed ratios")
        file.write("# Wind speed, not used\n0")
        for name, values in (("Power", table.power), ("Thrust", table.thrust), ("Torque", torque)):
            file.write(f"\n\n# {name} coefficient\n\n")
            np.savetxt(file, values, "%.6f")
