"""Planners' files in, a checked region out."""

from planner.inputs.meaning.inspection import inspect_file, inspection_text
from planner.inputs.meaning.levels import Level, read_levels
from planner.inputs.meaning.region import read_region

__all__ = ["Level", "inspect_file", "inspection_text", "read_levels", "read_region"]
