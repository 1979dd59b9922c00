"""The optimal steady state, which the terminal constraint aims at."""

import daqp
import numpy as np

from .._numerics import Array
from .._qp.solvers import UNBOUNDED, SolveError
from .problem import Design
from .scaling import RATED_POWER

_TIE_BREAK = 1e-5
"""The curvature that decides among equal optima."""


def steady_state(
    design: Design,
    slopes: Array,
    intercepts: Array,
    torque_limit: Array,
    min_energy: float,
    lowered_energy: float = 0,
    energy_drop: float = 0,
    max_power: float = RATED_POWER,
) -> tuple[float, float]:
    """Paper (29): the K and P_r, scaled, that maximise the objective at rest, where P_g = eta P_r:

        alpha_1 eta P_r + alpha_2 P_av - alpha_5 eps - alpha_6 eps^2

    The cuts (cuts,) and the torque limit (2,) are one stage's, as `Instance` has them. Ties go to rated speed.
    """
    weights = design.settings.weights
    eta = design.efficiency
    rated = design.rated_energy - energy_drop
    surplus, rotor_power, available, overspeed = np.eye(4)  # the unknowns, of which the first is K - K_rated
    hessian = np.diag(_TIE_BREAK + 2 * weights.overspeed_squared * overspeed)
    gradient = weights.overspeed * overspeed - weights.power * eta * rotor_power - weights.available_power * available
    least = [min_energy - rated, -UNBOUNDED, -UNBOUNDED, 0]
    greatest = [
        design.max_energy * rated / design.rated_energy - lowered_energy - rated,
        max_power / eta,
        UNBOUNDED,
        UNBOUNDED,
    ]
    limits = [  # each is: row @ unknowns <= bound
        (eta * rotor_power - torque_limit[0] * surplus, torque_limit @ (rated, 1)),
        (rotor_power - available, 0),
        (surplus - overspeed, 0),
        *zip(available - np.outer(slopes, surplus), intercepts + slopes * rated, strict=True),
    ]
    rows = np.array([row for row, _ in limits])
    upper = np.array(greatest + [bound for _, bound in limits])
    lower = np.array(least + [-UNBOUNDED] * len(limits))
    solution, _, flag, _ = daqp.solve(hessian, gradient, rows, upper, lower)  # pyright: ignore[reportAttributeAccessIssue]
    if flag < 1:
        raise SolveError(f"no steady state: DAQP ended with flag {flag}")
    return float(solution @ surplus + rated), float(solution @ rotor_power)
