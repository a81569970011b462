"""Plans beside each other. They are matched by id, and may differ in data or model."""

from planner.analysis.compare.cases import Case, districts_of, overview, proof_of
from planner.analysis.compare.counterparts import (
    classic_problem,
    floor_price,
    ignoring_queues,
    swamped_sentence,
    takes_a_floor,
    with_floor,
)
from planner.analysis.compare.pair import Comparison, compare

__all__ = [
    "Case",
    "Comparison",
    "classic_problem",
    "compare",
    "districts_of",
    "floor_price",
    "ignoring_queues",
    "overview",
    "proof_of",
    "swamped_sentence",
    "takes_a_floor",
    "with_floor",
]
