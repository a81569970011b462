"""QueueMap: where health services go and how to staff them, with the queue in the optimisation.

The names below are the public API. Everything else in the package may change.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.api import evaluate, simulate, solve
    from planner.core.errors import InputError
    from planner.core.plan import Plan
    from planner.scenario import Scenario, load_scenario

__all__ = ["InputError", "Plan", "Scenario", "evaluate", "load_scenario", "simulate", "solve"]
__version__ = "1.1.0"

if sys.platform == "win32":
    import_module("planner.system.windows").find_cpp_runtime()

# Imported on first use, so that the dashboard's first page does not wait for the solvers.
_HOMES = {
    "InputError": "core.errors",
    "Plan": "core.plan",
    "Scenario": "scenario",
    "load_scenario": "scenario",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(f"planner.{_HOMES.get(name, 'api')}"), name)
