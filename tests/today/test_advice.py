"""What is said about a plan and today's network has to be able to be so."""

import itertools
import json
import math
import random

import numpy as np
import pytest

from planner import load_scenario
from planner.analysis.compare.cases import Case, differing_rules
from planner.analysis.compare.counterparts import classic_centres, classic_problem
from planner.analysis.compare.pair import compare
from planner.analysis.whatif import plan_as_it_stands, today_as_plan, with_site_change
from planner.language import doubts, msg, say, setting
from planner.models.tables import State
from planner.planning.preparing import prepare
from planner.planning.restoring import restore
from planner.planning.solving import solve_problem
from planner.planning.today.changes import with_changes
from planner.planning.today.question import todays_question
from planner.planning.today.ranking import summing_to
from planner.scenario import Scenario
from planner.scenario.labels import LABELS
from planner.scenario.models import SETTINGS
from planner.views.actions import brief_actions, swamped_today
from planner.views.tables import in_km
from tests.support import CASES, ROOT, planar_problem, write_rows

SAN_FRANCISCO = ROOT / "data" / "san-francisco" / "today.toml"


def solved(scenario, changes=None):
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    quick = {"solve.method": "fast", "solve.iterations": 2000}
    problem = prepare(scenario.changed(quick | (changes or {})))
    return Case("Plan", problem, solve_problem(problem))


def todays(case):
    today = case.plan.changes.today
    plan = with_changes(case.problem, today_as_plan(case.problem, today), today)
    return Case("Today", case.problem, plan)


@pytest.mark.parametrize(
    ("total", "estimates", "expected"),
    [
        (50, [-10, -90], None),
        (-50, [10, 90], None),
        (50, [10, 90], [5, 45]),
        (300, [80, 20, -40], [272, 68, -40]),
        (10, [80, 20, -40], [40, 10, -40]),
        (6, [0, 0], [3, 3]),
        (50, [-10], [50]),
    ],
)
def test_estimates_are_never_scaled_across_a_change_of_sign(total, estimates, expected):
    scaled = summing_to(total, np.array(estimates, float))
    assert scaled is None if expected is None else scaled.tolist() == pytest.approx(expected)


def test_each_least_cost_action_saves_what_enumeration_says(tmp_path):
    resized = 0
    for seed in range(12):
        draw = random.Random(seed)
        (folder := tmp_path / str(seed)).mkdir()
        points = [
            {
                "id": f"p{n}",
                "x": draw.uniform(0, 9),
                "y": draw.uniform(0, 9),
                "visits": draw.randint(5, 15),
            }
            for n in range(6)
        ]
        sites = [
            {"id": f"s{n}", "x": p["x"], "y": p["y"], "status": "keep" if n < 2 else "candidate"}
            for n, p in enumerate(points[:4])
        ]
        sizes = {"small": (25, 40), "medium": (45, 90), "large": (80, 170)}
        rows = [
            {"site": site["id"], "level": name, "capacity": capacity, "cost": cost}
            for site in sites
            for name, (capacity, cost) in sizes.items()
        ]
        model = {"kind": "least-cost", "travel_cost": 3, "waiting_cost": 0.5}
        model["levels"] = write_rows(folder / "levels.csv", rows)
        plan = solve_problem(planar_problem(folder, points, sites, model=model))

        def least(levels, points=points, sites=sites, sizes=sizes):
            def cost_of(homes):
                total = sum(sizes[level][1] for level in levels.values())
                for site in (site for site in sites if site["id"] in levels):
                    own = [p for p, home in zip(points, homes, strict=True) if home == site["id"]]
                    busy = sum(p["visits"] for p in own) / sizes[levels[site["id"]]][0]
                    total += 0.5 * 24 * busy / (1 - busy) if busy < 1 else math.inf
                    total += sum(
                        3 * p["visits"] * math.dist((p["x"], p["y"]), (site["x"], site["y"]))
                        for p in own
                    )
                return total

            return min(map(cost_of, itertools.product(levels, repeat=len(points))))

        levels = {site["id"]: site["level"] for site in plan.today["plan"]["sites"]}
        final = {site["id"]: site["level"] for site in plan.sites}
        for place, action in enumerate(plan.actions):
            savings = {
                other["site"]: least(levels) - least(levels | {other["site"]: final[other["site"]]})
                for other in plan.actions[place:]
            }
            assert action["gain"] == pytest.approx(savings[action["site"]], abs=0.02)
            assert action["gain"] == pytest.approx(max(savings.values()), abs=0.02)
            resized += action["action"] != "open"
            levels[action["site"]] = final[action["site"]]
    assert resized > 3


