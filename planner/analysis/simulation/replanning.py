"""The question that plans for a stress which a plan has failed."""

from fractions import Fraction

from planner.analysis.simulation.stress import StressResult
from planner.scenario import Scenario
from planner.scenario.service import MOST_PARTS_OF_A_DAY


def with_that_peak(scenario: Scenario, result: StressResult) -> Scenario | None:
    """None unless centres failed under a peak, and a plan for that day would differ."""
    stress, hours = result.stress, scenario.service.hours_per_day
    plannable = scenario.can_have_a_day and scenario.standard.judges_the_queue
    if stress.peak == 1 or result.falling_short.empty or not plannable:
        return None
    share = Fraction(stress.peak_hours / hours).limit_denominator(MOST_PARTS_OF_A_DAY)
    busy, parts = max(share.numerator, 1), share.denominator
    rest = max(hours - stress.peak * stress.peak_hours, 0) / (hours - stress.peak_hours)
    weights = [stress.peak] * busy + [round(rest, 4)] * (parts - busy)
    return scenario.changed({"service.arrivals": weights})
