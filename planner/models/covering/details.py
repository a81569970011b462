"""A covering plan in a planner's terms: each centre's queue, and who is left out and why."""

from collections import defaultdict

import numpy as np
import pandas as pd

from planner.core.arrays import Bools, Floats, Ints
from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure
from planner.language import Message, doubt, length, minutes, msg, plural, setting
from planner.models import tables
from planner.models.covering import formulation as covering
from planner.models.problem import Problem
from planner.models.tables import State, Why
from planner.queues import standards
from planner.queues.many import figures_of
from planner.scenario.models import Covering


def describe(problem: Problem, layout: Layout, *, spare_centres: bool = True) -> Details:
    """`spare_centres` marks those that only shorten trips."""
    standard = problem.scenario.standard
    failing = covering.over_capacity(problem, layout)
    served = covering.counted_shares(problem, layout, failing)
    centres = tables.centres_table(problem, layout)
    columns, overloaded = queue_columns(
        problem, centres, layout.servers, layout.by_site(problem.rates)
    )
    states = np.where(
        centres["people"] > 0, State.MEETS if standard.kind != "none" else State.OPEN, State.IDLE
    )
    centres["state"] = np.where(failing[layout.open_sites], State.MISSES, states)
    if spare_centres and not failing.any():
        centres.loc[_spare_centres(problem, layout), "state"] = State.SPARE
    centres.loc[overloaded, "state"] = State.OVERLOADED

    points = tables.points_table(problem, layout, served)
    largest, reach = covering.capacities(problem, covering.staff_range(problem)[1]), problem.reach
    fits = (largest[reach.site] >= problem.rates[reach.point]) | problem.settings(Covering).split
    tables.explain_left_out(problem, layout, points, fits, failing)

    # Under a target, people are left out also where there is room for them.
    why = (
        tables.NOT_SERVED
        if (problem.scenario.model.common.target or 1) < 1
        else tables.SHORT_OF_STAFF
    )
    columns["why"] = Column(msg("Why left out"), choices=Why.labels() | {Why.FULL: why})
    figures, routing = (
        _figures(problem, layout, centres, served),
        tables.routing_figures(problem, layout, served, why),
    )
    objective, *others = figures
    return Details(
        objective,
        objective,
        (objective, *others, *routing.figures),
        centres,
        points,
        tables.shared_columns(problem, layout) | columns,
        _summary(problem, layout, served),
        _notes(problem, centres),
        routing,
    )


def queue_columns(
    problem: Problem, centres: pd.DataFrame, staff: Ints, arrivals: Floats
) -> tuple[dict[str, Column], list[int]]:
    """Adds each centre's queue to their table. Gives its columns, and the overloaded sites."""
    scenario, standard = problem.scenario, problem.scenario.standard
    columns: dict[str, Column] = {}
    if not problem.rates.any():
        del centres["visits"]
        return columns, []
    opened, overloaded = np.flatnonzero(staff), np.zeros(0, dtype=np.int64)
    if problem.service_minutes.all():
        given = problem.service_minutes[opened], staff[opened], arrivals[opened]
        busy = given[2] * given[0] / 60 / given[1]
        wait, achieved, last = figures_of(standard, scenario.service, *given).T
        centres["utilisation"], centres["mean_wait"] = 100 * busy, wait
        # A day may be full to its last minute.
        overloaded = opened[busy > 1 + 1e-6 if scenario.service.arrivals else busy >= 1]
        if standard.judges_the_queue and standard.kind != "mean-wait":
            centres["achieved"], columns["achieved"] = achieved, standards.measure_of(standard)
        if scenario.service.arrivals:
            centres["last_leaves"] = last
            columns["last_leaves"] = Column(
                msg("Last patient leaves"), 1, msg("hours after opening")
            )
    if standard.kind != "none":
        room = (covering.capacities(problem, staff) - arrivals)[staff > 0]
        centres["spare_visits"] = np.maximum(room, 0) * scenario.open_hours
        columns["spare_visits"] = Column(msg("Room for more"), 1, problem.visits_unit)
    return columns, overloaded.tolist()


def _there_to_stay(problem: Problem) -> Bools:
    """To call these spare would read as a list of closures, which nobody has asked for."""
    return problem.existing | problem.sites.keep


def _spare_centres(problem: Problem, layout: Layout) -> list[int]:
    """New centres that could all be left out, because others have room for their people."""
    if problem.settings(Covering).nearest and problem.scenario.standard.kind != "none":
        return []
    reach, is_open = problem.reach, layout.servers > 0
    choices = np.bincount(reach.point[is_open[reach.site]], minlength=len(problem.points))
    needed = np.bincount(layout.site, choices[layout.point] < 2, len(is_open)) > 0
    room = covering.capacities(problem, layout.servers) - layout.by_site(problem.rates)
    people, spare = layout.by_site(problem.people), []
    rows_at: defaultdict[int, list[int]] = defaultdict(list)
    for row in np.flatnonzero(~needed[layout.site]).tolist():
        rows_at[int(layout.site[row])].append(row)
    room[~is_open] = -1
    needed |= _there_to_stay(problem)
    order = np.argsort(people, kind="stable")
    for j in order[(people > 0)[order] & ~needed[order]].tolist():
        left, moved = room.copy(), []
        left[j] = -1
        for row in sorted(rows_at[j]):
            i = layout.point[row]
            load, sites = (
                problem.rates[i] * layout.share[row],
                reach.site[reach.start[i] : reach.start[i + 1]],
            )
            sites = sites[left[sites] >= load]
            if not len(sites):
                break
            moved.append((int(sites[0]), row))
            left[sites[0]] -= load
        else:
            room = left
            for site, row in moved:
                rows_at[site].append(row)
            spare.append(j)
    return spare


