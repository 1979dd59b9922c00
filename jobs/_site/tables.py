"""A site's tables of bins: by wind, by direction, or by both, as in a WAsP file."""

# pandas has no types of its own, and those that pyright infers for it are wrong.
# pyright: reportArgumentType=false, reportAttributeAccessIssue=false, reportCallIssue=false
# pyright: reportGeneralTypeIssues=false, reportIndexIssue=false, reportOperatorIssue=false

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from ...analysis._results.cells import is_number, number
from ...common._errors import InputError
from ...common._text import parse_row, read_text
from .climate import Table
from .columns import Column, Columns, Quantity, readings

MAX_ROWS = 20_000
_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
COMPASS = {point: 360 * place / len(_POINTS) for place, point in enumerate(_POINTS)}
KEYS: dict[str, tuple[Quantity, ...]] = {
    "winds": ("wind", "share"),
    "turbulence": ("wind", "turbulence"),
    "shear": ("wind", "shear"),
    "rose": ("direction", "share"),
    "seas": ("wind", "hs", "tp"),
}
"""A site's keys that may name a file, with their columns."""
_RANGE = re.compile(r"[(\[]?(\d[\d.,]*)°? ?(?:-|\N{EN DASH}|to|\.\.|; |, ) ?(\d[\d.,]*)°?[)\]]?")
_FEWEST_SECTORS = 4
_WIDEST_GAP = 270
"""Between two directions of a rose, in degrees. The sectors beside a wider one would stand for most of the circle."""
_FINE_BIN = 0.25
"""Bins of unequal widths are shared among bins of this one, m/s."""
_MAX_TAB_BYTES = 2**20
_FASTEST = 100.0


def direction_of(cell: str) -> float | None:
    """A compass point, degrees, or the middle of a range such as 345-15."""
    if ends := _RANGE.fullmatch(cell):
        low, high = (number(end) for end in ends.groups())
        return None if low is None or high is None else _between(low, high)
    return COMPASS.get(cell.upper(), number(cell.rstrip("°º")))


def _between(low: Any, high: Any) -> Any:
    return (low + (high - low) % 360 / 2) % 360


def sectors_of(headings: Sequence[str]) -> dict[int, float]:
    """By column, if these are the headings of a table with a column for each direction."""
    cells = {
        place: cell for place, cell in enumerate(headings) if place and cell.lower() not in ("total", "sum", "all")
    }
    if len(cells) < _FEWEST_SECTORS or is_number(headings[0]):
        return {}
    found = {
        place: own for place, cell in cells.items() if (own := direction_of(cell[:40])) is not None and 0 <= own <= 360
    }
    steps = np.diff(list(found.values())) % 360
    return found if len(found) == len(cells) and np.allclose(steps, 360 / len(found), atol=1) else {}


def check_rose(rose: Table) -> None:
    directions = np.sort(list(rose))
    if len(rose) > 1 and np.diff(directions, append=directions[0] + 360).max() > _WIDEST_GAP:
        raise InputError(
            f"the rose's directions span only a part of the circle ({', '.join(f'{d:g}' for d in directions[:4])} and "
            "so on): give degrees and not the sectors' numbers, and give every sector, even with a share of 0"
        )


def read_tables(columns: Columns, key: str | None) -> dict[str, Any]:
    """The fields of a `Climate`. With one of KEYS, just that table, and the file must have it."""
    sheet = columns.sheet
    if sectors := sectors_of(sheet.headings):
        return _from_matrix(columns, sectors)
    found = _find(columns, key)
    frame = sheet.read((column.place for own in found.values() for column in own), MAX_ROWS)
    frame = _without_footer(frame)
    values = pandas.DataFrame(index=frame.index)
    for quantity, own in found.items():
        if quantity == "wind":
            values = values.join(_wind_bins(columns, frame, own))
        elif quantity == "direction":
            values[quantity] = _directions(columns, frame, own)
        else:
            values[quantity] = columns.numbers(frame, own[0])
    values = values.dropna(how="all")
    for quantity in {"wind", "direction", "share"} & set(values):
        if (blank := values[quantity].isna()).any():
            raise sheet.error(blank, f"the {quantity} is missing{'. For none, write 0' if quantity == 'share' else ''}")
    if "share" in values and (negative := values["share"] < 0).any():
        raise sheet.error(negative, "a share must be greater than or equal to 0")
    keys = [quantity for quantity in ("wind", "direction") if quantity in values]
    if (twice := values.duplicated(keys)).any():
        raise sheet.error(twice, f"its table has this {' and '.join(keys)} twice")
    fields = _frequencies(values) if "share" in values else {}
    if "turbulence" in found:
        name = "turbulence" if found["turbulence"][0].statistic == "mean" else "turbulence_p90"
        fields[name] = _by_wind(values, "turbulence")
    if "shear" in found:
        fields["shears"] = _by_wind(values, "shear")
    if "tp" in found:
        if (blank := values["hs"].isna() != values["tp"].isna()).any():
            raise sheet.error(blank, "a value is missing")
        periods = _by_wind(values, "tp")
        fields["seas"] = {wind: (height, periods[wind]) for wind, height in _by_wind(values, "hs").items()}
    return fields


