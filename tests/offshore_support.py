"""The NREL 5 MW on two made-up bases, which are roughly the size of the OC3 project's spar and monopile."""

import numpy as np
from towermpc.controller._controller import Controller
from towermpc.controller._settings.schema import Settings
from towermpc.controller._turbine import Turbine, nrel5mw
from towermpc.environment._sea import Sea
from towermpc.environment._wind.winds import steady
from towermpc.reduced_model._loop import make_plant, run_loop

SEA = Sea(height=3, period=8, direction=30)


def matrix(shift, coupling, tilt):
    return [[shift, coupling], [coupling, tilt]]


def on_base(plane, force, arm, turbine=None, **more):
    """Waves push with this force per metre, a quarter period before their crest, at this height over the reference."""
    waves = [(frequency, 0, force, 0, force * arm) for frequency in (0.2, 2.5)]
    base = {"reference_height": 0, "fore_aft": plane, "side": plane, "waves": waves} | more
    return Turbine.model_validate((turbine or nrel5mw()).model_dump() | {"base": base})


SPAR = {
    "mass": matrix(1.5e7, -1.1e9, 1e11),
    "damping": matrix(2e5, -5e6, 5e8),
    "stiffness": matrix(4e4, -2.8e6, 1.8e9),
}
PILE = {"mass": matrix(2e5, -1e6, 6e7), "damping": matrix(0, 0, 0), "stiffness": matrix(3.5e8, -5.3e9, 1.1e11)}
BASES = {"spar": on_base(SPAR, 1e6, -15), "pile": on_base(PILE, 2e5, -7, pile_foot=-30)}


def at_sea(turbine, settings=None, wind=16, duration=150, sea=SEA, watch=lambda controller, plant, measurement: None):
    """The channels and the controller. `watch` is called before each step, and may change the measurement."""
    settings = settings or Settings()
    plant, samples = make_plant(turbine, settings, steady(wind) if np.isscalar(wind) else wind, duration, sea)
    controller = Controller(turbine, settings, settings.plant.time_step)

    def control(measurement):
        measurement.gauges = ()
        watch(controller, plant, measurement)
        return controller.step(measurement)

    run_loop(plant, samples, control)
    return {name: values for name, (_, values) in plant.channels([]).items()}, controller
