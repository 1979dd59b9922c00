"""What only the working copy needs, mended alike for every controller, each with its notice."""

from .._decks.deck import Deck
from .._decks.editing import set_present
from .._turbine.probe import DOUBLES

LIBRARY, SIMULINK = 5, 4
"""Values of ServoDyn's control modes."""
MAX_OUTPUT_STEP = 0.025
"""s. A coarser output misses the peaks of the drivetrain's and the second tower mode's cycles."""
_PACKED_BINARY = 2
_LOOSE, _TIGHT = 1, 3
_MAX_LOOSE_STEP = 0.002
"""s. The drivetrain of ROSCO's BAR_10 deck diverges within ten steps of 0.01 s."""


def mend_control(deck: Deck, own_controller: bool) -> None:
    servo = deck.servo
    modes = {} if own_controller else {"PCMode": LIBRARY, "VSContrl": LIBRARY}
    for key, value in (modes | {"TPCOn": 0, "TimGenOn": 0}).items():
        if servo.number(key) != value:
            deck.mend(servo, key, value, "so that the controller has control from the start")
    if not servo.flag("GenTiStr"):
        deck.mend(servo, "GenTiStr", True, "so that the generator is on from the start")
    for key in ("YCMode", "HSSBrMode", "AfCmode", "CCmode"):
        if servo.number(key, 0) == SIMULINK:
            deck.mend(servo, key, 0, "since Simulink does not run this case")
    if deck.main.flag("Linearize", False):
        deck.mend(deck.main, "Linearize", False, "since OpenFAST cannot linearise a controller's library")


def mend_coupling(deck: Deck) -> None:
    """An older release's deck keeps its loose coupling, the only kind that its authors could try it with."""
    main = deck.main
    if deck.own_release or deck.is_given("ModCoupling"):
        return
    is_uncorrected = main.number("ModCoupling", 0) == _LOOSE and main.number("NumCrctn", 0) == 0
    if deck.beams and is_uncorrected and main.number("DT") > _MAX_LOOSE_STEP:
        deck.mend(main, "ModCoupling", _TIGHT, "since loosely coupled BeamDyn blades can diverge at this time step")


def notice_dampers(deck: Deck) -> None:
    for damper in deck.dampers:
        if damper.number("StC_DOF_MODE", 0):
            deck.notices.append(
                f"{damper.where('StC_DOF_MODE')}: this damper acts in OpenFAST, but is not in the eMPC's model. "
                "Its force makes the observer's gauges less true, which --gauges measured avoids"
            )


def mend_output(deck: Deck) -> None:
    main = deck.main
    if main.number("TStart") > 0:
        deck.mend(main, "TStart", 0, "so that the whole run is written; --skip leaves its start out of the figures")
    if main.number("DT_Out", 0) > max(MAX_OUTPUT_STEP, main.number("DT")):
        deck.mend(main, "DT_Out", '"default"', "since a coarser output would understate the DELs")
    # Doubles are kept only on request, since openfast-toolbox cannot read them.
    if not (deck.is_given("OutFileFmt") and main.number("OutFileFmt") == DOUBLES):
        main.set("OutFileFmt", _PACKED_BINARY)
    set_present(main, {"SttsTime": 2, "Echo": False})
