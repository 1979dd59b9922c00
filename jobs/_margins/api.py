"""The function that measures a controller's stability margins."""

import contextlib
import itertools
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ...analysis._margins.page import Responses, margins_page
from ...analysis._margins.responses import Response
from ...analysis._margins.summary import LoopMargins, MarginsSummary, Measured, agreement, alarms, cautions, verdict
from ...analysis._reports.report import REPORT, write_csv
from ...analysis._results.summary import SUMMARY, JsonObject
from ...bridge._probe import Probe
from ...common._documents import validate
from ...common._errors import InputError, suggestion
from ...common._progress import Notify, Progress, ignore
from ...common._text import to_number
from ...controller._physics.operating import Operation
from ...controller._turbine import Turbine
from ...openfast_models._decks.release import find_openfast
from ...openfast_models._rosco.reference import open_deck
from .._options import EMPC, PathLike, RunOptions, documents, logger
from .._output import locked, refuse_existing, staged
from .._single.job import TURBULENT_WINDS, Job, versions
from .._single.outcome import Outcome
from .._single.parsing import as_text, settings_from
from .._single.plants import job_turbine, run_openfast, run_reduced
from .experiment import THOROUGH, Experiment, probed_settings
from .options import OF_THE_SETTINGS, OPTIONS

if TYPE_CHECKING:
    from control import FrequencyResponseData
    from pandas import DataFrame

TABLE = "margins.csv"
_PRODUCTS = (TABLE, REPORT, SUMMARY)
_USUAL_WINDS = (0.7, 1.15, 1.4, 1.75, 2.1)
"""Over rated wind."""
_MOST_WINDS = 40
_STILL_WATER = {"height": 0.0, "period": 10.0}
_PLANTS = {"reduced": "the reduced plant", "openfast": "OpenFAST"}


@dataclass(frozen=True)
class Margins:
    """What `margins` returns: the dict `summary`, as in summary.json, and each loop's frequency response."""

    summary: JsonObject
    _responses: Mapping[str, Responses]

    def open_loop(self, wind: float, loop: str = "collective", of: str = "controller") -> "FrequencyResponseData":
        """The loop's gain L, for python-control's plots and margins.

        Parameters
        ----------
        wind : float
            One of those that were measured, in m/s.
        loop : {'collective', 'tilt', 'yaw', 'torque'}
        of : {'controller', 'baseline', 'openfast'}
            The controller or the baseline on the reduced plant, or the controller in OpenFAST.

        Returns
        -------
        control.FrequencyResponseData
            At frequencies in rad/s.
        """
        response = self._response(wind, loop, of)
        return response.system(response.open_loop, f"L {loop} {wind:g}".replace(".", "_"))

    def sensitivity(self, wind: float, loop: str = "collective", of: str = "controller") -> "FrequencyResponseData":
        """S = 1 / (1 + L). It takes and returns what `open_loop` does."""
        response = self._response(wind, loop, of)
        return response.system(response.sensitivity, f"S {loop} {wind:g}".replace(".", "_"))

    def _response(self, wind: float, loop: str, of: str) -> Response:
        if of not in self._responses:
            raise InputError(f"{of!r} was not measured: there are {', '.join(self._responses)}")
        if (wind, loop) not in (found := self._responses[of]):
            winds, loops = (", ".join(dict.fromkeys(map(str, keys))) for keys in zip(*found, strict=True))
            raise InputError(f"there is no {loop!r} at {wind} m/s: the winds are {winds}, and the loops {loops}")
        return found[wind, loop]

    def to_dataframe(self) -> "DataFrame":
        """A row for each controller, plant, wind and loop, as in margins.csv."""
        from pandas import DataFrame

        return DataFrame(_rows(MarginsSummary.model_validate(self.summary)))


def _rows(summary: MarginsSummary) -> list[JsonObject]:
    measurements = summary.measurements
    return [{"controller": m.controller, "plant": m.plant} | loop.as_dict() for m in measurements for loop in m.loops]


