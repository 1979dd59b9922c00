"""The planner against problems with known answers, and one small life from its file to its report."""

import csv
import json
from pathlib import Path

import numpy as np
import pandas
import pytest
import towermpc
from scipy.integrate import quad
from scipy.optimize import minimize_scalar
from scipy.stats import norm, rayleigh
from threadpoolctl import threadpool_info, threadpool_limits
from towermpc import InputError, RunError
from towermpc.analysis._damage.ageing import Tube
from towermpc.analysis._damage.circumference import ANGLES
from towermpc.analysis._damage.curves import find_curve
from towermpc.common._documents import validate
from towermpc.controller._settings.schema import load_settings
from towermpc.controller._turbine import nrel5mw
from towermpc.jobs._life import planning
from towermpc.jobs._life import response as responses
from towermpc.jobs._life.annual_damage import Spot
from towermpc.jobs._life.evaluation import Goal, LifeEvaluation, Points
from towermpc.jobs._life.file import Life
from towermpc.jobs._life.geometry import Geometry
from towermpc.jobs._life.money import Money
from towermpc.jobs._life.planner import attainable, best_schedule
from towermpc.jobs._life.response import PlanGains, Response, blends_of
from towermpc.jobs._life.sections import read_sections
from towermpc.jobs._margins import guard
from towermpc.jobs._margins.experiment import Weakest
from towermpc.scripts._commands import campaign as commands
from towermpc.scripts._commands.results import equivalent_loads

TUBE = Tube(4, 0.02, find_curve("D"))
STAGES = len(TUBE.damages(np.ones(1), np.ones(1)))
LEVELS = [0, 0.25, 0.5, 1, 2, 4]
SMALL = {
    "baseline": "empc",
    "years_in_service": 2,
    "sections": [{"name": "=<b>weld</b>", "metres": 63.5, "environment": "corroding"}],
    "campaign": {"plant": "reduced", "generator": "builtin", "winds": [15], "seeds": [7], "duration": 10, "skip": 5},
    "search": {"dials": [1], "base_dials": [0.5, 1], "corrections": 0},
    "least_margin": 0,
}
HUGE = {"gains": list(range(1, 9)), "base_gains": list(range(8)), "seeds": list(range(100, 200))}
RECORDS = Path(__file__).parents[2] / "examples" / "life-records.csv"


def made_up(wind, gains, rates=(0.05,)):
    """At each of two winds, a section's damage halves at a gain of 1. The first wind's gain costs ten times more."""
    damage = [np.full((len(ANGLES), STAGES), rate / (1 + gain)) for rate, gain in zip(rates, gains, strict=True)]
    return {"damage": np.array(damage), "aep": 50 - (1, 0.1)[wind] * sum(gains), "pitch_travel": 1 + sum(gains)}


def total(runs):
    return {key: sum(totals[key] for totals in runs) for key in runs[0]}


@pytest.fixture
def problem(monkeypatch):
    monkeypatch.setattr(responses, "_WANDER", 0.0)

    def make(rates=(0.05,), ceilings=(4, 4)):
        blends = blends_of(len(rates))
        runs = [[[[made_up(wind, level * own, rates) for level in LEVELS]] for own in blends] for wind in (0, 1)]
        points = Points([Spot(0, TUBE)] * len(rates))
        evaluation = LifeEvaluation(points, total([wind[0][0][0] for wind in runs]))
        return Response([8, 16], LEVELS, [1], blends, runs, ceilings), evaluation

    return make


def test_the_budget_goes_where_it_buys_the_most(problem):
    response, evaluation = problem()
    plan = best_schedule(response, evaluation, Goal({"aep": 0.995}))
    # The margins are equal where (1 + x)^2 times the price is, and x_0 + x_1 / 10 = 0.5.
    first = (1.6 / (1 + 10**0.5 / 10)) - 1
    assert plan.levels == pytest.approx([first, 10 * (0.5 - first)], rel=0.1)
    single = best_schedule(response, evaluation, Goal({"aep": 0.995}), is_single=True)
    assert single.levels == pytest.approx([0.5 / 1.1] * 2, rel=0.02)
    years = [evaluation.years(response.predict(schedule))[0] for schedule in (plan, single)]
    assert years == pytest.approx([20 / (1 / (1 + first) + 1 / (6 - 10 * first)), 10 * (1 + 0.5 / 1.1)], rel=0.01)


