"""Charts of a plan, a comparison and a stress test."""

from collections.abc import Sequence

from planner.analysis.compare.cases import Case, districts_of
from planner.analysis.compare.travel import spread_of
from planner.analysis.simulation import StressResult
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
    return Chart(
        "Length of trips", f"Travel ({spread.unit})", "Share of those served (%)", series, "bars"
    )


def district_chart(cases: Sequence[Case]) -> Chart | None:
    """The districts that the last plan serves least; None unless all have three or more."""
    tables = [
        found[0].set_index("district")["served"] for found in map(districts_of, cases) if found
    ]
    if len(tables) < len(cases) or len(tables[-1]) < 3:
        return None
    names = tables[-1].index[:MOST_CATEGORIES].tolist()
    series = tuple(
        Series(case.name, names, table.reindex(names).tolist(), colour)
        for case, table, colour in zip(cases, tables, _colours(cases), strict=True)
    )
    title = "Coverage by district, worst first" + _of(len(names), len(tables[-1]))
    return Chart(title, "District", "Served (%)", series, "bars")


def promise_chart(result: StressResult) -> Chart:
    """Each centre's promised and simulated figure, worst first."""
    measure = result.measure
    judged = result.worst_first.dropna(subset="simulated")
    worst = judged.head(MOST_CATEGORIES)
    # Centres that share a name would share a place on the axis.
    names = worst["name"].where(
        ~worst["name"].duplicated(keep=False), worst["name"] + " " + worst["id"]
    )
    names = names.where(worst["simulated"] < float("inf"), "Overloaded: " + names)
    promised = Series(
        "Promised", names.tolist(), worst["promised"].tolist(), theme.MUTED, hollow=True
    )
    simulated = Series(
        "Simulated, with its 95% interval",
        names.tolist(),
        worst["simulated"].tolist(),
        theme.PRIMARY,
        margins=worst["margin"].fillna(0).tolist(),
        notes=worst["verdict"].tolist(),
    )
    title = "Promised and simulated, worst first" + _of(len(worst), len(judged))
    target = None if measure.target is None else (measure.target, "Standard")
    return Chart(title, "Centre", measure.header, (promised, simulated), "dots", target=target)


def histogram_chart(result: StressResult, centre: int | None = None) -> Chart:
    """For all centres together, or for the one with this row number."""
    histogram = result.histogram
    name = "All centres" if centre is None else str(result.centres.loc[centre, "name"])
    shares = histogram.overall if centre is None else histogram.by_centre[centre]
    series = (Series(name, histogram.bins, shares.tolist()),)
    return Chart(histogram.title, histogram.x_label, histogram.y_label, series, "bars")


def _colours(cases: Sequence[Case]) -> tuple[str, ...]:
    return _CASE_COLOURS[: len(cases)][::-1]


def _of(shown: int, total: int) -> str:
    return f" ({shown} of {total:,})" if shown < total else ""
