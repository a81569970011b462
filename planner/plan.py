"""Frozen results out: what was decided, how good it is, and how sure we are."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from planner.arrays import Floats, Ints
from planner.wording import within_best

RESULT_FORMAT = 1
PROOF_GAP = 1e-5
SHARE_TOLERANCE = 1e-9

# "scored" marks a plan that was given, not searched for; it may break the standards.
Status = Literal["optimal", "feasible", "infeasible", "no-plan", "scored"]
ActionKind = Literal["open", "add-staff", "remove-staff", "close"]


@dataclass(frozen=True, eq=False)
class Layout:
    """The decisions, by row number: each site's staff (0 is shut) and who goes where."""

    servers: Ints
    point: Ints
    site: Ints
    share: Floats
    # least-cost only: the name of each open site's level.
    levels: dict[int, str] = field(default_factory=dict)

    @property
    def open_sites(self) -> Ints:
        return np.flatnonzero(self.servers > 0)

    def served_share(self, point_count: int) -> Floats:
        """The share of each point that is allocated."""
        return np.bincount(self.point, self.share, point_count).astype(np.float64)

    def by_site(self, per_point: Floats) -> Floats:
        """A per-point quantity summed over the shares that each site receives."""
        amounts = per_point[self.point] * self.share
        return np.bincount(self.site, amounts, len(self.servers)).astype(np.float64)


@dataclass(frozen=True)
class Score:
    """A layout's objective, and a sentence for each rule that it breaks."""

    objective: float
    violations: tuple[str, ...] = ()


@dataclass(frozen=True)
class Figure:
    """A headline figure. `better` is +1 if more is good, -1 if less is, and 0 if neither."""

    key: str
    label: str
    value: float
    unit: str
    decimals: int = 0
    better: int = 0
    detail: str = ""
    # Said apart from the unit, since a currency may be called "m" or "%" too.
    is_money: bool = False

    @property
    def in_metres(self) -> bool:
        return self.unit == "m" and not self.is_money

    @property
    def in_percent(self) -> bool:
        return self.unit == "%" and not self.is_money

    def format(self, value: float, sign: str = "") -> str:
        if not np.isfinite(value):
            return "overloaded"
        if self.in_metres and abs(value) >= 1000:
            return f"{value / 1000:{sign},.1f} km"
        space = "" if self.in_percent else " "
        return f"{value:{sign}z,.{self.decimals}f}{space}{self.unit}".strip()

    @property
    def text(self) -> str:
        return self.format(self.value)


@dataclass(frozen=True)
class Column:
    """How a table's column is shown. The header carries the unit; None marks a text column."""

    header: str
    decimals: int | None = None
    in_metres: bool = False


@dataclass(frozen=True, eq=False)
class Details:
    """A layout in a planner's terms.

    `centres` has a row for each open site, indexed by site number, and `points` a row for every
    point. `models.tables` lists the columns that all models share.
    """

    figures: tuple[Figure, ...]
    centres: pd.DataFrame
    points: pd.DataFrame
    columns: dict[str, Column]
    # One sentence that says what the plan does and achieves.
    summary: str
    notes: tuple[str, ...] = ()
    # The key of the objective's figure, where another is easier to read and so comes first.
    objective_key: str | None = None

    @property
    def objective(self) -> Figure:
        return self.figure(self.objective_key) if self.objective_key else self.figures[0]

    def figure(self, key: str) -> Figure:
        return next(figure for figure in self.figures if figure.key == key)


@dataclass(frozen=True)
class Action:
    """A change from today at one site. `gain` is what it adds to the actions before it."""

    site: int
    kind: ActionKind
    # Such as "Add 4 staff at Tambo, Hill District".
    text: str
    servers_before: int
    servers: int
    cost: float | None
    gain: float | None
    # The same in the question's own objective, where that is not what is served.
    objective_gain: float | None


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
    # Today's network alone: what it can do, and what happens if everyone goes to the nearest.
    figures: tuple[Figure, ...]
    # The rows of the sites that miss the standard then, the busiest first.
    swamped: tuple[int, ...]
    # What the plan gains, and what it is not credited with, each in a sentence or two.
    summary: str
    without_building: str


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
    reason: str | None = None
    violations: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    changes: Changes | None = field(default=None, repr=False)
    # Where there is a today, the gap is worded in this unit so that it reads against the gain.
    gap_unit: str = field(default="", repr=False)

    @property
    def nearness(self) -> str:
        """Such as "within 2% of the best possible"."""
        return nearness(self.objective or 0, self.bound or 0, self.gap_unit)

    @property
    def proof(self) -> tuple[str, str]:
        """How sure we are of a plan: a verdict, and what qualifies it."""
        if self.status == "optimal":
            return "Proved the best possible", ""
        if self.status == "feasible":
            return "Best found", f", {self.nearness}"
        if self.changes and not self.changes.actions:
            return "Today's network", ", judged by the same rules as a plan"
        return "Scored as it stands", ", not optimised"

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
            for action in self.changes.actions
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
            "notes": list(self.notes),
        }
        if self.changes:
            result |= {"today": self.today, "actions": self.actions}
        if self.reason:
            result["reason"] = self.reason
        if self.violations:
            result["violations"] = list(self.violations)
        return result


def relative_gap(objective: float, bound: float) -> float:
    if not np.isfinite(bound):
        return 1.0
    return abs(bound - objective) / max(abs(objective), abs(bound), 1e-12)


def nearness(objective: float, bound: float, unit: str = "") -> str:
    """How near the best possible an objective is proved to be: in this unit, or as a share."""
    if unit and np.isfinite(bound):
        return f"within {math.ceil(abs(bound - objective)):,} {unit} of the best possible"
    return within_best(relative_gap(objective, bound))


def _without_noise(value: float | None) -> float | None:
    return value if value is None else _plain(float(f"{value:.13g}"))


def _plain(value: float | None) -> float | None:
    return int(value) if value is not None and float(value).is_integer() else value
