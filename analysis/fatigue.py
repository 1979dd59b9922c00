"""Damage-equivalent loads."""

import importlib
import math
from typing import Literal

import numpy as np
import rainflow

from .results import Array, ResultError

Backend = Literal["rainflow", "openfast-toolbox"]


def equivalent_load(time: Array, signal: Array, exponent: float = 4.0, backend: Backend = "rainflow") -> float:
    """The range that, repeated at 1 Hz, does the signal's damage: (sum n r^m / T)^(1/m).

    Cycles are counted by ASTM E1049, and what is left over counts as half cycles.
    """
    if not 0.1 <= exponent <= 100:
        raise ResultError(f"the Woehler exponent is {exponent:g}: expected 0.1 to 100")
    size = float(np.ptp(signal))
    if size == 0:
        return 0.0
    unit = (signal - signal.min()) / size  # so that high powers do not overflow
    if backend == "openfast-toolbox":
        return size * _toolbox(time, unit, exponent)
    # The library needs three points to see a half cycle; a repeated end adds none.
    damage = sum(count * span**exponent for span, _, count, _, _ in rainflow.extract_cycles([*unit.tolist(), unit[-1]]))
    return size * float(damage / (time[-1] - time[0])) ** (1 / exponent)


def _toolbox(time: Array, signal: Array, exponent: float) -> float:
    try:
        toolbox = importlib.import_module("openfast_toolbox.tools.fatigue")
    except ImportError as error:
        where = "clone https://github.com/OpenFAST/openfast_toolbox and `pip install` its folder"
        raise ResultError(f"openfast-toolbox cannot be imported ({error}): {where}") from None
    load = float(toolbox.equivalent_load(time, signal, m=exponent, Teq=1, method="rainflow_astm"))
    if not math.isfinite(load):
        raise ResultError("openfast-toolbox returned NaN for this signal: use the default back end")
    return load
