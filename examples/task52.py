"""Scores towermpc in the sprint and the marathon of IEA Wind Task 52's Summer Games 2024. See docs/method/task52.md.

    git clone https://github.com/IEAWindTask52/LidarAssistedControl
    python examples/task52.py LidarAssistedControl sprint --out out/sprint
    python examples/task52.py LidarAssistedControl marathon --out out/marathon

The clone is only read. A marathon that was interrupted goes on where it was. OUT/summary.json has the scores.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rainflow
import towermpc

DECK = "IEA-15-240-RWT-Monopile.fst"

# The sprint's cost is max |speed / SPEED - 1| + max |moment / MOMENT - 1|, in rpm and kN m.
SPEED, MOMENT = 7.56, 158.3e3
MAX_TORQUE = 21765.4
"""Their VS_MaxTq, kN m."""
PUBLISHED_COSTS = {"their feedback": 1.656, "their feedforward": 0.849, "the best entry within the torque limit": 0.141}
"""The second is in their RunExample.py. The others are from the result files on their branch WESC."""
FOR_THE_SPRINT = {
    "weights": {
        "power": 0.1,
        "power_rate": 0.05,
        "speed_hold": 0.02,
        "spread": [10000, 20000],
        "pitch_rate": [0.006, 0.002],
    },
    "limits": {"max_power": 1.1, "max_torque": 1.1},
    "wind": {"turbulence": 1},
}
"""Its cost counts neither energy nor pitch travel, so these weights hardly do."""

WINDS = list(range(4, 25, 2))
SKIP, DURATION = 60.0, 600.0
THEIR_GRID = 33
DRAWS = 500
"""Of their runs, from which the seeds' scatter is estimated."""
MEAN_WIND = 10.0
"""Of their Rayleigh distribution, m/s."""
REFERENCE_CYCLES = 2e6 * DURATION / (20 * 8760 * 3600)
"""Their DELs are of two million cycles in 20 years."""
STATISTICS = {
    "tower": ("DEL_4_TwrBsMyt", 4),
    "blade": ("DEL_10_RootMyb1", 10),
    "shaft": ("DEL_4_RotTorq", 4),
    "energy": ("mean_GenPwr", 1),
    "pitch travel": ("Travel_BldPitch1", 1),
}
"""Each one's column in their tables, and the power of it that adds up over a life."""
FOR_THE_MARATHON = {
    # Their least speed of 5 rpm puts 3P on the clamped tower's frequency. This lets the eMPC stay below it, in rad/s.
    "turbine": {"min_speed": 0.2},
    # Their ROSCO holds its torque, so its power passes rated, and it shaves no peak of thrust.
    "limits": {"max_power": 1.1, "max_torque": 1.04, "base_moment": [1, 1], "resonance_margin": [1.1, 1.35]},
    "weights": {"spread": [40, 300], "torque": 1},
    "profile": {
        "torque": {0.7: 0.03, 0.95: 0.5, 1.3: 2},
        "moment_variation": {0.5: 0.4, 0.95: 1},
        "pitch_rate": {0.5: 1},
    },
}
WITH_A_PREVIEW = {"restraint": 0.5, "emphasis": 1.6}
"""These and the settings above were chosen on seed 11."""
MARATHON = {
    "rosco": ("rosco", None),
    "rosco-four-beams": ("rosco-lidar", "4BeamPulsed"),
    "rosco-circular": ("rosco-lidar", "CircularCW"),
    "empc": ("empc", None),
    "empc-four-beams": ("empc", "4BeamPulsed"),
    "empc-circular": ("empc", "CircularCW"),
}
"""Each row's controller and lidar. The first is the baseline."""
TABLES = {"rosco": "FeedbackOnly", "rosco-four-beams": "LAC_4BeamPulsed", "rosco-circular": "LAC_CircularCW"}
"""Their own runs of those rows."""
BEST_ENTRY = {"score": 3.33, "tower": 0.741, "blade": 0.879, "shaft": 0.93, "energy": 1.006, "pitch travel": 0.65}
"""At all winds and with the circular scan, from Statistics_LAC_CircularCW_sowento.mat on their branch WESC."""


def sprint(release: Path, out: Path) -> dict[str, Any]:
    folder = release / "IEA15MW_01"
    # Their preview is perfect, since their gust is the same all over the rotor.
    lidar = {"lidar": {"file": folder / "SinglePoint_LidarFile.dat", "coherence_decay": 0}}
    as_the_deck = {"model": {"modes": 1, "flap": False}}
    unscaled = {"restraint": 1, "emphasis": 1}
    entries = {
        "rosco": ("rosco", {}),
        "rosco-lidar": ("rosco-lidar", lidar),
        "empc-without-lidar": ("empc", as_the_deck),
        "empc": ("empc", as_the_deck | lidar),
        "empc-for-this-cost": ("empc", as_the_deck | FOR_THE_SPRINT | {"lidar": lidar["lidar"] | unscaled}),
    }
    rows, versions = {}, {}
    for name, (controller, config) in entries.items():
        options: Any = {"config": config, "changes": {"TwFADOF2": False}, "out": out / name, "force": True}
        result = towermpc.run(folder / DECK, controller=controller, **options)
        speed = np.abs(result["RotSpeed"][1:] / SPEED - 1).max()
        moment = np.abs(result["TwrBsMyt"][1:] / MOMENT - 1).max()
        versions |= (result.summary or {})["versions"]
        rows[name] = {
            "cost": speed + moment,
            "speed": speed,
            "moment": moment,
            "torque": result["GenTq"].max() / MAX_TORQUE,
        }
    rows |= {name: {"cost": cost} for name, cost in PUBLISHED_COSTS.items()}
    return {"openfast": versions["openfast"], "costs": pd.DataFrame(rows).T}


