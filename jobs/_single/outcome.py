"""One turbine's case, and what its run comes to beside its channels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...bridge._probe import Probe
from ...common._tasks import Task
from ...controller._settings.schema import Settings
from ...controller._turbine import Turbine
from ...openfast_models._cases.case import Case
from .job import Job

CASE, RESULT, TRACE = "towermpc-case", "result.outb", "controller.csv"


@dataclass
class Outcome:
    turbine: Turbine
    duration: float
    heights: list[float]
    """Of the tower gauges, by their numbers."""
    notices: list[str]
    solver: Mapping[str, object] = field(
        default_factory=lambda: {"steps": 0, "fallbacks": 0, "median_ms": None, "p99_ms": None}
    )
    versions: dict[str, str] = field(default_factory=dict)
    pile_gauges: dict[str, float] = field(default_factory=dict)
    """A monopile's channels, with their heights as fractions of the tower."""
    tip_geometry: dict[str, float] = field(default_factory=dict)
    """What makes a gap of OpenFAST's tip clearance, as keys of the summary's `turbine`."""
    events: Sequence[Mapping[str, object]] = ()
    """What the eMPC's supervisor did, or what a baseline was made to do."""
    settings: Settings = field(default_factory=Settings)
    """The job's, with its event and the task of the deck's ROSCO file."""
    task: Task = field(default_factory=dict)
    unequal: list[str] = field(default_factory=list)
    """What a baseline does to the task or the plant that the eMPC cannot."""
    active_limits: Sequence[str] = ()
    """Those of the eMPC's last plan, where it ran in this process."""


@dataclass
class TurbineCase:
    """A turbine that is ready for OpenFAST, alone or in a farm."""

    job: Job
    case: Case
    outcome: Outcome
    folder: Path
    name: str = ""
    """In a farm."""
    in_place: tuple[str, ...] = ()
    """The keys whose files must be read where they are."""
    probe: Probe | None = None
