"""One team at each base drives to every call; its mean wait must meet the standard.

Moghadas & Kakhki (2011). With T a job's hours and f a point's calls per hour, the
Pollaczek-Khinchine wait is at most τ exactly when Σ f·(E[T²]/2 + τ·E[T]) ≤ τ: a knapsack whose
weights grow with the drive. As published, the left side is multiplied by the base's share of all
calls, which makes it a product of two sums.
"""

from dataclasses import dataclass, replace

import numpy as np

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout, Score
from planner.core.plan import Column, Details, Figure
from planner.language import Message, minutes, msg, percentage, plural, unit_of
from planner.models import rules, tables
from planner.models.budgets import affordable_staff
from planner.models.covering.formulation import counted_shares, packing_budgets
from planner.models.covering.worth import packing_worth
from planner.models.model import Worth, one_each
from planner.models.problem import Problem
from planner.models.tables import State
from planner.scenario.models import MobileUnit
from planner.scenario.words import Servers
from planner.solvers.packing.method import solve_packing
from planner.solvers.packing.nearest import rationed
from planner.solvers.packing.packing import Packing, ProductLimit
from planner.solvers.run import Run


@dataclass(frozen=True)
class _Work:
    """Calls per hour, hours of work per hour, and Σ f·E[T²]/2: for pairs, or summed for bases."""

    calls: Floats
    busy: Floats
    residual: Floats

    def weight(self, wait_hours: float) -> Floats:
        return self.residual + wait_hours * self.busy

    def mean_wait(self, scale: Floats | float = 1.0) -> Floats:
        """In minutes. `scale` is 1 for the true queue."""
        free = 1 - scale * self.busy
        return np.where(free > 0, 60 * scale * self.residual / np.where(free > 0, free, 1), np.inf)


def _work(problem: Problem, point: Ints, site: Ints, travel: Floats) -> _Work:
    scenario = problem.scenario
    per_hour = 60 if scenario.travel.unit == "minutes" else scenario.travel.speed or np.nan
    on_scene = problem.service_minutes[site] / 60
    job = problem.settings(MobileUnit).round_trip * travel / per_hour + on_scene
    calls = problem.rates[point]
    return _Work(calls, calls * job, calls * (job**2 + (scenario.service.cv * on_scene) ** 2) / 2)


def _work_of_bases(problem: Problem, layout: Layout) -> _Work:
    each = _work(problem, layout.point, layout.site, np.nan_to_num(tables.trips(problem, layout)))
    sums = (each.calls, each.busy, each.residual)
    return _Work(
        *(
            np.bincount(layout.site, part * layout.share, len(layout.servers)).astype(np.float64)
            for part in sums
        )
    )


def _scale(problem: Problem, work: _Work) -> Floats | float:
    published = problem.settings(MobileUnit).as_published
    return work.calls / (float(problem.rates.sum()) or 1.0) if published else 1.0


def _within_standard(problem: Problem, work: _Work) -> Bools:
    wait = problem.scenario.standard.minutes / 60
    return _scale(problem, work) * work.weight(wait) <= wait * (1 + rules.LOAD_TOLERANCE)


def evaluate(problem: Problem, layout: Layout) -> Score:
    model = problem.settings(MobileUnit)
    broken = rules.broken_site_rules(problem, layout, one_each(problem))
    broken += rules.broken_allocation_rules(problem, layout)
    failing = ~_within_standard(problem, _work_of_bases(problem, layout))
    if failing.any():
        names = problem.site_names(failing)
        broken.append(msg("The team at {sites} cannot meet the standard.", sites=names))
    served = counted_shares(problem, layout, failing)
    broken += rules.broken_district_floor(problem, served, model.common.district_floor)
    return Score(float(problem.people @ served), tuple(broken))


def packing_of(problem: Problem) -> Packing:
    model, reach, wait = (
        problem.settings(MobileUnit),
        problem.reach,
        problem.scenario.standard.minutes / 60,
    )
    work = _work(problem, reach.point, reach.site, reach.travel)
    weight, room, product = work.weight(wait), wait, None
    if model.as_published:
        # Σ√(ab) ≤ √(Σa·Σb) ≤ Σ(ta + b/t)/2: the left gives bounds, the right safe plans.
        room = float(np.sqrt(wait * problem.rates.sum()))
        sums = [np.bincount(reach.site, part, len(problem.sites)) for part in (weight, work.calls)]
        balance = np.sqrt(np.maximum(sums[0], 1e-300) / np.maximum(sums[1], 1e-300))[reach.site]
        safe = (balance * work.calls + weight / balance) / 2
        weight, product = (
            np.sqrt(weight * work.calls),
            ProductLimit(work.calls, weight, room**2, safe),
        )
    usable = affordable_staff(problem, one_each(problem))
    group, floors = rules.district_floors(problem, model.common.district_floor)
    return Packing(
        value=problem.people,
        point=reach.point,
        site=reach.site,
        weight=weight,
        travel=reach.travel,
        capacity=np.tile([0.0, room], (len(usable), 1)),
        fewest=np.ones_like(usable),
        most=usable,
        keep=problem.sites.keep,
        **packing_budgets(problem, usable),
        group=group,
        floors=floors,
        product=product,
    )


