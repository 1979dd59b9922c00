"""The summary of a measurement of margins, and its verdict in words."""

import math
from collections.abc import Sequence

from pydantic import JsonValue

from .._results.summary import Record, Summary
from .responses import Response, classical_margins

LEAST_MODULUS = 0.4
"""A loop with this modulus margin has at least 2.9 dB of gain margin and 23 degrees of phase margin."""
_NOTABLE_DISTORTION = 0.15
_AGREEMENT = 0.1
"""Of the two plants' modulus margins."""


class LoopMargins(Record):
    wind: float
    loop: str
    modulus_margin: float
    """The least |1 + L|."""
    frequency: float
    """Where that is, Hz."""
    gain_margin_db: float | None
    phase_margin_deg: float | None
    delay_margin: float | None
    """In s. Each of these three is None if the loop has no such crossover."""
    distortion: float
    """What the run has at other frequencies than the probe's, over the probe."""

    @classmethod
    def of(cls, wind: float, loop: str, response: Response) -> "LoopMargins":
        modulus, frequency = response.modulus_margin
        gain, phase, delay = classical_margins(response)
        classical = {"gain_margin_db": gain, "phase_margin_deg": phase, "delay_margin": delay}
        return cls(
            wind=wind,
            loop=loop,
            modulus_margin=modulus,
            frequency=frequency,
            distortion=response.distortion,
            **classical,
        )

    @property
    def place(self) -> str:
        return f"the {self.loop} loop at {self.wind:g} m/s"


class Mode(Record):
    """In the closed loop."""

    frequency: float
    """Hz."""
    damping: float
    """As a ratio of critical."""


class OperatingPoint(Record):
    wind: float
    tower: Mode | None
    platform: Mode | None
    """A floater's pitch. Either is None where no pole was found near it."""
    active_limits: list[str]


class Measured(Record):
    """One controller on one plant."""

    controller: str
    plant: str
    loops: list[LoopMargins]
    points: list[OperatingPoint]

    @property
    def title(self) -> str:
        return f"{self.controller} on {self.plant}"

    @property
    def weakest(self) -> LoopMargins:
        return min(self.loops, key=lambda loop: loop.modulus_margin)


class MarginsSummary(Summary, Measured):
    kind: str = "margins"
    turbine: str
    openfast: Measured | None = None
    """The same controller, at the wind that OpenFAST was asked to confirm."""
    baseline: Measured | None = None
    inputs: dict[str, JsonValue]
    settings: dict[str, JsonValue]
    versions: dict[str, str]

    @property
    def measurements(self) -> list[Measured]:
        return [measured for measured in (self, self.openfast, self.baseline) if measured]


def alarms(measurements: Sequence[Measured]) -> list[str]:
    found = []
    for measured in measurements:
        for loop in measured.loops:
            where = f"With {measured.title}, {loop.place}"
            if not loop.modulus_margin:
                found.append(f"{where} is not stable: the run does not settle to the probe.")
            elif loop.modulus_margin < LEAST_MODULUS:
                shown = math.floor(100 * loop.modulus_margin) / 100  # rounded up, it could equal the limit
                lack = f"a modulus margin of {shown:.2f}, which is below {LEAST_MODULUS}"
                found.append(f"{where} has {lack}. It is prone to ring at {loop.frequency:.2g} Hz.")
    return found


def cautions(measurements: Sequence[Measured]) -> list[str]:
    return [
        f"With {measured.title}, {loop.place} is not linear, as when a limit comes and goes. Its margins are rough."
        for measured in measurements
        for loop in measured.loops
        if loop.modulus_margin and loop.distortion > _NOTABLE_DISTORTION
    ]


def verdict(measured: Measured) -> str:
    weakest = measured.weakest
    if not weakest.modulus_margin:
        return f"With {measured.title}, a loop is not stable."
    has = "every loop has enough" if weakest.modulus_margin >= LEAST_MODULUS else "a loop lacks"
    size = f"a modulus margin of {weakest.modulus_margin:.2f} at {weakest.frequency:.2g} Hz"
    sentences = [f"With {measured.title}, {has} margin. The weakest is {weakest.place}, with {size}."]
    if delayed := [(loop.delay_margin, loop.place) for loop in measured.loops if loop.delay_margin is not None]:
        delay, place = min(delayed)
        sentences.append(f"A further delay of {delay:.2g} s would make {place} unstable.")
    for name in ("tower", "platform"):
        if modes := [(mode.damping, point.wind) for point in measured.points if (mode := getattr(point, name))]:
            damping, wind = min(modes)
            sentences.append(f"The {name} is least damped at {wind:g} m/s, with {damping:.1%} of critical.")
    return " ".join(sentences)


def agreement(reduced: Measured, openfast: Measured) -> str:
    """`reduced` has every wind and loop of `openfast`."""
    expected = {loop.place: loop.modulus_margin for loop in reduced.loops}
    gap, place = max((abs(loop.modulus_margin - expected[loop.place]), loop.place) for loop in openfast.loops)
    if gap <= _AGREEMENT:
        return f"OpenFAST confirms the reduced plant: their modulus margins differ by at most {gap:.2f}."
    return f"The plants' modulus margins differ by {gap:.2f} in {place}, so trust OpenFAST's, and confirm other winds."
