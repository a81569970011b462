"""The papers' own methods: baselines for our solvers, and a way to reproduce the papers."""

from collections.abc import Callable
from importlib import import_module

from planner.errors import InputError
from planner.problem import Problem
from planner.solvers.run import Run

# Each module has `solve(problem, run)` and `check(problem)`, which names what the method cannot
# handle, or else compiles its kernels.
_MODULES = {
    "max-cover": "greedy_filling",
    "availability": "branch_and_bound",
    "mobile-unit": "grasp",
    "elastic": "concentration",
    "least-cost": "constraint_generation",
}


def method_for(problem: Problem) -> Callable[[Problem, Run], None]:
    """The paper's method, ready to run. Raises `InputError` for a question it cannot answer."""
    kind = problem.scenario.model.kind
    if kind not in _MODULES:
        raise InputError(
            f'The paper gives no method for {kind}. Set solve.method to "auto", "fast" or "exact".'
        )
    module = import_module(f"planner.published.{_MODULES[kind]}")
    if unsupported := module.check(problem):
        raise InputError(
            f"The paper's method for {kind} cannot handle {unsupported}. Do without that, or set "
            'solve.method to "auto".'
        )

    def method(problem: Problem, run: Run) -> None:
        if run.iterations:
            run.iterations = None
            run.notes.append("The paper's method keeps to the time limit, not to solve.iterations.")
        module.solve(problem, run)

    return method
