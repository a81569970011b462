"""A small packing on HiGHS alone, for the minute in which the search is being compiled."""

from planner.core.arrays import Floats
from planner.solvers.packing.finish import finished
from planner.solvers.packing.milp import PackingMilp
from planner.solvers.packing.packing import Packing, simplified
from planner.solvers.run import Run


def solve_by_highs(given: Packing, run: Run) -> None:
    p = simplified(given)

    def solve(program: PackingMilp, *, for_ties: bool) -> None:
        def offer(values: Floats) -> None:
            run.offer(finished(given, program.decode(values)), on_tie=for_ties)

        outcome = program.milp.solve(
            run.remaining,
            start=program.encode(run.best) if run.best else None,
            on_values=offer,
            should_stop=run.stop.is_set,
            options={"mip_rel_gap": 1e-7},
        )
        if outcome.values is not None:
            offer(outcome.values)
        if not for_ties:
            run.tighten(p.rounded_bound(program.objective(outcome.bound)))

    if len(p.point):
        solve(PackingMilp(p), for_ties=False)
    if run.best and run.proved:
        solve(PackingMilp(p, p.value_of(run.best)), for_ties=True)
