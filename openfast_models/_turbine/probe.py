"""Probes: short open-loop runs of a deck, which ask OpenFAST a question about it.

A deck's numerics are chosen for its loads. A probe asks only about slow motion, so it can have coarser ones.
"""

import contextlib
import copy
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...analysis._results.results import Result, read_result
from ...common._cache import digest, files_digest
from ...common._errors import RunError
from ...common._progress import Progress, ignore
from .._decks.deck import Deck
from .._decks.editing import entry_text, keep_channels, set_present
from .._decks.files import each_blade
from .._decks.members import coarsen
from .._decks.offshore import SECOND_ORDER_LOADS, has_moving_base
from .._decks.release import Installed
from .._decks.staging import WorkingCopy
from .._programs.programs import run_program
from .blades import derive_blades

DOUBLES = 4
"""The OutFileFmt of a binary output without compression."""
_SEA_MODES = ("WaveMod", "WaveStMod", "WvCrntMod", "WaveDirMod", "WaveDir", "ConstWaveMod", "CurrMod")
_FINE_STEP = 0.005
"""s. Tightly coupled BeamDyn blades can take it, and so can most loosely coupled decks without them."""
_TOLERANCE = 1e-4
_IMPLICIT = {"ModCoupling": 3, "RhoInf": 0, "ConvTol": _TOLERANCE, "NumCrctn": 0, "DT_UJac": 99999}
"""Tight coupling, which damps what the step cannot resolve, and renews its Jacobian only when it must."""
_ITERATIONS = {False: 20, True: 6}
"""Of a step before a renewal, without and with BeamDyn. A jacket needs many, and turning blades age a Jacobian."""
_MOST_UNCONVERGED = 0.02
"""Of the steps."""
_MOST_INNER_NODES = 64
"""Of HydroDyn's members, besides their joints."""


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
    offshore = [file for file in (twin.sea, twin.hydro, twin.sub) if file]
    for file in (twin.elasto, twin.servo, twin.inflow, twin.aero, *twin.beams, *offshore):
        keep_channels(file, [])
    for file in offshore:
        set_present(file, dict.fromkeys(("Echo", "SumPrint", "HDSum", "SeaStSum", "OutAll"), False) | {"OutSwtch": 2})
    _still_the_water(twin)
    return twin


def set_duration(probe: Deck, duration: float) -> None:
    set_present(probe.main, {"TMax": duration, "ChkptTime": 2 * duration, "SttsTime": max(duration / 20, 1)})


def _still_the_water(deck: Deck) -> None:
    """No waves and no current, and the same input whatever the sea had been."""
    if deck.sea:
        still = dict.fromkeys(_SEA_MODES, 0)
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
        set_present(elasto, dict.fromkeys(each_blade("BldFile"), scratch / "blade.dat"))
        set_present(elasto, dict.fromkeys(each_blade("TipMass"), 0))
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


def probe_digest(probe: Deck, installed: Installed, *sources: Path) -> str:
    """Names a probe's answer in the cache. `sources` are other files that the answer depends on."""
    with tempfile.TemporaryDirectory() as folder:
        WorkingCopy(probe, Path(folder)).add(probe.main.path)
        return digest(files_digest([*sorted(Path(folder).iterdir()), *sources]), installed.version)


def part_of(progress: Progress, start: float, end: float) -> Callable[[float], None]:
    """The progress of a probe that is this span of the whole."""
    return lambda done: progress(start + done * (end - start))


def run_probe(deck: Deck, installed: Installed, progress: Progress = ignore, logs: Path | None = None) -> Result:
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


def run_coarse_probe(
    deck: Deck, installed: Installed, step: float, progress: Progress, logs: Path | None = None
) -> Result:
    """Runs the probe with coarse numerics, or, if that fails, with the deck's own."""
    with contextlib.suppress(RunError):
        result = run_probe(coarse_copy(deck, step), installed, progress)
        if _has_converged(result):
            return result
    return run_probe(deck, installed, progress, logs)


def _has_converged(result: Result) -> bool:
    """Tight coupling carries on after a step that has not converged."""
    if not np.isfinite(result.data).all():
        return False
    return "ConvError" not in result or float(np.mean(result["ConvError"] > _TOLERANCE)) <= _MOST_UNCONVERGED


def coarse_copy(deck: Deck, step: float) -> Deck:
    """A copy with a time step of up to `step` (s), and a coarse mesh in the water.

    MoorDyn keeps its time to settle, since its lines can start far from rest.
    """
    coarse = copy.copy(deck)
    _lengthen_step(coarse, step)
    if coarse.hydro:
        coarsen(coarse.hydro, _MOST_INNER_NODES)
    return coarse


def _lengthen_step(deck: Deck, step: float) -> None:
    own = deck.main.number("DT")
    can_be_tight = "ModCoupling" in deck.main
    if deck.beams:
        step = _FINE_STEP if can_be_tight else own
    elif not can_be_tight:
        step = _FINE_STEP
    # A tight step costs about two loose ones. A moving platform gets it anyway, as loose coupling can diverge there.
    if step < 2 * own and not (can_be_tight and has_moving_base(deck)):
        return
    deck.main.set("DT", max(step, own))
    if can_be_tight:
        set_present(deck.main, _IMPLICIT | {"MaxConvIter": _ITERATIONS[bool(deck.beams)]})
    for file in filter(None, (deck.elasto, deck.aero, deck.hydro, deck.sub, *deck.beams)):
        set_present(file, dict.fromkeys(("DT", "DTAero", "DTBeam", "RdtnDT", "SDdeltaT"), '"default"'))
