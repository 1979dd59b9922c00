"""The study's runs, and what is measured on them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize

from ...analysis._loads.metrics import settled
from ...analysis._results.results import Array, Result
from ...common._errors import RunError
from ...controller._controller import Controller
from ...controller._physics.tower import TowerModes
from ...controller._settings.schema import Settings
from ...controller._turbine import nrel5mw
from ...environment._wind.winds import STAIRCASE_SPEEDS, steady
from ...jobs._single.job import Job
from ...reduced_model._loop import make_plant, run_loop

CONTROLLERS = ("paper", "single-mode", "no-damping")
GAUGE = 0.72


def paper_settings(preset: str = "paper", **changes: Any) -> Settings:
    """With the wind known, as in the paper."""
    return Settings.model_validate({"preset": preset}).changed(wind={"known": True}, **changes)


def study_jobs(wind: Path, duration: float, openfast: bool) -> dict[str, Job]:
    """The longest come first."""
    shape = float(TowerModes(nrel5mw(), 2).shape_matrix([GAUGE])[0, 0])
    reduced = {"np-200": paper_settings(horizon={"samples": 200})} | {
        name: paper_settings(name) for name in CONTROLLERS
    }
    reduced |= {
        "no-terminal": paper_settings(horizon={"terminal_constraint": False}),
        "np-50": paper_settings(horizon={"samples": 50}),
        # One mode, weighted as much as the paper's two heights weight mode 1: what is left is mode 2's own effect.
        "single-mode-matched": paper_settings("single-mode", weights={"velocity": {1.0: 100 + 20 * shape**2}}),
    }
    common: dict[str, Any] = {"wind": str(wind), "tmax": duration, "skip": duration / 24, "heights": (GAUGE,)}
    common |= {"gauges": "measured", "report": False}
    jobs = {}
    if openfast:
        for name in (*CONTROLLERS, "default"):
            settings = Settings.model_validate({"preset": name})
            deck = {"deck": "nrel5mw", "changes": {"OutFileFmt": "4", "DT_Out": "0.05"}, "gauges": "observer"}
            jobs[f"openfast-{name}"] = Job(plant="openfast", settings=settings, **common | deck)
        reduced["default"] = Settings()
    common["changes"] = {"OutFileFmt": "4"}  # in doubles, since motions are found by differences
    return jobs | {name: Job(plant="reduced", settings=settings, **common) for name, settings in reduced.items()}


@dataclass
class Run:
    result: Result
    summary: dict[str, Any]
    step: float

    def motion(self, at_top: bool, order: int) -> tuple[Array, Array]:
        """Times and the velocity (order 1) or acceleration (2), by differences, so that both plants are read alike."""
        time, values = self.result.time, self.result["TTDspFA" if at_top else "TwHt1TDxt"]
        return time[order:], np.diff(values, order) / (time[1] - time[0]) ** order

    def rms(self, at_top: bool, order: int, up_to: float = STAIRCASE_SPEEDS[-1]) -> float:
        """Over the steps up to a wind speed."""
        time, values = self.motion(at_top, order)
        counted = (time >= self.summary["run"]["skip"]) & (time <= self.step * (STAIRCASE_SPEEDS.index(up_to) + 1))
        return float(np.sqrt(np.mean(values[counted] ** 2)))

    def fatigue(self, at_base: bool) -> float:
        return self.summary["figures"]["tower"][0 if at_base else 1]["del"]

    def settled(self, channel: str) -> dict[float, float]:
        return dict(zip(STAIRCASE_SPEEDS, settled(self.result, channel, self.step).tolist(), strict=True))

    @property
    def power(self) -> float:
        return self.summary["figures"]["mean_power"]

    @property
    def step_ms(self) -> float:
        return self.summary["solver"]["median_ms"]

    def tower_frequency(self) -> float:
        """Of the damped sinusoid that best fits the ringing after the rise to 10 m/s, beside a trend and 3P, Hz."""
        result, start = self.result, self.step * STAIRCASE_SPEEDS.index(10)
        ringing = (result.time > start + self.step / 50) & (result.time < start + self.step / 5)
        time, sway, passing = (
            result.time[ringing] - start,
            result["TTDspFA"][ringing],
            3 * np.radians(result["Azimuth"][ringing]),
        )
        others = np.c_[np.vander(time / time[-1], 6), np.sin(passing), np.cos(passing)]

        def misfit(guess: Array) -> float:
            wave = np.exp(complex(-abs(guess[1]), 2 * np.pi * guess[0]) * time)
            basis = np.c_[others, np.real(wave), np.imag(wave)]
            return float(np.linalg.norm(sway - basis @ np.linalg.lstsq(basis, sway)[0]))

        first = min(np.arange(0.15, 0.5, 0.01), key=lambda frequency: misfit(np.array([frequency, 0.1])))
        return float(minimize(misfit, [first, 0.1], method="Nelder-Mead", options={"fatol": 1e-9}).x[0])


@dataclass
class Prediction:
    """One horizon, planned from steady operation."""

    time: Array
    energy: Array
    """K, MJ."""
    velocity: Array
    """v_m1, m/s."""

    @property
    def energy_departure(self) -> float:
        """How far the second half strays from the turnpike, which the horizon's middle lies on."""
        half = len(self.time) // 2
        return float(np.abs(self.energy[half:] - self.energy[half]).max())

    @property
    def velocity_departure(self) -> float:
        return float(np.abs(self.velocity[len(self.time) // 2 :]).max())


def predict(wind: float, terminal_constraint: bool, settling: float) -> Prediction:
    settings = paper_settings(horizon={"terminal_constraint": terminal_constraint})
    controller = Controller(nrel5mw(), settings, settings.plant.time_step)
    run_loop(*make_plant(nrel5mw(), settings, steady(wind), settling), controller.step)
    if not (plan := controller.last_plan()):
        raise RunError(f"no plan to show: {controller.statistics.first_fallback}")
    return Prediction(plan["time"], plan["kinetic_energy"] / 1e6, plan["tower_mode_1_rate"])
