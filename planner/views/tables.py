"""A plan's tables as people see them: headers with units, and rounded figures."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from planner.plan import Column, Details, Plan

_UNSERVED = ("id", "name", "district", "people", "people_unserved", "served", "why")


def centres_frame(plan: Plan) -> pd.DataFrame:
    """A row for each open site, indexed by its row number. An overloaded centre's wait is blank."""
    details = plan.details
    return shown(details.centres, details.columns) if details else pd.DataFrame()


def points_frame(plan: Plan) -> pd.DataFrame:
    """A row for every demand point, in the input's order."""
    details = plan.details
    return shown(details.points, details.columns) if details else pd.DataFrame()


def unserved_frame(plan: Plan) -> pd.DataFrame:
    """The points that are not served in full, those with most people left out first."""
    details = plan.details
    return shown(unserved_rows(details), details.columns) if details else pd.DataFrame()


def unserved_rows(details: Details) -> pd.DataFrame:
    points = details.points
    left_out = points.loc[points["served"] < 100, [key for key in _UNSERVED if key in points]]
    return left_out.sort_values("people_unserved", ascending=False, kind="stable")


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


def _rounded(values: pd.Series, column: Column) -> pd.Series:
    if column.decimals is None:
        return values
    numbers = values.astype(np.float64).replace([np.inf, -np.inf], np.nan).round(column.decimals)
    return numbers.astype("Int64") if column.decimals == 0 else numbers
