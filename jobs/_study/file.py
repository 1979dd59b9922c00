"""The campaign file."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from ...common._documents import Section
from ...common._text import resolve
from ...controller._settings.schema import FilePath, Settings, load_settings
from ...environment._wind.iec import REFERENCE_SPEED, Category, WindClass
from ...openfast_models._cases.events import Chain
from ...openfast_models._cases.turbsim import GRID_POINTS
from ...openfast_models._rosco.reference import REFERENCES
from .._options import EMPC, ControllerName, GaugeSource
from .._single.job import MAX_SEED
from .load_cases import LoadCase, keywords_as_text, with_shipped_keys
from .site import Site, WaveHeight, WavePeriod, Weibull, at_wind

MAX_CASES = 20_000
_MEAN_OVER_REFERENCE = 0.2
"""A wind class's mean wind, over its V_ref."""
_MeanWind = Annotated[float, Field(ge=3, le=40)]
_WaveDirection = Annotated[float, Field(gt=-180, le=180)]


class ControllerSpec(Section):
    """One of the controllers."""

    controller: ControllerName = EMPC
    """Which one it is: `empc`, or one of [the baselines](baselines.md), such as `rosco` or `deck`."""
    rosco: dict[str, str] = Field(default_factory=dict)
    """Keys of a baseline's ROSCO file to change. A value such as x0.5 multiplies the file's."""
    config: FilePath | None = None
    """A settings file."""
    settings: Settings | None = None
    """The settings themselves, in place of a file."""
    gauges: GaugeSource = "observer"
    """Whether the tower's deflections are `measured`, or estimated by the `observer`."""

    _rosco_as_text = field_validator("rosco", mode="before")(keywords_as_text)

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.rosco and not self.is_baseline:
            raise ValueError("rosco changes a baseline's keys, so give `controller: rosco` with it")
        if self.config and self.settings:
            raise ValueError("give config or settings, not both")
        return self

    @property
    def is_baseline(self) -> bool:
        return self.controller != EMPC

    def resolved(self) -> Settings:
        return self.settings or load_settings(self.config)


