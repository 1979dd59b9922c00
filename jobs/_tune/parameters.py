"""Turns a point of the unit cube, where the search works, into a controller."""

import math
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...analysis._results.summary import JsonObject
from ...common._documents import validate
from ...common._errors import InputError, suggestion
from ...common._text import to_number
from ...controller._fhocp.user_terms import term_classes
from ...controller._settings.schema import Settings
from ...openfast_models._rosco.baselines import rosco_input
from ...openfast_models._rosco.keys import as_factor, factors_in
from ...openfast_models._rosco.reference import open_deck
from .._single.controllers import CONTROLLERS, Baseline
from .._single.job import Job
from .._single.plants import job_turbine
from .._study.file import ControllerSpec
from .file import Range, Tuning

_DIGITS = 4
"""Values are rounded, so that a resumed search asks for exactly the cases that it ran before."""
_LOGARITHMIC = 10.0
"""A positive range whose ends are further apart than this factor is searched on a logarithmic scale."""
_STEP = re.compile(r"\[([^\]]*)\]|([^.\[]+)")
"""One step of a setting's path: an index in brackets, or a key."""
_GIVE_IT = "Give it in the settings of `start`."


class SearchSpace:
    def __init__(self, tuning: Tuning) -> None:
        self._start = tuning.start
        self._ranges = tuning.vary
        self._is_ours = not tuning.start.is_baseline
        self._first = self._our_values() if self._is_ours else self._rosco_values(tuning)
        for name, value in self._first.items():
            if not self._ranges[name].least <= value <= self._ranges[name].greatest:
                raise InputError(f"vary: {name} starts at {value:g}, outside its range; widen that, or change `start`")
        self._others = [self._first | other for other in tuning.other_starts]
        for end in (0.0, 1.0):
            self.controller(self.values([end] * len(self._ranges)))

    @property
    def starts(self) -> list[list[float]]:
        """The point of `start`, and then those of `other_starts`."""
        every = (self._first, *self._others)
        return [[_fraction(span, values[name]) for name, span in self._ranges.items()] for values in every]

    def values(self, point: Sequence[float]) -> dict[str, float]:
        pairs = zip(self._ranges.items(), point, strict=True)
        return {name: float(f"{_value(span, min(max(x, 0), 1)):.{_DIGITS}g}") for (name, span), x in pairs}

    def controller(self, values: dict[str, float]) -> ControllerSpec:
        if not self._is_ours:
            return self._start.model_copy(update={"rosco": self._rosco_keys(values)})
        content = _settings_content(self._start)
        for name, value in values.items():
            holder, key = _place(content, name)
            holder[key] = value
        return self._start.model_copy(update={"config": None, "settings": validate(content, Settings)})

    def _rosco_keys(self, values: dict[str, float]) -> dict[str, str]:
        keys = dict(self._start.rosco)
        for name, value in values.items():
            key, _, end = name.partition(".")
            if self._ranges[name].factor:
                first, last = factors_in(keys.get(key, "")) or (1.0, 1.0)
                keys[key] = as_factor(first if end == "last" else value, last if end == "first" else value)
            else:
                keys[key] = f"{value:g}"
        return keys

    def _our_values(self) -> dict[str, float]:
        if factors := [name for name, span in self._ranges.items() if span.factor]:
            raise InputError(f"vary: {factors[0]}: a factor is for ROSCO's keys; give this setting's own range")
        content = _settings_content(self._start)
        places = {name: _place(content, name) for name in self._ranges}
        return {name: holder[key] for name, (holder, key) in places.items()}

    def _rosco_values(self, tuning: Tuning) -> dict[str, float]:
        start, kind = tuning.start, CONTROLLERS[tuning.start.controller]
        assert isinstance(kind, Baseline)
        job = Job(plant="reduced", controller=start.controller, rosco=start.rosco, settings=start.resolved())
        deck = open_deck(tuning.campaign.deck or "nrel5mw", tuning.campaign.set)
        with tempfile.TemporaryDirectory() as scratch:
            rosco = rosco_input(deck, job_turbine(job, deck), *kind.rosco_keys(job, deck), Path(scratch))
        values = {}
        for name, span in self._ranges.items():
            key, _, end = name.partition(".")
            if key not in rosco:
                raise InputError(f"vary: ROSCO has no key {key}. {suggestion(key, rosco.entries)[:200]}")
            is_list, factors = len(rosco.numbers(key)) > 1, factors_in(start.rosco.get(key, "x1"))
            if is_list and not span.factor:
                raise InputError(f"vary: {key} is a list, so give it as {{least: 0.5, greatest: 2, factor: true}}")
            if end and not (is_list and end in ("first", "last") and span.least > 0):
                raise InputError(f"vary: {name}: only a list has ends, .first and .last, whose factors are positive")
            if not span.factor:
                values[name] = rosco.number(key)
            elif factors is None:
                raise InputError(
                    f"vary: {key} is a factor here, so `start` must give it as a factor too, or not at all"
                )
            elif not end and factors[0] != factors[1]:
                raise InputError(f"vary: `start` tilts {key}, so search {key}.first and {key}.last")
            else:
                values[name] = factors[1] if end == "last" else factors[0]
        return values


def _settings_content(spec: ControllerSpec) -> JsonObject:
    """With the settings of the user's own terms at their true types, and their defaults filled in."""
    settings = spec.resolved()
    content = settings.model_dump(mode="json")
    for entry, written in zip(settings.terms, content["terms"], strict=True):
        kind, *others = term_classes(entry)
        if not others:
            written["settings"] = kind.Settings.model_validate(entry.settings).model_dump(mode="json")
    return content


def _place(content: JsonObject, name: str) -> tuple[Any, Any]:
    """What holds the number that a name such as `weights.spread[0]` or `protect[0].importance` stands for."""
    holder: Any = None
    key: Any = None
    value: Any = content
    for word in map("".join, _STEP.findall(name.replace(" ", ""))):
        known = [str(n) for n in range(len(value))] if isinstance(value, list) else value
        if isinstance(value, dict) and (number := to_number(word)) is not None:  # a height, as 1 or 1.0
            word = next((height for height in value if to_number(height) == number), word)
        if not isinstance(known, list | dict) or word not in known:
            hint = suggestion(word, known) if known and isinstance(known, list | dict) else _GIVE_IT
            raise InputError(f"vary: {name}: the settings have no {word}. {hint}")
        holder, key = value, int(word) if isinstance(value, list) else word
        value = holder[key]
    if value is None:
        raise InputError(f"vary: {name} has no value to start from. {_GIVE_IT}")
    if not isinstance(value, float):
        raise InputError(f"vary: {name} is not one real number; a pair's first is named as in weights.spread[0]")
    return holder, key


def _is_logarithmic(span: Range) -> bool:
    return span.least > 0 and span.greatest / span.least > _LOGARITHMIC


def _value(span: Range, fraction: float) -> float:
    if _is_logarithmic(span):
        return span.least * (span.greatest / span.least) ** fraction
    return span.least + fraction * (span.greatest - span.least)


def _fraction(span: Range, value: float) -> float:
    if _is_logarithmic(span):
        return math.log(value / span.least) / math.log(span.greatest / span.least)
    return (value - span.least) / (span.greatest - span.least)
