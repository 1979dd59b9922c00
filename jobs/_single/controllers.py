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
from ...bridge._probe import Probe
from ...bridge._relay import Control
from ...common._errors import InputError
from ...common._progress import Progress
from ...controller._controller import Controller
from ...controller._sensing.errors import SensorDelay
from ...controller._settings.presets import PRESETS
from ...controller._settings.schema import Settings
from ...controller._signals import Demand, Measurement
from ...controller._trace import Trace
from ...controller._turbine import Turbine
from ...openfast_models._cases import runner
from ...openfast_models._cases.case import Case
from ...openfast_models._decks.deck import Deck
from ...openfast_models._decks.inputs import InputFile
from ...openfast_models._decks.servo import LIBRARY
from ...openfast_models._decks.staging import WorkingCopy
from ...openfast_models._rosco.baselines import own_controller_fault
from ...openfast_models._rosco.feedforward import FEEDFORWARD_KEYS, Feedforward
from ...openfast_models._rosco.reference import ROSCO_VERSION, open_deck, rosco_library
from ...openfast_models._rosco.task import only_in_rosco, settings_task
from ...openfast_models._rosco.task_keys import baseline_task
from ...openfast_models._turbine.limits import is_nrel5mw, stated_limits
from . import baseline
from .events import baseline_events, with_event
from .job import Job
from .outcome import TRACE, Outcome, TurbineCase

_NO_LIBRARY = "--controller deck needs a --deck whose pitch and torque come from a library"


class ControllerKind(ABC):
    start_law = "rosco"
    """Whose steady operation a run starts in, unless all controllers are to share one."""
    uses_lidar = False
    keeps_library = False
    """Whether the library that the deck names stays."""

    def equipped(self, job: Job) -> Job:
        """With any sensor that it cannot do without."""
        return job

    def check(self, job: Job, deck: Deck) -> None:  # noqa: B027
        """Refuses what it cannot do."""

    def adapt(self, job: Job, case: Case, turbine: Turbine) -> None:  # noqa: B027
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

    def beside_openfast(self, own: TurbineCase) -> AbstractContextManager[object]:
        """What must run beside OpenFAST or FAST.Farm."""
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
        if own.probe:
            self._run_probed(own, own.probe, settings, openfast, progress)
            return
        service = runner.run_with_service(own.case, turbine, settings, gauges, openfast, own.folder, progress)
        own.outcome.solver, own.outcome.events = service.solver, service.events

    def _run_probed(
        self, own: TurbineCase, probe: Probe, settings: Settings, openfast: Path, progress: Progress
    ) -> None:
        turbine, made = own.outcome.turbine, list[Controller]()

        def open_control(step: float, is_late: bool) -> Control:
            made.append(Controller(turbine, settings, step, is_late=is_late))
            return probe.around(made[0].step, step)

        with runner.relaying(own.case, turbine, settings, open_control, own.folder):
            runner.run_deck(own.case, openfast, own.folder, progress)
        _record(made[0], own.outcome)

    @contextlib.contextmanager
    def beside_openfast(self, own: TurbineCase) -> Iterator[None]:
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
        _record(controller, outcome)


def _record(controller: Controller, outcome: Outcome) -> None:
    outcome.solver, outcome.events = controller.summary(), controller.events
    outcome.active_limits = controller.planner.active_limits()


