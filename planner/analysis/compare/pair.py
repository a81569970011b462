"""What changes from one plan to another: centres, people and districts."""

from collections import ChainMap, Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.analysis.compare.cases import Case, differing_rules, districts_of
from planner.analysis.compare.travel import Spread, conversion, cut_off, spread_of
from planner.core.difference import difference
from planner.core.layout import Layout
from planner.core.plan import Column, Figure
from planner.core.region import Region
from planner.language import PERCENT, Labelled, Message, msg, plural, some, together

_NOISE = 1e-6


class CentreChange(Labelled):
    OPENED = msg("Opened")
    CLOSED = msg("Closed")
    MOVED = msg("Moved")
    RESTAFFED = msg("Restaffed")
    UNCHANGED = msg("Unchanged")


class PlaceChange(Labelled):
    CUT_OFF = msg("Cut off")
    LOSES = msg("Loses service")
    FARTHER = msg("Longer trip")
    GAINS = msg("Gains service")
    NEARER = msg("Shorter trip")


@dataclass(frozen=True, eq=False)
class Comparison:
    """A and B in the columns' labels stand for `before` and `after`."""

    before: Case
    after: Case
    summary: Message
    # Figures that both plans have in the same unit.
    figures: tuple[tuple[Figure, Figure], ...]
    # People who gain or lose service, those with a shorter or longer trip, and any cut off.
    shifts: tuple[Figure, ...]
    # Every site that is open in either plan, and every point that fares differently, worst first.
    centres: pd.DataFrame
    points: pd.DataFrame
    districts: pd.DataFrame | None
    columns: dict[str, Column]
    spread: Spread | None
    # Whether the two describe the same part of the world, so that one frame suits both maps.
    same_area: bool
    notes: tuple[Message, ...]


def compare(before: Case, after: Case) -> Comparison:
    same_area = _overlap(before.problem.region, after.problem.region)
    centres = _centres(before, after, same_area)
    points, notes = _points(before, after, same_area)
    unit = after.problem.people_unit
    affected = points.groupby("change")["affected"].sum()
    shifts = tuple(
        Figure(key, label, float(affected.get(change, 0)), unit)
        for key, label, change in (
            ("gain", msg("Gain service"), PlaceChange.GAINS),
            ("lose", msg("Lose service"), PlaceChange.LOSES),
            ("nearer", msg("Shorter trip"), PlaceChange.NEARER),
            ("farther", msg("Longer trip"), PlaceChange.FARTHER),
        )
    )
    spread = spread_of([before, after])
    if spread is None:
        shifts = shifts[:2]
        notes.append(
            msg("One plan measures travel in time and one in distance: trips do not compare.")
        )
    if (lost := PlaceChange.CUT_OFF) in affected:
        shifts += (Figure("cut_off", lost.label, float(affected[lost]), unit),)
    return Comparison(
        before,
        after,
        _summary(before, after, centres, shifts if same_area else ()),
        _paired_figures(before, after),
        shifts if same_area else (),
        centres,
        points,
        _districts(before, after) if same_area else None,
        _columns(before, after),
        spread,
        same_area,
        tuple(notes),
    )


def _overlap(first: Region, second: Region) -> bool:
    """Two files may both number their rows from 1, so equal ids alone prove nothing."""
    a, b = first.points, second.points
    return first.geographic == second.geographic and all(
        one.min() <= other.max() and other.min() <= one.max()
        for one, other in ((a.x, b.x), (a.y, b.y))
    )


def _paired_figures(before: Case, after: Case) -> tuple[tuple[Figure, Figure], ...]:
    earlier = {(f.key, f.unit): f for f in before.figures}
    pairs = [(earlier[f.key, f.unit], f) for f in after.figures if (f.key, f.unit) in earlier]
    if before.plan.model == after.plan.model:
        # The model's own headline figures, unless they repeat one of the above.
        pairs += [
            (old, new)
            for new in after.details.figures
            if (old := before.details.like(new))
            and not any(np.allclose([old.value, new.value], [a.value, b.value]) for a, b in pairs)
        ]
    return tuple(pairs)


