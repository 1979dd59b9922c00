"""The tuning file."""

import copy
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from ...analysis._loads.metrics import AEP, METRICS
from ...analysis._margins.summary import LEAST_MODULUS
from ...common._documents import Section
from ...common._errors import suggestion
from ...controller._settings.schema import Fraction
from .._margins.guard import LeastMargin
from .._single.job import MAX_SEED
from .._study.file import Campaign, ControllerSpec

MAX_PARAMETERS = 20
BASELINE, TRIAL = "baseline", "trial"
_LIMITED = (AEP, *(key for key in METRICS if METRICS[key].sign > 0))
_LIMITED += ("tower_del", "peak_speed_over_rated", "mean_torque_over_rated")
USUAL_LIMITS = {
    "aep": 0.995,
    "pitch_travel": 2.0,
    "side_side_del": 1.05,
    "blade_flap_del": 1.05,
    "shaft_del": 1.05,
    "peak_base_moment": 1.05,
    "peak_speed_over_rated": 1.15,
    "mean_torque_over_rated": 1.03,
}


class Range(Section):
    least: float
    """The search stays above this value, in the setting's own unit."""
    greatest: float
    """The search stays below this value."""
    factor: bool = False
    """The values multiply those of a ROSCO key, such as a whole schedule of gains."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, content: Any) -> Any:
        is_pair = isinstance(content, list | tuple) and len(content) == 2
        return dict(zip(("least", "greatest"), content, strict=True)) if is_pair else content

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.least >= self.greatest:
            raise ValueError("least must be below greatest")
        return self


class Tuning(Section):
    format: Literal[1] = 1
    """The version of the file's format."""
    campaign: Campaign
    """The campaign that each trial runs. It has no `controllers`, `baseline`, `wind_files` or `load_cases`."""
    start: ControllerSpec
    """The controller that the search starts from, given as in a campaign. `{}` is the default eMPC."""
    baseline: ControllerSpec | None = None
    """The controller that ratios are taken to. Without one, `start`."""
    vary: dict[str, Range] = Field(min_length=1, max_length=MAX_PARAMETERS)
    """The settings or ROSCO keys to search, each with its range as `[least, greatest]`."""
    other_starts: tuple[dict[str, float], ...] = ()
    """Further first trials, each with values for some of the names in `vary`. The search is local, and goes on from
    the best of these and `start`."""
    heights: tuple[Fraction, ...] = Field(default=(0.0,), min_length=1)
    """The heights that count, as fractions of the tower. The search lowers the mean of their lifetime DEL ratios."""
    limits: dict[str, PositiveFloat] = Field(default_factory=lambda: dict(USUAL_LIMITS))
    """The greatest lifetime ratio to the baseline that each metric may have, or for `aep` the least. The limits that
    end in `over_rated`, and `peak_platform_pitch` in degrees, are on the worst case's own value."""
    least_margin: LeastMargin = LEAST_MODULUS
    """The [modulus margin](margins.md) that an eMPC needs to win, in every loop and at each of the campaign's winds.
    With 0 it is not measured."""
    trials: int = Field(default=40, ge=2, le=2000)
    """The greatest number of trials. The search ends sooner if it has converged."""
    check_seeds: tuple[Annotated[int, Field(ge=0, le=MAX_SEED)], ...] = Field(default=(901, 902), min_length=1)
    """The seeds on which the winner is checked. The search never sees them."""
    check_plant: Literal["openfast", "reduced"] | None = None
    """Where the winner is checked. Without it, on the campaign's plant."""
    check_duration: float | None = Field(default=None, ge=1, le=7200)
    """How long each case of the check lasts after `skip`, in s. Without it, the campaign's `duration`."""

    @field_validator("limits")
    @classmethod
    def _of_known_metrics(cls, limits: dict[str, float]) -> dict[str, float]:
        for key in limits.keys() - _LIMITED:
            raise ValueError(f"{key} is no metric that can have a limit. {suggestion(key, _LIMITED)}")
        return limits

    @field_validator("campaign", mode="before")
    @classmethod
    def _without_controllers(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        if content.get("wind_files"):
            raise ValueError("the tuner makes its own winds, so that it can check the winner on others")
        if content.get("wave_seeds"):
            raise ValueError("the tuner's waves follow its seeds, so that it can check the winner in others")
        if content.get("load_cases"):
            raise ValueError(
                "the tuner searches over production alone: run the load cases on its winner, in a campaign"
            )
        if set(content.get("controllers", [TRIAL])) != {TRIAL} or content.get("baseline"):
            raise ValueError("the controllers are `start` and `baseline`, outside `campaign`")
        content = copy.copy(content)  # a caller's dict stays as it is, and a file's keeps its lines
        content.setdefault("controllers", {TRIAL: {}})
        content.setdefault("gusts", False)
        return content

    @model_validator(mode="after")
    def _has_a_sound_check(self) -> Self:
        if seen := set(self.check_seeds) & set(self.campaign.seeds):
            raise ValueError(f"check_seeds must differ from the campaign's seeds, and both have {min(seen)}")
        if self.check_plant == "reduced" and self.campaign.plant == "openfast":
            raise ValueError("a search in OpenFAST is checked in OpenFAST: leave out check_plant")
        return self

    @model_validator(mode="after")
    def _starts_within_the_ranges(self) -> Self:
        if len(self.other_starts) + 1 >= self.trials:
            raise ValueError("the starts leave no trial for the search: raise trials")
        for name, value in (item for other in self.other_starts for item in other.items()):
            if name not in self.vary:
                raise ValueError(f"other_starts: {name} is not in vary. {suggestion(name, self.vary)}")
            if not self.vary[name].least <= value <= self.vary[name].greatest:
                raise ValueError(f"other_starts: {name} is {value:g}, outside its range in vary; widen that")
        return self

    def against_baseline(self, spec: ControllerSpec) -> Campaign:
        controllers = {BASELINE: self.baseline or self.start, TRIAL: spec}
        return self.campaign.model_copy(update={"controllers": controllers})

    def check_of(self, spec: ControllerSpec) -> Campaign:
        duration = self.check_duration or self.campaign.duration
        changes = {"seeds": tuple(sorted(set(self.check_seeds))), "duration": duration}
        if self.check_plant == "openfast":
            changes |= {"plant": "openfast", "generator": "turbsim"}
        return self.against_baseline(spec).model_copy(update=changes)
