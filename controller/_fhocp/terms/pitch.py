"""The terms of a planned pitch, which is in degrees."""

import numpy as np

from ..._numerics import Array, Ramp, Stack, blend, kernel
from ..._physics.aerodynamics import cell
from ..problem import Design
from ..scaling import DEGREE
from ..term import Linearisation, Parameters, Plan, Stage, Term, cp, stagewise

# The grid of the table of least pitches, m/s.
_FIRST_WIND = 2.0
_LAST_WIND = 60.0
_WIND_STEP = 0.5


def _cyclic_pitches(design: Design) -> list[str]:
    return [f"{axis}_pitch" for axis in design.cyclic_axes]


class PitchRate(Term):
    """cost = w beta'^2, which limits pitch travel, with |beta'| within the actuator's rate."""

    def applies(self) -> bool:
        return "pitch_demand" in self.design.layout

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        stage.add_square(params.pitch_rate_weight, stage.input("pitch_demand_rate"))
        stage.bound("pitch_demand_rate", -self.design.max_pitch_rate, self.design.max_pitch_rate)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        rate = plan.input("pitch_demand_rate")
        plan.cost += params.pitch_rate_weight * cp.square(rate)
        plan.limits += [cp.abs(rate) <= self.design.max_pitch_rate]


class PitchRange(Term):
    """beta_min + |beta_c| <= beta <= beta_max, paper (8), where beta_c is each cyclic pitch.

    Local slopes cannot see past the peak of Cp, so in strong wind beta_min rises, to keep to its feathering side.
    """

    most_power = 2.5
    """What the rotor would take at beta_min and rated speed, over rated power."""
    reach = 0.8
    """beta_min stays within this share of the rate limit from the present pitch, so that the QP stays feasible."""
    past_peak = 1.0
    """A curtailed rotor that runs fast is kept this far beyond the peak, or its plan would stay at fine pitch, deg."""
    surplus = Ramp(0.0, 0.1)
    """The K above its reference, over that reference, with which this floor comes in."""

    def applies(self) -> bool:
        return "pitch_demand" in self.design.layout

    def prepare(self, linear: Linearisation) -> None:
        turbine = linear.model.turbine
        available = linear.model.operation.available

        def floor(wind: float) -> float:
            spare = available.exact(wind, turbine.rated_speed) - self.most_power * turbine.rated_power
            return available.pitch(spare, wind, turbine.rated_speed) if spare > 0 else turbine.min_pitch

        self._floors = np.array([floor(wind) for wind in np.arange(_FIRST_WIND, _LAST_WIND, _WIND_STEP)]) / DEGREE
        self._rise = self.reach * self.design.max_pitch_rate * linear.times[1:]
        self._cyclic = [self.design.layout[name] for name in _cyclic_pitches(self.design)]

    def update(self, params: Parameters, linear: Linearisation) -> None:
        cyclic = max((abs(linear.initial.item(index)) for index in self._cyclic), default=0.0)
        lowest_blade = linear.state.command.pitch / DEGREE - cyclic
        floors = np.maximum(self._floors, self._shedding(params, linear)) if linear.curtailment else self._floors
        params.min_pitch = _floors_within_reach(floors, linear.wind, lowest_blade, self._rise)

    def _shedding(self, params: Parameters, linear: Linearisation) -> float:
        model, speed = linear.model, linear.state.speed
        reference = self.design.rated_energy - np.min(params.energy_drop)
        share = linear.curtailment * self.surplus.at(model.scaled_energy(speed) / reference - 1)
        peak = model.operation.available.pitch(0.0, linear.wind.item(-1), speed) / DEGREE
        return blend((model.turbine.min_pitch / DEGREE, peak + self.past_peak), share)

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        pitch = stage.end("pitch_demand")
        cyclic = _cyclic_pitches(self.design)
        for name in cyclic:
            stage.limit(pitch - stage.end(name), least=params.min_pitch)
            stage.limit(pitch + stage.end(name), least=params.min_pitch)
        stage.limit(pitch, -np.inf if cyclic else params.min_pitch, self.design.max_pitch)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        pitch = plan.end("pitch_demand")
        for cyclic in [cp.abs(plan.end(name)) for name in _cyclic_pitches(self.design)] or [0]:
            plan.limits += [pitch - cyclic >= params.min_pitch]
        plan.limits += [pitch <= self.design.max_pitch]


