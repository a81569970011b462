"""The registry: one line for each model, naming the folder that holds its `MODEL`."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec

from planner.core.errors import InputError
from planner.language import (
    msg,
    setting,
)
from planner.models.model import Model
from planner.models.problem import Problem
from planner.solvers.run import Run

_FOLDERS = {
    "max-cover": "max_cover",
    "fewest-centres": "fewest_centres",
    "availability": "availability",
    "mobile-unit": "mobile_unit",
    "elastic": "elastic",
    "least-cost": "least_cost",
    "walk-in": "walk_in",
    "response": "response",
    "shortest-trips": "shortest_trips",
    "staffing": "staffing",
}


def model_of(kind: str) -> Model:
    model: Model = import_module(f"planner.models.{_FOLDERS[kind]}").MODEL
    return model


def papers_method(problem: Problem) -> Callable[[Problem, Run], None]:
    """The `solve` of the folder's `paper.py`, whose `check` names what it cannot handle."""
    kind = problem.scenario.model.kind
    name = f"planner.models.{_FOLDERS[kind]}.paper"
    if not find_spec(name):
        raise InputError(
            msg(
                'The paper gives no method for {model}. Set {method} to "auto", "fast" or "exact".',
                model=kind,
                method=setting("solve.method"),
            )
        )
    module = import_module(name)
    if unsupported := module.check(problem):
        raise InputError(
            msg(
                "The paper's method for {model} cannot handle {what}. Do without that, or set "
                '{method} to "auto".',
                model=kind,
                what=unsupported,
                method=setting("solve.method"),
            )
        )

    def method(problem: Problem, run: Run) -> None:
        if run.iterations:
            run.iterations = None
            run.notes.append(
                msg(
                    "The paper's method keeps to the time limit, not to {moves}.",
                    moves=setting("solve.iterations"),
                )
            )
        module.solve(problem, run)

    return method
