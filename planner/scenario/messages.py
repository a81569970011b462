"""Validation errors reworded for the person who wrote the scenario."""

import json
import re
from decimal import Decimal
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from planner.language import Message, capitalised, cures_in, msg, setting, together
from planner.scenario.models import SETTINGS
from planner.scenario.section import keys_of, valid_keys


def explain(error: ValidationError, root: type[BaseModel], tables: dict[str, Any]) -> Message:
    """Every fault, one to a line."""
    return together(dict.fromkeys(_sentence(f, root, tables) for f in error.errors()), "\n")


def _sentence(fault: ErrorDetails, root: type[BaseModel], tables: dict[str, Any]) -> Message:
    place = [str(part) for part in fault["loc"] if part not in SETTINGS]
    key = setting(".".join(place))
    match fault["type"]:
        case "extra_forbidden":
            return _unknown_key(fault["loc"], key, root)
        case "missing":
            return msg("{key} is missing: add it to the scenario.", key=key)
        case "union_tag_invalid" | "union_tag_not_found":
            given = tables["model"].get("kind") if isinstance(tables["model"], dict) else None
            key, kinds = setting("model.kind"), ", ".join(SETTINGS)
            if given is None:
                return msg("{key} is missing: choose one of {kinds}.", key=key, kinds=kinds)
            return msg(
                "{key} is {value}: choose one of {kinds}.", key=key, value=repr(given), kinds=kinds
            )
        case "value_error" if len(place) > 1:
            return msg("{key} {fault}.", key=key, fault=fault["ctx"]["error"])
        case "value_error":
            return msg("{clause}.", clause=fault["ctx"]["error"])
    if place == ["format"]:
        return msg(
            "{key} is {value}, but this QueueMap reads format 1: update QueueMap.",
            key=key,
            value=repr(fault["input"]),
        )
    return msg(
        "{key} is {value}, but {rule}.",
        key=key,
        value=repr(fault["input"]),
        rule=broken_rule(fault),
    )


def broken_rule(fault: ErrorDetails) -> Message:
    """What pydantic asked of a value, such as "it should be greater than 0"."""
    limits = [n for n in fault.get("ctx", {}).values() if isinstance(n, int | float)]
    limit = f"{Decimal(str(limits[0])).normalize():f}" if limits else ""
    match fault["type"]:
        case "greater_than":
            return msg("it should be greater than {limit}", limit=limit)
        case "greater_than_equal":
            return msg("it should be greater than or equal to {limit}", limit=limit)
        case "less_than":
            return msg("it should be less than {limit}", limit=limit)
        case "less_than_equal":
            return msg("it should be less than or equal to {limit}", limit=limit)
        case "finite_number":
            return msg("it should be a finite number")
    # Only a file that was written by hand can break the other rules, which keep pydantic's words.
    return msg("it {rule}", rule=fault["msg"].removeprefix("Input "))


def _unknown_key(place: tuple[Any, ...], path: Message, root: type[BaseModel]) -> Message:
    table = root
    for part in place[:-1]:
        if part in SETTINGS:
            table = SETTINGS[part]
        elif isinstance(part, str):
            table = _section_in(table.model_fields[part].annotation) or table
    key, in_model = str(place[-1]), place[0] == "model" and len(place) > 1
    cause = msg("{key} is not a known key.", key=path)
    if in_model and (users := [kind for kind, m in SETTINGS.items() if key in m.model_fields]):
        cause = msg(
            "{key} would be ignored by {model} (it belongs to {others}).",
            key=path,
            model=place[1],
            others=", ".join(users),
        )
    return msg("{cause} {valid}.", cause=cause, valid=valid_keys(key, keys_of(table)))


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def checking(doubt: Message) -> Message:
    """A doubt as the command line prints it."""
    return with_its_settings(msg("Check: {note}", note=doubt))


def with_its_settings(note: Message) -> Message:
    """For those with no button to press: under the note, the keys that each of its cures sets."""
    lines = [
        together(["  ", capitalised(each), ": ", ", ".join(settings)], "")
        for each in cures_in(note)
        for changes in [each.changes or {}]
        if (settings := [f"{k} = {_inline(v)}" for k, v in changes.items() if v is not None])
        and not any(path in each for path in changes)
    ]
    return together([note, *lines], "\n")


def _inline(value: Any) -> str:
    """As TOML, on one line."""
    if isinstance(value, dict):
        pairs = (
            f"{_inline(k) if re.search(r'[^A-Za-z0-9_-]', k) else k} = {_inline(v)}"
            for k, v in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value, ensure_ascii=False, default=str)
