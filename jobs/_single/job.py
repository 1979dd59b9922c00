"""One run's inputs, and the wind that they name."""

import importlib.metadata
import math
import platform
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from ...common._documents import Section
from ...common._errors import InputError
from ...common._text import to_number
from ...common._version import VERSION
from ...controller._settings.schema import Settings
from ...environment._sea import Sea
from ...environment._wind.iec import TRANSIENT_SECONDS, Category, WindClass, WindModel
from ...environment._wind.table import RotorPlacement
from ...environment._wind.winds import Wind, WindField, read_wind, staircase, steady
from ...openfast_models._cases.events import Event
from ...openfast_models._cases.row import ROWS
from .._options import EMPC, ControllerName, GaugeSource

STANDARD_HEIGHTS = (0.275, 0.525, 0.725, 0.125, 0.875)
STEADY_DURATION, MAX_DURATION = 120.0, 1e5
TURBULENT_DURATION = 660.0
"""The ten minutes of IEC 61400-1, and the minute that the metrics leave out, s."""
_AFTERMATH, _START_UP = 60.0, 180.0
"""How long a run goes on after a gust or an event begins, and after a start-up does, s."""
LONGEST_SKIP = 60.0
MAX_SEED = 2_000_000
TURBULENT_WINDS = (3.0, 40.0)


class TurbineOverride(Section):
    """What one turbine of a farm has in place of the job's."""

    settings: Settings
    yaw_error: float | None = Field(default=None, ge=-180, le=180)
    event: Event | None = None


class Job(Section):
    """It has all that a run depends on, so that it can be sent to a worker."""

    plant: Literal["openfast", "reduced"]
    deck: str | None = None
    """A .fst or .fstf file, or a reference turbine or farm. The reduced plant needs none."""
    changes: dict[str, str] = Field(default_factory=dict)
    controller: ControllerName = EMPC
    rosco: dict[str, str] = Field(default_factory=dict)
    """Keys of a baseline's ROSCO file to change."""
    gauges: GaugeSource = "observer"
    settings: Settings = Settings()
    wind: str | None = None
    """`staircase`, a speed or a file. Without one, the deck's own."""
    turbulence: Category | None = None
    """An IEC category. Without `iec`, it makes the wind's speed the mean of normal turbulence."""
    iec: WindModel | None = None
    """A wind of IEC 61400-1 about the wind's speed. Its category is `turbulence`, or else B."""
    wind_class: WindClass = "I"
    gust_time: float = Field(default=30.0, ge=0, le=MAX_DURATION)
    """When a gust, a turn or an extreme shear begins, s."""
    shear: float | None = Field(default=None, ge=-1, le=1)
    """The power law's exponent. Without it an IEC wind has 0.2, or 0.14 offshore, and a steady wind has none."""
    intensity: float | None = Field(default=None, gt=0, le=1)
    """The turbulence's standard deviation over its mean, in place of a category's."""
    yaw_error: float | None = Field(default=None, ge=-180, le=180)
    """The nacelle's angle from the wind, anticlockwise from above, in degrees. Without it, the deck's."""
    event: Event | None = None
    extremes: bool = False
    """Write the channels of the extreme loads, as a run with `iec` or `event` always does."""
    seed: int = Field(default=1, ge=0, le=MAX_SEED)
    tmax: float | None = Field(default=None, gt=0, le=MAX_DURATION)
    skip: float | None = Field(default=None, ge=0)
    heights: tuple[float, ...] = STANDARD_HEIGHTS
    start_steady: bool = False
    """Start in the conventional steady operation, which is the same for every controller."""
    start_producing: bool = False
    """Do so even where the deck's own start is a slow, feathered rotor, which otherwise stays."""
    parked: bool = False
    """Start feathered, with the aerodynamics of an idling rotor."""
    until_stopped: bool = False
    """Run for longer than `tmax` if a stop is not over by then."""
    bridge: bool = False
    """On the reduced plant, go through the compiled bridge and the service."""
    openfast: Path | None = None
    report: bool = True
    sea: Sea | None = None
    """Without one, the deck's own."""
    turbines: dict[str, TurbineOverride] = Field(default_factory=dict)
    """By their names in a farm."""

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        least, greatest = TURBULENT_WINDS
        for flag in ("turbulence", "iec", "intensity"):
            if getattr(self, flag) and not least <= (self.speed or 0) <= greatest:
                raise ValueError(f"--{flag} needs the mean speed as --wind, from {least:g} to {greatest:g} m/s")
        if self.intensity and (self.turbulence or self.iec == "ETM"):
            raise ValueError("--intensity takes the place of a category: give it without --turbulence and --iec ETM")
        if self.shear is not None and self.speed is None and (self.wind or "").lower() != "staircase":
            raise ValueError("--shear needs a speed as --wind: a file's wind, and the deck's, have their own shear")
        if self.rosco and not self.is_baseline:
            raise ValueError("ROSCO's keys are for a baseline, and this controller is the eMPC")
        return self

    @property
    def is_baseline(self) -> bool:
        return self.controller != EMPC

    @property
    def is_farm(self) -> bool:
        return self.deck in ROWS or (self.deck or "").lower().endswith(".fstf")

    @property
    def speed(self) -> float | None:
        """The wind, if it is a number."""
        return to_number(self.wind or "")

    @property
    def is_turbulent(self) -> bool:
        """Whether a turbulent field must be made."""
        return self.iec in ("NTM", "ETM") if self.iec else bool(self.turbulence or self.intensity)

    @property
    def has_transient(self) -> bool:
        """Whether the wind has a gust, a turn or an extreme shear at `gust_time`."""
        return (self.iec or "").rstrip("+-") in TRANSIENT_SECONDS

    @property
    def onsets(self) -> dict[str, float]:
        """When the wind's transient and the event begin, s, by their names."""
        found = {str(self.iec): self.gust_time} if self.has_transient else {}
        return found | ({self.event.kind: self.event.time} if self.event else {})

    def skip_in(self, duration: float) -> float:
        """The time left out of the metrics. Unless it is given, it never hides a gust or an event."""
        return min(LONGEST_SKIP, duration / 10, *self.onsets.values()) if self.skip is None else self.skip

    def conditions(self) -> dict[str, object]:
        """For the summary: those of the wind's and the event's fields that the run used."""
        names = {"turbulence", "iec", "shear", "intensity", "yaw_error", "event"}
        names |= {"seed"} if self.is_turbulent else set()
        names |= {"wind_class"} if self.iec else set()
        names |= {"gust_time"} if self.has_transient else set()
        return self.model_dump(mode="json", include=names, exclude_none=True)


