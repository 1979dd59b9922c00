"""The two kinds of piece that the FHOCP is summed from: a `Term` of its cost or limits, and a `ModelPart`."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from ...common._documents import Section
from ...common._errors import InputError
from .._numerics import Coordinate
from .linearisation import Linearisation, Parameters
from .plan import Plan, cp, stagewise
from .problem import Design
from .scaling import ScaledModel
from .stage import Stage

__all__ = ["Linearisation", "ModelPart", "Parameters", "Plan", "Stage", "Term", "TermSettings", "cp", "stagewise"]


class TermSettings(Section):
    """The base of a term's own settings. Each annotated attribute is a key, which pydantic validates before the run.

    Examples
    --------
    >>> class Settings(TermSettings):
    ...     limit: float = 6e5
    >>> Settings(limit=5e5).limit
    500000.0
    """


class Term:
    """The base of a cost or a limit of your own. Name the class, or its file, in the setting `terms`.

    Write `stage_form` for the fast solvers, or `cvxpy_form` for `horizon.solver: cvxpy`, or both. `update` sets the
    numbers that change between solves. A nested class `Settings` declares the term's keys: see `TermSettings`.

    Parameters
    ----------
    design
        What stays fixed through a run. `design.layout.states` and `.inputs` name the model's coordinates.

    Examples
    --------
    >>> import towermpc
    >>> class ThrustLimit(towermpc.Term):
    ...     def stage_form(self, stage, params):
    ...         excess = stage.slack("excess")
    ...         stage.limit(stage.output("thrust") / 500e3 - excess, None, 1)
    ...         stage.add_square(1000, excess)
    >>> _ = towermpc.Controller(towermpc.load_turbine(), towermpc.Settings(terms=[ThrustLimit]), 0.05)
    """

    Settings: ClassVar[type[TermSettings]] = TermSettings
    settings: Any = TermSettings()
    """The term's own, as an object of its class `Settings`."""
    name = ""
    """Under which its cost is reported. It is the class's name by default."""

    def __init__(self, design: Design) -> None:
        self.design, self.weights = design, design.weights
        self.name = self.name or type(self).__name__

    def applies(self) -> bool:
        """Whether the term joins this FHOCP."""
        return True

    def prepare(self, linear: Linearisation) -> None:
        """Called once before the first `update`. The two forms cannot rely on it."""

    def update(self, params: Parameters, linear: Linearisation) -> None:
        """Sets, as attributes of `params`, the numbers that change from one solve to the next. Shapes must not."""

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        """Called once. A term that is only being tried can leave it out."""
        raise InputError(f"the term {self.name} has only a cvxpy form: set horizon.solver to cvxpy")

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        """Called once. A parameter of three dimensions comes flattened to two."""
        raise InputError(f"the term {self.name} has no cvxpy form: write one, or set horizon.solver to auto")


class ModelPart(ABC):
    """A piece of the model: its states and inputs, and its share of the `Linearisation`'s linear equations."""

    @staticmethod
    @abstractmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        """What it adds to the layout."""

    @classmethod
    def applies(cls, model: ScaledModel) -> bool:
        return bool(cls.coordinates(model))

    def __init__(self, linear: Linearisation) -> None:
        """A subclass writes here the entries that never change."""
        self.model = linear.model
        self.layout = linear.design.layout

    @abstractmethod
    def start(self, params: Parameters, linear: Linearisation) -> None:
        """Writes its share of `linear.initial`."""

    def linearise(self, params: Parameters, linear: Linearisation) -> None:  # noqa: B027
        """Writes the entries that change. All parts have started, and those before it have been linearised."""
