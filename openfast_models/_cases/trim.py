"""The steady operation that a run starts in: estimated from the model, and then corrected by OpenFAST itself."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from ...common._progress import Progress, ignore
from ...controller._fhocp.model import Model
from ...controller._numerics.arrays import Array
from ...controller._physics.natural import bending_frequencies
from ...controller._physics.operating import Operation
from ...controller._physics.tower import TowerModes
from ...controller._settings.schema import Settings
from ...controller._supervisor.timetable import course
from ...controller._turbine import Turbine
from .._decks.deck import Deck
from .._decks.editing import set_present
from .._decks.files import BLADES, RPM, SWITCH_OF, each_blade
from .._decks.release import Installed
from .._decks.wind import wind_angles, wrapped
from .._turbine.probe import fixed_speed_copy, part_of, run_coarse_probe
from .._turbine.substructure_fit import PLATFORM_CHANNELS
from .trim_substructure import Equilibrium, linear_equilibrium, mean_bending, measured_equilibrium, platform_keys

_LEAST_WIND = 3.0
_SPEED_TOLERANCE = 0.1
_PITCH_TOLERANCE = math.radians(2)
"""A deck's own start is kept if it is this near to steady operation."""
_SETTLING_TIME = 2.0
"""For the blades, whose flap the air damps within a cycle or two, s."""
_TRIM_TOLERANCE = math.radians(0.3)
_SURGE_TOLERANCE = 3.0
"""m."""
_MAX_TRIMS = 3
_STEP = 0.025
"""The longest time step of a probe, s."""
_TIP_CHANNELS = [[f"{name}{blade}" for blade in BLADES] for name in ("OoPDefl", "IPDefl")]
_FEATHERED_SPEED = 0.04
"""The share of rated speed from which a start-up begins."""


@dataclass(frozen=True)
class Start:
    """In SI units. The tower's deflections are along its own axes."""

    wind: float
    axial_wind: float
    """Along the shaft."""
    rotor_speed: float
    pitch: float
    least_pitch: float
    """What the controller keeps in this wind, even with no power to spare."""
    bending: Array
    """Of the tower's top, downwind and aside."""
    out_of_plane: float = 0.0
    in_plane: float = 0.0
    power_share: float = 1.0
    """The limit on power, as a fraction of rated."""
    platform: dict[str, float] = field(default_factory=dict)
    """A moving platform's initial conditions, by ElastoDyn's keys and in its units."""


def estimate_start(deck: Deck, turbine: Turbine, settings: Settings, wind: float, controller: str | None) -> Start:
    """From the Cp and Ct tables. The eMPC keeps clear of the 3P resonance, and it and ROSCO shave the peak thrust."""
    operation = Operation(turbine)
    wind = max(wind, _LEAST_WIND)
    heading, upflow = map(math.radians, wind_angles(deck))
    tilt = turbine.top.shaft_tilt
    along_shaft = math.cos(upflow) * math.cos(tilt) * math.cos(deck.yaw + heading) - math.sin(upflow) * math.sin(tilt)
    axial = max(wind * along_shaft, _LEAST_WIND)
    point = operation.point(axial)
    first = {name: float(column[0]) for name, column in course(settings.setpoints).items()}
    fastest = first["speed"] * turbine.rated_speed
    share = min(first["power"], 1 - first["reserve"])
    speed = min(point.speed, fastest)
    least_pitch = min(point.pitch, operation.available.pitch(0, axial, speed))
    if controller == "empc":
        model = Model(turbine, settings, settings.horizon.sample_time)
        slowest = math.sqrt(2 * model.min_energy(0, axial) * model.units.energy / turbine.inertia)
        speed = min(max(speed, slowest), fastest)
        cap = model.thrust_cap(0) if settings.weights.excursion else math.inf
        least_pitch = _pitch_for_thrust(operation, axial, speed, cap * operation.rated_thrust)
    elif controller == "rosco":
        least_pitch = max(turbine.min_pitch, _rosco_least_pitch(deck, wind))
    surplus = operation.available.exact(axial, speed) - share * turbine.rated_power / turbine.efficiency
    pitch = max(operation.available.pitch(surplus, axial, speed), least_pitch) if surplus > 0 else least_pitch
    thrust = operation.rotor.loads(axial, speed, pitch).thrust
    flap = thrust * _flap_compliance(turbine) if deck.elasto.flag("FlapDOF1") and not deck.beams else 0.0
    rotor_speed, bending = speed / turbine.gearbox_ratio, _bending(deck, turbine, thrust)
    start = Start(wind, axial, rotor_speed, pitch, least_pitch, bending, flap, power_share=share)
    return _resting(start, turbine, _equilibrium(deck, turbine, start)) if turbine.base else start


