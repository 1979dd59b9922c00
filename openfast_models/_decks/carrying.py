"""Carries a whole deck to the installed OpenFAST, or refuses what has no counterpart there."""

from .files import DeckFiles
from .inputs import InputFile
from .layout import ELASTODYN, INFLOWWIND, carry_beamdyn, carry_damper, carry_main, carry_servodyn, patch
from .layout_aerodyn import UNSTEADY, carry_aerodyn, steady_round_sections
from .layout_offshore import carry_hydrodyn, carry_seastate, carry_subdyn
from .release import Installed, own_release

_MODAL_DAMPING, _VORTEX_WAKE, _THREE_AXIS_DAMPER = 2, 3, 3


def carry(deck: DeckFiles, installed: Installed) -> None:
    """In memory. A deck that already has the layout is left as it is."""
    release = installed.release
    remedy = own_release(deck.main, installed)
    for file, key in _without_counterpart(deck, installed):
        raise file.error(key, f"this cannot be carried over. {remedy}")
    offshore = [(deck.sea, carry_seastate), (deck.hydro, carry_hydrodyn), (deck.sub, carry_subdyn)]
    files = [deck.main, deck.elasto, deck.servo, deck.inflow, deck.aero, *(file for file, _ in offshore if file)]
    before = [len(file.lines) for file in files]
    carry_main(deck.main, deck.elasto, release)
    patch(deck.elasto, ELASTODYN, release)
    carry_servodyn(deck.servo, release)
    patch(deck.inflow, INFLOWWIND, release)
    if release >= (4, 0) and deck.aero.number("AFAeroMod", 0) == UNSTEADY:
        steady_round_sections(deck)
    carry_aerodyn(deck.aero, release)
    for beam in deck.beams:
        carry_beamdyn(beam, deck.open(beam.file("BldFile")), release)
    for damper in deck.dampers:
        carry_damper(damper, release)
    for file, carry_file in offshore:
        if file:
            carry_file(file, release)
    if before != [len(file.lines) for file in files]:
        deck.own_release = remedy
        deck.notices.append(
            f"{deck.main.path}: the working copy is in the layout of the installed OpenFAST {installed.version}, "
            "with neutral values for the inputs that the deck lacks"
        )


def _without_counterpart(deck: DeckFiles, installed: Installed) -> list[tuple[InputFile, str]]:
    """The keywords in use that the installed release lacks, or models in another way."""
    release, aero, elasto = installed.release, deck.aero, deck.elasto
    used = [(deck.servo, key) for key in ("CompNTMD", "CompTTMD") if deck.servo.flag(key, False)]
    if release >= (3, 4) and aero.number("WakeMod", 0) == _VORTEX_WAKE:
        wake = deck.open(aero.file("OLAFInputFileName"))
        used += [(wake, "WakeLength")] * ("WakeLength" in wake)
    if release >= (4, 0):
        used += [(aero, "CompAA")] * ("WakeMod" in aero and aero.flag("CompAA", False))
    else:
        used += [(aero, "Wake_Mod")] * ("Wake_Mod" in aero)
    if release >= (5, 0):
        return used + [(beam, "UsePitchAct") for beam in deck.beams if beam.flag("UsePitchAct", False)]
    used += [(deck.sea, "WvCrntMod")] if deck.sea and deck.sea.number("WvCrntMod", 0) else []
    if (hydro := deck.hydro) and "NAddDOF" in hydro:
        used += [(hydro, "NAddDOF")] * any(hydro.numbers("NAddDOF"))
    used += [(deck.main, "CompSoil")] if deck.main.number("CompSoil", 0) else []
    used += [(elasto, "PitchDOF")] * elasto.flag("PitchDOF", False)
    used += [(elasto, key) for key in ("PtfmRefxt", "PtfmRefyt") if elasto.number(key, 0)]
    blades = [deck.open(beam.file("BldFile")) for beam in deck.beams]
    used += [(blade, "damp_type") for blade in blades if blade.number("damp_type", 0) == _MODAL_DAMPING]
    omni = [damper for damper in deck.dampers if "StC_Omni_M" in damper]
    return used + [(damper, "StC_DOF_MODE") for damper in omni if damper.number("StC_DOF_MODE") == _THREE_AXIS_DAMPER]
