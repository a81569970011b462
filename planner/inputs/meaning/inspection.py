"""How a demand or sites file is read, without a scenario."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from planner.core.errors import InputError
from planner.inputs.crs import in_degrees
from planner.inputs.meaning.columns import guess_columns
from planner.inputs.meaning.findings import listing
from planner.inputs.meaning.place_records import Reading
from planner.inputs.meaning.places import read_places, system_of
from planner.inputs.meaning.sources import source_table
from planner.language import Message, doubts, msg, plural, remarks, together
from planner.scenario.messages import checking, explain
from planner.scenario.sources import COST_ROLES, Demand


def inspect_file(path: str | Path, **settings: Any) -> dict[str, Any]:
    """The result of `inspect --json`. `settings` are keys of a scenario's [demand] table.

    A table that can be read but not placed on the map gives `located` 0 and the cause as a
    problem with no row. A file that cannot be read at all raises `InputError`.
    """
    given = {key: value for key, value in settings.items() if value is not None}
    try:
        source = Demand.model_validate(
            {"file": path, "per": "day", "visits_per_person": 1, **given}
        )
    except ValidationError as error:
        raise InputError(explain(error, Demand, given)) from None
    table = source_table(source)
    crs = system_of(source, table)
    result: dict[str, Any] = {"file": table.file, "sheet": table.sheet, "rows": len(table)}
    try:
        reading = read_places(
            source, tuple(role for role in source.roles if role not in COST_ROLES)
        )
    except InputError as error:
        return result | {
            "located": 0,
            "crs": None,
            "columns": guess_columns(table, source.roles, source.columns, in_degrees(crs)),
            "points": [],
            "problems": [{"row": None, "message": error.message, "severity": "error"}],
            "notes": list(table.notes),
        }
    points = _points(reading)
    return result | {
        "located": len(points),
        "crs": reading.crs,
        "columns": dict(reading.columns),
        "points": points,
        "problems": [
            {
                "row": table.rows[fault.index],
                "message": fault.message,
                "severity": "error" if fault.blocks else "warning",
                "name": reading.names[fault.index],
                "people": reading.people(fault.index),
            }
            for fault in reading.findings
        ],
        "notes": list(dict.fromkeys(reading.notes)),
    }


def _points(reading: Reading) -> list[dict[str, Any]]:
    east, north = ("lon", "lat") if reading.geographic else ("x", "y")
    columns: dict[str, Any] = {"id": reading.ids, "name": reading.names}
    columns |= {east: reading.x.tolist(), north: reading.y.tolist()}
    columns["population"] = [None] * len(reading.ids)
    for role, values in reading.figures.items():
        columns[role] = [
            None if math.isnan(v) else int(v) if v % 1 == 0 else v for v in values.tolist()
        ]
    columns |= reading.texts
    return [
        {role: values[i] for role, values in columns.items()}
        for i in np.flatnonzero(np.isfinite(reading.x) & reading.wanted).tolist()
    ]


def inspection_text(result: dict[str, Any]) -> Message:
    """The same for a person to read."""
    name = result["file"]
    if result["sheet"]:
        name = msg("{file}, sheet or layer {sheet}", file=name, sheet=result["sheet"])
    lines = [
        plural(
            "{file}: {n} record, {located} located",
            "{file}: {n} records, {located} located",
            result["rows"],
            file=name,
            located=result["located"],
        )
    ]
    if people := sum(max(point["population"] or 0, 0) for point in result["points"]):
        lines.append(msg("People at the located places: {people}", people=people))
    if result["crs"]:
        lines.append(msg("Coordinate system: {name}", name=result["crs"][:70]))
    # The roles are keys, to be typed as they stand.
    lines += [together([f"  {role:<16}", h], "") for role, h in result["columns"].items()]
    lines += map(checking, doubts(result["notes"]))
    lines += remarks(result["notes"])
    lines += [problem["message"] for problem in result["problems"] if problem["row"] is None]
    for severity, title in (
        ("error", msg("To correct or exclude")),
        ("warning", msg("Worth checking")),
    ):
        faults = [
            (problem["row"], problem["name"], problem["message"])
            for problem in result["problems"]
            if problem["row"] is not None and problem["severity"] == severity
        ]
        if faults:
            lines += [msg("{title} ({faults}):", title=title, faults=len(faults)), listing(faults)]
    return together(lines, "\n")
