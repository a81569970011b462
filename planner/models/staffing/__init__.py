"""Staff by workload: move and hire staff to where the recorded patients are."""

from dataclasses import replace

import numpy as np

from planner.core.arrays import Ints
from planner.core.errors import InputError
from planner.core.layout import Layout, Score
from planner.core.plan import with_unit
from planner.language import PERCENT, Message, cure, doubt, msg, setting
from planner.models.budgets import broken_budgets, hires_allowed
from planner.models.covering.curves import standards_around
from planner.models.covering.diagnosis import standard_out_of_reach
from planner.models.curves import TradeOff, counted, from_nothing
from planner.models.model import Model, Worth
from planner.models.problem import Problem
from planner.models.staffing.details import MEETING, PRESSURE, describe
from planner.models.staffing.needs import burdens, needs_of, pressures
from planner.models.staffing.postings import best_staff
from planner.models.stress import Lines, plain_lines
from planner.scenario.models import Staffing
from planner.scenario.starting import FIRST_MOVES, USUAL_NORM
from planner.solvers.run import Run

_ASSUMPTIONS = (
    msg(
        "Each centre keeps the patients that it has recorded. None opens or closes, and nobody is "
        "redirected."
    ),
    msg(
        "A centre needs the fewest staff with whom it meets the standard, and gives up only those "
        "beyond that."
    ),
    msg(
        "Staff go where they most lower the pressure that the average patient meets: a centre's "
        "workload over its capacity. Of equal plans, that with the fewest and shortest moves is "
        "taken."
    ),
    msg("Members of staff can stand in for each other, and go where they are posted."),
)


def _as_recorded(problem: Problem, centres: Layout) -> Layout:
    assert problem.region.recorded is not None
    flows = problem.region.recorded.flows
    is_open = centres.servers[flows.site] > 0
    return Layout(centres.servers, flows.point[is_open], flows.site[is_open], flows.share[is_open])


def _staff_range(problem: Problem) -> tuple[Ints, Ints]:
    needs = needs_of(problem)
    if problem.centres_given:
        return problem.sites.keep.astype(np.int64), problem.sites.servers * problem.sites.keep
    return needs.fewest, needs.most


def _broken_rules(problem: Problem, staff: Ints) -> list[Message]:
    needs, allowed, broken = (
        needs_of(problem),
        problem.settings(Staffing),
        broken_budgets(problem, staff),
    )
    if (at := (staff < needs.fewest) | (staff > needs.most)).any():
        broken.append(
            msg(
                "{sites} has a number of staff that is not allowed there.",
                sites=problem.site_names(at),
            )
        )
    if (moved := np.maximum(needs.today - staff, 0).sum()) > allowed.moved_servers:
        broken.append(
            msg(
                "The plan moves {moved} staff; the limit is {limit}.",
                moved=moved,
                limit=allowed.moved_servers,
            )
        )
    if (np.bincount(needs.group, staff - needs.today) < 0).any():
        broken.append(msg("Some staff leave a centre with no post to go to where they may move."))
    return broken


def _evaluate(problem: Problem, layout: Layout) -> Score:
    broken = () if problem.centres_given else _broken_rules(problem, layout.servers)
    return Score(float(burdens(problem, layout.servers).sum()), tuple(broken))


def _solve(problem: Problem, run: Run) -> None:
    if problem.centres_given:
        staff = _staff_range(problem)[1]
        bound = float(burdens(problem, staff).sum())
    else:
        staff, bound = best_staff(problem)
    run.offer(_as_recorded(problem, Layout.unallocated(staff)), on_tie=True)
    run.tighten(bound)


def _worth(problem: Problem, before: Layout, after: Layout) -> Worth:
    gains = burdens(problem, before.servers) - burdens(problem, after.servers)
    sites = np.flatnonzero(before.servers != after.servers)
    worst_first = sites[np.argsort(-pressures(problem, before.servers)[sites], kind="stable")]
    in_order = dict(zip(worst_first.tolist(), gains[worst_first].tolist(), strict=True))
    return Worth(lambda staff: float(burdens(problem, staff).sum()), True, in_order=in_order)


def _curves(problem: Problem, layout: Layout | None) -> list[TradeOff]:
    needs, model = needs_of(problem), problem.settings(Staffing)
    short = int((needs.most - needs.today).sum())
    hired = TradeOff(
        "extra-staff",
        msg("Against staff hired"),
        "model.extra_servers",
        counted(msg("Extra staff")),
        tuple(sorted({*from_nothing(short or 1, whole=True), hires_allowed(model.common) or 0})),
        standards_around(problem.scenario),
        with_unit(MEETING, PERCENT),
        "meeting",
        base={"model.salary_budget": None},
        extra_figures={"short": counted(msg("Centres short of staff"))},
        in_percent=True,
    )
    moved = replace(
        hired,
        name="moves",
        title=msg("Against staff moved"),
        setting="model.moved_servers",
        base={},
        x_label=counted(msg("Staff moved")),
        values=tuple(sorted({*from_nothing(short or 1, whole=True), model.moved_servers})),
    )
    return [moved, hired] if model.moved_servers else [hired, moved]


def _simulated(problem: Problem, layout: Layout) -> Lines:
    assert problem.region.recorded is not None
    has_places = np.bincount(problem.region.recorded.flows.site, minlength=len(problem.sites)) > 0
    return replace(
        plain_lines(problem, layout), from_elsewhere=needs_of(problem).load * ~has_places
    )


def _checked(problem: Problem) -> Problem:
    """The problem without what-ifs on the sites, which this question has no use for."""
    region = problem.region
    if problem.settings(Staffing).move_within == "district" and not any(region.sites.districts):
        raise InputError(
            msg(
                "{key} needs a district for each centre: name the district column of the sites, "
                "or remove it.",
                key=setting("model.move_within"),
            )
        )
    if region.unchanged_sites is None:
        return problem
    note = msg(
        "This question starts from the centres and staff of today, so the what-ifs on sites are "
        "not used: {clear}.",
        clear=cure(msg("clear them"), {"sites.changes": None}),
    )
    notes = (*region.notes, doubt(note))
    return replace(
        problem, region=replace(region, sites=region.sites_today, unchanged_sites=None, notes=notes)
    )


def _claim(problem: Problem, amount: Message) -> Message:
    return msg("the shortfall of staff would be {staff}", staff=amount)


MODEL = Model(
    assumptions=_ASSUMPTIONS,
    source=msg(
        "After World Health Organization (2010), Workload Indicators of Staffing Need (WISN): "
        "user's manual."
    ),
    maximise=False,
    claim=_claim,
    objective_label=lambda problem: PRESSURE,
    obstacle=lambda problem: standard_out_of_reach(problem, problem.existing.astype(np.int64)),
    solve=_solve,
    quick_bound=lambda problem: 1.0,
    evaluate=_evaluate,
    describe=describe,
    warm_up=lambda: None,
    first_settings=lambda start: {
        "model": {"moved_servers": FIRST_MOVES},
        "standard": {"kind": "workload", "visits": USUAL_NORM},
    },
    curves=_curves,
    staff_range=_staff_range,
    as_it_stands=_as_recorded,
    simulated=_simulated,
    with_extra_inputs=_checked,
    worth=_worth,
)
