"""The fewest centres, or staff, that serve everyone within the standards."""

from dataclasses import replace
from functools import partial

from planner.core.layout import Layout, Score
from planner.language import (
    msg,
)
from planner.models.covering import formulation as covering
from planner.models.covering import own_choice, questions
from planner.models.covering.cures import reason_and_cure
from planner.models.covering.curves import coverage_curves
from planner.models.covering.details import claim, describe
from planner.models.covering.diagnosis import obstacle
from planner.models.model import Model
from planner.models.problem import Problem
from planner.models.rules import broken_target
from planner.scenario.models import Covering, FewestCentres
from planner.solvers.packing.method import solve_packing
from planner.solvers.packing.warm import warm_up
from planner.solvers.run import Run


def _target(problem: Problem) -> float:
    return problem.settings(FewestCentres).target * float(problem.people.sum())


def evaluate(problem: Problem, layout: Layout) -> Score:
    model = problem.settings(FewestCentres)
    served, broken = covering.check(problem, layout)
    broken += broken_target(problem, served, model.target)
    used = len(layout.open_sites) if model.minimise == "centres" else layout.servers.sum()
    return Score(float(used), tuple(broken))


def solve(problem: Problem, run: Run) -> None:
    target, minimise = _target(problem), problem.settings(FewestCentres).minimise
    packing = replace(covering.packing_of(problem), minimise=minimise, target=target)
    if not solve_packing(packing, run):
        run.impossible(reason_and_cure(problem, run))


def _classic(problem: Problem, layout: Layout) -> Covering | None:
    """For the same target or, if our centres fall short of it, with as many as ours."""
    as_many = questions.classic(problem, layout)
    if as_many is None or evaluate(problem, layout).violations:
        return as_many
    return FewestCentres(target=problem.settings(FewestCentres).target)


MODEL = Model(
    assumptions=covering.ASSUMPTIONS,
    source=covering.SOURCE,
    maximise=False,
    claim=claim,
    objective_label=lambda problem: (
        msg("Centres needed")
        if problem.settings(FewestCentres).minimise == "centres"
        else msg("Staff needed")
    ),
    obstacle=lambda problem: obstacle(problem, _target(problem)),
    solve=solve,
    quick_bound=lambda problem: float(problem.sites.keep.sum()),
    evaluate=evaluate,
    describe=describe,
    warm_up=warm_up,
    first_settings=lambda start: questions.first_settings(start, {}),
    curves=partial(coverage_curves, covering.staff_range),
    classic=_classic,
    staff_range=covering.staff_range,
    packing=covering.packing_of,
    in_practice=own_choice.in_practice,
    own_choice=own_choice.layout_of,
)
