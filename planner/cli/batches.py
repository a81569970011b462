"""Curves and sweeps from the command line."""

import sys
from contextlib import ExitStack, closing
from dataclasses import replace

from planner.analysis.grid import Outcome, check_grid, grid, parse_values, seconds_for_each
from planner.analysis.sensitivity.cases import Margins
from planner.analysis.sensitivity.result import Sensitivity
from planner.analysis.tradeoffs import curve_of, known_layouts, trade_offs
from planner.cli.json_lines import sweep_json
from planner.cli.printing import table_text
from planner.core.curve import Curve
from planner.core.errors import InputError
from planner.core.plan import Plan
from planner.jobs.batch import IN_THIS_PROCESS, Batch, on_dask, on_pool
from planner.jobs.pool import Pool
from planner.jobs.sensitivity import Judging
from planner.language import Message, msg, say
from planner.models.problem import Problem
from planner.planning.preparing import prepare
from planner.planning.solving import warm_up
from planner.scenario import Scenario
from planner.store.database import Database
from planner.system.folders import user_folder


def solved_curve(
    problem: Problem,
    against: str | None = None,
    values: str | None = None,
    *,
    one_line: bool = False,
    seconds: float | None = None,
    plan: Plan | None = None,
) -> tuple[Curve, dict[int, Outcome]]:
    offered = trade_offs(problem, plan.layout if plan else None)
    if against is not None and against not in offered:
        raise InputError(
            msg(
                "--against {name}: this model's curves are {names}.",
                name=against,
                names=", ".join(offered),
            )
        )
    trade_off = offered[against or next(iter(offered))]
    if values is not None:
        numbers = parse_values(values)
        if not numbers or not all(type(value) in (int, float) for value in numbers):
            raise InputError(
                msg("--values {values}: give numbers, such as 2,4,8 or 1:10.", values=values)
            )
        trade_off = replace(trade_off, values=tuple(numbers))
    if one_line:
        trade_off = replace(trade_off, lines=dict(list(trade_off.lines.items())[:1]))
    scenario = problem.scenario.changed({"solve.seconds": seconds or seconds_for_each(problem)})
    cells = [point.changes for point in trade_off.questions()]
    check_grid(scenario, cells)
    warm_up(scenario.model.kind)
    batch = Batch(scenario, cells, IN_THIS_PROCESS, Database(user_folder()), known_layouts(plan))
    outcomes = _finished(batch)
    return curve_of(trade_off, outcomes), outcomes


def other_cases(problem: Problem, plan: Plan, margins: Margins) -> Sensitivity | None:
    said: list[Message] = []

    def watch(_: float, words: Message) -> None:
        if words not in said:
            said.append(words)
            print(say(words), file=sys.stderr, flush=True)

    work = Judging(problem, plan, margins)
    try:
        return work.result(watch)
    finally:
        work.stop()


def _finished(batch: Batch) -> dict[int, Outcome]:
    outcomes = batch.wait()
    if batch.why_unsaved:
        print(say(batch.why_unsaved), file=sys.stderr)
    return outcomes


def run_sweep(
    scenario: Scenario, vary: dict[str, str], scheduler: str | None, *, as_json: bool
) -> bool:
    """Print a sweep's results, and say whether any cell has a plan."""
    cells = grid({path: parse_values(values) for path, values in vary.items()})
    check_grid(scenario, cells)
    problem = prepare(scenario)
    with ExitStack() as stack:
        if scheduler:
            solvers = stack.enter_context(on_dask(scheduler))
        else:
            solvers = on_pool(stack.enter_context(closing(Pool())))
        batch = Batch(scenario, cells, solvers, Database(user_folder()))
        outcomes = _finished(batch)
    if batch.resumed:
        kept = msg(
            "{kept:d} of {total:d} plans were kept from before.",
            kept=batch.resumed,
            total=len(cells),
        )
        print(say(kept), file=sys.stderr)
    if as_json:
        print(sweep_json(cells, outcomes))
    else:
        from planner.models import model_of
        from planner.views.sweep import sweep_table

        objective = model_of(scenario.model.kind).objective_label(problem)
        print(table_text(sweep_table(cells, outcomes, {}, objective), None))
    return any(outcome.objective is not None for outcome in outcomes.values())
