"""The settings of the FHOCP's weights and limits."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from ...common._documents import Section
from .model import MAX_GAUGES
from .units import Fraction

MAX_SCHEDULE_WINDS = 64
_Importance = Annotated[float, Field(ge=0, le=100)]


def _rising(pairs: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(lower[0] >= higher[0] for lower, higher in pairwise(pairs)):
        raise ValueError("the winds of by_wind must rise, as in [[8, 0], [14, 1]]")
    return pairs


_ByWind = Annotated[
    tuple[tuple[NonNegativeFloat, _Importance], ...], Field(max_length=MAX_SCHEDULE_WINDS), AfterValidator(_rising)
]


class Weights(Section):
    """Per second of the horizon, in the MW, MJ, m and degrees of the NREL 5 MW. Other turbines are scaled to it."""

    power: NonNegativeFloat = 1.0
    """The worth of generator power (alpha_1), per MW."""
    curtailed: tuple[PositiveFloat, PositiveFloat] = (7.0, 0.5)
    """The factors on `weights.power` and `weights.pitch_rate` under a set-point that the wind can reach, so that the
    tower is spared with the spare wind and not with the power that was asked for."""
    available_power: NonNegativeFloat = 0.0
    """The worth of available power (alpha_2), per MW. It acts only with pitch from Psi."""
    power_rate: NonNegativeFloat = 4.5
    """The cost of the rate of generator power (alpha_3), per (MW/s)^2."""
    rotor_power_rate: NonNegativeFloat = 0.5
    """The cost of the rate of rotor power (alpha_4), per (MW/s)^2. It acts only with pitch from Psi."""
    overspeed: NonNegativeFloat = 0.0
    """The cost of kinetic energy above rated (alpha_5), per MJ."""
    overspeed_squared: NonNegativeFloat = 0.005
    """The cost of the square of that excess (alpha_6), per MJ^2."""
    velocity: dict[Fraction, NonNegativeFloat] = Field(default={1.0: 12.0}, max_length=MAX_GAUGES)
    """The costs of the tower's velocity (w_l), per (m/s)^2, at heights that are fractions of its
    length."""
    pitch_rate: tuple[PositiveFloat, PositiveFloat] = (0.19, 0.06)
    """The costs of a planned pitch's rate, per (deg/s)^2: up to rated wind, and from 1.4 times rated."""
    light_wind: float = Field(default=0.4, gt=0, le=1)
    """Up to half of rated wind, where little damage is done, this factor multiplies `weights.spread` and divides
    `weights.pitch_rate`. It fades to 1 at 0.8 of rated wind."""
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
    overload: NonNegativeFloat = 5000.0
    """The cost of passing `limits.peak_base_moment` or `limits.peak_root_moment`, per square of that fraction. It acts
    only on a clamped tower."""
    speed_hold: NonNegativeFloat = 0.0018
    """The cost of kinetic energy away from rated where the wind has power to spare, per MJ^2. It acts only with
    a planned pitch."""
    strong_hold: PositiveFloat = 2.0
    """A factor on `weights.speed_hold` from 1.4 times rated wind, where a low speed raises the torque."""
    protected: NonNegativeFloat = 3.0
    """The variation at a protected section of importance 1 costs this multiple of `weights.spread`."""
    protected_light_wind: Fraction = 0.15
    """Up to 0.9 of rated wind, where protection costs energy, this factor multiplies `weights.protected`. It fades to 1
    at 1.3 of rated wind."""
    cyclic: tuple[PositiveFloat, PositiveFloat] = (0.08, 0.025)
    """The costs of cyclic pitch, per deg^2, and of its rate, per (deg/s)^2. They act only with protected
    heights or individual pitch."""
    hub_moment: NonNegativeFloat = 0.008
    """With individual pitch, this is the cost of the hub's tilt and yaw moments, per square of the moment of rated
    thrust on an arm of 1% of the rotor's radius."""
    crossing: NonNegativeFloat = 4.0
    """The cost of taking 3P across the tower's frequency, once for each crossing, in MJ."""
    terminal: PositiveFloat = 1000.0
    """The cost of missing the terminal constraint, once for each plan, per MJ, m or m/s."""


