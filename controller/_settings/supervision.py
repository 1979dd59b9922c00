"""The settings that say what the turbine should do: when it starts and stops, and where it points."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from ...common._documents import Section
from . import units

Share = Annotated[float, Field(gt=0, le=1)]


class SupervisorSettings(Section):
    """Starts, stops and trips. Winds are means over `wind_time`."""

    safety: bool = True
    """Whether the signals are checked and the trips are armed."""
    trip_speed: float | None = Field(default=None, gt=0.5, le=3)
    """The speed that trips the turbine, as a fraction of rated. Without it, 0.1 above `limits.max_speed`."""
    trip_acceleration: tuple[PositiveFloat, PositiveFloat] = (1.5, 5.0)
    """The root mean square of the tower top's acceleration over 2 s that trips the turbine, in m/s^2: on a clamped
    tower, and on a substructure."""
    trip_yaw_error: units.Angle = 0.75
    """The yaw error, as a mean over 5 s, that stops the turbine, in rad."""
    trip_pitch_error: units.Angle = 0.05
    """The distance of a blade from where its demand should have taken it that trips the turbine, in rad."""
    stop_pitch: units.Angle | None = None
    """The pitch that stops the turbine for good, as ROSCO's `SD_MaxPit` does, in rad."""
    start_time: NonNegativeFloat = 0.0
    """The time until which a turbine that is idling does not start, in s."""
    stop_time: NonNegativeFloat | None = None
    """The time of a normal stop, in s."""
    emergency_time: NonNegativeFloat | None = None
    """The time at which the emergency stop is pressed, in s."""
    restart_delay: NonNegativeFloat | None = 60.0
    """How long the cause of a stop must have been gone before a restart, in s. With null it never restarts."""
    cut_in: PositiveFloat | None = None
    """The wind in which the turbine starts, in m/s. It stops below 0.8 of this."""
    cut_out: PositiveFloat | None = None
    """The wind in which the turbine stops, in m/s. It starts again below 0.88 of this."""
    storm: tuple[PositiveFloat, PositiveFloat] | None = None
    """The winds between which storm mode lowers the power and the speed, in m/s. The second replaces `cut_out`."""
    storm_shares: tuple[Share, Share] = (0.3, 0.7)
    """The power and the speed that are left at the end of storm mode, as fractions of rated."""
    wind_time: PositiveFloat = 30.0
    """The memory of the mean wind that cut-in, cut-out and storm mode act on, in s."""

    @model_validator(mode="after")
    def _winds_rise(self) -> Self:
        if self.storm and self.storm[0] >= self.storm[1]:
            raise ValueError("storm needs a lower and then a higher wind, such as [22, 32]")
        if self.cut_in and self.cut_out and self.cut_in >= self.cut_out:
            raise ValueError("cut_in must be below cut_out")
        return self


class YawSettings(Section):
    """Yaw control, which turns the nacelle into the wind."""

    enabled: bool = False
    """Whether the controller yaws the nacelle."""
    rate: units.YawRate = 0.0087
    """The nacelle's rate while it turns, in rad/s."""
    threshold: units.Angle = 0.14
    """The mean yaw error at which the nacelle starts to turn, in rad."""
    memory: PositiveFloat = 30.0
    """The memory of the wind's mean direction, in s."""
