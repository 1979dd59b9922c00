"""The input files of a deck, held in memory so that they can be changed."""

import copy
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Self

from ...common._errors import InputError, RunError
from .aborts import is_of_layout, traced
from .changes import MAIN, Modules, plain_key
from .inputs import InputFile, is_file, normal_key

RPM = math.pi / 30
"""In rad/s."""
BLADES = (1, 2, 3)
PLATFORM_SWITCHES: tuple[str, ...] = ("PtfmSgDOF", "PtfmSwDOF", "PtfmHvDOF", "PtfmRDOF", "PtfmPDOF", "PtfmYDOF")
PLATFORM_START: tuple[str, ...] = ("PtfmSurge", "PtfmSway", "PtfmHeave", "PtfmRoll", "PtfmPitch", "PtfmYaw")
SWITCH_OF: dict[str, str] = dict(zip(PLATFORM_START, PLATFORM_SWITCHES, strict=True))
SUPPORTS: tuple[str, ...] = ("CompHydro", "CompSub", "CompMooring", "CompSoil")
WIND_FILES = ("Filename_Uni", "FileName_BTS", "FileName_u", "FileName_v", "FileName_w")
BEAMDYN = 2
"""The CompElast of BeamDyn's blades."""
LIBRARY_SUFFIXES = (".so", ".dylib", ".dll")
_MOORDYN = 3
_MAX_WRAPPER_LINES = 100


def each_blade(*keys: str) -> list[str]:
    return [f"{key}({blade})" for key in keys for blade in BLADES]


class Correction(NamedTuple):
    file: InputFile
    key: str
    value: object
    why: str


class DeckFiles:
    """What a `Deck` is made of. `notices` tells of each change that the user might not expect, by file and line."""

    main: InputFile
    elasto: InputFile
    servo: InputFile
    inflow: InputFile
    aero: InputFile
    tower: InputFile
    blade: InputFile
    hydro: InputFile | None
    sea: InputFile | None
    sub: InputFile | None

    def __init__(self, given: Iterable[str]) -> None:
        self._files: dict[str, InputFile] = {}
        self._given = set(map(plain_key, given))
        self.notices: list[str] = []
        self.corrections: list[Correction] = []
        self.own_release = ""
        """How to get the OpenFAST that the deck was written for, if it was migrated to another."""

    def open(self, path: Path) -> InputFile:
        """Each file is read once, so that changes to it are kept."""
        key = os.path.realpath(path)
        if key not in self._files:
            self._files[key] = InputFile(path)
        return self._files[key]

    def hold(self, file: InputFile) -> InputFile:
        """Takes in a file that exists in memory alone."""
        self._files[os.path.realpath(file.path)] = file
        return file

    def holds(self, path: Path) -> bool:
        return os.path.realpath(path) in self._files

    def __copy__(self) -> Self:
        """A deck that can be changed without changing this one."""
        twin = object.__new__(type(self))
        files = {id(file): copy.copy(file) for file in self._files.values()}
        vars(twin).update({name: files.get(id(value), value) for name, value in vars(self).items()})
        twin._files = {key: files[id(file)] for key, file in self._files.items()}
        twin.notices, twin.corrections = [], []
        return twin

    @property
    def yaw(self) -> float:
        """The nacelle's at the start, rad."""
        return math.radians(self.elasto.number("NacYaw"))

    def is_given(self, key: str) -> bool:
        """Whether the user set this keyword for the run, so that it must stay."""
        return normal_key(key) in self._given

    def correct(self, file: InputFile, key: str, value: object, why: str) -> None:
        """Changes a keyword in the working copy, with a notice."""
        self.notices.append(f"{file.where(key)}: {key} is {file.text(key)}; the working copy has {value}, {why}")
        self.corrections.append(Correction(file, key, value, why))
        file.set(key, value)

    mend = correct  # its released name

    def correct_unless_given(self, file: InputFile, key: str, value: object, why: str) -> None:
        if not self.is_given(key):
            self.correct(file, key, value, why)

    def explained(self, error: RunError) -> RunError:
        """A failure of OpenFAST, with the user's lines that it names, and the deck's own release if that may help."""
        cause, files = str(error), list(self._files.values())
        sentences = [cause, *traced(cause, self.modules, files)]
        if self.own_release and is_of_layout(cause, files):
            sentences.append(self.own_release)
        error.args = (". ".join(sentences),)
        return error

    @property
    def modules(self) -> Modules:
        """The .fst file, and then the files of its modules but the controller's."""
        files = {
            MAIN: [self.main],
            "ElastoDyn": [self.elasto, self.tower, *self._existing(self.elasto, *each_blade("BldFile"))],
            "BeamDyn": [*self.beams, *(blade for beam in self.beams for blade in self._existing(beam, "BldFile"))],
            "ServoDyn": [self.servo, *self.dampers],
            "InflowWind": [self.inflow],
            "AeroDyn": [self.aero],
            "SeaState": [self.sea],
            "HydroDyn": [self.hydro],
            "SubDyn": [self.sub],
            "MoorDyn": [self.moordyn],
        }
        return [(module, file) for module, own in files.items() for file in dict.fromkeys(own) if file]

    def _existing(self, file: InputFile, *keys: str) -> list[InputFile]:
        return [self.open(file.location(key)) for key in keys if key in file and is_file(file.location(key))]

    @property
    def moordyn(self) -> InputFile | None:
        is_used = self.main.number("CompMooring", 0) == _MOORDYN
        return self.open(self.main.file("MooringFile")) if is_used else None

    @property
    def beams(self) -> list[InputFile]:
        """BeamDyn's primary files, blade 1's first, or none if ElastoDyn has the blades."""
        if self.main.number("CompElast") != BEAMDYN:
            return []
        return list(dict.fromkeys(self.open(self.main.file(key)) for key in each_blade("BDBldFile")))

    @property
    def dampers(self) -> list[InputFile]:
        """The files of the structural controllers, such as tuned mass dampers."""
        return [damper for place in "BNTS" for damper in self.dampers_at(f"{place}StC")]

    def dampers_at(self, place: str) -> list[InputFile]:
        """`place` is ServoDyn's name for them: BStC, NStC, TStC or SStC."""
        count = int(self.servo.number(f"Num{place}", 0))
        return [self.open(path) for path in self.servo.files(f"{place}files", count)] if count > 0 else []

    @property
    def rosco(self) -> InputFile | None:
        """The controller's input file if it is ROSCO's, or else a ROSCO file that it names, as a wrapper's does."""
        own = self._text_file(self.servo.location("DLL_InFile"))
        if own is None or "VS_RtPwr" in own:
            return own
        named = (path for index in own.filled(0, _MAX_WRAPPER_LINES) for path, _ in own.named_files(index))
        return next((file for file in map(self._text_file, named) if file and "VS_RtPwr" in file), None)

    def _text_file(self, path: Path) -> InputFile | None:
        try:
            return self.open(path) if is_file(path) and path.suffix.lower() not in LIBRARY_SUFFIXES else None
        except InputError:  # another controller's file may be anything, even binary
            return None
