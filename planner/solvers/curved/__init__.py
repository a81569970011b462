"""A linear cost for each allocation, plus a curved function of each site's load, minimised."""

from planner.solvers.curved.method import solve, warm_up
from planner.solvers.curved.network import Network, Options, build_network
from planner.solvers.curved.tree import Choice

__all__ = ["Choice", "Network", "Options", "build_network", "solve", "warm_up"]
