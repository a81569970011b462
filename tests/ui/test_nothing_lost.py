"""The pages keep what was typed, and keep it to its own project."""

import io
import time
import zipfile

import pytest

from planner import load_scenario
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from planner.store.archive import unpack_project
from planner.store.database import Database
from planner.ui.data import starter
from planner.ui.data.problem_list import changes_from, problem_table
from planner.ui.data.state import data_state
from planner.ui.export.project_file import project_zip
from planner.ui.session import tabs
from planner.ui.session.workspace import Workspace
from planner.views.map.scene import plan_scene
from tests.data_support import save, towns
from tests.inputs.awkward import FOLDER
from tests.support import CASES, ROOT, planar_problem, write_rows
from tests.ui.pages import ask, checked, field, shown, sweeping, type_in, visit
from tests.views.cases import small

TODAY = CASES / "small" / "today-new-centres.toml"


def restarted(workspace):
    database = Database(workspace.database.folder)
    draft = database.draft(workspace.tab)
    found = Workspace(database, workspace.pool, False, workspace.tab, draft.project, draft.saved)
    found.session = workspace.session
    return found


def solve(workspace):
    problem = prepare(workspace.scenario)
    workspace.show(problem, solve_problem(problem))


def test_a_budget_comes_back_and_goes_with_the_question(workspace):
    workspace.start_project("Today", load_scenario(TODAY))
    page = type_in(visit(workspace, "Plan"), {"Staff at each": 4, "way-to-add": "budget"})
    money = {"To spend once": 2e6, "Cost of a centre": 45e3, "Cost of a staff member, once": 7e3}
    money |= {"Salaries each year": 6e5, "One salary a year": 4e3, "Years to do it in": 3}
    money |= {"Growth a year (%)": 2.5, "Share of the budgets in each year (%)": "50; 30; 20"}
    money |= {"Currency": "XOF", "Travel limit (km)": 4.5}
    type_in(page, money | {"way-to-add": "new_centres"})
    assert field(page, "Staff at each").value == 4 and workspace.scenario.years is None
    page = type_in(visit(restarted(workspace), "Plan"), {"way-to-add": "budget"})
    for kind in ("shortest-trips", "walk-in", "response", "least-cost", "max-cover"):
        ask(page, kind)
        scenario = page.session_state["workspace"].scenario
        assert scenario.travel.limit == 4.5
        if kind not in ("response", "least-cost"):
            assert (scenario.model.budget, scenario.model.new_centres) == (2e6, None)
    assert {label: field(page, label).value for label in money} == money


def test_a_way_of_travel_keeps_its_file_and_is_not_chosen_without_one(workspace):
    workspace.start_project("Roads", load_scenario(FOLDER / "roads-own-classes" / "plan.toml"))
    workspace.change({"travel.speeds": {"1001": 17}})
    roads, workspace.pages.data_step = workspace.scenario.travel.model_dump(), "travel"
    page = type_in(visit(workspace, "Data"), {"Travel is measured": "straight-line"})
    assert workspace.scenario.travel.file is None
    type_in(page, {"Travel is measured": "terrain"})
    assert field(page, "Make a plan").disabled
    visit(workspace, "Plan")
    page = visit(workspace, "Data")
    assert field(page, "Travel is measured").value == "straight-line"
    type_in(page, {"Travel is measured": "roads"})
    assert workspace.scenario.travel.model_dump() == roads
    checked(field(page, "Remove").click())
    type_in(page, {"Travel is measured": "roads"})
    assert workspace.scenario.travel.by == "straight-line" and page.file_uploader


def test_least_cost_comes_back_with_sizes_for_the_sites_of_now(workspace):
    workspace.start_project("Costs", load_scenario(CASES / "small" / "least-cost.toml"))
    levels = prepare(workspace.scenario).levels
    page = ask(visit(workspace, "Plan"), "max-cover")
    added = {"id": "new", "x": 1, "y": 1}
    workspace.change({"sites.added": [added], "sites.exclude_rows": [2]})
    ask(checked(page), "least-cost")
    *listed, new = prepare(workspace.scenario).levels
    assert not page.error and tuple(listed) == levels[1:] and new in levels


