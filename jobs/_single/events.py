"""How each controller meets a job's event. The eMPC is told of starts and stops, and never of a fault."""

from collections.abc import Callable, Mapping

from ...common._errors import InputError
from ...controller._signals import Demand, Measurement
from ...controller._turbine import Turbine
from ...openfast_models._cases.events import BLADE_FAULTS, Event
from .job import Job

_ORDERS = {"start-up": "start_time", "normal-stop": "stop_time", "emergency-stop": "emergency_time"}
"""The supervisor's setting for each event that an operator asks for."""
_CAUSES = {
    "emergency-stop": "the emergency stop is pressed",
    "grid-loss": "the grid is lost",
    "stuck-blade": "blade {blade} is stuck",
    "pitch-runaway": "blade {blade} runs away",
}


def with_event(job: Job, turbine: Turbine) -> Job:
    """The job with its event in its settings: the supervisor's times, and the reduced plant's start and faults."""
    if (event := job.event) is None:
        return job
    changes: dict[str, object] = {}
    if key := _ORDERS.get(event.kind):
        own = getattr(job.settings.supervisor, key)
        if own and own != event.time:
            raise InputError(f"supervisor.{key} is {own:g} s, and the {event.kind} is at {event.time:g} s: give one")
        changes["supervisor"] = {key: event.time}
    if job.plant == "reduced" and (plant := _plant_settings(event, turbine)):
        changes["plant"] = plant
    return job.model_copy(update={"settings": job.settings.changed(**changes)})


def _plant_settings(event: Event, turbine: Turbine) -> Mapping[str, object]:
    if event.kind in BLADE_FAULTS:
        pitch, rate = event.blade_motion(turbine)
        return {"blade_fault": {"time": event.time, "blade": event.blade, "pitch": pitch, "rate": rate}}
    return {"start-up": {"start": "feathered"}, "grid-loss": {"grid_loss": event.time}}.get(event.kind, {})


def safety_chain(job: Job) -> Event | None:
    """The event for which a safety chain feathers this controller's blades. ROSCO has no reaction of its own."""
    if job.event and job.event.feathering_time is not None:
        return job.event if job.event.has_chain(job.is_baseline) else None
    pressed = job.settings.supervisor.emergency_time
    return Event(kind="emergency-stop", time=pressed) if job.is_baseline and pressed is not None else None


def baseline_events(job: Job, stop_time: float | None, duration: float) -> list[dict[str, object]]:
    """What a baseline was made to do, as a summary's `events`. `stop_time` is that of its own file."""
    events = []
    if job.event and job.event.kind == "start-up":
        events += [
            (0.0, "idling", "the rotor is slow and feathered"),
            (job.event.time, "start-up", "a start is ordered"),
        ]
    asked = job.event.time if job.event and job.event.kind == "normal-stop" else stop_time
    if asked is not None:
        events.append((asked, "normal stop", "a stop is ordered"))
    if stop := safety_chain(job):
        cause = _CAUSES[stop.kind].format(blade=stop.blade)
        events.append(
            (stop.feathering_time, "emergency stop", f"{cause}, so the blades are feathered for the baseline")
        )
    return [{"time": time, "state": state, "cause": cause} for time, state, cause in sorted(events) if time < duration]


def feathered(control: Callable[[Measurement], Demand], job: Job, turbine: Turbine) -> Callable[[Measurement], Demand]:
    """A `control` on the reduced plant, under any safety chain, which in OpenFAST is ServoDyn's manoeuvre."""
    stop, step = safety_chain(job), job.settings.plant.time_step
    if stop is None:
        return control
    first, sample, pitches = round((stop.feathering_time or 0) / step), -1, (0.0, 0.0, 0.0)

    def overridden(measurement: Measurement) -> Demand:
        nonlocal sample, pitches
        demand = control(measurement)
        sample += 1
        if sample <= first:
            pitches = demand.pitch
            return demand
        travel = stop.feathering_rate(turbine) * step * (sample - first)
        one, two, three = (min(pitch + travel, turbine.max_pitch) for pitch in pitches)
        return Demand(demand.torque, (one, two, three), **vars(demand))

    return overridden
