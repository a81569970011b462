"""Straight lines, a matrix or roads in; one sparse structure of pairs in reach out."""

from planner.travel.pairs import neighbourhoods, reach_of
from planner.travel.reach import Reach
from planner.travel.trips import Progress

__all__ = ["Progress", "Reach", "neighbourhoods", "reach_of"]