def test_a_sweep_and_its_result_outlast_a_restart(workspace):
    def typed(changes):
        for label, value in changes.items():
            page = sweeping(workspace)
            checked(
                field(page, label).click() if value is None else field(page, label).set_value(value)
            )
        return page

    page = typed({"Upwards": "Nothing", "Values across": "5:2"})
    assert page.error and not [each for each in page.button if "Undo" in each.label]
    typed({"Values across": "1, 3", "Run the sweep": None})
    workspace.pages.batches["sweep"].wait()
    again = restarted(workspace)
    assert field(sweeping(again), "Values across").value == "1, 3"
    assert again.pages.batches["sweep"].wait() and again.pages.batches["sweep"].resumed == 2


def test_undo_is_offered_only_for_settings_that_cannot_be_used(workspace):
    workspace.show(*small("max-cover-wait", {"D": 1}))
    page = type_in(visit(workspace, "Stress test"), {"Close a centre": ["D"]})
    assert "closes every centre" in shown(page.error) and not page.button
    workspace.change({"model.district_floor": 0.5})
    page = visit(workspace, "Plan")
    assert "“Serve in every district at least” needs a district" in shown(page.error)
    assert not checked(field(page, "Undo the last change").click()).error


def test_nothing_passes_into_another_project(workspace, tmp_path):
    solve(workspace)
    ask(visit(workspace, "Plan"), "response")
    workspace.pages.selected, first = "A", workspace.project
    workspace.write({"title": "The first"})
    checked(field(visit(workspace, "Home"), "Start from your own data").click())
    assert workspace.scenario is None
    starter.start(workspace, towns(tmp_path))
    unsolved = workspace.project
    starter.start(workspace, CASES / "small" / "demand.csv")
    workspace.change({"demand.crs": "planar"})
    solve(workspace)
    assert len({first, unsolved, workspace.project}) == len(workspace.database.projects()) == 3
    assert workspace.database.latest(unsolved).scenario.demand.file.name == "towns.csv"
    assert (workspace.previous, workspace.pages.selected, workspace.words) == (None, None, {})
    assert not any("ambulances" in owner for owner in workspace.shelf.settings)


def test_a_project_that_another_tab_has_open_is_deleted_with_its_files(workspace, monkeypatch):
    workspace.start_project("Roads", load_scenario(FOLDER / "roads-own-classes" / "plan.toml"))
    workspace.pages.data_step = "travel"
    type_in(visit(workspace, "Data"), {"Travel is measured": "straight-line"})
    other, files = workspace.copy(guest=False), workspace.shelf.files
    monkeypatch.setitem(tabs._live()[0], other.tab, other)
    tabs.delete_project(workspace, workspace.project - 1)
    assert files and all(file.exists() for file in files)
    tabs.delete_project(workspace, workspace.project)
    other.change({"travel.limit": 3})
    assert other.scenario is None and "deleted" in other.message
    assert not list(workspace.database.files.folder.iterdir())


def test_the_files_of_a_tab_that_outlived_its_project_go_in_the_end(workspace, monkeypatch):
    database = workspace.database
    database.delete_project(workspace.project, [workspace.saved])
    workspace.change({"travel.limit": 3})
    assert Database(database.folder).draft(workspace.tab) and list(database.files.folder.iterdir())
    next_month = time.time() + 30 * 86_400
    monkeypatch.setattr(time, "time", lambda: next_month)
    assert not Database(database.folder).draft(workspace.tab)
    assert not list(database.files.folder.iterdir())


def test_the_reports_title_stays_with_its_scenario_and_travels_with_the_project(workspace):
    solve(workspace)
    workspace.save_as("A", "")
    type_in(visit(workspace, "Export"), {"Title": "Plan A", "Organisation": "Ministry"})
    workspace.save_as("B", "")
    page = visit(workspace, "Export")
    assert (field(page, "Title").value, field(page, "Organisation").value) == ("", "Ministry")
    workspace.open(workspace.project, workspace.database.scenario(workspace.project, "A"))
    assert field(visit(workspace, "Export"), "Title").value == "Plan A"
    _, scenarios = unpack_project(io.BytesIO(project_zip(workspace)), workspace.database.files)
    assert [saved.words.get("title") for saved in scenarios] == ["Plan A", None]


