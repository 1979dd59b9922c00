"""Steps OpenFAST through its library, and hands the tower's gauges to the bridge that ServoDyn has loaded.

A child process: `python -m towermpc.openfast_models.host JOB`, where JOB is JSON.
"""

import ctypes
import json
import os
import signal
import sys
from ctypes import byref, c_bool, c_double, c_int
from typing import Any

# From FAST_Library.h.
TEXT, CHANNEL, MAX_CHANNELS, INPUTS = 1025, 20, 4000, 51


def run(job: dict[str, Any]) -> str:
    """Returns OpenFAST's error message, or nothing. The output file is written either way."""
    fast, bridge = ctypes.CDLL(job["library"]), ctypes.CDLL(job["bridge"])
    turbine, status, abort, count = c_int(0), c_int(), c_int(4), c_int()
    step, output_step, duration = c_double(), c_double(), c_double()
    message, names = ctypes.create_string_buffer(TEXT), ctypes.create_string_buffer(CHANNEL * MAX_CHANNELS + 1)
    outcome = byref(status), message
    fast.FAST_AllocateTurbines(byref(c_int(1)), *outcome)
    deck = ctypes.create_string_buffer(os.fsencode(job["deck"]), TEXT)
    sizes = byref(abort), byref(count), byref(step), byref(output_step), byref(duration)
    fast.FAST_Sizes(byref(turbine), deck, *sizes, *outcome, names, None, None)
    if status.value >= abort.value:
        return message.value.decode(errors="replace")

    channels = [names.raw[i * CHANNEL : (i + 1) * CHANNEL].decode().strip().lower() for i in range(count.value)]
    rates = [channels.index(f"qd_tfa{mode + 1}") for mode in range(len(job["gauges"][0]["shapes"]))]
    gauges = [(channels.index(gauge["channel"].lower()), gauge["shapes"]) for gauge in job["gauges"]]
    values, outputs = (c_double * (3 * len(gauges)))(), (c_double * count.value)()
    for index, gauge in enumerate(job["gauges"]):
        values[3 * index], values[3 * index + 1] = gauge["height"], job["start"] * gauge["shapes"][0]
    bridge.towermpc_set_gauges(len(gauges), values)
    arrays, early = (byref(turbine), byref(c_int(INPUTS)), byref(count), (c_double * INPUTS)(), outputs), c_bool()
    fast.FAST_Start(*arrays, *outcome)
    while status.value < abort.value and not early.value and outputs[0] < duration.value - step.value * 1e-3:
        for index, (channel, shapes) in enumerate(gauges):
            velocity = sum(shape * outputs[rate] for shape, rate in zip(shapes, rates, strict=True))
            # The controller is next called one step later.
            values[3 * index + 1], values[3 * index + 2] = outputs[channel] + velocity * step.value, velocity
        bridge.towermpc_set_gauges(len(gauges), values)
        fast.FAST_Update(*arrays, byref(early), *outcome)
    error = message.value.decode(errors="replace") if status.value >= abort.value else ""
    fast.FAST_End(byref(turbine), byref(c_bool(False)))
    return error


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGPIPE):  # end as the executable would
        signal.signal(number, signal.SIG_DFL)
    try:
        sys.exit(run(json.loads(sys.argv[1])) or None)
    except (OSError, AttributeError) as error:
        sys.exit(f"towermpc: OpenFAST's library cannot be used: {error}")
