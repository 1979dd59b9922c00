"""What every summary.json shares, and that of a run. Each model is written and read through the same fields."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, JsonValue

from ...common._documents import validate
from ...common._errors import InputError, ResultError
from ...common._fallbacks import many_fallbacks
from ...common._text import read_text
from ...common._version import VERSION

SUMMARY = "summary.json"
MAX_SUMMARY_BYTES = 16 * 2**20
JsonObject = dict[str, Any]
"""A summary as its file has it, and as users get it."""
_Positive = Annotated[float, Field(gt=0, lt=1e12)]
_Count = Annotated[int, Field(ge=0, lt=2**63)]


class Record(BaseModel):
    """A part of a summary. Unknown keys are kept, since a later release may add some."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False, populate_by_name=True, defer_build=True)

    def as_dict(self) -> JsonObject:
        """Under the released keys. A field that was never given is left out."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True)


class Summary(Record):
    format: Literal[1] = 1
    kind: str
    version: str | None = None
    """That of the towermpc which wrote it. The first releases gave neither this nor the kind."""
    alarms: list[str] = []
    """What overrules its results."""
    conclusion: list[str] = []
    """What its results come to, in paragraphs."""
    notices: list[str] = []

    def as_dict(self) -> JsonObject:
        return {"format": self.format, "kind": self.kind, "version": self.version or VERSION} | super().as_dict()

    def write(self, folder: Path) -> None:
        write_json(folder / SUMMARY, self.as_dict())


class TowerLoad(Record):
    height: float | None = Field(ge=-100, le=1)
    """As a fraction of the tower. A bare file does not give it."""
    channel: str = Field(pattern=r"^(TwrBsMyt|TwHt[1-9][0-9]?MLyt|M[1-9]N1MKye)$")
    load: Annotated[float | None, Field(alias="del")] = None
    """The fore-aft DEL, kN m."""
    metres: float | None = None
    protected: bool = False


class Metrics(Record):
    """Beside `tower`, it has a number for each key of `METRICS` that the run has the channel of."""

    __pydantic_extra__: dict[str, float | None]  # pyright: ignore[reportIncompatibleVariableOverride]
    tower: list[TowerLoad]

    def flat(self) -> dict[str, float]:
        """With each height of the tower as a metric of its own."""
        tower = {tower_key(gauge.height): gauge.load for gauge in self.tower if gauge.height is not None}
        return {key: value for key, value in (tower | self.__pydantic_extra__).items() if value is not None}


def tower_key(height: float) -> str:
    return f"tower_del_{height:.4g}" if height else "base_del"


class RunConditions(Record):
    """It has the job's other conditions too, such as its wind's category and its event."""

    skip: float = Field(ge=0)
    controller: str = ""
    duration: float = 0.0
    wall_seconds: float = 0.0

    def get(self, key: str) -> JsonValue:
        return getattr(self, key, None)


class SolverRecord(Record):
    steps: _Count
    fallbacks: _Count
    first_fallback: str | None = None
    median_ms: float | None = None
    p99_ms: float | None = None

    @property
    def alarm(self) -> str | None:
        return many_fallbacks(self.as_dict())


class TurbineRecord(Record):
    tower_frequencies: list[_Positive] = Field(default=[], max_length=64)
    rated_speed: _Positive | None = None
    rated_power: _Positive | None = None
    tower_radius_at_tip: float | None = None
    """In m, where the lowest blade's tip passes."""
    unloaded_tip_gap: float | None = None
    """From that tip to the tower's wall, with a straight blade, in m."""


class StateChange(Record):
    """An entry of a summary's `events`."""

    time: float
    state: str = Field(max_length=100)
    cause: str | None = None
    turbine: str | None = None
    """In a farm."""


class FarmTurbine(Record):
    position: tuple[float, float, float]
    hub_height: float | None = None
    """Above the farm's origin, m."""
    start_wind: float | None = None
    """The ambient wind over its rotor at the start, m/s."""
    metrics: Annotated[Metrics, Field(alias="figures")]
    solver: SolverRecord


class RunSummary(Summary):
    """Of the kind `run` or `farm`."""

    kind: str = "run"
    events: list[StateChange] = []
    run: RunConditions
    task: dict[str, float | str | dict[str, list[float]] | None] = {}
    unequal: list[str] = []
    """What a baseline does to the task or the plant that the eMPC cannot."""
    metrics: Annotated[Metrics, Field(alias="figures")]
    solver: SolverRecord
    settings: dict[str, JsonValue] = {}
    turbine: TurbineRecord | None = None
    turbines: dict[str, FarmTurbine] = {}
    versions: dict[str, str] = {}


def write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content, indent=1, allow_nan=False) + "\n", encoding="utf-8")


def read_summary(path: Path) -> JsonObject:
    """A run's, once it has been checked."""
    remedy = "To do without it, give the result.outb beside it"
    try:
        content = json.loads(read_text(path, MAX_SUMMARY_BYTES))
        if not isinstance(content, dict) or "format" not in content:
            raise InputError(f"{path}: not a run's summary")
        validate(content, RunSummary, path)
    except InputError as error:
        raise ResultError(f"{error}\n{remedy}") from None
    except (ValueError, RecursionError) as error:
        raise ResultError(f"{path}: not valid JSON: {error}. {remedy}") from None
    return content


def run_summary(folder: Path) -> RunSummary:
    return RunSummary.model_validate(read_summary(folder / SUMMARY))
