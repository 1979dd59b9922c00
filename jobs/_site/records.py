"""Years of records from a mast or from SCADA: which of them can be believed, and what the turbine did in each."""

# pandas has no types of its own, and those that pyright infers for it are wrong.
# pyright: reportArgumentType=false

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas
from pandas import DataFrame, Series

from ...analysis._results.cells import DAY, number, timestamp
from ...common._errors import InputError
from .columns import Column, Columns, Quantity
from .tables import COMPASS

_RANGES = {"wind": (0, 75), "deviation": (0, 15), "direction": (-180, 360), "turbulence": (0, 5)}
_SHORTEST_STEP = 60.0
_LONGEST_TABLE_OF_WINDS = 100
"""In a shorter table, a `time` of plain numbers is a share."""
_CALM, _BREEZE = 1.0, 3.0
"""A cup may stand still below the first wind, and must turn above the second, m/s."""
_FEWEST_REPEATS, _MOST_REPEATS = 6, 144
"""A value is frozen once it has come so often in a row: more often if its sensor is coarse."""
_BY_CHANCE = 1e-6
_LONGEST_CALM = DAY / 2
_FROST = 2.0
"""Ice may form below this temperature, in degrees Celsius."""
_MOST_DOUBLED = 0.25
_POWER_BIN = 0.5
"""Of the turbine's own power curve, m/s."""
_POWER_QUANTILE = 0.9
_STILL, _WIND_TO_RUN, _WIND_TO_CURTAIL = 0.005, 0.05, 0.5
"""Shares of rated power: what a turbine at rest makes at most, and what it must have been able to make to tell."""
_CURTAILED = 0.75
"""Of the power that it could have made."""


@dataclass
class Records:
    frame: DataFrame = field(default_factory=DataFrame)
    """By turbine and time (s): wind, deviation (m/s), direction, stood_still, curtailed, power (of rated), or NaN."""
    height: float | None = None
    shear: float | None = None
    step: float = 600.0
    dropped: Counter[str] = field(default_factory=Counter)


def time_columns(columns: Columns) -> list[Column]:
    """That of the time, or those of the date and the time of day. A table of bins has none."""
    rows = [cells for _, cells in columns.sheet.sample[:5]]

    def cells_of(column: Column) -> list[str]:
        return [cells[column.place] for cells in rows if column.place < len(cells)]

    def is_clock(column: Column) -> bool:
        steps = np.diff([number(cell) or 0.0 for cell in cells_of(column)])
        is_counter = len(steps) > 2 and steps.min() > 0 and np.allclose(steps, steps[0], rtol=0.01)
        return any(map(timestamp, cells_of(column))) or (is_counter and column not in unnamed and is_long)

    is_long = len(columns.sheet.sample) > _LONGEST_TABLE_OF_WINDS
    unnamed = [Column(0, "the first column", "time")] if columns.sheet.headings[:1] == [""] else []
    clocks = list(filter(is_clock, columns.all_of("time") or unnamed))
    dates = [own for own in clocks if not any(":" in cell for cell in cells_of(own))]
    hours = [own for own in clocks if any((stamp := timestamp(cell)) and not stamp.date for cell in cells_of(own))]
    whole = [own for own in clocks if own not in dates + hours]
    return whole[:1] or dates[:1] + hours[:1]  # any other, such as a local time, says the same


