"""Everything that goes into a report or a file."""

from dataclasses import dataclass, replace
from functools import cached_property

from planner.analysis.compare.cases import Case
from planner.analysis.compare.pair import Comparison
from planner.analysis.misfit import Misfit, misfit_of
from planner.analysis.sensitivity.result import Sensitivity
from planner.analysis.simulation import StressResult
from planner.core.arrays import Shapes
from planner.core.curve import Curve
from planner.core.errors import InputError
from planner.core.plan import Plan
from planner.language import Message, msg, together
from planner.models.problem import Problem
from planner.scenario.example_words import example_text
from planner.scenario.models import QUESTIONS
from planner.views.actions import Table
from planner.views.charts.chart import Chart
from planner.views.charts.curves import curve_chart, extra_charts
from planner.views.charts.findings import (
    district_chart,
    histogram_chart,
    misfit_chart,
    promise_chart,
    travel_chart,
)
from planner.views.districts import district_table
from planner.views.map.areas import catchments
from planner.views.map.scene import Scene, plan_scene
from planner.views.naming import region_name
from planner.views.years import years_chart

_BASELINE = msg("the baseline")


@dataclass(frozen=True, eq=False)
class Bundle:
    """A plan, what else was worked out about it, and the planner's own words."""

    problem: Problem
    plan: Plan
    baseline: Plan | None = None
    curve: Curve | None = None
    comparison: Comparison | None = None
    stress: StressResult | None = None
    sensitivity: Sensitivity | None = None
    title: str = ""
    organisation: str = ""
    notes: str = ""
    # What the report calls the baseline.
    baseline_name: Message = _BASELINE

    def __post_init__(self) -> None:
        if self.plan.layout is None:
            reason = self.plan.reason or msg("Solve first.")
            raise InputError(together([msg("There is no plan to export."), reason]))

    @cached_property
    def heading(self) -> Message:
        given = self.title.strip() or self.problem.scenario.name
        if given:
            return example_text(given)
        return region_name(self.problem.scenario, self.problem.region) or QUESTIONS[self.plan.model]

    @property
    def paying(self) -> frozenset[int] | None:
        return self.sensitivity.paying if self.sensitivity else None

    @cached_property
    def districts(self) -> Table | None:
        return district_table(self.case)

    @property
    def has_district_pages(self) -> bool:
        return len(self.problem.districts[0]) > 1

    @cached_property
    def case(self) -> Case:
        return Case(msg("This plan"), self.problem, self.plan)

    @cached_property
    def misfit(self) -> Misfit | None:
        return misfit_of(self.problem)

    @cached_property
    def scene(self) -> Scene:
        return plan_scene(self.problem, self.plan, show_candidates=False)

    @cached_property
    def catchments(self) -> Shapes:
        """In the order of the plan's table of centres."""
        rows = self.case.details.centres.index.to_numpy()
        return catchments(self.problem, self.case.layout, self.scene.scale.frame, rows)

    @cached_property
    def charts(self) -> dict[str, Chart]:
        """Every chart that there is data for, by the stem of its file's name."""
        charts = {"travel": travel_chart([self.case]), "districts": district_chart([self.case])}
        charts["years"] = years_chart(self.problem, self.plan)
        charts["records"] = misfit_chart(self.misfit) if self.misfit else None
        if self.curve and any(self.curve.lines.values()):
            charts["curve"] = curve_chart(self.curve)
            charts |= {f"curve-{k}": chart for k, chart in enumerate(extra_charts(self.curve), 2)}
        if self.comparison:
            both = travel_chart([self.comparison.before, self.comparison.after])
            title = msg("Length of trips in both plans")
            charts["compare-travel"] = both and replace(both, title=title)
        if self.stress:
            charts["stress-centres"] = promise_chart(self.stress)
            charts["stress-histogram"] = histogram_chart(self.stress)
        return {name: chart for name, chart in charts.items() if chart and not chart.empty}
