"""What a trade-off curve asks, and the ranges that the models draw theirs over."""

from dataclasses import dataclass, field
from typing import Any

from planner.core.arrays import Ints
from planner.core.bins import round_edges
from planner.core.curve import CurvePoint
from planner.core.plan import with_unit
from planner.language import NO_UNIT, Message, msg
from planner.models.problem import Problem
from planner.models.site_columns import server_budget
from planner.scenario.models import ADDITIONS

Changes = dict[str, Any]


POINTS = 10


@dataclass(frozen=True)
class TradeOff:
    name: str
    title: Message
    setting: str
    x_label: Message
    values: tuple[float, ...]
    # The first line is the scenario's own standard.
    lines: dict[Message, Changes]
    y_label: Message
    # The figure on the y axis; the objective if None.
    y_figure: str | None = None
    base: Changes = field(default_factory=dict)
    extra_figures: dict[str, Message] = field(default_factory=dict)
    gap_unit: Message = NO_UNIT
    log_x: bool = False
    # Whether y is a percentage, so that its changes are in points.
    in_percent: bool = False

    @property
    def starts_from_today(self) -> bool:
        return self.setting.removeprefix("model.") in (*ADDITIONS, "moved_servers")

    def questions(self) -> list[CurvePoint]:
        return [
            CurvePoint(line, x, self.base | changes | {self.setting: x})
            for line, changes in self.lines.items()
            for x in sorted(self.values)
        ]


def around(budget: int, least: int, most: int) -> tuple[float, ...]:
    """About ten whole numbers from `least` to half as much again as the budget, which is one."""
    least, top = max(least, 1), max(min(max(budget * 3 // 2, POINTS), most), least, 1)
    step = max(round((top - least + 1) / POINTS), 1)
    first = least + (min(max(budget, least), top) - least) % step
    return tuple(range(first, top + 1, step))


def from_nothing(budget: float, *, whole: bool) -> tuple[float, ...]:
    """About ten round figures from 0 to half as much again as the budget, which is one."""
    top = max(1.5 * budget, POINTS // 2) if whole else 1.5 * budget
    values = {*round_edges(top).tolist(), budget}
    return tuple(sorted({round(x) if whole or x == round(x) else x for x in values}))


def probabilities(own: float) -> list[float]:
    usual = (0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
    return [p for p in usual if p > own + 1e-9][:1] + [p for p in usual if p < own - 1e-9][-1:]


def counted(what: Message) -> Message:
    """The label of an axis that counts."""
    return with_unit(what, msg("number"))


def against_servers(
    problem: Problem,
    limits: tuple[Ints, Ints],
    title: Message,
    lines: dict[Message, Changes],
    y_label: Message,
) -> TradeOff:
    """For the models whose budget is staff or vehicles in all."""
    (fewest, most), sites, model = limits, problem.sites, problem.scenario.model
    ceiling = int(most[~sites.closed].sum()) if model.common.max_servers_per_centre else 10**6
    values = around(server_budget(problem), int(fewest[sites.keep].sum()), ceiling)
    x = "model.servers", counted(model.servers_are.heading), values
    return TradeOff("servers", title, *x, lines, y_label, base=model.without_ceilings())
