"""The lag from the pitch demand to the blades' pitch, for a turbine that has one and a planned pitch."""

from ..._numerics import Coordinate
from ..scaling import DEGREE, ScaledModel
from ..term import Linearisation, ModelPart, Parameters


class PitchActuator(ModelPart):
    """beta' = w (demand - beta) in first order, and beta'' = w^2 (demand - beta) - 2 zeta w beta' in second.

    With the demand's rate fed forward, the damping acts on beta' - demand'.
    """

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        actuator = model.turbine.pitch_actuator
        if actuator is None or model.settings.model.pitch != "planned":
            return []
        return [Coordinate("pitch", "rad", DEGREE), Coordinate("pitch_rate", "rad/s", DEGREE)][: actuator.order]

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        model = self.model
        actuator = model.turbine.pitch_actuator
        assert actuator is not None
        demand = self.layout["pitch_demand"]
        pitch = self.layout["pitch"]
        if actuator.order == 1:
            linear.rates[:, pitch, demand] = actuator.frequency
            linear.rates[:, pitch, pitch] = -actuator.frequency
        else:
            rate = self.layout["pitch_rate"]
            linear.rates[:, pitch, rate] = 1
            linear.rates[:, rate, demand] = actuator.frequency**2
            linear.rates[:, rate, pitch] = -(actuator.frequency**2)
            linear.rates[:, rate, rate] = -2 * actuator.damping * actuator.frequency
            if actuator.rate_feedforward:
                linear.rates[:, rate, self.layout["pitch_demand_rate"]] = -linear.rates[:, rate, rate]

    def start(self, params: Parameters, linear: Linearisation) -> None:
        linear.initial[self.layout["pitch"]] = linear.state.blade_pitch / DEGREE
        if "pitch_rate" in self.layout:
            linear.initial[self.layout["pitch_rate"]] = linear.state.blade_pitch_rate / DEGREE
