"""From a finished planning to its summary."""

import datetime

import numpy as np

from ...analysis._damage.circumference import ANGLES, has_side_moments, read_gauges
from ...analysis._damage.cracks import CrackedTube
from ...analysis._damage.spectrum import RANGES, Spectrum
from ...analysis._loads.lifetime import Totals
from ...analysis._loads.metrics import AEP, WEAR
from ...analysis._results.results import Array
from ...controller._numerics.schedules import GainSchedule
from ...controller._physics.operating import Operation
from .._study.table import StudyTable
from .annual_damage import DAMAGE, Spot
from .confidence import Confidence, confidences, next_inspection
from .file import BASELINE, PLAN
from .planner import MOST_USED, attainable, trade_off
from .planning import Confirmed, Planning
from .response import PlanGains
from .summary import Attempt, CrackGrowth, LifeSummary, SectionLife, SeedLife, Weld

_PEAKS = ("peak_power", "peak_speed", "peak_base_moment", "peak_blade_moment")
_FROM_THE_PLANS_TABLE = {"campaign", "production", "winds", "load_cases", "unequal", "versions"}
_Tables = dict[str, StudyTable]


def summarise_life(planning: Planning, tried: dict[str, list[Confirmed]], single: Totals) -> LifeSummary:
    """`tried` has the confirmed plans of each controller but the baseline."""
    life, tower, goal, response = planning.life, planning.tower, planning.goal, planning.response
    best = {name: planning.best(plans) for name, plans in tried.items()}
    tables = {BASELINE: planning.baseline} | {name: plan.table for name, plan in best.items()}
    ratios, confirming = {name: planning.evaluation.ratios(plan.totals) for name, plan in best.items()}, tables[PLAN]
    first = planning.damage.counted(planning.baseline.cases[0])
    heights = np.unique(np.round([gauge.metres for gauge in read_gauges(first)], 2)).tolist()
    sections, sure = _sections(planning, tables)
    years, years_p90, inspection = (
        {name: min(getattr(section, key)[name] for section in sections) for name in tables}
        for key in ("years", "years_p90", "next_inspection")
    )
    aep = {name: planning.damage.of(table, name)[AEP] for name, table in tables.items()}
    wear = {name: ratios.get(name, {}).get(WEAR, 1.0) for name in tables}
    levels, bases, mix = best[PLAN].schedule
    unprotected = PlanGains(0 * levels, np.full_like(bases, tower.bases[0]), mix)
    seeds = confirming.production.seeds if confirming.production else ()
    return LifeSummary(
        **{key: getattr(confirming, key) for key in _FROM_THE_PLANS_TABLE & confirming.model_fields_set},
        cases=[row for name, table in tables.items() for row in table.rows(name)],
        years=years,
        years_p90=years_p90,
        scatter={name: min(own).scatter._asdict() for name, own in sure.items()},
        next_inspection=inspection,
        inspected=life.inspected or datetime.date.today(),
        present_value=life.money and {n: life.money.present_value(years[n], aep[n], wear[n]) for n in tables},
        aep=aep,
        aep_by_wind={n: [own[AEP] for own in planning.damage.by_wind(table, n)] for n, table in tables.items()},
        aep_unprotected=float(response.predict(unprotected)[AEP]),
        rated_wind=Operation(tower.turbine).rated_wind,
        energy_budget=life.budget,
        wanted_years=life.wanted_years,
        by_seed=[_of_seed(planning, tables, seed) for seed in seeds],
        ratios_to_baseline=ratios,
        peaks={name: {key: own for key, own in tables[name].ratios(name).items() if key in _PEAKS} for name in best},
        intervals={n: {k: row.interval for k, row in tables[n].lifetime_of(n).items() if row.interval} for n in best},
        limits=dict(goal.limits),
        broken={name: goal.broken(ratios[name]) for name in best},
        gains={name: _gains(planning, plan) for name, plan in best.items()},
        base_gains=_base_gains(planning, best[PLAN]),
        sections=sections,
        tower=_sound_tower(planning, [Spot(z, tower.geometry.sound_tube(life, z)) for z in heights], tables),
        trade_off=trade_off(response, planning.evaluation, attainable(response, planning.evaluation, goal), single),
        single_keeps_limits=not goal.broken(planning.evaluation.ratios(single)),
        attempts=[_attempt(planning, name, plan, plan is best[name]) for name in tried for plan in tried[name]],
        stress_ranges=RANGES.tolist(),
        site=tower.site.reading.climate if tower.site.reading else None,
        curtailed_power=tower.history.curtailed_power if planning.counts_curtailment else None,
        has_slow_cycles=tower.history.has_slow_cycles,
        has_side_moments=has_side_moments(first),
        site_is_given=life.site.has_winds or bool({"weibull", "wind_class"} & life.campaign.model_fields_set),
        life=life,
    )


def _of_seed(planning: Planning, tables: _Tables, seed: int) -> SeedLife:
    totals = {name: planning.everywhere.of(table, name, seed=seed) for name, table in tables.items()}
    evaluation = planning.evaluate(planning.everywhere, seed)
    years = {name: min(evaluation.years(own)) for name, own in totals.items()}
    return SeedLife(seed=seed, years=years, aep={name: own[AEP] for name, own in totals.items()})


