"""A lidar's usual feedforward of collective pitch, for the stock ROSCO.

With Fl_Mode 2, ROSCO high-passes and integrates record 83, and takes Fl_Kp times that off its collective pitch. So
that record gets minus the rate of the steady pitch of the wind that is about to arrive.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from ...controller._lidar.readings import GateMeans
from ...controller._lidar.scan import Scan
from ...controller._lidar.setup import rotor_of, scan_of
from ...controller._lidar.spectra import GATES, WIND, Rotor, cross_spectra
from ...controller._physics.operating import Operation
from ...controller._sensing.lidar_record import LidarRecord
from ...controller._settings.schema import LidarSettings
from ...controller._signals import Measurement
from ...controller._turbine import Turbine
from .._decks.inputs import InputFile
from .keys import write_keys

FEEDFORWARD_KEYS = {"Fl_Kp": "1", "F_FlHighPassFreq": "0.02", "FF_CutOff": "1", "FF_Lead": "0"}
"""The gain; the high-pass's corner, rad/s; a factor on the low-pass's corner; and by how much the blades' pitch leads
the wind, s. The last two are not ROSCO's, which passes over them."""
_PASSAGE = {"Fl_Mode": 2, "Fl_n": 1, "Fl_U": 0, "F_FlCornerFreq": (20, 0.7), "F_TwrTopNotch_N": 0}
_WINDS = np.arange(3.0, 41.0)
"""Of the table of steady pitches, m/s. A finer one would have a very steep step at rated wind."""
_WAVENUMBERS = np.r_[0, np.geomspace(1e-4, 0.1, 300)]
"""Among which the corner is looked for, cycles per m."""
_HALF_POWER = math.sqrt(0.5)


def add_feedforward(rosco: InputFile) -> None:
    if rosco.number("Fl_Mode", 0):
        raise rosco.error("Fl_Mode", "a lidar's feedforward would take the floating feedback's place; use rosco")
    write_keys(rosco, _PASSAGE | {key: float(value) for key, value in FEEDFORWARD_KEYS.items()})


def corners(scan: Scan, rotor: Rotor, wind: float) -> np.ndarray:
    """For each gate, where its best transfer function to the rotor's wind has fallen by 3 dB, in rad/m."""
    spectra = cross_spectra(scan, rotor, wind, _WAVENUMBERS)
    gains = np.abs(spectra[:, WIND, GATES]) / np.einsum("kgg->kg", spectra).real[:, GATES]
    has_fallen = np.vstack([gains[:-1] < _HALF_POWER * gains[0], np.ones(gains.shape[1], dtype=bool)])
    return math.tau * _WAVENUMBERS[has_fallen.argmax(axis=0)]


class Feedforward:
    """It low-passes one gate's wind, holds it back until it is due at the rotor, and maps it to the steady pitch."""

    def __init__(self, rosco: InputFile, turbine: Turbine, lidar: LidarSettings, step: float) -> None:
        self._step, self._steps = step, itertools.count()
        self._factor = rosco.between("FF_CutOff", 0.01, 100)
        self._lead = rosco.between("FF_Lead", -10, 10) + turbine.pitch_delay
        self._rotor = rotor_of(turbine, lidar)
        self._record = LidarRecord(lidar.record, lidar, turbine, step) if lidar.record else None
        scan = scan_of(lidar, turbine) if lidar.record else None
        self._gates = GateMeans(scan, lidar.radius * turbine.rotor_radius, turbine.rotor_radius, step)
        operation = Operation(turbine)
        self._rated_wind = operation.rated_wind
        rated = operation.point(operation.rated_wind).pitch
        self._pitches = [operation.point(wind).pitch if wind > self._rated_wind else rated for wind in _WINDS]
        self._gate, self._corner, self._spare = 0, 0.0, 0.0
        self._winds: list[float] = []
        """Low-passed, at each step so far."""
        self._pitch = self._rate = 0.0

    def read(self, measurement: Measurement) -> Measurement:
        """Called at each step, with the plant's true signals."""
        if self._record:
            measurement = self._record.read(measurement, next(self._steps) * self._step)
        speeds = self._gates.update(measurement.beams)
        if speeds is None:
            return measurement
        is_first, winds, speed = not self._winds, self._winds, self._gates.speed
        if is_first:
            self._choose_gate()
        last = speeds.item(self._gate) if is_first else winds[-1]
        winds.append(last - math.expm1(-self._corner * speed * self._step) * (speeds.item(self._gate) - last))
        wait = min(max(self._spare / speed - self._lead, 0) / self._step, len(winds) - 1)
        later, share = winds[-1 - int(wait)], wait % 1
        pitch = float(np.interp(later + share * (winds[-1 - math.ceil(wait)] - later), _WINDS, self._pitches))
        self._pitch, self._rate = pitch, 0.0 if is_first else (pitch - self._pitch) / self._step
        return measurement

    def into(self, measurement: Measurement) -> Measurement:
        """As ROSCO is to get it."""
        return replace(measurement, sensors=measurement.sensors._replace(nodding_acceleration=-self._rate), beams=())

    def _choose_gate(self) -> None:
        """That with the highest corner, of those that leave time for the filter's delay at twice rated wind."""
        scan = self._gates.scan
        assert scan
        self._lead += scan.age
        each = self._factor * corners(scan, self._rotor, self._gates.speed)
        spare = scan.distances - self._rotor.distance - math.pi / 4 / each  # the filter's delay at its corner, m
        in_time = spare >= min(2 * self._rated_wind * self._lead, spare.max())
        self._gate = int(np.argmax(np.where(in_time, each, 0)))
        self._corner, self._spare = each.item(self._gate), spare.item(self._gate)
