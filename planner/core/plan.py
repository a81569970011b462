"""Frozen results out: what was decided, how good it is, and how sure we are."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from planner.core.layout import PROOF_GAP, SHARE_TOLERANCE, Layout, relative_gap
from planner.language import (
    METRES,
    NO_UNIT,
    PERCENT,
    Message,
    decimal,
    msg,
    percentage,
    rounded,
    rounded_up,
    together,
    unit_of,
    verbatim,
    within_best,
)
from planner.language.stored import stored

RESULT_FORMAT = 1
# A wider gap than this is explained. A search whose latter half gains less than this has settled.
_WIDE_GAP, _NO_REAL_GAIN = 0.03, 0.005

# "scored" marks a plan that was given, not searched for; it may break the standards.
Status = Literal["optimal", "feasible", "infeasible", "no-plan", "scored"]
ActionKind = Literal["open", "upgrade", "add-staff", "remove-staff", "close"]


@dataclass(frozen=True)
class Figure:
    """A headline figure. `better` is +1 if more is good, -1 if less is, and 0 if neither."""

    key: str
    label: Message
    value: float
    unit: Message
    decimals: int = 0
    better: int = 0
    detail: Message = NO_UNIT
    # What exported tables call it, if its label has changed since that was released.
    released_as: Message = NO_UNIT

    @property
    def in_metres(self) -> bool:
        return verbatim(self.unit).is_the(METRES)

    @property
    def in_percent(self) -> bool:
        return verbatim(self.unit).is_the(PERCENT)

    def parts(
        self, value: float, *, signed: bool = False, exact: bool = False
    ) -> tuple[Message, Message]:
        """A value as its number and the unit that follows it. A percentage is all number.

        People and money are rounded, unless `exact`. Counts, whose value is an integer, never are.
        """
        if not np.isfinite(value):
            return msg("overloaded"), NO_UNIT
        if self.in_metres and abs(value) >= 1000:
            return decimal(value / 1000, 1, signed=signed), unit_of("km")
        if self.in_percent and not signed:
            return percentage(value, self.decimals), NO_UNIT
        is_count = isinstance(self.value, int | np.integer)
        if abs(value) >= 100 and not (exact or is_count or self.in_percent):
            return rounded(value, signed=signed), self.unit
        digits = decimal(value, self.decimals, signed=signed)
        return (msg("{value}%", value=digits), NO_UNIT) if self.in_percent else (digits, self.unit)

    def format(self, value: float, *, signed: bool = False, exact: bool = False) -> Message:
        return together(self.parts(value, signed=signed, exact=exact))

    @property
    def text(self) -> Message:
        return self.format(self.value)


@dataclass(frozen=True)
class Column:
    """How a table's column is shown. Code finds it by its key, never by these words."""

    label: Message
    # None marks a column of text.
    decimals: int | None = None
    unit: Message = NO_UNIT
    # For the cells that hold our own words, such as states: the message of each.
    choices: Mapping[str, Message] = field(default_factory=dict)
    # What exported files call it, if its English heading has changed since that was released.
    released_as: str = ""

    @property
    def heading(self) -> Message:
        return with_unit(self.label, self.unit)

    @property
    def export_name(self) -> str:
        """The same in every language, for programs that read CSV files and map layers."""
        return self.released_as or str(self.heading)

    def words_for(self, cell: object) -> object:
        """A cell as something that can be said: a state's label, or else the cell itself."""
        return self.choices.get(cell, cell) if isinstance(cell, str) else cell


def with_unit(label: Message, unit: Message) -> Message:
    return msg("{label} ({unit})", label=label, unit=unit) if unit else verbatim(label)


@dataclass(frozen=True)
class Routing:
    """What a plan asks of people: to pass a nearer open centre, or to use one short of staff."""

    passing: Figure
    refused: Figure
    within_reach: Figure

    @property
    def figures(self) -> tuple[Figure, ...]:
        return self.passing, self.refused, self.within_reach


@dataclass(frozen=True)
class Posting:
    """Staff who go to a site: from another, or newly hired if `source` is None."""

    source: int | None
    site: int
    servers: int
    # The straight line between the two; NaN where that is not known.
    distance: float = math.nan


