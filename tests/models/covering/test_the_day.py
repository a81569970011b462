"""Plans for a day with a shape, and for a workload norm: solved, stressed and compared."""

import pytest

from planner import InputError, load_scenario, simulate, solve
from planner.analysis import simulation
from planner.analysis.compare import workflows
from planner.analysis.compare.cases import Case
from planner.analysis.simulation.replanning import with_that_peak
from planner.analysis.whatif import plan_as_it_stands
from planner.language import doubts
from planner.planning.solving import solve_problem
from planner.queues.standards import capacity
from planner.scenario.service import Service, Standard
from planner.scenario.starting import STARTING_POINTS
from tests.support import (
    BY_MOVES,
    CASES,
    OUTSIDE_DATA,
    needs_outside_data,
    planar_problem,
    read_rows,
)

SMALL = CASES / "small"
MORNING = {"minutes": 15, "hours_per_day": 8, "arrivals": "morning"}
WAIT = {"kind": "wait", "minutes": 15, "probability": 0.9}


def town(folder, service=MORNING, standard=WAIT, visits=200, **model):
    """One place of 1,000 people, with one centre of 4 staff."""
    place = {"id": 1, "x": 0, "y": 0, "population": 1000, "visits": visits}
    model = {"kind": "max-cover", "centres": 1, "servers_per_centre": 4, "split": True} | model
    return planar_problem(folder, [place], service=service, standard=standard, model=model)


def figures(plan):
    return {figure.key: figure.value for figure in plan.details.figures}


@needs_outside_data
@pytest.mark.parametrize("name", ["day-morning", "day-door", "day-workload"])
def test_the_reference_cases_are_proved(name):
    folder = OUTSIDE_DATA.parent / "cases" / "ministry"
    optima = {row["scenario"]: float(row["optimum"]) for row in read_rows(folder / "optima.csv")}
    plan = solve(load_scenario(folder / f"{name}.toml").changed({"solve": BY_MOVES}))
    assert (plan.status, plan.objective) == ("optimal", optima[f"{name}.toml"])


def test_the_plan_shows_the_days_waits_and_the_stress_test_finds_them(tmp_path):
    problem = town(tmp_path, MORNING | {"at_opening": 0.05, "hours_per_day": 7.3})
    plan = solve_problem(problem)
    centre, found = plan.details.centres.iloc[0], simulate(problem.scenario, plan, precision=0.002)
    assert centre["achieved"] == pytest.approx(90) and centre["utilisation"] < 45
    assert found["figures"]["level"] == pytest.approx(90, abs=0.4)
    assert found["figures"]["wait"] == pytest.approx(figures(plan)["wait"], rel=0.04)
    assert 5 < centre["last_leaves"] < 7.3 and figures(plan)["within_reach"] == 1000
    assert figures(plan)["people"] + figures(plan)["turned_away"] == pytest.approx(1000)


@pytest.mark.parametrize("kind", ["fewest-centres", "shortest-trips"])
def test_the_other_covering_questions_plan_for_the_day(tmp_path, kind):
    own = {"fewest-centres": {"minimise": "servers"}, "shortest-trips": {}}[kind]
    staff = {"kind": kind, "servers_per_centre": None, "max_servers_per_centre": 30}
    plan = solve_problem(town(tmp_path, visits=114, **staff, **own))
    # 8 staff take 115.0 visits in such a day, where 5 would do at a steady rate.
    assert plan.sites[0]["servers"] >= 8 and plan.details.centres["achieved"].min() >= 90


def test_a_norm_gives_its_capacity_and_the_waits_that_follow(tmp_path):
    norm = {"kind": "workload", "visits": 30}
    rushed, steady = (
        solve_problem(town(tmp_path, MORNING | {"arrivals": arrivals}, norm))
        for arrivals in ("morning", None)
    )
    assert rushed.objective == steady.objective == pytest.approx(1000 * 120 / 200)
    assert figures(steady)["wait"] == pytest.approx(51.9, abs=0.1) and figures(rushed)["wait"] > 70
    assert not doubts(rushed.notes)
    assert solve_problem(town(tmp_path, {}, norm)).objective == pytest.approx(600)
    too_many = solve_problem(town(tmp_path, MORNING, norm | {"visits": 40}))
    assert too_many.objective == pytest.approx(800) and "10 hours" in doubts(too_many.notes)[0]


