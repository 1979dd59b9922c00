"""Makes a probe cheap. A deck's numerics are chosen for its loads, and a probe asks only about slow motion."""

import contextlib
import copy
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...analysis._results.results import Result
from ...common._errors import RunError
from .._decks.deck import Deck
from .._decks.editing import set_present
from .._decks.members import coarsen
from .._decks.offshore import has_moving_base
from .._decks.release import Installed
from .probe import run_probe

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


def run_lightly(
    deck: Deck, installed: Installed, step: float, progress: Callable[[float], None], logs: Path | None = None
) -> Result:
    """Runs the lightened probe, or, if that fails, the probe with the deck's own numerics."""
    with contextlib.suppress(RunError):
        result = run_probe(lightened(deck, step), installed, progress)
        if _has_converged(result):
            return result
    return run_probe(deck, installed, progress, logs)


def _has_converged(result: Result) -> bool:
    """Tight coupling carries on after a step that has not converged."""
    if not np.isfinite(result.data).all():
        return False
    return "ConvError" not in result or float(np.mean(result["ConvError"] > _TOLERANCE)) <= _MOST_UNCONVERGED


def lightened(deck: Deck, step: float) -> Deck:
    """A copy with a time step of up to `step` (s), and a coarse mesh in the water.

    MoorDyn keeps its time to settle, since its lines can start far from rest.
    """
    light = copy.copy(deck)
    _lengthen_step(light, step)
    if light.hydro:
        coarsen(light.hydro, _MOST_INNER_NODES)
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
    deck.main.set("DT", max(step, own))
    if can_be_tight:
        set_present(deck.main, _IMPLICIT | {"MaxConvIter": _ITERATIONS[bool(deck.beams)]})
    own_steps: dict[str, str] = dict.fromkeys(("DT", "DTAero", "DTBeam", "RdtnDT", "SDdeltaT"), '"default"')
    for file in filter(None, (deck.elasto, deck.aero, deck.hydro, deck.sub, *deck.beams)):
        set_present(file, own_steps)
