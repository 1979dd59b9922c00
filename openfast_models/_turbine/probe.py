"""Short open-loop runs of a deck, which ask OpenFAST a question about it."""

import copy
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from ...analysis._results.results import Result, read_result
from ...common._errors import RunError
from .._decks.deck import Deck
from .._decks.editing import keep_channels, set_present
from .._decks.offshore import SECOND_ORDER_LOADS
from .._decks.release import Installed
from .._decks.staging import Stage
from .._programs.programs import run_program

DOUBLES = 4
"""The OutFileFmt of a binary output without compression."""


def fixed_speed_copy(deck: Deck, duration: float) -> Deck:
    """A copy that turns at a fixed speed in still water, without a controller, and has no output channels yet."""
    twin = copy.copy(deck)
    quiet = {"Echo": False, "SumPrint": False, "Linearize": False, "WrVTK": 0, "ChkptTime": 2 * duration}
    output = {"TStart": 0, "DT_Out": '"default"', "OutFileFmt": DOUBLES, "SttsTime": max(duration / 20, 1)}
    set_present(twin.main, quiet | output | {"TMax": duration, "CompServo": 0})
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


def part_of(progress: Callable[[float], None], index: int, count: int) -> Callable[[float], None]:
    """The progress of one among `count` like probes."""
    return lambda done: progress((index + done) / count)


def run_probe(
    deck: Deck, installed: Installed, progress: Callable[[float], None] = lambda _: None, logs: Path | None = None
) -> Result:
    """If OpenFAST stops, its log is left in the folder `logs`."""
    with tempfile.TemporaryDirectory() as scratch:
        main = Stage(deck, Path(scratch)).add(deck.main.path)
        try:
            run_program([str(installed.path), main.name], main.with_name("openfast.log"), progress)
        except RunError as error:
            if logs:
                shutil.copy(main.with_name("openfast.log"), logs)
            raise RunError(f"{error}. {deck.own_release}".rstrip(". ")) from None
        return read_result(main.with_suffix(".outb"))
