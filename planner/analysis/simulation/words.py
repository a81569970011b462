"""What a stress test found, as figures, headings and sentences."""

from dataclasses import replace

import pandas as pd

from planner.analysis.simulation.runs import RUNS, Findings
from planner.analysis.simulation.stress import SHORT, Stress, Verdict
from planner.core.plan import Column, Details, Figure
from planner.core.region import Places
from planner.language import PERCENT, Message, msg, plural, some, some_said, together
from planner.models.problem import Problem
from planner.models.stress import Measure
from planner.models.tables import State, wait_figure
from planner.scenario.words import Servers


def columns_of(problem: Problem, details: Details, measure: Measure) -> dict[str, Column]:
    margin = msg("± {unit}", unit=msg("points") if measure.in_percent else measure.unit)
    room = msg("Room to grow") if measure.target else msg("Room before overload")
    return details.columns | {
        "visits": Column(msg("Load"), 1, problem.visits_unit),
        "promised": Column(msg("Promised"), 1, measure.unit),
        "simulated": Column(msg("Simulated"), 1, measure.unit),
        "margin": Column(msg("Margin"), 1, margin),
        "verdict": Column(msg("Verdict"), choices=Verdict.labels() | State.labels()),
        "growth": Column(room, 1, PERCENT, released_as="Room to grow (%)"),
    }


def level_figure(findings: Findings, stranded: float) -> Figure:
    measure, (promised, simulated) = findings.measure, findings.overall
    label = measure.label
    if findings.points is not None:
        label = msg("All calls that find a vehicle in reach")
    elif measure.better < 0 and stranded >= 0.5:
        label = msg("{measure} of those still served", measure=label)
    level = Figure("level", label, simulated, measure.unit, 1, measure.better)
    return replace(level, detail=msg("promised: {value}", value=level.format(promised)))


def wait_figures(findings: Findings) -> list[Figure]:
    if findings.wait is None:
        return []
    promised, simulated = map(wait_figure, findings.wait)
    return [replace(simulated, detail=msg("promised: {value}", value=promised.text))]


def failing_figure(findings: Findings, judged: pd.DataFrame) -> Figure:
    target, failing = findings.measure.target, int(judged["verdict"].isin(SHORT).sum())
    if findings.points is None:
        label = msg("Centres that fail") if target else msg("Centres worse than promised")
    else:
        label = (
            msg("Covered places that fail") if target else msg("Covered places worse than promised")
        )
    return Figure("failing", label, failing, msg("of {total}", total=len(judged)), better=-1)


def let_down_figure(
    problem: Problem, findings: Findings, judged: pd.DataFrame, stranded: float
) -> Figure:
    if stranded >= 0.5:
        detail = msg("{people} of them with no centre in reach", people=stranded)
    elif findings.points is None:
        detail = msg("at centres that fall short")
    else:
        detail = msg("in places that fall short")
    people = float(judged.loc[judged["verdict"].isin(SHORT), "people"].sum())
    return Figure(
        "let_down", msg("Let down"), people, problem.people_unit, better=-1, detail=detail
    )


def growth_figures(places: Places, measure: Measure, judged: pd.DataFrame) -> list[Figure]:
    """The least room that any has, if that is known."""
    failing = judged.loc[judged["verdict"].isin(SHORT), "growth"]
    # A figure that is blank where it matters most would leave a rosier one to stand for all.
    known = not (measure.target and len(failing) and failing.isna().all())
    tightest = judged["growth"].dropna().nsmallest(int(known))
    label = msg("Least room to grow") if measure.target else msg("Least room before overload")
    return [
        Figure(
            "growth",
            label,
            round(growth, 1) + 0.0,
            PERCENT,
            1,
            1,
            msg("at {place}", place=places.name_of(row)),
        )
        for row, growth in zip(tightest.index, tightest, strict=True)
    ]


def conditions_of(problem: Problem, stress: Stress) -> Message:
    sites, surge = problem.sites, msg("{value}%", value=100 * abs(stress.surge - 1))
    closed = [sites.name_of(sites.ids.index(site)) for site in stress.closed]
    peak = plural(
        "the first {n} hour of each day {times:g} times as busy as the average",
        "the first {n} hours of each day {times:g} times as busy as the average",
        stress.peak_hours,
        times=stress.peak,
    )
    if problem.scenario.service.arrivals:
        peak = msg("{peak}, in place of the plan's own day", peak=peak)
    variation = msg("{value}%", value=round(100 * (stress.cv or 0)))
    switches = (
        (stress.surge > 1, msg("demand {share} higher", share=surge)),
        (stress.surge < 1, msg("demand {share} lower", share=surge)),
        (stress.peak > 1, peak),
        (
            stress.cv is not None,
            msg("visit lengths that vary by {share} of their mean", share=variation),
        ),
        (
            bool(closed),
            plural("{centres} closed", "{centres} closed", len(closed), centres=some(closed)),
        ),
        (stress.nearest, msg("everyone going to the nearest centre")),
        (stress.own_choice, msg("people choosing by trip and wait")),
        (stress.fresh_days, msg("each day starting with nobody waiting")),
    )
    if chosen := some([words for on, words in switches if on], len(switches)):
        return msg("Simulated with {conditions}.", conditions=chosen)
    return msg("Simulated under the plan's own assumptions.")