def run_length(job: Job) -> float | None:
    """--tmax, or what the job's turbulence, gust or event needs. With None, the deck or the wind decides."""
    if job.tmax or not (job.onsets or job.is_turbulent):
        return job.tmax
    ends = [time + (_START_UP if name == "start-up" else _AFTERMATH) for name, time in job.onsets.items()]
    return max(ends, default=TURBULENT_DURATION)


def named_wind(name: str, site: RotorPlacement | None = None) -> Wind:
    if name.lower() == "staircase":
        return staircase()
    speed = to_number(name)
    return read_wind(Path(name), site) if speed is None else steady(speed)


def run_duration(
    job: Job, wind: Wind | None, name: str, fallback: float | None, notices: list[str], reach: float = 0.0
) -> float:
    """--tmax, or else the fallback, or else the wind's own length. Checks that the wind lasts, `reach` m upwind."""
    length = wind.duration_upwind(reach) if isinstance(wind, WindField) else wind.duration if wind else math.inf
    duration = run_length(job) or fallback or (length if 1 <= length <= 3600 else STEADY_DURATION)
    if duration > length + 1e-6:
        lengths = f"the wind lasts {length:g} s and the run {duration:g} s"
        if not isinstance(wind, WindField):
            notices.append(
                f"{name}: the wind ends at {length:g} s, before the run's {duration:g} s; its last value is held"
            )
        elif wind.periodic:
            notices.append(f"{name}: {lengths}; it is periodic, so it repeats")
        else:
            where = f", as it is met {reach:.0f} m upwind by the rotor or lidar" if length < wind.duration else ""
            raise InputError(f"{name}: {lengths}{where}: shorten it with --tmax")
    if job.skip is not None and job.skip >= duration:
        raise InputError(f"nothing is left of a run of {duration:g} s after skipping {job.skip:g} s")
    for what, time in job.onsets.items():
        if time >= duration:
            raise InputError(f"the {what} begins at {time:g} s, and the run ends at {duration:g} s: lengthen --tmax")
    return duration


def versions() -> dict[str, str]:
    packages = ("numpy", "scipy", "daqp", "piqp", "osqp", "pyzmq", "rainflow")
    installed = {name: importlib.metadata.version(name) for name in packages}
    return {"python": platform.python_version(), "towermpc": VERSION} | installed
