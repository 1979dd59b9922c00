"""What sparing the tower may cost in energy below rated wind."""

import numpy as np
import pytest
from support import closed_loop
from towermpc.controller._fhocp.model import Model
from towermpc.controller._fhocp.resonance import Resonance
from towermpc.controller._settings.schema import Settings
from towermpc.environment._wind.winds import UniformWind


def test_the_power_follows_a_lasting_rise_of_the_wind(turbine):
    settings = Settings(wind={"turbulence": 1})
    wind = UniformWind(np.array([0, 100, 140, 180.0]), np.array([6, 6, 9.5, 9.5]))
    risen = closed_loop(settings, wind, 180, turbine)[0]["GenPwr"][-200:].mean() * 1e3
    point = Model(turbine, settings, 0.2).operation.point(9.5 * np.cos(turbine.top.shaft_tilt))
    assert risen > 0.9 * point.torque * point.speed * turbine.generator_efficiency


@pytest.mark.parametrize("wind", [5, 5.25, 5.5])
def test_the_margin_above_the_resonance_costs_its_stated_share_of_rated_power(turbine, wind):
    model = Model(turbine, Settings(), 0.2)
    powers = model.operation.available.exact
    best = max(powers(wind, speed) for speed in np.linspace(40, 120, 200))
    floor = Resonance(model).sides(1.0, wind, wind)["above"].least
    assert (best - powers(wind, floor)) * turbine.efficiency / turbine.rated_power == pytest.approx(0.008, rel=0.05)


def test_the_gap_below_the_resonance_closes_in_a_gust_so_that_it_costs_no_more(turbine):
    model = Model(turbine, Settings(), 0.2)
    powers, resonance = model.operation.available.exact, Resonance(model)
    lull, gust, storm = (resonance.sides(1.0, wind, 4)["below"].greatest for wind in (4, 5.5, 9))
    best = max(powers(5.5, speed) for speed in np.linspace(40, 120, 200))
    assert (best - powers(5.5, gust)) * turbine.efficiency / turbine.rated_power == pytest.approx(0.008, rel=0.05)
    assert (storm, lull) == pytest.approx(np.multiply(model.settings.limits.resonance_gap, resonance.speed))


def test_a_rotor_that_pays_more_for_shedding_thrust_is_shaved_less(turbine):
    """With Ct replaced by its root, the same pitch sheds half as much of the thrust."""

    def shaving_loss(turbine):
        model = Model(turbine, Settings(), 0.2)
        operation = model.operation
        pitches = np.radians(np.linspace(0, 12, 200))
        loads = [operation.rotor.loads(operation.rated_wind, turbine.rated_speed, pitch) for pitch in pitches]
        shaved = next(load for load in loads if load.thrust <= model.thrust_cap(0) * operation.rated_thrust)
        return 1 - shaved.power / loads[0].power

    table = turbine.performance
    flat = table.model_copy(update={"thrust": tuple(map(tuple, np.sqrt(np.clip(table.thrust, 0, None))))})
    assert shaving_loss(turbine.model_copy(update={"performance": flat})) <= shaving_loss(turbine) < 0.06
