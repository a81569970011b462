"""Starting figures for a planner's own data. They are assumptions, and are shown as such."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from planner.language import Message, msg
from planner.scenario.core import Scenario
from planner.scenario.service import Service, Standard

# Patients a day for each member of staff.
USUAL_NORM = 30
# The staff who may be moved, until the planner says.
FIRST_MOVES = 10
# The settings that a report says its figures rest on.
_RESTED_ON = (
    *("demand.visits_per_person", "service.minutes", "sites.staff", "travel.limit", "travel.speed"),
    *(f"standard.{key}" for key in ("minutes", "probability", "people", "visits")),
    *(f"model.{key}" for key in ("servers_per_centre", "centre_cost", "salary", "spread")),
    *(f"model.{key}" for key in ("patience", "travel_decay", "queue_decay")),
    *(f"model.{key}" for key in ("travel_cost", "waiting_cost")),
)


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


def assuming(scenario: Scenario, *known: Mapping[str, Any]) -> Scenario:
    """The scenario with its figures marked as ours, but for those that were `known` already."""
    given, assumed = scenario.settings(), dict(scenario.assumed)
    for path in (path for path in _RESTED_ON if path in given):
        earlier = assumed.get(path, [])
        if given[path] not in (*earlier, *(each.get(path) for each in known)):
            assumed[path] = [*earlier, given[path]]
    return scenario.changed({"assumed": assumed or None})


def is_ours(scenario: Scenario, *paths: str) -> bool:
    """Whether the planner has given none of these settings a value of their own."""
    given = scenario.settings()
    return all(given[path] in scenario.assumed.get(path, ()) for path in paths if path in given)
