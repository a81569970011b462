"""A message: a whole sentence or label as a gettext id, with named and typed arguments."""

import datetime
import numbers
import re
from collections.abc import Iterable, Iterator, Mapping
from enum import Enum, StrEnum, auto
from functools import lru_cache
from string import Formatter
from typing import Any, Self

from planner.language.catalogue import Language, language, language_of

_NUMBER_FORM = re.compile(r"\+?(r|z?,?(\.\d{1,2})?[dfg]?)")


class Form(Enum):
    """What a message's `template` is."""

    # A gettext id.
    SENTENCE = auto()
    # Text that is the same in every language, but for its arguments.
    FIXED = auto()
    # The path of a setting, which a page calls by its label.
    SETTING = auto()
    # What stands between the arguments, which are said in order.
    JOINED = auto()
    # Nothing: the arguments are a list with "and", or one with "or".
    ALL_OF = auto()
    ONE_OF = auto()
    # A pattern for the one argument, a moment in ISO's form.
    DATE = auto()


class Message(str):
    """As a string it is the English, which is what programs get. People get `say` of it.

    Anything that a string's own operations make of it is English for good, so pass it as an
    argument to another message instead.
    """

    template: str
    # The template for any number but one, which is the argument `n`.
    many: str
    arguments: Mapping[str, Any]
    form: Form
    # Whether it tells of something that could change the plan. Other notes only say what was done.
    is_doubt: bool
    # For a cure: the settings that it proposes, as `Scenario.changed` takes them.
    changes: Mapping[str, Any] | None

    def __new__(
        cls,
        template: str,
        arguments: Mapping[str, Any] | None = None,
        form: Form = Form.SENTENCE,
        many: str = "",
        is_doubt: bool = False,
        changes: Mapping[str, Any] | None = None,
    ) -> Self:
        arguments = {name: _argument(value) for name, value in (arguments or {}).items()}
        self = super().__new__(
            cls, _render(template, arguments, form, many, language_of("en"), None)
        )
        self.template, self.arguments, self.form, self.many = template, arguments, form, many
        self.is_doubt, self.changes = is_doubt, changes
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self.template, self.arguments, self.form, self.many, self.is_doubt, self.changes
        return Message, parts

    def is_the(self, other: "Message") -> bool:
        """Whether the two have one id, whatever their arguments."""
        return (self.form, self.template) == (other.form, other.template)


class Labelled(StrEnum):
    """States and reasons. A member's value is the id of its label, and is what programs get."""

    @property
    def label(self) -> Message:
        return Message(self.value)

    @classmethod
    def labels(cls) -> dict[str, Message]:
        return {member: member.label for member in cls}


def msg(template: str, /, **arguments: Any) -> Message:
    """`{name}` stands for an argument: a message, a number or a user's text.

    A number may have a format, as in `{share:.1f}`, or `{people:r}` for three significant digits.
    `{name!u}` and `{name!l}` put the first letter in upper and lower case.
    """
    return Message(template, arguments)


def plural(one: str, many: str, n: float, /, **arguments: Any) -> Message:
    """A message whose wording depends on the number `{n}`."""
    return Message(one, {"n": n, **arguments}, many=many)


def verbatim(text: object) -> Message:
    """A user's or a library's text, where a message is wanted. A message stays as it is."""
    return text if isinstance(text, Message) else Message("{text}", {"text": str(text)}, Form.FIXED)


def setting(path: str) -> Message:
    """A setting's path, such as `travel.limit`, for a message to name."""
    return Message(path, form=Form.SETTING)


def doubt(note: Message) -> Message:
    """The note as one on something that could change the plan."""
    note = verbatim(note)
    return Message(note.template, note.arguments, note.form, note.many, True, note.changes)


def cure(words: Message, changes: Mapping[str, Any]) -> Message:
    """Words that propose a change, with that change. They have to do as a button's label."""
    return Message(words.template, words.arguments, words.form, words.many, words.is_doubt, changes)


def doubts(notes: Iterable[Message]) -> list[Message]:
    return [note for note in notes if verbatim(note).is_doubt]


def remarks(notes: Iterable[Message]) -> list[Message]:
    return [note for note in notes if not verbatim(note).is_doubt]


def cures_in(message: object) -> Iterator[Message]:
    """The message if it is a cure, and the cures among its arguments."""
    if isinstance(message, Message):
        if message.changes is not None:
            yield message
        for argument in message.arguments.values():
            yield from cures_in(argument)


def say(text: object, labels: Mapping[str, Message] | None = None) -> str:
    """A message in the reader's language, and any other text as it is.

    With `labels`, settings are called by those in place of their paths.
    """
    return _said(
        _argument(text) if isinstance(text, Labelled | Exception) else text, language(), labels
    )


def tr(template: str, /, **arguments: Any) -> str:
    """A message that is said at once, for the words of a page or a picture."""
    return say(Message(template, arguments))


def _argument(value: Any) -> Any:
    """As one of the few types that can be said and stored."""
    if isinstance(value, Labelled):
        return value.label
    if isinstance(value, Exception) and len(value.args) == 1 and isinstance(value.args[0], Message):
        return value.args[0]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return value if isinstance(value, Message) else str(value)


def _said(text: object, reader: Language, labels: Mapping[str, Message] | None) -> str:
    if not isinstance(text, Message) or (reader.code == "en" and labels is None):
        return str(text)
    return _render(text.template, text.arguments, text.form, text.many, reader, labels)


def _render(
    template: str,
    arguments: Mapping[str, Any],
    form: Form,
    many: str,
    reader: Language,
    labels: Mapping[str, Message] | None,
) -> str:
    def said(value: Any, number_form: str = "") -> str:
        if not isinstance(value, int | float):
            return _said(value, reader, labels)
        if not _NUMBER_FORM.fullmatch(number_form):
            raise ValueError(f"{number_form!r} is no format for a number, in {template!r}")
        return reader.number(value, number_form or _usual_form(value))

    match form:
        case Form.SETTING if labels and template in labels:
            return reader.template("“{label}”").format(label=said(labels[template]))
        case Form.SETTING:
            return template
        case Form.JOINED:
            return template.join(map(said, arguments.values()))
        case Form.ALL_OF | Form.ONE_OF:
            return reader.list([*map(said, arguments.values())], either=form is Form.ONE_OF)
        case Form.DATE:
            return reader.date(datetime.datetime.fromisoformat(arguments["when"]), template)
        case Form.SENTENCE:
            template = reader.template(template, many, arguments["n"] if many else 1)
    parts = []
    for words, name, number_form, case in _parsed(template):
        text = "" if name is None else said(arguments[name], number_form or "")
        first = text[:1].upper() if case == "u" else text[:1].lower() if case == "l" else text[:1]
        parts += [words, first, text[1:]]
    return "".join(parts)


def _usual_form(value: float) -> str:
    """Whole numbers from 100 up, and about three significant digits below."""
    return "z,.0f" if not abs(value) < 100 or value == round(value) else ".3g"


@lru_cache(maxsize=4096)
def _parsed(template: str) -> list[tuple[str, str | None, str | None, str | None]]:
    return list(Formatter().parse(template))
