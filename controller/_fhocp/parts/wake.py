"""The wake's lag along a plan, as `physics/wake.py` has it."""

import numpy as np

from ..._numerics import Array, Coordinate, Matrix, Stack, kernel
from ..._physics.wake import wake_at
from ..scaling import ScaledModel
from ..term import Linearisation, ModelPart, Parameters


class WakeLag(ModelPart):
    """T W' = e, and P_r and F_T each gain their slope in v times e. The tables' thrust makes e affine in the state."""

    @staticmethod
    def coordinates(model: ScaledModel) -> list[Coordinate]:
        # Psi inverts the settled tables, so its plan has no lag.
        return [Coordinate("wake", "m/s")] if model.has_wake and model.settings.model.pitch == "planned" else []

    def __init__(self, linear: Linearisation) -> None:
        super().__init__(linear)
        model = self.model
        self._index = self.layout["wake"]
        self._disc = model.operation.rotor.half_density_area, float(model.turbine.rotor_radius)
        self._rotor_velocity = np.zeros(len(self.layout) + 1)
        self._rotor_velocity[self.layout.indices(model.structure.layout.states)] = (
            model.structure.rotor_velocity * model.units.sway
        )

    def start(self, params: Parameters, linear: Linearisation) -> None:
        linear.initial[self._index] = linear.state.wake or 0.0

    def linearise(self, params: Parameters, linear: Linearisation) -> None:
        slopes, load = linear.slopes, linear.load
        tables = linear.wind, slopes.thrust, slopes.thrust_wind, slopes.power_wind
        rows = linear.rates, load["thrust"], load["rotor_power"]
        settled, borrowed = _lag(*rows, *tables, linear.forecast.thrust, self._rotor_velocity, self._index, *self._disc)
        params.wake_energy = borrowed / self.model.units.energy
        if linear.state.wake is None:
            linear.initial[self._index] = settled


@kernel
def _lag(
    rates: Stack,
    thrust_rows: Matrix,
    power_rows: Matrix,
    wind: Array,
    thrust: Array,
    thrust_wind: Array,
    power_wind: Array,
    beyond_tables: Array,
    rotor_velocity: Array,
    own: int,
    half_density_area: float,
    radius: float,
) -> tuple[float, float]:
    """Writes W's rate and adds e to the loads' rows.

    Returns the first stage's settled W, and the energy (J) that the rotor gains in the last while W grows by 1 m/s.
    """
    last = len(rotor_velocity) - 1
    settled = borrowed = 0.0
    for stage in range(len(wind)):
        wake = wake_at(wind[stage], thrust[stage], thrust_wind[stage], half_density_area, radius)
        settled = settled if stage else wake.induced
        borrowed = power_wind[stage] / wake.rate
        for column in range(last + 1):
            lag = wake.per_thrust * thrust_rows[stage, column] - wake.per_wind * rotor_velocity[column]
            if column == last:
                lag += wake.induced - wake.per_thrust * (thrust[stage] + beyond_tables[stage])
            if column == own:  # the rows still have the last solve's entry here
                lag = -1.0
                thrust_rows[stage, own] = power_rows[stage, own] = 0
            extra = wake.gain * lag
            rates[stage, own, column] = wake.rate * extra
            thrust_rows[stage, column] += thrust_wind[stage] * extra
            power_rows[stage, column] += power_wind[stage] * extra
    return settled, borrowed
