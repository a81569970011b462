"""The one bar of a first page: today above the plan."""

from collections.abc import Sequence

import numpy as np

from planner.analysis.compare.cases import Case
from planner.core.arrays import Bools, Floats
from planner.language import Message, msg, percentage
from planner.models.tables import NOT_SERVED, Why
from planner.views import theme
from planner.views.districts import today_of
from planner.views.map.views import spans, trip_edges
from planner.views.report.blocks import Bar, BarRow

# Each is darker than the next, so that they can be told apart in grey.
_SERVED_AND_NOT = (theme.PRIMARY, "#E08C80", "#F8E0DC")
_SHADES = (theme.PRIMARY, "#4E9AA0", "#8FC1C5", "#C2DFE1", "#E6F2F3")
# A narrower part has no room for its figure.
_NARROWEST = 0.06


def bar_of(case: Case, places: Bools | None = None) -> Bar:
    """Of everyone, or of those at some `places`."""
    today = today_of(case)
    cases = {msg("Today"): today, msg("With the plan"): case} if today else {msg("This plan"): case}
    if case.details.parts and places is None and not (today and not today.details.parts):
        return _of_parts(cases)
    by_visits = case.details.lead.key in ("calls", "visits") and places is None
    weights = (case.problem.visits if by_visits else case.problem.people) * (
        True if places is None else places
    )
    amounts = [_served_and_not(each, weights) for each in cases.values()]
    if (
        all(row[1:].sum() <= 1e-9 * row.sum() for row in amounts)
        and case.problem.reach.travel.any()
    ):
        return _of_trips(cases, weights)
    points = case.details.points
    causes = set(points["why"][points["served"] < 100]) - {Why.TOO_FAR}
    labels = case.details.columns["why"].choices
    near = labels[causes.pop() if causes else Why.FULL] if len(causes) < 2 else NOT_SERVED
    return _in_shares(cases, amounts, (msg("Served"), near, Why.TOO_FAR.label), _SERVED_AND_NOT)


def _served_and_not(case: Case, weights: Floats) -> Floats:
    points = case.details.points
    served, far = points["served"].to_numpy() / 100, (points["why"] == Why.TOO_FAR).to_numpy()
    return np.array([served, (1 - served) * ~far, (1 - served) * far]) @ weights


def _of_trips(cases: dict[Message, Case], weights: Floats) -> Bar:
    """Where everyone is served, how far they go."""
    trips = [each.details.points["travel"].fillna(0).to_numpy() for each in cases.values()]
    edges = trip_edges(max(float(each[weights > 0].max(initial=0)) for each in trips) or 1)
    bands = [np.searchsorted(edges[:-1], each) for each in trips]
    amounts = [np.bincount(each, weights, len(edges)).astype(float) for each in bands]
    unit = next(iter(cases.values())).problem.scenario.travel.unit
    return _in_shares(cases, amounts, spans(edges, unit), _SHADES)


def _in_shares(
    cases: dict[Message, Case],
    amounts: Sequence[Floats],
    labels: Sequence[Message],
    colours: Sequence[str],
) -> Bar:
    shares = [(row / (row.sum() or 1)).tolist() for row in amounts]
    texts = [[percentage(100 * share, 1) for share in row] for row in shares]
    return _bar(list(cases), shares, texts, labels, colours)


def _of_parts(cases: dict[Message, Case]) -> Bar:
    parts = [each.details.parts for each in cases.values()]
    values = np.nan_to_num([[part.value for part in row] for row in parts], posinf=0)
    texts = [[part.parts(part.value)[0] for part in row] for row in parts]
    colours = _SERVED_AND_NOT if parts[0][0].in_percent else _SHADES[::2]
    shares = (values / (values.sum(axis=1).max() or 1)).tolist()
    return _bar(list(cases), shares, texts, [part.label for part in parts[0]], colours)


def _bar(
    names: Sequence[Message],
    shares: Sequence[Sequence[float]],
    texts: Sequence[Sequence[Message]],
    labels: Sequence[Message],
    colours: Sequence[str],
) -> Bar:
    used = [k for k in range(len(labels)) if any(row[k] > 0 for row in shares)]
    rows = tuple(
        BarRow(name, tuple((own[k], said[k] if own[k] >= _NARROWEST else "") for k in used))
        for name, own, said in zip(names, shares, texts, strict=True)
    )
    return Bar(rows, tuple((labels[k], colours[k], theme.text_on(colours[k])) for k in used))
