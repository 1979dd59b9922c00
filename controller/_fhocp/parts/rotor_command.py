"""The two ways to command the rotor: plan the pitch itself, or plan P_r and take the pitch from the table Psi."""

from abc import abstractmethod

import numpy as np

from ..._numerics import Array, Coordinate, Matrix, kernel
from ..problem import Instance
from ..scaling import DEGREE, ScaledModel
from ..term import Linearisation, ModelPart, Parameters


class RotorCommand(ModelPart):
    """The command is a state and its rate is an input, so that the plan ramps as the demand does.

    It makes the loads P_r and F_T affine in the state, and sets the linearisation's `pitch` and `slopes`.
    """

    name: str
    follows_last_plan: bool
    """Whether it is linearised along the last plan."""

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        self._blade_pitch = linear.design.blade_pitch
        self._energy = self.layout["kinetic_energy"]
        self._command = self.layout[self.name]
        linear.rates[:, self._command, self.layout[f"{self.name}_rate"]] = 1

    @abstractmethod
    def pitch_demand(self, params: Instance, state: list[float], wind: float, speed: float) -> float:
        """rad, from the scaled state at the first stage's end, that stage's wind (m/s) and the speed (rad/s)."""

    @abstractmethod
    def pitches(self, plan: dict[str, Array], wind: Array, speed: Array) -> Array:
        """The blades' pitch all along a plan. All is in SI units."""


class PlannedPitch(RotorCommand):
    """P_r and F_T are their tangents in K and beta, along the last plan. An error of the pitch is taken to last."""

    name = "pitch_demand"
    follows_last_plan = True
    trust_range = 10.0
    """The last plan's pitch is believed up to this far above the present pitch, degrees."""

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        if model.settings.model.pitch != "planned":
            return []
        return [Coordinate("pitch_demand", "rad", DEGREE), Coordinate("pitch_demand_rate", "rad/s", DEGREE, True)]

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        self._pitch = self.layout[self._blade_pitch]

    def start(self, params: Parameters, linear: Linearisation) -> None:
        linear.initial[self._command] = linear.state.command.pitch / DEGREE

    def linearise(self, params: Parameters, linear: Linearisation) -> None:
        unit = self.model.units.energy
        linear.pitch = linear.along_last_plan(self._pitch, -np.inf, linear.initial[self._pitch] + self.trust_range)
        true_pitch = linear.pitch + linear.state.pitch_error / DEGREE
        slopes = self.model.operation.rotor.scaled_slopes(linear.wind, linear.energy, unit, true_pitch, DEGREE)
        linear.slopes = slopes
        point = linear.energy, linear.pitch, unit, self._energy, self._pitch
        _tangent(linear.load["rotor_power"], slopes.power, slopes.power_energy, slopes.power_pitch, *point)
        _tangent(linear.load["thrust"], slopes.thrust, slopes.thrust_energy, slopes.thrust_pitch, *point)

    def pitch_demand(self, params: Instance, state: list[float], wind: float, speed: float) -> float:
        return state[self._command] * DEGREE

    def pitches(self, plan: dict[str, Array], wind: Array, speed: Array) -> Array:
        return plan[self._blade_pitch]


@kernel
def _tangent(
    rows: Matrix,
    value: Array,
    per_energy: Array,
    per_pitch: Array,
    energy: Array,
    pitch: Array,
    energy_unit: float,
    energy_column: int,
    pitch_column: int,
) -> None:
    """Writes f + f_K (K - K_0) + f_beta (beta - beta_0) into rows. K_0 and beta_0 are scaled, and the slopes not."""
    for stage in range(len(rows)):
        on_energy = per_energy[stage] * energy_unit
        on_pitch = per_pitch[stage] * DEGREE
        rows[stage, energy_column] = on_energy
        rows[stage, pitch_column] = on_pitch
        rows[stage, -1] = value[stage] - on_energy * energy[stage] - on_pitch * pitch[stage]


class PitchFromPsi(RotorCommand):
    """The paper's way: P_r is planned, F_T = zeta_1 P_r + zeta_2 K + zeta_3, paper (17), and beta = Psi(P_r, v, K).

    The zetas are those of the present speed and pitch. P_r starts from what the present pitch gives, and drifts as
    the wind would move it at that pitch, so that a penalty on its rate is one on the pitch's rate.
    """

    name = "rotor_power"
    follows_last_plan = False

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        if model.settings.model.pitch != "psi":
            return []
        unit = model.units.power
        return [Coordinate("rotor_power", "W", unit), Coordinate("rotor_power_rate", "W/s", unit, is_input=True)]

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        model = self.model
        linear.load["rotor_power"][:, self._command] = model.units.power

    def start(self, params: Parameters, linear: Linearisation) -> None:
        available = self.model.operation.available
        point = float(linear.forecast.wind[0]), linear.state.speed
        power = available.exact(*point) - available.curtailment(*point, linear.state.command.pitch)
        linear.initial[self._command] = power / self.model.units.power

    def linearise(self, params: Parameters, linear: Linearisation) -> None:
        model = self.model
        units = model.units
        wind = linear.forecast.wind
        energy = linear.initial[self._energy] * units.energy
        linear.pitch = np.full(len(wind), linear.state.command.pitch / DEGREE)
        linear.slopes = slopes = model.operation.rotor.slopes(wind, energy, linear.pitch * DEGREE)
        unpitched = slopes.power - slopes.power[0] + linear.initial[self._command] * units.power
        linear.rates[1:, self._command, -1] = np.diff(unpitched) / model.steps[1:] / units.power

        per_pitch = np.minimum(slopes.power_pitch, -model.operation.available.least_slope(wind, linear.state.speed))
        zeta_1 = slopes.thrust_pitch / per_pitch
        zeta_2 = slopes.thrust_energy - zeta_1 * slopes.power_energy
        zeta_3 = slopes.thrust - zeta_1 * unpitched - zeta_2 * energy
        thrust = linear.load["thrust"]
        thrust[:, self._command] = zeta_1 * units.power
        thrust[:, self._energy] = zeta_2 * units.energy
        thrust[:, -1] = zeta_3
        params.max_rotor_rate = -per_pitch * model.turbine.max_pitch_rate / units.power

    def pitch_demand(self, params: Instance, state: list[float], wind: float, speed: float) -> float:
        shed = params.available_power(0, state[self._energy]) - state[self._command]
        return self.model.operation.available.pitch(shed * self.model.units.power, wind, speed)

    def pitches(self, plan: dict[str, Array], wind: Array, speed: Array) -> Array:
        available = self.model.operation.available
        points = zip(plan["rotor_power"], wind, speed, strict=True)
        return np.array([available.pitch(available.exact(*point) - power, *point) for power, *point in points])
