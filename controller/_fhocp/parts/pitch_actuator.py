"""The lag from the pitch demand to the blades' pitch, for a turbine that has one and a planned pitch."""

from ..._numerics.layout import Coordinate
from ..outlook import Given, Outlook
from ..scaling import DEGREE, ScaledModel
from ..term import Part


class PitchActuator(Part):
    """beta' = w (demand - beta) in first order, and beta'' = w^2 (demand - beta) - 2 zeta w beta' in second.

    With the demand's rate fed forward, the damping acts on beta' - demand'.
    """

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        actuator = model.turbine.pitch_actuator
        if actuator is None or model.settings.model.pitch != "planned":
            return []
        return [Coordinate("pitch", "rad", DEGREE), Coordinate("pitch_rate", "rad/s", DEGREE)][: actuator.order]

    def __init__(self, outlook: Outlook) -> None:
        super().__init__(outlook)
        model = self.model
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
            if actuator.rate_feedforward:
                outlook.rates[:, rate, self.layout["pitch_demand_rate"]] = -outlook.rates[:, rate, rate]

    def start(self, given: Given, outlook: Outlook) -> None:
        outlook.initial[self.layout["pitch"]] = outlook.state.blade_pitch / DEGREE
        if "pitch_rate" in self.layout:
            outlook.initial[self.layout["pitch_rate"]] = outlook.state.blade_pitch_rate / DEGREE
