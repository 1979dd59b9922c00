"""The loads and speeds along a plan that a user's term can name, in SI units, at each stage's end."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...common._errors import InputError, suggestion
from .._model import lowest_height
from .._numerics import RunningMean
from .linearisation import Linearisation, Parameters
from .problem import Design
from .scaling import DEGREE, ScaledModel

OUTPUTS: dict[str, Callable[[Any], float]] = {
    "thrust": lambda model: model.operation.rated_thrust,
    "tower_moment": lambda model: model.operation.rated_thrust * model.turbine.hub_height,
    "root_moment": lambda model: model.operation.rated_thrust * model.turbine.rotor_radius,
    "generator_speed": lambda model: model.turbine.rated_speed,
    "generator_torque": lambda model: model.turbine.rated_torque,
    "generator_power": lambda model: model.turbine.rated_power,
}
"""Each with its usual size."""
_OFFSET_TIME = 5.0
"""The memory of what the model lacks of the measured root moment, such as the blades' weight, s."""


class OutputRows:
    """Sets the affine rows `NAME_rows`, from which `output` makes each of the outputs."""

    def __init__(self, model: ScaledModel) -> None:
        self._roots = model.roots
        self._offset = RunningMean(_OFFSET_TIME, model.period)

    def update(self, params: Parameters, linear: Linearisation) -> None:
        model, layout, state = linear.model, linear.design.layout, linear.state
        rows = {name: linear.load_rows(name) for name in model.structure.layout.inputs}
        unit_rows = np.eye(len(layout.states) + 1)
        energy, one = unit_rows[layout["kinetic_energy"]], unit_rows[-1]
        # Both tangents are those of a power of K / K_0.
        planned = linear.energy[:, None]
        speed = np.sqrt(2 * planned * model.units.energy / model.turbine.inertia)
        rows["generator_speed"] = speed * (energy / planned + one) / 2
        rows["generator_torque"] = state.command.torque * (one - energy / planned) / 2
        params.torque_per_power = 1 / (model.turbine.generator_efficiency * speed[:, 0])

        pitch = linear.pitch[:, None] * DEGREE * one
        if "pitch_demand" in layout:
            pitch = unit_rows[layout[linear.design.blade_pitch]] * DEGREE
        thrust = state.loads.item(model.structure.layout.input_index("thrust"))
        error = state.root_moment - self._roots.total(thrust, state.speed, state.blade_pitch) / 3
        offset = self._offset.add(error if math.isfinite(error) else 0.0)
        rows["root_moment"] = self._roots.total(rows["thrust"], speed, pitch, one) / 3 + offset * one
        vars(params).update({f"{name}_rows": values for name, values in rows.items()})


def output(design: Design, params: Parameters, form: Any, times: Callable[..., Any], name: str, height: float) -> Any:
    """On a `Stage` or a `Plan`, whose product in each stage is `times`."""
    model = design.model
    assert model
    if name not in OUTPUTS:
        raise InputError(f"there is no output {name!r}. {suggestion(name, OUTPUTS)}")
    if not (lowest_height(model.turbine) <= height <= 1 if name == "tower_moment" else height == 0):
        raise InputError(f"only tower_moment has a height, which is a fraction of the tower's length, not {height:g}")

    def affine(name: str) -> Any:
        rows = getattr(params, f"{name}_rows")
        return sum((times(rows[:, n], form.end(state)) for n, state in enumerate(design.layout.states)), rows[:, -1])

    power = model.units.power * form.input("generator_power")
    if name == "tower_moment":
        layout = model.structure.layout
        on_state, on_loads = model.structure.moments([height])
        terms = [*(model.units.sway * form.end(state) for state in layout.states), *map(affine, layout.inputs)]
        factors = np.r_[on_state[0], on_loads[0]].tolist()
        return sum(term * factor for factor, term in zip(factors, terms, strict=True) if factor)
    if name == "generator_torque":
        return affine(name) + times(params.torque_per_power, power)
    return power if name == "generator_power" else affine(name)
