"""Our step and its peers, timed on the same instances of one FHOCP, at equal accuracy of the first move."""

import copy
import functools
import math
import time
import warnings
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np

from ...analysis._results.results import Result
from ...controller._fhocp.problem import Instance
from ...controller._fhocp.statement import Statement
from ...controller._numerics import Array
from ...controller._qp.banded import Banded
from ...controller._qp.solvers import Piqp, SolveError
from ...controller._settings.schema import Settings
from . import cvxpygen
from .peers import TOLERANCES, candidates
from .replay import Replay

ACCURACY_KW = 5.0
TRIAL_STEPS = 8
TRIAL_SECONDS = 1.5
Solve = Callable[[Instance], tuple[float, Array]]
"""Returns the seconds taken and the first move."""


POWER = ROTOR = 1
"""P_g's place among the inputs, and the rotor command's among the states."""


def _first_move(states: Array, inputs: Array) -> Array:
    """P_g and P_r in kW. A degree of planned pitch counts as 1,000 kW, which is more than it ever sheds."""
    return 1e3 * np.array([inputs[0, POWER], states[1, ROTOR]])


class Timing:
    """One solver's record."""

    def __init__(self, solve: Solve, settings: str = "") -> None:
        self._solve = solve
        self._settings = settings
        self.seconds: list[float] = []
        self.errors: list[float] = []

    def run(self, instance: Instance, truth: Array) -> None:
        start = time.perf_counter()
        try:
            seconds, move = self._solve(instance)
        except (SolveError, cp.SolverError):
            seconds, move = time.perf_counter() - start, truth + math.inf
        self.seconds.append(seconds)
        self.errors.append(float(np.abs(move - truth).max()))

    def summary(self) -> dict[str, Any]:
        solved = [error for error in self.errors if math.isfinite(error)]
        accuracy = {"worst_error_kw": max(solved, default=None), "failures": len(self.errors) - len(solved)}
        return spread(self.seconds) | accuracy | {"settings": self._settings, "solves": len(self.seconds)}


def spread(seconds: list[float]) -> dict[str, Any]:
    median, p99, worst = (1e3 * np.percentile(seconds, [50, 99, 100])).tolist()
    return {"median_ms": median, "p99_ms": p99, "worst_ms": worst}


class SolverComparison:
    """Our whole step, and any rivals, on a replay. The truth is PIQP at a tolerance of 1e-8."""

    def __init__(self, record: Result, settings: Settings, steps: int) -> None:
        first = Replay(record, settings)
        self._builder = first.controller.planner.builder
        self._design = first.controller.model.design
        self._instances: list[Instance] = []
        moves = []
        for _ in range(min(steps, first.length)):
            first.step()
            self._instances.append(first.instance)
            states = first.controller.planner.states
            assert states is not None
            moves.append(1e3 * states[1, [-1, ROTOR]])  # the last state carries P_g
        tight = self._bare(lambda: Piqp(1e-8))
        self._truths = [tight(instance)[1] for instance in self._instances]
        self._replay = Replay(record, settings)
        self._seconds: list[float] = []
        self.rivals: dict[str, Timing] = {}
        self._error = float(np.abs(np.array(moves) - self._truths).max())

    def _bare(self, make: Callable[[], Any]) -> Solve:
        """Only the library's update and solve are timed: its matrices are made beforehand."""
        library, forms = make(), []

        def solve(instance: Instance) -> tuple[float, Array]:
            stages = self._builder.build(instance)
            forms[:] = forms or [library.form(stages)]
            data = getattr(library, "prepare", copy.deepcopy)(forms[0].form(stages))
            start = time.perf_counter()
            solution = library.solve(data)
            return time.perf_counter() - start, _first_move(*forms[0].plan(solution))

        return solve

    def _through_cvxpy(self, options: dict[str, Any]) -> Solve:
        statement = Statement(self._design, self._instances[0])

        def solve(instance: Instance) -> tuple[float, Array]:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about inaccuracy, which is measured here
                start = time.perf_counter()
                plan = statement.solve(instance, warm_start=True, **options)
                return time.perf_counter() - start, _first_move(*plan)

        return solve

    def _best(self, ladders: list[list[tuple[str, Callable[[], Solve]]]]) -> Timing:
        """Tries settings on the first instances, and keeps the fastest that is accurate, or else the closest."""
        trials = []
        for ladder in ladders:
            for name, make in ladder:
                solve = make()
                trial = Timing(solve)
                for instance, truth in zip(self._instances[:TRIAL_STEPS], self._truths, strict=False):
                    if sum(trial.seconds[1:]) < TRIAL_SECONDS:
                        trial.run(instance, truth)
                trials.append((max(*trial.errors, ACCURACY_KW / 2), float(np.median(trial.seconds)), name, solve))
                if not ACCURACY_KW / 2 < trials[-1][0] < math.inf:
                    break  # accurate with a margin, or failing, which a tighter setting will not mend
        *_, name, solve = min(trials, key=lambda trial: trial[:2])
        return Timing(solve, name)

    def add_cvxpy(self) -> None:
        """Compilation happens in the trials, and is not timed."""
        ladders = []
        for solver, keys in (("CLARABEL", ("tol_feas", "tol_gap_abs")), ("PIQP", ("eps_abs", "eps_duality_gap_abs"))):
            rungs = [{"solver": solver} | dict.fromkeys(keys, tolerance) for tolerance in (1e-3, 1e-6)]
            ladders.append([(f"{solver} {o[keys[0]]:g}", functools.partial(self._through_cvxpy, o)) for o in rungs])
        self.rivals["cvxpy"] = self._best(ladders)

    def add_cvxpygen(self) -> None:
        """Only the generated code is timed: its update of the parameters, and its solve."""

        def with_options(generated: Callable[..., tuple[float, Array, Array]], options: dict[str, float]) -> Solve:
            def solve(instance: Instance) -> tuple[float, Array]:
                seconds, states, inputs = generated(instance, **options)
                return seconds, _first_move(states, inputs)

            return solve

        ladders = []
        for solver, keys in cvxpygen.TOLERANCE_KEYS.items():
            if generated := cvxpygen.generate(self._design, self._instances[0], solver):
                rungs = {f"{solver} {tolerance:g}": dict.fromkeys(keys, tolerance) for tolerance in TOLERANCES}
                ladders.append([(name, functools.partial(with_options, generated, rungs[name])) for name in rungs])
        if ladders:
            self.rivals["CVXPYgen"] = self._best(ladders)

    def add_peers(self) -> None:
        for peer, ladders in candidates().items():
            self.rivals[peer] = self._best(
                [[(n, functools.partial(self._bare, m)) for n, m in rungs] for rungs in ladders]
            )

    def run(self, turn: int, turns: int, budget: float) -> None:
        """One turn each, so that all share any drift in the machine's speed. A slow rival stops at its budget."""
        part = np.array_split(np.arange(len(self._instances)), turns)[turn]
        self._seconds += [self._replay.step() for _ in part]
        for rival in self.rivals.values():
            for index in part:
                if sum(rival.seconds) < budget:
                    rival.run(self._instances[index], self._truths[index])

    def summary(self) -> dict[str, Any]:
        stages = self._builder.build(self._instances[0])
        size = {"stages": len(self._design.steps), "variables": len(Banded(stages).form(stages).gradient)}
        step = spread(self._seconds) | {"worst_error_kw": self._error, "solves": len(self._seconds)}
        step["settings"] = self._replay.controller.planner.solver.name
        return size | {"step": step, "rivals": {name: rival.summary() for name, rival in self.rivals.items()}}
