"""Every language has every message, with its placeholders, and reads the figures that it shows."""

from functools import cache
from string import Formatter

import pytest
from babel.messages import pofile
from hypothesis import given
from hypothesis import strategies as st

from planner.analysis.grid import parse_values
from planner.language import minutes, say, speaking, template
from planner.language.catalogue import CATALOGUES, language_names
from planner.language.typed import as_typed, from_english, in_english, typed_number

TRANSLATED = [code for code in language_names() if code != "en"]


@cache
def messages(file):
    with file.open("rb") as lines:
        return {each.id: each for each in pofile.read_po(lines) if each.id}


def forms(text):
    return text if isinstance(text, tuple) else (text,)


def placeholders(text):
    """A translation may change a first letter's case, but not a name or a number's format."""
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}


def faults(english, translation):
    *singular, last = said = forms(translation)
    wanted = placeholders(forms(english)[-1])
    if not all(said) or (len(said) > 1) != (len(forms(english)) > 1):
        yield "not translated"
    # A singular may spell its number out.
    needed = {each for each in placeholders(forms(english)[0]) if each[0] != "n"}
    allowed = wanted | placeholders(forms(english)[0])
    if placeholders(last) != wanted or not all(
        needed <= placeholders(each) <= allowed for each in singular
    ):
        yield "other placeholders"
    if last.count("**") != forms(english)[-1].count("**"):
        yield "other emphasis"


def test_the_four_languages_are_offered_by_their_own_names():
    wanted = {"en": "English", "es": "Español", "fr": "Français", "pt": "Português"}
    assert wanted.items() <= language_names().items()


@pytest.mark.parametrize("code", TRANSLATED)
def test_a_catalogue_is_whole(code):
    own, wanted = messages(CATALOGUES / f"{code}.po"), messages(template.TEMPLATE)
    assert wanted.keys() - own.keys() == set(), "missing"
    assert own.keys() - wanted.keys() == set(), "no longer used"
    assert [key for key, each in own.items() if each.fuzzy] == []
    assert {key: bad for key, each in own.items() if (bad := [*faults(key, each.string)])} == {}


@pytest.mark.parametrize(
    ("english", "translation"),
    [
        ("Today", ""),
        ("{place} is far", "{lieu} est loin"),
        ("{n:r} people", "{n} personnes"),
        ("**Stale**", "**Périmé"),
        (("{n} in {place}", "{n} in {place}"), ("un", "{n} à {place}")),
    ],
)
def test_a_faulty_translation_is_found(english, translation):
    assert [*faults(english, translation)]


def test_a_fraction_takes_its_languages_number():
    with speaking("fr"):
        assert [say(minutes(n)) for n in (1.5, 2.5)] == ["1,5 minute", "2,5 minutes"]
    with speaking("es"):
        assert [say(minutes(n)) for n in (1, 1.5)] == ["1 minuto", "1,5 minutos"]


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "0,2": 0.2,
        "0.2": 0.2,
        "0.125": 0.125,
        "1,125": 1.125,
        "2 000 000": 2e6,
        "2.000.000": 2e6,
        "1.234,5": 1234.5,
        "-3,5": -3.5,
        "2,500": None,
        "2,000,000": None,
        "2 5": None,
        "nan": None,
        "dix": None,
    }.items(),
)
def test_a_typed_figure_is_read_rightly_or_not_at_all(text, value):
    assert typed_number(text) == value


@pytest.mark.parametrize("code", TRANSLATED)
@given(st.decimals(-(10**9), 10**9, places=6).map(float))
def test_a_figure_that_is_shown_reads_back(code, value):
    with speaking(code):
        assert typed_number(as_typed(value)) == value


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0,8; 0,95", [0.8, 0.95]),
        ("2, 4, 8", [2, 4, 8]),
        ("2,4,8", [2, 4, 8]),
        ("0,8:0,9:0,05", [0.8, 0.85, 0.9]),
        ("1 000 000; 2.000.000", [1e6, 2e6]),
    ],
)
def test_a_typed_list_is_saved_in_english(typed, values):
    with speaking("fr"):
        saved = in_english(typed)
        assert parse_values(saved) == parse_values(in_english(from_english(saved))) == values
