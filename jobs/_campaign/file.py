"""The campaign file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ...common._documents import Section
from ...common._text import resolve
from ...controller._settings.schema import FilePath, Settings, load_settings
from ...openfast_models._cases.turbsim import GRID_POINTS
from ...openfast_models._rosco.reference import REFERENCES
from .._choices import as_text
from .._job import MAX_SEED, ControllerName

MAX_CASES = 20_000
_MeanWind = Annotated[float, Field(ge=3, le=40)]
_WaveHeight = Annotated[float, Field(ge=0, le=30)]
_WavePeriod = Annotated[float, Field(ge=2, le=30)]
_WaveDirection = Annotated[float, Field(gt=-180, le=180)]


def _as_text(values: object) -> object:
    return as_text(values) if isinstance(values, dict) else values


class Entrant(Section):
    """One of the controllers."""

    controller: ControllerName = "empc"
    """It is empc, rosco, rosco-tuned, rosco-strong, rosco-best, or deck for the deck's own."""
    rosco: dict[str, str] = Field(default_factory=dict)
    """These keys of a baseline's ROSCO file are changed. A value such as x0.5 multiplies the file's."""
    config: FilePath | None = None
    """This is a settings file."""
    settings: Settings | None = None
    """These are the settings themselves, in place of a file."""
    gauges: Literal["measured", "observer"] = "observer"
    """The tower's gauges are measured, or come from the observer."""

    _rosco_as_text = field_validator("rosco", mode="before")(_as_text)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.rosco and self.controller == "empc":
            raise ValueError("rosco changes a baseline's keys, so give `controller: rosco` with it")
        if self.config and self.settings:
            raise ValueError("give config or settings, not both")
        return self

    def resolved(self) -> Settings:
        return self.settings or load_settings(self.config)


class Weibull(Section):
    mean: float = Field(default=8.5, ge=2, le=20)
    """This is the site's mean wind at the hub, in m/s."""
    shape: float = Field(default=2.0, ge=1, le=5)
    """This is the distribution's shape factor, which is 2 for Rayleigh's."""


