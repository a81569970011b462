"""A staffing plan in a planner's terms: each centre's need, and the shortfall by district."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.arrays import Ints
from planner.core.layout import Layout
from planner.core.plan import Column, Details, Figure
from planner.core.region import NO_DISTRICT
from planner.language import NO_UNIT, PERCENT, Message, doubt, msg, plural, together
from planner.models import tables
from planner.models.covering.details import queue_columns, queue_notes
from planner.models.covering.formulation import counted_shares
from planner.models.problem import Problem
from planner.models.rules import LOAD_TOLERANCE
from planner.models.staffing.needs import Needs, burdens, needs_of, pressures
from planner.models.staffing.postings import EVERY_PAIR, postings_of
from planner.models.tables import State, Why
from planner.queues.standards import promise
from planner.scenario.models import Staffing

PRESSURE = msg("Pressure on the average patient's centre")
MEETING = msg("Visits at centres that meet the standard")
_WHOLE_REGION = msg("Whole region")
_COLUMNS = {
    "visits_a_day": Column(msg("Visits a day"), 1),
    "servers_today": Column(msg("Staff today"), 0),
    "needed": Column(msg("Staff needed"), 0),
    "short": Column(msg("Short today"), 0),
    "spare": Column(msg("Spare today"), 0),
    "servers": Column(msg("Staff after"), 0),
    "pressure": Column(msg("Workload ÷ capacity"), 2),
    "curable": Column(msg("Moves alone would cure"), 0),
    "still_short": Column(msg("Short after"), 0),
}


def describe(problem: Problem, layout: Layout) -> Details:
    needs, staff, opened = needs_of(problem), layout.servers, layout.open_sites
    pressure, scenario = pressures(problem, staff), problem.scenario
    failing = pressure > 1 + LOAD_TOLERANCE
    by_site = _by_site(needs, staff)
    shared = tables.centres_table(problem, layout)
    centres = shared[["id", "name"]].assign(
        visits_a_day=needs.load[opened] * scenario.service.hours_per_day,
        **{
            key: by_site[key].iloc[opened]
            for key in ("servers_today", "needed", "short", "spare", "servers")
        },
        pressure=pressure[opened],
        people=shared["people"],
        visits=needs.load[opened] * scenario.open_hours,
    )
    columns, overloaded = queue_columns(problem, centres, staff, needs.load)
    known = np.where(needs.load > 0, State.MEETS, State.OPEN)
    centres["state"] = np.where(failing, State.MISSES, known)[opened]
    centres.loc[overloaded, "state"] = State.OVERLOADED
    points = tables.points_table(problem, layout, counted_shares(problem, layout, failing))
    shortfall, postings = _shortfall(problem, by_site), postings_of(problem, staff)
    figures = _figures(problem, staff, centres, shortfall.iloc[0])
    meeting = figures["meeting"]
    columns |= _COLUMNS | {
        "why": Column(
            msg("Why left out"), choices=Why.labels() | {Why.FULL: tables.SHORT_OF_STAFF}
        ),
        "area": Column(
            msg("District"),
            choices={**problem.region.district_choices, _WHOLE_REGION: _WHOLE_REGION},
        ),
    }
    return Details(
        figures["pressure"],
        figures["lacking"],
        tuple(figures.values()),
        centres,
        points,
        tables.shared_columns(problem, layout) | columns,
        _summary(problem, figures, shortfall.iloc[0]),
        (*queue_notes(problem, centres), *_notes(problem, staff)),
        postings=postings,
        shortfall=shortfall,
        parts=(
            meeting,
            Figure(
                "failing",
                msg("At centres that are short of staff"),
                100 - meeting.value,
                PERCENT,
                1,
            ),
        ),
    )


def _by_site(needs: Needs, staff: Ints) -> pd.DataFrame:
    """Staff under the least that a centre must keep are not spare."""
    return pd.DataFrame(
        {
            "servers_today": needs.today,
            "needed": needs.needed,
            "short": np.maximum(needs.needed - needs.today, 0),
            "spare": needs.today - needs.fewest,
            "curable": needs.most - needs.today,
            "servers": staff,
            "still_short": np.maximum(needs.needed - staff, 0),
        }
    )


def _shortfall(problem: Problem, by_site: pd.DataFrame) -> pd.DataFrame:
    """The whole region, then each district with the moves inside it, the worst first."""

    def summed(groups: object) -> pd.DataFrame:
        sums = by_site[by_site["servers_today"] > 0].groupby(pd.Series(groups)).sum()
        return sums.assign(curable=sums[["curable", "spare"]].min(axis=1))

    table = summed(needs_of(problem).group).sum().to_frame(_WHOLE_REGION).T
    districts = summed([name or NO_DISTRICT for name in problem.sites.districts])
    if len(districts) > 1:
        table = pd.concat([table, districts.sort_values("short", ascending=False, kind="stable")])
    return table.rename_axis("area").reset_index()


def _figures(
    problem: Problem, staff: Ints, centres: pd.DataFrame, region: pd.Series
) -> dict[str, Figure]:
    needs = needs_of(problem)

    def under(staff: Ints) -> list[Figure]:
        short = pressures(problem, staff) > 1 + LOAD_TOLERANCE
        of_all = msg("of {total}", total=np.count_nonzero(needs.load))
        meeting = tables.percent(needs.load[~short].sum(), needs.load.sum())
        return [
            Figure("short", msg("Centres short of staff"), int(short.sum()), of_all, 0, -1),
            Figure("meeting", msg("Visits within the standard"), meeting, PERCENT, 1, 1),
            Figure(
                "pressure",
                msg("Pressure (1 is none)"),
                float(burdens(problem, staff).sum()),
                NO_UNIT,
                3,
                -1,
            ),
        ]

    short, meeting, pressure = (
        replace(now, detail=msg("today: {figure}", figure=before.text))
        for now, before in zip(under(staff), under(needs.today), strict=True)
    )
    hired = int(staff.sum() - needs.today.sum())
    new = plural("and {n} new", "and {n} new", hired) if hired > 0 else NO_UNIT
    moved = Figure(
        "moved",
        msg("Staff moved"),
        int(np.maximum(needs.today - staff, 0).sum()),
        NO_UNIT,
        detail=new,
    )
    today = msg("today: {figure}", figure=region["short"])
    lacking = Figure(
        "lacking",
        msg("Shortfall of staff"),
        int(region["still_short"]),
        NO_UNIT,
        0,
        -1,
        today,
        msg("Staff short"),
    )
    queue = tables.queue_figures(centres) if "mean_wait" in centres else ()
    return {figure.key: figure for figure in (lacking, short, moved, meeting, pressure, *queue)}


def _summary(problem: Problem, figures: dict[str, Figure], region: pd.Series) -> Message:
    centres = int(np.count_nonzero(needs_of(problem).load))
    unknown = int(problem.existing.sum()) - centres
    not_known = plural(
        "The workload of {n} more is not known.", "The workload of {n} more is not known.", unknown
    )
    meets = plural(
        "At {meeting} of {n} centre, with {share} of the visits, {promise}.",
        "At {meeting} of {n} centres, with {share} of the visits, {promise}.",
        centres,
        meeting=centres - figures["short"].value,
        share=figures["meeting"].text,
        promise=promise(problem.scenario.standard, problem.scenario.service),
    )
    today = msg(
        "Today the centres are {short} staff short and have {spare} to spare, and moves alone "
        "would cure {curable}.",
        short=region["short"],
        spare=region["spare"],
        curable=region["curable"],
    )
    return together([meets, not_known if unknown else None, today if region["short"] else None])


def _notes(problem: Problem, staff: Ints) -> list[Message]:
    needs, notes = needs_of(problem), []
    unplaced = problem.existing & (np.array(problem.sites.districts) == "")
    if problem.settings(Staffing).move_within == "district" and unplaced.any():
        note = msg(
            "Nobody moves to or from a centre with no district: {sites}.",
            sites=problem.site_names(unplaced),
        )
        notes.append(doubt(note))
    if (full := (needs.most < needs.needed) & (staff == needs.most)).any():
        notes.append(
            msg(
                "More staff are needed than are allowed at {sites}.", sites=problem.site_names(full)
            )
        )
    if (staff < needs.today).any():
        notes.append(msg("The length of a move is the straight line between the two centres."))
        if (needs.fewest < needs.today).sum() * (staff > needs.today).sum() > EVERY_PAIR:
            notes.append(
                msg("Among so many centres, the moves are short but not proved the shortest.")
            )
    return notes
