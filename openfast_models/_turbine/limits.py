"""A turbine's rated values, limits and pitch actuator, from wherever its deck has them."""

import math
from collections.abc import Mapping

from ...common._errors import InputError
from ...controller._turbine import nrel5mw
from .._decks.deck import Deck
from .._decks.files import RPM
from .._decks.servo import SIMPLE_LAW, stated
from .blades import pitch_inertia

ROSCO_KEYS = {
    "rated_power": "VS_RtPwr",
    "rated_speed": "PC_RefSpd",
    "min_speed": "VS_MinOMSpd",
    "max_torque": "VS_MaxTq",
    "max_torque_rate": "VS_MaxRat",
    "min_pitch": "PC_FinePit",
    "max_pitch": "PC_MaxPit",
    "max_pitch_rate": "PC_MaxRat",
}
DEGREE = math.pi / 180
_BLADED_KEYS = {
    "rated_power": ("GenPwr_Dem", 1.0),
    "rated_speed": ("GenSpd_Dem", RPM),
    "min_speed": ("GenSpd_MinOM", RPM),
    "max_pitch": ("Ptch_Max", DEGREE),
    "max_pitch_rate": ("PtchRate_Max", DEGREE),
}
# From Jonkman et al., NREL/TP-500-38060.
_NREL_5MW = {"TipRad": 63, "HubRad": 1.5, "GBRatio": 97, "GenIner": 534.116, "HubMass": 56780, "HubIner": 115926}
_ROUNDING = 0.99
TIP_SPEEDS = (20.0, 150.0)
"""The least and the greatest that a turbine has at rated speed, m/s."""
SLOW_PITCH_FILTER = 5.0
"""Hz. A BPCutoff above it adds less lag than one of the controller's samples."""


def is_nrel5mw(deck: Deck) -> bool:
    return all(math.isclose(deck.elasto.number(key, 0), value, rel_tol=1e-3) for key, value in _NREL_5MW.items())


def stated_limits(deck: Deck, given: dict[str, float]) -> dict[str, float]:
    """Those that are given, and then those of each source in turn. Any source but a ROSCO file gets a notice."""
    limits = _from_rosco(deck) | given
    law_is_on = deck.servo.number("VSContrl") == SIMPLE_LAW
    sources: list[tuple[str, dict[str, float]]] = [
        ("ServoDyn's simple torque law", _from_simple_law(deck) if law_is_on else {}),
        ("ServoDyn's Bladed records", _from_bladed_records(deck)),
        (
            "the NREL 5 MW, which this deck is",
            nrel5mw().model_dump(include=set(ROSCO_KEYS)) if is_nrel5mw(deck) else {},
        ),
        ("ServoDyn's simple torque law, which is switched off", _from_simple_law(deck)),
    ]
    for source, values in sources:
        # A source's other limits belong to its own rating.
        agrees = all(math.isclose(limits.get(n, v), v, rel_tol=0.02) for n, v in values.items() if "rated" in n)
        if new := {name: value for name, value in values.items() if name not in limits and (agrees or "rated" in name)}:
            deck.notices.append(f"{deck.main.path}: taken from {source}: {_listed(new)}")
            limits |= new
    return limits


def assumed_limits(deck: Deck, limits: dict[str, float], best_pitch: float) -> dict[str, float]:
    """Usual values for the limits that nothing states. `best_pitch` is that of the peak of Cp, rad."""
    torque = limits["rated_power"] / (deck.servo.positive("GenEff") / 100 * limits["rated_speed"])
    usual = {
        "min_speed": 0.3 * limits["rated_speed"],
        "max_torque": 1.1 * torque,
        "max_torque_rate": torque,
        "min_pitch": best_pitch,
        "max_pitch": 90 * DEGREE,
        "max_pitch_rate": 8 * DEGREE,
    }
    if assumed := {name: value for name, value in usual.items() if name not in limits}:
        remedy = "give the true values under `turbine:` in the settings"
        deck.notices.append(f"{deck.main.path}: assumed, since the deck does not say: {_listed(assumed)}; {remedy}")
    return assumed


def check_rating(limits: Mapping[str, float], efficiency: float, source: object) -> None:
    """A new rating leaves the other limits as they were, so it can ask for more torque than the generator has."""
    needed = limits["rated_power"] / (efficiency * limits["rated_speed"])
    if limits.get("max_torque", math.inf) < _ROUNDING * needed:
        raise InputError(
            f"{source}: max_torque is below the {needed:.0f} N m that rated power and speed need: it is "
            f"{limits['max_torque']:.0f}. Lower --rated-power, or raise `turbine: {{max_torque: ...}}` in the settings"
        )


