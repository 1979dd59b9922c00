"""The charts of a life's report."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from ...analysis._damage.circumference import ANGLES
from ...analysis._damage.spectrum import RANGES
from ...analysis._reports.axes import styles_of
from ...common._printable import printable
from .conclusion import NAMES, capitalised, years
from .file import BASELINE, PLAN, SINGLE
from .summary import LifeSummary, SectionLife, Weld

_COLOURS = {name: style["color"] for name, style in styles_of([PLAN, SINGLE, BASELINE]).items()}
_CURVES = {
    "planned": ("The best plan within the limits", _COLOURS[PLAN], "-"),
    "unlimited": ("With no limit on wear and other loads", _COLOURS[PLAN], ":"),
    "single": ("One setting for all winds, with no limit", _COLOURS[SINGLE], "--"),
}
_SHORTEST_SHOWN = 0.1
"""In years. A logarithmic axis has no place for a life that is spent."""
_SHOWN_LOSS = 3.0
"""The energy's axis reaches this multiple of the budget, or of the plan's loss."""
_LEAST_LOSS = 0.005
_LONGEST_NAME = 20
_BELOW: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "ncols": 2}
"""A legend there covers nothing."""


def overview(summary: LifeSummary) -> Figure:
    figure = Figure(figsize=(11, 5), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    _against_energy(left, summary)
    _along_the_tower(right, summary)
    return figure


def _against_energy(axis: Axes, summary: LifeSummary) -> None:
    losses = {name: 1 - energy / summary.aep[BASELINE] for name, energy in summary.aep.items()}
    for key, (label, colour, dashes) in _CURVES.items():
        energies, lives = np.array(sorted(summary.trade_off[key])).T
        axis.plot(1 - energies, lives, dashes, color=colour, label=label)
    for name, left in summary.years.items():
        seeds = [left, *(seed.years[name] for seed in summary.by_seed)]
        axis.vlines(losses[name], min(seeds), max(seeds), color=_COLOURS[name])
        mark: Any = {"color": _COLOURS[name], "markersize": 9, "markeredgecolor": "white", "zorder": 4}
        axis.plot(losses[name], left, "o", label=f"{capitalised(NAMES[name])}: {years(left)} years", **mark)
    budget = summary.energy_budget
    if budget is not None:
        axis.axvline(budget, color="black", linewidth=0.8, label="The energy budget")
    reach = _SHOWN_LOSS * max(budget or 0.0, losses[PLAN], _LEAST_LOSS)
    least, greatest = axis.get_xlim()[0], min(axis.get_xlim()[1], reach)
    axis.set(xlim=(least - 0.12 * (greatest - least), greatest), ylim=(0, 1.05 * axis.get_ylim()[1]))
    axis.set(xlabel="Energy lost, against today's controller", ylabel="Years left")
    axis.xaxis.set_major_formatter(PercentFormatter(1.0))
    axis.set_title("Years against energy", loc="left")
    axis.legend(**_BELOW)


def _along_the_tower(axis: Axes, summary: LifeSummary) -> None:
    def shown(places: Sequence[Weld], name: str) -> tuple[list[float], list[float]]:
        return [max(place.years[name], _SHORTEST_SHOWN) for place in places], [place.metres for place in places]

    size = 7 if len(summary.sections) < 10 else 4
    for name, words in ((BASELINE, "today"), (PLAN, "plan")):
        axis.plot(*shown(summary.tower, name), "-", color=_COLOURS[name], linewidth=1, label=f"Sound welds, {words}")
        marks: Any = {"color": _COLOURS[name], "markersize": size, "zorder": 4, "label": f"Sections, {words}"}
        axis.plot(*shown(summary.sections, name), "D", **marks)
    # The protected sections are far apart, so their names beside the axis cannot meet.
    named = [section for section in summary.sections if section.protected]
    labels = [textwrap.fill(printable(capitalised(own.name)), _LONGEST_NAME, max_lines=2) for own in named]
    axis.secondary_yaxis("right").set_ticks([section.metres for section in named], labels)
    axis.set(xscale="log", xlabel="Years left", ylabel="Height, m")
    axis.margins(y=0.08)
    axis.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axis.xaxis.set_minor_formatter(NullFormatter())
    axis.set_title("Life along the tower", loc="left")
    axis.xaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if np.ptp(np.log10(axis.get_xlim())) < 2 else (1,), numticks=8)
    )
    axis.legend(**_BELOW)


def damage(summary: LifeSummary, section: SectionLife) -> Figure:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    grid = figure.add_gridspec(1, 2, width_ratios=(3, 2))
    bars, around = figure.add_subplot(grid[0]), figure.add_subplot(grid[1], projection="polar")
    places, bearings = np.arange(len(summary.winds)), np.radians(np.r_[ANGLES, ANGLES + 180, 360])
    for name, shift in ((BASELINE, -0.2), (PLAN, 0.2)):
        colour, label, half = _COLOURS[name], capitalised(NAMES[name]), section.damage_around[name]
        bars.bar(places + shift, section.damage_by_wind[name], 0.4, color=colour, label=label, zorder=2)
        around.plot(bearings, [*half, *half, half[0]], color=colour, linewidth=2)
    bars.set_xticks(places, [f"{row.wind:g}" for row in summary.winds])
    bars.set(
        xlabel="Mean wind, m/s",
        ylabel="Growth in a year, of the depth left" if section.crack else "Life used in a year",
    )
    bars.set_title("By the wind's speed, at the worst spot", loc="left")
    bars.legend(**_BELOW)
    _rose(around, summary.campaign.site.rose if summary.campaign.site else {}, max(section.damage_around[BASELINE]))
    for axis in (bars, around):
        axis.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:.3g}%"))
    return figure


def spectrum(section: SectionLife) -> Figure:
    """Beside it, any crack's growth."""
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    axis, *growth = figure.subplots(1, 2 if section.crack else 1, squeeze=False)[0]
    for name in (BASELINE, PLAN):
        style: Any = {"color": _COLOURS[name], "label": capitalised(NAMES[name])}
        above = np.cumsum(section.spectrum[name][::-1])[::-1]
        axis.step(above[above > 0], RANGES[1:][above > 0], where="post", **style)
        if section.crack:
            growth[0].plot(section.crack.years_to[name], 1e3 * np.array(section.crack.depths), **style)
    axis.set(xscale="log", xlabel="Cycles a year with this range or more", ylabel="Stress range, MPa", ylim=(0, None))
    axis.xaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:.0e}".replace("e+0", "e").replace("e-0", "e-"))
    )
    axis.xaxis.set_minor_formatter(NullFormatter())
    axis.set_title("The stress spectrum, at the worst spot", loc="left")
    axis.legend(**_BELOW)
    for own in growth:
        own.set(xlabel="Years", ylabel="Depth, mm", xlim=(0, None), ylim=(0, None))
        own.set_title("The crack's growth", loc="left")
    return figure


def _rose(axis: Any, rose: dict[float, float], radius: float) -> None:
    """The most frequent direction reaches the radius."""
    axis.set_theta_zero_location("N")
    axis.set_theta_direction(-1)
    axis.set_rlim(bottom=0)
    axis.yaxis.set_major_locator(MaxNLocator(3))
    axis.set_thetagrids(range(0, 360, 90), ("N", "E", "S", "W") if rose else ("Upwind", "", "Downwind", ""))
    axis.set_title("Around the circumference, over the wind rose" if rose else "Around the circumference")
    if rose:
        directions, shares = np.array(list(rose.items())).T
        width = 2 * np.pi / max(len(rose), len(ANGLES)) * 0.9
        axis.bar(np.radians(directions), shares / shares.max() * radius, width, color="#cfe3d8", zorder=0)
