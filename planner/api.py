"""The functions of the public API."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from planner.analysis import simulation
from planner.analysis.whatif import plan_as_it_stands
from planner.core.errors import InputError
from planner.core.plan import Plan
from planner.language import msg
from planner.planning.preparing import prepare
from planner.planning.results import score_layout
from planner.planning.solving import solve_problem
from planner.scenario import Scenario, load_scenario


def solve(scenario: Scenario | str | Path) -> Plan:
    """Solve a scenario, or the scenario file at a path. Bad input raises `InputError`."""
    return solve_problem(prepare(_loaded(scenario)))


def evaluate(scenario: Scenario | str | Path, sites: Mapping[str, int | str]) -> Plan:
    """Score sites chosen by hand, with everyone going to the nearest.

    `sites` gives each open site's id with its staff or, for least-cost, the name of its level.
    The plan's status is "scored", and its `violations` say which rules it breaks.
    """
    return plan_as_it_stands(prepare(_loaded(scenario)), sites)


def simulate(scenario: Scenario | str | Path, plan: Plan, **switches: Any) -> dict[str, Any]:
    """Stress test a plan for this scenario. The result is what `queuemap simulate --json` prints.

    `switches` are such as `surge=1.2` or `closed=["S3"]`.
    """
    stress, problem = simulation.Stress.of(**switches), prepare(_loaded(scenario))
    asked = problem.scenario.model.kind, problem.points.ids, problem.sites.ids
    if (plan.model, plan.point_ids, plan.site_ids) != asked:
        raise InputError(
            msg(
                "The plan answers another model, or has other places or sites, than this scenario. "
                "Give the scenario that it was made for."
            )
        )
    judged = score_layout(problem, plan.layout) if plan.layout else plan
    return simulation.simulate(problem, judged, stress).to_dict()


def _loaded(scenario: Scenario | str | Path) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
