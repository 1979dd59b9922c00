"""The wind that a farm's turbine meets before any wake does, of any of FAST.Farm's kinds."""

import copy
import math
import re
from pathlib import Path

import numpy as np

from ...common._errors import InputError
from ...common._text import read_text
from ...environment._wind.winds import Wind, steady
from .._decks.deck import Deck
from .._decks.farm import AMREX, FIELD_EACH, VTK, Farm, Place
from .._decks.wind import own_wind, wind_angles

_OWN_FIELDS = {2: ("Filename_Uni", ".dat"), 3: ("FileName_BTS", ".bts"), 4: ("FileNameRoot", "")}
"""By WindType: the key that names the folder of the turbines' own fields, and the ending of their names."""
_VTK_HEADER = re.compile(r"^\s*(VECTORS\b.*|FIELD\b.*\n.*)\n", re.IGNORECASE | re.MULTILINE)
"""Its last line or two."""


def ambient_wind(farm: Farm, place: Place, deck: Deck, hub_height: float) -> tuple[Wind, float]:
    """The wind at this turbine, and its heading in degrees, clockwise from above."""
    if farm.kind == VTK:
        return _precursor(farm.main.location("WindFilePath") / f"High{place.name}" / "Amb.t0.vtk")
    if farm.kind == AMREX:
        why = "only FAST.Farm reads the AMReX wind, so the start is for this one"
        deck.notices.append(f"{deck.inflow.where('HWindSpeed')}: {why}")
        return steady(deck.inflow.number("HWindSpeed")), deck.inflow.number("PropagationDir", 0)
    site = farm.with_ambient_wind(deck)
    if farm.kind == FIELD_EACH and (own := _OWN_FIELDS.get(int(site.inflow.number("WindType")))):
        key, ending = own
        site.inflow = copy.copy(site.inflow)
        site.inflow.set(key, site.inflow.location(key).absolute() / f"High{place.name}{ending}")
    x, y, z = (0.0, 0.0, 0.0) if farm.kind == FIELD_EACH else place.position  # a turbine's own field is about it
    turn = math.radians(site.inflow.number("PropagationDir", 0))
    wind = own_wind(site, hub_height + z, x * math.sin(turn) + y * math.cos(turn))
    deck.notices += site.notices
    return wind, wind_angles(site)[0]


def _precursor(path: Path) -> tuple[Wind, float]:
    """The mean over the turbine's own grid at the first time step."""
    text = read_text(path)
    header = _VTK_HEADER.search(text)
    try:
        vectors = np.array(text[header.end() :].replace(",", " ").split() if header else [], dtype=float).reshape(-1, 3)
    except ValueError:
        vectors = np.empty((0, 3))
    if not len(vectors) or not np.isfinite(vectors).all():
        raise InputError(f"{path}: expected a VTK text file with the wind's three components at each point")
    along_x, along_y, _ = vectors.mean(axis=0)
    return steady(math.hypot(along_x, along_y)), -math.degrees(math.atan2(along_y, along_x))