class Baseline(ControllerKind):
    """A DISCON library that is not ours. It has no stop of its own for a fault, so its blades are feathered for it."""

    def rosco_keys(self, job: Job, deck: Deck) -> tuple[bool, dict[str, str]]:
        """Whether its file builds on `rosco-tuned`, and the keys that it changes beyond that."""
        return False, job.rosco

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
        with self._hosting(own, settings):
            runner.run_deck(own.case, openfast, own.folder, progress, own.in_place)

    def beside_openfast(self, own: TurbineCase) -> AbstractContextManager[object]:
        return self._hosting(own, own.outcome.settings)

    @contextlib.contextmanager
    def _hosting(self, own: TurbineCase, settings: Settings) -> Iterator[None]:
        """With a sensor delay, a probe or a lidar, the library runs in this process, behind the bridge."""
        deck, rosco, turbine = own.case.deck, own.case.deck.rosco, own.outcome.turbine
        if not (own.probe or settings.errors.sensor_delay or self.uses_lidar):
            yield
            return
        make_host = _deck_host(deck, turbine, own.folder, "DLL_InFile" not in own.in_place)
        deck.servo.set("Ptch_Cntrl", 1)
        own.in_place = ()
        with contextlib.ExitStack() as hosts:

            def open_control(step: float, _: bool) -> Control:
                control = self._fed(hosts.enter_context(make_host(step)).step, rosco, turbine, settings, step)
                control = control if self.keeps_library else _starting_in(own.folder.absolute(), control)
                return own.probe.around(control, step) if own.probe else control

            with runner.relaying(own.case, turbine, settings.changed(horizon={"latency": 0}), open_control, own.folder):
                yield

    def _stepping(self, host: DisconHost, job: Job, deck: Deck, outcome: Outcome, settings: Settings) -> Control:
        self.describe(job, deck, outcome, settings.plant.start == "feathered")
        return self._fed(host.step, deck.rosco, outcome.turbine, settings, settings.plant.time_step)

    def _fed(
        self, control: Control, rosco: InputFile | None, turbine: Turbine, settings: Settings, step: float
    ) -> Control:
        """The library's step, behind whatever changes its signals."""
        if not settings.errors.sensor_delay:
            return control
        delay = SensorDelay(settings.errors.sensor_delay, step)
        return lambda measurement: control(delay.read(measurement))


def _starting_in(folder: Path, control: Control) -> Control:
    """At its first step ROSCO opens a stray file, fort.401, if it follows a table of speeds."""
    steps = itertools.count()

    def step(measurement: Measurement) -> Demand:
        with contextlib.nullcontext() if next(steps) else contextlib.chdir(folder):
            return control(measurement)

    return step


def _deck_host(deck: Deck, turbine: Turbine, folder: Path, is_changed: bool) -> Callable[[float], DisconHost]:
    """Makes a host of the deck's library for a time step. An input file that `is_changed` is copied to the folder."""
    servo = deck.servo
    if {servo.number("PCMode"), servo.number("VSContrl")} != {LIBRARY}:
        raise InputError(f"{_NO_LIBRARY}, on the reduced plant, for margins and with a sensor delay")
    library, path = servo.location("DLL_FileName"), servo.location("DLL_InFile")
    path = WorkingCopy(deck, folder.absolute()).add(path) if is_changed else path
    procedure, individual = servo.text("DLL_ProcName"), bool(servo.number("Ptch_Cntrl"))
    return lambda step: DisconHost(library, path, step, turbine, procedure=procedure, individual_pitch=individual)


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
        deck, folder = deck or open_deck("nrel5mw"), folder.absolute()
        path = self.input_file(job, deck, outcome.turbine, settings.plant.start == "feathered", folder).path
        staged = WorkingCopy(deck, folder).add(path)
        with DisconHost(rosco_library(), staged, settings.plant.time_step, outcome.turbine) as host:
            yield _starting_in(folder, self._stepping(host, job, deck, outcome, settings))


class RoscoWithLidar(Rosco):
    """With a lidar's feedforward. On the NREL 5 MW it builds on `keys`, and elsewhere on the deck's own tuning."""

    uses_lidar = True

    def equipped(self, job: Job) -> Job:
        if job.settings.lidar.enabled:
            return job
        lidar = PRESETS["real-lidar"]["lidar"] | job.settings.lidar.model_dump(exclude_defaults=True)
        return job.model_copy(update={"settings": job.settings.changed(lidar=lidar)})

    def adapt(self, job: Job, case: Case, turbine: Turbine) -> None:
        if job.is_farm:
            raise InputError(f"FAST.Farm simulates no lidar, which {job.controller} needs")
        case.add_lidar()

    def rosco_keys(self, job: Job, deck: Deck) -> tuple[bool, dict[str, str]]:
        is_tuned = is_nrel5mw(deck)
        own = {**FEEDFORWARD_KEYS, **(self._keys if is_tuned else {})}
        return is_tuned, baseline.on_top_of(own, job.rosco)

    def _fed(
        self, control: Control, rosco: InputFile | None, turbine: Turbine, settings: Settings, step: float
    ) -> Control:
        assert rosco
        feedforward = Feedforward(rosco, turbine, settings.lidar, step)
        delayed = super()._fed(lambda sensed: control(feedforward.into(sensed)), rosco, turbine, settings, step)
        return lambda measurement: delayed(feedforward.read(measurement))


