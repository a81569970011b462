from dataclasses import replace

import pytest

from planner.analysis.compare.cases import Case, differing_rules, districts_of, overview
from planner.analysis.compare.counterparts import classic_problem, swamped_sentence, takes_a_floor
from planner.analysis.compare.pair import compare
from planner.analysis.compare.workflows import NoPlanError, Step, price_of_floor, without_queues
from planner.analysis.whatif import plan_as_it_stands
from planner.core.errors import InputError
from planner.planning.solving import solve_problem
from tests.support import planar_problem
from tests.views.cases import SMALL, small, towns

# Five villages on a road, and a site in each.
ROAD = [
    {"id": place, "x": x, "y": 0, "population": people, "district": district}
    for place, x, people, district in [
        ("a", 0, 100, "West"),
        ("b", 2, 200, "West"),
        ("c", 5, 400, "Middle"),
        ("d", 9, 800, "Middle"),
        ("e", 20, 50, "East"),
    ]
]
MODEL = {"kind": "max-cover", "centres": 3, "max_servers_per_centre": 3}


def road(folder, name, sites, rows=ROAD, travel=None):
    (folder / name).mkdir()
    problem = planar_problem(folder / name, rows, travel=travel or {"limit": 4}, model=MODEL)
    return Case(name, problem, plan_as_it_stands(problem, sites))


def solved(name, problem):
    return Case(name, problem, solve_problem(problem))


def shifts(comparison):
    return {figure.key: figure.value for figure in comparison.shifts}


@pytest.mark.parametrize("order", [1, -1])
def test_changes_worked_out_by_hand_whatever_the_order_of_rows(tmp_path, order):
    before = road(tmp_path, "Old", {"b": 1, "e": 1, "c": 1})
    after = road(tmp_path, "New", {"b": 2, "d": 1}, ROAD[::order])
    found = compare(before, after)
    changes = dict(zip(found.centres["id"], found.centres["change"], strict=True))
    assert changes == {"d": "Opened", "c": "Closed", "e": "Closed", "b": "Restaffed"}
    assert shifts(found) == {"gain": 0, "lose": 50, "nearer": 800, "farther": 400}
    assert found.districts["district"][0] == "East"
    assert found.districts["points_gained"].tolist() == [-100, 0, 0]
    assert found.spread.quantiles.tolist() == [[4, 4, 4], [0, 3, 3]]
    assert found.spread.shares.sum(axis=1) == pytest.approx([100, 100])
    assert "opens 1 centre, closes 2 centres and restaffs 1 centre" in found.summary


def test_places_in_only_one_scenario_are_named_and_not_counted(tmp_path):
    found = compare(road(tmp_path, "Old", {"d": 1}), road(tmp_path, "New", {"c": 1}, ROAD[:3]))
    assert shifts(found) == {"gain": 200, "lose": 0, "nearer": 400, "farther": 0}
    assert "Only Old has d and e (850 people)" in found.notes[0]


def test_equal_ids_in_different_areas_are_not_matched(tmp_path):
    far = [row | {"x": row["x"] + 1000} for row in ROAD]
    found = compare(road(tmp_path, "Here", {"b": 1}), road(tmp_path, "There", {"b": 1}, far))
    assert found.centres["change"].tolist() == ["Opened", "Closed"]
    assert not found.same_area
    assert not found.shifts
    assert found.points.empty


def test_distances_are_converted_but_never_set_against_times(tmp_path):
    in_km = road(tmp_path, "Km", {"b": 1})
    metres = [row | {"x": row["x"] * 1000} for row in ROAD]
    in_metres = road(tmp_path, "Metres", {"b": 1}, metres, {"unit": "m", "limit": 4000})
    assert compare(in_km, in_metres).points.empty
    in_minutes = road(
        tmp_path, "Time", {"b": 1}, travel={"unit": "minutes", "speed": 5, "limit": 48}
    )
    found = compare(in_km, in_minutes)
    assert found.spread is None
    assert shifts(found) == {"gain": 0, "lose": 0}


def test_any_two_models_compare_and_gains_less_losses_are_the_change():
    cases = [Case(name, *small(name)) for name in SMALL]
    for before, after in zip(cases, cases[1:] + cases[:1], strict=True):
        moved = shifts(compare(before, after))
        assert moved["gain"] - moved["lose"] == pytest.approx(after.served - before.served)
    table, columns = overview(cases)
    table.columns = [columns[key].heading for key in table]
    assert table["Served (people)"].tolist() == [round(case.served) for case in cases]
    assert table["Total cost (per day)"].count() == 1


def test_districts_come_worst_first(tmp_path):
    table, _ = districts_of(road(tmp_path, "Plan", {"b": 1}))
    assert table["district"].tolist() == ["East", "Middle", "West"]
    assert table["served"].tolist() == pytest.approx([0, 100 / 3, 100])


def solve_here(_step, problem, start):
    return solve_problem(problem, start=start)


def test_ignoring_queues_covers_more_on_paper_and_is_judged_by_the_same_rule():
    ours = solved("Ours", small("max-cover-wait")[0])
    classic = solve_problem(classic_problem(ours))
    ignoring = without_queues(ours, solve_here).before
    # The known optimum of the same case without a standard.
    assert classic.objective == 13_266
    # Here its two sites do as well as ours, though they serve far fewer when nobody is directed.
    assert ignoring.served == ours.served == 9912
    # Both are judged by one rule, and what happens at the nearest is said of both.
    assert differing_rules(ignoring, ours) == []
    assert len(ignoring.failing) == 0
    assert "seems to cover 13,300 people" in swamped_sentence(ignoring, ours)
    assert "1 of this plan's are swamped, and they serve 2,630 and 2,630" in swamped_sentence(
        ignoring, ours
    )


def test_the_classic_plan_gets_as_many_staff_as_ours():
    ours = solved("Ours", small("max-cover-server-budget", {"A": 1})[0])
    ignoring = without_queues(ours, solve_here).before
    assert ignoring.layout.servers.sum() == ours.layout.servers.sum()


def test_models_without_a_queue_standard_have_no_classic_counterpart():
    assert not any(classic_problem(Case(n, *small(n))) for n in ("elastic", "least-cost"))


def test_the_price_of_a_floor(tmp_path):
    model = {"kind": "max-cover", "centres": 3}
    problem = planar_problem(tmp_path, ROAD, travel={"limit": 1}, model=model)
    assert takes_a_floor(problem)
    adding = price_of_floor(solved("Free", problem), 0.5, solve_here)
    for pair in (adding, price_of_floor(adding.after, 0, solve_here)):
        # The three largest villages, against the largest of each district.
        assert (pair.before.served, pair.after.served) == (1400, 1050)
        assert "costs 350 people (22.6 points" in pair.finding
        assert "from 0.0% to 66.7%" in pair.finding
    with pytest.raises(NoPlanError) as none:
        price_of_floor(adding.before, 1, solve_here)
    assert (none.value.step, none.value.answer.status) == (Step.FLOOR, "infeasible")


def test_a_scenario_without_a_plan_is_refused(tmp_path):
    problem, plan = towns(tmp_path)
    with pytest.raises(InputError, match=r"Empty has no plan\. Too few"):
        Case("Empty", problem, replace(plan, layout=None, details=None, reason="Too few."))
