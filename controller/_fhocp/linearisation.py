"""Turns the present state, a forecast and the supervisor's orders into an instance of the FHOCP."""

from .._numerics.arrays import Array
from .._numerics.compiled import compile_kernels
from .._values import Forecast, Orders, State
from .discretise import discretise
from .envelope import Envelope
from .model import Model
from .outlook import Outlook
from .parts import PARTS, RotorCommand
from .problem import Instance
from .schedule import Schedule, base_factors
from .terms import terms_of


class Lineariser:
    """The parts make the model affine, stage by stage, as in paper (19). Weights, limits and terms then follow."""

    def __init__(self, model: Model) -> None:
        factors = base_factors(model)
        self.outlook = outlook = Outlook(model, model.design, factors.rough_sea)
        self._parts = [part(outlook) for part in PARTS if part.applies(model)]
        self.command = next(part for part in self._parts if isinstance(part, RotorCommand))
        terms = terms_of(model.design)
        for term in terms:
            term.prepare(outlook)
        self._givers = [Schedule(outlook, factors), Envelope(model, factors.headroom), *terms]
        compile_kernels()

    def linearise(self, state: State, forecast: Forecast, orders: Orders, last_plan: Array | None) -> Instance:
        """`last_plan` is the last solve's states, if there is one."""
        outlook = self.outlook
        outlook.begin(state, forecast, orders, last_plan)
        given = Instance(outlook.initial)
        for part in self._parts:
            part.start(given, outlook)
        for part in self._parts:
            part.linearise(given, outlook)
        given.transition = discretise(outlook.rates, outlook.per_load, outlook.loads, outlook.design.steps)
        for giver in self._givers:
            giver.update(given, outlook)
        return given
