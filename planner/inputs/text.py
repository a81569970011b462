"""Bytes to text, and text to a form in which spellings can be compared."""

import codecs
import re
import unicodedata
from functools import lru_cache

from planner.core.errors import InputError, UnknownFormatError
from planner.language import Message, msg, together

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")
_WESTERN_LETTERS = set("áàâãäçéèêëíîïñóôõöúùûüßœÁÀÂÃÇÉÈÊÍÎÑÓÔÕÖÚÜ°º’–—«»\xa0")
_SAMPLE_BYTES = 1_000_000


def decode(raw: bytes, name: str, encoding: str | None = None) -> tuple[str, list[Message]]:
    """The text, and a note if its encoding had to be guessed."""
    stated = encoding or next((page for mark, page in _MARKS if raw.startswith(mark)), None)
    stated = stated or _unmarked_utf16(raw[:4000]) or _declared(raw[:200])
    notes = []
    try:
        text = raw.decode(stated or "utf-8")
    except UnicodeError:
        if stated:
            raise InputError(
                msg(
                    "{file} is not valid {encoding} text. Save it as CSV UTF-8, or set its "
                    "encoding.",
                    file=name,
                    encoding=stated,
                )
            ) from None
        guess = _legacy_page(raw, name)
        text = raw.decode(guess, errors="replace")
        notes.append(
            msg(
                "{file} was read as {encoding} text. If names look wrong, set its encoding.",
                file=name,
                encoding=guess,
            )
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise UnknownFormatError(
            msg("{file} is not a table or a map layer that QueueMap reads.", file=name)
        )
    return text, notes


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(head: bytes) -> str | None:
    """The encoding that an XML file names, unless it is UTF-8, which files claim wrongly."""
    found = re.match(rb"<\?xml[^>]*encoding=.((?:iso-|windows-|gb|big5|shift)[\w-]*)", head.lower())
    try:
        return codecs.lookup(found[1].decode()).name if found else None
    except LookupError:
        return None


def _legacy_page(raw: bytes, name: str) -> str:
    first = re.search(rb"[\x80-\xff]", raw)
    start = raw.rfind(b"\n", 0, first.start()) + 1 if first else 0
    sample = raw[start : start + _SAMPLE_BYTES]
    sample = _without_separator(sample)
    if not (runs := re.findall(rb"[\x80-\xff]+", sample)):
        return _WESTERN_PAGES[0]
    utf8 = re.findall(r"[^\x00-\x7f]", sample.decode("utf-8", errors="replace"))
    if utf8.count("\ufffd") < len(utf8) / 4:
        line = raw.decode("utf-8", errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            msg(
                "{file} is UTF-8 text with another encoding mixed in, first on line {line:d}. "
                "Retype that line and save it as CSV UTF-8, or set its encoding.",
                file=name,
                line=line,
            )
        )

    def likeness(page: str) -> float:
        text = sample.decode(page, errors="replace")
        letters = re.findall(r"[^\x00-\x7f]", text)
        capitals_inside_words = len(re.findall(r"[a-z][À-Þ]", text))
        return (sum(c in _WESTERN_LETTERS for c in letters) - capitals_inside_words) / len(letters)

    # Accents stand alone among plain letters; other alphabets come in runs.
    western = max(_WESTERN_PAGES, key=likeness)
    if sum(map(len, runs)) < 1.6 * len(runs) and likeness(western) > 0.8:
        return western
    if _is_chinese(sample, runs):
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample[: sample.rfind(b"\n") + 1] or sample).best()
    return best.encoding if best and not best.encoding.startswith("utf") else western


def _without_separator(sample: bytes) -> bytes:
    """A sign such as ¬ that parts the cells of every line says nothing of the alphabet."""
    lines = sample.splitlines()[:20]
    for sign in set(re.findall(rb"(?<![\x80-\xff])[\xa1-\xbf\xfe](?![\x80-\xff])", lines[0])):
        if len(lines) > 1 and {line.count(sign) for line in lines[:-1]} == {
            lines[0].count(sign)
        } != {1}:
            return sample.replace(sign, b",")
    return sample


def _is_chinese(sample: bytes, runs: list[bytes]) -> bool:
    """Too short for statistics, GBK still shows by its pairs of bytes for common characters."""
    text = sample.decode("gbk", errors="replace")
    wide = re.findall(r"[^\x00-\x7f]", text)
    leads = [character.encode("gb2312", errors="replace")[0] for character in wide]
    common = sum(0xB0 <= lead <= 0xD7 or 0xA1 <= lead <= 0xA3 for lead in leads)
    paired = sum(len(run) % 2 == 0 for run in runs)
    # Korean has the same pairs, but none of its syllables starts with one of the later bytes.
    later = sum(0xC9 <= lead <= 0xD7 for lead in leads)
    sound = "\ufffd" not in text[:-1] and paired >= 0.85 * len(runs)
    return sound and common >= 0.75 * len(wide) and later > len(wide) / 20


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words without accents or punctuation: "Población_2020" is "poblacion 2020"."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])", " ", plain)
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def loose_id(text: str) -> str:
    """An id without what spreadsheets and typists change: case, accents and leading zeros."""
    return fold(text.removesuffix(".0")).replace(" ", "").lstrip("0") or text


def quoted(cell: str, longest: int = 40) -> str:
    """A cell as a message shows it. A name that we made up stays a message."""
    if isinstance(cell, Message):
        return together(['"', cell, '"'], "")
    return f'"{cell if len(cell) <= longest else cell[: longest - 1] + "…"}"'
