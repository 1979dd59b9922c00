"""The tower and the masses on its top, from ElastoDyn's and AeroDyn's files."""

import math
import re

import numpy as np

from ...common._errors import InputError
from ...common._text import parse_row
from ...controller._numerics.arrays import Array
from ...controller._turbine import GRAVITY
from .._decks.deck import Deck
from .._decks.editing import entry_text, table_rows
from .blades import MAX_STATIONS, Blades, middles, mode_shape, shape_coefficients

FLAP_SHARE = 0.3
"""Of the blades' mass, in the flap mode that all of the thrust is taken to drive."""
_STANDARD_AIR = 1.225
_MOMENTUM_WAKE, _VORTEX_WAKE = 1, 3
_OLD_DYNAMIC_WAKES = (2, 3, 12)
_LEAST_SPREAD = 0.01
"""Of the tower's length, each way from a concentrated mass, so that the modal analysis resolves it."""
_PLACE_DIGITS = 9
_HIGHEST_MASS = 0.999
"""In single precision, ElastoDyn's last element can end just below the top."""


def air_density(deck: Deck) -> float:
    """AeroDyn's own, unless that is "default"."""
    return deck.aero.number("AirDens", deck.main.number("AirDens", _STANDARD_AIR))


def has_dynamic_wake(deck: Deck) -> bool:
    aero = deck.aero
    if "WakeMod" in aero:  # before release 4
        return aero.number("WakeMod") in _OLD_DYNAMIC_WAKES
    wake = aero.number("Wake_Mod", 0)
    return wake == _VORTEX_WAKE or (wake == _MOMENTUM_WAKE and aero.number("DBEMT_Mod", 0) > 0)


def derive_top(deck: Deck, blades: Blades) -> dict[str, object]:
    elasto = deck.elasto
    tilt = -math.radians(elasto.number("ShftTilt"))
    nacelle, bearing, hub = elasto.positive("NacMass"), elasto.number("YawBrMass"), elasto.number("HubMass")
    shaft, overhang = elasto.number("Twr2Shft"), elasto.number("OverHang")
    share = nacelle / (nacelle + bearing)
    # The rotor's mass stays at the apex, where the shaft's moment is measured. What lies off it is a moment there.
    lever = blades.mass * blades.offset + hub * elasto.number("HubCM", 0)
    return {
        "nacelle_mass": nacelle + bearing,
        "nacelle_position": (share * elasto.number("NacCMxn"), share * elasto.number("NacCMzn")),
        "rotor_mass": blades.mass + hub,
        "rotor_position": (overhang * math.cos(tilt), shaft - overhang * math.sin(tilt)),
        "shaft_height": shaft,
        "shaft_tilt": tilt,
        "flap_mass": FLAP_SHARE * blades.mass,
        "flap_frequency": blades.flap_frequency,
        "cone_moment": GRAVITY * lever * math.cos(tilt),
    }


def derive_tower(deck: Deck) -> dict[str, object]:
    tower, elasto, aero = deck.tower, deck.elasto, deck.aero
    listed, density, stiffness = tower.table("NTwInpSt", "HtFract", "TMassDen", "TwFAStif")
    base, modes = elasto.number("TowerBsHt"), (1, 2) if elasto.flag("TwFADOF2") else (1,)
    length, stations = elasto.number("TowerHt") - base, listed
    density = density * tower.positive("AdjTwMa")
    if _has_concentrated_masses(deck) and length > 0:
        stations, density = _with_concentrated_masses(deck, listed, density, length)
        stiffness = np.interp(stations, listed, stiffness)
    width = np.zeros(len(stations))
    if aero.flag("TwrAero", False):
        heights, diameters, drags = aero.table("NumTwrNds", "TwrElev", "TwrDiam", "TwrCd")
        width = np.interp(base + stations * length, heights, diameters * drags)
    return {
        "length": length,
        "base_height": base,
        "stations": stations.tolist(),
        "mass_density": density.tolist(),
        "stiffness": (stiffness * tower.positive("AdjFASt")).tolist(),
        "drag_width": width.tolist(),
        "shapes": [shape_coefficients(tower, f"TwFAM{mode}Sh") for mode in modes],
        "stiffness_tuners": [tower.positive(f"FAStTunr({mode})") for mode in (1, 2)],
        "damping": [tower.number(f"TwrFADmp({mode})") / 100 for mode in (1, 2)],
    }


def _nodes(deck: Deck) -> Array:
    """The middles of ElastoDyn's elements, as fractions of the tower."""
    return middles(min(int(deck.elasto.between("TwrNodes", 1, math.inf)), MAX_STATIONS))


def _has_concentrated_masses(deck: Deck) -> bool:
    """ElastoDyn looks for their count two lines after the last shape, whatever its name, and goes on without it."""
    tower = deck.tower
    if "TwSSM2Sh(6)" in tower:
        place = tower.index("TwSSM2Sh(6)") + 2
        if "NTwCMass" not in tower and place < len(tower.lines) and re.match(r"\s*\d+(\s|$)", tower.lines[place].text):
            tower.splice(place, place + 1, [entry_text("NTwCMass", tower.lines[place].text.split()[0])])
        if tower.number("NTwCMass", 0) and tower.index("NTwCMass") != place:
            remedy = "put exactly one line between it and TwSSM2Sh(6), or ElastoDyn leaves these masses out"
            raise tower.error("NTwCMass", remedy)
    return tower.number("NTwCMass", 0) > 0


def _with_concentrated_masses(deck: Deck, stations: Array, density: Array, length: float) -> tuple[Array, Array]:
    """ElastoDyn adds each mass to the element that holds it. Here it is a triangle of density about that node."""
    nodes = _nodes(deck)
    spread = max(nodes[0], _LEAST_SPREAD)
    for index in table_rows(deck.tower, "NTwCMass"):
        line = deck.tower.lines[index]
        row = parse_row(line.text, line.where, count=2)
        if len(row) < 2 or not 0 <= row[0] <= 1 or row[1] < 0:
            raise InputError(f"{line.where}: expected a fraction of the tower's height, and a mass in kg")
        if row[0] > _HIGHEST_MASS:
            why = "since ElastoDyn can lose one at the very top"
            deck.notices.append(f"{line.where}: the working copy has this mass at {_HIGHEST_MASS}, {why}")
            deck.tower.splice(index, index + 1, [f"{_HIGHEST_MASS} {row[1]}"])
        element = max(math.ceil(round(row[0] * len(nodes), _PLACE_DIGITS)) - 1, 0)
        corners = np.clip(nodes[element], spread, 1 - spread) + spread * np.array([-1, 0, 1])
        finer = np.unique(np.r_[stations, corners].round(_PLACE_DIGITS))
        triangle = np.interp(finer, corners, [0, row[1] / (spread * length), 0])
        stations, density = finer, np.interp(finer, stations, density) + triangle
    return stations, density


def lumping_error(deck: Deck) -> float:
    """How far the tower's mass, or its first mode's stiffness, is at ElastoDyn's nodes from that of its table."""
    stations, density, stiffness = deck.tower.table("NTwInpSt", "HtFract", "TMassDen", "TwFAStif")
    bend = mode_shape(deck.tower, "TwFAM1Sh").deriv(2)

    def totals(places: Array) -> Array:
        mass, rigidity = (np.interp(places, stations, column) for column in (density, stiffness))
        return np.mean([mass, rigidity * bend(places) ** 2], axis=1)

    return float(np.abs(totals(_nodes(deck)) / totals(middles(MAX_STATIONS)) - 1).max())
