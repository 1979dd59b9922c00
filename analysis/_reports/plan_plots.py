"""The plans that the controller recorded, beside what then happened, and the cost of each of its terms."""

import numpy as np

from .._loads.signals import channel
from .._results.results import Result
from . import plots
from .axes import stacked, thinned
from .report import Page

PLANS, COSTS = "plans.csv", "costs.csv"
_PANELS = {
    "base_moment": ("Tower base, MN m", 1e-6, "TwrBsMyt", 1e-3),
    "generator_speed": ("Generator, rpm", 30 / np.pi, "GenSpeed", 1.0),
    "generator_power": ("Power, MW", 1e-6, "GenPwr", 1e-3),
    "pitch": ("Pitch, deg", 180 / np.pi, "BldPitch1", 1.0),
}
"""For a column of the plans: its panel's label, the factor from SI, the result's channel, and the factor from that."""
_MOST_PLANS = 30
"""More would cover each other."""


def add_plans(page: Page, result: Result) -> None:
    """Nothing, unless the run has left them beside its result."""
    folder = result.path.parent
    if not (folder / PLANS).exists():
        return
    import pandas  # slow to import

    plans = [plan for _, plan in pandas.read_csv(folder / PLANS).groupby("solve_time")]
    figure, axes = stacked([label for label, *_ in _PANELS.values()], "Time, s")
    for axis, (column, (_, from_si, name, factor)) in zip(axes, _PANELS.items(), strict=True):
        if (values := channel(result, name)) is not None:
            axis.plot(*thinned(result.time, factor * values), color="0.55", linewidth=0.9)
        for plan in plans[:: -(-len(plans) // _MOST_PLANS)]:
            axis.plot(plan["time"], from_si * plan[column], "C0", linewidth=1, marker="o", markersize=3, markevery=[0])
    page.figure(figure, "Each plan, and what then happened", "The plans")
    page.note("Each plan starts at a dot, and only its first sample is carried out. The grey line is what happened.")

    costs = pandas.read_csv(folder / COSTS, index_col="time")
    costs = costs[costs.std(ddof=0).sort_values(ascending=False).index]
    curves = {name: (costs.index.to_numpy(), (own - own.mean()).to_numpy()) for name, own in costs.items()}
    leading = {str(name): curve for name, curve in list(curves.items())[:5]}
    page.figure(plots.panels({"Cost less its mean, MJ": leading}, "Time, s", 2.4), "The costs that vary most", "Costs")
    page.note("A term's cost is its sum over the horizon, in MJ of the NREL 5 MW's energy. A reward is negative.")
    statistics = costs.agg(["mean", "min", "max"]).T
    page.table(["Term", "Mean cost, MJ", "Least", "Greatest"], statistics.itertuples())
