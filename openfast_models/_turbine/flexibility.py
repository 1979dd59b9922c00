"""The shaft's torsion and the blades' modes, which only the reduced plant uses."""

import math
from typing import Any

import numpy as np

from ...controller._numerics.arrays import Array
from .._decks.deck import Deck
from .blades import Beam, bending_modes, first_beam

_SHAPE_POINTS = 21
_FLAP_DAMPING, _EDGE_DAMPING = ("BldFlDmp(1)", "BldFlDmp(2)"), ("BldEdDmp(1)",)
_USUAL_DAMPING = 0.5
"""Percent, for BeamDyn's blades, whose file gives no damping ratio."""


def derive_flexibility(deck: Deck, rotor_speed: float) -> dict[str, Any]:
    elasto = deck.elasto
    masses, radii = _lumps(deck, first_beam(deck, edgewise=False))
    content = {
        "hub_radius": elasto.number("HubRad"),
        "cone": math.radians(elasto.number("PreCone(1)")),
        "blade_moment": float(masses @ radii),
        "blade_inertia": float(masses @ radii**2),
        "flap": _modes(deck, rotor_speed, edgewise=False),
        "edge": next(iter(_modes(deck, rotor_speed, edgewise=True)), None),
    }
    if elasto.flag("DrTrDOF", False):
        content |= {"shaft_stiffness": elasto.positive("DTTorSpr"), "shaft_damping": elasto.number("DTTorDmp")}
    return content


def _lumps(deck: Deck, beam: Beam) -> tuple[Array, Array]:
    """The masses and their radii. The last is the tip's."""
    hub, tip = deck.elasto.number("HubRad"), deck.elasto.number("TipRad")
    masses = beam.density * (tip - hub) / len(beam.places)
    return np.r_[masses, beam.tip_mass], np.r_[hub + beam.places * (tip - hub), tip]


def _modes(deck: Deck, rotor_speed: float, edgewise: bool) -> list[dict[str, Any]]:
    beam = first_beam(deck, edgewise)
    if not beam.shapes:
        return []
    hub, tip = deck.elasto.number("HubRad"), deck.elasto.number("TipRad")
    masses, radii = _lumps(deck, beam)

    def shapes(at: Array) -> Array:
        return np.array([shape(np.maximum(at - hub, 0) / (tip - hub)) for shape in beam.shapes])

    squares, mixes = bending_modes(beam, tip - hub, radii[:-1], rotor_speed)
    # In the rotor's plane the centrifugal force also pulls a bent blade further aside.
    frequencies = np.sqrt(np.maximum(squares - edgewise * rotor_speed**2, 0)) / math.tau
    mixes = mixes * np.sign(mixes.sum(axis=0))  # so that the tip moves forward
    blade = None if deck.beams else deck.open(deck.elasto.file("BldFile(1)"))
    return [
        {
            "frequency": float(frequency),
            "damping": (blade.number(key, _USUAL_DAMPING) if blade else _USUAL_DAMPING) / 100,
            "shape": (mix @ shapes(np.linspace(0, tip, _SHAPE_POINTS))).tolist(),
            "mass": float(mix @ shapes(radii) @ masses),
            "moment": float(mix @ shapes(radii) @ (masses * radii)),
        }
        for key, frequency, mix in zip(_EDGE_DAMPING if edgewise else _FLAP_DAMPING, frequencies, mixes.T, strict=False)
    ]