def field(template: Path, folder: Path, wind: int, seed: int, grid: int) -> Path:
    """From their input file and their seed. With THEIR_GRID points it is their own field."""
    path = folder / f"URef_{wind:02d}_Seed_{seed:02d}_grid_{grid}" / "field.wnd"
    if path.exists():
        return path
    turbsim = shutil.which("turbsim") or sys.exit("task52: the marathon needs `turbsim` on the PATH")
    text = template.read_text(encoding="latin-1")
    for key, value in {"RandSeed1": 100 * wind + seed, "URef": wind, "NumGrid_Y": grid, "NumGrid_Z": grid}.items():
        text = re.sub(rf"(?m)^\s*\S+(?=\s+{key}\s)", str(value), text, count=1)
    work = path.parent.with_suffix(".unfinished")
    work.mkdir(parents=True, exist_ok=True)
    (work / "field.inp").write_text(text, encoding="latin-1")
    print(f"Making {path.parent.name}", file=sys.stderr)
    # On busy cores, several threads make TurbSim far slower.
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [turbsim, "field.inp"], cwd=work, env=one_thread, capture_output=True, text=True, errors="replace"
    )
    if done.returncode:
        sys.exit(f"task52: TurbSim stopped in {work}:\n{done.stdout[-1000:]}")
    work.rename(path.parent)
    return path


def run_statistics(result: towermpc.Result) -> dict[str, float]:
    """As their tables have them."""
    counted = result.time >= SKIP

    def equivalent_load(channel: str, exponent: int) -> float:
        ranges, counts = np.array(rainflow.count_cycles(result[channel][counted])).T
        return float(counts @ ranges**exponent / REFERENCE_CYCLES) ** (1 / exponent)

    return {
        "tower": equivalent_load("TwrBsMyt", 4),
        "blade": equivalent_load("RootMyb1", 10),
        "shaft": equivalent_load("RotTorq", 4),
        "energy": float(result["GenPwr"][counted].mean()),
        "pitch travel": float(np.abs(np.diff(result["BldPitch1"][counted])).sum()),
        "peak torque": float(result["GenTq"][counted].max()),
    }


def published_runs(release: Path, name: str, winds: list[int]) -> pd.DataFrame:
    table = pd.read_csv(release / "IEA15MW_05" / f"statistics_{TABLES[name]}.csv")
    table = table.rename(columns={column: key for key, (column, _) in STATISTICS.items()})
    table["wind"] = table["mean_Wind1VelX"].round()
    table["seed"] = table.iloc[:, 0].str.extract(r"Seed_(\d+)", expand=False).astype(int)
    return table.loc[table["wind"].isin(winds)]


def lifetime(runs: pd.DataFrame) -> pd.Series:
    """Each wind counts as the Rayleigh density at it, and its seeds count alike."""
    wind = runs["wind"]
    weights = wind * np.exp(-np.pi / 4 * (wind / MEAN_WIND) ** 2) / wind.groupby(wind).transform("size")
    means = {key: np.average(runs[key] ** m, weights=weights) ** (1 / m) for key, (_, m) in STATISTICS.items()}
    return pd.Series(means)


def scored(runs: pd.DataFrame, baseline: pd.DataFrame) -> dict[str, Any]:
    """The score is the longer life of the tower or of the blades, whichever gains less, times the energy's ratio."""
    ratios = lifetime(runs) / lifetime(baseline)
    return {"score": min(ratios["tower"] ** -4, ratios["blade"] ** -10) * ratios["energy"], **ratios}


def agreement(ours: pd.DataFrame, theirs: pd.DataFrame, has_their_fields: bool) -> dict[str, Any]:
    """Our lifetime figures over theirs, and the deviation that other fields would give that ratio by chance."""
    seeds = ours["seed"].unique()
    if has_their_fields and set(seeds) <= set(theirs["seed"]):
        return {
            "ours / theirs, in the same fields": dict(lifetime(ours) / lifetime(theirs[theirs["seed"].isin(seeds)]))
        }
    random = np.random.default_rng(0)

    def drawn(count: int) -> pd.Series:
        return lifetime(theirs.groupby("wind").sample(count, replace=True, random_state=random).reset_index())

    by_chance = pd.DataFrame([drawn(len(seeds)) / drawn(theirs["seed"].nunique()) for _ in range(DRAWS)])
    return {"ours / theirs": dict(lifetime(ours) / lifetime(theirs)), "scatter": dict(by_chance.std())}


