"""A life's summary, from its finished planning. A dict of numbers is by controller, unless its field says otherwise."""

from typing import Annotated

import numpy as np
from pydantic import Field, PlainSerializer

from ...analysis._damage.circumference import ANGLES, has_side_moments, over_the_rose, read_gauges
from ...analysis._loads.lifetime import Totals
from ...analysis._loads.metrics import AEP
from ...analysis._results.summary import Record
from ...controller._numerics.schedules import GainSchedule
from .._study.table import StudyTable
from .annual_damage import DAMAGE, AnnualDamage, Spot
from .evaluation import LifeEvaluation, Points
from .file import BASELINE, PLAN, Life
from .geometry import Geometry
from .planner import MOST_USED, attainable, trade_off
from .planning import Confirmed, Planning

_PEAKS = ("peak_power", "peak_speed", "peak_base_moment", "peak_blade_moment")
_FROM_THE_PLANS_TABLE = {"campaign", "production", "winds", "load_cases", "unequal", "versions"}
_Numbers = dict[str, float]


class Weld(Record):
    metres: float
    diameter: float
    thickness: float
    curve: str
    years: _Numbers


class SectionLife(Weld):
    """A damage is that of a year, with today's wall. It is at the spot that fails first under the plan."""

    name: str
    thickness_factor: float
    used: float
    direction: float
    last_wall: _Numbers
    ends_with_its_wall: bool
    damage: _Numbers
    damage_by_wind: dict[str, list[float]]
    damage_around: dict[str, list[float]]


class SeedLife(Record):
    """As if this seed were the only one, in the past too."""

    seed: int
    years: _Numbers
    aep: _Numbers


class Attempt(Record):
    """A plan that was run, with its years and its ratios by metric."""

    controller: str
    chosen: bool
    gains: Annotated[list[list[float]], Field(alias="dials")]
    base_gains: Annotated[list[float], Field(alias="base_dial")]
    predicted: _Numbers
    confirmed: _Numbers


class LifeSummary(StudyTable):
    kind: str = "life"
    years: _Numbers
    aep: _Numbers
    energy_budget: float | None
    wanted_years: float | None
    by_seed: list[SeedLife]
    ratios_to_baseline: Annotated[dict[str, _Numbers], Field(alias="ratios")]
    """By controller and metric, as are `peaks`."""
    peaks: dict[str, _Numbers]
    limits: _Numbers
    """By metric."""
    broken: dict[str, list[str]]
    gains: Annotated[dict[str, list[list[float]]], Field(alias="dials")]
    """By controller, section and wind."""
    base_gains: Annotated[list[float], Field(alias="base_dial")]
    sections: list[SectionLife]
    tower: list[Weld]
    """A sound weld at each gauge."""
    trade_off: dict[str, list[tuple[float, float]]]
    """Predicted curves of the energy's ratio and the years, scaled to agree with every confirmed plan."""
    attempts: list[Attempt]
    has_side_moments: bool
    site_is_given: bool
    life: Annotated[
        Life, PlainSerializer(lambda life: life.model_dump(mode="json", by_alias=True, exclude={"campaign"}))
    ]


def summarise_life(planning: Planning, geometry: Geometry, tried: dict[str, list[Confirmed]]) -> LifeSummary:
    """`tried` has the confirmed plans of each controller but the baseline."""
    life, evaluation, goal = planning.life, planning.evaluation, planning.goal
    best = {name: planning.best(plans) for name, plans in tried.items()}
    tables = {BASELINE: planning.baseline} | {name: plan.table for name, plan in best.items()}
    totals = {name: planning.damage.of(table, name) for name, table in tables.items()}
    ratios, confirming = {name: evaluation.ratios(totals[name]) for name in best}, tables[PLAN]
    first = planning.damage.counted(planning.baseline.cases[0])
    heights = np.unique(np.round([gauge.metres for gauge in read_gauges(first)], 2)).tolist()
    return LifeSummary(
        **{key: getattr(confirming, key) for key in _FROM_THE_PLANS_TABLE & confirming.model_fields_set},
        cases=[row for name, table in tables.items() for row in table.rows(name)],
        years={name: min(evaluation.years(own)) for name, own in totals.items()},
        aep={name: own[AEP] for name, own in totals.items()},
        energy_budget=life.budget,
        wanted_years=life.wanted_years,
        by_seed=[
            _of_seed(planning, tables, seed) for seed in (confirming.production.seeds if confirming.production else ())
        ],
        ratios_to_baseline=ratios,
        peaks={
            name: {key: ratio for key, ratio in tables[name].ratios(name).items() if key in _PEAKS} for name in best
        },
        limits=dict(goal.limits),
        broken={name: goal.broken(ratios[name]) for name in best},
        gains={name: plan.gains[:-1] for name, plan in best.items()},
        base_gains=_base_gains(planning, best[PLAN]),
        sections=[_section(planning, tables, totals, place) for place in range(len(life.sections))],
        tower=_sound_tower(planning, [Spot(z, geometry.sound_tube(life, z)) for z in heights], confirming),
        trade_off=trade_off(planning.response, evaluation, attainable(planning.response, evaluation, goal)),
        attempts=[_attempt(planning, name, plan, plan is best[name]) for name in tried for plan in tried[name]],
        has_side_moments=has_side_moments(first),
        site_is_given=bool(life.site.weibull or life.site.winds or "weibull" in life.campaign.model_fields_set),
        life=life,
    )


