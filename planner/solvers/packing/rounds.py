"""What one thread does in one round of search, and the final shortening of trips."""

import math
import time
from collections.abc import Callable

import numpy as np

from planner.core.layout import Layout
from planner.solvers.allowance import MONEY, STAFF
from planner.solvers.loop import Lane
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.parameters import Schedule
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.state import FLOW, NEAREST, WHOLE


def kind_of(packing: Packing) -> int:
    if packing.nearest or packing.uncapacitated:
        return NEAREST
    return FLOW if packing.split else WHOLE


def built_from(searcher: Searcher, start: Layout | None) -> Layout:
    """A plan at once, from the start's sites."""
    searcher.build(kind_of(searcher.packing), start)
    return _read(searcher)


def balanced(searcher: Searcher, start: Layout | None, out_of_time: Callable[[], bool]) -> Layout:
    """The same where staff and money may both run out: their prices are bisected until they do."""
    p, low, high, tried = searcher.packing, 0.0, 1.0, []
    spare = np.maximum(p.limits - p.used_by(p.kept_staff), 1e-300)
    for _ in range(P.balancings):
        searcher.weight_of_money = middle = (low + high) / 2
        searcher.build(kind_of(p), start)
        tried.append((searcher.best_value, middle))
        left = (p.limits - p.used_by(searcher.staff)) / spare
        low, high = (low, middle) if left[MONEY] > left[STAFF] else (middle, high)
        if out_of_time():
            break
    searcher.weight_of_money = max(tried)[1]
    return _read(searcher) if max(tried) == tried[-1] else built_from(searcher, start)


def improved(searcher: Searcher, start: Layout, lane: Lane, moves: int, way: int = 0) -> Layout:
    """Anneal from a plan, which need not fit the budgets. `way` picks one of two schedules."""
    p, deadline = searcher.packing, time.perf_counter() + lane.seconds
    kind, fine = kind_of(p), len(start.point) >= P.fine_grain * len(start.open_sites)
    # A flow that just keeps a floor would break it once its points were made whole.
    as_flow = p.same_weight_everywhere and not (p.product or p.has_floors)
    by_flow = kind == WHOLE and as_flow and (fine or way)
    searcher.load(FLOW if by_flow else kind, start.servers, start)
    searcher.fit_budget()
    if kind == FLOW or by_flow:
        schedule = P.flow
    elif kind == WHOLE:
        schedule = P.whole._replace(pool=8) if fine else P.whole
    elif searcher.tally["classic"]:
        if not way:
            searcher.run(P.weighting.scaled(moves), lane.seconds * 0.8, lane)
            searcher.load(kind, searcher.best_staff)
        schedule = P.classic[way]
    else:
        whole = P.nearest_fewest if p.minimise else P.nearest_whole
        schedule = P.nearest if p.split or p.uncapacitated else whole[way]
    seconds = (deadline - time.perf_counter()) * (0.8 if kind == WHOLE else 0.95)
    searcher.run(
        schedule._replace(hot=schedule.hot or P.temperatures[way]).scaled(moves), seconds, lane
    )
    if kind == WHOLE and p.rises is None:
        return _packed(searcher, lane, moves, deadline)
    return _read(searcher)


def _packed(searcher: Searcher, lane: Lane, moves: int, deadline: float) -> Layout:
    """Fill the chosen sites with whole points, to the last person if that is what a proof needs."""
    p, chosen = searcher.packing, searcher.layout()
    centres, goal = max(len(chosen.open_sites), 1), float(searcher.tally["goal"])
    room = p.capacity_with(chosen.servers).sum() * searcher.tally["ratio"]
    ceiling = float(room) if p.value_follows_weight else math.inf
    if searcher.tally["kind"] == FLOW and p.value_follows_weight:
        ceiling = p.value_of(chosen)
    searcher.load(WHOLE, chosen.servers, chosen)
    block = max(moves // 4, 40 * centres)
    for attempt in range(P.repackings):
        served = max(float(searcher.tally["served"]), 1e-300)
        # The loss that is left sets the scale of the steps back that are worth taking.
        loss = max(min(ceiling, goal) - searcher.best_value, 0) / served
        in_reach = ceiling >= goal and loss < P.loss_worth_repacking
        if not loss or time.perf_counter() >= deadline or (attempt > 1 and not in_reach):
            break
        hot = min(max(loss / 2, p.value_step * centres / served / 2, 1e-9), 1e-3)
        site_share = P.whole.site_share * (attempt > 0 and in_reach)
        schedule = Schedule(block, hot, hot / 4, site_share, pool=8 if in_reach else 10)
        searcher.run(schedule, deadline - time.perf_counter(), lane)
    return searcher.layout()


def _read(searcher: Searcher) -> Layout:
    p, kind = searcher.packing, kind_of(searcher.packing)
    if kind == NEAREST and searcher.best_value < 0 and not p.split:
        searcher.shut_overloaded()
    return searcher.layout()


def shortened(searcher: Searcher, layout: Layout, seconds: float) -> Layout:
    """A plan that serves no fewer, with less travel and fewer new sites where that is possible."""
    p, kind, deadline = searcher.packing, kind_of(searcher.packing), time.perf_counter() + seconds
    centres = p.movable(layout.servers)
    searcher.load(kind, layout.servers, layout)
    if kind == WHOLE:
        trades = P.trading.scaled(4 * len(layout.point) + 50 * centres)
        searcher.run(trades, seconds / 3)
        mixed = P.shortening.scaled(int(trades.length) + 100 * centres + 1000)
        searcher.run(mixed, (deadline - time.perf_counter()) * 0.7)
        layout = searcher.layout()
        searcher.load(kind, layout.servers, layout)
        searcher.run(trades, deadline - time.perf_counter())
        return searcher.layout()
    searcher.run(P.shortening.scaled(150 * centres + 1000), (deadline - time.perf_counter()) / 2)
    return searcher.layout()
