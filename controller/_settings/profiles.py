"""One profile for each kind of substructure: how the weights follow the wind, and what the sea does to them."""

from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from ...common._documents import Section
from .units import Fraction

MAX_SCHEDULE_WINDS = 64
Table = Annotated[dict[NonNegativeFloat, NonNegativeFloat], Field(min_length=1, max_length=MAX_SCHEDULE_WINDS)]
PositiveTable = Annotated[dict[NonNegativeFloat, PositiveFloat], Field(min_length=1, max_length=MAX_SCHEDULE_WINDS)]
Kind = Literal["clamped", "fixed", "floating"]


class Profile(Section):
    """A table has a factor at each mean wind over rated wind. The defaults are a clamped tower's."""

    moment_variation: Table = Field(default={0.5: 0.1, 0.75: 0.3, 0.95: 1.0})
    """A table of factors on `weights.spread`. Light wind does little damage."""
    pitch_rate: PositiveTable = Field(default={0.5: 2.5, 0.65: 1.43, 0.8: 1.0})
    """A table of factors on `weights.pitch_rate`."""
    torque: Table = Field(default={0.85: 0.1, 1.1: 1.0})
    """A table of factors on `weights.torque`. In light wind a steady torque costs energy, and spares little."""
    speed_hold: Table = Field(default={1.0: 1.0, 1.4: 2.0})
    """A table of factors on `weights.speed_hold`. In strong wind a low speed raises the torque."""
    protection: Table = Field(default={0.9: 0.45, 1.3: 3.0})
    """A table of the cost of a protected section of importance 1, over the base's. In light wind it costs energy."""
    calm_pitch_rate: PositiveFloat = 1.0
    """A further factor on `weights.pitch_rate`, which returns to 1 in a rough sea."""
    rough_sea: PositiveFloat = 1e6
    """The waves' variation of the base moment counts up to this root mean square, over the moment of rated thrust."""
    velocity: NonNegativeFloat = 1.0
    """A factor on `weights.velocity`, which acts on the tower's bending alone."""
    power_rate: NonNegativeFloat = 1.0
    """A factor on `weights.power_rate`. A torque that followed the waves would tire the shaft."""
    overspeed: NonNegativeFloat = 1.0
    """A factor on `weights.overspeed_squared`."""
    cyclic_pitch: PositiveFloat = 1.0
    """A factor on the first of `weights.cyclic`."""
    cyclic_rate: PositiveFloat = 1.0
    """A factor on the second of `weights.cyclic`."""
    hub_moment: NonNegativeFloat = 1.0
    """A factor on `weights.hub_moment`."""
    base_moment: PositiveFloat = 1.0
    """A factor on `limits.base_moment`."""
    curtailed_power: PositiveFloat = 7.0
    """A factor on `weights.power` under a set-point that the wind can reach, so that the spare wind pays for the
    tower."""
    curtailed_pitch_rate: PositiveFloat = 0.5
    """A factor on `weights.pitch_rate` under such a set-point."""
    curtailed_speed_hold: PositiveFloat = 30.0
    """A factor on `weights.speed_hold` under a set-point in a steady wind. It is gone as soon as a gust begins."""
    overload: NonNegativeFloat = 5000.0
    """The cost of passing `limits.peak_base_moment` or `limits.peak_root_moment`, per square of that fraction."""
    crossing: NonNegativeFloat = 4.0
    """The cost of taking 3P across the tower's frequency, once for each crossing, in MJ."""
    terminal: PositiveFloat = 1000.0
    """The cost of missing the terminal constraint, once for each plan, per MJ, m or m/s."""
    tilt_rate: NonNegativeFloat = 0.5
    """The cost of the rate of a floater's pitch, per (deg/s)^2."""
    side_torque: PositiveFloat = 0.03
    """The cost of the torque against side-side motion offshore, per squared percent of rated torque."""
    platform_periods: float = Field(default=1.1, ge=0, le=5)
    """On a floater the horizon is lengthened to at least this many periods of the platform's pitch."""
    wave_forecast: Fraction = 1.0
    """The plan foresees this fraction of the waves' forecast load."""


_AT_SEA = {"calm_pitch_rate": 0.2, "rough_sea": 0.11, "overspeed": 0.065, "cyclic_pitch": 1.25, "cyclic_rate": 8.0}
PROFILES: dict[Kind, dict[str, Any]] = {
    "clamped": {},
    "fixed": {
        **_AT_SEA,
        "moment_variation": {0.5: 0.028, 0.8: 0.07, 1.0: 0.07, 1.4: 0.45},
        "velocity": 0.3,
        "power_rate": 3.0,
        "base_moment": 1.02,
    },
    "floating": {
        **_AT_SEA,
        "moment_variation": {0.5: 0.012, 0.8: 0.03, 1.0: 0.03, 1.4: 0.75},
        "power_rate": 10.0,
        "base_moment": 0.95,
        "curtailed_speed_hold": 3.0,  # a firmer one would undamp the platform
    },
}
"""Each as its differences from a clamped tower's."""
INDIVIDUAL_AT_SEA = {"cyclic_pitch": 2.5, "cyclic_rate": 2.5}
"""Individual pitch has dear weights already."""
LAGGING_FLOATER = {"hub_moment": 5.0}
"""A lagging collective pitch that meets the waves tires the blades, and cyclic pitch makes up for it."""
