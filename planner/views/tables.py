"""A plan's tables as people see them: headings with units, and rounded figures."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.analysis.compare.cases import Case
from planner.analysis.compare.pair import Comparison
from planner.analysis.compare.travel import QUANTILES
from planner.core.plan import Column, Details, Figure, Plan
from planner.inputs.meaning.site_names import point_names
from planner.language import (
    METRES,
    NO_UNIT,
    Message,
    decimal,
    language,
    msg,
    rounded,
    say,
    together,
    tr,
    unit_of,
    verbatim,
)
from planner.scenario import Scenario
from planner.scenario.files import with_paths

_UNSERVED = ("id", "name", "district", "people", "people_unserved", "served", "why")


def centres_frame(plan: Plan) -> pd.DataFrame:
    """A row for each open site, indexed by its row number. An overloaded centre's wait is blank."""
    details = plan.details
    return shown(details.centres, details.columns) if details else pd.DataFrame()


def table_of(rows: Iterable[Sequence[object]], columns: Mapping[str, Column]) -> pd.DataFrame:
    """Its messages stay messages, where pandas would keep only their English."""
    table = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
    return table.astype({key: float for key in columns if columns[key].decimals is not None})


def unserved_rows(details: Details) -> pd.DataFrame:
    points = details.points
    left_out = points.loc[points["served"] < 100, [key for key in _UNSERVED if key in points]]
    return left_out.sort_values("people_unserved", ascending=False, kind="stable")


def left_out_places(case: Case, most: int, district: str | None = None) -> pd.DataFrame:
    """The largest, under names that a reader can find."""
    points = case.details.points
    among = points if district is None else points[points["district"] == district]
    rows = unserved_rows(replace(case.details, points=among)).head(most).drop(columns="id")
    names = point_names(case.problem.region, rows.index.to_numpy())
    return rows.assign(name=pd.Series(names, rows.index, dtype=object))


def without_idle_ids(table: pd.DataFrame) -> pd.DataFrame:
    """A reader needs ids only to tell apart places that have one name."""
    return table.drop(columns="id") if table["name"].is_unique else table


def in_km(
    table: pd.DataFrame, columns: Mapping[str, Column]
) -> tuple[pd.DataFrame, Mapping[str, Column]]:
    """Metres that run into thousands, as km. For reading: exports keep the scenario's unit."""
    metres = [key for key in table.columns if verbatim(columns[key].unit).is_the(METRES)]
    long = [key for key in metres if table[key].max() >= 1000]
    in_km = {key: replace(columns[key], decimals=1, unit=unit_of("km")) for key in long}
    return table.assign(**{key: table[key] / 1000 for key in long}), {**columns, **in_km}


def shown(table: pd.DataFrame, columns: Mapping[str, Column]) -> pd.DataFrame:
    """Said headings in place of keys, said cells, numbers rounded, and blanks for infinities."""
    cells = {
        key: _rounded(said_cells(table[key], columns[key]), columns[key]) for key in table.columns
    }
    headings = [say(columns[key].heading) for key in table.columns]
    return pd.DataFrame(cells, index=table.index).set_axis(headings, axis="columns")


def said_cells(cells: pd.Series, column: Column) -> pd.Series:
    """With our own words in the reader's language. As they stand, they are their English."""
    has_messages = column.decimals is None and (cells.dtype == object or bool(column.choices))
    if not has_messages or language().code == "en":
        return cells
    words = map(column.words_for, cells.tolist())
    said = [say(each) if isinstance(each, str) else each for each in words]
    return pd.Series(said, cells.index, dtype=cells.dtype)


def cell_text(value: object, column: Column, *, rough: bool = False) -> str:
    """One value as it is printed. A `rough` one has three significant digits."""
    if column.decimals is None or not isinstance(value, int | float | np.number):
        return "" if value is None else say(column.words_for(value))
    if np.isnan(value):
        return "–"
    if rough and 1000 <= abs(float(value)) < np.inf:
        return say(rounded(float(value)))
    return tr("overloaded") if np.isinf(value) else say(decimal(float(value), column.decimals))


def change_text(before: Figure, after: Figure) -> str:
    """'+1,200 people', '−3.5 points' or 'no change', said."""
    if not np.isfinite([before.value, after.value]).all():
        both = not np.isfinite([before.value, after.value]).any()
        return "–" if both else tr("was {figure}", figure=before.text)
    change = after.value - before.value
    if not round(change, after.decimals):
        return tr("no change")
    figure = replace(after, unit=msg("points")) if after.in_percent else after
    digits, unit = figure.parts(change, signed=True, exact=True)
    return say(together([say(digits).replace("-", "−"), unit]))


def comparison_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    """A label, the figure in each plan and the change, for the headline figures and the trips."""
    pairs = list(comparison.figures)
    if (spread := comparison.spread) and np.isfinite(spread.quantiles).all():
        for label, (old, new) in zip(QUANTILES.values(), spread.quantiles.T, strict=True):
            figure = Figure("", label, old, unit_of(spread.unit), 0 if spread.unit == "m" else 1)
            pairs.append((figure, replace(figure, value=new)))
    return [
        (
            say(new.label),
            *(say(f.format(f.value, exact=True)) for f in (old, new)),
            change_text(old, new),
        )
        for old, new in pairs
    ]


def routing_sentence(details: Details) -> Message:
    """Who is sent where, for the models that direct people."""
    if (routing := details.routing) is None:
        return NO_UNIT
    passing = msg(
        "{share} of those served are sent past a nearer open centre.", share=routing.passing.text
    )
    reach, rest = routing.within_reach, routing.refused
    near = msg("{people} are within reach ({share}).", people=reach.text, share=reach.detail)
    if rest.value:
        near = msg(
            "{people} are within reach ({share}); {some} of them are {why!l}.",
            people=reach.text,
            share=reach.detail,
            some=rounded(rest.value),
            why=rest.label,
        )
    return together([near, passing])


def settings_rows(scenario: Scenario) -> list[tuple[str, str]]:
    """The keys that the scenario sets. Files appear by name, without their folders."""
    tables = with_paths(scenario, lambda file: Path(file.name)).to_dict()
    # An empty table of records counts too.
    tables |= {"records": {"period": "average"}} if tables.get("records") == {} else {}
    return [
        (
            f"{table}.{key}",
            value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
        )
        for table, keys in tables.items()
        if isinstance(keys, dict) and table != "assumed"
        for key, value in keys.items()
        if value not in ([], {})
    ]


def _rounded(values: pd.Series, column: Column) -> pd.Series:
    if column.decimals is None:
        return values
    numbers = values.astype(np.float64).replace([np.inf, -np.inf], np.nan).round(column.decimals)
    return numbers.astype("Int64") if column.decimals == 0 else numbers
