"""The wind that a deck itself describes, of any of InflowWind's types."""

import math
import re
from dataclasses import replace

import numpy as np

from ...common._text import read_text, to_number
from ...controller._turbine import Turbine
from ...environment._wind.table import RotorPlacement, WindTable, read_table
from ...environment._wind.winds import UniformWind, Wind, WindField
from .deck import Deck

_STEADY, _UNIFORM, _HAWC, _NATIVE_BLADED = 1, 2, 5, 7
_LOGARITHMIC, _POWER_LAW = 1, 2
_MOST_HEAVE = 8.0
"""m. A moving platform takes the tower's nodes this far up or down."""
_GRID_RADII = 2.7


def deck_site(deck: Deck, hub_height: float) -> RotorPlacement:
    """Where the deck's rotor stands in a uniform wind file."""
    inflow, elasto = deck.inflow, deck.elasto
    radius = elasto.positive("TipRad")
    height, length = inflow.number("RefHt_Uni", hub_height), inflow.number("RefLength", 2 * radius)
    if inflow.number("WindType") == _UNIFORM and height <= 0:
        raise inflow.error("RefHt_Uni", "expected the height above 0 at which the wind file's speed holds")
    misalignment = elasto.number("NacYaw") + inflow.number("PropagationDir", 0)
    angles = -elasto.number("ShftTilt"), misalignment, inflow.number("VFlowAng", 0)
    return RotorPlacement(hub_height, radius, height if height > 0 else hub_height, length or 2 * radius, *angles)


def own_wind(deck: Deck, hub_height: float, lateral: float = 0.0) -> Wind:
    """The speed over the rotor, whatever its `wind_angles`. A field that only OpenFAST reads stands as its mean.

    The rotor is `lateral` m to the left of the wind's middle.
    """
    inflow, site = deck.inflow, replace(deck_site(deck, hub_height), lateral=lateral)
    kind = inflow.number("WindType")
    if path := deck.wind_file:
        if kind != _UNIFORM:
            return WindField(path, site)
        table = read_table(path)
        return UniformWind(table.time, table.over_rotor(site)[:, 0])
    if kind == _STEADY:
        speed = inflow.number("HWindSpeed") * _power_law(site, inflow.positive("RefHt"), inflow.between("PLexp", -1, 1))
    elif kind == _HAWC:
        speed = inflow.number("URef") * _hawc_profile(deck, site)
    elif kind == _NATIVE_BLADED:
        height, shear = _scaling(deck, "REFHT", hub_height), _scaling(deck, "WSHEAR", 0)
        if height <= 0 or abs(shear) > 1:
            raise inflow.error("FileNameRoot", "this scaling file needs a REFHT above 0, and a WSHEAR of -1 to 1")
        speed = _scaling(deck, "UBAR") * _power_law(site, height, shear)
    else:
        speed = inflow.number("HWindSpeed")
        deck.notices.append(
            f"{inflow.where('WindType')}: only OpenFAST knows this wind, so the start is for HWindSpeed"
        )
    return UniformWind(np.zeros(1), np.array([speed], dtype=float))


def wind_angles(deck: Deck) -> tuple[float, float]:
    """The wind's heading, clockwise from above as PropagationDir is, and its upflow, in degrees at the start."""
    inflow = deck.inflow
    kind = inflow.number("WindType")
    if kind == _NATIVE_BLADED:  # whose own angles replace InflowWind's
        return math.degrees(_scaling(deck, "WDIR", 0)), math.degrees(_scaling(deck, "FLINC", 0))
    heading, upflow = inflow.number("PropagationDir", 0), inflow.number("VFlowAng", 0)
    if kind == _UNIFORM and (path := deck.wind_file):
        table = read_table(path)
        rising = np.degrees(np.arctan2(table.vertical_speed, table.speed + table.gust))
        heading += float(np.interp(0, table.time, table.direction))
        upflow += float(np.interp(0, table.time, table.upflow + rising))
    return heading, upflow


def wrapped(angle: float) -> float:
    """In degrees, above -180 and up to 180, as OpenFAST wants its angles."""
    return 180 - (180 - angle) % 360


def _power_law(site: RotorPlacement, reference_height: float, exponent: float) -> float:
    """The rotor's mean speed over that at the reference height."""
    unit = WindTable.of(np.zeros(1), speed=1, exponent=exponent)
    return float(unit.over_rotor(replace(site, reference_height=reference_height))[0, 0])


def _hawc_profile(deck: Deck, site: RotorPlacement) -> float:
    inflow = deck.inflow
    profile, reference = inflow.number("WindProfile"), inflow.positive("RefHt_Hawc")
    if profile != _LOGARITHMIC:
        return _power_law(site, reference, inflow.between("PLExp_Hawc", -1, 1) if profile == _POWER_LAW else 0)
    roughness = inflow.positive("Z0")
    if roughness >= reference:
        raise inflow.error("Z0", "the roughness length must be below RefHt_Hawc")
    _, heights, weights = site.disc()
    return float(np.log(heights / roughness) @ weights) / math.log(reference / roughness)


def _scaling(deck: Deck, key: str, default: float | None = None) -> float:
    """A number of a native Bladed scaling file."""
    found = re.search(rf"(?im)^\s*{key}\s+(\S+)", read_text(deck.inflow.file("FileNameRoot")))
    if (value := to_number(found.group(1)) if found else default) is None:
        raise deck.inflow.error("FileNameRoot", f"a native Bladed scaling file needs a line with {key} and a number")
    return value


def grid_extent(turbine: Turbine) -> tuple[float, float]:
    """The height of the centre of a turbulent field that is made for this turbine, and the field's size, m."""
    hub = round(turbine.hub_height, 1)
    return hub, min(round(_GRID_RADII * turbine.rotor_radius), math.floor(2 * hub - 2))


def samples_below_grid(deck: Deck, turbine: Turbine) -> bool:
    """Whether AeroDyn asks for the wind on the tower under such a field. At the ground itself there is none."""
    aero = deck.aero
    if not (aero.flag("TwrAero", False) or aero.number("TwrPotent", 0) or aero.number("TwrShadow", 0)):
        return False
    (heights,) = aero.table("NumTwrNds", "TwrElev")
    centre, size = grid_extent(turbine)
    heave = _MOST_HEAVE if turbine.base else 0.0
    is_lifted = bool(deck.inflow.number("VFlowAng", 0))  # InflowWind turns the points about the hub
    return bool((((heights + heave > 0) | is_lifted) & (heights - heave < centre - size / 2)).any())
