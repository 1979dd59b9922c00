"""The settings. Each key's docstring is its reference entry, and the comment in a generated file."""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...common._cache import digest
from ...common._documents import Section, read_document, validate
from ...common._errors import InputError
from .model import DamperSettings, HorizonSettings, LidarSettings, ModelSettings, TurbineSettings, WindSettings
from .presets import PRESETS, PresetName
from .profiles import INDIVIDUAL_AT_SEA, LAGGING_FLOATER, MAX_SCHEDULE_WINDS, PROFILES, Kind, Profile
from .retired import RetiredOffshore, RetiredWeights, as_profile
from .setpoints import FarmSettings, SetPoints
from .simulation import ErrorSettings, PlantSettings
from .supervision import SupervisorSettings, YawSettings
from .terms import TermFile
from .units import FilePath, Fraction
from .weights import Limits, OffshoreSettings, Protected, Weights

__all__ = ["MAX_SCHEDULE_WINDS", "FilePath", "Fraction", "Settings", "load_settings"]


_TUNED = {"weights": True, "profile": True, "wind": set(WindSettings.model_fields) - {"known", "turbulence"}}
"""The keys that are tuned together."""
DEFAULTS = "d" + digest(*(section().model_dump(mode="json") for section in (Weights, WindSettings, Profile)))[:6]
"""The version of their defaults. It changes with any of them."""
_UNKNOWN = "unknown"


class TraceSettings(Section):
    """What is recorded beside controller.csv."""

    plans: float | None = Field(default=None, ge=0.1)
    """The time between the plans that plans.csv and costs.csv record, in s. Without it neither file is written."""


class Settings(Section):
    """Everything a run can be told, frozen and validated. Give a section as a dict of the keys that you change.

    Parameters
    ----------
    {keys}

    Examples
    --------
    >>> settings = Settings(preset="individual-pitch", limits={"max_speed": 1.1})
    >>> settings.changed(horizon={"samples": 50}).limits.max_speed
    1.1
    """

    format: Literal[1] = 1
    """The version of the file's format."""
    tuned_for: str = Field(default=DEFAULTS, pattern=r"^[\w.-]{1,40}$")
    """The version of the defaults beside which the file's weights and filters were tuned. Another gets a notice."""
    preset: PresetName = "default"
    """The preset gives the value of every key that the file leaves out."""
    protect: tuple[Protected, ...] = Field(default=(), max_length=6)
    """The sections of the tower to protect, such as [{fraction: 0.725}, {metres: 40, importance: 2}]."""
    terms: tuple[TermFile, ...] = Field(default=(), max_length=16)
    """Your own costs and limits, such as [my_term.py, {file: other.py, settings: {weight: 2}}]."""
    profile: dict[str, Any] = Field(default={})
    """Changes to the substructure's profile of weights, such as {speed_hold: {1.0: 1, 1.4: 4}, overload: 0}."""
    turbine: TurbineSettings = TurbineSettings()
    model: ModelSettings = ModelSettings()
    horizon: HorizonSettings = HorizonSettings()
    weights: Weights = Weights()
    limits: Limits = Limits()
    wind: WindSettings = WindSettings()
    lidar: LidarSettings = LidarSettings()
    damper: DamperSettings = DamperSettings()
    offshore: OffshoreSettings = OffshoreSettings()
    supervisor: SupervisorSettings = SupervisorSettings()
    yaw: YawSettings = YawSettings()
    setpoints: SetPoints = SetPoints()
    farm: FarmSettings = FarmSettings()
    plant: PlantSettings = PlantSettings()
    errors: ErrorSettings = ErrorSettings()
    trace: TraceSettings = TraceSettings()

    @model_validator(mode="before")
    @classmethod
    def _over_the_preset(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        # A section whose keys are all commented out reads as None.
        given = {key: value for key, value in content.items() if value is not None or key not in cls.model_fields}
        return _merged(PRESETS.get(str(content.get("preset")).strip().lower(), {}), given)

    @field_validator("profile")
    @classmethod
    def _is_a_profile(cls, changes: dict[str, Any]) -> dict[str, Any]:
        try:
            return validate(changes, Profile).model_dump(exclude_unset=True)
        except InputError as error:
            raise ValueError(str(error).removeprefix("settings: ")) from None

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.protect and (self.model.pitch == "psi" or self.model.modes == 0):
            raise ValueError("protect needs a planned pitch and a tower mode; with Psi, use weights.velocity")
        if self.model.individual_pitch and self.model.pitch == "psi":
            raise ValueError("individual_pitch needs a planned pitch")
        if (self.protect or self.model.individual_pitch) and self.model.loads == "nacelle":
            raise ValueError("protect and individual_pitch need the blades' root moments: use the preset real-sensors")
        if self.horizon.solver == "daqp" and self.horizon.samples > 400 and self.horizon.growth < 0.02:
            raise ValueError("daqp is a dense solver: for this many stages use auto or piqp")
        return self

    def profile_for(self, kind: Kind, pitch_lags: bool) -> Profile:
        """The profile of a `clamped`, `fixed` or `floating` tower, with any retired keys and `profile` over it."""
        fields = dict(PROFILES[kind])
        if kind != "clamped" and self.model.individual_pitch:
            fields |= INDIVIDUAL_AT_SEA
        if kind == "floating" and pitch_lags:
            fields |= LAGGING_FLOATER
        context = kind, pitch_lags, self.weights.cyclic
        released = as_profile(RetiredWeights(), RetiredOffshore(), *context)
        retired = as_profile(self.weights, self.offshore, *context)
        fields |= {name: value for name, value in retired.items() if value != released[name]}
        return Profile(**fields | self.profile)

    def __eq__(self, other: object) -> bool:
        """Settings that act alike are equal, whichever version their files name."""
        return isinstance(other, Settings) and dict(self, tuned_for="") == dict(other, tuned_for="")

    def tuned_keys(self) -> list[str]:
        """The weights and the filters' keys that differ from the preset's."""
        own, preset = (settings.model_dump(include=_TUNED) for settings in (self, Settings(preset=self.preset)))
        return [f"{name}.{key}" for name in own for key, value in own[name].items() if value != preset[name].get(key)]

    def changed(self, **sections: Any) -> "Settings":
        """A validated copy, such as `settings.changed(horizon={"samples": 50})`."""
        return Settings.model_validate(_merged(self.model_dump(), sections))


def keys_of(section: type[Section], prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    """Each key's whole name, its default and its meaning."""
    for name, field in section.model_fields.items():
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        if isinstance(default, Section) and not field.description:
            yield from keys_of(type(default), f"{name}.")
        elif field.repr:
            yield prefix + name, default, " ".join(str(field.description).split())


_ROWS = *keys_of(Settings), *keys_of(Profile, "profile.")
_KEYS = "\n".join(f"{key} : default {default!r}\n    {meaning}" for key, default, meaning in _ROWS)
Settings.__doc__ = inspect.cleandoc(Settings.__doc__ or "").replace("{keys}", _KEYS)


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    sections = {
        key: base[key] | value
        for key, value in changes.items()
        if type(base.get(key)) is dict and isinstance(value, dict)
    }
    return base | changes | sections


def load_settings(path: Path | None) -> Settings:
    """The settings in a file, or the defaults."""
    if path is None:
        return Settings()
    settings = read_document(path, Settings)
    is_unmarked = "tuned_for" not in settings.model_fields_set and settings.tuned_keys()
    return settings.model_copy(update={"tuned_for": _UNKNOWN}) if is_unmarked else settings