class Limits(Section):
    """Soft limits within the turbine's own."""

    max_speed: float = Field(default=1.12, ge=1, le=1.5)
    """The plan keeps the speed below this fraction of rated."""
    max_power: float = Field(default=1.0, ge=1, le=1.3)
    """After a lull the power may reach this fraction of rated for a short time. Its mean over any ten minutes stays
    at or below rated. It does not act while a set-point limits the power."""
    max_torque: float = Field(default=1.06, ge=1)
    """The plan keeps the torque below this fraction of rated. In strong wind the limit rises to the turbine's own."""
    resonance_margin: tuple[NonNegativeFloat, NonNegativeFloat] = (1.1, 1.47)
    """The blade-passing frequency, 3P, stays above these multiples of the tower's frequency, in steady and in turbulent
    wind. With both at 0 the resonance is not avoided."""
    resonance_gap: tuple[Fraction, Fraction] = (0.9, 0.75)
    """Where that costs less, 3P stays below these multiples instead, in steady and in turbulent wind. With both at 0 it
    never does."""
    thrust_bound: bool = False
    """Whether the linearised thrust stays between 0 and the most that any pitch gives, F_T,max."""
    base_moment: tuple[PositiveFloat, PositiveFloat] = (0.87, 0.81)
    """The base moment is shaved at these fractions of that under rated thrust, in steady and in turbulent wind. For a
    heavy rotor they move toward 1."""
    peak_base_moment: PositiveFloat = 1.07
    """The firm limit on the base moment in a gust, as a fraction of that under rated thrust."""
    peak_root_moment: PositiveFloat = 1.3
    """The firm limit on a blade's root moment out of the rotor's plane, as a fraction of that under rated thrust."""


class OffshoreSettings(Section):
    """They act only on a turbine with a substructure."""

    emphasis: tuple[PositiveFloat, PositiveFloat] = (0.07, 0.45)
    """The factors on the two of `weights.spread`, on a fixed substructure."""
    floating_emphasis: tuple[PositiveFloat, PositiveFloat] = (0.03, 0.75)
    """The factors on the two of `weights.spread`, on a floater."""
    velocity: tuple[NonNegativeFloat, NonNegativeFloat] = (0.3, 1.0)
    """The factors on `weights.velocity`, which acts on the tower's bending alone: on a fixed substructure, and on a
    floater."""
    restraint: PositiveFloat = 0.2
    """A factor on `weights.pitch_rate`."""
    smoothing: NonNegativeFloat = 10.0
    """A factor on `weights.power_rate`, of which a fixed substructure has 0.3. It keeps the torque from following the
    waves, which would tire the shaft."""
    overspeed: NonNegativeFloat = 0.065
    """A factor on `weights.overspeed_squared`."""
    headroom: tuple[PositiveFloat, PositiveFloat] = (1.02, 0.95)
    """The factors on `limits.base_moment`: on a fixed substructure, and on a floater."""
    rough_sea: PositiveFloat = 0.11
    """The plan works against the waves' variation of the base moment as if its root mean square were at most this
    fraction of the moment under rated thrust. Beyond it, pitching returns to its onshore cost."""
    foresight: Fraction = 1.0
    """The plan foresees this fraction of the waves' forecast load."""
    periods: float = Field(default=1.1, ge=0, le=5)
    """On a floater the horizon is lengthened to at least this many periods of the platform's pitch."""
    tilt_rate: NonNegativeFloat = 0.5
    """The cost of the rate of a floater's pitch, per (deg/s)^2."""
    max_tilt: float = Field(default=6.0, gt=0, le=30)
    """The plan keeps a floater's pitch below this, in degrees."""
    side: NonNegativeFloat = 60.0
    """The cost of the side-side moment's variation, per m^2 of equivalent top deflection. With 0 nothing damps
    side-side motion."""
    side_torque: PositiveFloat = 0.03
    """The cost of the torque against side-side motion, per squared percent of rated torque."""
    max_side_torque: float = Field(default=0.08, ge=0, le=0.5)
    """That torque stays within this fraction of rated."""
    side_pitch: bool = True
    """Whether cyclic pitch works against those side-side modes that its actuator is quick enough for."""
    cyclic: tuple[PositiveFloat, PositiveFloat] = (0.1, 0.2)
    """What replaces `weights.cyclic` where no height is protected, per deg^2 and per (deg/s)^2."""
    hub_moment: NonNegativeFloat = 5.0
    """A factor on `weights.hub_moment` on a floater whose pitch actuator lags."""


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
