"""What becomes of every keyword of a deck's main files. `ignored.py` makes the notices from this table.

A `#` in a keyword stands for a digit, with or without its parentheses.
"""

from enum import Enum, auto
from typing import NamedTuple

from . import keyword_checks as check


class Use(Enum):
    MODEL = auto()
    """The turbine's model is derived from it."""
    ROTOR = auto()
    """It shapes a computed table of Cp and Ct. Beside the ROSCO file's table, a change by `--set` gets a notice."""
    CASE = auto()
    """A run reads, sets, refuses or measures it, or the controller sees its effect on a signal."""
    FEEDBACK = auto()
    """The model leaves this physics out at any value, and takes its effect for a disturbance."""
    NOTHING = auto()
    """It cannot matter: it is numerical, an output, the baseline's tuning, or serves a switch in another row."""
    NOTICE = auto()
    """It gets a notice when it is away from its neutral value."""
    TABLE_NOTICE = auto()
    """Likewise, where the table of Cp and Ct is the ROSCO file's."""
    REDUCED_NOTICE = auto()
    """Likewise, on the reduced plant."""


class Rule(NamedTuple):
    """A row of the table: keywords that are treated alike."""

    use: Use
    keys: str
    needs_notice: check.KeywordCheck | None = None
    notice: str = ""


MODEL, ROTOR, CASE, FEEDBACK, NOTHING, NOTICE, TABLE_NOTICE, REDUCED_NOTICE = Use
OTHER_ROTOR = "the table of Cp and Ct may be of another rotor; `turbine: {table_source: aerodyn}` computes this one's"
_UNEQUAL_BLADES = "the blades differ, and the eMPC's model has three equal ones, of their mean"
_UNEQUAL_POWER = "ROSCO's rated power is then not VS_RtPwr, which the eMPC makes, so a comparison of them is unequal"
_NO_FORCE = "this load acts in OpenFAST, but is not in the eMPC's model"
_NOT_REDUCED = "the reduced plant leaves this out"
_OUTPUT = "Echo SumPrint OutFile TabDelim OutFmt TStart DecFact BldNd_BladesOut BldNd_BlOutNd"

