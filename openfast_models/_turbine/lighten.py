"""Makes a probe cheap. A deck's numerics are chosen for its loads, and a probe asks only about slow motion."""

import contextlib
import copy
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...analysis._results.results import Result
from ...common._errors import InputError, RunError
from .._decks.deck import Deck
from .._decks.editing import row_cells, set_present, table_rows, table_values
from .._decks.inputs import InputFile
from .._decks.offshore import has_moving_base
from .._decks.release import Installed
from .probe import run_probe

_FINE_STEP = 0.005
"""s. Tightly coupled BeamDyn blades can take it, and so can most loosely coupled decks without them."""
_TOLERANCE = 1e-4
_IMPLICIT = {"ModCoupling": 3, "RhoInf": 0, "ConvTol": _TOLERANCE, "MaxConvIter": 6, "NumCrctn": 0, "DT_UJac": 99999}
"""Tight coupling, which damps what the step cannot resolve, and renews its Jacobian only when it must."""
_MOST_UNCONVERGED = 0.02
"""Of the steps."""
_MOST_INNER_NODES = 64
"""Of HydroDyn's members, besides their joints. The Jacobian's cost grows with the cube of the nodes' number."""
_DIVISION_COLUMNS = {True: 7, False: 5}
"""Of MDivSize, with and without the two columns that release 4.1 added."""


def run_lightly(
    deck: Deck, installed: Installed, step: float, progress: Callable[[float], None], logs: Path | None = None
) -> Result:
    """Runs the lightened probe, or, if that fails, the probe with the deck's own numerics."""
    with contextlib.suppress(RunError):
        result = run_probe(lightened(deck, installed, step), installed, progress)
        if _has_converged(result):
            return result
    return run_probe(deck, installed, progress, logs)


def _has_converged(result: Result) -> bool:
    """Tight coupling carries on after a step that has not converged."""
    if not np.isfinite(result.data).all():
        return False
    return "ConvError" not in result or float(np.mean(result["ConvError"] > _TOLERANCE)) <= _MOST_UNCONVERGED


def lightened(deck: Deck, installed: Installed, step: float) -> Deck:
    """A copy with a time step of up to `step` (s), and a coarse mesh in the water.

    MoorDyn keeps its time to settle, since its lines can start far from rest.
    """
    light = copy.copy(deck)
    _lengthen_step(light, step)
    if light.hydro:
        with contextlib.suppress(InputError, KeyError):  # OpenFAST names the fault of such a table
            _coarsen(light.hydro, _DIVISION_COLUMNS[installed.release >= (4, 1)])
    return light


def _lengthen_step(deck: Deck, step: float) -> None:
    own = deck.main.number("DT")
    can_be_tight = "ModCoupling" in deck.main
    if deck.beams:
        step = _FINE_STEP if can_be_tight else own
    elif not can_be_tight:
        step = _FINE_STEP
    # A tight step costs about two loose ones. A moving base gets it anyway, since loose coupling can diverge there.
    if step < 2 * own and not (can_be_tight and has_moving_base(deck)):
        return
    set_present(deck.main, (_IMPLICIT if can_be_tight else {}) | {"DT": max(step, own)})
    own_steps: dict[str, str] = dict.fromkeys(("DT", "DTAero", "DTBeam", "RdtnDT", "SDdeltaT"), '"default"')
    for file in filter(None, (deck.elasto, deck.aero, deck.hydro, deck.sub, *deck.beams)):
        set_present(file, own_steps)


def _coarsen(hydro: InputFile, column: int) -> None:
    """Raises the members' MDivSize to the least common length that leaves few enough nodes."""
    joints = {joint: place for joint, *place in table_values(hydro, "NJoints", 4)}
    members = table_values(hydro, "NMembers", column + 1)
    lengths = np.array([math.dist(joints[row[1]], joints[row[2]]) for row in members])
    sizes = np.array([row[column] for row in members])
    least = 0.1
    while (np.ceil(lengths / np.maximum(sizes, least)) - 1).sum() > _MOST_INNER_NODES:
        least *= 1.1
    for index, size in zip(table_rows(hydro, "NMembers"), sizes, strict=True):
        if size < least:
            cells = row_cells(hydro, index)
            hydro.splice(index, index + 1, ["  ".join([*cells[:column], f"{least:.4f}", *cells[column + 1 :]])])
