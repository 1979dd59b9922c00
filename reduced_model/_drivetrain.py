"""The motion of the drivetrain's chain of inertias."""

import numpy as np

from ..controller._numerics import Array, Coordinate, Layout
from ..controller._physics.drivetrain import inertia_chain
from ..controller._turbine import Turbine

_LOADS = (Coordinate("braking_torque", "N m", is_input=True), Coordinate("rotor_torque", "N m", is_input=True))


class Drivetrain:
    """J_i theta_i'' = the springs' torques, with the braking on the generator and the air on the blades.

    The states are each spring's twist and its rate. Angles and torques are those of the low-speed shaft. Each output
    is a row on (states, loads), and speeds are counted from the chain's mean speed.
    """

    def __init__(self, turbine: Turbine) -> None:
        generator = (turbine.generator_inertia or 0.0) * turbine.gearbox_ratio**2
        inertias, springs = inertia_chain(turbine)
        self.inertia = float(inertias.sum())
        self.geared_inertia = generator * (1 - 1 / turbine.gearbox_ratio)
        """The part of the generator's that a roll of the nacelle must speed up, kg m^2. A direct drive has none."""
        count = len(springs)
        names = [f"{name}{kind}" for kind in ("", "_rate") for name in springs]
        self.layout = Layout([*(Coordinate(name, "rad/s" if "rate" in name else "rad") for name in names), *_LOADS])
        stiffness, damping = np.reshape(list(springs.values()), (count, 2)).T
        twists = np.diff(np.eye(count + 1), axis=0)
        ends = np.eye(count + 1)[:, [0, -1]] * [-1, 1]
        accelerations = np.c_[-twists.T * stiffness, -twists.T * damping, ends] / inertias[:, None]
        twist_rates = np.eye(count, len(self.layout), count)
        self.rates: Array = np.r_[twist_rates, twists @ accelerations]
        speeds = np.linalg.inv(np.r_[twists, [inertias / self.inertia]])[:, :count] @ twist_rates
        self.generator_speed: Array = speeds[0]
        self.hub_speed: Array = speeds[int("shaft_twist" in springs)]
        self.blade_speed: Array = speeds[-1]
        self.shaft_torque: Array = np.eye(len(self.layout))[self.layout["braking_torque"]]
        self.shaft_torque += generator * accelerations[0]
        self.reaction: Array = self.shaft_torque - generator / turbine.gearbox_ratio * accelerations[0]
        """The torque that rolls the nacelle: the shaft's, less what speeds the generator up."""