class Campaign(Section):
    """Controllers x mean winds x seeds, as in IEC 61400-1 DLC 1.2."""

    format: Literal[1] = 1
    """This is the version of the file's format."""
    plant: Literal["openfast", "reduced"] = "openfast"
    """The cases run in `openfast`, or on the `reduced` plant."""
    deck: str | None = None
    """The deck is a .fst file or a reference turbine. Without one it is the NREL 5 MW."""
    set: dict[str, str] = Field(default_factory=dict)
    """These deck keywords are changed in the working copies, for every controller."""
    controllers: dict[Annotated[str, Field(min_length=1, max_length=80)], Entrant] = Field(min_length=1, max_length=50)
    """The controllers are listed by name, and each may have the keys below."""
    baseline: str | None = None
    """Ratios are taken to this controller, or else to the first."""
    winds: tuple[_MeanWind, ...] = Field(default=(8, 12, 16, 20, 24), min_length=1)
    """These are the mean winds at the hub, in m/s."""
    seeds: tuple[Annotated[int, Field(ge=0, le=MAX_SEED)], ...] = Field(default=(1, 2), min_length=1)
    """TurbSim's seed is 1000 times this, plus ten times the wind."""
    wind_files: dict[_MeanWind, tuple[FilePath, ...]] = Field(default_factory=dict)
    """Your own wind files replace `winds` and `seeds`: each mean wind in m/s lists one file for each seed."""
    turbulence: Literal["A", "B", "C"] = "B"
    """This is the turbulence category of IEC 61400-1."""
    grid_points: int = Field(default=GRID_POINTS, ge=5, le=63)
    """TurbSim's grid has this many points across and up. It is 2.7 rotor radii wide, if the ground allows."""
    inflow_angle: float | None = Field(default=None, ge=-30, le=30)
    """The wind rises at this angle, in degrees. Without it, the deck's own `VFlowAng` holds."""
    yaw_errors: tuple[Annotated[float, Field(ge=-45, le=45)], ...] = ()
    """The seeds take these angles between the nacelle and the wind in turn, in degrees."""
    gust_shear: float = Field(default=0.0, ge=0, le=1)
    """The gust's speed grows with height to this power."""
    seas: dict[_MeanWind, tuple[_WaveHeight, _WavePeriod]] = Field(default_factory=dict)
    """Each mean wind in m/s has a significant wave height, in m, and a peak period, in s. Other winds are interpolated.
    Without any, every case has the deck's own sea."""
    wave_directions: tuple[_WaveDirection, ...] = Field(default=(0.0,), min_length=1)
    """The seeds take these angles from the wind's heading to the waves' in turn, in degrees."""
    wave_seeds: tuple[Annotated[int, Field(ge=0, le=MAX_SEED)], ...] = ()
    """Each seed's waves take this seed in its place. SeaState's is 1000 times it, plus ten times the wind."""
    generator: Literal["turbsim", "builtin"] = "turbsim"
    """builtin needs no TurbSim, but has only the streamwise component, so it is for the reduced plant."""
    duration: float = Field(default=600.0, ge=1, le=7200)
    """Each case lasts this long after `skip`, in s."""
    skip: float = Field(default=60.0, ge=0, le=1000)
    """This first part of each case is run but not counted, in s."""
    weibull: Weibull = Weibull()
    gusts: bool = True
    """The extreme operating gust is run too, at rated and at cut-out wind."""
    cut_in: float = Field(default=3.0, ge=0, le=10)
    """This is the least wind in which the turbine runs, in m/s."""
    cut_out: float = Field(default=25.0, ge=10, le=40)
    """This is the greatest wind in which the turbine runs, in m/s."""

    _set_as_text = field_validator("set", mode="before")(_as_text)

    @model_validator(mode="before")
    @classmethod
    def _winds_of_the_files(cls, content: Any) -> Any:
        files = content.get("wind_files") if isinstance(content, dict) else None
        if (
            not files
            or not isinstance(files, dict)
            or not all(isinstance(paths, list | tuple) for paths in files.values())
        ):
            return content
        return {"winds": list(files), "seeds": list(range(1, max(map(len, files.values())) + 1))} | dict(content)

    @field_validator("deck")
    @classmethod
    def _from_the_file(cls, deck: str | None, info: ValidationInfo) -> str | None:
        if deck is None or deck in REFERENCES or not info.context:
            return deck
        return str(resolve(deck, info.context["folder"]).absolute())

    @field_validator("winds", "seeds")
    @classmethod
    def _distinct(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if len({round(10 * value) for value in values}) < len(values):
            raise ValueError("a value is given twice")
        return tuple(sorted(values))

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.baseline is not None and self.baseline not in self.controllers:
            raise ValueError(f"the baseline {self.baseline} is not among: {', '.join(self.controllers)}")
        if self.plant != "openfast" and (self.inflow_angle or self.yaw_errors or self.gust_shear):
            raise ValueError("inflow_angle, yaw_errors and gust_shear are for OpenFAST; the reduced plant has none")
        if self.yaw_errors and len(self.seeds) % len(self.yaw_errors):
            raise ValueError("each yaw error needs as many seeds, so give a multiple of their number")
        if not self.seas and (any(self.wave_directions) or self.wave_seeds):
            raise ValueError("wave_directions and wave_seeds need `seas`")
        if self.seas and not min(self.seas) <= min(self.winds) <= max(self.winds) <= max(self.seas):
            raise ValueError(f"seas span {min(self.seas):g} to {max(self.seas):g} m/s: give one at the outer winds too")
        if len(self.seeds) % len(self.wave_directions):
            raise ValueError("each wave direction needs as many seeds, so give a multiple of their number")
        if self.wave_seeds and len(self.wave_seeds) != len(self.seeds):
            raise ValueError("wave_seeds needs one entry for each of the seeds")
        counts = {wind: len(paths) for wind, paths in self.wind_files.items()}
        if counts and counts != dict.fromkeys(self.winds, len(self.seeds)):
            raise ValueError("wind_files needs as many files for each wind, and no other `winds` or `seeds` beside it")
        if self.generator == "builtin" and self.plant == "openfast":
            raise ValueError("the builtin generator is for the reduced plant; OpenFAST needs turbsim")
        count = len(self.controllers) * (len(self.winds) * len(self.seeds) + 2 * self.gusts)
        if count > MAX_CASES:
            raise ValueError(f"{count} cases are more than the limit of {MAX_CASES}: split the campaign")
        return self

    @property
    def reference(self) -> str:
        return self.baseline or next(iter(self.controllers))