def test_a_centre_that_fills_its_hours_is_not_overloaded(tmp_path):
    easy = {"kind": "wait", "minutes": 240, "probability": 0.5}
    centre = solve_problem(town(tmp_path, standard=easy)).details.centres.iloc[0]
    assert (centre["visits"], centre["state"]) == (pytest.approx(128), "Meets the standard")


@pytest.mark.parametrize(
    ("name", "changes", "said"),
    [
        ("walk-in", {}, "service.arrivals cannot be used by the walk-in model"),
        ("least-cost", {}, "least-cost model"),
        ("max-cover-queue-length", {}, '"queue-length", which counts people'),
        ("max-cover-mean-people", {}, '"mean-people", which counts people'),
        ("max-cover-wait", {"service.hours_per_day": 24}, "open 24 hours"),
        ("max-cover-wait", {"service.arrivals": None, "service.at_opening": 0.2}, "be ignored"),
        ("max-cover-wait", {"service.at_opening": 20}, "less than or equal to 1"),
        ("max-cover-wait", {"standard": {"kind": "workload"}}, "standard.visits is missing"),
        ("max-cover-wait", {"standard": {"kind": "workload", "visits": 0}}, "such as 30"),
        *(
            ("max-cover-wait", {"service.arrivals": shape}, "service.arrivals is .*: give")
            for shape in ("noon", [], [0, 0], [2, -1], [1, float("nan")], [True], 3, [[1]])
        ),
    ],
)
def test_what_cannot_be_planned_is_refused_by_name(name, changes, said):
    day = {"service.arrivals": "morning", "service.hours_per_day": 8}
    with pytest.raises(InputError, match=said):
        load_scenario(SMALL / f"{name}.toml").changed(day | changes)


def test_uneven_visits_get_a_note_and_change_no_figure(tmp_path):
    usual, uneven = (solve_problem(town(tmp_path, MORNING | {"cv": cv})) for cv in (1, 2))
    assert usual.objective == uneven.objective
    assert [note for note in uneven.notes if "exponential" in note and note not in usual.notes]


def test_planning_for_a_failed_peak_gives_a_plan_that_holds_in_it(tmp_path):
    problem = town(tmp_path, {"minutes": 15, "hours_per_day": 7.5})
    peak = {"peak": 2.2, "peak_hours": 2}
    failed = simulation.simulate(problem, solve_problem(problem), simulation.Stress(**peak))
    assert len(failed.falling_short) == 1
    scenario = with_that_peak(problem.scenario, failed)
    found = simulate(scenario, solve(scenario), **peak, precision=0.002)["figures"]
    assert found["level"] == pytest.approx(90, abs=0.4) and found["failing"] == 0


@pytest.mark.parametrize("arrivals", ["morning", None])
def test_none_of_many_full_centres_fails_by_chance(tmp_path, arrivals):
    service = MORNING | {"arrivals": arrivals}
    visits = 8 * capacity(Standard(**WAIT), Service(**service), 15, 2)
    places = [{"id": n, "x": n, "y": 0, "visits": visits} for n in range(1500)]
    model = {"kind": "max-cover", "centres": 1500, "servers_per_centre": 2}
    tables = {"travel": {"limit": 0.1}, "service": service, "standard": WAIT, "model": model}
    problem = planar_problem(tmp_path, places, **tables)
    plan = plan_as_it_stands(problem, dict.fromkeys(problem.sites.ids, 2))
    as_planned, busier = (
        len(
            simulation.simulate(
                problem, plan, simulation.Stress(surge=surge, precision=0.03)
            ).falling_short
        )
        for surge in (1, 1.4)
    )
    assert as_planned == 0 and busier > 1400


def test_spreading_arrivals_keeps_the_centres_and_serves_more(tmp_path):
    problem = town(tmp_path, servers_per_centre=2)
    ours = Case("Ours", problem, solve_problem(problem))
    pair = workflows.spreading_arrivals(ours, lambda _, asked, start: solve_problem(asked))
    assert pair.after.plan.sites == ours.plan.sites
    assert [pair.before.served, pair.after.served] == pytest.approx([90.59, 153.49], abs=0.01)
    assert "62.9 people more" in pair.finding


def test_under_the_rural_starting_point_one_nurse_can_take_a_days_work():
    rural = STARTING_POINTS[0]
    assert 25 < 8 * capacity(rural.standard, rural.service, rural.service.minutes, 1) < 35
