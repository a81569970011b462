"""Starting figures for a planner's own data. They are assumptions, and are shown as such."""

from dataclasses import dataclass
from typing import Any

from planner.language import Message, msg
from planner.scenario.core import Scenario
from planner.scenario.service import Service, Standard

# Patients a day for each member of staff.
USUAL_NORM = 30
# The staff who may be moved, until the planner says.
FIRST_MOVES = 10


@dataclass(frozen=True)
class StartingPoint:
    name: Message
    service: Service
    standard: Standard

    @property
    def changes(self) -> dict[str, Any]:
        tables = {"service": self.service, "standard": self.standard}
        return {name: table.model_dump(exclude_unset=True) for name, table in tables.items()}

    @property
    def caveat(self) -> Message:
        return msg(
            "The standard, the length of a visit and the opening hours are our assumptions for "
            "{kind!l}, and come from no data of yours.",
            kind=self.name,
        )


STARTING_POINTS = (
    StartingPoint(
        msg("Rural primary care"),
        Service(minutes=10, hours_per_day=8, days_per_year=250, arrivals="morning"),
        Standard(kind="wait", minutes=60, probability=0.8),
    ),
    StartingPoint(
        msg("An urban clinic with appointments"),
        Service(minutes=15, hours_per_day=8, days_per_year=250, arrivals="even"),
        Standard(kind="wait", minutes=30, probability=0.9),
    ),
    StartingPoint(
        msg("A ministry's workload norm"),
        Service(minutes=10, hours_per_day=8, days_per_year=250, arrivals="morning"),
        Standard(kind="workload", visits=USUAL_NORM),
    ),
)


def starting_point_of(scenario: Scenario) -> StartingPoint | None:
    """The one whose figures the scenario still has, if any."""
    own = scenario.service.model_dump(), scenario.standard.model_dump()
    return next(
        (p for p in STARTING_POINTS if (p.service.model_dump(), p.standard.model_dump()) == own),
        None,
    )
