"""What a life's summary comes to, in words and as tables."""

from typing import Any

from ...analysis._damage.ageing import LAST_WALL, LONGEST_LIFE
from ...analysis._loads.metrics import LABELS
from .._campaign import tables
from .._campaign.conclusion import change
from .._study import winds
from .annual_damage import AEP, WEAR
from .file import BASELINE, PLAN, SINGLE

Row = dict[str, Any]
NAMES = {BASELINE: "today's controller", PLAN: "the plan", SINGLE: "one setting for all winds"}
FIGURES = {key: label for key, (label, _) in LABELS.items()}
FIGURES |= {AEP: "Energy", WEAR: "Pitch bearings' wear", "tower_del": "Tower DEL, at the worst other gauge"}
PLANTS = {"openfast": "in OpenFAST", "reduced": "on the reduced plant"}
_THIN_WALL = 0.7
"""With less than this share of its wall, a tube's strength is in doubt too."""


def years(value: float) -> str:
    if value >= LONGEST_LIFE * 0.999:
        return f"over {LONGEST_LIFE:,.0f}"
    return f"{value:.1f}" if value < 100 else f"{value:,.0f}"


def spread(summary: Row, name: str) -> str:
    """The range of the single seeds' years. One seed has none."""
    own = [seed["years"][name] for seed in summary["by_seed"]]
    return f"{years(min(own))} to {years(max(own))}" * (len(own) > 1)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def first_to_fail(summary: Row, name: str) -> Row:
    return min(summary["sections"], key=lambda section: (section["years"][name], -section["used"]))


def conclusion(summary: Row) -> list[str]:
    """The paragraphs that the report opens with."""
    left, ratios, seeds = summary["years"], summary["ratios"][PLAN], len(summary["by_seed"])
    ranges = {name: f" ({spread(summary, name)} over the seeds)" * (seeds > 1) for name in left}
    weakest, planned = (first_to_fail(summary, name)["name"] for name in (BASELINE, PLAN))
    life = f"Under today's controller, {weakest} has {years(left[BASELINE])} years left{ranges[BASELINE]}. "
    life += "Under the plan it has" if planned == weakest else f"Under the plan {planned} fails first, and has"
    life += f" {years(left[PLAN])} years{ranges[PLAN]}"
    life += f", which is {left[PLAN] / left[BASELINE]:.2f} times as long." if left[BASELINE] else "."

    gained = summary["aep"][PLAN] - summary["aep"][BASELINE]
    price = f"The plan makes {change(ratios[AEP], 'energy')} ({gained:+,.0f} MWh a year)"
    budget = summary["energy_budget"]
    price += "." if budget is None else f", where {100 * budget:g}% may be lost."
    if "pitch_travel" in ratios:
        price += f" The blades pitch {ratios['pitch_travel']:.2f} times as far"
        price += f", and their bearings wear {ratios[WEAR]:.2f} times as fast." if WEAR in ratios else "."
    if loads := {key: ratio for key, ratio in ratios.items() if key.endswith("_del")}:
        key = max(loads, key=lambda key: loads[key])
        price += f" No other fatigue load is above {loads[key]:.2f} times today's."
    if SINGLE in left:
        energy = change(summary["ratios"][SINGLE][AEP], "energy")
        price += f" The best single setting for all winds gives {years(left[SINGLE])} years, with {energy}."
        price += " That setting does not keep every limit." * bool(summary["broken"][SINGLE])
    else:
        ((energy, single),) = summary["trade_off"]["best_single"]
        price += f" The best single setting for all winds is predicted to give {years(single)} years, with "
        price += f"{change(energy, 'energy')}."

    plant = summary["campaign"]["plant"]
    basis = f"These are estimates from simulation {PLANTS[plant]}" + ", and from one seed" * (seeds == 1)
    basis += ". They are no inspection and no certificate. The ratio of two lives is far surer than either of them."
    return [life, price, basis + " Confirm the plan in OpenFAST before you rely on it." * (plant != "openfast")]