def idling_start(deck: Deck, turbine: Turbine) -> Start:
    """Feathered and all but at rest, without thrust."""
    speed = _FEATHERED_SPEED * turbine.rated_speed / turbine.gearbox_ratio
    start = Start(0, 0, speed, turbine.max_pitch, turbine.max_pitch, np.zeros(2))
    return _resting(start, turbine, linear_equilibrium(turbine, 0, 0, deck.yaw)) if turbine.base else start


def _equilibrium(deck: Deck, turbine: Turbine, start: Start) -> Equilibrium:
    speed = start.rotor_speed * turbine.gearbox_ratio
    loads = Operation(turbine).rotor.loads(start.axial_wind, speed, start.pitch)
    return linear_equilibrium(turbine, loads.thrust, min(loads.power / speed, turbine.rated_torque), deck.yaw)


def _resting(start: Start, turbine: Turbine, rest: Equilibrium) -> Start:
    return replace(start, bending=rest.bending, platform=platform_keys(turbine, rest))


def _pitch_for_thrust(operation: Operation, wind: float, speed: float, most: float) -> float:
    """The best pitch for power, or a greater one that keeps the thrust down to `most`."""

    def excess(pitch: float) -> float:
        return operation.rotor.loads(wind, speed, pitch).thrust - most

    best = operation.available.pitch(0, wind, speed)
    return float(brentq(excess, best, operation.turbine.max_pitch)) if excess(best) > 0 else best  # pyright: ignore


def _rosco_least_pitch(deck: Deck, wind: float) -> float:
    rosco = deck.rosco
    if rosco is None or not rosco.number("PS_Mode", 0):
        return -math.inf
    winds, pitches = rosco.numbers("PS_WindSpeeds"), rosco.numbers("PS_BldPitchMin")
    count = min(len(winds), len(pitches))
    return float(np.interp(wind, winds[:count], pitches[:count]))


def _bending(deck: Deck, turbine: Turbine, thrust: float) -> Array:
    """The deflection of the tower's top under a thrust along the nacelle, m."""
    mode = TowerModes(turbine, 1)
    return thrust * (mode.top[0] ** 2 / mode.stiffness[0]) * np.array([math.cos(deck.yaw), math.sin(deck.yaw)])


def _flap_compliance(turbine: Turbine) -> float:
    """Of the model's flap mode, m/N. A blade's tip moves further, which the trim corrects."""
    return 1 / (turbine.top.flap_mass * (2 * math.pi * turbine.top.flap_frequency) ** 2)


def unsteady_key(deck: Deck, start: Start) -> str | None:
    """The initial condition that is far from this start, if one is."""
    elasto = deck.elasto
    if abs(elasto.number("RotSpeed") * RPM / start.rotor_speed - 1) > _SPEED_TOLERANCE:
        return "RotSpeed"
    return "BlPitch(1)" if abs(math.radians(elasto.number("BlPitch(1)")) - start.pitch) > _PITCH_TOLERANCE else None


