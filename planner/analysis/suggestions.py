"""Questions to ask around a plan: other plans nearly as good, and the best thing to add next."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from planner.analysis.whatif import budgets, held, staff_range
from planner.core.difference import difference
from planner.core.layout import Layout
from planner.core.plan import Plan
from planner.language import Message, capitalised, msg, together
from planner.models import model_of
from planner.models.problem import Problem, with_sites
from planner.scenario.models import MOST_STAFF_AT_A_SITE
from planner.scenario.words import Servers

_ALTERNATIVES = 4


class Idea(Enum):
    ONE_MORE_CENTRE = auto()
    ONE_MORE_SERVER = auto()
    WITHOUT_A_CENTRE = auto()


@dataclass(frozen=True)
class Question:
    """Of the questions that share an idea and a site, only the best answer is worth showing."""

    idea: Idea
    label: Message
    problem: Problem
    # The row of the centre that it does without.
    site: int | None = None


def near_best(problem: Problem, layout: Layout) -> list[Question]:
    """The same question without one of the plan's centres, for a spread of its centres."""
    movable = layout.open_sites[~problem.sites.keep[layout.open_sites]]
    by_size = movable[np.argsort(layout.by_site(problem.people)[movable], kind="stable")]
    picks = np.linspace(0, len(by_size) - 1, min(_ALTERNATIVES, len(by_size))).astype(int)
    rows, aside = np.arange(len(problem.sites)), replace(problem, aside=True)
    return [
        Question(
            Idea.WITHOUT_A_CENTRE,
            msg("Without {site}", site=problem.sites.name_of(j)),
            with_sites(aside, closed=problem.sites.closed | (rows == j)),
            j,
        )
        for j in by_size[picks].tolist()
    ]


def next_steps(problem: Problem, layout: Layout) -> list[Question]:
    """One more centre or staff member, with everything in the plan left where it is."""
    model, staff = problem.scenario.model, layout.servers
    centre = msg("One more team") if model.team_travels else msg("One more centre")
    if additions := model_of(model.kind).additions:
        found = additions(replace(problem, aside=True), layout)
        return [Question(Idea.ONE_MORE_CENTRE, centre, each) for each in found]
    fewest, most = staff_range(problem)
    free = (staff == 0) & ~problem.sites.closed
    centres, total = len(layout.open_sites), int(staff.sum())
    around = held(problem, layout, free)
    questions = []
    if model.takes("centres") and free.any():
        new_staff = {
            "servers": np.where(free, most, staff),
            "max_servers": np.where(free, most, staff),
        }
        more = budgets(problem, centres + 1, total + int(most[free].max()))
        questions.append(
            Question(Idea.ONE_MORE_CENTRE, centre, with_sites(around, more, **new_staff))
        )
    if model.staffed:
        more = budgets(problem, len(staff), total + 1) | {"model.servers": total + 1}
        ceiling = np.minimum(np.maximum(staff + 1, fewest), MOST_STAFF_AT_A_SITE)
        if model.takes("servers_per_centre"):
            more |= {"model.servers_per_centre": None, "model.max_servers_per_centre": 1}
            around = with_sites(around, closed=staff == 0)
        vehicles = model.servers_are is Servers.VEHICLES
        label = msg("One more vehicle") if vehicles else msg("One more staff member")
        questions.append(
            Question(Idea.ONE_MORE_SERVER, label, with_sites(around, more, max_servers=ceiling))
        )
    return questions


def worth_showing(
    problem: Problem, layout: Layout, answers: Iterable[tuple[Question, Plan | None]]
) -> list[tuple[Question, Plan]]:
    """Additions first, and the best first. None repeats another's question or layout."""
    sign = -1 if model_of(problem.scenario.model.kind).maximise else 1
    found = [(asked, plan, plan.layout) for asked, plan in answers if plan and plan.layout]
    found.sort(
        key=lambda each: (each[0].idea is Idea.WITHOUT_A_CENTRE, sign * (each[1].objective or 0))
    )
    seen: set[object] = {layout.servers.tobytes()}
    rows = []
    for asked, plan, other in found:
        marks = {(asked.idea, asked.site), other.servers.tobytes()}
        if not marks & seen:
            rows.append((asked, plan))
        seen |= marks
    return rows


def steps_between(problem: Problem, before: Layout, after: Layout) -> Message:
    """What has to change to get from one layout to the other."""
    found = difference(before, after)
    added = (after.servers - before.servers)[found.resized]
    opened, closed, grown, cut = (
        problem.site_names(rows, 3)
        for rows in (found.opened, found.closed, found.resized[added > 0], found.resized[added < 0])
    )
    steps = (
        opened and msg("open {sites}", sites=opened),
        closed and msg("shut {sites}", sites=closed),
        grown and msg("add staff at {sites}", sites=grown),
        cut and msg("take staff from {sites}", sites=cut),
    )
    return capitalised(together(steps, "; "))
