"""Floors for districts: a plan that keeps one, the highest there can be, and why there is none."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from planner.core.arrays import Floats, Ints
from planner.core.layout import Layout, Score
from planner.language import NO_UNIT, Message, cure, msg, percentage, some, together
from planner.models import model_of
from planner.models.budgets import ceiling_texts, ceilings_needed, in_words, unlimited
from planner.models.problem import Problem, asking
from planner.models.rules import LOAD_TOLERANCE, district_floors, district_names, district_shares
from planner.solvers.packing.fairest import needed_for_floors, raise_floor
from planner.solvers.run import Run
from planner.travel.reach import MANY_PAIRS

Method = Callable[[Problem, Run], None]

# Of the time: for the highest floor, for one that was asked for, and for the budget that it takes.
_SHARE_FOR_THE_HIGHEST, _SHARE_FOR_A_FLOOR, _SHARE_FOR_A_CURE = 0.65, 0.8, 0.1
# A floor that has been found is eased by this share, so that rounding cannot break it.
_EASING = 1e-8


def at_floor(problem: Problem, floor: float | None) -> Problem:
    return asking(problem, {"model.district_floor": floor})


def holding_its_floor(problem: Problem, layout: Layout) -> Problem:
    """Where the highest floor was asked for, the problem whose rule is this layout's floor."""
    if not problem.scenario.model.common.highest_floor:
        return problem
    least = district_shares(problem, layout.served_share(len(problem.points))).min(initial=1)
    return at_floor(problem, float(least) * (1 - _EASING))


def search_with_floor(problem: Problem, method: Method, run: Run) -> None:
    """The floor is sought first, with nothing else in mind. The method goes on from that plan."""
    given, model = problem.scenario.model.common, model_of(problem.scenario.model.kind)
    if given.district_floor and run.start:
        run.offer(run.start)
    too_many = len(problem.reach) > MANY_PAIRS and problem.scenario.model.takes_every_pair
    if too_many or (given.district_floor and run.best):
        method(problem, run)
        return
    if given.highest_floor:
        fair = _raised(problem, run, _SHARE_FOR_THE_HIGHEST, 1, run.show)
        problem = holding_its_floor(problem, fair.best) if fair.best else at_floor(problem, None)
        run.restart(partial(model.evaluate, problem))
        run.floor_bound = min(fair.bound, 1)
    else:
        floor = given.district_floor * (1 - LOAD_TOLERANCE / 2)
        fair = _raised(problem, run, _SHARE_FOR_A_FLOOR, floor)
        if fair.best and (fair.objective or 0) < floor:
            why = _why_not(problem, run, fair)
            run.reason, run.advice = (why, None) if fair.bound < floor else (None, why)
            if run.reason or run.remaining <= 0:
                return
    if fair.best:
        run.offer(fair.best)
    advice = run.advice
    method(problem, run)
    run.advice = advice or run.advice


def _raised(
    problem: Problem,
    within: Run,
    share_of_time: float,
    enough: float,
    show: Callable[[Layout], None] = lambda _: None,
) -> Run:
    """A run whose objective is the least share served in a district."""
    settings, model = problem.scenario.model, model_of(problem.scenario.model.kind)
    no_target = {"model.target": 1e-12} if settings.takes("target") else {}
    free = asking(problem, {"model.district_floor": None} | no_target)

    def least_share(layout: Layout) -> Score:
        shares = district_shares(free, layout.served_share(len(free.points)))
        return Score(float(shares.min(initial=1)), model.evaluate(free, layout).violations)

    seconds = share_of_time * min(within.remaining, within.seconds)
    limits = within.method, within.seed, within.iterations, within.start, within.today
    fair = Run(least_share, True, seconds, *limits, stop=within.stop)
    fair.on_change = lambda: show(best) if (best := fair.standing()[0]) else None
    group, sizes = district_floors(problem, 1)
    assert model.packing is not None
    packing = replace(model.packing(free), group=group)
    raise_floor(packing, sizes, fair, enough, only_if_enough=problem.aside and enough < 1)
    return fair


