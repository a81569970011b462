import pytest

from planner import InputError, evaluate, load_scenario
from planner.analysis import whatif
from planner.analysis.suggestions import near_best, next_steps
from planner.analysis.switching import with_model, with_standard
from planner.models import model_of
from planner.planning.preparing import prepare
from planner.planning.results import score_layout
from planner.planning.solving import solve_problem
from planner.scenario.service import STANDARD_KEYS
from planner.scenario.shelf import Shelf
from planner.store.files import Files
from tests.support import CASES, KINDS_FOR_ANY_DATA, ROOT

SMALL = CASES / "small"
EVERY_MODEL = [
    "max-cover-wait",
    "fewest-centres",
    "availability-queueing",
    "mobile-unit",
    "elastic",
    "least-cost",
]


def small(name, **changes):
    return prepare(load_scenario(SMALL / f"{name}.toml").changed(changes))


def opened(plan):
    return {site["id"]: site["servers"] for site in plan.sites}


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_an_exact_plan_changes_only_the_edited_site(name, tmp_path):
    problem = small(name)
    plan = solve_problem(problem)
    scenario, new = whatif.with_added_site(problem, 8.0, 4.0)
    edited = prepare(model_of(scenario.model.kind).following_sites(scenario, Files(tmp_path).keep))
    before = evaluate(
        edited.scenario, {s["id"]: s.get("level", s["servers"]) for s in plan.sites}
    ).layout
    centres = whatif.edited_centres(edited, before)
    held = solve_problem(whatif.held(edited, centres))
    assert opened(held) == opened(plan) | {new: centres.servers[-1]}
    assert score_layout(edited, held.layout).status == "scored"
    restored = model_of(scenario.model.kind).following_sites(
        whatif.without_added_site(edited.scenario, new), Files(tmp_path).keep
    )
    assert solve_problem(prepare(restored)).objective == pytest.approx(plan.objective)


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_today_is_the_files_kept_sites_whatever_the_what_ifs(name):
    problem = small(name, **{"sites.file": SMALL / "sites-with-status.csv"})
    closed = prepare(
        whatif.with_site_change(
            problem.scenario, "D", status="closed", servers=3 if name == "elastic" else None
        )
    )
    unchanged, changed = (
        whatif.today_as_plan(each, solve_problem(each).changes.today) for each in (problem, closed)
    )
    assert opened(changed) == opened(unchanged)
    assert list(opened(unchanged)) == ["D"]
    assert solve_problem(small(name)).changes is None


def test_the_best_next_centre_and_staff_member_match_trying_each():
    problem = small("max-cover-wait", **{"model.centres": 1})
    plan = solve_problem(problem)
    found = {q.label: solve_problem(q.problem) for q in next_steps(problem, plan.layout)}

    def with_staff(j, more):
        staff = plan.layout.servers.copy()
        staff[j] += more
        return solve_problem(whatif.held(problem, plan.layout.restaffed(staff))).objective

    (first,) = plan.layout.open_sites
    assert found["One more centre"].objective == max(
        with_staff(j, 2) for j in range(5) if j != first
    )
    assert found["One more staff member"].objective == with_staff(first, 1) > plan.objective
    for other in found.values():
        assert not score_layout(
            prepare(whatif.making_room_for(problem, other.layout)), other.layout
        ).violations


@pytest.mark.parametrize("name", EVERY_MODEL)
def test_suggestions_keep_what_they_should(name):
    problem = small(name)
    plan = solve_problem(problem)
    for question in next_steps(problem, plan.layout):
        other = solve_problem(question.problem)
        assert (other.layout.servers >= plan.layout.servers).all()
    others = [solve_problem(question.problem) for question in near_best(problem, plan.layout)]
    assert any(other.layout for other in others)
    for other in filter(lambda other: other.layout, others):
        assert opened(other) != opened(plan)
        assert not score_layout(problem, other.layout).violations


@pytest.mark.parametrize("kind", KINDS_FOR_ANY_DATA)
@pytest.mark.parametrize(
    "start", ["thirty-nodes/max-cover", "san-francisco/least-cost", "yucatan/elastic"]
)
def test_any_question_can_follow_any_other(start, kind, tmp_path):
    problem = prepare(load_scenario(ROOT / "data" / f"{start}.toml"))
    scenario = with_model(problem, Shelf().holding(problem.scenario), kind, Files(tmp_path).keep)
    plan = solve_problem(
        prepare(scenario.changed({"solve.method": "fast", "solve.iterations": 500}))
    )
    assert plan.model == kind
    assert plan.objective, plan.reason


@pytest.mark.parametrize("kind", STANDARD_KEYS)
def test_each_standard_starts_from_figures_that_can_be_met(kind):
    assert solve_problem(prepare(with_standard(small("max-cover-none"), Shelf(), kind))).objective


def test_hand_made_plans_with_unknown_ids_or_levels_are_refused():
    with pytest.raises(InputError, match="No site has the id 'Z'"):
        evaluate(SMALL / "max-cover-wait.toml", {"Z": 1})
    with pytest.raises(InputError, match="small and large"):
        evaluate(SMALL / "least-cost.toml", {"A": "huge"})
