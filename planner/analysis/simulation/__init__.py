"""The stress test: a seeded simulation of a plan, beside what the plan promises."""

from planner.analysis.simulation.stress import Stress, StressResult
from planner.core.plan import Plan
from planner.models.problem import Problem

__all__ = ["Stress", "StressResult", "simulate", "warm_up"]


def simulate(problem: Problem, plan: Plan, stress: Stress | None = None) -> StressResult:
    """The same plan, switches and seed always give the same result."""
    # numba is slow to load, and those who only show a result have no need of it.
    from planner.analysis.simulation.verdicts import stress_test

    return stress_test(problem, plan, stress or Stress())


def warm_up() -> None:
    """Compile the kernels, or load them from the cache."""
    from planner.analysis.simulation.kernels import compile_all

    compile_all()
