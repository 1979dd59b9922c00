"""What the parts, the schedule and the terms share while one instance of the FHOCP is made."""

from typing import Any

import numpy as np

from .._numerics import Array, Coordinate, GainSchedule, Layout, Matrix, Ramp, kernel
from .._physics.aerodynamics import Slopes
from .._values import Forecast, Phase, References, State
from .moments import TowerMoments
from .problem import Design
from .scaling import ScaledModel

Parameters = Any
"""An `Instance`: numbers in `update`, and their stand-ins in the two forms. A name that ends in `weight` or
`weights` must not be negative."""


STRONG_WIND = Ramp(1.0, 1.4)
"""In mean wind over rated wind."""
_GUST = Ramp(0.05, 0.2)
"""In the wind's rate, m/s^2."""
_CURTAILED = Ramp(0.0, 0.1)
"""In the share of rated power that the references withhold."""
_IN_REACH = Ramp(0.7, 0.9)
"""In mean wind over the wind of full power."""


class Linearisation:
    """The situation of one solve, which a term's `update` reads, and the model that is linearised in it.

    Attributes
    ----------
    forecast
        It has the `wind` in each stage and the `mean_wind`, in m/s, and the `turbulence` level, from 0 to 1.
    state
        It has the generator's `speed`, in rad/s, and the `blade_pitch`, in rad.
    times : array
        The stages' edges, in s from now.
    model
        It has the `turbine` and the `settings`.

    Notes
    -----
    The rest is the controller's own. Each stage has x' = rates (x, u, 1) + per_load w, with the loads w = loads
    (x, u, 1). x and u are scaled, and w is in SI units. Entries of the three arrays stay until a part writes them.

    Examples
    --------
    >>> def update(self, params, linear):
    ...     params.weight = 400 * linear.forecast.turbulence
    """

    state: State
    references: References
    forecast: Forecast
    strong_wind: float
    """From 0 up to rated wind to 1 in strong wind."""
    base_gain: float
    """The value of `weights.base_by_wind` at the present mean wind."""
    full_power_wind: float
    """The wind from which the rotor could give all the power that is allowed, m/s."""
    curtailment: float
    """From 0 to 1, where a set-point well below rated power is within the wind's reach, or has just changed."""
    steadiness: float
    """1 in a steady wind, and 0 in turbulence or as soon as a gust begins."""
    last_plan: Array | None
    """(N + 1, states or more), scaled."""
    initial: Array
    """(states,), scaled."""
    energy: Array
    """(N,): the K that is expected in each stage's middle, scaled."""
    pitch: Array
    """(N,): the pitch about which the aerodynamics are linearised, scaled."""
    slopes: Slopes
    """The aerodynamics there, in SI units."""

    def __init__(self, model: ScaledModel, design: Design, rough_sea: float) -> None:
        self.model = model
        self.design = design
        self.times: Array = np.r_[0, np.cumsum(design.steps)]
        self.middles: Array = self.times[:-1] + design.steps / 2
        self.wind: Array = np.zeros(len(design.steps))
        """The forecast's, m/s, in an array that kernels can rely on."""
        structural = [coordinate for coordinate in model.structure.layout.coordinates if coordinate.is_input]
        self.load_layout = Layout([*structural, Coordinate("rotor_power", "W", is_input=True)])
        width = len(design.layout) + 1
        self.rates = np.zeros((len(design.steps), design.states, width))
        self.per_load = np.zeros((design.states, len(self.load_layout)))
        self.loads = np.zeros((len(self.load_layout), len(design.steps), width))
        self.load = dict(zip(self.load_layout.inputs, self.loads, strict=True))
        """Each load's rows (N, states + inputs + 1), by name."""
        self._state_columns = np.r_[: design.states, -1]
        self._base_schedule = GainSchedule(model.settings.weights.base_by_wind)
        self.moments = TowerMoments(model, design, self.load_layout, rough_sea)

    def begin(self, state: State, forecast: Forecast, references: References, last_plan: Array | None) -> None:
        rated_wind = self.model.operation.rated_wind
        self.state = state
        self.forecast = forecast
        self.references = references
        self.last_plan = last_plan
        self.wind[:] = forecast.wind
        self.strong_wind = STRONG_WIND.at(forecast.mean_wind / rated_wind)
        self.base_gain = self._base_schedule.at(forecast.mean_wind)
        self.full_power_wind = rated_wind * _last(references.power) ** (1 / 3)
        self.curtailment = float(references.phase is Phase.CHANGE)
        if references.phase is Phase.PRODUCTION:
            in_reach = _IN_REACH.at(forecast.mean_wind / self.full_power_wind)
            self.curtailment = _CURTAILED.at(1 - _last(references.power)) * in_reach
        self.initial = np.zeros(self.design.states)
        self.steadiness = (1 - forecast.turbulence) * (1 - _GUST.at(abs(forecast.wind_rate)))
        self.moments.update(state, self.wind.item(0), references.phase is not Phase.PRODUCTION, self.steadiness)

    def load_rows(self, name: str) -> Array:
        """(N, states + 1): a load as affine rows. No load depends on an input."""
        return self.load[name].take(self._state_columns, axis=1)

    def along_last_plan(self, state: int, least: float, greatest: float) -> Array:
        """(N,): a state in each stage's middle, within these bounds, by the last plan, which is one solve old."""
        if self.last_plan is None:
            return np.full(len(self.middles), self.initial[state])
        return _shifted(np.ascontiguousarray(self.last_plan), state, self.times, self.model.period, least, greatest)


def _last(shares: Array | float) -> float:
    return shares if isinstance(shares, float) else float(np.ravel(shares)[-1])


@kernel
def _shifted(plan: Matrix, state: int, times: Array, age: float, least: float, greatest: float) -> Array:
    """Interpolates a column of the plan at each stage's middle plus its age. Past the plan's end it is held."""
    if len(plan) != len(times) or plan.shape[1] <= state:
        raise ValueError("the last plan needs a row of states for each stage's edge")
    values = np.empty(len(times) - 1)
    old = 0
    for stage in range(len(values)):
        time = min((times[stage] + times[stage + 1]) / 2 + age, times[-1])
        while times[old + 1] < time:
            old += 1
        share = (time - times[old]) / (times[old + 1] - times[old])
        values[stage] = min(max(plan[old, state] + share * (plan[old + 1, state] - plan[old, state]), least), greatest)
    return values