def read_records(columns: Columns, turbine: str | None, hub_height: float | None) -> Records:
    """Of the anemometers, that nearest to the hub counts, or the highest. Its twin fills its gaps."""
    sheet, records = columns.sheet, Records()
    winds, deviations, vanes = (_sensors(columns, quantity) for quantity in ("wind", "deviation", "direction"))
    if not winds:
        raise columns.missing("wind")
    intensities = [] if deviations else _sensors(columns, "turbulence")
    names, power = columns.one("turbine"), columns.one("power")
    temperature = next(iter(columns.candidates("temperature")), None)
    clocks = time_columns(columns)
    singles = filter(None, (names, power, temperature))
    cells = sheet.read(own.place for own in (*clocks, *winds, *deviations, *intensities, *vanes, *singles))
    cells, frame = _in_order(columns, cells, clocks, names, turbine, records)

    def values(column: Column) -> Series:
        return _plausible(columns, cells, column)

    is_cold = values(temperature) < _FROST if temperature else Series(False, frame.index)
    speeds = {column: values(column) for column in winds}
    spreads = {own: values(paired) for own in winds if (paired := _beside(own, winds, deviations + intensities))}
    spreads = {own: spread * speeds[own] if intensities else spread for own, spread in spreads.items()}
    faults = {own: _faults(own, speeds, spreads.get(own), is_cold, records.step) for own in winds}
    believed = {own: speeds[own].where(faults[own] == "") for own in winds}

    target = hub_height or max(own.height or 0.0 for own in winds)
    most = max(speed.count() for speed in believed.values())
    usable = [own for own in winds if 2 * believed[own].count() >= most]
    records.height = min((own.height for own in usable), key=lambda height: abs((height or 0.0) - target))
    twins = sorted((own for own in winds if own.height == records.height), key=lambda own: -believed[own].count())
    records.shear = _shear(believed, twins[0])
    frame["wind"] = frame["deviation"] = frame["direction"] = math.nan
    for own in twins:
        is_open = frame["wind"].isna()
        frame.loc[is_open, "wind"] = believed[own]
        frame.loc[is_open, "deviation"] = spreads.get(own, math.nan)
    records.dropped.update(faults[twins[0]].loc[frame["wind"].isna()].value_counts().to_dict())
    if len(twins) > 1:
        sheet.notices.append(
            f"{twins[0].heading} has the most good records at its height, and the others fill its gaps."
        )
    for vane in sorted(vanes, key=lambda own: abs((own.height or 0.0) - (records.height or 0.0))):
        directions = values(vane)
        frame["direction"] = frame["direction"].fillna(directions.mask(_is_frozen(directions)) % 360)
    if power:
        frame = frame.join(_operation(frame, values(power)))
    frame = records.frame = frame.dropna(subset="wind")
    for quantity, sensors in (("direction", vanes), ("deviation", spreads)):
        records.dropped[f"no {quantity}, though the wind counts"] = int(frame[quantity].isna().sum()) if sensors else 0
    if len(frame) < 2:
        raise InputError(f"{sheet.path}: no wind is left to use: {dict(+records.dropped)}")
    return records


def _sensors(columns: Columns, quantity: Quantity) -> list[Column]:
    """Several must each have a height. A vane's heading may say that the wind comes `from` its direction."""
    found = columns.candidates(quantity) or (columns.candidates(quantity, "low") if quantity == "direction" else [])
    if len(found) > 1 and not all(own.height and own.doubt < 2 for own in found):
        columns.one(quantity, found)  # asks for it
    return found


def _beside(wind: Column, winds: list[Column], spreads: list[Column]) -> Column | None:
    """The column of the same anemometer's deviation or intensity."""
    level = [
        own for own in spreads if own.height == wind.height or (len(winds) == 1 and None in (own.height, wind.height))
    ]
    return next(iter([own for own in level if own.sensor == wind.sensor] or level), None)


def _in_order(
    columns: Columns,
    cells: DataFrame,
    clocks: list[Column],
    names: Column | None,
    turbine: str | None,
    records: Records,
) -> tuple[DataFrame, DataFrame]:
    """The cells, and their turbine and time, sorted by those, with each once."""
    sheet = columns.sheet
    for column in filter(None, (*clocks, names)):
        columns.take(column)
    if turbine and names:
        if not (is_own := cells[names.place].str.lower() == turbine.lower()).any():
            known = ", ".join(name[:30] for name in cells[names.place].unique()[:20])
            raise InputError(f"{sheet.path}: it has no turbine {turbine[:40]!r}, but {known}")
        cells = cells.loc[is_own]
    elif turbine and not any(turbine.lower() in heading.lower() for heading in sheet.headings):
        raise columns.missing("turbine")
    stamps = cells[clocks[0].place]
    if len(clocks) > 1:
        stamps = stamps.astype(str) + " " + cells[clocks[1].place].astype(str)
    frame = DataFrame({"turbine": cells[names.place] if names else "", "time": sheet.times(stamps)})
    records.dropped["no readable time"] = int(frame["time"].isna().sum())
    frame = frame.dropna().sort_values(["turbine", "time"], kind="stable")
    is_doubled = frame.duplicated()
    if (is_doubled & ~cells.duplicated().loc[frame.index]).mean() > _MOST_DOUBLED:
        raise InputError(f"{columns.missing('turbine')}. Many of its times come twice, as with several turbines")
    records.dropped["a doubled time"], frame = int(is_doubled.sum()), frame.loc[~is_doubled]
    steps = frame["time"].diff()
    records.step = float(steps[steps > 0].median())
    if not records.step >= _SHORTEST_STEP:
        raise InputError(f"{sheet.path}: it needs records that are a minute or more apart, such as ten-minute means")
    return cells.loc[frame.index], frame


