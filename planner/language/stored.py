"""Messages as JSON, so that a saved plan can be read in another language."""

from typing import Any

from planner.language.message import Form, Message, verbatim


def stored(message: Message) -> dict[str, Any]:
    message = verbatim(message)
    arguments = {
        name: stored(value) if isinstance(value, Message) else value
        for name, value in message.arguments.items()
    }
    parts = {"with": arguments, "many": message.many, "doubt": message.is_doubt}
    parts |= {"changes": message.changes, "form": message.form.name.lower()}
    return {"id": message.template} | {key: part for key, part in parts.items() if part}


def restored(parts: Any, english: str) -> Message:
    """The message that was stored with this text. If it is damaged or says another, the text."""
    try:
        message = _restored(parts)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError):
        return verbatim(english)
    return message if message == english else verbatim(english)


def _restored(parts: dict[str, Any]) -> Message:
    arguments = {
        name: _restored(value) if isinstance(value, dict) else value
        for name, value in parts.get("with", {}).items()
    }
    changes = parts.get("changes")
    # A project from elsewhere must not be able to name a file on this computer.
    if changes and not all(isinstance(value, int | float | None) for value in changes.values()):
        changes = None
    form = Form[parts["form"].upper()]
    return Message(parts["id"], arguments, form, parts.get("many", ""), "doubt" in parts, changes)
