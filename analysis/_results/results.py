"""A result: channels against time, from a file or a run's folder."""

import difflib
import math
import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...common._errors import ResultError
from . import reading
from .units import name_and_unit

if TYPE_CHECKING:
    import pandas

Array = NDArray[np.float64]
MAX_RESULT_BYTES = 2**30
_PACKED_LEVELS = 65000
"""Of the 65,536 that 16 bits hold. The rest is room for the rounding of the single-precision offset."""
_LEAST_PACKED_RANGE = 1e-4
"""Of a channel's greatest value. With less, that rounding would exceed its room."""
_PACKED_NAME_WIDTH = 20


def _is_invalid(unit: str) -> bool:
    return unit.upper() == "INVALID"


@dataclass
class Result:
    """The channels of a run or a file, against time.

    `towermpc.run`, `towermpc.simulate` and `towermpc.read_result` return one. ``result["GenPwr"]`` is a channel's
    values, in any letter case, and ``list(result)`` has the channels' names. Each channel keeps its file's unit.
    A run's are OpenFAST's, such as kW, kN-m, rpm and deg.

    Parameters
    ----------
    path : Path
        The file that the channels are from.
    names, units : list of str
        Of each channel. The first is the time, in s.
    data : ndarray
        A row for each time step, and a column for each channel.
    lines : ndarray, optional
        Each row's line in a text file.
    notices : list of str, optional
        What the reader filled in or left out.
    summary : dict, optional
        The content of a run's ``summary.json``, with its metrics under ``"figures"``. None for a bare file.
    turbines : dict of str to Result, optional
        A farm's turbines, by their names: T1, T2 and so on.

    Examples
    --------
    >>> from pathlib import Path
    >>> import numpy as np
    >>> from towermpc import Result
    >>> data = np.array([[0.0, 4800.0], [1.0, 4900.0], [2.0, 5000.0]])
    >>> result = Result(Path("run.outb"), ["Time", "GenPwr"], ["s", "kW"], data)
    >>> result.has("genpwr"), result.name("genpwr"), result.unit("genpwr")
    (True, 'GenPwr', 'kW')
    >>> result.after(1)["GenPwr"]
    array([4900., 5000.])
    >>> list(result.to_dataframe())
    ['Time_[s]', 'GenPwr_[kW]']
    >>> result.where(2)
    'run.outb, at 2 s'
    """

    path: Path
    names: list[str]
    units: list[str]
    data: Array
    lines: NDArray[np.int64] | None = None
    notices: list[str] = field(default_factory=list)
    summary: dict[str, Any] | None = None
    turbines: dict[str, "Result"] = field(default_factory=dict)

    @property
    def time(self) -> Array:
        """The time of each row, in s."""
        return self.data[:, 0]

    def __iter__(self) -> Iterator[str]:
        """The channels' names, as a pandas table gives its columns'."""
        return iter(self.names)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.lower() in map(str.lower, self.names)

    def has(self, name: str) -> bool:
        """Tell whether a channel can be read.

        Parameters
        ----------
        name : str
            The channel, in any letter case.

        Returns
        -------
        bool
            True if it is there, and OpenFAST has not marked it as invalid.
        """
        pairs = zip(self.names, self.units, strict=True)
        return any(known.lower() == name.lower() and not _is_invalid(unit) for known, unit in pairs)

    def __getitem__(self, name: str) -> Array:
        """A channel's values, all of them finite. As in OpenFAST, letter case does not matter."""
        values = self.data[:, self._column(name)]
        if not np.isfinite(values).all():
            raise ResultError(f"{self.where(int(np.argmin(np.isfinite(values))))}: {name} is not a number there")
        return values

    def unit(self, name: str) -> str:
        """Give a channel's unit.

        Parameters
        ----------
        name : str
            The channel, in any letter case.

        Returns
        -------
        str
            As the file spells it, such as ``"kN-m"``. It is empty if the file gives none.
        """
        return self.units[self._column(name)]

    def name(self, name: str) -> str:
        """Give a channel's name as the file spells it.

        Parameters
        ----------
        name : str
            The channel, in any letter case.

        Returns
        -------
        str
        """
        return self.names[self._column(name)]

    def after(self, skip: float) -> "Result":
        """Leave out the start of the record, as for a start-up transient.

        Parameters
        ----------
        skip : float
            The first time to keep, in s. At least two samples must be left.

        Returns
        -------
        Result
            It shares its data with this one, and its `summary` is not computed again.
        """
        if not 0 <= skip < math.inf:
            raise ResultError(f"cannot skip {skip:g} s: expected 0 or more")
        first = int(np.searchsorted(self.time, skip - 1e-6)) if skip else 0
        if first > len(self.time) - 2:
            raise ResultError(f"{self.path}: nothing is left after skipping {skip:g} s: it ends at {self.time[-1]:g} s")
        lines = None if self.lines is None else self.lines[first:]
        return replace(self, data=self.data[first:], lines=lines)

    def to_dataframe(self) -> "pandas.DataFrame":
        """Copy the channels into a table.

        Returns
        -------
        pandas.DataFrame
            With openfast-toolbox's column names, such as ``GenPwr_[kW]``. An invalid channel is NaN.
        """
        import pandas  # slow to import

        units = [re.sub(r"[()\[\]]", "", unit).replace("sec", "s") for unit in self.units]
        data = np.where([_is_invalid(unit) for unit in units], np.nan, self.data)
        columns = [f"{name}_[{unit}]" for name, unit in zip(self.names, units, strict=True)]
        return pandas.DataFrame(data, columns=columns)

    def where(self, row: int) -> str:
        """Say where a sample is, for a message.

        Parameters
        ----------
        row : int
            Its row in `data`, from 0.

        Returns
        -------
        str
            The file, and the row's line in a text file or else its time.
        """
        return f"{self.path}, at {self.time[row]:g} s" if self.lines is None else f"{self.path}:{self.lines[row]}"

    def _column(self, name: str) -> int:
        if not isinstance(name, str):
            raise TypeError(f"a result takes a channel's name, not {name!r}; its rows are in `data`")
        if name.lower() == self.names[0].lower():  # ROSCO writes the time a second time, with fewer digits
            return 0
        columns = [index for index, known in enumerate(self.names) if known.lower() == name.lower()]
        if not columns:  # it may come with its unit, as in a table's header
            pairs = enumerate(zip(self.names, self.units, strict=True))
            columns = [index for index, pair in pairs if pair == name_and_unit(name.strip())]
        if not columns:
            spelling = {known.lower(): known for known in self.names}
            nearest = [spelling[match] for match in difflib.get_close_matches(name.lower(), spelling, cutoff=0.5)]
            hint = f"Did you mean {' or '.join(nearest)}?" if nearest else f"It has {', '.join(self.names[:30])}"
            raise ResultError(f"{self.path}: no channel {name}. {hint}")
        columns = [column for column in columns if not _is_invalid(self.units[column])]
        if not columns:
            raise ResultError(f"{self.path}: OpenFAST marked {name} as invalid for this deck, and wrote zeros")
        if not all(np.array_equal(self.data[:, columns[0]], self.data[:, i], equal_nan=True) for i in columns[1:]):
            places = " and ".join(str(column + 1) for column in columns)
            raise ResultError(f"{self.path}: columns {places} are each named {name}, and their values differ")
        return columns[0]


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read the channels of a run, or of a file from OpenFAST, ROSCO, a spreadsheet or a logger.

    Parameters
    ----------
    path : str or path
        A run's folder; an ``.outb`` or ``.out`` file of OpenFAST or one of its modules; a ``.dbg`` file of ROSCO;
        or a CSV file with a time column. The content tells the format. A file may have 1 GiB.

    Returns
    -------
    Result
        With the time in s, and each other channel in the file's unit. A run's folder also gives it a `summary`.

    Raises
    ------
    InputError
        If the file cannot be read, has fewer than two time steps, or has a time that does not rise.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from towermpc import read_result
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mast.csv")
    ...     _ = path.write_text("Time (ms),Base moment (kN m)\\n0,410\\n500,395\\n1000,402\\n")
    ...     result = read_result(path)
    >>> result.time
    array([0. , 0.5, 1. ])
    >>> result["Base moment"], result.unit("Base moment")
    (array([410., 395., 402.]), 'kN m')
    """
    path = Path(path)
    if os.path.isdir(path):
        return _read_folder(path)
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > MAX_RESULT_BYTES:
                raise ResultError(f"{path}: larger than the limit of {MAX_RESULT_BYTES >> 30} GiB")
            result = Result(path, *reading.read_columns(path, file, size, MAX_RESULT_BYTES))
    except OSError as error:
        raise ResultError(f"{path}: cannot be read: {error.strerror}") from None
    except MemoryError:
        raise ResultError(f"{path}: its numbers do not fit in memory: free some, or write fewer channels") from None
    if len(result.data) < 2:
        raise ResultError(f"{path}: fewer than two time steps; the run may have aborted at its start")
    time = result[result.names[0]]
    rising = time[1:] > time[:-1]
    if not rising.all():
        raise ResultError(
            f"{result.where(int(np.argmin(rising)) + 1)}: the time does not rise. Rows must be in order, each once, "
            "with enough digits to tell their times apart"
        )
    return result


def _read_folder(folder: Path) -> Result:
    from .summary import read_summary  # pydantic is slow to import

    if not (folder / "result.outb").exists():
        inside = sorted([path.parent for path in folder.glob("*/result.outb")] or folder.glob("*.out*"))
        hint = f", such as {inside[0]}" if inside else ""
        raise ResultError(f"{folder}: it has no result.outb: give one run's folder, or a .out or .outb file{hint}")
    result = read_result(folder / "result.outb")
    if (folder / "summary.json").exists():
        result.summary = read_summary(folder / "summary.json")
        if "turbines" in result.summary:  # a farm's
            folders = sorted((folder / "turbines").glob("T*/"), key=lambda path: (len(path.name), path.name))
            result.turbines = {path.name: read_result(path) for path in folders}
    return result


def write_outb(path: Path, channels: dict[str, tuple[str, Array]], description: str, packed: bool = False) -> None:
    """Format 3 or, packed to 16 bits, format 4. Channels map a name to its unit and values; the first is the time.

    openfast-toolbox reads only the packed one. Values that it cannot hold, such as NaN, are written in format 3.
    """
    (_, time), *rest = channels.values()
    data = np.column_stack([values for _, values in rest])
    packing = _packing(data) if packed else None
    width = _PACKED_NAME_WIDTH if packing else reading.NAME_WIDTH
    parts = [struct.pack("<hh", reading.WITH_NAME_WIDTH, width) if packing else struct.pack("<h", reading.UNPACKED)]
    parts.append(struct.pack("<iidd", len(rest), len(time), time[0], (time[-1] - time[0]) / max(len(time) - 1, 1)))
    if packing:
        scale, offset = packing
        parts += [scale.tobytes(), offset.tobytes()]
        data = np.rint(data * scale + offset)
    labels = [*channels, *(f"({unit})" for unit, _ in channels.values())]
    parts += [struct.pack("<i", len(description.encode())), description.encode()]
    parts += [label.encode().ljust(width)[:width] for label in labels]
    path.write_bytes(b"".join(parts) + data.astype("<i2" if packing else "<f8").tobytes())


def _packing(data: Array) -> tuple[NDArray[np.float32], NDArray[np.float32]] | None:
    """Each column's scale and offset."""
    single = np.finfo(np.float32)
    greatest = np.abs(data).max(axis=0)
    if not (greatest < single.max).all():
        return None
    span = np.maximum(np.ptp(data, axis=0), _LEAST_PACKED_RANGE * greatest)
    scale = (_PACKED_LEVELS / np.where(span > _PACKED_LEVELS * single.tiny, span, _PACKED_LEVELS)).astype("<f4")
    return scale, (-_PACKED_LEVELS / 2 - scale * data.min(axis=0).astype(float)).astype("<f4")
