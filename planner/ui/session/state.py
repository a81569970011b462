"""What each page keeps for a tab until it turns to another project. None of it is saved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar

if TYPE_CHECKING:
    from planner.analysis.compare.cases import Case
    from planner.analysis.compare.pair import Comparison
    from planner.analysis.compare.workflows import Pair
    from planner.analysis.simulation import StressResult
    from planner.analysis.suggestions import Question
    from planner.core.plan import Plan
    from planner.jobs.batch import Batch
    from planner.jobs.job import Job
    from planner.jobs.sensitivity import Judging
    from planner.models.problem import Problem
    from planner.scenario import Scenario
    from planner.views.bundle import Bundle
    from planner.views.map.interactive import Visit

Result = TypeVar("Result")


@dataclass
class Remembered(Generic[Result]):
    """A result that is made again only when its key changes."""

    key: object = None
    result: Result | None = None

    def get(self, key: object, make: Callable[[], Result]) -> Result:
        if self.result is None or self.key != key:
            self.result, self.key = make(), key
        return self.result

    def forget(self) -> None:
        self.result = None


@dataclass
class PageState:
    data_step: str = "demand"
    # A way of travelling that was chosen, and whose file has yet to come.
    awaited_way: str | None = None
    # The scenario whose travel the planner stopped.
    stopped: Scenario | None = None
    # The scenario whose settings last followed its data.
    followed: Scenario | None = None
    # For each table that can be edited: the number of its widget, and the settings that it shows.
    tables: dict[str, tuple[int, object]] = field(default_factory=dict)

    presenting: bool = False
    # A site's id, or a place on the map.
    selected: str | tuple[float, float] | None = None
    # Where a table last sent the map.
    visit: Visit | None = None
    score_only: bool = False
    waited_for: Job | None = None
    # The plan that the ideas were asked of, and a job for each.
    ideas: tuple[Plan | None, list[tuple[Question, Job]]] = field(
        default_factory=lambda: (None, [])
    )
    # The year that the map shows of a plan, and that plan as it then stands.
    year: tuple[Plan | None, int] = (None, 0)
    in_year: Remembered[tuple[Problem, Plan]] = field(default_factory=Remembered)
    editing_levels: bool = False

    batches: dict[str, Batch] = field(default_factory=dict)
    clicked_point: tuple[Batch | None, int] = (None, 0)

    # What is chosen as A and B, by their widgets' keys.
    compared: dict[str, str] = field(default_factory=dict)
    floor_percent: int | None = None
    cases: dict[str, Remembered[Case]] = field(default_factory=lambda: defaultdict(Remembered))
    pairs: dict[str, Remembered[Pair]] = field(default_factory=lambda: defaultdict(Remembered))
    side_jobs: dict[str, Remembered[Job]] = field(default_factory=lambda: defaultdict(Remembered))
    comparison: Remembered[Comparison] = field(default_factory=Remembered)

    stress: Remembered[StressResult] = field(default_factory=Remembered)
    judging: Remembered[Judging] = field(default_factory=Remembered)
    bundle: Bundle | None = None

    def stop_work(self) -> None:
        for batch in self.batches.values():
            batch.stop()
        if self.judging.result:
            self.judging.result.stop()
        side_jobs = filter(None, (each.result for each in self.side_jobs.values()))
        for job in (*side_jobs, *(job for _, job in self.ideas[1])):
            job.stop()
