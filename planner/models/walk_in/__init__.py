"""Walk-in clinics: the most people seen in time, when they choose for themselves."""

from dataclasses import replace
from functools import partial
from typing import Any

from planner.core.arrays import Ints
from planner.core.layout import Layout, Score
from planner.core.plan import with_unit
from planner.language import PERCENT, Message, minutes, msg
from planner.models import rules
from planner.models.covering import formulation as covering
from planner.models.covering import own_choice, questions
from planner.models.covering.curves import coverage_curves
from planner.models.curves import TradeOff
from planner.models.first_settings import Start
from planner.models.model import POINTS_WEIGHED_EXACTLY, Model, Worth
from planner.models.problem import Problem
from planner.models.walk_in.details import describe
from planner.models.walk_in.first_plans import first_plans
from planner.scenario.models import Clinics
from planner.scenario.words import Servers
from planner.solvers import loop
from planner.solvers.choice.equilibrium import Equilibrium
from planner.solvers.choice.method import OwnChoice, warm_up
from planner.solvers.packing import warm
from planner.solvers.run import Run


def _settled(problem: Problem, staff: Ints) -> Layout:
    return own_choice.settled(problem, staff)[0]


def layout_of(problem: Problem, centres: Layout) -> Layout:
    return _settled(problem, centres.servers)


def evaluate(problem: Problem, layout: Layout) -> Score:
    """Only the sites and staff are the plan's to decide, so its allocation is not read."""
    chosen, _, in_time = own_choice.settled(problem, layout.servers)
    broken = rules.broken_site_rules(problem, layout, covering.staff_range(problem))
    return Score(float(chosen.by_site(problem.people) @ in_time), tuple(broken))


def solve(problem: Problem, run: Run) -> None:
    allowance = covering.allowance_of(problem)
    choice = own_choice.choice_of(problem, allowance.most > 0)
    plans = first_plans(problem, choice.patience)
    loop.solve(OwnChoice(run, allowance, choice, partial(_settled, problem), plans))


def _worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    choice = own_choice.choice_of(problem, before.servers + after.servers > 0)
    state = Equilibrium(choice)
    # On a whole country, settling every step exactly would outlast the solve.
    exact = (before.servers != after.servers).sum() * len(choice.point) <= POINTS_WEIGHED_EXACTLY
    return Worth(lambda staff: state.value_with(staff, 1e-8 if exact else 1e-3), bool(exact))


def _warm_up() -> None:
    warm_up()
    warm.warm_up()


def _first_settings(start: Start) -> dict[str, Any]:
    first = questions.first_settings(start, {"centres": start.centres})
    model = {key: value for key, value in first["model"].items() if key in Clinics.model_fields}
    return first | {"model": model}


def _curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    wait = problem.scenario.standard.minutes
    waits = dict.fromkeys((wait, wait / 2, 2 * wait))
    lines = {
        msg("Seen within {time}", time=minutes(each)): {"standard.minutes": each} for each in waits
    }
    titles = {
        Servers.CENTRES: msg("Seen in time against centres"),
        Servers.STAFF: msg("Seen in time against staff"),
    }
    return [
        replace(curve, lines=lines, y_label=with_unit(msg("Seen in time"), PERCENT))
        for curve in coverage_curves(covering.staff_range, problem, layout, titles)
    ]


def _objective_label(problem: Problem) -> Message:
    if problem.points.population is not None:
        return msg("People seen in time")
    return msg("Visits {per} seen in time", per=problem.per)


def _claim(problem: Problem, amount: Message) -> Message:
    wait = minutes(problem.scenario.standard.minutes)
    return msg("{people} would be seen within {time}", people=amount, time=wait)


MODEL = Model(
    assumptions=(
        msg(
            "Nobody is directed or turned away. People choose among the centres in reach by the "
            "trip plus the usual wait, and the waits follow from their choices."
        ),
        msg(
            "They do not all choose alike. A centre that takes one spread longer gets 37% as many "
            "as one that does not. The spread is an assumption, not a measurement."
        ),
        msg(
            "Half stay away when the trip and the wait together reach their patience, which is an "
            "assumption too."
        ),
        msg(
            "Visits arrive at random, their lengths vary as much as their mean, and each centre "
            "has one line."
        ),
        msg(
            "The plan counts each person who is seen in time, even at a centre that misses the "
            "standard."
        ),
    ),
    source=(
        msg(
            "After Marianov, V., Ríos, M. and Icaza, M. J. (2008). Facility location for market "
            "capture when users rank facilities by shorter travel and waiting times. European "
            "Journal of Operational Research 191(1)."
        )
    ),
    maximise=True,
    why_loose=msg("supposes that people can be told where to go, or to stay away"),
    claim=_claim,
    rests_on=(msg("how people choose a centre"), ("model.spread", "model.patience")),
    objective_label=_objective_label,
    solve=solve,
    quick_bound=rules.people_in_reach,
    evaluate=evaluate,
    describe=describe,
    warm_up=_warm_up,
    first_settings=_first_settings,
    curves=_curves,
    staff_range=covering.staff_range,
    classic=questions.classic,
    as_it_stands=layout_of,
    worth=_worth,
    own_choice=own_choice.layout_of,
    counts_people=True,
)