def marathon(release: Path, out: Path, options: argparse.Namespace) -> dict[str, Any]:
    folder, winds = release / "IEA-15-240-RWT-Monopile", options.winds
    template = release / "IEA15MW_05" / "TurbSimInputFileTemplateIEA15MW.inp"
    controllers = {}
    for name in dict.fromkeys(["rosco", *options.rows]):
        controller, lidar = MARATHON[name]
        settings, preview = (dict(FOR_THE_MARATHON), WITH_A_PREVIEW) if controller == "empc" else ({}, {})
        if lidar:
            settings["lidar"] = {"file": folder / f"LidarFile_{lidar}.dat", **preview}
        controllers[name] = {"controller": controller, "settings": settings}
    fields = {w: [field(template, out / "fields", w, seed, options.grid) for seed in options.seeds] for w in winds}
    keys = {"deck": str(folder / DECK), "set": {"DT": options.step}, "controllers": controllers, "wind_files": fields}
    keys |= {"skip": SKIP, "duration": DURATION, "weibull": {"mean": MEAN_WIND}, "gusts": False}
    campaign = towermpc.campaign(keys, out / "campaign", workers=options.workers, notify=print)

    rows = []
    for case in campaign.model.cases:
        if case.fault:
            sys.exit(f"task52: there is no score, since a run does not count. {case.fault}")
        result = towermpc.read_result(out / "campaign" / "cases" / case.folder)
        labels = {"row": case.controller, "wind": case.wind, "seed": options.seeds[(case.seed or 1) - 1]}
        rows.append(labels | run_statistics(result))
    runs = pd.DataFrame(rows)
    ours = {str(name): own for name, own in runs.groupby("row", sort=False)}
    theirs = {name: published_runs(release, name, winds) for name in TABLES}
    scores = {name: scored(own, ours["rosco"]) for name, own in ours.items()}
    for name, spec in controllers.items():
        if spec["controller"] == "empc":
            margins = towermpc.margins(folder / DECK, config=spec["settings"], changes=keys["set"])
            scores[name]["margin"] = margins.to_dataframe()["modulus_margin"].min()
    scores |= {f"their {name}": scored(own, theirs["rosco"]) for name, own in list(theirs.items())[1:]}
    scores["the best entry, at all winds"] = BEST_ENTRY
    checks = {
        f"{name}: {label}": values
        for name in theirs
        if name in ours
        for label, values in agreement(ours[name], theirs[name], options.grid == THEIR_GRID).items()
    }
    conditions = {key: getattr(options, key) for key in ("winds", "seeds", "grid", "step")}
    tables = {"scores": pd.DataFrame(scores).T, "agreement": pd.DataFrame(checks).T}
    return (
        conditions
        | {"openfast": campaign.model.versions["openfast"]}
        | tables
        | {"runs": runs.round(1).to_dict("records")}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clone", type=Path, help="of IEAWindTask52/LidarAssistedControl")
    parser.add_argument("discipline", choices=["sprint", "marathon"])
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--rows", nargs="+", choices=MARATHON, default=list(MARATHON), help="rosco is always run")
    parser.add_argument("--winds", nargs="+", type=int, choices=WINDS, default=WINDS, help="in m/s")
    parser.add_argument("--seeds", nargs="+", type=int, choices=range(1, 100), metavar="SEED", default=[1, 2])
    parser.add_argument("--grid", type=int, choices=range(9, 34, 2), default=17, help="points across; theirs has 33")
    parser.add_argument("--step", type=float, default=0.025, help="OpenFAST's, in s; theirs is 0.0125")
    parser.add_argument("--workers", type=int, help="runs at a time; by default one a core")
    options = parser.parse_args()
    release, out = options.clone.absolute() / "Release", options.out.absolute()
    if not (release / "IEA15MW_05").is_dir():
        parser.error(f"{options.clone} has no Release/IEA15MW_05: give the top folder of the clone")
    if len(set(options.seeds)) < len(options.seeds):
        parser.error("a seed is given twice")
    try:
        summary = sprint(release, out) if options.discipline == "sprint" else marathon(release, out, options)
    except (towermpc.InputError, towermpc.RunError) as error:
        sys.exit(f"task52: {error}")
    for name, table in summary.items():
        if isinstance(table, pd.DataFrame):
            print(f"\n{name}\n{table.round(3).to_string(na_rep='')}")
            summary[name] = {row: values.dropna().round(4).to_dict() for row, values in table.iterrows()}
    versions = {"towermpc": towermpc.__version__, "defaults": towermpc.Settings().tuned_for}
    summary = {"kind": f"task 52 {options.discipline}", **versions, **summary}
    (out / "summary.json").write_text(json.dumps(summary, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
