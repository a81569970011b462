"""Serve the most people within a travel standard and a queue standard."""

from functools import partial

from planner.core.layout import Layout, Score
from planner.models.covering import formulation as covering
from planner.models.covering import own_choice, questions
from planner.models.covering.cures import reason_and_cure
from planner.models.covering.curves import coverage_curves
from planner.models.covering.details import claim, describe
from planner.models.covering.diagnosis import obstacle
from planner.models.covering.swamped import advice
from planner.models.model import Model
from planner.models.problem import Problem
from planner.models.rules import people_in_reach
from planner.models.tables import served_label
from planner.solvers.packing.method import solve_packing
from planner.solvers.packing.stopgap import solve_by_highs
from planner.solvers.packing.warm import warm_up
from planner.solvers.run import Run


def evaluate(problem: Problem, layout: Layout) -> Score:
    served, broken = covering.check(problem, layout)
    return Score(served, tuple(broken))


def solve(problem: Problem, run: Run) -> None:
    if not solve_packing(covering.packing_of(problem), run):
        run.impossible(reason_and_cure(problem, run))
    elif run.best is None:
        run.advice = advice(problem)


MODEL = Model(
    assumptions=covering.ASSUMPTIONS,
    source=covering.SOURCE,
    maximise=True,
    claim=claim,
    objective_label=served_label,
    obstacle=obstacle,
    solve=solve,
    quick_bound=people_in_reach,
    evaluate=evaluate,
    describe=describe,
    warm_up=warm_up,
    stopgap=lambda problem, run: solve_by_highs(covering.packing_of(problem), run),
    first_settings=lambda start: questions.first_settings(start, {"centres": start.centres}),
    curves=partial(coverage_curves, covering.staff_range),
    classic=questions.classic,
    rationed=covering.rationed,
    worth=covering.worth,
    staff_range=covering.staff_range,
    packing=covering.packing_of,
    in_practice=own_choice.in_practice,
    own_choice=own_choice.layout_of,
    counts_people=True,
)
