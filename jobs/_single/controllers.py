"""One class for each kind of controller: the eMPC, a ROSCO, and the deck's own."""

import contextlib
import copy
import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path

from ...bridge._host import DisconHost
from ...bridge._launch import launch
from ...bridge._library import bridge_path, bridge_timeout, write_bridge_input
from ...common._errors import InputError
from ...controller._controller import Controller
from ...controller._settings.schema import Settings
from ...controller._signals import Demand, Measurement
from ...controller._trace import Trace
from ...controller._turbine import Turbine
from ...openfast_models._cases import runner
from ...openfast_models._cases.case import Case
from ...openfast_models._cases.events import write_feathering
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.inputs import InputFile
from ...openfast_models._decks.servo import LIBRARY
from ...openfast_models._decks.staging import WorkingCopy
from ...openfast_models._rosco.baselines import own_controller_fault
from ...openfast_models._rosco.reference import ROSCO_VERSION, open_deck, rosco_library
from ...openfast_models._rosco.task import only_in_rosco, settings_task
from ...openfast_models._rosco.task_keys import baseline_task
from ...openfast_models._turbine.limits import is_nrel5mw, stated_limits
from .._options import Progress
from . import baseline
from .events import baseline_events, baseline_stop, feathered, with_event
from .job import Job
from .outcome import TRACE, Outcome, TurbineCase

Control = Callable[[Measurement], Demand]


class ControllerKind(ABC):
    start_law = "rosco"
    """Whose steady operation a run starts in, unless all controllers are to share one."""
    uses_lidar = False
    keeps_library = False
    """Whether the library that the deck names stays."""

    def check(self, job: Job, deck: Deck) -> None:  # noqa: B027
        """Refuses what it cannot do."""

    @abstractmethod
    def adapt(self, job: Job, case: Case, turbine: Turbine) -> None:
        """Changes what it needs in the deck, but for the library."""

    @abstractmethod
    def describe(self, job: Job, deck: Deck | None, outcome: Outcome, is_idling: bool) -> None:
        """Once it has its input file: the task that it really has, and what it will be made to do."""

    def plug(self, own: TurbineCase) -> None:
        """Gives it its input file, and puts its library into the deck unless that needs a running service."""
        self.describe(own.job, own.case.deck, own.outcome, own.case.is_idling)

    @abstractmethod
    def run_in_openfast(self, own: TurbineCase, settings: Settings, openfast: Path, progress: Progress) -> None:
        """`settings` are the outcome's, with any lidar's readings."""

    def in_a_farm(self, own: TurbineCase) -> AbstractContextManager[object]:
        """What must run beside FAST.Farm."""
        return contextlib.nullcontext()

    @abstractmethod
    def on_reduced_plant(
        self, job: Job, deck: Deck | None, outcome: Outcome, settings: Settings, folder: Path
    ) -> AbstractContextManager[Control]:
        """Its task, and when the block ends its statistics and events, go into the outcome."""


class Empc(ControllerKind):
    start_law = "empc"
    uses_lidar = True

    def adapt(self, job: Job, case: Case, turbine: Turbine) -> None:
        case.suit_empc()

    def describe(self, job: Job, deck: Deck | None, outcome: Outcome, is_idling: bool) -> None:
        outcome.task = settings_task(outcome.settings, outcome.turbine, is_idling)

    def run_in_openfast(self, own: TurbineCase, settings: Settings, openfast: Path, progress: Progress) -> None:
        turbine, gauges = own.outcome.turbine, own.job.gauges
        service = runner.run_with_service(own.case, turbine, settings, gauges, openfast, own.folder, progress)
        own.outcome.solver, own.outcome.events = service.solver, service.events

    @contextlib.contextmanager
    def in_a_farm(self, own: TurbineCase) -> Iterator[None]:
        with runner.serving(own.case, own.outcome.turbine, own.outcome.settings, "observer", own.folder) as service:
            yield
        own.outcome.solver, own.outcome.events = service.solver, service.events

    @contextlib.contextmanager
    def on_reduced_plant(
        self, job: Job, deck: Deck | None, outcome: Outcome, settings: Settings, folder: Path
    ) -> Iterator[Control]:
        turbine, step = outcome.turbine, settings.plant.time_step
        self.describe(job, deck, outcome, settings.plant.start == "feathered")
        if job.bridge or settings.farm.address:  # the service is what asks a farm's controller
            with launch(turbine, settings, job.gauges, folder / TRACE) as service:
                path = folder / runner.BRIDGE_INPUT
                write_bridge_input(path, service.endpoint, bridge_timeout(settings), turbine=turbine)
                with DisconHost(bridge_path(), path, step, turbine) as host:
                    yield host.step
            outcome.solver, outcome.events = service.solver, service.events
            return
        controller = Controller(turbine, settings, step)
        with Trace(folder / TRACE) as trace:

            def control(measurement: Measurement) -> Demand:
                if job.gauges == "observer":
                    measurement.gauges = ()
                demand = controller.step(measurement)
                if controller.has_just_solved:
                    trace.add(controller)
                return demand

            yield control
        outcome.solver, outcome.events = controller.summary(), controller.events


