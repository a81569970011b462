"""Every example solves, and its plan can be shown."""

import pytest

from planner import load_scenario
from planner.planning.preparing import prepare
from planner.planning.solving import solve_problem
from tests.support import ROOT
from tests.ui.pages import visit, words

EXAMPLES = sorted((ROOT / "data").glob("*/*.toml"))


@pytest.mark.parametrize("file", EXAMPLES, ids=lambda file: f"{file.parent.name}-{file.stem}")
def test_an_example_has_a_plan_and_a_picture(workspace, file):
    problem = prepare(
        load_scenario(file).changed({"solve.method": "fast", "solve.iterations": 300})
    )
    plan = solve_problem(problem)
    assert plan.status in ("optimal", "feasible") and file.with_suffix(".png").exists()
    workspace.show(problem, plan)
    page = visit(workspace, "Plan")
    assert not page.error and plan.proof[0] in words(page)
