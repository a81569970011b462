"""Plans beside each other. They are matched by id, and may differ in data or model."""

from planner.analysis.compare.cases import Case, differing_rules, districts_of, overview
from planner.analysis.compare.counterparts import (
    classic_problem,
    classic_staff,
    floor_price,
    swamped_sentence,
    takes_a_floor,
    with_floor,
)
from planner.analysis.compare.pair import Comparison, compare

__all__ = [
    "Case",
    "Comparison",
    "classic_problem",
    "classic_staff",
    "compare",
    "differing_rules",
    "districts_of",
    "floor_price",
    "overview",
    "swamped_sentence",
    "takes_a_floor",
    "with_floor",
]
