"""The tubes of the sections and of the sound tower. What the file leaves out is estimated from the deck."""

import math

import numpy as np

from ...analysis._damage.ageing import Tube
from ...analysis._damage.cracks import CrackedTube
from ...analysis._damage.curves import check_tube, find_curve, second_moment
from ...common._errors import InputError
from ...controller._turbine import Turbine
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.editing import table_values
from .file import Life
from .sections import TowerSection

_STEEL_MODULUS = 210e9
"""Pa."""
_TOWER_DENSITY = 8500.0
"""Of steel with its flanges, bolts and paint, kg/m^3 (Jonkman et al., NREL/TP-500-38060)."""
_DIAMETER_TOLERANCE = 0.2
"""AeroDyn's diameter is a placeholder if it is further than this share from that of the tower's mass and stiffness."""
_STIFFNESS_TOLERANCE = 1.5
"""A given tube that is stiffer or softer than the deck's by more than this factor gets a notice."""
_LONGEST_CRACK = 0.25
"""Of the circumference."""
_MOST_SENTENCES = 3


class Geometry:
    def __init__(self, turbine: Turbine, deck: Deck | None) -> None:
        self.turbine, self._tower, self._deck = turbine, turbine.tower, deck
        pile_foot = turbine.base.pile_foot if turbine.base else None
        self.foot = self._tower.base_height if pile_foot is None else pile_foot
        self.top = self._tower.base_height + self._tower.length

    def at(self, metres: float, diameter: float | None = None) -> tuple[float, float]:
        """The outer diameter, unless it is given, and the wall that makes it as stiff as the deck's tube, m."""
        own, inertia = self._pile(metres) if metres < self._tower.base_height else self._on_tower(metres)
        diameter = diameter or own
        bore = max(diameter**4 - 64 / math.pi * inertia, 0.0) ** 0.25
        return diameter, (diameter - bore) / 2

    def _on_tower(self, metres: float) -> tuple[float, float]:
        """The diameter and the second moment of area. A thin tube of radius r has I / A = r^2 / 2."""
        tower = self._tower
        place = (metres - tower.base_height) / tower.length
        inertia = float(np.interp(place, tower.stations, tower.stiffness)) / _STEEL_MODULUS
        area = float(np.interp(place, tower.stations, tower.mass_density)) / _TOWER_DENSITY
        middle = math.sqrt(8 * inertia / area)
        diameter = middle + area / (math.pi * middle)
        if self._deck and self._deck.aero.number("NumTwrNds", 0) > 1:
            drawn = float(np.interp(metres, *self._deck.aero.table("NumTwrNds", "TwrElev", "TwrDiam")))
            diameter = drawn if abs(drawn / diameter - 1) < _DIAMETER_TOLERANCE else diameter
        return diameter, inertia

    def _pile(self, metres: float) -> tuple[float, float]:
        """From SubDyn's members. At a step in the wall, the thinner side counts."""
        sub = self._deck.sub if self._deck else None
        if sub is None:
            raise InputError(f"without a deck, the pile's tube at {metres:g} m is not known")
        joints = {joint: z for joint, _, _, z in table_values(sub, "NJoints", 4)}
        circles = table_values(sub, "NPropSetsCyl" if "NPropSetsCyl" in sub else "NPropSets", 6)
        tubes, found = {row[0]: np.array(row[4:]) for row in circles}, []
        for _, first, last, first_tube, last_tube in table_values(sub, "NMembers", 5):
            ends = joints[first], joints[last]
            if ends[0] != ends[1] and {first_tube, last_tube} <= tubes.keys():
                within = min(max(metres, min(ends)), max(ends))
                share = (within - ends[0]) / (ends[1] - ends[0])
                diameter, wall = ((1 - share) * tubes[first_tube] + share * tubes[last_tube]).tolist()
                found.append((round(abs(within - metres), 2), second_moment(diameter, wall), diameter))
        if not found:
            raise sub.error("NMembers", "no member is a tube")
        _, inertia, diameter = min(found)
        return diameter, inertia

    def sound_tube(self, life: Life, metres: float) -> Tube:
        return Tube(*self.at(metres), find_curve(life.tower_curve), exposed_years=life.years_in_service)

    def section_tubes(self, life: Life) -> tuple[list[Tube], list[str]]:
        """With the notices."""
        tubes, guessed, unlike = [], [], []
        for section in life.sections:
            try:
                tubes.append(tube := self._tube(life, section))
            except InputError as error:
                raise InputError(f"{section.label}: {error}") from None
            guesses = [] if section.diameter else [f"a diameter of {tube.diameter:.3g} m"]
            guesses += [] if section.thickness else [f"a wall of {1e3 * tube.wall:.3g} mm"]
            if guesses:
                guessed.append(f"For {section.label}, the deck suggests {' and '.join(guesses)}. Check the drawings.")
            diameter, wall = self.at(section.metres)
            stiffness = second_moment(tube.diameter, tube.wall) / second_moment(diameter, wall)
            if not 1 / _STIFFNESS_TOLERANCE < stiffness < _STIFFNESS_TOLERANCE:
                unlike.append(
                    f"The tube of {section.label} is far from the deck's, which is about {diameter:.3g} m across with "
                    f"a wall of {1e3 * wall:.3g} mm. The loads are those of the deck's tower."
                )
        return tubes, [*first_of(guessed), *first_of(unlike)]

    def _tube(self, life: Life, section: TowerSection) -> Tube:
        if not self.foot <= section.metres <= self.top:
            raise InputError(f"it is not on the tower, which spans {self.foot:g} to {self.top:g} m")
        diameter, estimate = self.at(section.metres, section.diameter)
        wall, crack = section.thickness or estimate, section.crack
        check_tube(diameter, wall)
        if (left := wall - section.wall_lost) <= 0:
            raise InputError(f"it has lost {section.wall_lost:g} m of a wall of {wall:.3g} m: give it in m")
        factors = section.stress_concentration, section.design_fatigue_factor, section.wall_lost, section.loss_per_year
        if not crack:
            past = life.years_in_service - section.sound_years, section.sound_years, find_curve(section.curve)
            return Tube(diameter, wall, find_curve(section.curve, section.environment), *factors, *past)
        if crack.depth >= left or (crack.final_depth or 0) > left * (1 + 1e-9):
            raise InputError(
                f"its crack's depth and final_depth must lie within the wall of {left:.3g} m: give them in m"
            )
        if (crack.length or 0) > _LONGEST_CRACK * math.pi * diameter:
            raise InputError(f"a crack {crack.length:g} m long is too long for a surface crack's factors: give it in m")
        curve = find_curve(section.curve)
        return CrackedTube(diameter, wall, curve, *factors, crack=crack, environment=section.environment)


def first_of(sentences: list[str]) -> list[str]:
    """Of those that say the same of many sections."""
    if len(sentences) <= _MOST_SENTENCES:
        return sentences
    return [f"{sentences[0]} The like holds for {len(sentences) - 1} other sections."]
