"""Charts of a plan, a comparison and a stress test."""

import math
from collections.abc import Sequence

from planner.analysis.compare.cases import Case, districts_of
from planner.analysis.compare.travel import spread_of
from planner.analysis.misfit import Misfit
from planner.analysis.simulation import StressResult
from planner.core.plan import with_unit
from planner.language import (
    PERCENT,
    Message,
    msg,
    together,
    unit_of,
    verbatim,
)
from planner.views import theme
from planner.views.charts.chart import Chart, Series

MOST_CATEGORIES = 24
# The last case is the plan in hand, and the one before it the plan it is compared with.
_CASE_COLOURS = (theme.PRIMARY, "#A9B8BE")


def travel_chart(cases: Sequence[Case]) -> Chart | None:
    """The spread of trips in one plan or two; None if their units do not compare."""
    spread = spread_of(cases)
    if spread is None or not spread.shares.any():
        return None
    series = tuple(
        Series(case.name, spread.bins, shares.tolist(), colour)
        for case, shares, colour in zip(cases, spread.shares, _colours(cases), strict=True)
    )
    x_label = with_unit(msg("Travel"), unit_of(spread.unit))
    y_label = with_unit(msg("Share of those served"), PERCENT)
    return Chart(msg("Length of trips"), x_label, y_label, series, "bars")


def district_chart(cases: Sequence[Case]) -> Chart | None:
    """The districts that the last plan serves least; None unless all have three or more."""
    tables = [
        found[0].set_index("district")["served"] for found in map(districts_of, cases) if found
    ]
    if len(tables) < len(cases) or len(tables[-1]) < 3:
        return None
    names = tables[-1].index[:MOST_CATEGORIES].tolist()
    choices = cases[-1].problem.region.district_choices
    labels = [verbatim(choices.get(name, name)) for name in names]
    series = tuple(
        Series(case.name, labels, table.reindex(names).tolist(), colour)
        for case, table, colour in zip(cases, tables, _colours(cases), strict=True)
    )
    title = _part_of(msg("Coverage by district, worst first"), len(names), len(tables[-1]))
    return Chart(title, msg("District"), with_unit(msg("Served"), PERCENT), series, "bars")


def misfit_chart(misfit: Misfit) -> Chart:
    table, columns = misfit.table, misfit.columns
    names = [verbatim(columns["name"].words_for(name)) for name in table["name"]]
    series = Series(
        msg("Centre"), table["expected"].tolist(), table["recorded"].tolist(), notes=names
    )
    axes = columns["expected"].heading, columns["recorded"].heading
    return Chart(msg("Recorded against expected visits"), *axes, (series,), "scatter")


def promise_chart(result: StressResult) -> Chart:
    """Each centre's promised and simulated figure, worst first."""
    measure = result.measure
    judged = result.worst_first.dropna(subset="simulated")
    worst = judged.head(MOST_CATEGORIES)
    # Centres that share a name would share a place on the axis.
    ids = worst["id"].where(worst["name"].duplicated(keep=False), "")
    names = [together([result.name_of(j), ids[j]]) for j in worst.index.tolist()]
    names = [
        name if simulated < math.inf else msg("Overloaded: {name}", name=name)
        for name, simulated in zip(names, worst["simulated"], strict=True)
    ]
    promised = Series(msg("Promised"), names, worst["promised"].tolist(), theme.MUTED, hollow=True)
    simulated = Series(
        msg("Simulated, with its 95% interval"),
        names,
        worst["simulated"].tolist(),
        theme.PRIMARY,
        margins=worst["margin"].fillna(0).tolist(),
        notes=[verbatim(result.columns["verdict"].words_for(each)) for each in worst["verdict"]],
    )
    title = _part_of(msg("Promised and simulated, worst first"), len(worst), len(judged))
    target = None if measure.target is None else (measure.target, msg("Standard"))
    return Chart(
        title, msg("Centre"), measure.heading, (promised, simulated), "dots", target=target
    )


def histogram_chart(result: StressResult, centre: int | None = None) -> Chart:
    """For all centres together, or for the one with this row number."""
    histogram = result.histogram
    name = msg("All centres") if centre is None else result.name_of(centre)
    shares = histogram.overall if centre is None else histogram.by_centre[centre]
    series = (Series(name, histogram.bins, shares.tolist()),)
    return Chart(histogram.title, histogram.x_label, histogram.y_label, series, "bars")


def _colours(cases: Sequence[Case]) -> tuple[str, ...]:
    return _CASE_COLOURS[: len(cases)][::-1]


def _part_of(title: Message, shown: int, total: int) -> Message:
    if shown == total:
        return title
    return msg("{title} ({shown} of {total})", title=title, shown=shown, total=total)
