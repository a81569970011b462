"""The functions of the public API."""

from collections.abc import Mapping
from pathlib import Path

from planner.analysis.whatif import plan_as_it_stands
from planner.plan import Plan
from planner.preparing import prepare
from planner.scenario import Scenario, load_scenario
from planner.solving import solve_problem


def solve(scenario: Scenario | str | Path) -> Plan:
    """Solve a scenario, or the scenario file at a path. Bad input raises `InputError`."""
    return solve_problem(prepare(_loaded(scenario)))


def evaluate(scenario: Scenario | str | Path, sites: Mapping[str, int | str]) -> Plan:
    """Score sites chosen by hand, with everyone going to the nearest.

    `sites` gives each open site's id with its staff or, for least-cost, the name of its level.
    The plan's status is "scored", and its `violations` say which rules it breaks.
    """
    return plan_as_it_stands(prepare(_loaded(scenario)), sites)


def _loaded(scenario: Scenario | str | Path) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