def shortest_trips(target=1):
    model = {"kind": "shortest-trips", "new_centres": 8, "max_servers_per_centre": 12}
    changes = {"model": model | {"split": True, "target": target}, "travel.limit": 9000}
    return solved(SAN_FRANCISCO, changes)


def test_under_shortest_trips_today_serves_the_most_that_it_can():
    case = shortest_trips()
    most = solved(case.problem.scenario, {"model.kind": "max-cover", "model.target": None})
    today, summary = todays(case), case.plan.changes.summary
    assert today.served == pytest.approx(most.plan.today["objective"])
    assert today.served < case.served == pytest.approx(case.problem.people.sum())
    assert case.plan.changes.gain.value == pytest.approx(case.served - today.served)
    assert "target" not in summary and case.plan.today["objective"] is None
    assert solve_problem(todays_question(case.problem)).objective == pytest.approx(today.served)
    again = restore(today.problem, json.loads(json.dumps(today.plan.to_dict())))
    assert (again.proof[0], again.violations) == ("Today's network", ())


def test_shortest_trips_leads_with_the_mean_trip_and_keeps_its_objective():
    case = shortest_trips(0.3)
    mean, saving = case.details.figures[:2]
    before = case.plan.changes.today.details.lead
    assert (mean.label, saving.value) == ("Mean travel", pytest.approx(before.value - mean.value))
    assert "person-m" not in case.plan.changes.summary
    gains = sum(action["gain"] for action in case.plan.actions)
    assert gains == pytest.approx(case.plan.today["objective"] - case.plan.objective)


def test_a_plan_that_works_carries_no_cure_for_todays_network():
    growing = {"model.servers_per_centre": None, "model.max_servers_per_centre": 20}
    case = solved(SAN_FRANCISCO, {"model.nearest": True, "model.extra_servers": 40} | growing)
    assert case.plan.changes.today.status == "infeasible"
    assert case.plan.changes.summary.endswith("so no gain is given.")


def test_no_existing_centre_is_called_spare(tmp_path):
    points = [{"id": n, "x": n, "y": 0, "population": 100} for n in range(3)]
    sites = [{"id": f"s{n}", "x": n, "y": 0, "status": "keep" if n < 2 else ""} for n in range(3)]
    model = {"kind": "max-cover", "new_centres": 1}
    problem = planar_problem(tmp_path, points, sites, model=model)
    plan = plan_as_it_stands(problem, {"s0": 1, "s1": 1, "s2": 1})
    assert plan.details.centres["state"].tolist() == ["Open", "Open", State.SPARE]
    assert [note for note in plan.notes if "without" in note] == [
        f"Just as many could be served without {problem.sites.names[2]}."
    ]


def test_walk_ins_swamped_table_counts_those_who_choose():
    model = {"kind": "walk-in", "new_centres": 1, "servers_per_centre": 4}
    case = solved(SAN_FRANCISCO, {"model": model, "travel.speed": 20_000})
    table = swamped_today(case.problem, case.plan)[0].set_index("id")
    chosen = todays(case).details.centres.set_index("id")["people"]
    assert len(table) and table["people"].tolist() == pytest.approx(chosen[table.index].tolist())


@pytest.mark.parametrize("currency", ["m", "%"])
def test_a_currency_is_no_unit_of_measure(currency):
    money = {"model.budget": 7000, "model.centre_cost": 1500, "model.server_cost": 1000}
    case = solved(CASES / "small" / "today-budget.toml", money | {"model.currency": currency})
    spent = case.plan.changes.cost
    assert spent.value >= 1000 and spent.text == f"{spent.value:,.0f} {currency}"
    table, columns = in_km(*brief_actions(case.problem, case.plan))
    assert (table["cost"].sum(), columns["cost"].heading) == (spent.value, f"Cost ({currency})")


