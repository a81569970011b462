"""How far the people who are served must travel: the spread, not only the mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.analysis.compare.cases import Case
from planner.core.arrays import Bools, Floats
from planner.core.bins import bin_labels, round_edges
from planner.language import Message, msg
from planner.models.tables import trips
from planner.scenario.differences import differing_settings
from planner.scenario.units import KM_PER_UNIT

QUANTILES = {
    0.5: msg("Half travel at most"),
    0.9: msg("Nine in ten travel at most"),
    1.0: msg("Longest trip"),
}


@dataclass(frozen=True, eq=False)
class Spread:
    """A row for each case, in one unit and one set of bins."""

    unit: str
    bins: tuple[Message, ...]
    # The percentage of those served whose trip falls in each bin.
    shares: Floats
    # The trip at each of `QUANTILES`; NaN if nobody is served.
    quantiles: Floats


def conversion(case: Case, unit: str) -> float | None:
    """The factor from the case's travel unit to another; None between time and distance."""
    own = case.problem.scenario.travel.unit
    if own == unit:
        return 1.0
    return None if "minutes" in (own, unit) else KM_PER_UNIT[own] / KM_PER_UNIT[unit]


def cut_off(before: Case, after: Case) -> Bools:
    """For each of `after`'s places, whether travel has changed and left it no centre in reach."""
    ids = after.problem.points.ids
    differing = set(differing_settings(before.problem.scenario, after.problem.scenario))
    if not any(path.startswith("travel.") for path in differing - {"travel.limit"}):
        return np.zeros(len(ids), dtype=bool)
    lost = _ids_in_reach(before) - _ids_in_reach(after)
    return np.array([each in lost for each in ids])


def _ids_in_reach(case: Case) -> set[str]:
    reach, ids = case.problem.reach, case.problem.points.ids
    return {ids[i] for i in reach.point[reach.nearest_open(case.layout.servers)].tolist()}


def spread_of(cases: Sequence[Case]) -> Spread | None:
    """In the last case's unit; None if some measure time and others distance."""
    unit = cases[-1].problem.scenario.travel.unit
    samples = []
    for case in cases:
        if (factor := conversion(case, unit)) is None:
            return None
        travel, people = _served_trips(case)
        samples.append((travel * factor, people))
    edges = round_edges(max(travel.max(initial=0) for travel, _ in samples))
    shares, quantiles = [], []
    for travel, people in samples:
        counts = np.histogram(np.minimum(travel, edges[-1]), edges, weights=people)[0]
        shares.append(100 * counts / (counts.sum() or 1))
        levels = list(QUANTILES)
        quantiles.append(
            np.quantile(travel, levels, weights=people, method="inverted_cdf")
            if len(travel)
            else np.full(len(levels), np.nan)
        )
    return Spread(unit, bin_labels(edges), np.array(shares), np.array(quantiles))


def _served_trips(case: Case) -> tuple[Floats, Floats]:
    problem, layout = case.problem, case.layout
    served = case.details.points["served"].to_numpy(dtype=np.float64) / 100
    allocated = layout.served_share(len(served))
    people = (problem.people * served)[layout.point] * layout.share / allocated[layout.point]
    travel = trips(problem, layout)
    counted = (people > 0) & np.isfinite(travel)
    return travel[counted], people[counted]
