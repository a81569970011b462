"""The plans that show what a rule is worth: without the queues, and without the district floor.

Nothing is solved here. Solve the problem that a function returns, wherever solves run.
"""

import heapq
from dataclasses import replace

import numpy as np

from planner.analysis.compare.cases import Case, districts_of
from planner.analysis.whatif import as_it_stands
from planner.core.arrays import Ints
from planner.core.plan import Plan
from planner.language import count, number
from planner.models import model_of
from planner.models.model import nearest_layout
from planner.models.problem import Problem, with_sites
from planner.scenario.service import Standard


def classic_problem(ours: Case) -> Problem | None:
    """Classic covering with the same reach and budget; None where it has no counterpart."""
    problem = ours.problem
    if ours.plan.changes and not ours.plan.changes.actions:
        # Today's network, which no what-if on the sites has touched.
        problem = with_sites(problem, **vars(problem.region.sites_today))
    scenario, counterpart = problem.scenario, model_of(ours.plan.model).classic
    classic = counterpart(problem, ours.layout) if counterpart else None
    if scenario.travel.limit is None or classic is None:
        return None
    solve = scenario.solve.model_copy(update={"method": "auto"})
    changes = {"model": classic, "standard": Standard(), "solve": solve}
    # The reach is kept as it is, with its speed and its direction of travel.
    return replace(
        problem, scenario=scenario.model_copy(update=changes), neighbours=None, aside=True
    )


def classic_staff(ours: Case, classic: Plan) -> Ints:
    """The classic plan's sites, staffed as ours are. Judge them by way of `held`."""
    sites = Case("Ignoring queues", ours.problem, classic).layout.servers > 0
    return _staff(ours, sites.astype(np.int64))


def swamped_sentence(classic: Case, ours: Case) -> str:
    """`classic` has been judged by our rules. What happens at the nearest is said of both."""
    problem = ours.problem
    in_reach = problem.people[nearest_layout(problem, classic.layout.servers, {}).point].sum()
    text = (
        f"A plan that looks only at travel opens {count(len(classic.layout.open_sites), 'centre')} "
        f"and seems to cover {number(in_reach)} {problem.people_unit}. Judged by the same rules as "
        f"this plan it serves {number(classic.served)}, against {number(ours.served)} when the "
        "queues are planned for."
    )
    theirs, own = (
        Case("", problem, as_it_stands(problem, case.layout.servers, {}))
        for case in (classic, ours)
    )
    if len(theirs.failing) or len(own.failing):
        text += (
            f" If {problem.scenario.model.undirected}, {len(theirs.failing):,} of its centres and "
            f"{len(own.failing):,} of this plan's are swamped, and they serve "
            f"{number(theirs.served)} and {number(own.served)} within the standard."
        )
    return text


def takes_a_floor(problem: Problem) -> bool:
    model_has_it = problem.scenario.value("model.district_floor") is not None
    return model_has_it and len(set(problem.points.districts or ())) > 1


def with_floor(problem: Problem, floor: float) -> Problem:
    """The same question with this share of every district to be served; 0 is no floor."""
    changes = {"model.district_floor": floor or None, "solve.method": "auto"}
    return replace(problem, scenario=problem.scenario.changed(changes))


def floor_price(free: Case, floored: Case) -> str:
    """What the floor costs in the objective, and what it buys the worst district."""
    model, problem = model_of(floored.plan.model), floored.problem
    loss = (free.plan.objective or 0) - (floored.plan.objective or 0)
    loss = max(loss if model.maximise else -loss, 0)
    unit = problem.people_unit if model.maximise else f"more {_minimised(floored, loss)}"
    price = f"{number(loss)} {unit}" if loss else "nothing"
    if loss and model.maximise:
        price += f" ({100 * loss / problem.people.sum():.1f} points of total coverage)"
    floor = 100 * problem.scenario.value("model.district_floor")
    worst = [table["served"].min() for table, _ in filter(None, map(districts_of, (free, floored)))]
    proved = free.plan.status == floored.plan.status == "optimal"
    return (
        f"Serving at least {floor:g}% of every district costs {price}. The worst district goes "
        f"from {worst[0]:.1f}% to {worst[1]:.1f}% served."
        + (
            ""
            if proved
            else " The two plans are not both proved best, so the price is an estimate."
        )
    )


def _minimised(case: Case, amount: float) -> str:
    counted = case.problem.scenario.value("model.minimise")
    if counted is None:
        return case.details.objective.unit
    return "staff" if counted == "servers" else "centre" if amount == 1 else "centres"


def _staff(ours: Case, is_open: Ints) -> Ints:
    """As many staff as our plan has, where the model may choose, given to the busiest first."""
    problem, staff_range = ours.problem, model_of(ours.plan.model).staff_range
    fewest, most = staff_range(problem)
    staff = np.maximum(fewest, 1) * is_open
    work = nearest_layout(problem, staff, {}).by_site(problem.rates) * problem.service_minutes
    busiest = [(-work[j] / staff[j], j) for j in np.flatnonzero(is_open & (staff < most))]
    heapq.heapify(busiest)
    for _ in range(ours.layout.servers.sum() - staff.sum()):
        if not busiest:
            break
        _, j = heapq.heappop(busiest)
        staff[j] += 1
        if staff[j] < most[j]:
            heapq.heappush(busiest, (-work[j] / staff[j], j))
    return staff