@kernel
def _floors_within_reach(floors: Array, wind: Array, pitch: float, rise: Array) -> Array:
    """(N,): the table of floors at each stage's wind, but no more than the present pitch plus that stage's rise."""
    least = np.empty(len(rise))
    for stage in range(len(rise)):
        index, share = cell((wind[stage] - _FIRST_WIND) / _WIND_STEP, len(floors))
        least[stage] = min(floors[index] * (1 - share) + floors[index + 1] * share, pitch + rise[stage])
    return least


class PowerCurvature(Term):
    """cost = -alpha_1 d^T H d / 2 = |L d|^2: the power that the tangent to P_r overstates.

    H is the Hessian of P_r in (K, beta), and d is the distance from the point of linearisation, in a stage's middle.
    """

    least_pitch_curvature = 2e-3
    """The least pivots of L^T L, which keep the cost convex where P_r is not concave. Per squared degree."""
    least_energy_curvature = 1e-4
    """Per squared MJ."""

    def applies(self) -> bool:
        return "pitch_demand" in self.design.layout

    def update(self, params: Parameters, linear: Linearisation) -> None:
        units = linear.model.units
        slopes = linear.slopes
        params.curvature = _cholesky_rows(
            slopes.power_energy_energy,
            slopes.power_energy_pitch,
            slopes.power_pitch_pitch,
            -0.5 * params.power_weight / units.power,
            units.energy,
            linear.energy,
            linear.pitch,
            self.least_energy_curvature,
            self.least_pitch_curvature,
        )

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        energy = stage.middle("kinetic_energy")
        pitch = stage.middle(self.design.blade_pitch)
        for row in (params.curvature[:, 0], params.curvature[:, 1]):
            stage.add_square(1.0, row[:, 0] * energy + row[:, 1] * pitch + row[:, 2])

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        point = cp.vstack([plan.middle("kinetic_energy"), plan.middle(self.design.blade_pitch), plan.ones[:, 0]]).T
        plan.cost += cp.sum(cp.square(stagewise(params.curvature, point)), axis=1)


@kernel
def _cholesky_rows(
    energy_energy: Array,
    energy_pitch: Array,
    pitch_pitch: Array,
    factor: float,
    energy_unit: float,
    energy: Array,
    pitch: Array,
    least_energy: float,
    least_pitch: float,
) -> Stack:
    """(N, 2, 3): L d as rows on (K, beta, 1), where L^T L is factor H, scaled, with its pivots kept positive."""
    rows = np.zeros((len(energy), 2, 3))
    for stage in range(len(energy)):
        on_pitch = np.sqrt(max(factor * pitch_pitch[stage] * DEGREE**2, least_pitch))
        coupling = factor * energy_pitch[stage] * energy_unit * DEGREE / on_pitch
        on_energy = np.sqrt(max(factor * energy_energy[stage] * energy_unit**2 - coupling**2, least_energy))
        rows[stage, 0, 0] = coupling
        rows[stage, 0, 1] = on_pitch
        rows[stage, 0, 2] = -coupling * energy[stage] - on_pitch * pitch[stage]
        rows[stage, 1, 0] = on_energy
        rows[stage, 1, 2] = -on_energy * energy[stage]
    return rows


class CyclicEffort(Term):
    """cost = w_1 beta_c^2 + w_2 beta_c'^2 on each axis."""

    rate_share = 0.5
    """Of the actuator's rate limit, for |beta_c'|."""

    def applies(self) -> bool:
        return "cyclic_pitch" in self.design.layout

    def stage_form(self, stage: Stage, params: Parameters) -> None:
        on_pitch, on_rate = self.weights.cyclic
        fastest = self.rate_share * self.design.max_pitch_rate
        for name in _cyclic_pitches(self.design):
            stage.add_square(on_pitch, stage.end(name))
            stage.add_square(on_rate, stage.input(f"{name}_rate"))
            stage.bound(f"{name}_rate", -fastest, fastest)

    def cvxpy_form(self, plan: Plan, params: Parameters) -> None:
        on_pitch, on_rate = self.weights.cyclic
        for name in _cyclic_pitches(self.design):
            rate = plan.input(f"{name}_rate")
            plan.cost += on_pitch * cp.square(plan.end(name)) + on_rate * cp.square(rate)
            plan.limits += [cp.abs(rate) <= self.rate_share * self.design.max_pitch_rate]