def solve(problem: Problem, run: Run) -> None:
    model = problem.settings(MobileUnit)
    if not problem.scenario.standard.minutes:
        run.impossible(msg("With random calls some people always wait. Set the mean wait above 0."))
    elif not solve_packing(packing_of(problem), run):
        run.impossible(
            msg(
                "The teams in the budget cannot serve {share} of every district within the "
                "standards. Lower that floor, or add teams.",
                share=percentage(100 * model.common.district_floor),
            )
        )


def rationed_layout(problem: Problem, staff: Ints) -> Layout:
    packing = packing_of(problem)
    if packing.product:
        packing = replace(packing, weight=packing.product.safe_weight)
    return rationed(packing, staff, split=False)


def worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    packing = packing_of(problem)
    room = packing.capacity[:, 1] * (before.servers + after.servers > 0)
    return packing_worth(packing, np.minimum(before.servers, after.servers), (room, room))


def describe(problem: Problem, layout: Layout) -> Details:
    scenario, opened, reach = problem.scenario, layout.open_sites, problem.reach
    work = _work_of_bases(problem, layout)
    failing = ~_within_standard(problem, work)
    served, true_wait = counted_shares(problem, layout, failing), work.mean_wait()
    late = true_wait > scenario.standard.minutes * (1 + 1e-6)
    centres = tables.centres_table(problem, layout)
    centres["utilisation"], centres["mean_wait"] = 100 * work.busy[opened], true_wait[opened]
    notes = []
    if problem.settings(MobileUnit).as_published:
        centres["published_wait"] = work.mean_wait(_scale(problem, work))[opened]
        really = float(problem.people @ counted_shares(problem, layout, late))
        notes.append(
            msg(
                "The published formula understates waits. In truth {late} of {teams} would miss "
                "the standard, and {served} {unit} would be served within it. Mean wait shows the "
                "true figure.",
                late=late.sum(),
                teams=Servers.TEAMS.count(len(opened)),
                served=really,
                unit=problem.people_unit,
            )
        )
    centres["state"] = np.select(
        [work.busy >= 1, late, work.calls == 0],
        [State.OVERLOADED, State.MISSES, State.IDLE],
        State.MEETS,
    )[opened]
    if (problem.sites.servers > 1).any() or (problem.sites.max_servers > 1).any():
        notes.append(msg("Each base has one team, so the sites' staff columns are not used."))

    points = tables.points_table(problem, layout, served)
    fits = _within_standard(problem, _work(problem, reach.point, reach.site, reach.travel))
    tables.explain_left_out(problem, layout, points, fits, failing)

    people, coverage = tables.coverage_figures(problem, served)
    wait, busy = tables.queue_figures(centres)
    one_each_base = msg("one at each base")
    teams = Figure("centres", msg("Teams"), len(opened), msg("teams"), 0, -1, one_each_base)
    columns = tables.shared_columns(problem, layout)
    columns |= {
        "servers": Column(msg("Teams"), 0),
        "centre": replace(columns["centre"], label=msg("Base")),
        "published_wait": Column(msg("Wait as published"), 1, unit_of("minutes")),
    }
    routing = tables.routing_figures(problem, layout, served)
    travel, summary = (
        tables.travel_figure(problem, layout),
        _summary(problem, len(opened), people.value),
    )
    figures = (people, teams, wait, travel, coverage, busy, *routing.figures)
    return Details(
        people, people, figures, centres, points, columns, summary, tuple(notes), routing
    )


def _summary(problem: Problem, teams: int, people: float) -> Message:
    said = plural(
        "{n} mobile team can serve {served}, with a mean wait of at most {time} before a team "
        "sets out",
        "{n} mobile teams can serve {served}, with a mean wait of at most {time} before a team "
        "sets out",
        teams,
        served=tables.served_of_all(problem, people),
        time=minutes(problem.scenario.standard.minutes),
    )
    if problem.settings(MobileUnit).as_published:
        return msg("{clause}, by the published formula.", clause=said)
    return msg("{clause}.", clause=said)
