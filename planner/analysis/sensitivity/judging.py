"""A plan in one case, beside today's network and a plan that is made for that case."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from planner.analysis.sensitivity.cases import Variation, varied
from planner.analysis.whatif import budgets, held
from planner.core.layout import Layout
from planner.core.plan import Changes, Details, Figure, Plan
from planner.models import model_of
from planner.models.budgets import staff_today
from planner.models.problem import Problem, asking
from planner.planning.fairness import at_floor
from planner.planning.results import floor_of
from planner.planning.today.question import todays_centres, todays_question, without_target
from planner.planning.today.ranking import gains_in_turn, summing_to, worth_of

# A question and the layout to start from, to its answer.
Solve = Callable[[Problem, Layout | None], Plan]

# Today's network, the plan's and the rival's.
SOLVES_IN_A_CASE = 3
# An action pays in a case if it keeps this share of its gain there.
STILL_PAYS = 0.25
# For a rival, for given centres and for the actions: together they keep a country under 30 s.
_SECONDS_FOR_A_RIVAL, _SECONDS_FOR_CENTRES, _SECONDS_FOR_ACTIONS = 3.5, 1.0, 2.0
_EASING = 1e-8


@dataclass(frozen=True)
class Judgement:
    variation: Variation
    # The plan's leading figure in this case; None if its centres cannot keep the rules there.
    figure: Figure | None
    # The same figure for today's network, where there is one that keeps the rules, and the rival.
    today: float | None = None
    rival: float | None = None
    # The share of the best possible that the plan is proved to reach: of the gain, if it has one.
    proved: float | None = None
    # The sites whose actions still pay; None where that could not be worked out.
    paying: frozenset[int] | None = None

    def result(self, value: float) -> float:
        """A value of the figure as a gain on today, if there is a today."""
        assert self.figure is not None
        return value if self.today is None else (value - self.today) * self.figure.better

    @property
    def kept(self) -> float | None:
        """The plan's result as a share of the rival's."""
        if self.figure is None or self.rival is None:
            return None
        return _share(self.figure.value, self.rival, self.today, self.figure.better)


def _share(own: float, best: float, today: float | None, better: int) -> float:
    if today is None and better < 0:
        return best / own if own > best else 1.0
    own, best = ((value - (today or 0)) * better for value in (own, best))
    return 1.0 if own >= best - 1e-9 * abs(today or 0) else max(own, 0) / max(best, 1e-300)


def judged(problem: Problem, plan: Plan, variation: Variation, solve: Solve) -> Judgement:
    assert plan.layout is not None
    centres, changes = plan.layout, plan.changes if plan.changes and plan.changes.actions else None
    case = _question(varied(problem, variation), centres)
    today = solve(_briefly(todays_question(case)), None) if changes else None
    # Where today's network or the plan falls short of a target, all are judged by people served.
    if today and today.model != case.scenario.model.kind:
        case = without_target(case)
    own = solve(_briefly(held(case, centres)), centres)
    if own.model != case.scenario.model.kind:
        case = without_target(case)
        today = today and solve(_briefly(todays_question(case)), None)
    if own.layout is None or own.details is None or not math.isfinite(own.objective or 0):
        return Judgement(variation, None)
    rival = solve(_as_fair(case, own, problem), own.layout)
    figure = _comparable(case, own.details)
    today = today if today and today.details and math.isfinite(today.objective or 0) else None
    found = Judgement(variation, figure, _value(today, figure) if today else None)
    if (value := _value(rival, figure)) is not None:
        found = replace(found, rival=max(value, figure.value, key=lambda n: n * figure.better))
    if found.kept is not None and rival.bound is not None:
        objectives = own.objective or 0, rival.bound, today.objective if today else None
        proved = 1 if rival.status == "optimal" else _share(*objectives, figure.better)
        found = replace(found, proved=min(proved, found.kept))
    if changes and today:
        found = replace(found, paying=_paying(case, changes, today, own))
    return found


def _comparable(case: Problem, details: Details) -> Figure:
    """Fewer calls are served when fewer are made, so those are counted as a share."""
    lead = details.lead
    with_demand = lead.better > 0 and (lead.key != "people" or case.points.population is None)
    return (with_demand and details.figure("coverage")) or lead


def _value(plan: Plan, figure: Figure) -> float | None:
    found = plan.details and plan.details.like(figure)
    return found.value if found else None


def _question(problem: Problem, centres: Layout) -> Problem:
    """With the plan's budget. For the fewest centres, that is what the plan itself uses."""
    settings = problem.scenario.solve
    changes = {
        "solve.start": None,
        "solve.method": "fast" if settings.method == "fast" else "auto",
        "solve.seconds": min(settings.seconds, _SECONDS_FOR_A_RIVAL),
        "model.district_floor": None,
    }
    if problem.scenario.model.common.minimise:
        changes |= budgets(problem, len(centres.open_sites), int(centres.servers.sum()))
    return replace(asking(problem, changes), aside=True, roughly=True)


def _briefly(question: Problem) -> Problem:
    seconds = min(question.scenario.solve.seconds, _SECONDS_FOR_CENTRES)
    return asking(question, {"solve.seconds": seconds})


def _as_fair(case: Problem, own: Plan, problem: Problem) -> Problem:
    """A rival of a plan with a floor may not gain by doing less for the worst district."""
    given = problem.scenario.model.common
    if not given.has_floor or own.details is None:
        return case
    reached = floor_of(case, own.details).share * (1 - _EASING)
    return at_floor(case, min(reached, given.district_floor or 1))


def _paying(case: Problem, changes: Changes, today: Plan, own: Plan) -> frozenset[int] | None:
    """Each action is weighed as in the plan's list: by what it adds to those before it."""
    assert own.layout and own.details and today.details and changes.today
    sign, order = 1 if model_of(own.model).maximise else -1, [a.site for a in changes.actions]
    worth = worth_of(todays_question(case), todays_centres(case, today), own.layout)
    until = math.inf if case.scenario.solve.iterations else time.monotonic() + _SECONDS_FOR_ACTIONS
    staffs = staff_today(case), own.layout.servers
    gains = gains_in_turn(worth, sign, staffs, order, lambda: time.monotonic() > until)
    if len(gains) < len(order):
        return None
    total = (own.details.objective.value - today.details.objective.value) * sign
    scaled = summing_to(total, np.array([*gains.values()])) if any(gains.values()) else None
    is_alike = today.model == changes.today.model
    noise = 1e-7 * abs(today.objective or 0)
    return frozenset(
        action.site
        for action, gain in zip(changes.actions, () if scaled is None else scaled, strict=False)
        if gain > max(STILL_PAYS * (action.gain or 0) * is_alike, noise)
    )
