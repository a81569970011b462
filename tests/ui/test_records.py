"""The Records step, and a project that has no file of people."""

from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.ui.data import starter
from planner.views.exports import Bundle, formats
from tests.inputs.meaning.test_records import across
from tests.support import CASES, write_rows
from tests.ui.pages import ask, checked, field, shown, type_in, visit, words
from tests.ui.test_language import show_solved

NAMES = ("CS Ambo", "Ambo Nord Health Centre", "Hosp. Saint Luc")


def test_facilities_and_their_records_are_enough_for_every_page(workspace, tmp_path):
    sites = [{"name": name, "staff": 3 - k} for k, name in enumerate(NAMES)]
    starter.start_from_facilities(workspace, write_rows(tmp_path / "sites.csv", sites))
    visit(workspace, "Data")
    workspace.pages.data_step = "records"
    page = visit(workspace, "Data")
    assert "Now give the visits" in words(page) and not page.error
    assert "no column of visits" in shown(checked(field(page, "make-plan").click()).error)
    rows = across() + across(element="ANC")
    starter.use_records(
        workspace,
        {"file": workspace.keep_file("r.csv", write_rows(tmp_path / "r.csv", rows).read_bytes())},
    )
    page = visit(workspace, "Data")
    assert "1 of 3 centres" in words(page) and "added up" in shown(page.warning)
    type_in(checked(field(page, "confirm-matches").click()), {"Data elements to add up": ["OPD"]})
    assert "3 of 3 centres" in words(page) and not page.warning
    problem = prepare(workspace.scenario)
    plan = solve_problem(problem)
    assert [(move["to"], move["servers"]) for move in plan.moves] == [(NAMES[2], 1)]
    workspace.show(problem, plan)
    for title in ("Plan", "Compare", "Stress test", "Export"):
        assert not visit(workspace, title).error
    bundle = Bundle(problem, plan)
    files = {each.file_name: each.build(bundle) for each in formats(bundle)}
    assert b"Move 1 from " in files["postings.csv"] and b"Whole region" in files["shortfall.csv"]


def test_records_outlive_a_question_that_cannot_use_them(workspace):
    show_solved(workspace, "staffing", **{"records.at_least": 0.004})
    records, page = workspace.scenario.records, visit(workspace, "Plan")
    assert field(page, "Question").options[0].endswith("Staff by workload")
    assert ask(page, "response") and workspace.scenario.records is None
    for kind in ("walk-in", "staffing", "least-cost", "max-cover"):
        assert not ask(page, kind).error and workspace.scenario.records == records
        plan = solve_problem(prepare(workspace.scenario.changed({"solve.iterations": 200})))
        assert plan.records[2]["recorded"] == 95 and plan.today is not None


def test_the_first_plan_from_records_is_staff_by_workload_and_removing_them_turns_back(workspace):
    starter.start(workspace, CASES / "small" / "demand.csv")
    workspace.change({"demand.crs": "planar", "sites.file": CASES / "small" / "sites-recorded.csv"})
    workspace.pages.data_step = "records"
    page = visit(workspace, "Data")
    before = workspace.scenario
    assert "factor of two" in words(checked(field(page, "records-listed").click()))
    assert workspace.scenario.model.kind == "staffing"
    checked(field(page, "remove-records").click())
    assert (workspace.scenario.model, workspace.scenario.records) == (before.model, None)
