"""The two kinds of piece that the FHOCP is summed from: a `Term` of its cost or limits, and a `Part` of its model."""

import functools
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from ...common._documents import Section
from ...common._errors import InputError
from .._numerics.layout import Coordinate
from .outlook import Given, Outlook
from .plan import Plan
from .problem import Design, FixedWeights
from .scaling import ScaledModel
from .stage import Stage


class TermSettings(Section):
    """The base of a term's own settings. Each annotated attribute is a key, which pydantic validates."""


class Term:
    """A cost or a limit, written twice: for the run-time QP, and in cvxpy."""

    Settings: ClassVar[type[TermSettings]] = TermSettings
    settings: Any = TermSettings()
    """The term's own, as an object of its class `Settings`."""

    def __init__(self, design: Design) -> None:
        self.design = design

    @functools.cached_property
    def weights(self) -> FixedWeights:
        return self.design.weights

    @functools.cached_property
    def name(self) -> str:
        return type(self).__name__

    def applies(self) -> bool:
        """Whether the term joins this FHOCP."""
        return True

    def prepare(self, outlook: Outlook) -> None:
        """Called once before the first `update`. The two forms cannot rely on it."""

    def update(self, given: Given, outlook: Outlook) -> None:
        """Sets, as attributes of `given`, the numbers that change from one solve to the next. Shapes must not."""

    def stage_form(self, stage: Stage, given: Given) -> None:
        """Called once. A term that is only being tried can leave it out."""
        raise InputError(f"the term {self.name} has only a cvxpy form: set horizon.solver to cvxpy")

    def cvxpy_form(self, plan: Plan, given: Given) -> None:
        """Called once. A given array of three dimensions comes flattened to two."""
        raise InputError(f"the term {self.name} has no cvxpy form: write one, or set horizon.solver to auto")


class Part(ABC):
    """A piece of the model: its states and inputs, and its share of the `Outlook`'s linear equations."""

    @staticmethod
    @abstractmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        """What it adds to the layout."""

    @classmethod
    def applies(cls, model: ScaledModel) -> bool:
        return bool(cls.coordinates(model))

    def __init__(self, outlook: Outlook) -> None:
        """A subclass writes here the entries that never change."""
        self.model = outlook.model
        self.layout = outlook.design.layout

    @abstractmethod
    def start(self, given: Given, outlook: Outlook) -> None:
        """Writes its share of `outlook.initial`."""

    def linearise(self, given: Given, outlook: Outlook) -> None:  # noqa: B027
        """Writes the entries that change. All parts have started, and those before it have been linearised."""
