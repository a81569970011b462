"""A wide gap says whether the bound is known to be loose, and whether the search had settled."""

import json
from dataclasses import replace

import pytest

from benchmarks.gauntlet import solved
from benchmarks.gauntlet.cases import case
from planner.planning.restoring import restore
from planner.views.report.basis import proof_sentence


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    problem = case("response", 3, tmp_path_factory.mktemp("fleet"), size=240).problem
    return problem, solved(problem, iterations=3000)


def test_a_fleets_wide_gap_is_put_down_to_the_bound_in_the_report_and_after_saving(fleet):
    problem, plan = fleet
    assert plan.gap > 0.1
    assert "free vehicles" in plan.gap_meaning
    assert "The search" in plan.gap_meaning
    assert plan.gap_meaning in proof_sentence(plan)
    assert restore(problem, json.loads(json.dumps(plan.to_store()))).gap_meaning == plan.gap_meaning


@pytest.mark.parametrize(
    ("gain", "words"), [(0.001, "stopped improving"), (0.02, "still improving")]
)
def test_the_searchs_latter_half_decides_whether_more_time_is_advised(fleet, gain, words):
    assert words in replace(fleet[1], late_gain=gain).gap_meaning


def test_a_narrow_gap_needs_no_excuse(fleet):
    assert not replace(fleet[1], bound=1.01 * fleet[1].objective).gap_meaning
