"""The table of types, the money form and the years, without a browser."""

import pytest

from planner import load_scenario
from planner.inputs.meaning.facility_types import FROM_NAMES
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from tests.support import CASES, write_rows
from tests.today.test_investing import valley
from tests.ui.pages import ask, checked, field, type_in, visit, words

FAIR = "Raise the worst district as far as possible"


def test_a_few_ticks_ask_which_facilities_to_upgrade_for_a_service(workspace, tmp_path):
    kinds = ["CHC", "MCHP", "MCHP"] * 4
    rows = [{"name": f"Town{n} {kind}", "x": n, "y": 0} for n, kind in enumerate(kinds)]
    listed = {"file": write_rows(tmp_path / "list.csv", rows), "status": "keep"}
    workspace.start_project("Types", valley(tmp_path).scenario.changed({"sites": listed}))
    workspace.pages.data_step = "sites"
    page = type_in(visit(workspace, "Data"), {"data-type-0": False})
    assert workspace.scenario.sites.only == {FROM_NAMES: ("CHC",)}
    type_in(page, {"Cost to upgrade each MCHP": 40.0, "Most staff that each CHC holds": 3})
    sites = prepare(workspace.scenario).sites
    assert sites.keep.tolist() == [kind == "CHC" for kind in kinds]
    assert set(sites.costs[~sites.keep]) == {40} and set(sites.max_servers[sites.keep]) == {3}
    assert not field(page, "data-type-0").value
    type_in(page, {"data-type-0": True})
    assert prepare(workspace.scenario).sites.keep.all()


def test_the_switch_for_fairness_keeps_a_typed_floor_and_survives_another_question(
    workspace, tmp_path
):
    workspace.start_project("Valley", valley(tmp_path).scenario)
    page = type_in(
        visit(workspace, "Plan"), {"Serve in every district at least (%)": 20.0, FAIR: True}
    )
    for kind, floor in (("shortest-trips", 0.2), ("max-cover", "highest")):
        ask(page, kind)
        assert workspace.scenario.model.district_floor == floor
    type_in(page, {FAIR: False})
    assert workspace.scenario.model.district_floor == 0.2


def test_the_map_shows_the_plan_at_the_end_of_a_year(workspace, tmp_path):
    problem = valley(tmp_path, {"district_floor": 0.1}, years={"count": 3, "growth": 0.1})
    workspace.start_project("Valley", problem.scenario)
    problem = prepare(workspace.scenario)
    workspace.show(problem, plan := solve_problem(problem))
    page = visit(workspace, "Plan")
    assert "The money for salaries ran out" in words(page)
    type_in(page, {"Map at the end of year": 2})
    for job in workspace.pages.side_jobs.values():
        assert job.result.wait(240)
    checked(page)
    then, standing = workspace.pages.in_year.result
    assert [each["site"] for each in standing.actions] == ["new"]
    assert standing.objective == pytest.approx(plan.years[1]["objective"]) == 1000 + 605
    assert then.people.sum() == pytest.approx(6500 * 1.21)


def test_a_staffing_plan_takes_a_budget_for_salaries_and_gives_it_up(workspace):
    scenario = load_scenario(CASES / "small" / "staffing.toml").changed({"model.extra_servers": 0})
    workspace.start_project("Staff", scenario)
    page = type_in(visit(workspace, "Plan"), {"Salaries each year": 9000.0})
    type_in(page, {"One salary a year": 3000.0, "Currency": "USD"})
    assert workspace.scenario.model.common.ceilings == {"salary_budget": 9000}
    checked(field(page, "clear-model.salary_budget").click())
    assert field(page, "Hire at most").value == 0
    type_in(page, {"Salaries each year": 6000.0})
    assert workspace.scenario.model.salary == 3000
