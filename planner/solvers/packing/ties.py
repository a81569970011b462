"""Of equal plans: the most people, then the previous sites, then the least travel."""

import math
from dataclasses import replace

import numpy as np

from planner.core.arrays import Floats
from planner.core.layout import Layout
from planner.solvers.loop import Lane
from planner.solvers.packing.finish import finished
from planner.solvers.packing.milp import PackingMilp
from planner.solvers.packing.packing import Packing
from planner.solvers.packing.parameters import PARAMETERS as P
from planner.solvers.packing.rounds import improved, shortened
from planner.solvers.packing.searcher import Searcher
from planner.solvers.packing.shares import best_flow
from planner.solvers.run import Run

_TRACE_OF_TRAVEL = 1e-5


def offer_if_no_fewer(given: Packing, run: Run, layout: Layout) -> bool:
    """With the fewest centres as the aim, an equal objective may still serve fewer people."""
    fewer = run.best and given.value_of(layout) < given.value_of(run.best) * (1 - 1e-10)
    return not fewer and run.offer(finished(given, layout), on_tie=True)


def break_ties(given: Packing, searcher: Searcher, run: Run, seconds: float) -> None:
    p = searcher.packing
    given = replace(
        given, may_go_on=lambda taken: run.remaining > 0 or taken < P.seconds_for_a_flow
    )

    def best() -> Layout:
        assert run.best is not None
        return run.best

    def offer(layout: Layout) -> bool:
        # Until now a flow paid no heed to travel.
        shortest = best_flow(given, layout.servers, by_travel=True) if p.is_flow else layout
        run.long_trips = shortest is None
        return offer_if_no_fewer(given, run, shortest or layout)

    if not seconds:
        offer(best())
        return
    if p.minimise:
        p = replace(p, minimise=None, target=0.0, **{str(p.minimise): int(run.objective or 0)})  # type: ignore[arg-type]
    searcher.aim(p.centres, p.servers, p.reachable_value)
    searcher.seed(run.seed)
    per_site, site = np.zeros(p.site_count), searcher.state.site
    if run.start is not None:
        per_site[run.start.servers == 0] = 2 * p.value.sum() * p.travel.max(initial=0) + 1
    site["proposal_chance"], site["preference"] = 1, per_site
    site["staff_preference"] = per_staff = _where_few_are_left_out(given, run.today)
    if given.minimise and p.value_of(best()) < searcher.tally["goal"]:
        seconds, moves = seconds / 2, 200 * (len(best().open_sites) + P.extra_centres)
        lane = Lane(0, (), seconds, run.bound, lambda _: run.stop.is_set(), [])
        offer_if_no_fewer(given, run, improved(searcher, best(), lane, moves))
    searcher.aim(p.centres, p.servers, math.inf)
    if not offer(shortened(searcher, best(), seconds)) and p.is_flow and not run.long_trips:
        offer(best())
    if run.method != "fast" and 0 < len(p.point) <= P.pairs_for_exact_ties and run.proved:
        milp = PackingMilp(p, p.value_of(best()) - p.settled, (per_site, per_staff))
        exactly = {"mip_max_nodes": 500, "mip_rel_gap": 1e-9}
        outcome = milp.milp.solve(run.remaining, start=milp.encode(best()), options=exactly)
        if outcome.values is not None:
            offer(milp.decode(outcome.values))


def _where_few_are_left_out(p: Packing, today: Layout | None) -> Floats:
    """A trace of travel for each member of staff, the less the more today leaves out nearby."""
    if today is None:
        return np.zeros(p.site_count)
    unserved = p.value * (1 - today.served_share(p.point_count))
    nearby = np.bincount(p.site, unserved[p.point], p.site_count)
    trace = _TRACE_OF_TRAVEL * p.value.mean() * (p.travel.max(initial=0) or 1)
    return np.asarray(trace * (1 - nearby / (nearby.max() or 1)), dtype=np.float64)