def test_a_wanted_life_is_bought_for_the_least_energy(problem):
    response, evaluation = problem()
    totals = response.predict(best_schedule(response, evaluation, Goal({}, wanted_years=20)))
    cheapest = minimize_scalar(lambda first: first + 0.1 / first, bounds=(0.01, 4))  # x_0 x_1 = 1 doubles the life
    assert evaluation.years(totals) == pytest.approx([20], rel=0.002)
    assert 100 - totals["aep"] == pytest.approx(cheapest.fun, rel=0.02)


def test_limits_and_ceilings_hold_and_an_impossible_budget_gives_the_nearest(problem):
    response, evaluation = problem(ceilings=(4, 0.5))
    assert best_schedule(response, evaluation, Goal({"pitch_travel": 2})).levels == pytest.approx([1.5, 0.5], rel=0.02)
    assert best_schedule(response, evaluation, Goal({"aep": 1.01})).levels == pytest.approx([0, 0], abs=1e-3)


def test_the_planner_takes_one_thread_so_that_its_gains_do_not_depend_on_the_cores(problem, monkeypatch):
    response, evaluation = problem()
    predict, threads = response.predict, set()

    def watched(schedule):
        if not threads:
            threads.update(pool["num_threads"] for pool in threadpool_info())
        return predict(schedule)

    monkeypatch.setattr(response, "predict", watched)
    with threadpool_limits(2):
        best_schedule(response, evaluation, Goal({"aep": 0.995}))
    assert threads == {1}


def test_a_load_that_no_plan_can_keep_may_grow_a_little_more(problem):
    goal = attainable(*problem(), Goal({"aep": 0.99, "pitch_travel": 0.8}))
    assert goal.limits == pytest.approx({"aep": 0.99, "pitch_travel": 1.05}, abs=1e-3)


def test_the_weaker_of_two_sections_gets_more_until_they_last_alike(problem):
    response, evaluation = problem(rates=(0.05, 0.04))
    plan = best_schedule(response, evaluation, Goal({"aep": 0.99}))
    first, second = evaluation.years(response.predict(plan))
    assert first == pytest.approx(second, rel=0.01)
    assert np.all(np.greater(*response.gains(plan)[:2]))


def test_the_response_promises_no_less_damage_than_any_run_had():
    """The first level does nearly all that any does."""
    runs = [[[[made_up(0, [gain]) for gain in (0, 3, 3.1, 3.2)]]]]
    response = Response([8], [0, 0.5, 2, 8], [1], blends_of(1), runs, [8])
    plans = (PlanGains(np.array([level]), np.ones(1), np.ones(1)) for level in np.linspace(0, 8, 50))
    damages = [response.predict(plan)["damage"].max() for plan in plans]
    assert np.all(np.diff(damages) <= 0)
    assert [damages[0], damages[-1]] == pytest.approx([0.05, 0.05 / 4.2])


def test_the_bases_gain_is_turned_down_only_where_it_costs_more_than_the_sections(problem):
    """It spares the section by a tenth. At the first wind it costs as a gain of 1 does, and at the second nothing."""

    def with_base(wind, level, base):
        totals = made_up(wind, [level])
        return totals | {"damage": totals["damage"] * (1 - base / 10), "aep": totals["aep"] - base * (1, 0)[wind]}

    runs = [[[[with_base(wind, level, base) for level in LEVELS] for base in (0, 1)]] for wind in (0, 1)]
    response = Response([8, 16], LEVELS, [0, 1], blends_of(1), runs, [4, 4])
    plan = best_schedule(response, problem()[1], Goal({"aep": 0.99}))
    assert plan.bases == pytest.approx([0, 1], abs=0.01)
    assert response.predict(plan)["aep"] == pytest.approx(99, abs=0.01)