def _find(columns: Columns, key: str | None) -> dict[Quantity, list[Column]]:
    """Each quantity's column, or the two of its bins' edges."""
    sheet = columns.sheet
    if not sheet.headings and key and sheet.width == len(KEYS[key]):
        return {quantity: [Column(place, quantity, quantity)] for place, quantity in enumerate(KEYS[key])}

    def of(quantity: Quantity) -> list[Column]:
        low, high = (columns.one(quantity, columns.candidates(quantity, edge)) for edge in ("low", "high"))
        if low and high:
            return [low, high]
        found = columns.candidates(quantity)
        quantiles = [column for column in found if column.statistic == "p90"]
        return list(filter(None, [columns.one(quantity, quantiles or found) or low or high]))

    wanted = [name for name in KEYS if name == key or (key is None and all(map(of, KEYS[name])))] or ["winds"]
    found: dict[Quantity, list[Column]] = {quantity: of(quantity) for name in wanted for quantity in KEYS[name]}
    if lacking := [quantity for quantity, own in found.items() if not own]:
        raise columns.missing(lacking[0])
    # In a joint table, the rows of the other key are summed. A rose's table may also list each sector's mean wind.
    others: list[Quantity] = [each for each in ("wind", "direction", "share") if each not in found]
    first = next(iter(found.values()))[0].place
    if len({cells[first] for _, cells in sheet.sample if first < len(cells)}) < len(sheet.sample):
        found |= {quantity: own for quantity in others if (own := of(quantity))}
    return found


def _without_footer(frame: pandas.DataFrame) -> pandas.DataFrame:
    """A last line of text in the first column alone, such as a source, is no row."""
    is_text = frame[0].str.contains(r"[^\W\d]{4}") & (frame.drop(columns=0) == "").all(axis=1)
    return frame.loc[~is_text[::-1].cummin()[::-1]]


def _wind_bins(columns: Columns, frame: pandas.DataFrame, own: list[Column]) -> pandas.DataFrame:
    """The `wind` in the middle of each, and any edges `low` and `high`."""
    cells = frame[own[0].place]
    ranges = cells.astype(str).str.extract(f"^{_RANGE.pattern}$")
    if len(own) == 2:
        low, high = (columns.numbers(frame, column) for column in own)
    elif ranges[0].notna().any():
        if (odd := ranges[0].isna() & (cells != "")).any():
            raise columns.sheet.error(odd, "give this bin's two ends as the others have them, such as 25-40")
        columns.take(own[0])
        low, high = (own[0].factor * columns.sheet.numbers(ranges[end].fillna("")) for end in (0, 1))
    elif own[0].edge:
        given = columns.numbers(frame, own[0])
        edges = np.unique(given.dropna())
        if len(edges) < 2:
            raise InputError(f"{columns.sheet.path}: it needs at least two bins")
        edges = np.r_[max(2 * edges[0] - edges[1], 0), edges, 2 * edges[-1] - edges[-2]]
        other = given.map(dict(zip(edges[1:-1], edges[2:] if own[0].edge == "low" else edges[:-2], strict=True)))
        low, high = (given, other) if own[0].edge == "low" else (other, given)
    else:
        return pandas.DataFrame({"wind": columns.numbers(frame, own[0]).round(6)})
    if (wrong := (high <= low) | (high > _FASTEST) | (low < 0)).any():
        raise columns.sheet.error(
            wrong, f"a bin must rise from its lower edge to its upper, within 0 to {_FASTEST:g} m/s"
        )
    return pandas.DataFrame({"wind": ((low + high) / 2).round(6), "low": low, "high": high})


def _directions(columns: Columns, frame: pandas.DataFrame, own: list[Column]) -> pandas.Series:
    if len(own) == 2:
        return _between(*(columns.numbers(frame, column) for column in own))
    (column,), cells = own, frame[own[0].place].astype(str)
    if column.edge:
        columns.sheet.notices.append(f"The column {column.heading} is taken as the middle of each sector.")
    is_worded = cells.map(lambda cell: cell.upper() in COMPASS or bool(_RANGE.fullmatch(cell)))
    degrees = columns.numbers(cells.mask(is_worded, "").to_frame(column.place), column)
    if (wrong := degrees.abs() > 360).any():
        raise columns.sheet.error(wrong, "a direction is from 0 to 360 degrees")
    return degrees.fillna(cells[is_worded].map(direction_of).astype(float)).round(6) % 360


