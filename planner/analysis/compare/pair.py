"""What changes from one plan to another: centres, people and districts."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from planner.analysis.compare.cases import Case, differing_rules, districts_of
from planner.analysis.compare.travel import Spread, conversion, cut_off, spread_of
from planner.core.plan import Column, Figure
from planner.core.region import Region
from planner.language import count, number, some

OPENED, CLOSED, RESTAFFED, MOVED, UNCHANGED = "Opened", "Closed", "Restaffed", "Moved", "Unchanged"
GAINS, LOSES, NEARER, FARTHER = "Gains service", "Loses service", "Shorter trip", "Longer trip"
CUT_OFF = "Cut off"

_NOISE = 1e-6


@dataclass(frozen=True, eq=False)
class Comparison:
    """A and B in the column headers stand for `before` and `after`."""

    before: Case
    after: Case
    summary: str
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
    notes: tuple[str, ...]


def compare(before: Case, after: Case) -> Comparison:
    same_area = _overlap(before.problem.region, after.problem.region)
    centres = _centres(before, after, same_area)
    points, notes = _points(before, after, same_area)
    unit = after.problem.people_unit
    affected = points.groupby("change")["affected"].sum()
    shifts = tuple(
        Figure(key, label, float(affected.get(change, 0)), unit)
        for key, label, change in (
            ("gain", "Gain service", GAINS),
            ("lose", "Lose service", LOSES),
            ("nearer", "Shorter trip", NEARER),
            ("farther", "Longer trip", FARTHER),
        )
    )
    spread = spread_of([before, after])
    if spread is None:
        shifts = shifts[:2]
        notes.append("One plan measures travel in time and one in distance: trips do not compare.")
    if CUT_OFF in affected:
        shifts += (Figure("cut_off", CUT_OFF, float(affected[CUT_OFF]), unit),)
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
    earlier = {(f.label, f.unit): f for f in before.figures}
    pairs = [(earlier[f.label, f.unit], f) for f in after.figures if (f.label, f.unit) in earlier]
    if before.plan.model == after.plan.model:
        # The model's own headline figures, unless they repeat one of the above.
        own = {(f.key, f.unit): f for f in before.details.figures}
        pairs += [
            (old, new)
            for new in after.details.figures
            if (old := own.get((new.key, new.unit)))
            and not any(np.allclose([old.value, new.value], [a.value, b.value]) for a, b in pairs)
        ]
    return tuple(pairs)


def _centres(before: Case, after: Case, same_area: bool) -> pd.DataFrame:
    def side(case: Case) -> pd.DataFrame:
        centres, sites, levels = case.details.centres, case.problem.sites, case.layout.levels
        rows = centres.index.to_numpy(dtype=np.int64)
        return centres[["id", "name", "people", "state"]].assign(
            size=[levels.get(j, str(case.layout.servers[j])) for j in rows.tolist()],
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
    tests = {
        OPENED: both["size_a"].isna(),
        CLOSED: both["size_b"].isna(),
        MOVED: ~in_place,
        RESTAFFED: both["size_a"] != both["size_b"],
        UNCHANGED: np.ones(len(both), dtype=bool),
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


def _points(before: Case, after: Case, same_area: bool) -> tuple[pd.DataFrame, list[str]]:
    old, new = before.details.points, after.details.points
    new = new.assign(cut_off=cut_off(before, after))
    both = old.iloc[: len(old) if same_area else 0].merge(new, on="id", suffixes=("_a", "_b"))
    factor = conversion(before, after.problem.scenario.travel.unit) or np.nan
    both["travel_a"] *= factor
    gain = (both["served_b"] - both["served_a"]) / 100
    throughout = np.minimum(both["served_a"], both["served_b"]) / 100
    extra = (both["travel_b"] - both["travel_a"]) / np.maximum(both["travel_b"], 1e-3)
    tests = {
        CUT_OFF: (both["cut_off"], pd.Series(1.0, both.index)),
        LOSES: (gain < -_NOISE, -gain),
        FARTHER: (extra > _NOISE, throughout),
        GAINS: (gain > _NOISE, gain),
        NEARER: (extra < -_NOISE, throughout),
    }
    # A place can gain service for some of its people and a longer trip for the others.
    changed = pd.concat(
        both.assign(change=change, affected=share * both["people_b"], name=both["name_b"])[
            applies & (share * both["people_b"] > 0)
        ].sort_values("affected", ascending=False, kind="stable")
        for change, (applies, share) in tests.items()
    )
    sides = [f"{key}_{side}" for key in ("centre", "served", "travel") for side in "ab"]
    table = changed[["id", "name", "change", "affected", *sides]].reset_index(drop=True)
    return table, _matching_notes(before, after, both, same_area)


def _matching_notes(before: Case, after: Case, both: pd.DataFrame, same_area: bool) -> list[str]:
    if not same_area:
        return ["The two scenarios cover different areas, so places and centres are not matched."]
    notes, matched = [], set(both["id"].tolist())
    for case in (before, after):
        points = case.details.points
        # On Arrow's strings, `isin` takes a second for a country.
        alone = points[[each not in matched for each in points["id"].tolist()]]
        if len(alone):
            notes.append(
                f"Only {case.name} has {some(alone['name'].tolist())} "
                f"({number(alone['people'].sum())} {case.problem.people_unit}): "
                "they count as neither a gain nor a loss."
            )
    if not np.allclose(both["people_a"], both["people_b"]):
        notes.append(f"The demand differs. Gains and losses count the demand of {after.name}.")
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
    shared = after.details.columns
    columns = {key: shared[key] for key in ("id", "name", "district", "people")} | {
        "change": Column("Change"),
        "affected": Column(f"{shared['people'].header} affected", 0),
        "points_gained": Column("Change (percentage points)", 1),
    }
    for side, case in (("a", before), ("b", after)):
        own = case.details.columns
        each = {
            "size": Column("Level" if case.layout.levels else own["servers"].header),
            "people": own["people"],
            "state": own["state"],
            "centre": own["centre"],
            "served": Column("Served (%)", 1),
            "travel": shared["travel"],
        }
        for key, column in each.items():
            columns[f"{key}_{side}"] = replace(column, header=f"{side.upper()}: {column.header}")
    return columns


def _summary(before: Case, after: Case, centres: pd.DataFrame, shifts: tuple[Figure, ...]) -> str:
    tally = centres["change"].value_counts()
    verbs = {OPENED: "opens", CLOSED: "closes", MOVED: "moves", RESTAFFED: "restaffs"}
    acts = [
        f"{verb} {count(tally[kind], 'centre')}" for kind, verb in verbs.items() if kind in tally
    ]
    text = f"Compared with “{before.name}”, “{after.name}” {some(acts) or 'has the same centres'}."
    if shifts:
        gain, lose = shifts[:2]
        text += f" Service is gained by {gain.text} and lost by {lose.text}."
    for lost in (shift for shift in shifts if shift.key == "cut_off"):
        text += f" Travel differs between them, and {lost.text} no longer have a centre in reach."
    if rules := differing_rules(before, after):
        text += f" They differ in {some(rules)}, so the change is not due to their centres alone."
    return text