def _listed(limits: dict[str, float]) -> str:
    units = {"power": "W", "speed": "rad/s", "torque": "N m", "torque_rate": "N m/s", "pitch": "rad"}
    return ", ".join(f"{n} {v:.6g} {units.get(n.partition('_')[2], 'rad/s')}" for n, v in limits.items())


def _from_rosco(deck: Deck) -> dict[str, float]:
    rosco = deck.rosco
    if rosco is None:
        return {}
    limits = {name: rosco.number(key) for name, key in ROSCO_KEYS.items() if key in rosco}
    if "PC_MinPit" in rosco:
        limits["min_pitch"] = max(limits.get("min_pitch", -math.inf), rosco.number("PC_MinPit"))
    _take_slower_rate(limits, rosco.number("PC_MinRat", 0))
    return {name: value for name, value in limits.items() if value or name != "min_speed"}


def _take_slower_rate(limits: dict[str, float], least_rate: float) -> None:
    """The model has one limit for both directions, which must hold in each."""
    if least_rate < 0 and "max_pitch_rate" in limits:
        limits["max_pitch_rate"] = min(limits["max_pitch_rate"], -least_rate)


def _is_speed(deck: Deck, generator_speed: float) -> bool:
    tip_speed = generator_speed / deck.elasto.between("GBRatio", 1e-3, 1e4) * deck.elasto.number("TipRad")
    return TIP_SPEEDS[0] < tip_speed < TIP_SPEEDS[1]


def _from_simple_law(deck: Deck) -> dict[str, float]:
    speed = stated(deck.servo, "VS_RtGnSp") * RPM
    power = stated(deck.servo, "VS_RtTq") * speed * deck.servo.positive("GenEff") / 100
    return {"rated_power": power, "rated_speed": speed} if power and _is_speed(deck, speed) else {}


def _from_bladed_records(deck: Deck) -> dict[str, float]:
    limits = {name: value * unit for name, (key, unit) in _BLADED_KEYS.items() if (value := stated(deck.servo, key))}
    if not _is_speed(deck, limits.get("rated_speed", 0)):
        return {}
    if torque := stated(deck.servo, "GenTrq_Dem"):
        limits.setdefault("rated_power", torque * limits["rated_speed"] * deck.servo.positive("GenEff") / 100)
    _take_slower_rate(limits, deck.servo.number("PtchRate_Min", 0) * DEGREE)
    if "max_pitch" in limits:
        limits["min_pitch"] = max(deck.servo.number("Ptch_SetPnt", 0), deck.servo.number("Ptch_Min", 0)) * DEGREE
    return limits


def pitch_lags(deck: Deck) -> dict[str, dict[str, float]]:
    """The deck's lags from a pitch demand to the pitch, by their keywords, in the order that a demand meets them."""
    rosco, elasto, servo = deck.rosco, deck.elasto, deck.servo
    lags: dict[str, dict[str, float]] = {}
    # ROSCO simulates its lag itself, so the controller must too. OpenFAST's lags act on any controller.
    if rosco and (order := int(rosco.number("PA_Mode", 0))):
        frequency, damping = rosco.positive("PA_CornerFreq"), rosco.number("PA_Damping", 0)
        lags["PA_Mode"] = {"order": order, "frequency": frequency, "damping": damping}
    if (cutoff := servo.number("BPCutoff", math.inf)) < SLOW_PITCH_FILTER:
        lags["BPCutoff"] = {"order": 1, "frequency": 2 * math.pi * cutoff, "simulated": False}
    if elasto.flag("PitchDOF", False):
        # J p'' = k (demand - p) + c (demand' - p'), so that p / demand = (c s + k) / (J s^2 + c s + k).
        inertia, spring = elasto.number("PBrIner(1)") + pitch_inertia(deck), servo.positive("PitSpr(1)")
        if inertia > spring / (2 * math.pi * SLOW_PITCH_FILTER) ** 2:
            damping = servo.number("PitDamp(1)") / (2 * math.sqrt(spring * inertia))
            lag: dict[str, float] = {"order": 2, "frequency": math.sqrt(spring / inertia), "damping": damping}
            lags["PitchDOF"] = lag | {"simulated": False, "rate_feedforward": True}
    return lags


def pitch_actuator(deck: Deck) -> dict[str, float] | None:
    """The model has one lag, which is the deck's first."""
    lags = pitch_lags(deck)
    if deck.rosco and "PA_Mode" in lags:
        deck.notices.append(f"{deck.rosco.where('PA_Mode')}: ROSCO's pitch actuator acts on the eMPC's demands too")
    return next(iter(lags.values()), None)