@documents(RunOptions, only=OPTIONS)
def margins(
    deck: PathLike | None = None,
    *,
    wind: float | Iterable[float] | None = None,
    controller: str = EMPC,
    baseline: str | None = None,
    confirm: float | None = None,
    **options: Unpack[RunOptions],  # pyright: ignore[reportGeneralTypeIssues]
) -> Margins:
    """Measure the stability margins of the collective pitch, tilt, yaw and torque loops, on the reduced plant.

    Each loop L is broken at its actuator, and probed with small sines in a steady wind. Its modulus margin is the
    least ``abs(1 + L)``. The eMPC has the weights that it has in turbulence.

    Parameters
    ----------
    deck : path or str, optional
        A .fst file or a reference turbine, as for `run`. Default: the settings' turbine, or the NREL 5 MW.
    wind : float or sequence of float, optional
        In m/s. Default: five winds, from 0.7 to 2.1 times rated wind.
    controller : str, default 'empc'
        Or one of the baselines of `run`.
    baseline : str, optional
        A second controller, which is measured beside the first.
    confirm : float, optional
        A wind, in m/s, at which the controller is measured in OpenFAST too.
    **options

    Returns
    -------
    Margins
        ``summary["loops"]`` has the modulus, gain, phase and delay margins of each wind and loop, and
        ``summary["points"]`` the closed loop's damping and the active limits at each wind. ``open_loop`` and
        ``sensitivity`` give python-control's frequency responses, and ``to_dataframe()`` a table.

    Examples
    --------
    >>> result = towermpc.margins(wind=18)
    >>> min(loop["modulus_margin"] for loop in result.summary["loops"]) > 0.4
    True
    >>> type(result.open_loop(18, "collective")).__name__
    'FrequencyResponseData'
    """
    for name in options.keys() - OPTIONS:
        raise InputError(f"{name} is not an option of margins. {suggestion(name, OPTIONS)}")
    jobs = _jobs(deck, controller, baseline, confirm is not None, options)
    winds, confirmed = _winds(wind), _winds(confirm)
    out = options.get("out")
    with contextlib.nullcontext() if out is None else locked(Path(out)):
        if out is not None:
            refuse_existing(Path(out), _PRODUCTS, options.get("force", False))
        progress, notify = options.get("progress", ignore), options.get("notify", logger.warning)
        summary, responses = _measure_all(jobs, winds, confirmed, progress, notify)
        if out is not None:
            with staged(Path(out), _PRODUCTS) as work:
                write_csv(work / TABLE, _rows(summary))
                margins_page(summary, list(responses.values())).write(work / REPORT)
                summary.write(work)
    return Margins(summary.as_dict(), responses)


def _winds(given: object) -> list[float]:
    listed = (
        [] if given is None else list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    )
    least, greatest = TURBULENT_WINDS
    winds = [to_number(str(wind)) or 0.0 for wind in listed]
    for wind, text in zip(winds, listed, strict=True):
        if not least <= wind <= greatest:
            raise InputError(f"the wind {text}: margins need a steady speed, from {least:g} to {greatest:g} m/s")
    if len(winds) > _MOST_WINDS:
        raise InputError(f"{len(winds)} winds are too many: give at most {_MOST_WINDS}")
    return winds


def _jobs(
    deck: PathLike | None, controller: str, baseline: str | None, confirms: bool, options: Mapping[str, Any]
) -> dict[str, Job]:
    """In the order of the summary's measurements. ROSCO's keys are the baseline's, if there is one."""
    settings = settings_from(**{key: options[key] for key in OF_THE_SETTINGS if key in options})
    keys = as_text(options.get("rosco"))
    shared = {"plant": "reduced", "deck": deck and os.fspath(deck), "settings": settings}
    shared |= {"changes": as_text(options.get("changes")), "openfast": options.get("openfast")}
    own = shared | {"controller": controller, "rosco": {} if baseline else keys}
    jobs = {"controller": validate(own | {"gauges": options.get("gauges", "observer")}, Job)}
    if jobs["controller"].is_farm:
        raise InputError(f"{deck} is a farm, and margins are one turbine's: give its .fst file")
    if confirms:
        if jobs["controller"].gauges != "observer":
            raise InputError("OpenFAST confirms the margins with the tower's observer: leave out --gauges measured")
        if deck is None and settings.turbine.file:
            raise InputError("OpenFAST can confirm only a deck: name the one that the turbine's file came from")
        find_openfast(options.get("openfast"))
        jobs["openfast"] = validate(own | {"plant": "openfast"}, Job)
    if baseline == controller:
        raise InputError(f"the baseline and the controller are both {controller}: name another baseline")
    if baseline:
        jobs["baseline"] = validate(shared | {"controller": baseline, "rosco": keys}, Job)
    return jobs


