"""Validation errors reworded for the person who wrote the scenario."""

from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from planner.scenario.models import SETTINGS


def explain(error: ValidationError, root: type[BaseModel], tables: dict[str, Any]) -> str:
    """Every fault, one to a line."""
    return "\n".join(dict.fromkeys(_sentence(dict(f), root, tables) for f in error.errors()))


def _sentence(fault: dict[str, Any], root: type[BaseModel], tables: dict[str, Any]) -> str:
    place = [str(part) for part in fault["loc"] if part not in SETTINGS]
    path = ".".join(place)
    match fault["type"]:
        case "extra_forbidden":
            return _unknown_key(fault["loc"], path, root)
        case "missing":
            return f"{path} is missing: add it to the scenario."
        case "union_tag_invalid" | "union_tag_not_found":
            given = tables["model"].get("kind") if isinstance(tables["model"], dict) else None
            cause = "is missing" if given is None else f"is {given!r}"
            return f"model.kind {cause}: choose one of {', '.join(SETTINGS)}."
        case "value_error":
            message = str(fault["ctx"]["error"])
            return f"{path} {message}." if len(place) > 1 else f"{message}."
    if path == "format":
        return f"format is {fault['input']!r}, but this QueueMap reads format 1: update QueueMap."
    return f"{path} is {fault['input']!r}, but it {fault['msg'].removeprefix('Input ')}."


def _unknown_key(place: tuple[Any, ...], path: str, root: type[BaseModel]) -> str:
    table = root
    for part in place[:-1]:
        if part in SETTINGS:
            table = SETTINGS[part]
        elif isinstance(part, str):
            table = _section_in(table.model_fields[part].annotation) or table
    key, valid = str(place[-1]), list(table.model_fields)
    nearest = get_close_matches(key, valid, n=1, cutoff=0)[0]
    cause = "is not a known key"
    if place[0] == "model" and len(place) > 1:
        users = [kind for kind, model in SETTINGS.items() if key in model.model_fields]
        if users:
            cause = f"would be ignored by {place[1]} (it belongs to {', '.join(users)})"
    return f"{path} {cause}. The nearest valid key is {nearest}; all are: {', '.join(valid)}."


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
