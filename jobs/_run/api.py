"""The functions that run one job. The commands of the same names only add a terminal to them."""

import contextlib
import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ...analysis._reports.overview import ComparisonSummary
from ...analysis._results.results import Result, read_result
from ...analysis._results.summary import JsonObject, run_summary
from ...common._documents import validate
from ...common._errors import InputError
from ...common._progress import Notify, Progress, ignore
from ...controller._settings.schema import Settings
from ...controller._turbine import Turbine
from ...environment._sea import Sea
from ...environment._wind.table import RotorPlacement
from ...openfast_models._rosco.reference import open_deck
from ...reduced_model._loop import make_plant
from ...reduced_model._plant import Plant
from .._farm.naming import naming
from .._options import PathLike, RunOptions, check_names, documents, logger
from .._output import locked, refuse_existing, staged
from .._single.checks import check_job
from .._single.job import Job, TurbineOverride, named_wind
from .._single.parsing import as_text, event_from, sea_from, settings_from
from .._single.plants import job_turbine
from .compare import SIDES, run_comparison
from .running import ABORTED, PRODUCTS, execute
from .worker import run_side_by_side

if TYPE_CHECKING:
    from pandas import DataFrame

_OVERRIDES = ("config", "preset", "protect", "power", "rated_power", "rated_speed", "yaw_error", "event")
"""The options that may differ between a farm's turbines."""
_OF_THE_SETTINGS = ("config", "preset", "lidar", "protect", "rated_power", "rated_speed", "power", "plans")


@dataclass(frozen=True)
class Comparison:
    """What `compare` returns: the `Result` of each controller, and the dict `summary`, as in summary.json."""

    empc: Result
    baseline: Result
    summary: JsonObject

    @property
    def ratios(self) -> JsonObject:
        """The eMPC's metrics over the baseline's."""
        return self.summary["ratios"]

    def to_dataframe(self) -> "DataFrame":
        """A row for each metric, with the columns empc, baseline and ratio. A farm has rows such as T2.base_del."""
        from pandas import DataFrame

        summary = ComparisonSummary.model_validate(self.summary)
        columns = {name: dict[str, float]() for name in (*SIDES, "ratio")}
        for prefix, part in {"": summary, **{f"{name}.": own for name, own in summary.turbines.items()}}.items():
            for column, own in zip(columns.values(), (*(r.metrics for r in part.results), part.ratios), strict=True):
                column |= {prefix + key: value for key, value in (own.flat() if own else {}).items()}
        return DataFrame(columns)


