"""A plan's tables as people see them: headers with units, and rounded figures."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.analysis.compare.pair import Comparison
from planner.analysis.compare.travel import QUANTILES
from planner.core.plan import Column, Details, Figure, Plan
from planner.scenario import Scenario
from planner.scenario.files import with_paths

_UNSERVED = ("id", "name", "district", "people", "people_unserved", "served", "why")


def centres_frame(plan: Plan) -> pd.DataFrame:
    """A row for each open site, indexed by its row number. An overloaded centre's wait is blank."""
    details = plan.details
    return shown(details.centres, details.columns) if details else pd.DataFrame()


def unserved_rows(details: Details) -> pd.DataFrame:
    points = details.points
    left_out = points.loc[points["served"] < 100, [key for key in _UNSERVED if key in points]]
    return left_out.sort_values("people_unserved", ascending=False, kind="stable")


def in_km(
    table: pd.DataFrame, columns: Mapping[str, Column]
) -> tuple[pd.DataFrame, Mapping[str, Column]]:
    """Metres that run into thousands, as km. For reading: exports keep the scenario's unit."""
    long = [k for k in table.columns if columns[k].in_metres and table[k].max() >= 1000]
    headers = {key: Column(columns[key].header.removesuffix("(m)") + "(km)", 1) for key in long}
    return table.assign(**{key: table[key] / 1000 for key in long}), {**columns, **headers}


def shown(table: pd.DataFrame, columns: Mapping[str, Column]) -> pd.DataFrame:
    """Headers in place of keys, numbers rounded, and blanks for infinities."""
    return pd.DataFrame(
        {columns[key].header: _rounded(table[key], columns[key]) for key in table.columns},
        index=table.index,
    )


def cell_text(value: object, column: Column) -> str:
    """One value as it is printed."""
    if column.decimals is None or not isinstance(value, int | float | np.number):
        return "" if value is None else str(value)
    if np.isnan(value):
        return "–"
    return "overloaded" if np.isinf(value) else f"{value:z,.{column.decimals}f}"


def change_text(before: Figure, after: Figure) -> str:
    """'+1,200 people', '-3.5 points' or 'no change'."""
    if not np.isfinite([before.value, after.value]).all():
        return "–" if before.text == after.text else f"was {before.text}"
    change = after.value - before.value
    if not round(change, after.decimals):
        return "no change"
    unit = "points" if after.in_percent else after.unit
    return replace(after, unit=unit).format(change, "+").replace("-", "−")


def comparison_rows(comparison: Comparison) -> list[tuple[str, ...]]:
    """A label, the figure in each plan and the change, for the headline figures and the trips."""
    pairs = list(comparison.figures)
    if (spread := comparison.spread) and np.isfinite(spread.quantiles).all():
        for label, (old, new) in zip(QUANTILES, spread.quantiles.T, strict=True):
            figure = Figure("", label, old, spread.unit, 0 if spread.unit == "m" else 1)
            pairs.append((figure, replace(figure, value=new)))
    return [(new.label, old.text, new.text, change_text(old, new)) for old, new in pairs]


def routing_sentence(details: Details) -> str:
    """Who is sent where, for the models that direct people."""
    figures = {figure.key: figure for figure in details.figures}
    if PASSING not in figures:
        return ""
    refused = f"{figures[REFUSED].text} are" if figures[REFUSED].value else "nobody is"
    return (
        f"{figures[PASSING].text} of those served are sent past a nearer open centre, and "
        f"{refused} turned away though one is in reach."
    )


def settings_rows(scenario: Scenario) -> list[tuple[str, str]]:
    """The keys that the scenario sets. Files appear by name, without their folders."""
    tables = with_paths(scenario, lambda file: Path(file.name)).to_dict()
    return [
        (
            f"{table}.{key}",
            value if isinstance(value, str) else json.dumps(value, ensure_ascii=False),
        )
        for table, keys in tables.items()
        if isinstance(keys, dict)
        for key, value in keys.items()
        if value not in ([], {})
    ]


def _rounded(values: pd.Series, column: Column) -> pd.Series:
    if column.decimals is None:
        return values
    numbers = values.astype(np.float64).replace([np.inf, -np.inf], np.nan).round(column.decimals)
    return numbers.astype("Int64") if column.decimals == 0 else numbers
