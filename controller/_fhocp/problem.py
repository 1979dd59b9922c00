"""The FHOCP as data: what is fixed (`Design`) and what each sample brings (`Instance`).

Within this folder, and only here, values are scaled: to the MW, MJ, m and degrees of the NREL 5 MW.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from .._numerics.arrays import Array
from .._numerics.layout import Coordinate, Layout
from .._settings.schema import HorizonSettings, Settings

RATED_POWER = 5.0
"""P_g,rated of every turbine, scaled."""
DEGREE = math.pi / 180
"""The scale of angles, rad."""
# For callers that read a plan by position. The controller itself asks `Design.layout`.
ENERGY, ROTOR = 0, 1
"""The first two states: K, and the rotor's command, which is P_r with Psi and otherwise the pitch demand."""
ROTOR_RATE, POWER, CYCLIC_RATE = 0, 1, 2
"""The inputs: the rate of that command, P_g, and any cyclic pitch's rate."""
_EMPTY = np.zeros(0)
_LONGEST_LAST_STAGE = 1.5
"""As a multiple of its regular length. It takes in a remainder that would make a short stage."""


def stage_lengths(horizon: HorizonSettings) -> Array:
    """The stages, in samples: each is 1 + growth times those before it, rounded down. They add up to N_p."""
    lengths = []
    elapsed = 0
    while elapsed < horizon.samples:
        length = int(1 + horizon.growth * elapsed)
        left = horizon.samples - elapsed
        lengths.append(left if left < _LONGEST_LAST_STAGE * length else length)
        elapsed += lengths[-1]
    return np.array(lengths, dtype=float)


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
    layout: Layout = field(default=Layout(()), repr=False, compare=False)
    """The names of the states and the inputs. If it is left out, the structure's states are only numbered."""
    platform_period: float = 0.0
    """Of a floater's pitch, s. It is 0 for any other turbine."""
    tilt_degrees: float = 0.0
    """The base's tilt per unit of its scaled state."""

    def __post_init__(self) -> None:
        if not self.layout:
            object.__setattr__(self, "layout", self._numbered_layout())

    def _numbered_layout(self) -> Layout:
        command = "rotor_power" if self.psi else "pitch_demand"
        cyclic = ["cyclic_pitch", "cyclic_moment"] if self.settings.protect else []
        first = ["kinetic_energy", command]
        states = [*first, *(f"structure_{n}" for n in range(self.states - len(first) - len(cyclic))), *cyclic]
        inputs = [f"{command}_rate", "generator_power", *(["cyclic_pitch_rate"] if cyclic else [])]
        return Layout(Coordinate(name, "", is_input=name in inputs) for name in states + inputs)

    @property
    def psi(self) -> bool:
        return self.settings.model.pitch == "psi"

    @property
    def is_offshore(self) -> bool:
        return "base_tilt" in self.layout

    @property
    def cyclic(self) -> int | None:
        """Where the cyclic pitch is in the state, if it is."""
        return self.layout["cyclic_pitch"] if self.settings.protect else None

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
    swings: Array = field(default_factory=_unused)
    """(N, heights) affine rows: the moment at the base and at each protected height, less its running mean."""
    swing_weights: Array = field(default_factory=_unused)
    """(heights,)."""
    max_swing: float = 0.0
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

    def available_power(self, stage: int, energy: float) -> float:
        """Curtailment is counted from this concave P_av, so that its small error does not move the pitch."""
        return float((self.cut_slopes[stage] * energy + self.cut_intercepts[stage]).min())