def test_every_confirmed_plan_is_predicted_as_it_came_out(problem):
    """The true gain does twice what the search showed, for twice the energy. Starts and stops add a tenth."""
    response, evaluation = problem()
    tried = []
    for _ in range(3):
        plan = best_schedule(response, evaluation, Goal({"aep": 0.995}))
        confirmed = [made_up(wind, [2 * level]) for wind, level in enumerate(plan.levels)]
        with_stops = total(confirmed) | {"damage": 1.1 * total(confirmed)["damage"]}
        response.learn(plan, confirmed, with_stops)
        tried.append((plan, with_stops))
    for plan, with_stops in tried:
        for key, value in response.predict(plan).items():
            assert value == pytest.approx(with_stops[key])
    first, _, last = (abs(totals["aep"] - 99.5) for _, totals in tried)
    assert last < first / 4
    assert tried[1][0].levels.sum() < tried[0][0].levels.sum()


@pytest.mark.parametrize(("metres", "tube"), [(0, (6, 0.0351)), (87.6, (3.87, 0.0247))])
def test_the_estimated_tube_is_the_published_one(metres, tube):
    """Jonkman et al. give walls of 27 and 19 mm, and then make them 30% thicker."""
    assert Geometry(nrel5mw(), None).at(metres) == pytest.approx(tube, rel=0.015)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"energy_budget": 1}, "write 0.01"),
        ({"sections": [{"metres": 95}]}, "not on the tower"),
        ({"sections": [{"metres": 60, "thickness": 27}]}, "in metres"),
        ({"sections": [{"metres": 60, "wall_lost": 2}]}, "has lost 2 m"),
        ({"sections": [{"metres": 60, "curve": "Z"}]}, "no S-N curve"),
        ({"sections": [{"metres": 60, "sound_years": 3}]}, "years_in_service"),
        ({"sections": [{"metres": 60, "curve": {"m": 3}}]}, "log_a"),
        ({"sections": [{"metres": 60, "direction": 90}]}, "needs site.rose"),
        ({"sections": [{"metres": 60, "crack": {"depth": 3}}]}, "give them in m"),
        ({"sections": [{"metres": 60, "crack": {"depth": 0.003, "length": 30}}]}, "give it in m"),
        ({"sections": [{"metres": 60, "crack": {"depth": 0.003, "threshold": 63}}]}, "write 1.99"),
        ({"money": {"price": 50, "discount_rate": 6}}, "write 0.06"),
        ({"search": {"gains": [-1]}}, "greater than"),
        ({"search": HUGE, "campaign": SMALL["campaign"] | {"winds": list(range(4, 15))}}, "80,300 cases"),
        ({"search": {"seeds": [7]}}, "fresh seeds"),
        ({"campaign": {"load_cases": ["3.1"]}}, "needs production"),
        ({"campaign": {"deck": "nrel5mw"}}, "outside `campaign`"),
    ],
)
def test_a_mistake_is_named_before_any_run(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause) as caught:
        towermpc.life(SMALL | changes, tmp_path)
    assert "\n" not in str(caught.value)
    assert not (tmp_path / "cases").exists()


def test_a_budget_may_be_a_percentage_and_a_wanted_life_needs_none():
    budgets = [validate(SMALL | keys, Life).budget for keys in ({}, {"energy_budget": "0.5 %"}, {"wanted_years": 9})]
    assert budgets == [0.01, 0.005, None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Tower 3\nWeld;Height (m);Wall (mm);Class;Crack depth [mm];Bearing\n7;63,5;27,5;71;3;SSW\n8;60;;;0;\n", None),
        ("metres,crack dept\n60,0.003\n", "Did you mean crack_depth"),
        ("metres,thickness (kg)\n60,1\n", "unit 'kg'"),
        ("name,metres,crack depth\n#3,60,#N/A\n", "w.csv:2: '#N/A'"),
        ("metres,height\n60,1\n", "several columns"),
        ("metres,curve\n60,D\n#REF!,D\n", "w.csv:3: '#REF!'"),
        ("metres,curve\n60,D\n50,Z\n", "w.csv:3: curve: 'Z' is no S-N curve"),
    ],
)
def test_a_list_of_welds_is_read_or_its_fault_is_named(tmp_path, text, expected):
    (tmp_path / "w.csv").write_text(text)
    if expected:
        with pytest.raises(InputError, match=expected):
            read_sections(tmp_path / "w.csv")
        return
    first = {"name": "7", "metres": 63.5, "thickness": 0.0275, "curve": "71", "direction": 202.5}
    found = [section.model_dump(exclude_unset=True) for section in read_sections(tmp_path / "w.csv")[0]]
    assert found == [first | {"crack": {"depth": 0.003}}, {"name": "8", "metres": 60}]


