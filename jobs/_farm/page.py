"""The report of a farm's run, or of two against each other."""

from collections.abc import Mapping
from typing import Any

from ...analysis._reports import plots
from ...analysis._reports.axes import thinned
from ...analysis._reports.report import Page, cell
from ...analysis._results.results import Result
from ...common._fallbacks import many_fallbacks
from .table import figure_rows

_MOST_PANELS = 7


def farm_page(runs: Mapping[str, tuple[dict[str, Any], Result]], comparison: dict[str, Any] | None = None) -> Page:
    """`runs` has each controller's summary and result, the baseline's last."""
    summaries = {controller: summary for controller, (summary, _) in runs.items()}
    first = next(iter(summaries.values()))
    run, turbines = first["run"], first["turbines"]
    page = Page(f"A farm of {len(turbines)} under {' against '.join(runs)}")
    turbulence = f" · class {run['turbulence']} turbulence" if "turbulence" in run else ""
    page.note(
        f"{run['deck']} · FAST.Farm · wind: {run['wind']}{turbulence} · {run['duration']:g} s · "
        f"figures leave out the first {run['skip']:g} s"
    )
    _warnings(page, summaries, comparison)
    rows = [
        [(row.label, row.unit), *map(cell, row.values), *[page.ratio(row.ratio, row.verdict)] * bool(comparison)]
        for row in figure_rows(list(summaries.values()), comparison["withheld"] if comparison else ())
    ]
    page.scores(["Figure", *runs, *["Ratio"] * bool(comparison)], rows, bars=bool(comparison))
    own = "turbines/T1.html" if comparison else "turbines/T1/report.html"
    page.note(
        "A DEL, or damage-equivalent load, is the range that does the same damage at 1 Hz. Each turbine has a full "
        f"report of its own, such as {own}."
        + " A waked turbine's ratios include what the controllers upwind do to its wind."
        * bool(comparison)
    )
    page.heading("Power")
    channels = {"Farm": "GenPwr"} | {name: f"GenPwr{name}" for name in turbines}
    panels = {
        f"{label}, MW": {name: thinned(result.time, result[channel] / 1e3) for name, (_, result) in runs.items()}
        for label, channel in list(channels.items())[:_MOST_PANELS]
    }
    page.figure(plots.panels(panels, "Time, s"), "The power of the farm and its first turbines against time")
    page.heading("Layout")
    page.table(["Turbine", "x, m", "y, m", "z, m"], [[name, *own["position"]] for name, own in turbines.items()])
    if notices := dict.fromkeys(text for summary in summaries.values() for text in summary["notices"]):
        page.heading("Notices")
    for text in notices:
        page.warning(text)
    for controller, summary in summaries.items():
        page.listing(f"{controller}: run and versions", {key: summary[key] for key in ("run", "versions")})
    return page


def _warnings(page: Page, summaries: Mapping[str, dict[str, Any]], comparison: dict[str, Any] | None) -> None:
    """What a reader must know before the figures."""
    if comparison:
        for text in comparison["unequal"]:
            page.alarm(text)
        for text in comparison["notices"]:
            page.warning(text)
    events = []
    for controller, summary in summaries.items():
        for name, turbine in summary["turbines"].items():
            if not comparison and (warning := many_fallbacks(turbine["solver"])):
                page.alarm(f"{name}: {warning}")
        events += [[f"{e['time']:.2f}", controller, e["turbine"], e["state"], e["cause"]] for e in summary["events"]]
    if events:
        page.table(["Event at, s", "Controller", "Turbine", "State from then on", "Cause"], events)