def _why_not(problem: Problem, run: Run, fair: Run) -> Message:
    """The districts that fall short, the cause, and the highest floor that was found."""
    floor = problem.scenario.model.common.district_floor
    share, highest = percentage(100 * floor), math.floor(1000 * (fair.objective or 0)) / 1000
    proved = msg("No plan can serve {share} of every district.", share=share)
    lead = proved if fair.bound < floor else NO_UNIT
    if problem.aside:
        return lead
    assert fair.best is not None
    short = _below(problem, fair.best.served_share(len(problem.points)), floor)
    lower = msg("lower the floor to {share}", share=percentage(100 * highest))
    offer = msg(
        "The highest that was found is {share}: {lower}.",
        share=percentage(100 * highest),
        lower=cure(lower, {"model.district_floor": highest}),
    )
    return together(
        [lead, out_of_reach(problem) or _beyond_budget(problem, run, short, fair.bound), offer]
    )


def _below(problem: Problem, served: Floats, floor: float) -> Message:
    """The districts with less than the floor served, the worst first."""
    shares = district_shares(problem, served)
    worst_first = np.argsort(shares, kind="stable")
    return district_names(problem, worst_first[shares[worst_first] < floor * (1 - LOAD_TOLERANCE)])


def out_of_reach(problem: Problem) -> Message | None:
    """Why no budget can keep the floor, where that is plain."""
    reach, floor = problem.reach, problem.scenario.model.common.district_floor
    usable = np.bincount(reach.point, ~problem.sites.closed[reach.site], len(problem.points)) > 0
    remote = _below(problem, usable.astype(np.float64), floor)
    cause = remote and msg("Too many people have no site in reach in {names}.", names=remote)
    return together([cause, model_of(problem.scenario.model.kind).obstacle(problem)]) or None


def _beyond_budget(problem: Problem, run: Run, short: Message, bound: float) -> Message:
    """The budget that is offered has been tried, and gave a plan that keeps the floor."""
    given = problem.scenario.model.common
    floor, lifted = given.district_floor * (1 - LOAD_TOLERANCE / 2), given.ceilings.keys()
    question = replace(asking(problem, unlimited(lifted)), aside=True)
    fresh = Run(run.evaluate, True, run.seconds, seed=run.seed, stop=run.stop)
    found = _raised(question, fresh, _SHARE_FOR_A_CURE, floor) if lifted else fresh
    if found.best is None or (found.objective or 0) < floor:
        if (found.bound if lifted else bound) >= floor:
            return msg(
                "No budget was found in time that lifts {names} to the floor. Allow more time or "
                "more staff at a centre, add sites, or ease the queue standard.",
                names=short,
            )
        return msg(
            "The sites in reach of {names} have too little room, whatever the budget. Allow more "
            "staff at a centre, add sites, or ease the queue standard.",
            names=short,
        )
    more = ceilings_needed(problem, found.best.servers)
    if not more:
        run.offer(found.best)
        return msg("Allow more time.")
    allow = msg("allow {amount}", amount=some([in_words(problem, *each) for each in more.items()]))
    return msg(
        "The budget ({budget}) runs out with {names} still short. To keep the floor, {allow}.",
        budget=some(list(ceiling_texts(problem).values())),
        names=short,
        allow=cure(allow, {f"model.{key}": n for key, n in more.items()}),
    )


def sites_for_the_floor(
    problem: Problem, layout: Layout, before: Ints, order: Ints, out_of_time: Callable[[], bool]
) -> set[int]:
    """Those of the sites in `order` that must grow for the floor to be kept."""
    problem = holding_its_floor(problem, layout)
    packing_of = model_of(problem.scenario.model.kind).packing
    assert packing_of is not None
    packing = packing_of(replace(problem, reach=problem.reach.to_sites(layout.servers > 0)))
    return needed_for_floors(packing, layout, before, order, out_of_time)