def test_the_present_value_is_the_discounted_income():
    money = Money(price=50, discount_rate="5%", running_cost=1e5, bearing_cost=6e4, most_years=20)
    income = 50 * 2e4 - 1e5 - 3 * 6e4 * 2 / 20
    for years in (12.5, 30):
        expected = quad(lambda year: income / 1.05**year, 0, min(years, 20))[0]
        assert money.present_value(years, 2e4, 2) == pytest.approx(expected)


@pytest.fixture
def no_curves(monkeypatch):
    """The report's curves take thirty more plans, and its pictures a second each."""
    monkeypatch.setattr("towermpc.jobs._life.planner._CURVE_POINTS", 1)
    for module in ("jobs._life.report", "analysis._reports.report"):
        monkeypatch.setattr(f"towermpc.{module}.png", lambda figure: b"")


@pytest.mark.usefixtures("in_process")
def test_a_crack_among_28_welds_on_records(tmp_path, monkeypatch, capsys, no_curves):
    """The planner is made to miss, so that the best single setting beats its plan."""
    best = planning.best_schedule

    def missing(response, evaluation, goal, is_single=False):
        found = best(response, evaluation, goal, is_single)
        return found._replace(levels=np.full_like(found.levels, float(is_single)))

    monkeypatch.setattr(planning, "best_schedule", missing)
    records = pandas.read_csv(RECORDS)
    records.loc[:1000, "Power (kW)"] = records["Power (kW)"].clip(upper=2000)
    records.to_csv(tmp_path / "scada.csv", index=False)
    rows = [f"w{n},{3 * n},{'1.6,3' if n == 21 else ','}" for n in range(1, 29)]
    (tmp_path / "welds.csv").write_text("\n".join(["name,metres,scf,crack depth (mm)", *rows]))
    keys = SMALL | {"sections": "welds.csv", "site": {"records": "scada.csv"}, "inspected": "2025-11-01"}
    keys |= {"search": {"gains": [1], "base_gains": [1], "corrections": 0}, "money": {"price": 50, "discount_rate": 0}}
    keys |= {"energy_budget": 0.3, "limits": {"loads": 100, "pitch_travel": 100}}
    file, out = tmp_path / "life.yaml", tmp_path / "out"
    file.write_text(json.dumps(keys))
    commands.life(file, out, check=True)
    assert "In all, with at most 2 plans" in capsys.readouterr().err
    assert not out.exists()

    result = towermpc.life(file, out)
    summary, crack = result.summary, result.summary["sections"][20]
    assert [section.metres for section in result.plan.protect] == [63]
    assert [attempt["chosen"] for attempt in summary["attempts"]] == [False, True]
    assert result.years["plan"] == pytest.approx(summary["trade_off"]["best_single"][0][1])
    assert result.years == crack["years"] == {name: own[-1] for name, own in crack["crack"]["years_to"].items()}
    assert summary["conclusion"][0].startswith("The next inspection, of w21 at 63 m, is due")
    assert summary["site"]["dropped"] == {"a doubled time": 6, "a frozen sensor": 30}
    (curtailed,) = out.glob("cases/curtailed*")
    assert towermpc.read_result(curtailed)["GenPwr"][-1] == pytest.approx(2000, rel=0.05)
    for name, years in result.years.items():
        scatter = summary["scatter"][name]
        mean_curve = years * np.exp(2 * scatter["curve"])
        assert result.years_p90[name] == pytest.approx(
            mean_curve * np.exp(norm.ppf(0.1) * np.linalg.norm([*scatter.values()]))
        )
        assert result.next_inspection[name] == min(years, result.years_p90[name]) / 2
        assert summary["present_value"][name] == pytest.approx(50 * years * result.aep[name])

    # A certifier's own sum over the spectrum gives the crack's growth in the coming year.
    spectrum = [row for row in csv.DictReader((out / "spectra.csv").open()) if row["controller"] == "baseline"]
    low, high, cycles = np.array([[row[key] for row in spectrum] for key in list(spectrum[0])[2:]], dtype=float)
    intensities = crack["crack"]["geometry_factors"][0] * np.array([low, high]) * np.sqrt(np.pi * 3)
    least, most = 5.21e-13 * np.where(intensities > 63, intensities**3, 0) @ cycles
    assert least < 1e3 * crack["damage"]["baseline"] * (crack["thickness"] - 0.003) < most < 2 * least