class Baseline(ControllerKind):
    """A DISCON library that is not ours. It has no stop of its own for a fault, so its blades are feathered for it."""

    def rosco_keys(self, job: Job, deck: Deck) -> tuple[bool, dict[str, str]]:
        """Whether its file builds on `rosco-tuned`, and the keys that it changes beyond that."""
        return False, job.rosco

    def adapt(self, job: Job, case: Case, turbine: Turbine) -> None:
        if stop := baseline_stop(job):
            write_feathering(case.deck, turbine, stop)

    def describe(self, job: Job, deck: Deck | None, outcome: Outcome, is_idling: bool) -> None:
        assert deck
        job, turbine, settings = with_event(job, outcome.turbine), outcome.turbine, outcome.settings
        if rosco := deck.rosco:
            task = baseline_task(rosco, job.settings, turbine)
            outcome.unequal = [sentence for _, sentence in only_in_rosco(rosco, turbine)]
        else:  # another controller is told nothing, and is taken to keep what the deck states
            task = settings_task(Settings(), turbine.model_copy(update=stated_limits(copy.copy(deck), {})), False)
            if deck.servo.number("YCMode", 0):
                del task["yaw_rate"], task["yaw_offset"]
                if not settings.yaw.enabled:
                    outcome.unequal = ["With YCMode, the deck's own controller may yaw the nacelle, unlike the eMPC."]
        outcome.task = task | {"emergency_time": settings.supervisor.emergency_time}
        told = job.model_copy(update={"settings": settings})
        outcome.events = baseline_events(told, task.get("stop_time"), outcome.duration)

    def run_in_openfast(self, own: TurbineCase, settings: Settings, openfast: Path, progress: Progress) -> None:
        runner.run_deck(own.case, openfast, own.folder, progress, own.in_place)

    def _stepping(self, host: DisconHost, job: Job, deck: Deck, outcome: Outcome) -> Control:
        self.describe(job, deck, outcome, outcome.settings.plant.start == "feathered")
        return feathered(host.step, with_event(job, outcome.turbine), outcome.turbine)


class Rosco(Baseline):
    """The library of ROSCO's wheel. `keys` are a tuning for the NREL 5 MW."""

    def __init__(self, is_tuned: bool = False, keys: Mapping[str, str] | None = None) -> None:
        self._is_tuned, self._keys = is_tuned, keys or {}

    def rosco_keys(self, job: Job, deck: Deck) -> tuple[bool, dict[str, str]]:
        if self._keys and not is_nrel5mw(deck):
            remedy = "for this turbine use rosco, or `towermpc tune`"
            raise InputError(f"{job.controller} is tuned for the NREL 5 MW: {remedy}")
        return self._is_tuned, baseline.on_top_of(self._keys, job.rosco)

    def describe(self, job: Job, deck: Deck | None, outcome: Outcome, is_idling: bool) -> None:
        super().describe(job, deck, outcome, is_idling)
        outcome.versions["rosco"] = ROSCO_VERSION

    def input_file(self, job: Job, deck: Deck, turbine: Turbine, is_idling: bool, folder: Path) -> InputFile:
        """Any table that it needs is written into the folder."""
        return baseline.rosco_file(job, deck, turbine, *self.rosco_keys(job, deck), is_idling, folder)

    def plug(self, own: TurbineCase) -> None:
        path = self.input_file(own.job, own.case.deck, own.outcome.turbine, own.case.is_idling, own.folder).path
        own.case.use_library(rosco_library(), path)
        super().plug(own)

    @contextlib.contextmanager
    def on_reduced_plant(
        self, job: Job, deck: Deck | None, outcome: Outcome, settings: Settings, folder: Path
    ) -> Iterator[Control]:
        deck, folder, steps = deck or open_deck("nrel5mw"), folder.absolute(), itertools.count()
        path = self.input_file(job, deck, outcome.turbine, settings.plant.start == "feathered", folder).path
        staged = WorkingCopy(deck, folder).add(path)
        with DisconHost(rosco_library(), staged, settings.plant.time_step, outcome.turbine) as host:
            step = self._stepping(host, job, deck, outcome)

            def control(measurement: Measurement) -> Demand:
                """At its first step ROSCO opens a stray file, fort.401, if it follows a table of speeds."""
                with contextlib.nullcontext() if next(steps) else contextlib.chdir(folder):
                    return step(measurement)

            yield control


