"""Steps OpenFAST through its library, and hands the tower's gauges to the bridge that ServoDyn has loaded.

A child process: `python -m towermpc.openfast_models._cases.host JOB`, where JOB is JSON, as `gauge_job.py` builds it.
"""

import ctypes
import json
import math
import os
import signal
import sys
from collections.abc import Callable, Sequence
from ctypes import byref, c_bool, c_double, c_int
from typing import Any

# From FAST_Library.h.
TEXT, CHANNEL, MAX_CHANNELS, INPUTS = 1025, 20, 4000, 51
_FATAL = 4


class _OpenFast:
    """One turbine in OpenFAST's library. After a fatal error, `error` has its message."""

    def __init__(self, library: str, deck: str) -> None:
        self._library = ctypes.CDLL(library)
        self._turbine = byref(c_int(0))
        self._status = c_int()
        self._message = ctypes.create_string_buffer(TEXT)
        self._ended_early = c_bool()
        self.error = ""
        if len(os.fsencode(deck)) >= TEXT:
            raise OSError(f"it takes a deck's path of at most {TEXT - 1} bytes")

        outcome = byref(self._status), self._message
        self._library.FAST_AllocateTurbines(byref(c_int(1)), *outcome)
        count, step, output_step, duration = c_int(), c_double(), c_double(), c_double()
        sizes = byref(c_int(_FATAL)), byref(count), byref(step), byref(output_step), byref(duration)
        names = ctypes.create_string_buffer(CHANNEL * MAX_CHANNELS + 1)
        path = ctypes.create_string_buffer(os.fsencode(deck), TEXT)
        self._library.FAST_Sizes(self._turbine, path, *sizes, *outcome, names, None, None)
        self._report()

        self.step = step.value
        self._duration = duration.value
        listed = names.raw[: count.value * CHANNEL].decode("latin-1").lower()
        self.channels = [listed[start : start + CHANNEL].strip() for start in range(0, len(listed), CHANNEL)]
        self.outputs: Any = (c_double * len(self.channels))()
        self._arrays = self._turbine, byref(c_int(INPUTS)), byref(count), (c_double * INPUTS)(), self.outputs

    def _report(self) -> None:
        """The library returns the warnings that the executable prints."""
        if self._status.value:
            text = self._message.value.decode(errors="replace").strip()
            if self._status.value >= _FATAL:
                self.error = text or "OpenFAST failed without a message"
            else:
                print(text, flush=True)

    @property
    def is_running(self) -> bool:
        has_time_left = self.outputs[0] < self._duration - self.step * 1e-3
        return has_time_left and not self.error and not self._ended_early.value

    def start(self) -> None:
        self._library.FAST_Start(*self._arrays, byref(self._status), self._message)
        self._report()

    def advance(self) -> None:
        self._library.FAST_Update(*self._arrays, byref(self._ended_early), byref(self._status), self._message)
        self._report()

    def end(self) -> None:
        self._library.FAST_End(self._turbine, byref(c_bool(False)))


class _GaugeAxis:
    """A gauge along one of the tower's axes. ElastoDyn outputs its deflection; the modes' rates give its velocity."""

    def __init__(self, channels: list[str], deflection: str, rate: str, shapes: Sequence[float]) -> None:
        self._deflection = channels.index(deflection.lower())
        self._rates = [(channels.index(f"{rate}{mode}"), shape) for mode, shape in enumerate(shapes, 1)]

    def read(self, outputs: Sequence[float]) -> tuple[float, float]:
        return outputs[self._deflection], sum([shape * outputs[rate] for rate, shape in self._rates])


class _Gauges:
    """Each gauge's height, displacement and velocity along the nacelle, as the bridge takes them."""

    def __init__(self, job: dict[str, Any], channels: list[str]) -> None:
        gauges = job["gauges"]
        self._along_x = [_GaugeAxis(channels, gauge["channel"], "qd_tfa", gauge["shapes"]) for gauge in gauges]
        self._along_y: list[_GaugeAxis] = []
        self._yaw: int | None = None
        if "side_channel" in gauges[0]:
            self._yaw = channels.index("nacyaw")
            self._along_y = [
                _GaugeAxis(channels, gauge["side_channel"], "qd_tss", gauge["side_shapes"]) for gauge in gauges
            ]
        self.count = len(gauges)
        self.values = (c_double * (3 * self.count))()
        for index, gauge in enumerate(gauges):
            self.values[3 * index] = gauge["height"]
            self.values[3 * index + 1] = job["start"] * gauge["shapes"][0]

    def update(self, outputs: Sequence[float], ahead: float) -> None:
        """From the last outputs, for this many seconds later."""
        yaw = 0.0 if self._yaw is None else math.radians(outputs[self._yaw])
        for index, motion in enumerate(self._along_x):
            displacement, velocity = motion.read(outputs)
            if yaw:
                side_displacement, side_velocity = self._along_y[index].read(outputs)
                displacement = math.cos(yaw) * displacement + math.sin(yaw) * side_displacement
                velocity = math.cos(yaw) * velocity + math.sin(yaw) * side_velocity
            self.values[3 * index + 1] = displacement + velocity * ahead
            self.values[3 * index + 2] = velocity


def run(job: dict[str, Any], on_read: Callable[[], None] = lambda: None) -> str:
    """Returns OpenFAST's error message, or nothing. The output file is written either way.

    `on_read` is called once OpenFAST has read the deck.
    """
    bridge = ctypes.CDLL(job["bridge"])
    fast = _OpenFast(job["library"], job["deck"])
    on_read()
    if fast.error:
        return fast.error
    gauges = _Gauges(job, fast.channels)
    bridge.towermpc_set_gauges(gauges.count, gauges.values)
    fast.start()
    while fast.is_running:
        gauges.update(fast.outputs, ahead=fast.step)  # the controller is next called one step later
        bridge.towermpc_set_gauges(gauges.count, gauges.values)
        fast.advance()
    fast.end()
    return fast.error


def end_on_signals() -> None:
    """As the executable would."""
    for name in ("SIGINT", "SIGTERM", "SIGPIPE"):
        if hasattr(signal, name):  # Windows has no SIGPIPE
            signal.signal(getattr(signal, name), signal.SIG_DFL)


if __name__ == "__main__":
    end_on_signals()
    try:
        sys.exit(run(json.loads(sys.argv[1])) or None)
    except (OSError, AttributeError) as error:
        sys.exit(f"towermpc: OpenFAST's library cannot be used: {error}")
