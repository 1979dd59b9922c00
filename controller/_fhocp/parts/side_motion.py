"""The side-side motion of a tower on a substructure, and the torque that is planned against it."""

from ..._numerics import Coordinate
from ..._physics.rotor import side_force_per_moment
from ..scaling import ScaledModel
from ..term import Linearisation, ModelPart, Parameters

PERCENT = 0.01
"""The scale of the side torque, in rated torques."""
_MOST_LAG = 1.5
"""A mode's frequency times the cyclic pitch's lag. Beyond it the phase is too uncertain to damp that mode by pitch."""


class SideMotion(ModelPart):
    """Each side mode obeys x'' + d x' + omega^2 x = b_F F_side - b_M G (T_g + T_side) + the waves' forcing.

    The generator's reaction rolls the nacelle, and cyclic pitch on the tilt axis pushes the hub aside. T_side varies
    about zero and hardly moves the rotor's speed, so it is left out of the energy's balance and of the power.
    """

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        if not (model.side_modes and model.settings.offshore.side):
            return []
        unit = PERCENT * model.turbine.rated_torque
        coordinates = [Coordinate("side_torque", "N m", unit), Coordinate("side_torque_rate", "N m/s", unit, True)]
        for mode in model.side_modes:
            coordinates.append(Coordinate(mode.name, "m", model.units.sway))
            coordinates.append(Coordinate(f"{mode.name}_rate", "m/s", model.units.sway))
        return coordinates

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        model = self.model
        layout = self.layout
        linear.rates[:, layout["side_torque"], layout["side_torque_rate"]] = 1
        self._per_torque = {}
        for mode in model.side_modes:
            position, rate = layout[mode.name], layout[f"{mode.name}_rate"]
            self._per_torque[mode.name] = -mode.per_moment * model.turbine.gearbox_ratio / model.units.sway
            linear.rates[:, position, rate] = 1
            linear.rates[:, rate, position] = -(mode.frequency**2)
            linear.rates[:, rate, rate] = -mode.damping
            linear.rates[:, rate, layout["side_torque"]] = self._per_torque[mode.name] * layout.scale("side_torque")

    def start(self, params: Parameters, linear: Linearisation) -> None:
        layout, sway = self.layout, self.model.units.sway
        linear.initial[layout["side_torque"]] = linear.state.command.side_torque / layout.scale("side_torque")
        for mode, (position, rate) in zip(self.model.side_modes, linear.state.side_motion, strict=True):
            linear.initial[layout[mode.name]] = position / sway
            linear.initial[layout[f"{mode.name}_rate"]] = rate / sway

    def linearise(self, params: Parameters, linear: Linearisation) -> None:
        model, layout = self.model, self.layout
        turbine = model.turbine
        speed = linear.state.speed
        torque_per_power = model.units.power / (turbine.generator_efficiency * speed)
        for mode, forcing in zip(model.side_modes, linear.forecast.side_forcing, strict=True):
            row = linear.rates[:, layout[f"{mode.name}_rate"]]
            row[:, layout["generator_power"]] = self._per_torque[mode.name] * torque_per_power
            row[:, -1] = forcing / model.units.sway
            if "cyclic_moment" in layout and mode.frequency * model.cyclic.lag < _MOST_LAG:
                force = side_force_per_moment(turbine, model.operation.rated_thrust, linear.slopes, speed)
                row[:, layout["cyclic_moment"]] = (
                    mode.per_force * force * layout.scale("cyclic_moment") / model.units.sway
                )