class Campaign(Section):
    """Each controller in each mean wind and seed, as in DLC 1.2 of IEC 61400-1, or in each of `load_cases`."""

    format: Literal[1] = 1
    """The version of the file's format."""
    plant: Literal["openfast", "reduced"] = "openfast"
    """Where the cases run: in `openfast`, or on the `reduced` plant."""
    deck: str | None = None
    """A .fst file, or the name of a reference turbine. Without one, the NREL 5 MW."""
    set: dict[str, str] = Field(default_factory=dict)
    """Deck keywords to change in the working copies, for every controller."""
    controllers: dict[Annotated[str, Field(min_length=1, max_length=80)], ControllerSpec] = Field(
        min_length=1, max_length=50
    )
    """The controllers, each under a name of your choice, with the keys below."""
    baseline: str | None = None
    """The name of the controller that ratios are taken to. Without one, the first."""
    winds: tuple[_MeanWind, ...] = Field(default=(8, 12, 16, 20, 24), min_length=1)
    """The mean winds at the hub, in m/s."""
    seeds: tuple[Annotated[int, Field(ge=0, le=MAX_SEED)], ...] = Field(default=(1, 2), min_length=1)
    """The seeds of the turbulence. TurbSim is given 1000 times the seed, plus ten times the wind."""
    wind_files: dict[_MeanWind, tuple[FilePath, ...]] = Field(default_factory=dict)
    """Your own wind files, in place of `winds` and `seeds`. Each mean wind in m/s lists one file for each seed."""
    turbulence: Category = "B"
    """The turbulence category of IEC 61400-1: A+, A, B or C."""
    wind_class: WindClass = "I"
    """The wind class of IEC 61400-1: I, II or III. It sizes the gusts and the extreme turbulence. If it is given,
    and the site's mean wind is not, that is 10, 8.5 or 7.5 m/s."""
    shear: float | None = Field(default=None, ge=-1, le=1)
    """The exponent of the power law by which the wind grows with height. Without it 0.2, or 0.14 offshore."""
    grid_points: int = Field(default=GRID_POINTS, ge=5, le=63)
    """The number of points across and up TurbSim's grid, which is 2.7 rotor radii wide, if the ground allows."""
    inflow_angle: float | None = Field(default=None, ge=-30, le=30)
    """The angle at which the wind rises, in degrees. Without it, the deck's own `VFlowAng` holds."""
    yaw_errors: tuple[Annotated[float, Field(ge=-45, le=45)], ...] = ()
    """The seeds take these angles between the nacelle and the wind in turn, in degrees."""
    gust_shear: float = Field(default=0.0, ge=0, le=1)
    """The exponent that the two cases of `gusts` have in place of `shear`."""
    seas: dict[Annotated[float, Field(ge=0, le=100)], tuple[WaveHeight, WavePeriod]] = Field(default_factory=dict)
    """For mean winds in m/s, the significant wave height in m and the peak period in s. Other winds are
    interpolated. Without any, every case has the deck's own sea."""
    wave_directions: tuple[_WaveDirection, ...] = Field(default=(0.0,), min_length=1)
    """The seeds take these angles from the wind's heading to the waves' in turn, in degrees."""
    wave_seeds: tuple[Annotated[int, Field(ge=0, le=MAX_SEED)], ...] = ()
    """A seed of the waves for each of `seeds`. Without them, the waves take the wind's."""
    generator: Literal["turbsim", "builtin"] = "turbsim"
    """What makes the turbulence. `builtin` needs no TurbSim, but has one component, so it is for the reduced plant."""
    duration: float = Field(default=600.0, ge=1, le=7200)
    """How long each case lasts after `skip`, in s."""
    skip: float = Field(default=60.0, ge=0, le=1000)
    """The first part of each case, which is run but not counted, in s."""
    weibull: Weibull = Weibull()
    site: Site | None = None
    """[The site](site.md), in place of `weibull`, `turbulence`, `shear` and `seas`. It may name files."""
    availability: float = Field(default=1.0, gt=0, le=1)
    """The share of the time between `cut_in` and `cut_out` in which the turbine runs. It is parked for the rest."""
    gusts: bool = True
    """Whether the extreme operating gust is run too, at rated and at cut-out wind. With `load_cases`, only if asked."""
    cut_in: float = Field(default=3.0, ge=0, le=10)
    """The least wind in which the turbine runs, in m/s."""
    cut_out: float = Field(default=25.0, ge=10, le=40)
    """The greatest wind in which the turbine runs, in m/s."""
    load_cases: dict[Annotated[str, Field(min_length=1, max_length=30)], LoadCase] = Field(default_factory=dict)
    """The [design load cases](load-cases.md) to run, such as `["1.3", "2.3"]` or `all`. Without any, DLC 1.2."""
    feather: float | None = Field(default=None, ge=0.01, le=90)
    """The rate at which the safety chain feathers the blades after a fault or an emergency stop, in deg/s. Without it,
    the turbine's greatest."""
    safety_chain: Chain | None = None
    """The controllers that have that chain: `baseline`, `empc` or `both`. Without it, each event's `chain`."""

    _set_as_text = field_validator("set", mode="before")(keywords_as_text)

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

    @model_validator(mode="before")
    @classmethod
    def _gusts_give_way_to_load_cases(cls, content: Any) -> Any:
        if isinstance(content, dict) and content.get("load_cases"):
            return {"gusts": False} | dict(content)
        return content

    @field_validator("load_cases", mode="before")
    @classmethod
    def _over_the_shipped_table(cls, given: Any, info: ValidationInfo) -> Any:
        """The campaign's own yaw errors win over the shipped ones, and the reduced plant has none."""
        keeps_yaw_errors = info.data.get("plant") == "openfast" and not info.data.get("yaw_errors")
        return with_shipped_keys(given, len(info.data.get("seeds", (1,))), keeps_yaw_errors)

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
    def _takes_the_site(self) -> Self:
        """What the site says of all winds alike becomes the campaign's own key."""
        site = self.site or Site()
        keys = {"weibull": site.weibull, "seas": site.seas or None, "turbulence": site.turbulence, "shear": site.shear}
        for key, value in keys.items():
            is_given = value is not None or (key == "weibull" and site.has_winds)
            default = type(self).model_fields[key].get_default(call_default_factory=True)
            # Beside intensities, a category still sizes the gusts and the extreme turbulence.
            if key == "turbulence" and not isinstance(value, str):
                continue
            if is_given and getattr(self, key) not in (default, value):
                raise ValueError(f"give {key} in `site` or beside it, not in both")
            if value is not None and not (key == "shear" and isinstance(value, dict)):
                object.__setattr__(self, key, value)  # it is frozen
        has_mean = bool({"mean", "scale"} & self.weibull.model_fields_set or site.winds or site.records)
        if "wind_class" in self.model_fields_set and not has_mean:
            mean = _MEAN_OVER_REFERENCE * REFERENCE_SPEED[self.wind_class]
            object.__setattr__(self, "weibull", Weibull(mean=mean, shape=self.weibull.shape))
        return self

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
        if self.plant == "reduced" and any(case.rule == "parked" for case in self.load_cases.values()):
            raise ValueError("the reduced plant has no loads of a parked rotor: run that load case in OpenFAST")
        if len(lifetimes := [name for name, case in self.load_cases.items() if case.rule == "lifetime"]) > 1:
            raise ValueError(f"only one load case can have the rule `lifetime`, and {' and '.join(lifetimes)} do")
        count = len(self.controllers) * (len(self.winds) * len(self.seeds) + 2 * self.gusts)
        if count > MAX_CASES:
            raise ValueError(f"{count} cases are more than the limit of {MAX_CASES}: split the campaign")
        return self

    def shear_at(self, wind: float) -> float | None:
        return at_wind(self.site.shear, wind) if self.site and self.shear is None else self.shear

    def intensity_at(self, wind: float) -> float | None:
        """Of normal turbulence. It is None where the category gives it."""
        return at_wind(self.site.turbulence, wind) if self.site else None

    def seeds_of(self, case: LoadCase) -> tuple[int, ...]:
        count = case.seeds or len(self.seeds)
        return (*self.seeds, *range(self.seeds[-1] + 1, self.seeds[-1] + count))[:count]

    @property
    def reference(self) -> str:
        return self.baseline or next(iter(self.controllers))
