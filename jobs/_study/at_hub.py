"""A site as one turbine meets it: its records at the hub, and its turbulence in the neighbours' wakes."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ...analysis._damage.circumference import evenly
from ...analysis._loads.metrics import TOWER_EXPONENT
from ...analysis._results.results import Array
from ...common._documents import validate
from ...common._errors import InputError
from ...controller._physics.operating import Operation
from ...controller._turbine import Turbine
from ...environment._wind.iec import REFERENCE_INTENSITY, mean_deviation, normal_deviation, usual_shear
from .._site.climate import Table
from .._site.reading import Reading, read_site
from .file import Campaign
from .site import Neighbour, Site, at_wind

_WINDS = np.arange(3.0, 41.0)
_WAKE_WIDTH = 0.06 * 360
"""The directions from which a neighbour's wake reaches the rotor, in degrees (annex D of IEC 61400-1, edition 3)."""
_NEAREST, _FARTHEST = 1.0, 10.0
"""A neighbour's distance in rotor diameters: the least that can be, and the greatest at which its wake counts."""


class SiteAtHub:
    """`campaign` has a site of plain tables, which say all that the cases need."""

    def __init__(self, campaign: Campaign, turbine: Turbine) -> None:
        self._given, self._turbine = campaign, turbine
        site = self._site = campaign.site or Site()
        self.reading: Reading | None = None
        self._notices: list[str] = []
        if site.records:
            hub = {"hub_height": round(turbine.hub_height, 2), "usual_shear": usual_shear(turbine)}
            source = site.source()._replace(**hub)
            self.reading = read_site(source._replace(shear=campaign.shear if source.shear is None else source.shear))
        self._ambient = self._with_records()
        self.campaign = self._with_wakes(self._ambient) if site.neighbours else self._ambient

    def _with_records(self) -> Campaign:
        campaign, site = self._given, self._site
        keys: dict[str, object] = {}
        turbulence, is_mean = site.turbulence, site.turbulence_statistic == "mean"
        if self.reading:
            climate, name = self.reading.climate, site.source().path.name
            if not climate.winds:
                raise InputError(f"{climate.file}: it gives no winds")
            self._notices += [f"{name}: {notice}" for notice in climate.notices]
            keys = {"records": None, "height": None, "winds": climate.winds, "rose": site.rose or climate.rose}
            if site.shear is None and campaign.shear is None:
                keys["shear"] = climate.shears or (None if climate.shear is None else round(climate.shear, 3))
            if not campaign.seas:
                keys["seas"] = climate.seas
            if turbulence is None:
                turbulence = climate.effective_turbulence or climate.turbulence_p90 or climate.turbulence or None
                is_mean = turbulence is climate.turbulence
            if turbulence is None:
                self._notices.append(
                    f"{name} has no turbulence, so class {campaign.turbulence} is assumed. Give site.turbulence."
                )
        if is_mean and not isinstance(turbulence, str | None):
            winds = sorted(turbulence) if isinstance(turbulence, dict) else _WINDS.tolist()
            turbulence = {wind: round((at_wind(turbulence, wind) or 0) * _to_the_quantile(wind), 4) for wind in winds}
        if not keys and not is_mean:
            return campaign
        return self._changed(campaign, keys | {"turbulence": turbulence, "turbulence_statistic": "p90"})

    def _changed(self, campaign: Campaign, keys: dict[str, object]) -> Campaign:
        old = campaign.site or Site()
        if old.neighbours and not keys.get("rose", old.rose):
            raise InputError("site.neighbours need a rose, and the records have no directions: give site.rose")
        site = validate(dict(old) | keys, Site).noting([*old.of_its_files, *self._notices])
        shear = site.shear if isinstance(site.shear, float) else campaign.shear
        return campaign.model_copy(update={"site": site, "shear": shear, "seas": site.seas or campaign.seas})

    def _with_wakes(self, campaign: Campaign) -> Campaign:
        diameter = 2 * self._turbine.rotor_radius
        if (nearest := min(each.distance for each in self._site.neighbours)) < _NEAREST * diameter:
            raise InputError(f"site.neighbours: a distance of {nearest:g} m is less than the rotor's diameter: give m")
        if campaign.wind_files:
            raise InputError("site.neighbours cannot change your own wind_files: put the wakes into those")
        climate = self.reading.climate if self.reading and self._site.turbulence is None else None
        if climate and climate.effective_turbulence and "power" in climate.columns:
            self._notices.append("A turbine's own records have the wakes already, and neighbours add them again.")
        factors = {wind: sum(self._waked(wind, wind).values()) ** (1 / TOWER_EXPONENT) for wind in _WINDS.tolist()}
        turbulence = {wind: round(factor * self.ambient_intensity(wind), 4) for wind, factor in factors.items()}
        return self._changed(campaign, {"turbulence": turbulence, "neighbours": ()})

    def ambient_intensity(self, wind: float) -> float:
        campaign = self._ambient
        return campaign.intensity_at(wind) or normal_deviation(wind, REFERENCE_INTENSITY[campaign.turbulence]) / wind

    def rose(self, low: float, high: float) -> Table:
        """How the damage of the winds between these is shared among the directions. Without a rose, it is empty."""
        return self._waked(low, high) if self._site.neighbours else self.ambient_rose(low, high)

    def ambient_rose(self, low: float, high: float) -> Table:
        roses = self.reading.climate.roses if self.reading and not self._site.rose else {}
        if not roses:
            return (self._ambient.site or self._site).rose
        nearest = min(roses, key=lambda wind: abs(wind - (low + high) / 2))
        within = [rose for wind, rose in roses.items() if low <= wind <= high or wind == nearest]
        return {direction: sum(rose[direction] for rose in within) for direction in within[0]}

    def _waked(self, low: float, high: float) -> Table:
        """Each direction's share of the time, times the factor by which its wake raises the damage (Frandsen)."""
        wind, (directions, shares) = (low + high) / 2, evenly(self.ambient_rose(low, high))
        distances = _nearest_upwind(self._site.neighbours, directions) / (2 * self._turbine.rotor_radius)
        added = 1 / (1.5 + 0.8 * distances / math.sqrt(self._thrust_coefficient(wind)))
        squares = 1 + np.where(distances <= _FARTHEST, added / self.ambient_intensity(wind), 0.0) ** 2
        return dict(zip(directions.tolist(), (shares * squares ** (TOWER_EXPONENT / 2)).tolist(), strict=True))

    def _thrust_coefficient(self, wind: float) -> float:
        turbine = self._turbine
        pressure = turbine.air_density / 2 * math.pi * turbine.rotor_radius**2 * wind**2
        return max(float(self.thrust(np.array(wind))) / pressure, 1e-9)

    def thrust(self, winds: Array) -> Array:
        """In a steady wind, N. Beyond cut-in and cut-out it is held."""
        return np.interp(winds, *self._thrust_curve)

    @functools.cached_property
    def _thrust_curve(self) -> tuple[Array, Array]:
        operation = Operation(self._turbine)
        winds = np.union1d(
            np.arange(max(self._given.cut_in, _WINDS[0]), self._given.cut_out, 0.5), operation.rated_wind
        )
        return winds, np.array([operation.point(wind).thrust for wind in winds])


def _to_the_quantile(wind: float) -> float:
    return normal_deviation(wind, 1.0) / mean_deviation(wind, 1.0)


def _nearest_upwind(neighbours: Sequence[Neighbour], directions: Array) -> Array:
    """For each direction, the distance of the nearest neighbour whose wake comes this way, or else infinity."""
    distances, bearings = np.array([(each.distance, each.bearing) for each in neighbours]).T
    is_upwind = np.abs((directions[:, None] - bearings + 180) % 360 - 180) <= _WAKE_WIDTH / 2
    return np.where(is_upwind, distances, np.inf).min(axis=1)