def alarms(summary: Row) -> list[str]:
    """What overrules the conclusion."""
    found = [f"The comparison is unequal. {text}" for text in summary["unequal"]]
    if part := winds.part_covered(tables.production(summary)):
        found.append(f"The damage is that of the winds {part}, so the years are too many. Widen campaign.winds.")
    for section in summary["sections"]:
        if section["used"] >= 1:
            found.append(
                f"By this estimate {section['name']} has already spent its fatigue life: its damage is "
                f"{section['used']:.2f}. Have it inspected. The plan only keeps its further damage low."
            )
    ratios, limits, left = summary["ratios"][PLAN], summary["limits"], summary["years"]
    if broken := summary["broken"][PLAN]:
        figures = (
            f"{FIGURES[key]}: {ratios[key]:.4g} times today's, for a limit of {limits[key]:.4g}." for key in broken
        )
        found.append(f"No plan was found that keeps every limit. {' '.join(figures)}")
    if left[PLAN] < (wanted := summary["wanted_years"] or 0):
        found.append(f"No plan was found that gives the wanted {wanted:g} years within the limits.")
    if left[PLAN] < left[BASELINE]:
        found.append("The plan gives fewer years than today's controller, so keep that.")
    return found


def cautions(summary: Row) -> list[str]:
    found, left = [], summary["years"][PLAN]
    weakest = min(summary["tower"], key=lambda weld: weld["years"][PLAN])
    if weakest["years"][PLAN] < left:
        found.append(
            f"A sound weld at {weakest['metres']:g} m ({weakest['curve']}) would fail first, after "
            f"{years(weakest['years'][PLAN])} years under the plan. If there is one, add it to the sections."
        )
    for section, given in zip(summary["sections"], summary["life"]["sections"], strict=True):
        wall = section["thickness"] - given["wall_lost"] - left * given["loss_per_year"]
        if section["ends_with_its_wall"] and section["years"][PLAN] == left:
            found.append(f"Corrosion ends the life of {section['name']}: {LAST_WALL:.0%} of today's wall is then left.")
        elif wall < _THIN_WALL * section["thickness"]:
            found.append(
                f"By the end of the plan's years, {section['name']} has {wall / section['thickness']:.0%} of its wall. "
                "Its strength and its buckling are not checked here, and may end its life sooner."
            )
    if unknown := [FIGURES[key] for key in summary["limits"] if key not in summary["ratios"][PLAN]]:
        found.append(
            f"Today's controller has no figure for these, so their limits are not checked: {', '.join(unknown)}."
        )
    if not summary["has_side_moments"]:
        found.append("The plant gives no side-side moment at some heights, where the damage is from fore-aft alone.")
    if not summary["site_is_given"]:
        found.append(
            f"The file does not give the site's winds, so they are assumed: {winds.distribution(summary['campaign'])}."
        )
    return found


def section_table(summary: Row) -> tuple[list[str], list[list[str]]]:
    names = list(summary["years"])
    rows = [
        [sentence(section["name"]), f"{section['used']:.0%}", *(years(section["years"][name]) for name in names)]
        for section in summary["sections"]
    ]
    return ["Section", "Life used so far", *(f"Years left under {NAMES[name]}" for name in names)], rows


def assumptions(summary: Row) -> list[str]:
    life, campaign = summary["life"], summary["campaign"]
    counted, rules = tables.beside_production(summary), {case["rule"] for case in summary.get("load_cases", ())}
    missing = ["starts and stops"] * ("counted" not in rules) + ["the hours parked"] * ("parked" not in rules)
    corrections = sum(attempt["controller"] == PLAN for attempt in summary["attempts"]) - 1
    search = life["search"]
    return [
        f"The turbine has run for {life['years_in_service']:g} years under today's controller, in the same winds as it "
        f"will meet from now on, with an availability of {campaign['availability']:.0%}.",
        "The wind's direction follows the rose at every speed, and the nacelle faces it."
        if life["site"]["rose"]
        else "There is no wind rose, so the wind always comes from one direction. That is the worst case.",
        "A life ends when Miner's sum, times the design fatigue factor, reaches 1 at any point of the circumference. "
        "The standards' S-N curves are design curves, which most welds outlast. A crack that has been found needs "
        "fracture mechanics instead.",
        "The stress is that of bending, in the wall that is left. The thinner wall does not change the tower's motion.",
        f"The damage is that of production{f', {counted}' * bool(counted)}. It leaves out "
        f"{', '.join([*missing, 'faults', 'the wakes of other turbines'])}, and the slow cycles from one mean wind to "
        "the next. Each of those would shorten both lives.",
        f"The plan was searched {PLANTS[search['plant']]}, and confirmed {PLANTS[campaign['plant']]} on other seeds. "
        "Today's controller ran on both, which showed how to weigh the search's winds."
        + f" It was corrected by what those seeds showed, in {corrections} further round(s)."
        * bool(corrections),
        "The bearings' wear is the pitch travel, weighted by the cube of the blade root's moment.",
    ]
