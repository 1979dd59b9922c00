"""The FHOCP's costs and limits."""

from ..problem import Design
from ..term import Term
from ..user_terms import user_terms
from .bandwidth import PitchBandwidth
from .blades import HubMoments
from .generator import GeneratedPower, PowerRate, TorqueLimit, TorqueVariation
from .overload import Overload
from .pitch import CyclicEffort, PitchRange, PitchRate, PowerCurvature
from .platform import PlatformDamping, TiltLimit
from .rotor_power import AvailablePowerBound, ImpliedPitchRate, RotorPowerRate
from .side import SideTorqueEffort, SideVariation
from .speed import Overspeed, SpeedHold, SpeedRange, StoredEnergy
from .terminal import TerminalConstraint
from .thrust import ThrustBound
from .tower import MomentVariation, PeakShaving, TowerVelocity

TERMS: tuple[type[Term], ...] = (
    HubMoments,
    *(GeneratedPower, PowerRate, TorqueVariation, TorqueLimit),
    *(PitchRate, PitchRange, PowerCurvature, CyclicEffort),
    *(PlatformDamping, TiltLimit),
    *(AvailablePowerBound, RotorPowerRate, ImpliedPitchRate),
    *(SideVariation, SideTorqueEffort),
    *(Overspeed, SpeedRange, SpeedHold, StoredEnergy),
    ThrustBound,
    *(TowerVelocity, MomentVariation, PeakShaving),
    Overload,
    PitchBandwidth,
    TerminalConstraint,
)
"""A term may use what those before it have set."""


def terms_of(design: Design) -> list[Term]:
    """New objects of the terms that apply, with the user's last."""
    return [term for term in (*(kind(design) for kind in TERMS), *user_terms(design)) if term.applies()]
