"""What-ifs on sites: edits to a scenario, today's network, and plans held as they are."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from planner.core.arrays import Bools, Ints
from planner.core.errors import InputError
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.language import some
from planner.models import model_of
from planner.models.budgets import staff_today, totals, usage
from planner.models.problem import Problem, with_sites
from planner.planning.solving import score_layout
from planner.planning.today.question import todays_question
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
    site = {"id": f"new-{number}", "name": name or f"New site {number}", "x": x, "y": y}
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


def _levels(problem: Problem, staff: Ints, chosen: Mapping[int, str]) -> dict[int, str]:
    """Each open site's level: the one its row names, else the chosen one, else its smallest."""
    levels = {}
    for j in np.flatnonzero(staff).tolist() if problem.levels else []:
        if not problem.levels[j]:
            raise InputError(f"{problem.sites.names[j]} has no level: add one to the levels table.")
        smallest = min(problem.levels[j], key=lambda level: level.capacity).name
        levels[j] = problem.sites.levels[j] or chosen.get(j, smallest)
    return levels


def as_it_stands(problem: Problem, staff: Ints, levels: Mapping[int, str]) -> Plan:
    """These sites and staff, with nobody directing the patients."""
    model = model_of(problem.scenario.model.kind)
    return score_layout(
        problem, model.as_it_stands(problem, staff, _levels(problem, staff, levels))
    )


def plan_as_it_stands(problem: Problem, sites: Mapping[str, int | str]) -> Plan:
    row = {site: j for j, site in enumerate(problem.sites.ids)}
    if unknown := [repr(site) for site in sites if site not in row]:
        raise InputError(f"No site has the id {some(unknown)}. Ids are text, as in the sites file.")
    staff, levels = np.zeros(len(row), dtype=np.int64), {}
    for site, size in sites.items():
        offered = [level.name for level in problem.levels[row[site]]] if problem.levels else []
        if problem.levels and size not in offered:
            raise InputError(
                f"Site {site} has no level {size!r}. Choose from: {some(offered, 20)}."
            )
        if isinstance(size, str) and problem.levels:
            staff[row[site]], levels[row[site]] = 1, size
        elif isinstance(size, int | np.integer) and size >= 1:
            staff[row[site]] = size
        else:
            raise InputError(f"Site {site} has {size!r} staff. Give a whole number, 1 or more.")
    return as_it_stands(problem, staff, levels)


def today_as_plan(problem: Problem, today: Plan) -> Plan:
    """Today's best under the problem's rules or, if it cannot keep them, today as it stands."""
    question = todays_question(problem)
    layout = today.layout or as_it_stands(question, staff_today(problem), {}).layout
    assert layout is not None
    # Budgets and what-ifs are for plans. What matters of today shows in its centres' states.
    return replace(score_layout(problem, layout), violations=())


def edited_staff(problem: Problem, layout: Layout) -> Ints:
    """A layout's staff once the scenario's kept, closed and restaffed sites are applied to it."""
    fewest, most = staff_range(problem)
    is_open = ((layout.servers > 0) | problem.sites.keep) & ~problem.sites.closed
    return np.clip(layout.servers, fewest, most) * is_open


def held(
    problem: Problem, staff: Ints, levels: Mapping[int, str], free: Bools | None = None
) -> Problem:
    """The question of who goes where, given these sites and staff. `free` sites may open too."""
    is_open = staff > 0
    chosen = _levels(problem, staff, levels)
    sites = problem.sites
    return with_sites(
        replace(problem, aside=True, centres_given=free is None),
        budgets(problem, int(is_open.sum()), int(staff.sum())),
        keep=is_open,
        closed=~is_open if free is None else ~(is_open | free),
        servers=np.where(is_open, staff, sites.servers),
        max_servers=np.where(is_open, staff, sites.max_servers),
        levels=tuple(chosen.get(j, level) for j, level in enumerate(sites.levels)),
    )


def budgets(problem: Problem, centres: int, servers: int) -> dict[str, Any]:
    """The changes that ask for the most that these budgets can do, with no floor for districts."""
    return totals(problem, centres, servers) | {"model.district_floor": None}


def allocated(problem: Problem, staff: Ints, levels: Mapping[int, str], answer: Plan) -> Plan:
    """The `answer` to the `held` question as a plan of the problem; as it stands if it has none."""
    if answer.layout is None:
        return as_it_stands(problem, staff, levels)
    return score_layout(problem, answer.layout)


def making_room_for(problem: Problem, layout: Layout) -> Scenario:
    """The scenario with its budgets and sites' staff raised just enough to allow the layout."""
    scenario, (fewest, most) = problem.scenario, staff_range(problem)
    for j in layout.open_sites.tolist():
        if not fewest[j] <= layout.servers[j] <= most[j]:
            staff = int(layout.servers[j])
            scenario = with_site_change(
                scenario, problem.sites.ids[j], status="keep", servers=staff
            )
    used = {f"model.{key}": math.ceil(n) for key, n in usage(problem, layout.servers).items()}
    budget = {path: scenario.value(path) for path in used}
    return scenario.changed(
        {p: n for p, n in used.items() if budget[p] is not None and n > budget[p]}
    )
