"""A campaign's cases. Each folder's name carries a digest of all that its result depends on."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...common._cache import digest, files_digest
from ...common._errors import InputError
from ...controller._fhocp.model import protected_heights
from ...controller._physics.operating import Operation
from ...controller._settings.schema import Settings
from ...controller._turbine import Turbine
from ...openfast_models._cases.turbsim import GRID_POINTS
from ...openfast_models._decks.inputs import is_file
from ...openfast_models._decks.release import Installed, find_openfast
from ...openfast_models._decks.staging import Stage
from ...openfast_models._decks.wind import samples_below_grid
from ...openfast_models._rosco.reference import ROSCO_VERSION, open_deck
from ...reduced_model._sea import Sea
from ...reduced_model._wind.turbulence import REFERENCE_INTENSITY
from ...reduced_model._wind.winds import WindField, operating_gust, read_wind
from .._casing import plug_baseline
from .._job import STANDARD_HEIGHTS, Job
from .._output import locked, staged
from .._plants import job_turbine, prepare_case
from .._turbulence import Turbulence
from .file import Campaign

GUST_START = 60.0
_MEAN_TOLERANCE = 0.15
"""Of a wind file's own mean from the one that it is listed under, as a fraction."""


@dataclass(frozen=True)
class WindOrder:
    """A wind to make: turbulence or, without a seed, the gust. One with a `file` is the user's own."""

    folder: Path
    turbine: Turbine
    campaign: Campaign
    mean: float
    seed: int | None
    file: Path | None = None
    below_grid: bool = False
    openfast: Path | None = None

    @property
    def path(self) -> Path:
        return self.file or self.folder / ("gust.wnd" if self.seed is None else "field.bts")

    def make(self) -> None:
        if self.file:
            return
        with locked(self.folder, wait=True):
            if not self.path.exists():
                with staged(self.folder, ["field.inp", self.path.name]) as work:
                    self._write(work / self.path.name)

    def _write(self, path: Path) -> None:
        campaign = self.campaign
        if self.seed is None:
            gust = operating_gust(self.mean, REFERENCE_INTENSITY[campaign.turbulence], self.turbine, GUST_START)
            gust.write(path, campaign.gust_shear)
            return
        case = self.turbine, self.mean, self.seed, campaign.skip + campaign.duration
        field = self.below_grid, self.openfast, campaign.grid_points
        Turbulence(*case, campaign.turbulence, campaign.generator, *field).write(path)


@dataclass(frozen=True)
class CampaignCase:
    name: str
    wind: WindOrder
    job: Job
    folder: Path


def list_cases(
    campaign: Campaign, out: Path, openfast: Path | None, notify: Callable[[str], None] = lambda _: None
) -> list[CampaignCase]:
    """Checks every controller's inputs first, so that a mistake costs no run."""
    settings = {name: entrant.resolved() for name, entrant in campaign.controllers.items()}
    if recorded := [name for name, values in settings.items() if values.lidar.record]:
        raise InputError(f"{recorded[0]}: lidar.record is of one wind; in a campaign use `lidar: {{model: realistic}}`")
    common = Job(plant=campaign.plant, deck=campaign.deck or ("nrel5mw" if campaign.plant == "openfast" else None))
    angle = {} if campaign.inflow_angle is None else {"VFlowAng": f"{campaign.inflow_angle:g}"}
    common = common.model_copy(update={"changes": campaign.set | angle, "start_steady": True, "report": False})
    installed = find_openfast(openfast) if campaign.plant == "openfast" else None
    openfast = installed.path if installed else openfast
    deck = open_deck(common.deck, common.changes, installed) if common.deck else None
    turbines = {
        name: job_turbine(common.model_copy(update={"settings": values}), deck, notify=notify)
        for name, values in settings.items()
    }
    turbine = turbines[campaign.reference]
    if campaign.seas and not (turbine.base and turbine.base.waves):
        raise InputError(f"{turbine.name}: `seas` needs a moving base, from a deck with SeaState and HydroDyn")
    chosen = [z for name, values in settings.items() for z in protected_heights(turbines[name], values)]
    heights = tuple(dict.fromkeys([*STANDARD_HEIGHTS[:3], *chosen, *STANDARD_HEIGHTS[3:]]))

    plant = (
        (installed.version, _source_digest("openfast_models/_cases/trim.py", "openfast_models/_cases/trim_base.py"))
        if installed
        else _source_digest("reduced_model", "controller")
    )
    below_grid = bool(installed and deck and samples_below_grid(deck, turbine))
    winds = _winds(campaign, turbine, out.absolute() / "winds", below_grid, openfast)
    cases, notices = [], list[str]()
    for name, entrant in campaign.controllers.items():
        details = entrant.model_dump(include={"controller", "gauges", "rosco"}) | {"settings": settings[name]}
        job = common.model_copy(
            update=details | {"tmax": campaign.skip + campaign.duration, "heights": heights, "openfast": openfast}
        )
        # ROSCO's cases do not depend on our controller, so they outlive changes to it.
        ours = job.settings, _source_digest("controller", "bridge", "reduced_model/_wind/lidar.py")
        controller = ours if entrant.controller == "empc" else (ROSCO_VERSION, job.rosco, _plant_settings(job.settings))
        inputs = (
            plant,
            controller,
            turbines[name],
            _deck_digest(job, installed, notices),
            entrant.controller,
            entrant.gauges,
            heights,
        )
        stem, shared = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:30] or "case", digest(*inputs)
        for wind in winds:
            sea = _sea(campaign, wind)
            own = _own_fields(campaign, wind, job) | {"sea": sea}
            mark = digest(shared, wind.folder.name, own["skip"], own["changes"], *filter(None, [sea]))
            label = f"{stem}_{wind.folder.name.rpartition('_')[0]}_{mark}"
            cases.append(CampaignCase(name, wind, job.model_copy(update=own), out.absolute() / "cases" / label))
    for notice in dict.fromkeys(notices):
        notify(notice)
    return cases


