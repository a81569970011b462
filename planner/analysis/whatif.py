"""What-ifs on sites: edits to a scenario, today's network, and plans held as they are."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from planner.core.arrays import Bools, Ints
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.place_names import new_site
from planner.core.plan import Plan
from planner.language import msg, some
from planner.models import model_of
from planner.models.budgets import ceilings_needed, staff_today, totals
from planner.models.problem import Problem, with_sites
from planner.planning.results import score_layout
from planner.planning.today.question import todays_question
from planner.planning.today.years import in_year, staff_after
from planner.scenario import Scenario


def with_site_change(scenario: Scenario, site_id: str, **change: Any) -> Scenario:
    """Set a site's `status`, `servers` or `level`. None hands that back to the sites file."""
    changes = {each.id: each.model_dump() for each in scenario.sites.changes}
    changes[site_id] = changes.get(site_id, {"id": site_id}) | change
    rows = [{key: v for key, v in row.items() if v is not None} for row in changes.values()]
    return scenario.changed({"sites.changes": [row for row in rows if len(row) > 1] or None})


def with_candidate(
    scenario: Scenario, ids: Iterable[str], x: float, y: float, name: str = ""
) -> Scenario:
    """The scenario with one more site, whose id is none of these."""
    taken = {*ids, *(each.id for each in scenario.sites.added)}
    number = next(n for n in range(1, len(taken) + 2) if f"new-{n}" not in taken)
    site = {"id": f"new-{number}", "name": name or str(new_site(number)), "x": x, "y": y}
    added = [each.model_dump() for each in scenario.sites.added] + [site]
    return scenario.changed({"sites.added": added})


def with_added_site(problem: Problem, x: float, y: float, name: str = "") -> tuple[Scenario, str]:
    """The scenario with a new site that must open, and that site's id."""
    scenario = with_candidate(problem.scenario, problem.sites.ids, x, y, name)
    site = scenario.sites.added[-1].id
    return with_site_change(scenario, site, status="keep"), site


def without_added_site(scenario: Scenario, site_id: str) -> Scenario:
    added = [each.model_dump() for each in scenario.sites.added if each.id != site_id]
    unchanged = with_site_change(scenario, site_id, status=None, servers=None, level=None)
    return unchanged.changed({"sites.added": added or None})


def at_the_same_spot(problem: Problem, j: int) -> list[str]:
    """The ids of the other candidates that stand where a site does."""
    sites = problem.sites
    under = (sites.x == sites.x[j]) & (sites.y == sites.y[j]) & ~problem.existing & ~sites.keep
    return [sites.ids[k] for k in np.flatnonzero(under).tolist() if k != j]


def staff_range(problem: Problem) -> tuple[Ints, Ints]:
    return model_of(problem.scenario.model.kind).staff_range(problem)


def as_it_stands(problem: Problem, centres: Layout) -> Plan:
    """These sites and sizes, with nobody directing the patients."""
    model = model_of(problem.scenario.model.kind)
    return score_layout(problem, model.as_it_stands(problem, model.with_levels(problem, centres)))


def plan_as_it_stands(problem: Problem, sites: Mapping[str, int | str]) -> Plan:
    row = {site: j for j, site in enumerate(problem.sites.ids)}
    if unknown := [repr(site) for site in sites if site not in row]:
        raise InputError(
            msg("No site has the id {ids}. Ids are text, as in the sites file.", ids=some(unknown))
        )
    levels_at = model_of(problem.scenario.model.kind).levels_at
    staff, levels = np.zeros(len(row), dtype=np.int64), {}
    for site, size in sites.items():
        if levels_at:
            if size not in (offered := list(levels_at(problem, row[site]))):
                raise InputError(
                    msg(
                        "Site {site} has no level {level}. Choose from: {levels}.",
                        site=site,
                        level=repr(size),
                        levels=some(offered, 20),
                    )
                )
            staff[row[site]], levels[row[site]] = 1, str(size)
        elif isinstance(size, int | np.integer) and size >= 1:
            staff[row[site]] = size
        else:
            raise InputError(
                msg(
                    "Site {site} has {staff} staff. Give a whole number, 1 or more.",
                    site=site,
                    staff=repr(size),
                )
            )
    return as_it_stands(problem, Layout.unallocated(staff, levels))


def today_as_plan(problem: Problem, today: Plan) -> Plan:
    """Today's best under the problem's rules or, if it cannot keep them, today as it stands."""
    question = todays_question(problem)
    layout = today.layout or as_it_stands(question, Layout.unallocated(staff_today(problem))).layout
    assert layout is not None
    # Budgets and what-ifs are for plans. What matters of today shows in its centres' states.
    return replace(score_layout(problem, layout), violations=())


def edited_centres(problem: Problem, layout: Layout) -> Layout:
    """A layout's centres once the scenario's kept, closed and restaffed sites are applied to it."""
    fewest, most = staff_range(problem)
    is_open = ((layout.servers > 0) | problem.sites.keep) & ~problem.sites.closed
    return layout.restaffed(np.clip(layout.servers, fewest, most) * is_open)


def held(problem: Problem, centres: Layout, free: Bools | None = None) -> Problem:
    """The question of who goes where, given these sites and sizes. `free` sites may open too."""
    model, sites = model_of(problem.scenario.model.kind), problem.sites
    staff, is_open = centres.servers, centres.servers > 0
    question = with_sites(
        replace(problem, aside=True, centres_given=free is None),
        budgets(problem, int(is_open.sum()), int(staff.sum())),
        keep=is_open,
        closed=~is_open if free is None else ~(is_open | free),
        servers=np.where(is_open, staff, sites.servers),
        max_servers=np.where(is_open, staff, sites.max_servers),
    )
    return model.holding_levels(question, centres)


def budgets(problem: Problem, centres: int, servers: int) -> dict[str, Any]:
    """The changes that ask for the most that these budgets can do, with no floor for districts."""
    return totals(problem, centres, servers) | {"model.district_floor": None}


def allocated(problem: Problem, centres: Layout, answer: Plan) -> Plan:
    """The `answer` to the `held` question as a plan of the problem; as it stands if it has none."""
    if answer.layout is None:
        return as_it_stands(problem, centres)
    return score_layout(problem, answer.layout)


def at_the_end_of(
    problem: Problem, plan: Plan, year: int, done: Plan, without: Plan
) -> tuple[Problem, Plan]:
    """The plan as it then stands, from the answers for that year's staff and for today's."""
    assert plan.changes is not None
    actions = plan.changes.done_by(year)
    then, centres = in_year(problem, year), Layout.unallocated(staff_after(problem, actions))
    changes = replace(plan.changes, actions=actions, today=without)
    return then, replace(allocated(then, centres, done), changes=changes)


def making_room_for(problem: Problem, layout: Layout) -> Scenario:
    """The scenario with its budgets and sites' staff raised just enough to allow the layout."""
    scenario, (fewest, most) = problem.scenario, staff_range(problem)
    for j in layout.open_sites.tolist():
        if not fewest[j] <= layout.servers[j] <= most[j]:
            staff = int(layout.servers[j])
            scenario = with_site_change(
                scenario, problem.sites.ids[j], status="keep", servers=staff
            )
    needed = ceilings_needed(problem, layout.servers)
    return scenario.changed({f"model.{key}": n for key, n in needed.items()})
