"""The one reader of a site's file, whatever kind it is."""

# pandas has no types of its own, and those that pyright infers for it are wrong.
# pyright: reportArgumentType=false, reportAttributeAccessIssue=false, reportCallIssue=false
# pyright: reportGeneralTypeIssues=false, reportOperatorIssue=false, reportReturnType=false

import functools
import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas
from pandas import DataFrame, Series

from ...analysis._loads.lifetime import HOURS_A_YEAR
from ...analysis._loads.metrics import TOWER_EXPONENT
from ...analysis._results.sheet import Sheet, is_value
from ...common._errors import InputError
from ...environment._wind.iec import ONSHORE_SHEAR
from .climate import Climate, RecordedYear, Table
from .columns import Columns, Quantity, readings
from .records import Records, read_records, time_columns
from .tables import check_rose, read_tab, read_tables, sectors_of

YEAR = 3600.0 * HOURS_A_YEAR
_SECTOR = 30.0
"""In degrees."""
_FEWEST_IN_A_BIN = 10
_LEAST_WIND = 3.0
"""Below it, in m/s, an intensity means little."""
_USUAL_STEP = 600.0
_MEAN_WINDS = (1.0, 20.0)
_WHOLE_YEAR = 0.9
_MOST_COLUMNS = 40
"""So many of a line's cells are enough to tell whether it has the headings."""


class Source(NamedTuple):
    path: Path
    key: str | None = None
    """That of a site, if only its table is wanted."""
    named: tuple[tuple[Quantity, str | None], ...] = ()
    turbine: str | None = None
    height: float | None = None
    """Of the measurement, in place of the file's own."""
    hub_height: float | None = None
    shear: float | None = None
    """In place of the measured one."""
    usual_shear: float = ONSHORE_SHEAR


class Reading(NamedTuple):
    climate: Climate
    records: DataFrame | None = None
    """As in `Records`, at the hub, with the `year` of each counted back from the last, and its relative `damage`."""
    step: float = _USUAL_STEP


def open_sheet(source: Source) -> Columns:
    chosen = {heading.lower() for _, heading in source.named if heading}

    def is_heading(cells: list[str]) -> bool:
        if any(map(is_value, cells)):
            return bool(sectors_of(cells))
        quantities = {own.quantity for cell in set(cells[:_MOST_COLUMNS]) for own in readings(0, cell)}
        return len(quantities) + len(chosen & {cell.lower() for cell in cells}) > 1 or bool(sectors_of(cells))

    return Columns(Sheet(source.path, is_heading), dict(source.named), source.turbine)


