"""The lag from the pitch demand to the blades' pitch, for a turbine that has one and a planned pitch."""

from typing import TYPE_CHECKING

from ..._numerics.layout import Coordinate
from ..problem import DEGREE
from ..term import Given, Outlook, Part

if TYPE_CHECKING:
    from ..model import Model


class PitchActuator(Part):
    """beta' = w (demand - beta) in first order, and beta'' = w^2 (demand - beta) - 2 zeta w beta' in second."""

    @staticmethod
    def coordinates(model: "Model") -> list[Coordinate]:
        actuator = model.turbine.pitch_actuator
        if actuator is None or model.settings.model.pitch != "planned":
            return []
        return [Coordinate("pitch", "rad", DEGREE), Coordinate("pitch_rate", "rad/s", DEGREE)][: actuator.order]

    def __init__(self, model: "Model", outlook: Outlook) -> None:
        super().__init__(model, outlook)
        actuator = model.turbine.pitch_actuator
        assert actuator is not None
        demand = self.layout["pitch_demand"]
        pitch = self.layout["pitch"]
        if actuator.order == 1:
            outlook.rates[:, pitch, demand] = actuator.frequency
            outlook.rates[:, pitch, pitch] = -actuator.frequency
        else:
            rate = self.layout["pitch_rate"]
            outlook.rates[:, pitch, rate] = 1
            outlook.rates[:, rate, demand] = actuator.frequency**2
            outlook.rates[:, rate, pitch] = -(actuator.frequency**2)
            outlook.rates[:, rate, rate] = -2 * actuator.damping * actuator.frequency

    def start(self, given: Given, outlook: Outlook) -> None:
        outlook.initial[self.layout["pitch"]] = outlook.further_states.get("pitch", outlook.state.pitch) / DEGREE
        if "pitch_rate" in self.layout:
            outlook.initial[self.layout["pitch_rate"]] = outlook.further_states.get("pitch_rate", 0.0) / DEGREE
