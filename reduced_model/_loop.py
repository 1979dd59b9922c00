"""Closes the loop around the reduced plant."""

from collections.abc import Callable

from threadpoolctl import threadpool_limits

from ..common._errors import InputError
from ..controller._settings.schema import Settings
from ..controller._signals import Demand, Measurement
from ..controller._turbine import Turbine
from ..environment._sea import Sea
from ..environment._wind.winds import Wind
from ._plant import Plant

MAX_STEPS = 2_000_000


def make_plant(
    turbine: Turbine, settings: Settings, wind: Wind, duration: float, sea: Sea | None = None
) -> tuple[Plant, int]:
    """A plant, and the samples that cover this duration."""
    steps = round(duration / settings.plant.time_step)
    if not 2 <= steps <= MAX_STEPS:
        raise InputError(f"{duration:g} s is {steps} time steps, and the reduced plant takes 2 to {MAX_STEPS}")
    return Plant(turbine, settings, wind, steps, sea), steps + 1


def run_loop(
    plant: Plant,
    samples: int,
    control: Callable[[Measurement], Demand],
    progress: Callable[[float], None] = lambda _: None,
) -> None:
    """`control` is a controller's or a DISCON host's `step`. `progress` gets the fraction done."""
    with threadpool_limits(1):
        for sample in range(samples):
            plant.advance(control(plant.measure()))
            if sample % 200 == 0:
                progress(sample / samples)
    progress(1.0)
