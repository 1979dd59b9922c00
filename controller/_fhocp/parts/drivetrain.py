"""The rigid drivetrain in terms of energy: K' = P_r - P_g / eta, paper (16)."""

from ..._numerics import Coordinate
from ..scaling import ScaledModel
from ..term import Linearisation, ModelPart, Parameters


class KineticEnergy(ModelPart):
    """K = J omega_g^2 / 2, paper (15), which the rotor's power feeds."""

    trust_factor = 2.0
    """The last plan's K is believed within this factor of the present K. A wild plan, as after a start-up
    transient, must not carry the linearisation far away."""

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        return [Coordinate("kinetic_energy", "J", model.units.energy)]

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        model = self.model
        self._index = self.layout["kinetic_energy"]
        linear.per_load[self._index, linear.load_layout["rotor_power"]] = 1 / model.units.energy

    def start(self, params: Parameters, linear: Linearisation) -> None:
        now = self.model.turbine.kinetic_energy(linear.state.speed) / self.model.units.energy
        linear.initial[self._index] = now
        linear.energy = linear.along_last_plan(self._index, now / self.trust_factor, now * self.trust_factor)


class Generator(ModelPart):
    """The input P_g, which drains K."""

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        return [Coordinate("generator_power", "W", model.units.power, is_input=True)]

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        model = self.model
        drain = model.units.power / (model.units.energy * model.turbine.efficiency)
        linear.rates[:, self.layout["kinetic_energy"], self.layout["generator_power"]] = -drain

    def start(self, params: Parameters, linear: Linearisation) -> None:
        params.last_power = linear.state.command.power / self.model.units.power
