"""What the operator asks of the turbine: constant, against time, or through a farm's controller."""

import itertools
import os
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PositiveFloat, ValidationInfo, field_validator

from ...common._documents import Section
from ...common._errors import InputError
from ...common._text import parse_row, read_text, resolve, starts_with_failed_cell
from . import units
from .supervision import Share

LEAST_SPEED = 0.3
MOST_RESERVE = 0.9
MOST_YAW_OFFSET = 0.8
MAX_TABLE_ROWS = 10_000
_MAX_TABLE_BYTES = 2**21
_PARTED_NUMBER = re.compile(r'"[-+]?\d+[, ]\d+(\.\d*)?"(?=[,;\s]+\S)|(?<=[,;\s])"[-+]?\d+[, ]\d+(\.\d*)?"')
"""A quoted cell such as "1,000", which would be read as two."""
_ADDRESS = re.compile(r"tcp://([\w.-]+|\[[0-9a-fA-F:.]+\]):\d{1,5}|ipc://[^\0]{1,100}", re.ASCII)
"""Stricter than ZeroMQ, whose `tcp://source;target` could hide one host behind another."""


class SetPoints(Section):
    """What the operator asks of the turbine."""

    power: Share = 1.0
    """The limit on power, as a fraction of rated. `--power` sets it."""
    reserve: float = Field(default=0.0, ge=0, le=MOST_RESERVE)
    """The fraction of the available power that is held back."""
    speed: float = Field(default=1.0, ge=LEAST_SPEED, le=1)
    """The speed that takes the place of rated speed, as a fraction of it. The limit on power falls at least as far."""
    yaw_offset: units.YawOffset = 0.0
    """The yaw error that yaw control keeps, in rad."""
    table: dict[str, tuple[float, ...]] | None = None
    """Any of those four against time: the path of a CSV file, or its columns, such as {time: [60, 60], power: [1,
    0.7]}. `--power FILE` sets it."""
    power_ramp: PositiveFloat = 0.1
    """The limit on power falls no faster than this, in rated powers per second."""

    @field_validator("table", mode="before")
    @classmethod
    def _from_a_file(cls, table: Any, info: ValidationInfo) -> Any:
        """The settings hold the rows themselves, so that a result records them and a worker needs no file."""
        if isinstance(table, str | os.PathLike):
            return read_table(resolve(os.fspath(table), (info.context or {}).get("folder", Path())))
        return table

    @field_validator("table")
    @classmethod
    def _is_a_table(cls, table: dict[str, tuple[float, ...]] | None) -> Any:
        if table is not None:
            _check_table(table)
        return table


_COLUMNS = {
    "power": (0.0, 1.0, "a fraction of rated power"),
    "reserve": (0.0, MOST_RESERVE, "a fraction of the available power"),
    "speed": (LEAST_SPEED, 1.0, "a fraction of rated speed"),
    "yaw_offset": (-MOST_YAW_OFFSET, MOST_YAW_OFFSET, "in rad"),
}
"""Each one's least and greatest value, and what it is."""
_LONGEST_TIME = 1e9


def _fault_in_names(names: list[str]) -> str:
    if "time" in names and 1 < len(names) == len(set(names) & {"time", *_COLUMNS}):
        return ""
    found = ", ".join(repr(name[:20]) for name in names[:8])
    return f"a table has the column time and any of {', '.join(_COLUMNS)}, each once, and this one has {found}"


def _check_table(table: dict[str, tuple[float, ...]]) -> None:
    if fault := _fault_in_names(list(table)):
        raise ValueError(fault)
    times = table["time"]
    if not 0 < len(times) <= MAX_TABLE_ROWS or any(len(column) != len(times) for column in table.values()):
        raise ValueError(f"a table's columns need one length, of 1 to {MAX_TABLE_ROWS} rows")
    for earlier, later in itertools.pairwise((0.0, *times)):
        if not earlier <= later <= _LONGEST_TIME:
            raise ValueError(
                f"a table's times, in s, start at 0 or later and never fall: {later:g} follows {earlier:g}"
            )
    for name, (least, greatest, meaning) in _COLUMNS.items():
        for time, value in zip(times, table.get(name, ()), strict=False):
            if not least <= value <= greatest:
                raise ValueError(f"{name} is {value:g} at {time:g} s: it is {meaning}, from {least:g} to {greatest:g}")


def read_table(path: Path) -> dict[str, tuple[float, ...]]:
    """The columns of a file whose first row names them. Commas, semicolons or blanks part the values."""
    names: list[str] = []
    rows = []
    for number, line in enumerate(read_text(path, _MAX_TABLE_BYTES).split("\n"), 1):
        content = line.replace('"', "").partition("#")[0].strip(",; \t")
        if starts_with_failed_cell(line):
            raise InputError(f"{path}:{number}: it starts with a spreadsheet's error, where a number belongs")
        if content and (cell := _PARTED_NUMBER.search(line.partition("#")[0])):
            raise InputError(f"{path}:{number}: write {cell[0]} with a decimal point, and no mark between thousands")
        if content and not names:
            names = re.split(r"[,;\s]+", content.lower())
            if fault := _fault_in_names(names):
                raise InputError(f"{path}:{number}: {fault}. Start any title with #")
        elif content:
            # A per cent sign would start a comment, and 1% be read as 1.
            if "%" in content or len(row := parse_row(content, f"{path}:{number}")) != len(names):
                raise InputError(f"{path}:{number}: expected {len(names)} plain numbers, as the first row has names")
            rows.append(row)
    if not rows:
        raise InputError(f"{path}: expected a row of names, such as time,power, and then rows of numbers")
    table = dict(zip(names, zip(*rows, strict=True), strict=True))
    try:
        _check_table(table)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return table


class FarmSettings(Section):
    """A farm's controller that sends set-points by ROSCO's ZeroMQ protocol."""

    address: str | None = None
    """Where that controller listens, such as tcp://localhost:5555. A deck's `ZMQ_CommAddress` is taken only if it is
    on this machine."""
    id: int = Field(default=0, ge=0, le=9999)
    """The number by which it knows this turbine, as ROSCO's `ZMQ_ID`."""
    period: PositiveFloat = 1.0
    """It is asked once in this time of the run, in s."""
    timeout: float = Field(default=2.0, gt=0, le=600)
    """A reply is awaited for this time on the clock, in s."""
    ratios: Literal["torque", "power", "ignored"] = "torque"
    """What its `ZMQ_R_Torque` is a fraction of: rated `torque`, or rated `power` as with ROSCO's `VS_ConstPower`. With
    `ignored`, none of its three ratios counts."""

    @field_validator("address")
    @classmethod
    def _is_an_address(cls, address: str | None) -> str | None:
        if address is not None and not _ADDRESS.fullmatch(address):
            raise ValueError(f"{address[:80]!r} is not an address such as tcp://localhost:5555 or ipc:///path")
        return address
