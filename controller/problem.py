"""The FHOCP as data: what is fixed (`Design`) and what each sample brings (`Instance`).

Here, and only here, values are scaled: to the MW, MJ, m and degrees of the NREL 5 MW.
"""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .settings import HorizonSettings, Settings

ENERGY, ROTOR = 0, 1
"""The first two states: K, and the rotor's command, which is P_r with Psi and otherwise the pitch."""
ROTOR_RATE, POWER, CYCLIC_RATE = 0, 1, 2
"""The inputs: the rate of that command (less what the wind does to P_r), P_g, and any cyclic pitch's rate."""
RATED_POWER = 5.0
SPEED_LIMIT_WEIGHT = 2.0
FLOOR_GIVE = 5.0
"""How much softer the least speed is than the greatest: a firm floor would pass every lull on to the shaft."""
THRUST_LIMIT_WEIGHT = 1000.0
RATE_LIMIT_WEIGHT = 1000.0
END_WEIGHT = 0.002
"""Keeps the last K near the last plan's, as the value of stored energy is only a slope."""


def stage_lengths(horizon: HorizonSettings) -> Array:
    """The stages, in samples. They add up to N_p."""
    lengths, elapsed = [], 0
    while elapsed < horizon.samples:
        length, left = int(1 + horizon.growth * elapsed), horizon.samples - elapsed
        lengths.append(left if left < 1.5 * length else length)
        elapsed += lengths[-1]
    return np.array(lengths, dtype=float)


@dataclass(frozen=True)
class Design:
    """The state is (K, rotor command, structure, and cyclic pitch with its moment if heights are protected)."""

    settings: Settings
    steps: Array
    """Stage lengths, s."""
    states: int
    velocities: Array
    """A row on the state for each weighted height: sqrt(w_l) times the tower's velocity there."""
    terminal_states: tuple[int, ...]
    rated_energy: float
    max_energy: float
    efficiency: float
    max_pitch: float
    max_pitch_rate: float

    @property
    def psi(self) -> bool:
        return self.settings.model.pitch == "psi"

    @property
    def cyclic(self) -> int | None:
        """Where the cyclic pitch is in the state, if it is."""
        return self.states - 2 if self.settings.protect else None

    @property
    def inputs(self) -> int:
        return 3 if self.settings.protect else 2

    @property
    def has_moments(self) -> bool:
        weights = self.settings.weights
        return self.settings.model.modes > 0 and bool(max(weights.spread) or weights.excursion)

    @property
    def power_intervals(self) -> Array:
        """The time over which P_g changes into each stage, s."""
        return (self.steps + np.r_[self.steps[0], self.steps[:-1]]) / 2


@dataclass
class Instance:
    """Arrays have a row for each stage. An affine row acts on (state, 1) at the stage's end."""

    initial: Array
    last_power: float
    transition: Array
    """The exact discretisation: the next state from (state, inputs, 1)."""
    min_energy: float
    torque_limit: Array
    """The tangent to eta T_max sqrt(2 K / J), as slope and intercept in K."""
    thrust: Array
    """The linearised thrust, affine, as a fraction of rated."""
    thrust_room: Array
    """F_T,max less that thrust, affine."""
    cut_slopes: Array
    cut_intercepts: Array
    """The concave available power is the least of these cuts."""
    max_rotor_rate: Array
    """The rate of P_r that the pitch's rate limit allows."""
    min_pitch: Array
    curvature: Array
    """L, such that |L (K, pitch, 1)|^2 is the power that the linearisation overstates at the stage's middle."""
    swings: Array
    """The moment at the base and at each protected height, less its running mean, affine."""
    swing_weights: Array
    max_swing: float
    """At the base."""
    pitch_rate_weight: float
    hold_weight: float
    end_value: float
    """What a unit of K is worth at the horizon's end."""
    end_energy: float
    target: Array
    """The optimal steady state, x_s, in the terminal states."""

    def available_power(self, stage: int, energy: float) -> float:
        """Curtailment is counted from this concave P_av, so that its small error does not move the pitch."""
        return float((self.cut_slopes[stage] * energy + self.cut_intercepts[stage]).min())