def _own_fields(campaign: Campaign, wind: WindOrder, job: Job) -> dict[str, Any]:
    """What a case's job has beyond its controller's: its wind, its times, and the wind's angles."""
    changes = dict(job.changes)
    if wind.seed is None:
        if campaign.gust_shear:  # the gust's speed is that at the hub
            changes["RefHt_Uni"] = f"{wind.turbine.hub_height:.4f}"
        return {"wind": str(wind.path), "skip": GUST_START - 10, "tmax": GUST_START + 50, "changes": changes}
    if campaign.yaw_errors:
        error = campaign.yaw_errors[campaign.seeds.index(wind.seed) % len(campaign.yaw_errors)]
        changes |= {"NacYaw": f"{error:g}", "YawNeut": f"{error:g}", "PropagationDir": "0"}
    return {
        "wind": str(wind.path),
        "skip": campaign.skip,
        "tmax": campaign.skip + campaign.duration,
        "changes": changes,
    }


def _sea(campaign: Campaign, wind: WindOrder) -> Sea | None:
    """A gust has the first seed's waves."""
    if not campaign.seas:
        return None
    winds = sorted(campaign.seas)
    height, period = (float(np.interp(wind.mean, winds, row)) for row in np.array([campaign.seas[w] for w in winds]).T)
    turn = 0 if wind.seed is None else campaign.seeds.index(wind.seed)
    direction = campaign.wave_directions[turn % len(campaign.wave_directions)]
    seed = 1000 * (campaign.wave_seeds or campaign.seeds)[turn] + round(10 * wind.mean)
    return Sea(height=height, period=period, direction=direction, seed=seed)


def _plant_settings(settings: Settings) -> object:
    return settings.plant, settings.model.gauges


def _winds(
    campaign: Campaign, turbine: Turbine, folder: Path, below_grid: bool, openfast: Path | None
) -> list[WindOrder]:
    wanted: list[tuple[float, int | None]] = [(mean, seed) for seed in campaign.seeds for mean in campaign.winds]
    if campaign.gusts:
        wanted += [(round(Operation(turbine).rated_wind, 1), None), (campaign.cut_out, None)]
    site = round(turbine.hub_height, 3), turbine.rotor_radius, campaign.turbulence
    orders = []
    for mean, seed in wanted:
        file = None
        inputs = (site, campaign.gust_shear) if campaign.gust_shear else site
        if seed is not None and campaign.wind_files:
            file = campaign.wind_files[mean][campaign.seeds.index(seed)]
            inputs = _wind_file_digest(file, mean), campaign.skip + campaign.duration
        elif seed is not None:
            inputs = site, campaign.generator, campaign.skip + campaign.duration, *["below the grid"] * below_grid
            inputs += () if campaign.grid_points == GRID_POINTS else (campaign.grid_points,)
        name = f"{mean:g}mps_{'gust' if seed is None else f'seed{seed}'}_{digest(inputs)}"
        orders.append(WindOrder(folder / name, turbine, campaign, mean, seed, file, below_grid, openfast))
    return orders


def _wind_file_digest(file: Path, mean: float) -> str:
    """A file under another wind's mean would get that wind's share of the lifetime."""
    wind = read_wind(file)
    own = wind.start_speed if isinstance(wind, WindField) else float(wind.speeds.mean())
    if abs(own / mean - 1) > _MEAN_TOLERANCE:
        raise InputError(f"{file}: its mean is {own:.3g} m/s, and wind_files lists it under {mean:g} m/s")
    return files_digest(filter(is_file, (file, file.with_suffix(".sum"))))


def _source_digest(*places: str) -> str:
    """Of our own code in these folders or files."""
    paths = [Path(__file__).parents[2] / place for place in places]
    return files_digest(file for path in paths for file in (sorted(path.rglob("*.py")) if path.is_dir() else [path]))


def _deck_digest(job: Job, installed: Installed | None, notices: list[str]) -> str:
    """Of every file that the working copy would have, and of the deck's own library if that runs."""
    if job.deck is None:
        return ""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if installed:
            case, outcome = prepare_case(job.model_copy(update={"wind": "10"}), folder, installed)
            deck = case.deck
            if job.controller != "empc":
                plug_baseline(job, case, outcome.turbine, folder)
        else:
            deck = open_deck(job.deck, job.changes)
        notices += deck.notices
        Stage(deck, folder).add(deck.main.path)
        library = [deck.servo.location("DLL_FileName")] * (job.controller == "deck")
        return files_digest([*sorted(folder.iterdir()), *filter(is_file, library)])
