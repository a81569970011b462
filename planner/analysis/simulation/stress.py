"""What a stress test asks, and what it finds."""

import math
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
from pydantic import Field, ValidationError

from planner.core.arrays import Floats
from planner.core.errors import InputError
from planner.core.plan import Column, Figure
from planner.language import Labelled, Message, msg, verbatim
from planner.models.stress import Measure
from planner.models.tables import State
from planner.scenario.messages import broken_rule
from planner.scenario.section import Section


class Verdict(Labelled):
    """Of a centre or a place. A centre may instead be `State.IDLE` or `State.OVERLOADED`."""

    HOLDS = msg("Holds")
    AT_LIMIT = msg("At the limit")
    FAILS = msg("Fails")
    CLOSED = msg("Closed")
    # A station that is no covered place's nearest.
    BACKUP = msg("Backs up others")
    # A place that was promised no ambulance.
    UNCOVERED = msg("Not covered")
    # In place of `FAILS`, for models that set no standard.
    WORSE = msg("Worse than promised")


# The verdicts that let people down.
SHORT = (Verdict.FAILS, State.OVERLOADED, Verdict.WORSE, Verdict.CLOSED)


class Stress(Section):
    """The switches. With none set, the plan is simulated under its own assumptions."""

    # Demand as a multiple of the planned demand: 1.2 is a surge of 20%.
    surge: float = Field(1, gt=0, le=100)
    # The first `peak_hours` of each day are `peak` times as busy as the day's average.
    peak: float = Field(1, ge=1, le=24)
    peak_hours: float = Field(2, gt=0, lt=24)
    # The coefficient of variation of service times, in place of the scenario's.
    cv: float | None = Field(None, ge=0, le=10)
    # Ids of centres that are shut. Their people go to the nearest open centre in reach.
    closed: tuple[str, ...] = ()
    # Everyone with a centre in reach goes to the nearest, whatever the plan says.
    nearest: bool = False
    # People choose by trip and wait, as in the walk-in model, for which this is always so.
    own_choice: bool = False
    # The line is worked off after closing, so that each day starts empty.
    fresh_days: bool = False
    seed: int = Field(0, ge=0, lt=2**31)
    # The half-width wanted for each centre's 95% interval, as a share.
    precision: float = Field(0.01, ge=0.001, le=0.1)

    @classmethod
    def of(cls, **switches: Any) -> Self:
        """As the constructor, but bad values raise `InputError`."""
        try:
            return cls(**switches)
        except ValidationError as error:
            fault = error.errors()[0]
            raise InputError(
                msg(
                    "The stress test's {switch} is {value}: {rule}.",
                    switch=str(fault["loc"][0]),
                    value=repr(fault["input"]),
                    rule=broken_rule(fault),
                )
            ) from None


@dataclass(frozen=True, eq=False)
class Histogram:
    title: Message
    x_label: Message
    y_label: Message
    bins: tuple[Message, ...]
    # Percentages by bin: of all visits, and of each centre's by its row in the sites.
    overall: Floats
    by_centre: dict[int, Floats]


@dataclass(frozen=True, eq=False)
class StressResult:
    """`centres` has a row for each of the plan's centres, indexed by site number.

    Its `promised` is the plan's own figure, and `simulated` ± `margin` the 95% interval under
    stress. `points` holds each place's availability, for that model only.
    """

    stress: Stress
    # The switches, in a sentence.
    conditions: Message
    summary: Message
    measure: Measure
    figures: tuple[Figure, ...]
    centres: pd.DataFrame
    points: pd.DataFrame | None
    columns: dict[str, Column]
    histogram: Histogram
    visits_simulated: int
    notes: tuple[Message, ...] = ()

    def name_of(self, site: int) -> Message:
        return verbatim(self.columns["name"].words_for(self.centres.loc[site, "name"]))

    @property
    def worst_first(self) -> pd.DataFrame:
        """The centres in order of their simulated figure. Those without one come last."""
        return self.centres.sort_values(
            "simulated", ascending=self.measure.better > 0, kind="stable"
        )

    @property
    def falling_short(self) -> pd.DataFrame:
        """The centres that need attention, those with the most people first."""
        short = self.centres[self.centres["verdict"].isin(SHORT)]
        return short.sort_values("people", ascending=False, kind="stable")

    def to_dict(self) -> dict[str, Any]:
        """The result as `queuemap simulate --json` prints it. What is not finite is None."""
        histogram = self.histogram
        result = {
            "format": 1,
            "stress": self.stress.model_dump(mode="json"),
            "summary": str(self.summary),
            "measure": str(self.measure.heading),
            "target": self.measure.target,
            "figures": {"growth": None}
            | {figure.key: _finite(figure.value) for figure in self.figures},
            "centres": _records(self.centres),
            "histogram": {
                "of": str(histogram.x_label),
                "bins": list(map(str, histogram.bins)),
                "percent": histogram.overall.tolist(),
            },
            "visits_simulated": self.visits_simulated,
            "notes": list(map(str, self.notes)),
        }
        return result if self.points is None else result | {"points": _records(self.points)}


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return [
        {key: str(v) if isinstance(v, str) else _finite(v) for key, v in row.items()}
        for row in table.to_dict("records")
    ]


def _finite(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
