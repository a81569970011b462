"""What one thread does in one round of search, and the final shortening of trips."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planner.plan import Layout
from planner.solvers.packing.milp import best_shares
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.searcher import Schedule, Searcher
from planner.solvers.packing.state import FLOW, NEAREST, WHOLE

# With this many points to a centre, whole points pack almost as well as divisible ones.
_FINE_GRAIN = 9
_NEARLY_FULL = 0.001
_LARGEST_LP = 60_000


@dataclass(frozen=True)
class Round:
    moves: int
    # The starting temperature, as a share of what one centre serves.
    heat: float
    seconds: float
    should_stop: Callable[[], bool]
    # Each kind of search has two ways of going about it, which take turns.
    other_way: bool = False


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


def improved(searcher: Searcher, start: Layout, round_: Round) -> Layout:
    """Anneal from a plan, which need not fit the searcher's budgets."""
    p, kind, deadline = (
        searcher.packing,
        kind_of(searcher.packing),
        time.perf_counter() + round_.seconds,
    )
    fine = len(start.point) >= _FINE_GRAIN * len(start.open_sites)
    by_flow = kind == WHOLE and p.same_weight_everywhere and not p.product
    by_flow = by_flow and (fine or round_.other_way)
    if is_nearly_full(searcher, start):
        return _filled(searcher, start, round_)
    searcher.load(FLOW if by_flow else kind, start.servers, start)
    searcher.fit_budget()
    if kind == WHOLE and not by_flow:
        schedule = Schedule(2 * round_.moves, round_.heat, 0.002, 0.4, 8 if fine else 6)
    elif searcher.tally["classic"] and round_.other_way:
        schedule = Schedule(round_.moves * 18, 0.025, 0.002, weight_growth=0.03)
    elif searcher.tally["classic"]:
        restless = Schedule(round_.moves * 16, 0.001, 0.001, weight_growth=0.3)
        searcher.run(restless, round_.seconds * 0.8, round_.should_stop)
        searcher.load(kind, searcher.best_staff)
        schedule = Schedule(round_.moves * 2, 0.004, 0.0005)
    elif kind == NEAREST and not (p.split or p.uncapacitated):
        # One centre more or less swamps its neighbours, so this landscape is far rougher.
        hot, penalty = (0.1, 5.0) if round_.other_way else (0.3, 2.5)
        schedule = Schedule(round_.moves * 4, hot, 0.015, penalty=penalty)
    elif kind == NEAREST:
        schedule = Schedule(round_.moves * 4, round_.heat, 0.001)
    else:
        schedule = Schedule(round_.moves, round_.heat, 0.001)
    seconds = (deadline - time.perf_counter()) * (0.8 if kind == WHOLE else 0.95)
    searcher.run(schedule, seconds, round_.should_stop)
    if kind == WHOLE:
        return _packed(searcher, round_, deadline)
    return _read(searcher, max(deadline - time.perf_counter(), 0.1))


def is_nearly_full(searcher: Searcher, layout: Layout) -> bool:
    """Whether the goal is every centre full, and only the last few people are missing."""
    p, tally = searcher.packing, searcher.tally
    if kind_of(p) != WHOLE or p.minimise or p.floors.any() or not tally["exact_share"]:
        return False
    full = p.centres * p.top_capacity.max(initial=0) * tally["ratio"]
    served = p.value_of(layout)
    return bool(tally["goal"] >= full * (1 - 1e-9) and served >= full * (1 - _NEARLY_FULL))


def _filled(searcher: Searcher, start: Layout, round_: Round) -> Layout:
    """Keep the packing, and move the centres that have room left to sites that can be filled."""
    searcher.load(WHOLE, start.servers, start)
    searcher.state.site["proposal_chance"] = np.where(searcher.packing.fillable, 1, 0.02)
    hot = 5e-3 if round_.other_way else 1.5e-3
    schedule = Schedule(3 * round_.moves, hot, 1.5e-4, 0.7, 8, far_share=0.7)
    searcher.run(schedule, round_.seconds, round_.should_stop)
    return searcher.layout()


def _packed(searcher: Searcher, round_: Round, deadline: float) -> Layout:
    """Fill the chosen sites with whole points, to the last person if that is what a proof needs."""
    p, chosen = searcher.packing, searcher.layout()
    centres, goal = max(len(chosen.open_sites), 1), float(searcher.tally["goal"])
    room = p.capacity_with(chosen.servers).sum() * searcher.tally["ratio"]
    ceiling = float(room) if p.value_follows_weight else math.inf
    if searcher.tally["kind"] == FLOW and p.value_follows_weight:
        ceiling = p.value_of(chosen)
    searcher.load(WHOLE, chosen.servers, chosen)
    block = max(round_.moves // 4, 40 * centres)
    for attempt in range(16):
        served = max(float(searcher.tally["served"]), 1e-300)
        # The loss that is left sets the scale of the steps back that are worth taking.
        loss = max(min(ceiling, goal) - searcher.best_value, 0) / served
        promising = ceiling >= goal and loss < 0.003
        if not loss or time.perf_counter() >= deadline or (attempt > 1 and not promising):
            break
        heat = min(max(loss / 2, p.value_step * centres / served / 2, 1e-9), 1e-3)
        schedule = Schedule(
            block, heat, heat / 4, 0.4 * (attempt > 0 and promising), 8 if promising else 10
        )
        searcher.run(schedule, deadline - time.perf_counter(), round_.should_stop)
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
        trades = Schedule(
            4 * len(layout.point) + 50 * centres, 1e-9, 1e-9, 0.0, 10, breaking_ties=True
        )
        searcher.run(trades, seconds / 3)
        mixed = Schedule(
            trades.moves + 100 * centres + 1000, 0.03, 0.001, 0.3, 8, breaking_ties=True
        )
        searcher.run(mixed, (deadline - time.perf_counter()) * 0.7)
        layout = searcher.layout()
        searcher.load(kind, layout.servers, layout)
        searcher.run(trades, deadline - time.perf_counter())
        return searcher.layout()
    searcher.run(Schedule(150 * centres + 1000, 0.03, 0.001, breaking_ties=True), seconds / 2)
    layout = searcher.layout()
    if kind == FLOW and p.floors.any():
        return _with_best_shares(p, layout, max(deadline - time.perf_counter(), 0.3))
    return layout