class DeckController(Baseline):
    """Whatever the deck's ServoDyn file names."""

    keeps_library = True

    def check(self, job: Job, deck: Deck) -> None:
        can_start_and_stop = deck.rosco and "SU_Mode" in deck.rosco
        if job.event and job.event.feathering_time is None and not can_start_and_stop:
            why = f"the deck's own controller is not ROSCO 2.10 or later, so it cannot be asked for a {job.event.kind}"
            raise InputError(f"{why}: use rosco as the baseline")
        if fault := own_controller_fault(deck):
            raise InputError(f"{fault}. Name a working one with --set DLL_FileName=PATH, or use --controller rosco")

    def plug(self, own: TurbineCase) -> None:
        case = own.case
        is_changed = baseline.change_own_input(own.job, case.deck, own.outcome.turbine, case.is_idling, own.folder)
        own.in_place = ("DLL_FileName",) if is_changed else ("DLL_FileName", "DLL_InFile")
        super().plug(own)

    @contextlib.contextmanager
    def on_reduced_plant(
        self, job: Job, deck: Deck | None, outcome: Outcome, settings: Settings, folder: Path
    ) -> Iterator[Control]:
        if deck is None or {deck.servo.number("PCMode"), deck.servo.number("VSContrl")} != {LIBRARY}:
            raise InputError("--controller deck needs a --deck whose pitch and torque come from a library")
        servo, folder, turbine = deck.servo, folder.absolute(), outcome.turbine
        library, path = servo.location("DLL_FileName"), servo.location("DLL_InFile")
        if baseline.change_own_input(job, deck, turbine, settings.plant.start == "feathered", folder):
            path = WorkingCopy(deck, folder).add(path)
        procedure, individual = servo.text("DLL_ProcName"), bool(servo.number("Ptch_Cntrl"))
        step = settings.plant.time_step
        with DisconHost(library, path, step, turbine, procedure=procedure, individual_pitch=individual) as host:
            yield self._stepping(host, job, deck, outcome)


_STRONG_KEYS = {"VS_MinOMSpd": "92", "VS_ConstPower": "0"}
"""A speed floor above the tower's resonance with 3P, and constant torque above rated wind."""
_BEST_KEYS = _STRONG_KEYS | {
    "VS_MinOMSpd": "34.6",
    "TRA_Mode": "1",
    "TRA_ExclSpeed": "0.82",
    "TRA_ExclBand": "0.5249",
    "TRA_RateLimit": "0.02035",
    "FA_KI": "0.08591",
    "FA_HPFCornerFreq": "1",
    "F_LPFCornerFreq": "5.117",
    "PC_GS_KP": "x1.175",
    "PC_GS_KI": "x0.2",
    "PS_BldPitchMin": "x0.9963",
    "SS_PCGain": "0.01495",
    "VS_KP": "x2.012",
}
"""The winner of examples/rosco-best.yaml."""
CONTROLLERS: dict[str, ControllerKind] = {
    "empc": Empc(),
    "rosco": Rosco(),
    "rosco-tuned": Rosco(is_tuned=True),
    "rosco-strong": Rosco(is_tuned=True, keys=_STRONG_KEYS),
    "rosco-best": Rosco(is_tuned=True, keys=_BEST_KEYS),
    "deck": DeckController(),
}
"""A new one also needs its name in `BaselineName`."""
