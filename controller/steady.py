"""The optimal steady state, which the terminal constraint aims at."""

import daqp
import numpy as np

from .arrays import Array
from .problem import RATED_POWER, Design
from .solvers import SolveError


def steady_state(
    design: Design, slopes: Array, intercepts: Array, torque_limit: Array, min_energy: float
) -> tuple[float, float]:
    """K and P_r that maximise the FHOCP's objective at rest, under the last stage's cuts and torque limit.

    At rest the rates and the tower's velocity vanish, and P_g = eta P_r. Ties go to rated speed.
    """
    weights, eta, tie = design.settings.weights, design.efficiency, 1e-5
    # The unknowns are K less rated, P_r, the available power and the overspeed.
    hessian = np.diag([tie, tie, tie, tie + 2 * weights.overspeed_squared])
    gradient = np.array([0, -weights.power * eta, -weights.available_power, weights.overspeed])
    rows = np.zeros((len(slopes) + 3, 4))
    rows[:3] = [-torque_limit[0], eta, 0, 0], [0, 1, -1, 0], [1, 0, 0, -1]
    rows[3:, 0], rows[3:, 2] = -slopes, 1
    rated = design.rated_energy
    highest = [design.max_energy - rated, RATED_POWER / eta, 1e30, 1e30, torque_limit @ (rated, 1), 0, 0]
    upper = np.concatenate([highest, intercepts + slopes * rated])
    lower = np.concatenate([[min_energy - rated, -1e30, -1e30, 0], np.full(len(rows), -1e30)])
    solution, _, flag, _ = daqp.solve(hessian, gradient, rows, upper, lower)  # pyright: ignore[reportAttributeAccessIssue]
    if flag < 1:
        raise SolveError(f"no steady state: DAQP ended with flag {flag}")
    return solution[0] + rated, solution[1]
