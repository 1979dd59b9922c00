"""A pitch actuator's lag, for decks that leave it to their controller to simulate."""

from .._turbine import Turbine


class PitchLag:
    """One blade's actuator: w / (s + w), or w^2 / (s^2 + 2 zeta w s + w^2), and then the range and rate limits.

    It is discretised by the trapezoidal rule and starts at rest at its first demand, as ROSCO's PA_Mode is,
    so that both controllers drive the same actuator.
    """

    def __init__(self, turbine: Turbine, time_step: float) -> None:
        assert turbine.pitch_actuator is not None
        self._actuator = turbine.pitch_actuator
        self._turbine = turbine
        self._time_step = time_step
        self._last_demand: float | None = None
        self._pitch = 0.0
        self._rate = 0.0
        self._limited = 0.0

    def step(self, demand: float) -> float:
        """The pitch one time step on, rad."""
        if self._last_demand is None:
            self._last_demand = self._pitch = self._limited = demand
        frequency = self._actuator.frequency
        turn = frequency * self._time_step / 2
        error = (demand + self._last_demand) / 2 - self._pitch
        self._last_demand = demand
        if self._actuator.order == 1:
            mean_rate = frequency * error / (1 + turn)
        else:
            mean_rate = (self._rate + turn * frequency * error) / (1 + 2 * self._actuator.damping * turn + turn**2)
            self._rate = 2 * mean_rate - self._rate
        self._pitch += mean_rate * self._time_step

        turbine = self._turbine
        reach = turbine.max_pitch_rate * self._time_step
        in_range = min(max(self._pitch, turbine.min_pitch), turbine.max_pitch)
        self._limited = min(max(in_range, self._limited - reach), self._limited + reach)
        return self._limited
