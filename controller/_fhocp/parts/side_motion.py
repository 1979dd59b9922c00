"""The side-side motion of a tower on a moving base, and the torque that is planned against it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._numerics.layout import Coordinate
from ..._physics.rotor import cyclic_moment, side_force
from ..term import Given, Outlook, Part

if TYPE_CHECKING:
    from ..model import Model

PERCENT = 0.01
"""The scale of the side torque, in rated torques."""
_MOST_LAG = 1.5
"""A mode's frequency times the cyclic pitch's lag. Beyond it the phase is too uncertain to damp that mode by pitch."""
_LEAST_THRUST_SLOPE = 1.0
"""In rated thrusts per rad. Near stall the slope vanishes, and a ratio to it means nothing."""


class SideMotion(Part):
    """Each side mode obeys x'' + d x' + omega^2 x = b_F F_side - b_M G (T_g + T_side) + the waves' forcing.

    The generator's reaction rolls the nacelle, and cyclic pitch on the tilt axis pushes the hub aside. T_side swings
    about zero and hardly moves the rotor's speed, so it is left out of the energy's balance and of the power.
    """

    @staticmethod
    def coordinates(model: "Model") -> list[Coordinate]:
        if not (model._side_modes and model.settings.offshore.side):
            return []
        unit = PERCENT * model.turbine.rated_torque
        coordinates = [Coordinate("side_torque", "N m", unit), Coordinate("side_torque_rate", "N m/s", unit, True)]
        for mode in model._side_modes:
            coordinates.append(Coordinate(mode.name, "m", model.units.sway))
            coordinates.append(Coordinate(f"{mode.name}_rate", "m/s", model.units.sway))
        return coordinates

    def __init__(self, model: "Model", outlook: Outlook) -> None:
        super().__init__(model, outlook)
        layout = self.layout
        self._states = [name for name in layout.states if name.startswith("side_")]
        outlook.rates[:, layout["side_torque"], layout["side_torque_rate"]] = 1
        self._per_torque = {}
        for mode in model._side_modes:
            position, rate = layout[mode.name], layout[f"{mode.name}_rate"]
            self._per_torque[mode.name] = -mode.per_moment * model.turbine.gearbox_ratio / model.units.sway
            outlook.rates[:, position, rate] = 1
            outlook.rates[:, rate, position] = -(mode.frequency**2)
            outlook.rates[:, rate, rate] = -mode.damping
            outlook.rates[:, rate, layout["side_torque"]] = self._per_torque[mode.name] * layout.scale("side_torque")

    def start(self, given: Given, outlook: Outlook) -> None:
        for name in self._states:
            outlook.initial[self.layout[name]] = outlook.further_states.get(name, 0.0) / self.layout.scale(name)

    def linearise(self, given: Given, outlook: Outlook) -> None:
        model, layout = self.model, self.layout
        turbine = model.turbine
        speed = outlook.state.speed
        torque_per_power = model.units.power / (turbine.generator_efficiency * speed)
        for mode in model._side_modes:
            row = outlook.rates[:, layout[f"{mode.name}_rate"]]
            row[:, layout["generator_power"]] = self._per_torque[mode.name] * torque_per_power
            row[:, -1] = outlook.further_states.get(f"{mode.name}_forcing", 0.0) / model.units.sway
            if "cyclic_moment" in layout and mode.frequency * model._cyclic_lag < _MOST_LAG:
                force = side_force_per_moment(model, outlook.slopes.power_pitch, outlook.slopes.thrust_pitch, speed)
                row[:, layout["cyclic_moment"]] = (
                    mode.per_force * force * layout.scale("cyclic_moment") / model.units.sway
                )


def side_force_per_moment(model: "Model", power_pitch: Any, thrust_pitch: Any, speed: float) -> Any:
    """The hub's side force per tilt moment, where cyclic pitch causes both, 1/m."""
    turbine = model.turbine
    force = side_force(power_pitch * turbine.gearbox_ratio / speed, turbine.rotor_radius)
    least = _LEAST_THRUST_SLOPE * model.operation.rated_thrust
    return force / cyclic_moment(np.minimum(thrust_pitch, -least), turbine.rotor_radius)
