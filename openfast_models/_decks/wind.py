"""The wind that a deck itself describes, of any of InflowWind's types."""

import math
import re

import numpy as np

from ...common._text import read_text, to_number
from ...controller._turbine import Turbine
from ...reduced_model._wind.winds import UniformWind, Wind, read_wind
from .deck import Deck

_STEADY, _HAWC, _NATIVE_BLADED = 1, 5, 7
_POWER_LAW = 2
_GRID_RADII = 2.7


def own_wind(deck: Deck, hub_height: float) -> Wind:
    """A field that only OpenFAST reads stands here as its mean speed at the hub."""
    inflow = deck.inflow
    if path := deck.wind_file:
        return read_wind(path)
    kind = inflow.number("WindType")
    if kind == _STEADY:
        speed = inflow.number("HWindSpeed") * (hub_height / inflow.positive("RefHt")) ** inflow.between("PLexp", -1, 1)
    elif kind == _HAWC:
        shear = inflow.between("PLExp_Hawc", -1, 1) * (inflow.number("WindProfile") == _POWER_LAW)
        speed = inflow.number("URef") * (hub_height / inflow.positive("RefHt_Hawc")) ** shear
    elif kind == _NATIVE_BLADED:
        found = re.search(r"(?im)^\s*UBAR\s+(\S+)", read_text(inflow.file("FileNameRoot")))
        if not found or (speed := to_number(found.group(1))) is None:
            raise inflow.error("FileNameRoot", "a native Bladed scaling file needs a line with UBAR and a speed")
    else:
        speed = inflow.number("HWindSpeed")
        deck.notices.append(
            f"{inflow.where('WindType')}: only OpenFAST knows this wind, so the start is for HWindSpeed"
        )
    return UniformWind(np.zeros(1), np.array([speed], dtype=float))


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
    is_lifted = bool(deck.inflow.number("VFlowAng", 0))  # InflowWind turns the points about the hub
    return bool((((heights > 0) | is_lifted) & (heights < centre - size / 2)).any())