def _of_seed(planning: Planning, tables: dict[str, StudyTable], seed: int) -> SeedLife:
    totals = {name: planning.damage.of(table, name, seed=seed) for name, table in tables.items()}
    evaluation = LifeEvaluation(planning.evaluation.points, totals[BASELINE])
    years = {name: min(evaluation.years(own)) for name, own in totals.items()}
    return SeedLife(seed=seed, years=years, aep={name: own[AEP] for name, own in totals.items()})


def _base_gains(planning: Planning, plan: Confirmed) -> list[float]:
    """By wind, as they were run. A schedule in the file's settings takes the place of the planner's."""
    return list(map(GainSchedule(plan.controller.resolved().weights.base_by_wind).at, planning.winds))


def _attempt(planning: Planning, name: str, plan: Confirmed, is_chosen: bool) -> Attempt:
    evaluation, gains = planning.evaluation, {"gains": plan.gains[:-1], "base_gains": _base_gains(planning, plan)}
    predicted, confirmed = (
        {"years": min(evaluation.years(t))} | evaluation.ratios(t) for t in (plan.predicted, plan.totals)
    )
    return Attempt(controller=name, chosen=is_chosen, predicted=predicted, confirmed=confirmed, **gains)


def _section(planning: Planning, tables: dict[str, StudyTable], totals: dict[str, Totals], place: int) -> SectionLife:
    evaluation, section = planning.evaluation, planning.life.sections[place]
    tube, around = evaluation.points.tubes[place], over_the_rose(planning.life.site.rose, ANGLES)
    spot = int(evaluation.years_around(totals[PLAN], MOST_USED)[place].argmin())

    def at_the_spot(own: Totals) -> float:
        return float(tube.today(evaluation.points.rates(own)[place])[spot])

    years = {name: evaluation.years(own)[place] for name, own in totals.items()}
    return SectionLife(
        name=section.label,
        metres=section.metres,
        diameter=tube.diameter,
        thickness=tube.wall,
        curve=tube.curve.name,
        thickness_factor=tube.curve.thickness_factor(tube.wall),
        years=years,
        used=float(evaluation.used[place].max()),
        direction=float(evaluation.points.bearings[place][spot]),
        last_wall={name: tube.wall_after(own) for name, own in years.items()},
        ends_with_its_wall=any(map(tube.ends_with_its_wall, years.values())),
        damage={name: at_the_spot(own) for name, own in totals.items()},
        damage_by_wind={name: list(map(at_the_spot, planning.by_wind(table, name))) for name, table in tables.items()},
        damage_around={name: tube.today(around @ own[DAMAGE][place]).tolist() for name, own in totals.items()},
    )


def _sound_tower(planning: Planning, spots: list[Spot], confirming: StudyTable) -> list[Weld]:
    totals = {name: AnnualDamage(spots, planning.damage.cases).of(confirming, name) for name in (BASELINE, PLAN)}
    points = Points([spot.tube for spot in spots], planning.life.site.rose, [None] * len(spots))
    years = zip(*map(LifeEvaluation(points, totals[BASELINE]).years, totals.values()), strict=True)
    return [
        Weld(
            metres=z,
            diameter=tube.diameter,
            thickness=tube.wall,
            curve=tube.curve.name,
            years=dict(zip(totals, own, strict=True)),
        )
        for (z, tube), own in zip(spots, years, strict=True)
    ]
