"""What lies between a demand and the reduced plant's rotor: the grid, the brake, the yaw drive and a faulty blade."""

import math

from ..controller._actuation.pitch_lag import PitchLag
from ..controller._settings.schema import PlantSettings
from ..controller._signals import Demand
from ..controller._turbine import Turbine


class Machinery:
    def __init__(self, turbine: Turbine, settings: PlantSettings) -> None:
        self._settings = settings
        self._brake = settings.brake * turbine.rated_torque
        self._faulty_pitch: float | None = None
        is_the_plants = turbine.pitch_delay and turbine.pitch_actuator and not turbine.pitch_actuator.simulated
        self._lags = [PitchLag(turbine, settings.time_step) for _ in range(3)] if is_the_plants else []
        self.nacelle_yaw = 0.0
        self.brake_torque = 0.0
        self.is_connected = True

    @property
    def yaw_error(self) -> float:
        return math.remainder(self._settings.wind_direction - self.nacelle_yaw, math.tau)

    def follow(self, demand: Demand, time: float, pitches: list[float]) -> tuple[float, tuple[float, float, float]]:
        """One time step on: the torque and the pitches that the actuators go for, from where the blades now are."""
        settings = self._settings
        self.nacelle_yaw += demand.yaw_rate * settings.time_step
        self.brake_torque = self._brake * demand.brake
        self.is_connected = demand.generator and (settings.grid_loss is None or time < settings.grid_loss)
        targets = list(map(PitchLag.step, self._lags, demand.pitch) if self._lags else map(float, demand.pitch))
        if (fault := settings.blade_fault) and time >= fault.time:
            pitch = pitches[fault.blade - 1] if self._faulty_pitch is None else self._faulty_pitch
            reach = fault.rate * settings.time_step
            targets[fault.blade - 1] = self._faulty_pitch = pitch + min(max(fault.pitch - pitch, -reach), reach)
        first, second, third = targets
        return float(demand.torque) * self.is_connected, (first, second, third)
