"""The parts of the FHOCP's model."""

from ..term import ModelPart
from .cyclic_pitch import CyclicPitch
from .drivetrain import Generator, KineticEnergy
from .pitch_actuator import PitchActuator
from .rotor_command import PitchFromPsi, PlannedPitch, RotorCommand
from .side_motion import SideMotion
from .structure import StructuralMotion
from .wake import WakeLag

__all__ = ["PARTS", "RotorCommand"]

PARTS: tuple[type[ModelPart], ...] = (
    KineticEnergy,
    PlannedPitch,
    PitchFromPsi,
    Generator,
    StructuralMotion,
    PitchActuator,
    CyclicPitch,
    SideMotion,
    WakeLag,
)
"""In the order of their coordinates, which is also the order in which they are linearised."""
