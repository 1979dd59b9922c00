"""Migrates a whole deck to the installed OpenFAST, or refuses what has no counterpart there."""

from collections.abc import Iterable, Iterator

from .editing import is_own, remove_section
from .files import DeckFiles
from .inputs import TITLE_LINES, InputFile
from .layout import (
    ELASTODYN,
    SEASTATE,
    SERVODYN,
    migrate_beamdyn,
    migrate_damper,
    migrate_inflowwind,
    migrate_main,
    patch,
)
from .layout_aerodyn import UNSTEADY, migrate_aerodyn, steady_round_sections
from .layout_channels import migrate_channels
from .layout_hydrodyn import FORCE_FLAGS, migrate_hydrodyn
from .layout_moordyn import migrate_moordyn, moordyn_without_counterpart
from .layout_seastate import FIRST_SEASTATE, split_off_seastate
from .layout_subdyn import LEVER_ARM, migrate_subdyn
from .release import NEWEST, Installed, Release, own_release

_MODAL_DAMPING, _VORTEX_WAKE, _THREE_AXIS_DAMPER, _WAVES_AT_NODES = 2, 3, 3, "6"
_SUPERELEMENT = 2
"""The CompSub of ExtPtfm."""


def migrate(deck: DeckFiles, installed: Installed | None) -> None:
    """In memory. A deck that already has the layout is left as it is. Without an OpenFAST, only the sea is moved."""
    if installed is None:
        _find_the_sea(deck)
        return
    release = installed.release
    remedy = own_release(deck.main, installed)
    for file, key in _without_counterpart(deck, release):
        raise file.error(key, f"this cannot be migrated, so change it with --set to run without it. {remedy}")
    if deck.hydro and "CompSeaSt" not in deck.main and release < FIRST_SEASTATE:
        raise deck.main.error("CompHydro", f"offshore decks need OpenFAST 4 or 5, and {installed.version} is installed")
    files = [file for _, file in deck.modules]
    before = [len(file.lines) for file in files]
    if "CompNTMD" in deck.servo:
        _give_titles(deck)
    migrate_main(deck.main, deck.elasto, release)
    patch(deck.elasto, ELASTODYN, release)
    remove_section(deck.servo, ["CompNTMD", "NTMDfile", "CompTTMD", "TTMDfile"])
    patch(deck.servo, SERVODYN, release)
    migrate_inflowwind(deck.inflow, release)
    if release >= (4, 0) and deck.aero.number("AFAeroMod", 0) == UNSTEADY:
        steady_round_sections(deck)
    migrate_aerodyn(deck.aero, release)
    for beam in deck.beams:
        migrate_beamdyn(beam, deck.open(beam.file("BldFile")), release)
    for damper in deck.dampers:
        migrate_damper(damper, release)
    _migrate_offshore(deck, installed)
    migrate_channels(deck, release)
    if before != [len(file.lines) for file in files]:
        deck.own_release = "" if is_own(deck.main, "ModCoupling") and release == NEWEST else remedy
        deck.notices.append(
            f"{deck.main.path}: the working copy is in the layout of the installed OpenFAST {installed.version}, "
            "with neutral values for the inputs that the deck lacks"
        )


def _give_titles(deck: DeckFiles) -> None:
    """Since release 2, these files' readers have come to skip empty lines and comments, even in place of a title."""
    for file in filter(None, (deck.servo, deck.inflow, deck.aero, deck.hydro)):
        for index, line in enumerate(file.lines[:TITLE_LINES]):
            if line.text.strip()[:1] in "!#%":
                file.replace(index, "Untitled")


def _find_the_sea(deck: DeckFiles) -> None:
    if deck.hydro and "WaveMod" in deck.hydro:
        deck.sea = split_off_seastate(deck, deck.hydro)


