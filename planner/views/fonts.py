"""Fonts for pictures: those that we ship, then any on the computer that has a missing letter."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font

from planner.views import theme


@cache
def _shipped() -> set[int]:
    """Makes the fonts known, and returns the letters that they have."""
    files = sorted(theme.FONT_FOLDER.glob("*.ttf"))
    for file in files:
        fontManager.addfont(file)
    return {letter for file in files for letter in FT2Font(str(file)).get_charmap()}


@cache
def _installed() -> list[str]:
    """Plain sans-serif faces first. matplotlib's own list misses fonts installed since it ran."""
    files = {*font_manager.findSystemFonts(), *(entry.fname for entry in fontManager.ttflist)}

    def oddness(file: str) -> tuple[int, str]:
        words = ("serif", "mono", "bold", "italic", "oblique", "light", "thin", "black")
        return sum(word in file.lower() for word in words), file

    return sorted((file for file in files if "lastresort" not in file.lower()), key=oddness)


_found: list[FT2Font] = []


@cache
def _family_with(letter: int) -> str | None:
    for known in _found:
        if known.get_char_index(letter):
            return known.family_name
    for file in _installed():
        with suppress(OSError, RuntimeError, NotImplementedError):
            face = FT2Font(file)
            if face.get_char_index(letter) and face.scalable:
                fontManager.addfont(file)
                _found.append(face)
                return face.family_name
    return None


def families_for(text: str) -> list[str]:
    missing = [letter for letter in map(ord, text) if letter > 32 and letter not in _shipped()]
    return list(dict.fromkeys(filter(None, map(_family_with, missing))))


def font(size: float, bold: bool = False, text: str = "") -> FontProperties:
    """Bold has Latin, Greek and Cyrillic letters only."""
    _shipped()
    if bold:
        return FontProperties(family=theme.FONTS[0], size=size, weight="bold")
    return FontProperties(family=[*theme.FONTS, *families_for(text)], size=size)
