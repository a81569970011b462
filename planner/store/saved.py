"""A scenario with its plan, as it is stored."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from planner.scenario import Scenario
from planner.scenario.shelf import Shelf

# Home lists saved work, and should not wait for pandas and SciPy to load.
if TYPE_CHECKING:
    from planner.core.plan import Plan
    from planner.models.problem import Problem


@dataclass(frozen=True, eq=False)
class Saved:
    """`result` is a plan's JSON. It answers `solved`, which is older than `scenario` if stale."""

    scenario: Scenario
    solved: Scenario | None = None
    result: dict[str, Any] | None = None
    shelf: Shelf = field(default_factory=Shelf)
    # The report's title, organisation and notes.
    words: dict[str, str] = field(default_factory=dict)
    # What was typed on the pages that ask about a plan, such as a sweep's values.
    choices: dict[str, Any] = field(default_factory=dict)

    @property
    def stale(self) -> bool:
        return self.solved is not None and not self.solved.asks_the_same_as(self.scenario)

    def restored(self) -> tuple[Problem, Plan] | None:
        """The plan, checked again against the inputs, with the problem that it answers."""
        from planner.planning.preparing import prepare
        from planner.planning.restoring import restore

        if self.solved is None or self.result is None:
            return None
        problem = prepare(self.solved if self.stale else self.scenario)
        return problem, restore(problem, self.result)
