"""Multiple cover: place vehicles so that points have as many in reach as they need."""

from planner.solvers.multicover.cover import Cover
from planner.solvers.multicover.method import FleetNeeded, solve, warm_up

__all__ = ["Cover", "FleetNeeded", "solve", "warm_up"]