# fmt: off
KEYWORDS: dict[str, list[Rule]] = {
    "main": [
        Rule(MODEL, "AirDens CompElast EDFile BDBldFile# AeroFile ServoFile"),
        Rule(ROTOR, "KinVisc SpdSound"),
        Rule(CASE, """TMax DT ModCoupling NumCrctn NRotors MirrorRotor MHK CompInflow CompAero CompServo CompSeaSt
            CompHydro CompSub CompMooring CompSoil InflowFile SeaStFile HydroFile SubFile MooringFile SoilFile WtrDens
            WtrDpth MSL2SWL DT_Out OutFileFmt Linearize"""),
        Rule(NOTICE, "Gravity", check.outside(9.7, 9.9), "the eMPC's model has 9.81 m/s^2"),
        Rule(NOTICE, "CompIce", check.is_on, _NO_FORCE),
        Rule(NOTHING, f"""{_OUTPUT} AbortLevel InterpOrder RhoInf ConvTol MaxConvIter DT_UJac UJacSclFact Patm Pvap
            IceFile SttsTime ChkptTime CalcSteady TrimCase TrimTol TrimGain Twr_Kdmp Bld_Kdmp NLinTimes LinTimes
            LinInputs LinOutputs LinOutJac LinOutMod WrVTK VTK_type VTK_fields VTK_fps"""),
    ],
    "elasto": [
        Rule(MODEL, """FlapDOF# PitchDOF TwFADOF2 TipRad HubRad PreCone# HubCM OverHang ShftTilt NacCMxn NacCMzn
            Twr2Shft TowerHt TowerBsHt TipMass# PBrIner# BlPIner# HubMass HubIner GenIner NacMass YawBrMass BldNodes
            BldFile# GBoxEff GBRatio TwrFile"""),
        Rule(ROTOR, "TipRad HubRad PreCone#"),
        Rule(CASE, """Method DT GenDOF YawDOF TwFADOF1 NumBl AzimB1Up NacYIner NTwGages TwrGagNd OoPDefl IPDefl BlPitch#
            Azimuth RotSpeed NacYaw TTDspFA TTDspSS PtfmSgDOF PtfmSwDOF PtfmHvDOF PtfmRDOF PtfmPDOF PtfmYDOF PtfmSurge
            PtfmSway PtfmRefzt PtfmCMxt PtfmCMyt PtfmCMzt PtfmMass PtfmRIner PtfmPIner PtfmYIner PtfmXYIner PtfmYZIner
            PtfmXZIner YawFrctMod M_CSmax M_FCSmax M_MCSmax M_CD M_FCD M_MCD sig_v sig_v2 OmgCut"""),
        Rule(MODEL, "EdgeDOF DrTrDOF DTTorSpr DTTorDmp"),  # for the reduced plant
        Rule(FEEDBACK, "TwSSDOF2"),
        Rule(NOTICE, "TipMass2 TipMass3 PreCone2 PreCone3", check.unlike_blade_1, _UNEQUAL_BLADES),
        Rule(NOTICE, "BldFile2 BldFile3", check.other_structure, _UNEQUAL_BLADES),
        Rule(NOTICE, "PBrIner2 PBrIner3 BlPIner2 BlPIner3", check.other_actuator, "the model has blade 1's actuator"),
        Rule(NOTICE, "PitchDOF", check.second_lag, "the eMPC's model has only ROSCO's PA_Mode, or else BPCutoff"),
        Rule(NOTICE, "TipRad", check.other_span,
            "AeroDyn's blade has another length, and the eMPC's model has this one"),
        Rule(NOTICE, "NacCMyn", check.outside(-0.5, 0.5), "the eMPC's model has the nacelle's mass on its centre line"),
        Rule(NOTICE, "DTTorSpr", check.soft_shaft,
            "the drivetrain's mode is below 1 Hz, and the model's shaft is rigid"),
        Rule(NOTICE, "TwrNodes", check.coarse_tower,
            "the tower's mass or stiffness at these nodes is over 5% from its table's, which the eMPC's model has"),
        Rule(NOTICE, "TwSSDOF1", check.yawed_and_rigid,
            "the eMPC's model has a tower that bends alike in any direction"),
        Rule(NOTICE, "PtfmHeave PtfmRoll PtfmPitch PtfmYaw", check.held_offset,
            "the platform is held there, and the eMPC's model has it at 0"),
        Rule(NOTICE, "PtfmRefxt PtfmRefyt", check.is_on,
            "the eMPC's model has the platform's reference under the tower"),
        Rule(NOTICE, "Furling", check.is_on, "the eMPC's model does not furl, and lacks the masses of that file"),
        Rule(REDUCED_NOTICE, "PitchDOF", check.is_lag, _NOT_REDUCED),
        Rule(REDUCED_NOTICE, "NacYaw", check.is_on, _NOT_REDUCED),
        Rule(NOTHING, f"""{_OUTPUT} NBlGages BldGagNd ShftGagL NcIMUxn NcIMUyn NcIMUzn FurlFile TeetDOF TeetDefl
            UndSling Delta3 HubIner_Teeter TeetMod TeetDmpP TeetDmp TeetCDmp TeetSStP TeetHStP TeetSSSp TeetHSSp"""),
    ],
    "tower": [
        Rule(MODEL, "NTwInpSt TwrFADmp# FAStTunr# AdjTwMa AdjFASt TwFAM#Sh# NTwCMass"),
        Rule(FEEDBACK, "TwrSSDmp# TwSSM#Sh# SSStTunr2"),
        Rule(NOTICE, "AdjSSSt SSStTunr1", check.oval_tower,
            "the tower's side-side stiffness is over 5% from its fore-aft one, which the eMPC's model has both ways"),
    ],
    "blade": [
        Rule(MODEL, "NBlInpSt FlStTunr# AdjBlMs AdjFlSt BldFl#Sh#"),
        Rule(MODEL, "BldFlDmp# BldEdDmp1 AdjEdSt BldEdgSh#"),  # for the reduced plant
        Rule(NOTICE, "BldFlDmp1", check.outside(0, 10), "only the air damps the blades in the eMPC's model"),
    ],
    "servo": [
        Rule(MODEL, """GenEff PitSpr# PitDamp# BPCutoff DLL_InFile VS_RtGnSp VS_RtTq Ptch_SetPnt Ptch_Min Ptch_Max
            PtchRate_Min PtchRate_Max GenSpd_MinOM GenSpd_Dem GenTrq_Dem GenPwr_Dem"""),
        Rule(CASE, """DT PCMode TPCOn VSContrl GenTiStr GenTiStp TimGenOn HSSBrMode HSSBrDT HSSBrTqF YCMode TYCOn
            YawNeut YawSpr YawDamp DLL_FileName DLL_ProcName DLL_DT DLL_Ramp NacYaw_North Ptch_Cntrl PitManRat#
            BlPitchF# YawManRat NacYawF"""),
        Rule(NOTICE, "PitSpr2 PitSpr3 PitDamp2 PitDamp3", check.other_actuator, "the model has blade 1's actuator"),
        Rule(NOTICE, "BPCutoff", check.second_lag, "the eMPC's model has only the lag of ROSCO's PA_Mode"),
        Rule(NOTICE, "NumBStC NumNStC NumTStC NumSStC", check.active_damper,
            "this damper acts in OpenFAST, but is not in the eMPC's model. Its force makes the observer's gauges less "
            "true, which --gauges measured avoids"),
        Rule(NOTICE, "AfCmode", check.is_on, "the eMPC neither moves the blades' flaps nor has them in its model"),
        Rule(NOTICE, "CCmode", check.is_on, "the eMPC leaves the cables at their length"),
        Rule(REDUCED_NOTICE, "TPitManS# TimGenOf TYawManS", check.is_scheduled, _NOT_REDUCED),
        Rule(REDUCED_NOTICE, "BPCutoff", check.is_lag, _NOT_REDUCED),
        Rule(REDUCED_NOTICE, "THSSBrDp", check.brakes, _NOT_REDUCED),
        Rule(NOTHING, f"""{_OUTPUT} PitNeut# GenModel SpdGenOn VS_Rgn2K VS_SlPc SIG_SlPc SIG_SySp SIG_RtTq SIG_PORt
            TEC_Freq TEC_NPol TEC_SRes TEC_RRes TEC_VLL TEC_SLR TEC_RLR TEC_MR AfC_Mean AfC_Amp AfC_Phase BStCfiles
            NStCfiles TStCfiles SStCfiles Gain_OM GenSpd_MaxOM DLL_NumTrq"""),
    ],
    "aero": [
        Rule(MODEL, "AirDens TwrAero NumTwrNds Wake_Mod WakeMod DBEMT_Mod"),
        Rule(ROTOR, """KinVisc SpdSound BEM_Mod TipLoss HubLoss TanInd AIDrag TIDrag AFTabMod InCol_Alfa InCol_Cl
            InCol_Cd NumAFfiles AFNames ADBlFile#"""),
        Rule(FEEDBACK, """TwrPotent TwrShadow Skew_Mod SkewMomCorr SkewRedistr_Mod SkewRedistrFactor SectAvg
            SectAvgWeighting SectAvgNPoints SectAvgPsiBwd SectAvgPsiFwd tau1_const AoA34 UA_Mod FLookup
            UAStartRad UAEndRad UseBlCm InCol_Cm AFAeroMod SkewMod SkewModFactor UAMod"""),
        Rule(NOTICE, "Wake_Mod WakeMod", check.outside(1, 2),
            "the eMPC's Cp and Ct are those of blade-element momentum"),
        Rule(NOTICE, "NacelleDrag TFinAero", check.is_on, _NO_FORCE),
        Rule(NOTICE, "ADBlFile2 ADBlFile3", check.other_file, _UNEQUAL_BLADES),
        Rule(TABLE_NOTICE, "TipLoss TanInd", check.outside(1, 1), OTHER_ROTOR),
        Rule(NOTHING, f"""{_OUTPUT} DTAero IndToler MaxIter IntegrationMethod FrozenWake CavitCheck Patm Pvap
            InCol_Cpmin CompAA AA_InputFile OLAFInputFileName Buoyancy VolHub HubCenBx VolNac NacCenB NacArea NacCd
            NacDragAC TFinFile NBlOuts BlOutNd NTwOuts TwOutNd"""),
    ],
    "inflow": [
        Rule(CASE, """WindType PropagationDir VFlowAng NWindVel WindVziList HWindSpeed RefHt PLexp Filename_Uni
            RefHt_Uni RefLength FileName_BTS FileNameRoot URef RefHt_Hawc WindProfile PLExp_Hawc Z0 SensorType NumBeam
            FocalDistanceX FocalDistanceY FocalDistanceZ RotorApexOffsetPos MeasurementInterval ConsiderHubMotion"""),
        Rule(FEEDBACK, """TowerFile FileName_u FileName_v FileName_w nx ny nz dx dy dz ScaleMethod SFx SFy SFz SigmaFx
            SigmaFy SigmaFz XOffset"""),
        Rule(REDUCED_NOTICE, "PropagationDir VFlowAng", check.is_on, _NOT_REDUCED),
        Rule(NOTHING, f"""{_OUTPUT} VelInterpCubic WindVxiList WindVyiList NumPulseGate PulseSpacing URefLid
            LidRadialVel"""),
    ],
    "sea": [
        Rule(CASE, "WtrDens WtrDpth MSL2SWL WaveMod WaveTMax WaveHs WaveTp WavePkShp WaveDir WaveSeed# NWaveElev"),
        Rule(FEEDBACK, """WaveStMod WvCrntMod WvLowCOff WvHiCOff WaveNDAmp WaveDirSpread WaveNDir WaveDirRange WvKinFile
            WvLowCOffD WvHiCOffD WvLowCOffS WvHiCOffS CrestHmax CrestTime CrestXi CrestYi CurrSSV0 CurrSSDir CurrNSRef
            CurrNSV0 CurrNSDir CurrDIV CurrDIDir MCFD"""),
        Rule(REDUCED_NOTICE, "WaveDirMod WvDiffQTF WvSumQTF ConstWaveMod CurrMod", check.is_on, _NOT_REDUCED),
        Rule(NOTHING, f"""{_OUTPUT} X_HalfWidth Y_HalfWidth Z_Depth NX NY NZ WaveDT SeaStSum OutSwtch OutSFmt WaveElevxi
            WaveElevyi NWaveKin WaveKinxi WaveKinyi WaveKinzi"""),
    ],
    "rosco": [
        Rule(MODEL, """VS_RtPwr PC_RefSpd VS_MinOMSpd VS_MaxTq VS_MaxRat PC_FinePit PC_MinPit PC_MaxPit PC_MaxRat
            PC_MinRat PA_Mode PA_CornerFreq PA_Damping PerfFileName"""),
        # The task: both controllers have it, or the comparison says that it is unequal.
        Rule(CASE, """PC_ControlMode VS_ControlMode VS_FBP Y_ControlMode Y_uSwitch Y_ErrThresh Y_Rate Y_MErrSet F_YawErr
            PRC_Mode PRC_Comm PRC_R_Torque PRC_R_Speed PRC_R_Pitch SU_Mode SU_StartTime SD_Mode SD_TimeActivate
            SD_EnablePitch SD_EnableYawError SD_EnableGenSpeed SD_EnableTime SD_MaxPit SD_MaxYawError SD_MaxGenSpd
            SD_Time Flp_Mode OL_Mode PF_Mode AWC_Mode Ext_Mode ZMQ_Mode CC_Mode StC_Mode VS_MinTq VS_ConstPower PRC_n
            PRC_WindSpeeds PRC_GenSpeeds PRC_LPF_Freq OL_Filename OL_BP_Mode OL_BP_FiltFreq Ind_Breakpoint Ind_BldPitch
            Ind_GenTq Ind_YawRate Ind_Azimuth Ind_CableControl Ind_StructControl Ind_R_Speed Ind_R_Torque Ind_R_Pitch
            PF_Offsets PF_TimeStuck"""),
        Rule(NOTICE, "VS_GenEff", check.other_efficiency, _UNEQUAL_POWER),
        Rule(NOTICE, "VS_RtTq", check.other_torque, _UNEQUAL_POWER),
        Rule(NOTICE, "WE_RhoAir", check.other_air, "ROSCO's wind estimate is tuned for other air than the deck has"),
        Rule(TABLE_NOTICE, "WE_BladeRadius", check.other_radius, OTHER_ROTOR),
        Rule(NOTHING, """LoggingLevel DT_Out Ext_Interface Echo F_LPFType F_LPFCornerFreq F_LPFDamping F_NumNotchFilts
            F_NotchFreqs F_NotchBetaNum F_NotchBetaDen F_GenSpdNotch_N F_GenSpdNotch_Ind F_TwrTopNotch_N
            F_TwrTopNotch_Ind F_SSCornerFreq F_WECornerFreq F_FlCornerFreq F_FlHighPassFreq F_FlpCornerFreq
            F_VSRefSpdCornerFreq PC_GS_n PC_GS_angles PC_GS_KP PC_GS_KI PC_GS_KD PC_GS_TF PC_Switch IPC_ControlMode
            IPC_Vramp IPC_SatMode IPC_IntSat IPC_KP IPC_KI IPC_aziOffset IPC_CornerFreqAct VS_ArSatTq VS_Rgn2K VS_RefSpd
            VS_n VS_KP VS_KI VS_TSRopt VS_FBP_n VS_FBP_U VS_FBP_Omega VS_FBP_Tau SS_Mode SS_VSGain SS_PCGain PRC_Table_n
            PRC_R_Table PRC_Pitch_Table WE_Mode WE_CP_n WE_CP WE_Gamma WE_GearboxRatio WE_Jtot PerfTableSize
            WE_FOPoles_N WE_FOPoles_v WE_FOPoles Y_IPC_IntSat Y_IPC_KP Y_IPC_KI TRA_Mode TRA_ExclSpeed TRA_ExclBand
            TRA_RateLimit TD_Mode FA_KI FA_HPFCornerFreq FA_IntSat PS_Mode PS_BldPitchMin_N PS_WindSpeeds PS_BldPitchMin
            SU_FW_MinDuration SU_RotorSpeedThresh SU_RotorSpeedCornerFreq SU_LoadStages_N SU_LoadStages
            SU_LoadRampDuration SU_LoadHoldDuration SD_PitchCornerFreq SD_YawErrorCornerFreq SD_GenSpdCornerFreq
            SD_Method SD_Stage_N SD_StageTime SD_StagePitch SD_MaxTorqueRate SD_MaxPitchRate Fl_Mode Fl_n Fl_Kp Fl_U
            Flp_Angle Flp_Kp Flp_Ki Flp_MaxPit RP_Gains AWC_NumModes AWC_n AWC_harmonic AWC_freq AWC_amp AWC_clockangle
            AWC_phaseoffset AWC_CntrGains DLL_FileName DLL_InFile DLL_ProcName ZMQ_CommAddress ZMQ_UpdatePeriod ZMQ_ID
            CC_Group_N CC_GroupIndex CC_ActTau StC_Group_N StC_GroupIndex"""),
    ],
}
"""By the name of the deck's attribute that holds the file."""
FARM_KEYWORDS = [
    Rule(CASE, """TMax UseSC Mod_AmbWind Mod_SharedMooring DT_Low_VTK WindFilePath DT_Low DT_High NX_Low NY_Low NZ_Low
        X0_Low Y0_Low Z0_Low dX_Low dY_Low dZ_Low NX_High NY_High NZ_High InflowFile DT_Low_AMReX NumTurbines"""),
    Rule(FEEDBACK, """Mod_WaveField DT_High_VTK WindDirPrefix DirStartIndex DT_High_AMReX Mod_Wake RotorDiamRef dr
        NumRadii NumPlanes NumDFull NumDBuff f_c C_HWkDfl_O C_HWkDfl_OY C_HWkDfl_x C_HWkDfl_xY C_NearWake k_vAmb k_vShr
        Mod_WakeDiam C_WakeDiam Mod_Meander C_Meander Swirl k_VortexDecay NumVortices sigma_D FilterInit k_vCurl
        Mod_Projection WAT WAT_BoxFile WAT_NxNyNz WAT_DxDyDz WAT_ScaleBox WAT_k_Def WAT_k_Grad"""),
    Rule(NOTICE, "TStart", check.is_on, "this holds for FAST.Farm's own output alone; --skip shortens the metrics"),
    Rule(NOTICE, "WrDisWind", check.is_on, "FAST.Farm writes its whole wind into the working copy, which is large"),
    Rule(NOTHING, """Echo AbortLevel SC_FileName SharedMoorFile DT_Mooring WrMooringVis ChkWndFiles NOutDisWindXY
        OutDisWindZ NOutDisWindYZ OutDisWindX NOutDisWindXZ OutDisWindY WrDisDT SumPrint ChkptTime OutFileFmt TabDelim
        OutFmt OutAllPlanes NOutRadii OutRadii NOutDist OutDist NWindVel WindVelX WindVelY WindVelZ"""),
]
"""Of FAST.Farm's own file. Every column of its table of turbines is read."""
# fmt: on
