"""Turns the present state and a forecast into an instance of the FHOCP."""

from collections.abc import Mapping

import numpy as np

from .._numerics.arrays import Array
from .._numerics.compiled import compile_kernels
from .._values import Forecast, State
from .discretise import discretise
from .model import Model
from .parts import PARTS, RotorCommand
from .problem import Instance
from .term import Outlook, blend
from .terms import terms_of


class Lineariser:
    """The parts make the model affine, stage by stage, as in paper (19). The terms then add their own numbers."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._outlook = outlook = Outlook(model)
        self.times = outlook.times
        """Of the stages' edges, s from now."""
        self.middles = outlook.middles
        self._parts = [part(model, outlook) for part in PARTS if part.applies(model)]
        self._command = next(part for part in self._parts if isinstance(part, RotorCommand))
        self._terms = terms_of(model.design)
        for term in self._terms:
            term.prepare(model, outlook)
        compile_kernels()

    def instance(
        self, state: State, forecast: Forecast, plan: Array | None, further_states: Mapping[str, float] | None = None
    ) -> Instance:
        """`plan` is the last solve's states, if there is one.

        `further_states` has, by name and in SI units, those that `State` has no field for. Without it, a pitch
        actuator starts at rest at its demand.
        """
        design = self._model.design
        rated_wind = self._model.operation.rated_wind
        outlook = self._outlook
        outlook.state = state
        outlook.further_states = further_states or {}
        outlook.forecast = forecast
        outlook.wind[:] = forecast.wind
        outlook.strong_wind = outlook.STRONG_WIND.at(forecast.mean_wind / rated_wind)
        beyond_light = outlook.LIGHT_WIND.at(forecast.mean_wind / rated_wind)
        outlook.damage_share = blend((design.settings.weights.light_wind, 1.0), beyond_light)
        outlook.final_wind = outlook.wind.item(-1) / rated_wind
        outlook.last_plan = plan
        outlook.initial = np.zeros(design.states)

        given = Instance(outlook.initial)
        for part in self._parts:
            part.start(given, outlook)
        for part in self._parts:
            part.linearise(given, outlook)
        given.transition = discretise(outlook.rates, outlook.per_load, outlook.loads, design.steps)
        for term in self._terms:
            term.update(given, outlook)
        return given
