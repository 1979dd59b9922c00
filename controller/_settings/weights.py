"""The settings of the FHOCP's weights and limits."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from ...common._documents import Section
from .model import MAX_GAUGES
from .profiles import MAX_SCHEDULE_WINDS
from .retired import RetiredOffshore, RetiredWeights
from .units import Fraction

_Importance = Annotated[float, Field(ge=0, le=100)]


def _rising(pairs: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(lower[0] >= higher[0] for lower, higher in pairwise(pairs)):
        raise ValueError("the winds of by_wind must rise, as in [[8, 0], [14, 1]]")
    return pairs


_ByWind = Annotated[
    tuple[tuple[NonNegativeFloat, _Importance], ...], Field(max_length=MAX_SCHEDULE_WINDS), AfterValidator(_rising)
]


class Weights(RetiredWeights):
    """Per second of the horizon, in the MW, MJ, m and degrees of the NREL 5 MW. Other turbines are scaled to it."""

    power: NonNegativeFloat = 1.0
    """The worth of generator power (alpha_1), per MW."""
    available_power: NonNegativeFloat = 0.0
    """The worth of available power (alpha_2), per MW. It acts only with pitch from Psi."""
    power_rate: NonNegativeFloat = 4.5
    """The cost of the rate of generator power (alpha_3), per (MW/s)^2."""
    torque: NonNegativeFloat = 0.25
    """The cost of the generator torque's variation about its mean, per MW^2 of the power that it gives at rated
    speed."""
    rotor_power_rate: NonNegativeFloat = 0.5
    """The cost of the rate of rotor power (alpha_4), per (MW/s)^2. It acts only with pitch from Psi."""
    overspeed: NonNegativeFloat = 0.0
    """The cost of kinetic energy above rated (alpha_5), per MJ."""
    overspeed_squared: NonNegativeFloat = 0.005
    """The cost of the square of that excess (alpha_6), per MJ^2."""
    velocity: dict[Fraction, NonNegativeFloat] = Field(default={1.0: 12.0}, max_length=MAX_GAUGES)
    """The costs of the tower's velocity (w_l), per (m/s)^2, at heights that are fractions of its
    length."""
    pitch_rate: tuple[PositiveFloat, PositiveFloat] = (0.13, 0.06)
    """The costs of a planned pitch's rate, per (deg/s)^2: up to rated wind, and from 1.4 times rated."""
    psi_pitch_rate: NonNegativeFloat = 0.0
    """With pitch from Psi, this is the cost of the pitch rate that a change of rotor power needs, per (deg/s)^2."""
    spread: tuple[NonNegativeFloat, NonNegativeFloat] = (170.0, 330.0)
    """The costs of the base moment's variation about its mean, per m^2 of equivalent top deflection: up to rated
    wind, and from 1.4 times rated."""
    base_by_wind: _ByWind = ()
    """`weights.base_by_wind`: pairs of a mean wind, in m/s, and a factor on the cost of the base's variation, such as
    [[8, 0], [12, 1]]. Below 1 it also lessens the shaving at `limits.base_moment`, so 0 spends no energy on either."""
    excursion: NonNegativeFloat = 1000.0
    """The cost of a base moment above `limits.base_moment`, per m^2 of equivalent top deflection."""
    speed_hold: NonNegativeFloat = 0.0018
    """The cost of kinetic energy away from rated where the wind has power to spare, per MJ^2. It acts only with
    a planned pitch."""
    cyclic: tuple[PositiveFloat, PositiveFloat] = (0.08, 0.025)
    """The costs of cyclic pitch, per deg^2, and of its rate, per (deg/s)^2. They act with protected heights, with
    individual pitch, and offshore."""
    hub_moment: NonNegativeFloat = 0.008
    """With individual pitch or offshore, this is the cost of the hub's moments, per square of the moment of rated
    thrust on an arm of 1% of the rotor's radius."""


class Limits(Section):
    """Soft limits within the turbine's own."""

    max_speed: float = Field(default=1.12, ge=1, le=1.5)
    """The plan keeps the speed below this fraction of rated."""
    max_power: float = Field(default=1.0, ge=1, le=1.3)
    """After a lull the power may reach this fraction of rated for a short time. Its mean over any ten minutes stays
    at or below rated. It does not act while a set-point limits the power."""
    max_torque: float = Field(default=1.06, ge=1)
    """The plan keeps the torque below this fraction of rated. In strong wind the limit rises to the turbine's own."""
    resonance_margin: tuple[NonNegativeFloat, NonNegativeFloat] = (1.1, 1.4)
    """The blade-passing frequency, 3P, stays above these multiples of the tower's frequency, in steady and in turbulent
    wind. With both at 0 the resonance is not avoided."""
    resonance_gap: tuple[Fraction, Fraction] = (0.9, 0.75)
    """Where that costs less, 3P stays below these multiples instead, in steady and in turbulent wind. With both at 0 it
    never does."""
    thrust_bound: bool = False
    """Whether the linearised thrust stays between 0 and the most that any pitch gives, F_T,max."""
    base_moment: tuple[PositiveFloat, PositiveFloat] = (0.87, 0.85)
    """The base moment is shaved at these fractions of that under rated thrust, in steady and in turbulent wind. They
    move toward 1 for a heavy rotor, and for one that loses much power as it sheds thrust."""
    peak_base_moment: PositiveFloat = 1.07
    """The firm limit on the base moment in a gust, as a fraction of that under rated thrust."""
    peak_root_moment: PositiveFloat = 1.3
    """The firm limit on a blade's root moment out of the rotor's plane, as a fraction of that under rated thrust."""


class OffshoreSettings(RetiredOffshore):
    """They act only on a turbine with a substructure."""

    max_tilt: float = Field(default=6.0, gt=0, le=30)
    """The plan keeps a floater's pitch below this, in degrees."""
    side: NonNegativeFloat = 60.0
    """The cost of the side-side moment's variation, per m^2 of equivalent top deflection. With 0 nothing damps
    side-side motion."""
    max_side_torque: float = Field(default=0.08, ge=0, le=0.5)
    """That torque stays within this fraction of rated."""
    side_pitch: bool = True
    """Whether cyclic pitch works against those side-side modes that its actuator is quick enough for."""


class Protected(Section):
    """A section of the tower to protect. Give `fraction` or `metres`."""

    fraction: Fraction | None = None
    """The section is at this fraction of the tower's length."""
    metres: float | None = None
    """The section is this high above the ground, or offshore above the still water, in m."""
    importance: _Importance = 1.0
    """A factor on the section's weight."""
    by_wind: _ByWind = ()
    """Pairs of a mean wind, in m/s, and a further factor on the weight, such as [[8, 0], [14, 2]]. The controller
    interpolates them at its own estimate of the wind, and holds the first and the last."""

    @model_validator(mode="after")
    def _has_one_height(self) -> Self:
        if (self.fraction is None) == (self.metres is None):
            raise ValueError("give exactly one of fraction and metres")
        return self
