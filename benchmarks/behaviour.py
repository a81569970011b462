"""Walk-in and response, beside the older model's plan when it is judged the same way."""

from collections.abc import Iterator

from benchmarks.harness import (
    OUTSIDE_DATA,
    QUICK,
    census_case,
    gap_text,
    has_outside_data,
    print_table,
    timed_solve,
)
from planner.analysis.practice import in_practice
from planner.planning.preparing import prepare
from planner.scenario import Scenario

# The best plans known, in the order of the cases.
_REFERENCES = (974_883, 4_214_889, 7.860, 11.620, 13.138, 369_300)


def _cases() -> Iterator[tuple[str, Scenario]]:
    for name in ("travis", "cook"):
        yield f"walk-in, {name}", census_case(name)
    for fleet in (20, 30, 40):
        austin = {
            "demand": {"file": OUTSIDE_DATA / "austin" / "demand.csv", "per": "hour"},
            "sites": {"file": OUTSIDE_DATA / "austin" / "sites.csv"},
            "travel": {"unit": "km", "limit": 5},
            "service": {"minutes": 60},
            "model": {"kind": "availability", "servers": fleet, "reliability": 0.8},
        }
        yield f"response, austin, {fleet}", Scenario.from_dict(austin)
    model = {"kind": "availability", "servers": 110, "reliability": 0.8}
    calls = {"demand.visits_per_person": 0.1, "service": {"minutes": 50}, "standard": None}
    yield "response, cook", census_case("cook").changed(calls | {"model": model})


def _rows() -> Iterator[tuple[object, ...]]:
    for (name, older), reference in zip(_cases(), _REFERENCES, strict=True):
        seconds, problem = 1 if QUICK else 10, prepare(older)
        found = in_practice(problem, timed_solve(older, seconds=seconds)[0])
        assert found is not None
        plan, taken = timed_solve(found.scenario, seconds=seconds)
        share = f"{(plan.objective or 0) / reference:.2%}"
        yield name, found.value, plan.objective, share, taken, gap_text(plan)


def run() -> None:
    if has_outside_data():
        found = "The older model's plan", "Planned for", "Of the reference"
        print_table(("Case", *found, "Time (s)", "Gap"), _rows())