def _gains(planning: Planning, plan: Confirmed) -> list[list[float]]:
    """Of every section, by wind."""
    protected = dict(zip(planning.protected, plan.gains, strict=False))
    return [protected.get(place, [0.0] * len(planning.winds)) for place in range(len(planning.life.sections))]


def _base_gains(planning: Planning, plan: Confirmed) -> list[float]:
    """By wind, as they were run. A schedule in the file's settings takes the place of the planner's."""
    return list(map(GainSchedule(plan.controller.resolved().weights.base_by_wind).at, planning.winds))


def _attempt(planning: Planning, name: str, plan: Confirmed, is_chosen: bool) -> Attempt:
    evaluation = planning.evaluation
    gains = {"gains": _gains(planning, plan), "base_gains": _base_gains(planning, plan)}
    predicted, confirmed = (
        {"years": min(evaluation.years(t))} | evaluation.ratios(t) for t in (plan.predicted, plan.totals)
    )
    return Attempt(controller=name, chosen=is_chosen, predicted=predicted, confirmed=confirmed, **gains)


def _sections(planning: Planning, tables: _Tables) -> tuple[list[SectionLife], dict[str, list[Confidence]]]:
    damage, history = planning.everywhere, planning.tower.history
    evaluation, totals = planning.evaluate(damage), {name: damage.of(table, name) for name, table in tables.items()}
    sure = {name: confidences(damage, evaluation, history, table, name) for name, table in tables.items()}
    years = {name: evaluation.years(own) for name, own in totals.items()}
    slow = np.zeros_like(totals[PLAN][DAMAGE]) + evaluation.points.slow
    rates = {name: own[DAMAGE] + slow for name, own in totals.items()}
    by_wind = {n: np.array([own[DAMAGE] for own in damage.by_wind(table, n)]) for n, table in tables.items()}
    worst = [own.argmin() for own in evaluation.years_around(totals[PLAN], MOST_USED)]

    def section(place: int) -> SectionLife:
        spot, point = planning.tower.spots[place], int(evaluation.points.checked[place][worst[place]])
        tube, left = spot.tube, {name: own[place] for name, own in years.items()}
        return SectionLife(
            name=planning.life.sections[place].label,
            metres=spot.metres,
            diameter=tube.diameter,
            thickness=tube.wall,
            curve=tube.law,
            thickness_factor=1.0 if isinstance(tube, CrackedTube) else tube.curve.thickness_factor(tube.wall),
            years=left,
            used=float(evaluation.used[place].max()),
            direction=float(spot.bearings[point]),
            last_wall={name: tube.wall_after(own) for name, own in left.items()},
            ends_with_its_wall=any(map(tube.ends_with_its_wall, left.values())),
            damage={name: float(tube.today(own[place, point])) for name, own in rates.items()},
            damage_by_wind={name: tube.today(own[:, place, point]).tolist() for name, own in by_wind.items()},
            damage_around={name: tube.today(own[place, : len(ANGLES)]).tolist() for name, own in rates.items()},
            slow_damage=float(tube.today(slow[place, point])),
            years_p90={name: own[place].years for name, own in sure.items()},
            next_inspection={name: next_inspection(left[name], own[place].years) for name, own in sure.items()},
            governs=place in planning.governing,
            protected=place in planning.protected,
            crack=_growth(tube, {name: own[place, evaluation.points.checked[place]] for name, own in rates.items()}),
            spectrum=_spectrum(planning, tables, spot, point) if place in planning.governing else {},
        )

    return [section(place) for place in range(len(damage.spots))], sure


def _growth(tube: object, rates: dict[str, Array]) -> CrackGrowth | None:
    if not isinstance(tube, CrackedTube):
        return None
    return CrackGrowth(
        threshold=tube.threshold,
        depths=tube.depths.tolist(),
        geometry_factors=tube.geometry_factors.tolist(),
        years_to={name: tube.years_to(own).min(axis=0).tolist() for name, own in rates.items()},
    )


def _spectrum(planning: Planning, tables: _Tables, spot: Spot, point: int) -> dict[str, list[float]]:
    counting = planning.everywhere.at([spot._replace(tube=Spectrum(spot.tube.stress))])
    slow = planning.tower.history.slow_damage(counting.spots)
    cycles = {name: counting.of(table, name)[DAMAGE] + slow for name, table in tables.items()}
    return {name: own[0, point].tolist() for name, own in cycles.items()}


def _sound_tower(planning: Planning, spots: list[Spot], tables: _Tables) -> list[Weld]:
    damage = planning.everywhere.at(spots)
    evaluation = planning.evaluate(damage)
    years = {name: evaluation.years(damage.of(tables[name], name)) for name in (BASELINE, PLAN)}
    return [
        Weld(
            metres=metres,
            diameter=tube.diameter,
            thickness=tube.wall,
            curve=tube.law,
            years={name: own[place] for name, own in years.items()},
        )
        for place, (metres, tube, _) in enumerate(spots)
    ]
