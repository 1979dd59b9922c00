"""The report of a farm's run, or of two against each other."""

from collections.abc import Sequence

from ...analysis._reports import plots
from ...analysis._reports.axes import thinned
from ...analysis._reports.entry import Entry
from ...analysis._reports.overview import ComparisonSummary, overview
from ...analysis._reports.report import Page
from ...analysis._reports.result_page import add_notices, add_sources, conditions

_MOST_PANELS = 7


def farm_page(entries: Sequence[Entry], summary: ComparisonSummary) -> Page:
    """The baseline's entry is the last."""
    turbines, names = entries[0].summary.turbines, [entry.name for entry in entries]
    page = overview(summary, f"A farm of {len(turbines)} under {' against '.join(names)}", conditions(entries))
    own = "turbines/T1/report.html."
    if len(entries) > 1:
        own = "turbines/T1.html. A waked turbine's ratios include what the controllers upwind do to its wind."
    page.note(
        "A DEL, or damage-equivalent load, is the range that does the same damage at 1 Hz. Each turbine has a full "
        f"report of its own, such as {own}"
    )
    channels = {"Farm": "GenPwr"} | {name: f"GenPwr{name}" for name in turbines}
    panels = {
        f"{label}, MW": {entry.name: thinned(entry.result.time, entry.result[channel] / 1e3) for entry in entries}
        for label, channel in list(channels.items())[:_MOST_PANELS]
    }
    page.figure(plots.panels(panels, "Time, s"), "The power of the farm and its first turbines against time", "Power")
    page.heading("Layout")
    places = [[name, *turbine.position, turbine.hub_height, turbine.start_wind] for name, turbine in turbines.items()]
    page.table(["Turbine", "x, m", "y, m", "z, m", "Hub's z, m", "Wind at the start, m/s"], places)
    add_notices(page, entries)
    add_sources(page, entries, summary.results)
    return page