def write_start(deck: Deck, start: Start) -> None:
    """An initial condition that the user set for this run stays."""
    values = dict.fromkeys(each_blade("BlPitch"), math.degrees(start.pitch))
    values |= {"RotSpeed": start.rotor_speed / RPM, "OoPDefl": start.out_of_plane, "IPDefl": start.in_plane}
    values |= {"TTDspFA": start.bending[0], "TTDspSS": start.bending[1] if deck.elasto.flag("TwSSDOF1", False) else 0}
    values |= {key: value for key, value in start.platform.items() if deck.elasto.flag(SWITCH_OF[key])}
    set_present(deck.elasto, {key: f"{value:.4f}" for key, value in values.items() if not deck.is_given(key)})


def trim(
    deck: Deck,
    turbine: Turbine,
    start: Start,
    installed: Installed,
    logs: Path | None = None,
    progress: Progress = ignore,
) -> None:
    """Corrects the deck's start by what OpenFAST gives at that speed and pitch, with its twist, drag and weight."""
    rotor = Operation(turbine).rotor
    speed = start.rotor_speed * turbine.gearbox_ratio
    for count in range(_MAX_TRIMS):
        probed, own_progress = start, part_of(progress, count / _MAX_TRIMS, (count + 1) / _MAX_TRIMS)
        probe = _steady_probe(deck, turbine, start)
        result = run_coarse_probe(probe, installed, _STEP, own_progress, logs).after(_SETTLING_TIME)
        power = float(result["RotTorq"].mean()) * 1e3 * start.rotor_speed
        slopes = rotor.loads(start.axial_wind, speed, start.pitch)
        surplus = power - start.power_share * turbine.rated_power / turbine.efficiency
        # At the peak of Cp the slope vanishes, so the step is kept to what rated power per 0.2 rad would give.
        slope = min(slopes.power_pitch, -turbine.rated_power / 0.2)
        pitch = max(start.pitch - surplus / slope, start.least_pitch)
        change = pitch - start.pitch
        thrust = slopes.thrust_pitch * change
        start = replace(start, pitch=pitch, bending=mean_bending(result) + _bending(deck, turbine, thrust))
        if not deck.beams:
            flap, edge = (float(np.mean([result[name] for name in names])) for names in _TIP_CHANNELS)
            start = replace(start, out_of_plane=flap and flap + thrust * _flap_compliance(turbine), in_plane=edge)
        if turbine.base:
            before, after = (_equilibrium(deck, turbine, point) for point in (probed, start))
            rest = np.add(measured_equilibrium(turbine, result, before), after) - before
            start = _resting(start, turbine, Equilibrium(*rest))
            # Tendons pull a platform down as it drifts.
            start.platform["PtfmHeave"] = float(result["PtfmHeave"].mean())
        moved = abs(start.platform.get("PtfmSurge", 0) - probed.platform.get("PtfmSurge", 0))
        if abs(change) < _TRIM_TOLERANCE and moved < _SURGE_TOLERANCE:
            break
    write_start(deck, start)


def _steady_probe(deck: Deck, turbine: Turbine, start: Start) -> Deck:
    """At this start, in a steady wind. Once it has settled, it runs for whole periods of the tower."""
    period = 1 / float(bending_frequencies(turbine, 1)[0])
    window = math.ceil(2 * math.pi / start.rotor_speed / 3 / period) * period
    probe = fixed_speed_copy(deck, round(_SETTLING_TIME + window, 1))
    if deck.inflow.number("WindType") != 1:
        steady = {"WindType": 1, "HWindSpeed": start.wind, "RefHt": f"{turbine.hub_height:.4f}", "PLexp": 0}
        heading, upflow = wind_angles(deck)
        angles = {"PropagationDir": f"{wrapped(heading):g}", "VFlowAng": f"{upflow:g}"}
        set_present(probe.inflow, steady | angles | {"Filename_Uni": '"unused"'})
    write_start(probe, start)
    probe.elasto.add_channels(["RotTorq", "TTDspFA", "TTDspSS"])
    if not deck.beams:
        probe.elasto.add_channels([name for names in _TIP_CHANNELS for name in names])
    if turbine.base:
        probe.elasto.add_channels(PLATFORM_CHANNELS)
    return probe
