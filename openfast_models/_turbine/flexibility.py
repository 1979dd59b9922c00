"""The shaft's torsion and the blades' modes, which only the reduced plant uses."""

import math

import numpy as np

from ...controller._numerics.arrays import Array
from .._decks.deck import Deck
from .blades import LumpedBlade, lumped_blade

_SHAPE_POINTS = 21
_FLAP_DAMPING, _EDGE_DAMPING = ("BldFlDmp(1)", "BldFlDmp(2)"), ("BldEdDmp(1)",)
_USUAL_DAMPING = 0.5
"""Percent, for BeamDyn's blades, whose file gives no damping ratio."""


def derive_flexibility(deck: Deck, rotor_speed: float) -> dict[str, object]:
    """The fields of a turbine's `flexibility`, which are validated with the turbine."""
    elasto, blade = deck.elasto, lumped_blade(deck, 1)
    masses, radii = _lumps(blade)
    content: dict[str, object] = {
        "hub_radius": elasto.number("HubRad"),
        "cone": math.radians(elasto.number("PreCone(1)")),
        "blade_moment": float(masses @ radii),
        "blade_inertia": float(masses @ radii**2),
        "flap": _modes(deck, blade, rotor_speed, edgewise=False) if blade.shapes else [],
    }
    if deck.beams or elasto.flag("EdgeDOF", False):
        (content["edge"],) = _modes(deck, lumped_blade(deck, 1, edgewise=True), rotor_speed, edgewise=True)
    if elasto.flag("DrTrDOF", False):
        content |= {"shaft_stiffness": elasto.positive("DTTorSpr"), "shaft_damping": elasto.number("DTTorDmp")}
    return content


def _lumps(blade: LumpedBlade) -> tuple[Array, Array]:
    """The masses and their radii. The last is the tip's."""
    return np.r_[blade.masses, blade.tip_mass], np.r_[blade.radii, blade.tip]


def _modes(deck: Deck, blade: LumpedBlade, rotor_speed: float, edgewise: bool) -> list[dict[str, object]]:
    masses, radii = _lumps(blade)

    def shapes(at: Array) -> Array:
        return np.array([shape(np.maximum(at - blade.hub, 0) / (blade.tip - blade.hub)) for shape in blade.shapes])

    squares, mixes = blade.modes(rotor_speed)
    # In the rotor's plane the centrifugal force also pulls a bent blade further aside.
    frequencies = np.sqrt(np.maximum(squares - edgewise * rotor_speed**2, 0)) / math.tau
    mixes = mixes * np.sign(mixes.sum(axis=0))  # so that the tip moves forward
    file = None if deck.beams else deck.open(deck.elasto.file("BldFile(1)"))
    return [
        {
            "frequency": float(frequency),
            "damping": (file.number(key, _USUAL_DAMPING) if file else _USUAL_DAMPING) / 100,
            "shape": (mix @ shapes(np.linspace(0, blade.tip, _SHAPE_POINTS))).tolist(),
            "mass": float(mix @ shapes(radii) @ masses),
            "moment": float(mix @ shapes(radii) @ (masses * radii)),
        }
        for key, frequency, mix in zip(_EDGE_DAMPING if edgewise else _FLAP_DAMPING, frequencies, mixes.T, strict=False)
    ]