def _figures(
    problem: Problem, layout: Layout, centres: pd.DataFrame, served: Floats
) -> tuple[Figure, ...]:
    """The objective first."""
    people, coverage = tables.coverage_figures(problem, served)
    staff = int(layout.servers.sum())
    in_all = plural("{n} staff in all", "{n} staff in all", staff)
    at = plural("at {n} centre", "at {n} centres", len(centres))
    opened = Figure("centres", msg("Centres"), len(centres), msg("open"), better=-1, detail=in_all)
    staffed = Figure("servers", msg("Staff"), staff, msg("staff"), better=-1, detail=at)
    travel = tables.travel_figure(problem, layout)
    queue = tables.queue_figures(centres) if "mean_wait" in centres else ()
    third = queue[0] if queue else coverage
    match problem.scenario.model.common.minimise:
        case "centres":
            first = (opened, people, third, travel)
        case "servers":
            first = (staffed, people, third, travel)
        case _:
            first = (people, opened, third, travel)
    return tuple(dict.fromkeys((*first, coverage, opened, staffed, *queue)))


def _summary(problem: Problem, layout: Layout, served: Floats) -> Message:
    scenario, limit = problem.scenario, problem.scenario.travel.limit
    said = plural(
        "{n} centre with {staff} staff serves {served}",
        "{n} centres with {staff} staff serve {served}",
        len(layout.open_sites),
        staff=layout.servers.sum(),
        served=tables.served_of_all(problem, float(problem.people @ served)),
    )
    if limit is not None:
        said = msg(
            "{clause} within {limit}", clause=said, limit=length(limit, scenario.travel.unit)
        )
    if scenario.standard.kind == "none":
        return msg("{clause}.", clause=said)
    promise = standards.promise(scenario.standard, scenario.service)
    return msg("{clause}, and {promise}.", clause=said, promise=promise)


def claim(problem: Problem, people: Message) -> Message:
    travel, queued = problem.scenario.travel, problem.scenario.standard.kind != "none"
    centre = msg("a properly staffed centre") if queued else msg("a centre")
    if travel.limit is None:
        return msg("{people} would have {centre}", people=people, centre=centre)
    limit = length(travel.limit, travel.unit)
    return msg(
        "{people} would have {centre} within {limit}", people=people, centre=centre, limit=limit
    )


def queue_notes(problem: Problem, centres: pd.DataFrame) -> list[Message]:
    notes, service = [], problem.scenario.service
    if problem.scenario.standard.kind == "workload" and "utilisation" in centres:
        notes += _beyond_the_day(problem, centres)
    if service.cv != 1 and service.arrivals:
        notes.append(
            msg(
                "The day's waits take visit lengths as exponential, so {variability} is not used "
                "in them. The stress test simulates it.",
                variability=setting("service.cv"),
            )
        )
    elif service.cv != 1 and "mean_wait" in centres:
        notes.append(
            msg(
                "Visit lengths are not exponential, so the queue figures are an approximation "
                "(Allen-Cunneen). The stress test checks them by simulation."
            )
        )
    return notes


def _notes(problem: Problem, centres: pd.DataFrame) -> tuple[Message, ...]:
    notes = queue_notes(problem, centres)
    unneeded = centres.index[centres["state"].isin([State.SPARE, State.IDLE])].to_numpy()
    unneeded = unneeded[~_there_to_stay(problem)[unneeded]]
    if len(unneeded):
        names = problem.site_names(unneeded)
        notes.append(msg("Just as many could be served without {sites}.", sites=names))
    return tuple(notes)


def _beyond_the_day(problem: Problem, centres: pd.DataFrame) -> list[Message]:
    """A norm is taken as it is given, even one that does not fit in the opening hours."""
    scenario = problem.scenario
    longest = problem.service_minutes[centres.index.to_numpy()].max(initial=0)
    hours = scenario.standard.visits * longest / 60
    if hours <= scenario.service.hours_per_day:
        return []
    said = msg(
        "The norm of {visits} patients a day takes {hours} hours at {length} each, and the centres "
        "are open for {open}. Lower the norm or the length of a visit.",
        visits=scenario.standard.visits,
        hours=hours,
        length=minutes(longest),
        open=scenario.service.hours_per_day,
    )
    return [doubt(said)]
