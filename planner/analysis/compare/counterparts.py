"""The plans that show what a rule is worth: without the queues, and without the district floor.

Nothing is solved here. Solve the problem that a function returns, wherever solves run.
"""

import heapq
from dataclasses import replace

import numpy as np

from planner.analysis.compare.cases import Case, districts_of
from planner.analysis.whatif import as_it_stands
from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.language import Message, msg, percentage, plural, together
from planner.models import model_of
from planner.models.model import nearest_layout
from planner.models.problem import Problem, asking, with_sites
from planner.models.tables import wait_figure
from planner.planning.results import score_layout
from planner.scenario.service import Standard
from planner.scenario.words import Servers

IGNORING_QUEUES = msg("Ignoring queues")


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


def classic_centres(ours: Case, classic: Plan) -> Layout:
    """The classic plan's sites, staffed as ours are. Judge them by way of `held`."""
    sites = Case(IGNORING_QUEUES, ours.problem, classic).layout.servers > 0
    return Layout.unallocated(_staff(ours, sites.astype(np.int64)))


def swamped_sentence(classic: Case, ours: Case) -> Message:
    """`classic` has been judged by our rules. What happens at the nearest is said of both."""
    problem = ours.problem
    in_reach = problem.people[nearest_layout(problem, classic.layout).point].sum()
    on_paper = msg(
        "A plan that looks only at travel opens {centres} and seems to cover {people}. Judged by "
        "the same rules as this plan it serves {theirs:r}, against {ours:r} when the queues are "
        "planned for.",
        centres=Servers.CENTRES.count(len(classic.layout.open_sites)),
        people=problem.amount(in_reach),
        theirs=classic.served,
        ours=ours.served,
    )
    theirs, own = (
        replace(case, plan=as_it_stands(problem, case.layout)) for case in (classic, ours)
    )
    if not len(theirs.failing) and not len(own.failing):
        return on_paper
    undirected = msg(
        "If {undirected}, {their_centres} of its centres and {our_centres} of this plan's are "
        "swamped, and they serve {theirs:r} and {ours:r} within the standard.",
        undirected=problem.scenario.model.undirected,
        their_centres=len(theirs.failing),
        our_centres=len(own.failing),
        theirs=theirs.served,
        ours=own.served,
    )
    return together([on_paper, undirected])


def with_even_arrivals(problem: Problem) -> Problem | None:
    """None where patients do not come in a rush."""
    service = problem.scenario.service
    if len(set(service.weights)) == 1 and not service.at_opening:
        return None
    changes = {"service.arrivals": "even", "service.at_opening": None}
    return asking(problem, changes)


def worth_of_spreading(rushed: Case, even: Case) -> Message:
    """The waits are for the same patients at the same centres, before any more are taken on."""
    same_people = replace(even, plan=score_layout(even.problem, rushed.layout))
    before, after = (
        case.details.like(wait_figure(0)) or wait_figure(0) for case in (rushed, same_people)
    )
    waits = msg(
        "If patients came evenly through the day, as with appointments, the mean wait of those "
        "served now would go from {before} to {after}.",
        before=before.text,
        after=after.text,
    )
    if even.served - rushed.served < 0.5:
        return together([waits, msg("No more people would be served.")])
    more = msg(
        "The same centres and staff could then serve {people} more within the standard: {after:r}, "
        "against {before:r}.",
        people=rushed.problem.amount(even.served - rushed.served),
        after=even.served,
        before=rushed.served,
    )
    proved = rushed.plan.status != "feasible"
    return together(
        [
            waits,
            more,
            None if proved else msg("Your plan is {nearness}.", nearness=rushed.plan.nearness),
        ]
    )


def takes_a_floor(problem: Problem) -> bool:
    model_has_it = problem.scenario.model.takes("district_floor")
    return model_has_it and len(set(problem.points.districts or ())) > 1


def with_floor(problem: Problem, floor: float) -> Problem:
    """The same question with this share of every district to be served; 0 is no floor."""
    changes = {"model.district_floor": floor or None, "solve.method": "auto"}
    return asking(problem, changes)


def floor_price(free: Case, floored: Case) -> Message:
    """What the floor costs in the objective, and what it buys the worst district."""
    assert floored.plan.floor is not None
    asked = 100 * floored.problem.scenario.model.common.district_floor
    floor = percentage(asked or floored.plan.floor.percent)
    loss = (free.plan.objective or 0) - (floored.plan.objective or 0)
    loss = max(loss if model_of(floored.plan.model).maximise else -loss, 0)
    price = (
        msg(
            "Serving at least {floor} of every district costs {price}.",
            floor=floor,
            price=_price(floored, loss),
        )
        if loss
        else msg("Serving at least {floor} of every district costs nothing.", floor=floor)
    )
    before, after = (
        percentage(table["served"].min(), 1)
        for table, _ in filter(None, map(districts_of, (free, floored)))
    )
    sentences = [
        price,
        msg("The worst district goes from {before} to {after} served.", before=before, after=after),
    ]
    if not free.plan.status == floored.plan.status == "optimal":
        sentences.append(
            msg("The two plans are not both proved best, so the price is an estimate.")
        )
    return together(sentences)


def _price(case: Case, loss: float) -> Message:
    problem = case.problem
    if model_of(case.plan.model).maximise:
        points = 100 * loss / problem.people.sum()
        return msg(
            "{people} ({points:.1f} points of total coverage)",
            people=problem.amount(loss),
            points=points,
        )
    match problem.scenario.model.common.minimise:
        case "servers":
            return plural("{n} more staff member", "{n} more staff", loss)
        case "centres":
            return plural("{n} more centre", "{n} more centres", loss)
    return msg("{amount} more {unit}", amount=loss, unit=case.details.objective.unit)


def _staff(ours: Case, is_open: Ints) -> Ints:
    """As many staff as our plan has, where the model may choose, given to the busiest first."""
    problem, staff_range = ours.problem, model_of(ours.plan.model).staff_range
    fewest, most = staff_range(problem)
    staff = np.maximum(fewest, 1) * is_open
    nearest = nearest_layout(problem, Layout.unallocated(staff))
    work = nearest.by_site(problem.rates) * problem.service_minutes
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