def _centres(before: Case, after: Case, same_area: bool) -> pd.DataFrame:
    def side(case: Case) -> pd.DataFrame:
        centres, sites = case.details.centres, case.problem.sites
        rows = centres.index.to_numpy(dtype=np.int64)
        return centres[["id", "name", "people", "state"]].assign(
            size=[case.layout.size_of(j) for j in rows.tolist()],
            x=sites.x[rows],
            y=sites.y[rows],
            area=same_area or case is after,
        )

    both = side(before).merge(side(after), "outer", ["id", "area"], suffixes=("_a", "_b"))
    # A facility that one travel limit leaves out of the reckoning has neither opened nor closed.
    both = both[
        ~both["id"].isin(before.problem.region.out_of_reach | after.problem.region.out_of_reach)
    ]
    in_place = np.isclose(both["x_a"], both["x_b"], 1e-7) & np.isclose(
        both["y_a"], both["y_b"], 1e-7
    )
    found = difference(_by_row(both["size_a"]), _by_row(both["size_b"]))
    rows = np.arange(len(both))
    tests = {
        CentreChange.OPENED: np.isin(rows, found.opened),
        CentreChange.CLOSED: np.isin(rows, found.closed),
        CentreChange.MOVED: ~in_place,
        CentreChange.RESTAFFED: np.isin(rows, found.resized),
        CentreChange.UNCHANGED: np.ones(len(both), dtype=bool),
    }
    kind = np.argmax(np.array(list(tests.values()), dtype=bool), axis=0)
    table = pd.DataFrame(
        {
            "id": both["id"],
            "name": both["name_b"].fillna(both["name_a"]),
            "change": np.array(list(tests))[kind],
            **{key: both[key].fillna("–") for key in ("size_a", "size_b")},
            **{key: both[key] for key in ("people_a", "people_b")},
            **{key: both[key].fillna("–") for key in ("state_a", "state_b")},
        }
    )
    return table.iloc[np.argsort(kind, kind="stable")].reset_index(drop=True)


def _by_row(sizes: pd.Series) -> Layout:
    """The two plans' sites may differ, so each is put on the rows of their joint table."""
    is_open, each = sizes.notna().to_numpy().astype(np.int64), sizes.tolist()
    return Layout.unallocated(is_open, {j: each[j] for j in np.flatnonzero(is_open).tolist()})


def _points(before: Case, after: Case, same_area: bool) -> tuple[pd.DataFrame, list[Message]]:
    old, new = before.details.points, after.details.points
    new = new.assign(cut_off=cut_off(before, after))
    both = old.iloc[: len(old) if same_area else 0].merge(new, on="id", suffixes=("_a", "_b"))
    factor = conversion(before, after.problem.scenario.travel.unit) or np.nan
    both["travel_a"] *= factor
    gain = (both["served_b"] - both["served_a"]) / 100
    throughout = np.minimum(both["served_a"], both["served_b"]) / 100
    extra = (both["travel_b"] - both["travel_a"]) / np.maximum(both["travel_b"], 1e-3)
    tests = {
        PlaceChange.CUT_OFF: (both["cut_off"], pd.Series(1.0, both.index)),
        PlaceChange.LOSES: (gain < -_NOISE, -gain),
        PlaceChange.FARTHER: (extra > _NOISE, throughout),
        PlaceChange.GAINS: (gain > _NOISE, gain),
        PlaceChange.NEARER: (extra < -_NOISE, throughout),
    }
    # A place can gain service for some of its people and a longer trip for the others.
    sides = [f"{key}_{side}" for key in ("centre", "served", "travel") for side in "ab"]
    shown, people = both[["id", "name_b", *sides]], both["people_b"]
    changed = pd.concat(
        shown.assign(affected=share * people)[applies & (share * people > 0)]
        .assign(change=change)
        .sort_values("affected", ascending=False, kind="stable")
        for change, (applies, share) in tests.items()
    ).rename(columns={"name_b": "name"})
    table = changed[["id", "name", "change", "affected", *sides]].reset_index(drop=True)
    return table, _matching_notes(before, after, both, same_area)


