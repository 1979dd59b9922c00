"""What was read from a site's file, for a terminal and a page."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ...analysis._reports.axes import styles_of
from ...analysis._reports.report import REPORT, Page, png
from ...analysis._results.summary import SUMMARY
from .._output import locked, refuse_existing, staged
from .climate import Climate

PRODUCTS = ("site.png", REPORT, SUMMARY)
_LONGEST_BAR = 30
"""In characters."""
_MOST_ROWS = 60


def write_site(climate: Climate, out: Path, force: bool) -> None:
    with locked(out):
        refuse_existing(out, PRODUCTS, force)
        with staged(out, PRODUCTS) as work:
            (work / "site.png").write_bytes(png(chart(climate)))
            site_page(climate, is_plotted=True).write(work / REPORT)
            climate.write(work)


def site_page(climate: Climate, is_plotted: bool = False) -> Page:
    page = Page("The site")
    page.opening(climate)
    describe(page, climate, is_plotted)
    tables = {name: table for name, table in _intensities(climate).items() if table}
    tables |= {"Shear": climate.shears} if climate.shears else {}
    if climate.seas:
        tables |= {name: {v: sea[n] for v, sea in climate.seas.items()} for n, name in enumerate(("Hs, m", "Tp, s"))}
    winds, shares = (
        sorted({*climate.winds, *(wind for table in tables.values() for wind in table)}),
        _shares(climate.winds),
    )
    rows = ([wind, *(table.get(wind) for table in tables.values()), *shares.get(wind, ("", ""))] for wind in winds)
    page.table(["Wind, m/s", *tables, "Share", ""], rows)
    page.table(["Direction", "Share", ""], ([key, *cells] for key, cells in _shares(climate.rose).items()))
    return page


def describe(page: Page, climate: Climate, is_plotted: bool) -> None:
    """What was understood, and what was dropped."""
    text = f"{Path(climate.file).name} is a table."
    if climate.period:
        text = f"{climate.records:,} records of {Path(climate.file).name} are used, from {' to '.join(climate.period)}."
        text += f" They are of {', '.join(climate.turbines[:_MOST_ROWS])}." if climate.turbines else ""
    if climate.mean_wind:
        text += f" The mean wind is {climate.mean_wind:.2f} m/s"
        text += f" at {climate.height:.4g} m." if climate.height else "."
    if climate.shear is not None:
        text += f" Its heights give a shear of {climate.shear:.3f}."
    page.text(text)
    if is_plotted and (climate.winds or climate.rose or any(_intensities(climate).values())):
        page.figure(chart(climate), "The site's winds, turbulence and rose")
    page.table(["Read as", "Columns"], ([name, ", ".join(headings)] for name, headings in climate.columns.items()))
    page.table(["Dropped for", "Records"], ([cause, f"{count:,}"] for cause, count in climate.dropped.items()))
    has_power = "power" in climate.columns
    page.table(
        ["The year up to", "Recorded", "Mean wind, m/s", *(("Stood still", "Curtailed") if has_power else ())],
        (
            [year.end, f"{year.coverage:.0%}", f"{year.mean_wind:.2f}"]
            + ([f"{year.stood_still:.1%}", f"{year.curtailed:.1%}"] if has_power else [])
            for year in climate.years[:_MOST_ROWS]
        ),
    )


def _intensities(climate: Climate) -> dict[str, dict[float, float]]:
    return {
        "Mean turbulence": climate.turbulence,
        "Effective turbulence": climate.effective_turbulence,
        "90% quantile": climate.turbulence_p90,
    }


def _shares(table: dict[float, float]) -> dict[float, tuple[str, str]]:
    """Each as a percentage, and as a bar of text."""
    total, most = sum(table.values()) or 1.0, max(table.values(), default=0.0) or 1.0
    return {key: (f"{own / total:.2%}", "|" * round(_LONGEST_BAR * own / most)) for key, own in sorted(table.items())}


def chart(climate: Climate) -> Figure:
    figure = Figure(figsize=(11, 3.3), layout="constrained")
    curves = {name: table for name, table in _intensities(climate).items() if table}
    styles = styles_of(list(_intensities(climate)), has_baseline=False)
    colour, count = styles["Mean turbulence"]["color"], sum(map(bool, (climate.winds, curves, climate.rose)))
    places = iter(range(1, count + 1))
    if climate.winds:
        axis, (winds, shares) = figure.add_subplot(1, count, next(places)), _columns(climate.winds)
        widths = np.gradient(winds) if len(winds) > 1 else np.ones(1)
        axis.bar(winds, shares / (shares.sum() or 1) / widths, 0.9 * widths, color=colour, zorder=2)
        axis.set(xlabel="Mean wind, m/s", ylabel="Share of the time, for each m/s")
        axis.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
    if curves:
        axis = figure.add_subplot(1, count, next(places))
        for name, table in curves.items():
            axis.plot(*_columns(table), marker=".", label=name, **styles[name])
        axis.set(xlabel="Mean wind, m/s", ylabel="Turbulence intensity", ylim=(0, None))
        axis.legend(loc="lower right")
    if climate.rose:
        place = {"projection": "polar", "theta_offset": np.pi / 2, "theta_direction": -1}
        axis, (directions, shares) = figure.add_subplot(1, count, next(places), **place), _columns(climate.rose)
        axis.bar(np.radians(directions), shares / (shares.sum() or 1), 1.8 * np.pi / max(len(shares), 8), color=colour)
        axis.set_xticks(np.radians([0, 90, 180, 270]), ("N", "E", "S", "W"))
        axis.yaxis.set_major_locator(MaxNLocator(3))
        axis.yaxis.set_major_formatter(PercentFormatter(1.0, 0))
    return figure


def _columns(table: dict[float, float]) -> np.ndarray:
    return np.array(sorted(table.items())).T
