"""A life before any run: its tubes, its site at the hub, and the cases that a choice of sections comes to."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...analysis._damage.ageing import Tube
from ...analysis._results.results import Array
from ...controller._model import protected_heights
from ...controller._settings.schema import Protected
from ...openfast_models._decks.release import find_openfast
from ...openfast_models._rosco.reference import open_deck
from .._options import PathLike
from .._single.job import Job
from .._single.plants import job_turbine
from .._study.at_hub import SiteAtHub
from .._study.file import Campaign, ControllerSpec
from .._study.study import Study
from .annual_damage import Spot
from .file import CURTAILED, MAX_PROTECTED, Life
from .geometry import Geometry
from .history import History

_SPACING = 0.2
"""Protecting one section also spares those within this share of the tower's length."""


class Tower:
    def __init__(self, file: PathLike | Mapping[str, object], study: Study) -> None:
        life = study.read(file, Life)
        campaign = life.campaign
        installed = find_openfast(study.openfast) if campaign.plant == "openfast" else None
        name = campaign.deck or ("nrel5mw" if installed else None)
        deck = open_deck(name, campaign.set, installed) if name else None
        self.turbine = job_turbine(Job(plant=campaign.plant, settings=life.settings), deck, notify=study.notify)
        self.geometry = Geometry(self.turbine, deck)
        tubes, notices = self.geometry.section_tubes(life)
        self.spots: list[Spot[Tube]] = [
            Spot(section.metres, tube, section.direction) for section, tube in zip(life.sections, tubes, strict=True)
        ]
        self.site = SiteAtHub(campaign, self.turbine)
        self.history = History(self.site, self.turbine.hub_height, life.slow_cycles)
        campaign = self.site.campaign
        if self.history.availability and "availability" not in campaign.model_fields_set:
            campaign = campaign.model_copy(update={"availability": self.history.availability})
        self.life = life.with_campaign(campaign)
        self.notices = [*life.notices, *notices, *(campaign.site.of_its_files if campaign.site else ())]
        for notice in self.notices:
            study.say_once(notice)
        self.levels = [0.0, *sorted(set(life.search.gains))]
        # A gain schedule for the base in the settings is kept, so there is none to search for.
        self.bases = [1.0] if life.settings.weights.base_by_wind else sorted(set(life.search.base_gains))

    def spread(self, places: Iterable[int]) -> list[int]:
        """Those of the sections that are not near an earlier one, in the file's order."""
        chosen, least = list[int](), _SPACING * self.turbine.tower.length
        for place in places:
            if all(abs(self.spots[place].metres - self.spots[other].metres) > least for other in chosen):
                chosen.append(place)
        return sorted(chosen[: MAX_PROTECTED - len(self.life.settings.protect)])

    def gauged(self, protected: Sequence[int] = ()) -> list[float]:
        """The heights at which every run has a gauge, as fractions. OpenFAST has too few for a long list."""
        heights = [spot.metres for spot in self.spots]
        if len(heights) + len(self.life.settings.protect) > MAX_PROTECTED:
            on_the_pile = [min(heights)] if min(heights) < self.turbine.tower.base_height else []
            heights = [*on_the_pile, *(heights[place] for place in protected)]
        settings = self.life.settings
        own = protected_heights(self.turbine, settings)
        return [*own, *((metres - self.turbine.tower.base_height) / self.turbine.tower.length for metres in heights)]

    def constant(self, protected: Sequence[int], gains: Sequence[float], base: float) -> ControllerSpec:
        pairs = zip(protected, gains, strict=True)
        sections = [Protected(metres=self.spots[place].metres, importance=gain) for place, gain in pairs]
        return self.life.protecting(sections, [(0.0, base)])

    def searched(self, protected: Sequence[int], blends: Array, level: float) -> dict[str, ControllerSpec]:
        """The search's controllers at one level, by name."""
        pairs = ((level * blend, base) for blend in blends for base in self.bases)
        return {run_name(gains, base): self.constant(protected, gains.tolist(), base) for gains, base in pairs}

    def curtailed(self) -> Campaign | None:
        """Of the baseline, held to the power at which the records show it curtailed."""
        if (power := self.history.curtailed_power) is None or not self.life.years_in_service:
            return None
        baseline = self.life.baseline
        settings = baseline.resolved().changed(setpoints={"power": power})
        return self.life.confirming({CURTAILED: baseline.model_copy(update={"config": None, "settings": settings})})


def run_name(gains: Array, base: float) -> str:
    return f"gain {' '.join(f'{gain:g}' for gain in np.atleast_1d(gains))} base {base:g}"
