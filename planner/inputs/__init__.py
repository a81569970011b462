"""Planners' files in, a checked region out."""

from planner.inputs.meaning.inspection import inspect_file, inspection_text
from planner.inputs.meaning.region import read_region

__all__ = ["inspect_file", "inspection_text", "read_region"]
