"""Gives a line its keyword by its place. OpenFAST reads many files by place alone, whatever their keywords are."""

import re
from collections import Counter
from difflib import SequenceMatcher, get_close_matches

from .inputs import TITLE_LINES, InputFile, normal_key

# The keywords in the order of OpenFAST's readers, from v2.0.0 to v5.0.0. Not every release has those with a `?`.
MAIN = """
    Echo AbortLevel TMax DT ModCoupling? InterpOrder NumCrctn RhoInf? ConvTol? MaxConvIter? DT_UJac UJacSclFact
    NRotors? CompElast CompInflow CompAero CompServo CompSeaSt? CompHydro CompSub CompMooring CompIce CompSoil? MHK?
    MirrorRotor? Gravity? AirDens? WtrDens? KinVisc? SpdSound? Patm? Pvap? WtrDpth? MSL2SWL? EDFile BDBldFile(1:3)
    InflowFile AeroFile ServoFile SeaStFile? HydroFile SubFile MooringFile IceFile SoilFile? SumPrint SttsTime
    ChkptTime DT_Out TStart OutFileFmt TabDelim OutFmt Linearize CalcSteady? TrimCase? TrimTol? TrimGain? Twr_Kdmp?
    Bld_Kdmp? NLinTimes LinTimes LinInputs LinOutputs LinOutJac LinOutMod WrVTK VTK_type VTK_fields VTK_fps
"""
ELASTODYN = """
    Echo Method DT FlapDOF1 FlapDOF2 EdgeDOF PitchDOF? TeetDOF DrTrDOF GenDOF YawDOF TwFADOF1 TwFADOF2
    TwSSDOF1 TwSSDOF2 PtfmSgDOF PtfmSwDOF PtfmHvDOF PtfmRDOF PtfmPDOF PtfmYDOF OoPDefl IPDefl BlPitch(1:3) TeetDefl
    Azimuth RotSpeed NacYaw TTDspFA TTDspSS PtfmSurge PtfmSway PtfmHeave PtfmRoll PtfmPitch PtfmYaw NumBl TipRad HubRad
    PreCone(1:3) HubCM UndSling Delta3 AzimB1Up OverHang ShftGagL ShftTilt NacCMxn NacCMyn NacCMzn NcIMUxn NcIMUyn
    NcIMUzn Twr2Shft TowerHt TowerBsHt PtfmCMxt PtfmCMyt PtfmCMzt PtfmRefxt? PtfmRefyt? PtfmRefzt TipMass(1:3)
    PBrIner(1:3)? BlPIner(1:3)? HubMass HubIner HubIner_Teeter? GenIner NacMass NacYIner YawBrMass PtfmMass PtfmRIner
    PtfmPIner PtfmYIner PtfmXYIner? PtfmYZIner? PtfmXZIner? BldNodes BldFile(1:3) TeetMod TeetDmpP TeetDmp TeetCDmp
    TeetSStP TeetHStP TeetSSSp TeetHSSp YawFrctMod? M_CSmax? M_FCSmax? M_MCSmax? M_CD? M_FCD? M_MCD? sig_v? sig_v2?
    OmgCut? GBoxEff GBRatio DTTorSpr DTTorDmp Furling FurlFile TwrNodes TwrFile SumPrint OutFile TabDelim OutFmt TStart
    DecFact NTwGages TwrGagNd NBlGages BldGagNd
"""
TOWER = """
    NTwInpSt TwrFADmp(1:2) TwrSSDmp(1:2) FAStTunr(1:2) SSStTunr(1:2) AdjTwMa AdjFASt AdjSSSt HtFract?
    TwFAM1Sh(2:6) TwFAM2Sh(2:6) TwSSM1Sh(2:6) TwSSM2Sh(2:6)
"""
BLADE = """
    NBlInpSt BldFlDmp(1:2) BldEdDmp(1:1) FlStTunr(1:2) AdjBlMs AdjFlSt AdjEdSt BlFract?
    BldFl1Sh(2:6) BldFl2Sh(2:6) BldEdgSh(2:6)
"""
INFLOWWIND = """
    HWindSpeed RefHt PLexp FileName_Uni RefHt_Uni RefLength FileName_BTS FileNameRoot TowerFile FileName_u FileName_v
    FileName_w nx ny nz dx dy dz RefHt_Hawc ScaleMethod SFx SFy SFz SigmaFx SigmaFy SigmaFz URef WindProfile PLExp_Hawc
    Z0
"""
"""Before release 2.5, several of these shared one keyword."""
_RANGE = re.compile(r"(\w+)\((\d):(\d)\)(\??)")
_LEAST_LIKENESS = 0.7
"""Of a misspelt keyword to the right one."""
_MAX_LINES = 2000
"""Longer files are mostly tables, and matching their lines would be slow."""


def _each_of(span: re.Match[str]) -> str:
    return " ".join(f"{span[1]}({number}){span[4]}" for number in range(int(span[2]), int(span[3]) + 1))


def label_by_place(file: InputFile, order: str) -> None:
    """Where as many lines without a keyword of their own stand as keywords are missing there, they take those."""
    keys = {normal_key(key.rstrip("?")): key for key in _RANGE.sub(_each_of, order).split()}
    if all(key in file for key in keys):
        return
    filled = file.filled(TITLE_LINES, min(file.channel_list(), _MAX_LINES))
    rows = [index for index in filled if not file.lines[index].is_heading]
    labels = [normal_key(file.label(index)) for index in rows]
    counts, expected = Counter(labels), list(keys)
    for kind, start, stop, first, last in SequenceMatcher(None, labels, expected, autojunk=False).get_opcodes():
        missing = _taken(labels[start:stop], [keys[key] for key in expected[first:last]])
        are_free = all(label not in keys or counts[label] > 1 for label in labels[start:stop])
        if kind == "replace" and are_free and len(missing) == stop - start and not any(key in file for key in missing):
            for index, key in zip(rows[start:stop], missing, strict=True):
                file.set_label(index, key)


def _taken(labels: list[str], missing: list[str]) -> list[str]:
    """The keywords that these lines may take. One that not every release has must not go to a fork's own line."""
    are_blank = len(labels) == len(missing) and not any(labels)
    return [key.rstrip("?") for key in missing if are_blank or not key.endswith("?") or _is_misspelt(key, labels)]


def _is_misspelt(key: str, labels: list[str]) -> bool:
    return bool(get_close_matches(normal_key(key.rstrip("?")), labels, cutoff=_LEAST_LIKENESS))
