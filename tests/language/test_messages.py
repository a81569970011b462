"""Messages: the catalogue's template, a real translation, and being stored."""

import datetime
import json
import pickle
from collections import Counter
from string import Formatter

import pytest

from planner import language
from planner.language import catalogue, msg, plural, say, speaking, template
from planner.language.catalogue import PSEUDO
from planner.language.stored import restored, stored

FRENCH = r"""
msgid ""
msgstr ""
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=2; plural=(n > 1);\n"

msgid "{n} centre serves {people} people in {places}."
msgid_plural "{n} centres serve {people} people in {places}."
msgstr[0] "À {places}, {n} centre dessert {people} personnes."
msgstr[1] "À {places}, {n} centres desservent {people} personnes."

msgid "{value}%"
msgstr "{value} %"
"""


def served(n):
    places = language.some(["{A}", "B", "C"])
    one, many = (
        f"{{n}} {verb} {{people}} people in {{places}}."
        for verb in ("centre serves", "centres serve")
    )
    return plural(one, many, n, people=1234567.4, places=places)


@pytest.fixture
def in_french(tmp_path, monkeypatch):
    (tmp_path / "fr.po").write_text(FRENCH, "utf-8")
    monkeypatch.setattr(catalogue, "CATALOGUES", tmp_path)
    catalogue.language_of.cache_clear()
    with speaking("fr"):
        yield
    catalogue.language_of.cache_clear()


def test_the_template_is_up_to_date():
    """If not, run `python -m planner.language.template`."""
    assert template.TEMPLATE.read_text("utf-8") == template.template().decode()


def test_every_message_is_given_the_arguments_that_it_names():
    wrong = []
    for file in template.sources():
        for ids, call in template.calls_in(file.read_text("utf-8")):
            given = {keyword.arg for keyword in call.keywords}
            named = {field for each in ids for _, field, _, _ in Formatter().parse(each) if field}
            if None not in given and given - {"n"} != named - {"n"}:
                wrong.append((file.name, ids))
    assert wrong == []


def test_no_two_messages_begin_with_the_same_id():
    """A catalogue knows a plural by its singular, so it would say the one for the other."""
    calls = (template.calls_in(file.read_text("utf-8")) for file in template.sources())
    firsts = Counter(ids[0] for ids in {ids for found in calls for ids, _ in found})
    assert [first for first, uses in firsts.items() if uses > 1] == []


def test_a_translation_has_its_own_order_plurals_numbers_lists_and_dates(in_french):
    assert served(0) == "0 centres serve 1,234,567 people in {A}, B and C."
    assert say(served(0)) == "À {A}, B et C, 0 centre dessert 1\u202f234\u202f567 personnes."
    assert "2 centres desservent" in say(served(2))
    assert say(language.percentage(-57.25, 1)) == "-57,2 %"
    assert say(language.date(datetime.datetime(2027, 8, 1))) == "1 août 2027"
    assert say(msg("Not translated")) == "Not translated"


def test_the_pseudo_language_is_a_third_longer_and_leaves_users_text_alone():
    with speaking(PSEUDO):
        assert say(msg("Centre {name}", name="Tambo")) == "Çéñţŕééé Tambo"


def test_a_message_survives_json_and_pickling(in_french):
    note = language.doubt(language.together([served(2), language.cure(served(1), {"a.b": 2})]))
    for again in (
        restored(json.loads(json.dumps(stored(note))), str(note)),
        pickle.loads(pickle.dumps(note)),
    ):
        assert (again, say(again), again.is_doubt) == (note, say(note), True)
        assert [cure.changes for cure in language.cures_in(again)] == [{"a.b": 2}]


@pytest.mark.parametrize(
    "parts",
    [
        None,
        {"id": "Another note", "form": "sentence"},
        {"id": "{a.__class__}", "form": "sentence", "with": {"a": 1}},
        {"id": "{a:999999999}", "form": "sentence", "with": {"a": 1}},
    ],
)
def test_a_damaged_message_gives_way_to_its_english(parts):
    with speaking(PSEUDO):
        assert say(restored(parts, "A note")) == "A note"
