"""What a life leaves: the plan as a settings file, its tables, and a report for the person who decides."""

from itertools import pairwise
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...analysis._loads.metrics import AEP, metric
from ...analysis._reports.report import REPORT, Page, png, write_csv
from ...analysis._reports.table import NO_VERDICT, Label, Ratio, interval_note
from ...controller._settings.schema import Settings
from ...controller._settings.template import settings_file
from .._site.report import describe
from .._study.table import CaseRow
from . import charts
from .annual_damage import PITCH_DUTY
from .conclusion import NAMES, SOURCES, assumptions, capitalised, how_sure, inspection, years
from .file import BASELINE, PLAN, SINGLE
from .summary import LifeSummary, SectionLife

PLAN_FILE = "plan.yaml"
_SHORT = {BASELINE: "today", PLAN: "plan", SINGLE: "one setting"}
PRODUCTS = (PLAN_FILE, "sections.csv", "spectra.csv", "cases.csv", "search.csv", "life.png", REPORT)


def section_rows(summary: LifeSummary) -> list[dict[str, Any]]:
    return [
        {"section": section.name, "controller": name}
        | {key: getattr(section, key) for key in ("metres", "diameter", "thickness", "curve", "used")}
        | {key: getattr(section, key)[name] for key in ("damage", "years", "last_wall")}
        | {key: getattr(section, key)[name] for key in ("years_p90", "next_inspection")}
        | {"governs": section.governs, "protected": section.protected}
        for section in summary.sections
        for name in summary.years
    ]


def _spectrum_rows(summary: LifeSummary) -> list[dict[str, object]]:
    bins = list(pairwise(summary.stress_ranges))
    return [
        {"section": section.name, "controller": name, "from_mpa": low, "to_mpa": high, "cycles_a_year": cycles}
        for section in summary.sections
        for name, counts in section.spectrum.items()
        for (low, high), cycles in zip(bins, counts, strict=True)
        if cycles
    ]


def write_products(folder: Path, summary: LifeSummary, plan: Settings, searched: list[CaseRow]) -> None:
    (folder / PLAN_FILE).write_text(settings_file(plan), encoding="utf-8")
    write_csv(folder / "sections.csv", section_rows(summary))
    write_csv(folder / "spectra.csv", _spectrum_rows(summary))
    write_csv(folder / "cases.csv", [row.as_dict() for row in summary.cases])
    write_csv(folder / "search.csv", [row.as_dict() for row in searched])
    chart = charts.overview(summary)
    (folder / "life.png").write_bytes(png(chart))
    page = overview(summary, chart)
    _confidence(page, summary)
    _plan(page, summary)
    for section in _weakest_first(summary):
        if section.governs:
            _damage(page, summary, section)
    if summary.site:
        page.heading("The site")
        describe(page, summary.site, is_plotted=True)
    _assumptions(page, summary)
    _attempts(page, summary)
    page.inputs("To rerun: the inputs and the versions", summary, "life", "campaign")
    page.write(folder / REPORT)


def overview(summary: LifeSummary, chart: Figure | None = None) -> Page:
    """The top of the report, which the terminal shows too."""
    page, ratios = Page("Remaining life of the tower"), summary.ratios_to_baseline[PLAN]
    page.opening(summary, summary.outline())
    left, sure, values = summary.years, summary.years_p90, summary.present_value
    cards = [("Next inspection", inspection(summary, BASELINE), f"{inspection(summary, PLAN)} under the plan")]
    cards += [(f"Years left under {NAMES[n]}", years(left[n]), f"P90: {years(sure[n])}") for n in (BASELINE, PLAN)]
    energy = f"{ratios[AEP] - 1:+z.2%}"
    if values:
        cards.append(("The plan's present value", f"{values[PLAN] - values[BASELINE]:+z,.0f}", f"Energy: {energy}"))
    else:
        cards.append(("Energy under the plan", energy, f"{summary.aep[PLAN]:,.0f} MWh a year"))
    page.cards([(*card, "plain") for card in cards])
    if chart:
        page.figure(chart, "The years left against the energy, and along the tower")
    page.note(
        "The marks are confirmed, and their bars span the seeds. The curves of years against energy are the search's "
        f"predictions, scaled to the confirmed runs. The sound tower has welds of {summary.tower[0].curve}."
    )
    page.heading("The sections")
    headings = [f"{label}, {_SHORT[name]}" for label in ("Years", "P90") for name in summary.years]
    page.table(["Section", "So far", *headings, "Inspect within, years", ""], map(_row, _weakest_first(summary)))
    _costs(page, summary)
    return page


def _weakest_first(summary: LifeSummary) -> list[SectionLife]:
    return sorted(summary.sections, key=lambda section: (section.years[BASELINE], -section.used))


def _row(section: SectionLife) -> list[str]:
    state = f"{1e3 * section.crack.depths[0]:.3g} mm crack" if section.crack else f"{section.used:.0%} used"
    lives = (*section.years.values(), *section.years_p90.values(), section.next_inspection[BASELINE])
    role = "protected" if section.protected else "governs" if section.governs else ""
    return [capitalised(section.name), state, *map(years, lives), role]


