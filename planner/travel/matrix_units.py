"""What a matrix's heading says its figures are."""

import re

from planner.inputs.headings import words_of
from planner.language import Message, msg, unit_of
from planner.scenario.sources import Travel

TIME, DISTANCE = "time", "distance"
MINUTES_PER_UNIT = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}
_WORDS = {
    TIME: msg("a time"),
    DISTANCE: msg("a distance"),
    "seconds": msg("seconds"),
    "hours": msg("hours"),
}
_KINDS = {
    TIME: r"time|duration|temps|duree|tiempo|tempo|duracao|\btt\b",
    DISTANCE: r"\bdist|length|longueur|comprimento",
}
# Long names count at the end of a word too, as in "traveltimeminutes".
_UNITS = {
    "seconds": r"\b(s|secs?)\b|(timesecs?|seconds?|secondes|segundos)\b",
    "hours": r"\b(h|hrs?)\b|(timehrs?|hours?|heures|horas)\b",
    "km": r"(km|kilomet(er|re|ro)s?)\b",
    "miles": r"\bmi\b|miles?\b",
    "m": r"\bm\b|met(er|re|ro)s?\b",
    # Last, since "min" may be a minimum.
    "minutes": r"\bmins?\b|(timemins?|minutes?|minutos)\b",
}


def in_words(unit: str) -> Message:
    """A file's unit, or TIME or DISTANCE."""
    return _WORDS.get(unit) or unit_of(unit)


def contradicts(said: str | None, travel: Travel) -> bool:
    """Whether what a heading says does not fit the scenario's unit, and nothing settles it."""
    fitting = (None, travel.unit, TIME if travel.unit == "minutes" else DISTANCE)
    return travel.file_unit is None and said not in fitting


def said_in(heading: str) -> str | None:
    """The unit or, failing that, TIME or DISTANCE."""
    words = re.sub(r"\b(peak|rush|per) hours?\b|\b\d+ (km ?h|h)\b|\bkm ?h\b", "", words_of(heading))
    kind = next((kind for kind, said in _KINDS.items() if re.search(said, words)), None)
    unit = next((unit for unit, said in _UNITS.items() if re.search(said, words)), None)
    if (kind, unit) == (TIME, "m"):
        return "minutes"
    return kind if (kind, unit) == (DISTANCE, "minutes") else unit or kind
