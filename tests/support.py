"""Helpers that tests share."""

import re
import subprocess
import sys
import time

import numpy as np
from towermpc.controller._controller import Controller
from towermpc.controller._turbine import nrel5mw
from towermpc.reduced_model._loop import make_plant, run_loop

TOWERMPC = [sys.executable, "-m", "towermpc.scripts._cli"]


def cli(*arguments, ok=True, **options):
    done = subprocess.run([*TOWERMPC, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    return done


def start_cli(*arguments):
    pipe = subprocess.PIPE
    return subprocess.Popen([*TOWERMPC, *map(str, arguments)], stdout=pipe, stderr=pipe, text=True)


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def closed_loop(settings, wind, duration, turbine=None, spoil=lambda time, measurement: None):
    """The channels, the controller and its demands. `spoil` may change each measurement."""
    turbine, demands = turbine or nrel5mw(), []
    plant, samples = make_plant(turbine, settings, wind, duration)
    controller = Controller(turbine, settings, settings.plant.time_step)

    def control(measurement):
        spoil(len(demands) * settings.plant.time_step, measurement)
        demands.append(controller.step(measurement))
        return demands[-1]

    run_loop(plant, samples, control)
    channels = {name: values for name, (_, values) in plant.channels([0.725]).items()}
    return channels, controller, np.array([[demand.torque, *demand.pitch] for demand in demands])


def set_key(path, key, value):
    """Changes a file on disk, and returns the line's number."""
    text = path.read_text()
    found = re.search(rf"(?m)^.*?(?=\s+(! )?{re.escape(key)}\s)", text)
    path.write_text(text[: found.start()] + str(value) + text[found.end() :])
    return text[: found.start()].count("\n") + 1


def performance_text(table, cq=True):
    rows = ["# Pitch", table.pitch_degrees, "# TSR", table.tip_speed_ratio, "# Wind", [11.4], "", "# Cp", *table.power]
    rows += ["", "# Ct", *table.thrust, *(["", "# Cq", *table.power] if cq else [])]
    return "".join((row if isinstance(row, str) else " ".join(map(str, row))) + "\n" for row in rows)


def write_deck(folder):
    """A deck with only the keywords that towermpc reads: the NREL 5 MW's tower, and uniform blades."""
    turbine = nrel5mw()
    tower = turbine.tower

    def entries(text):
        pairs = [pair.split("=") for pair in text.split()]
        return "".join(f"{value:>12}   {key}   - what {key} means\n" for key, value in pairs)

    def shape(name, values):
        return entries(" ".join(f"{name}({power})={value}" for power, value in enumerate(values, 2)))

    def outputs(*names):
        return "   OutList  - channels\n" + "".join(f'"{name}"  - a channel\n' for name in names) + "END of list\n"

    rows = zip(tower.stations, tower.mass_density, tower.stiffness, strict=True)
    files = {
        "main.fst": entries(
            "Echo=False TMax=30 DT=0.0125 CompElast=1 CompInflow=1 CompAero=2 CompServo=1 CompHydro=0 CompSub=0 "
            'CompMooring=0 MHK=0 AirDens=1.225 EDFile="elasto.dat" InflowFile="inflow.dat" AeroFile="aero.dat" '
            'ServoFile="servo.dat" SttsTime=5 TStart=0 DT_Out=default OutFileFmt=1'
        ),
        "elasto.dat": entries(
            "FlapDOF1=True GenDOF=True TwFADOF1=True TwFADOF2=True PtfmSgDOF=False PtfmSwDOF=False PtfmHvDOF=False "
            "PtfmRDOF=False PtfmPDOF=False PtfmYDOF=False BlPitch(1)=0 BlPitch(2)=0 BlPitch(3)=0 RotSpeed=9 NacYaw=0 "
            "TTDspFA=0 Azimuth=0 AzimB1Up=0 "
            "NumBl=3 TipRad=63 HubRad=3 PreCone(1)=0 OverHang=-5 ShftTilt=-5 NacCMxn=1.9 NacCMzn=1.75 "
            "Twr2Shft=2 TowerHt=87.6 TowerBsHt=0 TipMass(1)=0 HubMass=56780 HubIner=115926 GenIner=534 "
            'NacMass=2.4E+05 YawBrMass=0 BldNodes=100 BldFile(1)="parts/blade.dat" GBoxEff=100 GBRatio=97 TwrNodes=20 '
            'TwrFile="parts/tower.dat" NTwGages=1 TwrGagNd=3,9'
        )
        + outputs("OoPDefl1", "genspeed, RotSpeed"),
        "parts/tower.dat": entries(
            "NTwInpSt=11 TwrFADmp(1)=1 TwrFADmp(2)=1 FAStTunr(1)=1 FAStTunr(2)=1 AdjTwMa=1 AdjFASt=1"
        )
        + "--- table ---\nHtFract  TMassDen  TwFAStif\n(-)  (kg/m)  (Nm^2)\n"
        + "".join(f"{z:.7E}  {mass:.7E}  {stiffness:.7E}\n" for z, mass, stiffness in rows)
        + "--- shapes ---\n"
        + shape("TwFAM1Sh", tower.shapes[0])
        + shape("TwFAM2Sh", tower.shapes[1]),
        "parts/blade.dat": entries("NBlInpSt=2 FlStTunr(1)=1 AdjBlMs=1 AdjFlSt=1")
        + "BlFract  StrcTwst  BMassDen  FlpStff\n(-)  (deg)  (kg/m)  (Nm^2)\n0  0  200  3e9\n1  0  200  3e9\n"
        + shape("BldFl1Sh", [1, 0, 0, 0, 0]),
        "inflow.dat": entries(
            'WindType=1 NWindVel=1 HWindSpeed=8 RefHt=90 PLexp=0 Filename_Uni="unused" FileName_BTS="unused" '
            "SensorType=0 NumBeam=0 FocalDistanceX=-200 FocalDistanceY=0 FocalDistanceZ=0 RotorApexOffsetPos=0,0,0 "
            "MeasurementInterval=0.25 ConsiderHubMotion=1"
        )
        + outputs(),
        "aero.dat": entries('AirDens="default" TwrAero=False') + outputs(),
        "servo.dat": entries(
            'DT="default" PCMode=5 TPCOn=0 VSContrl=5 GenEff=94.4 GenTiStr=True TimGenOn=0 TimGenOf=9999 '
            'DLL_FileName="none" DLL_InFile="DISCON.IN" DLL_ProcName="DISCON" DLL_DT="default" '
            "DLL_Ramp=False Ptch_Cntrl=0"
        )
        + outputs("GenPwr"),
    }
    (folder / "parts").mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_text(f"------- {name} -------\n5 DT, in a title\n{text}")
    rosco = (
        "VS_RtPwr=5e6 PC_RefSpd=122.91 VS_MinOMSpd=34.6 VS_MaxTq=47403 VS_MaxRat=4e4 PC_FinePit=0 PC_MaxPit=1.57 "
        'PC_MaxRat=0.1745 PerfFileName="cp.txt"'
    )
    pairs = [pair.split("=") for pair in rosco.split()]
    (folder / "DISCON.IN").write_text("! ROSCO\n" + "".join(f"{value}   ! {key}   - text\n" for key, value in pairs))
    (folder / "cp.txt").write_text(performance_text(turbine.performance))
    return folder / "main.fst"
