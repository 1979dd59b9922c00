"""Short open-loop runs of a deck, which ask OpenFAST a question about it."""

import copy
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from ...analysis._results.results import Result, read_result
from ...common._errors import RunError
from .._decks.deck import Deck
from .._decks.editing import entry_text, keep_channels, set_present
from .._decks.offshore import SECOND_ORDER_LOADS
from .._decks.release import Installed
from .._decks.staging import WorkingCopy
from .._programs.programs import run_program
from .blades import derive_blades

DOUBLES = 4
"""The OutFileFmt of a binary output without compression."""


def fixed_speed_copy(deck: Deck, duration: float) -> Deck:
    """A copy that turns at a fixed speed in still water, without a controller, and has no output channels yet."""
    twin = copy.copy(deck)
    quiet = {"Echo": False, "SumPrint": False, "Linearize": False, "WrVTK": 0}
    output = {"TStart": 0, "DT_Out": '"default"', "OutFileFmt": DOUBLES}
    set_present(twin.main, quiet | output | {"CompServo": 0})
    set_duration(twin, duration)
    set_present(twin.elasto, dict.fromkeys(("GenDOF", "DrTrDOF", "YawDOF", "PitchDOF"), False))
    set_present(twin.inflow, {"SensorType": 0, "NWindVel": 0, "FileName_BTS": '"unused"', "FileNameRoot": '"unused"'})
    set_present(twin.aero, {"CompAA": False})
    twin.servo.set("DLL_InFile", '"unused"')
    for file in (twin.elasto, twin.servo, twin.inflow, twin.aero, *twin.beams):
        keep_channels(file, [])
    for file in filter(None, (twin.sea, twin.hydro, twin.sub)):
        keep_channels(file, [])
        set_present(file, dict.fromkeys(("Echo", "SumPrint", "HDSum", "SeaStSum", "OutAll"), False) | {"OutSwtch": 2})
    _still_the_water(twin)
    return twin


def set_duration(probe: Deck, duration: float) -> None:
    set_present(probe.main, {"TMax": duration, "ChkptTime": 2 * duration, "SttsTime": max(duration / 20, 1)})


def _still_the_water(deck: Deck) -> None:
    """No waves and no current, and the same input whatever the sea had been."""
    if deck.sea:
        still = dict.fromkeys(
            ("WaveMod", "WaveStMod", "WvCrntMod", "WaveDirMod", "WaveDir", "ConstWaveMod", "CurrMod"), 0
        )
        unused = {"WaveHs": 1, "WaveTp": 10, "WaveSeed(1)": 1, "WaveTMax": deck.main.text("TMax")}
        set_present(deck.sea, still | unused | {"WvDiffQTF": False, "WvSumQTF": False})
    if deck.hydro:
        set_present(deck.hydro, dict.fromkeys(SECOND_ORDER_LOADS, 0))


def make_blades_rigid(deck: Deck, scratch: Path) -> None:
    """BeamDyn's blades give way to uniform ones of the same mass, whose file goes into the folder `scratch`."""
    elasto = deck.elasto
    set_present(elasto, dict.fromkeys(("FlapDOF1", "FlapDOF2", "EdgeDOF"), False))
    if deck.beams:
        density = derive_blades(deck, 0.0).mass / 3 / (elasto.number("TipRad") - elasto.number("HubRad"))
        (scratch / "blade.dat").write_text(_blade_text(density), encoding="utf-8")
        for blade in (1, 2, 3):
            set_present(elasto, {f"BldFile({blade})": scratch / "blade.dat", f"TipMass({blade})": 0})
        deck.main.set("CompElast", 1)


def _blade_text(density: float) -> str:
    dampings = [entry_text(key, 1) for key in ("BldFlDmp(1)", "BldFlDmp(2)", "BldEdDmp(1)")]
    factors = [entry_text(key, 1) for key in ("FlStTunr(1)", "FlStTunr(2)", "AdjBlMs", "AdjFlSt", "AdjEdSt")]
    table = ["BlFract PitchAxis StrcTwst BMassDen FlpStff EdgStff", "(-) (-) (deg) (kg/m) (Nm^2) (Nm^2)"]
    table += [f"{station} 0.25 0 {density:.6g} 1E9 1E9" for station in (0, 1)]
    powers = {"BldFl1Sh": 2, "BldFl2Sh": 3, "BldEdgSh": 2}
    shapes = [entry_text(f"{key}({n})", int(n == power)) for key, power in powers.items() for n in range(2, 7)]
    sections = [["A rigid blade"], [entry_text("NBlInpSt", 2), *dampings], factors, table, shapes]
    return "".join("------\n" + "".join(f"{line}\n" for line in section) for section in sections)


def part_of(progress: Callable[[float], None], start: float, end: float) -> Callable[[float], None]:
    """The progress of a probe that is this span of the whole."""
    return lambda done: progress(start + done * (end - start))


def run_probe(
    deck: Deck, installed: Installed, progress: Callable[[float], None] = lambda _: None, logs: Path | None = None
) -> Result:
    """If OpenFAST stops, its log is left in the folder `logs`."""
    with tempfile.TemporaryDirectory() as scratch:
        main = WorkingCopy(deck, Path(scratch)).add(deck.main.path)
        try:
            run_program([str(installed.path), main.name], main.with_name("openfast.log"), progress)
        except RunError as error:
            if logs:
                shutil.copy(main.with_name("openfast.log"), logs)
            raise deck.explained(error) from None
        return read_result(main.with_suffix(".outb"))
