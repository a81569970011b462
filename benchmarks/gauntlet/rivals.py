"""Simple plans for each question, which share no search with the solvers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.models import model_of
from planner.models.budgets import broken_budgets, staff_today
from planner.models.covering import formulation as covering
from planner.models.least_cost.levels import allowed_levels
from planner.models.mobile_unit import formulation as mobile
from planner.models.model import nearest_layout
from planner.models.problem import Problem
from planner.scenario.models import Clinics, MaxCover
from planner.solvers.packing.nearest import rationed
from planner.solvers.packing.packing import Packing

STAFF = 8
_PLACES_LOOKED_AT = 60


def best_rival(problem: Problem) -> float | None:
    """The best objective among the simple plans that keep every rule."""
    model = model_of(problem.scenario.model.kind)
    scores = [model.evaluate(problem, layout) for layout in _layouts(problem)]
    valid = [score.objective for score in scores if not score.violations]
    return (max if model.maximise else min)(valid, default=None)


def _layouts(problem: Problem) -> Iterator[Layout]:
    match problem.scenario.model.kind:
        case "max-cover" | "fewest-centres" | "shortest-trips" | "mobile-unit":
            yield from covering_plans(problem)
        case "walk-in":
            yield from _walk_in_plans(problem)
        case "least-cost":
            yield _largest_to_the_emptiest(problem)
        case "staffing":
            yield Layout.unallocated(staff_today(problem))
        case "elastic":
            yield nearest_layout(problem, Layout.unallocated(_spread_by_need(problem, STAFF, 0.3)))
        case _:
            yield from (Layout.unallocated(_spread_by_need(problem, 1, q)) for q in (0.3, 0.7))


def covering_plans(problem: Problem) -> Iterator[Layout]:
    """Greedy for the most people, greedy for the worst district, and every site open."""
    is_mobile = problem.scenario.model.team_travels
    p = (mobile if is_mobile else covering).packing_of(problem)
    everyone = np.ones(p.point_count, bool)
    for fairly in (False, True):
        layout = _greedy(problem, p, everyone, fairly=fairly)
        yield _by_the_nearest_rule(p, layout.servers) if p.nearest else layout
    if p.nearest:
        yield _by_the_nearest_rule(p, p.most)


def _by_the_nearest_rule(p: Packing, staff: Ints) -> Layout:
    """Whole places cannot be turned away, so the centres that they would swamp are shut."""
    while not p.split:
        pairs = p.nearest_pairs(staff)
        swamped = np.bincount(p.site[pairs], p.weight[pairs], len(staff)) > p.capacity_with(staff)
        if not swamped.any():
            break
        staff = staff * ~swamped
    return rationed(p, staff, split=p.split)


def _greedy(problem: Problem, p: Packing, wanted: Bools, *, fairly: bool = False) -> Layout:
    """Open the site with the most unserved people close by, fill it, and so on."""
    by_site = np.lexsort((p.travel, p.site))
    first = np.searchsorted(p.site[by_site], np.arange(p.site_count + 1))
    close = by_site[np.arange(len(by_site)) - first[p.site[by_site]] < _PLACES_LOOKED_AT]
    size = np.where(p.keep, p.fewest, np.minimum(np.maximum(p.fewest, STAFF), p.most))
    room, staff, left = p.capacity_with(size), np.zeros_like(size), wanted.astype(float)
    sent, district = np.zeros(len(p.point)), problem.districts[1]
    pull = p.weight[close] / (1 + p.travel[close] / (np.median(p.travel[close]) or 1))
    enough = (problem.scenario.model.common.target or np.inf) * p.value.sum()

    def send(pairs: Ints) -> None:
        for k in pairs[left[p.point[pairs]] > 0].tolist():
            part = min(left[p.point[k]], room[p.site[k]] / max(p.weight[k], 1e-300))
            if staff[p.site[k]] and (part == 1 or (p.split and part > 1e-9)):
                sent[k], left[p.point[k]] = sent[k] + part, left[p.point[k]] - part
                room[p.site[k]] = max(room[p.site[k]] - part * p.weight[k], 0)

    staff[p.keep] = size[p.keep]
    send(close[np.argsort(p.travel[close], kind="stable")])
    while p.value @ (wanted - left) < enough:
        gains = _gains(p, close, pull * left[p.point[close]]) * (staff == 0)
        if fairly:
            share = np.bincount(district, p.value * (1 - left)) / np.bincount(district, p.value)
            needy = left * (district == share.argmin())
            own = _gains(p, close, pull * needy[p.point[close]]) * (staff == 0)
            gains = own if own.any() else gains
        j = int(gains.argmax())
        trial = np.where(np.arange(len(staff)) == j, size, staff)
        if not gains[j] or broken_budgets(problem, trial):
            break
        staff = trial
        send(by_site[first[j] : first[j + 1]][:_PLACES_LOOKED_AT])
    open_pairs = np.flatnonzero(staff[p.site])
    send(open_pairs[np.argsort(-p.size[p.point[open_pairs]], kind="stable")])
    return p.layout_of_shares(staff, sent)


def _gains(p: Packing, pairs: Ints, pull: Floats) -> Floats:
    return np.bincount(p.site[pairs], pull, p.site_count) * (p.most > 0)


def _walk_in_plans(problem: Problem) -> Iterator[Layout]:
    """For everyone, and for as many as the budget can see, nearest each of three places."""
    model = problem.settings(Clinics).model_dump(include=set(Clinics.model_fields))
    question = problem.scenario.model_copy(update={"model": MaxCover(**model, split=True)})
    as_cover = replace(problem, scenario=question)
    p, points = covering.packing_of(as_cover), problem.points
    layout = _greedy(as_cover, p, np.ones(p.point_count, bool))
    yield layout
    room = p.capacity_with(layout.servers).sum()
    for i in np.random.default_rng(0).choice(p.point_count, 3, p=p.value / p.value.sum()):
        outwards = np.argsort(np.hypot(points.x - points.x[i], points.y - points.y[i]))
        wanted = np.zeros(p.point_count, bool)
        wanted[outwards] = np.cumsum(problem.rates[outwards]) <= room
        yield _greedy(as_cover, p, wanted)


def _spread_by_need(problem: Problem, step: int, busy: float) -> Ints:
    """Each `step` of staff goes where most calls would find nobody else free."""
    reach, most = problem.reach, model_of(problem.scenario.model.kind).staff_range(problem)[1]
    staff = staff_today(problem)
    while True:
        near = np.bincount(reach.point, staff[reach.site] / step, len(problem.points))
        left = (problem.visits * busy**near)[reach.point] / (1 + reach.travel)
        gains = np.bincount(reach.site, left, len(staff)) * (staff + step <= most)
        trial = staff + step * (np.arange(len(staff)) == gains.argmax())
        if not gains.any() or broken_budgets(problem, trial):
            return staff
        staff = trial


def _largest_to_the_emptiest(problem: Problem) -> Layout:
    reach, capacity = problem.reach, allowed_levels(problem).largest(len(problem.sites))
    busy, owner = np.zeros(len(capacity)), np.zeros(len(problem.points), np.int64)
    for i in np.argsort(-problem.visits).tolist():
        sites = reach.site[reach.start[i] : reach.start[i + 1]]
        owner[i] = sites[(busy[sites] + problem.visits[i] / capacity[sites]).argmin()]
        busy[owner[i]] += problem.visits[i] / capacity[owner[i]]
    levels = dict.fromkeys(range(len(capacity)), "large")
    everyone = np.arange(len(owner)), owner, np.ones(len(owner))
    return Layout(np.ones(len(capacity), np.int64), *everyone, levels)
