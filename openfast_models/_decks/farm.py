"""FAST.Farm's own input file, with its table of turbines, and the InflowWind file of its ambient wind."""

import copy
import itertools
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...common._errors import InputError, RunError
from ...common._text import fortran_number, resolve
from . import labels
from .aborts import traced
from .changes import plain_key
from .deck import Deck
from .editing import rename
from .files import WIND_FILES
from .inputs import TOKEN, InputFile, is_file, quoted, unquoted
from .layout import migrate_inflowwind
from .layout_farm import ORDER, migrated_farm, unknown_keys
from .release import Installed
from .staging import WorkingCopy

VTK, ONE_FIELD, FIELD_EACH, AMREX = 1, 2, 3, 4
"""The values of Mod_AmbWind."""
LEAST_WAKE_SPEED = 0.5
"""The share of the wind's speed at which a wake travels behind the greatest thrust."""
MAX_TURBINES = 100
"""Each has a process of its own under the eMPC."""
_STEPS = {VTK: "DT_Low_VTK", ONE_FIELD: "DT_Low", FIELD_EACH: "DT_Low", AMREX: "DT_Low_AMReX"}
_HYPHENATED = re.compile(r"\b(DT_(?:Low|High))-(VTK|AMReX)\b", re.IGNORECASE)
"""A keyword ends at a hyphen, so these get an underscore."""
_IN_PLACE = ("WindFilePath", "WindDirPrefix", "WAT_BoxFile")
_NAME_COLUMN, _GRID_COLUMNS = 3, 6
_MODULE = "FAST.Farm"
"""What `--set` may have before a keyword of the .fstf file."""


class Place(NamedTuple):
    """A row of the table of turbines."""

    name: str
    """As in FAST.Farm's own files and messages: T1, T2 and so on."""
    position: tuple[float, float, float]
    deck: Path
    line: int
    grid: tuple[float, ...]
    """The origin and then the spacings of its high-resolution grid, if the wind is InflowWind's."""


