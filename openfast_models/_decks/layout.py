"""Migrates a deck's files to the layout of the installed OpenFAST, by keyword.

The changes are those of OpenFAST's api_change.rst, checked against its readers from v2.0.0 to v5.0.0.
Nothing depends on the deck's own release, so decks from between two releases are migrated too.
"""

from collections.abc import Sequence
from typing import NamedTuple

from .editing import RULE, insert, insert_after, pad_list, parse_entries, remove, remove_section, replace_entry
from .files import each_blade
from .inputs import InputFile
from .release import Release


class Added(NamedTuple):
    """Lines that a release added after a keyword, with the values that leave the physics as it was."""

    since: Release
    after: str
    entries: str
    """As `parse_entries` reads them."""


def _each_blade(*keys: str) -> str:
    return " ".join(f"{key}=0" for key in each_blade(*keys))


MAIN = (
    Added((2, 4), "Linearize", "CalcSteady=False TrimCase=3 TrimTol=0.001 TrimGain=0.01 Twr_Kdmp=0 Bld_Kdmp=0"),
    Added((3, 1), "CompIce", "MHK=0"),
    Added((3, 1), "MHK", "-- Gravity=9.80665 AirDens=1.225 WtrDens=1025 KinVisc=1.464E-05 SpdSound=335 Patm=103500"),
    Added((3, 1), "Patm", "Pvap=1700 WtrDpth=0 MSL2SWL=0"),
    Added((4, 0), "CompServo", "CompSeaSt=0"),
    Added((4, 0), "ServoFile", 'SeaStFile="unused"'),
    Added((5, 0), "DT", "ModCoupling=1"),  # loose coupling, the only kind before
    Added((5, 0), "NumCrctn", "RhoInf=0 ConvTol=1E-4 MaxConvIter=20"),  # before, a slow step did not end the run
    Added((5, 0), "CompIce", "CompSoil=0"),
    Added((5, 0), "MHK", "MirrorRotor=False"),
    Added((5, 0), "IceFile", 'SoilFile="unused"'),
)
ELASTODYN = (
    Added((4, 0), "PtfmYIner", "PtfmXYIner=0 PtfmYZIner=0 PtfmXZIner=0"),
    Added((4, 0), "TeetHSSp", "-- YawFrctMod=0 M_CSmax=0 M_FCSmax=0 M_MCSmax=0 M_CD=0 M_FCD=0 M_MCD=0"),
    Added((4, 0), "M_MCD", "sig_v=0 sig_v2=0 OmgCut=0"),
    Added((4, 2), "HubIner", "HubIner_Teeter=0"),
    Added((5, 0), "EdgeDOF", "PitchDOF=False"),
    Added((5, 0), "PtfmCMzt", "PtfmRefxt=0 PtfmRefyt=0"),
    Added((5, 0), "TipMass(3)", _each_blade("PBrIner", "BlPIner")),
)
SERVODYN = (
    Added((3, 0), "NacYawF", '-- NumBStC=0 BStCfiles="unused" NumNStC=0 NStCfiles="unused"'),
    Added((3, 0), "NStCfiles", 'NumTStC=0 TStCfiles="unused" NumSStC=0 SStCfiles="unused"'),
    Added((3, 1), "NacYawF", "-- AfCmode=0 AfC_Mean=0 AfC_Amp=0 AfC_Phase=0"),
    Added((3, 1), "SStCfiles", "-- CCmode=0"),
    Added((5, 0), "TPCOn", _each_blade("PitNeut", "PitSpr", "PitDamp")),
)
INFLOWWIND = (
    Added((2, 4), "Z0", "XOffset=0"),
    Added((2, 5), "PropagationDir", "VFlowAng=0"),
    Added((3, 5), "VFlowAng", "VelInterpCubic=False"),
    Added((3, 5), "XOffset", "-- SensorType=0 NumPulseGate=0 PulseSpacing=30 NumBeam=0 FocalDistanceX=-200"),
    Added((3, 5), "FocalDistanceX", "FocalDistanceY=0 FocalDistanceZ=0 RotorApexOffsetPos=0,0,0 URefLid=17"),
    Added((3, 5), "URefLid", "MeasurementInterval=0.25 LidRadialVel=False ConsiderHubMotion=1"),
)
SEASTATE = (Added((5, 0), "WaveStMod", "WvCrntMod=0"),)
DAMPER = (
    Added((3, 1), "StC_Z_DSP", 'StC_Z_PreLd="none"'),
    Added((3, 1), "StC_CMODE", "StC_CChan=0"),
)
_TIGHT_COUPLING = 3
_DAMPER_KINDS = {3: 5, 4: 6, 5: 7}
"""Release 5 renumbered the liquid column, the prescribed force and the library's force."""


def patch(file: InputFile, additions: Sequence[Added], release: Release) -> None:
    """Adds the lines that the release reads and the file lacks, and removes those that it does not know yet."""
    for addition in additions:
        pairs = parse_entries(addition.entries)
        heading = pairs.pop(0) if pairs[0][0] == RULE else None
        if addition.since > release:
            (remove_section if heading else remove)(file, [key for key, _ in pairs])
            continue
        previous = addition.after
        for key, value in pairs:
            # Without its neighbour a line has no place, and OpenFAST will say what it misses.
            if key not in file and previous in file:
                insert_after(file, previous, [heading, (key, value)] if heading else [(key, value)])
            previous, heading = key, None


def migrate_main(main: InputFile, elasto: InputFile, release: Release) -> None:
    had_gravity = "Gravity" in main
    is_tight = "RhoInf" in main and "ModCoupling" not in main  # from when tight coupling had no switch yet
    patch(main, MAIN, release)
    if is_tight and "ModCoupling" in main:
        main.set("ModCoupling", _TIGHT_COUPLING)
    if release < (5, 0):
        remove(main, ["NRotors"])
    elif "NRotors" not in main:
        insert(main, main.index("CompElast"), [("NRotors", 1)])
    if release >= (3, 1) and "Gravity" in elasto and "Gravity" in main and not had_gravity:
        main.set("Gravity", elasto.text("Gravity"))
        remove_section(elasto, ["Gravity"])


def migrate_inflowwind(inflow: InputFile, release: Release) -> None:
    patch(inflow, INFLOWWIND, release)
    pad_list(inflow, "RotorApexOffsetPos", 3)  # release 3.5 read only its first value


def migrate_damper(damper: InputFile, release: Release) -> None:
    patch(damper, DAMPER, release)
    is_newest = release >= (5, 0)
    old, new = ("StC_XY_M", "StC_Omni_M") if is_newest else ("StC_Omni_M", "StC_XY_M")
    if old in damper:
        replace_entry(damper, old, [(new, damper.text(old))])
        kinds = _DAMPER_KINDS if is_newest else {now: before for before, now in _DAMPER_KINDS.items()}
        kind = int(damper.number("StC_DOF_MODE"))
        damper.set("StC_DOF_MODE", kinds.get(kind, kind))


def migrate_beamdyn(beam: InputFile, blade: InputFile, release: Release) -> None:
    actuator = Added((3, 0), "BldFile", "-- UsePitchAct=False PitchJ=0 PitchK=0 PitchC=0")
    if release < (5, 0):
        patch(beam, [actuator], release)
        remove_section(blade, ["n_modes", "zeta"])
        return
    remove_section(beam, [key for key, _ in parse_entries(actuator.entries)[1:]])
    if "n_modes" not in blade:
        # A heading, two lines of titles and the coefficients follow the kind of damping, whatever it is named.
        insert(blade, blade.index("station_total") + 6, parse_entries("-- n_modes=1 zeta=0"))