def _plausible(columns: Columns, cells: DataFrame, column: Column) -> Series:
    """NaN for text, and for a logger's mark such as -999."""
    values = columns.numbers(cells, column, is_strict=False)
    if column.quantity == "direction" and values.isna().any():
        values = values.fillna(cells[column.place].astype(str).str.upper().map(COMPASS))
    if column.quantity == "turbulence" and values.median() > 1:
        columns.sheet.notices.append(f"{column.heading} is taken to be in percent.")
        values /= 100
    if column.quantity == "direction" and 0 < values.quantile(0.1) < values.max() <= 2 * math.pi and column.factor == 1:
        raise InputError(f"{columns.sheet.path}: {column.heading} seems to be in radians: add (rad) to its heading")
    return values.where(values.between(*_RANGES.get(column.quantity, (-900, math.inf))))


def _repeats(values: Series) -> Series:
    """How long each record's run of equal values is."""
    runs = np.cumsum(values.diff().ne(0).to_numpy())
    return Series(np.bincount(runs)[runs], values.index)


def _is_frozen(values: Series) -> Series:
    """Whether its run is too long for the chance with which this sensor repeats a value."""
    repeats = _repeats(values)
    runs = 1 / repeats[values.notna()]
    chance = np.clip(runs[runs < 1].sum() / max(runs.sum(), 1), _BY_CHANCE, 1 - _BY_CHANCE)
    return repeats >= np.clip(math.log(_BY_CHANCE) / math.log(chance), _FEWEST_REPEATS, _MOST_REPEATS)


def _faults(own: Column, speeds: dict[Column, Series], spread: Series | None, is_cold: Series, step: float) -> Series:
    """Why each of an anemometer's records is not believed, or empty."""
    speed = speeds[own]
    is_stuck = _is_frozen(speed) & ((speed > _CALM) | is_cold | (_repeats(speed) * step >= _LONGEST_CALM))
    if spread is not None and spread.median() > 0:
        is_stuck |= (spread == 0) & (speed > _CALM)
    others = [values for other, values in speeds.items() if other != own and (other.height or 0) <= (own.height or 0)]
    if others:
        redundant = pandas.concat(others, axis=1).max(axis=1)
        is_stuck |= (redundant > _BREEZE) & (speed < redundant / 2)
    causes = {
        "no wind, or an impossible one": speed.isna(),
        "an iced sensor": is_stuck & is_cold,
        "a frozen sensor": is_stuck,
    }
    return Series(np.select(list(causes.values()), list(causes), ""), speed.index)


def _shear(speeds: dict[Column, Series], main: Column) -> float | None:
    """The power law through the mean winds on the main anemometer's side, while every height has a breeze."""
    ranked = sorted(speeds, key=lambda own: (own.sensor == main.sensor, speeds[own].count()))
    levels = DataFrame({own.height: speeds[own] for own in ranked if own.height and speeds[own].count()})
    means = levels[(levels > _BREEZE).all(axis=1)].mean()
    return float(np.polyfit(np.log(means.index.to_numpy(float)), np.log(means), 1)[0]) if means.count() > 1 else None


def _operation(frame: DataFrame, power: Series) -> DataFrame:
    """Each record's power is held against what that turbine makes in its better records at that wind."""
    bins = (frame["wind"] / _POWER_BIN).round()
    curves = power.groupby([frame["turbine"], bins], observed=True)
    possible = curves.transform("quantile", _POWER_QUANTILE)
    rated = possible.groupby(frame["turbine"], observed=True).transform("max")
    power, possible = power / rated, possible / rated
    is_known = power.notna() & (possible > _WIND_TO_RUN)
    is_still = power <= _STILL
    is_curtailed = ~is_still & (possible > _WIND_TO_CURTAIL) & (power < _CURTAILED * possible)
    states = DataFrame({"stood_still": is_still, "curtailed": is_curtailed}).astype(float)
    return states.where(is_known).assign(power=power)
