"""A language: its translations, its way with numbers, lists and dates, and who reads in it."""

import datetime
import gettext
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

from babel import Locale, dates, lists, numbers

LANGUAGE_VARIABLE = "QUEUEMAP_LANGUAGE"
CATALOGUES = Path(__file__).parent / "catalogues"
# Every message accented and a third longer, which shows any word that has gone round the catalogue.
PSEUDO = "pseudo"

# Britain's lists have no comma before "and".
_ENGLISH = "en_GB"
_ACCENTED = str.maketrans(
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ",
    "åƀçðéƒĝĥîĵķļɱñöþǫŕšţûṽŵẋýžÅƁÇÐÉƑĜĤÎĴĶĻṀÑÖÞǪŔŠŢÛṼŴẊÝŽ",
)
_PLACEHOLDER = re.compile(r"(\{[^{}]*\})")
_LARGE = ((1e6, "million"), (1e9, "billion"))
_PLAIN_NUMBER = re.compile(r"([+-]?)([\d,]+)(?:\.(\d+))?")


@dataclass(frozen=True, eq=False)
class Language:
    code: str
    locale: Locale
    translations: gettext.NullTranslations

    def template(self, one: str, many: str = "", n: float = 1) -> str:
        if not many:
            return self._own(self.translations.gettext(one) if one else "")
        # gettext counts in whole numbers only, and French has "1,5 minute".
        is_like_one = n % 1 and self.locale.language == "fr" and abs(n) < 2
        whole = abs(int(n)) if n % 1 == 0 else 1 if is_like_one else 2
        return self._own(self.translations.ngettext(one, many, whole))

    def number(self, value: float, form: str) -> str:
        """Python rounds by the format, so that every language shows the same digits."""
        if form.endswith("r"):
            return self._rounded(value, form[:-1])
        text = format(value, form)
        if self.code in ("en", PSEUDO):
            return text
        if not (parts := _PLAIN_NUMBER.fullmatch(text)):
            return text.replace(".", numbers.get_decimal_symbol(self.locale))
        sign, whole, fraction = parts.groups("")
        pattern = _pattern("," in whole, len(fraction))
        digits = Decimal(f"{whole.replace(',', '')}.{fraction}")
        # Beyond this, Python's decimals would round again.
        return text if len(text) > 25 else sign + pattern.apply(digits, self.locale)

    def _rounded(self, value: float, sign: str) -> str:
        """Only English spells out millions: the others would need "de" before the unit."""
        value = float(f"{value:.3g}")
        for size, word in _LARGE if self.locale.language == "en" else ():
            if size <= abs(value) < 1000 * size:
                return f"{value / size:{sign}g} {self._own(word)}"
        return self.number(value, f"{sign}z,.20g" if abs(value) >= 1000 else f"{sign}zg")

    def list(self, items: Sequence[str], *, either: bool) -> str:
        places = [f"\0{n}\1" for n in range(len(items))]
        joined = self._own(lists.format_list(places, "or" if either else "standard", self.locale))
        return re.sub("\0(\\d+)\1", lambda found: items[int(found[1])], joined)

    def date(self, when: datetime.datetime, pattern: str) -> str:
        """`pattern` may also name one of the language's own forms of a date, such as "long"."""
        own = self.locale.date_formats.get(pattern, pattern)
        return self._own(dates.format_datetime(when, own, locale=self.locale))

    def _own(self, text: str) -> str:
        if self.code != PSEUDO:
            return text
        return "".join(
            part if place % 2 else re.sub("[A-Za-z]+", _pseudo_word, part)
            for place, part in enumerate(_PLACEHOLDER.split(text))
        )


def _pseudo_word(found: re.Match[str]) -> str:
    word = found[0]
    return (word + word[-1].lower() * round(len(word) / 3)).translate(_ACCENTED)


@cache
def _pattern(grouped: bool, decimals: int) -> numbers.NumberPattern:
    return numbers.parse_pattern("#,##" * grouped + "0" + f".{'0' * decimals}" * bool(decimals))


def languages() -> list[str]:
    """The codes that can be asked for."""
    return ["en", *sorted(file.stem for file in CATALOGUES.glob("*.po")), PSEUDO]


def language_names() -> dict[str, str]:
    """Those that people are offered, each as it calls itself."""
    codes = (code for code in languages() if code != PSEUDO)
    return {code: (Locale.parse(code).language_name or code).capitalize() for code in codes}


@cache
def language_of(code: str) -> Language:
    if code in ("en", PSEUDO) or code not in languages():
        known = code if code == PSEUDO else "en"
        return Language(known, Locale.parse(_ENGLISH), gettext.NullTranslations())
    from babel.messages import mofile, pofile

    with (CATALOGUES / f"{code}.po").open("rb") as file:
        mofile.write_mo(compiled := io.BytesIO(), pofile.read_po(file, code))
    compiled.seek(0)
    return Language(code, Locale.parse(code), gettext.GNUTranslations(compiled))


_reader: ContextVar[str] = ContextVar("language", default="en")


def language() -> Language:
    """That of whoever this thread is writing for."""
    return language_of(_reader.get())


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Inside this, messages are said in this language. One with no catalogue gives English."""
    before = _reader.set(code)
    try:
        yield
    finally:
        _reader.reset(before)
