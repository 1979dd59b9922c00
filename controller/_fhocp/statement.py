"""The FHOCP in cvxpy, summed from each term's `cvxpy_form`. The run-time path in `stages.py` is tested against it."""

from types import SimpleNamespace
from typing import Any

import cvxpy as cp
import numpy as np

from .._numerics import Array
from .plan import Plan, stagewise
from .problem import Design, Instance
from .terms import terms_of


class Statement:
    """Parametrised, so that it is compiled once. `example` gives the parameters' shapes."""

    def __init__(self, design: Design, example: Instance) -> None:
        self._parameters = {
            name: cp.Parameter(_flat(value).shape, name=name, nonneg=name.endswith(("weight", "weights")))
            for name, value in vars(example).items()
            if np.size(value)
        }
        self.states = cp.Variable((len(design.steps) + 1, design.states), name="states")
        self.inputs = cp.Variable((len(design.steps), design.inputs), name="inputs")
        self.problem, self.costs = fhocp(design, SimpleNamespace(**self._parameters), self.states, self.inputs)

    def solve(self, instance: Instance, **options: Any) -> tuple[Array, Array]:
        """The optimal states (N + 1, states) and inputs (N, inputs). The options go to cvxpy."""
        self.set(instance)
        self.problem.solve(**options)
        if self.states.value is None or self.inputs.value is None:
            raise cp.SolverError(f"the FHOCP is {self.problem.status}")
        return np.asarray(self.states.value, float), np.asarray(self.inputs.value, float)

    def set(self, instance: Instance) -> None:
        for name, parameter in self._parameters.items():
            parameter.value = _flat(getattr(instance, name))


def fhocp(design: Design, params: Any, x: Any, u: Any) -> tuple[cp.Problem, dict[str, Any]]:
    """Paper (28): maximise the sum over the stages of dt O(x, u), where the objective O is minus the terms' cost.

    `params` has the attributes of an `Instance`. The states x are (N + 1, states) and the inputs u are (N, inputs).
    It also returns each term's cost in each stage.
    """
    plan = Plan(design, x, u, params)
    plan.limits += [
        x[0] == params.initial,  # (28d)
        x[1:] == stagewise(params.transition, cp.hstack([x[:-1], u, plan.ones])),  # (28b)
    ]
    costs = {}
    for term in terms_of(design):
        plan.cost = plan.final_cost = 0
        term.cvxpy_form(plan, params)
        costs[term.name] = plan.stage_costs()
    return cp.Problem(cp.Maximize(-cp.sum(sum(costs.values()))), plan.limits), costs


def _flat(value: Array | float) -> Array:
    array = np.asarray(value)
    return array.reshape(len(array), -1) if array.ndim > 2 else array