def _migrate_offshore(deck: DeckFiles, installed: Installed) -> None:
    release, sub = installed.release, deck.sub
    if sub and release >= (4, 0) and "CBMod" in sub and not any(sub.flag(key, False) for key in LEVER_ARM):
        deck.notices.append(
            f"{sub.path}: the deck leaves out the moment that loads gain as the substructure deflects "
            "(GuyanLoadCorrection), and the installed OpenFAST always has it"
        )
    _find_the_sea(deck)
    if deck.sea:
        patch(deck.sea, SEASTATE, release)
    for file, migrate_file in ((deck.hydro, migrate_hydrodyn), (sub, migrate_subdyn), (deck.moordyn, migrate_moordyn)):
        if file:
            migrate_file(file, release)


def _without_counterpart(deck: DeckFiles, release: Release) -> Iterator[tuple[InputFile, str]]:
    """The keywords in use that the installed release lacks, or models in another way."""
    aero = deck.aero
    yield from _switched_on([deck.servo], "CompNTMD", "CompTTMD")
    if hydro := deck.hydro:
        yield from ((hydro, key) for key in FORCE_FLAGS if not hydro.is_default(key) and not hydro.flag(key))
        if "WaveMod" in hydro and hydro.text("WaveMod") == _WAVES_AT_NODES:
            yield hydro, "WaveMod"
    if mooring := deck.moordyn:
        yield from ((mooring, key) for key in moordyn_without_counterpart(mooring, release))
    yield from _with_another_layout(deck, release)
    if release < (4, 0) and "Wake_Mod" in aero:
        yield aero, "Wake_Mod"
    if release < (4, 2):
        yield from _switched_on([deck.tower], "NTwCMass")
    if release >= (5, 0):
        yield from _switched_on(deck.beams, "UsePitchAct")
        return
    yield from _switched_on([deck.sea], "WvCrntMod")
    if hydro and "NAddDOF" in hydro and any(hydro.numbers("NAddDOF")):
        yield hydro, "NAddDOF"
    yield from _switched_on([deck.main, deck.elasto], "CompSoil", "PitchDOF", "PtfmRefxt", "PtfmRefyt")
    blades = [deck.open(beam.file("BldFile")) for beam in deck.beams]
    yield from ((blade, "damp_type") for blade in blades if blade.number("damp_type", 0) == _MODAL_DAMPING)
    omni = [damper for damper in deck.dampers if "StC_Omni_M" in damper]
    yield from ((damper, "StC_DOF_MODE") for damper in omni if damper.number("StC_DOF_MODE") == _THREE_AXIS_DAMPER)


def _with_another_layout(deck: DeckFiles, release: Release) -> Iterator[tuple[InputFile, str]]:
    """The switches of the files that are not migrated, where such a file is for an older release."""
    aero, wake = deck.aero, "WakeMod" if "WakeMod" in deck.aero else "Wake_Mod"
    # The switch and its value, the keyword that names the file, and a keyword that this release dropped from it.
    for parent, switch, value, name, old_key, since in (
        (aero, wake, _VORTEX_WAKE, "OLAFInputFileName", "WakeLength", (3, 4)),
        (deck.elasto, "Furling", True, "FurlFile", "RFrlCMxn", (3, 4)),
        (aero, "CompAA", True, "AA_InputFile", "TICalcTabFile", (4, 0)),
        (deck.main, "CompSub", _SUPERELEMENT, "SubFile", "FileFormat", (5, 0)),
    ):
        is_on = not parent.is_default(switch) and parent.value(switch) == value
        if is_on and release >= since and old_key in deck.open(parent.file(name)):
            yield parent, switch
    if release >= (4, 0) and aero.flag("TFinAero", False) and "TFinKp" not in deck.open(aero.file("TFinFile")):
        yield aero, "TFinAero"


def _switched_on(files: Iterable[InputFile | None], *keys: str) -> list[tuple[InputFile, str]]:
    return [(file, key) for file in files for key in keys if file and not file.is_default(key) and file.value(key)]
