"""The manual's tables that are made from the code."""

from markdown_table import table
from towermpc.analysis._damage.cracks import Crack
from towermpc.analysis._loads.metrics import METRICS
from towermpc.bridge._records import OFFSHORE_SIGNALS
from towermpc.controller._settings.profiles import PROFILES, Profile
from towermpc.controller._settings.schema import Settings, keys_of
from towermpc.controller._settings.template import reference_table
from towermpc.jobs._life.file import Life
from towermpc.jobs._life.money import Money
from towermpc.jobs._life.sections import TowerSection
from towermpc.jobs._study.file import Campaign, ControllerSpec
from towermpc.jobs._study.load_cases import LoadCase, shipped
from towermpc.jobs._tune.file import Tuning

_FILES = {
    model.__name__: model
    for model in (Settings, Campaign, ControllerSpec, LoadCase, Tuning, Life, TowerSection, Crack, Money)
}


def keys(model: str) -> str:
    return reference_table(_FILES[model])


def profiles() -> str:
    def shown(value: object) -> str:
        return "" if value is None else f"`{value:g}`" if isinstance(value, float) else f"`{value}`"

    rows = [
        [
            f"`profile.{key}`",
            shown(default),
            *(shown(PROFILES[kind].get(key)) for kind in ("fixed", "floating")),
            meaning,
        ]
        for key, default, meaning in keys_of(Profile)
    ]
    return table(["field", "clamped", "fixed", "floating", "meaning"], rows)


def signals() -> str:
    rows = [
        [f"`{name}`", ", ".join(map(str, signal.records)), ", ".join(signal.channels), signal.unit]
        for name, signal in OFFSHORE_SIGNALS.items()
    ]
    return table(["signal", "records", "OpenFAST's channels", "unit"], rows)


def metrics() -> str:
    rows = [[f"`{key}`", metric.label, metric.unit, f"`{metric.channel}`"] for key, metric in METRICS.items()]
    return table(["key", "metric", "unit", "channel"], rows)


def load_cases() -> str:
    rows = [
        [dlc, *(case.get(key, "") for key in ("title", "seeds", "factor", "rule"))] for dlc, case in shipped().items()
    ]
    return table(["DLC", "situation", "seeds", "factor", "rule"], rows)
