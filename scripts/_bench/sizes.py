"""How the cost of reading an input grows from its usual size to ten times that."""

import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...analysis._loads.fatigue import equivalent_load
from ...analysis._results.results import read_result, write_outb
from ...environment._wind.winds import UniformWind, read_wind
from ...jobs._study.cases import list_cases
from ...jobs._study.file import Campaign
from ...openfast_models._decks.inputs import InputFile

Reader = Callable[[], object]
ROWS, CHANNELS, DECK_LINES, SEEDS = 12_000, 30, 1_000, 12
"""The usual sizes: ten minutes at 20 Hz, a long input file, and a campaign of 62 cases."""


def _table(scale: float) -> np.ndarray:
    rows = round(ROWS * scale)
    return np.c_[0.05 * np.arange(rows), np.random.default_rng(0).normal(size=(rows, CHANNELS))]


def _fatigue(path: Path) -> float:
    result = read_result(path)
    return equivalent_load(result.time, result["C1"], 4)


def _binary_result(path: Path, scale: float) -> Reader:
    write_outb(path, {f"C{n}" if n else "Time": ("-", values) for n, values in enumerate(_table(scale).T)}, "")
    return lambda: _fatigue(path)


def _text_result(path: Path, scale: float) -> Reader:
    names = " ".join(f"C{n}" for n in range(1, CHANNELS + 1))
    np.savetxt(path, _table(scale), fmt="%.6e", header=f"Time {names}\n{'(-) ' * (CHANNELS + 1)}", comments="")
    return lambda: _fatigue(path)


def _wind(path: Path, scale: float) -> Reader:
    table = _table(scale)
    UniformWind(table[:, 0], 12 + table[:, 1]).write(path.with_suffix(".wnd"))
    return lambda: read_wind(path.with_suffix(".wnd"))


def _deck_file(path: Path, scale: float) -> Reader:
    path.write_text("".join(f"{n}.0  Key{n}  - its meaning (m)\n" for n in range(round(DECK_LINES * scale))))
    return lambda: InputFile(path).entries


def _campaign(path: Path, scale: float) -> Reader:
    seeds = list(range(1, 1 + max(round(SEEDS * scale), 1)))
    campaign = Campaign.model_validate({"plant": "reduced", "seeds": seeds, "controllers": {"default": {}}})
    return lambda: list_cases(campaign, path, None)


INPUTS = {".outb": _binary_result, ".out": _text_result, ".wnd": _wind, "deck": _deck_file, "campaign": _campaign}


def _cost(read: Reader) -> tuple[float, float]:
    """The least of three times, s, and the peak of allocated memory, bytes."""
    seconds = min(timeit.repeat(read, number=1, repeat=3))
    tracemalloc.start()
    try:
        read()
        return seconds, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def tenfold_growth(scale: float = 1.0) -> dict[str, dict[str, float]]:
    """For each input, its time and memory at ten times the size over those at `scale` times the usual size."""
    growth = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, make in INPUTS.items():
            small, large = (_cost(make(Path(scratch, "input"), size)) for size in (scale, 10 * scale))
            growth[name] = {"time": large[0] / small[0], "memory": large[1] / small[1]}
    return growth