@dataclass(frozen=True, eq=False)
class Details:
    """A layout in a planner's terms.

    `centres` has a row for each open site, indexed by site number, and `points` a row for every
    point. `models.tables` lists the columns that all models share.
    """

    # What the model optimises, and the one figure that a reader sees first. Most often the same.
    objective: Figure
    lead: Figure
    # Every figure, in the order in which they are shown.
    figures: tuple[Figure, ...]
    centres: pd.DataFrame
    points: pd.DataFrame
    columns: dict[str, Column]
    # One sentence that says what the plan does and achieves.
    summary: Message
    notes: tuple[Message, ...] = ()
    # For the models that direct people.
    routing: Routing | None = None
    # For a model that only posts staff: who goes where, the worst-off centre's first, and the
    # staff who are short and spare in the region and in each district.
    postings: tuple[Posting, ...] | None = None
    shortfall: pd.DataFrame | None = None
    # What the outcome divides into, where that is not people who are served and left out.
    parts: tuple[Figure, ...] = ()

    def figure(self, key: str) -> Figure | None:
        return next((figure for figure in self.figures if figure.key == key), None)

    def like(self, other: Figure) -> Figure | None:
        """This plan's figure of the same kind as another plan's."""
        return next((f for f in self.figures if (f.key, f.unit) == (other.key, other.unit)), None)


@dataclass(frozen=True)
class Action:
    """A change from today at one site. `gain` is what it adds to the actions before it."""

    site: int
    kind: ActionKind
    # Such as "Add 4 staff at Tambo, Hill District".
    text: Message
    servers_before: int
    servers: int
    cost: float | None
    gain: float | None
    # The same in the question's own objective, where that is not what is served.
    objective_gain: float | None
    # What its staff cost each year, the year in which it is done, and whether the floor for
    # districts needs it. Each is None where the scenario has no such thing.
    salaries: float | None = None
    year: int | None = None
    for_floor: bool | None = None


@dataclass(frozen=True)
class Served:
    """What some centres achieve: in the question's own objective, and in the figure of gains."""

    objective: float | None
    value: float | None


@dataclass(frozen=True)
class Year:
    """At its end: with the actions done by then, and with today's network alone."""

    year: int
    done: Served
    without: Served


@dataclass(frozen=True)
class Floor:
    """The least share served in a district. `bound` is given where the highest was sought."""

    share: float
    district: Message
    bound: float | None = None

    @property
    def gap(self) -> float:
        """How much higher it might be; 0 if that is proved, or was not asked."""
        proved = self.bound is None or relative_gap(self.share, self.bound) <= PROOF_GAP
        return 0 if proved else (self.bound or 0) - self.share

    @property
    def percent(self) -> float:
        """Rounded down, so that a planner who asks for this floor can have it."""
        return math.floor(1e3 * self.share + 1e-4) / 10


@dataclass(frozen=True, eq=False)
class Changes:
    """A plan beside today's network, with both judged by the same rules."""

    # The most that today's network can do. It has no layout if it cannot keep the rules.
    today: "Plan"
    # Today's value of the question's own objective.
    objective: float | None
    # In the order in which to do them.
    actions: tuple[Action, ...]
    # Whether the single gains are estimates. Their sum never is.
    estimated: bool
    # The plan's gain; None where today has no figure.
    gain: Figure | None
    # What its actions cost; None without a budget in money.
    cost: Figure | None
    # Today's network alone: what it can do, and what happens if everyone goes to the nearest.
    figures: tuple[Figure, ...]
    # The rows of the sites that miss the standard then, the busiest first.
    swamped: tuple[int, ...]
    # What the plan gains, and what it is not credited with, each in a sentence or two.
    summary: Message
    without_building: Message
    # False if the time ran out before the actions were ranked. The dearest then come first.
    ranked: bool = True
    years: tuple[Year, ...] = ()

    def done_by(self, year: int) -> tuple[Action, ...]:
        """The actions of that year and of those before it."""
        return tuple(action for action in self.actions if (action.year or 0) <= year)


