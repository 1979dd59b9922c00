"""The paper's claims, each judged from the runs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from .runs import GAUGE, Prediction, Run

MARGIN = 0.01
"""A reduction counts from 1%."""
Predictions = dict[tuple[float, bool], Prediction]
"""By wind, and by whether the terminal constraint is on."""
LOADS: dict[str, Callable[[Run], float]] = {
    "RMS velocity at z = 1": lambda run: run.rms(True, 1),
    f"RMS velocity at z = {GAUGE}": lambda run: run.rms(False, 1),
    "RMS acceleration at z = 1": lambda run: run.rms(True, 2),
    f"RMS acceleration at z = {GAUGE}": lambda run: run.rms(False, 2),
    "DEL at the base": lambda run: run.fatigue(True),
    f"DEL at z = {GAUGE}": lambda run: run.fatigue(False),
}


class Claim(NamedTuple):
    claim: str
    paper: str
    measured: str
    holds: bool


def judge(runs: dict[str, Run], predictions: Predictions) -> list[Claim]:
    claims = [*_loads(runs, "", "reduced"), *_power(runs), *_horizon(runs), *_terminal(runs, predictions)]
    if "openfast-paper" in runs:
        claims += [*_loads(runs, "openfast-", "left as future work"), *_plant(runs)]
    return claims


def _loads(runs: dict[str, Run], prefix: str, paper: str) -> Iterator[Claim]:
    subject = "In OpenFAST, two" if prefix else "Two"
    for rival, name in (("no-damping", "no damping"), ("single-mode", "one mode")):
        for load, measure in LOADS.items():
            ratio = measure(runs[f"{prefix}paper"]) / measure(runs[prefix + rival])
            claim = f"{subject} modes lower the {load} against {name}"
            yield Claim(claim, paper, f"ratio {ratio:.4f}", ratio <= 1 - MARGIN)
    # Above rated the undamped tower is in a limit cycle, which would flatter any damping.
    ratio = runs[f"{prefix}paper"].rms(True, 1, up_to=11) / runs[f"{prefix}no-damping"].rms(True, 1, up_to=11)
    claim = f"{subject} modes lower the RMS velocity at z = 1 against no damping, up to 11 m/s"
    yield Claim(claim, paper, f"ratio {ratio:.4f}", ratio <= 1 - MARGIN)


def _power(runs: dict[str, Run]) -> Iterator[Claim]:
    ours, free = runs["paper"].settled("GenPwr"), runs["no-damping"].settled("GenPwr")
    for wind in (7, 10, 14, 17):
        loss = 100 * (1 - ours[wind] / free[wind])
        if wind < 12:
            yield Claim(
                f"Damping costs no power at {wind} m/s (under 0.1%)", "no loss", f"loss {loss:z.3f}%", loss < 0.1
            )
        else:
            claim = f"Damping costs about 0.5% of the power at {wind} m/s (0.25 to 1%)"
            yield Claim(claim, "about 0.5%", f"loss {loss:z.3f}%", 0.25 <= loss <= 1)


def _horizon(runs: dict[str, Run]) -> Iterator[Claim]:
    short, middle, long = runs["np-50"], runs["paper"], runs["np-200"]
    powers = f"{short.power:.1f}, {middle.power:.1f} and {long.power:.1f} kW at N_p = 50, 100 and 200"
    yield Claim(
        "N_p = 100 gives the power of N_p = 200 (to 0.1%)", "similar", powers, abs(middle.power / long.power - 1) < 1e-3
    )
    times = f"{short.step_ms:.1f}, {middle.step_ms:.1f} and {long.step_ms:.1f} ms"
    yield Claim("A shorter horizon solves faster", "lower cost", times, short.step_ms < middle.step_ms < long.step_ms)


def _terminal(runs: dict[str, Run], predictions: Predictions) -> Iterator[Claim]:
    for wind in sorted({wind for wind, _ in predictions}):
        held, free = predictions[wind, True], predictions[wind, False]
        for name, unit, with_it, without in (
            ("K", "MJ", held.energy_departure, free.energy_departure),
            ("v_m1", "m/s", held.velocity_departure, free.velocity_departure),
        ):
            claim = f"The terminal constraint at least halves the turnpike's departure in {name} at {wind:g} m/s"
            measured = f"{with_it:.2g} against {without:.2g} {unit}"
            yield Claim(claim, "significantly reduced", measured, with_it <= without / 2)
    held, free = runs["paper"], runs["no-terminal"]
    gain = 100 * (held.settled("GenPwr")[16] / free.settled("GenPwr")[16] - 1)
    claim = "The terminal constraint raises the power at 16 m/s (by 0.01% or more)"
    yield Claim(claim, "larger", f"{gain:+z.3f}%", gain >= 0.01)
    times = f"{held.step_ms:.1f} against {free.step_ms:.1f} ms"
    yield Claim(
        "The terminal constraint shortens the solve", "reduced", times, held.step_ms <= (1 - MARGIN) * free.step_ms
    )


def _plant(runs: dict[str, Run]) -> Iterator[Claim]:
    for name, channel in (("power", "GenPwr"), ("tower-top deflection", "TTDspFA")):
        ours, theirs = runs["default"].settled(channel), runs["openfast-default"].settled(channel)
        errors = {wind: 100 * (ours[wind] / theirs[wind] - 1) for wind in ours}
        worst = max(errors, key=lambda wind: abs(errors[wind]))
        claim = f"The reduced plant's settled {name} is within 5% of OpenFAST's at every step"
        yield Claim(claim, "not in the paper", f"worst {errors[worst]:+.1f}%, at {worst} m/s", abs(errors[worst]) <= 5)
    reduced, full = runs["no-damping"].tower_frequency(), runs["openfast-no-damping"].tower_frequency()
    claim = "The reduced plant's first tower frequency is within 3% of OpenFAST's"
    yield Claim(claim, "not in the paper", f"{reduced:.4f} against {full:.4f} Hz", abs(reduced / full - 1) <= 0.03)