class DeckController(Baseline):
    """Whatever the deck's ServoDyn file names."""

    keeps_library = True

    def check(self, job: Job, deck: Deck) -> None:
        can_start_and_stop = deck.rosco and "SU_Mode" in deck.rosco
        if job.event and job.event.feathering_time is None and not can_start_and_stop:
            why = f"the deck's own controller is not ROSCO 2.10 or later, so it cannot be asked for a {job.event.kind}"
            raise InputError(f"{why}: use rosco as the baseline")
        if job.settings.turbine.pitch_actuator and not (deck.rosco and "PA_Mode" in deck.rosco):
            why = "the deck's own controller is not a ROSCO with PA_Mode, so it cannot take turbine.pitch_actuator"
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
        if deck is None:
            raise InputError(_NO_LIBRARY)
        turbine, is_idling = outcome.turbine, settings.plant.start == "feathered"
        is_changed = baseline.change_own_input(job, deck, turbine, is_idling, folder.absolute())
        with _deck_host(deck, turbine, folder, is_changed)(settings.plant.time_step) as host:
            yield self._stepping(host, job, deck, outcome, settings)


_STRONG_KEYS = {"VS_MinOMSpd": "92", "VS_ConstPower": "0"}
"""A speed floor above the tower's resonance with 3P, and constant torque above rated wind."""
_WIDE_BAND_KEYS = _STRONG_KEYS | {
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
"""What rosco-best was in earlier releases. It stalls below its band of excluded speeds, and overspeeds in a storm."""
_BEST_KEYS = _STRONG_KEYS | {
    "VS_MinOMSpd": "34.6",
    "TRA_Mode": "1",
    "TRA_ExclSpeed": "0.725",
    "TRA_ExclBand": "0.25",
    "TRA_RateLimit": "0.02",
    "VS_TSRopt": "8.4",
    "VS_KP": "x2.35",
    "VS_KI": "x0.6",
    "F_VSRefSpdCornerFreq": "0.17",
    "F_WECornerFreq": "0.27",
    # So quick a filter needs a notch at the drivetrain's mode, which the pitch loop would otherwise excite in a storm.
    "F_LPFCornerFreq": "20",
    "F_NumNotchFilts": "1",
    "F_NotchFreqs": "11",
    "F_NotchBetaNum": "0",
    "F_NotchBetaDen": "0.4",
    "F_GenSpdNotch_N": "1",
    "F_GenSpdNotch_Ind": "1",
    "PC_GS_KP": "x0.935:6",
    "PC_GS_KI": "x0.117:0.365",
    "FA_KI": "0.09",
    "FA_HPFCornerFreq": "1.38",
    "SS_PCGain": "0.0065",
    "SS_VSGain": "0.7",
    "PS_BldPitchMin": "x0.707",
    "PS_WindSpeeds": "x0.94",
}
"""examples/rosco-best.yaml has the ranges and the limits within which these were searched."""
_BEST_FEEDFORWARD = {
    "Fl_Kp": "0.446",
    "F_FlHighPassFreq": "0.187",
    "FF_CutOff": "1.79",
    "FF_Lead": "0.1",
    "PC_GS_KP": "x0.68:3.04",
}
"""For the lidar of real-lidar. examples/rosco-lidar.yaml searches on from them."""
CONTROLLERS: dict[str, ControllerKind] = {
    "empc": Empc(),
    "rosco": Rosco(),
    "rosco-tuned": Rosco(is_tuned=True),
    "rosco-strong": Rosco(is_tuned=True, keys=_STRONG_KEYS),
    "rosco-best": Rosco(is_tuned=True, keys=_BEST_KEYS),
    "rosco-lidar": RoscoWithLidar(keys=_BEST_KEYS | _BEST_FEEDFORWARD),
    "rosco-wide-band": Rosco(is_tuned=True, keys=_WIDE_BAND_KEYS),
    "deck": DeckController(),
}
"""A new one also needs its name in `BaselineName`."""
