"""Coordinates written as text: degrees, minutes and seconds, or both axes in one cell."""

import math
import re

from planner.inputs.numbers import to_number

NOWHERE = (math.nan, math.nan)

_NUMBER = r"\d+(?:[.,]\d+)?"
_WORDS = {"north": "N", "nord": "N", "norte": "N", "south": "S", "sud": "S", "sur": "S", "sul": "S"}
_WORDS |= {"east": "E", "est": "E", "este": "E", "leste": "E", "west": "W", "ouest": "W"}
_WORDS |= {"oeste": "W", "deg": "°", "min": "'", "sec": '"'}
_ANGLE = re.compile(
    rf"([NSEWOL])?\s*([+-])?\s*({_NUMBER})\s*[°:D]?\s*"
    rf"(?:(?<![\d.,])({_NUMBER})\s*[':M]?\s*(?:(?<![\d.,])({_NUMBER})\s*\"?)?)?\s*([NSEWOL])?"
)
_SYMBOLS = str.maketrans(
    {"º": "°", "˚": "°", "′": "'", "’": "'", "‘": "'", "´": "'", "″": '"', "”": '"', "“": '"'}
    | {"−": "-", "–": "-", "\xa0": " ", "٫": ".", "．": ".", "－": "-", "，": ","}
)
_SIGNED = rf"[+-]?{_NUMBER}(?:E[+-]?\d+)?"
_WKT_POINT = re.compile(rf"(?:SRID=\d+;)?POINT ?Z?M? ?\( ?({_SIGNED}) ({_SIGNED})[^)]*\)")
# Survey apps add altitude and accuracy after the two coordinates.
_WITH_ALTITUDE = re.compile(r"([+-]?\d+\.\d+)[ ,]+([+-]?\d+\.\d+)(?:[ ,]+[+-]?[\d.]+){1,2}")


def _tidy(cell: str) -> str:
    text = cell.translate(_SYMBOLS).replace("''", '"')
    # In 12d30m36s the s is seconds, not south.
    text = re.sub(r"(\dm ?[\d.,]+)s", r'\1"', text)
    text = re.sub(r"[A-Za-z]{3,}", lambda word: _WORDS.get(word[0].lower(), word[0]), text)
    return " ".join(text.upper().split()).lstrip("'")


def angle(cell: str) -> tuple[float, str]:
    """Decimal degrees, or NaN; and "lat" or "lon" if a compass letter says which it is."""
    found = _ANGLE.fullmatch(_tidy(cell)) if len(cell) < 60 else None
    if not found:
        return math.nan, ""
    before, sign, degrees, minutes, seconds, after = found.groups()
    parts = [float(part.replace(",", ".")) for part in (degrees, minutes, seconds) if part]
    letter = before or after or ""
    fraction_too_early = any(not part.is_integer() for part in parts[:-1])
    contradicts = (before and after) or (sign == "-" and letter in ("N", "E", "L"))
    if fraction_too_early or contradicts or any(part > 60 for part in parts[1:]):
        return math.nan, ""
    value = sum(part / 60**place for place, part in enumerate(parts))
    negative = sign == "-" or letter in ("S", "W", "O")
    return -value if negative else value, letter and ("lat" if letter in "NS" else "lon")


def pair(cell: str) -> tuple[tuple[float, float], bool | None]:
    """The two coordinates as written, and whether the cell shows that longitude comes first."""
    if len(cell) > 150:
        return NOWHERE, None
    text = _tidy(cell)
    if point := _WKT_POINT.fullmatch(text):
        return (to_number(point[1], "."), to_number(point[2], ".")), True
    # Square brackets are GeoJSON's notation, as in DHIS2's exports.
    lon_first = True if text.startswith("[") else None
    text = text.removeprefix("GEO:").strip("()[] ")
    if survey := _WITH_ALTITUDE.fullmatch(text):
        return (float(survey[1]), float(survey[2])), lon_first
    for halves in _splits(text):
        (first, first_axis), (second, second_axis) = map(angle, halves)
        if not math.isnan(first + second) and not first_axis == second_axis != "":
            if first_axis or second_axis:
                lon_first = first_axis == "lon" or second_axis == "lat"
            return (first, second), lon_first
    return NOWHERE, None


def _splits(text: str) -> list[list[str]]:
    """Ways of cutting a cell in two, the surest first."""
    cuts = [re.split(mark, text) for mark in (r"[;/|]", r", ", r"(?<=[NSEWOL\"']),")]
    if "." in text or "°" in text:
        cuts.append(text.split(","))
    if text[:1].isalpha():
        cuts.append(re.split(r"(?<=.)(?=[NSEWOL])", text))
    else:
        cuts.append(re.split(r"(?<=[NSEWOL])(?=.)", text))
    if not re.search("[A-Z]", text):
        cuts += [text.split(" "), re.split(r" (?=[+-]?\d+ ?°)", text)]
    commas = text.split(",")
    if len(commas) == 4:
        cuts.append([",".join(commas[:2]), ",".join(commas[2:])])
    return [cut for cut in cuts if len(cut) == 2]
