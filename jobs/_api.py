"""The functions that `import towermpc` offers. The commands of the same names only add a terminal to them."""

import contextlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from ..analysis._results.results import Result, read_result
from ..common._documents import validate
from ..common._errors import InputError, suggestion
from ..controller._settings.schema import Settings
from ..controller._turbine import Turbine
from ..environment._sea import Sea
from ..environment._wind.table import RotorPlacement
from ..openfast_models._rosco.reference import open_deck
from ..reduced_model._loop import make_plant
from ..reduced_model._plant import Plant
from ._farm.naming import naming
from ._single.apart import run_in_work_folder
from ._single.checks import check_job
from ._single.job import Job, TurbineOverride, named_wind
from ._single.options import as_text, event_from, sea_from, settings_from
from ._single.output import locked, refuse_existing, staged
from ._single.plants import job_turbine
from ._single.running import ABORTED, PRODUCTS, execute

if TYPE_CHECKING:
    from pandas import DataFrame

PathLike = os.PathLike[str] | str
_OWN_OPTIONS = ("config", "preset", "protect", "power", "rated_power", "rated_speed", "yaw_error", "event")
"""Those that may differ between a farm's turbines."""
_logger = logging.getLogger("towermpc")


class Options(TypedDict, total=False):
    """What `simulate`, `run` and `compare` all take. Each is the flag of the same name on the command line."""

    wind: float | PathLike | None
    """A speed in m/s, "staircase", or a wind file."""
    turbulence: str | None
    """An IEC category, A+, A, B or C. Without `iec`, it makes `wind` the mean of normal turbulence."""
    iec: str | None
    """A wind of IEC 61400-1 about the speed `wind`, such as "ETM", "EOG" or "ECD-"."""
    wind_class: str
    gust_time: float
    shear: float | None
    """The power law's exponent."""
    intensity: float | None
    """A turbulence intensity of your own, as a fraction."""
    yaw_error: float | None
    """In degrees."""
    event: str | Mapping[str, object] | None
    """A start, a stop or a fault, as "grid-loss:40" or {"kind": "grid-loss", "time": 40}."""
    seed: int
    sea: str | Sequence[float] | None
    """The waves' significant height (m), their peak period (s), and any angle to the wind (degrees)."""
    tmax: float | None
    skip: float | None
    """The time left out of the figures, s."""
    config: Settings | dict[str, Any] | PathLike | None
    """Settings, their keys as a dict, or their file."""
    preset: str | None
    gauges: str
    lidar: bool
    protect: Sequence[str | float] | None
    """Heights such as [0.725, "40m:2"]."""
    power: float | PathLike | None
    """Curtails the controller to this fraction of rated power, or by this file of set-points."""
    rated_power: float | str | None
    rated_speed: float | str | None
    changes: Mapping[str, object] | None
    """Deck keywords for the working copy, as with --set."""
    rosco: Mapping[str, object] | None
    """Keys of the baseline's ROSCO file."""
    turbines: Mapping[str, Mapping[str, Any]] | None
    """In a farm, options of single turbines, as {"T1": {"yaw_error": 25}, "T2": {"config": "waked.yaml"}}."""
    openfast: PathLike | None
    out: PathLike | None
    """The folder for the results and the report. Without one, nothing is left on disk."""
    force: bool
    progress: Callable[[float], None]
    """Called with the fraction done."""
    notify: Callable[[str], None]
    """Called with each notice. Without it they are logged as warnings."""


@dataclass(frozen=True)
class Comparison:
    empc: Result
    baseline: Result
    summary: dict[str, Any]
    """As in summary.json."""

    @property
    def ratios(self) -> dict[str, Any]:
        """The eMPC's figures over the baseline's."""
        return self.summary["ratios"]

    def to_dataframe(self) -> "DataFrame":
        """A row for each figure, with the columns empc, baseline and ratio. A farm has rows such as T2.base_del."""
        from pandas import DataFrame

        from ..analysis._loads.lifetime import flatten

        empc, baseline = (entry["figures"] for entry in self.summary["results"])
        columns = {"empc": flatten(empc), "baseline": flatten(baseline), "ratio": flatten(self.ratios)}
        for name, turbine in self.summary.get("turbines", {}).items():
            own = (*(entry["figures"] for entry in turbine["results"]), turbine["ratios"])
            for column, figures in zip(columns.values(), own, strict=True):
                column |= {f"{name}.{key}": value for key, value in flatten(figures).items()}
        return DataFrame(columns)


