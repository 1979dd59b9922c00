"""What only the working copy needs, corrected alike for every controller, each with its notice."""

import math

from .._decks.deck import Deck
from .._decks.editing import is_own, set_present
from .._decks.servo import LIBRARY, SIMULINK, YAW_RATE_CONTROL, is_timed, stated
from .._turbine.probe import DOUBLES

MAX_OUTPUT_STEP = 0.025
"""s. A coarser output misses the peaks of the drivetrain's and the second tower mode's cycles."""
_PACKED_BINARY = 2
_LOOSE, _TIGHT = 1, 3
_MAX_LOOSE_STEP = 0.002
"""s. The drivetrain of ROSCO's BAR_10 deck diverges within ten steps of 0.01 s."""
_RUNGE_KUTTA = 1
_NEVER = 9999999.9
_MAX_YAW_PHASE = 0.75
"""rad of the yaw spring's cycle in one time step. The NREL 5 MW runs at 0.74 and diverges at 1.47."""
_FREE_YAW, _DRIVEN_YAW, _YAW_DAMPING = 0.2, 2.0, 0.1
"""A nacelle below the first frequency, Hz, has no drive. It gets one of the second, with this damping ratio."""


def correct_control(deck: Deck, own_controller: bool, yaw: bool = False) -> None:
    """Lets a library command the pitch, the generator and the brake, and the yaw if `yaw` or the ROSCO file asks."""
    servo = deck.servo
    modes = {} if own_controller else {"PCMode": LIBRARY, "VSContrl": LIBRARY}
    for key, value in (modes | {"TPCOn": 0}).items():
        if servo.number(key) != value:
            deck.correct(servo, key, value, "so that the controller has control from the start")
    for key in ("YCMode", "HSSBrMode", "AfCmode", "CCmode"):
        if servo.number(key, 0) == SIMULINK:
            deck.correct(servo, key, 0, "since Simulink does not run this case")
    if deck.main.flag("Linearize", False):
        deck.correct(deck.main, "Linearize", False, "since OpenFAST cannot linearise a controller's library")
    correct_coupling(deck)
    _correct_contactor(deck)
    _align_yaw_spring(deck)
    if not own_controller and _has_spare_brake(deck):
        servo.set("HSSBrMode", LIBRARY)  # an open brake changes nothing, so there is nothing to tell
    if yaw or (deck.rosco and deck.rosco.number("Y_ControlMode", 0) == YAW_RATE_CONTROL):
        correct_yaw(deck, own_controller)


def _correct_contactor(deck: Deck) -> None:
    servo = deck.servo
    if servo.number("TimGenOn"):
        deck.correct(servo, "TimGenOn", 0, "so that the controller has control from the start")
    if not servo.flag("GenTiStr"):
        deck.correct(servo, "GenTiStr", True, "so that the generator is on from the start")
    if not servo.flag("GenTiStp", True):
        deck.correct(
            servo, "GenTiStp", True, "since ServoDyn would open the generator for good at its first zero power"
        )
        if not deck.is_given("TimGenOf"):
            servo.set("TimGenOf", _NEVER)  # the deck did not use its value


def _align_yaw_spring(deck: Deck) -> None:
    """A stiff spring that is not at rest at the start would throw the nacelle round. The keyword that is set leads."""
    servo, elasto = deck.servo, deck.elasto
    if not elasto.flag("YawDOF", False) or _yaw_frequency(deck) < 2 * math.pi * _FREE_YAW:
        return
    if math.isclose(servo.number("YawNeut"), elasto.number("NacYaw")):
        return
    why = "so that the yaw spring is at rest at the start"
    if deck.is_given("NacYaw"):
        deck.correct_unless_given(servo, "YawNeut", elasto.text("NacYaw"), why)
    else:
        deck.correct(elasto, "NacYaw", servo.text("YawNeut"), why)


def _yaw_frequency(deck: Deck) -> float:
    """Of the nacelle on its spring, rad/s."""
    return math.sqrt(stated(deck.servo, "YawSpr") / deck.elasto.positive("NacYIner"))


def _is_tight(deck: Deck) -> bool:
    return deck.main.number("ModCoupling", _LOOSE) != _LOOSE


