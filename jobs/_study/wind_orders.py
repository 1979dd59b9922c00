"""The turbulent winds of a campaign: those that it makes, and the user's own files."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...common._cache import digest, files_digest, is_intact, seal
from ...common._errors import InputError
from ...controller._turbine import Turbine
from ...environment._wind.winds import Wind, WindField, read_wind
from ...openfast_models._decks.inputs import is_file
from .._output import locked, staged
from .._single.turbulence import TurbulentField
from .conditions import Condition
from .digests import wind_code
from .file import Campaign

_MEAN_TOLERANCE = 0.15
"""Of a wind file's own mean from the one that it is listed under, as a fraction."""
_SAMPLE_STEP = 0.05
"""Of a wind file's speeds, for its mean and its intensity, s."""


@dataclass(frozen=True)
class WindOrder:
    """A field to make. One with a `file` is the user's own, and one without a seed is no field, and needs no file."""

    folder: Path
    turbine: Turbine
    campaign: Campaign
    mean: float
    seed: int | None
    file: Path | None = None
    below_grid: bool = False
    openfast: Path | None = None
    model: str = "NTM"
    seconds: float = 0.0
    """How long it must last, where that is longer than the campaign's own cases."""
    intensity: float | None = None
    """That of the user's file at the hub."""

    @property
    def path(self) -> Path:
        return self.file or self.folder / "field.bts"

    @property
    def is_missing(self) -> bool:
        return self.seed is not None and not self.file and not is_intact(self.path)

    @property
    def turbulence(self) -> TurbulentField:
        campaign, model = self.campaign, "ETM" if self.model == "ETM" else "NTM"
        case = self.turbine, self.mean, self.seed or 0, max(self.seconds, campaign.skip + campaign.duration)
        field = campaign.turbulence, campaign.generator, self.below_grid, self.openfast, campaign.grid_points
        site = campaign.shear_at(self.mean), campaign.intensity_at(self.mean) if model == "NTM" else None
        return TurbulentField(*case, *field, *site, model=model, wind_class=campaign.wind_class)

    def make(self) -> None:
        if not self.is_missing:
            return
        with locked(self.folder, wait=True):
            if self.is_missing:
                with staged(self.folder, ["field.inp", self.path.name]) as work:
                    self.turbulence.write(work / self.path.name)
                seal(self.path)


def order_winds(
    campaign: Campaign,
    conditions: list[Condition],
    turbine: Turbine,
    folder: Path,
    below_grid: bool,
    openfast: Path | None,
) -> list[WindOrder]:
    """One for each condition. Those with the same model, mean and seed share a field, whatever their load case."""
    code, orders = wind_code(), dict[object, WindOrder]()

    def order_for(condition: Condition) -> WindOrder:
        mean, seed, model = condition.mean, condition.seed, condition.model
        seconds = max(condition.tmax, campaign.skip + campaign.duration)
        if (key := (model, mean, seed, seconds)) not in orders:
            order = WindOrder(folder, turbine, campaign, mean, seed, None, below_grid, openfast, model, seconds)
            orders[key] = order if seed is None else _named(_with_file(order, condition), code)
        return orders[key]

    return [order_for(condition) for condition in conditions]


def _named(order: WindOrder, code: str) -> WindOrder:
    if order.file:
        mark = digest(files_digest(filter(is_file, (order.file, order.file.with_suffix(".sum")))))
    else:
        field, turbine = order.turbulence, order.turbine
        site = round(turbine.hub_height, 3), turbine.rotor_radius, field.exponent
        mark = digest(code, site, {key: v for key, v in vars(field).items() if key not in ("turbine", "openfast")})
    name = f"{order.mean:g}mps_seed{order.seed}{'' if order.model == 'NTM' else f'_{order.model}'}_{mark}"
    return replace(order, folder=order.folder / name)


def _with_file(order: WindOrder, condition: Condition) -> WindOrder:
    """The user's files are the normal turbulence of their winds. Any other field is made."""
    files = order.campaign.wind_files.get(order.mean, ()) if order.model == "NTM" else ()
    if condition.turn >= len(files):
        return order
    file = files[condition.turn]
    wind = read_wind(file)
    speeds = _hub_speeds(wind, order.turbine.hub_height, order.seconds)
    own = wind.start_speed if isinstance(wind, WindField) else float(speeds.mean())
    if abs(own / order.mean - 1) > _MEAN_TOLERANCE:  # it would get another wind's share of the lifetime
        raise InputError(f"{file}: its mean is {own:.3g} m/s, and wind_files lists it under {order.mean:g} m/s")
    is_held = not isinstance(wind, WindField) and np.ptp(wind.speeds) > 0
    if is_held and wind.duration < order.seconds:  # its last value would pass for a calm
        raise InputError(
            f"{file}: the wind lasts {wind.duration:g} s and a case {order.seconds:g} s: shorten `duration`"
        )
    return replace(order, file=file, intensity=float(speeds.std() / speeds.mean()) if len(speeds) else None)


def _hub_speeds(wind: Wind, hub_height: float, seconds: float) -> np.ndarray:
    """Over the whole file. There are none of a field that only OpenFAST can read."""
    times = np.arange(0, wind.duration if 0 < wind.duration < math.inf else seconds, _SAMPLE_STEP)
    if not isinstance(wind, WindField):
        return np.interp(times[times <= seconds], wind.times, wind.speeds)
    try:
        return wind.sample(times, np.zeros((1, 1)), np.full((1, 1), hub_height), np.ones(1))[:, 0]
    except InputError:
        return np.zeros(0)
