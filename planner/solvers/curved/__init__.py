"""A linear cost for each allocation, plus a curved function of each site's load, minimised."""

from planner.solvers.curved.method import Curved, warm_up
from planner.solvers.curved.network import Network, Options, build_network
from planner.solvers.curved.tree import Choice

__all__ = ["Choice", "Curved", "Network", "Options", "build_network", "warm_up"]
