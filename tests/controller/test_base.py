"""The moving base's model, against closed forms."""

import math

import numpy as np
import pytest
from offshore_support import BASES, PILE, SPAR, matrix, on_base
from pydantic import ValidationError
from scipy.linalg import eigh
from towermpc.common._errors import InputError
from towermpc.controller._fhocp.model import Model
from towermpc.controller._model import protected_heights
from towermpc.controller._physics.natural import NaturalModes, bending_frequencies, platform_period, side_modes
from towermpc.controller._settings.schema import Settings
from towermpc.controller._turbine import GRAVITY, Turbine, nrel5mw

LENGTH, TOP = 80.0, 3e5


def plain_tower(density, stiffness, foot=0.0):
    """Uniform, with its top's mass at its very top."""
    content = nrel5mw().model_dump()
    content["tower"] = {"length": LENGTH, "base_height": foot, "stations": (0, 1), "drag_width": (0, 0)}
    content["tower"] |= {"mass_density": (density, density), "stiffness": (stiffness, stiffness)}
    content["top"] |= {"nacelle_mass": TOP / 2, "rotor_mass": TOP / 2, "shaft_height": 0, "shaft_tilt": 0}
    content["top"] |= {"nacelle_position": (0, 0), "rotor_position": (0, 0)}
    return Turbine.model_validate(content)


def static_moments(turbine, heights):
    structure = NaturalModes(turbine).structure
    on_state, on_loads = structure.moments(heights)
    return (on_state @ structure.static + on_loads)[:, structure.layout.input_index("thrust")]


@pytest.mark.parametrize("foot", [0, 12])
def test_a_stiff_tower_floats_as_one_rigid_body(foot):
    density, top = 3000, foot + LENGTH
    turbine = on_base(SPAR, 0, 0, plain_tower(density, 1e17, foot))
    mass, moment, inertia = (TOP * top**n + density * (top ** (n + 1) - foot ** (n + 1)) / (n + 1) for n in range(3))
    masses = np.add(SPAR["mass"], matrix(mass, moment, inertia))
    stiffness = np.add(SPAR["stiffness"], matrix(0, 0, -GRAVITY * moment))
    expected = np.sqrt(eigh(stiffness, masses, eigvals_only=True))
    assert NaturalModes(turbine).frequencies[:2] == pytest.approx(expected, rel=1e-4)
    assert platform_period(turbine) == pytest.approx(math.tau / expected[1], rel=1e-4)

    tilt = np.linalg.solve(stiffness, [1, top])[1]
    leaning = GRAVITY * tilt * (TOP * LENGTH + density * LENGTH**2 / 2)
    assert static_moments(turbine, [0])[0] == pytest.approx(LENGTH + leaning, rel=1e-4)


def test_a_light_tower_on_springs_has_their_compliances_in_series():
    bending, shift, tilt = 2e13, 1e10, 3e12  # so stiff that the weight hardly softens them
    springs = {"mass": matrix(1, 0, 1e3), "damping": matrix(0, 0, 0), "stiffness": matrix(shift, 0, tilt)}
    turbine = on_base(springs, 0, 0, plain_tower(1e-3, bending), pile_foot=-20)
    compliance = LENGTH**3 / (3 * bending) + 1 / shift + LENGTH**2 / tilt
    assert math.tau * bending_frequencies(turbine, 1)[0] == pytest.approx((TOP * compliance) ** -0.5, rel=1e-3)
    assert platform_period(turbine) == 0
    assert static_moments(turbine, [0, -0.25]) == pytest.approx([LENGTH, 1.25 * LENGTH], rel=1e-3)


@pytest.mark.parametrize(("name", "modes"), [("spar", ["side_roll", "side_bending"]), ("pile", ["side_bending"])])
def test_the_side_modes_add_up_to_the_static_moment(name, modes):
    turbine = BASES[name]
    model = Model(turbine, Settings(), 0.2)
    assert [mode.name for mode in side_modes(turbine)] == modes
    arm = turbine.hub_height
    clamped = model.modes.stiffness[0] / model.modes.top[0] ** 2 * arm
    moment = clamped * sum(mode.per_force / mode.frequency**2 for mode in side_modes(turbine))
    assert moment == pytest.approx(static_moments(turbine, [0])[0], rel=0.1)


def test_the_horizon_covers_a_floaters_pitch_and_no_other_grows():
    spar, pile = (Model(BASES[name], Settings(), 0.2).design for name in ("spar", "pile"))
    assert 25 < spar.platform_period < spar.steps.sum() < 1.2 * spar.platform_period
    assert pile.steps.sum() == pytest.approx(20)


def test_only_a_monopile_has_sections_below_the_tower():
    mudline = Settings(protect=[{"metres": -30}])
    assert protected_heights(BASES["pile"], mudline) == pytest.approx([-30 / 87.6])
    with pytest.raises(InputError, match="-30 m is not on the tower, 0 to"):
        protected_heights(BASES["spar"], mudline)
    with pytest.raises(InputError, match="-31 m is not on the tower, -30 to"):
        protected_heights(BASES["pile"], Settings(protect=[{"metres": -31}]))


def test_a_base_that_cannot_be_is_refused():
    with pytest.raises(InputError, match="does not hold the turbine upright"):
        Model(on_base(SPAR | {"stiffness": matrix(4e4, 0, 1e8)}, 0, 0), Settings(), 0.2)
    with pytest.raises(ValidationError, match="symmetric"):
        on_base(PILE | {"damping": [[0, 1], [2, 0]]}, 0, 0)
    with pytest.raises(ValidationError, match="positive definite"):
        on_base(PILE | {"mass": matrix(1, 2, 1)}, 0, 0)