@documents(RunOptions)
def simulate(
    *,
    deck: PathLike | None = None,
    controller: str = "empc",
    known_wind: bool = False,
    bridge: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Run a turbine on the built-in reduced plant, which needs no OpenFAST. Its gauges are measured by default.

    Parameters
    ----------
    deck : path or str, optional
        A .fst file or a reference turbine, as for `run`. Default: the settings' turbine, or the NREL 5 MW.
    controller : str, default 'empc'
        As for `run`.
    known_wind : bool, default False
        Tell the controller the true wind, in place of its estimate.
    bridge : bool, default False
        Go through the DISCON library and the service, as OpenFAST does.
    **options

    Returns
    -------
    Result
        The channels, under OpenFAST's names and in its units. ``summary["figures"]`` has the metrics.

    Examples
    --------
    >>> result = towermpc.simulate(wind=14, tmax=3)
    >>> round(result.summary["figures"]["mean_power"], -2)
    5000.0
    """
    fields = {"plant": "reduced", "gauges": "measured", "controller": controller, "bridge": bridge}
    return _execute(_job(deck, fields, options, known_wind), options)


@documents(RunOptions)
def run(deck: PathLike, *, controller: str = "empc", **options: Unpack[RunOptions]) -> Result:
    """Run a deck in OpenFAST, or a farm in FAST.Farm. The deck's own files are never changed.

    Parameters
    ----------
    deck : path or str
        A .fst file, or a reference turbine: nrel5mw, nrel2p8, iea15-monopile or iea15-semi.
        Or a farm: a .fstf file, nrel5mw-row2 or nrel5mw-row3.
    controller : str, default 'empc'
        Or a baseline: rosco, rosco-tuned, rosco-strong, rosco-best, rosco-wide-band, or deck for the deck's own.
    **options

    Returns
    -------
    Result
        OpenFAST's channels. ``summary["figures"]`` has the metrics, and ``summary["events"]`` the supervisor's
        events. A farm's result has the farm's power, and a result for each of its ``turbines``.

    Raises
    ------
    InputError
        Before the run, for a mistake in the deck, the settings or the options.
    RunError
        If OpenFAST stops. With `out`, what it wrote is kept there.

    Examples
    --------
    >>> result = towermpc.run("nrel5mw", wind=14, tmax=2, protect=["63.5m:2"])
    >>> result.unit("TwrBsMyt"), result.summary["solver"]["fallbacks"]
    ('kN-m', 0)
    """
    return _execute(_job(deck, {"plant": "openfast", "controller": controller}, options), options)


@documents(RunOptions)
def compare(deck: PathLike, *, baseline: str | None = None, **options: Unpack[RunOptions]) -> Comparison:
    """Run the eMPC and a baseline in OpenFAST, with the same deck, wind, actuators, task and start.

    Parameters
    ----------
    deck : path or str
        A turbine or a farm, as for `run`.
    baseline : str, optional
        One of the baselines of `run`. Default: the deck's own controller if it can run, and otherwise rosco.
    **options

    Returns
    -------
    Comparison
        The results ``empc`` and ``baseline``, the ``ratios`` of their metrics, ``summary`` and ``to_dataframe()``.

    Examples
    --------
    >>> comparison = towermpc.compare("nrel5mw", wind=14, tmax=2)
    >>> round(comparison.ratios["mean_power"], 1)
    1.0
    """
    job = _job(deck, {"plant": "openfast"}, options | {"rosco": None})
    with _folder(options) as out:
        summary = run_comparison(job, baseline, as_text(options.get("rosco")), out, *_how(options))
        return Comparison(read_result(out / SIDES[0]), read_result(out / SIDES[1]), summary.as_dict())


def load_turbine(deck: PathLike | None = None, settings: Settings | None = None) -> Turbine:
    """Derive the controller's model of a turbine.

    Parameters
    ----------
    deck : path or str, optional
        A .fst file or a reference turbine. Default: the settings' turbine file, or the NREL 5 MW.
    settings : Settings, optional
        Their section `turbine` gives what the deck does not say, or overrides it.

    Returns
    -------
    Turbine
        In SI units.

    Examples
    --------
    >>> towermpc.load_turbine().rated_power
    5000000.0
    """
    opened = open_deck(os.fspath(deck)) if deck else None
    turbine = job_turbine(Job(plant="reduced", settings=settings or Settings()), opened)
    for notice in opened.notices if opened else ():
        logger.warning(notice)
    return turbine


def reduced_plant(
    turbine: Turbine, settings: Settings, wind: float | PathLike, tmax: float, sea: str | Sequence[float] | None = None
) -> Plant:
    """Make the reduced plant, for a loop of your own.

    Parameters
    ----------
    turbine : Turbine
    settings : Settings
        Their section `plant` gives the time step and the plant's detail.
    wind : float or path
        A speed in m/s, "staircase", or a wind file.
    tmax : float
        The longest that it will run, in s.
    sea : sequence of float, optional
        The waves' significant height in m, their peak period in s, and any direction in degrees.

    Returns
    -------
    Plant
        Call ``measure()`` and ``advance(demand)`` in turn. Each pair takes ``settings.plant.time_step``.

    Examples
    --------
    >>> plant = towermpc.reduced_plant(towermpc.load_turbine(), towermpc.Settings(), wind=14, tmax=1)
    >>> round(plant.measure().sensors.generator_speed)
    123
    """
    waves = None if sea is None else validate(sea_from(sea, 1), Sea)
    return make_plant(turbine, settings, named_wind(str(wind), RotorPlacement.of(turbine)), tmax, waves)[0]


def _job(deck: PathLike | None, fields: Mapping[str, object], options: Mapping[str, Any], known: bool = False) -> Job:
    """An option that is a field of the job passes as it is, unless it needs parsing."""
    check_names(options, RunOptions)
    get = options.get
    parsed = {
        "deck": deck and os.fspath(deck),
        "wind": None if get("wind") is None else str(get("wind")),
        "settings": settings_from(
            known_wind=known, **{key: options[key] for key in _OF_THE_SETTINGS if key in options}
        ),
        "changes": as_text(get("changes")),
        "rosco": as_text(get("rosco")),
        "sea": sea_from(get("sea"), get("seed", 1)),
        "event": event_from(get("event")),
        "report": get("out") is not None,
        "turbines": {},
    }
    job = validate({**fields, **{key: options[key] for key in options if key in Job.model_fields}, **parsed}, Job)
    if job.is_farm and job.plant != "openfast":
        raise InputError(f"{job.deck} is a farm, and the reduced plant has no wakes: use run or compare")
    check_job(job)
    if get("turbines") and not job.is_farm:
        raise InputError("--turbine is for a farm: a .fstf file, or a reference farm such as nrel5mw-row2")
    overrides = {}
    for name, given in (get("turbines") or {}).items():
        with naming(name):
            for key in given.keys() - _OVERRIDES:
                raise InputError(f"{key} cannot differ between turbines. These can: {', '.join(_OVERRIDES)}")
            replaced = {"config": None, "preset": None} if given.keys() & {"config", "preset"} else {}
            own = _job(deck, fields, {**options, **replaced, **given, "turbines": None})
        overrides[name.upper()] = TurbineOverride(settings=own.settings, yaw_error=own.yaw_error, event=own.event)
    return job.model_copy(update={"turbines": overrides})


def _how(options: RunOptions) -> tuple[bool, Progress, Notify]:
    return options.get("force", False), options.get("progress", ignore), options.get("notify", logger.warning)


@contextlib.contextmanager
def _folder(options: RunOptions) -> Iterator[Path]:
    out = options.get("out")
    with contextlib.nullcontext(out) if out else tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _execute(job: Job, options: RunOptions) -> Result:
    force, progress, notify = _how(options)
    with _folder(options) as out:
        if job.plant == "openfast" or not job.is_baseline:
            execute(job, out, force, progress, notify)
            return read_result(out)
        with locked(out):  # a baseline's library keeps its state for as long as the process that loaded it lives
            refuse_existing(out, PRODUCTS, force)
            with staged(out, (*ABORTED, *PRODUCTS)) as work:
                run_side_by_side({work: job}, out, progress)
        for notice in run_summary(out).notices:
            notify(notice)
        return read_result(out)
