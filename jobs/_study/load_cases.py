"""A design load case (DLC) as data: its keys, the shipped table, and a campaign's changes to that."""

import functools
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    RootModel,
    field_validator,
    model_validator,
)

from ...analysis._results.summary import JsonObject
from ...common._documents import Section, read_document
from ...common._text import to_number
from ...environment._wind.iec import WindModel
from ...openfast_models._cases.events import Event, EventKind
from .._single.parsing import as_text

TABLE = Path(__file__).parent / "data" / "load_cases.yaml"
TURBULENT = ("NTM", "ETM")
FATIGUE_RULES = ("lifetime", "counted", "parked")
YAW_ERROR = "yaw-error"
_NAMED_WIND = re.compile(r"(cut_in|rated|cut_out)([+-]\d+(?:\.\d+)?)?")
_Angle = Annotated[float, Field(ge=-180, le=180)]


def keywords_as_text(values: object) -> object:
    return as_text(values) if isinstance(values, dict) else values


def _wind(value: object) -> float | str:
    word = str(value).replace(" ", "").lower()
    if _NAMED_WIND.fullmatch(word):
        return word
    if (speed := to_number(word)) is None:
        raise ValueError(f"{value} is no wind: give a speed in m/s, or cut_in, rated or cut_out with any +2 or -2")
    return speed


def wind_speed(wind: float | str, named: dict[str, float]) -> float:
    """In m/s, to the tenth that tells two winds' random numbers apart."""
    if not (found := _NAMED_WIND.fullmatch(str(wind))):
        return float(wind)
    return round(named[found[1]] + float(found[2] or 0), 1)


class Occurrence(Event):
    """An event of one run, or a yaw error that lasts through it."""

    kind: EventKind | Literal["yaw-error"]  # pyright: ignore[reportIncompatibleVariableOverride]
    time: float = Field(default=0.0, exclude=True)
    angles: tuple[_Angle, ...] = ()
    """The seeds of a yaw error take these angles in turn, in degrees."""

    @model_validator(mode="before")
    @classmethod
    def _from_its_kind(cls, content: Any) -> Any:
        if isinstance(content, dict) and "time" in content:
            raise ValueError("an event's time is given by the load case's `times`")
        return {"kind": content} if isinstance(content, str) else content

    @model_validator(mode="after")
    def _has_its_angles(self) -> Self:
        if bool(self.angles) != (self.kind == YAW_ERROR):
            raise ValueError("angles and the kind yaw-error go together, as in {kind: yaw-error, angles: [30, -30]}")
        return self

    def at(self, time: float, feather: float | None) -> Event | None:
        """`feather` is the campaign's, for an event that has no rate of its own."""
        if self.kind == YAW_ERROR:
            return None
        keys = self.model_dump(exclude={"angles"}) | {"time": time}
        return Event.model_validate(
            keys | ({} if self.feathering_time is None else {"feather": self.feather or feather})
        )


