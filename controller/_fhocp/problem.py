"""The FHOCP as data: what is fixed (`Design`) and what each sample brings (`Instance`).

Within this folder, and only here, values are scaled: to the MW, MJ, m and degrees of the NREL 5 MW.
"""

import functools
from dataclasses import dataclass, field

import numpy as np

from .._numerics import Array, Layout
from .._settings.profiles import Profile
from .._settings.schema import Settings
from .._settings.weights import Weights
from .scaling import RATED_POWER, ScaledModel

CYCLIC_AXES = ("cyclic", "yaw_cyclic")
"""What the names of the tilt and the yaw axis's coordinates start with."""
NO_LIMIT = 100.0
"""A variation that no plan reaches. cvxpy takes no infinite parameter."""
_EMPTY = np.zeros(0)


@dataclass(frozen=True)
class Design:
    """What stays the same through a run, scaled."""

    settings: Settings
    steps: Array
    """The stages' lengths, s."""
    states: int
    velocities: Array
    """W^(1/2) S^T of paper (25), as a row on the state for each weighted height."""
    terminal_states: tuple[int, ...]
    """Where the paper's x = (K, x_m, v_m) is in the state."""
    rated_energy: float
    max_energy: float
    efficiency: float
    max_pitch: float
    max_pitch_rate: float
    layout: Layout
    """The names of the states and the inputs."""
    platform_period: float
    """Of a floater's pitch, s. It is 0 for any other turbine."""
    tilt_degrees: float
    """The substructure's tilt per unit of its scaled state."""
    weights: Weights
    """The settings' own, as the substructure changes them."""
    profile: Profile = field(default_factory=Profile)
    model: ScaledModel | None = None

    @functools.cached_property
    def cyclic_axes(self) -> list[str]:
        """Those that are planned."""
        return [axis for axis in CYCLIC_AXES if f"{axis}_pitch" in self.layout]

    @property
    def blade_pitch(self) -> str:
        """The state that is the blades' planned pitch: the actuator's, or the demand itself where there is none."""
        return "pitch" if "pitch" in self.layout else "pitch_demand"

    @property
    def inputs(self) -> int:
        return len(self.layout.inputs)

    @property
    def has_moments(self) -> bool:
        weights = self.settings.weights
        return self.settings.model.modes > 0 and bool(max(weights.spread) or weights.excursion)

    @property
    def power_intervals(self) -> Array:
        """The time over which P_g changes into each stage, s."""
        return (self.steps + np.r_[self.steps[0], self.steps[:-1]]) / 2


def _unused() -> Array:
    return _EMPTY


@dataclass
class Instance:
    """The numbers of one solve, scaled. The parts and terms set them, and a new term just sets new attributes.

    N is the number of stages. An affine row acts on (state, 1) at its stage's end.
    """

    initial: Array = field(default_factory=_unused)
    """(states,): x(t_k) of paper (28d)."""
    last_power: float = 0.0
    transition: Array = field(default_factory=_unused)
    """(N, states, states + inputs + 1): the next state from (state, inputs, 1), paper (28b)."""
    min_energy: float = 0.0
    torque_limit: Array = field(default_factory=_unused)
    """(N, 2): the tangent to eta T_max sqrt(2 K / J), as slope and intercept in K."""
    thrust: Array = field(default_factory=_unused)
    """An affine row for each stage: the linearised thrust, as a fraction of rated."""
    thrust_room: Array = field(default_factory=_unused)
    """Likewise, F_T,max less that thrust."""
    cut_slopes: Array = field(default_factory=_unused)
    """(N, cuts), as the intercepts are. The concave available power is the least of these cuts."""
    cut_intercepts: Array = field(default_factory=_unused)
    max_rotor_rate: Array = field(default_factory=_unused)
    """(N,): the rate of P_r that the pitch's rate limit allows."""
    min_pitch: Array = field(default_factory=_unused)
    """(N,)."""
    curvature: Array = field(default_factory=_unused)
    """(N, 2, 3): L, such that |L (K, pitch, 1)|^2 is the power that the linearisation overstates."""
    variations: Array = field(default_factory=_unused)
    """(N, heights) affine rows: the moment at the base and at each protected height, less its running mean."""
    variation_weights: Array = field(default_factory=_unused)
    """(heights,)."""
    max_variation: float = 0.0
    """At the base."""
    pitch_rate_weight: float = 0.0
    hold_weight: float = 0.0
    end_value: float = 0.0
    """What a unit of K is worth at the horizon's end."""
    end_energy: float = 0.0
    target: Array = field(default_factory=_unused)
    """The optimal steady state, x_s, in the terminal states."""
    rotor_rate_weights: Array = field(default_factory=_unused)
    """(N,): on P_r'^2, for the pitch rate that it implies. If it is left out, so is that cost."""
    lowered_energy: float = 0.0
    """How far K_max is below the design's, to keep 3P under the tower's frequency."""
    energy_drop: Array | float = 0.0
    """(N,): how far the supervisor has lowered K_rated, and K_max with it."""
    max_power: Array | float = RATED_POWER
    """(N,)."""
    min_variation: float = -NO_LIMIT
    overloads: Array = field(default_factory=_unused)
    """(N, 2) affine rows: how far the base's and a blade root's moments pass their limits, if they have any."""
    power_weight: float = 1.0
    wake_energy: float = 0.0
    """The K that the rotor gives back as the wake's induced wind falls by 1 m/s."""
    hold_trim: float = 0.0
    steady_power: Array = field(default_factory=_unused)
    """(N, 2): the tangent to the power of the mean torque, as slope and intercept in K. Left out, so is its cost."""
    torque_weight: float = 0.0

    def available_power(self, stage: int, energy: float) -> float:
        """Curtailment is counted from this concave P_av, so that its small error does not move the pitch."""
        return float((self.cut_slopes[stage] * energy + self.cut_intercepts[stage]).min())
