"""Calls a DISCON library as ServoDyn would, for plants written in Python."""

import ctypes
import itertools
import math
import os
import shutil
import tempfile
from collections.abc import Sequence
from enum import IntEnum
from pathlib import Path
from typing import Self

import numpy as np

from ..common._errors import InputError, RunError
from ..controller._signals import Demand, Gauge, Measurement
from ..controller._turbine import GRAVITY, Turbine
from ._axes import turn_to_tower
from ._records import OFFSHORE_SIGNALS

_RECORD_COUNT = 3300
_TEXT_BYTES = 1024
_NAME_BYTES = 8 * _TEXT_BYTES
_FIRST_CALL, _LATER_CALL, _LAST_CALL = 0, 1, -1

_used: set[Path] = set()
_copies = itertools.count()


class _Record(IntEnum):
    """Those of avrSWAP that are not in the table of signals, from ServoDyn's BladedInterface.f90."""

    STATUS = 1
    TIME = 2
    TIME_STEP = 3
    FINE_PITCH = 5
    MIN_PITCH = 6
    MAX_PITCH = 7
    MIN_PITCH_RATE = 8
    MAX_PITCH_RATE = 9
    LAST_PITCH_DEMAND = 11
    RATED_POWER = 13
    SHAFT_POWER = 14
    POWER = 15
    OPTIMAL_GAIN = 16
    MIN_SPEED = 17
    MAX_OPTIMAL_SPEED = 18
    RATED_SPEED = 19
    RATED_TORQUE = 22
    INDIVIDUAL_PITCH = 28
    CONTACTOR = 35
    BRAKE = 36
    BLADE_PITCH_DEMAND = 42
    PITCH_DEMAND = 45
    TORQUE_DEMAND = 47
    YAW_RATE = 48
    MESSAGE_SIZE = 49
    INPUT_SIZE = 50
    ROOT_SIZE = 51
    BLADES = 61
    NAME_SIZE = 64
    AIR_DENSITY = 95
    EXTENT = 129
    LIDAR = 2001


def load(library: Path) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(str(library))
    except OSError as error:
        raise InputError(f"cannot load {library}: {error}") from None


def _unused_copy(library: Path) -> ctypes.CDLL:
    """A library keeps the state of its last run, so a later run in this process gets a copy. The bridge needs none."""
    loaded = load(library)
    if hasattr(loaded, "towermpc_set_gauges") or library.resolve() not in _used:
        _used.add(library.resolve())
        return loaded
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        return load(Path(shutil.copy(library, Path(folder, f"{next(_copies)}-{library.name}"))))


def set_gauges(bridge: ctypes.CDLL, gauges: Sequence[Gauge]) -> None:
    """avrSWAP has no records for gauges, so they go through the bridge's own memory."""
    values = (ctypes.c_double * (3 * len(gauges)))(*[value for gauge in gauges for value in gauge])
    if bridge.towermpc_set_gauges(len(gauges), values):
        raise InputError(f"the bridge cannot take {len(gauges)} gauges")


def _parameters(turbine: Turbine) -> dict[int, float]:
    """What ServoDyn passes on from its input file, for the controllers that take their constants from there."""
    table = turbine.performance
    power = np.array(table.power)
    best = int(power.max(axis=1).argmax())
    wind_per_speed = turbine.rotor_radius / (table.tip_speed_ratio[best] * turbine.gearbox_ratio)
    area = math.pi * turbine.rotor_radius**2
    return {
        _Record.FINE_PITCH: turbine.min_pitch,
        _Record.MIN_PITCH: turbine.min_pitch,
        _Record.MAX_PITCH: turbine.max_pitch,
        _Record.MIN_PITCH_RATE: -turbine.max_pitch_rate,
        _Record.MAX_PITCH_RATE: turbine.max_pitch_rate,
        _Record.RATED_POWER: turbine.rated_power,
        _Record.OPTIMAL_GAIN: 0.5 * turbine.air_density * area * power.max() * wind_per_speed**3,
        _Record.MIN_SPEED: turbine.min_speed,
        _Record.MAX_OPTIMAL_SPEED: turbine.rated_speed,
        _Record.RATED_SPEED: turbine.rated_speed,
        _Record.RATED_TORQUE: turbine.rated_torque,
        _Record.AIR_DENSITY: turbine.air_density,
        _Record.CONTACTOR: 1,
        _Record.BLADES: 3,
    }


