"""Covering options and mobile teams on Cook County, beside baselines with ten times as long."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from benchmarks.harness import (
    QUICK,
    census_case,
    gap_text,
    has_outside_data,
    once,
    print_table,
    timed_solve,
)
from benchmarks.plain_highs import plain_highs
from planner.core.errors import InputError
from planner.planning.preparing import prepare
from planner.scenario import Scenario

SECONDS = 2 if QUICK else 10
_FEWEST = {"model.kind": "fewest-centres", "model.centres": None}
OPTIONS: dict[str, dict[str, Any]] = {
    "server budget": {
        "model": {"kind": "max-cover", "servers": 1140, "max_servers_per_centre": 20}
    },
    "split": {"model.split": True},
    "nearest": {"model.nearest": True},
    "fewest centres for 95%": _FEWEST | {"model.target": 0.95},
    "fewest centres for everyone": _FEWEST | {"travel.limit": 8},
    "mobile teams": {
        "model": {"kind": "mobile-unit", "centres": 95},
        "standard": {"kind": "mean-wait", "minutes": 30},
        "demand.visits_per_person": 0.04,
        "service.minutes": 30,
        "travel.speed": 25,
    },
}


def _paper(scenario: Scenario) -> object:
    try:
        return timed_solve(scenario, seconds=10 * SECONDS, method="paper")[0].objective
    except InputError:
        return "has none"


def _rows() -> Iterator[tuple[object, ...]]:
    cases = {name: census_case("cook").changed(changes) for name, changes in OPTIONS.items()}
    ours = {name: timed_solve(case, seconds=SECONDS) for name, case in cases.items()}
    # Each baseline uses one core, so two run at a time.
    with ThreadPoolExecutor(2) as cores:
        highs = {
            name: cores.submit(once, f"HiGHS {name}", plain_highs, prepare(case), 10 * SECONDS)
            for name, case in cases.items()
        }
        paper = {name: cores.submit(once, name, _paper, case) for name, case in cases.items()}
        for name, (plan, seconds) in ours.items():
            yield (
                name,
                plan.objective,
                gap_text(plan),
                seconds,
                highs[name].result()[0],
                paper[name].result(),
            )


def run() -> None:
    if has_outside_data():
        baselines = (f"Plain HiGHS, {10 * SECONDS} s", f"The paper's method, {10 * SECONDS} s")
        print_table(
            ("Option", f"QueueMap, {SECONDS} s", "Proved gap", "Time (s)", *baselines), _rows()
        )
