"""The public functions that no command stands in front of."""

import json

import pytest

import planner
from tests.support import ROOT

EXAMPLE = ROOT / "data" / "thirty-nodes" / "max-cover.toml"


def test_simulate_gives_what_the_command_prints(queuemap):
    plan = planner.solve(EXAMPLE)
    result = planner.simulate(EXAMPLE, plan, surge=1.2, precision=0.05)
    _, output, _ = queuemap("simulate", EXAMPLE, "--surge", 1.2, "--precision", 0.05, "--json")
    assert result.items() <= json.loads(output).items()
    assert result["figures"]["level"] < planner.simulate(EXAMPLE, plan)["figures"]["level"]


def test_simulate_refuses_a_bad_switch_and_another_scenarios_plan():
    plan = planner.evaluate(EXAMPLE, {"1": 1})
    with pytest.raises(planner.InputError, match="serge"):
        planner.simulate(EXAMPLE, plan, serge=2)
    with pytest.raises(planner.InputError, match="other places or sites"):
        planner.simulate(ROOT / "data" / "yucatan" / "max-cover.toml", plan)
