"""Arrays, named coordinates, running means, gain schedules and compiled loops."""

# ruff: noqa: F401
from .arrays import Array, exponential
from .compiled import Indices, Matrix, Stack, compile_kernels, kernel
from .delay_line import DelayLine
from .layout import Coordinate, Layout
from .running_mean import RunningMean
from .schedules import GainSchedule, Ramp, blend
