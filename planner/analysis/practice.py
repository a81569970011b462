"""What a plan achieves in practice, to set beside its promise."""

from functools import lru_cache

from planner.core.plan import Plan
from planner.models import model_of
from planner.models.model import InPractice
from planner.models.problem import Problem
from planner.system.kernel_cache import NotCompiledError, cached_only


@lru_cache(maxsize=2)
def in_practice(problem: Problem, plan: Plan) -> InPractice | None:
    return model_of(plan.model).in_practice(problem, plan.layout) if plan.layout else None


def in_practice_if_ready(problem: Problem, plan: Plan) -> InPractice | None:
    """None while the kernels are being compiled, since a first plan must not wait for that."""
    try:
        with cached_only():
            return in_practice(problem, plan)
    except NotCompiledError:
        return None
