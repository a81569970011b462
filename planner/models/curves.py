"""What a trade-off curve asks, and the ranges that the models draw theirs over."""

from dataclasses import dataclass, field
from typing import Any

from planner.core.arrays import Ints
from planner.core.curve import CurvePoint
from planner.models.problem import Problem
from planner.models.site_columns import server_budget
from planner.scenario.models import ADDITIONS, CEILINGS

Changes = dict[str, Any]


POINTS = 10


@dataclass(frozen=True)
class TradeOff:
    name: str
    title: str
    setting: str
    x_label: str
    values: tuple[float, ...]
    # The first line is the scenario's own standard.
    lines: dict[str, Changes]
    y_label: str
    # The figure on the y axis; the objective if None.
    y_figure: str | None = None
    base: Changes = field(default_factory=dict)
    extra_figures: dict[str, str] = field(default_factory=dict)
    gap_unit: str = ""
    log_x: bool = False

    @property
    def is_budget(self) -> bool:
        return self.setting.removeprefix("model.") in CEILINGS

    @property
    def starts_from_today(self) -> bool:
        return self.setting.removeprefix("model.") in ADDITIONS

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


def probabilities(own: float) -> list[float]:
    usual = (0.5, 0.7, 0.8, 0.9, 0.95, 0.99)
    return [p for p in usual if p > own + 1e-9][:1] + [p for p in usual if p < own - 1e-9][-1:]


def against_servers(
    problem: Problem, limits: tuple[Ints, Ints], title: str, lines: dict[str, Changes], y_label: str
) -> TradeOff:
    """For the models whose budget is staff or vehicles in all."""
    (fewest, most), sites, model = limits, problem.sites, problem.scenario.model
    capped = problem.scenario.value("model.max_servers_per_centre") is not None
    ceiling = int(most[~sites.closed].sum()) if capped else 10**6
    values = around(server_budget(problem), int(fewest[sites.keep].sum()), ceiling)
    word, base = model.server_words[1], model.without_ceilings()
    x = "model.servers", f"{word.capitalize()} (number)", values
    return TradeOff("servers", f"{title} against {word}", *x, lines, y_label, base=base)