def test_a_national_list_beside_one_district_counts_only_what_is_in_reach(tmp_path):
    points = [{"id": n, "x": n, "y": 0, "population": 100} for n in range(3)]
    sites = [{"id": f"s{n}", "x": 50 * n, "y": 0, "status": "keep", "servers": 3} for n in range(9)]
    tables = {"travel": {"limit": 5}, "model": {"kind": "max-cover", "new_centres": 0}}
    as_listed = planar_problem(tmp_path, points, sites, **tables)
    plan = solve_problem(as_listed)
    assert len(plan.sites) == 9 and "No place can reach 8 of 9" in doubts(plan.notes)[-1]

    problem = prepare(as_listed.scenario.changed({"sites.in_reach_only": True}))
    plan = solve_problem(problem)
    assert (plan.sites, plan.actions, doubts(plan.notes)) == ([{"id": "s0", "servers": 3}], [], [])
    assert any("no place can reach them: 8 of 9" in note for note in plan.notes)
    assert [row.row for row in problem.region.excluded] == list(range(3, 11))
    wider = prepare(problem.scenario.changed({"travel.limit": 60}))
    changes = compare(Case("", problem, plan), Case("", wider, solve_problem(wider))).centres
    assert changes["change"].tolist() == ["Unchanged"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"travel.limit": 5000}, ["the travel limit"]),
        ({"demand.visits_per_person": 0.1}, ["the visits per person"]),
        ({"service.hours_per_day": 5}, ["the open hours a day"]),
        ({"standard.minutes": 5, "standard.probability": 0.8}, ["the queue standard"]),
        ({"model.new_centres": 1, "model.servers_per_centre": 6, "solve.seed": 4}, []),
    ],
)
def test_only_a_choice_of_centres_is_credited_to_the_centres(change, said):
    one, other = solved(SAN_FRANCISCO), solved(SAN_FRANCISCO, change)
    assert differing_rules(one, other) == said
    assert ("not due to their centres alone" in compare(one, other).summary) == bool(said)


def test_walk_in_on_the_same_roads_has_the_same_travel():
    walk_in = {"model": {"kind": "walk-in", "new_centres": 0}, "travel.speed": 20_000}
    comparison = compare(solved(SAN_FRANCISCO), solved(SAN_FRANCISCO, walk_in))
    assert "Travel differs" not in comparison.summary and "choose" in comparison.summary


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "model": {
                "kind": "fewest-centres",
                "servers_per_centre": 6,
                "target": 0.8,
                "split": True,
            }
        },
        {"model": {"kind": "response", "extra_servers": 3}, "standard": None},
    ],
)
def test_the_plan_that_ignores_queues_gets_no_more_than_ours(changes):
    best = solved(SAN_FRANCISCO, changes)
    shut = best.problem.sites.ids[np.flatnonzero(best.problem.existing)[0]]
    closure = prepare(with_site_change(best.problem.scenario, shut, status="closed"))
    others = {site["id"]: site["servers"] for site in todays(best).plan.sites if site["id"] != shut}
    for ours in (todays(best), Case("", closure, plan_as_it_stands(closure, others))):
        staff = classic_centres(ours, solve_problem(classic_problem(ours))).servers
        assert np.count_nonzero(staff) <= len(ours.plan.sites)
        assert staff.sum() <= ours.layout.servers.sum()


def test_every_setting_has_a_label_which_stands_for_it_in_a_message():
    tables = {name: [field.annotation] for name, field in Scenario.model_fields.items()}
    tables["model"] = SETTINGS.values()
    paths = {
        f"{name}.{key}"
        for name, sections in tables.items()
        for section in sections
        for key in getattr(section, "model_fields", ())
    }
    assert paths - {"records.since"} <= LABELS.keys()
    said = msg("Set {key} in {file}.", key=setting("model.centre_cost"), file="model.budget")
    assert said == "Set model.centre_cost in model.budget."
    assert say(said, LABELS) == "Set “Cost of a centre” in model.budget."
