"""The control for when patients come, the starting figures, and Plan for that."""

from planner import load_scenario, solve
from planner.planning.preparing import prepare
from planner.scenario.starting import STARTING_POINTS, starting_point_of
from tests.support import CASES
from tests.ui.pages import ask, checked, field, shown, type_in, visit
from tests.ui.test_language import texts

WHEN, DOOR = "service.arrivals", "service.at_opening"


def show(workspace, **changes):
    scenario = load_scenario(CASES / "small" / "max-cover-wait.toml").changed(changes)
    workspace.show(prepare(scenario), solve(scenario))


def test_a_shape_of_ones_own_outlives_other_shapes_and_other_questions(workspace):
    show(workspace)
    page = type_in(visit(workspace, "Plan"), {WHEN: "own", "own-weights": "5, 2,5 0 1", DOOR: 20.0})
    own = workspace.scenario.service
    assert (own.arrivals, own.at_opening) == ((5, 2.5, 0, 1), 0.2) and page.get("plotly_chart")
    assert "list of figures" in shown(type_in(page, {"own-weights": "many"}).error)
    assert type_in(page, {WHEN: "steady"}) and not workspace.scenario.service.arrivals
    assert type_in(page, {WHEN: "own"}) and workspace.scenario.service == own
    assert ask(page, "walk-in") and not workspace.scenario.service.arrivals
    assert ask(page, "shortest-trips") and workspace.scenario.service == own


def test_starting_figures_are_marked_as_assumed_until_one_is_changed(workspace):
    show(workspace)
    page = checked(field(visit(workspace, "Plan"), "starting-2").click())
    assert starting_point_of(workspace.scenario) is STARTING_POINTS[2]
    assert "Assumed, for a ministry" in str(texts(page))
    assert "Assumed, for" not in str(texts(type_in(page, {"standard.visits": 25.0})))
    assert workspace.scenario.standard.visits == 25


def test_a_failed_peak_can_be_planned_for(workspace):
    show(workspace)
    page = visit(workspace, "Stress test")
    assert not [button for button in page.button if button.key == "plan-for-peak"]
    workspace.choose("stress", {"peak": 3, "peak_hours": 2})
    checked(field(visit(workspace, "Stress test"), "plan-for-peak").click())
    assert workspace.scenario.service.arrivals[0] == 3 and workspace.choices["stress"]["peak"] == 1
