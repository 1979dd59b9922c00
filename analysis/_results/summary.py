"""Reads a run's summary.json, and checks the parts that a report relies on."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from ...common._documents import validate
from ...common._errors import InputError, ResultError
from ...common._text import read_text

MAX_SUMMARY_BYTES = 16 * 2**20
_Positive = Annotated[float, Field(gt=0, lt=1e12)]


class _Part(BaseModel):
    """Other keys are let through: a later release may add some."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)


class _Run(_Part):
    skip: float = Field(ge=0)


class _Gauge(_Part):
    height: float = Field(ge=-100, le=1)
    channel: str = Field(pattern=r"^(TwrBsMyt|TwHt[1-9][0-9]?MLyt|M[1-9]N1MKye)$")
    metres: float | None = None
    protected: bool = False


class _Figures(_Part):
    tower: list[_Gauge]


class _Solver(_Part):
    steps: int = Field(ge=0, lt=2**63)
    fallbacks: int = Field(ge=0, lt=2**63)


class _Turbine(_Part):
    tower_frequencies: list[_Positive] = Field(default=[], max_length=64)
    rated_speed: _Positive | None = None
    rated_power: _Positive | None = None


class _Event(_Part):
    time: float
    state: str = Field(max_length=100)
    cause: str | None = None


class _Summary(_Part):
    format: Literal[1]
    run: _Run
    figures: _Figures
    solver: _Solver
    notices: list[str]
    turbine: _Turbine | None = None
    events: list[_Event] = []
    unequal: list[str] = []
    task: dict[str, float | str | dict[str, list[float]] | None] = {}


def read_summary(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path, MAX_SUMMARY_BYTES))
        if not isinstance(content, dict):
            raise InputError(f"{path}: not a run's summary")
        validate(content, _Summary, path)
    except InputError as error:
        raise ResultError(f"{error}\nTo do without it, give the result.outb beside it") from None
    except (ValueError, RecursionError) as error:
        raise ResultError(
            f"{path}: not valid JSON: {error}. To do without it, give the result.outb beside it"
        ) from None
    return content