def _measure_all(
    jobs: Mapping[str, Job], winds: Sequence[float], confirmed: Sequence[float], progress: Progress, notify: Notify
) -> tuple[MarginsSummary, dict[str, Responses]]:
    job = jobs["controller"]
    turbine = job_turbine(job, open_deck(job.deck, job.changes) if job.deck else None, progress, notify)
    rated_wind = Operation(turbine).rated_wind
    winds = sorted({*(winds or (float(round(share * rated_wind)) for share in _USUAL_WINDS)), *confirmed})
    all_winds = {name: confirmed if name == "openfast" else winds for name in jobs}
    runs = _Runs(turbine, sum(map(len, all_winds.values())), progress, notify)
    measured, responses = {}, {}
    for name, own in jobs.items():
        measured[name], responses[name] = runs.measure(own, all_winds[name])
    for caution in cautions(list(measured.values())):
        runs.note(caution)
    conclusion = [verdict(each) for each in measured.values()]
    if confirmed:
        conclusion.append(agreement(measured["controller"], measured["openfast"]))
    inputs = job.model_dump(mode="json", include={"deck", "changes", "gauges"})
    summary = MarginsSummary(
        alarms=alarms(list(measured.values())),
        conclusion=conclusion,
        notices=runs.notices,
        turbine=turbine.name,
        **dict(measured.pop("controller")),
        **measured,
        inputs=inputs | jobs.get("baseline", job).model_dump(include={"rosco"}),
        settings=job.settings.model_dump(mode="json"),
        versions=versions() | runs.versions,
    )
    return summary, responses


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """ROSCO prints a banner at the start of each run, past Python's own output."""
    kept = os.dup(1)
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


class _Runs:
    """Runs each experiment, and gathers what the runs have to say."""

    def __init__(self, turbine: Turbine, winds: int, progress: Progress, notify: Notify) -> None:
        self._experiment = Experiment.of(turbine, THOROUGH)
        self._progress, self._notify = progress, notify
        self._count, self._started = winds * (1 + len(THOROUGH)), itertools.count()
        self.notices: list[str] = []
        self.versions: dict[str, str] = {}

    def measure(self, job: Job, winds: Sequence[float]) -> tuple[Measured, Responses]:
        experiment, responses, points = self._experiment, {}, []
        fields = {"settings": probed_settings(job.settings), "tmax": experiment.duration, "start_producing": True}
        if experiment.turbine.base and experiment.turbine.base.waves:
            fields["sea"] = _STILL_WATER
        for wind in winds:
            own, outcomes = validate(dict(job) | fields | {"wind": str(wind)}, Job), []
            loops, unprobed = experiment.measure(lambda probe: outcomes.append(self._run(own, probe)))  # noqa: B023
            responses |= {(wind, loop): response for loop, response in loops.items()}
            points.append(experiment.point(wind, loops["collective"], unprobed, outcomes[0].active_limits))
        loops = [LoopMargins.of(wind, loop, response) for (wind, loop), response in responses.items()]
        return Measured(controller=job.controller, plant=_PLANTS[job.plant], loops=loops, points=points), responses

    def _run(self, job: Job, probe: Probe) -> Outcome:
        done, run = next(self._started), run_openfast if job.plant == "openfast" else run_reduced
        with tempfile.TemporaryDirectory() as folder, _silenced() if job.is_baseline else contextlib.nullcontext():
            outcome = run(
                job, Path(folder), lambda share: self._progress(min((done + share) / self._count, 1)), self.note, probe
            )
        self.versions |= outcome.versions
        where = f"At {job.wind} m/s under {job.controller}"
        if outcome.solver["fallbacks"]:
            self.note(f"{where} the fallback law took some steps, so these are not the plan's margins alone.")
        if stops := [event for event in outcome.events if event["state"] != "production"]:
            raise InputError(f"{where} the turbine left production, as {stops[0]['cause']}: choose another wind")
        return outcome

    def note(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)
            self._notify(notice)