def read_site(source: Source) -> Reading:
    """A file is read once, however many campaigns ask for it."""
    try:
        status = source.path.stat()
    except (OSError, ValueError) as error:
        raise InputError(f"{source.path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    return _read(source._replace(path=source.path.absolute()), status.st_mtime_ns, status.st_size)


@functools.lru_cache(maxsize=2)
def _read(source: Source, *state: int) -> Reading:
    fields: dict[str, Any] = {"file": str(source.path), "notices": []}
    records = None
    if source.path.suffix.lower() == ".tab":
        fields |= read_tab(source.path)
    else:
        columns = open_sheet(source)
        if time_columns(columns):
            records = read_records(columns, source.turbine, source.hub_height)
            fields |= {"measured_at": records.height, "shear": records.shear}
        else:
            fields |= read_tables(columns, source.key)
            fields["measured_at"] = next((own.height for own in columns.candidates("wind")), None)
        fields |= {"columns": columns.used, "notices": columns.sheet.notices}
    fields["measured_at"] = source.height or fields["measured_at"]
    factor = _to_the_hub(source, fields)
    if records:
        frame = records.frame
        frame = frame.assign(wind=factor * frame["wind"], year=(frame["time"].max() - frame["time"]) // YEAR)
        frame["damage"] = _damage(frame)
        climate = Climate.model_validate(fields | _statistics(frame) | _history(frame, records, fields["notices"]))
    else:
        frame, climate = None, Climate.model_validate(fields).faster(factor)
    try:
        check_rose(climate.rose)
        if climate.mean_wind is not None and not _MEAN_WINDS[0] < climate.mean_wind < _MEAN_WINDS[1]:
            raise InputError(f"its mean wind is {climate.mean_wind:.3g} m/s: put the right unit into its heading")
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    return Reading(climate, frame, records.step if records else _USUAL_STEP)


def _to_the_hub(source: Source, fields: dict[str, Any]) -> float:
    """The factor on the winds. It notes their new height in the fields."""
    measured, hub = fields["measured_at"], source.hub_height
    fields["height"] = hub or measured
    if hub and not measured and source.key is None:
        fields["notices"].append("It does not give the height of its wind, which is taken to be the hub's.")
    if not hub or not measured or math.isclose(hub, measured, rel_tol=1e-3):
        return 1.0
    choices = {"given": source.shear, "measured": fields.get("shear"), "assumed": source.usual_shear}
    origin, shear = next((origin, shear) for origin, shear in choices.items() if shear is not None)
    fields["notices"].append(
        f"Its winds are scaled from {measured:g} m to the hub at {hub:.4g} m, with the {origin} shear of {shear:.3f}."
    )
    return (hub / measured) ** shear


def _intensities(frame: DataFrame) -> tuple[Series, Series]:
    """Each record's, where its wind has enough of them, and its bin of 1 m/s about a whole speed."""
    bins = (frame["wind"] + 0.5) // 1
    intensity = (frame["deviation"] / frame["wind"]).where(frame["wind"] >= _LEAST_WIND)
    return intensity.where(intensity.groupby(bins).transform("count") >= _FEWEST_IN_A_BIN), bins


def _damage(frame: DataFrame) -> Series:
    """Each record's, over the mean of those at its wind. Loads grow with the turbulence."""
    intensity, bins = _intensities(frame)
    powers = intensity**TOWER_EXPONENT
    return (powers / powers.groupby(bins).transform("mean")).fillna(1.0)


def _statistics(frame: DataFrame) -> dict[str, Any]:
    intensity, bins = _intensities(frame)
    sectors = (frame["direction"] / _SECTOR + 0.5) // 1 * _SECTOR % 360
    fields: dict[str, Any] = {"records": len(frame), "mean_wind": float(frame["wind"].mean())}
    fields["winds"] = _table(bins.value_counts(normalize=True).reindex(np.arange(bins.max() + 2), fill_value=0.0))
    if intensity.median() > 0:
        powers = intensity**TOWER_EXPONENT
        fields["turbulence"] = _table(intensity.groupby(bins).mean())
        fields["turbulence_p90"] = _table(intensity.groupby(bins).quantile(0.9))
        fields["effective_turbulence"] = _table(powers.groupby(bins).mean() ** (1 / TOWER_EXPONENT))
    if sectors.count():
        circle = np.arange(0, 360, _SECTOR)
        fields["rose"] = _table(sectors.value_counts(normalize=True).reindex(circle, fill_value=0.0))
        joint = frame["damage"].groupby([bins, sectors]).sum().unstack().reindex(columns=circle).fillna(0.0)
        fields["roses"] = {wind: _table(row / len(frame)) for wind, row in joint.iterrows() if row.sum()}
    return fields


def _table(values: Series) -> Table:
    return {float(key): float(f"{value:.5g}") for key, value in values.dropna().to_dict().items()}


def _history(frame: DataFrame, records: Records, notices: list[str]) -> dict[str, Any]:
    first, last = frame["time"].min(), frame["time"].max()
    turbines = sorted(filter(None, frame["turbine"].unique()))
    a_year = YEAR / records.step * max(len(turbines), 1)
    states = frame.reindex(columns=["wind", "stood_still", "curtailed"]).groupby(frame["year"])
    means, counts = states.mean().fillna(0.0), states.size()
    years = [
        RecordedYear(
            end=_date(last - year * YEAR),
            coverage=min(counts[year] / a_year, 1.0),
            mean_wind=row["wind"],
            stood_still=row["stood_still"],
            curtailed=row["curtailed"],
        )
        for year, row in zip(means.index.tolist(), means.to_dict("records"), strict=True)
    ]
    if len(turbines) > 1:
        notices.append(f"Its {len(turbines)} turbines count alike. For one of them, name it with `turbine`.")
    if len(frame) < _WHOLE_YEAR * a_year:
        notices.append(f"Its records fill {len(frame) / a_year:.0%} of a year, so the seasons may not count alike.")
    if not math.isclose(records.step, _USUAL_STEP, rel_tol=0.05):
        notices.append(
            f"Its records are {records.step / 60:.3g} minutes apart, and each is taken as a ten-minute mean."
        )
    return {"period": (_date(first), _date(last)), "turbines": turbines, "years": years, "dropped": +records.dropped}


def _date(seconds: float) -> str:
    return str(pandas.Timestamp(int(seconds), unit="s").date())