def _has_spare_brake(deck: Deck) -> bool:
    """Whether the deck gives a brake that it does not deploy itself, and that OpenFAST can simulate."""
    servo = deck.servo
    is_deployed = servo.number("HSSBrMode", 0) and is_timed(servo, "THSSBrDp")
    if is_deployed or deck.is_given("HSSBrMode") or not stated(servo, "HSSBrTqF"):
        return False
    return not _is_tight(deck) and deck.elasto.number("Method", 0) != _RUNGE_KUTTA


def correct_yaw(deck: Deck, own_controller: bool = False) -> None:
    """Lets a library's yaw rate turn the nacelle. A deck's own controller keeps its YCMode, unless it is ROSCO."""
    servo, elasto = deck.servo, deck.elasto
    why = "so that the controller can yaw the nacelle"
    if deck.rosco or not own_controller:
        if servo.number("YCMode") != LIBRARY:
            deck.correct(servo, "YCMode", LIBRARY, why)
            servo.set("TYCOn", 0)
        elif not is_timed(servo, "TYCOn"):
            deck.correct(servo, "TYCOn", 0, why)
    if not elasto.flag("YawDOF"):
        deck.correct(elasto, "YawDOF", True, why)
        servo.set("YawNeut", elasto.text("NacYaw"))  # or else the spring would throw the nacelle round
    inertia, frequency = elasto.positive("NacYIner"), _yaw_frequency(deck)
    if frequency < 2 * math.pi * _FREE_YAW:
        frequency = 2 * math.pi * _DRIVEN_YAW
        deck.correct(
            servo, "YawSpr", f"{inertia * frequency**2:.4g}", "since ServoDyn turns the nacelle by this spring"
        )
        servo.set("YawDamp", f"{2 * _YAW_DAMPING * inertia * frequency:.4g}")
    if not _is_tight(deck):
        _shorten_step(deck, _MAX_YAW_PHASE / frequency, "since the yaw spring diverges at a longer step")


def _shorten_step(deck: Deck, longest: float, why: str) -> None:
    """By halving, so that every interval that was a multiple of the step remains one."""
    step = deck.main.positive("DT")
    if step <= longest:
        return
    step /= 2 ** math.ceil(math.log2(step / longest))
    deck.correct(deck.main, "DT", step, why)
    for file in filter(None, (deck.elasto, deck.servo, deck.aero, deck.sub, *deck.beams)):
        for key in ("DT", "DTAero", "DTBeam", "SDdeltaT"):
            if key in file and not file.is_default(key):
                file.set(key, min(step, file.number(key)))


def correct_coupling(deck: Deck) -> None:
    """Tight coupling where the loose kind is known to diverge."""
    main = deck.main
    if deck.is_given("ModCoupling") or main.number("ModCoupling", 0) != _LOOSE or main.number("DT") <= _MAX_LOOSE_STEP:
        return
    is_older = not is_own(main, "ModCoupling")
    # An older release's BeamDyn blades keep their loose coupling, the only kind that they could be tried with.
    if deck.beams and not is_older and main.number("NumCrctn", 0) == 0:
        why = "since loosely coupled BeamDyn blades can diverge at this time step"
    elif deck.sub and is_older and not deck.beams:
        why = "since OpenFAST 5's loose coupling of SubDyn can diverge where an older release's did not"
    else:
        return
    deck.correct(main, "ModCoupling", _TIGHT, why)
    if deck.servo.number("HSSBrMode", 0):
        deck.correct(deck.servo, "HSSBrMode", 0, "since OpenFAST has no brake with tight coupling")


def correct_output(deck: Deck) -> None:
    main = deck.main
    if main.number("TStart") > 0:
        deck.correct(main, "TStart", 0, "so that the whole run is written; --skip leaves its start out of the metrics")
    if main.number("DT_Out", 0) > max(MAX_OUTPUT_STEP, main.number("DT")):
        deck.correct(main, "DT_Out", '"default"', "since a coarser output would understate the DELs")
    # Doubles are kept only on request, since openfast-toolbox cannot read them.
    if not (deck.is_given("OutFileFmt") and main.number("OutFileFmt") == DOUBLES):
        main.set("OutFileFmt", _PACKED_BINARY)
    set_present(main, {"SttsTime": 2, "Echo": False})
