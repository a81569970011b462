"""Planners' files in, a checked region out."""

from planner.inputs.levels import Level, read_levels
from planner.inputs.region import read_region

__all__ = ["Level", "read_levels", "read_region"]
