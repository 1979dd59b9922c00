"""Economic model predictive control of wind-turbine tower fatigue.

>>> import towermpc
>>> round(towermpc.simulate(wind=14, tmax=3)["GenPwr"].mean() / 1000)  # MW
5

`simulate`, `run` and `compare` run one case, and `campaign`, `tune` and `life` run many.
Each name is imported at its first use, so that a command or a service pays only for what it needs.
"""

from typing import TYPE_CHECKING, Any

from ._compat import finder as _finder

if TYPE_CHECKING:
    from .analysis._results.results import Result, read_result
    from .common._errors import InputError, RunError
    from .controller._controller import Controller
    from .controller._fhocp.linearisation import Linearisation as Outlook
    from .controller._fhocp.plan import Plan
    from .controller._fhocp.stage import Stage
    from .controller._fhocp.term import Term, TermSettings
    from .controller._settings.schema import Settings
    from .controller._signals import Demand, Measurement, Sensors
    from .controller._turbine import Turbine
    from .jobs._campaign.api import campaign
    from .jobs._life.api import life
    from .jobs._margins.api import margins
    from .jobs._run.api import compare, load_turbine, reduced_plant, run, simulate
    from .jobs._tune.api import tune

__all__ = [
    "Controller",
    "Demand",
    "InputError",
    "Measurement",
    "Outlook",
    "Plan",
    "Result",
    "RunError",
    "Sensors",
    "Settings",
    "Stage",
    "Term",
    "TermSettings",
    "Turbine",
    "campaign",
    "compare",
    "life",
    "load_turbine",
    "margins",
    "read_result",
    "reduced_plant",
    "run",
    "simulate",
    "tune",
]
_HOMES = {
    "analysis._results.results": ("Result", "read_result"),
    "common._errors": ("InputError", "RunError"),
    "controller._controller": ("Controller",),
    "controller._settings.schema": ("Settings",),
    "_compat.controller": ("Outlook",),
    "controller._fhocp.plan": ("Plan",),
    "controller._fhocp.stage": ("Stage",),
    "controller._fhocp.term": ("Term", "TermSettings"),
    "controller._signals": ("Demand", "Measurement", "Sensors"),
    "controller._turbine": ("Turbine",),
    "jobs._run.api": ("compare", "load_turbine", "reduced_plant", "run", "simulate"),
    "jobs._campaign.api": ("campaign",),
    "jobs._life.api": ("life",),
    "jobs._margins.api": ("margins",),
    "jobs._tune.api": ("tune",),
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return _finder.load("common._version").VERSION
    for home, names in _HOMES.items():
        if name in names:
            return getattr(_finder.load(home), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


_finder.install()