def _matching_notes(
    before: Case, after: Case, both: pd.DataFrame, same_area: bool
) -> list[Message]:
    if not same_area:
        return [
            msg("The two scenarios cover different areas, so places and centres are not matched.")
        ]
    notes = []
    for case in (before, after):
        if len(case.problem.points) > len(both):
            matched = set(both["id"].tolist())
            alone = np.array([each not in matched for each in case.problem.points.ids])
            notes.append(
                msg(
                    "Only {plan} has {places} ({people}): they count as neither a gain nor a loss.",
                    plan=case.name,
                    places=case.problem.point_names(alone),
                    people=case.problem.amount(case.problem.people[alone].sum()),
                )
            )
    if not np.allclose(both["people_a"], both["people_b"]):
        notes.append(
            msg("The demand differs. Gains and losses count the demand of {plan}.", plan=after.name)
        )
    return notes


def _districts(before: Case, after: Case) -> pd.DataFrame | None:
    old, new = districts_of(before), districts_of(after)
    if old is None or new is None:
        return None
    both = old[0].merge(new[0], "outer", "district", suffixes=("_a", "_b"))
    both["people"] = both["people_b"].fillna(both["people_a"])
    both["points_gained"] = both["served_b"] - both["served_a"]
    both = both.sort_values(["served_b", "points_gained"], kind="stable", ignore_index=True)
    return both[["district", "people", "served_a", "served_b", "points_gained"]]


def _columns(before: Case, after: Case) -> dict[str, Column]:
    shared, earlier = after.details.columns, before.details.columns
    columns = {key: shared[key] for key in ("id", "people")} | {
        "change": Column(msg("Change"), choices=CentreChange.labels() | PlaceChange.labels()),
        "affected": Column(msg("{people} affected", people=shared["people"].heading), 0),
        "points_gained": Column(msg("Change"), 1, msg("percentage points")),
    }
    for key in ("name", "district"):
        # The choices are made only when they are asked for, so they are chained and not copied.
        both: list[Any] = [shared[key].choices, earlier[key].choices]
        columns[key] = replace(shared[key], choices=ChainMap(*both))
    for side, case in (("a", before), ("b", after)):
        own = case.details.columns
        each = {
            "size": Column(msg("Level") if case.layout.has_levels else own["servers"].heading),
            "people": own["people"],
            "state": own["state"],
            "centre": own["centre"],
            "served": Column(msg("Served"), 1, PERCENT),
            "travel": shared["travel"],
        }
        for key, column in each.items():
            label = msg("{plan}: {label}", plan=side.upper(), label=column.label)
            columns[f"{key}_{side}"] = replace(column, label=label, released_as="")
    return columns


def _summary(
    before: Case, after: Case, centres: pd.DataFrame, shifts: tuple[Figure, ...]
) -> Message:
    tally = Counter(centres["change"])
    acts = {
        CentreChange.OPENED: plural(
            "opens {n} centre", "opens {n} centres", tally[CentreChange.OPENED]
        ),
        CentreChange.CLOSED: plural(
            "closes {n} centre", "closes {n} centres", tally[CentreChange.CLOSED]
        ),
        CentreChange.MOVED: plural(
            "moves {n} centre", "moves {n} centres", tally[CentreChange.MOVED]
        ),
        CentreChange.RESTAFFED: plural(
            "restaffs {n} centre", "restaffs {n} centres", tally[CentreChange.RESTAFFED]
        ),
    }
    done = some([words for kind, words in acts.items() if tally[kind]])
    sentences = [
        msg(
            "Compared with “{before}”, “{after}” {acts}.",
            before=before.name,
            after=after.name,
            acts=done,
        )
        if done
        else msg(
            "Compared with “{before}”, “{after}” has the same centres.",
            before=before.name,
            after=after.name,
        )
    ]
    people = {shift.key: shift.text for shift in shifts}
    if people:
        sentences.append(
            msg(
                "Service is gained by {gain} and lost by {loss}.",
                gain=people["gain"],
                loss=people["lose"],
            )
        )
    if "cut_off" in people:
        sentences.append(
            msg(
                "Travel differs between them, and {people} no longer have a centre in reach.",
                people=people["cut_off"],
            )
        )
    if rules := differing_rules(before, after):
        sentences.append(
            msg(
                "They differ in {rules}, so the change is not due to their centres alone.",
                rules=some(rules),
            )
        )
    return together(sentences)