class LoadCase(Section):
    """Its cases are each wind model, at each wind, with each event, at each time, in each seed."""

    title: str = Field(default="", max_length=200)
    """What the report calls it."""
    models: tuple[WindModel, ...] = Field(default=("NTM",), min_length=1)
    """The wind models."""
    winds: tuple[Annotated[float | str, BeforeValidator(_wind)], ...] | None = Field(default=None, min_length=1)
    """The winds at the hub: speeds in m/s, or `cut_in`, `rated` and `cut_out`, with any offset, as in `rated-2`.
    Without them, the campaign's `winds`."""
    seeds: int | None = Field(default=None, ge=1, le=1000)
    """The number of seeds in turbulence. They are the campaign's, and then the whole numbers that follow its last.
    Without it, all of the campaign's."""
    yaw_errors: tuple[_Angle, ...] | None = None
    """The seeds take these angles between the nacelle and the wind in turn, in degrees. Without them, a turbulent case
    takes the campaign's."""
    events: tuple[Occurrence, ...] = ()
    """The events, each by its kind, or with its keys, as in `{kind: pitch-runaway, blade: 2, rate: 4}`."""
    times: tuple[Annotated[float, Field(ge=-1000, le=1000)], ...] = Field(default=(0.0,), min_length=1)
    """When the event happens, in s from the beginning of the gust, or else from the end of the lead-in."""
    lead_in: float | None = Field(default=None, ge=0, le=1000)
    """The first part of each case, which is run but not counted, in s. Without it, the campaign's `skip`."""
    duration: float | None = Field(default=None, ge=1, le=7200)
    """How long each case lasts after its event and its gust have both begun, in s. Without it, the campaign's."""
    until_stopped: bool = False
    """Whether a case whose stop is not over after its `duration` is run again for longer, by up to 210 s. It is
    for ultimate loads alone."""
    set: dict[str, str] = Field(default_factory=dict)
    """Deck keywords to change for this load case alone, such as `Azimuth`."""
    rule: Literal["greatest", "mean", "upper half", "lifetime", "counted", "parked"]
    """How the cases count. The first three give a characteristic load, and the last three give fatigue."""
    factor: PositiveFloat = 1.0
    """The partial safety factor, which makes a design load of a characteristic one."""
    yearly: tuple[NonNegativeFloat, ...] = ()
    """For the rule `counted`, how often a year the event happens at each of the winds."""

    _set_as_text = field_validator("set", mode="before")(keywords_as_text)

    @field_validator("models", "winds", "yaw_errors", "events", "times", "yearly", mode="before")
    @classmethod
    def _one_as_a_list(cls, value: Any) -> Any:
        return value if value is None or isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        for name in ("models", "winds", "events", "times"):
            if len(set(values := getattr(self, name) or ())) < len(values):
                raise ValueError(f"{name} has a value twice")
        if self.times != (0,) and not self.events:
            raise ValueError("times are those of an event, so give `events` too")
        if (self.rule == "counted") != bool(self.yearly) or len(self.yearly) not in (0, len(self.winds or ())):
            raise ValueError(
                "the rule `counted` needs `winds`, and a count in `yearly` for each; no other rule has any"
            )
        if self.rule == "lifetime" and (self.events or len(self.models) > 1 or not self.is_turbulent):
            raise ValueError("the rule `lifetime` is for production in one model of turbulence, without an event")
        if self.rule == "parked" and [event.kind for event in self.events] != ["normal-stop"]:
            raise ValueError("the rule `parked` needs `events: [normal-stop]`, which parks the turbine in the lead-in")
        if self.is_ultimate and "factor" not in self.model_fields_set:
            raise ValueError("give its partial safety factor, such as `factor: 1.35`")
        return self

    @property
    def is_ultimate(self) -> bool:
        return self.rule not in FATIGUE_RULES

    @property
    def is_turbulent(self) -> bool:
        return any(model in TURBULENT for model in self.models)


@functools.cache
def shipped() -> dict[str, JsonObject]:
    """Each load case's keys, by its name."""
    return read_document(TABLE, RootModel[dict[str, JsonObject]]).root


def with_shipped_keys(given: Any, seeds: int, keeps_yaw_errors: bool) -> Any:
    """A campaign's `load_cases` with each one's keys laid over the shipped ones. The campaign has so many `seeds`."""
    table, cases = shipped(), {}
    for name, changes in _entries(given):
        if name in cases:
            raise ValueError(f"the load case {name} is given twice")
        if name not in table and not changes:
            raise ValueError(f"no load case {name} is shipped: give its keys, or choose among {', '.join(table)}")
        keys = dict(table.get(name, {}))
        if "seeds" in keys:
            keys["seeds"] = min(keys["seeds"], seeds)
        if not keeps_yaw_errors:
            keys.pop("yaw_errors", None)
        cases[name] = keys | dict(changes or {}) if isinstance(changes, dict | None) else changes
    return cases


def _entries(given: Any) -> list[tuple[str, Any]]:
    """From `all`, a name, a mapping of names to keys, or a list of those."""
    if isinstance(given, dict):
        return [(_name(name), changes) for name, changes in given.items()]
    if isinstance(given, list | tuple):
        return [entry for part in given for entry in _entries(part)]
    if given is None:
        return []
    controlled = [name for name, keys in shipped().items() if keys["rule"] != "parked"]
    return [(name, None) for name in (controlled if _name(given).lower() == "all" else [_name(given)])]


def _name(given: object) -> str:
    """YAML reads 1.3 as a number, and people write `DLC 1.3`."""
    return re.sub(r"(?i)^dlc\s*(?=\d)", "", str(given).strip())