def summary_of(
    places: Places, judged: pd.DataFrame, findings: Findings, level: Figure, let_down: Figure
) -> Message:
    shortfall = _shortfall(places, judged, findings)
    if at_limit := int((judged["verdict"] == Verdict.AT_LIMIT).sum()):
        first = plural(
            "{shortfall}; {n} is right at the limit.",
            "{shortfall}; {n} are right at the limit.",
            at_limit,
            shortfall=shortfall,
        )
    else:
        first = msg("{shortfall}.", shortfall=shortfall)
    people = msg("That lets down {people}.", people=let_down.text) if let_down.value else None
    last = msg(
        "{label}: {value} ({detail}).", label=level.label, value=level.text, detail=level.detail
    )
    return together([first, people, last])


def _shortfall(places: Places, judged: pd.DataFrame, findings: Findings) -> Message:
    """A sentence without its full stop, which names the worst."""
    measure, fleet = findings.measure, findings.points is not None
    worst = judged.sort_values(
        "simulated", ascending=measure.better > 0, kind="stable", na_position="first"
    )
    failing = worst.index[worst["verdict"].isin(SHORT)].tolist()
    if not failing and fleet:
        return (
            msg("No covered place falls short of the standard")
            if measure.target
            else msg("No covered place falls short of what was promised")
        )
    if not failing:
        return (
            msg("No centre falls short of the standard")
            if measure.target
            else msg("No centre falls short of what was promised")
        )
    total = (
        plural("{n} covered place", "{n} covered places", len(judged))
        if fleet
        else Servers.CENTRES.count(len(judged))
    )
    names = some_said(failing, places.name_of, 3)
    if measure.target:
        return plural(
            "{n} of {total} falls short of the standard ({names})",
            "{n} of {total} fall short of the standard ({names})",
            len(failing),
            total=total,
            names=names,
        )
    return plural(
        "{n} of {total} falls short of what was promised ({names})",
        "{n} of {total} fall short of what was promised ({names})",
        len(failing),
        total=total,
        names=names,
    )


def notes_on(
    problem: Problem, findings: Findings, centres: pd.DataFrame, stress: Stress
) -> tuple[Message, ...]:
    fleet, service = findings.points is not None, problem.scenario.service
    if fleet:
        size = msg(
            "{calls} calls were simulated in {runs} independent runs, with seed {seed:d}.",
            calls=findings.visits,
            runs=RUNS,
            seed=stress.seed,
        )
    else:
        size = msg(
            "{visits} visits were simulated in {runs} independent runs, with seed {seed:d}.",
            visits=findings.visits,
            runs=RUNS,
            seed=stress.seed,
        )
    notes = [together([size, msg("Margins are 95% confidence intervals.")])]
    if centres["growth"].notna().any():
        room = (
            msg(
                "Room to grow is how much the demand can rise, from that of this test, before the "
                "centre fails its standard."
            )
            if findings.measure.target
            else msg(
                "Room before overload is how much the demand can rise, from that of this "
                "test, before the centre has more work than it can do."
            )
        )
        caveat = msg(
            "Below 0, it has to fall by that much. It is an estimate from the plan's formula."
        )
        notes.append(together([room, caveat]))
    if fleet:
        notes.append(
            msg(
                "A station's figure is for the covered places nearest to it, and the overall "
                "figure for all calls. Every call, covered or not, takes the nearest free vehicle, "
                "from beyond the limit if need be. A call that finds none free goes to another "
                "service."
            )
        )
    elif service.arrivals:
        notes.append(msg("Each day starts empty, and the staff stay until the line is gone."))
    elif not stress.fresh_days:
        notes.append(
            msg("One day's line carries over into the next, as the plan's formulas assume.")
        )
    if (centres["verdict"] == State.OVERLOADED).any() and not service.arrivals:
        notes.append(
            msg(
                "An overloaded centre gets more work than it can do, so its line grows without "
                "end. To see a single bad day, let each day start with nobody waiting."
            )
        )
    if rough := findings.centres.index[findings.centres["rough"]].tolist():
        notes.append(
            msg(
                "The figures for {centres} did not reach the precision asked for. A centre that is "
                "nearly full settles slowly, and may do worse.",
                centres=some_said(rough, problem.sites.name_of, 5),
            )
        )
    return tuple(notes)