def _by_wind(values: pandas.DataFrame, quantity: str) -> Table:
    """The sectors of a joint table count by their shares."""
    known = values.dropna(subset=quantity)
    if "direction" not in known or "share" not in known:
        return dict(zip(known["wind"], known[quantity].round(12), strict=True))
    sums = known.assign(part=known[quantity] * known["share"]).groupby("wind")[["part", "share"]].sum()
    return (sums["part"] / sums["share"]).dropna().to_dict()


def _frequencies(values: pandas.DataFrame) -> dict[str, Any]:
    """From rows with a `share`, and a `wind`, a `direction` or both."""
    fields: dict[str, Any] = {}
    if "direction" in values:
        fields["rose"] = values.groupby("direction")["share"].sum().to_dict()
    # With one row for each direction, a wind is that sector's mean.
    if "wind" not in values or len(fields.get("rose", ())) == len(values):
        return fields
    if "direction" in values:
        joint = values.pivot_table("share", "wind", "direction", fill_value=0.0)
        fields["roses"] = {wind: row.to_dict() for wind, row in joint.iterrows() if row.sum()}
    winds = values.groupby("wind")["share"].sum().to_dict()
    if "low" in values:
        bins = values.groupby(["low", "high"])["share"].sum().reset_index()
        low, high, shares = bins.to_numpy().T
        if np.ptp(high - low) > 1e-6 or not np.allclose(low[1:], high[:-1]):
            edges = np.arange(0, high.max() + _FINE_BIN, _FINE_BIN)
            below = np.clip((edges[:, None] - low) / (high - low), 0, 1) @ shares
            winds = dict(zip((edges[1:] - _FINE_BIN / 2).tolist(), np.diff(below).tolist(), strict=True))
    total = values["share"].sum()
    return fields | {"winds": winds, "mean_wind": float(values["wind"] @ values["share"] / total) if total else None}


def _from_matrix(columns: Columns, sectors: dict[int, float]) -> dict[str, Any]:
    """A row for each wind, and a column for each direction."""
    sheet = columns.sheet
    frame = _without_footer(sheet.read(sectors, MAX_ROWS))
    corner = re.split(r"\\| / ", sheet.headings[0])[0]
    wind = next((own for own in readings(0, corner) if own.quantity == "wind"), Column(0, corner, "wind"))
    bins = _wind_bins(columns, frame, [wind])
    parts = [bins.assign(direction=own % 360, share=sheet.numbers(frame[place])) for place, own in sectors.items()]
    values = pandas.concat(parts)
    if (wrong := values["wind"].isna() | ~(values["share"] >= 0)).any():
        raise sheet.error(wrong, "each row needs its wind, and for each direction a share of 0 or more")
    totals = values.groupby("direction")["share"].sum()
    if any(np.allclose(totals, whole, rtol=0.002) for whole in (1, 100, 1000)):
        raise InputError(f"{sheet.path}: each direction adds up to a whole, so how often each blows is not known")
    return _frequencies(values)


def read_tab(path: Path) -> dict[str, Any]:
    """WAsP's observed wind climate. Below a title, its place and its sectors, a row has a bin's upper edge."""
    lines = list(enumerate(read_text(path, _MAX_TAB_BYTES).split("\n"), 1))[1:]
    rows = [(line, parse_row(text, f"{path}:{line}")) for line, text in lines if text.strip()]
    if len(rows) < 5 or len(rows[0][1]) != 3 or len(rows[1][1]) < 3 or not 1 <= rows[1][1][0] <= 360:
        raise InputError(f"{path}: a .tab file has a title, then its place and height, and then its number of sectors")
    height, (count, factor, offset, *_) = rows[0][1][2], rows[1][1]
    has_shares = len(rows[2][1]) == count  # otherwise the rows are counts
    for line, row in rows[2 + has_shares :]:
        if len(row) != count + 1 or min(row) < 0:
            raise InputError(f"{path}:{line}: expected a wind, and a share of 0 or more for each of {count:g} sectors")
    table = np.array([row for _, row in rows[2 + has_shares :]])
    high, shares = factor * table[:, 0], table[:, 1:]
    low = np.r_[0.0, high[:-1]]
    if not np.all(np.diff(high) > 0) or not 0 <= high[0] < high[-1] <= _FASTEST or min(rows[2][1]) < 0:
        raise InputError(f"{path}: its winds must rise, up to {_FASTEST:g} m/s, and no share may be negative")
    if has_shares:
        shares = shares / np.where(shares.any(axis=0), shares.sum(axis=0), 1) * np.array(rows[2][1])
    bins = pandas.DataFrame({"wind": (low + high) / 2, "low": low, "high": np.maximum(high, 1e-6)})
    directions = (offset + 360 / count * np.arange(count)) % 360
    parts = [bins.assign(direction=own, share=column) for own, column in zip(directions, shares.T, strict=True)]
    return _frequencies(pandas.concat(parts)) | {"measured_at": height if height > 0 else None}