def test_a_title_from_the_first_release_is_still_there(tmp_path):
    zipfile.ZipFile(ROOT / "tests" / "store" / "released" / "database-1.zip").extractall(tmp_path)
    database = Database(next(tmp_path.rglob("queuemap.db")).parent)
    project = database.projects()[0].id
    database.remember(f"report-{project}", {"title": "Clinics for 2030"})
    assert database.latest(project).words == {"title": "Clinics for 2030"}


def test_a_broken_project_file_leaves_the_rest_of_home(workspace):
    page = visit(workspace, "Home")
    checked(page.file_uploader[0].set_value(("p.zip", b"broken", "application/zip")))
    assert "not a whole QueueMap project" in shown(page.error) and field(page, "Continue")


@pytest.fixture
def facilities(tmp_path):
    rows = [
        {"lon": -89.6, "lat": 20.9 + n / 100, "type": "AB"[n % 2], "owner": "xyy"[n % 3]}
        for n in range(12)
    ]
    return {"sites.file": write_rows(tmp_path / "clinics.csv", rows), "sites.status": "keep"}


def test_facilities_that_come_after_a_first_plan_get_a_budget_on_top(
    workspace, tmp_path, facilities
):
    starter.start(workspace, towns(tmp_path))
    visit(workspace, "Data")
    solve(workspace)
    in_all = workspace.scenario.model.centres
    workspace.change(facilities | {"sites.candidates": "demand"})
    assert "has 12 centres" in shown(visit(workspace, "Data").info)
    solve(workspace)
    assert workspace.shown()[1].layout and field(visit(workspace, "Plan"), "New centres").value == 3
    workspace.change({"model.centres": 5, "model.new_centres": None})
    assert field(visit(workspace, "Plan"), "Centres in all, at most").value == 5
    while workspace.scenario.sites.file:
        workspace.undo()
    assert workspace.scenario.model.centres == in_all


def test_a_row_filter_is_in_view_and_the_types_count_by_it(workspace, tmp_path, facilities):
    starter.start(workspace, towns(tmp_path))
    workspace.change(facilities | {"sites.only": {"type": ["A"], "owner": ["x"]}})
    workspace.pages.data_step = "sites"
    page = visit(workspace, "Data")
    assert "Only rows where owner is x" in shown(page.markdown)
    assert [(box.label, box.value) for box in page.checkbox] == [
        ("A :gray[(2)]", True),
        ("B :gray[(2)]", False),
    ]


def test_a_row_that_is_dealt_with_keeps_its_line(workspace, tmp_path):
    text = "name,lon,lat,population\nA,1,1,5\nB,1.1,1,many\nC,1.2,1,few\nD,1,1.1,7\n"
    starter.start(workspace, save(tmp_path, "people.csv", text))
    for edits, problems in (
        ({0: {"population": "9"}}, ["None now", True]),
        ({0: {"population": "9"}, 1: {"leave_out": True}}, ["None now", "Left out"]),
        ({1: {"leave_out": False}}, ["None now", True]),
    ):
        for turn in ("edit", "look"):
            file = data_state(workspace.scenario).demand
            table, _ = problem_table(file.reading, file.as_given, file.source)
            if turn == "edit":
                workspace.change(changes_from(file.source, table, edits))
        assert table["place"].tolist() == ["B", "C"]
        assert ["few" in text or text for text in table["problem"]] == problems


def test_no_candidate_is_offered_under_an_existing_facility(tmp_path):
    points = [{"id": f"p{n}", "x": n, "y": 0, "population": 5} for n in range(3)]
    hospital = [{"id": "H", "x": 1, "y": 0, "status": "keep"}]
    problem = planar_problem(tmp_path, points, hospital, model={"kind": "max-cover", "centres": 1})
    for changes in (None, [{"id": "H", "status": "closed"}]):
        asked = prepare(
            problem.scenario.changed({"sites.candidates": "demand", "sites.changes": changes})
        )
        assert plan_scene(asked, None).other_sites["candidate"].tolist() == [0, 2]