def simulate(
    *,
    deck: PathLike | None = None,
    controller: str = "empc",
    known_wind: bool = False,
    bridge: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Runs the built-in reduced plant: the NREL 5 MW, or the turbine of a deck."""
    fields = {"plant": "reduced", "gauges": "measured", "controller": controller, "bridge": bridge}
    return _execute(_job(deck, fields, options, known_wind), options)


def run(deck: PathLike, *, controller: str = "empc", **options: Unpack[Options]) -> Result:
    """Runs a .fst file, or a reference turbine such as "nrel5mw", in OpenFAST.

    A .fstf file or a reference farm runs in FAST.Farm. Its result has the farm's power, and each of its `turbines`.
    """
    return _execute(_job(deck, {"plant": "openfast", "controller": controller}, options), options)


def compare(deck: PathLike, *, baseline: str | None = None, **options: Unpack[Options]) -> Comparison:
    """Runs the eMPC and a baseline side by side. The default is the deck's own controller, or else ROSCO."""
    from ._single.compare import SIDES, run_comparison

    job = _job(deck, {"plant": "openfast"}, options | {"rosco": None})
    with _folder(options) as out:
        keys = as_text(options.get("rosco"))
        summary = run_comparison(job, baseline, keys, out, options.get("force", False), *_watchers(options))
        ours, theirs = (read_result(out / side) for side in SIDES)
    return Comparison(ours, theirs, summary)


def load_turbine(deck: PathLike | None = None, settings: Settings | None = None) -> Turbine:
    """The controller's model of a deck's turbine or, without a deck, of the settings' or the NREL 5 MW."""
    opened = open_deck(os.fspath(deck)) if deck else None
    turbine = job_turbine(Job(plant="reduced", settings=settings or Settings()), opened)
    for notice in opened.notices if opened else ():
        _logger.warning(notice)
    return turbine


def reduced_plant(
    turbine: Turbine, settings: Settings, wind: float | PathLike, tmax: float, sea: str | Sequence[float] | None = None
) -> Plant:
    """For a loop of your own: `measure()` and `advance(demand)` alternate, one `settings.plant.time_step` apart."""
    waves = None if sea is None else validate(sea_from(sea, 1), Sea)
    return make_plant(turbine, settings, named_wind(str(wind), RotorPlacement.of(turbine)), tmax, waves)[0]


def _job(deck: PathLike | None, fields: dict[str, Any], options: Mapping[str, Any], known_wind: bool = False) -> Job:
    for name in options.keys() - Options.__annotations__.keys():
        raise InputError(f"{name} is not an option. {suggestion(name, Options.__annotations__)}")
    get = options.get
    sections = get("config"), get("preset"), get("lidar", False), get("protect"), known_wind
    fields = fields | {
        "deck": deck and os.fspath(deck),
        "wind": None if get("wind") is None else str(get("wind")),
        "settings": settings_from(*sections, get("rated_power"), get("rated_speed"), get("power")),
        "changes": as_text(get("changes")),
        "rosco": as_text(get("rosco")),
        "sea": sea_from(get("sea"), get("seed", 1)),
        "event": event_from(get("event")),
        "report": get("out") is not None,
    }
    plain = ("turbulence", "seed", "tmax", "skip", "gauges", "openfast")
    plain += ("iec", "wind_class", "gust_time", "shear", "intensity", "yaw_error")
    job = validate(fields | {name: options[name] for name in plain if name in options}, Job)
    if job.is_farm and job.plant != "openfast":
        raise InputError(f"{job.deck} is a farm, and the reduced plant has no wakes: use run or compare")
    check_job(job)
    if not (turbines := get("turbines")):
        return job
    if not job.is_farm:
        raise InputError("--turbine is for a farm: a .fstf file, or a reference farm such as nrel5mw-row2")
    own = {name.upper(): _own(name, deck, fields, options, given) for name, given in turbines.items()}
    return job.model_copy(update={"turbines": own})


def _own(
    name: str, deck: PathLike | None, fields: dict[str, Any], options: Mapping[str, Any], given: Mapping[str, Any]
) -> TurbineOverride:
    """The job's options, with a turbine's own in their place."""
    with naming(name):
        for key in given.keys() - _OWN_OPTIONS:
            raise InputError(f"{key} cannot differ between turbines. These can: {', '.join(_OWN_OPTIONS)}")
        replaced = {"config": None, "preset": None} if given.keys() & {"config", "preset"} else {}
        job = _job(deck, fields, {**options, **replaced, **given, "turbines": None})
    return TurbineOverride(settings=job.settings, yaw_error=job.yaw_error, event=job.event)


def _watchers(options: Options) -> tuple[Callable[[float], None], Callable[[str], None]]:
    return options.get("progress", lambda _: None), options.get("notify", _logger.warning)


@contextlib.contextmanager
def _folder(options: Options) -> Iterator[Path]:
    out = options.get("out")
    with contextlib.nullcontext(out) if out else tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _execute(job: Job, options: Options) -> Result:
    progress, notify = _watchers(options)
    force = options.get("force", False)
    with _folder(options) as out:
        if job.plant == "openfast" or job.controller == "empc":
            execute(job, out, force, progress, notify)
        else:  # a baseline's library keeps its state for as long as the process that loaded it lives
            with locked(out):
                refuse_existing(out, PRODUCTS, force)
                with staged(out, (*ABORTED, *PRODUCTS)) as work:
                    for notice in run_in_work_folder(job, work, out, progress)["notices"]:
                        notify(notice)
        return read_result(out)
