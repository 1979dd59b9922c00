"""A QP stage by stage, and as the matrices that solver libraries take."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._numerics import Array


@dataclass
class Block:
    """Stages of one shape. Every row acts on a stage's z = (state, variables, next state, 1).

    The cost is |squares z|^2 + linear z, with lower <= rows z <= upper and the variables within their box.
    """

    squares: Array
    """(stages, squares, z)."""
    linear: Array
    """(stages, z)."""
    rows: Array
    """(stages, limits, z)."""
    lower: Array
    """(stages, limits), as `upper` is."""
    upper: Array
    box: Array
    """(2, variables): the least and the greatest values, the same at every stage."""


@dataclass
class StageQp:
    """A stage's variables are its inputs, and then its slacks."""

    inputs: int
    """How many of the variables are inputs. A slack moves no state, and shares no square with anything else."""
    initial: Array
    transition: Array
    """(stages, states, states + variables + 1): the next state from (state, variables, 1)."""
    stages: Block
    tail: Block | None
    """One more stage, whose z is (last state, slacks, 1). Its cost is on the slacks alone."""
    caps: Array | None = None
    """(stages, inputs): upper bounds that take the place of the inputs' own in the box."""

    @property
    def blocks(self) -> list[Block]:
        return [self.stages, self.tail] if self.tail else [self.stages]


@dataclass
class Qp:
    """Minimise x'Hx/2 + g'x, with lower <= Ax <= upper, x within its box and, if sparse, Ex = e."""

    hessian: Any
    gradient: Array
    rows: Any
    lower: Array
    upper: Array
    box: Array
    equalities: Any = None
    constants: Any = None

    def box_rows(self) -> tuple[Any, Array]:
        """The box as sparse rows and their limits, for solvers that take no bounds."""
        boxed = np.flatnonzero(np.isfinite(self.box).any(axis=0))
        entries = np.ones(len(boxed)), boxed, np.arange(len(boxed) + 1)
        return sparse.csr_matrix(entries, shape=(len(boxed), len(self.gradient))), self.box[:, boxed]
