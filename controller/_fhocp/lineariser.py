"""Turns the present state, a forecast and the supervisor's references into an instance of the FHOCP."""

from .._numerics import Array, compile_kernels
from .._values import Forecast, References, State
from .discretise import discretise
from .envelope import Envelope
from .linearisation import Linearisation
from .model import Model
from .outputs import OutputRows
from .parts import PARTS, RotorCommand
from .problem import Instance
from .schedule import WeightSchedule
from .term import Term
from .terms import terms_of


def _updates(term: Term) -> bool:
    return type(term).update is not Term.update


class Lineariser:
    """The parts make the model affine, stage by stage, as in paper (19). Weights, limits and terms then follow."""

    def __init__(self, model: Model) -> None:
        self.linear = linear = Linearisation(model, model.design, model.profile.rough_sea)
        self._parts = [part(linear) for part in PARTS if part.applies(model)]
        self.command = next(part for part in self._parts if isinstance(part, RotorCommand))
        terms = terms_of(model.design)
        for term in terms:
            term.prepare(linear)
        self._updaters = [WeightSchedule(model), Envelope(model), *filter(_updates, terms)]
        if model.settings.terms:
            self._updaters.append(OutputRows(model))
        compile_kernels()

    def linearise(self, state: State, forecast: Forecast, references: References, last_plan: Array | None) -> Instance:
        """`last_plan` is the last solve's states, if there is one."""
        linear = self.linear
        linear.begin(state, forecast, references, last_plan)
        params = Instance(linear.initial)
        for part in self._parts:
            part.start(params, linear)
        for part in self._parts:
            part.linearise(params, linear)
        params.transition = discretise(linear.rates, linear.per_load, linear.loads, linear.design.steps)
        for updater in self._updaters:
            updater.update(params, linear)
        return params
