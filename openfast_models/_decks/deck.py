"""A deck's files, what is mended before anything is derived from them, and the reasons to refuse one."""

from pathlib import Path

from ...common._errors import InputError, suggestion
from .carrying import carry
from .files import BEAMDYN, PLATFORM_SWITCHES, SUPPORTS, DeckFiles
from .inputs import InputFile, is_file
from .release import Installed

_MODULES = (
    ("CompInflow", 1, "InflowFile", "InflowWind"),
    ("CompAero", 2, "AeroFile", "AeroDyn"),
    ("CompServo", 1, "ServoFile", "ServoDyn"),
)
_SUBDYN = 1


class MissingWind(InputError):
    """The deck names a wind file that does not exist, as published decks often do."""


class Deck(DeckFiles):
    """An OpenFAST 3, 4 or 5 deck. `changes` sets keywords, in memory, before the deck is checked.

    With `installed` the files take that OpenFAST's layout.
    """

    def __init__(self, path: Path, changes: dict[str, str] | None = None, installed: Installed | None = None) -> None:
        super().__init__(changes or {})
        self._pending = dict(changes or {})
        self.installed = installed
        self.main = main = self._changed(path.absolute())
        if "CompElast" not in main:
            raise InputError(f"{path}: not an OpenFAST .fst file: it has no CompElast")
        self._check_modules()
        self.elasto = self._changed(main.file("EDFile"))
        self.servo = self._changed(main.file("ServoFile"))
        self.inflow = self._changed(main.file("InflowFile"))
        self.aero = self._changed(main.file("AeroFile"))
        self.tower = self._changed(self.elasto.file("TwrFile"))
        # With BeamDyn, ElastoDyn never opens its blade file, so there need be none.
        has_blade = not self.beams or is_file(self.elasto.location("BldFile(1)"))
        self.blade = self._changed((self.elasto.file("BldFile(1)")) if has_blade else self.beams[0].file("BldFile"))
        self.hydro = self._changed(main.file("HydroFile")) if main.number("CompHydro", 0) else None
        self.sea = self._changed(main.file("SeaStFile")) if main.number("CompSeaSt", 0) else None
        self.sub = self._changed(main.file("SubFile")) if main.number("CompSub", 0) == _SUBDYN else None
        if installed:
            carry(self, installed)
        self._change_the_rest()
        self._check_structure()
        self._mend_structure()

    def _changed(self, path: Path) -> InputFile:
        file = self.open(path)
        for key in [key for key in self._pending if key in file]:
            file.set(key, self._pending.pop(key))
        return file

    def _change_the_rest(self) -> None:
        """Keywords that only the new layout has, and those of the blades' and the controller's files."""
        if not self._pending:
            return
        for file in filter(None, [*self._files.values(), self.rosco]):
            self._changed(file.path)
        for key in self._pending:
            known = [name for file in self._files.values() for name in file.entries]
            raise InputError(f"{self.main.path}: the deck has no keyword {key}. {suggestion(key, known)[:200]}")

    def _check_modules(self) -> None:
        main = self.main
        if main.number("MHK", 0):
            raise main.error("MHK", "marine turbines are not supported: the model's fluid is air")
        if main.number("CompHydro", 0) and "CompSeaSt" not in main:
            remedy = "split its HydroDyn file into SeaState's and HydroDyn's, as in OpenFAST 4"
            raise main.error("CompHydro", f"an offshore deck of OpenFAST 3 cannot be carried over: {remedy}")
        if main.number("CompElast") not in (1, BEAMDYN):
            raise main.error("CompElast", "the tower is rigid without ElastoDyn, so there is no motion to control")
        if main.number("NRotors", 1) != 1:
            raise main.error("NRotors", "needs one clockwise rotor")
        if main.flag("MirrorRotor", False):
            raise main.error("MirrorRotor", "needs one clockwise rotor")
        for key, wanted, file_key, module in _MODULES:
            if main.number(key) == 0 and is_file(main.location(file_key)) and not self.is_given(key):
                self.mend(main, key, wanted, f"as {module} is needed")
            elif main.number(key) != wanted:
                raise main.error(key, f"{module} is needed: set it to {wanted}, with its input file as {file_key}")

    def _check_structure(self) -> None:
        elasto = self.elasto
        for key in PLATFORM_SWITCHES:
            if elasto.flag(key) and not any(self.main.number(module, 0) for module in SUPPORTS):
                remedy = "switch it off to clamp the base, or switch on SubDyn or HydroDyn"
                raise elasto.error(key, f"nothing holds this moving platform: {remedy}")
        if self.is_given("TwFADOF1") and not elasto.flag("TwFADOF1"):
            raise elasto.error("TwFADOF1", "the tower is rigid, so there is no motion to control; leave it on")
        if self.is_given("GenDOF") and not elasto.flag("GenDOF"):
            raise elasto.error("GenDOF", "the rotor's speed is fixed, so it cannot be controlled; leave it on")
        if elasto.number("NumBl") != 3:
            raise elasto.error("NumBl", "only three-bladed rotors are supported")

    def _mend_structure(self) -> None:
        elasto = self.elasto
        modes = ["TwFADOF1", "TwFADOF2"] + ["TwSSDOF1", "TwSSDOF2"] * (not elasto.flag("TwFADOF1"))
        for key in modes:
            if not elasto.flag(key, True) and not self.is_given(key):
                self.mend(elasto, key, True, "since the tower's motion is what is controlled")
        if not elasto.flag("GenDOF"):
            self.mend(elasto, "GenDOF", True, "since a fixed speed cannot be controlled")
        if offset := elasto.number("AzimB1Up", 0):
            elasto.set("Azimuth", f"{(elasto.number('Azimuth') - offset) % 360:g}")
            self.mend(elasto, "AzimB1Up", 0, "since cyclic pitch counts the azimuth from blade 1 pointing up")

    @property
    def wind_file(self) -> Path | None:
        """The deck's own uniform, TurbSim or Bladed-style wind."""
        inflow = self.inflow
        key = {2: "Filename_Uni", 3: "FileName_BTS", 4: "FileNameRoot"}.get(int(inflow.number("WindType")))
        if key is None:
            return None
        path = Path(f"{inflow.location(key)}.wnd") if key == "FileNameRoot" else inflow.location(key)
        if not is_file(path):
            remedy = "give a wind with --wind, such as --wind 12 --turbulence B"
            raise MissingWind(str(inflow.error(key, f"there is no file {path}; {remedy}")))
        return path