@pytest.mark.usefixtures("in_process")
def test_a_life_runs_resumes_and_agrees_with_del(tmp_path, capsys, no_curves):
    file, out = tmp_path / "life.yaml", tmp_path / "out"
    file.write_text(json.dumps(SMALL))
    first = towermpc.life(file, out)
    summary, (section,) = first.summary, first.summary["sections"]
    assert load_settings(out / "plan.yaml") == first.plan
    assert first.plan.protect[0].by_wind == ((15, summary["dials"]["plan"][0][0]),)
    assert first.plan.weights.base_by_wind == ((15, summary["base_dial"][0]),)
    assert 0.5 <= summary["base_dial"][0] <= 1
    assert [attempt["base_dial"] for attempt in summary["attempts"]] == [summary["base_dial"]]
    assert "<b>weld" not in (out / "report.html").read_text("utf-8")
    assert next(csv.DictReader((out / "sections.csv").read_text().splitlines()))["section"].startswith("'=")

    # Without a rose, the first point faces the wind.
    folders = [out / "cases" / case["folder"] for case in summary["cases"]]
    gauges = json.loads((folders[0] / "summary.json").read_text())["figures"]["tower"]
    channel = min(gauges, key=lambda gauge: abs(gauge["metres"] - 63.5))["channel"]
    tube = {key: section[key] for key in ("diameter", "thickness")} | {"curve": "D", "environment": "corroding"}
    equivalent_loads(folders, [channel], skip=5, as_json=True, **tube)
    entries = capsys.readouterr().out
    hours = 8766 * np.diff(rayleigh.cdf([14.5, 15.5], scale=8.5 * np.sqrt(2 / np.pi))).item()
    rates = [entry["damage"] * hours * 360 for entry in json.loads(entries)]
    assert [section["damage_around"][name][0] for name in first.years] == pytest.approx(rates, rel=0.01)
    worst = np.array([section["damage_around"][name] for name in first.years])
    assert first.years["plan"] == pytest.approx(min((1 - 2 * worst[0]) / worst[1]))
    assert first.aep["baseline"] == pytest.approx(hours * summary["cases"][0]["mean_power"] / 1e3)

    # A section's own keys change no case of the search.
    done = {path: path.stat().st_mtime_ns for path in out.glob("cases/*/summary.json")}
    file.write_text(
        json.dumps(SMALL | {"sections": [SMALL["sections"][0] | {"stress_concentration": 20, "thickness": 0.01}]})
    )
    commands.life(file, out)
    assert "already spent" in capsys.readouterr().err
    assert done.items() <= {path: path.stat().st_mtime_ns for path in out.glob("cases/*/summary.json")}.items()
    assert json.loads((out / "summary.json").read_text())["years"] == {"baseline": 0, "plan": 0}
    assert json.loads((out / "earlier" / "1" / "summary.json").read_text())["years"] == first.years


@pytest.mark.long
@pytest.mark.usefixtures("in_process")
def test_a_plans_gain_comes_down_until_it_has_margin(tmp_path, monkeypatch, no_curves):
    """Stands in for the probe, which tests/scripts/test_margins.py holds against truth."""

    def margins(turbine, settings, wind, observes):
        return [Weakest(0.5 if settings.protect[0].by_wind[0][1] <= 0.1 else 0.2, wind, "collective", 0.7)]

    monkeypatch.setattr(guard, "quick_margins", margins)
    keys = SMALL | {"search": {"gains": [0.1, 1], "base_gains": [1], "corrections": 0}, "energy_budget": "20%"}
    keys |= {"least_margin": 0.4, "limits": {"loads": 100, "pitch_travel": 100}}
    result = towermpc.life(keys, tmp_path)
    assert result.plan.protect[0].by_wind[0][1] <= 0.1
    assert any("the gain is at most 0.1: above, the collective" in notice for notice in result.summary["notices"])
    with pytest.raises(RunError, match=r"with no protection, the collective loop's modulus margin is 0\.50"):
        towermpc.life(keys | {"least_margin": 0.6}, tmp_path)
