"""Changes a deck, in memory, into a case to run."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...common._errors import InputError
from ...controller._controller import MAX_TIME_STEP
from ...controller._model import protected_heights
from ...controller._physics.tower import TowerModes
from ...controller._settings.schema import Settings
from ...controller._turbine import Turbine
from ...environment._wind.bladed import is_bladed
from ...environment._wind.table import RotorPlacement, WindTable
from .._decks.deck import Deck
from .._decks.editing import set_present
from .._decks.files import BLADES, RPM, WIND_FILES, each_blade
from .._decks.gauges import MAX_DECK_GAUGES, TowerGauges
from .._decks.offshore import add_offshore_outputs
from .._decks.pile import add_pile_gauges
from .._decks.wind import wind_angles, wrapped
from .corrections import correct_control, correct_output
from .lidar import add_lidar
from .trim import Start, estimate_start, idling_start, unsteady_key, write_start

_MOTIONS = ["Azimuth", "RotSpeed", "GenSpeed", "TTDspFA", "YawBrTAxp", "YawBrTAyp", "NcIMURAys"]
_LOADS = ["LSShftFxa", "LSSTipMys", "YawBrMyn", "RotTorq", "TwrBsMxt", "TwrBsMyt"]
_FATIGUE = ["LSSTipMya", "LSSTipMza", "YawBrMyp", "YawBrMzp"]
_ROOT_MOMENTS = ("RootMyc", "RootMxc", "RootMxb", "RootMyb", "RootMzb")
_EXTREMES = ["LSSTipMzs", "YawBrMxp"]
_TIMED_BRAKES = (1, 3)
"""The values of HSSBrMode with which THSSBrDp closes the brake."""
_IDLING_AERODYNAMICS = {"Wake_Mod": 0, "UA_Mod": 0, "AoA34": False}
_IDLING_SPEED, _IDLING_PITCH = 0.3, 45.0
"""A rotor idles if it is below this share of rated speed, with every blade past this pitch in degrees."""


class Case:
    """`notices` tells the user of each change that they might not expect, by file and line.

    With `own_controller` the deck's own pitch and torque control stay in charge.
    """

    def __init__(self, deck: Deck, turbine: Turbine, settings: Settings, own_controller: bool = False) -> None:
        self.deck = deck
        self._turbine = turbine
        self._settings = settings
        self.gauges = TowerGauges(deck.elasto)
        self.pile_gauges: dict[str, float] = {}
        """SubDyn's channels, with their heights as fractions of the tower."""
        self.tip_geometry: dict[str, float] = {}
        """The tower's radius where the lowest tip passes, and the gap to a straight blade's tip, m."""
        self.notices = deck.notices
        self.start: Start | None = None
        """The steady operation that replaced the deck's initial conditions, if any did."""
        if deck.main.positive("DT") > MAX_TIME_STEP and not deck.is_given("DT"):
            deck.correct(deck.main, "DT", MAX_TIME_STEP / 2, f"as the eMPC needs a step of {MAX_TIME_STEP} s or less")
        correct_control(deck, own_controller, settings.yaw.enabled)

    def set_duration(self, duration: float) -> None:
        servo = self.deck.servo
        self.deck.main.set("TMax", duration)
        timed = ["TimGenOf", *each_blade("TPitManS"), "TYawManS"]
        for key in [*timed, "THSSBrDp"] if servo.number("HSSBrMode", 0) in _TIMED_BRAKES else timed:
            if servo.number(key, math.inf) < duration:
                self.notices.append(f"{servo.where(key)}: {key} takes over from the controller at {servo.text(key)} s")

    def set_wind(self, wind: Path | float, shear: float = 0.0) -> None:
        """A file, or a steady speed at the hub with this exponent of the power law."""
        inflow, hub = self.deck.inflow, f"{self._turbine.hub_height:.4f}"
        if not isinstance(wind, Path):
            values = {"WindType": 1, "HWindSpeed": wind, "RefHt": hub, "PLexp": f"{shear:g}"}
        elif wind.suffix.lower() == ".bts":
            values = {"WindType": 3, "FileName_BTS": wind.absolute()}
        elif is_bladed(wind):
            has_tower = wind.with_suffix(".twr").is_file()
            values = {"WindType": 4, "FileNameRoot": wind.absolute().with_suffix(""), "TowerFile": has_tower}
        else:
            values = {"WindType": 2, "Filename_Uni": wind.absolute()}
        # The files of the deck's own wind are large, and no longer part of the case.
        set_present(inflow, dict.fromkeys((*WIND_FILES, "FileNameRoot"), '"unused"'))
        inflow.update(values)
        self._sample_within_the_rotor()

    def set_wind_table(self, table: WindTable, path: Path) -> None:
        """Writes a uniform wind that is stated for this turbine's hub and diameter."""
        table.write(path)
        self.set_wind(path)
        site = RotorPlacement.of(self._turbine)
        references = {"RefHt_Uni": site.reference_height, "RefLength": site.reference_length}
        set_present(self.deck.inflow, {key: f"{value:.4f}" for key, value in references.items()})

    def set_yaw_error(self, error: float) -> None:
        """Turns the nacelle this many degrees from the wind's heading, anticlockwise from above."""
        if self.deck.is_given("NacYaw"):
            raise InputError("NacYaw is set, and so is the yaw error: give only one of them")
        yaw = f"{wrapped(error - wind_angles(self.deck)[0]):g}"
        self.deck.elasto.set("NacYaw", yaw)
        self.deck.servo.set("YawNeut", yaw)

    def _sample_within_the_rotor(self) -> None:
        """A point that only feeds an output channel must not stop a run by lying outside another wind's grid."""
        inflow, hub = self.deck.inflow, self._turbine.hub_height
        count = int(inflow.number("NWindVel"))
        if count < 1 or "WindVziList" not in inflow:
            return
        heights = inflow.numbers("WindVziList")[:count]
        inside = [height if abs(height - hub) <= self._turbine.rotor_radius else round(hub, 2) for height in heights]
        if inside != heights:
            self.deck.correct(inflow, "WindVziList", ", ".join(map(str, inside)), "which the wind's grid covers")

    @property
    def is_idling(self) -> bool:
        """Whether the deck starts with a slow, feathered rotor, so that the controller must start the turbine."""
        elasto, turbine = self.deck.elasto, self._turbine
        speed = elasto.number("RotSpeed") * RPM * turbine.gearbox_ratio
        pitch = min(map(elasto.number, each_blade("BlPitch")))
        return speed < _IDLING_SPEED * turbine.rated_speed and pitch >= _IDLING_PITCH

    def start_idling(self) -> None:
        self.start = None
        write_start(self.deck, idling_start(self.deck, self._turbine))

    def park(self) -> None:
        """Starts idling, without induction and unsteady aerodynamics, as AeroDyn's guide asks of such a rotor."""
        self.start_idling()
        for key, value in _IDLING_AERODYNAMICS.items():
            if key in self.deck.aero and self.deck.aero.value(key) != value:
                self.deck.correct_unless_given(self.deck.aero, key, value, "as AeroDyn asks of an idling rotor")

    def start_steady(self, wind: float, always: bool, controller: str | None = None) -> None:
        """Starts in steady operation: always, or only where the deck's own start is far from it.

        That operation is the `controller`'s own, `empc` or `rosco`, or without one the conventional one.
        """
        elasto = self.deck.elasto
        start = estimate_start(self.deck, self._turbine, self._settings, wind, controller)
        if not always:
            if (key := unsteady_key(self.deck, start)) is None:
                return
            why = f"the working copy starts in steady operation at {wind:g} m/s"
            self.notices.append(f"{elasto.where(key)}: {key} is {elasto.text(key)}; {why}")
        self.start = start
        write_start(self.deck, start)

    def use_library(self, library: Path, input_file: Path) -> None:
        self.deck.servo.update({"DLL_FileName": library, "DLL_InFile": input_file.absolute()})
        self.deck.servo.set("DLL_ProcName", '"DISCON"')

    def suit_empc(self) -> None:
        """What the eMPC needs of the deck."""
        deck, settings, step = self.deck, self._settings, self.deck.main.positive("DT")
        if step > MAX_TIME_STEP:
            raise deck.main.error("DT", f"the controller needs a step of {MAX_TIME_STEP} s or less")
        if settings.model.modes > 1 and not deck.elasto.flag("TwFADOF2"):
            hint = "switch it on, or put `model: {modes: 1}` in the settings"
            raise deck.elasto.error("TwFADOF2", f"the controller has {settings.model.modes} tower modes; {hint}")
        for key in ("DT", "DLL_DT"):
            if not math.isclose(deck.servo.number(key, step), step):
                deck.correct(deck.servo, key, '"default"', "so that the estimator sees every time step")
        # The service reads the nacelle's yaw from a record that counts it from North.
        set_present(deck.servo, {"Ptch_Cntrl": 1, "DLL_Ramp": False, "NacYaw_North": 0})
        self.add_lidar()

    def add_lidar(self) -> None:
        """InflowWind's, if the settings have the ideal one."""
        lidar = self._settings.lidar
        if lidar.enabled and lidar.model == "ideal" and not lidar.record:
            if lidar.frame != "ground":
                raise InputError("InflowWind's lidar reads the wind over the ground: set lidar.frame to ground")
            add_lidar(self.deck, self._turbine, lidar)

    def controller_gauges(self) -> list[tuple[float, str]]:
        """The true height and the channel of each of the controller's gauges."""
        gauges = [self.gauges.place(height) for height in self._settings.model.gauges]
        TowerModes(self._turbine, max(self._settings.model.modes, 1)).projection([height for height, _ in gauges])
        return gauges

    def add_outputs(self, heights: Sequence[float]) -> None:
        """Binary output with the channels that the report needs, and gauges at these heights and the settings'."""
        deck, settings = self.deck, self._settings
        protected = protected_heights(self._turbine, settings)
        self._add_pile_gauges([height for height in (*heights, *protected) if height < 0])
        add_offshore_outputs(deck)
        heights = [height for height in heights if height >= 0]
        needed = [height for height in protected if height >= 0] + [z for z in settings.model.gauges if z < 1]
        if not self.gauges.heights and len({*heights, *needed}) <= MAX_DECK_GAUGES:
            for height in heights:  # in this order, so that cases share their gauge numbers whatever the settings
                self.gauges.near(height)
        self.notices += self.gauges.misses([height for height in needed if height > 0])
        for height in heights:
            self.gauges.near(height)
        numbers = range(1, len(self.gauges.heights) + 1)
        deck.elasto.add_channels([f"BldPitch{blade}" for blade in BLADES] + _MOTIONS + _LOADS + _FATIGUE)
        deck.elasto.add_channels([f"TwHt{n}{kind}" for kind in ("MLyt", "TDxt", "MLxt") for n in numbers])
        if deck.elasto.number("NacYaw") or deck.elasto.flag("YawDOF", False):
            deck.elasto.add_channels(["NacYaw"])
        for beam in deck.beams:
            beam.add_channels(["RootMxr", "RootMyr", "RootMzr"])
        if not deck.beams:
            deck.elasto.add_channels([f"{name}{blade}" for name in _ROOT_MOMENTS for blade in BLADES])
        deck.servo.add_channels(["GenPwr", "GenTq"])
        deck.aero.add_channels(["RtVAvgxh"])
        if deck.inflow.number("NWindVel") >= 1:
            deck.inflow.add_channels(["Wind1VelX", "Wind1VelY"])
        correct_output(deck)

    def add_extreme_outputs(self) -> None:
        """What the extreme loads need beyond `add_outputs`."""
        deck = self.deck
        deck.elasto.add_channels(_EXTREMES)
        if not deck.beams:
            deck.elasto.add_channels([f"{name}{blade}" for name in ("TipClrnc", "OoPDefl") for blade in BLADES])
            self._measure_tip_gap()
        for beam in deck.beams:
            beam.add_channels(["TipTDxr"])

    def _measure_tip_gap(self) -> None:
        elasto, aero, turbine = self.deck.elasto, self.deck.aero, self._turbine
        try:
            heights, diameters = aero.table("NumTwrNds", "TwrElev", "TwrDiam")
        except InputError:
            self.notices.append(
                f"{aero.path}: it has no tower, so the tip clearance is to the tower's axis, unfactored"
            )
            return
        lean = math.radians(elasto.number("PreCone(1)") + elasto.number("ShftTilt"))
        distance = abs(turbine.top.rotor_position[0] + turbine.rotor_radius * math.sin(lean))
        radius = float(np.interp(turbine.hub_height - turbine.rotor_radius * math.cos(lean), heights, diameters)) / 2
        self.tip_geometry = {"tower_radius_at_tip": radius, "unloaded_tip_gap": distance - radius}

    def _add_pile_gauges(self, heights: Sequence[float]) -> None:
        """At a monopile's mudline, at the still water, and at these fractions of the tower."""
        tower = self._turbine.tower
        metres = [-self.deck.main.number("WtrDpth", 0), 0.0, *(tower.base_height + z * tower.length for z in heights)]
        for channel, height in add_pile_gauges(self.deck, metres).items():
            if height < tower.base_height:
                self.pile_gauges[channel] = (height - tower.base_height) / tower.length
