"""What one thread does in one round of search, and the final shortening of trips."""

import math
import time

import numpy as np

from planner.core.layout import Layout
from planner.solvers.loop import Lane
from planner.solvers.packing.milp import best_shares
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.parameters import Schedule
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.state import FLOW, NEAREST, WHOLE

_LARGEST_LP = 60_000


def kind_of(packing: Packing) -> int:
    if packing.nearest or packing.uncapacitated:
        return NEAREST
    return FLOW if packing.split else WHOLE


def built_from(searcher: Searcher, start: Layout | None) -> Layout:
    """A plan at once: the start's sites made to fit today's rules, then the greediest others."""
    p = searcher.packing
    staff = np.zeros(p.site_count, dtype=np.int64) if start is None else start.servers
    staff = np.where(((staff > 0) | p.keep) & (p.most > 0), np.clip(staff, p.fewest, p.most), 0)
    searcher.load(kind_of(p), staff, start)
    searcher.fit_budget()
    searcher.fill_budget()
    return _read(searcher, 1.0)


def improved(searcher: Searcher, start: Layout, lane: Lane, moves: int, way: int = 0) -> Layout:
    """Anneal from a plan, which need not fit the budgets. `way` picks one of two schedules."""
    p, deadline = searcher.packing, time.perf_counter() + lane.seconds
    kind, fine = kind_of(p), len(start.point) >= P.fine_grain * len(start.open_sites)
    by_flow = kind == WHOLE and p.same_weight_everywhere and not p.product and (fine or way)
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
    if kind == WHOLE:
        return _packed(searcher, lane, moves, deadline)
    return _read(searcher, max(deadline - time.perf_counter(), 0.1))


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


def _read(searcher: Searcher, seconds: float) -> Layout:
    p, kind = searcher.packing, kind_of(searcher.packing)
    if kind == NEAREST and searcher.best_value < 0 and not p.split:
        searcher.shut_overloaded()
    layout = searcher.layout()
    if kind == FLOW and p.floors.any():
        return _with_best_shares(p, layout, seconds)
    return layout


def _with_best_shares(packing: Packing, layout: Layout, seconds: float) -> Layout:
    if np.count_nonzero(layout.servers[packing.site]) > _LARGEST_LP:
        return layout
    return best_shares(packing, layout.servers, seconds) or layout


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
    searcher.run(P.shortening.scaled(150 * centres + 1000), seconds / 2)
    layout = searcher.layout()
    if kind == FLOW and p.floors.any():
        return _with_best_shares(p, layout, max(deadline - time.perf_counter(), 0.3))
    return layout
