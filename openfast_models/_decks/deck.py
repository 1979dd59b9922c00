"""A deck's files, what is corrected before anything is derived from them, and the reasons to refuse one."""

from pathlib import Path

from ...common._errors import InputError
from . import labels
from .changes import MAIN, ROSCO, Changes
from .editing import rename, set_present
from .files import BEAMDYN, PLATFORM_START, PLATFORM_SWITCHES, SUPPORTS, SWITCH_OF, DeckFiles
from .inputs import InputFile, is_file
from .migration import migrate
from .release import Installed

_MODULES = (
    ("CompInflow", 1, "InflowFile", "InflowWind"),
    ("CompAero", 2, "AeroFile", "AeroDyn"),
    ("CompServo", 1, "ServoFile", "ServoDyn"),
)
_SUBDYN = 1
_WIND_TYPES = {"HWindSpeed": 1, "Filename_Uni": 2, "FileName_BTS": 3}
_USER_WIND = 6
"""The WindType whose start is for HWindSpeed."""
_READ_BY_KEYWORD = ("ServoDyn", "InflowWind", "AeroDyn", "HydroDyn", "SeaState")


class MissingWind(InputError):
    """The deck names a wind file that does not exist, as published decks often do."""


class Deck(DeckFiles):
    """An OpenFAST 2, 3, 4 or 5 deck. `changes` sets keywords, in memory, before the deck is checked.

    With `installed` the files take that OpenFAST's layout.
    """

    def __init__(self, path: Path, changes: dict[str, str] | None = None, installed: Installed | None = None) -> None:
        super().__init__(changes or {})
        self.installed = installed
        wanted = Changes(changes or {}, self.notices)
        self._open_all(path.absolute(), wanted)
        if changes:
            wanted.make(self.modules)
        migrate(self, installed)
        if changes:  # again, for the keywords that only the new layout has
            modules = [*self.modules, *((ROSCO, file) for file in [self.rosco] if file)]
            wanted.make(modules)
            wanted.check(modules)
        self._follow_given_wind()
        self._check_structure()
        self._correct_structure()
        self._clamp_unheld_platform()

    def _open_all(self, path: Path, wanted: Changes) -> None:
        """Each file is changed at once, since a change may name the next file."""

        def opened(module: str, path: Path, order: str = "") -> InputFile:
            file = self.open(path)
            if module in _READ_BY_KEYWORD:
                file.put_values_first()
            labels.label_by_place(file, order)
            wanted.make([(module, file)])
            return file

        self.main = main = opened(MAIN, path, labels.MAIN)
        if "Mod_AmbWind" in main:
            raise InputError(f"{path}: a FAST.Farm file, which run, compare and init take if its name ends in .fstf")
        if "CompElast" not in main:
            raise InputError(f"{path}: not an OpenFAST .fst file: it has no CompElast")
        self._check_modules()
        self.elasto = elasto = opened("ElastoDyn", main.file("EDFile"), labels.ELASTODYN)
        self.servo = opened("ServoDyn", main.file("ServoFile"))
        self.inflow = opened("InflowWind", main.file("InflowFile"), labels.INFLOWWIND)
        rename(self.inflow, {"InitPosition": "XOffset"})
        self.aero = opened("AeroDyn", main.file("AeroFile"))
        self.tower = opened("ElastoDyn", elasto.file("TwrFile"), labels.TOWER)
        # With BeamDyn, ElastoDyn never opens its blade file, so there need be none.
        if self.beams and not is_file(elasto.location("BldFile(1)")):
            self.blade = opened("BeamDyn", self.beams[0].file("BldFile"))
        else:
            self.blade = opened("ElastoDyn", elasto.file("BldFile(1)"), labels.BLADE)
        self.hydro = opened("HydroDyn", main.file("HydroFile")) if main.number("CompHydro", 0) else None
        self.sea = opened("SeaState", main.file("SeaStFile")) if main.number("CompSeaSt", 0) else None
        self.sub = opened("SubDyn", main.file("SubFile")) if main.number("CompSub", 0) == _SUBDYN else None

    def _check_modules(self) -> None:
        main = self.main
        if main.number("MHK", 0):
            raise main.error("MHK", "marine turbines are not supported: the model's fluid is air")
        if main.number("CompElast") not in (1, BEAMDYN):
            raise main.error("CompElast", "the tower is rigid without ElastoDyn, so there is no motion to control")
        if main.number("NRotors", 1) != 1:
            raise main.error("NRotors", "needs one clockwise rotor")
        if main.flag("MirrorRotor", False):
            raise main.error("MirrorRotor", "needs one clockwise rotor")
        for key, wanted, file_key, module in _MODULES:
            if main.number(key) == 0 and is_file(main.location(file_key)) and not self.is_given(key):
                self.correct(main, key, wanted, f"as {module} is needed")
            elif main.number(key) != wanted:
                raise main.error(key, f"{module} is needed: set it to {wanted}, with its input file as {file_key}")

    def _follow_given_wind(self) -> None:
        """A wind that is set would otherwise be passed over for the deck's own, of another type."""
        given = [(key, kind) for key, kind in _WIND_TYPES.items() if self.is_given(key)]
        if len(given) == 1 and self.inflow.number("WindType") not in (given[0][1], _USER_WIND):
            self.correct_unless_given(self.inflow, "WindType", given[0][1], f"since {given[0][0]} is set")

    def _check_structure(self) -> None:
        elasto = self.elasto
        if self.is_given("TwFADOF1") and not elasto.flag("TwFADOF1"):
            raise elasto.error("TwFADOF1", "the tower is rigid, so there is no motion to control; leave it on")
        if self.is_given("GenDOF") and not elasto.flag("GenDOF"):
            raise elasto.error("GenDOF", "the rotor's speed is fixed, so it cannot be controlled; leave it on")
        if elasto.number("NumBl") != 3:
            raise elasto.error("NumBl", "only three-bladed rotors are supported")

    def _correct_structure(self) -> None:
        elasto = self.elasto
        side_modes = () if elasto.flag("TwFADOF1") else ("TwSSDOF1", "TwSSDOF2")
        for key in ("TwFADOF1", "TwFADOF2", *side_modes):
            if not elasto.flag(key, True):
                self.correct_unless_given(elasto, key, True, "since the tower's motion is what is controlled")
        if not elasto.flag("GenDOF"):
            self.correct(elasto, "GenDOF", True, "since a fixed speed cannot be controlled")
        if offset := elasto.number("AzimB1Up", 0):
            elasto.set("Azimuth", f"{(elasto.number('Azimuth') - offset) % 360:g}")
            self.correct(elasto, "AzimB1Up", 0, "since cyclic pitch counts the azimuth from blade 1 pointing up")

    def _clamp_unheld_platform(self) -> None:
        """Without water or a substructure under it, a platform that is free to move would fall."""
        main, elasto = self.main, self.elasto
        switches = [key for key in PLATFORM_SWITCHES if elasto.flag(key)]
        if not switches or any(main.number(module, 0) for module in SUPPORTS if module != "CompMooring"):
            return
        for key in filter(self.is_given, switches):
            remedy = "switch it off to clamp the tower, or switch on SubDyn or HydroDyn"
            raise elasto.error(key, f"nothing holds this moving platform: {remedy}")
        why = "since neither SubDyn nor HydroDyn holds the platform, which is therefore clamped"
        self.notices.append(f"{elasto.where(switches[0])}: the working copy has {', '.join(switches)} off, {why}")
        set_present(elasto, dict.fromkeys(switches, False))
        # A start that is left would tilt or shift the clamped tower for good.
        starts = [(elasto, start) for start in PLATFORM_START if SWITCH_OF[start] in switches]
        for file, key in [(main, "CompMooring"), *starts]:
            if file.number(key, 0):
                self.correct_unless_given(file, key, 0, "since the platform is clamped")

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
