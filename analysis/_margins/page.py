"""The report of a measurement of margins: its tables, and a Bode and a Nyquist plot of each loop."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._reports.report import Page
from .._reports.table import Table
from .responses import Response
from .summary import LEAST_MODULUS, MarginsSummary, Measured, Mode

if TYPE_CHECKING:  # slow to import
    from matplotlib.figure import Figure

Responses = Mapping[tuple[float, str], Response]
"""By wind and loop."""
_OPEN = 1e-3
"""A loop whose gain stays below this has no feedback to plot."""
_LEAST_GAIN_DB = -40
_NYQUIST_REACH = 2.0
_LINE_STYLES = ("-", "--", ":")
_LOOP_TITLES = {"collective": "Collective pitch", "tilt": "Tilt", "yaw": "Yaw", "torque": "Torque"}
_METHOD = (
    "Each loop L is broken at its actuator while the others stay closed, in a steady wind and still water. The eMPC "
    "has the weights that it has in turbulence. The modulus margin is the least distance of L from -1. Where a gain, "
    "phase or delay margin is none, L has no such crossover, and no change of that kind alone makes it unstable. "
    "An active limit whose name has a capital is that of one of the plan's terms."
)


def loop_table(measured: Measured) -> Table:
    headings = "Wind, m/s", "Loop", "Modulus", "At, Hz", "Gain, dB", "Phase, deg", "Delay, s"
    rows = [
        [
            *(loop.wind, loop.loop, f"{loop.modulus_margin:.2f}", f"{loop.frequency:.2f}"),
            *map(_shown, (loop.gain_margin_db, loop.phase_margin_deg, loop.delay_margin), (".1f", ".0f", ".2f")),
        ]
        for loop in measured.loops
    ]
    return Table(headings, rows)


def _shown(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)


def _point_table(measured: Measured) -> Table:
    def words(mode: Mode | None) -> str:
        return f"{mode.damping:.1%} at {mode.frequency:.3g} Hz" if mode else "no pole near it"

    modes = ["tower", "platform"] if any(point.platform for point in measured.points) else ["tower"]
    rows = [
        [point.wind, *(words(getattr(point, name)) for name in modes), ", ".join(point.active_limits) or "none"]
        for point in measured.points
    ]
    return Table(["Wind, m/s", *(f"Damping of the {name}" for name in modes), "Active limits"], rows)


def margins_page(summary: MarginsSummary, responses: Sequence[Responses] = ()) -> Page:
    """`responses` are those of each of the summary's measurements. Without them there are no plots."""
    page = Page(f"Stability margins of {summary.turbine}")
    page.opening(summary)
    for measured in summary.measurements:
        page.heading(f"The margins of {measured.title}")
        page.table(*loop_table(measured))
        page.table(*_point_table(measured))
    page.note(_METHOD)
    titles = [measured.title for measured in summary.measurements]
    for loop, title in _LOOP_TITLES.items() if responses else ():
        if figure := loop_figure(loop, dict(zip(titles, responses, strict=True))):
            page.heading(title)
            page.figure(figure, f"Bode and Nyquist plots of the {loop} loop, and its distance from -1")
    page.inputs("Inputs", summary, "inputs", "settings")
    return page


def loop_figure(loop: str, responses: Mapping[str, Responses]) -> "Figure | None":
    """A colour for each wind, and a kind of line for each measurement. A loop without feedback has no figure."""
    from matplotlib.figure import Figure
    from matplotlib.patches import Circle

    from .._reports.axes import legend, styles_of

    curves = [
        (wind, title, line, response.finer())
        for (title, found), line in zip(responses.items(), _LINE_STYLES, strict=False)
        for (wind, name), response in found.items()
        if name == loop and response.is_stable and np.abs(response.open_loop).max() > _OPEN
    ]
    if not curves:
        return None
    figure = Figure(figsize=(11, 6), layout="constrained")
    axes = figure.subplot_mosaic([[panel, "nyquist"] for panel in ("gain", "phase", "distance")])
    colours = styles_of(list(dict.fromkeys(f"{wind:g}" for wind, *_ in curves)), has_baseline=False)
    styles: dict[str, dict[str, Any]] = {}
    for wind, title, line, response in curves:
        name = f"{wind:g} m/s, {title}" if len(responses) > 1 else f"{wind:g} m/s"
        style: dict[str, Any] = colours[f"{wind:g}"] | {"linestyle": line}
        styles[name] = style
        frequencies, gain = response.frequencies, response.open_loop
        phase = np.degrees(np.angle(-gain)) - 180
        phase[1:][np.abs(np.diff(phase)) > 180] = np.nan  # no line where it wraps
        axes["gain"].semilogx(frequencies, 20 * np.log10(np.maximum(np.abs(gain), _OPEN)), **style)
        axes["phase"].semilogx(frequencies, phase, **style)
        axes["distance"].semilogx(frequencies, np.abs(1 + gain), **style)
        axes["nyquist"].plot(gain.real, gain.imag, **style)
    limit: dict[str, Any] = {"color": "black", "linewidth": 0.8}
    for panel, level in (("gain", 0), ("phase", -180), ("distance", LEAST_MODULUS)):
        axes[panel].axhline(level, **limit)
        axes[panel].xaxis.set_major_formatter("{x:g}")
    axes["gain"].set(ylabel="|L|, dB", ylim=(_LEAST_GAIN_DB, None), title="Bode")
    axes["phase"].set(ylabel="Phase of L, deg", ylim=(-360, 0), yticks=range(-360, 1, 90))
    axes["distance"].set(ylabel="|1 + L|", xlabel="Frequency, Hz", ylim=(0, _NYQUIST_REACH))
    axes["nyquist"].add_patch(Circle((-1, 0), LEAST_MODULUS, fill=False, **limit))
    axes["nyquist"].plot(-1, 0, "+", **limit)
    reach = -_NYQUIST_REACH, _NYQUIST_REACH
    title = f"Nyquist, with a circle of {LEAST_MODULUS} about -1"
    axes["nyquist"].set(xlim=reach, ylim=reach, aspect="equal", xlabel="Re L", ylabel="Im L", title=title)
    legend(figure, styles, "outside upper center", columns=3 if len(responses) > 1 else 6)
    return figure