class Farm:
    """`changes` sets keywords in memory. Those that the .fstf file lacks are left in `turbine_changes`."""

    def __init__(self, main: InputFile, changes: Mapping[str, str], installed: Installed | None) -> None:
        self.main = main
        self.notices: list[str] = []
        self.turbine_changes = dict(changes)
        for index, line in enumerate(main.lines):
            if _HYPHENATED.search(line.text):
                main.lines[index] = line._replace(text=_HYPHENATED.sub(r"\1_\2", line.text, count=1))
        labels.label_by_place(main, ORDER)
        if "Mod_AmbWind" not in main:
            raise InputError(f"{main.path}: not a FAST.Farm file: it has no Mod_AmbWind")
        self._change()
        self._check(installed)
        self.kind = int(main.number("Mod_AmbWind"))
        self.places = self._read_table()
        if installed:
            self._migrate(installed)
        self.inflow = self._open_inflow(installed) if self.kind in (ONE_FIELD, FIELD_EACH) else None

    def _change(self) -> None:
        for name in list(self.turbine_changes):
            if (key := name.removeprefix(f"{_MODULE}.").replace("-", "_")) in self.main:
                self.main.set(key, self.turbine_changes.pop(name))

    def _check(self, installed: Installed | None) -> None:
        main = self.main
        if main.flag("UseSC", False):
            raise main.error("UseSC", "FAST.Farm 4.1 dropped the super controller: use ROSCO's ZeroMQ client instead")
        if main.number("Mod_SharedMooring", 0):
            why = "the controller's model is measured on each turbine alone, which shared lines would leave adrift"
            raise main.error("Mod_SharedMooring", f"{why}: give each deck its own moorings")
        if main.number("Mod_AmbWind") not in _STEPS:
            raise main.error("Mod_AmbWind", "expected 1, 2, 3 or 4")
        if installed and installed.release < (4, 0):
            raise InputError(f"a farm needs OpenFAST 4 or 5, and {installed.version} is installed")
        if installed and installed.release < (5, 0) and main.number("Mod_AmbWind") == AMREX:
            raise main.error("Mod_AmbWind", f"this wind needs OpenFAST 5, and {installed.version} is installed")

    def _migrate(self, installed: Installed) -> None:
        own = self.main
        self.main = migrated_farm(own, installed.release, self._diameter)
        for key in unknown_keys(own):
            self.notices.append(f"{own.where(key)}: FAST.Farm has no input {key}, so the working copy leaves it out")
        if len(self.main.lines) != len(own.lines):
            self.notices.append(
                f"{own.path}: the working copy is in the layout of the installed FAST.Farm {installed.version}, "
                "and has the defaults of that release's wake model"
            )
        self._change()  # again, for the keywords that only the new layout has
        self.places = self._read_table()

    def _diameter(self) -> float:
        return 2 * Deck(self.places[0].deck).elasto.positive("TipRad")

    def _read_table(self) -> list[Place]:
        main = self.main
        count, first = int(main.between("NumTurbines", 1, MAX_TURBINES)), main.index("NumTurbines") + 3
        has_grids = self.kind in (ONE_FIELD, FIELD_EACH)
        wanted = _NAME_COLUMN + _GRID_COLUMNS if has_grids else _NAME_COLUMN
        places = []
        for number, index in enumerate(range(first, first + count), 1):
            line = main.lines[min(index, len(main.lines) - 1)]
            cells = TOKEN.findall(line.text)[: wanted + 1]
            words = cells[:_NAME_COLUMN] + cells[_NAME_COLUMN + 1 :]
            numbers = [value for value in map(fortran_number, words) if value is not None]
            if index >= len(main.lines) or len(cells) <= wanted or len(numbers) < wanted:
                grids = ", and the six numbers of its grid" if has_grids else ""
                raise InputError(f"{line.where}: expected turbine {number} of {count}: x, y, z, its .fst file{grids}")
            deck = resolve(unquoted(cells[_NAME_COLUMN]), line.path.parent)
            if not is_file(deck):
                raise InputError(f"{line.where}: T{number} has no deck: there is no file {deck}")
            grid = tuple(numbers[_NAME_COLUMN:])
            places.append(Place(f"T{number}", (numbers[0], numbers[1], numbers[2]), deck, index, grid))
        return places

    def _open_inflow(self, installed: Installed | None) -> InputFile:
        inflow = InputFile(self.main.file("InflowFile"))
        inflow.put_values_first()
        labels.label_by_place(inflow, labels.INFLOWWIND)
        rename(inflow, {"InitPosition": "XOffset"})
        if installed:
            migrate_inflowwind(inflow, installed.release)
        for name, value in self.turbine_changes.items():
            if name.rpartition(".")[0].lower() in ("", "inflowwind") and plain_key(name) in inflow:
                inflow.set(plain_key(name), value)
        return inflow

    @property
    def step(self) -> float:
        """FAST.Farm's own time step, s."""
        return self.main.positive(_STEPS[self.kind])

    def corners(self) -> list[tuple[float, float, float]]:
        """Of the grids on which FAST.Farm samples InflowWind: that of the wakes, and each turbine's."""
        main = self.main
        wakes = [main.number(f"{axis}0_Low") for axis in "XYZ"] + [main.positive(f"d{axis}_Low") for axis in "XYZ"]
        corners = []
        for resolution, grid in [("Low", wakes), *(("High", place.grid) for place in self.places)]:
            steps = [main.positive(f"N{axis}_{resolution}") - 1 for axis in "XYZ"]
            ends = [(start, start + n * spacing) for start, spacing, n in zip(grid[:3], grid[3:], steps, strict=True)]
            corners += [(x, y, z) for x, y, z in itertools.product(*ends)]
        return corners

    def explained(self, error: RunError, decks: Mapping[str, Deck]) -> RunError:
        """A failure of FAST.Farm, with the user's lines that it names. `decks` are by their turbines' names."""
        modules = [(_MODULE, self.main), *([("InflowWind", self.inflow)] if self.inflow else [])]
        is_of_deck = error.turbine in decks and not traced(str(error), modules[:1])
        if is_of_deck:
            return decks[error.turbine].explained(error)
        error.args = (". ".join([str(error), *traced(str(error), modules)]),)
        return error

    def with_ambient_wind(self, deck: Deck) -> Deck:
        """A copy of a turbine's deck, whose InflowWind file is the farm's own."""
        twin = copy.copy(deck)
        if self.inflow:
            twin.inflow = twin.hold(self.inflow)
        return twin

    def stage(self, deck: Deck, staged_decks: Sequence[Path], folder: Path) -> Path:
        """Writes the working copy, which names these decks inside the folder. `deck` is any of the turbines'."""
        holder = self.with_ambient_wind(deck)
        main = holder.hold(copy.copy(self.main))
        for place, path in zip(self.places, staged_decks, strict=True):
            cells = TOKEN.findall(main.lines[place.line].text)
            cells[_NAME_COLUMN] = quoted(path.relative_to(folder).as_posix())
            main.replace(place.line, "  ".join(cells))
        # With a field for each turbine, InflowWind's keys name folders.
        in_place = _IN_PLACE + WIND_FILES if self.kind == FIELD_EACH else _IN_PLACE
        return WorkingCopy(holder, folder, in_place).add(main.path)
