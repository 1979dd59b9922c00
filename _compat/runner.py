"""The released ways to run a prepared case."""

from pathlib import Path
from typing import Any

from ..bridge._sessions import Gauges
from ..common._progress import Progress
from ..controller._settings.schema import Settings
from ..controller._turbine import Turbine
from ..openfast_models._cases.case import Case
from ..openfast_models._cases.runner import run_deck, run_with_service
from ..openfast_models._rosco.reference import prepare_rosco, rosco_library


def run_rosco(case: Case, tuned: bool, openfast: Path, folder: Path, progress: Progress) -> None:
    case.use_library(rosco_library(), prepare_rosco(case.deck, tuned).path)
    run_deck(case, openfast, folder, progress)


def run_empc(
    case: Case, turbine: Turbine, settings: Settings, gauges: Gauges, openfast: Path, folder: Path, progress: Progress
) -> dict[str, Any]:
    """Returns the solver's statistics."""
    return run_with_service(case, turbine, settings, gauges, openfast, folder, progress).solver
