import numpy as np
import pytest
from support import closed_loop
from towermpc.common._errors import InputError
from towermpc.controller._controller import Controller
from towermpc.controller._fhocp.statement import Statement
from towermpc.controller._settings.schema import Settings

INDIVIDUAL = Settings(preset="individual-pitch")


class Sheared:
    """A steady wind that grows upward, or to one side."""

    start_speed = 16

    def __init__(self, across, up):
        self.across, self.up = across, up

    def sample(self, times, lateral, height, weights):
        return (16 + self.across * lateral + self.up * (height - 90)) @ weights + np.zeros((len(times), 1))


@pytest.mark.parametrize("shear", [(0.04, 0), (0, 0.04)], ids=["across", "up"])
def test_a_shear_on_either_axis_no_longer_swings_the_blades(shear):
    def variation(settings):
        moments = []
        _, controller, _ = closed_loop(
            settings, Sheared(*shear), 40, spoil=lambda _, measured: moments.append(measured.others["root_moment_1"])
        )
        assert controller.statistics.fallbacks == 0
        return np.ptp(moments[-200:]), controller

    individual, controller = variation(INDIVIDUAL)
    assert individual < 0.55 * variation(Settings())[0]
    instance = controller.planner.instance
    states, _ = Statement(controller.model.design, instance).solve(instance, solver="CLARABEL")
    assert controller.planner.states[:, :-1] == pytest.approx(states, abs=5e-3)


def test_what_individual_pitch_cannot_work_with_is_refused(turbine):
    with pytest.raises(InputError, match="generator_inertia"):
        Controller(turbine.model_copy(update={"generator_inertia": None}), INDIVIDUAL, 0.05)
    with pytest.raises(ValueError, match="needs a planned pitch"):
        INDIVIDUAL.changed(model={"pitch": "psi"})
