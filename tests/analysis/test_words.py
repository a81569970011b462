"""Every analysis can be said in another language, with the same figures."""

import re
from dataclasses import replace

import pytest

from planner.analysis.compare.cases import Case, overview
from planner.analysis.compare.pair import compare
from planner.analysis.compare.workflows import price_of_floor, without_queues
from planner.analysis.grid import numeric_settings
from planner.analysis.simulation import Stress, simulate
from planner.analysis.suggestions import near_best, next_steps, steps_between, worth_showing
from planner.analysis.tradeoffs import curve_of, trade_offs
from planner.language import say, speaking, verbatim
from planner.language.catalogue import PSEUDO
from planner.planning.solving import solve_problem
from tests.analysis.test_compare import ROAD, solve_here
from tests.pseudo import bare_words
from tests.support import planar_problem
from tests.views.cases import small


def case_of(name):
    problem = small(name)[0]
    return Case(verbatim("1"), problem, solve_problem(problem))


def of_figures(figures):
    return [words for figure in figures for words in (figure.label, figure.text, figure.detail)]


def of_table(table, columns):
    texts = [key for key in table if columns[key].decimals is None]
    cells = [columns[key].words_for(cell) for key in texts for cell in table[key]]
    return [columns[key].heading for key in table] + cells


def assert_all_said(messages, case):
    region = case.problem.region
    own = [*region.points.names, *region.sites.names, *(region.points.districts or ())]
    with speaking(PSEUDO):
        said = "\n".join(map(say, messages))
    assert bare_words(said, own) == []
    assert re.findall(r"\d+", said) == re.findall(r"\d+", "\n".join(map(str, messages)))


def test_comparisons(tmp_path):
    ours, other = case_of("max-cover-wait"), case_of("availability-queueing")
    model = {"kind": "max-cover", "centres": 3}
    problem = planar_problem(tmp_path, ROAD, travel={"limit": 1}, model=model)
    free = replace(ours, problem=problem, plan=solve_problem(problem))
    assert_all_said([price_of_floor(free, 0.5, solve_here).finding], free)
    found = compare(other, ours)
    messages = [without_queues(ours, solve_here).finding, found.summary, *found.notes]
    messages += of_figures([*found.shifts, *ours.figures]) + of_table(*overview([ours, other]))
    messages += of_table(found.centres, found.columns) + of_table(found.points, found.columns)
    assert_all_said(messages, ours)


@pytest.mark.parametrize("name", ["max-cover-wait", "availability-queueing"])
def test_stress_tests(name):
    case = case_of(name)
    closed = (case.plan.sites[0]["id"],)
    result = simulate(case.problem, case.plan, Stress(surge=1.3, closed=closed, precision=0.1))
    chart = result.histogram
    messages = [result.summary, result.conditions, *result.notes, *of_figures(result.figures)]
    messages += [chart.title, chart.x_label, chart.y_label, *chart.bins]
    assert_all_said(messages + of_table(result.centres, result.columns), case)


def test_curves_and_sweeps():
    case = case_of("max-cover-wait")
    messages = list(numeric_settings(case.problem).values())
    for trade_off in trade_offs(case.problem).values():
        curve = curve_of(trade_off, {})
        messages += [curve.title, curve.x_label, curve.y_label, *curve.lines]
    assert_all_said(messages, case)


def test_ideas_are_ordered_by_what_they_are_and_not_by_their_words():
    case = case_of("max-cover-wait")
    additions, others = next_steps(case.problem, case.layout), near_best(case.problem, case.layout)
    answers = [(asked, solve_problem(asked.problem)) for asked in others + additions]
    rows = worth_showing(case.problem, case.layout, answers)
    assert [asked.site is None for asked, _ in rows[:3]] == [True, True, False]
    steps = [steps_between(case.problem, case.layout, plan.layout) for _, plan in rows]
    assert_all_said(steps + [asked.label for asked, _ in rows], case)
    nameless = [(replace(asked, label=verbatim("")), plan) for asked, plan in answers]
    again = worth_showing(case.problem, case.layout, nameless)
    assert [plan for _, plan in again] == [plan for _, plan in rows]
