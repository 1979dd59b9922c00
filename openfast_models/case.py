"""Changes a deck, in memory, into a case to run."""

import math
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from ..controller.empc import MAX_TIME_STEP
from ..controller.forecast import beam_offsets
from ..controller.model import protected_heights
from ..controller.operating import Operation
from ..controller.settings import Settings
from ..controller.tower import TowerModes
from ..controller.turbine import Turbine
from .deck import Deck
from .gauges import TowerGauges
from .inputs import InputFile

_MOTIONS = ["BldPitch1", "Azimuth", "RotSpeed", "GenSpeed", "TTDspFA", "YawBrTAxp", "YawBrTAyp", "NcIMURAys"]
_LOADS = ["LSShftFxa", "LSSTipMys", "YawBrMyn", "RotTorq", "RootMyc1", "TwrBsMxt", "TwrBsMyt"]
MAX_LIDAR_INTERVAL = 0.5


def _exact_multiple(step: float) -> float:
    """The least multiple of a decimal step that binary floats hold exactly."""
    fraction = Fraction(repr(step))
    return fraction.numerator / (fraction.denominator & -fraction.denominator)


class Case:
    """`notices` tells the user of each change that they might not expect, by file and line."""

    def __init__(self, deck: Deck, turbine: Turbine, settings: Settings) -> None:
        self.deck, self._turbine, self._settings = deck, turbine, settings
        self.gauges, self.notices = TowerGauges(deck.elasto), list[str]()
        for key, value in (("PCMode", 5), ("VSContrl", 5), ("TPCOn", 0), ("TimGenOn", 0)):
            if deck.servo.number(key) != value:
                self._change(deck.servo, key, value, "so that the DISCON library has control from the start")
        if not deck.servo.flag("GenTiStr"):
            self._change(deck.servo, "GenTiStr", True, "so that the generator is on from the start")

    def _change(self, file: InputFile, key: str, value: object, why: str) -> None:
        self.notices.append(f"{file.where(key)}: {key} is {file.text(key)}; the working copy has {value}, {why}")
        file.set(key, value)

    def set_duration(self, duration: float) -> None:
        main, servo = self.deck.main, self.deck.servo
        main.set("TMax", duration)
        if main.number("TStart") >= duration:
            raise main.error("TStart", f"output would start after the run's {duration:g} s")
        for key in ("TimGenOf", "TPitManS(1)", "TPitManS(2)", "TPitManS(3)", "TYawManS"):
            if servo.number(key, math.inf) < duration:
                self.notices.append(f"{servo.where(key)}: {key} takes over from the controller at {servo.text(key)} s")

    def set_wind(self, wind: Path | float) -> None:
        """A file, or a steady speed without shear."""
        inflow, hub = self.deck.inflow, f"{self._turbine.hub_height:.4f}"
        if not isinstance(wind, Path):
            values = {"WindType": 1, "HWindSpeed": wind, "RefHt": hub, "PLexp": 0}
        elif wind.suffix.lower() == ".bts":
            values = {"WindType": 3, "FileName_BTS": wind.absolute()}
        else:
            values = {"WindType": 2, "Filename_Uni": wind.absolute()}
        for key, value in values.items():
            inflow.set(key, value)

    def start_steady(self, wind: float, always: bool) -> None:
        """Starts in steady operation: always, or only where the deck starts parked or feathered."""
        elasto, turbine, rpm = self.deck.elasto, self._turbine, 30 / math.pi / self._turbine.gearbox_ratio
        point = Operation(turbine).point(max(wind, 3))
        parked = elasto.number("RotSpeed") < 0.5 * point.speed * rpm
        pitched = elasto.number("BlPitch(1)") > math.degrees(point.pitch) + 15
        if (parked or pitched) and not always:
            key = "RotSpeed" if parked else "BlPitch(1)"
            why = f"start-up is not controlled, so the working copy starts in steady operation at {wind:g} m/s"
            self.notices.append(f"{elasto.where(key)}: {key} is {elasto.text(key)}; {why}")
        if parked or pitched or always:
            mode = TowerModes(turbine, 1)
            elasto.set("RotSpeed", f"{point.speed * rpm:.4f}")
            elasto.set("TTDspFA", f"{point.thrust * mode.top[0] ** 2 / mode.stiffness[0]:.4f}")
            for blade in (1, 2, 3):
                elasto.set(f"BlPitch({blade})", f"{math.degrees(point.pitch):.4f}")

    def use_library(self, library: Path, input_file: Path) -> None:
        for key, value in (
            ("DLL_FileName", library),
            ("DLL_InFile", input_file.absolute()),
            ("DLL_ProcName", '"DISCON"'),
        ):
            self.deck.servo.set(key, value)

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
                self._change(deck.servo, key, '"default"', "so that the estimator sees every time step")
        deck.servo.set("Ptch_Cntrl", 1)
        deck.servo.set("DLL_Ramp", False)
        if deck.servo.number("BPCutoff", math.inf) < 5:
            self.notices.append(f"{deck.servo.where('BPCutoff')}: BPCutoff delays the pitch, which is not modelled")
        if settings.lidar.enabled:
            self._add_lidar(step)

    def _add_lidar(self, step: float) -> None:
        lidar, radius = self._settings.lidar, self._turbine.rotor_radius
        lateral, up = beam_offsets(lidar, radius)
        axes = {"X": [-lidar.distance * radius] * len(up), "Y": lateral, "Z": up}
        values = {f"FocalDistance{axis}": ", ".join(f"{x:.2f}" for x in places) for axis, places in axes.items()}
        # InflowWind measures only when the time equals a multiple of the interval, which may be in single precision.
        interval = _exact_multiple(step)
        if interval > MAX_LIDAR_INTERVAL:
            interval, why = step, "the lidar needs a double-precision OpenFAST; 0.01 s or 0.0125 s suits any"
            self.notices.append(f"{self.deck.main.where('DT')}: with DT of {step:g} s {why}")
        fixed = {"SensorType": 1, "NumBeam": len(up), "MeasurementInterval": repr(interval), "ConsiderHubMotion": 0}
        for key, value in (values | fixed | {"RotorApexOffsetPos": "0, 0, 0"}).items():
            self.deck.inflow.set(key, value)
        self.deck.inflow.add_channels([f"WindMeas{beam + 1}" for beam in range(len(up))])

    def controller_gauges(self) -> list[tuple[float, str]]:
        """The true height and the channel of each of the controller's gauges. The top has a channel of its own."""
        numbers = [None if height == 1 else self.gauges.near(height) for height in self._settings.model.gauges]
        gauges = [(1.0, "TTDspFA") if n is None else (self.gauges.heights[n - 1], f"TwHt{n}TDxt") for n in numbers]
        TowerModes(self._turbine, max(self._settings.model.modes, 1)).projection([height for height, _ in gauges])
        return gauges

    def add_outputs(self, heights: Sequence[float]) -> None:
        """Binary output with the channels that the report needs, and gauges at these heights and the settings'."""
        deck, settings = self.deck, self._settings
        needed = protected_heights(self._turbine, settings) + [z for z in settings.model.gauges if z < 1]
        if not self.gauges.heights and len({*heights, *needed}) <= 9:
            for height in heights:  # in this order, so that cases share their gauge numbers whatever the settings
                self.gauges.near(height)
        self.notices += self.gauges.misses([height for height in needed if height > 0])
        for height in heights:
            self.gauges.near(height)
        numbers = range(1, len(self.gauges.heights) + 1)
        deck.elasto.add_channels(_MOTIONS + _LOADS + [f"TwHt{n}{kind}" for kind in ("MLyt", "TDxt") for n in numbers])
        deck.servo.add_channels(["GenPwr", "GenTq"])
        deck.aero.add_channels(["RtVAvgxh"])
        if deck.inflow.number("NWindVel") >= 1:
            deck.inflow.add_channels(["Wind1VelX"])
        # 4 is binary without compression.
        deck.main.set("OutFileFmt", 4 if deck.main.number("OutFileFmt") in (4, 5) else 2)
        deck.main.set("SttsTime", 2)
        deck.main.set("Echo", False)