@dataclass(frozen=True, eq=False)
class Plan:
    """The answer to a scenario. `objective` is None when there is no plan; see `reason`."""

    model: str
    status: Status
    objective: float | None
    bound: float | None
    seconds: float
    point_ids: tuple[str, ...] = field(repr=False)
    site_ids: tuple[str, ...] = field(repr=False)
    layout: Layout | None = field(default=None, repr=False)
    details: Details | None = field(default=None, repr=False)
    reason: Message | None = None
    violations: tuple[Message, ...] = ()
    notes: tuple[Message, ...] = ()
    changes: Changes | None = field(default=None, repr=False)
    # Where there is a today, the gap is worded in this unit so that it reads against the gain.
    gap_unit: Message = field(default=NO_UNIT, repr=False)
    # With records: `site`, `recorded` and `expected` for each kept site.
    records: list[dict[str, Any]] | None = field(default=None, repr=False)
    # Why this question's bound is known to be loose, and what the search's latter half gained.
    why_loose: Message = field(default=NO_UNIT, repr=False)
    late_gain: float | None = field(default=None, repr=False)
    floor: Floor | None = field(default=None, repr=False)
    # What its floor costs and what more money would buy, from solving the question again.
    findings: tuple[Message, ...] = field(default=(), repr=False)

    @property
    def nearness(self) -> Message:
        """Such as "within 2% of the best possible"."""
        if self.floor and self.floor.gap:
            points = decimal(math.ceil(1e3 * self.floor.gap) / 10, 1)
            return msg("within {points} points of the highest floor possible", points=points)
        return nearness(self.objective or 0, self.bound or 0, self.gap_unit)

    @property
    def proof(self) -> tuple[Message, Message]:
        """How sure we are of a plan: a verdict, and what qualifies it."""
        if self.status == "optimal":
            return msg("Proved the best possible"), NO_UNIT
        if self.status == "feasible":
            return msg("Best found"), self.nearness
        if self.changes and not self.changes.actions:
            return msg("Today's network"), msg("judged by the same rules as a plan")
        return msg("Scored as it stands"), msg("not optimised")

    @property
    def gap_meaning(self) -> Message:
        """Whether a wide gap is the bound's fault or the plan's, as far as is known."""
        if self.floor and self.floor.gap:
            loose = msg(
                "The bound on the floor is known to be loose, since it lets a district have part "
                "of a centre. More time narrows it."
            )
            return loose if self.floor.gap > _WIDE_GAP else NO_UNIT
        if self.status != "feasible" or (self.gap or 0) <= _WIDE_GAP:
            return NO_UNIT
        sentences = []
        if self.why_loose:
            loose = msg(
                "That figure is cautious, and the plan is probably much nearer the best: the proof "
                "{why}.",
                why=self.why_loose,
            )
            sentences.append(loose)
        if self.late_gain is not None and self.late_gain <= _NO_REAL_GAIN:
            sentences.append(
                msg("The search had stopped improving, so more time should change little.")
            )
        elif self.late_gain is not None:
            sentences.append(
                msg("The search was still improving, so more time may give a better plan.")
            )
        return together(sentences)

    @property
    def today(self) -> dict[str, Any] | None:
        """Today's `objective` under the same rules, its `swamped` sites and its `plan`."""
        if self.changes is None:
            return None
        return {
            "objective": _without_noise(self.changes.objective),
            "swamped": [self.site_ids[j] for j in self.changes.swamped],
            "plan": self.changes.today.to_dict() | {"notes": []},
        }

    @property
    def actions(self) -> list[dict[str, Any]]:
        """The changes from today, in the order in which to do them."""
        if self.changes is None:
            return []
        return [
            {
                "site": self.site_ids[action.site],
                "action": action.kind,
                "servers_before": action.servers_before,
                "servers": action.servers,
                "cost": _without_noise(action.cost),
                "gain": _without_noise(action.objective_gain),
                "estimated": self.changes.estimated,
            }
            | _given(salaries=action.salaries, year=action.year)
            | ({} if action.for_floor is None else {"for_floor": action.for_floor})
            for action in self.changes.actions
        ]

    @property
    def years(self) -> list[dict[str, Any]] | None:
        """With [years]: each `year`, its `objective`, and that of today's network, `without`."""
        return [
            {
                "year": each.year,
                "objective": _without_noise(each.done.objective),
                "without": _without_noise(each.without.objective),
            }
            for each in (self.changes.years if self.changes else ())
        ] or None

    @property
    def moves(self) -> list[dict[str, Any]] | None:
        """For staffing: `from`, `to` and `servers`."""
        if self.details is None or self.details.postings is None:
            return None
        return [
            {
                "from": self.site_ids[each.source],
                "to": self.site_ids[each.site],
                "servers": each.servers,
            }
            for each in self.details.postings
            if each.source is not None
        ]

    @property
    def gap(self) -> float | None:
        """How far from the best possible the plan may be, as a share of its objective or bound."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @cached_property
    def sites(self) -> list[dict[str, Any]]:
        """The open sites: `id`, `servers` and, for least-cost, `level`."""
        layout = self.layout
        if layout is None:
            return []
        return [
            {"id": self.site_ids[j], "servers": int(layout.servers[j])}
            | ({"level": layout.levels[j]} if j in layout.levels else {})
            for j in layout.open_sites.tolist()
        ]

    @cached_property
    def allocation(self) -> list[dict[str, Any]]:
        """`point`, `site` and `share` for every point. An unserved share has None as its site."""
        rows: list[tuple[int, str | None, float]] = []
        left = np.ones(len(self.point_ids))
        if (layout := self.layout) is not None:
            sites = [self.site_ids[j] for j in layout.site.tolist()]
            rows += zip(layout.point.tolist(), sites, layout.share.tolist(), strict=True)
            left -= layout.served_share(len(left))
        rows += [(i, None, rest) for i, rest in enumerate(left.tolist()) if rest > SHARE_TOLERANCE]
        return [
            {"point": self.point_ids[i], "site": site, "share": _plain(share)}
            for i, site, share in sorted(rows, key=lambda row: row[0])
        ]

    def to_dict(self) -> dict[str, Any]:
        """The result as `queuemap solve --json` prints it."""
        result = {
            "format": RESULT_FORMAT,
            "model": self.model,
            "status": self.status,
            "objective": _without_noise(self.objective),
            "bound": _without_noise(self.bound),
            "seconds": round(self.seconds, 3),
            "sites": self.sites,
            "allocation": self.allocation,
            "notes": list(map(str, self.notes)),
        }
        if self.changes:
            result |= {"today": self.today, "actions": self.actions}
        more = {"records": self.records, "moves": self.moves, "years": self.years}
        result |= {key: rows for key, rows in more.items() if rows is not None}
        if self.floor:
            result |= _given(floor=self.floor.share, floor_bound=self.floor.bound)
        if self.findings:
            result["findings"] = list(map(str, self.findings))
        if self.reason:
            result["reason"] = str(self.reason)
        if self.violations:
            result["violations"] = list(map(str, self.violations))
        return result

    def to_store(self) -> dict[str, Any]:
        """The same with its messages, so that it can be opened again in any language."""
        messages = {
            "notes": list(map(stored, self.notes)),
            "reason": self.reason and stored(self.reason),
            "findings": list(map(stored, self.findings)),
        }
        years = [astuple(each) for each in self.changes.years] if self.changes else []
        more = {"messages": messages, "late_gain": self.late_gain, "year_figures": years}
        return self.to_dict() | more


def nearness(objective: float, bound: float, unit: Message = NO_UNIT) -> Message:
    """How near the best possible an objective is proved to be: in this unit, or as a share."""
    if unit and np.isfinite(bound):
        gap = math.ceil(abs(bound - objective))
        gap = gap and int(rounded_up(gap))
        return msg("within {gap} {unit} of the best possible", gap=gap, unit=unit)
    return within_best(relative_gap(objective, bound))


def _given(**figures: float | None) -> dict[str, Any]:
    return {key: _without_noise(value) for key, value in figures.items() if value is not None}


def _without_noise(value: float | None) -> float | None:
    return value if value is None else _plain(float(f"{value:.13g}"))


def _plain(value: float | None) -> float | None:
    return int(value) if value is not None and float(value).is_integer() else value