class DisconHost:
    """Works with any Bladed-style library.

    `procedure` and `individual_pitch` are ServoDyn's DLL_ProcName and Ptch_Cntrl.
    """

    def __init__(
        self,
        library: Path,
        input_file: Path,
        time_step: float,
        turbine: Turbine,
        *,
        procedure: str = "DISCON",
        individual_pitch: bool = True,
    ) -> None:
        self._library = _unused_copy(library)
        if not hasattr(self._library, procedure):
            raise InputError(f"{library} has no procedure {procedure}: check DLL_FileName and DLL_ProcName")
        self._procedure = getattr(self._library, procedure)
        self._takes_gauges = hasattr(self._library, "towermpc_set_gauges")
        self._turbine = turbine
        self._time_step = time_step
        self._individual_pitch = individual_pitch
        self._count = 0
        self._torque = 0.0
        """The last demand, which stands in where the plant measures no torque."""

        self._records = np.zeros(1 + _RECORD_COUNT, dtype=np.float32)  # so that record n has index n
        self.swap = self._records[1:]
        self._failed = ctypes.c_int()
        self._message = ctypes.create_string_buffer(_TEXT_BYTES + 1)
        input_name = os.fsencode(input_file)
        root = os.fsencode(input_file.with_suffix(".SrvD"))
        name = ctypes.create_string_buffer(root, _NAME_BYTES)
        pointer = self.swap.ctypes.data_as(ctypes.c_void_p)
        self._arguments = (pointer, ctypes.byref(self._failed), input_name, name, self._message)
        fixed = _parameters(turbine) | {
            _Record.TIME_STEP: time_step,
            _Record.INDIVIDUAL_PITCH: individual_pitch,
            _Record.MESSAGE_SIZE: _TEXT_BYTES,
            _Record.INPUT_SIZE: len(input_name) + 1,
            _Record.ROOT_SIZE: len(root) + 1,
            _Record.NAME_SIZE: _NAME_BYTES,
            _Record.EXTENT: _RECORD_COUNT,
        }
        self._records[list(fixed)] = list(fixed.values())
        self._set("shaft_vertical_force", -GRAVITY * turbine.top.rotor_mass * math.cos(turbine.top.shaft_tilt))

    def step(self, measurement: Measurement) -> Demand:
        self._write(measurement)
        self._call(_LATER_CALL if self._count else _FIRST_CALL)
        self._count += 1
        records = self._records
        if self._individual_pitch:
            first, second, third = records[_Record.BLADE_PITCH_DEMAND :][:3].tolist()
        else:
            first = second = third = float(records[_Record.PITCH_DEMAND])
        records[_Record.LAST_PITCH_DEMAND] = first
        generator, brake = bool(records[_Record.CONTACTOR]), bool(records[_Record.BRAKE])
        torque = self._torque = float(records[_Record.TORQUE_DEMAND]) if generator else 0.0
        yaw_rate = float(records[_Record.YAW_RATE])
        if not math.isfinite(torque + first + second + third + yaw_rate):
            raise RunError(f"the library's demand at {records[_Record.TIME]:g} s is not finite")
        return Demand(torque, (first, second, third), generator=generator, brake=brake, yaw_rate=yaw_rate)

    def _set(self, signal: str, value: float) -> None:
        for record in OFFSHORE_SIGNALS[signal].records:
            self._records[record] = value

    def _write(self, measurement: Measurement) -> None:
        records = self._records
        turbine = self._turbine
        speed = measurement.sensors.generator_speed
        signals = measurement.sensors._asdict()
        signals |= {"rotor_speed": speed / turbine.gearbox_ratio, "generator_torque": self._torque}
        signals |= measurement.others  # after the mean pitch, so that each blade's own takes its place
        turn_to_tower(signals)
        for name, value in signals.items():
            self._set(name, value)
        torque = signals["generator_torque"]
        records[_Record.TIME] = self._count * self._time_step
        records[_Record.SHAFT_POWER] = torque * speed / turbine.gearbox_efficiency
        records[_Record.POWER] = torque * speed * turbine.generator_efficiency
        if beams := measurement.beams:
            # The sensor's type, its beams, its gates and a spare; then the speeds, and each point's x.
            lidar = [1, len(beams), 1, 0, *(beam.speed for beam in beams), *(-beam.distance for beam in beams)]
            records[_Record.LIDAR : _Record.LIDAR + len(lidar)] = lidar
        if self._takes_gauges:
            set_gauges(self._library, measurement.gauges)

    def _call(self, status: int) -> None:
        self._records[_Record.STATUS] = status
        self._failed.value = 0
        self._procedure(*self._arguments)
        if self._failed.value < 0:
            self._count = 0
            raise RunError(self._message.value.decode(errors="replace").strip().removeprefix("towermpc: "))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._count:
            self._call(_LAST_CALL)
            self._count = 0