def _confidence(page: Page, summary: LifeSummary) -> None:
    page.heading("How sure the years are")
    page.text(how_sure(summary))
    page.table(
        ["Scatter of the weakest section's damage, from", *(capitalised(NAMES[name]) for name in summary.scatter)],
        (
            [capitalised(words), *(f"{own[key]:.0%}" for own in summary.scatter.values())]
            for key, words in SOURCES.items()
        ),
    )


def _damage(page: Page, summary: LifeSummary, section: SectionLife) -> None:
    description = "A year's damage, by the wind's speed and around the circumference"
    page.figure(charts.damage(summary, section), description, f"Where the damage of {section.name} comes from")
    page.figure(charts.spectrum(section), "The stress spectrum, and any crack's growth")
    note = "The stress is in today's wall, times the stress concentration. spectra.csv has the cycles in each bin."
    if summary.has_slow_cycles and section.damage[BASELINE]:
        note += f" The slow cycles do {section.slow_damage / section.damage[BASELINE]:z.1%} of today's damage."
    page.note(note)


def _costs(page: Page, summary: LifeSummary) -> None:
    ratios = {name: own | summary.peaks[name] for name, own in summary.ratios_to_baseline.items()}
    withheld, rows = NO_VERDICT if summary.unequal else (), []
    for key in dict.fromkeys(key for key in (AEP, *PITCH_DUTY, *ratios[PLAN]) if key in ratios[PLAN]):
        own, limit = metric(key), summary.limits.get(key)
        label = Label(own.label, "past its limit" if key in summary.broken[PLAN] else "")
        bound = "" if limit is None else f"{'at least' if own.sign < 0 else 'at most'} {limit:.4g}"
        spans = (summary.intervals[name].get(key) for name in ratios)
        cells = (
            Ratio(each.get(key), 1.0, own.sign, withheld, "", span)
            for each, span in zip(ratios.values(), spans, strict=True)
        )
        rows.append([label, bound, *cells])
    page.heading("What the plan costs")
    page.note("A DEL is a damage-equivalent load, the usual measure of fatigue. A peak is the highest of any case.")
    page.note(interval_note(len(summary.by_seed)))
    page.table(["Over today's", "Limit", *(capitalised(NAMES[name]) for name in ratios)], rows)


def _plan(page: Page, summary: LifeSummary) -> None:
    page.heading("The plan")
    page.text(
        f"The plan is the file {PLAN_FILE}, which towermpc's commands run and serve take with --config. It has a gain "
        "schedule for each protected section, which says how much the controller cares about it at each mean wind. "
        "Where the base's gain is below 1, the controller spares the tower less than usual, and so saves energy."
    )
    pairs = zip(summary.sections, summary.gains[PLAN], strict=True)
    rows = [*((own.name, gains) for own, gains in pairs if own.protected), ("the tower's base", summary.base_gains)]
    page.table(
        ["Gain at a wind of, m/s", *(f"{wind_bin.wind:g}" for wind_bin in summary.winds)],
        ([capitalised(name), *(f"{gain:.2f}" for gain in gains)] for name, gains in rows),
    )


def _assumptions(page: Page, summary: LifeSummary) -> None:
    page.heading("The assumptions")
    for text in assumptions(summary):
        page.text(text)
    found, given = summary.sections, summary.life.sections
    columns = {
        "Outer diameter, m": [own.diameter for own in found],
        "Wall as built, mm": [1e3 * own.thickness for own in found],
        "Wall lost so far, mm": [1e3 * own.wall_lost for own in given],
        "Wall lost each year, mm": [1e3 * own.loss_per_year for own in given],
        "Curve": [own.curve for own in found],
        "First years without corrosion": [own.sound_years for own in given],
        "Stress concentration": [own.stress_concentration for own in given],
        "Factor for a thick wall": [own.thickness_factor for own in found],
        "Design fatigue factor": [own.design_fatigue_factor for own in given],
    }
    page.table(["Section", *columns], zip((capitalised(own.name) for own in found), *columns.values(), strict=True))
    page.table(
        ["Crack", "Depth, mm", "Final depth, mm", "Geometry factor today", "At the end", "Threshold, MPa √m"],
        (
            [capitalised(own.name), 1e3 * depths[0], 1e3 * depths[-1], factors[0], factors[-1], own.crack.threshold]
            for own in found
            if own.crack and (depths := own.crack.depths) and (factors := own.crack.geometry_factors)
        ),
    )


def _attempts(page: Page, summary: LifeSummary) -> None:
    page.heading("Each plan that was run, as predicted and as confirmed")
    keys, rows = {"years": "Years", AEP: "Energy over today's", "pitch_travel": "Pitch travel over today's"}, []
    for own in summary.attempts:
        cells = [f"{own.predicted[k]:.4g}, then {own.confirmed[k]:.4g}" if k in own.predicted else "" for k in keys]
        rows.append([Label(capitalised(NAMES[own.controller]), "as reported" if own.chosen else ""), *cells])
    page.table(["", *keys.values()], rows)
