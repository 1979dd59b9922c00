"""The two kinds of piece that the FHOCP is summed from: a `Term` of its cost or limits, and a `Part` of its model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...common._errors import InputError
from .._numerics.arrays import Array
from .._numerics.compiled import Matrix, kernel
from .._numerics.layout import Coordinate, Layout
from .._physics.aerodynamics import Slopes
from .._values import Forecast, State
from .plan import Plan
from .problem import Design
from .stage import Stage

if TYPE_CHECKING:
    from .model import Model

Given = Any
"""An `Instance`: numbers in `update`, and their stand-ins in the two forms. A name that ends in `weight` or
`weights` must not be negative."""


class Ramp(NamedTuple):
    """A schedule that rises from 0 at `start` to 1 at `end`."""

    start: float
    end: float

    def at(self, value: float) -> float:
        return min(max((value - self.start) / (self.end - self.start), 0.0), 1.0)


def blend(pair: tuple[float, float], share: float) -> float:
    """The first of the pair at a share of 0, and the second at 1."""
    return pair[0] + (pair[1] - pair[0]) * share


class Outlook:
    """What the parts and terms share while one instance is made. The linear model of each stage is

        x' = rates (x, u, 1) + per_load w,   with the loads w = loads (x, u, 1)

    x and u are scaled, and w is in SI units. Entries of the three arrays stay until a part writes them again.
    """

    STRONG_WIND = Ramp(1.0, 1.4)
    LIGHT_WIND = Ramp(0.5, 0.8)
    """Both are in mean wind over rated wind."""

    state: State
    further_states: Mapping[str, Any]
    """Numbers, or arrays with a forecast for each stage."""
    forecast: Forecast
    strong_wind: float
    """From 0 up to rated wind to 1 in strong wind. The weights that come in pairs are blended by it."""
    damage_share: float
    """From `weights.light_wind` in light wind to 1, since damage grows with a swing's fourth power."""
    final_wind: float
    """At the horizon's end, over rated wind."""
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
    mean_base_moment: float
    """Scaled."""
    sea_share: float = 1.0
    """Below 1 in a rough sea, of whose swing the plan counts only this share."""
    wave_crests: float = 0.0
    """What a rough sea adds to the base moment's peaks, scaled. It is not shaved."""

    def __init__(self, model: "Model") -> None:
        design = model.design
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

    def along_last_plan(self, state: int, least: float, greatest: float) -> Array:
        """(N,): a state in each stage's middle, within these bounds, by the last plan, which is one sample old."""
        if self.last_plan is None:
            return np.full(len(self.middles), self.initial[state])
        return _shifted(np.ascontiguousarray(self.last_plan), state, self.times, least, greatest)


@kernel
def _shifted(plan: Matrix, state: int, times: Array, least: float, greatest: float) -> Array:
    """Interpolates a column of the plan at each stage's middle plus one sample. Past the plan's end it is held."""
    if len(plan) != len(times) or plan.shape[1] <= state:
        raise ValueError("the last plan needs a row of states for each stage's edge")
    values = np.empty(len(times) - 1)
    old = 0
    for stage in range(len(values)):
        time = min((times[stage] + times[stage + 1]) / 2 + times[1], times[-1])
        while times[old + 1] < time:
            old += 1
        share = (time - times[old]) / (times[old + 1] - times[old])
        values[stage] = min(max(plan[old, state] + share * (plan[old + 1, state] - plan[old, state]), least), greatest)
    return values


class Term(ABC):
    """A cost or a limit, written twice: for the run-time QP, and in cvxpy. The tests hold the two together."""

    comes_last = False
    """Whether its `update` needs what other files' terms have given."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self.settings = design.settings
        self.weights = design.settings.weights

    def applies(self) -> bool:
        return True

    def prepare(self, model: "Model", outlook: Outlook) -> None:
        """Called once before the first `update`. The two forms cannot rely on it."""
        self.model = model

    def update(self, given: Given, outlook: Outlook) -> None:  # noqa: B027
        """Sets, as attributes of `given`, the numbers that change from one solve to the next. Shapes must not."""

    def stage_form(self, stage: Stage, given: Given) -> None:
        """Called once. A term that is only being tried can leave it out."""
        raise InputError(f"the term {type(self).__name__} has only a cvxpy form: set horizon.solver to cvxpy")

    @abstractmethod
    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        """Called once. A given array of three dimensions comes flattened to two."""


class Part(ABC):
    """A piece of the model: its states and inputs, and its share of the `Outlook`'s linear equations."""

    @staticmethod
    @abstractmethod
    def coordinates(model: "Model") -> list[Coordinate]:
        """What it adds to the layout. The model has no `design` yet."""

    @classmethod
    def applies(cls, model: "Model") -> bool:
        return bool(cls.coordinates(model))

    def __init__(self, model: "Model", outlook: Outlook) -> None:
        """A subclass writes here the entries that never change."""
        self.model = model
        self.layout = model.design.layout

    @abstractmethod
    def start(self, given: Given, outlook: Outlook) -> None:
        """Writes its share of `outlook.initial`."""

    def linearise(self, given: Given, outlook: Outlook) -> None:  # noqa: B027
        """Writes the entries that change. All parts have started, and those before it have been linearised."""
